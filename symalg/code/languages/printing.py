"""What the printers of all languages share: statements, line breaks and checks of names.

A language only says how it writes the pieces, in a `Syntax`, and wraps the statements.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...base.errors import InputError, InputTypeError
from ..programs.program import CONDITIONS, Program, Value

_LONGEST = 400  # characters of an expression; compilers recurse once per term
_SUM, _PRODUCT, _ATOM = range(3)  # precedences, from the loosest to the tightest
COMPARISONS = {"greater": "{} > {}", "at least": "{} >= {}", "equal": "{} == {}"}


class SourceOptions(NamedTuple):
    """A user's choices for generated code: what goes before each name, and the precision."""

    prefix: str
    dtype: str


class Syntax(NamedTuple):
    """How one language writes numbers and operations, in one precision.

    `forms` has a format for "nan", "select", each condition and any function that is no plain call.
    """

    dtype: str
    literal: str  # a format for the digits of a constant
    call: Callable[[str], str]  # gives the name of a function, from the name that C has for it
    forms: Mapping[str, str]
    times: str = "*"
    over: str = "/"
    typed: str = "{}"  # a format for a literal that no other operand gives a type


class Step(NamedTuple):
    """The assignment of an expression to a variable."""

    name: str
    text: str
    is_condition: bool = False


class Read(NamedTuple):
    """The assignment of one number of an array argument to a variable."""

    name: str
    argument: str
    index_: int


class Statements(NamedTuple):
    """The body of a function, in the order in which it runs."""

    reads: list[Read]
    steps: list[Step]
    outputs: list[str]
    unused: list[str]  # the names of arguments that are never read


class _Text(NamedTuple):
    """A printed expression, with the precedence of its outermost operator."""

    text: str
    precedence: int


def _number(value: float, dtype: str) -> str:
    """Print a float with the digits that its precision needs. Refuse one that does not fit."""
    if dtype == "float64":
        return repr(value)
    limits = np.finfo(dtype)
    if value and not float(limits.tiny) <= value <= float(limits.max):
        raise InputError(f"The constant {value:.3g} does not fit {dtype}. Use float64, or rescale.")
    return str(np.float32(value))


