"""This module makes Clifford algebras, from a signature or from a metric."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement

import sympy as sp
from flint import fmpq

from ..base.arguments import integer
from ..base.errors import InputError, InputTypeError
from ..base.limits import check_limit
from ..core.action_table import FormulaTable, StoredTable
from ..core.algebra import Algebra
from ..core.definition import Definition
from ..core.involution import transpose_involution
from ..core.words import Polynomial, Relation
from ..exact.fields.construction import field_of
from ..exact.fields.interface import Field, Scalar
from ..exact.fields.rationals import RATIONALS
from ..exact.matrices.sparse import Vector, add_scaled, apply_matrix, dot, invert, scaled
from ..exact.writing.text import scalar_text
from ..scalars.reading import to_exact_real
from ..scalars.rounded import warns_of_rounding
from ..scalars.tidying import nonzero_conditions
from .generating_matrices import MatrixLike, read_square_matrix


def _blades(count: int) -> list[tuple[int, ...]]:
    """Return each blade as its generators' numbers, by grade and then lexicographically."""
    check_limit("max_dim", 2 ** min(count, 200), f"The dimension 2^{count}")
    return [blade for r in range(count + 1) for blade in combinations(range(count), r)]


class BladeTable(FormulaTable):
    """This is the table of Cl(p,q,r). It multiplies blades as bit masks of their generators."""

    def __init__(self, p: int, q: int, r: int) -> None:
        self.signature = p, q, r
        self.field, self.unit = RATIONALS, {0: fmpq(1)}
        self.generator_count = p + q + r
        self._blades = _blades(self.generator_count)
        self.dim = len(self._blades)
        self._masks = [sum(1 << g for g in blade) for blade in self._blades]
        self._index = {mask: k for k, mask in enumerate(self._masks)}
        self._negative, self._null = ((1 << q) - 1) << p, ((1 << r) - 1) << (p + q)

    @property
    def key(self) -> tuple[str, tuple[int, ...]]:
        return "clifford", self.signature

    def product(self, left: int, right: int) -> Vector:
        a, b = self._masks[left], self._masks[right]
        if a & b & self._null:
            return {}
        flips = (a & b & self._negative).bit_count()
        flips += sum((b & ((1 << g) - 1)).bit_count() for g in self._blades[left])
        return {self._index[a ^ b]: fmpq(-1 if flips & 1 else 1)}

    def act(self, generator: int, index: int) -> Vector:
        return self.product(generator + 1, index)

    def spelling(self, index: int) -> Polynomial:
        return {"".join(map(chr, self._blades[index])): fmpq(1)}


def _relations(names: Sequence[str], metric: list[Vector], field: Field) -> list[Relation]:
    """Return the relations x*y + y*x = 2 (x·y) for all pairs of generators."""
    relations = []
    for a, b in combinations_with_replacement(range(len(names)), 2):
        polynomial = dict.fromkeys([chr(a) + chr(b), chr(b) + chr(a)], field.one)
        value = metric[a][b] * len(polynomial) if b in metric[a] else field.zero
        x, y, shown = names[a], names[b], scalar_text(field.to_sympy(value))
        if a == b:
            text = f"{x}^2 = {shown}"
        else:
            text = f"{x}*{y} + {y}*{x} = {shown}" if value else f"{x}*{y} = -{y}*{x}"
        if value:
            polynomial[""] = -value
        relations.append(Relation(text, polynomial))
    return relations


@warns_of_rounding
def clifford(
    p: int | None = None, q: int = 0, r: int = 0, *, metric: MatrixLike | None = None
) -> Algebra:
    """Return the Clifford algebra Cl(p,q,r), on blades ordered by grade and then lexicographically.

    Parameters
    ----------
    p, q, r : int
        How many of the generators ``e1 … en`` square to +1, then to −1, then to 0.
    metric : matrix, optional
        In place of those: the symmetric matrix of the generators' inner products, exact or
        symbolic. The basis is then the wedge products ``e1∧e2``, as in `from_galgebra`.

    Examples
    --------
    >>> sa.clifford(1, 1).basis
    (1, e1, e2, e1*e2)
    """
    if (p is None) == (metric is None) or (p is None and (q or r)):
        raise InputTypeError("Give either a signature, as in clifford(1, 3), or metric=.")
    if metric is not None:
        rows = read_square_matrix(metric, "The metric").tolist()
        definition = clifford_from_metric([f"e{g + 1}" for g in range(len(rows))], rows)
        definition.require_free_names()
        return Algebra(definition)
    p, q, r = integer(p, "p"), integer(q, "q"), integer(r, "r")
    table = BladeTable(p, q, r)
    names = [f"e{g + 1}" for g in range(p + q + r)]
    squares = [{g: fmpq(square)} for g, square in enumerate([1] * p + [-1] * q + [0] * r)]
    label = f"Cl({p},{q},{r})" if r else f"Cl({p},{q})"
    return Algebra(Definition(table, names, label, relations=_relations(names, squares, RATIONALS)))


