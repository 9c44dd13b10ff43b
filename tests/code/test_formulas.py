import pickle
import re

import numpy as np
import pytest
import sympy as sp
from helpers import CGA, H, constants
from hypothesis import given, settings
from hypothesis import strategies as st
from runners import LANGUAGES, results

import symalg as sa

T, U = sp.symbols("t u", real=True)
CL3, STA, PGA = sa.clifford(3), sa.clifford(1, 3), sa.clifford(3, 0, 1)


def even(A, name):
    return A.generic(name, [b for b in A.basis if b.grade_involution() == b])


def sandwich(A):
    R, v = even(A, "r"), A.generic("v", A.blades(1))
    return [R, v], (R * v * ~R).grade(1)


def product(a, b):
    return [a, b], a * b


def of(x, function):
    return [x], function(x)


def symbols_of(argument):
    return sorted(argument.free_symbols, key=lambda s: (len(s.name), s.name))


def exact_values(arguments, expression, span, seed=0, count=3):
    """Return random arrays for the arguments, and the result of substituting them in SymPy."""
    rng = np.random.default_rng(seed)
    arrays = [rng.integers(1, 200, (count, len(symbols_of(x)))) / 64 - 1.0078125 for x in arguments]
    outputs = [expression[b] for b in span] if isinstance(expression, sa.Element) else [expression]
    points = [
        {s: sp.Rational(v) for x, a in zip(arguments, arrays) for s, v in zip(symbols_of(x), a[k])}
        for k in range(count)
    ]
    expected = [[float(sp.S(value).xreplace(point)) for value in outputs] for point in points]
    arrays = [a if isinstance(x, sa.Element) else a[:, 0] for x, a in zip(arguments, arrays)]
    return arrays, np.reshape(expected, (count, len(outputs)))


def in_numpy(f):
    exec(sa.codegen(f, "numpy"), code := {})
    return code["f"]


def assert_close(actual, expected):
    assert np.abs(actual.reshape(expected.shape) - expected).max(initial=0) <= 1e-12 * (
        1 + np.abs(expected).max(initial=0)
    )


@pytest.mark.parametrize(
    ("make", "most"),
    [
        (lambda: product(even(PGA, "a"), even(PGA, "b")), 88),
        (lambda: product(even(CGA, "a"), even(CGA, "b")), 330),
        (lambda: sandwich(CL3), 43),
        (lambda: sandwich(STA), 128),
        (lambda: sandwich(CGA), 361),
        (lambda: of(CL3.generic("x"), sa.Element.inverse), 94),
        (lambda: of(STA.generic("x"), sa.Element.inverse), 492),
        (lambda: of(STA.generic("x"), sa.Element.det), 130),
        (lambda: of(CL3.generic("x"), lambda x: 2 * x.inverse()), 250),
        (lambda: of(even(CGA, "a"), lambda x: x * x * x + 1), 900),
        (lambda: product(*map(sa.from_name("R[C2^4]").generic, "ab")), 230),
        (lambda: product(*map(sa.from_name("R[C7]").generic, "ab")), 91),
    ],
)
def test_operation_counts_and_values(make, most):
    f = sa.lambdify(*(formula := make()))
    arrays, expected = exact_values(*formula, f.span, count=2)
    assert f.operations <= most
    assert_close(in_numpy(f)(*arrays), expected)


B, V = CL3.generic("b", CL3.blades(2)), CL3.generic("v", CL3.blades(1))
FUNCTIONS = [sp.exp, sp.sin, sp.cos, sp.tan, sp.atan, sp.sinh, sp.cosh, sp.tanh, sp.asinh, sp.Abs]
FUNCTIONS += [sp.floor, sp.ceiling, sp.sign, sp.sinc, sp.sec, sp.coth, sp.Heaviside]
MIXED = [
    sum(function(T + n * U) for n, function in enumerate(FUNCTIONS)),
    sp.log(2 + T) * sp.asin(U / 4) / sp.acos(T / 4) + sp.acosh(3 + T) - sp.atanh(-U / 4),
    sp.sqrt(T + 2) ** 3
    + (U + 2) ** sp.Rational(-1, 2)
    + (T + 2) ** U
    + (3 - U) ** sp.Rational(1, 3),
    sp.Piecewise((T, (T > U) & (T <= 1)), (2, sp.Eq(T, U) | (U < 0)), (-U, sp.Ne(T, 0)), (0, True)),
    sp.Max(T, U, 0) - sp.Min(T, -U) + sp.atan2(T, U) + sp.pi * sp.sqrt(2) * T**7 - 1 / (T - U) ** 2,
    sp.Integer(3),
    -T,
]
FORMULAS = {
    "functions": ([T, U], sum(value * b for value, b in zip(MIXED, CL3.basis))),
    "rotation": ([B, T, V], (B * T).exp() * V),
    "scalar": ([V, T], abs(V)),
    "zero": ([V], V ^ V),
    "division": of(CL3.generic("x"), sa.Element.inverse),
}


