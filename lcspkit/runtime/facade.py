"""A public class shows users what is promised, and holds one internal object that has the rest under ordinary names."""

from operator import attrgetter
from typing import TYPE_CHECKING, Protocol, TypeVar

Inner = TypeVar("Inner", covariant=True)
Public = TypeVar("Public")


class Facade(Protocol[Inner]):
    @property
    def _inner(self) -> Inner: ...


if TYPE_CHECKING:

    def inner(public: Facade[Inner]) -> Inner:
        """The object behind a public one."""
        return public._inner  # noqa: SLF001

else:
    inner = attrgetter("_inner")  # it is called for each of many thousand rules


def wrapped(kind: type[Public], held: object) -> Public:
    """A public object around an internal one that exists already."""
    public = object.__new__(kind)
    object.__setattr__(public, "_inner", held)
    return public
