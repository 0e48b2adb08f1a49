"""Clocks, prices and loops on the command line."""

from pathlib import Path

import pytest

TOWN = 'from,to,minutes,km\na,b,10,3\nb,c,"[[0, 10], [480, 30], [540, 10]]",4\nc,a,60,9\n'
TRIP = "town.csv", "--from", "a", "--to", "c"
TIMED = *TRIP, "--clock", "minutes", "--weight", "elapsed", "--start", 525


@pytest.fixture(autouse=True)
def town(lcspkit):
    Path("town.csv").write_text(TOWN)


def test_the_text_shows_the_timetable_and_the_prices(lcspkit):
    shown = lcspkit("solve", *TIMED, "--rule", "fuel [price 0.5]: total(km)", "--rule", "visits(b, stay=1)").stdout
    assert "optimal, cost 28.5" in shown
    assert "times     a at 525, b 535..540, c at 550\n" in shown
    assert "paid for  fuel = 3.5, elapsed = 25\n" in shown


def test_verify_holds_a_result_to_its_times_and_finds_them_for_a_path(lcspkit):
    solved = lcspkit("solve", *TIMED, "--json")
    assert (solved.lines[0]["times"], solved.lines[0]["paid"]) == (
        [[525, 525], [535, 540], [550, 550]],
        {"elapsed": 25},
    )
    Path("good.json").write_text(solved.stdout)
    Path("bad.json").write_text(solved.stdout.replace("[535, 540]", "[535, 535]"))
    Path("bare.json").write_text('{"path": ["a", "b", "c"]}')
    good, bad, bare = (lcspkit("verify", *TIMED, f"{name}.json") for name in ("good", "bad", "bare"))
    assert (good.exit_code, bad.exit_code, bare.exit_code) == (0, 1, 0)
    assert "arrives at 'c' at 565, not at 550" in bad.stdout
    assert "a at 525, b 535..540, c at 550" in bare.stdout


def test_an_export_keeps_the_clock(lcspkit):
    lcspkit("export", *TIMED, "-o", "town.json")
    assert lcspkit("solve", "town.json", "--json").lines[0]["cost"] == 25
    assert lcspkit("solve", "town.json", "--start", 0, "--json").lines[0]["cost"] == 20
    clash = "--rule", "one: visits(b, at=600..)", "--rule", "two: visits(c, at=..600)"
    assert lcspkit("explain", "town.json", *clash, "--json").lines[0]["rules"] == ["one", "two"]


def test_the_weights_as_the_clock(lcspkit):
    Path("town.csv").write_text("from,to,km\na,b,3\nb,c,4\n")
    assert lcspkit("solve", *TRIP, "--clock", "weight", "--weight", "elapsed", "--json").lines[0]["cost"] == 7


def test_loops_for_pairs_and_in_order(lcspkit):
    Path("pairs.csv").write_text("from,to\nb,b\na,b\n")
    loops = "solve", "town.csv", "--loop", "--weight", "km", "--json"
    found, refused = lcspkit(*loops, "--pairs", "pairs.csv").lines
    assert (found["path"], refused["status"]) == (list("bcab"), "error")
    ranked = lcspkit(*loops, "--from", "a", "--undirected", "--best", 5).lines
    assert sorted("".join(line["path"]) for line in ranked) == ["abca", "acba"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--weight", "elapsed"], "needs a clock; name the attribute"),
        (["--weight", "minutes", "--clock", "minutes"], "line 3: the weight '[[0, 10], [480, 30], [540, 10]]' is not"),
        (["--weight", "minutes", "--clock", "minutes"], "the weight 'elapsed' makes its time the cost"),
        (["--weight", "km", "--loop"], "cannot go from 'a' to 'c'"),
        (["--weight", "km", "--rule", "visits(b, at=1..2)"], "need a clock"),
    ],
)
def test_bad_options(lcspkit, words, message):
    outcome = lcspkit("solve", *TRIP, *words)
    assert outcome.exit_code == 2
    assert message in outcome.stderr
