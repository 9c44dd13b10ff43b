"""SymPy's expressions as values of a program.

Polynomials that are ready at the same time are planned together, so that they share their parts.
"""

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

# SymPy's functions, with the names that C gives them.
_NAMES = "exp log sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh floor"
FUNCTIONS = {getattr(sp, name): name for name in _NAMES.split()}
FUNCTIONS |= {sp.Abs: "abs", sp.ceiling: "ceil"}
_RECIPROCALS = {sp.sec: sp.cos, sp.csc: sp.sin, sp.cot: sp.tan}
_RECIPROCALS |= {sp.sech: sp.cosh, sp.csch: sp.sinh, sp.coth: sp.tanh}
_RELATIONS = {">": "greater", "<": "greater", ">=": "at least", "<=": "at least", "==": "equal"}

Term = tuple[sp.Expr, list[tuple[sp.Expr, int]]]  # a constant, and factors with their exponents


def _is_polynomial(expr: sp.Basic) -> bool:
    """Say whether this is a sum, product or integer power, other than 1/x or a number."""
    is_power = expr.is_Pow and expr.exp.is_Integer and expr.exp != -1
    return bool(expr.is_Add or expr.is_Mul or is_power) and not expr.is_number


def polynomial_terms(expr: sp.Expr) -> list[Term]:
    """Split a sum into terms, each a constant times positive powers of other expressions.

    Nothing is multiplied out, so a user's factors stay factors.
    """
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
        constant = constants[0] if len(constants) == 1 else sp.Mul(*constants)
        terms.append((constant, factors))
    return terms


def real_constant(number: sp.Expr) -> float:
    """Round a number to a float. Refuse one that is not real, or that would round to 0."""
    value = finite_complex(number)
    if value.imag:
        raise InputError(
            f"{brief(number)} is not real, and generated code is. Take real and imaginary parts, "
            "or use an element of complexify(A)."
        )
    if not value.real and number.is_zero is False:
        raise InputError(f"The constant {brief(number)} is too small for a float. Scale it up.")
    return value.real


