"""Subalgebras and quotients, each with its map."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError, InputTypeError
from ..base.messages import listing, shortened
from ..core.action_table import ActionTable
from ..core.algebra import Algebra, ElementLike, require_algebra
from ..core.definition import Definition, definition_of, table_of
from ..core.element import Element, all_generators, terms_of
from ..core.grades import grades, made_from
from ..exact.fields.construction import field_of
from ..exact.matrices.sparse import Vector
from ..families.complex_scalars import with_complex_scalars
from ..proof.generator_images import GeneratorImages
from ..scalars.reading import to_exact_real
from ..scalars.rounded import warns_of_rounding
from ..scalars.tidying import nonzero_conditions
from ..structure.center import commutator_columns, commuting_vectors
from ..structure.complement import lifted_basis
from ..structure.inherited_names import inherited_names, monomial_of
from ..structure.radical import radical_vectors, semisimple_quotient
from ..structure.subspaces import (
    denominators,
    echelon_basis,
    few_generators,
    generated,
    ideal_of,
    quotient_table,
    rank_conditions,
    restricted_table,
)
from ..text.printing import Monomial
from .homomorphism import Homomorphism, Inclusion
from .image_space import InclusionImage
from .inherited_involutions import stars_of, with_stars_of


def _listed(elements: Iterable[ElementLike] | Element, purpose: str) -> list[ElementLike]:
    """List a user's elements, of which a single one need not be in a list."""
    is_single = isinstance(elements, Element | str)
    given = as_list([elements] if is_single else elements, f"The elements for {purpose}")
    if not given:
        raise InputError(f"{purpose} needs at least one element, and the list is empty.")
    return given


def _read(A: Algebra, given: Sequence[ElementLike]) -> tuple[ActionTable, list[Vector]]:
    """Return the table of `A` over a field that holds the elements, and their vectors."""
    exact = [{k: to_exact_real(c) for k, c in terms_of(A(x)).items()} for x in given]
    field = field_of([value for x in exact for value in x.values()], table_of(A).field)
    clashes = definition_of(A).element_names.intersection(map(str, field.parameters))
    if clashes:
        raise InputError(f"The symbol {min(clashes)} has the name of an element of {A}; rename it.")
    return table_of(A).over(field), [field.read(x.items()) for x in exact]


def _elements(A: Algebra, table: ActionTable, vectors: Iterable[Vector]) -> list[Element]:
    return [Element(A, table.field.write(vector)) for vector in vectors]


def _shown(A: Algebra, table: ActionTable, vectors: Sequence[Vector]) -> str:
    """List the first few elements in short, for the label of an algebra."""
    lines = (" ".join(repr(x).split()) for x in _elements(A, table, vectors))
    return listing([shortened(line, 30) for line in lines], 4)


def _bracketed(A: Algebra) -> str:
    """Return the label of an algebra, in brackets if it holds an operator."""
    return f"({A})" if set(str(A)) & set("⊗⊕⊂") else str(A)


def _imaginary_unit(A: Algebra, table: ActionTable) -> list[Vector]:
    """Return [i] for a complex algebra, whose subalgebras keep that last generator, or else []."""
    return [table.generator(table.generator_count - 1)] if definition_of(A).is_complex else []


def _finished(A: Algebra, definition: Definition, conditions: Iterable[sp.Expr]) -> Algebra:
    """Make the algebra of a subalgebra's or quotient's definition.

    It has complex scalars if `A` has. It assumes that `conditions`, the assumptions of `A` and the
    denominators in its own table are non-zero.
    """
    table, found = definition.table, [*A.assumptions, *conditions]
    if table.field.parameters:
        actions = [x for g in range(table.generator_count) for x in table.action(g)]
        spellings = map(table.spelling, range(table.dim))
        found += denominators([table.unit, *actions, *spellings], table.field)
    definition = replace(definition, assumptions=nonzero_conditions(found, table.field.parameters))
    return Algebra(with_complex_scalars(definition) if definition_of(A).is_complex else definition)


def _included(
    A: Algebra, definition: Definition, generators: Sequence[Vector], conditions: Iterable[sp.Expr]
) -> tuple[Algebra, Inclusion]:
    """Make a subalgebra, with what it inherits of involution and grades, and its inclusion."""
    plain = _finished(A, definition, conditions)
    images = _elements(A, definition.table, generators)
    B = with_stars_of(plain, images, InclusionImage(GeneratorImages(plain, images, A.one)).find)
    inherited = _inherited_grades(A, GeneratorImages(B, images, A.one))
    B = Algebra(replace(definition_of(B), grades=inherited))
    return B, Inclusion(GeneratorImages(B, images, A.one))


