"""Each constructor gives the basis and products that it promises, or says what is wrong."""

import copy
import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import H, blocks_of, constants, temperley_lieb
from sympy.combinatorics import DihedralGroup, PermutationGroup, SymmetricGroup
from sympy.combinatorics.fp_groups import FpGroup
from sympy.combinatorics.free_groups import free_group

import symalg as sa

KLEIN = [[i ^ j for j in range(4)] for i in range(4)]
HAMILTON_SIGNS = [[1, 1, 1, 1], [1, -1, 1, -1], [1, -1, -1, 1], [1, 1, -1, -1]]
MAKERS = [
    lambda: sa.clifford(2, 1, 1),
    lambda: sa.circulant(3, 2),
    lambda: sa.group_algebra(SymmetricGroup(3)),
    lambda: sa.tensor(H, sa.matrix_algebra(2)),
    lambda: sa.direct_sum(H, sa.clifford(1)),
    lambda: temperley_lieb("sqrt(2)"),
    lambda: sa.from_relations("x", ["x^2 = sqrt(2)*a/(a + 1)"], parameters="a"),
    lambda: sa.from_relations("x", ["x^2 = a"], parameters="a", involution={"x": "-x"}),
    lambda: sa.from_matrices([[[0, 1], [2, 0]], [[1, 0], [0, 0]]]),
]


@pytest.mark.parametrize("make", MAKERS)
def test_algebras_built_alike_are_equal_hashable_and_picklable(make):
    A, B = make(), pickle.loads(pickle.dumps(make()))
    assert A == B and hash(A) == hash(B) and A != H
    assert A.basis[-1] * B.basis[1] == copy.deepcopy(A.basis[-1] * A.basis[1])
    with pytest.raises(AttributeError):
        A.dim = 3


def test_basis_orders():
    assert repr(sa.clifford(3).basis) == "(1, e1, e2, e3, e1*e2, e1*e3, e2*e3, e1*e2*e3)"
    assert [e * e for e in sa.clifford(1, 1, 1).generators] == [1, -1, 0]
    assert H("i") * H("j") == H.basis[3]
    first, second = constants(H), constants(sa.clifford(1, 1))
    expected = np.einsum("ace,bdf->abcdef", first, second).reshape(16, 16, 16)
    assert np.array_equal(constants(sa.tensor(H, sa.clifford(1, 1))), expected)
    summed = np.zeros((8, 8, 8))
    summed[:4, :4, :4], summed[4:, 4:, 4:] = first, second
    assert np.array_equal(constants(sa.direct_sum(H, sa.clifford(1, 1))), summed)


def test_matrix_algebra_and_circulant_multiply_like_numpy():
    a, b = np.random.default_rng(0).integers(-5, 5, (2, 3, 3))
    M, C = sa.matrix_algebra(3), sa.circulant(3, 3)
    assert M(a.ravel()) * M(b.ravel()) == M((a @ b).ravel()) and M(a.ravel()).star() == M(
        a.T.ravel()
    )
    convolution = np.fft.ifft2(np.fft.fft2(a) * np.fft.fft2(b)).real.round()
    assert C(a.ravel()) * C(b.ravel()) == C(convolution.ravel())


@pytest.mark.parametrize(
    ("name", "blocks"),
    [
        ("biquaternions", [["C", 2]]),
        ("reduced quaternions", [["C", 1]] * 2),
        ("ℍ ⊗ ℍ", [["R", 4]]),
        ("HxC + r", [["C", 2], ["R", 1]]),
        ("M₂(ℍ)", [["H", 2]]),
        ("M1(R)", [["R", 1]]),
        ("(R + C) x H", [["C", 2], ["H", 1]]),
        ("R[Q8]", [["H", 1]] + [["R", 1]] * 4),
        ("R[D4]", [["R", 1]] * 4 + [["R", 2]]),
        ("R[C2 x S3]", [["R", 1]] * 4 + [["R", 2]] * 2),
        ("R[SL(2,3)]", [["C", 1], ["C", 2], ["H", 1], ["R", 1], ["R", 3]]),
        ("R[C1 x C4]", [["C", 1], ["R", 1], ["R", 1]]),
        ("complexes x complexes x complexes", [["C", 1]] * 4),
    ],
)
def test_names(name, blocks):
    A = sa.from_name(name)
    assert blocks_of(A) == blocks and sa.wedderburn(A).verify()


def test_permutation_products_follow_sympy():
    G = SymmetricGroup(4)
    A = sa.group_algebra(G)
    assert A.generators == tuple(map(A, G.generators))
    assert all(A(p) * A(q) == A(p * q) for p in G.elements for q in G.generators)


def test_presented_groups():
    F, a, b = free_group("a b")
    A = sa.group_algebra(FpGroup(F, [a**4, a**2 * b**-2, b * a * b**-1 * a]))
    assert A.generator_names == ("a", "b") and A("b a") == A("a^3 b")
    assert blocks_of(A) == [["H", 1]] + [["R", 1]] * 4
    with pytest.raises(sa.InfiniteDimensionalError):
        sa.group_algebra(FpGroup(F, [a**2, b**2]))


