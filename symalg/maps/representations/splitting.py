"""Joins search and proof, to find the verified parts of a representation or why it has none."""

from __future__ import annotations

from ...base.errors import NotSemisimpleError
from ...base.messages import shortened
from ...blocks.copies import Part
from ...blocks.part_numbers import OwnNumbers
from ...blocks.representation import Representation
from ...exact.matrices.elimination import echelon
from ...exact.matrices.over_fields import FieldMatrix
from ...exact.writing.text import brief
from ...proof.decomposition_claims import verify_parts
from ...search.representations.complements import NoComplement
from ...search.representations.parts import find_parts


def _no_complement(given: Representation, spanning: FieldMatrix) -> NotSemisimpleError:
    """Return the error that shows an invariant subspace with no invariant complement.

    The rows of `spanning` span it. A complex vector comes as its real, then its imaginary parts.
    """
    own, size = OwnNumbers(given), given.size
    rows = spanning.substituted(own.number_field.ground, own.number_field)
    if own.number_field.i is not None:
        rows = rows.columns(slice(size)) + rows.columns(slice(size, None)) * own.number_field.i
    basis = echelon(rows)[1].T
    witness = own.matrix(basis.cells(), size, basis.width)
    shown = [shortened(brief(tuple(witness.col(k))), 60) for k in range(min(3, basis.width))]
    if basis.width > 3:
        shown.append("…")
    return NotSemisimpleError(
        "The representation is not completely reducible, so it has no such decomposition: the "
        f"invariant subspace of dimension {basis.width} spanned by {', '.join(shown)} "
        "has no invariant complement. The columns of this error's `witness` span it. "
        "Decompose the actions on it and on the quotient apart.",
        witness=witness,
    )


def proved_parts(given: Representation) -> list[Part]:
    """Return parts that have passed the proof, or raise `NotSemisimpleError`."""

    def is_proved(parts: list[Part]) -> bool:
        return all(claim for claim in verify_parts(given, parts) if claim.required)

    try:
        return find_parts(given, is_proved)
    except NoComplement as found:
        raise _no_complement(given, found.spanning) from None
