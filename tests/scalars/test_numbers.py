"""Irrational, huge, rounded and non-real numbers on their way in."""

import pickle
import warnings
from decimal import Decimal

import mpmath
import numpy as np
import pytest
import sympy as sp
from helpers import CGA, H, blocks_of, floats
from oracle import close, is_combination, mp

import symalg as sa
from symalg.exact.fields.construction import field_of
from symalg.exact.fields.generated import generated_field
from symalg.exact.polynomials import THETA

fr, R, C = sa.from_relations, sa.reals(), sa.complexes()
t, s, X = sp.Symbol("t"), sp.Symbol("s"), sp.Symbol("x", commutative=False)
NESTED = fr("x y", ["y = sin(pi/5) x", "y^2 = 1"])


def test_nested_radicals_keep_their_value_in_a_larger_field():
    Q = fr("x y", ["y = 2cos(pi/8)", "x^2 = y^2 - 3.2"])
    both = sa.direct_sum(Q, fr("s", ["s = sqrt(3)"]))
    assert blocks_of(both) == [["R", 1]] * 3 and sa.wedderburn(both).verify()
    assert sa.tensor(NESTED, fr("s", ["s^2 = sqrt(3)"]))("x^2") == 2 + 2 * sp.sqrt(5) / 5


def test_inverses_and_minimal_polynomials_over_nested_radicals():
    x, square = NESTED("x"), 1 / mp.sinpi(mp.mpf(1) / 5) ** 2
    inverse = NESTED("x + sqrt(3)").inverse()
    assert is_combination(inverse, (mp.sqrt(3) / (3 - square), NESTED.one), (1 / (square - 3), x))
    assert close((x + t).inverse()[0].subs(t, 5), 5 / (25 - square))
    polynomial = sa.minimal_polynomial(NESTED("sqrt(2) x")).as_expr()
    assert polynomial == t**2 - 4 - 4 * sp.sqrt(5) / 5


def test_an_embedding_must_be_the_intended_one():
    small, large = generated_field((sp.sqrt(2),)), generated_field((sp.root(2, 4),))
    assert large.image_of(small) == THETA**2 and large.embedding.extends(small.embedding, THETA**2)
    assert not any(large.embedding.extends(small.embedding, x) for x in (-(THETA**2), THETA))


@pytest.mark.parametrize("value", [sp.sqrt(3), sp.cbrt(2), sp.pi, t, sp.cos(t), sp.Float(2), sp.I])
def test_a_field_refuses_what_it_does_not_hold(value):
    for field in (field_of([]), field_of([sp.sqrt(2)]), field_of([sp.sqrt(2), s])):
        with pytest.raises(sa.InputError, match="not in the field"):
            field.from_sympy(1 + value)


def test_equal_algebras_over_different_fields():
    for relation in ("x^2 = 0", "sqrt(2) x^2 = 0", "x^2 = 0"):
        A = fr("x", [relation])
        assert sa.radical(A) == (A("x"),) and sa.semisimple_quotient(A).dim == 1


def test_equal_rational_functions_over_a_number_field():
    A = fr("i j", ["sqrt(2) a i^2 = 1, 3 b j^2 = sqrt(2), ij = -ji"], parameters="a b")
    assert sa.from_table(A.table()).dim == 4
    assert sa.tensor(A, fr("s", ["s^2 = sqrt(3)"])).with_involution({e: e for e in "ijs"})


def test_a_star_with_coefficients_in_a_splitting_field():
    A = fr("x y", ["x^3 = 2", "y^3 = -3", "xy = yx"])
    # The conjugate of a root of x³ = 2 is x²/∛2.
    assert A("x + 2").star() == A("2 + x^2/cbrt(2)")


@pytest.mark.parametrize("name", ["cot", "sec", "csc"])
def test_reciprocal_trigonometric_values(name):
    for relation in (f"x^2 = {name}(pi/7)", X**2 - getattr(sp, name)(sp.pi / 7)):
        iso = sa.wedderburn(fr("x", [relation]))
        assert iso.verify() and close(iso("x")[0][0] ** 2, getattr(mp, name)(mp.pi / 7))