def test_twists():
    twisted = sa.group_algebra(KLEIN, HAMILTON_SIGNS)
    assert np.array_equal(constants(twisted), constants(H)) and blocks_of(twisted) == [["H", 1]]
    assert sa.group_algebra(KLEIN, lambda g, h: HAMILTON_SIGNS[g][h]) == twisted
    negated = sa.group_algebra(KLEIN, -np.array(HAMILTON_SIGNS))
    assert np.array_equal(constants(negated), -constants(H)) and sa.wedderburn(negated).verify()
    G = DihedralGroup(3)
    A = sa.group_algebra(G, lambda g, h: -1 if g.is_odd and h.is_odd else 1)
    assert all(
        A(g) * A(h) == A(g * h) * (-1 if g.is_odd and h.is_odd else 1)
        for g in G.elements
        for h in G.elements
    )


def test_a_twist_that_is_no_cocycle_has_a_witness():
    alpha = np.array(HAMILTON_SIGNS)
    alpha[1, 2] = -1
    with pytest.raises(sa.NotAssociativeError, match="cocycle") as caught:
        sa.group_algebra(KLEIN, alpha)
    f, g, h = caught.value.witness
    assert alpha[f, g] * alpha[f ^ g, h] != alpha[f, g ^ h] * alpha[g, h]


def test_bad_cayley_tables():
    loop = [[0, 1, 2, 3, 4], [1, 0, 3, 4, 2], [2, 4, 0, 1, 3], [3, 2, 4, 0, 1], [4, 3, 1, 2, 0]]
    with pytest.raises(sa.NotAssociativeError):
        sa.group_algebra(loop)
    with pytest.raises(sa.InputError, match="row 0"):
        sa.group_algebra([[1, 2], [2, 1]])


def test_table_keeps_its_basis_and_its_input():
    c = constants(sa.matrix_algebra(2))
    before = c.copy()
    A = sa.from_table(c, names="a b c d")
    assert A.generators == A.basis and A.one == A("a + d") and np.array_equal(c, before)


@pytest.mark.parametrize("cell", [(1, 2, 3), (3, 3, 0), (2, 1, 1)])
def test_a_table_that_is_not_associative_has_a_witness(cell):
    c = constants(H).copy()
    c[cell] += 1
    with pytest.raises(sa.NotAssociativeError) as caught:
        sa.from_table(c)
    i, j, k = caught.value.witness
    assert not np.array_equal(c[i, j] @ c[:, k], c[j, k] @ c[i])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ([[[0]]], "no identity"),
        ([[[1, 0], [0, 1]], [[0, 0], [0, 0]]], "no identity"),
        ([[[1, 0]], [[0, 1]]], "shape"),
        ([[[1 / 3]]], "rounded"),
        ([[[float("nan")]]], "finite"),
        ([[[1j]]], "not real"),
        ([], "empty"),
    ],
)
def test_bad_tables(table, words):
    with pytest.raises(sa.InputError, match=words):
        sa.from_table(table)


def test_tables_and_matrices_with_algebraic_numbers():
    A = sa.from_table([[[1, 0], [0, 1]], [[0, 1], [1 - sp.GoldenRatio, 0]]])
    assert blocks_of(A) == [["C", 1]] and sa.wedderburn(A).verify()
    rotation = sp.Matrix([[1, -1], [1, 1]]) / sp.sqrt(2)
    assert sa.from_matrices([rotation])("m1^4") == -1
    assert blocks_of(sa.from_matrices([rotation, sp.diag(1, -1)])) == [["R", 2]]


def test_matrices_generate_a_real_algebra():
    pauli = {"x": [[0, 1], [1, 0]], "y": np.array([[0, -1j], [1j, 0]]), "z": sp.diag(1, -1)}
    A = sa.from_matrices(pauli)
    assert A.dim == 8 and sa.homomorphism(A, pauli).verify().preserves_involution
    with pytest.raises(sa.InputError, match="one size"):
        sa.from_matrices([sp.eye(2), sp.eye(3)])


def test_clashing_names_are_kept_apart():
    A = sa.tensor(sa.clifford(2), sa.clifford(1), H)
    assert len(set(A.generator_names)) == 5
    assert all(A(str(b)) == b for b in A.basis)
    B = sa.direct_sum(sa.direct_sum(H, H), sa.reals())
    assert all(B(str(b)) == b for b in B.basis)


def test_the_table_as_structure_constants():
    table = H.table()
    assert table[2][1][3] == table[2, 1, 3] == -1
    assert np.array_equal(np.array(table, float), constants(H))


def test_groups_with_one_table_keep_their_own_permutations():
    a, b = SymmetricGroup(3).generators
    for generator in (a, ~a):
        A = sa.group_algebra(PermutationGroup([generator, b]))
        assert sa.wedderburn(A)(generator) == sa.wedderburn(A)("g1")
