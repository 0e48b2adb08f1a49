"""The layout of a cell: blocks, headings and numbered items, and the times that belong to each."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from lcspkit.flight.rad.language.clauses import parse_clause
from lcspkit.flight.rad.language.parsing import NotUnderstood
from lcspkit.flight.rad.language.schedule import ALWAYS, Schedule
from lcspkit.flight.rad.language.syntax import (
    AllOf,
    AnyOf,
    Block,
    Condition,
    During,
    Heading,
    Not,
    Readings,
    conjunction,
)
from lcspkit.flight.rad.language.times import Label, item_times

DEEPEST = 12

_SEPARATOR = re.compile(r"^\s*[-\u2013\u2014_]{4,}\s*$", re.MULTILINE)
_HEADING = re.compile(
    r"\s*(?:(?P<only>ONLY[\s-]+{0})(?P<both>[\s-]+(?:AND|&)[\s-]+COMPULSORY)?|(?P<closed>NOT[\s-]+{0})|COMPULSORY)"
    r"(?:[\s-]+FOR[\s-]+(?:TFC|TRAFFIC)\b|[^\S\n]*$)[^\S\n]*[:.]?".format("(?:AVBL|AVAILABLE)"),
    re.IGNORECASE | re.MULTILINE,
)
_NO_RESTRICTION = re.compile(r"\s*(TBD)?[\s-]*(GENERAL CONDITIONS APPLY)?[\s.]*", re.IGNORECASE)
_MARKER = re.compile(r"(\s*)\(?(\d{1,3}|[a-z]|[ivx]{2,5}|(?-i:[a-z]{2}))(\.(?!\.)|\))\.?(.*)", re.IGNORECASE)
_UNFINISHED = re.compile(r"(\b(EXC|EXCEPT|VIA|THEN|FILE|WITH|AND|DCT)|[&,/:-])\s*$", re.IGNORECASE)
_UNTIMED = Schedule(narrowed_by="an item without a time")


@dataclass
class _Item:
    label: Label = ()
    style: str = ""
    indent: int = 0
    lines: list[str] = field(default_factory=list)
    items: list[_Item] = field(default_factory=list)


def split_blocks(text: str) -> list[str]:
    return [block.strip("\n") for block in _SEPARATOR.split(text) if block.strip()]


def paired_with_times(text: str, times: str) -> list[tuple[str, str]]:
    """Each block with its part of the time cell. One time serves all blocks, and several times one block."""
    blocks, parts = split_blocks(text) or [""], split_blocks(times) or [""]
    if len({part.strip() for part in parts}) == 1:
        parts = parts[:1] * len(blocks)
    elif len(blocks) == 1:
        blocks *= len(parts)
    if len(blocks) != len(parts):
        raise NotUnderstood("the times do not match the blocks", f"{len(parts)} times for {len(blocks)} blocks")
    return list(zip(blocks, parts, strict=True))


def parse_blocks(text: str, times: str) -> tuple[Block, ...]:
    return tuple(_block(*pair) for pair in paired_with_times(text, times))


def parse_headless(text: str, times: dict[Label, Schedule]) -> tuple[Condition | None, tuple[Condition, ...]]:
    """The condition in a text, and its advice."""
    root = _outline(text)
    reader = _Reader(_matched(times, root))
    return reader.condition(root, False), tuple(reader.advice)


def _block(text: str, time_text: str) -> Block:
    times = item_times(time_text)
    schedule = times.pop((), ALWAYS)
    shown = text.strip() + ("" if time_text.strip() in ("", "H24") else f"\nTime: {time_text.strip()}")
    if _NO_RESTRICTION.fullmatch(text):
        _matched(times, _Item())
        return Block(None, None, schedule, shown)
    heading, rest = _heading(text)
    if heading is None:
        raise NotUnderstood("no heading", text.strip())
    repeated, after = _heading(rest)
    condition, advice = parse_headless(after if repeated is heading else rest, times)
    return Block(heading, condition, schedule, shown, advice)


def _heading(text: str) -> tuple[Heading | None, str]:
    match = _HEADING.match(text)
    if not match:
        return None, text
    only = Heading.ONLY_AND_COMPULSORY if match["both"] else Heading.ONLY_AVAILABLE
    return only if match["only"] else Heading.NOT_AVAILABLE if match["closed"] else Heading.COMPULSORY, text[
        match.end() :
    ]


def _outline(text: str) -> _Item:
    lines = [line.expandtabs(4) for line in text.split("\n") if line.strip(" .\t")]
    path = [_Item()]
    for number, line in enumerate(lines):
        while match := _MARKER.fullmatch(line):
            indent, mark = len(match[1]), match[2].upper()
            style = _style(mark, match[3], path, lines[number + 1 :])
            same = [depth for depth, item in enumerate(path) if item.style[:1] == style[0]]
            if same and mark in ("1", "A", "I") and (mark, style[0]) != ("I", "a"):
                if indent <= path[same[-1]].indent:
                    raise NotUnderstood("the numbering starts again", line.strip())
            elif same:
                del path[min(reversed(same), key=lambda depth: abs(path[depth].indent - indent)) :]
            if len(path) > DEEPEST:
                raise NotUnderstood("the items nest too deep", line.strip())
            path[-1].items.append(_Item((*path[-1].label, mark), style, indent))
            path.append(path[-1].items[-1])
            line = " " * match.start(4) + match[4]
        if line.strip():
            path[-1].lines.append(line)
    return path[0]


def _style(mark: str, sign: str, path: list[_Item], later: list[str]) -> str:
    """1, a or i, and then the sign. The marks i, v and x are letters where they follow h, u and w."""
    if mark.isdigit():
        return "1" + sign
    if not re.fullmatch("[IVX]+", mark):
        return "a" + sign
    follows = any(item.style == "a" + sign and item.label[-1] == chr(ord(mark[0]) - 1) for item in path)
    following = next((match[2].upper() for line in later if (match := _MARKER.fullmatch(line))), "")
    in_numerals = (
        following == "II" if mark == "I" else path[-1].style[0:1] == "i" and path[-1].label[-1] in ("IV", "IX")
    )
    return ("a" if len(mark) == 1 and follows and not in_numerals else "i") + sign


def _labels(item: _Item) -> list[Label]:
    return [label for inner in item.items for label in (inner.label, *_labels(inner))]


def _matched(times: dict[Label, Schedule], root: _Item) -> dict[Label, Schedule]:
    """The times by the full labels of their items. An item that the time cell passes over has an unknown time."""
    if all(schedule == ALWAYS for schedule in times.values()):
        return {}
    labels, matched = _labels(root), {}
    for label, schedule in times.items():
        found = [label] if label in labels else [full for full in labels if full[-len(label) :] == label]
        if len(found) == 1:
            matched[found[0]] = schedule
        elif schedule != ALWAYS:
            raise NotUnderstood("a time for an item that is not there", ". ".join(label).lower() + ".")
    related = {label for label in labels for timed in matched if label[: len(timed)] == timed[: len(label)]}
    return {label: _UNTIMED for label in labels if label not in related} | matched


@dataclass
class _Reader:
    times: dict[Label, Schedule]
    advice: list[Condition] = field(default_factory=list)

    def condition(self, item: _Item, after_via: bool) -> Condition | None:
        clause = parse_clause("\n".join(item.lines))
        items = self._alternatives(item, clause.leads_to_routes or (after_via and not item.lines))
        if clause.advice is not None:
            self.advice.append(clause.advised(items))
            items = None
        condition = clause.condition(items, after_via)
        schedule = self.times.get(item.label, ALWAYS)
        return condition if condition is None or schedule == ALWAYS else AllOf((During(schedule), condition))

    def _alternatives(self, parent: _Item, after_via: bool) -> Condition | None:
        if not parent.items:
            return None
        as_written = self._any_of(parent.items, after_via)
        *others, last = parent.items
        if not (others and _has_loose_tail(last)) or any(len(other.lines) > 1 for other in others):
            return as_written
        # Lines below the last item, and not indented under it, may be meant for that item or for all of them.
        try:
            first_lines = self._any_of([*others, replace(last, lines=last.lines[:1], items=[])], after_via)
            tail = self.condition(replace(last, lines=last.lines[1:], label=()), False)
        except NotUnderstood:  # the tail makes sense only as part of its item
            return as_written
        return Readings((as_written, AllOf((first_lines, tail)))) if tail else as_written

    def _any_of(self, items: list[_Item], after_via: bool) -> Condition:
        # An item whose text is struck through leaves its number behind.
        parts = [part for item in items if (part := self.condition(item, after_via))]
        if not parts:
            raise NotUnderstood("the items are empty", items[0].label[-1])
        if len(parts) == 1:
            return parts[0]
        exceptions = [part for part in parts if _is_exception(part)]
        if len(exceptions) == len(parts):  # "1. EXC A  2. EXC B" lists two exceptions
            return conjunction([_timed_inside(part) for part in parts])
        if not exceptions:
            return AnyOf(tuple(parts))
        others = AnyOf(tuple(part for part in parts if part not in exceptions))
        return Readings((AllOf((others, *map(_timed_inside, exceptions))), AnyOf(tuple(parts))))


def _has_loose_tail(item: _Item) -> bool:
    if len(item.lines) < 2 or _UNFINISHED.search(item.lines[0]) or item.lines[0].count("(") > item.lines[0].count(")"):
        return False
    return len(item.lines[1]) - len(item.lines[1].lstrip()) <= item.indent


def _is_exception(condition: Condition) -> bool:
    match condition:
        case Not() | AllOf((During(), Not())):
            return True
    return False


def _timed_inside(exception: Condition) -> Condition:
    """The time of an item that is an exception says when the exception holds."""
    match exception:
        case AllOf((During() as time, Not(part))):
            return Not(AllOf((time, part)))
    return exception
