"""Arrays that a kernel may use without counting references to them."""

from typing import Any, TypeVar

Tables = TypeVar("Tables")


def borrowed(tables: Tables) -> Tables:
    """An argument of a kernel, which its caller keeps alive: an array, or tuples of them.

    Only read it: numba would drop a write as dead code. And never return a part of it.

    Each time that an inlined function takes a tuple, machine code counts a reference to every array in it, atomically.
    For the label search that is most of its time.
    """
    return tables


def teach_numba() -> None:
    from numba import types
    from numba.core import cgutils
    from numba.extending import intrinsic, overload

    def without_owner(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            array = cgutils.create_struct_proxy(kind)(context, builder, value)
            array.meminfo = cgutils.get_null_value(array.meminfo.type)
            return array._getvalue()  # noqa: SLF001  (numba's manual builds every struct so)
        for place, member in enumerate(getattr(kind, "types", ())):
            value = builder.insert_value(
                value, without_owner(context, builder, member, builder.extract_value(value, place)), place
            )
        return value

    @intrinsic
    def borrow(_: Any, kind: Any) -> Any:
        return kind(kind), lambda context, builder, _, values: without_owner(context, builder, kind, values[0])

    overload(borrowed, inline="always")(lambda tables: lambda tables: borrow(tables))  # type: ignore[call-arg]
