"""Scalar functions give their derivatives in real terms, at real and at complex points."""

from __future__ import annotations

import sympy as sp

from ..base.errors import LinearAlgebraError, UndecidedError
from ..exact.atoms import is_algebraic
from ..scalars.tidying import shortest, tidy
from .signs import decided_sign, root, sign

Pair = tuple[sp.Expr, sp.Expr]


class Function:
    """This is a scalar function, each of whose methods gives its derivative of some order."""

    name: str
    has_cut = False  # along the negative axis
    is_own_derivative = False

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        """Return the derivative at the real point a."""
        raise NotImplementedError

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        """Return the real and imaginary parts of the derivative at a + bi."""
        raise NotImplementedError

    def spread(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair | None:
        """Return half the sum and half the difference of the derivatives at a + b and a − b.

        Return None if they have no form of their own, such as cosh and sinh.
        """
        return None

    def at_zero(self, order: int) -> sp.Expr:
        """Return the derivative at 0, or raise an error if there is none."""
        return self.real(sp.S.Zero, order)


class Exp(Function):
    """This is the exponential function."""

    name = "exponential"
    is_own_derivative = True

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        return sp.exp(a)

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        return sp.exp(a) * sp.cos(b), sp.exp(a) * sp.sin(b)

    def spread(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        return sp.exp(a) * sp.cosh(b), sp.exp(a) * sp.sinh(b)


class Wave(Function):
    """This is the cosine or the sine, which are the two parts of exp(iz)."""

    name = "exponential"

    def __init__(self, is_sine: bool) -> None:
        self._start = 3 if is_sine else 0  # the sine is the cosine's third derivative

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        derivatives = sp.cos(a), -sp.sin(a), -sp.cos(a), sp.sin(a)
        return derivatives[(self._start + order) % 4]

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        return self.real(a, order) * sp.cosh(b), self.real(a, order + 1) * sp.sinh(b)

    def spread(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        return self.real(a, order) * sp.cos(b), self.real(a, order + 1) * sp.sin(b)


def _complex_product(left: Pair, right: Pair) -> Pair:
    (a, b), (c, d) = left, right
    return a * c - b * d, a * d + b * c


def _squared_modulus(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Return a² + b² in its shortest form."""
    plain = a**2 + b**2
    return shortest(min(plain, plain.expand(power_exp=False, log=False), key=sp.count_ops))


def _argument(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Return the argument of a + bi, in (−π, π]."""
    if not (a.is_number and b.is_number):
        return sp.atan2(b, a)
    real_sign, imaginary_sign = decided_sign(a), decided_sign(b)
    if not real_sign:
        return imaginary_sign * sp.pi / 2
    if isinstance(a, sp.cos) and b == sp.sin(a.args[0]) and sign(sp.pi**2 - a.args[0] ** 2) == 1:
        return a.args[0]
    angle = sp.atan(tidy(b / a) if is_algebraic(b / a) else b / a)
    if real_sign > 0:
        return angle
    return angle - sp.pi if imaginary_sign == -1 else angle + sp.pi


def _integer_power(a: sp.Expr, b: sp.Expr, n: int) -> Pair:
    """Return the real and imaginary parts of (a + bi)ⁿ."""
    if not n:
        return sp.S.One, sp.S.Zero
    x, y = sp.Dummy(real=True), sp.Dummy(real=True)
    parts = ((x + sp.sign(n) * sp.I * y) ** abs(n)).expand().as_real_imag()
    real, imaginary = (
        p.xreplace({x: a, y: b}) * _squared_modulus(a, b) ** min(n, 0) for p in parts
    )
    return real, imaginary


class Log(Function):
    """This is the principal logarithm."""

    name = "logarithm"
    has_cut = True

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        if order:
            return (-1) ** (order - 1) * sp.factorial(order - 1) / a**order
        return a.args[0] if isinstance(a, sp.exp) else sp.log(a)

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        if order:
            scale = (-1) ** (order - 1) * sp.factorial(order - 1)
            return _complex_product((scale, sp.S.Zero), _integer_power(a, b, -order))
        if b == 0:
            return self.real(-a, 0), sp.pi
        norm = _squared_modulus(a, b)
        size = sp.log(root(norm)) if root(norm).is_Rational else self.real(norm, 0) / 2
        return size, _argument(a, b)

    def at_zero(self, order: int) -> sp.Expr:
        raise LinearAlgebraError("The element is a zero divisor, so it has no logarithm.")


class Power(Function):
    """This is the principal power with a fixed real exponent."""

    has_cut = True

    def __init__(self, exponent: sp.Expr) -> None:
        self._exponent = exponent
        self.name = "square root" if exponent is sp.S.Half else f"power {exponent}"

    def _falling_factorial(self, order: int) -> sp.Expr:
        return sp.Mul(*(self._exponent - k for k in range(order)))

    def real(self, a: sp.Expr, order: int) -> sp.Expr:
        p = self._exponent - order
        if isinstance(a, sp.exp):
            return self._falling_factorial(order) * sp.exp(p * a.args[0])
        return self._falling_factorial(order) * (root(a) if p is sp.S.Half else a**p)

    def complex(self, a: sp.Expr, b: sp.Expr, order: int) -> Pair:
        p, scale = self._exponent - order, self._falling_factorial(order)
        if b == 0:
            return scale * (-a) ** p * sp.cos(sp.pi * p), scale * (-a) ** p * sp.sin(sp.pi * p)
        norm = _squared_modulus(a, b)
        if p.is_Rational and p.q == 2 and abs(p) < 16 and is_algebraic(a) and is_algebraic(b):
            half = root((root(norm) + a) / 2), sign(b) * root((root(norm) - a) / 2)
            parts = _complex_product(half, _integer_power(a, b, int(p - sp.S.Half)))
            return scale * parts[0], scale * parts[1]
        # With symbols, radicals would lose the root of a negative a once b is put to zero.
        size, angle = scale * Power(p / 2).real(norm, 0), p * _argument(a, b)
        return size * sp.cos(angle), size * sp.sin(angle)

    def at_zero(self, order: int) -> sp.Expr:
        excess = self._exponent - order
        is_positive = excess.is_positive if excess.free_symbols else decided_sign(excess) == 1
        if is_positive:
            return sp.S.Zero
        if excess.free_symbols and not excess.is_negative:
            raise UndecidedError(
                f"The element is a zero divisor, so its {self.name} needs {self._exponent} > "
                f"{order}. Give the exponent a value, or an assumption such as positive=True."
            )
        cause = "has a nilpotent part at the eigenvalue 0" if order else "is a zero divisor"
        raise LinearAlgebraError(f"The element {cause}, so it has no principal {self.name}.")
