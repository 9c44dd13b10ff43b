"""Applies the isomorphism and its inverse to exact and symbolic values.

The inverse needs no solving. Coefficient k of x is tr(d_k x), for the basis d that is dual under
the trace form, and that trace is a weighted sum of the traces in the blocks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import sympy as sp
from flint import arb_mat, fmpq_mat

from ..core.definition import Definition
from ..core.terms import Terms, tidy_terms
from ..exact.atoms import split_by_monomial
from ..exact.balls import enclose
from ..exact.conjugates import conjugate
from ..exact.guessing import guessed
from ..exact.matrices.sparse import Vector, invert, prefers_dense, to_dense
from ..exact.polynomials import THETA, to_fmpq, to_rational
from ..exact.precision import working_precision
from ..exact.writing.styles import Style
from ..scalars.tidying import tidy
from ..scalars.zero import is_provably_zero
from .block import REAL_DIMENSION, BlockEntries
from .component import Component, Entries, Evaluator, Site
from .entry_numbers import EntryNumbers, entry_numbers

_GUESS_BITS = 1024


def _by_monomial(values: Mapping[int, sp.Expr]) -> dict[sp.Expr, Vector]:
    """Write a vector of SymPy values as Σ monomial · rational vector."""
    parts: dict[sp.Expr, Vector] = defaultdict(dict)
    for key, value in values.items():
        for term in sp.Add.make_args(value):
            scale, monomial = term.as_coeff_Mul(rational=True)
            parts[monomial][key] = parts[monomial].get(key, 0) + to_fmpq(scale)
    return parts


class _Pairing(NamedTuple):
    """One term of the inverse map: Re(number · value) times a column of the site's `dual_rows`."""

    site: Site
    column: int
    number: sp.Expr
    value: sp.Expr


