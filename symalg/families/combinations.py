"""This module makes tensor products, direct sums, matrix algebras and complexifications."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import accumulate, count, product

import sympy as sp

from ..base.arguments import choice, integer
from ..base.errors import InputError
from ..base.limits import check_limit
from ..core.action_table import StoredTable
from ..core.algebra import Algebra, require_algebra
from ..core.definition import Definition, Square, definition_of, over_field
from ..core.grades import made_from
from ..core.words import Polynomial, Relation
from ..exact.fields.construction import field_of
from ..exact.fields.rationals import RATIONALS
from ..exact.matrices.sparse import Vector, apply_matrix, combination, scaled
from ..scalars.tidying import nonzero_conditions
from ..text.printing import subscript
from .complex_scalars import joined_scalars, unit_name, with_unit_named
from .relations import from_relations, relation_text


def _over_one_field(algebras: Sequence[Algebra], purpose: str) -> list[Definition]:
    """Return the algebras' definitions over one field, with a distinct name for each scalar i."""
    if not algebras:
        raise InputError(f"{purpose} needs at least one algebra.")
    parts = [definition_of(require_algebra(algebra, purpose)) for algebra in algebras]
    field = field_of([], *(part.field for part in parts))
    taken = {
        name
        for part in parts
        for name in part.element_names
        if not (part.is_complex and name == part.generator_names[-1])
    }
    taken.update(map(str, field.parameters))
    for n, part in enumerate(parts):
        # Several scalars i are no reason to number all the other names.
        if part.is_complex:
            name = unit_name(taken)
            parts[n] = with_unit_named(part, name)
            taken.add(name)
    return [over_field(part, field) for part in parts]


def _numbered(name: str, position: int, separator: str | None) -> str:
    """Append a position to a name, or leave the name alone if the separator is None."""
    if separator is None:
        return name
    if not separator and name[-1].isdigit():
        separator = "_"  # e1 in the second factor must not read as e12
    return f"{name}{separator}{position}"


def _names_apart(algebras: Sequence[Definition], taken: Sequence[str] = ()) -> list[dict[str, str]]:
    """Map each algebra's names to those in the result, numbered by position if two would clash."""
    for separator in [None, "", *("_" * n for n in range(1, 64))]:
        renamings = [
            {name: _numbered(name, position, separator) for name in algebra.element_names}
            for position, algebra in enumerate(algebras, 1)
        ]
        chosen = [*taken, *(name for renaming in renamings for name in renaming.values())]
        if len(set(chosen)) == len(chosen):
            break
    parameters = {str(symbol) for a in algebras for symbol in a.parameters}
    for position, renaming in enumerate(renamings, 1):
        for name in sorted(name for name in renaming if renaming[name] in parameters):
            options = (_numbered(name, position, "_" * n) for n in count())
            renaming[name] = next(new for new in options if new not in {*chosen, *parameters})
            chosen.append(renaming[name])
    return renamings


def _shifted(polynomial: Polynomial, offset: int, suffix: str = "") -> Polynomial:
    """Renumber a polynomial's generators by `offset`, and append `suffix` to each word."""
    return {
        "".join(chr(ord(letter) + offset) for letter in word) + suffix: value
        for word, value in polynomial.items()
    }


def _joined_label(algebras: Sequence[Definition], sign: str) -> str:
    labels = (str(a) for a in algebras)
    return f" {sign} ".join(f"({s})" if "⊕" in s and sign == "⊗" else s for s in labels)


def _assumptions(algebras: Sequence[Definition]) -> tuple[sp.Expr, ...]:
    return nonzero_conditions([value for a in algebras for value in a.assumptions])


def _involutions(algebras: Sequence[Definition]) -> list[list[Vector]] | None:
    """Return the parts' involutions as images of generators, or None if some part has none."""
    found = [a.involution.images for a in algebras if a.involution]
    if len(found) < len(algebras) and not all(a.star_is_positive for a in algebras):
        raise InputError(
            "One part has an involution that is not positive and another has none. Give each "
            'part one, or use with_involution("positive").'
        )
    return found if len(found) == len(algebras) else None