class Translator:
    """Turns SymPy's expressions into values of one builder, given the value of each symbol.

    `argument_of` holds the argument that a value belongs to, which guides the nesting.
    """

    def __init__(self, builder: Builder, symbols: Mapping[sp.Expr, Value]) -> None:
        self.builder = builder
        self.argument_of = {abs(v): builder.nodes[abs(v)].place[0] for v in symbols.values()}
        self._known = dict(symbols)
        self._terms = cache(polynomial_terms)
        self._constant = cache(real_constant)

    def with_symbols(self, symbols: Mapping[sp.Expr, Value]) -> Translator:
        """Return a translator into the same builder that also knows these symbols."""
        other = Translator(self.builder, symbols)
        other._known = self._known | other._known
        other.argument_of = self.argument_of | other.argument_of
        return other

    def values(self, exprs: Sequence[sp.Expr]) -> list[Value]:
        """Return the value of each expression."""
        for ready in self._polynomials_by_depth(exprs):
            polynomials = [self._polynomial(expr) for expr in ready]
            values = polynomial_values(self.builder, polynomials, self.argument_of)
            self._known.update(zip(ready, values))
        return list(map(self._value, exprs))

    def combinations(self, rows: Iterable[Iterable[tuple[sp.Expr, Value]]]) -> list[Value]:
        """Return the value of each linear combination, whose exact scales may hold symbols."""
        split = [[(c.as_coeff_Mul(), value) for c, value in row if value] for row in rows]
        rests = dict.fromkeys(rest for row in split for (_, rest), _ in row)
        varying = [rest for rest in rests if not rest.is_number]
        known = dict(zip(varying, self.values(varying)))

        def term(rational: sp.Expr, rest: sp.Expr, value: Value) -> tuple[float, Value]:
            if rest in known:
                return self._constant(rational), self.builder.multiply(known[rest], value)
            return self._constant(rational * rest), value

        terms = ([term(rational, rest, value) for (rational, rest), value in row] for row in split)
        return combinations_of(self.builder, terms)

    def _polynomials_by_depth(self, exprs: Sequence[sp.Expr]) -> list[list[sp.Expr]]:
        """Group the polynomials inside the expressions, so that each needs only earlier groups."""
        groups: dict[int, list[sp.Expr]] = defaultdict(list)

        @cache
        def visit(expr: sp.Basic) -> int:
            """File the polynomials in an expression, and return how deeply they are nested."""
            if expr in self._known or expr.is_number:
                return 0
            if not _is_polynomial(expr):
                return max(map(visit, expr.args), default=0)
            bases = dict.fromkeys(base for _, factors in self._terms(expr) for base, _ in factors)
            depth = 1 + max(map(visit, bases))
            groups[depth].append(expr)
            return depth

        for expr in exprs:
            visit(expr)
        return [groups[depth] for depth in sorted(groups)]

    def _polynomial(self, expr: sp.Expr) -> Polynomial:
        """Write an expression as a polynomial with float coefficients in values of the program."""
        sums: dict[Monomial, list[sp.Expr]] = defaultdict(list)
        for constant, factors in self._terms(expr):
            exponents: dict[Value, int] = defaultdict(int)
            for base, exponent in factors:
                value = self._value(base)
                exponents[abs(value)] += exponent
                if value < 0 and exponent % 2:
                    constant = -constant
            sums[tuple(sorted(exponents.items()))].append(constant)
        # Irrational parts of one coefficient are added exactly, and rounded once.
        rounded = ((m, self._constant(sp.Add(*constants))) for m, constants in sums.items())
        return {monomial: c for monomial, c in rounded if c}

    def _value(self, expr: sp.Basic) -> Value:
        if expr not in self._known:
            self._known[expr] = self._new_value(expr)
        return self._known[expr]

    def _new_value(self, expr: sp.Basic) -> Value:
        """Translate an expression that is no polynomial. Any polynomials in it are known."""
        builder = self.builder
        if expr.is_number:
            return builder.leaf("nan") if expr is sp.nan else builder.constant(self._constant(expr))
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr)
        if isinstance(expr, sp.Pow):
            return self._power(self._value(expr.base), expr.exp)
        if expr.func in (sp.re, sp.conjugate) and is_variable(expr.args[0]):
            return self._value(expr.args[0])
        if isinstance(expr, sp.sinc):
            return self._sinc(self._value(expr.args[0]))
        if isinstance(expr, sp.sign):
            x = self._value(expr.args[0])
            return self._step(x, below=-ONE, otherwise=x)
        if isinstance(expr, sp.Heaviside):
            x, at_zero = map(self._value, expr.args)
            return self._step(x, below=ZERO, otherwise=builder.add(x, at_zero))
        if expr.func in (sp.Max, sp.Min):
            sign = 1 if expr.func is sp.Max else -1
            return sign * reduce(self._larger, [sign * self._value(x) for x in expr.args])
        if expr.func in _RECIPROCALS:
            name = FUNCTIONS[_RECIPROCALS[expr.func]]
            return builder.divide(ONE, builder.call(name, *map(self._value, expr.args)))
        if expr.func in FUNCTIONS:
            return builder.call(FUNCTIONS[expr.func], *map(self._value, expr.args))
        raise InputError(
            f"{brief(expr)} cannot be turned into code. Rewrite it with arithmetic, powers, "
            f"Piecewise, Min, Max, sign and {', '.join(f.__name__ for f in FUNCTIONS)}."
        )

    def _larger(self, a: Value, b: Value) -> Value:
        """Return the larger of two values, which is nan if either is."""
        builder = self.builder
        other = builder.select(builder.call("at least", b, a), b, builder.leaf("nan"))
        return builder.select(builder.call("greater", a, b), a, other)

    def _sinc(self, x: Value) -> Value:
        builder = self.builder
        is_zero = builder.call("equal", x, ZERO)
        return builder.select(is_zero, ONE, builder.divide(builder.call("sin", x), x))

    def _step(self, x: Value, below: Value, otherwise: Value) -> Value:
        """Return 1 where x is positive, `below` where it is negative, and else `otherwise`.

        That last value should have x as a term, so that it passes on a nan.
        """
        builder = self.builder
        rest = builder.select(builder.call("greater", ZERO, x), below, otherwise)
        return builder.select(builder.call("greater", x, ZERO), ONE, rest)

    def _power(self, base: Value, exponent: sp.Expr) -> Value:
        """Raise a value to an exponent that is −1 or no integer."""
        builder = self.builder
        if exponent == -1:
            return builder.divide(ONE, base)
        is_small_half = exponent.is_Rational and exponent.q == 2 and abs(exponent.p) < 8
        if not is_small_half:
            return builder.call("pow", base, self._value(exponent))
        value = builder.call("sqrt", base)
        for _ in range(abs(exponent.p) // 2):
            value = builder.multiply(value, base)
        return value if exponent > 0 else builder.divide(ONE, value)

    def _cases(self, expr: sp.Piecewise) -> Value:
        """Select the first case whose condition holds, or nan if there is none."""
        value = self.builder.leaf("nan")
        for case, condition in reversed(expr.args):
            chosen = self._value(case)
            if condition is sp.true:
                value = chosen
            else:
                value = self.builder.select(self._condition(condition), chosen, value)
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
        if condition.rel_op in ("<", "<="):
            sides.reverse()
        return call(_RELATIONS[condition.rel_op], *sides)