def clifford_from_metric(names: Sequence[str], matrix: Sequence[Sequence[sp.Expr]]) -> Definition:
    """Return the Clifford algebra of any symmetric metric, on a basis of wedge products."""
    blades = _blades(len(names))
    matrix = [list(map(to_exact_real, row)) for row in matrix]
    field = field_of(value for row in matrix for value in row)
    metric = [field.read(enumerate(row)) for row in matrix]
    for a, b in combinations(range(len(names)), 2):
        if metric[a].get(b) != metric[b].get(a):
            raise InputError(
                f"The metric is not symmetric: {names[a]}·{names[b]} = {matrix[a][b]} but "
                f"{names[b]}·{names[a]} = {matrix[b][a]}. Make the two equal."
            )
    index = {blade: k for k, blade in enumerate(blades)}

    def contraction(g: int, blade: tuple[int, ...]) -> Vector:
        return {
            index[blade[:n] + blade[n + 1 :]]: metric[g][h] * (-1) ** n
            for n, h in enumerate(blade)
            if h in metric[g]
        }

    def wedge(g: int, blade: tuple[int, ...]) -> Vector:
        sign = field.one * (-1) ** sum(h < g for h in blade)
        return {} if g in blade else {index[tuple(sorted((g, *blade)))]: sign}

    # A vector times a blade is their wedge plus their contraction, so g∧B = g*B − g⌋B.
    spellings: list[Polynomial] = [{"": field.one}]
    for first, *rest in blades[1:]:
        spelling = {chr(first) + word: c for word, c in spellings[index[tuple(rest)]].items()}
        add_scaled(spelling, -field.one, apply_matrix(spellings, contraction(first, tuple(rest))))
        spellings.append(spelling)
    actions = [[wedge(g, b) | contraction(g, b) for b in blades] for g in range(len(names))]
    table = StoredTable(field, actions, spellings, {0: field.one})
    involution = None
    if not field.parameters and transpose_involution(table) is None:
        involution = [{g + 1: c for g, c in v.items()} for v in _sign_flip(metric, field)]
    denominators = []
    if field.parameters:
        denominators = [sp.denom(sp.together(value)) for row in matrix for value in row]
    return Definition(
        table,
        names,
        f"Cl({', '.join(names)})",
        assumptions=nonzero_conditions(denominators, field.parameters),
        basis_names=[(("∧".join(names[g] for g in b), 1),) if b else () for b in blades],
        relations=_relations(names, metric, field),
        declared=involution,
        metric=matrix,
    )


def _sign_flip(metric: list[Vector], field: Field) -> list[Vector]:
    """Return the reflection that negates the negative vectors of an orthogonal frame."""

    def inner(u: Vector, v: Vector) -> Scalar:
        return dot(u, apply_matrix(metric, v), field)

    frame = [{g: field.one} for g in range(len(metric))]
    for n, vector in enumerate(frame):
        partner = next((v for v in frame[n + 1 :] if inner(vector, v)), None)
        if partner is None:  # already orthogonal to all later vectors
            continue
        while not inner(vector, vector):  # Gram–Schmidt cannot divide by a null vector's square
            add_scaled(vector, field.one, partner)
        for later in frame[n + 1 :]:
            add_scaled(later, -inner(vector, later) / inner(vector, vector), vector)
    flipped = [scaled(-field.one, v) if field.sign(inner(v, v)) < 0 else v for v in frame]
    return [apply_matrix(flipped, column) for column in invert(frame, field)]
