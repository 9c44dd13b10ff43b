"""Subalgebras, even parts, centralisers and quotients."""

import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import (
    H,
    blocks_of,
    constants,
    distance,
    floats,
    from_unitary,
    product,
    scrambled,
    some_element,
    temperley_lieb,
)
from hypothesis import given
from hypothesis import strategies as st

import symalg as sa

CL3, S3, STA = sa.clifford(3), sa.from_name("R[S3]"), sa.clifford(1, 3)
HECKE = sa.from_relations("s t", "(s-q)(s+1) = 0, (t-q)(t+1) = 0, sts = tst", parameters="q")
ALGEBRAS = [CL3, S3, sa.clifford(1, 1, 1), sa.from_name("M2(R) + C"), sa.circulant(6)]


@st.composite
def sparse_elements(draw):
    A = draw(st.sampled_from(ALGEBRAS))
    terms = st.lists(st.tuples(st.sampled_from(A.basis), st.integers(-1, 2)), max_size=3)
    drawn = draw(st.lists(terms, min_size=1, max_size=2))
    return [sum((b * c for b, c in element), A.zero) for element in drawn]


def rank(rows):
    return np.linalg.matrix_rank(np.array(rows), tol=1e-8)


def matrix_of(f):
    return np.array([floats(f(b)) for b in f.algebra.basis])


def assert_multiplicative(f):
    F = matrix_of(f)
    mapped = np.einsum("ia,jb,abc->ijc", F, F, constants(f.codomain))
    assert np.allclose(constants(f.algebra) @ F, mapped) and f.verify()


@given(sparse_elements())
def test_a_subalgebra_is_the_span_of_the_words(elements):
    A, (B, f) = elements[0].algebra, sa.subalgebra(elements)
    span = np.array([floats(A.one)])
    for _ in range(A.dim):
        moved = [np.einsum("ni,j,ijk->nk", span, floats(x), constants(A)) for x in elements]
        stacked = np.vstack([span, *moved])
        span = np.linalg.svd(stacked)[2][: rank(stacked)]
    assert B.dim == len(span) == rank(matrix_of(f)) == rank([*span, *matrix_of(f)])
    assert [f(g) for g in B.generators] == elements
    assert f.inverse(f(some_element(B))) == some_element(B) == B(str(some_element(B)))
    assert_multiplicative(f)
    is_closed = rank([*span, *(floats(x.star()) for x in elements)]) == B.dim
    assert f.verify().preserves_involution == is_closed


@given(sparse_elements())
def test_a_centraliser_is_the_kernel_of_the_commutators(elements):
    A = elements[0].algebra
    B, f = sa.centralizer(A, elements)
    brackets = constants(A) - constants(A).swapaxes(0, 1)
    commutators = np.hstack([np.einsum("i,ijk->jk", floats(x), brackets) for x in elements])
    assert B.dim == A.dim - rank(commutators) == rank(matrix_of(f))
    assert np.allclose(matrix_of(f) @ commutators, 0) and B(str(some_element(B))) == some_element(B)
    assert_multiplicative(f)


@given(sparse_elements())
def test_the_kernel_of_a_projection_is_the_ideal(elements):
    A, c = elements[0].algebra, constants(elements[0].algebra)
    ideal = np.einsum("ni,aij,jbk->nabk", [floats(x) for x in elements], c, c).reshape(-1, A.dim)
    if rank(ideal) == A.dim:
        with pytest.raises(sa.InputError, match="1 = 0 in the quotient"):
            sa.quotient(A, elements)
        return
    Q, f = sa.quotient(A, elements)
    assert Q.dim == A.dim - rank(ideal) == rank(matrix_of(f))
    assert np.allclose(ideal @ matrix_of(f), 0) and Q(str(some_element(Q))) == some_element(Q)
    assert_multiplicative(f)
    is_closed = rank([*ideal, *(floats(x.star()) for x in elements)]) == rank(ideal)
    assert f.verify().preserves_involution == is_closed


@pytest.mark.parametrize(
    ("signature", "blocks"),
    [
        ((0, 0), [["R", 1]]),
        ((1, 0), [["R", 1]]),
        ((2, 0), [["C", 1]]),
        ((3, 0), [["H", 1]]),
        ((1, 3), [["C", 2]]),
        ((2, 2), [["R", 2], ["R", 2]]),
        ((4, 1), [["H", 2]]),
    ],
)
def test_even_parts(signature, blocks):
    B, f = sa.even_subalgebra(sa.clifford(*signature))
    report = f.verify()
    assert blocks_of(B) == blocks and report and report.injective and report.preserves_involution


