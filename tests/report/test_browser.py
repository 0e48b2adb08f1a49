"""The page in headless Chromium. Every test also checks that it logs nothing and asks for nothing."""

from itertools import pairwise
from pathlib import Path

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.backends.bnb import trace
from lcspkit.bench.generators.families import grid
from lcspkit.report import write_report
from lcspkit.runtime.facade import inner
from tests.bench import test_report as experiment
from tests.samples import diamond

HOSTILE = '</script><script>window.hacked = 1</script><img src=x onerror="window.hacked = 1">'
INSTANCES = Path(__file__).parents[2] / "instances"


@pytest.fixture(scope="module")
def tab(browser):
    """One for all the tests, since opening a tab takes longer than most of them."""
    page, events = browser.new_page(), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(error.stack))
    page.on("request", lambda request: events.append(request.url))
    return page, events


@pytest.fixture
def show(tab, tmp_path):
    (page, events), path = tab, tmp_path / "report.html"

    def open_report(groups, width=1280, **keywords):
        write_report(path, groups, None, **keywords)
        page.set_viewport_size({"width": width, "height": 720})
        page.goto("about:blank")
        page.goto(path.as_uri())
        page.wait_for_selector(".node")
        return page

    events.clear()
    yield open_report
    assert set(events) == {path.as_uri()}


def traced(problem, *backends):
    return [lk.solve(problem, backend, trace=True) for backend in backends]


