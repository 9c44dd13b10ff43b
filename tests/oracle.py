"""Numbers in many spellings, each with a value from mpmath that owes nothing to symalg."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import mpmath
import numpy as np
import sympy as sp
from hypothesis import settings
from hypothesis import strategies as st

mp = mpmath.mp.clone()
mp.dps = 80
z = sp.Symbol("z")


class Number(NamedTuple):
    given: object
    value: object
    text: str | None = None

    def __repr__(self):
        return self.text or repr(self.given)


def examples(times):
    """A multiple of the profile's count, so that `--hypothesis-profile=long` still lengthens it."""
    return settings(max_examples=int(times * settings().max_examples))


def value_of(expr):
    real, imaginary = sp.sympify(expr).evalf(50, maxn=2000).as_real_imag()
    return mp.mpc(mp.mpf(sp.Float(real, 50)._mpf_), mp.mpf(sp.Float(imaginary, 50)._mpf_))


def close(expr, value):
    return abs(value_of(expr) - value) <= mp.mpf(10) ** -35 * (1 + abs(value))


def is_combination(x, *terms):
    """Whether x is Σ value · element, coefficient by coefficient."""
    return all(
        close(c, sum(value * value_of(y[k]) for value, y in terms))
        for k, c in enumerate(x.coefficients)
    )


def _written(text):
    names = ("sqrt", "cbrt", "cos", "sin", "tan", "cot", "sec", "csc", "pi")
    source = text.replace("^", "**")
    exact = sp.parse_expr(source)
    numeric = {name: getattr(mp, name) for name in names} | {"GoldenRatio": mp.phi, "f": mp.mpf}
    return Number(exact, +eval(source.replace("/", "/f(1)/"), numeric), text)


WRITTEN = [
    _written(text)
    for text in """
    sqrt(2); sqrt(3); sqrt(6); sqrt(5); GoldenRatio; cbrt(2); cbrt(4); 2^(1/4); 3^(2/3)
    sqrt(2 + sqrt(2)); sqrt(5 + 2*sqrt(6)); sqrt(3 - 2*sqrt(2)); cbrt(1 + sqrt(2)); 1/(1 + cbrt(2))
    sin(pi/5); cos(pi/8); sin(pi/12); cos(pi/7); sin(pi/7); cos(2*pi/9); tan(pi/5); tan(pi/7)
    cot(pi/7); sec(pi/7); csc(pi/9); sqrt(cos(pi/7)^2 + sin(pi/7)^2); -3/2; 7
    """.strip()
    .replace("\n", ";")
    .split(";")
    for text in [text.strip()]
]
_CUBIC = mp.polyroots([1, 0, 1, 1], extraprec=400)
OBJECTS = [
    Number(sp.CRootOf(z**3 + z + 1, 0), _CUBIC[0].real),
    Number(sp.CRootOf(z**4 - 4 * z**2 + 2, 3), 2 * mp.cos(mp.pi / 8)),
    Number(sp.CRootOf(z**3 + z + 1, 1) + sp.CRootOf(z**3 + z + 1, 2), 2 * _CUBIC[1].real),
    Number(sp.im(sp.CRootOf(z**3 + z + 1, 2)), abs(_CUBIC[1].imag)),
    Number(
        sp.exp(2 * sp.pi * sp.I / 7) + sp.exp(-2 * sp.pi * sp.I / 7), 2 * mp.cospi(mp.mpf(2) / 7)
    ),
    Number(sp.cbrt(1 + sp.I) + sp.cbrt(1 - sp.I), 2 * mp.cbrt(mp.mpc(1, 1)).real),
    Number(sp.TribonacciConstant, mp.findroot(lambda v: v**3 - v**2 - v - 1, 1.8)),
    Number(sp.AlgebraicNumber(sp.sqrt(3), [2, 1]), 2 * mp.sqrt(3) + 1),
    *(Number(kind("0.35"), mp.mpf("0.35")) for kind in (float, Decimal, Fraction, mpmath.mpf)),
    *(Number(kind("-1.3"), mp.mpf("-1.3")) for kind in (np.float16, np.float32, np.longdouble)),
    *(Number(sp.Float("2.7", digits), mp.mpf("2.7")) for digits in (5, 15, 40)),
]


def _combined(a, b, sign):
    given = a.given + b.given if sign == "+" else a.given * b.given
    value = a.value + b.value if sign == "+" else a.value * b.value
    return Number(given, value, f"({a.text}) {sign} ({b.text})")


_SIMPLE = st.sampled_from(WRITTEN[:6] + WRITTEN[-2:])
single_numbers = st.sampled_from(WRITTEN + OBJECTS)
numbers = single_numbers | st.builds(
    _combined, st.sampled_from(WRITTEN), _SIMPLE, st.sampled_from("+*")
)
small_numbers = st.sampled_from(WRITTEN[:6] + WRITTEN[9:12] + WRITTEN[14:16] + OBJECTS[-10:])
ASSUMPTIONS = [{}, {"real": True}, {"positive": True}, {"nonzero": True}, {"nonnegative": True}]
symbols_named_a = st.sampled_from([sp.Symbol("a", **facts) for facts in ASSUMPTIONS])
