"""Scalar functions and their derivatives, in real terms at real and complex points."""

from __future__ import annotations

import sympy as sp

from ..base.errors import LinearAlgebraError, UndecidedError
from ..exact.atoms import is_algebraic
from ..scalars.tidying import shortest, tidy
from .signs import decided_sign, root, sign

Pair = tuple[sp.Expr, sp.Expr]


class Function:
    """Each method gives the derivative of the stated order."""

    name: str
    has_cut = is_own_derivative = False

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        raise NotImplementedError

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        """The real and imaginary parts at a + bi."""
        raise NotImplementedError

    def spread(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair | None:
        """Half the sum and half the difference at a ± b, if they have a form of their own."""
        return None

    def at_zero(self, order: int) -> sp.Expr:
        return self.real(sp.S.Zero, order)


class Exp(Function):
    name, is_own_derivative = "exponential", True

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        return sp.exp(a)

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        return sp.exp(a) * sp.cos(b), sp.exp(a) * sp.sin(b)

    def spread(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        return sp.exp(a) * sp.cosh(b), sp.exp(a) * sp.sinh(b)


class Wave(Function):
    """The cosine, or the sine: the two parts of exp(iz)."""

    name = "exponential"

    def __init__(self, is_sine: bool) -> None:
        self._start = 3 * is_sine

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        return (sp.cos(a), -sp.sin(a), -sp.cos(a), sp.sin(a))[(self._start + order) % 4]

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        return self.real(a, order) * sp.cosh(b), self.real(a, order + 1) * sp.sinh(b)

    def spread(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        return self.real(a, order) * sp.cos(b), self.real(a, order + 1) * sp.sin(b)


def _times(left: Pair, right: Pair) -> Pair:
    (a, b), (c, d) = left, right
    return a * c - b * d, a * d + b * c


def _norm(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    plain = a**2 + b**2
    return shortest(min(plain, plain.expand(power_exp=False, log=False), key=sp.count_ops))


def _angle(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    if not (a.is_number and b.is_number):
        return sp.atan2(b, a)
    across, up = decided_sign(a), decided_sign(b) or 0
    if not across:
        return up * sp.pi / 2
    turn = 0 if across > 0 else (up or 1) * sp.pi
    if isinstance(a, sp.cos) and b == sp.sin(a.args[0]) and sign(sp.pi**2 - a.args[0] ** 2) == 1:
        return a.args[0]
    return sp.atan(tidy(b / a) if is_algebraic(b / a) else b / a) + turn


def _whole_power(a: sp.Expr, b: sp.Expr, n: int) -> Pair:
    if not n:
        return sp.S.One, sp.S.Zero
    x, y = sp.Dummy(real=True), sp.Dummy(real=True)
    parts = ((x + sp.sign(n) * sp.I * y) ** abs(n)).expand().as_real_imag()
    real, imaginary = (p.xreplace({x: a, y: b}) * _norm(a, b) ** min(n, 0) for p in parts)
    return real, imaginary


class Log(Function):
    name, has_cut = "logarithm", True

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        if order:
            return (-1) ** (order - 1) * sp.factorial(order - 1) / a**order
        return a.args[0] if isinstance(a, sp.exp) else sp.log(a)

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        if order:
            scale = (-1) ** (order - 1) * sp.factorial(order - 1)
            return _times((scale, sp.S.Zero), _whole_power(a, b, -order))
        if b == 0:
            return self.real(-a, 0), sp.pi
        norm = _norm(a, b)
        size = sp.log(root(norm)) if root(norm).is_Rational else self.real(norm, 0) / 2
        return size, _angle(a, b)

    def at_zero(self, order: int) -> sp.Expr:
        raise LinearAlgebraError("The element is a zero divisor, so it has no logarithm.")


class Power(Function):
    has_cut = True

    def __init__(self, exponent: sp.Expr) -> None:
        self._exponent = exponent
        self.name = "square root" if exponent is sp.S.Half else f"power {exponent}"

    def _scale(self, order: int) -> sp.Expr:
        return sp.Mul(*(self._exponent - k for k in range(order)))

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        p = self._exponent - order
        if isinstance(a, sp.exp):
            return self._scale(order) * sp.exp(p * a.args[0])
        return self._scale(order) * (root(a) if p is sp.S.Half else a**p)

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        p, scale = self._exponent - order, self._scale(order)
        if b == 0:
            return scale * (-a) ** p * sp.cos(sp.pi * p), scale * (-a) ** p * sp.sin(sp.pi * p)
        norm = _norm(a, b)
        if p.is_Rational and p.q == 2 and abs(p) < 16 and is_algebraic(a) and is_algebraic(b):
            half = root((root(norm) + a) / 2), sign(b) * root((root(norm) - a) / 2)
            parts = _times(half, _whole_power(a, b, int(p - sp.S.Half)))
            return scale * parts[0], scale * parts[1]
        # With symbols, radicals would lose the root of a negative a once b is put to zero.
        size, angle = scale * Power(p / 2).real(norm, 0), p * _angle(a, b)
        return size * sp.cos(angle), size * sp.sin(angle)

    def at_zero(self, order: int) -> sp.Expr:
        excess = self._exponent - order
        if excess.is_positive if excess.free_symbols else decided_sign(excess) == 1:
            return sp.S.Zero
        if excess.free_symbols and not excess.is_negative:
            raise UndecidedError(
                f"The element is a zero divisor, so its {self.name} needs {self._exponent} > "
                f"{order}. Give the exponent a value, or an assumption such as positive=True."
            )
        cause = "has a nilpotent part at the eigenvalue 0" if order else "is a zero divisor"
        raise LinearAlgebraError(f"The element {cause}, so it has no principal {self.name}.")
