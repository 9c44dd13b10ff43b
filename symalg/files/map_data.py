"""Maps are written to and read from JSON data, in the format that docs/files.md describes."""

from __future__ import annotations

import re
from collections.abc import Sequence

from flint import acb, arb, fmpq_poly

from ..base.limits import check_limit
from ..blocks.component import Component, Site, build_component
from ..core.definition import definition_of, table_of
from ..core.element import Element, terms_of
from ..exact.fields.block_field import BlockField
from ..exact.fields.embedding import embeddings
from ..exact.fields.interface import Field
from ..exact.fields.number_field import NumberField
from ..exact.precision import working_precision
from ..exact.writing.styles import atoms_in
from ..maps.homomorphism import Homomorphism, Matrices, homomorphism, images_of
from ..maps.isomorphism import Isomorphism, block_map_of
from ..proof.matrix_tuples import MatrixTuple
from .algebra_data import read_algebra, read_matrix, write_algebra, write_matrix
from .expression_data import Json, read_expression, read_index, read_rational, write_expression


def write_polynomial(value: fmpq_poly) -> list[str]:
    """Write the coefficients of a rational polynomial, ascending."""
    return [str(c) for c in value.coeffs()]


def read_polynomial(data: Json) -> fmpq_poly:
    return fmpq_poly([read_rational(c) for c in data])


def read_number_field(data: Json, limit_name: str) -> NumberField:
    """Read a number field from its modulus, whose degree the named limit bounds."""
    modulus = read_polynomial(data)
    check_limit(limit_name, modulus.degree(), "The degree of a saved field")
    field = NumberField(modulus)
    if field.degree < 1 or modulus.leading_coefficient() != 1 or not field.is_field:
        raise ValueError("a modulus is not monic and irreducible")
    return field


def _write_component(component: Component, field: Field) -> Json:
    """Write a simple component of an algebra whose own numbers lie in `field`."""
    own, conjugate = component.number_field, component.number_field.conjugate_theta
    # The algebra's own numbers are saved one by one: the primitive element is SymPy's choice.
    numbers = atoms_in(own, field.numbers)
    return {
        "images": [
            [
                [*position, write_polynomial(value)]
                for position, value in sorted(component.entries(image).items())
            ]
            for image in component.images
        ],
        "modulus": write_polynomial(own.modulus),
        "squares": [write_polynomial(value) for value in component.squares],
        "weights": [write_polynomial(value) for value in component.weights],
        "conjugate": None if conjugate is None else write_polynomial(conjugate),
        "numbers": list(map(write_polynomial, numbers)),
    }


def _read_component(data: Json, weights: Sequence[int], generators: int, dim: int) -> Component:
    """Read a simple component of an algebra with this dimension and number of generators.

    `weights` are those of the algebra's numbers in its field's primitive element.
    """
    field, size = read_number_field(data["modulus"], "max_search_dim"), len(data["weights"])
    if (
        not 0 < size**2 <= dim
        or len(data["squares"]) not in (0, 2)
        or len(data["images"]) != generators
    ):
        raise ValueError("the sizes of a component do not fit the algebra")

    def number(coefficients: Json) -> fmpq_poly:
        return field.reduce(read_polynomial(coefficients))

    if not all(map(number, data["weights"])):
        raise ValueError("a weight is zero")
    units = 4 if data["squares"] else 1
    images = [
        {
            (read_index(r, size), read_index(c, size), read_index(u, units)): number(value)
            for r, c, u, value in image
        }
        for image in data["images"]
    ]
    conjugate = None if data["conjugate"] is None else number(data["conjugate"])
    terms = (number(p) * w for p, w in zip(data["numbers"], weights, strict=True))
    return build_component(
        images,
        size=size,
        number_field=BlockField(field.modulus, sum(terms, fmpq_poly()), conjugate),
        squares=tuple(map(number, data["squares"])),
        weights=tuple(map(number, data["weights"])),
    )


