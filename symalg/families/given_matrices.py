"""A user's matrix as an element of an algebra that is made of matrices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import cast

import numpy as np
import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError, ParseError
from ..core.algebra import Algebra, ElementLike
from ..core.definition import GivenMatrices, definition_of, table_of
from ..core.element import Element, terms_of, tidy_element
from ..core.terms import terms_are_equal
from ..core.words import WordValues
from ..exact.fields import Field, Key
from ..exact.number_text import brief
from ..exact.sparse import Span, Vector
from ..scalars.reading import real_parts_of, to_scalar
from ..text.parser import parse_value
from .generating_matrices import realified, sparse_product


def _rows_of(value: object) -> list[list[object]] | None:
    """None for what is no matrix, such as a list of coefficients."""
    if isinstance(value, sp.MatrixBase) or getattr(value, "ndim", 0) >= 2:
        return [as_list(row, "A row") for row in as_list(value, "The matrix")]
    if isinstance(value, list | tuple) and value:
        are_rows = all(isinstance(row, list | tuple | np.ndarray) for row in value)
        return [as_list(row, "A row") for row in value] if are_rows else None
    return None


def _bracketed_items(text: str) -> list[str]:
    """Of "[a, b, …]". Any other text has none."""
    text, depth, cuts = text.strip(), 0, [0]
    for n, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if depth == 0 or (depth == 1 and character == ","):
            cuts.append(n)
        if depth == 0:
            is_whole = n == len(text) - 1 and (text[0], character) == ("[", "]")
            return [text[a + 1 : b] for a, b in pairwise(cuts)] if is_whole else []
    return []


def _from_text(algebra: Algebra, text: str) -> Element | None:
    """Rows, as a matrix prints. With names such as E12 in them, the brackets are commutators."""
    rows = list(map(_bracketed_items, _bracketed_items(text)))
    with suppress(ParseError):
        return from_rows(algebra, rows) if rows and all(rows) else None
    return None


def from_rows(algebra: Algebra, value: object) -> Element | None:
    if isinstance(value, str):
        return _from_text(algebra, value)
    definition, rows = definition_of(algebra), _rows_of(value)
    if rows is None:
        return None
    square, given = definition.square, (definition.real_form or definition).matrices
    size = square.size if square else given.generators[0].rows if given else 0
    if [len(row) for row in rows] != [size] * size:
        if isinstance(value, sp.MatrixBase) and len(value) == algebra.dim:
            return None  # a vector of coefficients
        raise InputError(f"{algebra} takes {size} rows of {size} entries each.")
    if square:
        entries = Algebra(square.entries)
        cells = (terms_of(entries(cast(ElementLike, cell))) for row in rows for cell in row)
        terms = {n * entries.dim + k: c for n, cell in enumerate(cells) for k, c in cell.items()}
        return tidy_element(_showing_rows(algebra), terms)
    assert given is not None
    matrix = sp.Matrix(
        [[to_scalar(parse_value(c, {}) if isinstance(c, str) else c) for c in row] for row in rows]
    )
    read, real = _group_member if given.as_group else _combination, definition.real_form
    if real is None:
        return read(algebra, given, matrix)
    if given.as_group or any(real_parts_of(c)[1] != 0 for m in given.generators for c in m):
        return algebra(read(Algebra(real), given, matrix))
    parts = (matrix.applyfunc(lambda c, n=n: real_parts_of(c)[n]) for n in (0, 1))
    a, b = (algebra(read(Algebra(real), given, part)) for part in parts)
    return a + sp.I * b


def _showing_rows(algebra: Algebra) -> Algebra:
    definition = definition_of(algebra)
    assert definition.square is not None
    if definition.square.is_shown:
        return algebra
    return Algebra(replace(definition, square=definition.square._replace(is_shown=True)))


def _basis_matrices(algebra: Algebra, given: GivenMatrices) -> tuple[Field, list[Vector]]:
    """As `realified` writes them. Each basis element is a word, up to the sign of a twist."""
    field, generators = realified(list(given.generators))
    one = {(k, k): field.one for k in range(2 * given.generators[0].rows)}
    words = WordValues(one, lambda g, tail: sparse_product(generators[g], tail))
    return field, [
        words[word] for k in range(algebra.dim) for word in table_of(algebra).spelling(k)
    ]


def _real_entries(matrix: sp.Matrix) -> dict[tuple[int, int], sp.Expr]:
    """The even columns of the real form, which determine it."""
    return {
        (2 * r + n, 2 * c): part
        for (r, c), value in matrix.todok().items()
        for n, part in enumerate(real_parts_of(value))
    }


def _is_matrix(entries: Mapping[Key, sp.Expr], wanted: Mapping[Key, sp.Expr]) -> bool:
    return terms_are_equal({key: v for key, v in entries.items() if key[1] % 2 == 0}, dict(wanted))


def _group_member(algebra: Algebra, given: GivenMatrices, matrix: sp.Matrix) -> Element:
    (field, basis), wanted = _basis_matrices(algebra, given), _real_entries(matrix)
    for b, entries in zip(algebra.basis, basis):
        if _is_matrix(field.write(entries), wanted):
            return b
    raise InputError(f"{brief(matrix)} is not in the group of {algebra}.")


def _combination(algebra: Algebra, given: GivenMatrices, matrix: sp.Matrix) -> Element:
    (field, basis), wanted = _basis_matrices(algebra, given), _real_entries(matrix)
    # Enough entries to fix the coefficients; all the others must then agree.
    span, used = Span(field), []
    for key in sorted({key for b in basis for key in b if key[1] % 2 == 0}):
        if span.add({k: b[key] for k, b in enumerate(basis) if key in b}) is None:
            used.append(wanted.get(key, sp.S.Zero))
    terms = {}
    for k in range(algebra.dim):
        recipe = field.write(span.coordinates({k: field.one}) or {})
        terms[k] = sp.Add(*(c * used[n] for n, c in recipe.items()))
    x = tidy_element(algebra, terms)
    rebuilt: dict[Key, sp.Expr] = defaultdict(int)
    for k, value in terms_of(x).items():
        for key, c in field.write(basis[k]).items():
            rebuilt[key] += value * c
    if not _is_matrix(rebuilt, wanted):
        raise InputError(
            f"{brief(matrix)} is no real combination of products of the generators of {algebra}. "
            "To have it, add it to from_matrices."
        )
    return x
