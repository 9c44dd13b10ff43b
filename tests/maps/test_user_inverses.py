"""`inverse`, `lambdify` and `sympy.latex` of a user's own homomorphism."""

import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import H, complex_array, floats, some_element
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.physics.matrices import mgamma, msigma

import symalg as sa

t, a, b = sp.symbols("t a b")
STA, C = sa.clifford(1, 3), sa.complexes()
GAMMAS = [mgamma(k) for k in range(4)]
DIRAC = sa.homomorphism(STA, GAMMAS)
J = sp.Matrix([[0, -1], [1, 0]])
PLANE = sa.homomorphism(C, [J])


def turn(angle):
    return sp.cos(angle) * sp.eye(2) + sp.sin(angle) * J


def conjugated(A, images, P):
    return sa.homomorphism(A, [P.inv() * m * P for m in images])


MAPS = {
    "Dirac": DIRAC,
    "Pauli, onto": sa.homomorphism(sa.clifford(3), [msigma(k) for k in (1, 2, 3)]),
    "real and complex blocks": sa.homomorphism(
        sa.circulant(5), [([[1]], turn(2 * sp.pi / 5), [[sp.exp(4 * sp.pi * sp.I / 5)]])]
    ),
    "a tuple of one": sa.homomorphism(C, [(J,)]),
    "equal blocks": sa.homomorphism(C, [(J, J, [[-sp.I]])]),
    "radical": sa.homomorphism(sa.from_relations("x", "x^3 = 0"), [np.eye(3, k=1, dtype=int)]),
    "complex scalars": sa.homomorphism(sa.complexify(H), [-sp.I * msigma(k) for k in (1, 2)]),
    "cube root": sa.homomorphism(
        sa.from_relations("x", "x^3 = 2"), [(sp.cbrt(2) * turn(2 * sp.pi / 3), [[sp.cbrt(2)]])]
    ),
    "not unitary": conjugated(sa.clifford(2), [msigma(1), msigma(3)], J + sp.diag(sp.sqrt(2), 3)),
    "transcendental": conjugated(sa.clifford(2), [msigma(1), msigma(3)], sp.diag(1, sp.pi)),
    "into an algebra": sa.homomorphism(H, ["e2*e3", "(e3*e4 + e2*e4)/sqrt(2)"], codomain=STA),
    "no generators": sa.homomorphism(sa.reals(), []),
    "inclusion": sa.even_subalgebra(STA)[1],
    "through blocks": sa.isomorphism(sa.quad_quaternions(), sa.clifford(3, 1)),
    "matched": sa.isomorphism(sa.from_relations("x", "x^2 = 0"), sa.clifford(0, 0, 1)),
    "identity": sa.isomorphism(H, H),
}


def as_floats(image):
    if isinstance(image, tuple):
        return tuple(map(complex_array, image))
    return floats(image) if isinstance(image, sa.Element) else complex_array(image)


def parts(image):
    return image if isinstance(image, tuple) else (image,)


@pytest.mark.parametrize("name", MAPS)
def test_exact_round_trips(name):
    f = MAPS[name]
    for x in (some_element(f.algebra), f.algebra.generic("c"), f.algebra.zero):
        assert f.inverse(f(x)) == x


@pytest.mark.parametrize("name", MAPS)
def test_float_maps_agree_with_the_exact_one_and_keep_its_form(name):
    f = MAPS[name]
    x, (forward, inverse) = some_element(f.algebra), pickle.loads(pickle.dumps(f.lambdify()))
    got, wanted = forward(floats(x)), as_floats(f(x))
    assert type(got) is type(wanted)
    for ours, theirs in zip(parts(got), parts(wanted), strict=True):
        assert ours.shape == theirs.shape and np.allclose(ours, theirs, 0, 1e-12)
    assert np.allclose(inverse(wanted), floats(x), 0, 1e-12)
    for shape, dtype in [((2, 3), float), ((0,), float), ((4,), np.float32)]:
        batch = np.random.default_rng(0).normal(size=(*shape, f.algebra.dim)).astype(dtype)
        back = inverse(forward(batch))
        assert (
            back.shape == batch.shape and back.dtype == dtype and np.allclose(back, batch, 0, 1e-5)
        )
    assert pickle.loads(pickle.dumps(f)).inverse(f(x)) == x


