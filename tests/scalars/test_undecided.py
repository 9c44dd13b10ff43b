"""A test for zero has three answers, and the third is never taken for one of the others."""

import pickle

import pytest
import sympy as sp
from helpers import H
from hypothesis import given
from hypothesis import strategies as st
from oracle import mp, value_of
from sympy import Abs, Rational, cos, exp, log, pi, sin, sqrt

import symalg as sa
from symalg.exact.balls import enclose
from symalg.scalars.zero import is_provably_nonzero, is_provably_zero, is_zero

a, b, t = sp.symbols("a b t")
i, M = H("i"), sa.matrix_algebra(2)
DISGUISED_ZERO = log(6) - log(2) - log(3)
MACHIN = 4 * sp.atan(Rational(1, 5)) - sp.atan(Rational(1, 239)) - pi / 4  # zero, but undecided
HIDDEN = sp.atan(t) + sp.acot(t) - sp.sign(t) * pi / 2


def test_the_three_answers():
    assert is_provably_zero(DISGUISED_ZERO) and is_provably_nonzero(log(6) - log(5))
    assert is_provably_nonzero(log(10**200 + 1) - 200 * log(10))
    assert not is_provably_zero(MACHIN) and not is_provably_nonzero(MACHIN)
    with pytest.raises(sa.UndecidedError):
        is_zero(MACHIN)


def test_eigenvalues_that_are_equal_in_disguise_keep_their_nilpotent_part():
    assert M([[log(6), 1], [0, log(2) + log(3)]]).exp(exact=True) == M([[6, 6], [0, 6]])
    corner = M([[Abs(t) ** 2, 1], [0, t**2]]).exp().simplify()[0, 1]
    assert corner == exp(t**2)
    with pytest.raises(sa.InputError, match="denominator"):
        M([[a, 1], [0, b]]).exp().subs({a: log(6), b: log(2) + log(3)})


@pytest.mark.parametrize(
    "divide",
    [
        lambda z: i / z,
        lambda z: (i * z).inverse(),
        lambda z: H([1 / z, 0, 0, 0]),
        lambda z: (i / t).subs(t, z),
        lambda z: M([[z + 1, 1], [0, 1]]).exp(exact=True),
        lambda z: sa.homomorphism(sa.clifford(1), [sp.Matrix([[0, z], [1 / z, 0]])]).verify(),
    ],
)
def test_a_number_that_is_undecided_is_no_divisor(divide):
    with pytest.raises(sa.UndecidedError):
        divide(MACHIN)


def test_a_map_that_divides_by_a_disguised_zero_is_refused():
    z = DISGUISED_ZERO
    with pytest.raises(sa.InputError, match="is zero"):
        sa.homomorphism(sa.clifford(1), [sp.Matrix([[0, z], [1 / z, 0]])])
    report = sa.homomorphism(sa.clifford(1), [sp.Matrix([[0, HIDDEN], [1 / HIDDEN, 0]])]).verify()
    assert "is not zero, if anywhere" in str(report)


@pytest.mark.parametrize("divisor", [t - 1, Abs(t) - t, HIDDEN])
def test_a_divisor_with_symbols_is_recorded_even_if_it_cancels(divisor):
    for x in [i / divisor * divisor, (i * divisor) ** 0 * H(1 / divisor) * divisor]:
        assert not x.free_symbols and x.assumptions
        for y in [x, -x.star() + 1, x * x, x.exp(exact=True)]:
            with pytest.raises((sa.InputError, sa.UndecidedError)):
                y.subs(t, 1)
        with pytest.raises((sa.InputError, sa.UndecidedError)):
            pickle.loads(pickle.dumps(x)).subs(t=1)


def test_a_cancelled_divisor_follows_the_element():
    x = (t * i + a).inverse() * (t * i + a)
    assert x == 1 and x.assumptions == (a**2 + t**2,) and x.subs(t=0, a=2).assumptions == ()
    assert x.subs(t=0).assumptions == (a,)
    f = sa.isomorphism(H, sa.clifford(0, 2))
    entry = sa.matrix_algebra(2, H)([[x, 0], [0, 1]])[0, 0]
    for y in [x.subs(t=0), f(x), f.inverse(f(x)), entry, sa.complexify(H)(x), x.simplify()]:
        with pytest.raises(sa.InputError, match="cancelled.*x.coefficients"):
            y.subs(t=0, a=0)
    assert H(x.coefficients).subs(t=0, a=0) == 1


def test_a_bound_variable_takes_its_conditions_with_it():
    x = i * sin(t) / t
    assert x.series(t, 0, 2).applyfunc(lambda c: c.removeO()).subs(t, 0) == i
    assert (x * t).integrate((t, 0, a)).assumptions == ()


