"""From the words and brackets of a route to the plain routes that they stand for."""

import itertools
import math
import re

from lcspkit.flight.network.network import DIRECT
from lcspkit.flight.rad.language.parsing import NotUnderstood
from lcspkit.flight.rad.language.syntax import ANY_POINT, ANY_WAY, Route

MOST_ROUTES = 2000

Choice = list[Route]  # alternative runs of words
Steps = list[Choice]

_AIRWAY = re.compile(r"[A-Z]{1,3}\d{1,4}[A-Z]?")


def is_airway(word: str) -> bool:
    return word in (DIRECT, ANY_WAY) or bool(_AIRWAY.fullmatch(word))


def spelled_out(steps: Steps) -> Choice:
    if math.prod(map(len, steps)) > MOST_ROUTES:
        raise NotUnderstood(f"more than {MOST_ROUTES} alternative routes", " ".join(steps[0][0]))
    return [sum(runs, ()) for runs in itertools.product(*steps)]


def comma_readings(listed: list[Steps]) -> list[Choice]:
    """A comma separates whole routes, as in `A DCT B, C DCT D`, or single steps, as in `A DCT B, C`."""
    whole = [route for steps in listed for route in spelled_out(steps)]
    lengths = {len(steps) > 1 for steps in listed}
    if len(listed) == 1 or lengths == {False}:
        return [whole]
    merged = list(listed[0])
    for steps in listed[1:]:
        merged[-1:] = [merged[-1] + steps[0], *steps[1:]]
    if lengths == {True} and all(len(route) % 2 and _completed(route) for route in whole):
        return [whole]
    if all(map(_completed, single := spelled_out(merged))):
        stray_airway = any(is_airway(route[0]) or (len(route) > 1 and is_airway(route[-1])) for route in whole)
        return [single] if stray_airway else [single, whole]
    return [whole]


def checked(choice: Choice) -> tuple[Route, ...]:
    for route in choice:
        if not _completed(route):
            raise NotUnderstood("not a route of points and airways in turn", " ".join(route))
    return tuple(dict.fromkeys(map(_completed, choice)))


def _completed(words: Route) -> Route:
    """With `*` where it starts or ends on an airway; empty if points and airways do not take turns."""
    if len(words) == 1:
        return () if words[0] in (DIRECT, ANY_WAY, ANY_POINT) else words
    for start in ((), (ANY_POINT,)):
        route = start + words + (ANY_POINT,) * ((len(start) + len(words) + 1) % 2)
        points = route[::2]
        if all(map(is_airway, route[1::2])) and not {DIRECT, ANY_WAY} & {*points} and ANY_POINT not in points[1:-1]:
            return route if {*points} != {ANY_POINT} else ()
    return ()
