"""Results as tables, and drawn with matplotlib."""

import io
import pickle
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest

import lcspkit as lk


def rows(result):
    return {row[0].text: row[1].text for row in ElementTree.fromstring(result._repr_html_()).iter("tr")}


@pytest.fixture
def ax():
    return pytest.importorskip("matplotlib.figure").Figure().subplots()


def legend(ax):
    ax.figure.savefig(io.BytesIO(), format="png")
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_result_is_a_table_of_what_applies(town, flight):
    table = rows(lk.solve(town, "bnb"))
    assert float(table.pop("seconds")) >= 0
    assert table == {
        "instance": "town",
        "status": "optimal",
        "cost": "12",
        "path": "s → c → f → h → t",
        "backend": "bnb",
    }
    assert set(rows(lk.solve(town.with_rules("false")))) == {"instance", "status", "backend", "seconds"}
    planned = lk.solve(flight)
    assert rows(planned)["route"] == planned.route


def test_names_stay_text_in_a_table(named):
    text = "<script>alert('&')</script>"
    table = rows(lk.solve(named(text)))
    assert (table["instance"], table["path"], table["true variables"]) == (text, f"s → {text} → b → t", text)


def test_a_long_path_keeps_its_ends():
    path = rows(lk.solve(lk.Instance(nx.path_graph(100), 0, 99, weight=None)))["path"]
    assert path.startswith("0 → 1") and "29 → (40 more) → 70" in path and path.endswith("99")


def test_a_drawing_has_both_paths(town, ax):
    assert lk.solve(town).draw(ax) is ax
    assert legend(ax) == ["Optimal path, 12", "Plain shortest path, 8", "In a rule that the shortest breaks"]
    places = {text.get_text(): text.get_position() for text in ax.texts}
    best, plain = (line.get_xydata() for line in ax.lines[:2])
    for course, path in ((best, "scfht"), (plain, "sadgt")):
        passed = {name for name in town.vertices if abs(course - places[name]).sum(axis=1).min() < 1e-9}
        assert passed == set(path)


def test_a_drawing_numbers_the_stops_and_points_the_way(ax):
    lk.solve(lk.Instance(nx.cycle_graph(50), 0, 2, ["visits(20)", "visits(30)"], weight=None)).draw(ax)
    badges = {text.get_text(): tuple(text.xy) for text in ax.texts if text.get_color() == "white"}
    course = [tuple(point) for point in ax.lines[0].get_xydata()]
    assert course.index(badges["1"]) < course.index(badges["2"])
    assert sum(getattr(text, "arrow_patch", None) is not None for text in ax.texts) == 12
    assert legend(ax) == ["Optimal path, 48", "Plain shortest path, 2"]


def test_flights_and_infeasible_problems_can_be_drawn(flight, town, ax):
    assert [text.split(",")[0] for text in legend(lk.solve(flight).draw(ax))[:2]] == [
        "Optimal route",
        "Unrestricted route",
    ]
    ax.clear()
    assert legend(lk.solve(town.with_rules("false")).draw(ax)) == ["Plain shortest path, 8"]


@pytest.mark.parametrize("text", [r"$\nonsense{$", "$^$"])
def test_dollars_in_a_name_are_no_formula(named, ax, text):
    lk.solve(named(text)).draw(ax).figure.savefig(io.BytesIO(), format="png")
    assert text in [label.get_text() for label in ax.texts] and ax.get_title() == f"{text}: optimal"


def test_drawing_without_axes_makes_a_figure(town):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    ax = lk.solve(town).draw()
    assert ax is pyplot.gca()
    pyplot.close(ax.figure)


def test_drawing_says_what_it_lacks(town, monkeypatch):
    result = lk.solve(town)
    with pytest.raises(lk.InputError, match="lost its graph"):
        pickle.loads(pickle.dumps(result)).draw()
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(lk.InputError, match="the extra 'plot'"):
        result.draw()
