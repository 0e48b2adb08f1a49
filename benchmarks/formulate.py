"""The time that `formulate` takes, against building the plain SCIP model by hand from clauses that are ready."""

from pathlib import Path

import lcspkit as lk
from benchmarks.common import plain_models
from benchmarks.common.cases import from_instance_file, generated
from benchmarks.common.timing import figure, parser, print_table, timed

SOLVERS = "scip", "highs", "cpsat", "sat"


def main() -> None:
    words = parser(__doc__)
    words.add_argument("--instance", type=Path, metavar="FILE", help="an acyclic one, in place of the generated grid")
    options = words.parse_args()
    grid = "grid --size 12 --rules 40" if options.quick else "grid --size 60 --rules 1500"
    case = from_instance_file(options.instance) if options.instance else generated(grid)
    instance, logic = case.instance(), plain_models.Logic(case)
    for solver in SOLVERS:  # this loads the solvers and the kernels
        lk.formulate(instance, solver)
    plain = timed(lambda: plain_models.scip_model(case, logic)).seconds
    ours = {solver: timed(lambda solver=solver: lk.formulate(instance, solver)).seconds for solver in SOLVERS}
    rows = [[f"`{solver}`", f"{seconds:.3f}", figure(plain / seconds)] for solver, seconds in ours.items()]
    print_table([case.name, "Seconds", "Times as fast"], [["by hand, in SCIP", f"{plain:.3f}", 1], *rows])


if __name__ == "__main__":
    main()