def tensor(*algebras: Algebra) -> Algebra:
    """Return the tensor product. The last factor's basis index runs fastest.

    Where names clash, each gets the number of its factor. A parameter keeps its name. If a
    factor has complex scalars, so has the result, and the product is over ℂ.

    Parameters
    ----------
    *algebras : Algebra

    Examples
    --------
    >>> sa.tensor(sa.quaternions(), sa.quaternions()).generators
    (i1, j1, i2, j2)
    """
    factors = _over_one_field(algebras, "tensor")
    dims = [a.dim for a in factors]
    check_limit("max_dim", math.prod(dims), f"The dimension {math.prod(dims)}")
    tables, renamings = [a.table for a in factors], _names_apart(factors)
    field = tables[0].field
    strides = [math.prod(dims[n + 1 :]) for n in range(len(dims))]
    offsets = [sum(t.generator_count for t in tables[:n]) for n in range(len(tables))]

    def outer(vectors: Sequence[Vector], start: int | str) -> Vector:
        """Multiply vectors whose keys, once placed, simply add up."""
        return reduce(
            lambda u, v: {i + j: a * b for i, a in u.items() for j, b in v.items()},
            vectors,
            {start: field.one},
        )

    def placed(vector: Vector, n: int, base: int = 0) -> Vector:
        """Move a vector of factor n to the product's indices, counted from `base`."""
        return {base + k * strides[n]: value for k, value in vector.items()}

    def embedded(vector: Vector, position: int) -> Vector:
        """Return 1 ⊗ … ⊗ vector ⊗ … ⊗ 1, with the vector in the factor at `position`."""
        return outer(
            [placed(vector if n == position else t.unit, n) for n, t in enumerate(tables)], 0
        )

    indices = list(product(*map(range, dims)))
    actions = [
        [placed(t.act(g, ks[n]), n, flat - ks[n] * strides[n]) for flat, ks in enumerate(indices)]
        for n, t in enumerate(tables)
        for g in range(t.generator_count)
    ]
    spelled = [[_shifted(t.spelling(k), o) for k in range(t.dim)] for t, o in zip(tables, offsets)]
    named = [
        [tuple((renaming[name], n) for name, n in a.basis_name(k)) for k in range(a.dim)]
        for a, renaming in zip(factors, renamings)
    ]
    spellings = [outer(parts, "") for parts in product(*spelled)]
    names = [
        renaming[name] for a, renaming in zip(factors, renamings) for name in a.generator_names
    ]
    involutions, declared = _involutions(factors), None
    if involutions:
        declared = [embedded(v, n) for n, images in enumerate(involutions) for v in images]
    definition = Definition(
        StoredTable(field, actions, spellings, embedded(tables[0].unit, 0)),
        names,
        _joined_label(factors, "⊗"),
        basis_names=[sum(parts, ()) for parts in product(*named)],
        relations=_tensor_relations(factors, names, offsets),
        declared=declared,
        assumptions=_assumptions(factors),
    )
    ends = [offset + table.generator_count for offset, table in zip(offsets, tables)]
    units = [end - 1 for end, factor in zip(ends, factors) if factor.is_complex]
    if units:
        definition = joined_scalars(definition, units, as_sum=False)
    return Algebra(made_from(definition, *map(definition_of, algebras)))


def _tensor_relations(
    factors: Sequence[Definition], names: Sequence[str], offsets: Sequence[int]
) -> list[Relation] | None:
    """Return the factors' relations and those that make factors commute, if all are known."""
    field = factors[0].table.field
    polynomials = []
    for algebra, offset in zip(factors, offsets):
        if algebra.relations is None:
            return None
        polynomials += [_shifted(r.polynomial, offset) for r in algebra.relations]
        polynomials += [
            {chr(a) + chr(b): field.one, chr(b) + chr(a): -field.one}
            for b in range(offset, offset + len(algebra.generator_names))
            for a in range(offset)
        ]
    return [Relation(relation_text(field.write(p), names), p) for p in polynomials]


