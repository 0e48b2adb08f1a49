"""Run the examples of the manual, each page in a folder of its own, and compare what they print with what is shown.

A `console` block has `$ command` lines with their output, and a `sh` block has commands alone. A `python` block is a
doctest if it has prompts, and otherwise a script, whose output is the `text` block that follows it directly.
"""

import contextlib
import doctest
import importlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import lcspkit
import lcspkit.flight
from lcspkit.backends.registry import OPTIONS
from lcspkit.cli import COMMANDS, cli
from lcspkit.flight.network.navdata import navdata_folder

ROOT = Path(__file__).parent.parent
RUN_PAGES = [
    "README.md",
    "instances/README.md",
    "models/README.md",
    *(
        f"docs/{name}.md"
        for name in "tutorial rules time backends modelling flights reference lesson validation".split()  # noqa: SIM905
    ),
]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$(?:\s*^```text\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)
SET_UP = re.compile(r"(\S*/)?(make|pip|git|cd|source|\.|python3? -m (pip|venv))( |$)")
DEFAULT_NETWORK = re.compile(r"^(\$ )?(\.venv/bin/)?lcspkit fly (?!.*--network)", re.MULTILINE)
SECONDS = re.compile(r'\d+\.\d{4}(?= s\b|$)|(?<="seconds": )[\d.e-]+', re.MULTILINE)
WHILE_WAITING = re.compile(r"^(lcspkit: compiling kernels|\S+: \d+ s, ).*\n", re.MULTILINE)
WINNER = re.compile(r'(?<=solved by ).*|(?<="solved_by": )"\w+"|(?<="stats": ){.*?}')


def matches(shown, printed, raced=False):
    """Which backend wins the race of `auto` depends on the machine, as the seconds do."""

    def steady(text):
        text = SECONDS.sub("SECONDS", WHILE_WAITING.sub("", text))
        return WINNER.sub("ANY", text) if raced else text

    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    return doctest.OutputChecker().check_output(steady(shown), steady(printed), flags)


def run_command(command, last_status):
    """Its status and output. Our own commands run in this process, which saves loading the solvers each time."""
    command = command.removeprefix(".venv/bin/")
    words = shlex.split(command, comments=True)
    if words[0] != "lcspkit" or {"|", "&&"} & set(words):
        done = subprocess.run(
            ["bash", "-c", f"(exit {last_status}); {command}"],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        return done.returncode, done.stdout
    redirected = words[-2:-1] == [">"]
    done = CliRunner().invoke(cli, words[1 : -2 if redirected else None], prog_name="lcspkit", catch_exceptions=False)
    if redirected:
        Path(words[-1]).write_text(done.stdout, encoding="utf-8")
    return done.exit_code, done.stderr if redirected else done.output


def commands_of(language, code):
    """Each command, with the output that is shown for it, or None."""
    code = code.replace("\\\n", " ")
    if language == "console":
        steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE)
    else:
        steps = [(line, None) for line in code.splitlines() if line.strip() and not line.startswith("#")]
    return [(command, shown) for command, shown in steps if not SET_UP.match(command)]


def check_commands(steps):
    status = 0
    for position, (command, shown) in enumerate(steps, 1):
        status, printed = run_command(command, status)
        status_is_shown = [later for later, _ in steps[position : position + 1]] == ["echo $?"]
        assert status == 0 or status_is_shown, f"$ {command}\nended with {status}:\n{printed}"
        raced = " -b " not in command and " compare " not in command
        assert not shown or matches(shown, printed, raced), f"$ {command}\nshows:\n{shown}\nbut prints:\n{printed}"


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        return matches(want, got) or super().check_output(want, got, optionflags)


def check_python(code, shown, names):
    if code.startswith(">>>"):
        test, report = doctest.DocTestParser().get_doctest(code, {}, "example", None, 0), io.StringIO()
        test.globs = names
        outcome = doctest.DocTestRunner(Checker(), verbose=False).run(test, out=report.write, clear_globs=False)
        assert not outcome.failed, report.getvalue()
        return
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    assert not shown or matches(shown, printed.getvalue()), (
        f"{code}\nshows:\n{shown}\nbut prints:\n{printed.getvalue()}"
    )


def check_page(text):
    """Returns how many examples ran."""
    names, count = {"__name__": "example"}, 0
    for language, code, shown in BLOCK.findall(text):
        if language in ("python", "pycon"):
            check_python(code, shown, names)
            count += 1
        elif language in ("console", "sh", "bash", "shell"):
            steps = commands_of(language, code)
            check_commands(steps)
            count += len(steps)
    return count


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("instances", "models"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", RUN_PAGES)
def test_examples_print_what_is_shown(name, checkout):
    text = page(name)
    if DEFAULT_NETWORK.search(text) and navdata_folder() is None:
        pytest.skip("the page flies on the default network, which needs the extra 'navdata'")
    assert check_page(text) > 0


@pytest.mark.parametrize(
    "example",
    [
        "```python\nprint(1 + 1)\n```\n\n```text\n3\n```",
        "```pycon\n>>> 1 + 1\n3\n```",
        "```console\n$ lcspkit solve instances/valley.json\nvalley: optimal, cost 9\n...\n```",
        "```sh\nlcspkit solve missing.json\n```",
    ],
)
def test_a_wrong_example_is_noticed(example, checkout):
    with pytest.raises(AssertionError):
        check_page(example)


@pytest.mark.parametrize("module", [lcspkit, lcspkit.flight])
def test_the_reference_names_every_public_name(module):
    named = set(re.findall(r"`(\w+)[`(]", page("docs/reference.md")))
    assert set(module.__all__) <= named


@pytest.mark.parametrize("name", COMMANDS)
def test_the_manual_names_every_command_and_option(name):
    manual = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "docs").glob("*.md"))
    assert re.search(rf"lcspkit {name}\s", page("docs/reference.md"))
    for option in cli.get_command(None, name).params:
        flags = [flag for flag in option.opts if flag.startswith("-")]
        assert not flags or any(re.search(rf"[ `\[]{flag}\b", manual) for flag in flags), flags


def test_the_backends_page_names_every_option_and_value():
    named = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", page("docs/backends.md")))))
    for backend, options in OPTIONS.items():
        words = [word for kind in options.values() if isinstance(kind, tuple) for word in kind]
        assert {backend, *options, *words} <= named


@pytest.mark.parametrize("name", [*RUN_PAGES, "docs/contributing.md"])
def test_links_lead_somewhere(name):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page(name)):
        file = (ROOT / name).parent / target if target else ROOT / name
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


MODULES = sorted(
    ".".join(file.relative_to(ROOT).with_suffix("").parts)
    for file in (ROOT / "lcspkit").rglob("*.py")
    if ">>> " in file.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_in_docstrings(name, checkout):
    outcome = doctest.testmod(importlib.import_module(name))
    assert outcome.attempted > 0 == outcome.failed


@pytest.mark.parametrize("module", [lcspkit, lcspkit.flight])
def test_every_public_function_and_class_has_an_example(module):
    public = [getattr(module, name) for name in module.__all__]
    assert [thing for thing in public if callable(thing) and ">>>" not in (thing.__doc__ or "")] == []
