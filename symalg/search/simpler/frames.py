"""Splits a block's columns into "frames": orthogonal lines that the algebra itself singles out.

One step splits a subspace, or "piece", into the eigenspaces of an element compressed to it.
Elements that keep the piece give joint eigenvectors, and generators in their order give the
Gelfand–Tsetlin lines of a chain of subalgebras. A line's images under unitary elements are further
lines of the same weight.

An element is an index into `BlockSpace.elements`, where the generators come first. A piece's `size`
counts its lines. One line takes `space.width` rational columns, or `space.cell` columns of floats.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from flint import fmpq

from ...base.progress import heartbeat
from ...exact.matrices.rational import flint_columns, hstack, identity
from ...exact.polynomials import ONE
from .block_space import (
    TOLERANCE,
    BlockSpace,
    BlockSubspace,
    adjoint,
    columns_of,
    squared_norms,
)

_TRIED_SPECTRA = 6  # a piece is given up after this many that do not split over the field
_VIEWED_ELEMENTS = 200
_GENERIC_SHIFT = fmpq(7, 3)

Frame = list[BlockSubspace]


def _spectrum(matrix: np.ndarray) -> tuple[complex, ...]:
    return tuple(np.sort(np.round(np.linalg.eigvals(matrix), 6)))


class FrameFinder:
    """Finds frames of one block, and remembers which splits it has tried."""

    def __init__(self, space: BlockSpace) -> None:
        self.space, self._rng = space, random.Random(0)
        self._unsplit: set[tuple[complex, ...]] = set()  # spectra with no split over the field
        self._splits: dict[tuple[int, int], tuple[BlockSubspace, list[BlockSubspace]]] = {}

    def frames(self, count: int, lead: int | None) -> Iterator[Frame]:
        """Yield about `count` frames, not all different.

        With a `lead`, they start from the eigenspaces of that element.
        """
        space = self.space
        if space.size == 1:
            yield [space.whole]
            return
        if lead is None:
            generators = range(min(space.table.generator_count, 4 * space.size))
            yield self._finished(self._chain(generators), transports=False)
            starts = list(islice(self._starts(), math.ceil(count / 3)))
        else:
            starts = [self._chain([lead])]
            if len(starts[0]) == space.size:
                yield starts[0]
                return
        if not starts:
            return
        for n in range(count):
            heartbeat()
            # Every start is tried in three ways: by transporting one line found in it, by
            # transporting within its pieces, and by eigenspaces alone. Later rounds are random.
            pieces, way = starts[n // 3 % len(starts)], n % 3
            is_first_round = n < 3 * len(starts)
            if way == 0:
                line = self._some_line(pieces, is_first_round)
                pieces = [line, space.complement(space.whole, line.basis)]
            yield self._finished(pieces, transports=way < 2, is_first_round=is_first_round)

    def _chain(self, elements: Iterable[int]) -> list[BlockSubspace]:
        """Split the whole space by each of the elements in turn."""
        pieces = [self.space.whole]
        for element in elements:
            pieces = [part for piece in pieces for part in self._split(piece, element)]
        return pieces

    def _starts(self) -> Iterator[list[BlockSubspace]]:
        """Yield the eigenspaces of one element for each spectrum, those with few values first."""
        whole = self.space.whole
        spectra: dict[tuple[complex, ...], int] = {}
        for element in range(min(len(self.space.elements), 4 * _VIEWED_ELEMENTS)):
            spectra.setdefault(_spectrum(self._compressed(whole, element)[0]), element)
        ranked = sorted(spectra, key=lambda spectrum: len(set(spectrum)))
        for spectrum in ranked[: 4 * _TRIED_SPECTRA]:
            parts = self._split(whole, spectra[spectrum])
            if len(parts) > 1:
                yield parts

    def _compressed(self, piece: BlockSubspace, element: int) -> tuple[np.ndarray, bool]:
        """Compress an element to a piece, in floats, so that its eigenspaces are orthogonal.

        Also say whether the adjoint had to be added for that.
        """
        x = adjoint(piece.floats) @ self.space.elements[element] @ piece.floats
        if (
            self.space.field == "C"
            and squared_norms(x @ adjoint(x) - adjoint(x) @ x) < TOLERANCE**2
        ):
            return x, False
        return x + adjoint(x), True

    def _split(self, piece: BlockSubspace, element: int) -> list[BlockSubspace]:
        """Return an element's eigenspaces in a piece, unless floats show that to be useless."""
        if piece.size == 1:
            return [piece]
        if (id(piece), element) not in self._splits:
            floats, is_symmetrised = self._compressed(piece, element)
            spectrum, parts = _spectrum(floats), [piece]
            if len(set(spectrum)) > 1 and spectrum not in self._unsplit:
                parts = self._eigenspaces(piece, element, is_symmetrised)
                if len(parts) == 1:
                    self._unsplit.add(spectrum)
            # The piece is stored as well, so that no other takes its id.
            self._splits[id(piece), element] = piece, parts
        return self._splits[id(piece), element][1]

    def _eigenspaces(
        self, piece: BlockSubspace, element: int, is_symmetrised: bool
    ) -> list[BlockSubspace]:
        """Split a piece exactly, by the factors of the compressed element's polynomial.

        Return the piece alone if it does not split over the block's field.
        """
        space, basis = self.space, piece.basis
        pairing = basis.transpose() * space.gram
        gram, form = pairing * basis, pairing * space.exact(element) * basis
        operator = gram.solve(form + form.transpose() if is_symmetrised else form)
        factors = operator.charpoly().factor()[1]
        if space.component.degree > 1 and any(factor.degree() > 1 for factor, _ in factors):
            # FLINT factors over ℚ only. Adding a multiple of θ to the operator makes the factors
            # over ℚ correspond to those over the block's field (Trager's method).
            operator += gram.solve(pairing * space.theta * basis) * _GENERIC_SHIFT
            factors = operator.charpoly().factor()[1]
        if len(factors) == 1:
            return [piece]
        minimal = math.prod((factor for factor, _ in factors), start=ONE)
        powers = [columns_of(identity(basis.ncols()), range(0, basis.ncols(), space.width))]
        while len(powers) < minimal.degree():
            powers.append(operator * powers[-1])
        parts = []
        for factor, multiplicity in factors:
            # The other factors send everything into this one's kernel.
            terms = (power * c for power, c in zip(powers, (minimal // factor).coeffs()))
            vectors = [v for v in flint_columns(basis * sum(terms, powers[0] * 0)) if v]
            if not vectors:
                return [piece]
            is_line = factor.degree() * multiplicity == space.width
            parts.append(space.span(vectors[:1] if is_line else vectors))
        return parts if sum(part.size for part in parts) == piece.size else [piece]

    def _splitter(self, piece: BlockSubspace, is_first_round: bool) -> int | None:
        """Return an element that splits the piece and moves the least out of it, or None."""
        moved = self.space.elements @ piece.floats
        inside = adjoint(piece.floats) @ moved
        kept = squared_norms(inside) / np.maximum(squared_norms(moved), TOLERANCE)
        if self.space.field != "C":
            inside = inside + adjoint(inside)
        side = inside.shape[-1]
        means = np.trace(inside, axis1=1, axis2=2)[:, None, None] / side
        useful = np.flatnonzero(squared_norms(inside - means * np.eye(side)) > TOLERANCE).tolist()
        if not is_first_round:
            self._rng.shuffle(useful)
        shares = np.round(kept, 6).tolist()
        useful.sort(key=lambda element: -shares[element])
        known = len(self._unsplit)
        for element in useful[:_VIEWED_ELEMENTS]:
            if len(self._split(piece, element)) > 1:
                return element
            if len(self._unsplit) >= known + _TRIED_SPECTRA:
                break
        return None

    def _smallest(self, pieces: list[BlockSubspace], is_first_round: bool) -> BlockSubspace:
        """Return the smallest piece, or after the first round a random one of the smaller."""
        if is_first_round:
            return min(pieces, key=lambda piece: piece.size)
        return min(pieces, key=lambda piece: piece.size * (1 + 2 * self._rng.random()))

    def _some_line(self, pieces: list[BlockSubspace], is_first_round: bool) -> BlockSubspace:
        """Split ever smaller pieces until one is a line, and return that."""
        while True:
            piece = self._smallest(pieces, is_first_round)
            if piece.size <= 1:
                return piece
            element = self._splitter(piece, is_first_round)
            pieces = self._peeled(piece, []) if element is None else self._split(piece, element)

    def _peeled(self, piece: BlockSubspace, lines: list[BlockSubspace]) -> list[BlockSubspace]:
        """Split a line off a piece that no element splits.

        It is the largest projection into the piece of an element's image of a known line, if there
        is one.
        """
        space, vector = self.space, columns_of(piece.basis, [0])
        if lines:
            starts = np.array([line.floats for line in lines])[:, None]
            shadows = squared_norms(adjoint(piece.floats) @ space.elements @ starts).round(6)
            line, element = divmod(int(shadows.argmax()), shadows.shape[1])
            if shadows.max():
                image = space.exact(element) * columns_of(lines[line].basis, [0])
                vector = space.projected(image, piece.basis)
        first = space.span([vector])
        return [first, space.complement(piece, first.basis)]

    def _transported(
        self, lines: list[BlockSubspace], rest: list[BlockSubspace]
    ) -> list[BlockSubspace] | None:
        """Split `rest` by the images of the known lines under one unitary element.

        Return the new lines and what is left, or None if no element takes a known line into a
        piece.
        """
        space, cell = self.space, self.space.cell
        if not len(space.unitary):
            return None
        # The columns of `frame` are all the pieces in turn; `known` has one column of each line.
        frame = np.hstack([piece.floats for piece in lines + rest])
        offsets = np.cumsum([0, *(piece.size * cell for piece in lines + rest)])[:-1]
        unitary, known = space.elements[space.unitary], frame[:, : len(lines) * cell : cell]

        def landings(images: np.ndarray) -> np.ndarray:
            """Return for each element and line the piece that holds the whole image, or -1."""
            masses = np.add.reduceat(np.square(np.abs(adjoint(frame) @ images)), offsets, axis=1)
            return np.where(masses.max(axis=1) > 1 - TOLERANCE, masses.argmax(axis=1), -1)

        images = unitary @ known
        once = landings(images)
        fresh = (once >= len(lines)).sum(axis=1)
        if not fresh.any():
            return None
        # Prefer an element that looks as if it permutes the finished frame: then it, and so its
        # square too, takes each line into a single piece, and leaves none astray between pieces.
        astray = (once < 0).sum(axis=1) + (landings(unitary @ images) < 0).sum(axis=1)
        best = int(np.where(fresh > 0, astray, np.inf).argmin())
        matrix = space.exact(int(space.unitary[best]))
        pieces: list[BlockSubspace] = []
        for n, piece in enumerate(rest, len(lines)):
            inner = [matrix * lines[k].basis for k in np.flatnonzero(once[best] == n)]
            pieces += map(space.subspace, inner)
            if len(inner) < piece.size:
                pieces.append(space.complement(piece, hstack(inner)) if inner else piece)
        return pieces if sum(p.size for p in pieces) == sum(p.size for p in rest) else None

    def _finished(
        self, pieces: list[BlockSubspace], *, transports: bool, is_first_round: bool = True
    ) -> Frame:
        """Split the pieces until all are lines.

        With `transports`, images of known lines are preferred to eigenspaces.
        """
        lines: list[BlockSubspace] = []
        while True:
            lines += [piece for piece in pieces if piece.size == 1]
            rest = [piece for piece in pieces if piece.size > 1]
            if not rest:
                return lines
            if transports and lines:
                moved = self._transported(lines, rest)
                if moved:
                    pieces = moved
                    continue
            chosen = self._smallest(rest, is_first_round)
            element = self._splitter(chosen, is_first_round)
            pieces = []
            for piece in rest:
                if piece is chosen and element is None:
                    pieces += self._peeled(piece, lines)
                elif element is not None and (piece is chosen or not transports):
                    pieces += self._split(piece, element)
                else:
                    pieces.append(piece)
