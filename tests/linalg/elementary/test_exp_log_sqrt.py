"""exp, log and sqrt against closed forms, SciPy, and mpmath on the regular representation."""

import dask.array as da
import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from helpers import CGA, H, floats, presented, scrambled
from hypothesis import given
from hypothesis import strategies as st

import symalg as sa
from symalg import linalg

R, C, PGA = sa.reals(), sa.complexes(), sa.clifford(3, 0, 1)
STA, M2, M3 = sa.clifford(1, 3), sa.matrix_algebra(2), sa.matrix_algebra(3)
ROOTED = sa.from_relations("x y", ["x^2 = sqrt(2)", "y^2 = -sqrt(2)", "xy = -yx"])
FUNCTIONS = {"exp": linalg.expm, "log": linalg.logm, "sqrt": linalg.sqrtm}
FORMS = ["element", "matrix", "batch", "diagonal", "dask"]


def applied(name, x, form):
    """The coefficients of the function's value, with x passed in one of several ways."""
    A, function = x.algebra, FUNCTIONS[name]
    if form == "element":
        assert getattr(x, name)() == function(x)
        return floats(function(x))
    if form == "matrix":
        return function(sa.matrix(A, [[x]])).coefficients[0, 0]
    if form == "diagonal":
        result = function(sa.matrix(A, [[A.one, A.zero], [A.zero, x]])).coefficients
        assert not result[0, 1].any() and not result[1, 0].any()
        return result[1, 1]
    batch = np.array([floats(A.one), floats(x), 2 * floats(A.one)])[:, None, None]
    M = sa.matrix(A, da.from_array(batch, chunks=2) if form == "dask" else batch)
    return function(M).compute().coefficients[1, 0, 0]


def assert_close(found, expected, tolerance=2e-11):
    """Each coefficient by itself, and zeros exactly."""
    expected = floats(expected) if isinstance(expected, sa.Element) else expected
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=0)


def by_mpmath(function, x):
    A = x.algebra
    exact = A([sp.Rational(c) if c.is_Float else c for c in x.coefficients])
    with mpmath.workdps(80):
        left = mpmath.matrix([[c.n(90) for c in (exact * b).coefficients] for b in A.basis]).T
        value = function(left) * mpmath.matrix([c.n(90) for c in A.one.coefficients])
        return np.array([float(mpmath.re(c)) for c in value])


def diagonal(A, *values, dtype=float):
    return sa.matrix(A, np.multiply.outer(np.diag(values), floats(A.one)).astype(dtype))