@pytest.mark.parametrize(
    ("relation", "field"),
    [
        ("x^2 = 2^20000", "R"),
        ("x^2 = -2^20000", "C"),
        ("x^2 + 1e400 x + 1", "R"),
        ("x^2 + 1e-400 x + 1", "C"),
        ("(x - 1)^2 = 2e-160", "R"),
        ("(x - 1)^2 = -2e-160", "C"),
    ],
)
def test_huge_and_tiny_numbers(relation, field, tmp_path):
    iso = sa.wedderburn(A := fr("x", [relation]))
    assert iso.verify() and {block.field for block in iso.blocks} == {field}
    assert repr(iso) and iso._repr_latex_() and repr(A.table()) and A._repr_html_()
    sa.save(iso, tmp_path / "iso.json")
    assert sa.load(tmp_path / "iso.json").verify() and pickle.loads(pickle.dumps(A)) == A


def test_matrices_with_complex_roots():
    iso = sa.wedderburn(fr("x", ["x^3 + x + 1"]))
    B = sa.from_matrices({"x": sp.diag(*iso("x"))})
    assert B.dim == 3 and B("x^3 + x + 1") == 0 and blocks_of(B) == [["C", 1], ["R", 1]]


def test_floats_in_images_are_judged_as_exact_decimals():
    nearly = sp.Float("1.00000000000000000001", 30)
    for A, image in [
        (C, H("i") + sp.Float(1e-9) * H("j")),
        (fr("x", ["x^2 = 11"]), R(11).sqrt()),
        (C, H("i") * nearly),
        (C, [[0, -1], [nearly, 0]]),
    ]:
        with warnings.catch_warnings(action="ignore", category=sa.RoundingWarning):
            assert not sa.homomorphism(A, [image]).verify()
    assert sa.homomorphism(C, [sp.Float(0.6) * H("i") + sp.Float(0.8) * H("j")]).verify()


def test_equality_with_floats_does_not_round():
    assert R(sp.Float(1)) != 1 + sp.Rational(1, 10**30) and R(sp.Float(1)) == 1
    assert R(sp.Float(1) / 3) != sp.Rational(1, 3) and R(2).sqrt() != sp.sqrt(2)
    assert R(sp.Float(0.1)) == 0.1 and hash(R(sp.Float(0.1))) == hash(R(0.1))
    assert R(sp.Float(1) * t) != t * (1 + sp.Rational(1, 10**30))
    assert sa.laurent("z")(sp.Float("1.00000000000000000001", 30) * sp.Symbol("z")) != "z"


ROOT = mpmath.sqrt(3) / 2
ROUNDED = [
    *(kind(ROOT) for kind in (float, np.float16, np.float32, np.longdouble, mpmath.mpf)),
    *(sp.sqrt(3).n(digits) for digits in (5, 15, 40)),
    3.0**50,
    np.float32(1e9 / 7),
]


@pytest.mark.parametrize("value", ROUNDED, ids=repr)
def test_rounded_floats_define_nothing(value):
    generic = fr("x", ["x^2 = a"], parameters="a")
    makers = [
        lambda: sa.from_table([[[value]]]),
        lambda: sa.from_table(np.array([[[value]]])),
        lambda: sa.from_matrices([np.array([[value, value], [value, value]])]),
        lambda: generic.subs(a=value),
        lambda: generic("x").subs(a=value),
        lambda: sa.homomorphism(C, [[[value]]]),
    ]
    if isinstance(value, sp.Float):
        makers += [
            lambda: fr("x", [X**2 - value]),
            lambda: sa.minimal_polynomial(C("i") * value),
            lambda: C.with_involution({"i": C("i") * value}),
        ]
    for make in makers:
        with pytest.raises(sa.InputError, match="rounded"):
            make()


def test_typed_floats_of_each_width():
    for dtype in (np.float16, np.float32, np.float64):
        assert sa.from_table(np.array([[[0.1]]], dtype)).one[0] == 10
        assert sa.from_table(np.array([[[3 / 16]]], dtype)).one[0] == sp.Rational(16, 3)
        assert C(np.array([0.1, 2], dtype)) == C("0.1 + 2i")
    assert (
        sa.from_table([[[2.0**-70]]]).one[0]
        == sa.from_table([[[np.float32(2**-70)]]]).one[0]
        == 2**70
    )
    assert R(Decimal("1e400")) == 10**400


def test_a_twist_is_exactly_one():
    for nearly in (1 + sp.Rational(1, 10**30), np.complex128(1 + 1j)):
        with pytest.raises(sa.InputError):
            sa.group_algebra([[0, 1], [1, 0]], twist=[[1, 1], [1, nearly]])


ZERO = sp.sqrt(2) + sp.sqrt(3) - sp.sqrt(5 + 2 * sp.sqrt(6))


