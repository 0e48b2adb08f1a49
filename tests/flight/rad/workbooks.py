"""A small invented network, workbooks about it, and flights that try their rules.

            NORDA          NOVEM
XAAA                                        YCCC
    ALPHA   BRAVO   CHARL  DELTA    ECHOS
XBBB                                        YDDD
"""

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import lcspkit as lk
from lcspkit.flight.network.network import network_of

POINTS = {
    "XAAA": (0.2, 0),
    "XBBB": (-0.2, 0),
    "ALPHA": (0, 3),
    "BRAVO": (0, 5),
    "NORDA": (0.6, 5),
    "CHARL": (0, 7),
    "DELTA": (0, 9),
    "NOVEM": (0.6, 9),
    "ECHOS": (0, 11),
    "YCCC": (0.2, 14),
    "YDDD": (-0.2, 14),
}
WAYS = [
    "XAAA DCT ALPHA",
    "XBBB DCT ALPHA",
    "XAAA DCT NORDA",
    "ALPHA L1 BRAVO L1 CHARL L1 DELTA L1 ECHOS",
    "ALPHA M2 BRAVO",
    "ALPHA DCT NORDA DCT CHARL DCT NOVEM DCT ECHOS",
    "BRAVO DCT CHARL",
    "ECHOS DCT YCCC",
    "ECHOS DCT YDDD",
    "NOVEM DCT YCCC",
]

MAIN = "XAAA DCT ALPHA L1 BRAVO L1 CHARL L1 DELTA L1 ECHOS DCT YCCC"
FROM_B = MAIN.replace("XAAA", "XBBB")
TO_D = MAIN.replace("YCCC", "YDDD")
B_TO_D = FROM_B.replace("YCCC", "YDDD")
BY_NORDA = MAIN.replace("L1 BRAVO L1", "DCT NORDA DCT")
BY_NOVEM = MAIN.replace("L1 DELTA L1", "DCT NOVEM DCT")
BY_BOTH = BY_NORDA.replace("L1 DELTA L1", "DCT NOVEM DCT")
BY_M2 = MAIN.replace("L1 BRAVO", "M2 BRAVO")
BY_DIRECT = MAIN.replace("BRAVO L1", "BRAVO DCT")
BACK = " ".join(reversed(MAIN.split()))

VALIDITY = ["Change\nInd.", "Valid\nFrom", "Valid\nUntil"]
HEADERS = {
    "Annex 1": ["ID", "Definition"],
    "Annex 2A": [
        "ID",
        "From\n(ADEP)",
        "Crossing\nAirspace",
        "To\n(ADES)",
        "Condition",
        "Flight Level\nCapping",
        "Time\nApplicability",
    ],
    "Annex 2B": ["ID", "Airway", "From", "To", "Point or\nAirspace", "Utilization", "Time\nApplicability"],
    "Annex 2C": ["ID", "AIP RSA ID"],
    "Annex 3A DEP": [
        "DEP ID",
        "DEP AD",
        "Last PT SID /\nSID ID",
        "DCT DEP PT",
        "DEP FPL Options",
        "DEP Time\nApplicability",
    ],
    "Annex 3A ARR": [
        "ARR ID",
        "ARR AD",
        "First PT STAR /\nSTAR ID",
        "DCT ARR PT",
        "ARR FPL Option",
        "ARR Time\nApplicability",
    ],
    "Annex 3B DCT": [
        *["ID", "From", "To", "Lower Vert.\nLimit (FL)", "Upper Vert.\nLimit (FL)"],
        *["Available or Not\n(Y/N)", "Utilization", "Time Availability"],
    ],
}
FRA_HEADER = [
    *["Change Record", "FRA Point", "FRA Point Latitude", "FRA Point Longitude", "FRA Name"],
    *["FRA Relevance ARR/DEP", "Level Availability", "Time Availability"],
]


def network(ways=WAYS, points=POINTS):
    number = {name: i for i, name in enumerate(points)}
    rows = [
        (number[u], number[v], airway, 0, 999)
        for way in ways
        for a, airway, b in legs(way)
        for u, v in ((a, b), (b, a))
    ]
    return network_of([(name.split("_")[0], *place) for name, place in points.items()], rows)


def legs(route):
    words = route.split()
    return [words[i : i + 3] for i in range(0, len(words) - 1, 2)]


def row(sheet, *cells, change="", since="3001 [17 JAN 2030]", until="UFN"):
    return f"Annex {sheet}", [change, since, until, *cells]


def flow(place, text, time="H24", name="XA2001", **validity):
    """A row of Annex 2B, on a point or on a stretch like "ALPHA L1 CHARL"."""
    words = place.split()
    where = [words[1], words[0], words[2], ""] if len(words) == 3 and "," not in words[0] else ["", "", "", place]
    return row("2B", name, *where, text, time, **validity)


def struck(*parts):
    """Rich text in which every second part is struck through."""
    return CellRichText([TextBlock(InlineFont(strike=i % 2 == 1), part) for i, part in enumerate(parts)])


def write_rad(path, rows, cover="Valid From 14/02/2030"):  # a Thursday in winter
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    book.active.append([cover])
    for title, header in HEADERS.items():
        book.create_sheet(title).append(VALIDITY + header)
    for title, cells in rows:
        book[title].append(cells)
    book.save(path)
    return path


def write_fra(path, rows):
    book = openpyxl.Workbook()
    for cells in [FRA_HEADER, *rows]:
        book.active.append(cells)
    book.save(path)
    return path


def flight(rad, origin, destination, rules=()):
    from lcspkit.flight import Flight

    return Flight(rad.network, origin, destination, [*rad.rules, *rules])


def allowed(rad, route, **levels):
    """Whether the route can be flown, at these flight levels over these points."""
    rules = [lk.uses(start, end, airway) for start, airway, end in legs(route)]
    rules += [lk.visits(point, fl=(level, level)) for point, level in levels.items()]
    status = lk.solve(flight(rad, route.split()[0], route.split()[-1], rules)).status
    assert status in ("optimal", "infeasible")
    return status == "optimal"


def outcomes(rad):
    return [row.outcome for row in rad.rows]
