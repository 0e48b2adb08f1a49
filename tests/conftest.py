import itertools
import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from lcspkit.cli import cli
from lcspkit.solving.race import Race

os.environ.setdefault("LCSPKIT_KERNELS", "compiled")  # runtime/test_interpreter.py tries the other way


class EnoughSolves(BaseException):
    pass


def pytest_addoption(parser):
    parser.addoption("--solves", type=int, help="end each test, as passed, after this many solves")


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    most, solves, supervise = pyfuncitem.config.getoption("solves"), itertools.count(), Race.supervise
    if most is None:
        return (yield)

    def counted(*args, **keywords):
        if next(solves) >= most:
            raise EnoughSolves
        return supervise(*args, **keywords)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Race, "supervise", counted)
        try:
            return (yield)
        except EnoughSolves:
            return True


@pytest.fixture(scope="session", autouse=True)
def cache_of_the_tests(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LCSPKIT_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def lcspkit(tmp_path, monkeypatch):
    """Run a command in an empty folder. The outcome also has `lines`, the JSON objects that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        outcome = CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False)
        outcome.lines = [json.loads(line) for line in outcome.stdout.splitlines()] if "--json" in words else None
        return outcome

    return run


@pytest.fixture
def shared():
    """A folder of larger inputs beside the checkout, which not everyone has."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("there is no folder of shared inputs beside the checkout")
    return folder
