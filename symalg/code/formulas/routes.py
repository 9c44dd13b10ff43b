"""Ways to compute a formula. The cheapest that applies is kept."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_mpoly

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
from ..programs.expressions import Expressions
from ..programs.inverses import Division
from ..programs.polynomials import polynomial_values
from ..programs.products import WORST_CONDITION
from ..programs.program import Argument, Builder, Program, Value
from ..programs.sums import times_matrix
from .factoring import as_flint, refactored
from .operands import Operand

_CHEAP = 40  # operations, below which blocks never pay
_MOST_EXPANDED = 3_000_000  # terms that a change of variables may pass through
_DEARER = 4

Route = tuple[Program, str]


def _start(operands: Sequence[Operand]) -> tuple[Expressions, list[list[Value]]]:
    widths = [None if x.element is None else len(x.symbols) for x in operands]
    builder = Builder([Argument(f"a{n}", width) for n, width in enumerate(widths)])
    inputs = list(map(builder.inputs, range(len(operands))))
    pairs = chain.from_iterable(zip(x.symbols, values) for x, values in zip(operands, inputs))
    return Expressions(builder, dict(pairs)), inputs


def _floats(matrix: fmpq_mat) -> np.ndarray:
    return np.array([[int(c.p) / int(c.q) for c in row] for row in matrix.tolist()])


@lru_cache(maxsize=16)
def _block_coordinates(span: tuple[Element, ...]) -> fmpq_mat | None:
    """If these are a basis of a semisimple subalgebra: a row of rational block entries for each."""
    table, values = table_of(span[0].algebra), [terms_of(x) for x in span]
    if len(span) < 4 or not table.field.is_rational or definition_of(span[0].algebra).is_complex:
        return None
    if not all(value.is_Rational for terms in values for value in terms.values()):
        return None
    vectors = [table.field.read(terms.items()) for terms in values]
    space = span_of(vectors, table.field)
    products = (table.multiply(x, y) for x in vectors for y in vectors)
    if len(space.vectors) < len(span) or any(map(space.residue, chain([table.unit], products))):
        return None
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


def _in_blocks(
    operands: Sequence[Operand], outputs: Sequence[sp.Expr], span: tuple[Element, ...]
) -> Iterator[Route]:
    """The same polynomials, in the block entries of the operands that fill a subalgebra."""
    changes = [None if x.element is None else _block_coordinates(tuple(x.span)) for x in operands]
    if all(change is None for change in changes):
        return
    bases = [symbol for x in operands for symbol in x.symbols]
    polynomials = [p for value in outputs if (p := as_flint(value, bases)) is not None]
    if len(polynomials) < len(outputs):
        return
    (symbols, inputs), unknowns = _start(operands), iter(polynomials[0].context().gens())
    builder, images, values = symbols.builder, list[fmpq_mpoly](), list[Value]()
    for number, (change, own) in enumerate(zip(changes, inputs)):
        new = [next(unknowns) for _ in own]
        if change is not None:
            own = times_matrix(builder, own, _floats(change))
            new = [
                sum(y * c for y, c in zip(new, row) if c)
                for row in change.inv().transpose().tolist()
            ]
        images, values = images + new, values + own
        symbols.groups.update(dict.fromkeys(map(abs, own), number))
    degree = max(int(p.total_degree()) for p in polynomials)
    if sum(map(len, polynomials)) * max(map(len, images)) ** degree > _MOST_EXPANDED:
        return
    polynomials, back = (
        [p.compose(*images) for p in polynomials],
        _block_coordinates(span) if span else None,
    )
    if back is not None:
        columns = back.transpose().tolist()
        polynomials = [sum(p * c for p, c in zip(polynomials, column) if c) for column in columns]

    def term(exponents: Sequence[int], c: fmpq) -> tuple[tuple[tuple[Value, int], ...], float]:
        pairs = [(value, int(n)) for value, n in zip(values, exponents) if n]
        sign = math.prod((-1 if value < 0 else 1) ** n for value, n in pairs)
        return tuple(sorted((abs(value), n) for value, n in pairs)), sign * int(c.p) / int(c.q)

    given = [dict(term(*pair) for pair in p.terms()) for p in polynomials]
    found = polynomial_values(builder, given, symbols.groups)
    found = found if back is None else times_matrix(builder, found, _floats(back.inv()))
    yield builder.program(found, not span), "through the blocks of a subalgebra"


def _by_division(
    operands: Sequence[Operand], outputs: Mapping[int, sp.Expr], result: Element | None
) -> Iterator[Route]:
    """If the formula is the inverse or the determinant of an operand. A random point only hints."""
    used = set().union(*map(variables, outputs.values()))
    for operand in operands:
        x, rng = operand.element, random.Random(0)
        if x is None or x.algebra.parameters or not used or set(operand.symbols) != x.free_symbols:
            continue
        if not used <= x.free_symbols or any(v.has(sp.Function) for v in outputs.values()):
            continue
        if result is not None and not any(map(has_denominator, outputs.values())):
            continue
        point = {symbol: sp.Integer(rng.randint(1, 99)) for symbol in operand.symbols}
        sample, values = x.subs(point), {k: v.xreplace(point) for k, v in outputs.items()}
        if not all(value.is_finite for value in values.values()):
            continue
        (symbols, _), terms = _start(operands), terms_of(x)
        coefficients = symbols.values([terms.get(k, sp.S.Zero) for k in range(x.algebra.dim)])
        with suppress(LimitError, NotInvertibleError):
            if result is None and is_provably_zero(sample.det() - values[0]):
                if (own := x.det()) == outputs[0] or is_provably_zero(own - outputs[0]):
                    found = Division(x.algebra).determinant(symbols, coefficients)
                    yield symbols.builder.program(found[:1], True), "as the blocks' determinant"
            elif result is not None and result.algebra == x.algebra:
                is_likely = Element(x.algebra, values) * sample == 1
                if is_likely and x.inverse() == result:
                    found = Division(x.algebra).inverse(symbols, coefficients)
                    how = "by an inverse with pivoting, which is nan if singular to within rounding"
                    yield symbols.builder.program([found[k] for k in outputs]), how


def cheapest_route(
    operands: Sequence[Operand], outputs: Mapping[int, sp.Expr], result: Element | None
) -> Route:
    symbols, _ = _start(operands)
    values = list(outputs.values())
    factored = refactored(values)
    direct = symbols.builder.program(symbols.values(factored), result is None)
    routes = [(direct, "from its coefficients")]
    # Pivoting is more accurate and sees singular input, so it may cost more.
    for route in _by_division(operands, outputs, result):
        if route[0].cost < _DEARER * direct.cost + 2 * _CHEAP:
            return route
    if direct.cost > _CHEAP and factored == values:
        span = () if result is None else tuple(result.algebra.basis[k] for k in outputs)
        routes += _in_blocks(operands, values, span)
    return min(routes, key=lambda route: route[0].cost)
