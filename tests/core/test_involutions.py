"""An involution is derived, declared or pulled back, and a false one is refused with a witness."""

import numpy as np
import pytest
from helpers import (
    CGA,
    H,
    blocks_of,
    clifford_by_relations,
    constants,
    floats,
    presented,
    some_element,
)

import symalg as sa


@pytest.mark.parametrize(
    "A", [CGA, sa.from_name("R[Q8]"), sa.matrix_algebra(2, H), sa.circulant(5)], ids=str
)
def test_the_papers_involution_is_the_transpose(A):
    x = some_element(A)
    left, starred = (np.einsum("i,ijk->kj", floats(y), constants(A)) for y in (x, x.star()))
    assert np.array_equal(starred, left.T)


@pytest.mark.parametrize(
    ("relation", "image"),
    [
        ("x^2 = -2", "-x"),
        ("x^2 = 3x - 1", "x"),
        ("x^2 + x + 1", "x^-1"),
        ("x^2 = sqrt(2) x - 1", "1/x"),
    ],
)
def test_natural_involutions(relation, image):
    A = sa.from_relations("x", [relation])
    assert A("x").star() == A(image)


@pytest.mark.parametrize(
    ("images", "words"),
    [
        ({"i": "2i", "j": "j"}, "i^2 = -1"),
        ({"i": "j", "j": "-i"}, "twice"),
        ({"i": "-i"}, "'j' has no image"),
        ({"i": "-i", "j": "-j", "q": "1"}, "'q' names no generator"),
    ],
)
def test_a_map_that_is_no_involution_has_a_witness(images, words):
    with pytest.raises(sa.InvolutionError) as caught:
        H.with_involution(images)
    assert words in str(caught.value)


def test_a_table_checks_its_involution():
    with pytest.raises(sa.InvolutionError) as caught:
        sa.from_table(constants(H), involution={f"e{k}": f"e{k}" for k in range(4)})
    x, y = caught.value.witness
    assert x * y != y * x


def test_an_involution_may_need_new_numbers():
    A = H.with_involution({"i": "(i + j)/sqrt(2)", "j": "(i - j)/sqrt(2)"})
    assert A("k").star() == A("k") and blocks_of(A) == [["H", 1]] and sa.wedderburn(A).verify()


def test_an_involution_that_is_not_positive():
    A = clifford_by_relations(1, 3, involution={f"e{k}": f"e{k}" for k in range(1, 5)})
    iso, x = sa.wedderburn(A), some_element(A)
    assert x.star() == x.reversion() and blocks_of(A) == [["H", 2]]
    report = iso.verify()
    assert report and not report.preserves_involution and not iso.preserves_involution
    M = sa.random_matrix(A, 2, 0)
    for call in (
        sa.linalg.svd,
        sa.linalg.qr,
        sa.linalg.pinv,
        lambda M: sa.linalg.qr(M, method="jacobi"),
    ):
        with pytest.raises(sa.InvolutionError, match=r'with_involution\("positive"\)'):
            call(M)
    assert sa.linalg.norm(M @ sa.linalg.inv(M) - sa.eye(A, 2)) < 1e-12
    assert A.with_involution("positive") == clifford_by_relations(1, 3)


def test_a_positive_involution_of_ones_own_is_preserved():
    A = sa.clifford(2).with_involution({"e1": "(5e1 + 4e1e2)/3", "e2": "e2"})
    iso, x = sa.wedderburn(A), some_element(A)
    assert iso.preserves_involution and iso.verify() and iso(x.star())[0] == iso(x)[0].H


def test_pulled_back_involution():
    A = presented("sl2")
    iso, x = sa.wedderburn(A), some_element(A)
    assert iso.preserves_involution and iso(x.star()) == tuple(m.H for m in iso(x))
    y = presented("cube root")("1 + x")
    assert y.star().star() == y and (y * y).star() == y.star() ** 2


def test_no_involution_at_all():
    with pytest.raises(sa.InvolutionError, match="with_involution"):
        presented("upper triangular")("n").star()


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        (CGA, (True, True, True, True)),
        (sa.matrix_algebra(3), (False, True, True, False)),
        (sa.direct_sum(H, H), (False, True, True, False)),
        (sa.direct_sum(H, sa.clifford(2), basis="unitary"), (True, True, True, True)),
        (sa.from_relations("i", ["i^2 = -2"]), (True, False, False, False)),
        (sa.complexes().with_involution({"i": "i"}), (True, None, False, False)),
        (presented("upper triangular"), (True, False, False, False)),
    ],
    ids=str,
)
def test_assumptions(A, expected):
    report = sa.check_assumptions(A)
    assert (report.A1, report.A2, report.A3, report.unitary_basis) == expected
    assert ("through A3" in repr(report)) == expected[2]
