"""Completing relations gives the right algebra, or names the relation or limit at fault."""

import pytest
import sympy as sp
from helpers import PRESENTATIONS, algebra_of, blocks_of, clifford_by_relations, temperley_lieb
from hypothesis import given
from hypothesis import strategies as st

import symalg as sa


@pytest.mark.parametrize("case", PRESENTATIONS, ids=lambda case: case["name"])
def test_dimension_radical_and_relations(case):
    A = algebra_of(case)
    assert (A.dim, len(sa.radical(A))) == (case["dim"], case["radical"])
    for relation in case["relations"]:
        left, right = relation.split("=")
        assert A(left) == A(right)
    assert sa.from_table(A.table()).dim == A.dim  # which checks associativity


def test_completion_agrees_with_the_closed_form():
    ours, formula = clifford_by_relations(2, 2), sa.clifford(2, 2)
    assert [list(map(str, row)) for row in ours.table()] == [
        list(map(str, row)) for row in formula.table()
    ]


@given(*[st.lists(st.integers(-2, 2), min_size=3, max_size=3)] * 2)
def test_commutative_dimension_agrees_with_sympy(a, b):
    x, y = sp.symbols("x y")
    polynomials = [
        x**3 + a[0] * x * y + a[1] * y,
        y**3 + a[2] * x,
        b[0] * x * y + b[1] * x**2 + b[2] * y**2,
    ]
    leads = [
        p.monoms(order="grlex")[0] for p in sp.groebner(polynomials, x, y, order="grlex").polys
    ]
    normal = [
        (i, j) for i in range(3) for j in range(3) if not any(i >= m and j >= n for m, n in leads)
    ]
    assert sa.from_relations("x y", ["xy = yx", *map(str, polynomials)]).dim == len(normal)


def test_inclusions_and_redundant_generators():
    assert sa.from_relations("x", ["x^12 = 1", "x^18 = 1"]).dim == 6
    A = sa.from_relations("x y z", ["y = x + 1", "z = 0", "x^2 = 2"])
    assert A.dim == 2 and A.generators == (A("x"), A("x + 1"), A.zero)


@pytest.mark.parametrize("relations", [["x^2 + y^2 = 0"], ["x*y - y*x = 1"], [], ["x^2 = y^2 = 1"]])
def test_infinite_dimension(relations):
    with pytest.raises(sa.InfiniteDimensionalError, match="powers of"):
        sa.from_relations("x y", relations)


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: sa.from_relations("a b", ["a*b*a = b*a*b"]), "max_completion_steps"),
        (lambda: sa.from_relations("x", ["x^1000000000 = 1"]), "max_word_length"),
        (lambda: sa.from_relations("x y", ["(x + y)^100 = 1"]), "max_terms"),
        (lambda: sa.from_relations("x", ["x = 9^9^9"]), "max_bits"),
        (lambda: sa.from_relations("x y", ["x^100 = y^100 = 1", "xy = yx"]), "max_dim"),
        (lambda: sa.clifford(60), "max_dim"),
        (lambda: sa.clifford(10**12), "max_dim"),
        (lambda: sa.circulant(10**9), "max_dim"),
        (lambda: sa.from_name("R[S20]"), "max_dim"),
        (lambda: sa.quaternions()("2 + i") ** 10**12, "max_bits"),
        (lambda: sa.wedderburn(sa.circulant(256, 256)), "max_search_dim"),
    ],
)
def test_limits_are_named(make, limit):
    with pytest.raises(sa.LimitError, match=limit) as caught:
        make()
    assert caught.value.limit == limit


def test_limits_can_be_changed_and_come_back():
    with sa.limits(max_dim=4):
        with pytest.raises(sa.LimitError):
            sa.clifford(3)
        with sa.limits(max_dim=8):
            assert sa.clifford(3).dim == 8
    assert sa.limits()["max_dim"] == 8192
    with pytest.raises(sa.InputError, match="max_dim"):
        sa.limits(dim=5)


def test_collapse_names_only_the_relations_at_fault():
    with pytest.raises(sa.InputError, match="1 = 0") as caught:
        sa.from_relations("x y", ["y^5 = 1", "x^2 = 1", "x^2 = 2"])
    assert caught.value.witness == ("x^2 = 1", "x^2 = 2")


def test_algebraic_coefficients():
    A = temperley_lieb("sqrt(2)")
    assert (A.dim, len(sa.radical(A))) == (14, 5)
    assert blocks_of(sa.semisimple_quotient(A)) == [["R", 1], ["R", 2], ["R", 2]]
    assert sa.from_relations("x", ["x^2 = x + 1", "x = (1 + sqrt(5))/2"]).dim == 1
    assert sa.from_relations("x", ["x = sqrt(2) + sqrt(3)", "x = sqrt(5 + 2*sqrt(6))"]).dim == 1


@pytest.mark.parametrize("coefficient", ["sqrt(-1)", "pi"])
def test_other_coefficients_are_refused(coefficient):
    with pytest.raises(sa.InputError, match="real"):
        sa.from_relations("x", [f"x^2 = {coefficient}"])


def test_parameters():
    a, b = sp.symbols("a b")
    Q = sa.from_relations("i j", ["i^2 = a, j^2 = b, ij = -ji"], parameters="a b")
    assert Q.parameters == (a, b) and Q("(ij)^2") == -a * b
    inverse = Q("1 + i + j").inverse()
    assert inverse == Q("1 - i - j") / (1 - a - b) and inverse.assumptions == (a + b - 1,)
    assert blocks_of(Q.subs(a=-1, b="-sqrt(2)")) == [["H", 1]]
    assert blocks_of(Q.subs({a: -1}).subs(b=3)) == [["R", 2]]
    assert inverse.subs({a: -1, b: -1}) == Q.subs(a=-1, b=-1)("1 - i - j") / 3
    with pytest.raises(sa.InputError, match="denominator"):
        inverse.subs({a: 2, b: -1})
    with pytest.raises(sa.InputError, match=r"subs\(a=..., b=...\)"):
        sa.wedderburn(Q)


def test_assumptions_are_stated_and_substitution_rederives():
    t, x = sp.Symbol("t"), sp.Symbol("x", commutative=False)
    A = sa.from_relations([x], [x**4 - x**2, (t - 1) * x**3 - (t - 1) * x**2])
    assert A.assumptions == (t - 1,) and "t - 1 ≠ 0" in repr(A)
    assert (A.dim, A.subs(t=2).dim, A.subs(t=1).dim) == (3, 3, 4)
    with pytest.raises(sa.InputError, match="t - 1"):
        sa.direct_sum(A, A).subs(t=1)


def test_substitution_keeps_the_basis_of_a_tensor_product():
    Q = sa.from_relations(
        "i j", "i^2 = a, j^2 = -1, ij = -ji", parameters="a", involution={"i": "-i", "j": "-j"}
    )
    value = Q.subs(a="cbrt(-2)")
    assert value == sa.from_relations(
        "i j", "i^2 = -2^(1/3), j^2 = -1, ij = -ji", involution={"i": "-i", "j": "-j"}
    )
    assert sa.tensor(Q, Q).subs(a="cbrt(-2)") == sa.tensor(value, value)
