"""The errors that lcspkit raises on purpose."""

import difflib
import warnings
from collections.abc import Iterable


class LcspError(Exception):
    """The base of all our errors.

    >>> all(issubclass(kind, LcspError) for kind in (InputError, LimitError, VerificationError))
    True
    """


class InputError(LcspError, ValueError):
    """A file, graph, rule or option is wrong. The message names the place and the cause.

    >>> import lcspkit as lk
    >>> try:
    ...     lk.read("missing.json")
    ... except lk.InputError as error:
    ...     print(str(error).partition(":")[0])
    missing.json
    """


class RuleTypeError(InputError, TypeError):
    """Something other than a formula stands where one belongs, or a formula was used as a Python bool."""


class Refusal(InputError):
    """A backend cannot solve this problem exactly, and says why. Another one may."""


class VerificationError(LcspError):
    """A backend gave an answer that the rules as written do not bear out.

    >>> import networkx as nx, lcspkit as lk
    >>> ring = lk.Instance(nx.cycle_graph(5), 0, 2, "closed: not visits(1)")
    >>> lk.solve(ring, lambda _, progress: progress.found([0, 2]))  # doctest: +IGNORE_EXCEPTION_DETAIL
    Traceback (most recent call last):
    VerificationError: it breaks closed
    """


class LimitError(LcspError):
    """A limit stopped a function that can return nothing but a proved answer.

    >>> import networkx as nx, lcspkit as lk
    >>> lk.shortest_path(nx.path_graph(2), 0, 1, backend=lambda *_: False)  # doctest: +IGNORE_EXCEPTION_DETAIL
    Traceback (most recent call last):
    LimitError: no proof within the limits
    """


class RuleWarning(UserWarning):
    """A rule is legal but looks like a slip.

    >>> import warnings, networkx as nx, lcspkit as lk
    >>> with warnings.catch_warnings(action="ignore", category=lk.RuleWarning):
    ...     instance = lk.Instance(nx.path_graph(2), 0, 1, "var(only_once)")
    """


class ReadingWarning(UserWarning):
    """A file or a table was read, but perhaps not as it was meant."""


def warn_of_doubt(place: object, cause: str) -> None:
    warnings.warn(f"{place}: {cause}", ReadingWarning, stacklevel=2)


def suggestion(name: object, known: Iterable[object]) -> str:
    """The tail of a message that offers the known names nearest to `name`; empty if none is near."""
    by_folded = {str(other).casefold(): str(other) for other in known}
    near = difflib.get_close_matches(str(name).casefold()[:200], by_folded, n=3, cutoff=0.5)
    return f"; did you mean {' or '.join(repr(by_folded[other]) for other in near)}?" if near else ""


def missing_extra(extra: str, purpose: str) -> InputError:
    return InputError(f"{purpose} needs the extra '{extra}'; in lcspkit's folder, run: pip install \".[{extra}]\"")
