"""What the benchmark formats share: numbered vertices, and counts that their head declares."""

from collections.abc import Iterator, Sequence

from lcspkit.errors import InputError
from lcspkit.formats.text import FilePath, read_lines, shown
from lcspkit.problem.attributes import Places

MAX_SPARE_VERTICES = 1_000_000  # beyond two an arc; else one line could ask for all the memory there is


def filled_lines(path: FilePath, encoding: str | None) -> Iterator[tuple[int, str]]:
    """The stripped lines that are not empty, with their numbers."""
    return ((number, line.strip()) for number, line in read_lines(path, encoding))


def is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 20


def check_count(declared: int, found: int, things: str, place: str) -> None:
    if declared != found:
        hint = "; is it cut short?" if found < declared else ""
        raise InputError(f"{place}: {declared} {things} are declared, but the file has {found}{hint}")


def declared_vertices(count: int, arcs: int, place: str) -> range:
    """The vertices 1, 2, ..., `count`."""
    if count > 2 * arcs + MAX_SPARE_VERTICES:
        limit = f"the limit is two an arc and {MAX_SPARE_VERTICES:,} more"
        raise InputError(f"{place}: {count} vertices are declared for {arcs} arcs; {limit}")
    return range(1, count + 1)


def vertex_numbers(words: Sequence[str], vertices: range, places: Places) -> list[int]:
    numbers = [int(word) if is_count(word) else -1 for word in words]
    if numbers and not (min(numbers) in vertices and max(numbers) in vertices):
        arc = next(arc for arc, vertex in enumerate(numbers) if vertex not in vertices)
        raise InputError(f"{places(arc)}: unknown vertex {shown(words[arc])}; the vertices are 1 to {len(vertices)}")
    return numbers
