"""Flights across Europe with a real type and wind, once the files are read."""

import itertools
import math
import tempfile
from pathlib import Path

import lcspkit as lk
from benchmarks.common.timing import parser, print_table, timed
from lcspkit.flight import Flight, read_network, read_wind

FLIGHTS = [("EDDF", "LEMD"), ("EGLL", "LGAV"), ("LPPT", "EFHK"), ("EFHK", "LPPT"), ("ENGM", "LIRF"), ("EIDW", "LTBA")]


def jet_stream(file: Path) -> Path:
    """Made up: 70 m/s at FL340, in waves around 50° north, on a grid of 2.5°."""
    rows = ["lat,lon,fl,u,v"]
    for row, column, fl in itertools.product(range(25), range(41), range(0, 451, 50)):
        lat, lon = 20 + 2.5 * row, 2.5 * column - 40
        speed = 70 * math.exp(-(((lat - 50 - 6 * math.sin(lon / 10)) / 7) ** 2) - ((fl - 340) / 170) ** 2)
        rows.append(f"{lat},{lon},{fl},{speed:.1f},{0.6 * speed * math.cos(lon / 10):.1f}")
    file.write_text("\n".join(rows))
    return file


def main() -> None:
    options, network = parser(__doc__).parse_args(), read_network()
    with tempfile.TemporaryDirectory() as folder:
        air = {"aircraft": "A320", "mass": 70_000, "wind": read_wind(jet_stream(Path(folder, "wind.csv")))}
    lk.solve(Flight(network, "EDDF", "LSZH", **air))  # loads the type and the kernels

    def row(ends: tuple[str, str]) -> list[str]:
        result, seconds = timed(lambda: lk.solve(Flight(network, *ends, semicircular=True, **air)))
        distance = sum(leg.distance_m for leg in result.legs) / 1000
        return ["-".join(ends), result.status, f"{distance:,.0f}", f"{result.cost:,.0f}", f"{seconds:.2f}"]

    print_table(["Flight", "Status", "km", "kg", "Seconds"], map(row, FLIGHTS[:1] if options.quick else FLIGHTS))


if __name__ == "__main__":
    main()
