"""An element as a vector over a field, and the way from modes back to coefficients."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache

import sympy as sp

from ..base.limits import check_limit
from ..core.definition import Definition
from ..core.terms import Terms
from ..exact.atoms import atoms_of, is_algebraic, is_variable, replaced, variables
from ..exact.fields.construction import field_of
from ..exact.fields.interface import Scalar
from ..exact.matrices.sparse import Vector, add_scaled, scaled
from ..exact.symbols import identity
from ..exact.writing.text import brief
from ..scalars.provenance import lasting_poles, poles_in
from ..scalars.tidying import shortest
from ..scalars.zero import divisor_is_zero
from .closed_form_field import ClosedFormField
from .functions import Function
from .interpolation import Modes, add_mode, modes_of, unsolved
from .signs import collected, factored
from .spectrum import NoClosedForm, Spectrum, is_nested

_FEW_SYMBOLS = 3
_TERMS_PER_MODE = 20  # roughly, once a product of functions is written out


@lru_cache(maxsize=256)
def _real_stand_in(integer: sp.Expr) -> sp.Dummy:
    """SymPy would turn sin(nπ)/n into 0, and hide that the form does not hold at n = 0."""
    facts = ("positive", "negative", "zero")
    return sp.Dummy(str(integer), real=True, **{f: getattr(integer, f"is_{f}") for f in facts})


class Workspace:
    """Things like π and cos t are unknowns to the field, so what it divides by is checked.

    Attributes
    ----------
    divisors
        Symbolic expressions that must not be zero, even if they cancel from the result.
    """

    def __init__(self, algebra: Definition, terms: Terms, hides_numbers: bool = False) -> None:
        """With `hides_numbers`, so are numbers like √2. That is quick, but may miss a factor."""
        atoms = sorted(atoms_of(*terms.values()), key=sp.default_sort_key)
        hidden = (a for a in atoms if not is_variable(a) and (hides_numbers or not is_algebraic(a)))
        unknowns = {atom: sp.Dummy() for atom in hidden}
        kept = {atom: atom for atom in atoms}
        terms = {k: value.xreplace(kept | unknowns) for k, value in terms.items()}
        field = field_of(terms.values(), algebra.field)
        self.field = (
            ClosedFormField(field.parameters) if field.parameters and not field.atoms else field
        )
        self.table, self.x = algebra.table.over(self.field), self.field.read(terms.items())
        self._algebra, self._back = algebra, {d: atom for atom, d in unknowns.items()}
        inner = (part for atom in atoms for part in atom.atoms(sp.Symbol, sp.Function))
        candidates = [*atoms, *inner, *algebra.parameters]
        self._reals = {n: _real_stand_in(n) for n in candidates if n.free_symbols and n.is_integer}
        self._integers = {real: integer for integer, real in self._reals.items()}
        self.divisors: set[sp.Expr] = set()

    def _record(self, divisors: Iterable[sp.Expr]) -> None:
        self.divisors.update(replaced(divisor, self._integers) for divisor in divisors)

    def _record_lasting(self, values: Iterable[sp.Expr]) -> None:
        poles = (replaced(pole, self._integers) for pole in poles_in(values))
        self.divisors.update(lasting_poles(poles).divisors)

    def show(self, value: Scalar) -> sp.Expr:
        expr = self.field.to_sympy(value)
        if not expr.has(*self._back):
            return replaced(expr, self._reals) if self._reals else expr
        top, bottom = (replaced(part, self._back) for part in expr.as_numer_denom())
        if divisor_is_zero(bottom):
            raise NoClosedForm(f"it would divide by {brief(bottom)}, which is zero in disguise")
        self._record_lasting([1 / bottom])
        return shortest(replaced(top, self._reals) / replaced(bottom, self._reals))

    def as_ray(self, x: Vector) -> tuple[Scalar, Scalar, Vector] | None:
        """a, s and a vector c of algebraic numbers with x = a + s c."""
        field, unit = self.field, self.table.unit

        def is_constant(vector: Vector) -> bool:
            return all(is_algebraic(field.to_sympy(value)) for value in vector.values())

        if is_constant(x):
            return field.zero, field.one, x
        for offset in (field.zero, x.get(min(unit), field.zero) / unit[min(unit)]):
            rest = dict(x)
            add_scaled(rest, -offset, unit)
            scale = rest[min(rest)] if rest else field.one
            if is_constant(direction := scaled(field.one / scale, rest)):
                return offset, scale, direction
        return None

    def _require_solvable(self, x: Vector) -> None:
        """Factors can only split when symbols get values, so one point shows a hopeless case."""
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
                if not is_nested(sample.field, factor):
                    raise unsolved(len(factor) - 1)

    def interpolator(self, x: Vector) -> tuple[Callable[[Function], Modes], int]:
        """The map from f to f(x), and the degree of x."""
        if (ray := self.as_ray(x)) is None:
            self._require_solvable(x)
            whole = Spectrum(self.table, x)
            zero, one = sp.S.Zero, sp.S.One
            return lambda f: modes_of(f, whole, zero, one, self.show, self._record), whole.degree
        # A constant direction needs none of the symbols, and its field is far quicker.
        small = Workspace(self._algebra, self.field.write(ray[2]))
        spectrum = Spectrum(small.table, small.x)

        def modes(f: Function) -> Modes:
            offset, scale = self.show(ray[0]), self.show(ray[1])
            found = modes_of(f, spectrum, offset, scale, small.show, self._record)
            return {s: self.field.read(small.field.write(v).items()) for s, v in found.items()}

        return modes, spectrum.degree

    def modes(self, function: Function, x: Vector) -> Modes:
        return self.interpolator(x)[0](function)

    def product(self, left: Modes, right: Modes) -> Modes:
        sizes = (sum(map(len, modes.values())) for modes in (left, right))
        size = _TERMS_PER_MODE * next(sizes) * next(sizes)
        check_limit("max_terms", size, "The number of terms in this closed form")
        modes: Modes = {}
        for b, v in right.items():
            times = self.table.right_multiplier(v)
            for a, u in left.items():
                add_mode(modes, self.field, a * b, times(u))
        return modes

    def terms(self, modes: Modes) -> Terms:
        weights: dict[int, dict[sp.Expr, sp.Expr]] = defaultdict(dict)
        for scalar, vector in modes.items():
            for k, value in vector.items():
                weights[k][scalar] = self.show(value)
        sums = {k: collected(_sum(weights[k])) for k in sorted(weights)}
        self._record_lasting(sums.values())
        if self._integers:
            sums = {k: replaced(value, self._integers) for k, value in sums.items()}
        return {k: value for k, value in sums.items() if value != 0}


def _sum(weights: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """With cosh and sinh for exponentials that come in pairs."""
    weights, pairs = dict(weights), []
    for scalar in list(weights):
        for growth in sp.Mul.make_args(scalar):
            if scalar not in weights or not (isinstance(growth, sp.exp) or growth is sp.E):
                continue
            rest, rate, weight = scalar / growth, growth.as_base_exp()[1], weights[scalar]
            other = weights.get(mirror := rest * sp.exp(-rate))
            if other in (weight, -weight):
                wave = sp.cosh(rate) if other == weight else sp.sinh(rate)
                pairs.append(factored(2 * weight, rest * wave))
                del weights[scalar], weights[mirror]
    return sp.Add(*pairs, *(factored(weight, scalar) for scalar, weight in weights.items()))