def direct_sum(*algebras: Algebra, basis: str = "standard") -> Algebra:
    """Return the direct sum. Its generators are the summands', then their identities ``p1 … pn``.

    On the standard basis it has complex scalars if every summand has.

    Parameters
    ----------
    *algebras : Algebra
    basis : {"standard", "unitary"}
        The summands' bases one after another, or for two summands of one dimension the paper's
        ``e ⊕ e′, e ⊕ −e′, …``, which is unitary when both bases are. Its elements are named
        ``u0, u1, …`` and are all generators.

    Examples
    --------
    >>> sa.direct_sum(sa.reals(), sa.complexes()).basis
    (p1, p2, i)
    """
    parts = _over_one_field(algebras, "direct_sum")
    choice(basis, "basis", ("standard", "unitary"))
    standard = _on_standard_basis(parts)
    if basis == "standard":
        result = standard
        if all(part.is_complex for part in parts):
            ends = accumulate(part.table.generator_count for part in parts)
            result = joined_scalars(standard, [end - 1 for end in ends], as_sum=True)
    elif len(parts) == 2 and parts[0].dim == parts[1].dim:
        result = _plus_minus_basis(standard)
    else:
        raise InputError(
            'basis="unitary" needs two summands of one dimension; '
            f"got dimensions {[a.dim for a in parts]}."
        )
    return Algebra(made_from(result, *map(definition_of, algebras)))


def _on_standard_basis(parts: Sequence[Definition]) -> Definition:
    """Return the real direct sum, on the summands' bases one after another."""
    tables = [a.table for a in parts]
    dim, letters = sum(t.dim for t in tables), sum(t.generator_count for t in tables)
    check_limit("max_dim", dim, f"The dimension {dim}")
    starts = [sum(t.dim for t in tables[:n]) for n in range(len(tables))]
    identities = [f"p{n + 1}" for n in range(len(parts))]
    parameters = set(map(str, parts[0].parameters))
    while parameters.intersection(identities):
        identities = [name.replace("p", "p_") for name in identities]
    renamings = _names_apart(parts, identities)

    def placed(vector: Vector, n: int) -> Vector:
        return {starts[n] + k: value for k, value in vector.items()}

    def padded(columns: Sequence[Vector], n: int) -> list[Vector]:
        return (
            [{}] * starts[n]
            + [placed(v, n) for v in columns]
            + [{}] * (dim - starts[n] - len(columns))
        )

    actions = [
        padded(t.action(g), n) for n, t in enumerate(tables) for g in range(t.generator_count)
    ]
    actions += [padded([t.basis_vector(k) for k in range(t.dim)], n) for n, t in enumerate(tables)]
    units = [placed(t.unit, n) for n, t in enumerate(tables)]
    spellings = [
        _shifted(t.spelling(k), sum(s.generator_count for s in tables[:n]), chr(letters + n))
        for n, t in enumerate(tables)
        for k in range(t.dim)
    ]
    basis_names = []
    for part, renaming, identity in zip(parts, renamings, identities):
        for k in range(part.dim):
            monomial = tuple((renaming[name], n) for name, n in part.basis_name(k))
            basis_names.append(monomial if monomial else ((identity, 1),))
    involutions, declared = _involutions(parts), None
    if involutions:
        declared = [placed(v, n) for n, images in enumerate(involutions) for v in images] + units
    return Definition(
        StoredTable(tables[0].field, actions, spellings, combination((1, u) for u in units)),
        [r[name] for a, r in zip(parts, renamings) for name in a.generator_names] + identities,
        _joined_label(parts, "⊕"),
        basis_names=basis_names,
        declared=declared,
        assumptions=_assumptions(parts),
    )


