"""Splits text into relations: at semicolons, and at the line breaks that do not continue one."""

from __future__ import annotations

from .tokens import parse_error

_MINUS = tuple("-−–")
_JOINING = tuple("*/^=,·⋅×∗∙")
_OPENING, _CLOSING = tuple("([{"), tuple(")]}")


def _indent(line: str) -> int:
    return len(line.expandtabs()) - len(line.expandtabs().lstrip())


def _continues(so_far: str, line: str) -> bool:
    """Tell whether a line continues the relation so far, or raise if that is ambiguous."""
    before, after = so_far.strip(), line.strip()
    is_open = sum(map(before.count, _OPENING)) > sum(map(before.count, _CLOSING))
    if is_open or before.endswith(("+", *_MINUS, *_JOINING)) or after.startswith(_JOINING):
        return True
    if not after.startswith(("+", *_MINUS)):
        return False
    # A leading sign may add a term to the relation so far, or begin another relation.
    is_spaced = after[1:2].isspace()
    are_both_equations = "=" in before.rpartition(",")[2] and "=" in after.partition(",")[0]
    if are_both_equations:
        if not is_spaced:
            return False
    elif after.startswith("+") or (is_spaced and _indent(line) > _indent(so_far)):
        return True
    raise parse_error(
        f"{before} {after}",
        len(before) + 1,
        f"the line {after!r} is ambiguous; write '{before} {after}' on one line to continue the "
        f"relation, or '{before}; {after}' to start another.",
    )


def statements(text: str) -> list[str]:
    """Split text into its relations, each joined onto one line."""
    found: list[str] = []
    for part in text.split(";"):
        lines = [line for line in part.splitlines() if line.strip()]
        for number, line in enumerate(lines):
            if number > 0 and _continues(found[-1], line):
                found[-1] = f"{found[-1].rstrip()} {line.strip()}"
            else:
                found.append(line)
    return [statement.strip() for statement in found]
