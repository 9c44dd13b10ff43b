"""exp, log and sqrt of a rational matrix X as polynomials in X, correct to rounding.

f(X) is the polynomial that agrees with f at the roots of the minimal polynomial, derivatives
included. Only its coefficients are inexact. They are balls, narrowed until every float is certain.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from flint import acb, acb_poly, arb, arb_mat, fmpq_poly

from ...exact.balls import rounded
from ...exact.precision import working_precision
from ...numeric import crossovers
from .powers import OverBudget, Position, Powers

Name = Literal["expm", "logm", "sqrtm"]
Values = dict[Position, float]
_Place = Literal["zero", "cut", "elsewhere"]

_PRECISIONS = (192, 1408, 4096, 16384, 65536)  # the second tells a zero from the least float


class Singular(Exception):
    """A logarithm was asked for, and zero is an eigenvalue."""


class Parts(NamedTuple):
    """Over ℂ the function's value is `real` + i `imaginary`."""

    real: Values
    imaginary: Values
    projector: Values  # onto the negative eigenvalues
    dropped: Values  # the part of X on the eigenvalues that count as zero


class Rounding:
    """What the rounding errors of the input leave open about an eigenvalue.

    Its size alone does not tell: 1e-3 beside 1e12 is certain in a diagonal matrix, and noise in
    a dense one. So a small value must also move when the input is shaken.

    Parameters
    ----------
    noise, faint, size : float
        The input's relative error; the part of it that can hide a positive eigenvalue; and the
        largest coefficient.
    shaken : callable
        The minimal polynomials of a few inputs that differ from it by many such errors.
    is_exact : bool
        The input only looks rounded, so it is doubted only where it has a negative eigenvalue.
    """

    def __init__(
        self,
        noise: float,
        faint: float,
        size: float,
        shaken: Callable[[], list[fmpq_poly]],
        is_exact: bool,
    ) -> None:
        self._noise, self._size, self._shaken, self._is_exact = noise, size, shaken, is_exact
        self._faint = faint

    @cached_property
    def _spectra(self) -> list[list[acb]]:
        return [[root for root, _ in p.complex_roots()] for p in self._shaken()]

    def _stays(self, root: acb, part: Callable[[acb], acb | arb]) -> bool:
        return all(
            any(
                4 * abs(other - root) < abs(root) and 4 * abs(part(other - root)) < abs(part(root))
                for other in spectrum
            )
            for spectrum in self._spectra
        )

    def hides_zero(self, root: acb, radius: arb, name: Name) -> bool:
        is_negative = root.imag == 0 and root.real < 0
        if self._is_exact and not is_negative:
            return False
        # Such is the spectrum of a positive semi-definite matrix after any float computation.
        if is_negative and name == "sqrtm" and abs(root) < self._noise / 4 * radius:
            return True
        noise = self._faint if root.real > 0 else self._noise
        is_small = abs(root) * radius < noise * radius.max(self._size) ** 2
        return is_small and not self._stays(root, acb)

    def hides_cut(self, root: acb) -> bool:
        is_close = abs(root.imag) < self._noise**0.25 * abs(root)
        return is_close and not self._is_exact and not self._stays(root, lambda z: z.imag)


def _place(root: acb, count: int, radius: arb, name: Name, rounding: Rounding | None) -> _Place:
    if count > 1:  # rounding errors would have split it
        rounding = None
    if root == 0 or (rounding and rounding.hides_zero(root, radius, name)):
        return "zero"
    if root.real < 0 and (root.imag == 0 or (rounding and rounding.hides_cut(root))):
        return "cut"
    return "elsewhere"


def _taylor(name: Name, root: acb, place: _Place) -> Iterator[acb]:
    """The Taylor coefficients at a root. The cut belongs to the upper half-plane."""
    if place == "zero":
        term = acb(0)
    elif name == "sqrtm":
        term = (-root).sqrt() * acb(0, 1) if place == "cut" else root.sqrt()
    else:
        term = (-root).log() + acb(0, arb.pi()) if place == "cut" else root.log()
    k = 0
    while True:
        yield term
        if name == "logm":
            term = -term * k / ((k + 1) * root) if k else 1 / root
        elif place != "zero":
            term = term * (1 - 2 * k) / ((2 * k + 2) * root)
        k += 1


