"""This module reads a user's matrix as an element of an algebra that is made of matrices."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import cast

import numpy as np
import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError
from ..core.algebra import Algebra, ElementLike, vocabulary_of
from ..core.definition import GivenMatrices, definition_of, imaginary_names, table_of
from ..core.element import Element, provenance_of, terms_of, tidy_element
from ..core.terms import terms_are_equal
from ..core.words import WordValues
from ..exact.fields.interface import Field, Key
from ..exact.matrices.sparse import Span, Vector
from ..exact.writing.text import brief
from ..scalars.floats import without_floats
from ..scalars.provenance import domain_of, joined
from ..scalars.reading import real_parts_of, to_scalar
from ..text.parser import parse_value
from .generating_matrices import realified, sparse_product


def _rows_of(value: object) -> list[list[object]] | None:
    """Return a matrix's rows, or None for what is no matrix, such as a list of coefficients."""
    if isinstance(value, sp.MatrixBase) or getattr(value, "ndim", 0) >= 2:
        return [as_list(row, "A row") for row in as_list(value, "The matrix")]
    if isinstance(value, list | tuple) and value:
        are_rows = all(isinstance(row, list | tuple | np.ndarray) for row in value)
        return [as_list(row, "A row") for row in value] if are_rows else None
    return None


def _bracketed_items(text: str) -> tuple[list[str], int]:
    """Return the items and the length of the "[a, b, …]" that `text` starts with, or ([], 0)."""
    if not text.startswith("["):
        return [], 0
    depth, cuts = 0, [0]
    for n, character in enumerate(text):
        if character in "([{":
            depth += 1
        elif character in ")]}":
            depth -= 1
        if depth == 0 or (depth == 1 and character == ","):
            cuts.append(n)
        if depth == 0 and character == "]":
            return [text[a + 1 : b].strip() for a, b in pairwise(cuts)], n + 1
        if depth == 0:
            break
    return [], 0


def _written_matrix(algebra: Algebra, items: list[str]) -> Element | None:
    """Read rows of text as a matrix, or return None if they are nested commutators.

    Those hold names such as E12, and no plain number.
    """
    rows, lengths = zip(*map(_bracketed_items, items))
    if not all(items) or list(lengths) != list(map(len, items)):
        return None
    try:
        return from_rows(algebra, list(rows))
    except InputError:
        if any(re.fullmatch(r"[-+\d./ ]+", cell) for row in rows for cell in row):
            raise
        return None


def _from_text(algebra: Algebra, text: str) -> Element | None:
    """Read text that holds matrices written as rows, or return None if it holds none.

    Each such matrix is replaced by a name before the text is parsed.
    """
    named: dict[str, Element] = {}
    renamed, done = "", 0
    for start in (opening.start() for opening in re.finditer(r"\[(?=\s*\[)", text)):
        if start < done:  # inside the matrix that was just read
            continue
        items, length = _bracketed_items(text[start:])
        x = _written_matrix(algebra, items) if items else None
        if x is not None:
            name = f"written_matrix_{len(named)}"
            named[name] = x
            renamed, done = f"{renamed}{text[done:start]}({name})", start + length
    if not named:
        return None
    value = parse_value(renamed + text[done:], {**vocabulary_of(algebra), **named})
    return cast(Element, algebra.one * value)


def from_rows(algebra: Algebra, value: object) -> Element | None:
    """Return the element that a matrix stands for, or None if the value is no matrix."""
    if isinstance(value, str):
        return _from_text(algebra, value)
    definition, rows = definition_of(algebra), _rows_of(value)
    if rows is None:
        return None
    square = definition.square
    size = definition.matrix_size
    if [len(row) for row in rows] != [size] * size:
        if isinstance(value, sp.MatrixBase) and len(value) == algebra.dim:
            return None  # a vector of coefficients
        raise InputError(f"{algebra} takes {size} rows of {size} entries each.")
    if square:
        entries = Algebra(square.entries)
        cells = [entries(cast(ElementLike, cell)) for row in rows for cell in row]
        terms = {
            n * entries.dim + k: c for n, x in enumerate(cells) for k, c in terms_of(x).items()
        }
        return tidy_element(_showing_rows(algebra), terms, joined(map(provenance_of, cells)))
    return _from_scalar_rows(algebra, rows)


