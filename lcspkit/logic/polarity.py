"""Whether the truth of an atom can help a rule to hold, or only hinder it."""

from collections.abc import Iterator

from lcspkit.logic.formula import AtomKey, Formula


def polarities(formula: Formula) -> Iterator[tuple[AtomKey, bool]]:
    """Each atom with the values that the formula may want it to have: one of them, or both in turn."""
    stack: list[tuple[Formula, tuple[bool, ...]]] = [(formula, (True,))]
    while stack:
        part, wanted = stack.pop()
        if part.key:
            yield from ((part.key, value) for value in wanted)
            continue
        for position, operand in enumerate(part.parts):
            if part.op in ("<->", "exactly"):
                stack.append((operand, (True, False)))
            elif part.op in ("not", "atmost") or (part.op == "->" and not position):
                stack.append((operand, tuple(not value for value in wanted)))
            else:
                stack.append((operand, wanted))