@pytest.mark.parametrize("language", ["numba", "sympy", *LANGUAGES])
@pytest.mark.parametrize("name", FORMULAS)
def test_every_language_computes_the_formula(name, language, tmp_path):
    f = sa.lambdify(*FORMULAS[name])
    arrays, expected = exact_values(*FORMULAS[name], f.span, count=1 if language == "sympy" else 6)
    if language == "numba":
        assert_close(f(*arrays), expected)
    elif language == "sympy":
        exec(sa.codegen(f, "sympy"), code := {})
        assert_close(np.array(code["f"](*(a[0].tolist() for a in arrays)), float), expected)
    else:
        calls = [("f", arrays, expected.shape[1])]
        assert_close(*results(f, language, calls, tmp_path), expected)
        (single,) = results(f, language, calls, tmp_path, dtype="float32")
        assert np.allclose(single, expected, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("language", LANGUAGES)
def test_outside_the_real_domain_is_nan(language, tmp_path):
    f = sa.lambdify(
        [T],
        H("i") * sp.sqrt(T) + H("j") * sp.log(T + 1) + H("k") * sp.asin(T) + T ** sp.Rational(1, 3),
    )
    assert np.isnan(results(f, language, [("f", [np.array([-2.0])], 4)], tmp_path)).all()


TERMS = st.lists(
    st.tuples(
        st.sampled_from([1, -1, 2, sp.Rational(-1, 3), sp.sqrt(2)]), st.text("abtrs", max_size=3)
    ),
    max_size=4,
)


@given(st.sampled_from([H, sa.clifford(2, 0, 1), sa.from_name("R[S3]"), sa.clifford(2, 1)]), TERMS)
@settings(max_examples=30)
def test_random_polynomials_against_the_table(A, terms):
    a, b, rng = A.generic("a"), A.generic("b"), np.random.default_rng(0)
    x, y = rng.normal(size=(2, A.dim))
    table, one = constants(A), np.array(A.one.coefficients, float)
    stars = np.array([e.star().coefficients for e in A.basis], float)
    exact = {"a": a, "b": b, "t": A(T), "r": a.star(), "s": a + b}
    rounded = {"a": x, "b": y, "t": 0.7 * one, "r": x @ stars, "s": x + y}
    expression, expected = A(0), 0 * one
    for scale, word in terms:
        z, value = A(scale), float(scale) * one
        for letter in word:
            z, value = z * exact[letter], np.einsum("i,j,ijk", value, rounded[letter], table)
        expression, expected = expression + z, expected + value
    f = sa.lambdify([a, T, b], expression)
    assert_close(in_numpy(f)(x, 0.7, y), expected[[A.basis.index(e) for e in f.span]])


def test_broadcasting_precision_and_pickling():
    q = H.generic("q")
    f, rng = sa.lambdify([q, T], q * q * T), np.random.default_rng(0)
    x, t = rng.normal(size=(5, 1, 8))[..., ::2], rng.normal(size=3)
    expected = np.einsum("abi,abj,ijk->abk", x, x, constants(H)) * t[:, None]
    assert np.allclose(f(x, t), expected) and f(x, t).shape == (5, 3, 4)
    assert f([0, 1, 0, 0], 2).tolist() == [-2, 0, 0, 0] and f(np.zeros((0, 4)), 1).shape == (0, 4)
    assert (
        f(x.astype(np.float32), 2.0).dtype == np.float32
        and f(x.astype(np.float32), t).dtype == float
    )
    assert repr(pickle.loads(pickle.dumps(f))) == repr(f)
    for arguments, words in (
        ((x,), "takes 2"),
        ((x[..., :3], t), r"\(\.\.\., 4\)"),
        ((x[:2, 0], t), "do not broadcast"),
        ((x * 1j, t), "real"),
        ((q, t), "not an element"),
    ):
        with pytest.raises(sa.InputError, match=words):
            f(*arguments)


def test_a_long_program_runs_without_numba(monkeypatch):
    monkeypatch.setattr("symalg.code.formulas.compiled.LARGEST_COMPILED", 0)
    assert sa.lambdify([V, T], abs(V) * T)([[3, 4, 0]], [1, 2]).tolist() == [5, 10]


def test_columns_follow_the_span_that_was_given():
    e1, e2, e3 = CL3.generators
    x = CL3.generic("x", [e3, e1 + e2, *[e1] * 9, e2])
    f = sa.lambdify([x], x + sp.sin(T).subs(T, 0))
    assert f.span == (e1, e2, e3)
    assert in_numpy(f)(np.eye(12)[[0, 1, 2, 11]]).tolist() == [
        [0, 0, 1],
        [1, 1, 0],
        [1, 0, 0],
        [0, 1, 0],
    ]
    hidden = (sp.cos(T) ** 2 + sp.sin(T) ** 2 - 1) * e1 + T * e2
    assert sa.lambdify([sp.Symbol("t")], hidden).span == (e2,)
    assert "a0[0]" not in sa.codegen(sa.lambdify([V], V | e3), "c")


def test_no_name_of_a_user_becomes_code():
    name = sp.Symbol('*/ """\nimport os; %{')
    A = sa.from_relations("int", "int^2 = lambda", parameters="lambda")
    x = A.generic("while")
    f = sa.lambdify([x, name, *A.parameters], x * x * name)
    assert in_numpy(f)([1, 2], 3, 5).tolist() == [63, 12]
    for language, code in (("c", r"\*/\n"), ("octave", "\n  \\["), ("sympy", '\n"""\n')):
        body = re.split(code, sa.codegen(f, language), maxsplit=1)[1]
        assert not any(word in body for word in ("import os", "lambda", "while"))
    assert "%{" not in sa.codegen(f, "latex").replace(r"\%", "")


@pytest.mark.parametrize(
    ("arguments", "expression", "name", "words"),
    [
        ([V], V * T, "f", "holds t, which no argument"),
        ([V, V], V, "f", "in two arguments"),
        ([V * V], V, "f", "no generic element"),
        ([CL3.one], V, "f", "no generic element"),
        (["t"], T, "f", "generic element or a SymPy symbol"),
        ([T], [T], "f", "element or a scalar"),
        ([T], sp.I * T, "f", "not real"),
        ([T], sp.gamma(T), "f", "cannot be turned into code"),
        ([T], sp.Function("system")(T), "f", "cannot be turned into code"),
        ([T], T, "f(); g", "no identifier"),
    ],
)
def test_bad_formulas(arguments, expression, name, words):
    with pytest.raises(sa.InputError, match=words):
        sa.lambdify(arguments, expression, name)


@pytest.mark.parametrize(
    ("name", "language"),
    [
        ("lambda", "numpy"),
        ("np", "numpy"),
        ("double", "c"),
        ("class", "h"),
        ("exp", "c"),
        ("end", "octave"),
    ],
)
def test_names_that_a_language_keeps_for_itself(name, language):
    f = sa.lambdify([T], T, name)
    with pytest.raises(sa.InputError, match="reserved"):
        sa.codegen(f, language)
    assert f"my_{name}(" in sa.codegen(f, language, prefix="my_")


@pytest.mark.parametrize(
    ("factor", "point"),
    [
        (1 / (T - U) ** 3, (1000.001, 1000)),
        ((T - U) ** 2, (1e8 + 1, 1e8)),
        ((T - 1) ** 20 * U, (1.1, 1)),
        (sp.exp(-((T - U) ** 2)), (19, 19)),
        (sp.exp(-((T - 30) ** 2)), (30.5, 0)),
        (sp.prod(T - k for k in range(1, 21)), (15.5, 0)),
    ],
)
def test_factors_that_the_element_multiplied_out(factor, point):
    f = in_numpy(sa.lambdify([V, T, U], factor * V))
    expected = float(factor.subs(dict(zip((T, U), map(sp.Rational, point)))))
    assert np.allclose(f([1, 2, 3], *point) / expected, [1, 2, 3], rtol=1e-13)


def test_small_inverses_are_guarded_too():
    def inverse(A):
        return in_numpy(sa.lambdify(*of(A.generic("x"), sa.Element.inverse)))

    assert np.isnan(inverse(sa.clifford(2))([0.5, 0.3, 0.4, 0])).all()
    assert np.isclose(inverse(sa.circulant(3))([1.000001, 1, 1])[0], 666666.7778, rtol=1e-8)
    assert np.isclose(inverse(H)([1e200, 0, 0, 0])[0] * 1e200, 1)
    assert sa.lambdify(*of(CGA.generic("v", CGA.blades(1)), sa.Element.inverse)).operations < 20


def test_a_nan_is_not_lost_in_a_maximum():
    assert np.isnan(in_numpy(sa.lambdify([T, U], sp.Max(T, U)))([np.nan, 1], [1, np.nan])).all()


def test_a_comparison_with_a_trigonometric_constant():
    f = sa.lambdify([T], H("i") * sp.Min(T, sp.tan(1)))
    assert np.allclose([f(1.0), f(3.0)], [[1], [np.tan(1)]])
