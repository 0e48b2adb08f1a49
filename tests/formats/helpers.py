from pathlib import Path

import pytest

import lcspkit as lk
from lcspkit.problem.arcs import ArcList

PUBLIC = Path(__file__).resolve().parents[3] / "shared" / "public"
needs_public_files = pytest.mark.skipif(not PUBLIC.is_dir(), reason="../shared/public is absent")

TOWNS = [("Aachen", "Köln", 70.5), ("Köln", "Ulm", 1234.25), ("Aachen", "Ulm", 4500)]

# One small file of each text format that holds a graph, with the arguments that read it.
SAMPLES = {
    "a.csv": ("from,to,weight\nAachen,Köln,70.5\nKöln,Ulm,1234.25\nAachen,Ulm,4500\n", "Aachen", "Ulm"),
    "a.txt": ("# Straßen\nAachen Köln 70.5\nKöln Ulm 1234.25\nAachen Ulm 4500\n", "Aachen", "Ulm"),
    "a.edgelist": ("Aachen Köln {'weight': 70.5}\nKöln Ulm {'weight': 2}\n", "Aachen", "Ulm"),
    "a.gr": ("c Straßen\np sp 4 3\na 1 2 5\na 2 3 1200\na 1 3 4500\n", 1, 3),
    "a.tntp": (
        "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n~ Straßen\n"
        "~\tinit_node\tterm_node\tcapacity\tlength\t;\n"
        "\t1\t2\t900\t1.5\t;\n\t2\t4\t900\t1\t;\n\t1\t3\t900\t2.25\t;\n\t3\t4\t900\t4\t;\n",
        1,
        4,
    ),
    "a.graphml": (
        '<?xml version="1.0" encoding="utf-8"?>\n<graphml>\n<key id="d" for="edge" attr.name="length"/>\n'
        '<graph edgedefault="directed">\n<node id="Köln"/><node id="Ulm"/>\n'
        '<edge source="Köln" target="Ulm" id="0"><data key="d">70.5</data></edge>\n'
        '<edge source="Köln" target="Ulm" id="1"><data key="d">3</data></edge>\n</graph>\n</graphml>\n',
        "Köln",
        "Ulm",
    ),
    "a.gml": (
        '# Straßen\ngraph [ directed 1\nnode [ id 0 label "Köln" ]\nnode [ id 1 label "Ulm" ]\n'
        "edge [ source 0 target 1 weight 70.5 ]\nedge [ source 0 target 1 weight 3 ]\n]\n",
        "Köln",
        "Ulm",
    ),
    "a.gexf": (
        '<gexf><graph defaultedgetype="directed">\n'
        '<attributes class="edge"><attribute id="0" title="tags" type="liststring"/></attributes>\n'
        '<nodes><node id="Köln"/><node id="Ulm"/></nodes><edges>\n<edge id="0" source="Köln" target="Ulm" '
        'weight="70.5"><attvalues><attvalue for="0" value="a|b"/></attvalues></edge>\n'
        '<edge id="1" source="Köln" target="Ulm" weight="3"/>\n</edges></graph></gexf>\n',
        "Köln",
        "Ulm",
    ),
    "links.json": (
        '{"directed": true, "nodes": [{"id": "Köln"}, {"id": "Ulm"}], "links": [\n'
        '{"source": "Köln", "target": "Ulm", "km": 70.5},\n{"source": "Köln", "target": "Ulm", "km": 3}]}\n',
        "Köln",
        "Ulm",
    ),
    "a.geojson": (
        '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"km": 70.5},\n'
        '"geometry": {"type": "LineString", "coordinates": [[7, 50.9], [8, 49], [10, 48.4]]}},\n'
        '{"type": "Feature", "properties": {"name": "Köln"},\n'
        '"geometry": {"type": "Point", "coordinates": [7, 50.9]}}]}\n',
        "Köln",
        "10,48.4",
    ),
    "a.json": (
        '{"lcsp": 1, "source": "Aachen", "target": "Ulm",\n'
        ' "arcs": [["Aachen", "Köln", 70.5], ["Köln", "Ulm", 1234.25], ["Aachen", "Ulm", 4500, "A8"]],\n'
        ' "rules": ["visits(Ulm)", {"name": "grün", "formula": "not visits(Köln)", "penalty": 2}]}\n',
        None,
        None,
    ),
}
# The same for rules, on the graph of a.json.
RULE_SAMPLES = {
    "a.rules": "# für\nvisits(Köln) -> not uses(Aachen, Ulm)\ngrün [penalty 2.5]: atmost(1, visits(Köln), true)\n",
    "a.cnf": "c für\np cnf 4 3\n1 -2 0\n4 3 0\n-4 1 0\n",
    "old.wcnf": "c für\np wcnf 4 3 20\n20 1 -2 0\n12 4 3 0\n3 -4 1 0\n",
    "new.wcnf": "c für\nh 1 -2 0\n12 4 3 0\n3 -4 1 0\n",
}


def instance_of(arcs, source, target, rules=(), *, directed=True, vertices=(), name=None):
    """An instance whose arcs are in exactly this order."""
    return lk.Instance(ArcList.of(arcs, directed=directed, vertices=vertices), source, target, rules, name=name)


def refusal(path, *ends, **options):
    with pytest.raises(lk.InputError) as caught:
        lk.read(path, *ends, **options)
    return str(caught.value)


def read_sample(name, content, saved):
    """Read `content` as the sample of this name would be read."""
    if name.removesuffix(".gz") in RULE_SAMPLES:
        return lk.read(saved("graph.json", SAMPLES["a.json"][0]), rule_files=saved(name, content))
    return lk.read(saved(name, content), *SAMPLES[name.removesuffix(".gz")][1:])


def sample_text(name):
    return RULE_SAMPLES.get(name) or SAMPLES[name][0]
