"""Straight-line programs, from which every language is printed.

A value is the number of a node, negated for its negative, so signs cost nothing. Equal nodes are
made once, and what no output needs is dropped.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from typing import NamedTuple, TypeAlias

Value: TypeAlias = int
ZERO, ONE = 0, 1
CONDITIONS = ("greater", "at least", "equal", "and", "or", "not")


class Node(NamedTuple):
    """`kind` is a leaf, "add", "multiply", "divide", "select", a condition or a function's name.

    The leaves are "constant", "nan", "input" at a `place` (argument, index), and "huge", which
    is 1/(datum · ε) in the precision that is printed.
    """

    kind: str
    operands: tuple[Value, ...] = ()
    datum: float = 0.0
    place: tuple[int, int] = (0, 0)


class Argument(NamedTuple):
    name: str
    width: int | None  # None for a scalar
    is_parameter: bool = False  # of the algebra, and so the same for a whole batch in C


class Counts(NamedTuple):
    multiplications: int
    additions: int
    divisions: int
    functions: int
    comparisons: int  # with absolute values and selections; no arithmetic

    @property
    def arithmetic(self) -> int:
        return sum(self[:-1])

    def __str__(self) -> str:
        parts = [
            f"{count} {name.removesuffix('s' * (count == 1))}"
            for count, name in zip(self, self._fields)
            if count
        ]
        return ", ".join(parts) or "no arithmetic"


class Builder:
    def __init__(self, arguments: Sequence[Argument]) -> None:
        self.arguments = tuple(arguments)
        self.nodes = [Node("constant", datum=0.0), Node("constant", datum=1.0)]
        self._numbers = {node: number for number, node in enumerate(self.nodes)}

    def fork(self) -> Builder:
        """A copy to try something on."""
        other = Builder(self.arguments)
        other.nodes, other._numbers = self.nodes.copy(), self._numbers.copy()
        return other

    def _made(self, node: Node) -> Value:
        if (number := self._numbers.setdefault(node, len(self.nodes))) == len(self.nodes):
            self.nodes.append(node)
        return number

    def inputs(self, number: int) -> list[Value]:
        width = self.arguments[number].width
        return [
            self._made(Node("input", place=(number, k)))
            for k in range(1 if width is None else width)
        ]

    def constant(self, value: float) -> Value:
        return self._made(Node("constant", datum=abs(value))) * (-1 if value < 0 else 1)

    def leaf(self, kind: str, datum: float = 0.0) -> Value:
        return self._made(Node(kind, datum=datum))

    def add(self, a: Value, b: Value) -> Value:
        if not (a and b) or a == -b:
            return a + b
        if abs(a) > abs(b):
            a, b = b, a
        return self._made(Node("add", (a, b))) if a > 0 else -self._made(Node("add", (-a, -b)))

    def multiply(self, a: Value, b: Value) -> Value:
        if abs(a) <= ONE or abs(b) <= ONE:
            return a * b
        sign, a, b = (1 if a * b > 0 else -1), abs(a), abs(b)
        return sign * self._made(Node("multiply", (a, b) if a < b else (b, a)))

    def divide(self, a: Value, b: Value) -> Value:
        if abs(b) == ONE:
            return a * b
        return (1 if (a < 0) == (b < 0) else -1) * self._made(Node("divide", (abs(a), abs(b))))

    def call(self, kind: str, *operands: Value) -> Value:
        """A function or a condition."""
        if kind == "abs" and abs(operands[0]) <= ONE:
            return abs(operands[0])
        return self._made(Node(kind, tuple(map(abs, operands)) if kind == "abs" else operands))

    def select(self, condition: Value, a: Value, b: Value) -> Value:
        return a if a == b else self._made(Node("select", (condition, a, b)))

    def total(self, values: Iterable[Value]) -> Value:
        return reduce(self.add, values, ZERO)

    def program(self, outputs: Sequence[Value], is_scalar: bool = False) -> Program:
        return Program(self.arguments, self.nodes.copy(), outputs, is_scalar)


class Program:
    """With `is_scalar`, the output is one number, or the two parts of a complex one."""

    def __init__(
        self,
        arguments: Sequence[Argument],
        nodes: Sequence[Node],
        outputs: Sequence[Value],
        is_scalar: bool,
    ) -> None:
        self.arguments, self.nodes, self.outputs = arguments, nodes, list(outputs)
        self.is_scalar = is_scalar

    @cached_property
    def uses(self) -> dict[int, int]:
        """How often each node that is needed is read, in the order of computing them."""
        counts = Counter(map(abs, self.outputs))
        for number in reversed(range(len(self.nodes))):
            if number in counts:
                for operand in self.nodes[number].operands:
                    counts[abs(operand)] += 1
        return dict(sorted(counts.items()))

    @cached_property
    def kinds(self) -> Counter[str]:
        return Counter(self.nodes[number].kind for number in self.uses)

    @cached_property
    def counts(self) -> Counts:
        kinds = self.kinds
        arithmetic = [kinds[kind] for kind in ("multiply", "add", "divide")]
        choices = sum(kinds[kind] for kind in (*CONDITIONS, "select", "abs"))
        leaves = sum(kinds[kind] for kind in ("constant", "nan", "input", "huge"))
        functions = kinds.total() - sum(arithmetic) - choices - leaves
        return Counts(arithmetic[0], arithmetic[1], arithmetic[2], functions, choices)

    @property
    def cost(self) -> float:
        return self.counts.arithmetic + self.counts.comparisons / 2
