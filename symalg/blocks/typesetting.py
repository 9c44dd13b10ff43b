"""Blocks and generator images as text and LaTeX, quaternion entries with i, j and k."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..base.messages import listing, shortened
from ..text.latex import sum_latex
from ..text.printing import Monomial, grid_text, sum_text
from .block import Block, BlockEntries, runs_of

_UNITS: tuple[Monomial, ...] = ((), (("i", 1),), (("j", 1),), (("k", 1),))


def blocks_text(blocks: Sequence[Block], most: int | None = 24) -> str:
    parts = []
    for block, repeats in runs_of(blocks):
        parts += [str(block)] * repeats if repeats < 4 else [f"{repeats} × {block}"]
    return listing(parts, most or len(parts), " ⊕ ")


def _cells(block: Block, entries: BlockEntries, show: Callable[..., str]) -> list[list[str]]:
    def cell(r: int, c: int) -> str:
        parts = ((entries.get((r, c, u), 0), unit) for u, unit in enumerate(_UNITS))
        return show([(value, unit) for value, unit in parts if value != 0])

    return [[cell(r, c) for c in range(block.size)] for r in range(block.size)]


def image_text(name: str, blocks: Sequence[Block], images: Sequence[BlockEntries]) -> list[str]:
    """The lines of "name ↦ matrix ⊕ matrix": side by side if they fit, else one below another."""
    grids = [
        [
            f"[{line}]"
            for line in grid_text(
                [[shortened(t, 60) for t in row] for row in _cells(b, e, sum_text)]
            )
        ]
        for b, e in zip(blocks, images)
    ]
    lines: list[str] = []
    row, indent = [f"{name} ↦"], " " * len(name)
    for number, grid in enumerate(grids):
        joint = " ⊕ " if number else " "
        if number and len(row[0]) + len(grid[0]) > 96:
            lines, row, joint = lines + row, [indent], " ⊕ "
        width, height = len(row[0]), max(len(row), len(grid))
        row, grid = (part + [""] * (height - len(part)) for part in (row, grid))
        row = [
            a.ljust(width) + (" " * len(joint) if n else joint) + b
            for n, (a, b) in enumerate(zip(row, grid))
        ]
    return [line.rstrip() for line in lines + row]


def image_latex(blocks: Sequence[Block], images: Sequence[BlockEntries]) -> str:
    # pmatrix stops at ten columns.
    return r" \oplus ".join(
        rf"\left(\begin{{array}}{{{'c' * block.size}}}"
        + r" \\ ".join(" & ".join(row) for row in _cells(block, entries, sum_latex))
        + r"\end{array}\right)"
        for block, entries in zip(blocks, images)
    )
