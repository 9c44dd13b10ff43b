"""Shows a decomposition as a table, with a picture of its pattern of blocks."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

from flint import fmpq_poly

from ...base.messages import listing, shortened
from ...blocks.copies import Part, actions
from ...exact.polynomials import THETA
from ...exact.writing.plain import plain_display
from ...exact.writing.text import scalar_text
from ...text.html_tables import html_table
from ...text.latex import latex_text
from ...text.printing import grid_text
from .adapted_basis import AdaptedBasis

_SHOWN_BLOCKS = 24
_SHOWN_TRACES = 4
_LARGEST_TEXT_PATTERN = 16
_PIXELS = 260
_LETTERS = {"R": "ℝ", "C": "ℂ", "H": "ℍ"}
_COLOURS = ("#4477aa", "#ee6677", "#228833", "#ccbb44", "#66ccee", "#aa3377")


class _DiagonalBlock(NamedTuple):
    """The place of one copy of a block on the diagonal."""

    block: int
    start: int
    side: int


def headline(adapted: AdaptedBasis) -> str:
    """Write the size as a sum of copies × rows, such as "4 = 1 × 1 + 1 × 3"."""
    summands = [f"{part.multiplicity} × {part.rows}" for part in adapted.parts]
    return f"{adapted.given.size} = {listing(summands, 12, ' + ')}"


def _trace_text(part: Part, trace: fmpq_poly) -> str:
    """Write a trace exactly only if that is short, since it just serves to tell blocks apart."""
    exact = _quadratic_trace_text(part, trace)
    if exact is not None and len(exact) <= 24:
        return exact
    return _rounded_trace_text(part, trace)


def _quadratic_trace_text(part: Part, trace: fmpq_poly) -> str | None:
    """Write a trace that is rational or quadratic, if its field is small enough to find out."""
    embedding = part.embedding
    if embedding.field.degree > 24:
        return None
    own = embedding.of_number(trace)
    if own.field.degree > 2:
        return None
    value = plain_display(own)(THETA)
    if part.is_doubled:
        value = 2 * value.as_real_imag()[0]
    return scalar_text(value)


def _rounded_trace_text(part: Part, trace: fmpq_poly) -> str:
    number = complex(part.embedding.enclose(trace).mid())
    if trace and not 0 < abs(number) < math.inf:  # beyond the range of floats
        return "…"
    real, imaginary = (
        x if abs(x) > 1e-15 * abs(number) else 0.0 for x in (number.real, number.imag)
    )
    if part.is_doubled:
        return f"≈{2 * real:.4g}"
    if not imaginary:
        return f"≈{real:.4g}"
    return f"≈{real:.4g}{imaginary:+.4g}*I"


def _rows(adapted: AdaptedBasis) -> list[list[str]]:
    """Return the cells of the table: the headings, and then a row for each block shown."""
    given = adapted.given
    first = given.selected(range(len(given.names))[:_SHOWN_TRACES])
    traces = cache(lambda copies: list(map(copies.trace, actions(first, copies))))
    names = [f"tr {shortened(name, 16)}" for name in given.names[:_SHOWN_TRACES]]
    rows = [["block", "algebra", "copies", "rows", "columns", *names]]
    for number, part in enumerate(adapted.parts[:_SHOWN_BLOCKS]):
        columns = f"{adapted.starts[number]}:{adapted.starts[number + 1]}"
        cells = [number, part.copies.block, part.multiplicity, part.rows, columns]
        rows.append([*map(str, cells), *(_trace_text(part, t) for t in traces(part.copies))])
    return rows


def _caption(adapted: AdaptedBasis) -> str:
    if adapted.is_unitary:
        kind = "unitary" if adapted.given.is_complex else "real orthogonal"
    else:
        kind = "complex" if adapted.given.is_complex else "real"
    return f"{headline(adapted)} (copies × rows), in a {kind} basis"


def _note(adapted: AdaptedBasis) -> list[str]:
    """Return a line that says that blocks were left out of the table, if any were."""
    count = len(adapted.parts)
    return [f"({_SHOWN_BLOCKS} of {count} blocks shown)"] if count > _SHOWN_BLOCKS else []


def _squares(adapted: AdaptedBasis) -> list[_DiagonalBlock]:
    return [
        _DiagonalBlock(number, start + copy * part.rows, part.rows)
        for number, (part, start) in enumerate(zip(adapted.parts, adapted.starts))
        for copy in range(part.multiplicity)
    ]


def decomposition_text(adapted: AdaptedBasis) -> str:
    lines = [_caption(adapted), *grid_text(_rows(adapted)), *_note(adapted)]
    size = adapted.starts[-1]
    if 1 < size <= _LARGEST_TEXT_PATTERN:
        pattern = [
            ["·"] * start + [str(number)] * rows + ["·"] * (size - start - rows)
            for number, start, rows in _squares(adapted)
            for _ in range(rows)
        ]
        lines += ["", *grid_text(pattern)]
    return "\n".join(lines)


def _pattern_svg(adapted: AdaptedBasis) -> str:
    """Draw a pale square for each block, and in it a solid square for each copy."""
    size = adapted.starts[-1]

    def square(start: int, side: int, style: str, title: str) -> str:
        place = f'x="{start}" y="{start}" width="{side}" height="{side}"'
        return f"<rect {place} {style}><title>{title}</title></rect>"

    def fill(number: int, opacity: float) -> str:
        return f'fill="{_COLOURS[number % len(_COLOURS)]}" fill-opacity="{opacity}"'

    frame = f'fill="none" stroke="#888" stroke-width="{2 * size / _PIXELS:.3g}"'
    shapes = [
        square(start, end - start, fill(number, 0.2), f"block {number}")
        for number, (start, end) in enumerate(zip(adapted.starts, adapted.starts[1:]))
    ]
    shapes += [
        square(copy.start, copy.side, fill(copy.block, 1), f"block {copy.block}")
        for copy in _squares(adapted)
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_PIXELS}" height="{_PIXELS}" '
        f'viewBox="0 0 {size} {size}" role="img" aria-label="The pattern of the blocks">'
        f"{''.join(shapes)}{square(0, size, frame, 'all')}</svg>"
    )


def decomposition_html(adapted: AdaptedBasis) -> str:
    caption = " ".join([_caption(adapted), *_note(adapted)])
    table = html_table(_rows(adapted), caption, align="right")
    key = "Solid: the generators. Pale: what commutes with them."
    picture = f'<div>{_pattern_svg(adapted)}<div style="font-size:smaller">{key}</div></div>'
    return f'<div style="display:flex;flex-wrap:wrap;gap:2em">{table}{picture}</div>'


def decomposition_latex(adapted: AdaptedBasis) -> str:
    """Write each irreducible module as a space of columns, with its multiplicity."""
    summands = []
    for part in adapted.parts:
        block = part.copies.block
        space = f"{latex_text(_LETTERS[block.field])}^{{{block.size}}}"
        summands.append(rf"{part.multiplicity}\,{space}" if part.multiplicity > 1 else space)
    return r" \oplus ".join(summands)
