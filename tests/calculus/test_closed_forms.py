"""Closed forms are compared with SciPy, galgebra and the float functions."""

import random
from functools import cache

import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational, cos, cosh, exp, pi, sin, sinh, sqrt

import symalg as sa
from symalg.calculus.closed_forms import exact_exp, exact_log, exact_sqrt, real_power

a, b, c, p, t = sp.symbols("a b c p t")
H, CL3, CL4, STA, PGA = (
    sa.quaternions(),
    *(sa.clifford(*signature) for signature in [(3,), (4,), (1, 3), (3, 0, 1)]),
)
M2, M3 = sa.matrix_algebra(2), sa.matrix_algebra(3)
e1, e2, e3 = CL3.generators


def generic(A, grade=None):
    """Return an element with a symbol for each basis element, or for each of one grade."""
    span = [x for x in A.basis if grade is None or x.grade(grade) == x]
    return sum((s * x for s, x in zip(sp.symbols(f"x:{len(span)}"), span)), A.zero)


def cycle(n):
    """Return the generator of the cyclic group of order n, in its group algebra."""
    return sa.from_name(f"R[C{n}]").generators[0]


def evolution(hamiltonian):
    """Return −itH, whose exponential is the time evolution under the Hamiltonian H."""
    return -sp.I * t * sa.complexify(hamiltonian.algebra)(hamiltonian)


@cache
def structure(A):
    """Return the structure constants of an algebra as a float array."""
    return np.array([[floats(x * y) for y in A.basis] for x in A.basis])


def floats(x, point=None):
    """Return the coefficients of x as floats, at these values of its symbols."""
    roots = {r: r.evalf(30) for value in x.coefficients for r in value.atoms(sp.CRootOf)}
    values = [sp.N(sp.S(value.xreplace(roots | (point or {}))), 20) for value in x.coefficients]
    return np.array([float(value) for value in values])


def by_scipy(function, x, point=None):
    """Apply a SciPy matrix function to x in the regular representation."""
    left = np.einsum("i,ijk->kj", floats(x, point), structure(x.algebra))
    return function(left) @ floats(x.algebra.one)


def points(x, count=3):
    """Yield values for the symbols of x: all positive, all negative, and then of mixed signs."""
    rng = random.Random(1)
    symbols = sorted(set().union(*(value.free_symbols for value in x.coefficients)), key=str)
    if not symbols:
        yield {}
        return
    for sign in (1, -1):
        yield {s: sp.Float(sign * rng.uniform(0.1, 1), 30) for s in symbols}
    for _ in range(count - 2):
        yield {s: sp.Float(rng.choice([1, -1]) * rng.uniform(0.1, 1), 30) for s in symbols}


@pytest.mark.parametrize("real", [None, True])
def test_textbook_forms(real):
    t = sp.Symbol("t", real=real)
    for x, expected in [
        (-t * e1 * e2 / 2, "cos(t/2) - sin(t/2)*e1*e2"),
        (t * e1, "cosh(t) + sinh(t)*e1"),
        (pi * e1 * e2, "-1"),
        (CL3.zero, "1"),
        (t * PGA("e1*e4"), "1 + t*e1*e4"),
        (a + (b - t) * e1 * e2, "exp(a)*cos(b - t) + exp(a)*sin(b - t)*e1*e2"),
        (sqrt(t) * e1 * e2, "cos(sqrt(t)) + sin(sqrt(t))*e1*e2"),
        (sp.Float(0.3) * t * e1 * e2, "cos(0.3*t) + sin(0.3*t)*e1*e2"),
        (2 * pi / sqrt(27) * H("i + j + k"), "-1/2 + 1/2*i + 1/2*j + 1/2*k"),
    ]:
        assert str(exact_exp(x)) == expected


