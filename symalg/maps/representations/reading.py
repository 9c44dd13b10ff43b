"""Reads a representation from a map, a permutation group or a list of matrices.

`read_generators` checks the input and gives SymPy entries. `in_one_field` then turns those of one
or two representations into numbers of a common field.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
import sympy as sp
from flint import fmpq_poly

from ...base.arguments import as_list
from ...base.errors import InputError, InputTypeError
from ...base.limits import check_limit
from ...base.messages import listing
from ...blocks.part_numbers import OwnNumbers, SympyCells
from ...blocks.representation import Representation
from ...core.algebra import Algebra
from ...core.definition import definition_of
from ...core.element import all_generators
from ...exact.atoms import atoms_of, is_algebraic
from ...exact.conjugates import real_and_imaginary
from ...exact.fields.construction import field_of
from ...exact.fields.interface import Field
from ...exact.fields.rationals import RATIONALS
from ...exact.matrices.over_fields import Cells
from ...exact.writing.text import brief
from ...families.generating_matrices import MatrixLike
from ...proof.image_claims import homomorphism_fault
from ...proof.matrix_relations import satisfies_relations
from ...scalars.floats import as_decimal, decimal_value
from ...scalars.reading import to_exact_real, to_exact_scalar
from ...scalars.rounded import exact_value_advice
from ...text.parser import parse_value
from ..homomorphism import Homomorphism, images_of
from ..isomorphism import Isomorphism

if TYPE_CHECKING:
    from sympy.combinatorics import Permutation, PermutationGroup

RepresentationLike: TypeAlias = (
    "Homomorphism | Isomorphism | PermutationGroup | Iterable[MatrixLike | Permutation]"
    " | Mapping[str, MatrixLike]"
)


class Generators(NamedTuple):
    """A representation as it was read, with SymPy entries, and the algebra if a map gave it."""

    names: list[str]
    size: int
    matrices: list[SympyCells]
    algebra: Algebra | None = None
    is_named: bool = False  # by the user, so that names rather than places pair generators


def given_entries(matrix: object, what: str) -> tuple[int, dict[tuple[int, int], object]]:
    """Return the size of a square matrix, and its entries as given, but for those plainly 0."""
    if isinstance(matrix, sp.MatrixExpr) and not isinstance(matrix, sp.MatrixBase):
        matrix = matrix.as_explicit()
    if hasattr(matrix, "toarray"):
        matrix = matrix.toarray()
    if isinstance(matrix, sp.MatrixBase):
        shape, entries = matrix.shape, matrix.todok()
    elif isinstance(matrix, np.ndarray) and matrix.ndim == 2 and matrix.dtype.kind in "biufc":
        array = np.asarray(matrix, int if matrix.dtype.kind == "b" else None)
        down, across = np.nonzero(array)
        positions = zip(down.tolist(), across.tolist())
        shape, entries = array.shape, dict(zip(positions, array[down, across]))
    else:
        rows = [as_list(row, f"A row of {what}") for row in as_list(matrix, what)]
        wrong_lengths = [len(row) for row in rows if len(row) != len(rows)]
        shape = len(rows), (wrong_lengths[0] if wrong_lengths else len(rows))
        entries = {
            (i, j): value
            for i, row in enumerate(rows)
            for j, value in enumerate(row)
            if not (value is sp.S.Zero or (isinstance(value, int | float) and not value))
        }
    if shape[0] != shape[1] or not shape[0]:
        raise InputError(f"{what} must be a square matrix with at least one row; got {shape}.")
    check_limit("max_matrix_size", shape[0], f"The size {shape[0]} of {what}")
    return shape[0], entries


def each_entry(
    entries: Mapping[tuple[int, int], object], read: Callable[[object], sp.Expr], what: str
) -> SympyCells:
    """Apply `read` to the entries and drop the zeros. An error names the entry that caused it."""
    read_once = lru_cache(maxsize=None, typed=True)(read)
    found = {}
    for position, value in entries.items():
        try:
            number = read_once(value) if value.__hash__ is not None else read(value)
        except InputError as error:
            raise type(error)(f"Entry {position} of {what}: {error}", **vars(error)) from None
        if number != 0:
            found[position] = number
    return found


def floats_in(value: object) -> list[float | np.floating | sp.Float]:
    """List the floats in a SymPy expression, or the parts of a real or complex float."""
    if isinstance(value, sp.Expr):
        return list(value.atoms(sp.Float))
    parts = [value.real, value.imag] if isinstance(value, complex | np.complexfloating) else [value]
    return [part for part in parts if isinstance(part, float | np.floating)]


def _exact_entry(value: object) -> sp.Expr:
    """Read an entry as an algebraic number, and refuse a float that looks rounded.

    That is stricter than elsewhere: with 0.87 for √3/2, matrices generate a far larger algebra.
    """
    for number in floats_in(value):
        exact = decimal_value(number)
        is_short = 10 % exact.q == 0 or 1024 % exact.q == 0  # one decimal or ten binary places
        if not is_short or abs(exact) > 2**53:
            raise InputError(
                f"{number!s} looks like a rounded number, and exact matrices are needed. Build "
                "them with SymPy's Rational, sqrt and cos. "
                + exact_value_advice(as_decimal(number))
            )
    exact = to_exact_scalar(parse_value(value, {}) if isinstance(value, str) else value)
    for atom in atoms_of(exact):
        if not is_algebraic(atom):
            raise InputError(
                f"{brief(atom)} is not recognised as an algebraic number. Use rationals, "
                "roots and cosines of fractions of π; substitute values for symbols, which only "
                "the H in reduce(H) may hold."
            )
    return exact


def _from_matrices(names: list[str], matrices: Sequence[object], labels: list[str]) -> Generators:
    """Read square matrices of one size. Errors call them by their `labels`."""
    read = [given_entries(matrix, what) for matrix, what in zip(matrices, labels)]
    size = read[0][0]
    for what, (other, _) in zip(labels, read):
        if other != size:
            raise InputError(
                f"The matrices must have one size, but {labels[0]} is {size} x {size} and {what} "
                f"is {other} x {other}. Give one matrix per generator, all on the same space."
            )
    exact = [each_entry(entries, _exact_entry, what) for (_, entries), what in zip(read, labels)]
    return Generators(names, size, exact)


def _from_permutations(permutations: Sequence[Permutation]) -> Generators:
    size = max(1, *(g.size for g in permutations))
    check_limit("max_matrix_size", size, f"The degree {size} of the permutations")
    images = [[*g.array_form, *range(g.size, size)] for g in permutations]
    matrices = [dict.fromkeys(enumerate(map(int, image)), sp.S.One) for image in images]
    return Generators([f"g{n + 1}" for n in range(len(images))], size, matrices)


def _require_homomorphism(f: Homomorphism, read: Generators) -> None:
    """Raise unless the map keeps the relations. The quick check without SymPy comes first."""
    definition = definition_of(f.algebra)
    if not (definition.parameters or images_of(f).extra):
        (given,) = in_one_field(read, over=definition.field)
        if satisfies_relations(definition, given, OwnNumbers(given).number_field):
            return
    if fault := homomorphism_fault(images_of(f)):
        raise InputError(
            f"The map is no homomorphism: {fault}. Correct it, or pass the list of its images."
        )


def _from_map(f: Homomorphism | Isomorphism) -> Generators:
    """Read the images of a map's generators. If the algebra has none, its 1 stands in."""
    algebra = f.algebra
    names = list(definition_of(algebra).generator_names)
    if isinstance(f, Isomorphism):
        elements = all_generators(algebra) if names else [algebra.one]
        images = [f(x) for x in elements]
    elif f.codomain is not None:
        raise InputTypeError(
            f"This homomorphism goes into {f.codomain}, and matrices are needed. Pass the list "
            "[sp.diag(*iso(y)) for y in f.images.values()], with iso = wedderburn(f.codomain)."
        )
    else:
        tuples = images_of(f).images if names else [images_of(f).one]
        images = [x.matrices for x in tuples]
    if not names:
        names = ["1"]
    joined = [parts[0] if len(parts) == 1 else sp.diag(*parts) for parts in images]
    read = _from_matrices(names, joined, [f"the image of {name}" for name in names])
    if not isinstance(f, Isomorphism):
        _require_homomorphism(f, read)
    return read._replace(algebra=algebra, is_named=True)


