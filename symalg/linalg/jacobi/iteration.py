"""The paper's Algorithms 1 and 2, and the two-sided iteration for Hermitian matrices."""

from __future__ import annotations

import math

import numpy as np
from tqdm import tqdm

from ...base.limits import check_limit, limit
from .workspaces import PlainWorkspace, Workspace

_PATIENCE = 20_000  # QR steps that an SVD may take
_WINDOW = 64  # pairs of QR steps over which its progress is judged
_EFFORT = 4_800_000  # rotations, just short of the default limit


class TooClose(Exception):
    """The SVD converges as the ratio of neighbouring values, and here that is all but 1."""


class Iteration:
    """Rotates a workspace, and counts. A limit raises, and leaves the workspace valid."""

    def __init__(self, work: Workspace, tol: float, bar: tqdm) -> None:
        self.work, self.tol, self._bar = work, tol, bar
        self.rotations = self.sweeps = self.qr_steps = 0
        self.is_flipped = False

    def residual(self, below_only: bool) -> float:
        """Return the size of the largest entry below the diagonal, or off it."""
        sizes = self.work.sizes()
        unwanted = np.tril(sizes, -1) if below_only else np.tril(sizes, -1) + np.triu(sizes, 1)
        return float(unwanted.max(initial=0))

    def _count(self, rotations: int, is_finished: bool) -> None:
        """Add to the rotations, and check that the limit allows another if one is needed."""
        self.rotations += rotations
        self._bar.update(rotations)
        if not is_finished:
            check_limit("max_rotations", self.rotations + 1, "The number of rotations needed")

    def qr(self) -> None:
        """Sweep over the columns until all entries below the diagonal are within `tol`."""
        work, (m, n) = self.work, self.work.shape
        self.qr_steps += 1
        first = self.sweeps
        while self.sweeps == first or self.residual(below_only=True) > self.tol:
            check_limit("max_qr_steps", self.sweeps - first + 1, "The number of sweeps needed")
            self.sweeps += 1
            for k in range(min(m, n)):
                work.align(k)
                is_finished = k == m - 1
                while not is_finished:
                    budget = min(work.step, limit("max_rotations") - self.rotations)
                    rotations, is_finished = work.reduce_column(k, self.tol, budget)
                    self._count(rotations, is_finished)
        for k in range(min(m, n)):
            if work.real_diagonal(k) < 0:
                work.negate(k)

    def _is_stuck(self, residuals: list[float]) -> bool:
        """Tell whether the last steps changed so little that the iteration would never end."""
        if self.qr_steps + 2 > _PATIENCE or (self.qr_steps > 100 and self.rotations > _EFFORT):
            return True
        if not residuals or len(residuals) % _WINDOW:
            return False
        recent = residuals[-_WINDOW:]
        # While two values change places the residual passes a peak, where it varies least: by
        # (rate · steps)² / 2. Even that would show if the rate were half of what is needed.
        rate = math.log(recent[-1] / self.tol) / _PATIENCE
        return math.log(max(recent) / min(recent)) < (rate * _WINDOW) ** 2 / 8

    def svd(self) -> None:
        """Take the QR of D and of its adjoint in turn, until D is diagonal to within `tol`."""
        residuals: list[float] = []
        # One round even for a diagonal matrix, which makes its real parts positive.
        while not residuals or residuals[-1] > self.tol:
            if not self.work.is_laurent and self._is_stuck(residuals):
                raise TooClose
            for _ in range(2):
                check_limit("max_qr_steps", self.qr_steps + 1, "The number of QR steps needed")
                self.qr()
                self.work.flip()
                self.is_flipped = not self.is_flipped
            residuals.append(self.residual(below_only=False))

    def eigh(self) -> None:
        """Rotate a Hermitian D from both sides, until it is diagonal to within `tol`."""
        bound = self.tol
        self._reduce_lower(bound)
        residual = self.residual(below_only=False)
        # A norm need not give a* the size of a, so the upper triangle may need a smaller bound.
        while residual > self.tol and bound > 1e-9 * self.tol:
            bound *= min(self.tol / residual, 0.5)
            self._reduce_lower(bound)
            residual = self.residual(below_only=False)

    def _reduce_lower(self, bound: float) -> None:
        """Bring the entries below the diagonal within `bound`.

        Each rotation moves the largest of their terms onto the real part of the diagonal.
        """
        work = self.work
        assert isinstance(work, PlainWorkspace)
        while (sizes := work.lower_sizes()).max() > bound:
            self._count(0, is_finished=False)
            i, k = divmod(int(sizes.argmax()), len(sizes))
            _, a, exponents = work.largest_term(i, k)
            b, overlap = work.direction(a)
            gap = work.real_diagonal(k) - work.real_diagonal(i)
            angle = math.atan2(2 * overlap, gap) / 2
            work.rotate_both_sides(i, k, math.cos(angle), math.sin(angle), b, exponents)
            self._count(1, is_finished=True)