def test_identities_are_provable():
    rotor = exact_exp(-t * e1 * e2 / 2)
    assert rotor * e1 * rotor.reversion() == cos(t) * e1 + sin(t) * e2
    plane = cos(a) * e1 * e2 + sin(a) * e1 * e3
    assert exact_exp(t * plane) == cos(t) + sin(t) * plane
    null = STA("e1") + cos(a) * STA("e2") + sin(a) * STA("e3")
    assert exact_exp(t * null) == 1 + t * null
    idempotent = (1 + e1) / 2
    assert exact_exp(t * idempotent) == 1 + (exp(t) - 1) * idempotent
    B, C = CL4("e1*e2"), CL4("e3*e4")
    assert exact_exp(a * B + b * C) == (cos(a) + sin(a) * B) * (cos(b) + sin(b) * C)
    assert exact_exp(generic(H)) * exact_exp(-generic(H)) == 1
    assert exact_log(cosh(t) + sinh(t) * e1) == t * e1
    assert real_power(e1 * e2, p) == cos(pi * p / 2) + sin(pi * p / 2) * e1 * e2


EXPONENTS = {
    "quaternion": lambda: generic(H),
    "Cl(3)": lambda: a + b * e1 + c * e1 * e2 + t * e2 * e3 + e1 * e2 * e3,
    "Cl(4) bivector": lambda: generic(CL4, 2),
    "screw": lambda: generic(PGA, 2),
    "Lorentz": lambda: generic(STA, 2),
    "Lorentz ray": lambda: t * STA("e1*e2 + 2*e1*e3 + e3*e4"),
    "radicals": lambda: sqrt(2) * STA("e1*e2") + a * STA("e1*e3") + b * STA("e3*e4 + e2*e4"),
    "Cl(2,2) bivector": lambda: sa.clifford(2, 2)("e1*e2") * a + sa.clifford(2, 2)("e1*e3") * b,
    "Cl(5) ray": lambda: t * sa.clifford(5)("e1*e2 + e2*e3 + e3*e4 + 2*e4*e5"),
    "mixed pairs": lambda: sa.from_relations("x", "x^4 = 2x^2 + 1")("x") * t,
    "repeated quartic": lambda: sa.from_relations("x", "(x^4 + 1)^2 = 0")("x") * t,
    "constants": lambda: pi * e1 * e2 + cos(t) * e1 * e3 + sp.E * e2 / 7,
    "C3": lambda: generic(cycle(3).algebra),
    "C5": lambda: a * cycle(5) + b * cycle(5) ** 2,
    "C7": lambda: t * cycle(7),
    "C12": lambda: a + t * cycle(12),
    "S3": lambda: generic(sa.from_name("R[S3]")),
    "2 x 2": lambda: generic(M2),
    "symmetric": lambda: t * M2([a, b, b, c]),
    "triangular": lambda: M3([a, 1, t, 0, b, 1, 0, 0, a]),
    "so(3)": lambda: M3([0, a, b, -a, 0, c, -b, -c, 0]),
    "cubic": lambda: t * M3([0, 1, 0, 0, 0, 1, 1, 1, 0]),
    "cubic over a field": lambda: t * M3([0, 1, 0, 0, 0, 1, sqrt(2), 0, 0]),
    "qubit": lambda: evolution(M2([a, b, b, c])),
    "chain": lambda: evolution(M3([a, b, 0, b, c, 0, 0, 0, 1])),
    "decay": lambda: evolution(M2([0, a, a, 0])) - b * sa.complexify(M2)(M2([0, 0, 0, 1])),
}


@pytest.mark.parametrize("name", EXPONENTS)
def test_exp_agrees_with_scipy(name):
    x = EXPONENTS[name]()
    result = exact_exp(x)
    assert not any(value.has(sp.I, sp.Float) for value in result.coefficients)
    for point in points(x):
        assert np.allclose(floats(result, point), by_scipy(scipy.linalg.expm, x, point), 0, 1e-11)


