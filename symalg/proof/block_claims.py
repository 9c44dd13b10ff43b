"""Proves that components and embeddings form an isomorphism. It uses nothing from the search."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from flint import acb, fmpq_mat, fmpq_poly

from ..base.progress import heartbeat, progress
from ..blocks.block import REAL_DIMENSION
from ..blocks.component import Component, Evaluator, Site
from ..core.action_table import FormulaTable
from ..core.definition import Definition
from ..exact.fields.number_field import NumberField
from ..exact.polynomials import (
    THETA,
    integer_coefficients,
)
from ..text.printing import monomial_text
from .cyclic_vector import OrbitCheck, is_worthwhile, orbit_check
from .irreducibility import is_absolutely_irreducible
from .report import Claim, claim

# Above this, a table given by a formula is left to its defining relations.
_LARGEST_FORMULA_CHECK = 128


def verify_sites(
    algebra: Definition, sites: Sequence[Site], pulled_back_fault: Callable[[], str | None]
) -> tuple[Claim, ...]:
    """`pulled_back_fault` checks a star that has no description but through blocks."""
    table = algebra.table
    if fault := _first(sites, lambda site: _embedding_fault(algebra, site)):
        skipped = [
            Claim(name, None, "not reached") for name in ("unit", "bijectivity", "involution")
        ]
        return (skipped[0], claim("products", "", fault), *skipped[1:])
    evaluators = {site.component: Evaluator(site.component, table) for site in sites}

    def first_fault(check: Callable[[Definition, Evaluator], str | None]) -> str | None:
        unchecked = dict(evaluators)
        with progress("Verifying", "blocks", len(sites)) as bar:

            def once(site: Site) -> str | None:
                bar.update()
                evaluator = unchecked.pop(site.component, None)
                return evaluator and check(algebra, evaluator)  # type: ignore[return-value]

            return _first(sites, once)

    checked = [] if algebra.relations is None else [f"all {len(algebra.relations)} relations"]
    orbits = None
    if _checks_table(algebra):
        checked.append(f"{table.generator_count} generators times {table.dim} basis elements")
        orbits = orbit_check(table) if is_worthwhile(table) else None
    products = claim(
        "products",
        f"{' and '.join(checked)}, in exact arithmetic",
        first_fault(partial(_product_fault, orbits)),
    )
    dimension = sum(REAL_DIMENSION[site.field] * site.component.size**2 for site in sites)
    bijective = claim(
        "bijectivity",
        f"each block is onto, no two are alike, dimensions sum to {dimension}",
        f"the blocks have dimension {dimension}, not {table.dim}"
        if dimension != table.dim
        else first_fault(_onto_fault) or _distinctness_fault(algebra, sites, evaluators),
    )
    if algebra.involution is None:
        involution = Claim("involution", None, "not reached")
        if products and bijective:
            proof = "star, pulled back from the blocks, goes to their conjugate transpose"
            involution = claim("involution", proof, pulled_back_fault())
    else:
        involution = claim(
            "involution",
            "each generator's star goes to the conjugate transpose",
            _first(sites, _conjugation_fault) or first_fault(_star_fault),
            required=algebra.star_is_positive,
        )
    return (
        claim("unit", "1 goes to the identity", first_fault(_unit_fault)),
        products,
        bijective,
        involution,
    )


def _first(sites: Sequence[Site], check: Callable[[Site], str | None]) -> str | None:
    faults = ((number, check(site)) for number, site in enumerate(sites))
    return next((f"{fault} in block {number}" for number, fault in faults if fault), None)


def _conjugation_fault(site: Site) -> str | None:
    embedding = site.embedding
    if embedding.keeps_conjugation or (
        embedding.is_real and embedding.field.conjugate_theta is None
    ):
        return None
    return "the stored conjugation is not complex conjugation"


def _embedding_fault(algebra: Definition, site: Site) -> str | None:
    """Whether the site's numbers mean what the block's type says."""
    component, embedding = site.component, site.embedding
    if not embedding.extends(algebra.field.numbers.embedding, component.number_field.ground):
        return "the algebra's own irrational numbers are changed"
    if component.squares and not (
        embedding.is_real and all(map(embedding.is_positive, component.squares))
    ):
        return "i and j do not generate Hamilton's quaternions"
    if algebra.is_complex:
        i = component.entries(component.images[-1]).get((0, 0, 0), fmpq_poly())
        if not embedding.enclose(i).imag > 0:
            return "the scalar i does not go to +i"
    for weight in component.weights:
        is_real = embedding.is_real or weight.degree() < 1
        if not is_real and not _conjugation_fault(site):
            is_real = _conjugated(component, weight) == weight
        if not is_real or not embedding.is_positive(weight):
            return "a weight is not positive"
    return None


def _conjugated(component: Component, value: fmpq_poly) -> fmpq_poly:
    if component.number_field.conjugate_theta is None or value.degree() < 1:
        return value
    return component.number_field.conjugate(value)


def _checks_table(algebra: Definition) -> bool:
    return not isinstance(algebra.table, FormulaTable) or algebra.dim <= _LARGEST_FORMULA_CHECK


def _unit_fault(algebra: Definition, images: Evaluator) -> str | None:
    return None if images.vector(algebra.table.unit) == images.identity else "1 is not the identity"


def _product_fault(orbits: OrbitCheck | None, algebra: Definition, images: Evaluator) -> str | None:
    table, zero = algebra.table, images.vector({})
    for relation in algebra.relations or ():
        if images.polynomial(relation.polynomial) != zero:
            return f"the relation {relation.text} is broken"
    if not _checks_table(algebra):
        return None
    if orbits and not images.is_long_number and orbits.proves(images.generators):
        return None
    for g, name in enumerate(algebra.generator_names):
        heartbeat()
        for k in range(table.dim):
            if images.times_generator(g, images.basis(k)) != images.vector(table.act(g, k)):
                return f"the product of {name} and {monomial_text(algebra.basis_name(k))} is wrong"
    return None


def _onto_fault(algebra: Definition, images: Evaluator) -> str | None:
    component = images.component
    if component.number_field.is_field and (
        is_absolutely_irreducible(component) or _spans_everything(images)
    ):
        return None
    return "the image is not everything"


def _spans_everything(images: Evaluator) -> bool:
    """By an exact rank, since any prime may divide something that matters."""
    component = images.component
    scalars = [component.full(component.scalar(THETA**t)) for t in range(component.degree)]
    rows = [(s * images.basis(k)).entries() for k in range(images.table.dim) for s in scalars]
    return bool(fmpq_mat(rows).rank() == component.rows * component.size)


def _distinctness_fault(
    algebra: Definition, sites: Sequence[Site], evaluators: dict[Component, Evaluator]
) -> str | None:
    """Blocks that are onto and have different characters are onto together.

    An irreducible complex block is onto over ℝ when its character is not real. Certified balls
    prove both kinds of inequality, on ever longer random products.
    """
    table, rng = algebra.table, random.Random(0)
    kinds = defaultdict(list)
    for number, site in enumerate(sites):
        kinds[site.field, site.component.size].append(number)
    pending = [group for (field, _), group in kinds.items() if field == "C" or len(group) > 1]
    values = {component: evaluator.identity for component, evaluator in evaluators.items()}
    longest = max(len(word) for k in range(table.dim) for word in table.spelling(k))
    for length in range(1, longest + 6):
        if not pending:
            return None
        # Blocks that are single numbers differ on a generator, or nowhere.
        firsts = (sites[group[0]].component for group in pending)
        if length > 6 and all(first.size * first.units == 1 for first in firsts):
            break
        scales = [rng.randrange(1, 2**20) for _ in range(table.generator_count + 1)]
        traces = {}
        for component in dict.fromkeys(sites[n].component for group in pending for n in group):
            times = evaluators[component].times_generator
            terms = (times(g, values[component]) * c for g, c in enumerate(scales[:-1]))
            values[component] = sum(terms, values[component] * scales[-1])
            diagonal = component.entries(values[component]).items()
            traces[component] = sum(
                (v for (r, c, u), v in diagonal if r == c and not u), fmpq_poly()
            )
        bits = 128 + 64 * length
        pending = [
            group
            for group in pending
            if not _are_apart(
                [sites[n].embedding.enclose(traces[sites[n].component], bits) for n in group],
                sites[group[0]].field == "C",
            )
        ]
    for group in pending:
        if not _are_exactly_apart([(sites[n], traces[sites[n].component]) for n in group]):
            return f"the characters of blocks {group} repeat or are real"
    return None


def _are_exactly_apart(traces: list[tuple[Site, fmpq_poly]]) -> bool:
    """For traces too close for the balls: each is named by its minimal polynomial and root."""
    if len({(s.component, min(s.root, s.embedding.conjugate().index)) for s, _ in traces}) < len(
        traces
    ):
        return False
    by_component = {site.component: trace for site, trace in traces}
    polynomials = {c: c.number_field.minimal_polynomial(trace) for c, trace in by_component.items()}
    names = set()
    for site, trace in traces:
        polynomial = polynomials[site.component]
        root = site.embedding.restricted(NumberField(polynomial), trace)
        if site.field == "C" and root.is_real:
            return False
        names.add((integer_coefficients(polynomial), min(root.index, root.conjugate().index)))
    return len(names) == len(traces)


def _are_apart(balls: list[acb], must_be_complex: bool) -> bool:
    reals = sorted((ball.real for ball in balls), key=lambda part: part.mid())
    is_complex = not any(ball.imag.contains(0) for ball in balls)
    return all(a < b for a, b in zip(reals, reals[1:])) and (is_complex or not must_be_complex)


def _star_fault(algebra: Definition, images: Evaluator) -> str | None:
    """W ρ(g*) must be the conjugate transpose of W ρ(g), for the diagonal W of weights."""
    component, involution = images.component, algebra.involution
    assert involution is not None
    weights = component.weights
    for name, image, starred in zip(algebra.generator_names, component.images, involution.images):
        left = {
            key: weights[key[0]] * v for key, v in component.entries(images.vector(starred)).items()
        }
        right = {
            (c, r, u): weights[r] * _conjugated(component, v) * (-1 if u else 1)
            for (r, c, u), v in component.entries(image).items()
        }
        if component.thin(left) != component.thin(right):
            return f"the star of {name} is not the conjugate transpose"
    return None
