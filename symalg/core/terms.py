"""This module does the arithmetic of elements on their terms.

Terms are the non-zero SymPy coefficients, by basis index. With complex scalars, indices 2k and 2k +
1 hold a real and an imaginary part, so k ^ 1 is the partner of k.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

from ..exact.atoms import atoms_of
from ..exact.conjugates import visibly_real
from ..exact.fields.construction import field_of
from ..exact.matrices.sparse import Vector
from ..exact.symbols import renaming
from ..scalars.reading import real_parts_of, require_real_somewhere, to_real_scalar, to_scalar
from ..scalars.tidying import tidy
from ..scalars.zero import all_zero, exact_difference, rational_constant
from .action_table import ActionTable
from .definition import Definition
from .large_products import large_product

Terms = dict[int, sp.Expr]


def _in_shared_symbols(algebra: Definition, *vectors: Terms) -> Sequence[Terms]:
    """Give the terms one symbol for each name, and check that all can be real at once."""
    atoms = atoms_of(*(value for terms in vectors for value in terms.values()))
    atoms = {atom for atom in atoms if not atom.is_number}
    if not atoms:
        return vectors
    if changes := renaming(atoms, algebra.parameters):
        vectors = tuple({k: v.xreplace(changes) for k, v in terms.items()} for terms in vectors)
    require_real_somewhere(atom.xreplace(changes) for atom in atoms)
    return vectors


def tidy_terms(algebra: Definition, terms: Terms) -> Terms:
    """Bring each coefficient to its usual form, and drop the zeros."""
    (terms,) = _in_shared_symbols(algebra, terms)
    tidied = ((k, visibly_real(tidy(value))) for k, value in terms.items())
    return {k: value for k, value in tidied if not (value.is_Number and value.is_zero)}


def combine(algebra: Definition, parts: Iterable[tuple[sp.Expr, Vector]]) -> Terms:
    """Return Σ scale · vector, for SymPy scales and vectors over the algebra's field."""
    sums = defaultdict(list)
    for scale, vector in parts:
        for k, value in vector.items():
            sums[k].append(scale * algebra.field.to_sympy(value))
    return tidy_terms(algebra, {k: sp.Add(*summands) for k, summands in sums.items()})


def complex_terms(algebra: Definition, terms: Terms) -> Terms:
    """Join the coefficients of each pair b, i·b into a complex one, indexed by the pair."""
    assert algebra.is_complex
    pairs = sorted({k // 2 for k in terms})
    zero = sp.S.Zero
    values = {k: terms.get(2 * k, zero) + sp.I * terms.get(2 * k + 1, zero) for k in pairs}
    return {k: value.expand() if value.has(sp.Order) else value for k, value in values.items()}


def read_scalar(algebra: Definition, value: object) -> sp.Expr:
    """Read a user's scalar, which must be real unless the algebra's scalars are complex."""
    return to_scalar(value) if algebra.is_complex else to_real_scalar(value)


def with_real_coefficients(algebra: Definition, terms: Terms) -> Terms:
    """Split complex coefficients between b and i·b, if the algebra's scalars are complex."""
    if not algebra.is_complex:
        return terms
    real: Terms = {}
    for k, value in terms.items():
        a, b = real_parts_of(value)
        for index, part in ((k, a), (k ^ 1, -b if k % 2 else b)):
            if part != 0:
                real[index] = real.get(index, 0) + part
    return real


def scale_terms(algebra: Definition, scale: sp.Expr, terms: Terms) -> Terms:
    real, imaginary = real_parts_of(scale) if algebra.is_complex else (scale, 0)
    scaled = {k: real * value for k, value in terms.items()}
    if imaginary != 0:
        for k, value in terms.items():
            scaled[k ^ 1] = scaled.get(k ^ 1, 0) + imaginary * (-value if k % 2 else value)
    return tidy_terms(algebra, scaled)


def add_terms(algebra: Definition, left: Terms, right: Terms) -> Terms:
    left, right = _in_shared_symbols(algebra, left, right)
    shared = {k: left[k] + value for k, value in right.items() if k in left}
    apart = {k: value for k, value in (left | right).items() if k not in shared}
    return apart | tidy_terms(algebra, shared)


def multiply_terms(algebra: Definition, left: Terms, right: Terms) -> Terms:
    """Multiply in the table's field if possible, else in FLINT if long, else in SymPy."""
    table, field = algebra.table, algebra.field
    if all(map(field.contains, [*left.values(), *right.values()])):
        return field.write(table.multiply(field.read(left.items()), field.read(right.items())))
    if not any(value.has(sp.Order) for value in [*left.values(), *right.values()]):
        product = large_product(algebra, *_in_shared_symbols(algebra, left, right))
        if product is not None:
            return product
    return combine(algebra, _termwise_products(table, left, right))


def _termwise_products(
    table: ActionTable, left: Terms, right: Terms
) -> Iterator[tuple[sp.Expr, Vector]]:
    """Yield, for each pair of terms, the products of their coefficients and basis elements."""
    for j, b in right.items():
        times_right = table.right_multiplier(table.basis_vector(j))
        for i, a in left.items():
            yield a * b, times_right(table.basis_vector(i))


def terms_are_equal(left: Terms, right: Terms) -> bool:
    zero = sp.S.Zero
    differences = (exact_difference(left.get(k, zero), right.get(k, zero)) for k in left | right)
    return left == right or all_zero(differences)


def terms_hash(algebra: Definition, terms: Terms) -> int:
    """Return a hash that agrees with equality, also between c times 1 and the number c.

    Irrational coefficients have many spellings, so only the rational ones take part.
    """
    found = ((k, rational_constant(value)) for k, value in terms.items())
    rationals = {k: value for k, value in found if value}
    unit = algebra.field.write(algebra.table.unit)
    if algebra.is_complex and not any(k % 2 for k in [*rationals, *unit]):
        # As in the algebra that was complexified, whose elements are equal to these.
        rationals, unit = ({k // 2: value for k, value in v.items()} for v in (rationals, unit))
    scale = rationals.get(min(unit), sp.S.Zero) / unit[min(unit)]
    if not rationals or rationals == {k: scale * value for k, value in unit.items()}:
        return hash(scale)
    return hash(frozenset(rationals.items()))


def in_one_field(algebra: Definition, terms: Terms) -> tuple[ActionTable, Vector]:
    """Return the table over a field that holds the coefficients, and the vector over that field."""
    field = field_of(terms.values(), algebra.field, opaque=True)
    return algebra.table.over(field), field.read(terms.items())