@pytest.mark.parametrize(
    "name",
    ["quaternion", "screw", "Lorentz ray", "C3", "2 x 2", "triangular", "mixed pairs"],
)
def test_log_and_powers_agree_with_scipy(name):
    x = 4 + EXPONENTS[name]()
    for result, function in [
        (exact_log(x), scipy.linalg.logm),
        (exact_sqrt(x), scipy.linalg.sqrtm),
        (
            real_power(x, Rational(-2, 3)),
            lambda m: scipy.linalg.expm(-2 / 3 * scipy.linalg.logm(m)),
        ),
    ]:
        for point in points(x, 2):
            assert np.allclose(floats(result, point), by_scipy(function, x, point), 0, 1e-10)


def test_parameters_give_cases():
    A = sa.from_relations("i j", "i^2 = a, j^2 = b, ij = -ji", parameters="a b")
    x = t * A("i + j")
    for values in [{"a": -1, "b": -3}, {"a": 2, "b": -1}, {"a": 1, "b": -1}]:
        assert exact_exp(x).subs(values) == exact_exp(x.subs(values))
    assert exact_exp(x).subs(a=1, b=-1) == 1 + x.subs(a=1, b=-1)


def test_an_assumption_picks_the_case():
    k = sp.Symbol("k", positive=True)
    assert exact_exp(t * M2([0, 1, -k, 0]))[0] == cos(sqrt(k) * t)


def test_special_values_are_right_or_refused():
    oscillator = exact_exp(t * M2([0, 1, a, 0]))
    assert oscillator.subs(a=0) == M2([1, t, 0, 1])
    # By a, the derivative at 0 is t³/6, and not that of the case's own value t.
    assert oscillator[1].diff(a).subs(a, 0) is sp.nan
    boost = exact_exp(a * STA("e1*e2") + b * STA("e2*e3") + c * STA("e3*e4"))
    assert boost.subs(a=1, b=0, c=0) == cosh(1) + sinh(1) * STA("e1*e2")
    for x, values in [(a * H("i") + b * H("j"), {a: 0, b: 0}), (M2([a, 1, 0, b]), {a: 1, b: 1})]:
        assert [condition.subs(values) for condition in exact_exp(x).assumptions] == [0]
        with pytest.raises(sa.InputError, match="denominator"):
            exact_exp(x).subs(values)
    assert exact_sqrt(a + b * H("i")).subs(b=0).subs(a=-4) == 2 * H("i")


def test_zeros_in_disguise():
    one = sin(a) ** 2 + cos(a) ** 2
    assert exact_log(2 + (one - 1) * H("j")) == sp.log(2)
    assert exact_exp(M2([one, 1, 0, 1])) == sp.E * M2([1, 1, 0, 1])
    with pytest.raises(sa.UndecidedError, match="zero in disguise"):
        exact_exp(M3([sin(2 * a), 1, 0, 0, 2 * sin(a) * cos(a), 1, 0, 0, t]))


@pytest.mark.parametrize(
    "x",
    [H(-1), H("-3 + 4j"), H("-1 - i"), e1, CL3(-2), 1 + 2 * e1 + e2 * e3, cycle(3), cycle(5)]
    + [PGA("2 + e1*e2 + e3*e4"), M2([-1, -1, 1, -1]), sa.complexify(M2)(M2([-1, 1, 0, -1]))],
    ids=str,
)
def test_branches_are_those_of_the_floats(x):
    assert np.allclose(floats(exact_log(x)), floats(sa.linalg.logm(x)))
    assert np.allclose(floats(exact_sqrt(x)), floats(sa.linalg.sqrtm(x)))
    assert np.allclose(floats(real_power(x, Rational(5, 3))), floats(real_power(x, 5 / 3)))