NILPOTENT = [
    CGA("e1 (e4 + e5)"),
    CGA("3 e1 + 4 e2 + 5 e5"),
    STA("(e1 + e2) e3"),
    M2([2, -4, 1, -2]),
    M3([5, -3, 2, 15, -9, 6, 10, -6, 4]),
    M3([2, 2, -2, 5, 1, -3, 1, 5, -3]),
    PGA("e1 e4 + 2 e2e4"),
    sa.from_relations("x", ["x^3 = 0"])("x"),
    ROOTED("x + y"),
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n", NILPOTENT, ids=str)
def test_large_nilpotents(n, form):
    assert n**3 == 0
    for scale in (3000, 10**6, 10**9, 10**15):
        x = scale * n
        assert_close(applied("exp", x, form), 1 + x + x * x / 2)
        if scale < 10**15:  # or the 1 would be lost in a float
            assert_close(applied("log", 1 + x, form), x - x * x / 2)
            assert_close(applied("sqrt", 1 + x, form), 1 + x / 2 - x * x / 8)


def test_nilpotents_of_any_size_and_spelling():
    big = sa.clifford(9, 1)
    direction = sum(k * e for k, e in enumerate(big.generators[:8], 1))
    for x in (
        10**150 * NILPOTENT[0],
        10**30 * sp.pi * NILPOTENT[0],
        10**9 * CGA("sqrt(2) e1 + sqrt(3) e2 + sqrt(5) e5"),
        10**9 * direction * (big.generators[8] + big.generators[9]),
    ):
        assert_close(floats(x.exp()), 1 + x, 1e-15)
        assert_close(floats((1 + x).log()), x, 1e-15)
    N = 1e9 * np.outer(np.arange(1, 101), np.resize([1, -1, -1, 1], 100))
    assert not np.trace(N)
    assert_close(linalg.expm(sa.matrix(R, N[..., None])).coefficients[..., 0], np.eye(100) + N)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("angle", [3, 0.3, 1e-9])
@pytest.mark.parametrize("along", [PGA("e4 e3"), CGA("e3(e4 + e5)")], ids=["PGA", "CGA"])
def test_screw_motions(along, angle, form):
    plane = along.algebra("e1e2")

    def motor(t, distance):
        return (sp.Float(np.cos(t)) + sp.Float(np.sin(t)) * plane) * (1 + distance * along)

    for distance in (10**4, 10**7):
        x = angle * plane + distance * along
        assert_close(applied("exp", x, form), motor(angle, distance))
        assert_close(applied("sqrt", motor(angle, distance), form), motor(angle / 2, distance // 2))
        gap = applied("log", motor(angle, distance), form) - floats(x)
        assert (abs(gap) <= 1e-14 * np.where(floats(x), abs(floats(x)), distance)).all()


@pytest.mark.parametrize("A", [PGA, CGA], ids=str)
def test_float32_motors(A):
    n = A("e4") if A is PGA else A("e4 + e5")
    x = A("e1 e2/2") + 10**7 * A("e1 + 2 e3") * n
    M = sa.matrix(A, floats(x).astype(np.float32)[None, None])
    motor = linalg.expm(M)
    assert motor.dtype == np.float32
    assert_close(motor.coefficients[0, 0], floats(x.exp()), 1e-7)
    assert linalg.logm(motor)[0, 0][A.basis.index(A("e1 e2"))] == pytest.approx(0.5, rel=1e-6)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("x", "name", "expected"),
    [
        (H(-1), "log", "pi i"),
        (H(-4), "sqrt", "2i"),
        (C(-4), "sqrt", "2i"),
        (C("-4 - 1e-20 i"), "sqrt", "2.5e-21 - 2i"),
        (H("-1 + 1e-11 j"), "log", "5e-23 + (pi - 1e-11) j"),
        (H("-1 + 1e-17 k"), "sqrt", "5e-18 + k"),
        (CGA("e1 e2"), "log", "pi e1 e2/2"),
        (CGA(-1), "sqrt", None),
        (STA(-4), "sqrt", None),
        (sa.from_name("R[Q8]").one, "sqrt", 1),
        (CGA("5 + 3 e1 + 4 e5"), "sqrt", None),
    ],
    ids=str,
)
def test_the_cut(x, name, expected, form):
    found = applied(name, x, form)
    if expected is None:
        assert np.allclose(floats(x.algebra(found) ** 2), floats(x), rtol=0, atol=1e-14)
    else:
        wanted = floats(x.algebra(expected))
        assert np.allclose(found, wanted, rtol=0, atol=1e-15)
        assert np.count_nonzero(found[wanted == 0]) <= (form not in ("element", "matrix"))


def test_negative_eigenvalues_of_matrices():
    assert linalg.sqrtm(diagonal(H, -4, 9)) == sa.matrix(H, [["2i", 0], [0, 3]])
    assert linalg.sqrtm(sa.eye(H, 70) * -1) == sa.eye(H, 70) * H("i")
    jordan = sa.matrix(C, [[-1, 1], [0, -1]])
    assert_close(
        linalg.logm(jordan).coefficients, sa.matrix(C, [["pi i", -1], [0, "pi i"]]).coefficients
    )
    for M in (
        sa.matrix(H, [[0, "j"], ["-j", 0]]),
        diagonal(R, -1, -1),
        diagonal(R, 1e12, -1e-2),
        sa.random_matrix(R, 99, 0),
    ):
        with pytest.raises(sa.LinearAlgebraError, match="negative real eigenvalue"):
            linalg.sqrtm(M)
    with pytest.raises(sa.LinearAlgebraError, match=r"in block 1 at batch index \(1,\)"):
        linalg.logm(sa.matrix(sa.clifford(1), [[["1"]], [["1 + 2 e1"]]]))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_values_stay_in_the_subalgebra(name, form):
    for x in (
        CGA("3 + e1 + e2 + e5/3"),
        CGA("1 + (e1 + 2 e2)(e3 - e4)/7"),
        sa.clifford(8)("9 + e1 + e2 + e3 + e8"),
        ROOTED("3 + x"),
        sa.circulant(64)("3 + z^8"),
        sa.from_name("R[S4]").generators[0] + 2,
    ):
        support = sum(floats(x**k) != 0 for k in range(9)) > 0
        assert ((applied(name, x, form) != 0) == support).all()


@pytest.mark.parametrize("A", [R, C, H, CGA, PGA], ids=str)
def test_widely_spread_eigenvalues(A):
    def check(function, values, expected, dtype=float):
        found = function(diagonal(A, *values, dtype=dtype))
        assert found.dtype == dtype
        assert_close(
            found.coefficients, diagonal(A, *expected).coefficients, np.finfo(dtype).eps * 9
        )

    check(linalg.sqrtm, (1e12, 1e-3), (1e6, 1e-3**0.5))
    check(linalg.sqrtm, (1e300, 1e-300, 0), (1e150, 1e-150, 0))
    check(linalg.sqrtm, (1e6, 1), (1e3, 1), np.float32)
    check(lambda M: linalg.logm(linalg.expm(M)), (20, -20), (20, -20))
    check(linalg.logm, np.exp(np.linspace(-40, 41, 9)), np.linspace(-40, 41, 9))


@pytest.mark.parametrize(
    "rows",
    [
        [[1e12, 1], [0, 1e-3]],
        [[1e12, 1e-4], [0, 1e-3]],
        [[1e-9, 1e-2, 1], [1e-2, 1e6, 1e7], [1, 1e7, 1e10]],
        [[1, 2e-11, 1e5], [3e-11, 1e-20, 1e-6], [-1e5, 2e-6, 1e12]],
    ],
)
def test_graded_matrices(rows):
    M = sa.matrix(R, np.array(rows)[..., None])
    for ours, scalar in ((linalg.sqrtm, mpmath.sqrt), (linalg.logm, mpmath.log)):
        with mpmath.workdps(120):
            values, vectors = mpmath.eig(mpmath.matrix(rows))
            expected = vectors * mpmath.diag([scalar(v) for v in values]) * vectors**-1
        assert_close(ours(M).coefficients[..., 0], np.array(expected.tolist(), complex).real, 1e-9)


@pytest.mark.parametrize("A", [R, C, H], ids=str)
@pytest.mark.parametrize("n", [2, 5, 36])
def test_zero_eigenvalues_up_to_rounding(A, n):
    X, Y = sa.random_matrix(A, (n, n // 2), n), sa.random_matrix(A, (n // 2, n), 0)
    oblique = X @ linalg.inv((X.H + Y / 4) @ X) @ (X.H + Y / 4)
    for P in (X @ linalg.pinv(X), oblique):
        assert linalg.norm(linalg.sqrtm(P) - P) < 1e-12
        with pytest.raises(sa.LinearAlgebraError, match="singular"):
            linalg.logm(P)
    assert linalg.sqrtm(diagonal(A, 4, -1e-16)) == diagonal(A, 2, 0)


@pytest.mark.parametrize("A", [sa.clifford(3), sa.clifford(3, 1), STA], ids=str)
def test_rounded_idempotents(A):
    for seed in range(8):
        rotor = (A(np.random.default_rng(seed).normal(0, 0.3, A.dim)).grade(2)).exp()
        p = rotor * A("(1 + e1)/2") * rotor.reversion()
        assert np.allclose(floats(p.sqrt()), floats(p), rtol=0, atol=1e-7)
        assert np.allclose(floats(A(floats(p)).sqrt()), floats(p), rtol=0, atol=1e-7)


def test_exact_input_is_not_rounded_first():
    A, tiny = sa.clifford(1), sp.Rational(1, 10**40)
    x = A("(1 + e1)/2") + tiny * A("(1 - e1)/2")
    assert_close(floats(x.log()), sp.log(tiny) * A("(1 - e1)/2"), 1e-15)
    assert H("pi i").exp() == -1 and M2([0, 0, 0, -700]).exp()[3] == pytest.approx(np.exp(-700))
    assert_close(floats((10**30 * H("i")).exp()), sp.cos(10**30) + sp.sin(10**30) * H("i"), 1e-15)
    assert_close(floats(A("sqrt(2) (1 + e1)").sqrt()), A("1 + e1") / 2 ** sp.Rational(1, 4), 1e-15)
    for singular in (A("sqrt(2) (1 + e1)"), ROOTED("2^(1/4) + x"), ROOTED("x + y")):
        with pytest.raises(sa.LinearAlgebraError, match="singular"):
            singular.log()


def test_what_is_out_of_reach_is_refused():
    rng = np.random.default_rng(0)
    Q = np.linalg.qr(rng.standard_normal((80, 80))).Q
    shear = np.zeros((80, 80))
    shear[:40, 40:] = 1e8 * rng.standard_normal((40, 40))
    with pytest.raises(sa.LinearAlgebraError):
        linalg.expm(sa.matrix(R, (Q @ shear @ Q.T)[..., None]))
    for x in (R(10**300), CGA("10^300 e1"), sa.matrix(R, np.float32([[[100]]]))):
        with pytest.raises(sa.LinearAlgebraError, match="overflows"):
            linalg.expm(x)


@pytest.mark.parametrize("A", [H, CGA, PGA], ids=str)
def test_small_rotations_in_a_batch(A):
    plane = A("i + 2 j") if A is H else A("e1 e2 + 2 e2 e3")
    M = sa.matrix(A, np.float32([[[floats(1 + plane / 10**7)]]] * 2))
    for function, share in ((linalg.logm, 1e-7), (linalg.sqrtm, 5e-8)):
        assert_close(function(M).coefficients[0, 0, 0, 1:], share * floats(plane)[1:], 1e-6)
    assert_close(applied("log", 1 + plane / 10**6, "batch")[1:], floats(plane)[1:] / 1e6, 1e-8)


@pytest.mark.parametrize(("n", "condition"), [(3, 1e6), (8, 1e6), (200, 1e5)])
def test_float32_keeps_small_eigenvalues(n, condition):
    rng = np.random.default_rng(0)
    V = np.linalg.qr(rng.standard_normal((n, n))).Q + rng.standard_normal((n, n)) / (5 * n**0.5)
    a = np.float32(V * np.geomspace(1, 1 / condition, n) @ np.linalg.inv(V))
    for ours, theirs in ((linalg.logm, scipy.linalg.logm), (linalg.sqrtm, scipy.linalg.sqrtm)):
        found = ours(sa.matrix(R, a[..., None])).coefficients[..., 0]
        assert np.allclose(found, theirs(a.astype(float)), rtol=0, atol=2e-6)


def test_phases_rotations_and_twists_stay_in_floats(monkeypatch):
    rng = np.random.default_rng(0)
    basis = np.array([floats(b) for b in PGA.basis if b == b.grade(2)])
    twists = rng.standard_normal((5, 6)) * [1 if PGA(b) ** 2 != 0 else 1e9 for b in basis] @ basis
    motors = [floats(PGA(list(map(sp.Float, twist))).exp()) for twist in twists]
    monkeypatch.setattr("symalg.linalg.elementary.routes.precisely", None)
    assert_close(linalg.expm(sa.matrix(PGA, twists[:, None, None])).coefficients[:, 0, 0], motors)
    angles = rng.uniform(1e5, 1e6, (5, 1, 1, 1))
    for A in (C, H):
        i = floats(A("i"))
        found = linalg.expm(sa.matrix(A, angles * i)).coefficients
        assert np.allclose(found, np.cos(angles) * floats(A.one) + np.sin(angles) * i, 0, 1e-8)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_small_rotation_beside_a_translation_is_kept(name):
    x = PGA("2 + e1/30 + e2 e3/20 + e2/50 + 10^9 e1 e4")
    assert_close(applied(name, x, "batch"), getattr(x, name)(), 1e-9)


def test_large_matrices_agree_with_scipy():
    a = np.random.default_rng(0).standard_normal((90, 90))
    M, shifted = sa.matrix(R, a[..., None]), a + 10 * np.eye(90)
    assert np.allclose(linalg.expm(M).coefficients[..., 0], scipy.linalg.expm(a), 1e-10, 1e-9)
    for ours, theirs in ((linalg.logm, scipy.linalg.logm), (linalg.sqrtm, scipy.linalg.sqrtm)):
        found = ours(sa.matrix(R, shifted[..., None])).coefficients[..., 0]
        assert np.allclose(found, theirs(shifted), rtol=0, atol=1e-12)


SMALL = [H, M2, ROOTED, scrambled(M2, 1), presented("upper triangular"), sa.clifford(1, 1, 1)]
SIZES = st.sampled_from([0, 1, -1, 0.375, -2.5, 1e-7, 3])


@given(st.sampled_from(SMALL), st.data())
def test_exp_agrees_with_mpmath(A, data):
    x = A([sp.Float(data.draw(SIZES)) for _ in A.basis])
    expected = by_mpmath(mpmath.expm, x)
    for form in ("element", "batch"):
        assert np.allclose(applied("exp", x, form), expected, 0, 1e-11 * abs(expected).max())


@given(st.sampled_from(SMALL), st.data())
def test_log_and_sqrt_invert_mpmath(A, data):
    x = A([data.draw(SIZES) for _ in A.basis]) / 64
    y = A([sp.Float(c) for c in by_mpmath(mpmath.expm, x)])
    for form in ("element", "batch"):
        assert np.allclose(applied("log", y, form), floats(x), 0, 1e-13)
        assert np.allclose(applied("sqrt", y, form), by_mpmath(mpmath.expm, x / 2), 0, 1e-13)


@given(st.lists(st.integers(-9, 9), min_size=6, max_size=6), st.integers(0, 12))
def test_exp_of_any_square_zero_matrix(entries, digits):
    u = np.array(entries[:3])
    N = np.outer(u, np.cross(u, entries[3:])) * 10.0**digits
    expected = np.eye(3) + N
    for found in (
        linalg.expm(sa.matrix(R, N[..., None])).coefficients[..., 0],
        floats(M3(N.ravel()).exp()).reshape(3, 3),
    ):
        assert np.allclose(found, expected, rtol=1e-9, atol=1e-9)
