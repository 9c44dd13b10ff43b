"""SymPy's simplification and calculus work on coefficients, and the operators match galgebra's."""

import numpy as np
import pytest
import sympy as sp
from helpers import H, some_element

import symalg as sa

C = sa.clifford(3)
e1, e2, e3 = C.generators
t, u = sp.symbols("t u")
ROTOR = sp.cos(t / 2) - sp.sin(t / 2) * e1 * e2


@pytest.mark.parametrize("verb", [sp.simplify, sp.trigsimp, sa.Element.simplify])
def test_a_rotation_simplifies(verb):
    assert str(verb(ROTOR * ~ROTOR)) == "1"
    assert verb(ROTOR * e1 * ~ROTOR).coefficients[:4] == (0, sp.cos(t), sp.sin(t), 0)


def test_verbs_agree_with_those_of_a_sympy_matrix():
    x = (t + u) ** 2 * e1 + sp.exp(t) * sp.sin(u) * e2 + (t**2 - 1)
    column = sp.Matrix(x.coefficients)
    for name, arguments in [
        ("expand", ()),
        ("diff", (t,)),
        ("diff", (t, 2, u)),
        ("diff", ((u, 2),)),
        ("integrate", (t,)),
        ("integrate", ((t, 0, 1), (u, 0, sp.pi))),
    ]:
        difference = sp.Matrix(getattr(x, name)(*arguments).coefficients)
        assert (difference - getattr(column, name)(*arguments)).expand().is_zero_matrix
    assert x.factor()[0] == (t - 1) * (t + 1) and x.factor()[e1] == (t + u) ** 2
    assert x.free_symbols == {t, u} and x.applyfunc(lambda c: 2 * c) == 2 * x


def test_sympys_functions_return_elements():
    assert sp.diff(ROTOR, t) == -e1 * e2 * ROTOR / 2 == ROTOR.diff() == ROTOR.diff("t")
    assert sp.expand((t + 1) ** 2 * e1) == (t**2 + 2 * t + 1) * e1
    assert sp.series(ROTOR, t, 0, 3)[0] == 1 - t**2 / 8 + sp.O(t**3)
    assert sp.N(sp.pi * e1, 30)[e1] == sp.pi.evalf(30)
    assert float(ROTOR.evalf(subs={t: 2})[0]) == pytest.approx(np.cos(1))


def test_symbols_are_real_and_one_name_is_one_symbol():
    assert (sp.Abs(t) * e1).diff(t).subs(t, -2) == -e1
    assert (t**2 * e1).diff(sp.Symbol("t", real=True)) == 2 * t * e1
    assert C.generic("x").diff(sp.Symbol("x1")) == e1


@pytest.mark.parametrize(
    "function", [sp.factor, sp.exp, sp.cos, sp.sqrt, sp.log, sp.cancel, lambda x: sp.Matrix([[x]])]
)
def test_sympy_functions_that_cannot_work_say_what_to_call(function):
    with pytest.raises(sa.SymalgError, match=r"x\.\w+\("):
        function(ROTOR)


def test_sympy_numbers_compare_from_the_left():
    assert sp.S.One == e1 * e1 and sp.Rational(1, 2) == C("1/2") and sp.sqrt(2) == C("sqrt(2)")


def test_a_parameter_is_no_variable():
    Q = sa.from_relations("x", "x^2 = a", parameters="a")
    with pytest.raises(sa.InputError, match="product rule"):
        Q("a x").diff("a")


def test_generic_elements_and_blades():
    assert C.blades(2, 0) == (C.one, e1 * e2, e1 * e3, e2 * e3)
    v = C.generic("v", C.blades(1))
    assert v * v == sum(s**2 for s in sp.symbols("v:3", real=True))
    assert all(s.is_real for s in H.generic("q").free_symbols)
    with pytest.raises(sa.InputError, match="e1"):
        C.generic("e")


