"""The paper's four experiments on the generated world, by `lcspkit bench`, and branching under a real RAD."""

import tempfile

from benchmarks.common.cases import lcspkit
from benchmarks.common.timing import parser

TREES = ["--flights", 30, "--time-limit", 10, "--jobs", 2]
EXPERIMENTS = {"selection": TREES, "branching": TREES, "search": TREES, "mip": ["--flights", 6, "--time-limit", 30]}
RAD = {"--rad": "RAD_2512*.xlsx", "--fra": "fra-points*.xlsx", "--airspaces": "ir-524.geojson"}


def run(experiment: str, *words: object) -> None:
    with tempfile.TemporaryDirectory() as folder:
        tables = lcspkit("bench", experiment, *words, "--budget", 86400, "-o", folder)
    print(tables.partition("Tables and plots:")[0], flush=True)


def main() -> None:
    words = parser(__doc__)
    words.add_argument("--experiment", choices=[*EXPERIMENTS, "rad"], action="append", help="only these")
    options = words.parse_args()
    chosen = options.experiment or (["search"] if options.quick else [*EXPERIMENTS, "rad"])
    for name in (name for name in chosen if name in EXPERIMENTS):
        run(name, *["--quick"] if options.quick else EXPERIMENTS[name])
    if "rad" in chosen:
        files = {flag: min(options.data.rglob(name), default=None) for flag, name in RAD.items() if options.data}
        if files and all(files.values()):
            run("branching", *["--quick"] if options.quick else TREES, *(f"{flag}={files[flag]}" for flag in files))
        else:
            print(f"The RAD is left out, as --data lacks one of {', '.join(RAD.values())}.\n")


if __name__ == "__main__":
    main()
