"""Several formats are JSON, and people call them all .json. What a file holds tells which it is."""

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs import node_link
from lcspkit.formats.instances import reader
from lcspkit.formats.json_text import parse_json
from lcspkit.formats.text import FilePath, read_text

_GEOJSON_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "MultiLineString", "LineString")


def read_graph(path: FilePath, options: Options) -> Content:
    top = parse_json(read_text(path, options.encoding), path)
    if isinstance(top, dict):
        if "lcsp" in top:
            return reader.content_of(top, path, options)
        if top.get("type") in _GEOJSON_TYPES:
            from lcspkit.formats.graphs import geojson_lines  # it needs shapely, which is slow to import

            return geojson_lines.content_of(top, path, options)
        if node_link.recognises(top):
            return node_link.content_of(top, path, options)
    others = 'nor node-link JSON, with "nodes" and "edges", nor GeoJSON, with "type": "FeatureCollection"'
    raise InputError(
        f'{path}: this is not an instance file, which is an object with "lcsp": {reader.VERSION}; {others}'
    )
