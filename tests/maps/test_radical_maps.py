"""Complements, idempotents and isomorphisms of algebras with a radical."""

import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import (
    PRESENTATIONS,
    algebra_of,
    blocks_of,
    constants,
    floats,
    presented,
    scrambled,
    some_element,
    temperley_lieb,
)
from hypothesis import given
from hypothesis import strategies as st

import symalg as sa
from symalg.maps.algebra_isomorphism import is_identity, isomorphism_from_images, sides_of
from symalg.proof.generator_images import GeneratorImages

DUAL, TRIANGULAR = sa.clifford(0, 0, 1), presented("upper triangular")
# Each with its numbers of primitive and of central idempotents.
KNOWN = {
    "triangular": (TRIANGULAR, 2, 1),
    "R + dual": (sa.direct_sum(sa.reals(), sa.from_relations("x", "x^2 = 0")), 2, 2),
    "Sweedler": (presented("Sweedler"), 2, 1),
    "PGA": (sa.clifford(3, 0, 1), 2, 1),
    "deep": (sa.from_relations("x", "(x^2 + 1)^5 (x - 1)^2 = 0"), 2, 2),
    "irrational": (sa.from_relations("x", "(x^2 - 2)^3 = 0"), 2, 2),
    "number field": (sa.from_relations("x", "(x^2 - sqrt(2))^2 x = 0"), 3, 3),
    "scrambled": (scrambled(sa.direct_sum(sa.clifford(2, 0, 1), TRIANGULAR), 0), 4, 2),
    "complex": (sa.from_relations("x", "(x^2 + 1)^2 = 0", scalars="C"), 2, 2),
    "Temperley-Lieb": (temperley_lieb(1), 5, 2),
}


def assert_complement(A):
    S, f = sa.semisimple_part(A)
    rows = [floats(x) for x in (*map(f, S.basis), *sa.radical(A))]
    assert len(rows) == np.linalg.matrix_rank(rows) == A.dim and f.verify()
    assert blocks_of(S) == blocks_of(sa.semisimple_quotient(A))


def assert_idempotents(A):
    primitive, central = sa.primitive_idempotents(A), sa.central_idempotents(A)
    for family in (primitive, central):
        assert sum(family) == 1 and all(family)
        assert all(e * f == (e if e is f else 0) for e in family for f in family)
    assert all(e * b == b * e for e in central for b in A.basis)
    return len(primitive), len(central)


@pytest.mark.parametrize("name", KNOWN)
def test_known_idempotents(name):
    A, *counts = KNOWN[name]
    assert assert_idempotents(A) == tuple(counts)
    assert_complement(A)


@pytest.mark.parametrize(
    "case", [c for c in PRESENTATIONS if c["radical"]], ids=lambda c: c["name"]
)
def test_presentations(case):
    A = algebra_of(case)
    assert sa.semisimple_part(A)[0].dim == case["dim"] - case["radical"]
    assert_complement(A)
    assert_idempotents(A)


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=4), st.integers(0, 9))
def test_incidence_algebras(arrows, seed):
    """Points give the primitive idempotents, and connected components the central ones."""
    rng = np.random.default_rng(seed)
    P = sp.Matrix(np.triu(rng.integers(-1, 2, (4, 4)), 1) + np.eye(4, dtype=int))
    links = [sp.Matrix(4, 4, lambda r, c, arrow=arrow: int((r, c) == arrow)) for arrow in arrows]
    A = sa.from_matrices([P * m * P.inv() for m in [sp.diag(1, 2, 3, 4), *links]])
    edges = [*arrows, *((b, a) for a, b in arrows)]
    components = sp.utilities.iterables.connected_components((range(4), edges))
    assert assert_idempotents(A) == (4, len(components))
    assert_complement(A)


def test_matrix_units_lift():
    (units,) = sa.matrix_units(scrambled(sa.clifford(2, 0, 1), 1))
    for a, b, c, d in np.ndindex(2, 2, 2, 2):
        assert units[a][b] * units[c][d] == (units[a][d] if b == c else 0)
    assert units[0][0] + units[1][1] == 1


@pytest.mark.parametrize(
    "A",
    [
        sa.from_relations("g x", "g^2 = 1, x^2 = 0, gx = -xg", involution={"g": "g+2x", "x": "-x"}),
        sa.from_relations(
            "g x",
            "g^2 = 1, x^5 = 0, gx = -xg",
            involution={"g": "g(1 + x)(1 + x + x^2 + x^3 + x^4)", "x": "x"},
        ),
    ],
)
def test_the_complement_is_chosen_closed_under_star(A):
    S, f = sa.semisimple_part(A)
    assert S.dim == 2 and f.verify().preserves_involution
    assert all(e.star() == e for e in sa.primitive_idempotents(A))


