"""Tables for notebooks. Whatever a user named stays text."""

from __future__ import annotations

import html
from collections.abc import Sequence


def html_text(text: str) -> str:
    # Notebooks typeset $…$ and \(…\) inside HTML, but not inside <code>.
    escaped = html.escape(text)
    return f"<code>{escaped}</code>" if "$" in text or "\\" in text else escaped


def html_table(
    rows: Sequence[Sequence[str]], caption: str, header: bool = True, align: str = "left"
) -> str:
    def cell(text: str, is_heading: bool) -> str:
        tag = "th" if is_heading else "td"
        return f'<{tag} style="text-align:{align}">{html_text(text)}</{tag}>'

    body = "".join(
        "<tr>" + "".join(cell(t, header and 0 in (i, j)) for j, t in enumerate(row)) + "</tr>"
        for i, row in enumerate(rows)
    )
    return f"<div><b>{html_text(caption)}</b><table>{body}</table></div>"
