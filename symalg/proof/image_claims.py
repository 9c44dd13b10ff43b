"""The proof that images of the generators extend to a homomorphism.

A function named for a fault returns a sentence on the first failure that it finds, or None.
"""

from __future__ import annotations

import sympy as sp

from ..base.errors import InvolutionError, UndecidedError
from ..base.messages import listing, shortened
from ..core.definition import definition_of, table_of
from ..core.element import Element, all_generators, from_vector
from ..exact.writing.text import brief
from ..scalars.floats import without_floats
from ..scalars.provenance import poles_in
from ..scalars.sampling import cuts_in, is_real_somewhere, stand_for_reals
from ..scalars.zero import is_provably_nonzero
from ..text.printing import monomial_text
from .generator_images import GeneratorImages, Target
from .injectivity import COMPLEX_SYMBOLS, injectivity_fault
from .matrix_tuples import MatrixTuple
from .report import Claim, claim

_SHOWN = 8


def verify_images(given: GeneratorImages[Target]) -> tuple[Claim, ...]:
    """Return the claims "unit", "products", "injective" and "involution", in that order."""
    has_floats = any(value.has(sp.Float) for value in given.values())
    f = given.with_each_value(without_floats) if has_floats else given
    fault = _product_fault(f)
    if fault and has_floats:
        fault += ". The floats in the images were read as exact decimals"
    products = claim("products", _product_proof(f), fault)
    unit = claim("unit", "1 goes to the identity", _unit_fault(f))
    if unit and products:
        return unit, products, _injectivity_claim(f), involution_claim(f)
    injective = Claim("injective", None, "not reached", required=False)
    involution = Claim("involution", None, "not reached", required=False)
    return unit, products, injective, involution


def homomorphism_fault(given: GeneratorImages[Target]) -> str | None:
    """Say why a map is no homomorphism, without the cost of the claims that are not required."""
    f = given.with_each_value(without_floats)
    fault = _product_fault(f)
    return _unit_fault(f) if fault is None else fault


def _unit_fault(f: GeneratorImages[Target]) -> str | None:
    return None if f(f.algebra.one) == f.one else "1 does not go to the identity"


def _product_proof(f: GeneratorImages[Target]) -> str:
    """Say which products are checked, and for which values of the symbols in the images."""
    relations = definition_of(f.algebra).relations
    if relations is None:
        checked = "each generator times the basis"
    else:
        checked = f"all {len(relations)} relations"
    cuts = cuts_in(f.values())
    if cuts and is_real_somewhere(cuts):
        checked += f", wherever {listing(sorted(map(brief, cuts)), 4)} is real"
    doubtful = {pole.base for pole in poles_in(f.values()) if not is_provably_nonzero(pole.base)}
    if doubtful:
        checked += f", wherever {listing(sorted(map(brief, doubtful)), 4)} is not zero, if anywhere"
    return f"{checked}, in exact arithmetic"


def _describe(residue: Element | MatrixTuple) -> str:
    if isinstance(residue, Element):
        return f"left minus right is {shortened(repr(residue), 80)}"
    return f"left minus right is {residue.first_nonzero()}"


def _product_fault(f: GeneratorImages[Target]) -> str | None:
    """Check the relations, or the table if there are none, and then any extra images."""
    has_relations = definition_of(f.algebra).relations is not None
    fault = _relation_fault(f) if has_relations else _table_fault(f)
    if fault:
        return fault
    for name, image in f.extra.items():
        if residue := f(-f.algebra(name)) + image:
            return f"the image of {name} disagrees with the generators: {_describe(residue)}"
    return None


def _relation_fault(f: GeneratorImages[Target]) -> str | None:
    relations = definition_of(f.algebra).relations
    assert relations is not None
    residues = [(relation.text, f.of_polynomial(relation.polynomial)) for relation in relations]
    broken = [(text, residue) for text, residue in residues if residue]
    if not broken:
        return None
    text, residue = broken[0]
    fault = f"the relation {text} is broken: {_describe(residue)}"
    if others := "; ".join(text for text, _ in broken[1:_SHOWN]):
        fault += f". Also broken: {others}"
    return fault


def _table_fault(f: GeneratorImages[Target]) -> str | None:
    """Check each generator against its spelling, and each essential one times the whole basis."""
    algebra, definition, table = f.algebra, definition_of(f.algebra), table_of(f.algebra)
    for g, (name, generator) in enumerate(zip(definition.generator_names, all_generators(algebra))):
        if residue := f.images[g] + f(-generator):
            return f"the relation {name} = {generator} is broken: {_describe(residue)}"
        if g not in table.essential_generators:
            continue
        for k, image in enumerate(f.of_basis):
            product = from_vector(algebra, table.act(g, k))
            if residue := f.images[g] * image + f(-product):
                left = f"{name}*{monomial_text(definition.basis_name(k))}"
                return f"the relation {left} = {product} is broken: {_describe(residue)}"
    return None


def _injectivity_claim(f: GeneratorImages[Target]) -> Claim:
    try:
        fault = injectivity_fault(f)
    except UndecidedError as error:
        return Claim("injective", None, str(error), required=False)
    proof = "the images of the basis are independent over ℝ"
    return claim("injective", proof, fault, required=False)


def involution_claim(f: GeneratorImages[Target]) -> Claim:
    """Check that a homomorphism commutes with star, for which the generators suffice."""
    if not stand_for_reals(f.values()):
        return Claim("involution", None, COMPLEX_SYMBOLS, required=False)
    names = definition_of(f.algebra).generator_names
    try:
        for name, x, image in zip(names, all_generators(f.algebra), f.images):
            if f(x.star()) != image.star():
                fault = f"the star of {name} does not go to the star of its image"
                return claim("involution", "", fault, required=False)
    except (InvolutionError, UndecidedError) as error:
        return Claim("involution", None, str(error), required=False)
    proof = "each generator's star goes to the star of its image"
    return Claim("involution", True, proof, required=False)
