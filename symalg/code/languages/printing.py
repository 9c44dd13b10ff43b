"""A program as statements. A language only says how it writes the pieces."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...base.errors import InputError
from ..programs.program import CONDITIONS, Program, Value

_LONGEST = 400  # characters of an expression; compilers recurse once per term
_SUM, _PRODUCT, _ATOM = range(3)
COMPARISONS = {"greater": "{} > {}", "at least": "{} >= {}", "equal": "{} == {}"}


class Syntax(NamedTuple):
    """`forms` has a format for "nan", "select", each condition and any function that differs."""

    dtype: str
    literal: str
    call: Callable[[str], str]  # the name of a function, from C's
    forms: Mapping[str, str]
    times: str = "*"
    over: str = "/"
    typed: str = "{}"  # for a literal that no other operand gives a type


class Step(NamedTuple):
    name: str
    text: str
    is_condition: bool = False


class Read(NamedTuple):
    name: str
    argument: str
    index_: int


class Statements(NamedTuple):
    reads: list[Read]
    steps: list[Step]
    outputs: list[str]
    unused: list[str]  # arguments


def _number(value: float, dtype: str) -> str:
    if dtype == "float64":
        return repr(value)
    limits = np.finfo(dtype)
    if value and not float(limits.tiny) <= value <= float(limits.max):
        raise InputError(f"The constant {value:.3g} does not fit {dtype}. Use float64, or rescale.")
    return str(np.float32(value))


class _Writer:
    def __init__(self, program: Program, syntax: Syntax) -> None:
        self.program, self.syntax = program, syntax
        self._texts: dict[int, tuple[str, int]] = {}
        self._negated_sums: dict[int, str] = {}

    def text(self, value: Value, least: int = _SUM) -> str:
        text, strength = self._texts[abs(value)]
        if value < 0:
            text = self._negated_sums[-value] if strength == _SUM else f"-{text}"
            strength = _SUM
        return text if strength >= least else f"({text})"

    def _sum(self, a: Value, b: Value) -> str:
        """The order of two operands changes no bit, so a sum goes first and needs no brackets."""
        a, b = sorted((a, b), key=lambda v: (self._texts[abs(v)][1] != _SUM, v < 0))
        return f"{self.text(a)} {'-' if b < 0 else '+'} {self.text(abs(b), _PRODUCT)}"

    def _operand(self, value: Value, least: int) -> str:
        is_literal = self.program.nodes[abs(value)].kind == "constant"
        return self.syntax.typed.format(self.text(value)) if is_literal else self.text(value, least)

    def _expression(self, number: int) -> tuple[str, int]:
        syntax, (kind, operands, datum, _) = self.syntax, self.program.nodes[number]
        if kind in ("constant", "huge"):
            value = datum if kind == "constant" else 1 / (datum * float(np.finfo(syntax.dtype).eps))
            return syntax.literal.format(_number(value, syntax.dtype)), _ATOM
        if kind == "add":
            self._negated_sums[number] = self._sum(-operands[0], -operands[1])
            return self._sum(*operands), _SUM
        if kind in ("multiply", "divide"):
            a, b = operands
            if kind == "multiply" and self.program.nodes[b].kind == "constant":
                a, b = b, a
            sign = syntax.times if kind == "multiply" else syntax.over
            return f"{self.text(a, _PRODUCT)}{sign}{self.text(b, _ATOM)}", _PRODUCT
        form = syntax.forms.get(kind) or f"{syntax.call(kind)}({', '.join(['{}'] * len(operands))})"
        text = form.format(*(self._operand(value, _SUM) for value in operands))
        return (f"({text})" if kind in CONDITIONS else text), _ATOM

    def statements(self) -> Statements:
        program, reads, used = self.program, [], set()
        steps: list[Step] = []
        # A form may write an operand twice.
        kinds = {kind for kind, form in self.syntax.forms.items() if form.count("{0}") > 1}
        nodes = map(program.nodes.__getitem__, program.uses)
        named = {abs(value) for node in nodes if node.kind in kinds for value in node.operands}
        for number, count in program.uses.items():
            node = program.nodes[number]
            if node.kind == "input":
                argument, index = program.arguments[node.place[0]], node.place[1]
                name = argument.name if argument.width is None else f"{argument.name}_{index}"
                reads += [Read(name, argument.name, index)] * (argument.width is not None)
                used.add(argument.name)
                self._texts[number] = name, _ATOM
                continue
            self._texts[number] = text, _ = self._expression(number)
            if node.operands and (count > 1 or len(text) > _LONGEST or number in named):
                is_condition = node.kind in CONDITIONS
                steps.append(
                    Step(f"t{len(steps)}", text[1:-1] if is_condition else text, is_condition)
                )
                self._texts[number] = steps[-1].name, _ATOM
        unused = [argument.name for argument in program.arguments if argument.name not in used]
        return Statements(reads, steps, list(map(self.text, program.outputs)), unused)


def statements(program: Program, syntax: Syntax) -> Statements:
    return _Writer(program, syntax).statements()


def wrapped(line: str, indent: int, continuation: str = "") -> list[str]:
    """At spaces, within 100 columns."""
    if indent + len(line) <= 100:
        return [" " * indent + line]
    margin, width = " " * indent, 100 - len(continuation)
    wrapper = textwrap.TextWrapper(
        width, margin, margin + "    ", break_long_words=False, break_on_hyphens=False
    )
    *first, last = wrapper.wrap(line)
    return [*(part + continuation for part in first), last]


def joined(parts: Sequence[str], gap: int = 1) -> str:
    return ("\n" * (gap + 1)).join(part.strip("\n") for part in parts if part) + "\n"
