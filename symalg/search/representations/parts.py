"""Finds the irreducible parts of a user's matrices, in order and with their proof passed.

It splits the smaller of two algebras: the one that the matrices generate, or their commutant. The
matrix units of either give the bases of the parts. Complex matrices are first read as real ones of
twice the size.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...base.errors import LimitError, NotSemisimpleError
from ...base.limits import limit, limit_advice
from ...blocks.copies import Copies, Part, actions
from ...blocks.representation import Representation
from ...core.definition import table_of
from ...exact.matrices.elimination import normalised, of_moderate_size
from ...exact.matrices.over_fields import Cells, FieldMatrix
from ...exact.polynomials import ONE
from .acting import ActingAlgebra, commutant_algebra, generated_algebra
from .commuting import intertwining_basis
from .complements import NoComplement, look_for_submodule, radical_image
from .complex_parts import complex_families
from .real_parts import CopyFamily, real_families

_QUICK_COMMUTANT = 64  # with at most this many rows, it is cheap to look at the commutant too


def _algebras(real: Representation, is_complex: bool) -> Iterator[tuple[ActingAlgebra, bool]]:
    """Yield the algebras to split in turn, each with whether it is the commutant.

    The commutant can hide that a subspace has no complement. If the caller comes back after it, the
    generated algebra follows.
    """
    most = limit("max_split_dim")
    # The product of the two dimensions is at least size², so such an algebra is the smaller.
    acting = generated_algebra(real, min(real.size, most))
    if acting and (table_of(acting.algebra).field.is_rational or real.size > _QUICK_COMMUTANT):
        yield acting, False
        return
    basis = []
    try:
        basis = intertwining_basis(real, real, real.ground.field)
    except LimitError as error:
        if acting is None:
            acting = generated_algebra(real, most)
        if acting is None:
            raise LimitError(
                f"The matrices generate an algebra of dimension above max_split_dim. {error}",
                limit=error.limit,
            ) from None
    if acting is None and len(basis) > real.size:
        acting = generated_algebra(real, min(len(basis), most))
    if acting is not None:
        prefers_commutant = 0 < len(basis) <= most and _is_commutant_quicker(basis, acting)
        if not prefers_commutant:
            yield acting, False
            return
    if len(basis) > most:
        raise _too_large(
            "The dimensions of the algebra that the matrices generate and its commutant exceed"
        )
    commutant = commutant_algebra(real, basis)
    yield commutant, True
    look_for_submodule(real, commutant.operators, is_complex)
    acting = generated_algebra(real, most)
    if acting is None:
        raise _too_large(
            "The matrices are not completely reducible, and the dimension of their algebra exceeds"
        )
    yield acting, False


def _is_commutant_quicker(basis: list[Cells], generated: ActingAlgebra) -> bool:
    """Say whether the commutant with this basis is quicker to split than the generated algebra."""
    # The search works over ℚ, where an irrational table has more and longer numbers.
    table = table_of(generated.algebra)
    is_rational = all(value.degree() < 1 for cells in basis for value in cells.values())
    return is_rational and len(basis) < table.dim * table.field.degree**2


def _too_large(reason: str) -> LimitError:
    return LimitError(f"{reason} {limit_advice('max_split_dim')}", limit="max_split_dim")


def with_weights(family: CopyFamily, is_orthogonal: bool) -> Copies:
    """Scale a family's copies. If they are orthogonal, their squared lengths become weights."""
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
    """Sort by field and size, and then by falling traces, which puts a trivial block first."""
    kinds = [("RCH".index(part.copies.field), part.copies.block.size) for part in parts]
    tied = {part.copies for part, kind in zip(parts, kinds) if kinds.count(kind) > 1}
    traces = {copies: list(map(copies.trace, actions(given, copies))) for copies in tied}

    def key(part: Part) -> list[float]:
        embedding = part.embedding
        values = [complex(embedding.enclose(trace).mid()) for trace in traces.get(part.copies, ())]
        return [-_without_noise(x) for z in values for x in (z.real, z.imag)]

    order = sorted(range(len(parts)), key=lambda k: (kinds[k], key(parts[k])))
    return [parts[k] for k in order]


def _without_noise(value: float) -> float:
    """Round a float so that equal traces compare as equal."""
    return float(f"{value:.10g}") if abs(value) > 1e-14 else 0.0


def find_parts(given: Representation, is_proved: Callable[[list[Part]], bool]) -> list[Part]:
    """Return the parts, once `is_proved` has accepted them.

    Raise `NoComplement` if the matrices are not completely reducible.
    """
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
        parts = []
        for family in families:
            copies = with_weights(family, is_orthogonal)
            parts += [Part(copies, root) for root in family.roots]
        parts = _in_order(given, parts)
        if is_proved(parts):
            return parts
    raise AssertionError("The decomposition that was found failed its proof.")
