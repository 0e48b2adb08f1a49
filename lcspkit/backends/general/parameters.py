"""A solver's own parameters, as a user gives them: typed, or as text in a SPEC."""

import math
import numbers
import re
from typing import Any

TOLERANCE = re.compile(r"numerics/.*(tol|epsilon|factor)|feasibility_tolerance|optimality_tolerance|small_matrix_value")
UNSOUND = re.compile(r"objective_bound|solve_relaxation|infinite_|large_matrix_value|numerics/(infinity|hugeval)")


def typed(value: Any, default: Any) -> Any:
    """The value in the type of the parameter's default. Raises ValueError with the cause."""
    if isinstance(default, bool):
        if str(value).lower() not in ("true", "false", "1", "0"):
            raise ValueError("it must be true or false")
        return str(value).lower() in ("true", "1")
    if not isinstance(default, numbers.Real):
        return str(value)
    try:
        number = int(value) if re.fullmatch(r"-?\d+", str(value)) else float(str(value))
    except ValueError:
        number = math.nan
    if math.isnan(number) or (isinstance(default, int) and number % 1 != 0):
        raise ValueError(f"it must be a {'whole ' * isinstance(default, int)}number")
    return int(number) if isinstance(default, int) else float(number)


def checked(name: str, value: Any, default: Any) -> Any:
    """The same for a solver with tolerances, which must not be talked into a wrong proof."""
    value = typed(value, default)
    if UNSOUND.match(name) or (TOLERANCE.search(name) and value > default):
        raise ValueError("the solver could then prove what is not so; lcspkit.formulate gives you a model to try it on")
    return value
