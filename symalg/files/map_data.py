"""Isomorphisms and homomorphisms as JSON data. docs/files.md describes the format."""

from __future__ import annotations

import re
from collections.abc import Sequence

from flint import acb, arb, fmpq_poly

from ..base.limits import check_limit
from ..blocks.component import Component, Site, build_component
from ..core.definition import definition_of, table_of
from ..core.element import Element, terms_of
from ..exact.fields.embedding import places
from ..exact.fields.interface import Field
from ..exact.polynomials import compose, is_irreducible
from ..exact.precision import working_precision
from ..maps.homomorphism import Homomorphism, Matrices, homomorphism, images_of
from ..maps.isomorphism import Isomorphism, block_map_of
from ..proof.matrix_tuples import MatrixTuple
from .algebra_data import read_algebra, read_matrix, write_algebra, write_matrix
from .expression_data import Json, read_expression, read_index, read_rational, write_expression


def write_polynomial(value: fmpq_poly) -> list[str]:
    return [str(c) for c in value.coeffs()]


def read_polynomial(data: Json) -> fmpq_poly:
    return fmpq_poly([read_rational(c) for c in data])


def _write_component(component: Component, field: Field) -> Json:
    # The algebra's own numbers are saved one by one: the primitive element is SymPy's choice.
    numbers = (field.to_polynomial(field.from_sympy(atom)) for atom in field.atoms)
    return {
        "images": [
            [
                [*position, write_polynomial(value)]
                for position, value in sorted(component.entries(image).items())
            ]
            for image in component.images
        ],
        "modulus": write_polynomial(component.modulus),
        "squares": [write_polynomial(value) for value in component.squares],
        "weights": [write_polynomial(value) for value in component.weights],
        "conjugate": None if component.conjugate is None else write_polynomial(component.conjugate),
        "numbers": [
            write_polynomial(compose(p, component.ground, component.modulus)) for p in numbers
        ],
    }


def _read_component(data: Json, weights: Sequence[int], generators: int, dim: int) -> Component:
    modulus, size = read_polynomial(data["modulus"]), len(data["weights"])
    check_limit("max_search_dim", modulus.degree(), "The degree of a saved field")
    if modulus.degree() < 1 or modulus.leading_coefficient() != 1 or not is_irreducible(modulus):
        raise ValueError("a modulus is not monic and irreducible")
    if (
        not 0 < size**2 <= dim
        or len(data["squares"]) not in (0, 2)
        or len(data["images"]) != generators
    ):
        raise ValueError("the sizes of a component do not fit the algebra")

    def number(coefficients: Json) -> fmpq_poly:
        return read_polynomial(coefficients) % modulus

    units = 4 if data["squares"] else 1
    images = [
        {
            (read_index(r, size), read_index(c, size), read_index(u, units)): number(value)
            for r, c, u, value in image
        }
        for image in data["images"]
    ]
    return build_component(
        images,
        size=size,
        modulus=modulus,
        squares=tuple(map(number, data["squares"])),
        weights=tuple(map(number, data["weights"])),
        conjugate=None if data["conjugate"] is None else number(data["conjugate"]),
        ground=sum(
            (number(p) * w for p, w in zip(data["numbers"], weights, strict=True)), fmpq_poly()
        ),
    )


def write_root(ball: acb) -> list[str]:
    digits = max(20, min(ball.rel_accuracy_bits(), ball.bits()) // 3)
    return [part.mid().str(digits, radius=False) for part in (ball.real, ball.imag)]


def read_root(modulus: fmpq_poly, parts: list[str]) -> int:
    """The nearest root. A position is saved rather than an index, whose meaning is Arb's choice."""
    if not all(re.fullmatch(r"-?[0-9]+\.?[0-9]*(e[-+]?[0-9]{1,6})?", part) for part in parts):
        raise ValueError("a root is not written as two decimals")
    with working_precision(64 + 4 * max(map(len, parts))):
        position = acb(arb(parts[0]), arb(parts[1]))
        return min(places(modulus), key=lambda place: abs(place.ball.mid() - position).mid()).index


def write_isomorphism(iso: Isomorphism) -> Json:
    numbers = {component: n for n, component in enumerate(block_map_of(iso).exact.evaluators)}
    return {
        "components": [
            _write_component(component, table_of(iso.algebra).field) for component in numbers
        ],
        "blocks": [
            {"component": numbers[site.component], "root": write_root(site.place.ball)}
            for site in block_map_of(iso).sites
        ],
        "algebra": write_algebra(iso.algebra),
    } | ({"simplified": True} if block_map_of(iso).exact.is_simplified else {})


def read_isomorphism(data: Json) -> Isomorphism:
    algebra = read_algebra(data["algebra"])
    table = table_of(algebra)
    if algebra.parameters or not data["blocks"]:
        raise ValueError("an isomorphism needs blocks, and an algebra with no parameters")
    components = [
        _read_component(c, table.field.weights, table.generator_count, table.dim)
        for c in data["components"]
    ]
    chosen = [
        components[read_index(block["component"], len(components))] for block in data["blocks"]
    ]
    sites = [Site(c, read_root(c.modulus, b["root"])) for c, b in zip(chosen, data["blocks"])]
    if not isinstance(is_simplified := data.get("simplified", False), bool):
        raise ValueError('"simplified" is neither true nor false')
    if is_simplified and not all(map(_has_real_roots, sites)):
        raise ValueError("a weight or a square of a simplified block is not positive")
    return Isomorphism(algebra, sites, is_simplified=is_simplified)


def _has_real_roots(site: Site) -> bool:
    """Short forms are sought for the square roots of these numbers."""
    balls = map(site.place.enclose, site.component.weights + site.component.squares)
    return all(ball.real > 0 and ball.imag.contains(0) for ball in balls)


def write_homomorphism(given: Homomorphism) -> Json:
    def image(value: Element | MatrixTuple) -> Json:
        if isinstance(value, Element):
            return [[k, write_expression(c)] for k, c in sorted(terms_of(value).items())]
        matrices = list(map(write_matrix, value.matrices))
        return {"matrix": matrices[0]} if value.is_bare else {"matrices": matrices}

    named = dict(zip(definition_of(given.algebra).generator_names, images_of(given).images)) | dict(
        images_of(given).extra
    )
    return {
        "images": {name: image(value) for name, value in named.items()},
        "algebra": write_algebra(given.algebra),
        "codomain": given.codomain and write_algebra(given.codomain),
    }


def read_homomorphism(data: Json) -> Homomorphism:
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
