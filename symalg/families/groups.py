"""This module makes group algebras, twisted or not."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np
import sympy as sp
from flint import fmpq
from numpy.typing import ArrayLike

from ..base.arguments import array_of_numbers, as_list
from ..base.errors import InputError, InputTypeError, NotAssociativeError
from ..base.limits import check_limit
from ..core.action_table import StoredTable
from ..core.algebra import Algebra
from ..core.definition import Definition, GivenMatrices, definition_of, table_of
from ..core.element import Element
from ..core.words import FreeElement, WordValues, word_monomial
from ..exact.fields.interface import Field, Key, Scalar
from ..exact.fields.rationals import RATIONALS
from ..exact.matrices.sparse import Vector
from ..exact.polynomials import PolynomialKey
from ..scalars.reading import ScalarLike, to_scalar
from ..scalars.rounded import has_noticed_rounded, warns_of_rounding
from ..scalars.tidying import tidy
from ..scalars.zero import rational_constant
from ..text.parser import parse_value
from ..text.printing import Monomial
from ..text.tokens import is_name
from .generating_matrices import MatrixLike, read_square_matrix, realified, sparse_product
from .relations import complete

if TYPE_CHECKING:
    from sympy.combinatorics import Permutation, PermutationGroup
    from sympy.combinatorics.fp_groups import FpGroup

Member = TypeVar("Member", bound=Hashable)
Twist: TypeAlias = Callable[..., ScalarLike] | ArrayLike


_GENERATORS_HINT = "If these are generators, wrap each in sympy.combinatorics.Permutation."


class _Group(NamedTuple):
    """This is a finite group with numbered elements, each spelled by a word in the generators."""

    elements: Sequence[Hashable]  # as a twist function receives them
    generators: list[int]
    generator_names: list[str]
    actions: list[list[int]]  # actions[g][k] is the index of generator g times element k
    words: list[str]
    identity: int = 0


@warns_of_rounding
def group_algebra(
    G: PermutationGroup | FpGroup | str | ArrayLike | Iterable[Permutation | MatrixLike],
    twist: Twist | None = None,
) -> Algebra:
    """Return the real group algebra of a finite group, with ``b_g b_h = twist(g, h) b_gh``.

    Parameters
    ----------
    G : PermutationGroup, FpGroup, str or list
        A list holds permutations or exact matrices that generate the group, or it is a Cayley
        table; a square list of integers is always a table. A name is as in `from_name`.
        For a SymPy group the generators follow ``G.generators``, products follow SymPy's, and the
        basis is the shortest words. ``A(g)`` gives the element of a permutation or matrix. A
        Cayley table holds 0-based indices, and its order is kept.
    twist : callable or array_like, optional
        A 2-cocycle with values ±1: a function of two group elements (indices, for a Cayley
        table), or a square array in the order of the basis.

    Raises
    ------
    NotAssociativeError
        If the Cayley table is not associative or the twist is no cocycle.

    Examples
    --------
    >>> sa.group_algebra([[0, 1], [1, 0]], twist=[[1, 1], [1, -1]])("g1^2")
    -1
    """
    if isinstance(G, str):
        from .algebra_names import from_name, group_by_name

        return from_name(f"R[{G}]") if twist is None else group_algebra(group_by_name(G), twist)
    if (permutation_group := _as_permutation_group(G)) is not None:
        G = permutation_group
    members: list[list[int]] = []
    kept = None
    if hasattr(G, "relators"):
        group = _presented_group(G)
    elif hasattr(G, "generators") and hasattr(G, "degree"):
        group, members = _permutation_group(G)
        if callable(twist):
            from sympy.combinatorics import Permutation

            group = group._replace(elements=list(map(Permutation, members)))
    elif _holds_matrices(G):
        squares = [read_square_matrix(m, f"G[{k}]") for k, m in enumerate(as_list(G, "G"))]
        kept = GivenMatrices([m.as_immutable() for m in squares], as_group=True)
        group = _matrix_group(squares, with_elements=callable(twist))
    else:
        group = _cayley_group(G)
    return Algebra(replace(_group_definition(group, twist), permutations=members, matrices=kept))


def _group_definition(group: _Group, twist: Twist | None) -> Definition:
    """Build the table and the names of a group's algebra. A twist gives its products signs."""
    order = len(group.words)
    signs = np.ones((len(group.actions), order), int) if twist is None else _twist(group, twist)
    actions = [
        [{target: fmpq(sign)} for target, sign in zip(action, row)]
        for action, row in zip(group.actions, signs.tolist())
    ]
    unit_sign = fmpq(int(signs[0, group.identity]) if len(signs) else 1)

    def prepend(g: int, tail: tuple[int, fmpq]) -> tuple[int, fmpq]:
        index, sign = tail
        return group.actions[g][index], sign * int(signs[g, index])

    signed_elements = WordValues((group.identity, unit_sign), prepend)
    spellings = [{word: signed_elements[word][1]} for word in group.words]
    table = StoredTable(RATIONALS, actions, spellings, {group.identity: unit_sign})
    label = f"ℝ[G{order}]" if twist is None else f"twisted ℝ[G{order}]"
    basis_names = [_basis_name(group, k, spelling) for k, spelling in enumerate(spellings)]
    return Definition(table, group.generator_names, label, basis_names)


