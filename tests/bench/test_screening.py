import pytest

from lcspkit.bench.problems import Problem
from lcspkit.bench.results import Results, Row
from lcspkit.bench.screening import screen

NODES = [1, 9, 10, 1, None, 400, 1, 12, *[1] * 40, 30]
CANDIDATES = [Problem(str(position), dict) for position in range(len(NODES))]


@pytest.fixture
def screened(tmp_path):
    def run(wanted, time_for=1000):
        """The names chosen, the screening, and the names run. Runs end in reverse order."""
        results, made = Results(tmp_path / "screening.csv"), []

        def complete(runs):
            for run in reversed(runs):
                if run.key not in results.rows and int(run.problem.name) < time_for:
                    made.append(run.problem.name)
                    nodes = NODES[int(run.problem.name)]
                    results.add(Row(*run.key, "optimal" if nodes else "crash", 1, 1, 0.1, nodes))
            return all(run.key in results.rows for run in runs)

        screening = screen(CANDIDATES, wanted, 10, results, 1000, complete)
        return [problem.name for problem in screening.chosen], screening, made

    return run


def test_the_first_flights_of_ten_nodes_are_chosen_and_all_others_accounted_for(screened):
    chosen, screening, _ = screened(2)
    assert (chosen, screening.cut_short) == (["2", "5"], False)
    for words in ("Of 6 such flights", "solved 2 at the root and 1 more", "the 2 that took more", "Another 1 ended"):
        assert words in screening.note()


def test_a_screening_that_was_cut_short_goes_on_where_it_stopped(screened):
    chosen, screening, made = screened(9, time_for=4)
    assert (chosen, screening.cut_short) == (["2"], True)
    chosen, screening, made_later = screened(9)
    assert (chosen, screening.cut_short) == (["2", "5", "7", "48"], False)
    assert sorted(made + made_later) == sorted(problem.name for problem in CANDIDATES)