def _hermite(roots: Sequence[acb], series: Sequence[Sequence[acb]]) -> list[acb]:
    """The polynomial with these leading Taylor coefficients, by divided differences."""
    owners = [number for number, terms in enumerate(series) for _ in terms]
    table = [series[number][0] for number in owners]
    for order in range(1, len(owners)):
        for k in range(len(owners) - 1, order - 1, -1):
            a, b = owners[k], owners[k - order]
            table[k] = (
                series[a][order] if a == b else (table[k] - table[k - 1]) / (roots[a] - roots[b])
            )
    polynomial = acb_poly([])
    for number, difference in zip(owners[::-1], table[::-1]):
        polynomial = polynomial * acb_poly([-roots[number], 1]) + difference
    return [polynomial[k] for k in range(len(owners))]


def _principal(name: Name, polynomial: fmpq_poly, rounding: Rounding | None) -> list[list[arb]]:
    """The polynomial of each of `Parts`, or [] for one that is zero."""
    roots, counts = zip(*polynomial.complex_roots())
    radius = max(abs(root).mid() for root in roots)
    places = [_place(root, count, radius, name, rounding) for root, count in zip(roots, counts)]
    if name == "logm" and "zero" in places:
        raise Singular

    def only_on(wanted: _Place, start: Callable[[acb], list[acb]]) -> list[arb]:
        series = [
            ((start(root) if place == wanted else []) + [acb(0)] * count)[:count]
            for root, count, place in zip(roots, counts, places)
        ]
        return [c.real for c in _hermite(roots, series)] if wanted in places else []

    expansions = (_taylor(name, root, place) for root, place in zip(roots, places))
    value = _hermite(roots, [[next(e) for _ in range(n)] for e, n in zip(expansions, counts)])
    return [
        [c.real for c in value],
        [c.imag for c in value] if "cut" in places else [],
        only_on("cut", lambda root: [acb(1)]),
        only_on("zero", lambda root: [root, acb(1)]),
    ]


def _exponential(polynomial: fmpq_poly) -> list[list[arb]]:
    if polynomial.degree() <= crossovers.MOST_INTERPOLATED_ROOTS:
        roots, counts = zip(*polynomial.complex_roots())
        series = [[r.exp() / math.factorial(k) for k in range(n)] for r, n in zip(roots, counts)]
        return [[c.real for c in _hermite(roots, series)], [], [], []]
    # The companion matrix needs no roots. Scaling by their size balances it.
    *lower, _ = map(arb, polynomial.coeffs())
    degree = len(lower)
    scale = max([arb(1), *(abs(c).root(degree - k).mid() for k, c in enumerate(lower) if c != 0)])
    companion = arb_mat(degree, degree)
    for k, coefficient in enumerate(lower):
        companion[k, degree - 1] = -coefficient / scale ** (degree - k - 1)
        if k:
            companion[k, k - 1] = scale
    value = companion.exp()
    return [[value[k, 0] / scale**k for k in range(degree)], [], [], []]


def _evaluated(coefficients: list[arb], powers: Powers) -> Values | None:
    values: Values = {}
    balls = (arb_mat([coefficients]) * arb_mat(powers.rows)).entries() if coefficients else []
    for position, ball in zip(powers.positions, balls):
        if (value := rounded(ball)) is None:
            return None
        if value:
            values[position] = value
    return values


def interpolate(name: Name, powers: Powers, rounding: Rounding | None) -> Parts:
    for bits in _PRECISIONS:
        with working_precision(bits):
            if name == "expm":
                polynomials = _exponential(powers.polynomial)
            else:
                polynomials = _principal(name, powers.polynomial, rounding)
            parts = [_evaluated(coefficients, powers) for coefficients in polynomials]
        if len(certain := [part for part in parts if part is not None]) == len(parts):
            return Parts(*certain)
    raise OverBudget
