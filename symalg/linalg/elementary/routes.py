"""exp, log and sqrt: floats where they can be trusted, and exact arithmetic where not."""

from __future__ import annotations

from contextlib import suppress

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
from . import in_floats as blocks
from .in_balls import Problem, precisely
from .in_floats import EPS, Attempt, Verdict, attempt
from .interpolation import Name
from .powers import Budget, OverBudget
from .subalgebra import confine

_QUICK = Budget(degree=8, products=1200)  # about as fast as floats
_MODERATE = Budget(degree=12, products=50_000)
_THOROUGH = Budget(degree=32, products=1_000_000)  # a few seconds
_SMALL_SIDE = 16  # exact arithmetic on larger blocks is slow enough to be worth two digits
_TOLERANCE, _LARGE_TOLERANCE, _LAST_TOLERANCE = 2.0**-35, 2.0**-31, 2.0**-20
_TYPED_DIGITS = 12
_AXES = (1, 2, 3)
_TOO_SENSITIVE = (
    "No accurate {name} was found{where}: the matrix has none, or it is too sensitive for floats "
    "and too large for exact arithmetic. Apply the function to smaller blocks of it."
)


def _errors(
    name: Name, maps: FloatMaps, array: np.ndarray, first: Attempt, eps: float
) -> tuple[np.ndarray, np.ndarray]:
    """Relative errors, in each coefficient and in all, from a second run on shaken input."""
    shake = np.random.default_rng(0).uniform(-16 * EPS, 16 * EPS, array.shape[1:])
    gaps = abs(attempt(name, maps, array * (1 + shake), eps).value - first.value) / 4
    sizes = abs(first.value)
    top = sizes.max(axis=_AXES) + (name == "logm") + np.finfo(float).tiny
    # ‖F²‖/‖F‖ is near the spectral radius: the size of a motor's rotation, not its translation.
    scale = overall([largest(f) for f in first.blocks])[..., None, None] + np.finfo(float).tiny
    share = overall([largest((f / scale) @ (f / scale)) for f in first.blocks])[:, 0]
    floor = top * np.minimum(share, 1) + (name == "logm") + np.finfo(float).tiny
    each = (gaps / (sizes + floor[:, None, None, None])).max(axis=_AXES)
    # Both runs may lose the same digits of what is small. If that is far smaller than the rest,
    # it earns a moderate effort at any size.
    shared = np.maximum(EPS * top / floor, _LARGE_TOLERANCE * (top > 1024 * floor))
    return np.maximum(each, shared), gaps.max(axis=_AXES) / top


def _members(found: Attempt, chosen: np.ndarray | list[int]) -> Attempt:
    return Attempt(found.value[chosen], [f[chosen] for f in found.blocks], found.verdicts[chosen])


def _fault(
    name: Name, maps: FloatMaps, array: np.ndarray, found: Attempt, eps: float
) -> tuple[str, int] | None:
    """What is plainly wrong with a batch of one in floats, and in which block."""
    block = int(found.verdicts.argmax())
    if (verdict := found.verdicts[0, block]) > Verdict.DOUBTFUL:
        return blocks.SINGULAR if verdict == Verdict.MAYBE_SINGULAR else blocks.NEGATIVE, block
    if name == "expm":
        sizes = np.concatenate([largest(f)[0] for f in found.blocks])
        is_finite = sizes < np.finfo(array.dtype).max
        return None if is_finite.all() else (blocks.OVERFLOWS, int(is_finite.argmin()))
    matrices = to_embedded(maps, array)
    scale = max(largest(m).max() for m in matrices)
    for f, m in zip(to_embedded(maps, found.value), matrices):
        back = blocks.exponential(f) if name == "logm" else f @ f
        if not largest(back - m).max() <= np.sqrt(eps) * scale:
            return _TOO_SENSITIVE, block
    return None


def _settle(problem: Problem, found: Attempt, eps: float) -> np.ndarray | None:
    """The value of a doubtful matrix, or None if its floats may stand."""
    name, maps, array = problem.name, problem.blocks(), problem.array[None]
    with suppress(OverBudget):
        return precisely(problem, _MODERATE)
    fault = _fault(name, maps, array, found, eps)
    each, whole = (np.inf, np.inf) if fault else np.ravel(_errors(name, maps, array, found, eps))
    if not each <= _LARGE_TOLERANCE and found.verdicts.max() != Verdict.NEGATIVE:
        with suppress(OverBudget):
            return precisely(problem, _THOROUGH)
    if whole <= _LAST_TOLERANCE:
        return None
    text, block = fault or (_TOO_SENSITIVE, int(found.verdicts.argmax()))
    raise problem.refusal(text, [np.arange(found.verdicts.size) == block])


