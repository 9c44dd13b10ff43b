"""Proves that components and embeddings form an isomorphism. It uses nothing from the search.

Block k is the map ρ of a component, followed by an embedding of its field and scaled by the roots
of its weights (see `blocks/component.py`). The checks are made in this order.

1. Each embedding gives the component's numbers the meaning that the block's type says.
2. Products: ρ respects the relations, and the product of each generator and basis element.
3. Bijectivity: the dimensions agree, each block is onto, and the characters differ.
4. Involution: the star of each generator goes to the conjugate transpose of its image.
5. Unit: ρ(1) is the identity.

A function named `..._fault` returns what is wrong, in words, or None if its check passes.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from flint import fmpq_mat, fmpq_poly

from ..base.progress import heartbeat
from ..blocks.block import REAL_DIMENSION
from ..blocks.component import CONJUGATION_SIGNS, Component, Evaluator, Site
from ..core.action_table import FormulaTable
from ..core.definition import Definition
from ..exact.fields.embedding import Embedding
from ..exact.fields.number_field import NumberField
from ..exact.polynomials import THETA, integer_coefficients
from ..text.printing import monomial_text
from .cyclic_vector import OrbitCheck, is_worthwhile, orbit_check
from .faults import first_fault, first_shared_fault
from .irreducibility import is_absolutely_irreducible
from .report import Claim, claim

# Above this, a table given by a formula is left to its defining relations.
_LARGEST_FORMULA_CHECK = 128


def verify_sites(
    algebra: Definition, sites: Sequence[Site], pulled_back_fault: Callable[[], str | None]
) -> tuple[Claim, ...]:
    """Return the claims "unit", "products", "bijectivity" and "involution" about these blocks.

    `pulled_back_fault` checks a star that has no description but through blocks.
    """
    if fault := first_fault(sites, partial(_embedding_fault, algebra)):
        return (
            Claim("unit", None, "not reached"),
            claim("products", "", fault),
            Claim("bijectivity", None, "not reached"),
            Claim("involution", None, "not reached"),
        )
    by_component = {site.component: Evaluator(site.component, algebra.table) for site in sites}
    evaluators = [by_component[site.component] for site in sites]
    products = _products_claim(algebra, evaluators)
    bijectivity = _bijectivity_claim(algebra, sites, evaluators)
    if algebra.involution is not None:
        involution = _involution_claim(algebra, sites, evaluators)
    elif products and bijectivity:
        proof = "star, pulled back from the blocks, goes to their conjugate transpose"
        involution = claim("involution", proof, pulled_back_fault())
    else:
        involution = Claim("involution", None, "not reached")
    unit = claim("unit", "1 goes to the identity", first_shared_fault(evaluators, _unit_fault))
    return unit, products, bijectivity, involution


def _embedding_fault(algebra: Definition, site: Site) -> str | None:
    """Check that the site's numbers mean what the block's type says."""
    component, embedding = site.component, site.embedding
    if not embedding.extends(algebra.field.numbers.embedding, component.number_field.ground):
        return "the algebra's own irrational numbers are changed"
    if component.squares and not (
        embedding.is_real and all(map(embedding.is_positive, component.squares))
    ):
        return "i and j do not generate Hamilton's quaternions"
    if algebra.is_complex:  # then the last generator is the scalar i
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


def _conjugation_fault(site: Site) -> str | None:
    """Check that `_conjugated` is complex conjugation under the site's embedding."""
    embedding = site.embedding
    if embedding.keeps_conjugation:
        return None
    if embedding.is_real and embedding.field.conjugate_theta is None:
        return None
    return "the stored conjugation is not complex conjugation"


def _conjugated(component: Component, value: fmpq_poly) -> fmpq_poly:
    """Apply the stored conjugation to a number. A field that stores none is taken to be real."""
    if component.number_field.conjugate_theta is None or value.degree() < 1:
        return value
    return component.number_field.conjugate(value)