def test_coefficients_and_values():
    x = C("2 + 3 e1 e2 - 6 e3")
    assert (x[e1 * e2], x["e1*e2"], x[e2 * e1], x["e1"]) == (3, 3, -3, 0)
    assert abs(x) == sp.Abs(x) == 7 and float(x.grade(0)) == 2.0
    assert abs(H.generic("q")) ** 2 == sum(s**2 for s in sp.symbols("q:4", real=True))
    for refused in (lambda: float(x), lambda: x[e1 + e2], lambda: x[H("i")]):
        with pytest.raises(sa.InputError):
            refused()


@pytest.mark.parametrize(
    "metric", [sp.diag(1, -1, 0), sp.Matrix([[2, 1, 0], [1, -1, 3], [0, 3, 0]])]
)
def test_operators_agree_with_galgebra(Ga, metric):
    ga = Ga("e1 e2 e3", g=metric)
    A = sa.clifford(metric=metric)
    x, y = some_element(A, 1), some_element(A, 2)
    a, b = (ga.mv(sum(c * e for c, e in zip(z.coefficients, ga.blades.flat))) for z in (x, y))
    for ours, theirs in [(x * y, a * b), (x ^ y, a ^ b), (x | y, a | b), (~x, ~a)]:
        assert ours.coefficients == tuple(c.doit() for c in theirs.blade_coefs())


def test_operators_need_one_clifford_algebra():
    with pytest.raises(sa.InputError, match="Clifford"):
        ~sa.from_name("R[S3]").one
    with pytest.raises(sa.InputError, match="different algebra"):
        e1 ^ sa.clifford(2)("e1")


def test_integrals_that_depend_on_a_sign_ask_for_it():
    a = sp.Symbol("a", positive=True)
    assert (e1 / (t**2 + a)).integrate((t, 0, 1)).subs(a, 1) == sp.pi / 4 * e1
    for value, limit in [
        (1 / (t**2 + u), t),
        (t**2 / (t**2 + u), (t, 0, 1)),
        (sp.log(t**2 + u), t),
    ]:
        with pytest.raises(sa.UndecidedError, match="positive=True"):
            (value * e1).integrate(limit)
    with pytest.raises(sa.InputError, match="positive=True"):
        (sp.exp(-u * t) * e1).integrate((t, 0, sp.oo))


def test_order_terms_are_kept_and_never_guessed_away():
    series = ROTOR.series(t, 0, 4)
    assert (series * ~series)[0] == 1 + sp.O(t**4) and series != 2
    for attempt in (
        lambda: series * ~series == 1,
        lambda: series.subs(t, 1),
        series.inverse,
        series.det,
        lambda: series == ROTOR,
    ):
        with pytest.raises(sa.UndecidedError, match="removeO"):
            attempt()
    phase = sa.complexify(C)(sp.exp(sp.I * t)).series(t, 0, 2)
    assert phase.applyfunc(lambda c: c.removeO()) == 1 + sp.I * t


def test_real_values_in_complex_exponentials():
    assert (sp.sin(t) * e1).applyfunc(lambda c: c.rewrite(sp.exp)) == sp.sin(t) * e1
    assert C(sp.cos(1 / t).rewrite(sp.exp)) == sp.cos(1 / t)


def test_a_caret_is_no_power_and_probes_are_harmless():
    with pytest.raises(sa.InputError, match=r"x\*\*2"):
        H("1 + i") ^ 2
    assert (2 ^ e1) == 2 * e1 and not hasattr(e1, "args") and sp.srepr(e1) == "e1"


def test_a_series_takes_each_case_apart():
    g0, g1 = sa.clifford(1, 3).generators[:2]
    for x in (t * g0 + u * g1, u * g0 + t * g1, (t + u) * g0 + 2 * g1):
        series = x.exp().series(t, 0, 2).applyfunc(lambda c: c.removeO())
        for value in (1, -3):
            near = {t: sp.Rational(1, 10**4), u: value}
            assert abs((series.subs(near) - x.subs(near).exp()).evalf()) < 1e-6


def test_closed_forms_with_cases_can_be_compared():
    x = t * e1 + u * e1 * e2
    assert x.exp() * (-x).exp() == 1
    spike = sp.Piecewise((1, sp.Eq(t, 0)), (0, True))
    with pytest.raises(sa.UndecidedError):
        assert spike * e1 == 0
    assert str(ROTOR.inverse()) == str(~ROTOR) and ROTOR.det() == 1
