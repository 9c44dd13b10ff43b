"""A workspace reads an element as a vector over a field, and turns modes back into coefficients."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ..base.limits import check_limit
from ..core.definition import Definition
from ..core.terms import Terms
from ..exact.atoms import atoms_of, is_algebraic, is_variable, replaced, variables
from ..exact.fields.construction import field_of
from ..exact.fields.interface import Field, Scalar
from ..exact.matrices.sparse import Vector, add_scaled, scaled
from ..exact.symbols import identity
from ..exact.writing.text import brief
from ..scalars.provenance import lasting_poles, poles_in
from ..scalars.tidying import shortest
from ..scalars.zero import divisor_is_zero
from .closed_form_field import ClosedFormField
from .functions import Function
from .interpolation import Modes, add_mode, modes_of, unsolvable_error
from .signs import collected, factored
from .spectrum import NoClosedForm, Spectrum, has_nested_square_roots

_FEW_SYMBOLS = 3
_TERMS_PER_MODE = 20  # roughly, once a product of functions is written out


@lru_cache(maxsize=256)
def _real_stand_in(integer: sp.Expr) -> sp.Dummy:
    """Return a real symbol of the same sign, to stand for an integer expression.

    SymPy would turn sin(nπ)/n into 0, and hide that the form does not hold at n = 0.
    """
    facts = ("positive", "negative", "zero")
    return sp.Dummy(str(integer), real=True, **{f: getattr(integer, f"is_{f}") for f in facts})


class Ray(NamedTuple):
    """This is the element offset + scale · direction, whose direction holds algebraic numbers."""

    offset: Scalar
    scale: Scalar
    direction: Vector


class Workspace:
    """This holds an element x as a vector over a field, with the algebra's table over it.

    Things like π and cos t are unknowns to the field, so what it divides by is checked.

    Attributes
    ----------
    divisors
        Symbolic expressions that must not be zero, even if they cancel from the result.
    """

    def __init__(self, algebra: Definition, terms: Terms, hides_numbers: bool = False) -> None:
        """Read the terms. With `hides_numbers`, numbers like √2 are unknowns too.

        That is quick, but may miss a factor.
        """
        atoms = sorted(atoms_of(*terms.values()), key=sp.default_sort_key)
        hidden = (a for a in atoms if not is_variable(a) and (hides_numbers or not is_algebraic(a)))
        unknowns = {atom: sp.Dummy() for atom in hidden}
        kept = {atom: atom for atom in atoms}
        terms = {k: value.xreplace(kept | unknowns) for k, value in terms.items()}
        field: Field = field_of(terms.values(), algebra.field)
        if field.parameters and not field.atoms:
            field = ClosedFormField(field.parameters)
        self.field = field
        self.table, self.x = algebra.table.over(field), field.read(terms.items())
        self._algebra = algebra
        self._hidden_atoms = {dummy: atom for atom, dummy in unknowns.items()}
        inner = (part for atom in atoms for part in atom.atoms(sp.Symbol, sp.Function))
        candidates = [*atoms, *inner, *algebra.parameters]
        self._reals = {n: _real_stand_in(n) for n in candidates if n.free_symbols and n.is_integer}
        self._integers = {real: integer for integer, real in self._reals.items()}
        self.divisors: set[sp.Expr] = set()

    def _record(self, divisors: Iterable[sp.Expr]) -> None:
        self.divisors.update(replaced(divisor, self._integers) for divisor in divisors)

    def _record_lasting(self, values: Iterable[sp.Expr]) -> None:
        """Record the divisors of those poles of the values that matter even once they cancel."""
        poles = (replaced(pole, self._integers) for pole in poles_in(values))
        self.divisors.update(lasting_poles(poles).divisors)

    def show(self, value: Scalar) -> sp.Expr:
        """Write a number of the field in the user's own terms, and check what it divides by."""
        expr = self.field.to_sympy(value)
        if not expr.has(*self._hidden_atoms):
            return replaced(expr, self._reals) if self._reals else expr
        top, bottom = (replaced(part, self._hidden_atoms) for part in expr.as_numer_denom())
        if divisor_is_zero(bottom):
            raise NoClosedForm(f"it would divide by {brief(bottom)}, which is zero in disguise")
        self._record_lasting([1 / bottom])
        return shortest(replaced(top, self._reals) / replaced(bottom, self._reals))

    def as_ray(self, x: Vector) -> Ray | None:
        """Write x as a scalar plus a multiple of a constant vector, or return None."""
        field, unit = self.field, self.table.unit

        def is_constant(vector: Vector) -> bool:
            return all(is_algebraic(field.to_sympy(value)) for value in vector.values())

        if is_constant(x):
            return Ray(field.zero, field.one, x)
        for offset in (field.zero, x.get(min(unit), field.zero) / unit[min(unit)]):
            rest = dict(x)
            add_scaled(rest, -offset, unit)
            scale = rest[min(rest)] if rest else field.one
            direction = scaled(field.one / scale, rest)
            if is_constant(direction):
                return Ray(offset, scale, direction)
        return None

    def _require_solvable(self, x: Vector) -> None:
        """Raise NoClosedForm early if x has many symbols and a factor with no formula.

        Factors can only split when symbols get values, so one point shows a hopeless case.
        """
        terms, parameters = self.field.write(x), set(map(identity, self._algebra.parameters))
        symbols = {s for v in terms.values() for s in variables(v) if identity(s) not in parameters}
        if len(symbols) <= _FEW_SYMBOLS:
            return
        rng = random.Random(0)
        point = {s: sp.Integer(rng.randrange(2, 999)) for s in sorted(symbols, key=str)}
        values = {k: replaced(value, point) for k, value in terms.items()}
        if not any(value.has(sp.zoo, sp.nan) for value in values.values()):
            sample = Workspace(self._algebra, values)
            for factor, _ in Spectrum(sample.table, sample.x).factors():
                if not has_nested_square_roots(sample.field, factor):
                    raise unsolvable_error(len(factor) - 1)

    def interpolator(self, x: Vector) -> tuple[Callable[[Function], Modes], int]:
        """Return the map from f to f(x), and the degree of x's minimal polynomial."""
        if (ray := self.as_ray(x)) is None:
            self._require_solvable(x)
            whole = Spectrum(self.table, x)
            zero, one = sp.S.Zero, sp.S.One
            return lambda f: modes_of(f, whole, zero, one, self.show, self._record), whole.degree
        # A constant direction needs none of the symbols, and its field is far quicker.
        small = Workspace(self._algebra, self.field.write(ray.direction))
        spectrum = Spectrum(small.table, small.x)

        def modes(f: Function) -> Modes:
            offset, scale = self.show(ray.offset), self.show(ray.scale)
            found = modes_of(f, spectrum, offset, scale, small.show, self._record)
            return {s: self.field.read(small.field.write(v).items()) for s, v in found.items()}

        return modes, spectrum.degree

    def modes(self, function: Function, x: Vector) -> Modes:
        """Return the modes of function(x)."""
        return self.interpolator(x)[0](function)

    def product(self, left: Modes, right: Modes) -> Modes:
        """Multiply two sums of modes, within the limit on terms."""
        size = _TERMS_PER_MODE * sum(map(len, left.values())) * sum(map(len, right.values()))
        check_limit("max_terms", size, "The number of terms in this closed form")
        modes: Modes = {}
        for b, v in right.items():
            times = self.table.right_multiplier(v)
            for a, u in left.items():
                add_mode(modes, self.field, a * b, times(u))
        return modes

    def terms(self, modes: Modes) -> Terms:
        """Add up modes into the non-zero coefficients of an element."""
        weights: dict[int, dict[sp.Expr, sp.Expr]] = defaultdict(dict)
        for scalar, vector in modes.items():
            for k, value in vector.items():
                weights[k][scalar] = self.show(value)
        sums = {k: collected(_hyperbolic_sum(weights[k])) for k in sorted(weights)}
        self._record_lasting(sums.values())
        if self._integers:
            sums = {k: replaced(value, self._integers) for k, value in sums.items()}
        return {k: value for k, value in sums.items() if value != 0}


def _hyperbolic_sum(weights: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Return Σ weight · scalar, with cosh and sinh for exponentials that come in pairs."""
    weights, pairs = dict(weights), []
    for scalar in list(weights):
        for growth in sp.Mul.make_args(scalar):
            if scalar not in weights or not (isinstance(growth, sp.exp) or growth is sp.E):
                continue
            rest, rate, weight = scalar / growth, growth.as_base_exp()[1], weights[scalar]
            mirror = rest * sp.exp(-rate)
            other = weights.get(mirror)
            if other in (weight, -weight):
                wave = sp.cosh(rate) if other == weight else sp.sinh(rate)
                pairs.append(factored(2 * weight, rest * wave))
                del weights[scalar], weights[mirror]
    return sp.Add(*pairs, *(factored(weight, scalar) for scalar, weight in weights.items()))