def test_a_semisimple_algebra_is_its_own_part():
    S, f = sa.semisimple_part(sa.quaternions())
    assert sa.quaternions() == S and f.inverse("k") == f("k") == S("k")


def test_a_complement_with_parameters():
    A = sa.from_relations("x", "(x^2 - a)^2 = 0", parameters="a")
    S, f = sa.semisimple_part(A)
    (a,), root = A.parameters, A("(3a x - x^3)") / (2 * A.parameters[0])
    assert S.dim == 2 and f.inverse(root) ** 2 == a and S.assumptions == (a,) and f.verify()
    with pytest.raises(sa.InputError, match="parameters"):
        sa.primitive_idempotents(A)


def assert_isomorphism(f):
    A, B, x = f.algebra, f.codomain, some_element(f.algebra)
    F = np.array([floats(f(b)) for b in A.basis])
    assert np.allclose(constants(A) @ F, np.einsum("ia,jb,abc->ijc", F, F, constants(B)))
    assert np.linalg.matrix_rank(F) == A.dim == B.dim
    assert f.verify() and f.verify().injective and f.inverse(f(x)) == x


@pytest.mark.parametrize(
    ("A", "B"),
    [
        (sa.from_relations("x", "x^2 = 0"), DUAL),
        (presented("Sweedler"), sa.clifford(1, 0, 1)),
        (sa.clifford(2, 0, 1), sa.clifford(1, 1, 1)),
        (sa.from_relations("x", "(x - 1)^3 = 0"), sa.from_relations("y", "(y + 1)^3 = 0")),
        (
            sa.from_relations("x", "(x - sqrt(2))^2 = 0"),
            sa.from_relations("y", "(y+sqrt(2))^2 = 0"),
        ),
        (sa.from_matrices([[[1, 0], [0, 0]], [[0, 1], [0, 0]]]), TRIANGULAR),
        (sa.from_relations("x y", "x^2 = 0, y = 1 + 2x"), DUAL),
        # Only the second algebra's generator is a basis element of the other.
        (sa.from_table(sa.from_relations("x", "x^3 = 0").table()), sa.from_relations("y", "y^3=0")),
    ],
    ids=str,
)
def test_matched_isomorphisms(A, B):
    assert_isomorphism(sa.isomorphism(A, B))
    assert_isomorphism(sa.isomorphism(B, A))


@given(st.sampled_from([sa.clifford(1, 1, 1), sa.clifford(0, 0, 3), TRIANGULAR]), st.randoms())
def test_a_shuffled_signed_basis_is_matched(A, random):
    order, signs = random.sample(range(A.dim), A.dim), random.choices([1, -1], k=A.dim)
    c = constants(A)[np.ix_(order, order, order)] * np.einsum("i,j,k->ijk", signs, signs, signs)
    assert_isomorphism(sa.isomorphism(sa.from_table(c), A))


def test_a_matching_is_linear_over_complex_scalars():
    A, B = (sa.from_relations("x", f"(x - {z})^2 = 0", scalars="C") for z in ("(2 + I)", "(2 - I)"))
    with pytest.raises(sa.UndecidedError):  # x ↦ x with I ↦ −I is a matching, but is not linear
        sa.isomorphism(A, B)
    f = sa.isomorphism(sa.complexify(presented("Sweedler")), sa.complexify(sa.clifford(0, 1, 1)))
    assert f(sp.I) == sp.I
    assert_isomorphism(f)


def test_a_matched_isomorphism_is_pickled_and_saved(tmp_path):
    f = sa.isomorphism(presented("Sweedler"), sa.clifford(1, 0, 1))
    assert sides_of(f) is None and not is_identity(f) and is_identity(sa.isomorphism(DUAL, DUAL))
    sa.save(f, tmp_path / "f.json")
    for copy in (pickle.loads(pickle.dumps(f)), sa.load(tmp_path / "f.json")):
        assert copy.images == f.images and copy.codomain == f.codomain
        assert_isomorphism(copy)


@pytest.mark.parametrize(
    ("B", "image", "failure"),
    [
        (DUAL, "1 + e1", "products"),
        (DUAL, "0", "bijectivity"),
        (sa.clifford(1, 0, 1), "e2", "bijectivity"),
    ],
)
def test_wrong_claims_are_refused(B, image, failure):
    f = isomorphism_from_images(GeneratorImages(DUAL, [B(image)], B.one))
    assert not f.verify() and f.verify().failures[0].name == failure
    if failure == "bijectivity":
        with pytest.raises(sa.InputError, match="not injective|no preimage"):
            f.inverse("e1")


def test_the_search_is_bounded():
    with sa.limits(max_completion_steps=50), pytest.raises(sa.UndecidedError, match="the limit"):
        sa.isomorphism(sa.clifford(2, 0, 1), sa.clifford(1, 1, 1))
