"""SymPy's expressions as values of a program. Sums that are ready together are planned together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce

import sympy as sp

from ...base.errors import InputError
from ...exact.atoms import is_variable
from ...exact.writing.text import brief
from ...maps.float_maps import finite_complex
from .polynomials import Monomial, Polynomial, polynomial_values
from .program import ONE, ZERO, Builder, Value
from .sums import combinations_of

# As C names them.
_NAMES = "exp log sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh floor"
FUNCTIONS = {getattr(sp, name): name for name in _NAMES.split()}
FUNCTIONS |= {sp.Abs: "abs", sp.ceiling: "ceil"}
_RECIPROCALS = {sp.sec: sp.cos, sp.csc: sp.sin, sp.cot: sp.tan}
_RECIPROCALS |= {sp.sech: sp.cosh, sp.csch: sp.sinh, sp.coth: sp.tanh}
_RELATIONS = {">": "greater", "<": "greater", ">=": "at least", "<=": "at least", "==": "equal"}

Term = tuple[sp.Expr, list[tuple[sp.Expr, int]]]  # a constant, and factors with their exponents


def _is_polynomial(expr: sp.Basic) -> bool:
    is_power = expr.is_Pow and expr.exp.is_Integer and expr.exp != -1
    return bool(expr.is_Add or expr.is_Mul or is_power) and not expr.is_number


def polynomial_terms(expr: sp.Expr) -> list[Term]:
    """Nothing is multiplied out, so a user's factors stay factors."""
    terms = []
    for term in sp.Add.make_args(expr):
        constants, factors = [], []
        for factor in sp.Mul.make_args(term):
            if factor.is_number:
                constants.append(factor)
            elif factor.is_Pow and factor.exp.is_Integer:
                base = factor.base if factor.exp > 0 else sp.Pow(factor.base, -1, evaluate=False)
                factors.append((base, abs(int(factor.exp))))
            else:
                factors.append((factor, 1))
        terms.append((constants[0] if len(constants) == 1 else sp.Mul(*constants), factors))
    return terms


def real_constant(number: sp.Expr) -> float:
    if (value := finite_complex(number)).imag:
        raise InputError(
            f"{brief(number)} is not real, and generated code is. Take real and imaginary parts, "
            "or use an element of complexify(A)."
        )
    if not value.real and number.is_zero is False:
        raise InputError(f"The constant {brief(number)} is too small for a float. Scale it up.")
    return value.real


