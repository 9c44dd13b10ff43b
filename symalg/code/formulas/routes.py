"""Three ways to compute a formula, and the choice among them.

Any formula can be computed directly from its coefficients. One that is polynomial can be computed
in the entries of the blocks, which is chosen if it is cheaper. An inverse or a determinant can be
found by pivoting, which is chosen even if it is somewhat dearer, as it is more accurate.
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq_mat, fmpq_mpoly

from ...base.errors import LimitError, NotInvertibleError, NotSemisimpleError
from ...core.definition import definition_of, table_of
from ...core.element import Element, terms_of
from ...exact.atoms import variables
from ...exact.matrices.rational import hstack
from ...exact.matrices.sparse import span_of
from ...maps.isomorphism import block_map_of
from ...maps.subalgebras import subalgebra
from ...maps.wedderburn import wedderburn
from ...scalars.zero import has_denominator, is_provably_zero
from ..programs.expressions import Translator
from ..programs.inverses import Division
from ..programs.polynomials import Monomial, Polynomial, polynomial_values
from ..programs.products import WORST_CONDITION
from ..programs.program import Argument, Builder, Program, Value
from ..programs.sums import times_matrix
from .factoring import as_flint, with_factors_restored
from .operands import Operand

_CHEAP = 40  # operations, below which blocks never pay
_MOST_EXPANDED = 3_000_000  # terms that a change of variables may pass through
_DEARER = 4  # how many times the direct cost an inverse or determinant by pivoting may have


class Route(NamedTuple):
    """A program for a formula, and the words that say how it computes."""

    program: Program
    description: str


def _start(operands: Sequence[Operand]) -> tuple[Translator, list[list[Value]]]:
    """Begin a function of the operands, with each operand's inputs."""
    widths = [None if x.element is None else len(x.symbols) for x in operands]
    builder = Builder([Argument(f"a{n}", width) for n, width in enumerate(widths)])
    inputs = list(map(builder.inputs, range(len(operands))))
    pairs = chain.from_iterable(zip(x.symbols, values) for x, values in zip(operands, inputs))
    return Translator(builder, dict(pairs)), inputs


def _floats(matrix: fmpq_mat) -> np.ndarray:
    return np.array([[int(c.p) / int(c.q) for c in row] for row in matrix.tolist()])


def _is_rational_basis_of_subalgebra(span: Sequence[Element]) -> bool:
    """Say whether the elements are rational and independent, and span 1 and their products."""
    table, values = table_of(span[0].algebra), [terms_of(x) for x in span]
    if not table.field.is_rational or definition_of(span[0].algebra).is_complex:
        return False
    if not all(value.is_Rational for terms in values for value in terms.values()):
        return False
    vectors = [table.field.read(terms.items()) for terms in values]
    space = span_of(vectors, table.field)
    if len(space.vectors) < len(span):
        return False
    products = (table.multiply(x, y) for x in vectors for y in vectors)
    return not any(map(space.residue, chain([table.unit], products)))


@lru_cache(maxsize=16)
def _block_coordinates(span: tuple[Element, ...]) -> fmpq_mat | None:
    """Return a row of rational block entries for each basis element of a semisimple subalgebra.

    Return None if the elements are no such basis, if they are too few for blocks to pay, or if
    the change of coordinates would lose digits.
    """
    if len(span) < 4 or not _is_rational_basis_of_subalgebra(span):
        return None
    table = table_of(span[0].algebra)
    # Sorted, so that the same subalgebra has the same blocks in every operand.
    inner, inclusion = subalgebra(sorted(span, key=lambda x: sorted(terms_of(x))))
    try:
        exact = block_map_of(wedderburn(inner)).exact
    except (NotSemisimpleError, LimitError):
        return None
    rows = [table.field.read(terms_of(inclusion.inverse(x)).items()) for x in span]
    matrix = hstack([exact.rows(component, rows) for component in exact.evaluators])
    is_square = matrix.ncols() == len(span)
    return matrix if is_square and np.linalg.cond(_floats(matrix)) < WORST_CONDITION else None


def _times_exact_matrix(row: Sequence[fmpq_mpoly], matrix: fmpq_mat) -> list[fmpq_mpoly]:
    return [sum(p * c for p, c in zip(row, column) if c) for column in matrix.transpose().tolist()]


def _in_values(polynomial: fmpq_mpoly, values: Sequence[Value]) -> Polynomial:
    """Round a polynomial's coefficients, and put values of a program for its unknowns."""
    terms: dict[Monomial, float] = {}
    for exponents, c in polynomial.terms():
        factors = [(value, int(n)) for value, n in zip(values, exponents) if n]
        negations = sum(n for value, n in factors if value < 0)
        monomial = tuple(sorted((abs(value), n) for value, n in factors))
        terms[monomial] = (-1) ** negations * int(c.p) / int(c.q)
    return terms


