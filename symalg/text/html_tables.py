"""Writes HTML tables for notebooks. A user's names are escaped, so they never become markup."""

from __future__ import annotations

import html
from collections.abc import Sequence


def html_text(text: str) -> str:
    """Escape text so that a notebook reads it neither as HTML nor as LaTeX."""
    # Notebooks typeset $…$ and \(…\) inside HTML, but not inside <code>.
    escaped = html.escape(text)
    return f"<code>{escaped}</code>" if "$" in text or "\\" in text else escaped


def html_table(
    rows: Sequence[Sequence[str]], caption: str, header: bool = True, align: str = "left"
) -> str:
    """Return a table of plain texts. With `header`, its first row and column are headings."""

    def cell(text: str, is_heading: bool) -> str:
        tag = "th" if is_heading else "td"
        return f'<{tag} style="text-align:{align}">{html_text(text)}</{tag}>'

    body = ""
    for i, row in enumerate(rows):
        cells = (cell(text, header and (i == 0 or j == 0)) for j, text in enumerate(row))
        body += f"<tr>{''.join(cells)}</tr>"
    return f"<div><b>{html_text(caption)}</b><table>{body}</table></div>"