def write_root(ball: acb) -> list[str]:
    """Write the centre of a root's ball as two decimals, its real and imaginary parts."""
    digits = max(20, min(ball.rel_accuracy_bits(), ball.bits()) // 3)
    return [part.mid().str(digits, radius=False) for part in (ball.real, ball.imag)]


def read_root(field: NumberField, parts: list[str]) -> int:
    """Return the index of the field's embedding whose root is nearest to a saved position.

    A position is saved rather than an index, whose meaning is Arb's choice.
    """
    if not all(re.fullmatch(r"-?[0-9]+\.?[0-9]*(e[-+]?[0-9]{1,6})?", part) for part in parts):
        raise ValueError("a root is not written as two decimals")
    with working_precision(64 + 4 * max(map(len, parts))):
        position = acb(arb(parts[0]), arb(parts[1]))
        return min(embeddings(field), key=lambda each: abs(each.ball.mid() - position).mid()).index


def write_isomorphism(iso: Isomorphism) -> Json:
    """Write an isomorphism's components, and for each block its component and root."""
    block_map, field = block_map_of(iso), table_of(iso.algebra).field
    positions = {component: n for n, component in enumerate(block_map.exact.evaluators)}
    data: Json = {
        "components": [_write_component(component, field) for component in positions],
        "blocks": [
            {"component": positions[site.component], "root": write_root(site.embedding.ball)}
            for site in block_map.sites
        ],
        "algebra": write_algebra(iso.algebra),
    }
    if block_map.exact.is_simplified:
        data["simplified"] = True
    return data


def read_isomorphism(data: Json) -> Isomorphism:
    """Rebuild an isomorphism with no search. Its shape is checked, but not its products."""
    algebra = read_algebra(data["algebra"])
    table = table_of(algebra)
    if algebra.parameters or not data["blocks"]:
        raise ValueError("an isomorphism needs blocks, and an algebra with no parameters")
    components = [
        _read_component(c, table.field.numbers.weights, table.generator_count, table.dim)
        for c in data["components"]
    ]
    chosen = [
        components[read_index(block["component"], len(components))] for block in data["blocks"]
    ]
    sites = [Site(c, read_root(c.number_field, b["root"])) for c, b in zip(chosen, data["blocks"])]
    is_simplified = data.get("simplified", False)
    if not isinstance(is_simplified, bool):
        raise ValueError('"simplified" is neither true nor false')
    if is_simplified and not all(map(_has_real_roots, sites)):
        raise ValueError("a weight or a square of a simplified block is not positive")
    return Isomorphism(algebra, sites, is_simplified=is_simplified)


def _has_real_roots(site: Site) -> bool:
    """Return whether a block's weights and squares are positive.

    Short forms are sought for the square roots of these numbers.
    """
    balls = map(site.embedding.enclose, site.component.weights + site.component.squares)
    return all(ball.real > 0 and ball.imag.contains(0) for ball in balls)


def write_homomorphism(given: Homomorphism) -> Json:
    """Write a homomorphism by the images of its generators."""

    def image(value: Element | MatrixTuple) -> Json:
        if isinstance(value, Element):
            return [[k, write_expression(c)] for k, c in sorted(terms_of(value).items())]
        matrices = list(map(write_matrix, value.matrices))
        return {"matrix": matrices[0]} if value.is_bare else {"matrices": matrices}

    images = images_of(given)
    named = dict(zip(definition_of(given.algebra).generator_names, images.images))
    named.update(images.extra)
    return {
        "images": {name: image(value) for name, value in named.items()},
        "algebra": write_algebra(given.algebra),
        "codomain": None if given.codomain is None else write_algebra(given.codomain),
    }


def read_homomorphism(data: Json) -> Homomorphism:
    """Rebuild a homomorphism into an algebra or, if there is no codomain, into matrices."""
    codomain = None if data["codomain"] is None else read_algebra(data["codomain"])

    def image(value: Json) -> Element | Matrices:
        if codomain is not None:
            terms = {read_index(k, codomain.dim): read_expression(c) for k, c in value}
            if len(terms) < len(value):
                raise ValueError("an image holds one term twice")
            return codomain([terms.get(k, 0) for k in range(codomain.dim)])
        if "matrix" in value:
            return read_matrix(value["matrix"])
        return tuple(map(read_matrix, value["matrices"]))

    images = {name: image(value) for name, value in data["images"].items()}
    return homomorphism(read_algebra(data["algebra"]), images, codomain=codomain)
