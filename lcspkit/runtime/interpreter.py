"""Running a kernel as Python, with the arithmetic that numba would give it.

numba widens every integer to 64 bits and lets it wrap there. Python's integers never wrap, numpy's wrap at their own
width, and the sum of two of numpy's truth values is their `or`. So each operator is rewritten as a call.
"""

import ast
import inspect
import operator
import re
import threading
from collections.abc import Callable
from types import CodeType
from typing import Any

import numpy as np

STEPS_BETWEEN_LOOKS = 256  # at the clock

_INTEGERS = {int, bool, np.bool_, *[np.dtype(code).type for code in np.typecodes["AllInteger"]]}
_TRUTHS = {bool, np.bool_}
_UNSIGNED = {np.uint64, np.ulonglong}
_CAST = re.compile(r"np\.u?int\d+")


class OutOfTime(Exception):
    pass


class _Timer(threading.local):
    go_on: Callable[[], bool]
    steps = 0

    def step(self) -> None:
        self.steps += 1
        if not self.steps % STEPS_BETWEEN_LOOKS and not self.go_on():
            raise OutOfTime


_timer = _Timer()


def call(function: Callable[..., Any], go_on: Callable[[], bool], /, *args: Any, **keywords: Any) -> Any:
    """Call a function that was `rewritten`. Raises `OutOfTime` once `go_on` says no."""
    _timer.go_on = go_on
    with np.errstate(all="ignore"):
        return _boxed(function(*args, **keywords))


def rewritten(function: Any) -> Any:
    """Give the function new code, and put what that needs into its globals."""
    lines, first = inspect.getsourcelines(function.__code__)
    tree = _Rewriter().visit(ast.parse("\n" * (first - 1) + "".join(lines)))
    module = compile(ast.fix_missing_locations(tree), function.__code__.co_filename, "exec")
    function.__code__ = [constant for constant in module.co_consts if isinstance(constant, CodeType)][-1]
    function.__globals__.update({f"_jit_{name}": helper for name, helper in _HELPERS.items()})
    return function


class _Rewriter(ast.NodeTransformer):
    def visit_arg(self, node: ast.arg) -> ast.AST:
        return node  # its annotation is no arithmetic

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if isinstance(node.left, ast.Constant) and isinstance(node.right, ast.Constant):
            return node  # Python works this out before numba sees it
        return _helper(type(node.op).__name__, node, self.visit(node.left), self.visit(node.right))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        return _helper("Invert", node, node.operand) if isinstance(node.op, ast.Invert) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        target = node.target
        old: ast.expr
        if isinstance(target, ast.Subscript):  # the index is worked out once
            old = ast.Subscript(target.value, ast.NamedExpr(ast.Name("_at", ast.Store()), target.slice), ast.Load())
            target = ast.Subscript(target.value, ast.Name("_at", ast.Load()), ast.Store())
        else:
            old = ast.parse(ast.unparse(target), mode="eval").body
        operation = ast.Name(f"_jit_{type(node.op).__name__}", ast.Load())
        return ast.copy_location(ast.Assign([target], _helper("update", node, operation, old, node.value)), node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        is_cast = isinstance(node.func, ast.Attribute) and _CAST.fullmatch(ast.unparse(node.func))
        return _helper("cast", node, node.func, *node.args) if is_cast else node

    def visit_While(self, node: ast.While | ast.For) -> ast.AST:
        self.generic_visit(node)
        node.body.insert(0, ast.Expr(_helper("step", node)))
        return node

    visit_For = visit_While


def _helper(name: str, place: ast.AST, *args: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(f"_jit_{name}", ast.Load()), list(args), []), place)


def _arithmetic(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    logical = operation in (operator.and_, operator.or_, operator.xor)
    shift = operation in (operator.lshift, operator.rshift)

    def apply(left: Any, right: Any) -> Any:
        first, second = type(left), type(right)
        if first not in _INTEGERS or second not in _INTEGERS:
            return operation(_double(left), _double(right)) if first is not second else operation(left, right)
        if logical and first in _TRUTHS and second in _TRUTHS:
            return operation(left, right)
        result = operation(int(left), int(right))
        if first in _UNSIGNED and (shift or second in _UNSIGNED):
            return np.uint64(result % 2**64)
        return result if -(2**63) <= result < 2**63 else (result + 2**63) % 2**64 - 2**63

    return apply


def _double(value: Any) -> Any:
    """numpy would let a Python float take the precision of the other operand."""
    return np.float64(value) if type(value) is float else value


def _update(operation: Callable[[Any, Any], Any], old: Any, operand: Any) -> Any:
    if not isinstance(old, np.ndarray):
        return operation(old, operand)
    old[...] = operation(old, operand)
    return old


def _boxed(value: Any) -> Any:
    """As numba hands it back."""
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_boxed, value))
    return value.item() if isinstance(value, np.generic) else value


_HELPERS: dict[str, Callable[..., Any]] = {
    "Add": _arithmetic(operator.add),
    "Sub": _arithmetic(operator.sub),
    "Mult": _arithmetic(operator.mul),
    "FloorDiv": _arithmetic(operator.floordiv),
    "Mod": _arithmetic(operator.mod),
    "Pow": _arithmetic(operator.pow),
    "LShift": _arithmetic(operator.lshift),
    "RShift": _arithmetic(operator.rshift),
    "BitAnd": _arithmetic(operator.and_),
    "BitOr": _arithmetic(operator.or_),
    "BitXor": _arithmetic(operator.xor),
    "Div": lambda left, right: np.true_divide(_double(left), _double(right)),
    "Invert": lambda value: not value if type(value) is bool else ~value,
    "cast": lambda kind, value: kind(np.uint64(value % 2**64) if type(value) is int else value),
    "update": _update,
    "step": _timer.step,
}
