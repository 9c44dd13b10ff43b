"""Float maps from a user's own matrices, once they are proved to be a *-isomorphism."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from ..base.errors import InputError, InputTypeError, InvolutionError, UndecidedError
from ..blocks.block import Block, foreign_entry, real_parts
from ..core.algebra import Algebra
from ..proof.generator_images import GeneratorImages
from ..proof.matrix_tuples import MatrixTuple
from .float_maps import FloatMaps, LinearMaps, finite_complex
from .homomorphism import Homomorphism, images_of
from .isomorphism import Isomorphism, block_map_of


def maps_of(given: Homomorphism, algebra: Algebra) -> FloatMaps:
    """Return the float maps of an ``isomorphism=`` argument, which must be a *-isomorphism."""
    if not isinstance(given, Homomorphism) or given.codomain is not None:
        raise InputTypeError(
            "isomorphism= takes a result of wedderburn, or a homomorphism onto matrices."
        )
    if given.algebra != algebra:
        raise InputTypeError(
            f"The isomorphism is one of {given.algebra}, but the matrix is over {algebra}."
        )
    maps, preserves_involution = _verified_maps(given)
    if not preserves_involution:
        raise InvolutionError(
            "This isomorphism does not send star to the conjugate transpose, so the factors would "
            "not be unitary. Use unitary images, or leave isomorphism= out."
        )
    return maps


@lru_cache(maxsize=16)
def _verified_maps(given: Homomorphism) -> tuple[FloatMaps, bool]:
    """Return an isomorphism's float maps, and whether it preserves the involution."""
    report = given.verify()
    if report and None in (report.injective, report.preserves_involution):
        raise UndecidedError(f"The map is not proved to be a *-isomorphism.\n{report}")
    if not (report and report.injective):
        raise InputError(f"The map is no isomorphism, so it cannot be used.\n{report}")
    if isinstance(given, Isomorphism):
        maps = block_map_of(given).floats
    else:
        maps = _matrix_maps(images_of(given))
    return maps, report.preserves_involution is True


def _smallest_block(side: int, generators: Sequence[sp.MatrixBase]) -> Block:
    """Return the block of least dimension that holds these square matrices."""

    def are_over(field: str) -> bool:
        return all(foreign_entry(field, matrix) is None for matrix in generators)

    if are_over("R"):
        return Block("R", side)
    if side % 2 == 0 and are_over("H"):
        return Block("H", side // 2)
    return Block("C", side)


def _matrix_maps(given: GeneratorImages[MatrixTuple]) -> FloatMaps:
    """Round an injective map into matrices, and refuse it unless it is onto their blocks."""
    blocks, columns = [], []
    for number, identity in enumerate(given.one.matrices):
        generators = [image.matrices[number] for image in given.images]
        if any(matrix.free_symbols for matrix in generators):
            raise InputError("The images hold symbols. Substitute values to compute in floats.")
        block = _smallest_block(identity.rows, generators)
        blocks.append(block)
        cells = np.array([x.matrices[number].tolist() for x in given.of_basis], object)
        values = np.vectorize(finite_complex, [complex])(cells)
        columns.append(real_parts(block.field, values).reshape(len(values), -1))
    forward = np.hstack(columns)
    if forward.shape[0] != forward.shape[1]:
        raise InputError(
            f"The map is not onto its blocks {', '.join(map(str, blocks))}, which have dimension "
            f"{forward.shape[1]} against the algebra's {len(forward)}. Give one irreducible matrix "
            "per block: real, complex, or of quaternion cells [[a+bI, c+dI], [-c+dI, a-bI]]."
        )
    return LinearMaps(blocks, forward, np.linalg.inv(forward))
