"""Finds short frames for noisy data, by least squares.

Noise δ turns two vectors by δ/gap, which at a crossing is a spike with a long tail of lags. Undoing
the turn costs only δ in the product. So we cut the frames short, and let Gauss–Newton steps bring
down the errors of the product and of unitarity within those lags.
"""

from __future__ import annotations

import numpy as np

from ...numeric.stacks import adjoint
from .circle import to_values
from .problem import BlockProblem, typical_value
from .transport import mirrored, with_images

_STEPS, _ITERATIONS = 8, 40
_Arrays = list[np.ndarray]


def _cut(frames: np.ndarray, reach: int) -> np.ndarray:
    """Drop the exponents beyond ±`reach` from values on the circle."""
    spectrum = np.fft.fft(frames, axis=0)
    spectrum[reach + 1 : len(frames) - reach] = 0
    return np.fft.ifft(spectrum, axis=0)


def _embedded(field: str, frames: np.ndarray) -> np.ndarray:
    """Return all embedded columns, as they will be once the coefficients are put in the field."""
    return (frames + mirrored("R", frames)) / 2 if field == "R" else with_images(field, frames)


def _energy(arrays: _Arrays) -> float:
    return float(sum(np.square(np.abs(a)).sum() for a in arrays))


class _Errors:
    """The errors of embedded frames [Q], [V] or [U, V], and their change to first order.

    `values` has the error of the product, and then that of each frame's unitarity, at each point.
    """

    def __init__(self, problem: BlockProblem, M: np.ndarray, frames: _Arrays) -> None:
        kind, width = problem.kind, problem.width
        self._frames, self._is_two_sided = frames, kind.is_two_sided
        self._U = frames[0]
        self._V = frames[-1] if kind.is_two_sided else np.eye(M.shape[-1])
        self._Uh, self._Vh = adjoint(self._U), adjoint(self._V)
        shape = (self._U.shape[-1] // width, self._V.shape[-1] // width)
        self._wanted = np.kron(~kind.unwanted_entries(shape), np.ones((width, width)))
        middle = self._Uh @ M @ self._V * self._wanted
        self._left, self._right = self._U @ middle, middle @ self._Vh
        self._typical = typical_value(problem.coefficients, M.shape[1:])
        departures = (adjoint(F) @ F - np.eye(F.shape[-1]) for F in frames)
        product = self._beyond_middle(self._left @ self._Vh - M)
        self.values = [product, *(self._typical * d for d in departures)]

    def worst(self) -> float:
        return max(float(np.linalg.norm(e, axis=(1, 2)).max()) for e in self.values)

    def _beyond_middle(self, gap: np.ndarray) -> np.ndarray:
        """Remove the part of an error that a better middle factor takes up."""
        return gap - self._U @ (self._Uh @ gap @ self._V * self._wanted) @ self._Vh

    def change(self, moves: _Arrays) -> _Arrays:
        """Return what adding `moves` to the frames adds to `values`, to first order."""
        product = moves[0] @ self._right
        if self._is_two_sided:
            product += self._left @ adjoint(moves[-1])
        halves = (self._typical * adjoint(F) @ move for F, move in zip(self._frames, moves))
        return [self._beyond_middle(product), *(half + adjoint(half) for half in halves)]

    def gradient(self, errors: _Arrays, reach: int) -> _Arrays:
        """Apply the transpose of `change`, and keep the exponents within ±`reach`."""
        moves = [2 * self._typical * F @ e for F, e in zip(self._frames, errors[1:])]
        moves[0] += errors[0] @ adjoint(self._right)
        if self._is_two_sided:
            moves[-1] += adjoint(errors[0]) @ self._left
        return [_cut(move, reach) for move in moves]


def _least_squares(errors: _Errors, reach: int) -> _Arrays:
    """Return the moves that best cancel the errors, by conjugate gradients.

    Stopping early leaves alone what the data hardly determine.
    """
    rest = [-e for e in errors.values]
    direction = errors.gradient(rest, reach)
    moves, steepness = [0 * d for d in direction], _energy(direction)
    floor = 1e-8 * steepness
    for _ in range(_ITERATIONS):
        if steepness <= floor:
            break
        change = errors.change(direction)
        length = steepness / _energy(change)
        moves = [move + length * d for move, d in zip(moves, direction)]
        rest = [r - length * c for r, c in zip(rest, change)]
        gradient, before = errors.gradient(rest, reach), steepness
        steepness = _energy(gradient)
        direction = [g + steepness / before * d for g, d in zip(gradient, direction)]
    return moves


def misfit(problem: BlockProblem, frames: _Arrays) -> float:
    """Return the largest error on the grid, with only the wanted entries of the middle factor."""
    M = to_values(problem.coefficients, [len(frames[0])])
    return _Errors(problem, M, [_embedded(problem.field, F) for F in frames]).worst()


def polished(problem: BlockProblem, given: _Arrays, reach: int, goal: float) -> _Arrays:
    """Return improved frames with no exponents beyond ±`reach`.

    The steps stop at a `misfit` of `goal`, or where they stall.
    """
    M = to_values(problem.coefficients, [len(given[0])])
    frames = [_cut(_embedded(problem.field, F), reach) for F in given]
    errors = _Errors(problem, M, frames)
    for _ in range(_STEPS):
        if errors.worst() <= goal:
            break
        moved = [F + move for F, move in zip(frames, _least_squares(errors, reach))]
        before, errors = _energy(errors.values), _Errors(problem, M, moved)
        after = _energy(errors.values)
        if after < before:
            frames = moved
        if not after < before / 2:
            break
    return [F[..., :: problem.width] for F in frames]
