"""A form is used only where it holds: assumptions, poles, branches and grades."""

import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from helpers import H, constants
from hypothesis import given
from hypothesis import strategies as st
from oracle import examples
from sympy import I, Rational, exp, log, pi, sqrt

import symalg as sa

a, b, t = sp.symbols("a b t")
n, p = sp.Symbol("n", integer=True), sp.Symbol("p", positive=True)
u = sp.Symbol("u", nonnegative=True)
C, M, P, D = sa.complexes(), sa.matrix_algebra(2), sa.clifford(3, 0, 1), sa.dual_numbers()
i, ci, eps = H("i"), C("i"), D.generators[0]


def without_orders(x):
    return x.applyfunc(lambda c: c.removeO())


def test_a_pole_that_sympy_erases_for_an_integer_is_kept():
    screw = (n * pi * P("e1 e2") + P("e1 e4")).exp()
    assert screw.subs(n, 2) == 1 and screw.assumptions == (n,)
    later = (t * P("e1 e2") + P("e1 e4")).exp().subs(t, n * pi)
    for x in (screw, later):
        with pytest.raises(sa.InputError, match="denominator"):
            x.subs(n, 0)
    assert (n * pi * i).exp().subs(n, 0) == 1 and (t * i).exp().subs(t, 0) == 1


@pytest.mark.parametrize(
    ("x", "values"),
    [
        ((p * i).log(), {p: -1}),
        ((p * i).log(), {"p": 0}),
        ((p * i).log(), {sp.Symbol("p"): 1 - sqrt(2)}),
        ((p * i).log(), {p: -(t**2)}),
        ((2 * n * pi * i).exp(), {"n": Rational(1, 2)}),
        (n * i, {n: pi}),
        (t * i, {sp.Symbol("t", positive=True): -1}),
        ((p * i).log().subs(p, t), {t: -1}),
        (p * sa.complexify(H).one, {p: I}),
        (sa.from_relations("x", "x^2 = p", parameters=[p]), {p: -1}),
        (sa.from_relations("x", "x^2 = p", parameters=[p]).generators[0], {"p": -1}),
    ],
)
def test_values_that_contradict_a_symbol_are_refused(x, values):
    with pytest.raises(sa.InputError, match="contradicts"):
        x.subs(values)


def test_values_that_meet_the_assumptions_are_taken():
    assert (p * i).log().subs(p, sqrt(2) - 1) == log(sqrt(2) - 1) + pi / 2 * i
    assert (n * i).subs(n, log(4) / log(2)) == 2 * i and (n * i).subs(n, 2.0) == 2 * i
    assert (p * i).subs(p, t).subs(t, 3) == 3 * i


def test_a_root_that_has_been_squared_away_still_needs_to_be_real():
    for x in [(i * sqrt(t)) ** 2, D(t).sqrt() ** 2, D(t).log().exp()]:
        with pytest.raises(sa.InputError):
            x.subs(t, -1)
        assert abs(x.subs(t, 4)) == 4


def test_a_root_is_not_continued_to_a_zero_eigenvalue():
    for x in [u**2 + u * eps, M([[u**2, u], [0, 4 * u**2]])]:
        assert x.sqrt().subs(u, 2) ** 2 == x.subs(u, 2)
        with pytest.raises(sa.InputError):
            x.sqrt().subs(u, 0)
    assert M([[p**2, 1], [0, 1]]).sqrt().simplify().subs(p, 1) == M("[[1, 1/2], [0, 1]]")
    assert (u + u * eps).sqrt().subs(u, 0) == 0


def test_the_series_of_a_logarithm_keeps_its_branch():
    series = without_orders((a - t * ci).log().series(t, 0, 2))
    assert series.subs(a, -1) == (t - pi) * ci and series.subs(a, 1) == -t * ci


@pytest.mark.parametrize("side", "+-")
@pytest.mark.parametrize(
    "x",
    [
        (a + b * t * ci).log(),
        (a + (b + t) * ci).log(),
        (a * t + b * t * ci).log(),
        (a * t**2 + b * t * ci).log(),
        (a - t**2 * ci).sqrt(),
        ci * abs(a + t),
        ci * a / (a + t),
        ci * sqrt(a**2 + t**2),
    ],
    ids=str,
)
def test_a_series_is_near_its_function_or_refuses_the_values(x, side):
    series, step = without_orders(x.series(t, 0, 2, side)), Rational(int(side + "1"), 10**6)
    answered = 0
    for point in ({a: v, b: w, t: step} for v in (-1, 0, 2) for w in (-1, 0, 1)):
        try:
            found = series.subs(point)
        except sa.InputError:
            continue
        answered += 1
        wanted = [complex(c.subs(point)) for c in x.coefficients]
        assert np.allclose(list(map(complex, found.coefficients)), wanted, rtol=0, atol=1e-9)
    assert answered >= 4


def test_the_involution_is_not_proved_with_a_root_that_is_complex_in_its_case():
    def report(angle):
        images = [sp.Matrix([[0, exp(I * angle)], [exp(-I * angle), 0]])]
        return sa.homomorphism(sa.clifford(1), images).verify()

    for angle in [sp.Piecewise((sqrt(-1 - t**2), t > 0), (0, True)), sp.Heaviside(t) * sqrt(-t)]:
        assert report(angle) and report(angle).preserves_involution is None
    assert report(sp.Piecewise((sqrt(t), t > 0), (sqrt(-t), True))).preserves_involution