class ExactMaps:
    """The maps between an algebra and its blocks, on SymPy's values.

    `is_simplified` changes how numbers are written, never their values.
    """

    def __init__(
        self, algebra: Definition, sites: Sequence[Site], is_simplified: bool = False
    ) -> None:
        self.algebra, self.sites, self.is_simplified = algebra, sites, is_simplified
        self.evaluators = {s.component: Evaluator(s.component, algebra.table) for s in sites}
        self._numbers: dict[Site, EntryNumbers] = {}
        self._duals: dict[Component, fmpq_mat] = {}

    def numbers(self, site: Site) -> EntryNumbers:
        """Return the function that writes the entries of a site's block."""
        if site not in self._numbers:
            style: Style = "short" if self.is_simplified else "plain"
            self._numbers[site] = entry_numbers(site, self.algebra.field.numbers, style)
        return self._numbers[site]

    def forward(self, terms: Terms, sites: Sequence[Site]) -> list[BlockEntries]:
        """Return the entries of an element's matrices in the blocks of these sites."""
        parts = _by_monomial(terms)
        stored = {
            component: {m: self._stored_entries(component, vector) for m, vector in parts.items()}
            for component in dict.fromkeys(site.component for site in sites)
        }
        return [self._written(site, stored[site.component]) for site in sites]

    def _stored_entries(self, component: Component, rational: Vector) -> Entries:
        """Return the matrix over D of an element with rational coefficients."""
        images = self.evaluators[component]
        terms = (images.basis(k) * coefficient for k, coefficient in rational.items())
        return component.entries(sum(terms, images.vector({})))

    def _written(self, site: Site, stored: Mapping[sp.Expr, Entries]) -> BlockEntries:
        """Return Σ monomial · matrix over D, in the SymPy numbers of the site's block."""
        sums: dict[tuple[int, int, int], list[sp.Expr]] = defaultdict(list)
        for monomial, entries in stored.items():
            for position, value in entries.items():
                number = self.numbers(site)(*position, value)
                sums[position] += [monomial * term for term in sp.Add.make_args(number)]
        return {position: sp.Add(*summands) for position, summands in sums.items()}

    def spelled_by_root(self, site: Site) -> ExactMaps:
        """Return the map onto one block, with its numbers written in one `CRootOf`."""
        maps = ExactMaps(self.algebra, [site])
        maps._numbers[site] = entry_numbers(site, self.algebra.field.numbers, "root")
        return maps

    def rows(self, component: Component, vectors: Sequence[Vector] | None = None) -> fmpq_mat:
        """Return a row with the flattened thin image of each vector, by default of the basis."""
        images, dim = self.evaluators[component], self.algebra.dim
        thins = map(images.basis, range(dim)) if vectors is None else map(images.vector, vectors)
        entries = [value for thin in thins for value in thin.entries()]
        return fmpq_mat(dim, component.rows * component.size, entries)

    @cached_property
    def _dual_basis(self) -> list[Vector]:
        return invert(self.algebra.table.trace_form, self.algebra.table.field)

    def dual_rows(self, component: Component) -> fmpq_mat:
        """Return the `rows` of the basis that is dual under the trace form."""
        if component not in self._duals:
            dual, dim = self._dual_basis, self.algebra.dim
            if prefers_dense(dual, self.algebra.field):
                self._duals[component] = to_dense(dual, dim) * self.rows(component)
            else:
                self._duals[component] = self.rows(component, dual)
        return self._duals[component]

    def _pairings(self, blocks: Sequence[BlockEntries]) -> Iterator[_Pairing]:
        """Yield the terms of tr(d_k x), which pairs entry (r, c) of x with (c, r) of d_k."""
        for site, entries in zip(self.sites, blocks):
            component = site.component
            multiplicity = REAL_DIMENSION[site.field] * component.size
            for (r, c, u), value in entries.items():
                if value == 0:
                    continue
                weighted = value * (-multiplicity if u else multiplicity)  # i² = j² = k² = −1
                for t in range(component.degree):
                    row = (c * component.units + u) * component.degree + t
                    number = self.numbers(site)(c, r, u, THETA**t)
                    yield _Pairing(site, row * component.size + r, number, weighted)

    def inverse(self, blocks: Sequence[BlockEntries]) -> Terms:
        """Return the coefficients of the element that has these matrices."""
        # SymPy multiplies out square roots, but not the sines of a simplified quadratic field.
        expandable = 1 if self.is_simplified else 2
        if any(component.degree > expandable for component in self.evaluators):
            guess = self._guess(blocks)
            if guess is not None and all(map(_are_equal, self.forward(guess, self.sites), blocks)):
                return guess
        return self._expanded_inverse(blocks)

    def _expanded_inverse(self, blocks: Sequence[BlockEntries]) -> Terms:
        """Compute the preimage by multiplying out every pairing in SymPy."""
        terms: dict[Component, dict[int, list[sp.Expr]]] = defaultdict(lambda: defaultdict(list))
        for site, n, number, value in self._pairings(blocks):
            products = [a * b for a in sp.Add.make_args(number) for b in sp.Add.make_args(value)]
            if site.field == "C":  # take the real part
                products = [half / 2 for p in products for half in (p, conjugate(p))]
            terms[site.component][n] += products
        totals: dict[int, list[sp.Expr]] = defaultdict(list)
        for component, sums in terms.items():
            parts = _by_monomial({n: tidy(sp.Add(*summands)) for n, summands in sums.items()})
            dual = self.dual_rows(component)
            product = dual * to_dense(list(parts.values()), dual.ncols())
            for k, row in enumerate(product.tolist()):
                totals[k] += [to_rational(c) * monomial for c, monomial in zip(row, parts) if c]
        return tidy_terms(self.algebra, {k: sp.Add(*parts) for k, parts in totals.items()})

    def _guess(self, blocks: Sequence[BlockEntries]) -> Terms | None:
        """Guess the preimage from balls, or return None if its numbers do not look simple.

        Checking a guess is cheaper than expanding.
        """
        pairings: dict[tuple[Component, sp.Expr], arb_mat] = {}
        split = cache(lambda value: split_by_monomial(value.expand()))
        totals: dict[sp.Expr, arb_mat] = defaultdict(lambda: arb_mat(self.algebra.dim, 1))
        with working_precision(_GUESS_BITS):
            for site, n, number, value in self._pairings(blocks):
                for monomial, constant in split(value).items():
                    key = site.component, monomial
                    if key not in pairings:
                        pairings[key] = arb_mat(site.component.rows * site.component.size, 1)
                    ball = enclose(number, _GUESS_BITS) * enclose(constant, _GUESS_BITS)
                    pairings[key][n, 0] += ball.real
            for (component, monomial), column in pairings.items():
                totals[monomial] += arb_mat(self.dual_rows(component)) * column
        terms: dict[int, sp.Expr] = defaultdict(int)
        for monomial, column in totals.items():
            for k, ball in enumerate(column.entries()):
                guess = guessed(ball, _GUESS_BITS)
                if guess is None:
                    return None
                terms[k] += guess * monomial
        return tidy_terms(self.algebra, terms)


def _are_equal(left: BlockEntries, right: BlockEntries) -> bool:
    zero = sp.S.Zero
    return all(is_provably_zero(left.get(k, zero) - right.get(k, zero)) for k in left | right)