def test_even_blades_can_be_typed_in_both_algebras():
    B, f = sa.even_subalgebra(STA)
    assert str(B.basis) == "(1, e1e2, e1e3, e1e4, e2e3, e2e4, e3e4, e1e2e3e4)"
    x = some_element(B)
    assert B(str(x)) == x and STA(str(x)) == f(x) and f.inverse("e2*e1") == B("-e1e2")


def test_the_even_part_of_an_oblique_frame(Ga):
    A = sa.from_galgebra(Ga("a b c", g=[[1, 1, 0], [1, 2, 0], [0, 0, 1]]))
    B, f = sa.even_subalgebra(A)
    assert blocks_of(B) == [["H", 1]] and f.verify().preserves_involution
    assert [f(b) for b in B.basis] == [b for b in A.basis if b.grade_involution() == b]


def test_grades_are_those_of_the_whole_algebra():
    for B, f in [
        sa.even_subalgebra(sa.clifford(2)),
        sa.even_subalgebra(sa.complexify(sa.clifford(1, 3))),
        sa.subalgebra([CL3("e1e2"), "e2e3"]),
        sa.centralizer(CL3, ["e1e2"]),
    ]:
        x, y = some_element(B), some_element(B, 1)
        assert f(~x) == ~f(x) and f(x.grade(2)) == f(x).grade(2) and f(x ^ y) == (f(x) ^ f(y))
    assert sa.even_subalgebra(sa.subalgebra([sa.clifford(4)("e1e2e3"), "e4"])[0])[0].dim == 2
    with pytest.raises(sa.InputError, match="Grades"):
        ~sa.subalgebra([CL3("e1 + e1e2")])[0].one
    with pytest.raises(sa.InputError, match="vectors"):
        sa.to_galgebra(sa.even_subalgebra(sa.clifford(2))[0]("e1e2"))
    B, f = sa.subalgebra([CL3("e1"), "e3"])
    assert f(some_element(B).reversion()) == f(some_element(B)).reversion()


def test_names_keep_one_meaning():
    A = sa.from_relations(
        "a b ab s1", "a^2 = b^2 = 1, a*b = b*a, ab = a + b, s1 = p", parameters="p"
    )
    B, f = sa.subalgebra([A("a*b"), A("a - b")])
    assert B.generator_names == ("s_1", "s_2") and f.verify()


def test_the_way_back_takes_symbols_and_refuses_outsiders():
    t = sp.Symbol("t")
    B, f = sa.subalgebra([CL3("e1 + sqrt(2) e2"), "e3"])
    x = sp.cos(t) + B.basis[3] * sp.sin(t)
    assert f.inverse(f(x)) == x and blocks_of(B) == [["R", 2]]
    with pytest.raises(sa.InputError, match="does not lie in") as caught:
        f.inverse("e1 + e3")
    assert f(f.inverse(CL3("e1 + e3") - caught.value.witness)) + caught.value.witness == CL3(
        "e1+e3"
    )


def test_an_involution_that_is_not_positive_is_kept():
    A = STA.with_involution({name: name for name in STA.generator_names})
    B, f = sa.even_subalgebra(A)
    assert B("e1e2").star() == B("-e1e2") and f.verify().preserves_involution
    with pytest.raises(sa.InvolutionError, match="positive"):
        sa.linalg.svd(sa.random_matrix(B, 2, 2))
    A = sa.circulant(4).with_involution({sa.circulant(4).generator_names[0]: [0, 1, 0, 0]})
    Q, f = sa.quotient(A, [A.generators[0] ** 2 + 1])
    assert Q.generators[0].star() == Q.generators[0] and f.verify().preserves_involution


def test_a_pulled_back_involution_is_kept():
    A = scrambled(sa.from_name("M2(R) + R"), 0)
    x, e = some_element(A), sa.central_idempotents(A)[0]
    for _, f in [sa.subalgebra([x + x.star()]), sa.centralizer(A, [e]), sa.quotient(A, [e])]:
        assert f.verify().preserves_involution


def test_an_ideal_that_star_moves():
    A = sa.from_relations("x", "x^2 = 1", involution={"x": "-x"})
    Q, f = sa.quotient(A, ["x - 1"])
    assert Q.dim == 1 and f.verify() and not f.verify().preserves_involution


def test_radicals_in_the_elements():
    Q, f = sa.quotient(sa.from_relations("x", "x^4 = 4"), ["x - sqrt(2)"])
    assert f("x^3") == 2 * sp.sqrt(2) and f.verify()
    B, f = sa.centralizer(CL3, ["e1 + sqrt(3) e2"])
    assert blocks_of(B) == [["C", 1], ["C", 1]] and f.verify().preserves_involution


