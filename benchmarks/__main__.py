"""python -m benchmarks [NAME]... [OPTION]...: run these scripts, or all, each in a process of its own."""

import ast
import subprocess
import sys
import time
from itertools import takewhile
from pathlib import Path

FOLDER = Path(__file__).parent
SCRIPTS = {file.stem: file for file in sorted(FOLDER.glob("[!_]*.py"))}


def main(words: list[str]) -> int:
    names = list(takewhile(lambda word: not word.startswith("-"), words))
    options, failed = words[len(names) :], []
    if unknown := [name for name in names if name not in SCRIPTS]:
        print(f"There is no script {unknown[0]!r}. The scripts are:\n{_listing()}", file=sys.stderr)
        return 2
    if not names and {"-h", "--help"} & set(options):
        print(f"{__doc__}\n\n{_listing()}")
        return 0
    for name in names or SCRIPTS:
        print(f"# {name}\n", flush=True)
        start = time.monotonic()
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *options], cwd=FOLDER.parent).returncode:
            failed.append(name)
        print(f"({name} took {time.monotonic() - start:.0f} s)\n", flush=True)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


def _listing() -> str:
    about = {name: ast.get_docstring(ast.parse(file.read_bytes())) or " " for name, file in SCRIPTS.items()}
    return "\n".join(f"  {name:<16}{text.splitlines()[0]}" for name, text in about.items())


sys.exit(main(sys.argv[1:]))
