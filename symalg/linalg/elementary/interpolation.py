"""exp, log and sqrt of a rational matrix X are found as polynomials in X, correct to rounding.

f(X) is the polynomial that agrees with f at the roots of the minimal polynomial, derivatives
included. Only its coefficients are inexact. They are balls, narrowed until every float is certain.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from flint import acb, acb_poly, arb, arb_mat, fmpq_poly

from ...exact.balls import nearest_double
from ...exact.precision import working_precision
from ...numeric import crossovers
from .powers import MatrixPowers, OverBudget, Position

Name = Literal["expm", "logm", "sqrtm"]
Values = dict[Position, float]
_Region = Literal["zero", "cut", "elsewhere"]

_PRECISIONS = (192, 1408, 4096, 16384, 65536)  # the second tells a zero from the least float


class Singular(Exception):
    """A logarithm was asked for, and zero is an eigenvalue."""


class SplitValue(NamedTuple):
    """Over ℂ the function's value is `real` + i `imaginary`. Each field holds a matrix."""

    real: Values
    imaginary: Values
    projector: Values  # onto the negative eigenvalues
    dropped: Values  # the part of X on the eigenvalues that count as zero


class Rounding:
    """This judges what the rounding errors of the input leave open about an eigenvalue.

    Its size alone does not tell: 1e-3 beside 1e12 is certain in a diagonal matrix, and noise in
    a dense one. So a small value must also move when the input is shaken.

    Parameters
    ----------
    noise : float
        The input's relative error.
    faint : float
        The part of that error which can hide a positive eigenvalue.
    size : float
        The largest coefficient.
    shaken : callable
        It returns the minimal polynomials of a few inputs that differ by many such errors.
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
        self._noise, self._faint, self._size = noise, faint, size
        self._shaken, self._is_exact = shaken, is_exact

    @cached_property
    def _spectra(self) -> list[list[acb]]:
        return [[root for root, _ in p.complex_roots()] for p in self._shaken()]

    def _stays(self, root: acb, part: Callable[[acb], acb | arb]) -> bool:
        """Tell whether every shaken input has a root near this one, also in this part of it."""

        def is_near(other: acb) -> bool:
            move = other - root
            return 4 * abs(move) < abs(root) and 4 * abs(part(move)) < abs(part(root))

        return all(any(map(is_near, spectrum)) for spectrum in self._spectra)

    def hides_zero(self, root: acb, radius: arb, name: Name) -> bool:
        """Tell whether the root may be a zero that rounding moved; `radius` is the spectral one."""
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
        """Tell whether the root may be a real one that rounding moved off the axis."""
        is_close = abs(root.imag) < self._noise**0.25 * abs(root)
        return is_close and not self._is_exact and not self._stays(root, lambda z: z.imag)


def _region(root: acb, count: int, radius: arb, name: Name, rounding: Rounding | None) -> _Region:
    """Tell whether a root of this multiplicity counts as zero, as on the cut, or as neither."""
    if count > 1:  # rounding errors would have split it
        rounding = None
    if root == 0 or (rounding and rounding.hides_zero(root, radius, name)):
        return "zero"
    if root.real < 0 and (root.imag == 0 or (rounding and rounding.hides_cut(root))):
        return "cut"
    return "elsewhere"


def _taylor(name: Name, root: acb, region: _Region) -> Iterator[acb]:
    """Yield the Taylor coefficients of log or sqrt at a root.

    The cut belongs to the upper half-plane.
    """
    if region == "zero":
        term = acb(0)
    elif name == "sqrtm":
        term = (-root).sqrt() * acb(0, 1) if region == "cut" else root.sqrt()
    else:
        term = (-root).log() + acb(0, arb.pi()) if region == "cut" else root.log()
    k = 0
    while True:
        yield term
        if name == "logm":
            term = -term * k / ((k + 1) * root) if k else 1 / root
        elif region != "zero":
            term = term * (1 - 2 * k) / ((2 * k + 2) * root)
        k += 1


def _hermite(roots: Sequence[acb], series: Sequence[Sequence[acb]]) -> list[acb]:
    """Return the polynomial with these leading Taylor coefficients at the roots.

    It is found by divided differences, and its coefficients are listed from the constant up.
    """
    # A root is a node once for each of its Taylor coefficients; `owners` has each node's root.
    owners = [number for number, terms in enumerate(series) for _ in terms]
    table = [series[number][0] for number in owners]
    for order in range(1, len(owners)):
        for k in range(len(owners) - 1, order - 1, -1):
            a, b = owners[k], owners[k - order]
            if a == b:
                table[k] = series[a][order]
            else:
                table[k] = (table[k] - table[k - 1]) / (roots[a] - roots[b])
    polynomial = acb_poly([])
    for number, difference in zip(owners[::-1], table[::-1]):
        polynomial = polynomial * acb_poly([-roots[number], 1]) + difference
    return [polynomial[k] for k in range(len(owners))]


def _principal(name: Name, polynomial: fmpq_poly, rounding: Rounding | None) -> list[list[arb]]:
    """Return, for log or sqrt, the polynomial of each field of `SplitValue`; [] stands for zero."""
    roots, counts = zip(*polynomial.complex_roots())
    radius = max(abs(root).mid() for root in roots)
    regions = [_region(root, count, radius, name, rounding) for root, count in zip(roots, counts)]
    if name == "logm" and "zero" in regions:
        raise Singular

    def only_on(wanted: _Region, start: Callable[[acb], list[acb]]) -> list[arb]:
        """Interpolate what has these leading Taylor terms in one region, and is 0 elsewhere."""
        if wanted not in regions:
            return []
        series = []
        for root, count, region in zip(roots, counts, regions):
            leading = start(root) if region == wanted else []
            series.append((leading + [acb(0)] * count)[:count])
        return [c.real for c in _hermite(roots, series)]

    expansions = (_taylor(name, root, region) for root, region in zip(roots, regions))
    value = _hermite(roots, [[next(e) for _ in range(n)] for e, n in zip(expansions, counts)])
    return [
        [c.real for c in value],
        [c.imag for c in value] if "cut" in regions else [],
        only_on("cut", lambda root: [acb(1)]),
        only_on("zero", lambda root: [root, acb(1)]),
    ]


def _exponential(polynomial: fmpq_poly) -> list[list[arb]]:
    """Return the polynomials of exp, laid out as those of `_principal`."""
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


def _evaluated(coefficients: list[arb], powers: MatrixPowers) -> Values | None:
    """Return the polynomial's value at X in floats, or None if a ball is too wide to round."""
    if not coefficients:
        return {}
    values: Values = {}
    balls = (arb_mat([coefficients]) * arb_mat(powers.rows)).entries()
    for position, ball in zip(powers.positions, balls):
        if (value := nearest_double(ball)) is None:
            return None
        if value:
            values[position] = value
    return values


def interpolate(name: Name, powers: MatrixPowers, rounding: Rounding | None) -> SplitValue:
    """Return the function's value, raising the precision until all its floats are certain.

    `rounding` is None if the matrix is exact.
    """
    for bits in _PRECISIONS:
        with working_precision(bits):
            if name == "expm":
                polynomials = _exponential(powers.polynomial)
            else:
                polynomials = _principal(name, powers.polynomial, rounding)
            parts = [_evaluated(coefficients, powers) for coefficients in polynomials]
        certain = [part for part in parts if part is not None]
        if len(certain) == len(parts):
            return SplitValue(*certain)
    raise OverBudget