def _plus_minus_basis(standard: Definition) -> Definition:
    """Move a direct sum of two equally large parts to the basis e ⊕ e′, e ⊕ −e′, …."""
    table, half = standard.table, standard.dim // 2
    one = table.field.one
    new = [{k: one, half + k: sign} for k in range(half) for sign in (one, -one)]
    old = [scaled(one / 2, {2 * k: one, 2 * k + 1: s}) for s in (one, -one) for k in range(half)]
    products = [[apply_matrix(old, table.multiply(x, y)) for y in new] for x in new]
    star = standard.involution
    return Definition(
        StoredTable.from_products(table.field, products, apply_matrix(old, table.unit)),
        [f"u{k}" for k in range(table.dim)],
        str(standard),
        declared=[apply_matrix(old, star(x)) for x in new] if star else None,
        assumptions=standard.assumptions,
    )


def matrix_algebra(n: int, over: Algebra | None = None) -> Algebra:
    """Return the n x n matrices over an algebra, with the conjugate transpose.

    The basis is the matrix units ``E11, E12, …`` in row-major order, each times the basis of
    `over`. The generators are the units beside the diagonal, then those of `over`.

    Call it on nested rows for an exact or symbolic matrix. That prints as one, and ``x[r, c]`` is
    an entry.

    Parameters
    ----------
    n : int
    over : Algebra, optional
        By default the real numbers.

    Examples
    --------
    >>> sa.matrix_algebra(2)("E12*E21")
    E11
    """
    n = integer(n, "n", least=1)
    check_limit("max_dim", n * n, f"The dimension {n}²")
    one = RATIONALS.one
    cells = list(product(range(n), repeat=2))
    steps = [(i, j) for i, j in cells if abs(i - j) == 1]
    letters = {step: chr(g) for g, step in enumerate(steps)}

    def name(i: int, j: int) -> str:
        separator = "_" if n > 9 else ""
        return f"E{i + 1}{separator}{j + 1}"

    def word(i: int, j: int) -> str:
        """Spell the matrix unit E_ij as a path of units beside the diagonal."""
        direction = 1 if j > i else -1
        path = [i, abs(i - 1), i] if i == j else list(range(i, j + direction, direction))
        return "".join(letters[step] for step in zip(path, path[1:])) if n > 1 else ""

    actions = [[{a * n + j: one} if b == i else {} for i, j in cells] for a, b in steps]
    unit = {i * n + i: one for i in range(n)}
    real = Definition(
        StoredTable(RATIONALS, actions, [{word(*cell): one} for cell in cells], unit),
        [name(*step) for step in steps],
        f"M{subscript(n)}(ℝ)",
        basis_names=[((name(*cell), 1),) for cell in cells],
    )
    if over is None:
        reals = definition_of(from_relations("", []).with_name("ℝ"))
        return Algebra(replace(real, square=Square(n, reals)))
    whole = definition_of(tensor(Algebra(real), over))
    square = Square(n, definition_of(over))
    return Algebra(replace(whole, label=f"M{subscript(n)}({over})", square=square))


def complexify(A: Algebra) -> Algebra:
    """Return `A` with complex scalars, which is a real algebra with a central i.

    Its basis is b, i·b, b′, i·b′, ….

    It takes A's elements and keeps its grades. i acts as ``sympy.I``, and as ``i`` or ``I`` in text
    unless those are names in `A`. Every block of `wedderburn` is complex, and sends i to +I.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.complexify(sa.clifford(2))("(e1 + i e2)^2 + i e1 e2")
    I*e1*e2
    """
    real = definition_of(require_algebra(A, "complexify"))
    if real.is_complex:
        return A
    name = unit_name({*real.element_names, *map(str, real.parameters)})
    scalars = from_relations(name, [f"{name}^2 = -1"]).with_name("ℂ")
    whole = definition_of(tensor(A, scalars))
    label = f"ℂ{real.label[1:]}" if re.fullmatch(r"ℝ\[[^]]*\]", real.label) else whole.label
    square = None
    if real.square is not None:
        entries = complexify(Algebra(real.square.entries))
        square = Square(real.square.size, definition_of(entries))
    return Algebra(
        replace(whole, label=label, is_complex=True, real_form=real, square=square, grades=None)
    )
