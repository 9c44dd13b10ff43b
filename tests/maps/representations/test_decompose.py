import pickle
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy.sparse
import sympy as sp
from helpers import GROUPS, group_of
from hypothesis import given, settings
from hypothesis import strategies as st
from matrix_cases import (
    ACTIONS,
    DIRAC,
    PAULI,
    UNITS,
    assert_decomposes,
    buckyball,
    conjugated,
    direct_sum,
    displacements,
    floats,
    kron,
    parts_of,
    permutation_matrix,
    rotation,
)
from sympy import I, sqrt
from sympy.combinatorics import Permutation, SymmetricGroup

import symalg as sa

OMEGA = sp.exp(2 * sp.pi * I / 3)
QUATERNIONS = [I * PAULI[2], I * PAULI[1]]
DICYCLIC = [sp.diag(-OMEGA, -(OMEGA**2)), I * PAULI[1]]
MIRROR = sp.diag(1, -1)


def companion(*coefficients):
    return sp.Matrix.companion(sp.Poly(coefficients, sp.Symbol("x")))


def spins(count):
    """The total spin of several spins ½, times i."""
    return [
        sum(
            (kron(sp.eye(2**k), I * s, sp.eye(2 ** (count - k - 1))) for k in range(count)),
            sp.zeros(2**count),
        )
        for s in PAULI[:2]
    ]


KNOWN = {
    "identity": ([sp.eye(3)], [["R", 1, 3]]),
    "zero": ([sp.zeros(2)], [["R", 1, 2]]),
    "one number": ([[[1 + I]]], [["C", 1, 1]]),
    "Pauli": (PAULI, [["C", 2, 1]]),
    "Pauli and its negative": (
        direct_sum(PAULI, PAULI, [-s for s in PAULI]),
        [["C", 2, 1], ["C", 2, 2]],
    ),
    "Dirac": (DIRAC, [["H", 2, 1]]),
    "real type in complex entries": (PAULI[:2], [["R", 2, 1]]),
    "three quaternion planes": (direct_sum(*[QUATERNIONS] * 3), [["H", 1, 3]]),
    "real quaternions": (direct_sum(UNITS[1:3], UNITS[1:3]), [["H", 1, 2]]),
    "dicyclic": (direct_sum(DICYCLIC, DICYCLIC, QUATERNIONS), [["H", 1, 1], ["H", 1, 2]]),
    "long units": (
        [sp.Matrix(UNITS[1] + UNITS[2]), sp.Matrix(UNITS[1] - UNITS[2] + UNITS[3])],
        [["H", 1, 1]],
    ),
    "conjugate phases": (
        [sp.diag(OMEGA, OMEGA**2, OMEGA, 1)],
        [["C", 1, 1], ["C", 1, 2], ["R", 1, 1]],
    ),
    "heptagon": (
        direct_sum(*([rotation(7, k), MIRROR] for k in (1, 2, 1))),
        [["R", 2, 1], ["R", 2, 2]],
    ),
    "rotations": ([sp.diag(rotation(5), rotation(5, -1), rotation(8))], [["C", 1, 1], ["C", 1, 2]]),
    "a symmetric cubic": ([sp.Matrix([[1, 1, 0], [1, 0, 1], [0, 1, 2]])], [["R", 1, 1]] * 3),
    "irrational table": (
        [sp.diag(sqrt(2), -sqrt(2), sqrt(2), sqrt(3))],
        [["R", 1, 1], ["R", 1, 1], ["R", 1, 2]],
    ),
    "three spins": (spins(3), [["H", 1, 2], ["H", 2, 1]]),
    "four spins": (spins(4), [["R", 1, 2], ["R", 3, 3], ["R", 5, 1]]),
}


@pytest.mark.parametrize("case", ACTIONS, ids=lambda case: case["name"])
def test_actions_computed_with_gap(case):
    d = sa.decompose(group_of(case))
    assert parts_of(d) == sorted(case["parts"])
    matrices = list(map(permutation_matrix, case["generators"]))
    assert_decomposes(d, matrices, unitary=True, exact=len(matrices[0]) <= 24)


def test_the_displacements_of_c60():
    rep = displacements()
    d = sa.decompose(sa.homomorphism(sa.group_algebra(buckyball()[2]), rep))
    expected = [(2, 1), (1, 1), (4, 3), (4, 3), (5, 3), (5, 3), (6, 4), (6, 4), (8, 5), (7, 5)]
    assert parts_of(d) == sorted(["R", size, count] for count, size in expected)
    assert_decomposes(d, rep, unitary=True, exact=False)


@pytest.mark.parametrize("name", KNOWN)
def test_known_parts(name):
    rep, expected = KNOWN[name]
    d = sa.decompose(rep)
    assert parts_of(d) == sorted(expected)
    assert_decomposes(d, rep, unitary=True)