def test_pickles_without_a_record_still_open():
    x = sa.Element.__new__(sa.Element)
    x.__setstate__((None, {"_algebra": H, "_terms": {1: t}}))
    assert (x + x).subs(t, 1) == 2 * i


def test_injectivity_is_true_false_or_undecided():
    def report(entry):
        return sa.homomorphism(sa.dual_numbers(), [sp.Matrix([[0, entry], [0, 0]])]).verify()

    assert report(sp.EulerGamma).injective is True and report(0).injective is False
    assert report(MACHIN).injective is None and "undecided" in str(report(MACHIN))


def test_symbols_are_real_and_logarithms_of_rationals_are_decided():
    assert (t * i / abs(t * i)) ** 2 == -1 and H(Abs(t) ** 2) == t**2 and H(sqrt(t**2)) == Abs(t)
    assert H.one * log(6) == log(2) + log(3) and H(log(12)) != 2 * log(6) and H(Abs(t)) != t
    assert H(log(Rational(9, 8))) == 2 * log(3) - 3 * log(2)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (sp.EulerGamma, mp.euler),
        (sp.Catalan, mp.catalan),
        *((getattr(sp, n)(3), getattr(mp, n)(3)) for n in ["zeta", "erfi", "airyai", "airybi"]),
        *((getattr(sp, n)(3), getattr(mp, n)(3)) for n in ["fresnels", "fresnelc", "acot", "asec"]),
        *((getattr(sp, n)(3), getattr(mp, n.lower())(3)) for n in ["Si", "Ci", "Ei", "li"]),
        *((getattr(sp, n)(-3), getattr(mp, n)(-3)) for n in ["acot", "acsc", "acoth", "asec"]),
        *((getattr(sp, f"bessel{n}")(2, 3), getattr(mp, f"bessel{n}")(2, 3)) for n in "jyik"),
        (sp.LambertW(3), mp.lambertw(3)),
        (sp.loggamma(pi), mp.loggamma(mp.pi)),
        (sp.elliptic_k(Rational(1, 4)), mp.ellipk(0.25)),
        (sp.elliptic_e(Rational(1, 4)), mp.ellipe(0.25)),
        (sp.polygamma(2, pi), mp.polygamma(2, mp.pi)),
        (sp.polylog(3, Rational(1, 4)), mp.polylog(3, 0.25)),
        (sp.factorial(pi), mp.factorial(mp.pi)),
        (sp.Max(pi, sqrt(10), evaluate=False), mp.sqrt(10)),
    ],
    ids=str,
)
def test_the_balls_that_prove_a_number_non_zero_hold_mpmaths_value(value, expected):
    assert complex(enclose(value, 128)) == pytest.approx(complex(expected), rel=1e-14)


SPELLINGS = [
    (log(6), log(2) + log(3)),
    (log(Rational(4, 9)), 2 * log(2) - 2 * log(3)),
    (sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)),
    (sin(1) ** 2, 1 - cos(1) ** 2),
    (sin(2), 2 * sin(1) * cos(1)),
    (Abs(t) ** 2, t**2),
    (sqrt(t**2), Abs(t)),
    (Abs(t), t),
    (sp.Max(t, 0), t),
    (sp.floor(t), t),
    (1 + MACHIN, sp.S.One),
    (1 + HIDDEN, sp.S.One),
    (t, a),
]


@given(
    st.sampled_from(SPELLINGS),
    st.sampled_from(["exp", "log", "sqrt"]),
    st.sampled_from([1, t, sqrt(2)]),
    st.sampled_from([-2, 0, 1, Rational(1, 2)]),
    st.booleans(),
)
def test_closed_forms_agree_with_mpmath_or_are_refused(pair, name, corner, value, simplifies):
    rows = sp.Matrix([[3 + pair[0], corner], [0, 3 + pair[1]]])
    point = {t: value, a: 1}
    numbers = mp.matrix([[value_of(c.subs(point)).real for c in row] for row in rows.tolist()])
    expected = getattr(mp, name + "m")(numbers)

    def afterwards():
        y = getattr(M(rows), name)(exact=True)
        return (y.simplify() if simplifies else y).subs(point)

    for compute in [afterwards, lambda: getattr(M(rows.subs(point)), name)(exact=True)]:
        try:
            found = compute().coefficients
        except (sa.InputError, sa.UndecidedError):
            assert rows.free_symbols or rows.has(sp.atan, sin)
            continue
        assert all(abs(value_of(c) - e) < 1e-25 for c, e in zip(found, expected))
