"""This module finds the Jacobson radical of an algebra, and the quotient by it."""

from __future__ import annotations

from functools import lru_cache

from ..base.errors import NotSemisimpleError
from ..base.messages import listing, shortened
from ..core.action_table import spin
from ..core.algebra import Algebra, require_algebra
from ..core.definition import Definition, definition_of, table_of
from ..core.element import Element, from_vector
from ..core.grades import made_from
from ..exact.fields.interface import Field
from ..exact.matrices.sparse import Vector, kernel, span_of
from ..families.complex_scalars import with_complex_scalars
from .function_tables import quickest_table, specialisations


def radical_vectors(algebra: Algebra) -> list[Vector]:
    """Return a basis of the radical as vectors. The list is cached, so do not change it."""
    # Equal algebras may hold their numbers in different fields.
    return _radical_vectors(definition_of(algebra), table_of(algebra).field)


@lru_cache(maxsize=64)
def _radical_vectors(algebra: Definition, field: Field) -> list[Vector]:
    """Return the kernel of the trace form, which in characteristic 0 is the radical."""
    if not field.parameters:
        return kernel(algebra.table.trace_form, algebra.dim, field)
    # A determinant that is not zero at one point is not the zero function.
    _, special = next(specialisations(algebra.table))
    if not kernel(special.trace_form, algebra.dim, special.field):
        return []
    table = quickest_table(algebra.table)
    basis = kernel(table.trace_form, algebra.dim, table.field)
    if table.field is field:
        return basis
    return [field.read((k, table.field.to_sympy(c)) for k, c in v.items()) for v in basis]


class _GenericBasis(tuple[Element, ...]):
    """This tuple says, when shown, that special values of the parameters may differ."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"{tuple(self)!r} (for generic parameters; see discriminant(A) for special values)"


def radical(A: Algebra) -> tuple[Element, ...]:
    """Return a basis of the Jacobson radical, which is empty when `A` is semisimple.

    With parameters, it is that for generic values, and says so when it is shown. If it is empty,
    the zeros of `discriminant` are the values at which it is not.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.radical(sa.clifford(1, 0, 1))
    (e2, e1*e2)
    """
    basis = tuple(from_vector(A, v) for v in radical_vectors(require_algebra(A, "radical")))
    return _GenericBasis(basis) if A.parameters else basis


def require_semisimple(algebra: Algebra) -> None:
    """Raise NotSemisimpleError, with a basis of the radical, unless the radical is zero."""
    if basis := radical(algebra):
        shown = listing([shortened(repr(x), 40) for x in basis[:5]], 4).partition(" (")[0]
        raise NotSemisimpleError(
            f"{algebra} is not semisimple, so it is no sum of matrix algebras: its radical has "
            f"dimension {len(basis)} and basis {shown}. Use semisimple_quotient(A).",
            radical=tuple(basis),
        )


def semisimple_quotient(A: Algebra) -> Algebra:
    """Return `A` modulo its radical. Its generators are the images of A's, in order.

    Parameters
    ----------
    A : Algebra

    See Also
    --------
    quotient_map : The map onto it.

    Examples
    --------
    >>> sa.semisimple_quotient(sa.clifford(1, 0, 1)).generators
    (e1, 0)
    """
    table = table_of(require_algebra(A, "semisimple_quotient"))
    if not radical_vectors(A):
        return A
    ideal = span_of(radical_vectors(A), table.field)
    quotient, _ = spin(
        table.field,
        ideal.residue(table.unit),
        lambda g, vector: ideal.residue(table.apply(g, vector)),
        table.generator_count,
    )
    whole = definition_of(A)
    declared = None
    if whole.declared is not None:
        declared = [quotient.evaluate(table.polynomial(v)) for v in whole.declared]
    definition = Definition(
        quotient,
        whole.generator_names,
        f"({A})/rad" if set(str(A)) & set("⊗⊕") else f"{A}/rad",
        declared=declared,
        assumptions=A.assumptions,
    )
    if whole.is_complex:
        definition = with_complex_scalars(definition)
    return Algebra(made_from(definition, whole))
