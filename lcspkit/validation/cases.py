"""A small instance as plain data, which is easy to draw, to shrink, and to evaluate without the package."""

import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx

from lcspkit.errors import RuleWarning
from lcspkit.logic.rule import Rule
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Attributes
from lcspkit.problem.instance import Instance

FEATURES = (
    *("cycles", "parallel", "keys", "undirected", "closed", "negative", "floats", "ends", "soft", "variables"),
    *("cardinality", "order", "totals", "walks", "loops", "memory", "time"),
)
LARGEST_PLAIN = 1000  # a number beyond it needs the feature "floats"

_IN_RULES = {
    "variables": r"var\(",
    "cardinality": r"atmost|atleast|exactly|->",
    "order": r"before|(?<!count\()along|via",
    "totals": r"total\((?!elapsed)[^)]*\) [<>]",
    "memory": r"count|changes|peak|kind=|(visits|uses)\(\w+[<=>]|\w[<>]=?\d|price.*total\((?!elapsed)",
    "floats": r"\d\.\d*[1-9]|\d{4}|\de[-+]",
}


class Arc(NamedTuple):
    tail: str
    head: str
    weight: float
    key: str | None = None
    back_weight: float | None = None  # against an undirected edge, if that differs
    data: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Case:
    """Of the data on arcs and vertices, the instance has only the attributes that it names."""

    name: str
    vertices: Mapping[str, Mapping[str, Any]]  # with their data
    arcs: tuple[Arc, ...]
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    rules: tuple[Rule, ...] = ()
    directed: bool = True
    options: Mapping[str, Any] = field(default_factory=dict)  # of `Instance`, such as walk
    arc_attributes: tuple[str, ...] = ()
    vertex_attributes: tuple[str, ...] = ()

    @cached_property
    def instance(self) -> Instance:
        """Raises `InputError` if a rule names what the case lacks."""
        back = [arc.weight if arc.back_weight is None else arc.back_weight for arc in self.arcs]
        graph = ArcList.of(
            [arc[:4] for arc in self.arcs],
            vertices=self.vertices,
            directed=self.directed,
            back_weights=None if self.directed else back,
            attributes=self._attributes,
        )
        with warnings.catch_warnings(action="ignore", category=RuleWarning):
            return Instance(graph, list(self.sources), list(self.targets), self.rules, name=self.name, **self.options)

    @cached_property
    def features(self) -> frozenset[str]:
        """Those that it really has."""
        graph = nx.MultiDiGraph([arc[:2] for arc in self.arcs])
        pairs = {arc[:2] if self.directed else frozenset(arc[:2]) for arc in self.arcs}
        weights = [own for arc in self.arcs for own in (arc.weight, arc.back_weight) if own is not None]
        columns = [*self._attributes.of_arcs.values(), *self._attributes.of_vertices.values(), weights]
        numbers = [own for column in columns for own in column if isinstance(own, int | float) and own != math.inf]
        has = {
            "cycles": self.directed and not nx.is_directed_acyclic_graph(graph),
            "parallel": len(pairs) < len(self.arcs),
            "keys": any(arc.key for arc in self.arcs),
            "undirected": not self.directed,
            "closed": math.inf in weights or len(weights) > len(self.arcs),
            "negative": any(weight < 0 for weight in weights),
            "floats": any(number % 1 or abs(number) > LARGEST_PLAIN for number in numbers),
            "ends": len(self.sources + self.targets) > 2
            or (self.sources == self.targets and "loop" not in self.options),
            "soft": any(rule.penalty is not None for rule in self.rules),
            "walks": "walk" in self.options,
            "loops": "loop" in self.options,
            "time": "clock" in self.options,
        }
        in_rules = {feature for feature, sign in _IN_RULES.items() if re.search(sign, self._text)}
        return frozenset(in_rules | {feature for feature, present in has.items() if present})

    @cached_property
    def named(self) -> set[str]:
        """The words of its rules, and its clock."""
        return {*re.findall(r"\w+", self._text), self.options.get("clock", "")}

    @cached_property
    def _text(self) -> str:
        return "\n".join(map(str, self.rules))

    @cached_property
    def _attributes(self) -> Attributes:
        named = self.named
        return Attributes(
            {name: [arc.data.get(name) for arc in self.arcs] for name in self.arc_attributes if name in named},
            {
                name: [own.get(name) for own in self.vertices.values()]
                for name in self.vertex_attributes
                if name in named
            },
        )
