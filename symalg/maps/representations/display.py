"""A decomposition as a table, with a picture of its pattern of blocks."""

from __future__ import annotations

import math
from functools import cache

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

_SHOWN_BLOCKS, _SHOWN_TRACES, _LARGEST_TEXT_PATTERN, _PIXELS = 24, 4, 16, 260
_COLOURS = ("#4477aa", "#ee6677", "#228833", "#ccbb44", "#66ccee", "#aa3377")


def _summands(adapted: AdaptedBasis) -> list[str]:
    return [f"{part.multiplicity} × {part.rows}" for part in adapted.parts]


def headline(adapted: AdaptedBasis) -> str:
    return f"{adapted.given.size} = {listing(_summands(adapted), 12, ' + ')}"


def _trace_text(part: Part, trace: fmpq_poly) -> str:
    """Exact if it is short, since it only serves to tell the blocks apart."""
    embedding = part.embedding
    own = embedding.of_number(trace) if embedding.field.degree <= 24 else None
    if own is not None and own.field.degree <= 2:
        value = plain_display(own)(THETA)
        value = 2 * value.as_real_imag()[0] if part.is_doubled else value
        if len(text := scalar_text(value)) <= 24:
            return text
    number = complex(embedding.enclose(trace).mid())
    if trace and not 0 < abs(number) < math.inf:
        return "…"
    parts = [x if abs(x) > 1e-15 * abs(number) else 0.0 for x in (number.real, number.imag)]
    if part.is_doubled or not parts[1]:
        return f"≈{parts[0] * (1 + part.is_doubled):.4g}"
    return f"≈{parts[0]:.4g}{parts[1]:+.4g}*I"


def _rows(adapted: AdaptedBasis) -> list[list[str]]:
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
    kind = "complex" if adapted.given.is_complex else "real"
    if adapted.is_unitary:
        kind = "unitary" if adapted.given.is_complex else "real orthogonal"
    return f"{headline(adapted)} (copies × rows), in a {kind} basis"


def _note(adapted: AdaptedBasis) -> list[str]:
    count = len(adapted.parts)
    return [f"({_SHOWN_BLOCKS} of {count} blocks shown)"] * (count > _SHOWN_BLOCKS)


def _squares(adapted: AdaptedBasis) -> list[tuple[int, int, int]]:
    """(block, first row, rows) of each copy."""
    return [
        (number, start + copy * part.rows, part.rows)
        for number, (part, start) in enumerate(zip(adapted.parts, adapted.starts))
        for copy in range(part.multiplicity)
    ]


def decomposition_text(adapted: AdaptedBasis) -> str:
    lines, size = (
        [_caption(adapted), *grid_text(_rows(adapted)), *_note(adapted)],
        adapted.starts[-1],
    )
    if 1 < size <= _LARGEST_TEXT_PATTERN:
        pattern = [
            ["·"] * start + [str(number)] * rows + ["·"] * (size - start - rows)
            for number, start, rows in _squares(adapted)
            for _ in range(rows)
        ]
        lines += ["", *grid_text(pattern)]
    return "\n".join(lines)


def _pattern_svg(adapted: AdaptedBasis) -> str:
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
    shapes += [square(a, side, fill(n, 1), f"block {n}") for n, a, side in _squares(adapted)]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_PIXELS}" height="{_PIXELS}" '
        f'viewBox="0 0 {size} {size}" role="img" aria-label="The pattern of the blocks">'
        f"{''.join(shapes)}{square(0, size, frame, 'all')}</svg>"
    )


def decomposition_html(adapted: AdaptedBasis) -> str:
    table = html_table(
        _rows(adapted), " ".join([_caption(adapted), *_note(adapted)]), align="right"
    )
    key = "Solid: the generators. Pale: what commutes with them."
    picture = f'<div>{_pattern_svg(adapted)}<div style="font-size:smaller">{key}</div></div>'
    return f'<div style="display:flex;flex-wrap:wrap;gap:2em">{table}{picture}</div>'


def decomposition_latex(adapted: AdaptedBasis) -> str:
    """Each irreducible module as a column space, with its multiplicity."""
    return r" \oplus ".join(
        rf"{part.multiplicity if part.multiplicity > 1 else ''}\,"
        rf"{latex_text(dict(R='ℝ', C='ℂ', H='ℍ')[block.field])}^{{{block.size}}}".removeprefix(
            r"\,"
        )
        for part in adapted.parts
        for block in [part.copies.block]
    )
