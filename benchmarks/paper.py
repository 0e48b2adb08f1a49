"""The paper's searches, and its branch and bound against the MIP, by `lcspkit bench` on the generated world."""

import tempfile

from benchmarks.common.cases import lcspkit
from benchmarks.common.timing import parser

EXPERIMENTS = {
    "search": ["--flights", 30, "--max-km", 1000, "--time-limit", 10, "--jobs", 2],
    "mip": ["--flights", 6, "--time-limit", 30],
}


def main() -> None:
    words = parser(__doc__)
    words.add_argument("--experiment", choices=EXPERIMENTS, action="append", help="only these")
    options = words.parse_args()
    for name in options.experiment or (["search"] if options.quick else EXPERIMENTS):
        size = ["--quick"] if options.quick else EXPERIMENTS[name]
        with tempfile.TemporaryDirectory() as folder:
            tables = lcspkit("bench", name, *size, "--budget", 86400, "-o", folder)
        print(tables.partition("Tables and plots:")[0], flush=True)


if __name__ == "__main__":
    main()