def _products_claim(algebra: Definition, evaluators: Sequence[Evaluator]) -> Claim:
    table = algebra.table
    checked, orbits = [], None
    if algebra.relations is not None:
        checked.append(f"all {len(algebra.relations)} relations")
    if _checks_table(algebra):
        checked.append(f"{table.generator_count} generators times {table.dim} basis elements")
        if is_worthwhile(table):
            orbits = orbit_check(table)
    fault = first_shared_fault(evaluators, partial(_product_fault, algebra, orbits))
    return claim("products", f"{' and '.join(checked)}, in exact arithmetic", fault)


def _checks_table(algebra: Definition) -> bool:
    """Say whether the table's own products are checked, beyond the relations."""
    return not isinstance(algebra.table, FormulaTable) or algebra.dim <= _LARGEST_FORMULA_CHECK


def _product_fault(algebra: Definition, orbits: OrbitCheck | None, images: Evaluator) -> str | None:
    """Check that ρ sends each relation to 0, and that ρ(g)ρ(b) = ρ(g·b) throughout the table."""
    table, zero = algebra.table, images.vector({})
    for relation in algebra.relations or ():
        if images.polynomial(relation.polynomial) != zero:
            return f"the relation {relation.text} is broken"
    if not _checks_table(algebra):
        return None
    # If the quicker proof on one vector is not found, the products are compared one by one.
    if orbits and not images.is_long_number and orbits.proves(images.generators):
        return None
    for g, name in enumerate(algebra.generator_names):
        heartbeat()
        for k in range(table.dim):
            if images.times_generator(g, images.basis(k)) != images.vector(table.act(g, k)):
                return f"the product of {name} and {monomial_text(algebra.basis_name(k))} is wrong"
    return None


def _bijectivity_claim(
    algebra: Definition, sites: Sequence[Site], evaluators: Sequence[Evaluator]
) -> Claim:
    """Prove that the map is onto a space of the algebra's dimension.

    Blocks that are onto and have different characters are onto together. An irreducible complex
    block is onto over ℝ when its character is not real.
    """
    dimension = sum(REAL_DIMENSION[site.field] * site.component.size**2 for site in sites)
    proof = f"each block is onto, no two are alike, dimensions sum to {dimension}"
    fault: str | None
    if dimension != algebra.table.dim:
        fault = f"the blocks have dimension {dimension}, not {algebra.table.dim}"
    else:
        fault = first_shared_fault(evaluators, _onto_fault)
    if fault is None:
        fault = _distinctness_fault(algebra, sites, evaluators)
    return claim("bijectivity", proof, fault)


def _onto_fault(images: Evaluator) -> str | None:
    """Check that L is a field, and that the images span all matrices over D as an L-space."""
    component = images.component
    if component.number_field.is_field and (
        is_absolutely_irreducible(component) or _spans_everything(images)
    ):
        return None
    return "the image is not everything"


def _spans_everything(images: Evaluator) -> bool:
    """Decide whether the images span all matrices over D as an L-space.

    It takes an exact rank, since any prime may divide something that matters.
    """
    component = images.component
    scalars = [component.full(component.scalar(THETA**t)) for t in range(component.degree)]
    rows = [(s * images.basis(k)).entries() for k in range(images.table.dim) for s in scalars]
    return bool(fmpq_mat(rows).rank() == component.rows * component.size)


def _distinctness_fault(
    algebra: Definition, sites: Sequence[Site], evaluators: Sequence[Evaluator]
) -> str | None:
    """Check that no two characters are equal or conjugate, and that no complex block's is real.

    Certified balls prove both kinds of inequality, on the traces of ever longer random products.
    What they leave open is decided exactly, on the last of those products.
    """
    table, rng = algebra.table, random.Random(0)
    pending = _groups_to_compare(sites)
    products = {images: images.identity for images in evaluators}
    traces: dict[Evaluator, fmpq_poly] = {}

    def traces_of(group: list[int]) -> list[tuple[Site, fmpq_poly]]:
        return [(sites[n], traces[evaluators[n]]) for n in group]

    longest = max(len(word) for k in range(table.dim) for word in table.spelling(k))
    for length in range(1, longest + 6):
        if not pending:
            return None
        # Blocks that are single numbers differ on a generator, or nowhere.
        if length > 6 and all(sites[group[0]].component.is_single_number for group in pending):
            break
        scales = [rng.randrange(1, 2**20) for _ in range(table.generator_count + 1)]
        for images in dict.fromkeys(evaluators[n] for group in pending for n in group):
            products[images] = _times_combination(images, scales, products[images])
            traces[images] = images.component.trace(products[images])
        bits = 128 + 64 * length
        pending = [group for group in pending if not _are_apart(traces_of(group), bits)]
    for group in pending:
        if not _are_exactly_apart(traces_of(group)):
            return f"the characters of blocks {group} repeat or are real"
    return None