def _basis_name(group: _Group, index: int, spelling: dict[str, fmpq]) -> Monomial:
    ((word, sign),) = spelling.items()
    if sign < 0:
        return ((f"b{index}", 1),)  # its word would spell the negative
    return word_monomial(word, group.generator_names)


def _permutation_group(G: PermutationGroup) -> tuple[_Group, list[list[int]]]:
    """Return the group, and the images of the points under each of its elements."""
    check_limit("max_dim", G.order(), f"The order {G.order()} of the group")
    permutations = [tuple(g.array_form) for g in G.generators]
    names = [f"g{n + 1}" for n in range(len(permutations))]
    group = _enumerate(tuple(range(G.degree)), names, _permutation_product(permutations))
    return group, [list(cast(Sequence[int], element)) for element in group.elements]


def _as_permutation_group(G: object) -> PermutationGroup | None:
    """Return the group that a list of permutations generates, or None for anything else.

    They are SymPy's permutations, or lists of images that cannot be a Cayley table.
    """
    items = as_list(G, "G") if isinstance(G, list | tuple | np.ndarray) and np.iterable(G) else []

    def is_permutation(item: object) -> bool:
        if isinstance(item, list | tuple) and all(isinstance(n, int | np.integer) for n in item):
            return len(item) != len(items) and sorted(item) == list(range(len(item)))
        return hasattr(item, "array_form")

    if not items or not all(map(is_permutation, items)):
        return None
    from sympy.combinatorics import Permutation, PermutationGroup

    images = [list(map(int, getattr(item, "array_form", item))) for item in items]
    size = max(map(len, images))
    return PermutationGroup([Permutation(p, size=size) for p in images], dups=False)


def _holds_matrices(G: object) -> bool:
    if not (isinstance(G, list | tuple | np.ndarray) and np.iterable(G)):
        return False
    first = next(iter(G), None)
    is_nested = isinstance(first, list | tuple) and any(isinstance(r, list | tuple) for r in first)
    return is_nested or isinstance(first, sp.MatrixBase) or getattr(first, "ndim", 0) == 2


@lru_cache(maxsize=256)
def _could_be_character(trace: PolynomialKey, field: Field, size: int) -> bool:
    """Return whether a trace could be a sum of `size` roots of unity.

    It must be an algebraic integer whose conjugates are small enough in the mean square.
    """
    minimal = field.numbers.minimal_polynomial(trace.polynomial)
    degree = minimal.degree()
    sum_of_squares = minimal[degree - 1] ** 2 - (2 * minimal[degree - 2] if degree > 1 else 0)
    return minimal.denom() == 1 and abs(sum_of_squares) <= degree * size**2


