"""The size of certificates, and the time to write and to check them. Instance files may be named too."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import lcspkit as lk
from benchmarks.common.timing import parser, print_table, timed
from lcspkit import generate
from lcspkit.check.certificates.vipr import check_certificate
from lcspkit.flight.network.navdata import navdata_folder
from lcspkit.runtime.facade import inner


def instances(quick: bool) -> Iterator[lk.Instance]:
    yield generate.grid(10, 30) if quick else generate.grid(30, 300)
    if not quick:
        yield from (generate.pairs(20, 20, 800), generate.pairs(40, 30, 5000), generate.budgets(20, 1, 50))
    if not quick and navdata_folder():
        yield from (generate.airways("EDDF", "EGLL", 60), generate.airways("LEMD", "EFHK", 300))


def row(instance: lk.Instance, file: Path) -> list[str]:
    lk.solve(instance)  # which loads the kernels
    written = timed(lambda: lk.solve(instance, certificate=file))
    checked = timed(lambda: check_certificate(inner(instance), file.read_text(), file.name))
    figures = [f"{value:.1f}" for value in (file.stat().st_size / 1e6, written.seconds, checked.seconds)]
    return [f"`{instance.name}`", f"{checked.value.derivations:,}", *figures]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("files", nargs="*", type=Path, help="in place of the generated instances")
    options = arguments.parse_args()
    chosen = map(lk.read, options.files) if options.files else instances(options.quick)
    with tempfile.TemporaryDirectory() as folder:
        rows = (row(instance, Path(folder, "proof.vipr")) for instance in chosen)
        print_table(["Instance", "Derived rows", "MB", "Solve and write, s", "Check, s"], rows)


if __name__ == "__main__":
    main()
