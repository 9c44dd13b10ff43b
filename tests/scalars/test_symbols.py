"""One name is one symbol."""

import pytest
import sympy as sp
from helpers import H

import symalg as sa

Q = sa.from_relations("i j", ["i^2=a, j^2=b, ij=-ji"], parameters="a b")
a, b, t, s = sp.symbols("a b t s")
real_a, real_t = sp.symbols("a t", real=True)


def test_a_parameter_under_other_assumptions():
    assert Q("i^2") == real_a and hash(Q("i^2") - real_a) == hash(0)
    with pytest.raises(sa.NotInvertibleError):
        (Q("i^2") - real_a).inverse()
    other = sa.from_relations("i j", ["i^2=a, j^2=b, ij=-ji"], parameters=[real_a, b])
    assert other == Q and Q("i^2") - other("i^2") == 0 and other(Q("a")).coefficients[0] == real_a
    assert len(sa.tensor(Q, other).parameters) == 2 and Q.subs(b=real_a).parameters == (a,)
    assert sa.homomorphism(Q, [[[0, real_a], [1, 0]], [[sp.sqrt(b), 0], [0, -sp.sqrt(b)]]]).verify()


def test_merging_changes_no_value():
    assert (H(t) + real_t * H("i")).coefficients == (t, t, 0, 0)
    positive = sp.Symbol("t", positive=True)
    assert (H("i") * abs(t) + positive).subs(t, -1) == H("i - 1") and H(abs(t)) != positive
    assert H(t - real_t).coefficients == (0, 0, 0, 0) and H(sp.cos(t)) == sp.cos(real_t)
    assert H(sp.Function("f")(t)) == sp.Function("f", real=True)(real_t)
    assert H(sp.Dummy("t")) != sp.Dummy("t")


@pytest.mark.parametrize(
    ("first", "second"),
    [("positive", "negative"), ("nonpositive", "nonnegative"), ("integer", "irrational")],
)
def test_a_real_conflict_is_refused(first, second):
    u, v = (sp.Symbol("a", **{fact: True}) for fact in (first, second))
    A, B = (sa.from_relations("x", ["x^2 = a"], parameters=[symbol]) for symbol in (u, v))
    for mix in (
        lambda: H(u) + v * H("i"),
        lambda: H([u, v, 0, 0]),
        lambda: H(u) == v,
        lambda: A("x") * v,
        lambda: A("x^2") == v,
        lambda: sa.tensor(A, B),
        lambda: A("x") * B("x"),
        lambda: sa.from_table([[[u * v]]]),
        lambda: sa.homomorphism(A, [[[0, v], [1, 0]]]),
    ):
        with pytest.raises(sa.InputError, match="named a"):
            mix()


def test_a_name_is_not_both_a_parameter_and_an_element():
    T = sa.tensor(Q, sa.from_relations("a", ["a^2 = 2"]))
    assert T.generator_names == ("i", "j", "a2") and T("i^2") == T("a") != T("a2")
    for make in (lambda: sa.from_table([[[a]]], names="a"), lambda: Q.subs(a=sp.Symbol("i"))):
        with pytest.raises(sa.InputError, match="both a parameter"):
            make()


def test_the_variable_of_a_minimal_polynomial():
    e1, lam = sa.clifford(1)("e1"), sp.Symbol("lambda")
    for symbol in (t, real_t):
        assert sa.minimal_polynomial(symbol * e1).as_expr() == lam**2 - symbol**2
    assert sa.minimal_polynomial(e1, "s").as_expr() == s**2 - 1
    for variable in (t, "t", 3, "1 + s"):
        with pytest.raises(sa.InputError):
            sa.minimal_polynomial(real_t * e1, variable)


def test_commutative_symbols_with_the_names_of_basis_elements():
    i, j, k = sp.symbols("i j k")
    assert H(2 * k) == H("2k") and H(i + t * k**2) == H("i") - t
    for product in (k * i, (1 + k) * (1 + i), k * sp.Symbol("i", commutative=False)):
        with pytest.raises(sa.InputTypeError, match="commutative"):
            H(product)
    with pytest.raises(sa.InputTypeError, match="commutative"):
        sa.laurent("z", H)(j * i)
    assert str(H([k, 0, 0, 1])) == "Symbol('k') + k"


def test_substitutions_are_made_once(Ga):
    A = sa.from_galgebra(Ga("u v w", g=sp.Matrix([[1, a, 0], [a, 1, b], [0, b, 1]])))
    assert str(A("u∧v").subs({a: b, b: 2})) == "u∧v"
    assert (a * A("u") * A("v")).subs({a: b, b: 2}).coefficients[::4] == (b**2, b)


def test_equal_elements_have_equal_hashes():
    heptagon = sp.prod(sp.cos(n * sp.pi / 7) for n in (1, 2, 3))
    for A in (H, sa.matrix_algebra(2)):
        for one in (
            sp.cos(t) ** 2 + sp.sin(t) ** 2,
            sp.cosh(t) ** 2 - sp.sinh(t) ** 2,
            sp.sin(2 * t) / (2 * sp.sin(t) * sp.cos(t)),
            sp.sec(t) ** 2 - sp.tan(t) ** 2,
            8 * heptagon,
            sp.Float(1),
        ):
            x = A.generators[0]
            assert A(one) == A.one and hash(A(one)) == hash(A.one) == hash(1)
            assert len({x * one, x, x + one - 1}) == 1
    assert len({H("(1 + i)/sqrt(2)") ** n for n in range(16)}) == 8
    assert hash(sa.laurent("z")(2)) == hash(2)


def test_subs_as_in_sympy():
    x = t + s * H("i")
    assert x.subs(t, 1) == x.subs([(t, 1)]) == x.subs(t=1) == x.subs({real_t: "1"}) == x + 1 - t
    assert x.subs([(t, s), (s, 2)]) == H("2 + 2i") and x.subs({t: s, s: 2}) == s + H("2i")
    assert (sp.cos(t) * x).subs(sp.cos(real_t), 2) == 2 * x
    assert Q.subs(a, b).subs([(b, -1)]) == Q.subs([(a, b), (b, -1)]) == Q.subs(a=-1, b=-1)
    for arguments in [(t,), (t, 1, 2), ([t, 1],), ({"i": 1},), (H("i"), 1), ({t: 1, "t": 2},)]:
        with pytest.raises(sa.InputError):
            x.subs(*arguments)
    with pytest.raises(sa.InputTypeError, match="coefficients"):
        x[1:]