def test_known_preimages():
    assert DIRAC.inverse(mgamma(5) * sp.I) == STA("-e1*e2*e3*e4")
    assert DIRAC.inverse(a * GAMMAS[0] + b * GAMMAS[1] * GAMMAS[2]) == a * STA("e1") + b * STA(
        "e2*e3"
    )
    assert PLANE.inverse(turn(t)) == sp.cos(t) + sp.sin(t) * C("i")
    assert PLANE.inverse([["sqrt(2)", -1], [1, "sqrt(2)"]]) == C("sqrt(2) + i")
    assert PLANE.inverse(sp.diag(1, sp.cos(t) ** 2 + sp.sin(t) ** 2)) == 1
    assert MAPS["Pauli, onto"].inverse([[0, "-I"], ["I", 0]]) == sa.clifford(3)("e2")
    assert PLANE.inverse((J,)) == MAPS["a tuple of one"].inverse(J) == C("i")
    kinds = MAPS["real and complex blocks"].lambdify().forward(np.ones(5))
    assert [m.dtype for m in kinds] == [float, float, complex]


@settings(max_examples=8)
@given(st.lists(st.integers(-9, 9), min_size=32, max_size=32))
def test_the_witness_is_the_part_that_is_orthogonal_to_the_image(numbers):
    matrix = sp.Matrix(4, 4, numbers[:16]) + sp.I * sp.Matrix(4, 4, numbers[16:])
    try:
        rest = sp.zeros(4)
        DIRAC.inverse(matrix)
    except sa.InputError as error:
        rest = error.witness
    assert DIRAC(DIRAC.inverse(matrix - rest)) + rest == matrix
    assert all(sp.re((rest.H * gamma).trace().expand()) == 0 for gamma in [sp.eye(4), *GAMMAS])


@pytest.mark.parametrize(
    ("name", "outside"),
    [
        ("Dirac", mgamma(5)),
        ("Dirac", sp.eye(4) + sp.diag(t, 0, 0, 0)),
        ("equal blocks", (J, J, sp.Matrix([[sp.I]]))),
        ("radical", sp.diag(1, 1, 1 + sp.Rational(1, 10**5))),
        ("a tuple of one", (sp.I * J,)),
        ("into an algebra", STA("1 + e1")),
    ],
)
def test_what_is_outside_the_image_is_refused(name, outside):
    f = MAPS[name]
    with pytest.raises(sa.InputError, match="outside the image") as caught:
        f.inverse(outside)
    assert "Floats" not in str(caught.value)
    inside = tuple(y - w for y, w in zip(parts(outside), parts(caught.value.witness)))
    assert parts(f(f.inverse(inside if isinstance(outside, tuple) else inside[0]))) == inside
    if not parts(outside)[0].free_symbols:
        with pytest.raises(sa.InputError, match="outside the image"):
            f.lambdify().inverse(as_floats(outside))


def test_floats_are_exact_in_one_inverse_and_rounded_in_the_other():
    assert PLANE.inverse(np.array([[0.1, -2.5], [2.5, 0.1]])).coefficients[0] == sp.Rational(1, 10)
    assert PLANE.inverse(sp.eye(2) * 0.1).coefficients[0] == sp.Float(0.1)
    rounded, inverse = np.diag([0.3, 0.1 + 0.2]), PLANE.lambdify().inverse
    for matrix in (rounded, sp.Matrix(rounded), rounded.tolist()):
        with pytest.raises(sa.InputError, match=r"lambdify\(\).inverse allows for rounding"):
            PLANE.inverse(matrix)
        assert np.allclose(inverse(matrix), [0.3, 0])
    batch = np.array([np.eye(2), np.eye(2), np.diag([1, 1 + 1e-6])])
    with pytest.raises(sa.InputError, match=r"Item \(2,\) of the batch is outside"):
        inverse(batch)
    assert np.allclose(inverse(batch.astype(np.float32)), [1, 0], 0, 1e-5)


def test_badly_scaled_images_cost_no_digits():
    f = conjugated(sa.clifford(2), [msigma(1), msigma(3)], sp.diag(1, 10**10))
    forward, inverse = f.lambdify()
    assert np.allclose(inverse(forward([1, 2, 3, 4])), [1, 2, 3, 4], 0, 1e-13)
    assert np.allclose(inverse([[0, 1], [1, 0]]), floats(f.inverse(msigma(1))), 1e-13, 1e-13)
    close = sa.homomorphism(
        sa.from_relations("x", f"(x - 1)(x - 1 - 1/{10**20})"),
        [sp.diag(1, 1 + sp.Rational(1, 10**20))],
    )
    with pytest.raises(sa.InputError, match="In floats the images of the basis are dependent"):
        close.lambdify()


