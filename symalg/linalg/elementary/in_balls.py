"""exp, log and sqrt of one matrix are found here with its coefficients taken as exact numbers."""

from __future__ import annotations

import math
import random
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_poly

from ...base.errors import LinearAlgebraError
from ...core.algebra import Algebra
from ...core.definition import table_of
from ...maps.float_maps import FloatMaps
from ...numeric.arithmetic import RegularMaps, faithful_maps
from ...numeric.lazy import located
from ...numeric.stacks import from_embedded, to_embedded
from ..by_blocks.checks import largest
from .in_floats import EPS, INACCURATE, NEGATIVE, OVERFLOWS, SINGULAR, WORDS
from .interpolation import Name, Rounding, Singular, SplitValue, Values, interpolate
from .powers import Budget, OverBudget, Position, as_fraction, powers_of

_SHAKE = 256  # rounding units
_ROUNDED_BITS = (160, 320, 640, 1280, 2560)


class FunctionOfMatrix(NamedTuple):
    """This is one function to be taken of one matrix, with what is known of its rounding."""

    name: Name
    algebra: Algebra
    array: np.ndarray  # (n, n, dim), the input in floats
    values: Mapping[Position, sp.Expr | float]  # its non-zero coefficients, as given
    eps: float  # of the input's floats, or 0
    is_exact: bool  # exact decimals can still be the print of floats
    maps: FloatMaps | None = None  # found only when needed, unless given
    batch: tuple[int, ...] = ()  # the matrix's index in its batch, for errors

    def blocks(self) -> FloatMaps:
        return faithful_maps(self.algebra) if self.maps is None else self.maps

    def refusal(self, text: str, scores: list[np.ndarray]) -> LinearAlgebraError:
        """Return the error with this text, naming the block that has the highest score."""
        is_regular = isinstance(self.blocks(), RegularMaps)
        block = None if is_regular else int(np.concatenate(scores).argmax())
        message = text.replace("{name}", WORDS[self.name])
        return located(LinearAlgebraError, message, block, self.batch)

    def dense(self, values: Values) -> np.ndarray:
        array = np.zeros(self.array.shape)
        for position, value in values.items():
            array[position] = value
        return array


def _value_at_precision(task: FunctionOfMatrix, bits: int, budget: Budget) -> SplitValue:
    """Return the value with irrational numbers rounded to `bits`, which is 0 if there are none."""
    n, eps = len(task.array), task.eps
    if bits and not eps:
        eps = 2.0 ** -min(bits, 1000)
    values = {position: as_fraction(v, bits) for position, v in task.values.items()}

    def shaken(seed: int) -> fmpq_poly:
        # Equal numbers round alike, which keeps a translation in Cl(4,1) exactly nilpotent.
        rng, unit = random.Random(seed), fmpq(*eps.as_integer_ratio())
        factors = {abs(v): 1 + unit * rng.randint(-_SHAKE, _SHAKE) for v in values.values()}
        moved = {position: v * factors[abs(v)] for position, v in values.items()}
        return powers_of(task.algebra, n, moved, bits - 8 - seed, budget).polynomial

    powers = powers_of(task.algebra, n, values, bits, budget)
    if not eps:
        return interpolate(task.name, powers, None)
    # Rounding an irrational number splits a Jordan block by a high root of the error.
    noise = 4 * max(2, powers.polynomial.degree()) * eps if task.eps else eps**0.25
    faint = noise if eps <= EPS else max(4 * eps, noise * EPS / eps)  # as for the rank
    size = float(np.abs(task.array).max())
    is_exact = task.is_exact and not bits
    rounding = Rounding(noise, faint, size, lambda: [shaken(0), shaken(1)], is_exact)
    return interpolate(task.name, powers, rounding)


