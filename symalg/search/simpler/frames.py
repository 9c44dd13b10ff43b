"""Splits a block's columns into orthogonal lines that the algebra itself singles out.

One step splits a piece into the eigenspaces of an element compressed to it. Elements that keep
the piece give joint eigenvectors. Generators in their order give the Gelfand–Tsetlin lines of a
chain of subalgebras. A line's images under other elements are lines of the same weight.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from flint import fmpq

from ...base.progress import heartbeat
from ...exact.matrices.rational import flint_columns, hstack
from ...exact.polynomials import ONE
from .block_space import (
    TOLERANCE,
    BlockSpace,
    Piece,
    adjoint,
    columns_of,
    squared_norms,
)

_TRIED_SPECTRA, _VIEWED_ELEMENTS = 6, 200
_GENERIC_SHIFT = fmpq(7, 3)

Frame = list[Piece]


def _spectrum(matrix: np.ndarray) -> tuple[complex, ...]:
    return tuple(np.sort(np.round(np.linalg.eigvals(matrix), 6)))


class FrameFinder:
    def __init__(self, space: BlockSpace) -> None:
        self.space, self._rng = space, random.Random(0)
        self._unsplit: set[tuple[complex, ...]] = set()  # spectra with no split over the field
        self._splits: dict[tuple[int, int], tuple[Piece, list[Piece]]] = {}

    def frames(self, count: int, lead: int | None) -> Iterator[Frame]:
        """About `count` frames, not all different. With a `lead`, they start from that element."""
        space = self.space
        if space.size == 1:
            yield [space.whole]
            return
        if lead is None:
            generators = range(min(space.table.generator_count, 4 * space.size))
            yield self._finished(self._chain(generators), transports=False)
            starts = list(islice(self._starts(), -(-count // 3)))
        else:
            starts = [self._chain([lead])]
            if len(starts[0]) == space.size:
                yield starts[0]
                return
        for n in range(count if starts else 0):
            heartbeat()
            # Every start is tried in each of three ways, and with more chance in later rounds.
            pieces, way = starts[n // 3 % len(starts)], n % 3
            is_first_round = n < 3 * len(starts)
            if way == 0:
                line = self._some_line(pieces, is_first_round)
                pieces = [line, space.complement(space.whole, line.basis)]
            yield self._finished(pieces, transports=way < 2, is_first_round=is_first_round)

    def _chain(self, elements: Iterable[int]) -> list[Piece]:
        pieces = [self.space.whole]
        for element in elements:
            pieces = [part for piece in pieces for part in self._split(piece, element)]
        return pieces

    def _starts(self) -> Iterator[list[Piece]]:
        """The eigenspaces of one element for each spectrum, those with few eigenvalues first."""
        whole = self.space.whole
        spectra: dict[tuple[complex, ...], int] = {}
        for element in range(min(len(self.space.elements), 4 * _VIEWED_ELEMENTS)):
            spectra.setdefault(_spectrum(self._compressed(whole, element)[0]), element)
        ranked = sorted(spectra, key=lambda spectrum: len(set(spectrum)))
        for spectrum in ranked[: 4 * _TRIED_SPECTRA]:
            if len(parts := self._split(whole, spectra[spectrum])) > 1:
                yield parts

    def _compressed(self, piece: Piece, element: int) -> tuple[np.ndarray, bool]:
        """An operator with orthogonal eigenspaces, and whether the adjoint was added for that."""
        x = adjoint(piece.floats) @ self.space.elements[element] @ piece.floats
        if (
            self.space.field == "C"
            and squared_norms(x @ adjoint(x) - adjoint(x) @ x) < TOLERANCE**2
        ):
            return x, False
        return x + adjoint(x), True

    def _split(self, piece: Piece, element: int) -> list[Piece]:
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

    def _eigenspaces(self, piece: Piece, element: int, is_symmetrised: bool) -> list[Piece]:
        space, basis = self.space, piece.basis
        pairing = basis.transpose() * space.gram
        gram, form = pairing * basis, pairing * space.exact(element) * basis
        operator = gram.solve(form + form.transpose() if is_symmetrised else form)
        factors = operator.charpoly().factor()[1]
        if space.component.degree > 1 and any(factor.degree() > 1 for factor, _ in factors):
            # Factors over ℚ of the shifted operator are factors over the field of the operator.
            operator += gram.solve(pairing * space.theta * basis) * _GENERIC_SHIFT
            factors = operator.charpoly().factor()[1]
        if len(factors) == 1:
            return [piece]
        minimal = math.prod((factor for factor, _ in factors), start=ONE)
        powers = [columns_of(operator**0, range(0, basis.ncols(), space.width))]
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

    def _splitter(self, piece: Piece, is_first_round: bool) -> int | None:
        """An element that splits the piece, and takes as little as possible out of it."""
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
        useful.sort(key=(-np.round(kept, 6)).tolist().__getitem__)
        known = len(self._unsplit)
        for element in useful[:_VIEWED_ELEMENTS]:
            if len(self._split(piece, element)) > 1:
                return element
            if len(self._unsplit) >= known + _TRIED_SPECTRA:
                break
        return None

    def _smallest(self, pieces: list[Piece], is_first_round: bool) -> Piece:
        if is_first_round:
            return min(pieces, key=lambda piece: piece.size)
        return min(pieces, key=lambda piece: piece.size * (1 + 2 * self._rng.random()))

    def _some_line(self, pieces: list[Piece], is_first_round: bool) -> Piece:
        while (piece := self._smallest(pieces, is_first_round)).size > 1:
            element = self._splitter(piece, is_first_round)
            pieces = self._peeled(piece, []) if element is None else self._split(piece, element)
        return piece

    def _peeled(self, piece: Piece, lines: list[Piece]) -> list[Piece]:
        """Where no element splits a piece: the largest shadow that a known line casts in it."""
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

    def _transported(self, lines: list[Piece], rest: list[Piece]) -> list[Piece] | None:
        """New lines and what is left of `rest`, if an element takes known lines into its pieces."""
        space, cell = self.space, self.space.cell
        if not len(space.unitary):
            return None
        frame = np.hstack([piece.floats for piece in lines + rest])
        ends = np.cumsum([0, *(piece.size * cell for piece in lines + rest)])[:-1]
        unitary, known = space.elements[space.unitary], frame[:, : len(lines) * cell : cell]

        def landings(images: np.ndarray) -> np.ndarray:
            """For each element and line, the piece that holds the whole image, or -1."""
            masses = np.add.reduceat(np.square(np.abs(adjoint(frame) @ images)), ends, axis=1)
            return np.where(masses.max(axis=1) > 1 - TOLERANCE, masses.argmax(axis=1), -1)

        once = landings(images := unitary @ known)
        fresh = (once >= len(lines)).sum(axis=1)
        if not fresh.any():
            return None
        # An element that permutes the finished frame leaves no line astray, nor does its square.
        astray = (once < 0).sum(axis=1) + (landings(unitary @ images) < 0).sum(axis=1)
        best = int(np.where(fresh > 0, astray, np.inf).argmin())
        matrix = space.exact(int(space.unitary[best]))
        pieces: list[Piece] = []
        for n, piece in enumerate(rest, len(lines)):
            inner = [matrix * lines[k].basis for k in np.flatnonzero(once[best] == n)]
            pieces += map(space.piece, inner)
            if len(inner) < piece.size:
                pieces.append(space.complement(piece, hstack(inner)) if inner else piece)
        return pieces if sum(p.size for p in pieces) == sum(p.size for p in rest) else None

    def _finished(
        self, pieces: list[Piece], *, transports: bool, is_first_round: bool = True
    ) -> Frame:
        lines: list[Piece] = []
        while True:
            lines += [piece for piece in pieces if piece.size == 1]
            rest = [piece for piece in pieces if piece.size > 1]
            if not rest:
                return lines
            if transports and lines and (moved := self._transported(lines, rest)):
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
