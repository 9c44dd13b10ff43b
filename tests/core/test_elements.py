"""Elements obey the laws of a star algebra, and their equality and inverses are proved."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from helpers import CGA, H, clifford_by_relations, presented, some_element, temperley_lieb
from hypothesis import given
from hypothesis import strategies as st

import symalg as sa

ALGEBRAS = [
    H,
    sa.clifford(2, 1),
    sa.from_name("R[S3]"),
    presented("two fermion"),
    presented("Sweedler"),
    temperley_lieb("sqrt(2)"),
]
t = sp.Symbol("t")


@given(st.sampled_from(ALGEBRAS), st.integers(0, 1000))
def test_star_algebra_laws(A, seed):
    x, y, z = (some_element(A, seed + n) for n in range(3))
    assert (x * y) * z == x * (y * z) and x * (y + z) == x * y + x * z and A.one * x == x
    assert (x * y).star() == y.star() * x.star() and x.star().star() == x
    assert A(str(x)) == x


@given(st.sampled_from(ALGEBRAS), st.integers(0, 1000))
def test_an_element_has_an_inverse_or_a_witness(A, seed):
    x = some_element(A, seed) * (A.one - A.generators[0]) ** (seed % 2)
    try:
        assert x * x.inverse() == x.inverse() * x == 1
    except sa.NotInvertibleError as error:
        assert error.witness != 0 and x * error.witness == 0


def test_large_zero_divisor():
    A = sa.from_name("R[S5]")
    x = some_element(A) * (1 + A.generators[1])
    with pytest.raises(ZeroDivisionError) as caught:
        x.inverse()
    assert caught.value.witness != 0 and x * caught.value.witness == 0


def test_scalars_of_every_kind():
    i = H("i")
    assert Fraction(1, 2) * i == 0.5 * i == np.float32(0.5) * i == sp.S.Half * i == i / 2
    assert (t * i + np.int64(1)).coefficients == (1, t, 0, 0) and 1 - i == H([1, -1, 0, 0])
    assert i**-3 == i and i**1001 == i and hash(H("2")) == hash(2) and {i, H("j k")} == {i}


def test_symbolic_inverse():
    q = H(sp.symbols("a b c d"))
    assert q.inverse() == q.star() / sum(c**2 for c in q.coefficients)
    x = temperley_lieb("sqrt(2)")("1 + sqrt(3) u") + t
    assert x * x.inverse() == 1


def test_equality_is_proved():
    root2, root3 = sp.sqrt(2), sp.sqrt(3)
    assert H(sp.sqrt(5 + 2 * sp.sqrt(6))) == root2 + root3
    assert H(sum(sp.cos(2 * sp.pi * k / 7) for k in (1, 2, 3))).coefficients[0] == -sp.S.Half
    assert H(1 / (root2 + root3)) == root3 - root2
    assert H(sp.sqrt(10**200 + 1)) != 10**100
    assert H(sp.cos(sp.pi / 7) + sp.Rational(1, 10**400)) != sp.cos(sp.pi / 7)
    assert H(sp.sqrt(t**2)) != t
    roots = sp.Poly(t**9 - t - 1).all_roots()
    assert H(sum(root**9 for root in roots)) == 9


def test_rotors():
    rotor = sp.cos(t) + sp.sin(t) * CGA("e1 e2")
    assert rotor * rotor.reversion() == 1 and rotor.inverse() == rotor.reversion()
    assert rotor**2 == sp.cos(2 * t) + sp.sin(2 * t) * CGA("e1 e2") != rotor
    with pytest.raises(sa.NotInvertibleError):
        (1 + sp.cos(t) * CGA("e1") + sp.sin(t) * CGA("e2")).inverse()


def test_what_cannot_be_proved_is_not_guessed():
    with pytest.raises(sa.UndecidedError):
        assert H(4 * sp.atan(sp.Rational(1, 5)) - sp.atan(sp.Rational(1, 239))) == sp.pi / 4


@pytest.mark.parametrize(
    "make",
    [
        lambda: H([1, 2, 3]),
        lambda: H([1j, 0, 0, 0]),
        lambda: H([np.inf, 0, 0, 0]),
        lambda: H("i") * sp.I,
        lambda: H("i") + CGA("e1"),
        lambda: H(CGA("e1")),
        lambda: H(["1", 0, 0, 0]),
        lambda: H("i") ** "2",
        lambda: H(None),
    ],
)
def test_bad_elements(make):
    with pytest.raises(sa.InputError):
        make()


@pytest.mark.parametrize("A", [sa.clifford(1, 2), clifford_by_relations(1, 2)])
def test_clifford_operations(A):
    x = A("1 + e1 + e1e2 + e1e2e3")
    assert x.reversion() == A("1 + e1 + e2e1 + e3e2e1")
    assert x.grade_involution() == A("1 - e1 + e1e2 - e1e2e3")
    assert x.conjugation() == A("1 - e1 - e1e2 + e1e2e3")
    assert x.grade(2) == A("e1e2") and x.grade(7) == 0


def test_grades_need_a_clifford_algebra():
    with pytest.raises(sa.InputError, match="Clifford"):
        sa.reduced_quaternions()("i").reversion()


def test_commutative_symbols_with_the_names_of_generators():
    i, j = sp.symbols("i j")
    assert H(1 - t * i) == 1 - t * H("i")
    with pytest.raises(sa.InputTypeError, match="commutative"):
        H(j * i)


def test_numpy_takes_an_element_as_one_value_but_not_as_a_real_number():
    for x in (H("i"), sa.laurent("z")("z")):
        for function in (np.real, np.imag, np.transpose, np.flip):
            with pytest.raises(TypeError, match="coefficients"):
                function(x)
        assert np.sum([x, x]) == np.dot(x, 2) == np.where(True, x, 0) * 2 == 2 * x
        assert list(np.append(np.array([x]), x)) == [x, x]