def _settled(coarse: Values, fine: Values) -> Values | None:
    """Return the values that more bits did not change, or None if some are still moving.

    Those that keep shrinking are zeros, and are left out.
    """
    kept = {p: v for p, v in fine.items() if math.isclose(v, coarse.get(p, 0), rel_tol=4 * EPS)}
    least = min(map(abs, kept.values()), default=1.0)
    for position in fine.keys() - kept.keys():
        if not abs(fine[position]) < 2.0**-70 * min(abs(coarse.get(position, 0)), least):
            return None
    return kept


def _converged(task: FunctionOfMatrix, budget: Budget) -> SplitValue:
    """Return the value, rounding any irrational numbers ever more finely until it settles."""
    are_rational = all(isinstance(v, float) or v.is_Number for v in task.values.values())
    if are_rational and table_of(task.algebra).field.is_rational:
        return _value_at_precision(task, 0, budget)
    # Cancellation costs a few times the digits that the coefficients span.
    exponents = np.frexp(task.array)[1]
    extra = 4 * int(max(exponents.max(), 0) - min(exponents.min(), 0))
    coarse = _value_at_precision(task, _ROUNDED_BITS[0] + extra, budget)
    for bits in _ROUNDED_BITS[1:]:
        fine = _value_at_precision(task, bits + 2 * extra, budget)
        parts = [part for part in map(_settled, coarse, fine) if part is not None]
        if len(parts) == len(fine):
            return SplitValue(*parts)
        coarse = fine
    raise OverBudget


def _imaginary_part(task: FunctionOfMatrix, parts: SplitValue) -> np.ndarray:
    """Return i times the imaginary part as coefficients, or refuse if it is not in the algebra.

    Each block's own i stands in for that of ℂ, provided that it commutes with the rest.
    """
    maps = task.blocks()
    real, imaginary, projector = (to_embedded(maps, task.dense(part)) for part in parts[:3])
    noise = 64 * maps.noise * max(task.eps, EPS)
    products, faults = [], []
    for run, a, b, p in zip(maps.runs, real, imaginary, projector):
        is_negative = np.trace(p, axis1=-2, axis2=-1).real > 0.5
        # The diagonal of the block's i, as a column.
        unit = np.resize([1j, -1j] if run.block.field == "H" else [1j], (p.shape[-1], 1))
        is_foreign = np.full(len(p), run.block.field == "R")
        for m, size in ((p, largest(p)), (b, largest(b)), (a @ p, largest(a) * largest(p))):
            is_foreign |= largest(unit * m - m * unit.T) > noise * size
        faults.append(is_negative & is_foreign)
        if run.block.field == "R":
            products.append(0 * b)
        else:
            products.append(unit * b * is_negative[:, None, None])  # other blocks hold only noise
    if np.concatenate(faults).any():
        raise task.refusal(NEGATIVE, faults)
    result = from_embedded(maps, products)
    sizes = np.abs(result)
    return np.where(sizes > 4 * EPS * maps.noise * sizes.max(axis=-1, keepdims=True), result, 0)


def precisely(task: FunctionOfMatrix, budget: Budget) -> np.ndarray:
    """Return the value's coefficients. Raise `OverBudget` if finding them would take too long."""

    def nearness_to_singular() -> list[np.ndarray]:
        matrices = to_embedded(task.blocks(), task.array.astype(float))
        return [-np.linalg.svdvals(m)[..., -1] for m in matrices]

    try:
        parts = _converged(task, budget)
    except Singular:
        raise task.refusal(SINGULAR, nearness_to_singular()) from None
    # An oblique projector magnifies the rounding errors, so allow for more than one unit.
    allowed = task.eps**0.75 * float(np.abs(task.array).max())
    if any(abs(value) > allowed for value in parts.dropped.values()):
        raise task.refusal(INACCURATE, nearness_to_singular())
    result = task.dense(parts.real)
    if not np.abs(result).max() <= np.finfo(task.array.dtype).max:
        matrices = to_embedded(task.blocks(), task.array / np.abs(task.array).max())
        raise task.refusal(OVERFLOWS, [np.linalg.eigvals(m).real.max(-1) for m in matrices])
    return result + _imaginary_part(task, parts) if parts.projector else result
