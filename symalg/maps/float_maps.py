"""The isomorphism in floats. These objects hold only arrays, so they travel to worker processes.

`split` turns coefficients (..., dim) into one real array (..., count, n, n, δ) per run of equal
blocks, where δ is 1, 2 or 4 real parts. `join` undoes it.
"""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import pairwise, zip_longest
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from ..base.arguments import array_of_numbers
from ..base.errors import InputError, InputTypeError
from ..base.threads import workers_for
from ..blocks.block import Block, Run, embed_quaternions, real_parts, runs_of
from ..exact.balls import to_complex
from ..search.abelian import CyclicGrid

if TYPE_CHECKING:
    from scipy.sparse import sparray

Operator: TypeAlias = "np.ndarray | sparray"  # a matrix that acts on rows
FloatArray: TypeAlias = NDArray[np.floating]
FloatType: TypeAlias = type[np.floating] | np.dtype[np.floating]
FloatImage: TypeAlias = NDArray[np.inexact]

if TYPE_CHECKING:  # the default needs Python 3.13
    import typing_extensions

    Form = typing_extensions.TypeVar("Form", covariant=True, default=tuple[FloatImage, ...])
else:
    Form = TypeVar("Form", covariant=True)


class FloatMaps:
    """The way from an algebra's coefficients to its blocks and back, in floats."""

    dim: int
    runs: list[Run]
    is_identity = False  # the coefficients are the blocks' entries already
    is_quaternion = False  # the coefficients are those of 1, i, j and k
    is_number = False  # ℝ, ℂ or ℍ, on 1 and then imaginary units in any order and of any sign
    noise = 1.0  # about how much a round trip magnifies rounding errors

    def split(self, coefficients: np.ndarray) -> list[np.ndarray]:
        raise NotImplementedError

    def join(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        raise NotImplementedError


def _is_signed_permutation(invertible: np.ndarray) -> bool:
    units = np.count_nonzero(abs(invertible) == 1)
    return bool(np.count_nonzero(invertible) == units == len(invertible))


class LinearMaps(FloatMaps):
    """Float maps by two matrices, dense or sparse, that act on rows.

    ``coefficients @ forward`` holds the real parts of all the blocks' entries, end to end.
    """

    def __init__(self, blocks: Sequence[Block], forward: Operator, inverse: Operator) -> None:
        self.dim, self.runs = forward.shape[0], runs_of(blocks)
        self.forward, self.inverse = forward, inverse
        ends = np.cumsum([0, *(run.repeats * run.block.dim for run in self.runs)]).tolist()
        self._spans = [slice(start, stop) for start, stop in pairwise(ends)]
        self.is_identity = isinstance(forward, np.ndarray) and np.array_equal(
            forward, np.eye(self.dim)
        )
        self.is_quaternion = self.is_identity and list(blocks) == [Block("H", 1)]
        if isinstance(forward, np.ndarray):
            is_one_number = len(blocks) == 1 and blocks[0].size == 1
            self.is_number = bool(
                is_one_number and forward[0, 0] == 1 and _is_signed_permutation(forward)
            )
            # Blind to the scale of each basis element, which costs no digits.
            self.noise = float(
                np.mean(np.linalg.norm(forward, axis=1) * np.linalg.norm(inverse, axis=0))
            )

    def split(self, coefficients: np.ndarray) -> list[np.ndarray]:
        rows = coefficients.reshape(-1, self.dim)
        packed = rows if self.is_identity else rows @ self.forward
        pieces = [packed[:, span] for span in self._spans]
        return [p.reshape(coefficients.shape[:-1] + r.shape) for p, r in zip(pieces, self.runs)]

    def join(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        pieces = [p.reshape(-1, r.repeats * r.block.dim) for p, r in zip(parts, self.runs)]
        packed = pieces[0] if len(pieces) == 1 else np.hstack(pieces)
        rows = packed if self.is_identity else packed @ self.inverse
        return rows.reshape(*parts[0].shape[:-4], self.dim)


class FourierMaps(FloatMaps):
    """Float maps of an abelian group algebra by the FFT, with one block per frequency.

    Of two conjugate frequencies, only one is a block. `is_cycle` says that the basis is the powers
    of one generator, in order, and that some block is complex.
    """

    def __init__(self, grid: CyclicGrid) -> None:
        self.grid, self.dim = grid, int(np.prod(grid.orders))
        real, complex_, _ = grid.frequencies
        runs = [Run(Block("R", 1), len(real)), Run(Block("C", 1), len(complex_))]
        self.runs = [run for run in runs if run.repeats]
        self._axes = tuple(range(1, len(grid.orders) + 1))
        self.is_cycle = len(grid.orders) == 1 and grid.basis is None and len(complex_) > 0

    def split(self, coefficients: np.ndarray) -> list[np.ndarray]:
        import scipy.fft

        grid, rows = self.grid, coefficients.reshape(-1, self.dim)
        cells = rows if grid.basis is None else rows[:, grid.basis]
        spectrum = scipy.fft.rfftn(
            cells.reshape(-1, *grid.orders), axes=self._axes, workers=workers_for(8 * cells.size)
        )
        spectrum = spectrum.reshape(len(rows), int(np.prod(grid.half_shape)))
        real, complex_, _ = grid.frequencies
        parts = [spectrum.take(real, 1).real, spectrum.take(complex_, 1).view(float)]
        return [p.reshape(coefficients.shape[:-1] + r.shape) for p, r in zip(parts, self.runs)]

    def join(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        import scipy.fft

        grid = self.grid
        real, complex_, partners = grid.frequencies
        real_values = parts[0].reshape(-1, len(real))
        spectrum = np.empty((len(real_values), int(np.prod(grid.half_shape))), complex)
        spectrum[:, real] = real_values
        if len(complex_):
            values = np.ascontiguousarray(parts[1]).view(complex).reshape(-1, len(complex_))
            # On one axis the complex frequencies are consecutive, and a slice is quicker.
            places = complex_ if len(grid.orders) > 1 else slice(1, len(complex_) + 1)
            spectrum[:, places] = values
            # The half spectrum holds both members of some conjugate pairs.
            spectrum[:, partners[partners >= 0]] = values[:, partners >= 0].conj()
        cells = scipy.fft.irfftn(
            spectrum.reshape(-1, *grid.half_shape),
            grid.orders,
            self._axes,
            workers=workers_for(16 * spectrum.size),
        )
        cells = cells.reshape(*parts[0].shape[:-4], self.dim)
        return cells if grid.basis is None else cells[..., np.argsort(grid.basis)]

    def as_matrices(self) -> LinearMaps:
        """Return the same maps as two matrices, which beat the FFT for a small group."""
        forward = np.hstack([part.reshape(self.dim, -1) for part in self.split(np.eye(self.dim))])
        blocks = [run.block for run in self.runs for _ in range(run.repeats)]
        # The columns are orthogonal, with squared length dim if real and dim / 2 if complex.
        weights = np.concatenate([[block.dim / self.dim] * block.dim for block in blocks])
        return LinearMaps(blocks, forward, weights[:, None] * forward.T)

    def cycle_stacks(self, array: np.ndarray) -> list[np.ndarray]:
        """Split matrices (..., m, n, dim) into a real and a complex stack. Needs `is_cycle`."""
        import scipy.fft

        cells = np.moveaxis(array.astype(float, copy=False), -1, -3)
        spectrum = scipy.fft.rfft(cells, axis=-3, workers=workers_for(8 * cells.size))
        real, complex_, _ = self.grid.frequencies
        return [spectrum.real[..., real, :, :], spectrum[..., 1 : len(complex_) + 1, :, :]]

    def from_cycle_stacks(self, real: np.ndarray, complex_: np.ndarray) -> np.ndarray:
        """Undo `cycle_stacks`."""
        import scipy.fft

        spectrum = np.concatenate(
            [real[..., :1, :, :].real, complex_, real[..., 1:, :, :].real], axis=-3, dtype=complex
        )
        workers = workers_for(16 * spectrum.size)
        return scipy.fft.irfft(np.moveaxis(spectrum, -3, -1), self.dim, workers=workers)

    def convolve(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Multiply matrices (..., m, n, dim) per frequency, with no sorting into blocks."""
        grid, count = self.grid, len(self.grid.orders)
        # The axes of the frequencies: after those of the matrices, or before them.
        last, first = tuple(range(-count, 0)), tuple(range(-count - 2, -2))

        def slices(array: np.ndarray) -> np.ndarray:
            cells = array if grid.basis is None else array[..., grid.basis]
            cells = cells.astype(float, copy=False).reshape(*array.shape[:-1], *grid.orders)
            spectrum = np.empty((*array.shape[:-3], *grid.half_shape, *array.shape[-3:-1]), complex)
            np.fft.rfftn(cells, axes=last, out=np.moveaxis(spectrum, first, last))
            return spectrum

        product = np.moveaxis(slices(left) @ slices(right), first, last)
        cells = np.empty((*product.shape[:-count], *grid.orders))
        np.fft.irfftn(product, grid.orders, last, out=cells)
        cells = cells.reshape(*product.shape[:-count], self.dim)
        return cells if grid.basis is None else cells[..., np.argsort(grid.basis)]


def real_array(values: object, what: str) -> np.ndarray:
    """Read a user's values as finite real floats: float32 if they come so, else float64."""
    try:
        array = array_of_numbers(values)
        if array.dtype.kind == "O":
            array = complex_array(array, what)
            array = array if array.imag.any() else array.real
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputTypeError(f"{what} must be a rectangular array of numbers ({error}).") from None
    if array.dtype.kind == "c":
        raise InputTypeError(
            f"{what} must be real, not complex. For complex entries use complexes() or "
            "complexify(A), with real and imaginary parts on the last axis."
        )
    if array.dtype.kind not in "fiub":
        raise InputTypeError(f"{what} must be numbers, not {array.dtype}.")
    array = array.astype(np.float32 if array.dtype == np.float32 else float, copy=False)
    require_finite(array, what)
    return array


def all_finite(array: np.ndarray) -> bool:
    flags = np.isfinite(array)
    # On a small array, all() takes longer to start than a search of the bytes does to finish.
    return 0 not in flags.tobytes() if flags.size < 4096 else bool(flags.all())


def require_finite(array: np.ndarray, what: str, start: tuple[int, ...] = ()) -> None:
    """Refuse an array that holds inf or nan, and name the first index.

    If the array is a chunk of a larger one, `start` is where its leading axes begin in that.
    """
    if not all_finite(array):
        index = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        whole = tuple(a + b for a, b in zip_longest(index, start, fillvalue=0))
        raise InputError(f"{what} must be finite, but {array[index]} stands at index {whole}.")


def too_large(what: str, dtype: FloatType = np.float64) -> InputError:
    return InputError(
        f"{what} exceeds {np.finfo(dtype).max:.2g}, the largest {np.dtype(dtype)}. "
        "Scale it down before float work, or keep to exact arithmetic."
    )


def complex_array(values: ArrayLike, what: str) -> np.ndarray:
    """Convert to a complex array, and refuse numbers of Python or SymPy that are too large."""
    given = array_of_numbers(values)
    try:
        array = given.astype(complex)
    except OverflowError:
        raise too_large(f"One of {what.lower()}") from None
    if given.dtype.kind == "O" and any(abs(v) != np.inf for v in given[np.isinf(array)]):
        raise too_large(f"One of {what.lower()}")
    return array


def require_last_axis(shape: tuple[int, ...], dim: int, layout: str) -> None:
    """Refuse a shape that does not fit a layout such as "(..., m, n, dim)"."""
    named_axes = layout.count(",")
    if len(shape) < named_axes or shape[-1] != dim:
        raise InputError(
            f"Expected shape {layout} with dim = {dim}, the algebra's dimension; got {shape}."
        )


class Lambdified(NamedTuple, Generic[Form]):
    """Float maps, as the `lambdify` of an isomorphism or a homomorphism returns them.

    Attributes
    ----------
    forward : callable
        From coefficients ``(..., dim)`` to arrays laid out as the exact image: for an isomorphism,
        a tuple with one per block.
    inverse : callable
        From such arrays back to coefficients. Matrices outside the image are refused.
    """

    forward: Callable[[ArrayLike], Form]
    inverse: Callable[[Iterable[ArrayLike]], FloatArray]


def stray_tolerance(is_single: bool) -> float:
    """Return how far from the image a matrix may be, as a share of the largest entry given."""
    return 1e-3 if is_single else 1e-8


def is_single_precision(arrays: Iterable[np.ndarray]) -> bool:
    return all(array.dtype in (np.float32, np.complex64) for array in arrays)


def nearest_over(field: str, matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Project complex matrices onto those over ℝ, ℂ or ℍ.

    Return the real parts (..., m, n, δ) of the projection, and how far each complex entry moved.
    """
    parts = real_parts(field, matrices)
    if field == "H":
        return parts, np.abs(matrices - embed_quaternions(parts))
    return parts, np.abs(matrices.imag) if field == "R" else np.zeros(matrices.shape)


def finite_complex(value: sp.Expr) -> complex:
    """Round an exact entry of a map's images, and refuse it if it overflows."""
    with suppress(OverflowError):
        number = to_complex(value)
        if cmath.isfinite(number):
            return number
    raise too_large("An entry of the images")


def read_coefficients(values: object, dim: int) -> np.ndarray:
    """Read a user's coefficients as a finite real array (..., dim)."""
    array = real_array(values, "The coefficients")
    require_last_axis(array.shape, dim, "(..., dim)")
    return array


def to_matrices(maps: FloatMaps, coefficients: ArrayLike) -> tuple[np.ndarray, ...]:
    """Map coefficients to one array per block. This is ``iso.lambdify().forward``."""
    array = read_coefficients(coefficients, maps.dim)
    matrices: list[np.ndarray] = []
    for run, part in zip(maps.runs, maps.split(array.astype(float))):
        if run.block.field == "H":
            stack = embed_quaternions(part)
        elif run.block.field == "C":
            stack = np.ascontiguousarray(part).view(complex)[..., 0]
        else:
            stack = part[..., 0]
        if array.dtype == np.float32:
            stack = stack.astype(np.float32 if run.block.field == "R" else np.complex64)
        matrices.extend(np.moveaxis(stack, -3, 0))
    return tuple(matrices)


def from_matrices(maps: FloatMaps, matrices: Iterable[ArrayLike]) -> np.ndarray:
    """Map one array per block back to coefficients. This is ``iso.lambdify().inverse``."""
    listed = [matrices] if isinstance(matrices, np.ndarray) else matrices
    arrays = [array_of_numbers(matrix) for matrix in listed]
    arrays = [complex_array(a, "The matrices") if a.dtype.kind == "O" else a for a in arrays]
    expected = [(block.side, block.side) for block, repeats in maps.runs for _ in range(repeats)]
    if [a.shape[-2:] for a in arrays] != expected or len({a.shape[:-2] for a in arrays}) > 1:
        raise InputError(
            f"Expected a tuple of arrays that end in shapes {expected[:8]} and share a batch "
            f"shape; got {[a.shape for a in arrays[:8]]}."
        )
    is_single = is_single_precision(arrays)
    allowed = stray_tolerance(is_single) * max(np.abs(a).max(initial=0) for a in arrays)
    parts, start = [], 0
    for block, repeats in maps.runs:
        stack = np.stack(arrays[start : start + repeats], -3).astype(complex)
        require_finite(stack, "The matrices")
        part, distances = nearest_over(block.field, stack)
        if distances.max(initial=0) > allowed:
            raise InputError(
                f"A matrix for the block {block} is outside the image: it is not of that form."
            )
        parts.append(part)
        start += repeats
    return maps.join(parts).astype(np.float32 if is_single else float, copy=False)