def test_exact_values():
    assert exact_log(H(-1)) == pi * H("i")
    assert exact_sqrt(H("-3 + 4j")) == H("1 + 2j")
    assert exact_sqrt(M2([1, 2, 2, 5])) == M2([1, 1, 1, 3]) / sqrt(2)
    assert exact_sqrt((1 + e1) / 2) == (1 + e1) / 2
    assert real_power(PGA("e1*e4"), Rational(3, 2)) == 0
    assert real_power(1 + PGA("e1*e4"), p) == 1 + p * PGA("e1*e4")


def test_a_float_exponent_gives_floats():
    for x, power, expected in [
        (H(4), 0.5, H(2)),
        (H(3), 2.0, H(9)),
        (1 + e1, 1.5, 2**0.5 * (1 + e1)),
    ]:
        result = real_power(x, power)
        assert result[0].is_Float and np.allclose(floats(result), floats(expected))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: exact_log(1 + e1), sa.LinearAlgebraError, "zero divisor"),
        (lambda: exact_log(M2([0, 1, 1, 0])), sa.LinearAlgebraError, "complexify"),
        (lambda: exact_sqrt(-PGA.one), sa.LinearAlgebraError, "negative real eigenvalue"),
        (lambda: exact_log(STA("e1 + e2*e3*e4/2")), sa.LinearAlgebraError, "negative"),
        (lambda: exact_sqrt(PGA("e1*e4")), sa.LinearAlgebraError, "nilpotent"),
        (lambda: real_power(1 + e1, -0.5), sa.LinearAlgebraError, "zero divisor"),
        (lambda: real_power(1 + e1, p), sa.UndecidedError, "positive=True"),
        (lambda: real_power(e1, sp.I), sa.InputTypeError, "not real"),
        (lambda: exact_exp(generic(M3)), sa.UndecidedError, "No closed form.*degree 3"),
        (lambda: exact_exp(generic(STA)), sa.UndecidedError, "No closed form.*degree 4"),
        (lambda: exact_exp(generic(cycle(7).algebra)), sa.LimitError, "max_terms"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("metric", [[1, 1, 1], [1, -1, -1]])
def test_against_galgebra(Ga, metric):
    ga, s = Ga("e1 e2 e3", g=metric), sp.Symbol("s", positive=True)
    A, (u, v, w) = sa.from_galgebra(ga), ga.mv()
    for x in [s * (u ^ v), s * (v ^ w), s * ((u ^ v) + 2 * (v ^ w))]:
        hint = "+" if (x * x).scalar().is_positive else "-"
        assert exact_exp(A(x)) == A(x.exp(hint=hint))


SMALL = [H, sa.clifford(1, 1), sa.clifford(2, 0, 1), CL3, M2, sa.from_name("R[S3]")]
elements = st.sampled_from(SMALL).flatmap(
    lambda A: st.lists(st.tuples(st.integers(-3, 3), st.sampled_from(A.basis)), max_size=3).map(
        lambda terms: sum((n * x for n, x in terms), A.zero)
    )
)


@given(elements, st.integers(-20, 20))
def test_any_ray_agrees_with_scipy(x, tenths):
    point = {t: Rational(tenths, 10)}
    assert np.allclose(floats(exact_exp(t * x), point), by_scipy(scipy.linalg.expm, t * x, point))


@given(elements)
def test_exp_solves_its_differential_equation(x):
    y = exact_exp(t * x)
    assume(not any(value.has(sp.CRootOf) for value in y.coefficients))
    slope = x.algebra([value.diff(t) for value in y.coefficients])
    assert slope == x * y and y.subs(t=0) == 1


@given(elements, st.sampled_from([(exact_log, sa.linalg.logm), (exact_sqrt, sa.linalg.sqrtm)]))
def test_log_and_sqrt_exist_where_the_floats_do(x, functions):
    exact, rounded = functions
    try:
        expected = rounded(x)
    except sa.LinearAlgebraError:
        with pytest.raises(sa.LinearAlgebraError):
            exact(x)
    else:
        assert np.allclose(floats(exact(x)), floats(expected))