@pytest.mark.parametrize(
    "f",
    [
        conjugated(H, [sp.I * msigma(1), sp.I * msigma(2)], sp.Matrix([[1, t], [0, 1]])),
        conjugated(STA, GAMMAS, sp.diag(1, t, 1, 1)),
        sa.homomorphism(sa.clifford(2), [turn(t) * msigma(k) for k in (1, 3)]),
        sa.homomorphism(sa.clifford(1), [[[sp.cosh(t), sp.sinh(t)], [-sp.sinh(t), -sp.cosh(t)]]]),
        sa.homomorphism(C, [[[0, -sp.exp(sp.I * t)], [sp.exp(-sp.I * t), 0]]]),
        sa.homomorphism(sa.from_relations("x", [sp.Symbol("x") ** 2 - t]), [[[0, t], [1, 0]]]),
        sa.homomorphism(
            sa.from_relations("x", [sp.Symbol("x") ** 2 - t]), [msigma(3) * sp.sqrt(t)]
        ),
        sa.homomorphism(C, [sp.cos(t) * H("i") + sp.sin(t) * H("j")]),
    ],
    ids=range(8),
)
def test_symbols_in_the_images(f):
    x = some_element(f.algebra, 1) + a
    assert f.inverse(f(x)).coefficients == x.coefficients
    with pytest.raises(sa.InputError, match="hold the symbols t"):
        f.lambdify()


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (sa.homomorphism(C, [msigma(1)]), "(?s)no homomorphism.*is broken"),
        (sa.homomorphism(sa.clifford(1), [sp.eye(2)]), "not injective"),
        (sa.quotient_map(sa.dual_numbers()), "not injective"),
        (sa.homomorphism(C, ["e1"], codomain=STA), "no homomorphism"),
    ],
)
def test_maps_with_no_inverse_are_refused(f, message):
    for use in (f.lambdify, lambda: f.inverse(f(1))):
        with pytest.raises(sa.InputError, match=message):
            use()


@pytest.mark.parametrize(
    "bad",
    [sp.eye(3), [[1, 0], [0]], (J, J, J), [], 1, "J", None, [[1, 0], [0, np.nan]], [[{}] * 2] * 2],
)
def test_bad_arguments(bad):
    f = MAPS["a tuple of one"]
    for inverse in (f.inverse, f.lambdify().inverse, PLANE.inverse):
        with pytest.raises(sa.InputError):
            inverse(bad)
    with pytest.raises(sa.InputError):
        f.lambdify().forward([1, 2, 3])


def test_latex_is_whole():
    assert sp.latex(PLANE) == rf"\begin{{aligned}}i &\mapsto {sp.latex(J)}\end{{aligned}}"
    assert sp.latex(MAPS["equal blocks"]).count(r"\oplus") == 2
    shift = sp.Matrix(np.roll(np.eye(12, dtype=int), 1, 0))
    assert sp.latex(shift) in sp.latex(sa.homomorphism(sa.circulant(12), [shift]))
    many = sa.clifford(9)
    assert r"e_{9} &\mapsto e_{9}" in sp.latex(sa.isomorphism(many, many))
    for f in (MAPS["through blocks"], MAPS["inclusion"]):
        assert all(sp.latex(image) in sp.latex(f) for image in f.images.values())


def test_latex_shows_the_scalar_i_only_where_it_does_not_go_to_i():
    A = sa.from_name("C[C2]")
    assert sp.latex(sa.homomorphism(A, [[[1]]])).count("mapsto") == 1
    assert sp.latex(sa.homomorphism(A, {"z": sp.eye(2), "I": J})).count("mapsto") == 2
    assert r"I &\mapsto j" in sp.latex(sa.homomorphism(A, {"z": 1, "I": "j"}, codomain=H))


def test_a_symbol_is_known_by_its_name():
    f = sa.homomorphism(sa.clifford(2), [turn(t) * msigma(k) for k in (1, 3)])
    assert f.inverse(f("e1").subs(t, sp.Symbol("t", real=True))).coefficients[1] == 1


def test_a_symbol_that_is_conjugated_is_not_taken_for_real():
    b = sp.Symbol("b")
    rep = sa.homomorphism(sa.clifford(2), [[[0, 1], [1, 0]], [[1, 0], [0, -1]]])
    for f in (rep, sa.wedderburn(sa.clifford(3))):
        with pytest.raises(sa.InputError, match="treats one as complex"):
            f.inverse(sp.Matrix([[0, b], [b.conjugate(), 0]]))
