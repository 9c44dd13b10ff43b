"""Splits the smaller of the algebra that the matrices generate and their commutant."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...base.errors import LimitError, NotSemisimpleError
from ...base.limits import limit, limit_advice
from ...blocks.copies import Copies, Part, actions
from ...blocks.representation import Representation
from ...core.definition import table_of
from ...exact.matrices.elimination import normalised, of_moderate_size
from ...exact.matrices.over_fields import FieldMatrix
from ...exact.polynomials import ONE
from .acting import ActingAlgebra, commutant_algebra, generated_algebra
from .commuting import intertwining_basis
from .complements import NoComplement, look_for_submodule, radical_image
from .complex_parts import complex_families
from .real_parts import Family, real_families

_QUICK_COMMUTANT = 64  # rows


def _algebras(real: Representation, is_complex: bool) -> Iterator[tuple[ActingAlgebra, bool]]:
    """Each with whether it is the commutant, which can hide that a subspace has no complement."""
    most = limit("max_split_dim")
    # The product of the two dimensions is at least size², so such an algebra is the smaller.
    acting = generated_algebra(real, min(real.size, most))
    if acting and (table_of(acting.algebra).field.is_rational or real.size > _QUICK_COMMUTANT):
        yield acting, False
        return
    basis, reason = [], "The dimensions of the algebra that the matrices generate and its commutant"
    try:
        basis = intertwining_basis(real, real, real.ground.field)
    except LimitError as error:
        if (acting := acting or generated_algebra(real, most)) is None:
            raise LimitError(
                f"The matrices generate an algebra of dimension above max_split_dim. {error}",
                limit=error.limit,
            ) from None
    if not acting and len(basis) > real.size:
        acting = generated_algebra(real, min(len(basis), most))
    if acting and 0 < len(basis) <= most:
        # The search works over ℚ, where an irrational table has more and longer numbers.
        table = table_of(acting.algebra)
        is_rational = all(value.degree() < 1 for cells in basis for value in cells.values())
        if is_rational and len(basis) < table.dim * table.field.degree**2:
            acting = None
    if not acting and len(basis) <= most:
        yield (commutant := commutant_algebra(real, basis)), True
        look_for_submodule(real, commutant.operators, is_complex)
        acting = generated_algebra(real, most)
        reason = "The matrices are not completely reducible, and the dimension of their algebra"
    if not acting:
        raise LimitError(
            f"{reason} exceed{'s' * (len(basis) <= most)} {limit_advice('max_split_dim')}",
            limit="max_split_dim",
        )
    yield acting, False


def weighed(family: Family, is_orthogonal: bool) -> Copies:
    field, units = family.number_field, family.units
    copies = list(map(normalised if is_orthogonal else of_moderate_size, family.copies))
    vectors, rows = FieldMatrix.side_by_side(copies), copies[0].width // units
    copy_weights, row_weights = [ONE] * len(copies), [ONE] * rows
    if is_orthogonal:
        lengths = vectors.conjugate().entrywise(vectors).column_sums()
        copy_weights = [lengths.entry(0, j * rows * units) for j in range(len(copies))]
        scale = field.inverse(copy_weights[0])
        row_weights = [field.multiply(lengths.entry(0, r * units), scale) for r in range(rows)]
    weights = tuple(copy_weights), tuple(row_weights)
    return Copies(family.field, field, vectors, *weights, family.squares, is_orthogonal)


def _in_order(given: Representation, parts: list[Part]) -> list[Part]:
    """By field and size, and then by falling traces, which puts a trivial block first."""
    kinds = [("RCH".index(part.copies.field), part.copies.block.size) for part in parts]
    tied = {part.copies for part, kind in zip(parts, kinds) if kinds.count(kind) > 1}
    traces = {copies: list(map(copies.trace, actions(given, copies))) for copies in tied}

    def key(part: Part) -> list[float]:
        embedding = part.embedding
        values = [complex(embedding.enclose(trace).mid()) for trace in traces.get(part.copies, ())]
        return [-float(f"{x:.10g}") * (abs(x) > 1e-14) for z in values for x in (z.real, z.imag)]

    order = sorted(range(len(parts)), key=lambda k: (kinds[k], key(parts[k])))
    return [parts[k] for k in order]


def find_parts(given: Representation, is_proved: Callable[[list[Part]], bool]) -> list[Part]:
    """Raises `NoComplement` if the matrices are not completely reducible."""
    real = given.realified() if given.is_complex else given
    for acting, is_commutant in _algebras(real, given.is_complex):
        is_orthogonal = acting.is_star_closed
        try:
            families = real_families(acting, real.size, real.field, is_commutant)
        except NotSemisimpleError:
            if is_commutant:
                continue
            raise NoComplement(radical_image(acting, real)) from None
        if given.is_complex:
            families = [f for family in families for f in complex_families(family, is_orthogonal)]
        parts = [
            Part(copies, root)
            for family in families
            for copies in [weighed(family, is_orthogonal)]
            for root in family.roots
        ]
        if is_proved(parts := _in_order(given, parts)):
            return parts
    raise AssertionError("The decomposition that was found failed its proof.")