class _StatementWriter:
    """Prints the nodes of a program in order, each inside the expression that reads it.

    A node gets a variable of its own only if it would be written twice, or is too long.
    """

    def __init__(self, program: Program, syntax: Syntax) -> None:
        self.program, self.syntax = program, syntax
        self._texts: dict[int, _Text] = {}
        self._negated_sums: dict[int, str] = {}

    def text(self, value: Value, least: int = _SUM) -> str:
        """Print a value, in brackets if its precedence is below `least`."""
        text, precedence = self._texts[abs(value)]
        if value < 0:
            text = self._negated_sums[-value] if precedence == _SUM else f"-{text}"
            precedence = _SUM
        return text if precedence >= least else f"({text})"

    def _sum(self, a: Value, b: Value) -> str:
        """Print a + b, with first an operand that is a sum, or else one that is positive.

        The order of two operands changes no bit, and a sum that goes first needs no brackets.
        """
        a, b = sorted((a, b), key=lambda v: (self._texts[abs(v)].precedence != _SUM, v < 0))
        return f"{self.text(a)} {'-' if b < 0 else '+'} {self.text(abs(b), _PRODUCT)}"

    def _operand(self, value: Value) -> str:
        """Print an operand of a function, a condition or a selection."""
        is_literal = self.program.nodes[abs(value)].kind == "constant"
        return self.syntax.typed.format(self.text(value)) if is_literal else self.text(value)

    def _expression(self, number: int) -> _Text:
        """Print a node that is no input. Its operands have been printed already."""
        syntax = self.syntax
        kind, operands, datum, _ = self.program.nodes[number]
        if kind in ("constant", "huge"):
            value = datum if kind == "constant" else 1 / (datum * float(np.finfo(syntax.dtype).eps))
            return _Text(syntax.literal.format(_number(value, syntax.dtype)), _ATOM)
        if kind == "add":
            a, b = operands
            self._negated_sums[number] = self._sum(-a, -b)
            return _Text(self._sum(a, b), _SUM)
        if kind in ("multiply", "divide"):
            a, b = operands
            if kind == "multiply" and self.program.nodes[b].kind == "constant":
                a, b = b, a
            sign = syntax.times if kind == "multiply" else syntax.over
            return _Text(f"{self.text(a, _PRODUCT)}{sign}{self.text(b, _ATOM)}", _PRODUCT)
        texts = list(map(self._operand, operands))
        if kind in syntax.forms:
            text = syntax.forms[kind].format(*texts)
        else:
            text = f"{syntax.call(kind)}({', '.join(texts)})"
        return _Text(f"({text})" if kind in CONDITIONS else text, _ATOM)

    def _repeated_by_forms(self) -> set[int]:
        """Return the nodes that are operands of a form that writes an operand twice."""
        kinds = {kind for kind, form in self.syntax.forms.items() if form.count("{0}") > 1}
        nodes = (self.program.nodes[number] for number in self.program.uses)
        return {abs(value) for node in nodes if node.kind in kinds for value in node.operands}

    def statements(self) -> Statements:
        program = self.program
        repeated = self._repeated_by_forms()
        reads: list[Read] = []
        steps: list[Step] = []
        used = set()
        for number, count in program.uses.items():
            node = program.nodes[number]
            if node.kind == "input":
                position, index = node.place
                argument = program.arguments[position]
                used.add(argument.name)
                name = argument.name
                if argument.width is not None:
                    name = f"{argument.name}_{index}"
                    reads.append(Read(name, argument.name, index))
                self._texts[number] = _Text(name, _ATOM)
                continue
            self._texts[number] = self._expression(number)
            text = self._texts[number].text
            if node.operands and (count > 1 or number in repeated or len(text) > _LONGEST):
                name, is_condition = f"t{len(steps)}", node.kind in CONDITIONS
                if is_condition:
                    text = text[1:-1]  # on its own it needs no brackets
                steps.append(Step(name, text, is_condition))
                self._texts[number] = _Text(name, _ATOM)
        unused = [argument.name for argument in program.arguments if argument.name not in used]
        return Statements(reads, steps, list(map(self.text, program.outputs)), unused)


def statements(program: Program, syntax: Syntax) -> Statements:
    return _StatementWriter(program, syntax).statements()


def wrapped(line: str, indent: int, continuation: str = "") -> list[str]:
    """Indent a line and break it at spaces to fit 100 columns, marking breaks by `continuation`."""
    if indent + len(line) <= 100:
        return [" " * indent + line]
    margin, width = " " * indent, 100 - len(continuation)
    wrapper = textwrap.TextWrapper(
        width, margin, margin + "    ", break_long_words=False, break_on_hyphens=False
    )
    *first, last = wrapper.wrap(line)
    return [*(part + continuation for part in first), last]


def joined(parts: Sequence[str], gap: int = 1) -> str:
    """Join the parts that are not empty into one text, with `gap` blank lines between them."""
    return ("\n" * (gap + 1)).join(part.strip("\n") for part in parts if part) + "\n"


def require_identifier(text: object, what: str) -> str:
    """Return the text if it is an ASCII identifier, and raise an error if not.

    A prefix and a formula's name are the only text of a user's that becomes code.
    """
    if not isinstance(text, str):
        raise InputTypeError(f"{what} must be text, not {type(text).__name__}.")
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", text):
        raise InputError(
            f"{what} {text[:60]!r} is no identifier. Use ASCII letters, digits and underscores, "
            "with no digit first."
        )
    return text


def require_free(names: Iterable[str], is_taken: Callable[[str], bool], language: str) -> None:
    """Raise an error if the language keeps any of these function names for itself."""
    taken = [name for name in names if is_taken(name)]
    if taken:
        raise InputError(
            f"{taken[0]!r} is reserved or not allowed as the name of a function in {language}. "
            "Choose another name or prefix."
        )