@pytest.mark.parametrize(
    "value",
    [
        sp.Symbol("y", imaginary=True),
        sp.Symbol("y", real=False),
        sp.sqrt(-1 - t**2),
        sp.sqrt(-(t**2)),
        sp.sqrt(sp.cos(t) - 2),
        sp.sqrt(t) / sp.sqrt(-t),
        sp.sqrt(t - s) + sp.sqrt(s - t - 1),
        sp.log(-1 - t**2),
        sp.sqrt(-1 - sp.floor(t) ** 2),
        sp.sqrt(-1 - sp.besselj(0, t) ** 2),
        sp.sqrt(-1 - sp.exp(sp.exp(t))),
        sp.sqrt(-1 - sp.Symbol("z", irrational=True) ** 2 + sp.Symbol("z", irrational=True)),
        sp.sqrt(sp.besselj(0, 3)),
        t * sp.sqrt(sp.besselj(0, 3)),
        sp.LambertW(-1 - t**2),
        sp.Function("g", imaginary=True)(t),
        sp.asin(2 + t**2),
        (-1) ** t,
        sp.acosh(sp.S.Half),
        sp.atanh(2),
        sp.LambertW(-1),
        sp.cbrt(-2),
        sp.sqrt(sp.cos(1) - 1),
        1 / ZERO,
        sp.log(ZERO),
        t / (sp.cos(t) ** 2 + sp.sin(t) ** 2 - 1),
        sp.AccumBounds(0, 1),
        Decimal("nan"),
        mpmath.mpc(0, 1),
        mpmath.inf,
    ],
    ids=str,
)
def test_values_that_are_not_real_numbers(value):
    for make in (R, lambda v: C([0, v]), lambda v: C("i") * v, lambda v: R(s * t).subs(s, v)):
        with pytest.raises(sa.InputError):
            make(value)


@pytest.mark.parametrize(
    "value",
    [
        sp.sqrt(t - 10**30),
        sp.sqrt(-(t - 5) * (t - sp.Rational(5001, 1000))),
        sp.sqrt(1 - (t - 50) ** 2 - (s + 7) ** 2),
        sp.log(-t),
        sp.sqrt(1 - 2 * sp.Symbol("n", integer=True) ** 2),
        sp.sqrt(sp.besselj(0, 1)),
        sp.acosh(t / 1000),
        sp.zeta(3),
        sp.LambertW(1),
        sp.besselj(0, t),
        sp.Function("f")(t).diff(t),
        sp.Piecewise((1, t > 0), (2, True)),
        sp.Integral(sp.exp(-(s**2)), (s, 0, t)),
        sp.IndexedBase("c")[0],
        sp.MatrixSymbol("M", 2, 2)[0, 1],
    ],
    ids=str,
)
def test_values_that_are_real_somewhere(value):
    assert (C([0, value]) * C("i") + value).coefficients == (0, 0)


def test_subs_cannot_leave_the_reals():
    for value, number in [(sp.sqrt(t), -1), (sp.log(t), 0), (sp.asin(t), 2), (s / t, ZERO)]:
        with pytest.raises(sa.InputError, match="These values"):
            R(value).subs({t: number})


def test_roots_must_be_real_together():
    A = sa.clifford(2)
    with pytest.raises(sa.InputError, match="real"):
        sp.sqrt(t) * A("e1") + sp.sqrt(-1 - t) * A("e2")
    commuting = fr("x y", ["x^2 + y^2 = -1, xy = yx, x^2 = a"], parameters="a")
    a = commuting.parameters[0]
    with pytest.raises(sa.InputError, match="real"):
        sa.homomorphism(commuting, [R(sp.sqrt(a)), R(sp.sqrt(-1 - a))])
    report = sa.homomorphism(fr("x", [X**2 - a]), [R(sp.sqrt(a))]).verify()
    assert report and "wherever sqrt(a) is real" in repr(report)


def test_roots_are_not_compared_where_they_are_complex():
    with pytest.raises(sa.UndecidedError, match="positive=True"):
        (R(sp.sqrt(t) * sp.sqrt(s)) - sp.sqrt(t * s)).inverse()
    assert R(sp.sqrt(t - 10**6)) != sp.sqrt(t) and R(sp.sqrt(t**2)) != t


def test_matrices_may_be_complex(tmp_path):
    A = fr("x y", ["x^2 = t, y^2 = -t, xy = -yx"], parameters="t")
    f = sa.homomorphism(A, [sp.diag(1, -1) * sp.sqrt(t), sp.Matrix([[0, 1], [1, 0]]) * sp.sqrt(-t)])
    z = sp.Symbol("z", imaginary=True)
    for g in (f, *(sa.homomorphism(C, [[[0, -v], [1 / v, 0]]]) for v in (z, 2**t))):
        sa.save(g, tmp_path / "map.json")
        assert sa.load(tmp_path / "map.json").verify() and not g.verify().preserves_involution
    assert f.verify().injective