@pytest.mark.parametrize("name", list(KNOWN)[4:-1])
def test_the_same_parts_in_a_skewed_basis(name):
    rep, expected = KNOWN[name]
    size = sp.Matrix(rep[0]).rows
    skew = sp.Matrix(size, size, lambda i, j: (i == j) + bool(j > i) * ((i + 2 * j) % 3 - (j == 1)))
    rep = conjugated(rep, skew * skew.T)
    d = sa.decompose(rep)
    assert parts_of(d) == sorted(expected)
    assert_decomposes(d, rep, unitary=False)


def test_the_exact_basis_in_plain_sympy():
    rep = [sp.Matrix(permutation_matrix(g)) for g in ([1, 2, 3, 4, 0], [0, 4, 3, 2, 1])]
    d = sa.decompose(rep)
    P = d.basis
    assert (P.T * P).applyfunc(sp.simplify) == sp.eye(5)
    for k, m in enumerate(rep):
        blocks = sp.diag(*(images[k] for images in d.irreducibles))
        assert (m * P - P * blocks).applyfunc(sp.simplify).is_zero_matrix


def test_roots_that_are_real_and_complex():
    for rep in ([companion(1, 0, 0, -2)], [sp.diag(*[companion(1, 0, 0, -2)] * 2)]):
        d, count = sa.decompose(rep), rep[0].rows // 3
        assert parts_of(d) == [["C", 1, count], ["R", 1, count]]
        assert_decomposes(d, rep, unitary=False)


@given(st.sampled_from([case for case in GROUPS if 4 < case["order"] <= 24]), st.randoms())
@settings(max_examples=6)
def test_the_regular_representation_holds_each_block_as_often_as_its_size(case, rng):
    group = group_of(case)
    members = sorted(group.elements, key=lambda g: g.array_form)
    rng.shuffle(members)
    rep = [permutation_matrix([members.index(x * g) for x in members]) for g in group.generators]
    d = sa.decompose(rep)
    assert parts_of(d) == sorted([field, size, size] for field, size in case["blocks"])
    assert_decomposes(d, rep, unitary=True, exact=False)
    phases = [sp.diag(*(I ** rng.randrange(4) for _ in members[1:]), I)]
    rep = conjugated(rep, phases[0])
    assert_decomposes(sa.decompose(rep), rep, unitary=True, exact=False)


def test_every_way_to_give_a_representation():
    images = [[1, 2, 0], [1, 0, 2]]
    arrays = list(map(permutation_matrix, images))
    A = sa.from_relations("r s", "r^3 = s^2 = 1, srs = r^2")
    everything = [permutation_matrix(g.array_form) for g in SymmetricGroup(3).generate()]
    expected = sa.decompose(arrays).basis
    for rep in (
        list(map(Permutation, images)),
        sa.homomorphism(A, arrays),
        dict(zip("rs", arrays)),
        np.array(arrays, float),
        [scipy.sparse.csr_array(m) for m in arrays],
        (m.tolist() for m in arrays),
        everything,
    ):
        assert sa.decompose(rep).basis == expected
    iso = sa.wedderburn(A)
    for rep in (iso, sa.homomorphism(A, [iso(x) for x in A.generators])):
        assert sa.decompose(rep).blocks == iso.blocks


def test_complex_scalars_make_every_block_complex():
    A = sa.complexify(sa.quaternions())
    assert parts_of(sa.decompose(sa.homomorphism(A, QUATERNIONS))) == [["C", 2, 1]]


def test_the_trivial_block_comes_first():
    d = sa.decompose([sp.diag(-1, 1, 1)])
    assert d.multiplicities == (2, 1)


NOT_REDUCIBLE = [
    [[[1, 1], [0, 1]]],
    [[[1, 1], [0, 2]], [[3, 0], [0, 1]]],  # only scalars commute with these
    [[[I, sqrt(2), 0], [0, I, 0], [0, 0, 1]]],
    direct_sum([[[1, 1], [0, 2]], [[3, 0], [0, 1]]], [[[2]], [[1]]]),
    [np.triu(m) for m in np.random.default_rng(0).integers(-3, 4, (2, 6, 6))],
    [[[1, I, 2], [0, 2, 1], [0, I, 0]], [[3, 0, 1], [0, 1, 1], [0, 1, I]]],
    [sp.Matrix([[s, sp.eye(2) * k], [sp.zeros(2), s]]) for k, s in enumerate(PAULI)],
]


@pytest.mark.parametrize("rep", NOT_REDUCIBLE)
def test_a_subspace_with_no_complement_is_shown(rep):
    with pytest.raises(sa.NotSemisimpleError, match="not completely reducible") as caught:
        sa.decompose(rep)
    U, rep = caught.value.witness, list(map(sp.Matrix, rep))
    assert 0 < U.cols == U.rank() < U.rows
    assert all(U.row_join(m * U).rank() == U.cols for m in rep)
    X = sp.Matrix(U.cols, U.rows, sp.symbols(f"x:{U.cols * U.rows}"))
    conditions = [X * U - sp.eye(U.cols), *(m * U * X - U * X * m for m in rep)]
    assert not sp.linsolve([e for c in conditions for e in c], list(X))


