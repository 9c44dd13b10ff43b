"""Records what a result relies on, although its coefficients may no longer show it.

SymPy turns t/t into 1, (√t)² into t, and sin(nπ)/n into 0 for an integer n. So an element keeps
a record of the poles, roots and assumptions that went into it, and `subs` checks the record.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache, reduce

import sympy as sp

from ..exact.atoms import atoms_of, variables
from ..exact.conjugates import has_cut, is_entire
from .assumptions import declared_facts
from .reading import divisor_of
from .rounded import significant_digits
from .sampling import has_step_factor
from .zero import is_provably_nonzero

_KEPT_DECIMALS = 16  # enough for a warning, however many went into a sum
_BY_CASES = (sp.Piecewise, sp.Abs, sp.re, sp.im)
_BINDING = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Subs, sp.Order)
_EVERYWHERE_REAL = (sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.atan, sp.asinh, sp.erf)


@dataclass(frozen=True)
class Provenance:
    """The conditions that a result relies on. They only grow: `|` joins those of the operands.

    Attributes
    ----------
    partial
        Expressions such as 1/t and log(t), which must be finite and real.
    assumed
        Pairs of an expression and a symbol whose assumptions it must meet.
    rounded
        Decimals that looked rounded, and were read as exact numbers.
    """

    partial: frozenset[sp.Expr] = frozenset()
    assumed: frozenset[tuple[sp.Expr, sp.Expr]] = frozenset()
    rounded: frozenset[Decimal] = frozenset()

    def __or__(self, other: Provenance) -> Provenance:
        if other is PLAIN or other is self:
            return self
        if self is PLAIN:
            return other
        rounded = self.rounded | other.rounded
        if len(rounded) > 2 * _KEPT_DECIMALS:
            longest = sorted(rounded, key=lambda number: (-significant_digits(number), number))
            rounded = frozenset(longest[:_KEPT_DECIMALS])
        return Provenance(self.partial | other.partial, self.assumed | other.assumed, rounded)

    @property
    def expressions(self) -> list[sp.Expr]:
        """Every expression that the record holds a condition on."""
        return [*self.partial, *(value for value, _ in self.assumed)]

    @property
    def divisors(self) -> list[sp.Expr]:
        """The expressions that have been divided by, and so must not be zero."""
        return [part.base for part in self.partial if part.is_Pow and part.exp.is_negative]

    def hidden_by(self, values: Iterable[sp.Expr]) -> Provenance:
        """Return the part of the record that these coefficients no longer show."""
        return replace(self, partial=self.partial - domain_of(values).partial)

    def without(self, bound: Iterable[sp.Expr]) -> Provenance:
        """Drop the conditions on symbols that have become bound, as in a definite integral."""
        names = set(map(str, bound))

        def is_free(value: sp.Expr) -> bool:
            return names.isdisjoint(map(str, variables(value)))

        assumed = (pair for pair in self.assumed if is_free(pair[0]))
        return Provenance(
            frozenset(filter(is_free, self.partial)), frozenset(assumed), self.rounded
        )


PLAIN = Provenance()  # of a result that relies on nothing


def joined(records: Iterable[Provenance]) -> Provenance:
    return reduce(Provenance.__or__, records, PLAIN)


def _partial_parts(expr: sp.Basic) -> Iterator[sp.Expr]:
    if not expr.args or not expr.free_symbols or isinstance(expr, _BINDING):
        return
    if has_step_factor(expr) or isinstance(expr, _BY_CASES):
        # A part may be infinite or complex where it is not used, so only the whole counts.
        if any(partial_parts(argument) for argument in expr.args):
            yield expr
        return
    if divisor_of(expr) is not None or (has_cut(expr) and not isinstance(expr, _EVERYWHERE_REAL)):
        yield expr
    for argument in expr.args:
        yield from _partial_parts(argument)


@lru_cache(maxsize=4096)
def partial_parts(expr: sp.Basic) -> frozenset[sp.Expr]:
    """Return the parts of an expression that may be infinite or complex at real values."""
    return frozenset(_partial_parts(expr))


def domain_of(values: Iterable[sp.Expr]) -> Provenance:
    """Record that these values must be finite and real."""
    parts = frozenset().union(*(partial_parts(value) for value in values if value.args))
    return Provenance(partial=parts) if parts else PLAIN


def cuts_of(values: Iterable[sp.Expr]) -> Provenance:
    """Record that the roots and logarithms in these values must be finite and real."""
    cuts = frozenset(filter(has_cut, domain_of(values).partial))
    return Provenance(partial=cuts) if cuts else PLAIN


def assumptions_in(values: Iterable[sp.Expr]) -> Provenance:
    """Record that the symbols in these values must meet their own assumptions."""
    symbols = set().union(*(variables(value) for value in values if not value.is_Number))
    assumed = frozenset((symbol, symbol) for symbol in symbols if declared_facts(symbol))
    return Provenance(assumed=assumed) if assumed else PLAIN


def from_decimals(rounded: Iterable[Decimal]) -> Provenance:
    """Record that these decimals looked rounded, and were read as exact numbers."""
    decimals = frozenset(rounded)
    return Provenance(rounded=decimals) if decimals else PLAIN


def _is_analytic(expr: sp.Expr) -> bool:
    """Tell whether an expression is built of numbers, continuous symbols and entire functions."""
    for atom in atoms_of(expr):
        if atom.is_number:
            continue
        is_continuous_symbol = not atom.args and not atom.is_integer
        if not (is_continuous_symbol or (is_entire(atom) and _is_analytic(atom.args[0]))):
            return False
    return True


def poles_in(values: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Return the negative powers of symbolic expressions that occur in these values."""
    return [p for p in domain_of(values).partial if p.is_Pow and p.exp.is_negative]


def lasting_poles(values: Iterable[sp.Expr]) -> Provenance:
    """Record those poles of a continuous function's formula that matter even once they cancel.

    The zeros of an analytic divisor are limits of other points, so a formula that is finite there
    is right there. Not so for an integer n, for |t| − t, or for what may be zero everywhere.
    """
    poles = poles_in(values)
    lasting = [p for p in poles if not (_is_analytic(p.base) and is_provably_nonzero(p.base))]
    return Provenance(partial=frozenset(lasting)) if lasting else PLAIN
