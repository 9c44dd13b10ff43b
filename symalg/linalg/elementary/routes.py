"""exp, log and sqrt go by floats where those can be trusted, and by exact arithmetic where not."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import sympy as sp

from ...core.algebra import Algebra, require_no_parameters
from ...core.definition import table_of
from ...core.element import Element, terms_of
from ...maps.float_maps import FloatMaps
from ...numeric import crossovers
from ...numeric.arithmetic import faithful_maps, float_coefficients
from ...numeric.matrix import float_element
from ...numeric.stacks import to_embedded
from ..by_blocks.checks import largest, overall, precision
from .in_balls import FunctionOfMatrix, precisely
from .in_floats import (
    EPS,
    NEGATIVE,
    OVERFLOWS,
    SINGULAR,
    FloatValues,
    Verdict,
    evaluate,
    exponential,
)
from .interpolation import Name
from .powers import Budget, OverBudget
from .subalgebra import confine

_QUICK = Budget(degree=8, products=1200)  # about as fast as floats
_MODERATE = Budget(degree=12, products=50_000)
_THOROUGH = Budget(degree=32, products=1_000_000)  # a few seconds
_SMALL_SIDE = 16  # on larger blocks exact arithmetic is slow, so floats may be less accurate
# The relative errors that floats may have: in small blocks, in large ones, and as a last resort.
_TOLERANCE, _LARGE_TOLERANCE, _LAST_TOLERANCE = 2.0**-35, 2.0**-31, 2.0**-20
_TYPED_DIGITS = 12  # a decimal with more digits was probably printed from a float
_TINY = np.finfo(float).tiny
_AXES = (1, 2, 3)
_TOO_SENSITIVE = (
    "No accurate {name} was found{where}: the matrix has none, or it is too sensitive for floats "
    "and too large for exact arithmetic. Apply the function to smaller blocks of it."
)


def _error_scale(name: Name) -> float:
    """Return the least size against which errors count: a small logarithm has the errors of 1."""
    return 1.0 if name == "logm" else 0.0


def _errors(
    name: Name, maps: FloatMaps, array: np.ndarray, first: FloatValues, eps: float
) -> tuple[np.ndarray, np.ndarray]:
    """Estimate each value's relative errors from a second run on shaken input.

    Return the worst error relative to each coefficient's own size, and relative to the largest.
    """
    shake = np.random.default_rng(0).uniform(-16 * EPS, 16 * EPS, array.shape[1:])
    gaps = abs(evaluate(name, maps, array * (1 + shake), eps).value - first.value) / 4
    sizes = abs(first.value)
    largest_size = sizes.max(axis=_AXES) + _error_scale(name) + _TINY
    # A large nilpotent part, such as a rigid motion's translation, must not hide errors in the
    # rest, such as its rotation. ‖F²‖/‖F‖² is about the fraction of F that is not nilpotent.
    scale = overall([largest(f) for f in first.blocks])[..., None, None] + _TINY
    fraction = overall([largest((f / scale) @ (f / scale)) for f in first.blocks])[:, 0]
    floor = largest_size * np.minimum(fraction, 1) + _error_scale(name) + _TINY
    measured = (gaps / (sizes + floor[:, None, None, None])).max(axis=_AXES)
    # Both runs may lose the same digits of what is small, which their gap would not show. If that
    # is far smaller than the rest, it earns a moderate effort at any size.
    is_lopsided = largest_size > 1024 * floor
    unseen = np.maximum(EPS * largest_size / floor, np.where(is_lopsided, _LARGE_TOLERANCE, 0))
    return np.maximum(measured, unseen), gaps.max(axis=_AXES) / largest_size


class _Refusal(NamedTuple):
    """The text of a refusal, and the block that it should name."""

    text: str
    block: int


def _refusal(
    name: Name, maps: FloatMaps, array: np.ndarray, found: FloatValues, eps: float
) -> _Refusal | None:
    """Return what is plainly wrong with the float value of a batch of one, if anything is."""
    block = int(found.verdicts.argmax())
    verdict = found.verdicts[0, block]
    if verdict > Verdict.DOUBTFUL:  # verdicts run from best to worst
        return _Refusal(SINGULAR if verdict == Verdict.MAYBE_SINGULAR else NEGATIVE, block)
    if name == "expm":
        sizes = np.concatenate([largest(f)[0] for f in found.blocks])
        is_finite = sizes < np.finfo(array.dtype).max
        return None if is_finite.all() else _Refusal(OVERFLOWS, int(is_finite.argmin()))
    matrices = to_embedded(maps, array)
    scale = max(largest(m).max() for m in matrices)
    for f, m in zip(to_embedded(maps, found.value), matrices):
        back = exponential(f) if name == "logm" else f @ f
        if not largest(back - m).max() <= np.sqrt(eps) * scale:
            return _Refusal(_TOO_SENSITIVE, block)
    return None


def _settle(task: FunctionOfMatrix, found: FloatValues, eps: float) -> np.ndarray | None:
    """Return the value of a doubtful matrix, or None if its floats may stand.

    Exact arithmetic gets a moderate budget, and a thorough one if the floats prove poor. If that
    does not suffice, the floats stand at a looser tolerance or the matrix is refused.
    """
    name, maps, array = task.name, task.blocks(), task.array[None]
    with suppress(OverBudget):
        return precisely(task, _MODERATE)
    refusal = _refusal(name, maps, array, found, eps)
    each, whole = (np.inf, np.inf) if refusal else np.ravel(_errors(name, maps, array, found, eps))
    if not each <= _LARGE_TOLERANCE and found.verdicts.max() != Verdict.NEGATIVE:
        with suppress(OverBudget):
            return precisely(task, _THOROUGH)
    if whole <= _LAST_TOLERANCE:
        return None
    if refusal is None:
        refusal = _Refusal(_TOO_SENSITIVE, int(found.verdicts.argmax()))
    raise task.refusal(refusal.text, [np.arange(found.verdicts.size) == refusal.block])


def _in_doubt(
    name: Name, maps: FloatMaps, array: np.ndarray, found: FloatValues, eps: float
) -> np.ndarray:
    """Mark the matrices of a flat batch whose float values cannot be accepted as they are."""
    worst = found.verdicts.max(axis=-1)
    is_finite = abs(found.value).max(axis=_AXES) < np.finfo(array.dtype).max
    doubts = (worst >= Verdict.DOUBTFUL) | ~is_finite
    chosen = (worst == Verdict.UNCHECKED) & ~doubts
    if chosen.any():
        is_small = max(f.shape[-1] for f in found.blocks) <= _SMALL_SIDE or array.shape[1] == 1
        tolerance = max(_TOLERANCE if is_small else _LARGE_TOLERANCE, np.finfo(array.dtype).eps / 8)
        errors = _errors(name, maps, array[chosen], found.members(chosen), eps)[0]
        doubts[chosen] = ~(errors < tolerance)
    return doubts


def _task_of_floats(name: Name, algebra: Algebra, member: np.ndarray) -> FunctionOfMatrix:
    values = {(i, j, k): member.item(i, j, k) for i, j, k in np.argwhere(member).tolist()}
    eps = float(np.finfo(member.dtype).eps)
    return FunctionOfMatrix(name, algebra, member, values, eps, is_exact=False)


def _has_few_terms(algebra: Algebra, terms: int) -> bool:
    """Tell whether exact arithmetic on an element is worth trying before floats."""
    return table_of(algebra).field.is_rational and 3 * terms**2 <= _QUICK.products


def of_matrices(
    name: Name,
    algebra: Algebra,
    maps: FloatMaps,
    array: np.ndarray,
    exact: FunctionOfMatrix | None = None,
) -> np.ndarray:
    """Return the function's values on matrices with the coefficients (..., n, n, dim).

    For a single matrix, `exact` may hold the numbers that its floats stand for.
    """
    if not array.size:
        return np.zeros(array.shape)
    is_element = array.shape[:-1] == (1, 1)
    if is_element and exact is None and _has_few_terms(algebra, len(np.flatnonzero(array))):
        with suppress(OverBudget):
            return precisely(_task_of_floats(name, algebra, array)._replace(maps=maps), _QUICK)
    flat = array.reshape(-1, *array.shape[-3:])
    if not (maps.is_number and flat.shape[1] == 1 and len(flat) >= crossovers.MANY_ENTRIES):
        places = np.arange(len(flat))
        return _judged(name, algebra, maps, array, places, exact).reshape(array.shape)
    result, places = _of_numbers(name, flat)
    if len(places):
        result[places] = _judged(name, algebra, maps, array, places, exact)
    return result.reshape(array.shape)


def _of_numbers(name: Name, flat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the values of 1 x 1 matrices by closed forms, and the places where those fail."""
    from . import number_kernels

    rows = np.ascontiguousarray(flat, float).reshape(len(flat), -1)
    out, left_out = np.empty(rows.shape), np.empty(len(rows), bool)
    if name == "expm":
        number_kernels.expm(rows, float(np.log(np.finfo(flat.dtype).max)) - 1, out, left_out)
    else:
        number_kernels.principal(rows, name == "logm", out, left_out)
    return out.reshape(flat.shape), np.flatnonzero(left_out)


