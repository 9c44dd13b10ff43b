"""Decompositions are written to and read from JSON data, as docs/files.md describes."""

from __future__ import annotations

from flint import fmpq_poly

from ..base.limits import check_limit
from ..blocks.copies import Copies, Part
from ..blocks.representation import Representation
from ..exact.fields.block_field import BlockField
from ..exact.fields.interface import Field
from ..exact.fields.number_field import NumberField
from ..exact.matrices.over_fields import Cells, FieldMatrix
from ..maps.representations.decomposition import Decomposition, adapted_basis_of
from .algebra_data import read_field
from .expression_data import Json, read_index, read_text, write_expression
from .map_data import read_number_field, read_polynomial, read_root, write_polynomial, write_root


def _write_cells(cells: Cells) -> Json:
    return [[*position, write_polynomial(value)] for position, value in sorted(cells.items())]


def _read_cells(data: Json, number_field: NumberField, height: int, width: int) -> Cells:
    """Read the non-zero entries of a matrix from a list of [row, column, value]."""
    cells = {
        (read_index(i, height), read_index(j, width)): number_field.reduce(read_polynomial(value))
        for i, j, value in data
    }
    if len(cells) < len(data):
        raise ValueError("a matrix holds one entry twice")
    return {position: value for position, value in cells.items() if value}


def _write_copies(copies: Copies) -> Json:
    """Write the copies of one irreducible representation, with the field of their vectors."""
    number_field = copies.number_field
    optional = {"conjugate": number_field.conjugate_theta, "i": number_field.i}
    lists = {
        "roots": number_field.roots,
        "copy weights": copies.copy_weights,
        "row weights": copies.row_weights,
        "squares": copies.squares,
    }
    return {
        "field": copies.field,
        "orthogonal": copies.is_orthogonal,
        "modulus": write_polynomial(number_field.modulus),
        "ground": write_polynomial(number_field.ground),
        **{key: None if p is None else write_polynomial(p) for key, p in optional.items()},
        **{key: list(map(write_polynomial, values)) for key, values in lists.items()},
        "vectors": _write_cells(copies.vectors.cells()),
    }


def _read_copies(data: Json, size: int) -> Copies:
    """Read what `_write_copies` wrote, for matrices of this size."""
    plain = read_number_field(data["modulus"], "max_field_degree")

    def number(coefficients: Json) -> fmpq_poly:
        return plain.reduce(read_polynomial(coefficients))

    conjugate, i = (None if data[key] is None else number(data[key]) for key in ("conjugate", "i"))
    roots, copy_weights, row_weights, squares = (
        tuple(map(number, data[key])) for key in ("roots", "copy weights", "row weights", "squares")
    )
    # Each square doubles the width. The exponent is capped, as a damaged file may list any number.
    width = len(copy_weights) * len(row_weights) * 2 ** min(len(squares), size)
    if not 0 < width <= size or data["field"] not in ("R", "C", "H"):
        raise ValueError("a block does not fit the matrices")
    if not all([*copy_weights, *row_weights, *squares]) or type(data["orthogonal"]) is not bool:
        raise ValueError("a block's weights are not valid")
    number_field = BlockField(plain.modulus, number(data["ground"]), conjugate, i, roots)
    cells = _read_cells(data["vectors"], number_field, size, width)
    return Copies(
        data["field"],
        number_field,
        FieldMatrix.from_cells(number_field, cells, size, width),
        copy_weights,
        row_weights,
        squares,
        data["orthogonal"],
    )


def write_decomposition(d: Decomposition) -> Json:
    """Write the given matrices and their blocks. Conjugate blocks share their copies."""
    adapted = adapted_basis_of(d)
    given = adapted.given
    distinct = dict.fromkeys(part.copies for part in adapted.parts)
    positions = {copies: n for n, copies in enumerate(distinct)}
    return {
        "size": given.size,
        "numbers": [write_expression(atom) for atom in given.field.atoms],
        "weights": list(given.field.numbers.weights),
        "generators": [
            {"name": name, "real": _write_cells(real), "imaginary": _write_cells(imaginary)}
            for name, real, imaginary in zip(given.names, given.real, given.imaginary)
        ],
        "blocks": [
            {"copies": positions[part.copies], "root": write_root(part.embedding.ball)}
            for part in adapted.parts
        ],
        "copies": list(map(_write_copies, distinct)),
    }


def _read_representation(data: Json, field: Field) -> Representation:
    size, generators = data["size"], data["generators"]
    if type(size) is not int or size < 1 or not generators:
        raise ValueError("a decomposition needs a size and generators")
    check_limit("max_matrix_size", size, f"The size {size} of the saved matrices")
    real, imaginary = (
        [_read_cells(g[part], field.numbers, size, size) for g in generators]
        for part in ("real", "imaginary")
    )
    return Representation([read_text(g["name"]) for g in generators], size, field, real, imaginary)


def read_decomposition(data: Json) -> Decomposition:
    """Rebuild a decomposition, checking only that its sizes and fields fit together."""
    field = read_field({"numbers": data["numbers"], "parameters": []})
    if list(field.numbers.weights) != data["weights"]:
        raise ValueError("the weights do not fit the numbers")
    given = _read_representation(data, field)
    stored = [_read_copies(copies, given.size) for copies in data["copies"]]
    chosen = [stored[read_index(block["copies"], len(stored))] for block in data["blocks"]]
    parts = [Part(c, read_root(c.number_field, b["root"])) for c, b in zip(chosen, data["blocks"])]
    if sum(part.rows * part.multiplicity for part in parts) != given.size:
        raise ValueError("the blocks do not fill the matrices")
    for copies in chosen:
        holds_numbers = not copies.number_field.from_ground(field.numbers.modulus)
        has_i = copies.number_field.i is not None
        if not holds_numbers or has_i != given.is_complex:
            raise ValueError("a block's field does not hold the matrices' numbers")
    return Decomposition(given, parts)
