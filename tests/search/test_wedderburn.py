"""The search finds the right blocks, with readable entries, however an algebra is given."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from helpers import (
    CGA,
    GROUPS,
    PRESENTATIONS,
    H,
    algebra_of,
    blocks_of,
    clifford_by_relations,
    complex_array,
    constants,
    floats,
    group_of,
    presented,
    scrambled,
    some_element,
    temperley_lieb,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa
from symalg.search import splitting

FIELDS = {"R": None, "C": sa.complexes(), "H": H}


def assert_is_isomorphism(A, tolerance=1e-13):
    """Check by the exact verifier, and apart from it in floats against exact products."""
    iso = sa.wedderburn(A)
    report = iso.verify()
    assert report and report.injective and report.preserves_involution and iso.preserves_involution
    assert list(iso.blocks) == sorted(iso.blocks, key=lambda b: ("RCH".index(b.field), b.size))
    forward, inverse = iso.lambdify()
    x, y = some_element(A, 1), some_element(A, 2)
    products = [a @ b for a, b in zip(forward(floats(x)), forward(floats(y)))]
    assert np.linalg.norm(inverse(products) - floats(x * y)) <= tolerance * (
        1 + np.linalg.norm(floats(x * y))
    )
    M = sa.random_matrix(A, (3, 2), 0)
    U, S, Vh = sa.linalg.svd(M)
    assert sa.linalg.norm(U @ S @ Vh - M) < tolerance * sa.linalg.norm(M)
    assert sa.linalg.norm(U.H @ U - sa.eye(A, 3)) < tolerance * sa.linalg.norm(sa.eye(A, 3))


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(g, id=str(g["id"]), marks=[pytest.mark.slow] if g["order"] > 168 else [])
        for g in GROUPS
    ],
)
def test_groups(case):
    A = sa.group_algebra(group_of(case))
    assert blocks_of(A) == case["blocks"]
    assert_is_isomorphism(A)


@pytest.mark.parametrize("case", PRESENTATIONS, ids=lambda case: case["name"])
def test_presentations(case):
    A = sa.semisimple_quotient(algebra_of(case))
    assert blocks_of(A) == case["blocks"]
    assert_is_isomorphism(A)
    iso, x = sa.wedderburn(A), some_element(A)
    assert iso.inverse(iso(x)).coefficients == x.coefficients
    for exact, rounded in zip(iso(x), iso.lambdify().forward(floats(x))):
        assert np.allclose(complex_array(exact), rounded, rtol=1e-13, atol=1e-13)


@pytest.mark.parametrize(
    ("p", "q"), [(p, n - p) for n in range(9) for p in range(n + 1)] + [(7, 5), (3, 7)]
)
def test_periodicity(p, q):
    field, copies = ["R1", "R2", "R1", "C1", "H1", "H2", "H1", "C1"][(p - q) % 8]
    size = round((2 ** (p + q) / int(copies) / {"R": 1, "C": 2, "H": 4}[field]) ** 0.5)
    A = sa.clifford(p, q)
    assert blocks_of(A) == [[field, size]] * int(copies)
    if p + q <= 6 or p == 4:
        assert_is_isomorphism(A)
    assert sa.wedderburn(A).verify()


@pytest.mark.parametrize(
    ("A", "block"), [(clifford_by_relations(4, 1), ("C", 4)), (presented("quad-quat"), ("R", 4))]
)
def test_the_papers_algebras_have_unit_entries(A, block):
    iso = sa.wedderburn(A)
    assert iso.blocks == (block,)
    assert {entry for b in A.basis for entry in iso(b)[0]} <= {0, 1, -1, sp.I, -sp.I}


@pytest.mark.parametrize(("p", "q"), [(4, 1), (1, 3), (0, 3), (2, 3)])
def test_the_general_search_agrees_with_the_shortcut(p, q):
    A = sa.from_table(constants(sa.clifford(p, q)))
    assert blocks_of(A) == blocks_of(sa.clifford(p, q))
    assert_is_isomorphism(A)


def test_quaternion_layout():
    a, b, c, d = sp.symbols("a b c d")
    iso, i = sa.wedderburn(H), sp.I
    assert iso([a, b, c, d]) == (sp.Matrix([[a + b * i, c + d * i], [-c + d * i, a - b * i]]),)


@pytest.mark.parametrize("name", ["M3(R)", "M2(C)", "M2(H)", "M2(R) + H", "R[S4]"])
def test_scrambled_tables(name):
    A = sa.from_name(name)
    B = scrambled(A, 0)
    assert blocks_of(B) == blocks_of(A)
    assert_is_isomorphism(B, 1e-9)
    assert not any(m.has(sp.CRootOf) for m in sa.wedderburn(B)(B.basis[0]))


@settings(max_examples=12)
@given(
    st.lists(st.sampled_from(["R1", "R2", "R3", "C1", "C2", "H1"]), min_size=1, max_size=3),
    st.integers(0, 99),
)
def test_random_sums_get_their_blocks_back(names, seed):
    blocks = sorted([field, int(size)] for field, size in names)
    A = scrambled(
        sa.direct_sum(*(sa.matrix_algebra(size, FIELDS[field]) for field, size in blocks)), seed
    )
    assert blocks_of(A) == blocks and sa.wedderburn(A).verify()


@pytest.mark.slow
def test_the_search_ends_even_if_no_zero_divisor_is_found(monkeypatch):
    monkeypatch.setattr(splitting, "_candidates", lambda corner: iter(()))
    for name in ("M3(R)", "M2(H)"):
        A = scrambled(sa.from_name(name), 7)
        assert blocks_of(A) == blocks_of(sa.from_name(name)) and sa.wedderburn(A).verify()


@pytest.mark.parametrize(
    ("generators", "relations", "blocks"),
    [
        ("x", "x^2 = sqrt(2)", [["R", 1]] * 2),
        ("x", "x^2 = 1 - sqrt(2)", [["C", 1]]),
        ("x", "x^3 = cbrt(2)", [["C", 1], ["R", 1]]),
        ("i j", "i^2 = -1, j^2 = 1 - sqrt(2), ij = -ji", [["H", 1]]),
        ("i j", "i^2 = -1, j^2 = sqrt(2) - 1, ij = -ji", [["R", 2]]),
        ("i j", "i^2 = -sqrt(2), j^2 = 1 - sqrt(3), ij = -ji", [["H", 1]]),
        ("x i j", "x^2 = 2, i^2 = -1, j^2 = x, ij = -ji, xi = ix, xj = jx", [["H", 1], ["R", 2]]),
        ("x u", "x^4 + x^3 + x^2 + x + 1, u^4 = -2, ux = x^2 u", [["H", 2]]),
        ("x u", "x^4 + x^3 + x^2 + x + 1, u^4 = 2, ux = x^2 u", [["R", 4]]),
        ("x", "x^9 = x + 1", [["C", 1]] * 4 + [["R", 1]]),
        ("x", "x^10 = -3", [["C", 1]] * 5),
        ("x u", "x^6 + x^5 + x^4 + x^3 + x^2 + x + 1, u^6 + u^3 + 1, ux = x^2 u", [["C", 3]] * 2),
    ],
)
def test_each_embedding_of_the_centre_gets_its_block(generators, relations, blocks):
    A = sa.from_relations(generators, relations)
    assert blocks_of(A) == blocks
    assert_is_isomorphism(A, 1e-12)
    iso, x = sa.wedderburn(A), some_element(A)
    assert iso.inverse(iso(x)) == x


@pytest.mark.parametrize(
    "A",
    [sa.from_name(n) for n in ("R[D7]", "R[Q20]", "R[A5]", "R[C7]", "Cl(1,3)")]
    + [presented("quintic"), temperley_lieb("(1 + sqrt(5))/2")],
    ids=str,
)
def test_exact_maps_with_symbols_and_radicals(A):
    iso, t = sa.wedderburn(A), sp.Symbol("t")
    x, y = t * A.basis[1] + A.basis[-1] / (1 + t) + sp.sqrt(3) * A.basis[2], A.basis[3] - 2
    assert iso.inverse(iso(x)) == x
    assert iso.inverse([a * b for a, b in zip(iso(t * y), iso(A.basis[1]))]) == t * y * A.basis[1]


def test_readable_entries():
    def entries(A):
        return {entry for g in A.generators for m in sa.wedderburn(A)(g) for entry in m}

    for name in ("R[S4]", "R[S5]"):
        assert all((entry**2).is_Rational for entry in entries(sa.from_name(name)))
    seventh = entries(sa.from_name("R[D7]"))
    assert any(e.has(sp.cos) for e in seventh) and not any(e.has(sp.CRootOf) for e in seventh)
    assert not any(
        e.has(sp.CRootOf)
        for e in entries(presented("cyclic division")) | entries(sa.from_name("R[A5]"))
    )
    assert any(e.has(sp.CRootOf) for e in entries(presented("quintic")))


def test_floats_are_correct_however_much_cancels():
    A = sa.from_relations("x", ["x^2 - 2*10^20*x + 1"])
    small, large = sorted(m.item() for m in sa.wedderburn(A).lambdify().forward([0, 1]))
    assert (small, large) == (5e-21, 2e20)


def test_matrices_outside_the_image_are_refused():
    iso = sa.wedderburn(sa.from_name("R + H"))
    forward, inverse = iso.lambdify()
    for matrices in ([[[sp.I]], sp.eye(2)], [[[1]], sp.diag(1, 2)], [[[1]], sp.eye(3)], [[[1]]]):
        with pytest.raises(sa.InputError):
            iso.inverse(matrices)
        with pytest.raises(sa.InputError):
            inverse([np.array(sp.Matrix(m), complex) for m in matrices])
    with pytest.raises(sa.InputError, match="dim = 5"):
        forward(np.zeros(4))


def test_the_fft_and_the_exact_map_agree():
    cyclic = [[(i + j + 3) % 36 for j in range(36)] for i in range(36)]
    for A in (
        sa.circulant(6, 4, 2),
        sa.circulant(5, 7),
        sa.group_algebra(cyclic),
        sa.tensor(sa.circulant(4), sa.circulant(10)),
    ):
        iso, x = sa.wedderburn(A), some_element(A)
        rounded = iso.lambdify().forward(floats(x))
        assert (
            np.allclose([complex(m[0]) for m in iso(x)], [m.item() for m in rounded])
            and iso.verify()
        )
        assert np.allclose(
            np.ravel(sa.linalg.svdvals(sa.matrix(A, [[x]]))), np.abs(rounded).ravel()
        )


def test_cached_picklable_and_not_corruptible():
    iso = sa.wedderburn(CGA)
    assert sa.wedderburn(sa.clifford(4, 1)) is iso
    iso("e1")[0][0, 0] = 7
    copy = pickle.loads(pickle.dumps(iso))
    assert copy("e1") == iso("e1") and iso("e1")[0][0, 0] != 7 and copy.verify()


def test_the_hash_seed_changes_nothing():
    program = """
import symalg as sa
split = sa.from_relations("i j", "ii = sqrt(3), jj = -7, ij = -ji")
for A in (sa.from_name("R[SL(2,3)]"), sa.from_name("R[D7]"), split):
    iso = sa.wedderburn(A)
    print(ascii([iso(g) for g in A.generators]), ascii(sa.codegen(iso, "c")))
"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1
