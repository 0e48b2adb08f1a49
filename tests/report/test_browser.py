"""The page in headless Chromium. Every test also checks that it logs nothing and asks for nothing."""

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.backends.bnb import trace
from lcspkit.bench.generators.families import grid
from lcspkit.report import write_report
from lcspkit.runtime.facade import inner

HOSTILE = '</script><script>window.hacked = 1</script><img src=x onerror="window.hacked = 1">'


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

    def open_report(groups, width=1200, **keywords):
        write_report(path, groups, None, **keywords)
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(path.as_uri())
        page.wait_for_selector(".node")
        return page

    events.clear()
    yield open_report
    assert events == [path.as_uri()]


def traced(problem, *backends):
    return [lk.solve(problem, backend, trace=True) for backend in backends]


def facts(page):
    terms, told = (page.locator(f".stepper.active .facts {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(terms, told, strict=True))


def counters(page):
    return page.locator("output").all_text_contents()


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
        assert shown.locator("tbody .tag").text_content() == result.status
        assert "NaN" not in shown.inner_html()