def facts(page):
    terms, told = (page.locator(f".stepper.active .facts {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(terms, told, strict=True))


def counters(page):
    return page.locator(".stepper output").all_text_contents()


def test_the_arrow_keys_step_through_every_node(show, town):
    [result] = traced(town, "bnb:preset=baseline")
    page, steps = show([[result]]), result.trace.steps
    assert len(steps) == page.locator(".node").count() > 4
    for position, step in enumerate(steps, 1):
        told = facts(page)
        assert counters(page) == [f"Node {position} of {len(steps)}"]
        assert page.locator(".node.chosen .number").text_content() == str(position)
        assert told["Decision"].startswith(step.decision or "None yet")
        assert all(literal in told["Propagation implied"] for literal in step.implied)
        assert all(f"{tail} → {head}" in told["Arcs removed"] for tail, head in step.removed)
        assert told.get("Its path") == (step.path and " → ".join(step.path))
        assert all(rule in told["It breaks"] for rule in step.violated)
        assert told.get("Conflict", "") == "".join(step.conflict)
        assert (step.closed or "node") in told["Closed because" if step.closed else "Split into"]
        drawn = page.locator(".stepper g.trial .tips").get_attribute("d").count("M")
        assert drawn == (len(step.path) - 1 if step.path else 0)
        page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowLeft")
    assert counters(page) == [f"Node {len(steps) - 1} of {len(steps)}"]


def test_two_trees_stand_side_by_side_and_step_apart(show, town):
    page = show([traced(town, "bnb:preset=baseline", "bnb:preset=paper", "bnb")])
    left, right = page.locator(".stepper").all()
    assert left.bounding_box()["y"] == right.bounding_box()["y"]

    def chosen():
        return [int(text.split()[1]) for text in counters(page)]

    left.get_by_role("button", name="Next").click()
    right.locator(".number").get_by_text("3", exact=True).click()
    assert chosen() == [2, 3]
    page.keyboard.press("Home")
    page.keyboard.press("ArrowDown")
    left.get_by_role("button", name="Back").click()
    assert chosen() == [1, 2]
    right.locator("select").select_option("bnb")
    assert chosen() == [1, 1]


def test_a_name_like_a_script_tag_is_shown_as_text(show, named):
    results = traced(named(HOSTILE), "bnb:preset=baseline")
    page = show([results, results], texts={HOSTILE: HOSTILE}, caveat=HOSTILE)
    for place in ("h1", ".caveat", ".rules b", ".original"):
        assert page.locator(place).first.text_content() == HOSTILE
    assert facts(page)["Its path"] == f"s → {HOSTILE} → t"
    assert any(text.startswith("</script><script>") for text in page.locator(".scene text").all_text_contents())
    for method in ("cores", "rounds"):
        assert HOSTILE in page.locator(f"[data-method={method}] code").first.text_content()
    page.get_by_role("button", name="Last node").click()
    assert page.evaluate("[window.hacked, document.images.length, document.scripts.length]") == [None, 0, 3]


def test_a_large_instance_fits_a_phone_and_says_what_is_left_out(show, monkeypatch):
    monkeypatch.setattr(trace, "MOST_STEPS", 6)
    page = show([traced(grid(45, 900), "bnb")], width=360)
    assert "The corridor around the paths" in page.locator("figcaption").first.text_content()
    assert "The tree is cut off: these are the first 6 nodes" in page.locator(".stepper").text_content()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        red = page.evaluate(r"Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0])")
        assert (red > 128) == (scheme == "light")
    length = "document.querySelector('.scene .best').getTotalLength()"
    before = page.evaluate(length)
    page.get_by_role("button", name="Zoom in").first.click()
    assert page.evaluate(length) == pytest.approx(2 * before, rel=0.02)


def test_a_flight_has_a_map_a_profile_and_its_restrictions(show, flight):
    page = show([[lk.solve(flight)]], texts={"R1": "NOT AVBL FOR TFC"})
    for part in (".scene .best", ".scene .plain", ".scene .graticule", ".profile .best", ".profile .plain"):
        assert "L" in page.locator(part).first.get_attribute("d")
    assert page.locator(".profile rect.band").count() == 1
    assert page.locator(".reasons li b").all_text_contents() == ["R1"]
    page.locator(".reasons li").hover()
    assert page.locator(".glow").all_text_contents() == ["MID"]


def test_odd_problems_can_each_be_chosen_and_drawn(show, town):
    parallel = nx.MultiDiGraph([(0, 1), (0, 1), (1, 1)])
    problems = [
        town.with_rules(["visits(a)", "not visits(a)"]),
        lk.Instance(nx.empty_graph(1), 0, 0),
        lk.Instance(nx.empty_graph(2, nx.DiGraph), 0, 1),
        lk.Instance(parallel, 0, 1, ["not uses(0, 1, 0)"], weight=None),
        lk.Instance(nx.cycle_graph(5), 2, 0, ["detour [penalty 0.5]: visits(4)"], weight=None),
    ]
    groups = [[lk.solve(problem)] for problem in problems] + [[lk.solve(town, "bnb", time_limit=0)]]
    page = show(groups)
    for position, [result] in enumerate(groups):
        page.select_option("#problem", index=position)
        shown = page.locator("article:visible")
        shown.locator(".overview .vertex").first.wait_for()
        assert shown.locator(".overview .vertex").count() == len(inner(result).problem.graph.vertices)
        assert shown.locator(".wide .tag").text_content() == result.status
        assert "NaN" not in shown.inner_html()


def stages(page, method):
    rows = page.locator(f"[data-method={method}] tbody tr").all()
    return [[" ".join(cell.split()) for cell in row.locator("th, td").all_inner_texts()] for row in rows]


def arrows(within, kind):
    return within.locator(f"g.{kind} .tips").get_attribute("d").count("M")


def test_the_linear_relaxation_shows_its_fractions_its_bound_and_the_rules_that_it_half_obeys(show):
    page = show([[lk.solve(lk.read(INSTANCES / "valley.json"))]])
    section = page.locator("section", has=page.get_by_role("heading", name="linear relaxation"))
    assert "Shortest path 7 · Relaxation 9 · Optimum 10. It closes 67% of the gap." in section.text_content()
    assert [text.split()[0] for text in section.locator(".fraction").all_text_contents()] == ["0.5"] * 8
    whole, *paths = stages(page, "relaxation")
    assert whole[0].endswith(("one toll (50%)", "wet boots (50%)"))  # the halves can cross at the mill, or not
    assert sum(float(share) * int(cost) for _, share, cost in paths) == 9
    section.get_by_role("button", name="Next").click()
    assert arrows(section, "trial") == 4 and not section.locator(".fraction").count()


def test_sat_is_shown_core_by_core(show):
    page = show([[lk.solve(lk.read(INSTANCES / "valley.json"))]])
    section = page.locator("section", has=page.get_by_role("heading", name="SAT"))
    start, first, second, end = stages(page, "cores")
    assert [row[1:] for row in (start, first, second, end)] == [["", "7"], ["+1", "8"], ["+2", "10"], ["", "10"]]
    assert "must take home → ford (+1), or take mill → lake (+3). That follows from one toll" in first[0]
    assert second[0].endswith("That follows from one toll wet boots")
    section.scroll_into_view_if_needed()
    page.keyboard.press("ArrowRight")  # the keys go to what is on the screen
    assert (arrows(section, "core"), arrows(section, "trial")) == (2, 0)
    section.locator("tbody tr").last.click()
    assert (arrows(section, "core"), arrows(section, "trial")) == (0, 4)


def test_the_labels_are_shown_round_by_round(show):
    valley = lk.read(INSTANCES / "valley.json")
    page = show([[result := lk.solve(valley, "labels")]])
    section, rows = (
        page.locator("section", has=page.get_by_role("heading", name="labels, round")),
        stages(page, "rounds"),
    )
    assert [row[:3] for row in rows] == [
        ["Round 1 home → bridge → mill → pass → hut It breaks one toll", "7", "0"],
        ["Round 2 home → ford → mill → pass → hut It breaks wet boots", "8", "1"],
        ["Round 3 home → bridge → mill → lake → hut It breaks no rule.", "10", "2"],
    ]
    assert sum(int(row[3]) for row in rows) == result.stats["relaxations"]
    drawn = set()
    for _ in rows:
        drawn.add(section.locator("g.trial .tips").get_attribute("d"))
        section.get_by_role("button", name="Next").click(force=True)
    assert len(drawn) == 3


def test_a_node_shows_the_core_of_its_conflict(show):
    page = show([traced(diamond("visits(a) -> var(z)", "var(z) -> visits(b)"), "bnb:conflict=core")])
    told = facts(page)["SAT core"]
    assert told.endswith("cannot hold together") and "visits(a)" in told and "not visits(b)" in told


def test_a_node_that_is_closed_at_sight_shows_the_numbers_behind_that(show):
    [result] = traced(lk.read(INSTANCES / "ferries.json"), "bnb")
    page, reasons = show([[result]]), set()
    for step in result.trace.steps:
        if step.closed in (trace.PARENT_TOO_DEAR, trace.ESTIMATE_TOO_DEAR):
            bound, *_, incumbent = facts(page)["Bound"].rstrip(")").split()
            assert int(bound) >= int(incumbent) and step.closed in facts(page)["Closed because"]
            reasons.add(step.closed)
        page.keyboard.press("ArrowRight")
    assert trace.ESTIMATE_TOO_DEAR in reasons


def test_a_plot_of_bounds_has_values_runs_forward_and_ends_at_the_tables_time(show):
    valley = lk.read(INSTANCES / "valley.json")
    page = show([[lk.solve(valley, backend) for backend in ("sat", "labels", "auto")]])
    page.wait_for_selector(".bounds svg")
    times = page.locator(".wide tbody td:nth-child(6)").all_text_contents()
    for plot, time in zip(page.locator(".bounds svg").all(), times, strict=True):
        assert [text for text in plot.locator(".quiet").all_text_contents() if text.endswith("s")][-1] == time
        assert "10" in plot.locator(".best .value").all_text_contents()
        corners = [
            tuple(map(float, pair.split())) for pair in plot.locator(".bound path").get_attribute("d")[1:].split("L")
        ]
        assert all(x <= to_x and y >= to_y for (x, y), (to_x, to_y) in pairwise(corners))
    steps = page.locator(".bounds svg").first
    assert sorted(steps.locator(".bound .value").all_text_contents()) == ["10", "8"]
    assert min(steps.locator(".bound path").bounding_box()[side] for side in ("width", "height")) > 60


@pytest.mark.parametrize("backends", [["bnb"], ["bnb:preset=baseline", "bnb:preset=paper"]])
def test_a_stepper_fits_a_projector_and_no_text_is_small(show, backends):
    page = show([traced(grid(12, 40), *backends)])
    for box in page.locator(".stepper, .walkthrough").all():
        whole, graph = box.bounding_box(), box.locator(".scene > svg").bounding_box()
        assert whole["height"] <= 720 and graph["height"] >= 220
        assert graph["y"] + graph["height"] <= whole["y"] + whole["height"]
    sizes = """[...document.querySelectorAll("article *")].filter((e) => e.checkVisibility() && e.textContent.trim())
        .map((e) => parseFloat(getComputedStyle(e).fontSize))"""
    assert min(page.evaluate(sizes)) >= 15


def test_a_round_trip_shows_its_direction_and_its_stops_in_order(show):
    streets = nx.grid_2d_graph(9, 9)
    nx.set_node_attributes(streets, {vertex: vertex for vertex in streets}, "pos")
    stops = [(8, 0), (8, 8), (0, 8)]
    page = show([[lk.solve(lk.Instance(streets, (0, 0), (0, 0), lk.via(*stops), weight=None, walk=True))]])
    picture = page.locator(".overview .scene")
    assert picture.locator(".stop title").all_text_contents() == list(map(str, stops))
    assert picture.locator(".stop text").all_text_contents() == ["1", "2", "3"]
    assert not picture.locator(".ring").count()
    colours = "[getComputedStyle(e).fill, getComputedStyle(document.querySelector('.overview .best')).stroke]"
    assert len(set(picture.locator(".stop rect").first.evaluate(f"(e) => {colours}"))) == 1
    tips = [tip.rstrip("Z").split("L") for tip in picture.locator(".chevrons").get_attribute("d").split("M")[1:]]
    (first_x, *behind), (last_y, *above) = (
        [float(corner.split()[axis]) for corner in tip] for tip, axis in ((tips[0], 0), (tips[-1], 1))
    )
    assert first_x > max(behind) and last_y > max(above)  # it leaves to the right, and comes home downwards


def test_zooming_keeps_the_route_in_view(show):
    streets = nx.grid_2d_graph(12, 12)
    nx.set_node_attributes(streets, {vertex: vertex for vertex in streets}, "pos")
    page = show([[lk.solve(lk.Instance(streets, (0, 0), (3, 0), weight=None))]])
    picture = page.locator(".overview .scene")
    for _ in range(5):
        picture.get_by_role("button", name="Zoom in").click()
        view, route = picture.bounding_box(), picture.locator(".best").bounding_box()
        assert view["y"] < route["y"] < view["y"] + view["height"]
        assert route["x"] - 5 < view["x"] + view["width"] / 2 < route["x"] + route["width"] + 5


@pytest.mark.parametrize("length", [1, 50])
def test_parallel_arcs_are_told_apart(show, length):
    graph = nx.path_graph(range(1, length + 1), nx.MultiDiGraph)
    graph.add_edges_from([(0, 1, "fast", {"weight": 1}), (0, 1, "slow", {"weight": 2})])
    nx.set_edge_attributes(graph, {edge: 1 for edge in graph.edges if edge[0]}, "weight")
    page = show([traced(lk.Instance(graph, 0, length, "not uses(0, 1, fast)"), "bnb:preset=baseline")])
    assert page.locator("aside .path").first.text_content().startswith("0 –[slow]→ 1")
    told = facts(page)
    assert told["Its path"].startswith("0 –[slow]→ 1") and told["Arcs removed"] == "0 –[fast]→ 1"
    shapes = [
        page.locator(f".stepper .scene :is(path{kind}, g{kind} path)").first
        for kind in (".trial", ".removed:not(.earlier)")
    ]
    taken, removed = (shape.get_attribute("d") for shape in shapes)
    assert removed.count("M") == 1 and removed.split("L")[5] not in taken


def test_the_menu_and_the_page_agree_after_back(show, town):
    page = show([[lk.solve(town)], [lk.solve(diamond())]])

    def shown():
        title = page.locator("article:visible h1").text_content()
        assert page.locator("#problem option:checked").text_content().startswith(title)
        return title

    page.select_option("#problem", index=1)
    assert shown() == "instance"
    page.goto("about:blank")
    page.go_back()
    assert shown() == "instance"
    page.go_back()
    page.get_by_role("heading", name="town").wait_for()
    assert shown() == "town"


def test_a_contradiction_at_the_root_is_explained_link_by_link(show):
    page = show([[lk.solve(lk.read(INSTANCES / "stalemate.json"))]])
    assert page.locator(".chain li").all_text_contents() == [
        "customs: visits(c)",
        "curfew: visits(c), so not visits(b)",
        "the graph: visits(c), so not visits(d) (its arcs are gone)",
        "permit: not visits(d), so not visits(a)",
        "the graph: no path is left with not visits(b) and not visits(a)",
    ]
    assert "customs: visits(c)" in facts(page)["Step by step"]


def test_the_page_of_an_experiment_marks_the_winner_and_has_a_dark_mode(tab, tmp_path):
    experiment.Page(tmp_path, experiment.ROWS[:4])
    page, _ = tab
    page.goto((tmp_path / "index.html").as_uri())
    table = page.locator("table").first
    assert table.locator("th.best").all_text_contents() == ["$second^^$"]
    assert page.locator(".winner").first.text_content() == "Winner: $second^^$, by the fewest searches."
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        reds = page.evaluate(
            r"['backgroundColor', 'color'].map((x) => Number(getComputedStyle(document.body)[x].match(/\d+/)))"
        )
        assert [red > 128 for red in reds] == [scheme == "light", scheme == "dark"]


def test_a_timetable_is_drawn_against_its_windows(show):
    street = nx.path_graph([HOSTILE, "dentist", "square", "bakery", "home"], nx.DiGraph)
    nx.set_edge_attributes(street, 10, "minutes")
    rules = [
        "appointment: visits(dentist, at=500..510, stay=20)",
        "market: not uses(square, bakery, at=525..560)",
        "rolls [penalty 3]: visits(bakery, at=..540)",
    ]
    result = lk.solve(lk.Instance(street, HOSTILE, "home", rules, "elapsed", clock="minutes", start=480))
    page = show([[result]])
    chart = page.locator(".timetable")
    assert chart.locator(".row .end title").all_text_contents() == result.path
    assert chart.locator(".row .start").all_text_contents() == ["480", "490 to 520", "530 to 560", "570", "580"]
    boxes = {kind: chart.locator(f".window.{kind}") for kind in ("kept", "closed", "missed")}
    assert [box.text_content().partition(":")[0] for box in boxes.values()] == ["appointment", "market", "rolls"]
    kept, closed, missed = ((box.bounding_box()["x"], box.bounding_box()["width"]) for box in boxes.values())
    marks = [mark.bounding_box()["x"] + 4 for mark in chart.locator(".mark").all()]  # each arrival and departure
    assert marks[2] < kept[0] < sum(kept) < marks[3] and sum(missed) < marks[6]
    assert sum(closed) == pytest.approx(marks[5], abs=3)
    assert "Pays for: rolls (3), elapsed (100)" in page.locator("aside").text_content()
    assert "The rules add 63 (157.5%) to the 40 without them." in page.locator(".headline").text_content()
    assert page.locator(".overview .weight").all_text_contents() == ["10"] * 4
    assert page.locator(".overview .stop title").all_text_contents() == ["dentist", "bakery"]