def _grades_or_none(A: Algebra) -> Sequence[int] | None:
    try:
        return grades(definition_of(A))
    except InputError:
        return None


def _declared_grades(A: Algebra) -> Sequence[int] | None:
    """Return the grades that `A`, or the real algebra under it, inherited as a subalgebra."""
    definition = definition_of(A)
    return definition.grades if definition.real_form is None else definition.real_form.grades


def _inherited_grades(A: Algebra, inclusion: GeneratorImages[Element]) -> tuple[int, ...] | None:
    """Return the grade in `A` of each basis element of a subalgebra.

    An algebra with no declared grades takes its generators for vectors if they satisfy a Clifford
    algebra's relations. For the even part of Cl(3) that would be wrong, as they are bivectors. So
    the result is the grades in `A` if each basis element has one; () to refuse grades; and None,
    which leaves them undeclared, only if `A` has none and the basis consists of plain words.
    """
    outer = _grades_or_none(A)
    if outer is None:
        table = table_of(inclusion.algebra)
        has_words = all(len(table.spelling(k)) == 1 for k in range(table.dim))
        return None if has_words and _declared_grades(A) is None else ()
    found = [{outer[k] for k in terms_of(x)} for x in inclusion.of_basis]
    return tuple(map(min, found)) if all(len(own) == 1 for own in found) else ()