def test_the_hecke_algebra_maps_onto_temperley_lieb():
    Q, f = sa.quotient(HECKE, ["1 + s + t + st + ts + sts"])
    assert Q.dim == 5 and f.verify()
    assert blocks_of(Q.subs(q=2)) == [["R", 1], ["R", 2]] and sa.radical(Q.subs(q=0))


@pytest.mark.parametrize("make", [sa.centralizer, lambda A, x: sa.subalgebra([A(x[0])])])
def test_exceptional_values_are_assumed_away(make):
    A = sa.from_relations("i j", "i^2 = a, j^2 = 1, ij = -ji", parameters="a")
    B, f = make(A, ["(a - 2) j"])
    assert B.dim == 2 and A.parameters[0] - 2 in B.assumptions and f.verify()
    with pytest.raises(sa.InputError, match="a - 2"):
        B.subs(a=2)


def test_a_quotient_assumes_that_its_ideal_does_not_shrink():
    A = temperley_lieb(2)
    Q, _ = sa.quotient(A, [A("uw") * sp.Symbol("t")])
    assert Q.dim == 10 and list(map(str, Q.assumptions)) == ["t"]


@pytest.mark.parametrize(
    ("make", "blocks"),
    [
        (lambda A: sa.even_subalgebra(A), [["C", 2]]),
        (lambda A: sa.subalgebra([A("e1"), "e2 + I e3"]), None),
        (lambda A: sa.subalgebra([A("e1e2")]), [["C", 1], ["C", 1]]),
        (lambda A: sa.centralizer(A, ["e1e2"]), [["C", 1]] * 4),
        (lambda A: sa.centralizer(A, ["e1 + I e2"]), None),
        (lambda A: sa.quotient(A, ["e1e2e3 - I"]), [["C", 2]]),
    ],
)
def test_complex_scalars_are_kept(make, blocks, tmp_path):
    B, f = make(sa.complexify(CL3))
    x = some_element(f.algebra)
    assert f(sp.I * x) == sp.I * f(x) and B(str(some_element(B))) == some_element(B)
    assert_multiplicative(f)
    assert f.verify().preserves_involution == (blocks is not None)
    assert blocks_of(B) == blocks if blocks else sa.radical(B)
    sa.save(f, tmp_path / "f.json")
    assert sa.load(tmp_path / "f.json")(x) == f(x)


@pytest.mark.parametrize(
    "make",
    [
        lambda: sa.even_subalgebra(STA),
        lambda: sa.even_subalgebra(sa.clifford(2)),
        lambda: sa.subalgebra([CL3("e1 + sqrt(2) e2"), "e2e3"]),
        lambda: sa.centralizer(sa.matrix_algebra(3), ["E11"]),
        lambda: sa.quotient(S3, [sum(S3.basis)]),
    ],
)
def test_results_are_saved_pickled_and_decomposed(make, tmp_path):
    B, f = make()
    sa.save(f, tmp_path / "f.json")
    x = some_element(f.algebra)
    for copy in (sa.load(tmp_path / "f.json"), pickle.loads(pickle.dumps(f)), make()[1]):
        assert (copy.algebra, copy.codomain, copy(x)) == (f.algebra, f.codomain, f(x))
    M = sa.random_matrix(B, 3, 2)
    U, S, Vh = sa.linalg.svd(M)
    assert distance(product(B, U, S, Vh), M) < 1e-10 and from_unitary(B, U) < 1e-10


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sa.subalgebra([]), "empty"),
        (lambda: sa.centralizer(H, []), "empty"),
        (lambda: sa.quotient(H, []), "empty"),
        (lambda: sa.subalgebra(["e1"]), "needs an element"),
        (lambda: sa.subalgebra(H), "must be a list"),
        (lambda: sa.subalgebra([H("i"), CL3("e1")]), "different algebra"),
        (lambda: sa.centralizer(H, [CL3("e1")]), "different algebra"),
        (lambda: sa.quotient(H, [CL3("e1")]), "different algebra"),
        (lambda: sa.quotient(CL3, ["2 + e1"]), "unit"),
        (lambda: sa.quotient(HECKE, ["s"]), "generic"),
        (lambda: sa.even_subalgebra(S3), "Clifford"),
        (lambda: sa.even_subalgebra("Cl(3)"), "needs a finite-dimensional algebra"),
        (lambda: sa.subalgebra([H("i") * sp.pi]), "algebraic"),
        (lambda: sa.subalgebra([H("i") * sp.sqrt(2).n()]), "rounded"),
        (lambda: sa.subalgebra([H("i") * sp.Symbol("j")]), "rename"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(sa.InputError, match=words):
        call()
