"""One rule for decimals that look rounded, and precision that comes in goes out."""

import warnings
from decimal import Decimal

import numpy as np
import pytest
import sympy as sp
from helpers import H, blocks_of, temperley_lieb
from oracle import mp
from sympy import pi, sqrt

import symalg as sa

M = sa.matrix_algebra(2)
FAMILY = sa.from_relations("x", "x^2 = q", parameters="q")
WAYS_IN = {
    "relations": lambda s: sa.from_relations("x", f"x^2 = {s} x"),
    "SymPy relations": lambda s: sa.from_relations("x", [sp.Symbol("x") ** 2 - s]),
    "table": lambda s: sa.from_table([[[1, 0], [0, 1]], [[0, 1], [s, 0]]]),
    "text in a table": lambda s: sa.from_table([[[1, 0], [0, 1]], [[0, 1], [str(s), 0]]]),
    "matrices": lambda s: sa.from_matrices([np.array([[0, s], [1, 0]])]),
    "complex matrices": lambda s: sa.from_matrices([[[0, s * 1j], [1, 0]]]),
    "metric": lambda s: sa.clifford(metric=[[1, Decimal(str(s))], [Decimal(str(s)), 1]]),
    "parameter": lambda s: FAMILY.subs(q=s),
    "parameter of an element": lambda s: FAMILY("x").subs(q=s),
    "subalgebra": lambda s: sa.subalgebra([s * H("i") + 1]),
    "centralizer": lambda s: sa.centralizer(H, [f"i + {s} j"]),
    "homomorphism": lambda s: sa.homomorphism(sa.complexes(), [H([0, 0.5, s, 0])]),
    "image matrices": lambda s: sa.homomorphism(sa.clifford(1), [[[0.5, s], [s, -0.5]]]),
}


@pytest.mark.parametrize("name", WAYS_IN)
def test_a_rounded_number_warns_once_and_every_time(name):
    for _ in range(2):
        with pytest.warns(sa.RoundingWarning, match=r"0\.866025.*√3/2.*sqrt\(3\)/2") as caught:
            WAYS_IN[name](0.866025)
        assert len(caught) == 1 and "866025/1000000" not in str(caught[0].message)


@pytest.mark.parametrize("name", WAYS_IN)
@pytest.mark.parametrize("number", [0.1, 2.5, 0.375, 0.015625, 1234.5])
def test_short_decimals_stay_quiet(name, number):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert WAYS_IN[name](number)


@pytest.mark.parametrize(
    ("decimal", "named"),
    [
        ("1.414214", "√2"),
        ("0.7071", "√2/2"),
        ("-0.333333", "1/3"),
        ("1.618034", "√5/2"),
        ("3.14159", "π"),
        ("0.0588235", "1/17"),
        ("1.801938", r"2\*cos\(π/7\)"),
        ("0.1434717", "Write the exact value"),
    ],
)
def test_the_warning_names_what_was_likely_meant(decimal, named):
    with pytest.warns(sa.RoundingWarning, match=named) as caught:
        A = sa.from_relations("x", f"x^2 = {decimal}")
    assert A("x^2") == sp.Rational(decimal) and caught[0].filename == __file__


def test_the_result_is_kept_and_the_advice_gives_the_algebra_that_was_meant():
    def algebra(s):
        turn = sp.kronecker_product(sp.eye(2), sp.Matrix([[-0.5, -s], [s, -0.5]]))
        return sa.from_matrices([turn, sp.diag(1, -1, sp.Matrix([[s, 0.5], [0.5, -s]]))])

    with pytest.warns(sa.RoundingWarning):
        assert blocks_of(algebra(0.866025)) == [["R", 2]] * 2
    with pytest.warns(sa.RoundingWarning, match="√2"):
        assert not sa.radical(temperley_lieb("1.414214"))
    assert blocks_of(algebra(sqrt(3) / 2)) == [["R", 2]]
    assert len(sa.radical(temperley_lieb("sqrt(2)"))) == 5


def test_refusals_name_rounding_and_give_no_advice_that_misleads():
    with pytest.raises(sa.InputError, match="rounding.*√3/2") as caught:
        sa.group_algebra([[[-0.5, -0.866025], [0.866025, -0.5]]])
    assert "from_matrices" not in str(caught.value)
    for call in (sa.from_matrices, sa.decompose):
        with pytest.raises(sa.InputError, match="rounded number.*√3/2"):
            call([[[np.sqrt(3) / 2]]])


def test_values_of_coefficients_are_no_part_of_an_algebra():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        x = H([0.866025, 0.5, 0, 0]) * H("1.414214 j")
        assert (x * sp.Symbol("t")).subs(t=0.866025).exp()


def test_digits_that_come_in_go_out():
    x, z = H([pi.n(50), 1, 0, 0]), mp.mpc(mp.pi, 1)
    pairs = [(x.inverse(), 1 / z), (x**-2, z**-2), (x**2.0, z**2), (x**0.5, mp.sqrt(z))]
    pairs += [(x.exp(), mp.exp(z)), (x.log(), mp.log(z)), (x.sqrt(), mp.sqrt(z))]
    for found, expected in [*pairs, (x ** sp.Rational(1, 3), mp.cbrt(z))]:
        assert abs(mp.mpc(str(found[0]), str(found[1])) / expected - 1) < 1e-47


def test_fractions_that_came_from_floats_print_as_decimals():
    x = H([0.1, 0.2, 0.3, np.sqrt(0.86)])
    assert str(x.inverse()).startswith("0.1 - 0.2*i - 0.3*j - 0.92736")
    assert len(x.inverse()._repr_latex_()) < 100 and x.inverse() * x == 1
    assert str(H([0.1, 0.2, 0, 0]).inverse()) == "2 - 4*i"
    assert str(H(sp.Rational(1, 3**40))) == f"1/{3**40}"


@pytest.mark.parametrize(
    "number",
    [
        "0.9239",
        "0.3827",
        "0.2887",
        "1.802",
        "2.414",
        "3.162",
        "3.464",
        "0.0833",
        "6.123e-17",
    ],
)
def test_four_digits_are_rounded_too(number):
    with pytest.warns(sa.RoundingWarning):
        FAMILY.subs(q=number)


@pytest.mark.parametrize("number", [0.925, 0.845, 0.775, 1.225, 0.0125, 1.25e-5, 12.34, 0.3125])
def test_plain_fractions_are_not(number):
    with warnings.catch_warnings(action="error"):
        assert FAMILY.subs(q=number)("x^2") == sp.Rational(str(number))


def test_a_substituted_decimal_warns_when_it_reaches_an_algebra():
    x = (1 + sp.Symbol("s") * H("i")).subs(s=0.866025)
    with pytest.warns(sa.RoundingWarning, match="√3/2"):
        sa.subalgebra([x])


def test_a_decimal_never_prints_as_a_whole_number():
    x = H([np.sqrt(0.5), np.sqrt(0.5), 0, 0])
    assert x * x.star() != 1 and 0 < Decimal(str(x * x.star())) - 1 < Decimal("1e-15")
    for typed in ["1.00000000000000000001", str(pi.n(36))]:
        assert str(H(typed)) == typed
    y = H([0.1, 0.2, 0.3, np.sqrt(0.86)])
    assert H(str(y)) == y


def test_a_small_part_of_a_precise_logarithm_is_kept():
    real = H([sp.Float(1, 30), sp.Float("1e-20", 30), 0, 0]).log()[0]
    assert abs(real / sp.Float("5e-41", 30) - 1) < 1e-25