def _in_blocks(
    operands: Sequence[Operand], outputs: Sequence[sp.Expr], span: tuple[Element, ...]
) -> Route | None:
    """Compute polynomial outputs from the block entries of the operands that fill a subalgebra.

    Products have far fewer terms in those coordinates. If the result's `span` is a subalgebra too,
    its block entries are computed first. Return None if this route does not apply.
    """
    changes = [None if x.element is None else _block_coordinates(tuple(x.span)) for x in operands]
    if all(change is None for change in changes):
        return None
    symbols = [symbol for x in operands for symbol in x.symbols]
    converted = (as_flint(value, symbols) for value in outputs)
    polynomials = [p for p in converted if p is not None]
    if len(polynomials) < len(outputs):
        return None

    translator, inputs = _start(operands)
    builder = translator.builder
    unknowns = iter(polynomials[0].context().gens())
    images: list[fmpq_mpoly] = []  # each old coordinate, written in the new ones
    values: list[Value] = []  # each new coordinate, in the program
    for number, (change, own_values) in enumerate(zip(changes, inputs)):
        own_images = [next(unknowns) for _ in own_values]
        if change is not None:
            own_values = times_matrix(builder, own_values, _floats(change))
            own_images = _times_exact_matrix(own_images, change.inv())
        images += own_images
        values += own_values
        translator.argument_of.update(dict.fromkeys(map(abs, own_values), number))

    degree = max(int(p.total_degree()) for p in polynomials)
    if sum(map(len, polynomials)) * max(map(len, images)) ** degree > _MOST_EXPANDED:
        return None
    polynomials = [p.compose(*images) for p in polynomials]
    result_change = _block_coordinates(span) if span else None
    if result_change is not None:
        polynomials = _times_exact_matrix(polynomials, result_change)
    rounded = [_in_values(p, values) for p in polynomials]
    found = polynomial_values(builder, rounded, translator.argument_of)
    if result_change is not None:
        found = times_matrix(builder, found, _floats(result_change.inv()))
    return Route(builder.program(found, is_scalar=not span), "through the blocks of a subalgebra")


def _is_determinant(x: Element, output: sp.Expr) -> bool:
    determinant = x.det()
    return determinant == output or is_provably_zero(determinant - output)


def _by_division(
    operands: Sequence[Operand], outputs: Mapping[int, sp.Expr], result: Element | None
) -> Route | None:
    """Compute the formula by pivoting if it is the inverse or the determinant of an operand."""
    used = set().union(*map(variables, outputs.values()))
    # No two operands share a symbol, so at most one provides them all.
    operand = next((x for x in operands if used and used <= set(x.symbols)), None)
    if operand is None or operand.element is None:
        return None
    x = operand.element
    if x.algebra.parameters or set(operand.symbols) != x.free_symbols:
        return None
    if any(value.has(sp.Function) for value in outputs.values()):
        return None
    if result is not None and not any(map(has_denominator, outputs.values())):
        return None
    rng = random.Random(0)
    point = {symbol: sp.Integer(rng.randint(1, 99)) for symbol in operand.symbols}
    sample = x.subs(point)
    at_point = {k: value.xreplace(point) for k, value in outputs.items()}
    if not all(value.is_finite for value in at_point.values()):
        return None

    translator, _ = _start(operands)
    terms = terms_of(x)
    coefficients = translator.values([terms.get(k, sp.S.Zero) for k in range(x.algebra.dim)])
    # Each test at the point only spares a slow symbolic one, which then decides.
    with suppress(LimitError, NotInvertibleError):
        if result is None:
            is_likely = is_provably_zero(sample.det() - at_point[0])
            if is_likely and _is_determinant(x, outputs[0]):
                parts = Division(x.algebra).determinant(translator, coefficients)
                program = translator.builder.program(parts[:1], is_scalar=True)
                return Route(program, "as the blocks' determinant")
        elif result.algebra == x.algebra:
            is_likely = Element(x.algebra, at_point) * sample == 1
            if is_likely and x.inverse() == result:
                inverse = Division(x.algebra).inverse(translator, coefficients)
                how = "by an inverse with pivoting, which is nan if singular to within rounding"
                return Route(translator.builder.program([inverse[k] for k in outputs]), how)
    return None


def best_route(
    operands: Sequence[Operand], outputs: Mapping[int, sp.Expr], result: Element | None
) -> Route:
    """Choose how to compute the outputs, which are the coefficients of `result` or one scalar."""
    translator, _ = _start(operands)
    values = list(outputs.values())
    factored = with_factors_restored(values)
    direct = translator.builder.program(translator.values(factored), is_scalar=result is None)
    # Pivoting is more accurate and sees singular input, so it may cost more.
    division = _by_division(operands, outputs, result)
    if division is not None and division.program.cost < _DEARER * direct.cost + 2 * _CHEAP:
        return division
    # Where factoring has changed the formula for accuracy's sake, the blocks would undo that.
    if direct.cost > _CHEAP and factored == values:
        span = () if result is None else tuple(result.algebra.basis[k] for k in outputs)
        in_blocks = _in_blocks(operands, values, span)
        if in_blocks is not None and in_blocks.program.cost < direct.cost:
            return in_blocks
    return Route(direct, "from its coefficients")
