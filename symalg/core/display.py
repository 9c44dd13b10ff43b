"""This module writes elements as text and LaTeX: as a sum, over one denominator, or as a matrix."""

from __future__ import annotations

from collections.abc import Callable, Collection
from decimal import Decimal
from typing import TypeAlias

import sympy as sp

from ..exact.atoms import replaced, variables
from ..exact.symbols import identity
from ..exact.writing.text import scalar_text
from ..scalars.rounded import significant_digits
from ..text.latex import latex_scalar, sum_latex
from ..text.printing import Monomial, grid_text, sum_text
from .definition import Definition, Square
from .terms import Terms, complex_terms

_LONG = 12  # digits
Show: TypeAlias = Callable[[Definition, Terms, int | None], str]


def set_apart(value: sp.Expr, names: Collection[str]) -> sp.Expr:
    """Rename, for display, each scalar symbol that would look like the element of its name."""
    if value.is_Number:
        return value
    clashes = (s for s in variables(value) if identity(s) in names)
    return replaced(value, {s: sp.Symbol(f"Symbol({str(s)!r})") for s in clashes})


def _as_decimal(fraction: sp.Rational, digits: int) -> sp.Float:
    """Round a fraction, with more digits where it would look whole, as 1.0 for 1 + 1e-17."""
    while True:
        shown = Decimal(str(sp.Float(fraction, digits)))
        if shown != shown.to_integral_value():
            return sp.Float(fraction, digits)
        digits += 2


def readable_terms(terms: Terms, rounded: Collection[Decimal]) -> Terms:
    """Turn the long fractions that came from full-length floats into decimals, for display."""
    digits = max(map(significant_digits, rounded), default=0)
    if digits <= _LONG:
        return terms
    numbers = (n for value in terms.values() for n in value.atoms(sp.Rational))
    decimals = {n: _as_decimal(n, max(digits, 15)) for n in numbers if n.q > 10**_LONG}
    return {k: replaced(value, decimals) for k, value in terms.items()}


def _named_terms(algebra: Definition, terms: Terms) -> list[tuple[sp.Expr, Monomial]]:
    """Pair each coefficient with the name of its basis element.

    Complex scalars give complex coefficients, unless a generator has taken the name I.
    """
    names = algebra.element_names
    if algebra.is_complex and algebra.generator_names[-1] == "I":
        pairs = complex_terms(algebra, terms).items()
        return [(set_apart(value, names), algebra.basis_name(2 * k)) for k, value in pairs]
    return [(set_apart(terms[k], names), algebra.basis_name(k)) for k in sorted(terms)]


def _over_one_denominator(terms: Terms) -> tuple[Terms, sp.Expr]:
    """Return numerators and a denominator, if several coefficients are over one symbolic sum.

    Otherwise return the terms as they are, and 1.
    """
    if len(terms) < 2 or any(value.is_number for value in terms.values()):
        return terms, sp.S.One
    fractions = {k: sp.fraction(value) for k, value in terms.items()}
    common = fractions[min(terms)][1].as_content_primitive()[1]
    if common.is_number or not common.has(sp.Add):
        return terms, sp.S.One
    numerators = {}
    for k, (numerator, denominator) in fractions.items():
        content, primitive = denominator.as_content_primitive()
        if primitive not in (common, -common):
            return terms, sp.S.One
        numerators[k] = numerator / (content if primitive == common else -content)
    return numerators, common


def entry_terms(square: Square, terms: Terms, row: int, column: int) -> Terms:
    """Return the terms of one entry of an element of a matrix algebra."""
    start, dim = (row * square.size + column) * square.entries.dim, square.entries.dim
    return {k - start: value for k, value in terms.items() if start <= k < start + dim}


def _rows(square: Square, terms: Terms, show: Show, most: int | None) -> list[list[str]]:
    steps = range(square.size)
    return [
        [show(square.entries, entry_terms(square, terms, r, c), most) for c in steps] for r in steps
    ]


def as_text(algebra: Definition, terms: Terms, most: int | None = None) -> str:
    """Write an element as text, with at most `most` terms (in each entry, for a matrix)."""
    square = algebra.square
    if square is not None and square.is_shown:
        rows = _rows(square, terms, as_text, most)
        cells = [[f"{cell}," for cell in row[:-1]] + row[-1:] for row in rows]
        return "[" + ",\n ".join(f"[{line}]" for line in grid_text(cells)) + "]"
    terms, denominator = _over_one_denominator(terms)
    named = _named_terms(algebra, terms)
    text = sum_text(named[:most])
    if most is not None and len(named) > most:
        text += f" + … ({len(named) - most} more terms)"
    below = scalar_text(set_apart(denominator, algebra.element_names))
    return text if denominator == 1 else f"({text})/({below})"


def as_latex(algebra: Definition, terms: Terms, most: int | None = None) -> str:
    """Write an element as LaTeX, with at most `most` terms (in each entry, for a matrix)."""
    square = algebra.square
    if square is not None and square.is_shown:
        body = r" \\ ".join(" & ".join(row) for row in _rows(square, terms, as_latex, most))
        return rf"\left(\begin{{array}}{{{'c' * square.size}}}{body}\end{{array}}\right)"
    terms, denominator = _over_one_denominator(terms)
    named = _named_terms(algebra, terms)
    text = sum_latex(named[:most])
    if most is not None and len(named) > most:
        text += r" + \dots"
    below = latex_scalar(set_apart(denominator, algebra.element_names))
    return text if denominator == 1 else rf"\dfrac{{{text}}}{{{below}}}"