def test_equality_agrees_with_the_difference():
    x, y = i * abs(t), i * sp.Symbol("t", positive=True)
    assert (x == y) == (x - y == 0) == (not x - y)


EVEN, _ = sa.even_subalgebra(sa.clifford(2))
PAIRS, _ = sa.subalgebra([sa.clifford(4)("e1 e2"), "e3 e4"])


@pytest.mark.parametrize(
    "make",
    [
        lambda: sa.tensor(EVEN, sa.reals()),
        lambda: sa.tensor(sa.reals(), sa.complexify(EVEN)),
        lambda: sa.quotient(sa.tensor(EVEN, sa.reals()), ["0"])[0],
        lambda: sa.quotient(PAIRS, ["e1e2 - e3e4"])[0],
        lambda: sa.subalgebra([sa.tensor(EVEN, H)("e1e2")])[0],
        lambda: sa.matrix_algebra(1, EVEN),
        lambda: sa.complexify(EVEN),
        lambda: EVEN.with_name("E").with_involution("positive"),
    ],
)
def test_grades_survive_a_construction_or_are_refused(make):
    x = make()("e1e2")
    try:
        assert ~x == -x and x.grade(2) == x
    except sa.InputError as error:
        assert "Grades need" in str(error)


def test_vectors_keep_their_grades_through_a_construction():
    vectors, _ = sa.subalgebra([sa.clifford(3)("e1"), "e2"])
    assert ~sa.tensor(vectors, sa.reals())("e1*e2") == -sa.tensor(vectors, sa.reals())("e1*e2")
    assert ~sa.complexify(EVEN)("e1e2") == -EVEN("e1e2")


def elements(s):
    return [
        s * pi * P("e1 e2") + P("e1 e4"),
        s * pi * H("i + j") / sqrt(2),
        M([[0, s * pi], [-s * pi, 0]]) + M([[s, 0], [0, s]]),
        M([[0, 1], [-((s * pi) ** 2), 0]]),
        M([[s, 1], [0, -s]]),
        M([[s**2, s], [0, 4 * s**2]]),
        s**2 + s * eps,
        s + ci * (s - 1),
    ]


@examples(3)
@given(
    st.sampled_from([t, n, p, u, sp.Symbol("k", integer=True, nonnegative=True)]),
    st.integers(0, 7),
    st.sampled_from(["exp", "exp", "log", "sqrt"]),
    st.sampled_from([-2, -1, 0, 0, 1, 2, Rational(1, 2)]),
)
def test_values_before_and_after_give_one_answer_or_none(symbol, number, name, value):
    before = elements(sp.S(value))[number]
    try:
        after = getattr(elements(symbol)[number], name)().subs(symbol, value)
    except (sa.InputError, sa.UndecidedError, sa.LinearAlgebraError):
        return
    assert after == getattr(before, name)(exact=True)
    if name == "exp":
        table = np.array(constants(before.algebra), float)
        left = np.einsum("i,ijk->kj", np.array(before.coefficients, float), table)
        expected = scipy.linalg.expm(left) @ np.array(before.algebra.one.coefficients, float)
        assert np.allclose(np.array(after.coefficients, float), expected)


@pytest.mark.parametrize(
    ("first", "second"), [(log(t**2), 2 * log(t)), (log(a * b), log(a) + log(b))]
)
def test_logarithms_of_products_are_those_of_their_factors(first, second):
    value = exp(first)
    assert M([[first, 1], [0, second]]).exp() == M([[value, value], [0, value]])


@pytest.mark.parametrize("name", ["exp", "log", "sqrt", "pinv"])
def test_floats_keep_the_record_of_a_symbol_that_has_cancelled(name):
    x = (2 * n * pi * P("e1 e2") + P("e1 e4")).exp() if name != "pinv" else H.one / n * n
    with pytest.raises(sa.InputError, match="denominator"):
        getattr(x, name)().subs(n, 0)


@pytest.mark.parametrize(
    "compute",
    [
        lambda: (p * i).log().integrate((p, -2, -1)),
        lambda: (H.one * abs(p)).integrate((p, -sp.oo, 1)),
        lambda: (p * i).sqrt().series(p, -1, 2),
        lambda: (p * i / abs(p * i)).subs(p=-1),
        lambda: without_orders((t * P("e1 e2") + P("e1 e4")).exp().series(t, n * pi, 1)).subs(n, 0),
        lambda: without_orders((H.one * sp.acot(a - t)).series(t, 0, 2)).subs(a, 0),
    ],
)
def test_other_ways_to_put_in_a_value_are_checked_too(compute):
    with pytest.raises(sa.InputError):
        compute()


def test_a_pole_that_a_verb_has_moved_or_removed_is_no_longer_checked():
    assert (H.one / sqrt(1 - t**2)).integrate(t).subs(t, 1) == pi / 2
    assert (H.one / t).applyfunc(lambda c: c.subs(t, t + 1)).subs(t, 0) == 1
    assert (sa.complexify(H).one / t * t).subs(t, I) == 1
    assert (p * i).integrate((p, 0, 2)) == 2 * i