def _in_doubt(
    name: Name, maps: FloatMaps, array: np.ndarray, found: Attempt, eps: float
) -> np.ndarray:
    worst = found.verdicts.max(axis=-1)
    is_finite = abs(found.value).max(axis=_AXES) < np.finfo(array.dtype).max
    doubts = (worst >= Verdict.DOUBTFUL) | ~is_finite
    if (chosen := (worst == Verdict.UNCHECKED) & ~doubts).any():
        is_small = max(f.shape[-1] for f in found.blocks) <= _SMALL_SIDE or array.shape[1] == 1
        tolerance = max(_TOLERANCE if is_small else _LARGE_TOLERANCE, np.finfo(array.dtype).eps / 8)
        errors = _errors(name, maps, array[chosen], _members(found, chosen), eps)[0]
        doubts[chosen] = ~(errors < tolerance)
    return doubts


def _float_problem(name: Name, algebra: Algebra, member: np.ndarray) -> Problem:
    values = {(i, j, k): member.item(i, j, k) for i, j, k in np.argwhere(member).tolist()}
    return Problem(name, algebra, member, values, float(np.finfo(member.dtype).eps), False)


def _is_short(algebra: Algebra, terms: int) -> bool:
    """Whether exact arithmetic on an element is worth trying before floats."""
    return table_of(algebra).field.is_rational and 3 * terms**2 <= _QUICK.products


def of_matrices(
    name: Name, algebra: Algebra, maps: FloatMaps, array: np.ndarray, exact: Problem | None = None
) -> np.ndarray:
    """Of coefficients (..., n, n, dim). For a single matrix, `exact` has what they stand for."""
    if not array.size:
        return np.zeros(array.shape)
    if array.shape[:-1] == (1, 1) and not exact and _is_short(algebra, len(np.flatnonzero(array))):
        with suppress(OverBudget):
            return precisely(_float_problem(name, algebra, array)._replace(maps=maps), _QUICK)
    flat = array.reshape(-1, *array.shape[-3:])
    if not (maps.is_number and flat.shape[1] == 1 and len(flat) >= crossovers.MANY_ENTRIES):
        places = np.arange(len(flat))
        return _judged(name, algebra, maps, array, places, exact).reshape(array.shape)
    result, places = _of_numbers(name, flat)
    if len(places):
        result[places] = _judged(name, algebra, maps, array, places, exact)
    return result.reshape(array.shape)


def _of_numbers(name: Name, flat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By the closed forms, and the places where those are not to be trusted."""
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
    exact: Problem | None,
) -> np.ndarray:
    """The values at these places of the flattened batch."""
    flat, eps = array.reshape(-1, *array.shape[-3:])[places], precision(maps, array)
    with np.errstate(all="ignore"):
        found = attempt(name, maps, flat, eps)
        doubts = _in_doubt(name, maps, flat, found, eps)
        result = found.value.copy()
        confine(maps, float_coefficients(algebra.one), flat, result, least=float(name == "logm"))
        for k in np.flatnonzero(doubts).tolist():
            batch = tuple(map(int, np.unravel_index(places[k], array.shape[:-3])))
            problem = exact or _float_problem(name, algebra, flat[k])
            value = _settle(problem._replace(maps=maps, batch=batch), _members(found, [k]), eps)
            result[k] = result[k] if value is None else value
    return result


def _looks_rounded(value: sp.Expr) -> bool:
    """A Python float enters an element as the long decimal that it prints as."""
    if not value.is_Rational or value.is_Integer or pow(10, 400, value.q):
        return False
    return len(str(abs(value.p) * 10**400 // value.q).rstrip("0")) > _TYPED_DIGITS


def of_element(name: Name, x: Element) -> Element:
    algebra, terms = x.algebra, terms_of(x)
    require_no_parameters(algebra, "Float work")
    array = float_coefficients(x)[None, None]
    floats = (f for v in terms.values() for f in ([v] if v.is_Float else v.atoms(sp.Float)))
    if bits := min((f._prec for f in floats), default=0):
        eps = 2.0 ** (1 - min(max(bits, 24), 1000))
    else:
        eps = EPS if any(map(_looks_rounded, terms.values())) else 0
    values = {(0, 0, k): value for k, value in terms.items()}
    problem = Problem(name, algebra, array, values, eps, is_exact=not bits)
    if _is_short(algebra, len(terms)):
        with suppress(OverBudget), np.errstate(all="ignore"):
            return float_element(algebra, precisely(problem, _QUICK)[0, 0])
    return float_element(
        algebra, of_matrices(name, algebra, faithful_maps(algebra), array, problem)[0, 0]
    )