def read_generators(rep: RepresentationLike, what: str = "rep") -> Generators:
    """Read a representation in any form that `decompose` takes. Errors call it `what`."""
    if isinstance(rep, Homomorphism | Isomorphism):
        return _from_map(rep)
    if hasattr(rep, "generators") and hasattr(rep, "degree"):
        return _from_permutations(rep.generators)
    is_one_matrix = getattr(rep, "is_Matrix", False) or getattr(rep, "ndim", 0) == 2
    if is_one_matrix or not isinstance(rep, Iterable) or isinstance(rep, str):
        hint = " Put a single matrix in a list." if is_one_matrix else ""
        raise InputTypeError(
            f"{what} must be a homomorphism into matrices, a list of square matrices or a SymPy "
            f"permutation group, not {type(rep).__name__}.{hint}"
        )
    items = list(rep.values()) if isinstance(rep, Mapping) else list(rep)
    if not items:
        raise InputError(f"{what} holds no matrix. For the trivial action, give the identity.")
    if all(hasattr(item, "array_form") for item in items):
        read = _from_permutations(items)
    else:
        keys = list(rep) if isinstance(rep, Mapping) else range(len(items))
        names = [f"m{n + 1}" for n in range(len(items))]
        read = _from_matrices(names, items, [f"{what}[{key!r}]" for key in keys])
    if isinstance(rep, Mapping):
        return read._replace(names=list(map(str, rep)), is_named=True)
    return read


