"""A whole process with empty caches and with warm ones: small problems, a time limit, and `lcspkit compile`."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common.cases import lcspkit
from benchmarks.common.timing import parser, print_table, timed

ROOT = Path(__file__).parents[1]


def seconds(words: list[object], cache: Path) -> str:
    environment = {**os.environ, "LCSPKIT_KERNELS": "auto", "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, *map(str, words)]
    done, taken = timed(lambda: subprocess.run(command, env=environment, cwd=ROOT, capture_output=True), repeats=1)
    if done.returncode not in (0, 3):
        raise SystemExit(done.stderr.decode())
    return f"{taken:.1f}"


def rows(folder: Path, quick: bool) -> Iterator[list[str]]:
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    lcspkit("generate", "anywhere", "--size", 30, "--stops", 20, "-o", hard := folder / "hard.json")
    commands: dict[str, list[object]] = {
        "`lcspkit solve instances/valley.json`": ["-m", "lcspkit", "solve", "instances/valley.json"],
        "The README's example": ["-c", example and example[1]],
        "20 stops on 900 crossings, with `--time-limit 1`": ["-m", "lcspkit", "solve", hard, "--time-limit", 1],
    }
    if not quick:
        yield ["`lcspkit compile`", *(seconds(["-m", "lcspkit", "compile"], folder / "warm") for _ in range(2))]
    for title, words in commands.items():
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
            cold = seconds(words, Path(empty))
        yield [title, cold, "" if quick else seconds(words, folder / "warm")]


def main() -> None:
    options = parser(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        print_table(["Seconds", "Empty cache", "Warm cache"], rows(Path(folder), options.quick))


if __name__ == "__main__":
    main()
