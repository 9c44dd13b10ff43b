"""Each claim about a decomposition, broken on its own."""

import copy
from dataclasses import replace

import pytest
import sympy as sp
from flint import fmpq_poly
from matrix_cases import DIRAC, PAULI, UNITS, conjugated, direct_sum, permutation_matrix, rotation
from sympy import I, sqrt

import symalg as sa
from symalg.blocks.copies import Part
from symalg.exact.matrices.over_fields import FieldMatrix
from symalg.maps.representations.decomposition import adapted_basis_of
from symalg.maps.representations.reading import in_one_field, read_generators

ONE = fmpq_poly([1])
TRIANGLE = [permutation_matrix(g) for g in ([1, 2, 0], [1, 0, 2])]
TWICE = direct_sum(TRIANGLE, TRIANGLE)
SKEWED = conjugated(TWICE, sp.eye(6) + sp.Matrix(6, 6, lambda i, j: int(bool(j > i))))


def parts(rep):
    return list(adapted_basis_of(sa.decompose(rep)).parts)


def changed(part, **changes):
    return Part(replace(part.copies, **changes), part.root)


def failure(rep, claimed):
    report = sa.Decomposition(*in_one_field(read_generators(rep)), claimed).verify()
    assert not report and "NOT verified" in repr(report)
    return f"{report.failures[0].name}: {report.failures[0].witness}"


def test_missing_and_repeated_blocks():
    rep = [sp.diag(1, -1)]
    first, _ = parts(rep)
    assert failure(rep, [first]) == "basis: there are 1 vectors, not 2"
    assert failure(rep, [first, first]) == "distinct: the character of block 0 is that of block 1"


@pytest.mark.parametrize("rep", [TWICE, SKEWED])
def test_copies_that_differ_or_repeat(rep):
    trivial, plane = parts(rep)
    vectors = plane.copies.vectors
    flipped = FieldMatrix(vectors.field, vectors.planes * [1, 1, 1, -1])
    assert "copies: m1 does not act alike" in failure(
        rep, [trivial, changed(plane, vectors=flipped)]
    )
    repeated = changed(plane, vectors=vectors.columns([0, 1, 0, 1]))
    assert failure(rep, [trivial, repeated]).startswith("basis: the vectors are")


@pytest.mark.parametrize("rep", [TWICE, SKEWED])
def test_the_parts_of_other_matrices(rep):
    nudged = [rep[0], rep[1] + sp.diag(0, 0, 0, 0, 0, sp.Rational(1, 10**50))]
    assert "copies: m2" in failure(nudged, parts(rep))


def test_a_reducible_block():
    (whole,) = parts(PAULI[::2])
    for rep in ([PAULI[2], sp.eye(2)], [PAULI[2], sp.Matrix([[0, 1], [0, 0]])], [rotation(4)] * 2):
        assert failure(rep, [whole]).startswith("irreducible")
    (quaternions,) = parts(UNITS[1:3])
    assert failure([UNITS[1]] * 2, [quaternions]).startswith("irreducible")


def test_copies_that_are_called_distinct():
    (both,) = parts([sp.eye(2)])
    halves = [
        changed(both, vectors=both.copies.vectors.columns([k]), copy_weights=(ONE,)) for k in (0, 1)
    ]
    assert failure([sp.eye(2)], halves).startswith("distinct")


def test_blocks_that_differ_in_the_sixtieth_digit_are_told_apart():
    assert sa.decompose([sp.diag(sqrt(2), sqrt(2) + sp.Rational(1, 10**60))]).verify()


def test_the_wrong_field():
    (complex_block,), (real,), (dirac,) = parts(PAULI), parts(PAULI[:2]), parts(DIRAC)
    assert "not real" in failure(PAULI, [changed(complex_block, field="R")])
    assert "character of block 0 is real" in failure(PAULI[:2], [changed(real, field="C")])
    assert "quaternions" in failure([I * DIRAC[0], *DIRAC[1:]], [dirac])
    (quaternions,) = parts(UNITS[1:3])
    assert "quaternions" in failure([UNITS[1], sp.diag(1, 1, 1, -1)], [quaternions])
    (plane,) = parts([rotation(4)])
    assert "is real" in failure([sp.eye(2)], [plane])


def test_a_complex_block_beside_its_conjugate_in_real_matrices():
    rep = [sp.diag(rotation(4), rotation(4))]
    (both,) = parts(rep)
    one = changed(
        both, vectors=both.copies.vectors.columns([0]), copy_weights=both.copies.copy_weights[:1]
    )
    assert failure(rep, [one, Part(one.copies, one.embedding.conjugate().index)]).startswith(
        "distinct"
    )


def test_changed_numbers():
    rep = [sp.Matrix([[sqrt(2)]])]
    (part,) = parts(rep)
    assert "irrational numbers" in failure(rep, [Part(part.copies, 1 - part.root)])
    (part,) = parts(PAULI)
    assert "i is changed" in failure(PAULI, [Part(part.copies, part.embedding.conjugate().index)])
    field = copy.copy(part.copies.number_field)
    field.conjugate_theta = fmpq_poly([0, 1])
    assert "conjugation" in failure(PAULI, [changed(part, number_field=field)])
    assert "not positive" in failure(PAULI, [changed(part, copy_weights=(-ONE,))])
    assert "orthonormal" in failure(PAULI, [changed(part, copy_weights=(5 * ONE,))])


def test_blocks_that_are_not_orthogonal_are_not_unitary():
    rep = [sp.Matrix([[1, 1], [0, 2]])]
    claimed = [
        changed(
            p, is_orthogonal=True, copy_weights=(ONE * int((p.copies.vectors.planes**2).sum()),)
        )
        for p in parts(rep)
    ]
    assert failure(rep, claimed).startswith("unitary")
