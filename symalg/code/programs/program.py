"""Straight-line programs, from which every language is printed.

A program is a list of nodes without loops or branches, each computed from earlier ones. A `Value`
is the number of a node, negated for the node's negative, so signs cost nothing. Nodes 0 and 1 are
the constants 0 and 1, so `if value` asks whether a value is anything but the constant 0.

Equal nodes are made once, and what no output needs is dropped. Statements are printed in the order
in which their nodes were made.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from typing import NamedTuple, TypeAlias

Value: TypeAlias = int
ZERO, ONE = 0, 1
CONDITIONS = ("greater", "at least", "equal", "and", "or", "not")
_LEAVES = ("constant", "nan", "input", "huge")


class Node(NamedTuple):
    """One operation of a program.

    `kind` is a leaf, "add", "multiply", "divide", "select", a condition or a function's name. The
    leaves are "constant", which is the `datum`; "nan"; "input", at a `place` (argument, index);
    and "huge", which is 1/(datum · ε) in the precision that is printed.
    """

    kind: str
    operands: tuple[Value, ...] = ()
    datum: float = 0.0
    place: tuple[int, int] = (0, 0)


class Argument(NamedTuple):
    """An argument of a program: a scalar, or an array of `width` real numbers."""

    name: str
    width: int | None  # None for a scalar
    is_parameter: bool = False  # of the algebra, and so the same for a whole batch in C


class Counts(NamedTuple):
    """The numbers of operations of each sort that a program performs."""

    multiplications: int
    additions: int
    divisions: int
    functions: int
    comparisons: int  # with absolute values and selections; these do not count as arithmetic

    @property
    def arithmetic(self) -> int:
        return self.multiplications + self.additions + self.divisions + self.functions

    def __str__(self) -> str:
        parts = []
        for plural, count in zip(self._fields, self):
            if count:
                noun = plural.removesuffix("s") if count == 1 else plural
                parts.append(f"{count} {noun}")
        return ", ".join(parts) if parts else "no arithmetic"


class Builder:
    """Collects the nodes of a program, and makes none for arithmetic with 0 and ±1."""

    def __init__(self, arguments: Sequence[Argument]) -> None:
        self.arguments = tuple(arguments)
        self.nodes = [Node("constant", datum=0.0), Node("constant", datum=1.0)]
        self._numbers = {node: number for number, node in enumerate(self.nodes)}

    def fork(self) -> Builder:
        """Return a copy on which to try something without changing this builder."""
        other = Builder(self.arguments)
        other.nodes, other._numbers = self.nodes.copy(), self._numbers.copy()
        return other

    def _made(self, node: Node) -> Value:
        """Return the number of a node, which is appended unless an equal one exists."""
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def inputs(self, number: int) -> list[Value]:
        """Return a value for each real number in the argument at this position."""
        width = self.arguments[number].width
        count = 1 if width is None else width
        return [self._made(Node("input", place=(number, k))) for k in range(count)]

    def constant(self, value: float) -> Value:
        magnitude = self._made(Node("constant", datum=abs(value)))
        return -magnitude if value < 0 else magnitude

    def leaf(self, kind: str, datum: float = 0.0) -> Value:
        return self._made(Node(kind, datum=datum))

    def add(self, a: Value, b: Value) -> Value:
        if a == ZERO:
            return b
        if b == ZERO:
            return a
        if a == -b:
            return ZERO
        # The earlier node goes first and is positive, so that a − b and b − a share a node.
        if abs(a) > abs(b):
            a, b = b, a
        return self._made(Node("add", (a, b))) if a > 0 else -self._made(Node("add", (-a, -b)))

    def multiply(self, a: Value, b: Value) -> Value:
        if abs(a) <= ONE or abs(b) <= ONE:
            return a * b  # the values 0 and ±1 act on a node's number as on the node
        sign = 1 if a * b > 0 else -1
        a, b = abs(a), abs(b)
        return sign * self._made(Node("multiply", (a, b) if a < b else (b, a)))

    def divide(self, a: Value, b: Value) -> Value:
        if abs(b) == ONE:
            return a * b
        quotient = self._made(Node("divide", (abs(a), abs(b))))
        return quotient if (a < 0) == (b < 0) else -quotient

    def call(self, kind: str, *operands: Value) -> Value:
        """Apply a function such as "sqrt", or one of the `CONDITIONS`, to the operands."""
        if kind != "abs":
            return self._made(Node(kind, operands))
        unsigned = abs(operands[0])
        return unsigned if unsigned <= ONE else self._made(Node("abs", (unsigned,)))

    def select(self, condition: Value, a: Value, b: Value) -> Value:
        """Return `a` where the condition holds, and `b` elsewhere. Both are always computed."""
        return a if a == b else self._made(Node("select", (condition, a, b)))

    def total(self, values: Iterable[Value]) -> Value:
        """Add the values from left to right."""
        return reduce(self.add, values, ZERO)

    def program(self, outputs: Sequence[Value], is_scalar: bool = False) -> Program:
        return Program(self.arguments, self.nodes.copy(), outputs, is_scalar)


class Program:
    """A finished list of nodes, with the values that it returns.

    With `is_scalar`, the output is one number, or the two parts of a complex one.
    """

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
        """Count how often each needed node is read. The keys are in the order of computing."""
        counts = Counter(map(abs, self.outputs))
        for number in reversed(range(len(self.nodes))):
            if number in counts:
                for operand in self.nodes[number].operands:
                    counts[abs(operand)] += 1
        return dict(sorted(counts.items()))

    @cached_property
    def kinds(self) -> Counter[str]:
        """Count the needed nodes of each kind."""
        return Counter(self.nodes[number].kind for number in self.uses)

    @cached_property
    def counts(self) -> Counts:
        kinds = self.kinds
        multiplications, additions, divisions = kinds["multiply"], kinds["add"], kinds["divide"]
        comparisons = sum(kinds[kind] for kind in (*CONDITIONS, "select", "abs"))
        leaves = sum(kinds[kind] for kind in _LEAVES)
        functions = kinds.total() - multiplications - additions - divisions - comparisons - leaves
        return Counts(multiplications, additions, divisions, functions, comparisons)

    @property
    def cost(self) -> float:
        """Estimate the running time in operations, of which a comparison is half of one."""
        return self.counts.arithmetic + self.counts.comparisons / 2