def _has_infinite_order(field: Field, matrix: Vector, size: int) -> bool:
    """Return True if a matrix's trace shows that its order is infinite. False proves nothing.

    With finite order, the trace is a sum of roots of unity.
    """
    trace = sum((v for (r, c), v in matrix.items() if r == c), field.zero)
    if not _could_be_character(PolynomialKey(field.to_polynomial(trace)), field, size):
        return True
    room = min(field.sign(size * field.one + s * trace) for s in (1, -1))
    # With the largest trace it is ±1, unless it is a shear or a translation.
    return room < 0 or (room == 0 and len({(r == c, v) for (r, c), v in matrix.items()}) > 1)


def _matrix_group(squares: list[sp.Matrix], with_elements: bool) -> _Group:
    """Enumerate the group that matrices generate; `with_elements` keeps them as SymPy's."""
    if len({m.rows for m in squares}) != 1 or any(m.free_symbols for m in squares):
        raise InputError("A group needs matrices of one size that hold numbers only.")
    field, generators = realified(squares)

    @cache
    def times(g: int, element: frozenset[tuple[Key, Scalar]]) -> frozenset[tuple[Key, Scalar]]:
        product = sparse_product(generators[g], dict(element))
        if _has_infinite_order(field, product, 2 * squares[0].rows):
            # With rounded entries, the span is larger than the one that was meant.
            advice = "" if has_noticed_rounded() else " Use from_matrices for their span."
            raise InputError(f"These matrices generate an infinite group.{advice}")
        return frozenset(product.items())

    one = frozenset(((k, k), field.one) for k in range(2 * squares[0].rows))
    group = _enumerate(one, [f"g{n + 1}" for n in range(len(squares))], times)
    for g, action in enumerate(group.actions):
        if 0 not in action:
            raise InputError(f"G[{g}] is not invertible, so these matrices generate no group.")
    if not with_elements:
        return group
    words = WordValues(sp.eye(squares[0].rows), lambda g, m: (squares[g] * m).applyfunc(tidy))
    return group._replace(elements=[words[word].as_immutable() for word in group.words])


def _permutation_product(
    generators: list[tuple[int, ...]],
) -> Callable[[int, tuple[int, ...]], tuple[int, ...]]:
    # In SymPy, p*q applies p first.
    return lambda g, element: tuple(element[point] for point in generators[g])


def _enumerate(
    identity: Member, names: list[str], times: Callable[[int, Member], Member]
) -> _Group:
    """Walk the Cayley graph breadth first, so that each element gets its first shortest word."""
    index, words = {identity: 0}, [""]
    level = [identity]
    while level:
        current, level = level, []
        for g in range(len(names)):
            for element in current:
                if (product := times(g, element)) not in index:
                    index[product] = len(words)
                    words.append(chr(g) + words[index[element]])
                    level.append(product)
                    check_limit("max_dim", len(words), "The order of this group, if it is finite,")
    actions = [[index[times(g, element)] for element in index] for g in range(len(names))]
    return _Group(list(index), [action[0] for action in actions], names, actions, words)


def _presented_group(G: FpGroup) -> _Group:
    """Enumerate a presented group by completing it as a monoid, with a letter for each inverse."""
    symbols = [g.array_form[0][0] for g in G.generators]
    count, one = len(symbols), sp.S.One
    names = [str(s) if is_name(str(s)) else f"g{n + 1}" for n, s in enumerate(symbols)]
    relators = [chr(g) + chr(g + count) for g in range(count)]
    relators += [word[::-1] for word in relators]
    for relator in G.relators:
        check_limit("max_word_length", len(relator), "The length of a relator")
        word = ""
        for symbol, exponent in relator.array_form:
            g = symbols.index(symbol)
            word += chr(g + count if exponent < 0 else g) * abs(exponent)
        relators.append(word)
    equations = [("", FreeElement({word: one}) + -one) for word in relators]
    table = table_of(complete(names + [f"{name}⁻¹" for name in names], equations))
    group = _enumerate(0, names, lambda g, k: next(iter(table.act(g, k))))
    elements = WordValues(G.identity, lambda g, tail: G.generators[g] * tail)
    return group._replace(elements=[elements[word] for word in group.words])


