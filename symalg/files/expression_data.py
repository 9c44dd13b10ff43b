"""SymPy values are saved as JSON trees.

Reading builds only what this module lists, and evaluates no text.
"""

from __future__ import annotations

import re
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq

from ..base.errors import InputError
from ..base.limits import check_limit
from ..exact.atoms import is_variable, without_tribonacci
from ..exact.polynomials import to_fmpq, to_rational
from ..exact.writing.text import brief
from ..scalars.reading import to_scalar
from ..text.parser import raise_to

Json: TypeAlias = Any  # as `json` reads and writes it: nothing is known of its shape

_CONSTANTS = {"i": sp.I, "pi": sp.pi, "e": sp.E, "golden ratio": sp.GoldenRatio}
_OPERATIONS = {"add": sp.Add, "mul": sp.Mul, "pow": sp.Pow, "re": sp.re} | {
    name: getattr(sp, name)
    for name in ("cos", "sin", "tan", "cot", "sec", "csc", "exp", "cosh", "sinh")
}


def read_rational(text: object) -> fmpq:
    """Read a rational number from text such as "-3/4"."""
    if not isinstance(text, str) or not re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", text):
        raise ValueError(f"{str(text)[:40]!r} is no rational number")
    return fmpq(text)


def read_index(value: object, bound: int) -> int:
    """Return a value once it is checked to be an integer from 0 to bound − 1."""
    if type(value) is not int or not 0 <= value < bound:
        raise ValueError(f"{str(value)[:40]} is no index below {bound}")
    return value


def read_text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{str(value)[:40]} is no text")
    return value


def write_expression(expr: sp.Expr) -> Json:
    """Write a rational number as text, and any other value as a list [name, *arguments]."""
    if expr.is_Rational:
        return str(to_fmpq(expr))
    if is_variable(expr) and not expr.is_Symbol:
        expr = sp.Symbol(str(expr), real=True)
    if type(expr) is sp.Symbol:
        plain = sp.Symbol(expr.name).assumptions0
        facts = {k: v for k, v in sorted(expr.assumptions0.items()) if k not in plain}
        return ["symbol", expr.name, facts]
    if expr is sp.TribonacciConstant:
        expr = without_tribonacci(expr)
    if isinstance(expr, sp.im):
        return ["re", ["mul", "-1", ["i"], write_expression(expr.args[0])]]
    if isinstance(expr, sp.CRootOf):
        return ["root", [write_expression(c) for c in reversed(expr.poly.all_coeffs())], expr.index]
    for name, known in (_CONSTANTS | _OPERATIONS).items():
        if expr is known or expr.func is known:
            return [name, *map(write_expression, expr.args)]
    raise InputError(
        f"{brief(expr)} cannot be saved. Use radicals, cosines, CRootOf or plain symbols."
    )


def read_expression(data: Json) -> sp.Expr:
    """Rebuild a value from the tree that `write_expression` gave."""
    if isinstance(data, str):
        return to_rational(read_rational(data))
    name, *arguments = data
    if name == "symbol":
        text, facts = arguments
        return sp.Symbol(read_text(text), **{read_text(k): bool(v) for k, v in facts.items()})
    if name == "root":
        coefficients, index = arguments
        check_limit("max_field_degree", len(coefficients) - 1, "The degree of a saved number")
        polynomial = sp.Poly(
            [to_rational(read_rational(c)) for c in reversed(coefficients)], sp.Symbol("x")
        )
        return sp.CRootOf(polynomial, read_index(index, len(coefficients) - 1))
    if name in _CONSTANTS and not arguments:
        return _CONSTANTS[name]
    parts = [to_scalar(read_expression(argument)) for argument in arguments]
    if name == "pow" and parts[1].is_Rational:
        return raise_to(*parts)
    return _OPERATIONS[name](*parts)