def _from_scalar_rows(algebra: Algebra, rows: list[list[object]]) -> Element:
    """Read a square matrix of scalars in an algebra whose generators were given as matrices."""
    definition, size = definition_of(algebra), len(rows)
    given = definition.given_matrices
    assert given is not None
    units = imaginary_names(definition.given_names)
    values = (parse_value(c, units) if isinstance(c, str) else c for row in rows for c in row)
    matrix = sp.Matrix(size, size, [without_floats(to_scalar(value)) for value in values])
    read = _group_member if given.as_group else _combination
    real = definition.real_form
    if real is None:
        return read(algebra, given, matrix)
    if given.as_group or any(real_parts_of(c)[1] != 0 for m in given.generators for c in m):
        return algebra(read(Algebra(real), given, matrix))
    # The generators are real, so the matrix's imaginary part belongs to the scalar i.
    parts = (matrix.applyfunc(lambda c, n=n: real_parts_of(c)[n]) for n in (0, 1))
    a, b = (algebra(read(Algebra(real), given, part)) for part in parts)
    return a + sp.I * b


def _showing_rows(algebra: Algebra) -> Algebra:
    """Return an equal matrix algebra whose elements print as rows."""
    definition = definition_of(algebra)
    assert definition.square is not None
    if definition.square.is_shown:
        return algebra
    return Algebra(replace(definition, square=definition.square._replace(is_shown=True)))


def _basis_matrices(algebra: Algebra, given: GivenMatrices) -> tuple[Field, list[Vector]]:
    """Return the basis elements' matrices, with their field, as `realified` writes them.

    Each basis element is a word, up to the sign of a twist.
    """
    field, generators = realified(list(given.generators))
    one = {(k, k): field.one for k in range(2 * given.generators[0].rows)}
    words = WordValues(one, lambda g, tail: sparse_product(generators[g], tail))
    return field, [
        words[word] for k in range(algebra.dim) for word in table_of(algebra).spelling(k)
    ]


def _real_entries(matrix: sp.Matrix) -> dict[tuple[int, int], sp.Expr]:
    """Return the even columns of a matrix's real form, which determine it."""
    return {
        (2 * r + n, 2 * c): part
        for (r, c), value in matrix.todok().items()
        for n, part in enumerate(real_parts_of(value))
    }


def _is_matrix(entries: Mapping[Key, sp.Expr], wanted: Mapping[Key, sp.Expr]) -> bool:
    """Return whether a real form has the even columns `wanted`."""
    return terms_are_equal({key: v for key, v in entries.items() if key[1] % 2 == 0}, dict(wanted))


def _group_member(algebra: Algebra, given: GivenMatrices, matrix: sp.Matrix) -> Element:
    """Return the basis element of a matrix group that has this matrix."""
    (field, basis), wanted = _basis_matrices(algebra, given), _real_entries(matrix)
    for b, entries in zip(algebra.basis, basis):
        if _is_matrix(field.write(entries), wanted):
            return b
    raise InputError(f"{brief(matrix)} is not in the group of {algebra}.")


def _combination(algebra: Algebra, given: GivenMatrices, matrix: sp.Matrix) -> Element:
    """Return the real combination of the basis elements' matrices that equals this matrix."""
    (field, basis), wanted = _basis_matrices(algebra, given), _real_entries(matrix)
    # Enough entries to fix the coefficients; all the others must then agree.
    span, used = Span(field), []
    for key in sorted({key for b in basis for key in b if key[1] % 2 == 0}):
        if span.add({k: b[key] for k, b in enumerate(basis) if key in b}) is None:
            used.append(wanted.get(key, sp.S.Zero))
    terms = {}
    for k in range(algebra.dim):
        coordinates = span.coordinates({k: field.one})
        recipe = {} if coordinates is None else field.write(coordinates)
        terms[k] = sp.Add(*(c * used[n] for n, c in recipe.items()))
    x = tidy_element(algebra, terms, domain_of(wanted.values()))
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