def _judged(
    name: Name,
    algebra: Algebra,
    maps: FloatMaps,
    array: np.ndarray,
    places: np.ndarray,
    exact: FunctionOfMatrix | None,
) -> np.ndarray:
    """Return the values at these places of the flattened batch, with every doubt settled."""
    flat, eps = array.reshape(-1, *array.shape[-3:])[places], precision(maps, array)
    with np.errstate(all="ignore"):
        found = evaluate(name, maps, flat, eps)
        doubts = _in_doubt(name, maps, flat, found, eps)
        result = found.value.copy()
        # In place, remove the rounding errors that lie outside the subalgebra of the entries.
        confine(maps, float_coefficients(algebra.one), flat, result, least=_error_scale(name))
        for k in np.flatnonzero(doubts).tolist():
            batch = tuple(map(int, np.unravel_index(places[k], array.shape[:-3])))
            task = _task_of_floats(name, algebra, flat[k]) if exact is None else exact
            value = _settle(task._replace(maps=maps, batch=batch), found.members([k]), eps)
            if value is not None:
                result[k] = value
    return result


def _looks_rounded(value: sp.Expr) -> bool:
    """Tell whether a number is a long decimal, which is how a Python float enters an element."""
    if not value.is_Rational or value.is_Integer:
        return False
    if pow(10, 400, value.q):  # its decimals do not end within a float's range
        return False
    return len(str(abs(value.p) * 10**400 // value.q).rstrip("0")) > _TYPED_DIGITS


def _least_float_bits(values: Iterable[sp.Expr]) -> int:
    """Return the precision of the coarsest SymPy Float in the values, or 0 if there is none."""
    floats: list[sp.Float] = []
    for value in values:
        floats += [value] if value.is_Float else value.atoms(sp.Float)
    return min((number._prec for number in floats), default=0)


def of_element(name: Name, x: Element) -> Element:
    """Return the function's value on an element in floats, taking its coefficients as given."""
    algebra, terms = x.algebra, terms_of(x)
    require_no_parameters(algebra, "Float work")
    array = float_coefficients(x)[None, None]
    if bits := _least_float_bits(terms.values()):
        eps = 2.0 ** (1 - min(max(bits, 24), 1000))
    else:
        eps = EPS if any(map(_looks_rounded, terms.values())) else 0
    values = {(0, 0, k): value for k, value in terms.items()}
    task = FunctionOfMatrix(name, algebra, array, values, eps, is_exact=not bits)
    if _has_few_terms(algebra, len(terms)):
        with suppress(OverBudget), np.errstate(all="ignore"):
            return float_element(algebra, precisely(task, _QUICK)[0, 0])
    result = of_matrices(name, algebra, faithful_maps(algebra), array, task)
    return float_element(algebra, result[0, 0])
