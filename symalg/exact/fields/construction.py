"""The field that some numbers and parameters generate. Equal fields are one object."""

from __future__ import annotations

import copyreg
from collections.abc import Iterable
from functools import cache

import sympy as sp

from ...base.errors import InputError
from ..algebraic import algebraic_is_zero
from ..atoms import atoms_of, is_algebraic, is_variable
from ..conjugates import conjugate
from ..symbols import renaming
from ..writing.text import brief
from .algebraic_numbers import AlgebraicNumbers
from .generated import generated_field
from .interface import Field
from .parameter_field import ParameterField
from .rationals import RATIONALS


@cache
def field_with(atoms: tuple[sp.Expr, ...], parameters: tuple[sp.Expr, ...]) -> Field:
    """Return ℚ(atoms)(parameters)."""
    if parameters:
        return ParameterField(generated_field(atoms), parameters)
    return AlgebraicNumbers(generated_field(atoms)) if atoms else RATIONALS


def _pickled(field: Field) -> tuple[object, ...]:
    return field_with, (field.atoms, field.parameters)


copyreg.pickle(AlgebraicNumbers, _pickled)  # type: ignore[arg-type]
copyreg.pickle(ParameterField, _pickled)  # type: ignore[arg-type]


def field_of(values: Iterable[sp.Expr], *fields: Field, opaque: bool = False) -> Field:
    """Return the field that `values` generate over `fields`. They have passed `to_exact_real`.

    With `opaque`, things like π and cos(t) count as further parameters instead of being refused.
    """
    found = atoms_of(*values)
    changes = renaming([*found, *(p for field in fields for p in field.parameters)])
    found = {a for a in found if a in changes or not any(field.contains(a) for field in fields)}
    for field in fields:
        found.update(field.parameters, field.atoms)
    found = {changes.get(atom, atom) for atom in found}
    atoms, parameters = sp.sift(sorted(found, key=sp.default_sort_key), is_algebraic, binary=True)
    for atom in atoms:
        if not algebraic_is_zero(atom - conjugate(atom)):
            raise InputError(f"Write this real number without the complex number {brief(atom)}.")
    for parameter in parameters:
        if not (opaque or is_variable(parameter)):
            raise InputError(
                f"{brief(parameter)} is neither a real algebraic number nor a parameter. "
                "Put a parameter in its place."
            )
    return field_with(tuple(atoms), tuple(parameters))