def _names_on_basis(
    outer: Definition, basis: Sequence[Vector], chosen: Sequence[int]
) -> tuple[list[str], list[Monomial]]:
    """Name a subalgebra's generators, which are the `chosen` basis elements, and its basis."""
    i_name = list(outer.generator_names[-1:]) if outer.is_complex else []
    step = 2 if outer.is_complex else 1  # a complex subspace has the echelon basis b, i·b, …
    monomials = [monomial_of(outer, x) for x in basis[::step]]  # () for 1, and None for a sum
    named = [n for n, monomial in enumerate(monomials) if monomial != ()]  # all but 1
    names = dict(zip(named, inherited_names(outer, [monomials[n] for n in named], i_name)))
    generator_names = [names[n // step] for n in chosen]
    kept_names = {*generator_names} & outer.element_names
    basis_names: list[Monomial] = []
    for n, monomial in enumerate(monomials):
        # A monomial of the outer algebra keeps its spelling only if all its factors keep theirs.
        if monomial is None or not all(factor in kept_names for factor, _ in monomial):
            monomial = ((names[n], 1),)
        basis_names.append(monomial)
        if outer.is_complex:
            basis_names.append((*monomial, (i_name[0], 1)))
    return generator_names + i_name, basis_names


def _on_basis(
    A: Algebra,
    table: ActionTable,
    basis: Sequence[Vector],
    label: str,
    conditions: Sequence[sp.Expr] = (),
    chosen: Sequence[int] | None = None,
) -> tuple[Algebra, Inclusion]:
    """Make the subalgebra with this echelon basis, and its inclusion.

    Its generators are the basis elements at the positions `chosen`, by default a few that suffice.
    """
    outer, i = replace(definition_of(A), table=table), _imaginary_unit(A, table)
    if chosen is None:
        chosen = few_generators(table, basis, i)
    generator_names, basis_names = _names_on_basis(outer, basis, chosen)
    conditions = [*conditions, *denominators(basis, table.field)]
    generators = [basis[n] for n in chosen] + i
    restricted = restricted_table(table, generators, basis)
    definition = Definition(restricted, generator_names, label, basis_names)
    return _included(A, definition, generators, conditions)


@warns_of_rounding
def subalgebra(elements: Iterable[ElementLike] | Element) -> tuple[Algebra, Inclusion]:
    """The subalgebra that elements generate with 1, and its inclusion.

    Its generators are the elements, in order, and its basis is their shortest independent words.
    A basis element such as ``e1*e2`` gets the name ``e1e2``, and the others ``s1, s2, …``. It has
    the algebra's involution if it is closed under it, and otherwise derives its own.

    It keeps the grades of a Clifford algebra if each of its basis elements has one grade.

    Parameters
    ----------
    elements : list of Element
        Of one algebra, with exact coefficients. All but one may be text. Symbols become
        parameters, and the result holds where its `assumptions` are non-zero.

    Returns
    -------
    B : Algebra
    inclusion : Homomorphism
        From B into the algebra. ``inclusion.inverse(x)`` is the way back.

    Raises
    ------
    InputError
        If the list is empty, or holds elements of different algebras.

    Examples
    --------
    >>> e1, e2, e3 = sa.clifford(3).generators
    >>> B, inclusion = sa.subalgebra([e1, e2 * e3])
    >>> B.basis
    (1, e1, e2e3, e1*e2e3)
    >>> inclusion.inverse(2 + e3 * e2)
    2 - e2e3
    """
    given = _listed(elements, "subalgebra")
    hosts = (x.algebra for x in given if isinstance(x, Element))
    # A real algebra's elements also belong to its complexification.
    A = max(hosts, key=lambda host: definition_of(host).is_complex, default=None)
    if A is None:
        raise InputTypeError(
            'subalgebra needs an element to know the algebra, as in subalgebra([A("e1"), "e2"]).'
        )
    table, vectors = _read(A, given)
    outer, i = replace(definition_of(A), table=table), _imaginary_unit(A, table)
    i_name = list(outer.generator_names[-1:]) if i else []
    inner, words = generated(table, vectors + i)
    label = f"⟨{_shown(A, table, vectors)}⟩ ⊂ {_bracketed(A)}"
    conditions = [*rank_conditions(words.vectors, table.field), *denominators(vectors, table.field)]
    names = inherited_names(outer, [monomial_of(outer, x) for x in vectors], i_name)
    return _included(A, Definition(inner, names + i_name, label), vectors + i, conditions)


def even_subalgebra(A: Algebra) -> tuple[Algebra, Inclusion]:
    """The even part of a Clifford algebra, on its even blades, and the inclusion.

    The bivectors are its generators, and ``e1*e2`` gets the name ``e1e2``. It has the grades of
    `A`, and its involution if it is closed under it.

    Parameters
    ----------
    A : Algebra

    Returns
    -------
    B : Algebra
    inclusion : Homomorphism
        From B into `A`. ``inclusion.inverse(x)`` is the way back.

    Raises
    ------
    InputError
        If `A` is no Clifford algebra on a basis of blades.

    Examples
    --------
    >>> B, inclusion = sa.even_subalgebra(sa.clifford(1, 3))
    >>> B.basis
    (1, e1e2, e1e3, e1e4, e2e3, e2e4, e3e4, e1e2e3e4)
    >>> sa.wedderburn(B).blocks
    (Block(field='C', size=2),)
    """
    grade_of, table = grades(definition_of(require_algebra(A, "even_subalgebra"))), table_of(A)
    even = [k for k in range(A.dim) if grade_of[k] % 2 == 0]
    step = 2 if definition_of(A).is_complex else 1  # i·b follows each blade b
    bivectors = [n for n in range(0, len(even), step) if grade_of[even[n]] == 2]
    basis = [table.basis_vector(k) for k in even]
    # In a subalgebra, the bivectors need not generate the even part.
    chosen = bivectors if _declared_grades(A) is None else None
    return _on_basis(A, table, basis, f"{_bracketed(A)}⁺", chosen=chosen)


@warns_of_rounding
def centralizer(A: Algebra, elements: Iterable[ElementLike] | Element) -> tuple[Algebra, Inclusion]:
    """The subalgebra of all that commutes with the elements, and its inclusion.

    Its basis is in reduced echelon form, and is named as in `subalgebra`. It has the involution
    of `A` if it is closed under it, and otherwise derives its own.

    Parameters
    ----------
    A : Algebra
    elements : list of Element or str
        With exact coefficients. With symbols, the result holds where its `assumptions` are
        non-zero.

    Returns
    -------
    B : Algebra
    inclusion : Homomorphism
        From B into `A`. ``inclusion.inverse(x)`` is the way back.

    Raises
    ------
    InputError
        If the list is empty, or holds an element of another algebra.

    Examples
    --------
    >>> B, inclusion = sa.centralizer(sa.clifford(3), ["e1*e2"])
    >>> B.basis
    (1, e3, e1e2, e1e2e3)
    """
    table, vectors = _read(require_algebra(A, "centralizer"), _listed(elements, "centralizer"))
    basis = echelon_basis(commuting_vectors(table, vectors), table.field)
    columns = commutator_columns(table, vectors) if table.field.parameters else []
    conditions = [*rank_conditions(columns, table.field), *denominators(vectors, table.field)]
    label = f"Z({_shown(A, table, vectors)}) ⊂ {_bracketed(A)}"
    return _on_basis(A, table, basis, label, conditions)


def semisimple_part(A: Algebra) -> tuple[Algebra, Inclusion]:
    """A semisimple subalgebra S with A = S ⊕ radical, and its inclusion.

    This Wedderburn–Malcev complement is unique up to conjugation by some 1 + n with n in the
    radical. If `A` has an involution, S is chosen closed under it, and keeps it. A semisimple `A`
    is its own part. With parameters, the answer is that for generic values, as is `radical`'s.

    Parameters
    ----------
    A : Algebra

    Returns
    -------
    S : Algebra
        Isomorphic to ``semisimple_quotient(A)``. Its basis is named as in `centralizer`.
    inclusion : Homomorphism
        From S into `A`. ``inclusion.inverse(x)`` is the way back.

    Raises
    ------
    InputTypeError
        If `A` is no finite-dimensional algebra.

    Examples
    --------
    >>> S, inclusion = sa.semisimple_part(sa.from_relations("x", "(x^2 + 1)^2 = 0"))
    >>> inclusion(S.basis[1])
    x + 1/3*x^3
    """
    if not radical_vectors(require_algebra(A, "semisimple_part")):
        return A, Inclusion(GeneratorImages(A, all_generators(A), A.one))
    table, top = table_of(A), table_of(semisimple_quotient(A))
    lifts = lifted_basis(table, top.over(table.field), definition_of(A).involution)
    return _on_basis(A, table, echelon_basis(lifts, table.field), f"semisimple part of {A}")


@warns_of_rounding
def quotient(
    A: Algebra, elements: Iterable[ElementLike] | Element
) -> tuple[Algebra, Homomorphism[Element]]:
    """`A` modulo the two-sided ideal that the elements generate, and the projection.

    The quotient has the generators of `A`, and the first of its basis elements that stay
    independent. It has the involution of `A` if the ideal is closed under it, and otherwise
    derives its own.

    Parameters
    ----------
    A : Algebra
    elements : list of Element or str
        With exact coefficients. With parameters, the result holds where its `assumptions` are
        non-zero.

    Returns
    -------
    Q : Algebra
    projection : Homomorphism
        From `A` onto Q.

    Raises
    ------
    InputError
        If the ideal is all of `A`, as it is for a unit; if the list is empty; or if it holds an
        element of another algebra.

    Examples
    --------
    >>> Q, projection = sa.quotient(sa.clifford(0, 3), ["1 - e1*e2*e3"])
    >>> Q.basis, projection("e1*e2")
    ((1, e1, e2, e3), -e3)
    """
    table, vectors = _read(require_algebra(A, "quotient"), _listed(elements, "quotient"))
    ideal, shown, outer = ideal_of(table, vectors), _shown(A, table, vectors), definition_of(A)
    if not ideal.vectors:
        return A, Homomorphism(GeneratorImages(A, all_generators(A), A.one))
    if len(ideal.vectors) == A.dim:
        generic = " for generic values of the symbols" if table.field.parameters else ""
        raise InputError(
            f"The ideal of {shown} is all of {A}{generic}, so 1 = 0 in the quotient. That is so "
            "for a unit, and for any non-zero element of a simple algebra. Choose elements that "
            "all vanish in some block of the algebra or of its semisimple quotient."
        )
    inner, kept = quotient_table(table, ideal)
    basis_names = [outer.basis_name(k) for k in kept] if outer.basis_names else None
    definition = Definition(inner, outer.generator_names, f"{_bracketed(A)}/({shown})", basis_names)
    conditions = [*rank_conditions(ideal.vectors, table.field), *denominators(vectors, table.field)]
    finished = definition_of(_finished(A, definition, conditions))
    Q = Algebra(made_from(finished, outer))
    project = GeneratorImages(A, all_generators(Q), Q.one)
    stars = stars_of(_elements(A, table, vectors))
    is_closed_under_star = stars is not None and not any(map(project, stars))
    if is_closed_under_star:
        Q = with_stars_of(Q, all_generators(A), project)
    return Q, Homomorphism(GeneratorImages(A, all_generators(Q), Q.one))