class Expressions:
    """`symbols` gives the value of each, and `groups` the argument that a value belongs to."""

    def __init__(self, builder: Builder, symbols: Mapping[sp.Expr, Value]) -> None:
        self.builder, self._known = builder, dict(symbols)
        self.groups = {abs(v): builder.nodes[abs(v)].place[0] for v in symbols.values()}
        self._terms, self._constant = cache(polynomial_terms), cache(real_constant)

    def with_symbols(self, symbols: Mapping[sp.Expr, Value]) -> Expressions:
        other = Expressions(self.builder, symbols)
        other._known, other.groups = self._known | other._known, self.groups | other.groups
        return other

    def values(self, exprs: Sequence[sp.Expr]) -> list[Value]:
        levels: dict[int, list[sp.Expr]] = defaultdict(list)

        @cache
        def level(expr: sp.Basic) -> int:
            if expr in self._known or expr.is_number:
                return 0
            if not _is_polynomial(expr):
                return max(map(level, expr.args), default=0)
            factors = {base: 0 for _, pairs in self._terms(expr) for base, _ in pairs}
            levels[own := 1 + max(map(level, factors))].append(expr)
            return own

        for expr in exprs:
            level(expr)
        for _, ready in sorted(levels.items()):
            polynomials = [self._polynomial(expr) for expr in ready]
            self._known.update(
                zip(ready, polynomial_values(self.builder, polynomials, self.groups))
            )
        return list(map(self._value, exprs))

    def combinations(self, rows: Iterable[Iterable[tuple[sp.Expr, Value]]]) -> list[Value]:
        """Sums of values times exact coefficients, which may hold symbols."""
        split = [[(value, c.as_coeff_Mul()) for c, value in row if value] for row in rows]
        varying = list({rest: 0 for row in split for _, (_, rest) in row if not rest.is_number})
        known = dict(zip(varying, self.values(varying)))

        def term(value: Value, scale: sp.Expr, rest: sp.Expr) -> tuple[float, Value]:
            if rest in known:
                return self._constant(scale), self.builder.multiply(known[rest], value)
            return self._constant(scale * rest), value

        return combinations_of(self.builder, ([term(v, *c) for v, c in row] for row in split))

    def _polynomial(self, expr: sp.Expr) -> Polynomial:
        sums: dict[Monomial, list[sp.Expr]] = defaultdict(list)
        for constant, factors in self._terms(expr):
            exponents: dict[Value, int] = defaultdict(int)
            for base, exponent in factors:
                value = self._value(base)
                exponents[abs(value)] += exponent
                constant = -constant if value < 0 and exponent % 2 else constant
            sums[tuple(sorted(exponents.items()))].append(constant)
        # Irrational parts of one coefficient are added exactly, and rounded once.
        rounded = ((m, self._constant(sp.Add(*constants))) for m, constants in sums.items())
        return {monomial: c for monomial, c in rounded if c}

    def _value(self, expr: sp.Basic) -> Value:
        if expr not in self._known:
            self._known[expr] = self._new_value(expr)
        return self._known[expr]

    def _new_value(self, expr: sp.Basic) -> Value:
        builder = self.builder
        if expr.is_number:
            return builder.leaf("nan") if expr is sp.nan else builder.constant(self._constant(expr))
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr)
        if isinstance(expr, sp.Pow):
            return self._power(self._value(expr.base), expr.exp)
        if expr.func in (sp.re, sp.conjugate) and is_variable(expr.args[0]):
            return self._value(expr.args[0])
        if isinstance(expr, sp.Heaviside | sp.sinc | sp.sign):
            return self._special(expr, self._value(expr.args[0]))
        if not (
            expr.func in FUNCTIONS or expr.func in _RECIPROCALS or expr.func in (sp.Max, sp.Min)
        ):
            raise InputError(
                f"{brief(expr)} cannot be turned into code. Rewrite it with arithmetic, powers, "
                f"Piecewise, Min, Max, sign and {', '.join(f.__name__ for f in FUNCTIONS)}."
            )
        operands = list(map(self._value, expr.args))
        if expr.func in (sp.Max, sp.Min):
            sign = 1 if expr.func is sp.Max else -1
            return sign * reduce(self._larger, (sign * value for value in operands))
        if expr.func in _RECIPROCALS:
            return builder.divide(ONE, builder.call(FUNCTIONS[_RECIPROCALS[expr.func]], *operands))
        return builder.call(FUNCTIONS[expr.func], *operands)

    def _larger(self, a: Value, b: Value) -> Value:
        builder = self.builder
        other = builder.select(builder.call("at least", b, a), b, builder.leaf("nan"))
        return builder.select(builder.call("greater", a, b), a, other)

    def _special(self, expr: sp.Expr, x: Value) -> Value:
        builder = self.builder
        if isinstance(expr, sp.sinc):
            is_zero = builder.call("equal", x, ZERO)
            return builder.select(is_zero, ONE, builder.divide(builder.call("sin", x), x))
        # Adding x itself passes on a nan.
        below, at = (
            (-ONE, x)
            if isinstance(expr, sp.sign)
            else (ZERO, builder.add(x, self._value(expr.args[1])))
        )
        rest = builder.select(builder.call("greater", ZERO, x), below, at)
        return builder.select(builder.call("greater", x, ZERO), ONE, rest)

    def _power(self, base: Value, exponent: sp.Expr) -> Value:
        builder = self.builder
        if exponent == -1:
            return builder.divide(ONE, base)
        if not (exponent.is_Rational and exponent.q == 2 and abs(exponent.p) < 8):
            return builder.call("pow", base, self._value(exponent))
        value = reduce(
            builder.multiply, [base] * (abs(exponent.p) // 2), builder.call("sqrt", base)
        )
        return value if exponent > 0 else builder.divide(ONE, value)

    def _cases(self, expr: sp.Piecewise) -> Value:
        value = self.builder.leaf("nan")
        for case, condition in reversed(expr.args):
            chosen = self._value(case)
            is_last = condition is sp.true
            value = (
                chosen
                if is_last
                else self.builder.select(self._condition(condition), chosen, value)
            )
        return value

    def _condition(self, condition: sp.Basic) -> Value:
        call = self.builder.call
        if isinstance(condition, sp.ITE | sp.Xor):
            return self._condition(condition.to_nnf())
        if isinstance(condition, sp.And | sp.Or):
            kind = "and" if isinstance(condition, sp.And) else "or"
            return reduce(lambda a, b: call(kind, a, b), map(self._condition, condition.args))
        if isinstance(condition, sp.Not):
            return call("not", self._condition(condition.args[0]))
        if not condition.is_Relational:
            raise InputError(f"The condition {brief(condition)} is no comparison of two numbers.")
        sides = list(map(self._value, condition.args))
        if condition.rel_op == "!=":
            return call("not", call("equal", *sides))
        return call(_RELATIONS[condition.rel_op], *sides[:: -1 if "<" in condition.rel_op else 1])
