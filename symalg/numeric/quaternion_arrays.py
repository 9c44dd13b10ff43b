"""Converts to and from the arrays of the optional numpy-quaternion package."""

from typing import TypeGuard

import numpy as np
import sympy as sp

from ..base.arguments import optional_module
from ..base.errors import InputTypeError
from ..core.algebra import Algebra
from ..core.definition import definition_of, table_of
from ..families.named_algebras import quaternions


def has_quaternion_dtype(value: object) -> TypeGuard[np.ndarray]:
    return isinstance(value, np.ndarray) and value.dtype.name == "quaternion"


def from_quaternion_dtype(array: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(array)[..., None].view(float)


def to_quaternion_dtype(coefficients: np.ndarray) -> np.ndarray:
    return optional_module("quaternion", "quaternion").as_quat_array(np.array(coefficients, float))


def quaternion_parts(algebra: Algebra, quaternion: sp.Quaternion) -> list[object]:
    """Return the coefficients of a single quaternion of SymPy or of numpy-quaternion."""
    real_form = definition_of(algebra).real_form
    require_quaternions(Algebra(real_form) if real_form else algebra, "Reading a quaternion")
    return list(quaternion.args[:4] if isinstance(quaternion, sp.Expr) else quaternion.components)


def _has_hamiltons_table(algebra: Algebra) -> bool:
    table = table_of(algebra)
    if table.dim != 4 or not table.field.is_rational:
        return False
    return table.products() == table_of(quaternions()).products()


def require_quaternions(algebra: object, what: str) -> None:
    """Refuse any algebra but the quaternions on the basis 1, i, j, k, whatever their names."""
    if not (isinstance(algebra, Algebra) and _has_hamiltons_table(algebra)):
        raise InputTypeError(
            f"{what} needs the quaternions on the basis 1, i, j, k, not {algebra}."
        )
