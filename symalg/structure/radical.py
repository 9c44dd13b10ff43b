"""The centre, the radical, the semisimple quotient and minimal polynomials."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache
from itertools import chain, count

import sympy as sp

from ..base.errors import InputError, InputTypeError, NotSemisimpleError
from ..core.action_table import Table, spin
from ..core.algebra import Algebra, require_algebra
from ..core.element import Element
from ..core.involution import minimal_polynomial as power_dependency
from ..exact.atoms import is_variable
from ..exact.fields import Field
from ..exact.sparse import Span, Vector, apply_matrix, difference, kernel
from ..exact.symbols import identity
from ..scalars.reading import to_exact_real
from ..text.printing import brief, listing, shortened
from ..text.tokens import is_name


def center_vectors(table: Table) -> list[Vector]:
    basis = [table.basis_vector(k) for k in range(table.dim)]
    for g in table.essential_generators:
        times_generator = table.right_multiplier(table.generator(g))
        commutators = [difference(table.apply(g, x), times_generator(x)) for x in basis]
        basis = [apply_matrix(basis, v) for v in kernel(commutators, table.dim, table.field)]
    return basis


def radical_vectors(algebra: Algebra) -> list[Vector]:
    # Equal algebras may hold their numbers in different fields.
    return _radical_vectors(algebra, algebra._table.field)


@lru_cache(maxsize=64)
def _radical_vectors(algebra: Algebra, field: Field) -> list[Vector]:
    """In characteristic 0 the radical is the kernel of the trace form."""
    return kernel(algebra._table.trace_form, algebra.dim, field)


def center(A: Algebra) -> tuple[Element, ...]:
    """A basis of the centre. With parameters, it is that for generic values.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.center(sa.clifford(3))
    (1, e1*e2*e3)
    """
    return tuple(map(require_algebra(A, "center")._element, center_vectors(A._table)))


def radical(A: Algebra) -> tuple[Element, ...]:
    """A basis of the Jacobson radical, which is empty when `A` is semisimple.

    With parameters, it is that for generic values.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.radical(sa.clifford(1, 0, 1))
    (e2, e1*e2)
    """
    return tuple(map(require_algebra(A, "radical")._element, radical_vectors(A)))


def require_semisimple(algebra: Algebra) -> None:
    if basis := radical(algebra):
        shown = listing([shortened(repr(x), 40) for x in basis[:5]], 4).partition(" (")[0]
        raise NotSemisimpleError(
            f"{algebra} is not semisimple, so it is no sum of matrix algebras: its radical has "
            f"dimension {len(basis)} and basis {shown}. Use semisimple_quotient(A).",
            radical=basis,
        )


def semisimple_quotient(A: Algebra) -> Algebra:
    """`A` modulo its radical. Its generators are the images of A's, in order.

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
    table = require_algebra(A, "semisimple_quotient")._table
    if not radical_vectors(A):
        return A
    ideal = Span(table.field)
    for vector in radical_vectors(A):
        ideal.add(vector)
    quotient, _ = spin(
        table.field,
        ideal.residue(table.unit),
        lambda g, vector: ideal.residue(table.apply(g, vector)),
        table.generator_count,
    )
    return Algebra(
        quotient,
        A.generator_names,
        f"({A})/rad" if set(str(A)) & set("⊗⊕") else f"{A}/rad",
        involution=A._declared and [quotient.evaluate(table.polynomial(v)) for v in A._declared],
        assumptions=A.assumptions,
    )


def _free_variable(given: sp.Symbol | str | None, taken: Collection[object]) -> sp.Symbol:
    if given is None:
        names = chain(["t", "lambda"], (f"lambda{n}" for n in count(1)))
        return sp.Symbol(next(name for name in names if name not in taken))
    variable = sp.Symbol(given) if isinstance(given, str) and is_name(given) else given
    if not isinstance(variable, sp.Symbol) or not variable.is_commutative:
        raise InputTypeError(
            f"The variable must be a commutative symbol or a name, not {brief(given)}."
        )
    if identity(variable) in taken:
        raise InputError(f"The element holds the symbol {variable}; pass another variable.")
    return variable


def minimal_polynomial(x: Element, variable: sp.Symbol | str | None = None) -> sp.Poly:
    """The monic real polynomial of least degree that sends `x` to zero.

    With symbols in `x`, it is that for generic values.

    Parameters
    ----------
    x : Element
    variable : Symbol or str, optional
        By default ``t``, or ``lambda`` if `x` holds a t.

    Examples
    --------
    >>> sa.minimal_polynomial(sa.quaternions()("1 + i + j")).as_expr()
    t**2 - 2*t + 3
    """
    if not isinstance(x, Element):
        raise InputTypeError(f"minimal_polynomial needs an element of an algebra, not {x!r}.")
    exact = Element(x.algebra, {k: to_exact_real(value) for k, value in x._terms.items()})
    table, (vector,) = x.algebra._table_for(exact)
    for parameter in table.field.parameters:
        if not is_variable(parameter):
            raise InputError(
                f"Put a symbol or an exact algebraic number in place of {brief(parameter)}."
            )
    variable = _free_variable(variable, set(map(identity, table.field.parameters)))
    coefficients, _ = power_dependency(table, vector)
    return sp.Poly([table.field.to_sympy(c) for c in reversed(coefficients)], variable)