def test_powers_whose_terms_collect():
    Q = fr("i j", ["i^2 = t, j^2 = s, ij = -ji"], parameters="t s")
    assert (Q("1 + i + j") ** 64)[0].subs({t: 1, s: 3}) == (3**64 + 1) // 2


def test_unknown_functions_at_equal_arguments():
    f = sp.Function("f")
    assert R(f(t)) != f(s) and R(f(t + 1)) != f(t) and R(sp.Derivative(t**2, t)) == 2 * t
    with pytest.raises(sa.UndecidedError):
        assert R(f(ZERO)) == f(0)


def test_floats_that_hide_a_zero_divisor():
    e1, e2, e3, e4, e5 = CGA.generators
    r = (0.3 * e1 * e2).exp()
    null = r * (e1 + e2 + e3 + e4 + 2 * e5) * r.reversion()
    for x in (null, t * null, r * (1 + e1) * r.reversion()):
        with pytest.raises(sa.NotInvertibleError):
            x.inverse()
    assert np.allclose(floats(r.inverse()), floats(r.reversion()))
    motor = (0.3 * e1 * e2 + 1e7 * e3 * (e4 + e5)).exp()
    assert np.allclose(floats(motor.inverse()), floats(motor.reversion()))
    p1, _, _, p0 = sa.clifford(3, 0, 1).generators
    assert (1 + sp.Float(1e20) * p1 * p0).inverse() == 1 - 10**20 * p1 * p0
    assert sa.matrix_algebra(2)([sp.Float(1e20), 0, 0, 1]).inverse()[0] == sp.Float(1e-20)


@pytest.mark.parametrize(
    "make",
    [
        lambda: fr("x", ["x^2 = (a+b+c+d)^200"], parameters="a b c d"),
        lambda: fr("x", ["(x+a+b+c+d)^200"], parameters="a b c d"),
        lambda: fr("x", [X**2 - (1 + t + s + sp.Symbol("u")) ** 200]),
        lambda: fr("x", ["x^2 = a^200"], parameters="a").subs(a=sum(sp.symbols("b c d e"))),
        lambda: H("(((((2+i)^64)^64)^64)^64)^64"),
        lambda: H(sp.symbols("a b c d")) ** 200,
        lambda: H("2 + i") ** 10**30,
        lambda: fr("x", ["(2^100000 x)^4000"]),
        lambda: sa.laurent("z")("(2^200000 + z)^4000"),
        lambda: fr("x", ["x^2 = cos(pi/10^30)"]),
        lambda: fr("x", ["x^2 = 2^(1/4000)"]),
        lambda: R(Decimal("1e999999999")),
    ],
)
def test_hopeless_sizes_meet_a_limit(make):
    with pytest.raises(sa.LimitError):
        make()


def test_blocks_too_large_for_floats():
    iso = sa.wedderburn(fr("x", ["x^2 = 10^800"]))
    for make in (iso.lambdify, lambda: sa.codegen(iso, "c")):
        with pytest.raises(sa.InputError, match="largest float64"):
            make()


def test_the_variable_inside_a_root_is_no_symbol(tmp_path):
    root, value = sp.CRootOf(t**3 + t + 1, 0), mp.findroot(lambda v: v**3 + v + 1, -0.7)
    A = fr("x", [X**2 - root * t])
    assert close(A.subs(t=2 * s).subs(s=5)("x^2")[0], 10 * value)
    assert R(root * sp.cos(t)) != sp.sin(t) and R(sp.sqrt(root + t)).subs(t, 1) == sp.sqrt(root + 1)
    sa.save(A, tmp_path / "root.json")
    assert sa.load(tmp_path / "root.json") == A


def test_reciprocals_of_sums_of_nested_radicals():
    root = sp.sqrt(5 + 2 * sp.sqrt(6))
    assert R(1 / (sp.sqrt(2) + sp.sqrt(3) + root)) == (sp.sqrt(3) - sp.sqrt(2)) / 2
    value = R(
        1 / (sp.sin(sp.pi / 5) + sp.sqrt(5) * sp.sin(sp.pi / 5) + sp.sqrt(10 + 2 * sp.sqrt(5)) - 7)
    )
    sine = mp.sinpi(mp.mpf(1) / 5)
    assert close(value[0], 1 / (sine + mp.sqrt(5) * sine + mp.sqrt(10 + 2 * mp.sqrt(5)) - 7))