@pytest.mark.parametrize(
    ("rep", "words"),
    [
        ([floats(rotation(3)).real], "rounded number.*SymPy"),
        ([[[-0.5, -0.87], [0.87, -0.5]]], r"Entry \(0, 1\) of rep\[0\]: -0.87 looks"),
        ([[[1e-16, 1], [1, 0]]], "rounded"),
        ([[[np.nan]]], "finite"),
        ([sp.eye(2), sp.eye(3)], r"rep\[0\] is 2 x 2 and rep\[1\] is 3 x 3"),
        ([sp.ones(2, 3)], "square"),
        ([[[sp.Symbol("q")]]], "q is not recognised as an algebraic number"),
        ([[[sp.pi]]], "algebraic number"),
        ([], "no matrix"),
        (sp.eye(2), "single matrix in a list"),
        (sa.quaternions(), "must be a homomorphism"),
        (sa.homomorphism(sa.complexes(), [sp.eye(2)]), "no homomorphism: the relation"),
        (sa.homomorphism(sa.from_name("R[S3]"), PAULI[:2]), "no homomorphism"),
        (sa.homomorphism(sa.from_relations("x", "x^2 = sqrt(2)*x"), [[[-sqrt(2)]]]), "no homom"),
        (sa.quotient_map(sa.dual_numbers()), "matrices are needed"),
    ],
)
def test_bad_input(rep, words):
    with pytest.raises(sa.InputError, match=words):
        sa.decompose(rep)


def test_the_advice_on_floats_works():
    with pytest.raises(sa.InputError, match=r"write -sqrt\(3\)/2 with SymPy"):
        sa.decompose([[[-0.5, -0.866025], [0.866025, -0.5]]])
    assert parts_of(sa.decompose([[[-0.5, "-sqrt(3)/2"], ["sqrt(3)/2", -0.5]]])) == [["C", 1, 1]]
    assert parts_of(sa.decompose([[[0.6, -0.8], [0.8, 0.6]]])) == [["C", 1, 1]]


@pytest.mark.parametrize(
    ("name", "value"), [("max_matrix_size", 5), ("max_split_dim", 2), ("max_entries", 10)]
)
def test_limits(name, value):
    rep = conjugated(direct_sum(PAULI, PAULI, [sp.diag(1, 2)] * 3), sp.eye(6) + sp.ones(6))
    with sa.limits(**{"max_split_dim": 2, name: value}), pytest.raises(sa.LimitError) as caught:
        sa.decompose(rep)
    assert caught.value.limit == name and name in str(caught.value)


def test_displays():
    d = sa.decompose({"<b>$x": permutation_matrix([1, 2, 0, 3])})
    assert repr(d).splitlines() == [
        "4 = 2 × 1 + 1 × 2 (copies × rows), in a real orthogonal basis",
        "block  algebra  copies  rows  columns  tr <b>$x",
        "    0        ℝ       2     1      0:2         1",
        "    1        ℂ       1     2      2:4        -1",
        "",
        "0  ·  ·  ·",
        "·  0  ·  ·",
        "·  ·  1  1",
        "·  ·  1  1",
    ]
    page = ElementTree.fromstring(d._repr_html_())
    solid = [r for r in page.iterfind(".//{*}rect") if r.get("fill-opacity") == "1"]
    assert [(r.get("x"), r.get("width")) for r in solid] == [("0", "1"), ("1", "1"), ("2", "2")]
    assert "tr <b>$x" in "".join(page.itertext())
    assert sp.latex(d) == r"2\,\mathbb{R}^{1} \oplus \mathbb{C}^{1}"


def test_results_cannot_be_changed_through_what_they_return():
    d = sa.decompose(SymmetricGroup(3))
    d.basis[0, 0] = d.float_basis[0, 0] = 7
    assert d.basis[0, 0] == sqrt(3) / 3 and d.float_basis[0, 0] < 1
    assert pickle.loads(pickle.dumps(d)).basis == d.basis


def test_phases_from_a_large_field():
    d = sa.decompose([sp.diag(*(sp.exp(2 * sp.pi * I / n) for n in (5, 9)))])
    assert parts_of(d) == [["C", 1, 1]] * 2 and d.basis == sp.Matrix([[0, 1], [1, 0]])


def test_cosines_come_back_as_cosines():
    ((turn, _),) = sa.decompose([rotation(7), MIRROR]).irreducibles
    assert turn == rotation(7)


def test_numbers_beyond_floats_and_multiples_of_many_primes():
    assert "≈0" not in repr(sa.decompose([sp.diag(10**400, 1)]))
    entry = sp.prod(sp.nextprime(1_234_567, k) for k in range(1, 6))
    assert parts_of(sa.decompose([[[0, entry], [0, 0]], [[0, 0], [1, 0]]])) == [["R", 2, 1]]


def test_the_modes_of_a_polygon_are_cosines_and_sines():
    basis = sa.decompose(sp.combinatorics.DihedralGroup(7)).basis
    waves = [f(2 * sp.pi * k / 7) for k in range(7) for f in (sp.cos, sp.sin)]
    assert all(entry * sqrt(14) / 2 in waves for entry in basis[:, 1:])
