"""These tests cover the discriminant, which is the determinant of the trace form."""

import pickle
from itertools import pairwise

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa

a, b, d, q, Q = sp.symbols("a b d q Q")


def commuting(names):
    """Return the relations that make generators commute unless they are neighbours."""
    return [f"{x}*{y} = {y}*{x}" for n, x in enumerate(names) for y in names[n + 2 :]]


def temperley_lieb(strands):
    names = [f"e{n}" for n in range(1, strands)]
    relations = [f"{e}^2 = d*{e}" for e in names] + commuting(names)
    relations += [f"{x}*{y}*{x} = {x}, {y}*{x}*{y} = {y}" for x, y in pairwise(names)]
    return sa.from_relations(" ".join(names), ", ".join(relations), parameters=[d])


def hecke_s3():
    return sa.from_relations("s u", "(s-q)(s+1) = 0, (u-q)(u+1) = 0, sus = usu", parameters=[q])


def hecke_b3():
    quadratic = "(t-Q)(t+1) = 0, (s-q)(s+1) = 0, (u-q)(u+1) = 0"
    braids = "tsts = stst, sus = usu, tu = ut"
    return sa.from_relations("t s u", f"{quadratic}, {braids}", parameters=[q, Q])


def quaternions():
    return sa.from_relations("i j", "i^2 = a, j^2 = b, ij = -ji", parameters=[a, b])


def by_definition(A):
    """Return the discriminant from the whole matrix of the trace form."""
    traces = [sum((x * e)[k] for k, e in enumerate(A.basis)) for x in A.basis]

    def trace(x):
        return sum(c * value for c, value in zip(x.coefficients, traces))

    form = sp.Matrix([[trace(x * y) for y in A.basis] for x in A.basis]).to_DM()
    return form.domain.to_sympy(form.det())


@pytest.mark.parametrize(
    ("make", "factors"),
    [
        (lambda: temperley_lieb(4), {d, d - 1, d + 1, d**2 - 2}),
        (lambda: temperley_lieb(5), {d - 1, d + 1, d**2 - 2, d**2 + d - 1, d**2 - d - 1}),
        (hecke_s3, {q, q + 1, q**2 + q + 1}),
        (quaternions, {a, b}),
        (
            hecke_b3,
            {q, q + 1, q**2 + q + 1, Q + 1, Q + q, Q + q**2, Q * q + 1, Q * q**2 + 1},
        ),
    ],
)
def test_known_factors(make, factors):
    powers = sa.discriminant(make()).as_powers_dict()
    assert {base for base in powers if not base.is_number} == factors


@pytest.mark.parametrize(
    "make",
    [
        hecke_s3,
        quaternions,
        lambda: temperley_lieb(3),
        lambda: sa.clifford(2, 1),
        lambda: sa.clifford(1, 0, 1),
        lambda: sa.from_relations("x", "x^3 = sqrt(2) x + 1"),
        lambda: sa.from_relations("x", "a x^3 = b x + 1", parameters=[a, b]),
        lambda: sa.from_relations("x", "a x^2 = sqrt(2) x + b", parameters=[a, b]),
        lambda: sa.from_relations(
            "s u", "(s-a)(s+1/b) = 0, (u-a)(u+1/b) = 0, sus = usu", parameters=[a, b]
        ),
    ],
)
def test_against_the_definition(make):
    A = make()
    assert sp.cancel(sa.discriminant(A) - by_definition(A)) == 0


def test_exponents_and_constant_at_a_fresh_point():
    A, point = hecke_b3(), {q: 2, Q: -3}
    assert sa.discriminant(A).subs(point) == sa.discriminant(A.subs(point))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([0, 1, -2, a, b, a - b, a * b]), min_size=2, max_size=4))
def test_that_of_a_polynomial(lower):
    x = sp.Symbol("x")
    polynomial = x ** len(lower) + sum(c * x**n for n, c in enumerate(lower))
    A = sa.from_relations("x", f"{polynomial} = 0", parameters=[a, b])
    assert sp.expand(sa.discriminant(A) - sp.discriminant(polynomial, x)) == 0


def test_bad_input_and_the_limit():
    with pytest.raises(sa.InputTypeError, match="discriminant"):
        sa.discriminant(3)
    A = temperley_lieb(5)
    with sa.limits(max_terms=20), pytest.raises(sa.LimitError, match="max_terms"):
        sa.discriminant(A)


def test_a_generic_radical_says_so():
    basis = sa.radical(hecke_b3())
    assert basis == () and "generic" in repr(basis) and "discriminant" in repr(basis)
    assert pickle.loads(pickle.dumps(basis)) == ()
    assert repr(sa.radical(sa.quaternions())) == "()"


@pytest.mark.parametrize("root", ["a", "a + sqrt(2)", "1/a"])
def test_a_radical_at_every_value(root):
    A = sa.from_relations("x", f"(x - ({root}))^2 = 0", parameters=[a])
    assert sa.radical(A) == (A(f"x - ({root})"),)
    assert sa.discriminant(A) == 0
