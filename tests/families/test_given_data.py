"""Algebras are made from inverses, metrics and matrix groups, and their elements from rows."""

import pytest
import sympy as sp
from helpers import H, blocks_of
from sympy.combinatorics import Permutation

import symalg as sa

t = sp.Symbol("t")
X, Y, Z = sp.Matrix([[0, 1], [1, 0]]), sp.Matrix([[0, -sp.I], [sp.I, 0]]), sp.diag(1, -1)


@pytest.mark.parametrize(
    ("relations", "dim"),
    [
        ("a^7 = b^3 = 1, b a b^-1 = a^2", 21),
        ("a^4 = 1, b^2 = a^2, b^-1 a b = a^-1", 8),
        ("a^2 = b^3 = 1, (a b)^-2 = 1", 6),
        ("a^2 = 0, b^2 = 2 + b, b a b^{-1} = a", 4),
    ],
)
def test_inverses_in_relations(relations, dim):
    assert sa.from_relations("a b", relations).dim == dim


def test_an_inverse_must_follow_from_the_other_relations():
    with pytest.raises(sa.ParseError, match="give b an inverse"):
        sa.from_relations("a b", "a^2 = 1, b^2 = b, b a b^-1 = a")


def test_a_metric():
    A = sa.clifford(metric=[[1, t], [t, -2]])
    a, b = A.generators
    assert a * b + b * a == 2 * t and b * b == -2 and (a ^ b) == a * b - t == A.basis[3]
    with pytest.raises(sa.InputError, match="symmetric"):
        sa.clifford(metric=[[1, 1], [0, 1]])


def test_groups_from_matrices_permutations_and_names():
    Q8 = sa.group_algebra([sp.I * X, sp.I * Y])
    assert blocks_of(Q8) == blocks_of(sa.group_algebra("Q8")) == [["H", 1]] + [["R", 1]] * 4
    assert Q8(sp.I * X) * Q8(sp.I * Y) == Q8(-sp.I * Z) != -Q8(sp.I * Z)
    assert sa.group_algebra([Permutation(0, 1), Permutation(0, 1, 2, 3)]).dim == 24
    assert sa.group_algebra([[1, 0, 2], [1, 2, 0]]).dim == 6
    for matrices, words in [
        ([sp.diag(2, 1)], "infinite"),
        ([(3 * sp.eye(2) + 4 * X * Z) / 5], "infinite"),
        ([sp.diag(1, 0)], "not invertible"),
    ]:
        with pytest.raises(sa.InputError, match=words):
            sa.group_algebra(matrices)


def test_an_involution_implies_the_way_back():
    A = sa.from_relations("a ad", "a^2 = ad^2 = 0, {a, ad} = 1", involution={"a": "ad"})
    assert A("ad").star() == A("a") and sa.wedderburn(A).preserves_involution


def test_dual_numbers_and_quaternions():
    (ε,) = sa.dual_numbers().generators
    assert (t + ε) ** 3 == t**3 + 3 * t**2 * ε and ε.star() == ε
    D = sa.dual_quaternions()
    assert D.basis == tuple(map(D, ["1", "i", "j", "k", "ε", "ε i", "ε j", "ε k"]))
    assert D("ε i + j").star() == D("-ε i - j")


def test_a_factorisation_is_checked_exactly():
    M2, (i, j) = sa.matrix_algebra(2, H), H.generators[:2]
    Q, R = M2([[1, i], [i, 1]]) / sp.sqrt(2), M2([[t, j], [0, "1 + i"]])
    assert Q.star() * Q == 1 and R * R.inverse() == 1
    assert sp.sqrt(2) * Q * R == M2([[t, j + i - 1], [t * i, i * j + 1 + i]]) != R * Q
    assert R[0, 1] == j and str(R).splitlines() == ["[[t,      j],", " [0,  1 + i]]"]
    assert "array" in R._repr_latex_()
    with pytest.raises(sa.InputError, match="2 rows of 2"):
        M2([[1, 2, 3], [4, 5, 6]])


def test_from_matrices_takes_its_own_matrices():
    A = sa.from_matrices({"x": X, "z": Z})
    assert A(t * X + Z * X) == t * A("x") + A("z x")
    with pytest.raises(sa.InputError, match="no real combination"):
        A(Y)


def test_equal_algebras_keep_their_own_matrices():
    for A in (sa.from_matrices([X, Z]), sa.from_matrices([Z, X])):
        assert sa.wedderburn(A).algebra(X) == A(X) == X
        assert sa.complexify(A)(Y + 2 * X) == sp.I * sa.complexify(A)(X * Z) + 2 * A(X)
    assert str(sa.complexify(sa.group_algebra([X * Z]))(-sp.eye(2))) == "g1^2"


def test_a_printed_matrix_reads_back():
    M2 = sa.matrix_algebra(2)
    x = M2([[1, 2], [3, sp.sqrt(2)]])
    assert M2(str(x)) == x == sp.Matrix([[1, 2], [3, sp.sqrt(2)]]) and x @ x == x * x
    assert M2("-[[1, 2], [3, 4]] [[0, 1], [1, 0]]/2 + 1") == M2([[0, -0.5], [-2, -0.5]])
    A = sa.from_matrices([X, Z])
    assert sa.complexify(A)("[[0, -i], [i, 0]]") == Y
    assert A([[0.1, 0.7], [0, 0.2]]) == sp.Matrix([[0.1, 0.7], [0, 0.2]])
    for attempt in (lambda: M2("2 [[1, 2], [3, E11]]"), lambda: x == Y):
        with pytest.raises(sa.InputError):
            attempt()
    assert M2("[[E12, E21], [E11, E12]]") == M2("2 E12")


@pytest.mark.parametrize(
    "generators",
    [
        [[[-1, 0], [0, 1]], [[-1, 1], [0, 1]]],
        [[[0, -1, 1, 0], [1, 0, 0, 1], [0, 0, 0, -1], [0, 0, 1, 0]]],
        [[["sqrt(2)/3", "-sqrt(7)/3"], ["sqrt(7)/3", "sqrt(2)/3"]]],
        [[["1 - sqrt(2)", -1], [1, 0]]],
    ],
)
def test_an_infinite_group_is_named_as_such(generators):
    with pytest.raises(sa.InputError, match="infinite group"):
        sa.group_algebra(generators)


def test_quaternions_of_other_libraries_are_elements():
    quaternion, H = pytest.importorskip("quaternion"), sa.quaternions()
    for q in (sp.Quaternion(1, 2, 3, 4), quaternion.quaternion(1, 2, 3, 4)):
        assert H(q) == H("1 + 2i + 3j + 4k") == sa.complexify(H)(q)
        with pytest.raises(sa.InputTypeError, match="needs the quaternions"):
            sa.clifford(2)(q)


def test_solving_with_one_element_of_a_matrix_algebra_names_the_cause():
    M = sa.matrix_algebra(2, sa.quaternions())([[1, "i"], ["j", 2]])
    with pytest.raises(sa.InputError, match=r"single entry.*symalg\.matrix"):
        sa.linalg.solve(M, [1, "k"])
