import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from matrix_cases import (
    DIRAC,
    PAULI,
    UNITS,
    WEYL,
    conjugated,
    direct_sum,
    floats,
    permutation_matrix,
    rotation,
)
from sympy import I, sqrt
from sympy.combinatorics import SymmetricGroup

import symalg as sa

JORDAN = sp.Matrix([[0, 1], [0, 0]])
TRIANGLE = [permutation_matrix(g) for g in ([1, 2, 0], [1, 0, 2])]
UNITARY = [
    direct_sum(UNITS[1:3], UNITS[1:3]),
    direct_sum(TRIANGLE, TRIANGLE),
    [sp.diag(rotation(3), rotation(3), 1)],
    [permutation_matrix([1, 2, 3, 4, 0])],
    direct_sum(PAULI, PAULI, [-s for s in PAULI]),
    direct_sum(DIRAC[1:3], DIRAC[1:3]),
    [sp.diag(JORDAN, JORDAN, 1)],
]


def assert_intertwines(T, first, second, unitary):
    T = floats(T)
    assert all(np.allclose(T @ floats(a), floats(b) @ T) for a, b in zip(first, second))
    assert np.linalg.matrix_rank(T) == len(T)
    assert not unitary or np.abs(T.conj().T @ T - np.eye(len(T))).max() < 1e-13


def test_from_dirac_to_weyl():
    A = sa.clifford(1, 3)
    expected = sp.kronecker_product(sp.Matrix([[1, -1], [1, 1]]), sp.eye(2)) / sqrt(2)
    assert sa.intertwiner(DIRAC, WEYL) == expected
    assert sa.intertwiner(sa.homomorphism(A, DIRAC), sa.homomorphism(A, WEYL)) == expected
    by_name = dict(reversed(list(zip(A.generator_names, WEYL))))
    assert sa.intertwiner(sa.homomorphism(A, DIRAC), by_name) == expected
    B = sa.complexify(A)
    assert sa.intertwiner(sa.homomorphism(B, DIRAC), WEYL) == expected
    T = sa.intertwiner(sa.wedderburn(A), DIRAC)
    assert_intertwines(T, [sa.wedderburn(A)(x)[0] for x in A.generators], DIRAC, True)


def test_charge_conjugation():
    C = sa.intertwiner([-g.T for g in DIRAC], DIRAC)
    ratio = (C * (DIRAC[2] * DIRAC[0]).inv()).expand()
    assert ratio == ratio[0, 0] * sp.eye(4) and abs(ratio[0, 0]) == 1


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (PAULI, [-s for s in PAULI], r"traces of m\d\*m\d\*m\d are -?2\*I and -?2\*I"),
        (PAULI, direct_sum(PAULI, PAULI), "sizes are 2 and 4"),
        ([JORDAN], [sp.zeros(2)], "singular"),
        ([sp.diag(JORDAN, JORDAN)], [sp.diag(JORDAN, 0, 0)], "singular"),
        ([JORDAN, JORDAN], [JORDAN, 2 * JORDAN], "singular"),
        ([JORDAN, sp.diag(1, 0)], [JORDAN.T, sp.diag(1, 0)], "singular"),
        ([sp.diag(sqrt(2), 1)], [sp.diag(-sqrt(2), 1)], "traces of m1"),
    ],
)
def test_inequivalent_representations(first, second, words):
    with pytest.raises(sa.NotIsomorphicError, match=words):
        sa.intertwiner(first, second)


@given(st.sampled_from(UNITARY), st.randoms(), st.sampled_from([0, I]))
@settings(max_examples=8)
def test_a_hidden_unitary_is_matched_by_a_unitary(rep, rng, phase):
    size = sp.Matrix(rep[0]).rows
    v = sp.Matrix([1 + phase, *(rng.randint(-1, 2) for _ in range(size - 1))])
    other = conjugated(rep, (sp.eye(size) - 2 * v * v.H / sp.expand((v.H * v)[0])).expand())
    T = sa.intertwiner(rep, other)
    assert_intertwines(T, rep, other, unitary=True)
    assert any(sp.Matrix(m).has(I) for m in [*rep, *other]) or not T.has(I)


@given(st.sampled_from(UNITARY), st.randoms())
@settings(max_examples=12)
def test_a_hidden_skewed_basis_is_found(rep, rng):
    size = sp.Matrix(rep[0]).rows
    other = conjugated(
        rep, sp.Matrix(size, size, lambda i, j: (i == j) + bool(j > i) * rng.randint(0, 2))
    )
    assert_intertwines(sa.intertwiner(rep, other), rep, other, unitary=False)


def test_generators_that_cannot_be_paired():
    for first, second, words in (
        (PAULI, PAULI[:2], "3 generators and rep2 has 2"),
        (dict(zip("xy", PAULI)), dict(zip("xz", PAULI)), "same names"),
        (sa.wedderburn(sa.clifford(2)), sa.wedderburn(sa.quaternions()), "different algebras"),
    ):
        with pytest.raises(sa.InputError, match=words) as caught:
            sa.intertwiner(first, second)
        assert not isinstance(caught.value, sa.NotIsomorphicError)


@pytest.mark.parametrize(
    "rep",
    [
        *UNITARY,
        DIRAC,
        [sp.diag(1, -1, 1), permutation_matrix([1, 0, 2]) * 3],
        [sp.Matrix([[1, sqrt(2), 0], [0, 1, I], [0, 0, 1]])],
        [sp.zeros(2)],
    ],
)
def test_the_commutant_against_a_null_space(rep):
    basis, matrices = list(map(floats, sa.commutant(rep))), list(map(floats, rep))
    one = np.eye(len(matrices[0]))
    system = np.vstack([np.kron(m, one) - np.kron(one, m.T) for m in matrices])
    assert len(basis) == one.size - np.linalg.matrix_rank(system)
    assert np.linalg.matrix_rank([b.ravel() for b in basis]) == len(basis)
    assert all(np.allclose(b @ m, m @ b) for b in basis for m in matrices)


def test_the_commutant_of_permutations_is_their_orbits_on_pairs():
    assert sa.commutant(SymmetricGroup(4)) == (sp.eye(4), sp.ones(4) - sp.eye(4))


@pytest.mark.parametrize(
    "g", [permutation_matrix([*range(1, 20), 0]), [[1, 1, 0], [1, 0, 1], [0, 1, 3]]]
)
def test_a_rational_rotation_or_relabelling_is_found_without_eigenvalues(g):
    size = len(g)
    turn = sp.diag(sp.Matrix([[3, 4], [-4, 3]]) / 5, sp.eye(size - 2))
    for change in (turn, sp.Matrix(permutation_matrix([2, 1, 0, *range(3, size)]))):
        T = sa.intertwiner([g], other := conjugated([g], change))
        assert all(entry.is_Rational for entry in T)
        assert_intertwines(T, [g], other, unitary=True)


def test_the_fourier_matrix():
    phases = [sp.cos(2 * sp.pi * k / 7) + I * sp.sin(2 * sp.pi * k / 7) for k in range(7)]
    T = sa.intertwiner([permutation_matrix([*range(1, 7), 0])], [sp.diag(*phases)])
    assert {(entry * sqrt(7)).expand() for entry in T} == set(phases)
