"""Proves that images of the generators extend to a homomorphism."""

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
from .injectivity import COMPLEX_SYMBOLS, kernel_vector
from .matrix_tuples import MatrixTuple
from .report import Claim, claim

_SHOWN = 8
_UNIT_FAULT = "1 does not go to the identity"


def verify_images(given: GeneratorImages[Target]) -> tuple[Claim, ...]:
    has_floats = any(value.has(sp.Float) for value in given.values())
    f = given.with_each_value(without_floats) if has_floats else given
    if (fault := _product_fault(f)) and has_floats:
        fault += ". The floats in the images were read as exact decimals"
    relations = definition_of(f.algebra).relations
    checked = (
        "each generator times the basis" if relations is None else f"all {len(relations)} relations"
    )
    if (cuts := cuts_in(f.values())) and is_real_somewhere(cuts):
        checked += f", wherever {listing(sorted(map(brief, cuts)), 4)} is real"
    if doubtful := {p.base for p in poles_in(f.values()) if not is_provably_nonzero(p.base)}:
        checked += f", wherever {listing(sorted(map(brief, doubtful)), 4)} is not zero, if anywhere"
    unit = None if f(f.algebra.one) == f.one else _UNIT_FAULT
    claims: tuple[Claim, ...] = (
        claim("unit", "1 goes to the identity", unit),
        claim("products", f"{checked}, in exact arithmetic", fault),
    )
    if all(claims):
        return (*claims, _injectivity_claim(f), involution_claim(f))
    return (
        *claims,
        *(Claim(n, None, "not reached", None, False) for n in ("injective", "involution")),
    )


def homomorphism_fault(given: GeneratorImages[Target]) -> str | None:
    """The first of the claims that `verify_images` requires to fail, without trying the others."""
    f = given.with_each_value(without_floats)
    return _product_fault(f) or (None if f(f.algebra.one) == f.one else _UNIT_FAULT)


def _describe(residue: Element | MatrixTuple) -> str:
    if isinstance(residue, Element):
        return f"left minus right is {shortened(repr(residue), 80)}"
    return f"left minus right is {residue.first_nonzero()}"


def _product_fault(f: GeneratorImages[Target]) -> str | None:
    relations = definition_of(f.algebra).relations
    residues = [(r.text, f.of_polynomial(r.polynomial)) for r in relations or ()]
    if broken := [(text, residue) for text, residue in residues if residue]:
        text, residue = broken[0]
        others = "; ".join(text for text, _ in broken[1:_SHOWN])
        return f"the relation {text} is broken: {_describe(residue)}" + (
            others and f". Also broken: {others}"
        )
    if relations is None and (fault := _table_fault(f)):
        return fault
    for name, image in f.extra.items():
        if residue := f(-f.algebra(name)) + image:
            return f"the image of {name} disagrees with the generators: {_describe(residue)}"
    return None


def _table_fault(f: GeneratorImages[Target]) -> str | None:
    algebra, table = f.algebra, table_of(f.algebra)
    for g, (name, generator) in enumerate(
        zip(definition_of(algebra).generator_names, all_generators(algebra))
    ):
        if residue := f.images[g] + f(-generator):
            return f"the relation {name} = {generator} is broken: {_describe(residue)}"
        for k, image in enumerate(f.of_basis if g in table.essential_generators else ()):
            product = from_vector(algebra, table.act(g, k))
            if residue := f.images[g] * image + f(-product):
                left = f"{name}*{monomial_text(definition_of(algebra).basis_name(k))}"
                return f"the relation {left} = {product} is broken: {_describe(residue)}"
    return None


def _injectivity_claim(f: GeneratorImages[Target]) -> Claim:
    try:
        witness = kernel_vector(f)
    except UndecidedError as error:
        return Claim("injective", None, str(error), None, False)
    return claim("injective", "the images of the basis are independent over ℝ", witness, False)


def involution_claim(f: GeneratorImages[Target]) -> Claim:
    if not stand_for_reals(f.values()):
        return Claim("involution", None, COMPLEX_SYMBOLS, None, False)
    try:
        for name, x, image in zip(
            definition_of(f.algebra).generator_names, all_generators(f.algebra), f.images
        ):
            if f(x.star()) != image.star():
                fault = f"the star of {name} does not go to the star of its image"
                return claim("involution", "", fault, False)
    except (InvolutionError, UndecidedError) as error:
        return Claim("involution", None, str(error), None, False)
    return claim("involution", "each generator's star goes to the star of its image", None, False)
