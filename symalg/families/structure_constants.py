"""This module makes an algebra from its structure constants."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError, NotAssociativeError
from ..base.limits import check_limit
from ..core.action_table import StoredTable
from ..core.algebra import Algebra, ByGenerator, ElementLike
from ..core.associativity import associativity_witness
from ..core.definition import Definition
from ..core.element import Element
from ..exact.fields.construction import field_of
from ..exact.fields.interface import Field
from ..exact.matrices.sparse import Span, Vector, apply_matrix
from ..scalars.reading import ScalarLike, to_exact_real, to_exact_scalar
from ..scalars.rounded import warns_of_rounding
from ..scalars.tidying import nonzero_conditions
from ..text.parser import parse_value
from ..text.tokens import Names, require_distinct
from .declared_involutions import declare_involution

StructureConstants: TypeAlias = Iterable[Iterable[Element | Iterable[ScalarLike | str]]]


@warns_of_rounding
def from_table(
    c: StructureConstants,
    *,
    names: Names | None = None,
    involution: ByGenerator[ElementLike] | None = None,
) -> Algebra:
    """Return the algebra with ``e_i e_j = Σ_k c[i][j][k] e_k``, on the basis as given.

    Parameters
    ----------
    c : array_like, shape (d, d, d)
        Exact real numbers, strings such as ``"sqrt(2)/3"``, or SymPy expressions in parameters.
    names : str or list of str, optional
        Names of the basis elements; by default ``e0 … e{d-1}``. Each one is a generator.
    involution : dict, optional
        Name → image. By default one is derived.

    Raises
    ------
    NotAssociativeError
        With three basis indices as its `witness`.
    InputError
        If the table has no identity, which need not be a basis element.

    Examples
    --------
    >>> sa.from_table([[[1, 0], [0, 0]], [[0, 0], [0, 1]]], names="p q").one
    p + q
    """
    entries = _read_entries(c)
    labels = _read_labels(names, len(entries))
    values = {value for row in entries for cell in row for value in cell.values()}
    field = field_of(values)
    products = [[field.read(cell.items()) for cell in row] for row in entries]
    table = StoredTable.from_products(field, products, _find_unit(products, field, labels))
    denominators = []
    if field.parameters:
        scalars = [*values, *field.write(table.unit).values()]
        denominators = [sp.denom(sp.together(value)) for value in scalars]
    assumptions = nonzero_conditions(denominators, field.parameters)
    definition = Definition(table, labels, f"table algebra ({table.dim})", assumptions=assumptions)
    algebra = Algebra(definition)
    if witness := associativity_witness(table):
        x, y, z = (algebra.basis[k] for k in witness)
        raise NotAssociativeError(
            f"The table is not associative: ({x}*{y})*{z} = {(x * y) * z}, but "
            f"{x}*({y}*{z}) = {x * (y * z)}. Check the entries for these products.",
            witness=witness,
        )
    definition.require_free_names()
    return declare_involution(algebra, involution)


def read_entry(value: object) -> sp.Expr:
    """Read a number, a SymPy value or text as an exact scalar."""
    if type(value) is int:
        return sp.Integer(value)
    return to_exact_scalar(parse_value(value, {}) if isinstance(value, str) else value)


def _is_plain_zero(value: object) -> bool:
    return value is sp.S.Zero or (isinstance(value, int | float) and not value)


def _read_entries(c: StructureConstants) -> list[list[dict[int, sp.Expr]]]:
    """Check the table's shape, and return each product as its coefficients by basis index."""
    rows = as_list(c, "The table")
    if not rows:
        raise InputError("The table is empty; an algebra has dimension at least 1.")
    check_limit("max_dim", len(rows), "The dimension of this table")

    def sized(part: object, where: str) -> list[object]:
        items = list(part.coefficients) if isinstance(part, Element) else as_list(part, where)
        if len(items) != len(rows):
            raise InputError(
                f"The table must have shape (d, d, d) with d = {len(rows)}, but {where} has "
                f"length {len(items)}."
            )
        return items

    return [
        [
            {
                k: to_exact_real(read_entry(v))
                for k, v in enumerate(sized(cell, f"c[{i}][{j}]"))
                if not _is_plain_zero(v)
            }
            for j, cell in enumerate(sized(row, f"c[{i}]"))
        ]
        for i, row in enumerate(rows)
    ]


def _read_labels(names: Names | None, dim: int) -> list[str]:
    if names is None:
        return [f"e{k}" for k in range(dim)]
    given = names.replace(",", " ").split() if isinstance(names, str) else as_list(names, "names")
    labels = [str(name) for name in given]
    if len(labels) != dim or not all(labels):
        raise InputError(f"The table needs {dim} non-empty names; got {labels}.")
    require_distinct(labels, "basis names")
    return labels


def _find_unit(products: list[list[Vector]], field: Field, labels: list[str]) -> Vector:
    """Solve u*b = b*u = b one equation at a time, so that a failure names the b at fault."""
    dim = len(products)
    equations = Span(field)  # rows hold the unknowns' coefficients, and the constant at `dim`
    constant = {dim: field.one}
    unit = None
    for j in range(dim):
        for side in ([row[j] for row in products], products[j]):
            if unit is None:
                for k in range(dim):
                    row = {i: column[k] for i, column in enumerate(side) if k in column}
                    equations.add(row | constant if k == j else row)
                solvable = equations.coordinates(constant) is None
                if solvable and len(equations.vectors) == dim:
                    residues = [equations.residue({i: field.one}) for i in range(dim)]
                    unit = {i: -residue[dim] for i, residue in enumerate(residues) if residue}
            else:
                solvable = apply_matrix(side, unit) == {j: field.one}
            if not solvable:
                involved = labels[0] if j == 0 else f"all of {labels[0]} … {labels[j]}"
                raise InputError(
                    f"The table has no identity: no u has u*x = x*u = x for x = {involved}. "
                    "Correct the table, or add 1 as a further basis element.",
                    witness=j,
                )
    assert unit is not None  # a solvable system has one solution, as identities are unique
    return unit