def _groups_to_compare(sites: Sequence[Site]) -> list[list[int]]:
    """Group the blocks' numbers by type and size. A lone ℝ or ℍ block needs no comparing."""
    groups = defaultdict(list)
    for number, site in enumerate(sites):
        groups[site.field, site.component.size].append(number)
    return [group for (field, _), group in groups.items() if field == "C" or len(group) > 1]


def _times_combination(images: Evaluator, scales: Sequence[int], thin: fmpq_mat) -> fmpq_mat:
    """Multiply by a combination of the generators and, with the last scale, of the identity."""
    terms = (images.times_generator(g, thin) * scale for g, scale in enumerate(scales[:-1]))
    return sum(terms, thin * scales[-1])


def _are_apart(traces: list[tuple[Site, fmpq_poly]], bits: int) -> bool:
    """Say whether balls prove that the real parts differ, and that no ℂ block's trace is real."""
    balls = [site.embedding.enclose(trace, bits) for site, trace in traces]
    reals = sorted((ball.real for ball in balls), key=lambda part: part.mid())
    if not all(a < b for a, b in zip(reals, reals[1:])):
        return False
    first_site, _ = traces[0]
    return first_site.field != "C" or not any(ball.imag.contains(0) for ball in balls)


def _are_exactly_apart(traces: list[tuple[Site, fmpq_poly]]) -> bool:
    """Decide that no two traces are equal or conjugate, and that no ℂ block's trace is real.

    This is for traces too close for the balls. Each is named by its minimal polynomial and root.
    """
    origins = {(site.component, _index_up_to_conjugation(site.embedding)) for site, _ in traces}
    if len(origins) < len(traces):
        return False
    by_component = {site.component: trace for site, trace in traces}
    polynomials = {c: c.number_field.minimal_polynomial(trace) for c, trace in by_component.items()}
    names = set()
    for site, trace in traces:
        polynomial = polynomials[site.component]
        root = site.embedding.restricted(NumberField(polynomial), trace)
        if site.field == "C" and root.is_real:
            return False
        names.add((integer_coefficients(polynomial), _index_up_to_conjugation(root)))
    return len(names) == len(traces)


def _index_up_to_conjugation(embedding: Embedding[NumberField]) -> int:
    return min(embedding.index, embedding.conjugate().index)


def _involution_claim(
    algebra: Definition, sites: Sequence[Site], evaluators: Sequence[Evaluator]
) -> Claim:
    fault = first_fault(sites, _conjugation_fault)
    if fault is None:
        fault = first_shared_fault(evaluators, partial(_star_fault, algebra))
    proof = "each generator's star goes to the conjugate transpose"
    return claim("involution", proof, fault, required=algebra.star_is_positive)


def _star_fault(algebra: Definition, images: Evaluator) -> str | None:
    """Check that W ρ(g*) is the conjugate transpose of W ρ(g), for the diagonal W of weights."""
    component, involution = images.component, algebra.involution
    assert involution is not None
    weights = component.weights
    for name, image, starred in zip(algebra.generator_names, component.images, involution.images):
        of_star = {
            (r, c, u): weights[r] * value
            for (r, c, u), value in component.entries(images.vector(starred)).items()
        }
        adjoint = {
            (c, r, u): weights[r] * _conjugated(component, value) * CONJUGATION_SIGNS[u]
            for (r, c, u), value in component.entries(image).items()
        }
        if component.thin(of_star) != component.thin(adjoint):
            return f"the star of {name} is not the conjugate transpose"
    return None


def _unit_fault(images: Evaluator) -> str | None:
    return None if images.vector(images.table.unit) == images.identity else "1 is not the identity"