def _square_array(values: object, what: str) -> np.ndarray:
    """Read a square array of integers as floats, or raise with the message `what`.

    An entry that is not exactly an integer becomes NaN, which every later check refuses.
    """

    def integer_or_nan(value: object) -> float:
        if isinstance(value, str):
            value = parse_value(value, {})
        number = rational_constant(to_scalar(value))
        return float(number) if number is not None and number.is_Integer else np.nan

    try:
        array = array_of_numbers(values)
        if array.dtype.kind not in "iub":
            array = np.vectorize(cache(integer_or_nan), [float])(np.array(values, object))
    except (TypeError, ValueError):
        array = np.zeros(0)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size:
        raise InputTypeError(what)
    return array.astype(float)


def _cayley_group(values: object) -> _Group:
    """Read a Cayley table and check that it is a group's. Every element is a generator."""
    table = _square_array(
        values,
        "A group is a SymPy PermutationGroup or FpGroup, a name, a list of matrices or of "
        "permutations of 0, 1, …, or a square table of indices.",
    )
    order = len(table)
    check_limit("max_dim", order, "The order of the group")
    everything = np.arange(order)
    for axis, lines in [("row", table), ("column", table.T)]:
        faults = np.flatnonzero((np.sort(lines) != everything).any(axis=1))
        if len(faults):
            n = faults[0]
            raise InputError(
                f"This is no Cayley table: {axis} {n} must hold each of 0 … {order - 1} once. "
                + _GENERATORS_HINT,
                witness=int(n),
            )
    table = table.astype(int)
    for g, row in enumerate(table):
        pairs = np.argwhere(table[row] != row[table])
        if len(pairs):
            h, k = pairs[0].tolist()
            raise NotAssociativeError(
                f"The Cayley table is not associative: (g{g}*g{h})*g{k} != g{g}*(g{h}*g{k}). "
                + _GENERATORS_HINT,
                witness=(g, h, k),
            )
    identity = int(np.flatnonzero(table[:, 0] == 0)[0])
    words = ["" if k == identity else chr(k) for k in range(order)]
    names = [f"g{k}" for k in range(order)]
    return _Group(range(order), list(range(order)), names, table.tolist(), words, identity)


def _twist(group: _Group, twist: Twist) -> np.ndarray:
    """Return the twist's rows for the generators, after checking the cocycle condition."""
    order = len(group.words)
    values: object = twist
    if callable(twist):
        values = [[twist(g, h) for h in group.elements] for g in group.elements]
    problem = f"The twist must be a function or a {order} x {order} array, with values ±1."
    alpha = _square_array(values, problem)
    if len(alpha) != order or (np.abs(alpha) != 1).any():
        raise InputError(problem)
    actions = np.array(group.actions, int).reshape(-1, order)
    rows = WordValues(np.arange(order), lambda g, tail: actions[g][tail])
    cayley = np.array([rows[word] for word in group.words])
    for f in [group.identity, *group.generators]:
        left, right = alpha[f][:, None] * alpha[cayley[f]], alpha[f][cayley] * alpha
        faults = np.argwhere(left != right)
        if len(faults):
            g, h = faults[0].tolist()
            raise NotAssociativeError(
                "The twist is no cocycle: α(f,g)α(fg,h) != α(f,gh)α(g,h) for (f, g, h) = "
                f"({', '.join(str(group.elements[k]) for k in (f, g, h))}). Check these values.",
                witness=(f, g, h),
            )
    return alpha[group.generators].astype(int)


def from_permutation(algebra: Algebra, permutation: Permutation) -> Element:
    """Return the basis element of a permutation in its group's algebra."""
    if (real_form := definition_of(algebra).real_form) is not None:
        return algebra(from_permutation(Algebra(real_form), permutation))
    known = definition_of(algebra).permutations
    if not known:
        known = [[]]  # only the permutation of no points
    images = list(permutation.array_form)
    images += range(len(images), len(known[0]))
    if images not in known:
        raise InputError(f"{permutation} is not a permutation in the group of {algebra}.")
    return algebra.basis[known.index(images)]
