"""Writes monomials, sums and grids as plain text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import sympy as sp

from ..exact.writing.text import scalar_text

# A product of named factors with exponents; the empty one is 1.
Monomial = tuple[tuple[str, int], ...]

_TO_SUBSCRIPT = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def subscript(number: int) -> str:
    return str(number).translate(_TO_SUBSCRIPT)


def monomial_text(monomial: Monomial) -> str:
    if not monomial:
        return "1"
    return "*".join(name if n == 1 else f"{name}^{n}" for name, n in monomial)


def format_sum(
    terms: Sequence[tuple[sp.Expr, str]],
    show: Callable[[sp.Expr], str],
    product: str,
    bracket: str,
) -> str:
    """Write a sum of coefficients times names, in plain text or in LaTeX.

    `show` writes a coefficient, `product` stands between it and its name, and `bracket` is the
    %-template for a coefficient that is itself a sum.
    """
    text = ""
    for value, name in terms:
        is_negative = not value.is_Add and value.could_extract_minus_sign()
        shown = show(-value if is_negative else value)
        if name != "1":
            factor = bracket % shown if value.is_Add else shown
            shown = name if shown == "1" else factor + product + name
        if not is_negative and shown.startswith("-"):  # a sum whose first term is negative
            is_negative, shown = True, shown[1:].lstrip()
        if text:
            text += " - " if is_negative else " + "
        elif is_negative:
            text = "-"
        text += shown
    return text if text else "0"


def sum_text(terms: Iterable[tuple[sp.Expr, Monomial]]) -> str:
    named = [(value, monomial_text(monomial)) for value, monomial in terms]
    return format_sum(named, scalar_text, "*", "(%s)")


def grid_text(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return the lines of a table whose columns are aligned on the right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(cell.rjust(width) for cell, width in zip(row, widths)) for row in rows]