def in_one_field(*given: Generators, over: Field = RATIONALS) -> list[Representation]:
    """Put all the entries' real and imaginary parts into one field, which extends `over`."""
    values = {value for each in given for matrix in each.matrices for value in matrix.values()}
    parts = {value: [to_exact_real(part) for part in real_and_imaginary(value)] for value in values}
    field = field_of((part for pair in parts.values() for part in pair), over)

    @cache
    def polynomial(value: sp.Expr, part: int) -> fmpq_poly:
        return field.to_polynomial(field.from_sympy(parts[value][part]))

    def cells(matrix: SympyCells, part: int) -> Cells:
        numbers = ((position, polynomial(value, part)) for position, value in matrix.items())
        return {position: number for position, number in numbers if number}

    found = []
    for each in given:
        real = [cells(matrix, 0) for matrix in each.matrices]
        imaginary = [cells(matrix, 1) for matrix in each.matrices]
        found.append(Representation(each.names, each.size, field, real, imaginary))
    return found


def paired(first: Generators, second: Generators) -> tuple[Generators, Generators]:
    """Return both representations with corresponding generators in the same positions."""
    if first.algebra and second.algebra and first.algebra != second.algebra:
        raise InputError(
            f"These are representations of different algebras, {first.algebra} and "
            f"{second.algebra}. To pair the generators in order, pass the lists of their images."
        )
    first, second = _without_plain_i(first, second), _without_plain_i(second, first)
    if len(first.names) != len(second.names):
        raise InputError(
            f"rep1 has {len(first.names)} generators and rep2 has {len(second.names)}. Give the "
            "images of the same generators. SymPy's groups drop repeated ones; lists keep them."
        )
    if not second.is_named:
        return first, second
    if not first.is_named:
        return first._replace(names=second.names), second
    by_name = dict(zip(second.names, second.matrices))
    if all(name in by_name for name in first.names):
        return first, second._replace(matrices=[by_name[name] for name in first.names])
    raise InputError(
        f"rep1 has the generators {listing(first.names)} and rep2 has {listing(second.names)}. "
        "Use the same names, or lists in the same order."
    )


def _without_plain_i(given: Generators, other: Generators) -> Generators:
    """Drop the i of complex scalars if it goes to I, and the other side is a list without it."""
    if given.algebra is None or other.algebra is not None:
        return given
    has_extra_i = (
        definition_of(given.algebra).is_complex and len(given.names) == len(other.names) + 1
    )
    if has_extra_i and given.matrices[-1] == {(k, k): sp.I for k in range(given.size)}:
        return given._replace(names=given.names[:-1], matrices=given.matrices[:-1])
    return given
