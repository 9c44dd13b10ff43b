"""Writes blocks and the images of generators as text and LaTeX, quaternions with i, j and k."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import zip_longest

from ..base.messages import listing, shortened
from ..text.latex import sum_latex
from ..text.printing import Monomial, grid_text, sum_text
from .block import Block, BlockEntries, runs_of

_UNITS: tuple[Monomial, ...] = ((), (("i", 1),), (("j", 1),), (("k", 1),))
_LINE_WIDTH = 96
_ENTRY_WIDTH = 60


def blocks_text(blocks: Sequence[Block], most: int | None = 24) -> str:
    """Write a direct sum such as "ℝ ⊕ 4 × ℂ", with at most `most` terms unless that is None."""
    terms = []
    for block, repeats in runs_of(blocks):
        if repeats < 4:
            terms += [str(block)] * repeats
        else:
            terms.append(f"{repeats} × {block}")
    return listing(terms, most or len(terms), " ⊕ ")


def _cells(block: Block, entries: BlockEntries, show: Callable[..., str]) -> list[list[str]]:
    """Write each entry of a block's matrix by `show`, as a sum over its units."""

    def cell(r: int, c: int) -> str:
        parts = ((entries.get((r, c, u), 0), unit) for u, unit in enumerate(_UNITS))
        return show([(value, unit) for value, unit in parts if value != 0])

    return [[cell(r, c) for c in range(block.size)] for r in range(block.size)]


def _matrix_lines(block: Block, entries: BlockEntries) -> list[str]:
    cells = _cells(block, entries, sum_text)
    grid = grid_text([[shortened(cell, _ENTRY_WIDTH) for cell in row] for row in cells])
    return [f"[{line}]" for line in grid]


def _side_by_side(left: list[str], joint: str, right: list[str]) -> list[str]:
    """Set two groups of lines next to each other, with `joint` between their first lines."""
    width = len(left[0])
    lines = [left[0] + joint + right[0]]
    for a, b in zip_longest(left[1:], right[1:], fillvalue=""):
        lines.append(a.ljust(width) + " " * len(joint) + b)
    return lines


def image_text(name: str, blocks: Sequence[Block], images: Sequence[BlockEntries]) -> list[str]:
    """Return the lines of "name ↦ matrix ⊕ matrix", with as many side by side as fit."""
    finished: list[str] = []
    current = [f"{name} ↦"]
    for number, (block, entries) in enumerate(zip(blocks, images)):
        matrix = _matrix_lines(block, entries)
        if number > 0 and len(current[0]) + len(matrix[0]) > _LINE_WIDTH:
            finished += current
            current = [" " * len(name)]
        current = _side_by_side(current, " ⊕ " if number > 0 else " ", matrix)
    return [line.rstrip() for line in finished + current]


def _matrix_latex(block: Block, entries: BlockEntries) -> str:
    rows = r" \\ ".join(" & ".join(row) for row in _cells(block, entries, sum_latex))
    columns = "c" * block.size
    # pmatrix stops at ten columns.
    return rf"\left(\begin{{array}}{{{columns}}}{rows}\end{{array}}\right)"


def image_latex(blocks: Sequence[Block], images: Sequence[BlockEntries]) -> str:
    return r" \oplus ".join(map(_matrix_latex, blocks, images))
