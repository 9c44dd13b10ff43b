import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from matrix_cases import (
    DIRAC,
    PAULI,
    UNITS,
    buckyball,
    conjugated,
    direct_sum,
    floats,
    permutation_matrix,
    rotation,
)
from sympy import I, sqrt

import symalg as sa

SKEW = sp.Matrix(8, 8, lambda i, j: (i == j) + (j == i + 1) + (j == i + 3))
REPS = [
    direct_sum(UNITS[1:3], UNITS[1:3]),
    conjugated(direct_sum(UNITS[1:3], UNITS[1:3]), SKEW),
    [sp.diag(rotation(3), rotation(3, -1), rotation(4), 1, 1)],
    conjugated([sp.diag(rotation(3), rotation(3), rotation(4), 1, 1)], SKEW),
    direct_sum(DIRAC, DIRAC),
    conjugated(direct_sum(PAULI, [-s for s in PAULI], PAULI, PAULI), SKEW),
    [permutation_matrix(g) for g in ([1, 2, 0, 4, 5, 3, 6], [1, 0, 2, 3, 5, 4, 6])],
]
SOLVED = [(rep, sa.decompose(rep), sa.commutant(rep)) for rep in REPS]
RING = sp.Matrix(permutation_matrix([1, 2, 3, 4, 5, 0]))


@given(st.sampled_from(SOLVED), st.randoms())
@settings(max_examples=20)
def test_small_matrices_keep_products_and_eigenvalues(case, rng):
    rep, d, basis = case
    is_complex = any(sp.Matrix(m).has(I) for m in rep)
    G, H = (sum((b * rng.randint(-3, 3) for b in basis), 0 * basis[0]) for _ in range(2))
    small = [list(map(floats, d.reduce(M))) for M in (G, H, (G * H).expand())]
    assert all(np.allclose(g @ h, product) for g, h, product in zip(*small))
    assert all(map(np.allclose, d.reduce(floats(H)), small[1]))
    polynomial = np.ones(1)
    for block, h in zip(d.blocks, small[1]):
        own = np.poly(h / 10)
        if block.field == "C" and not is_complex:
            own = np.polymul(own, own.conj())
        for _ in range(block.size * (2 if block.field == "H" else 1)):
            polynomial = np.polymul(polynomial, own)
    assert np.allclose(polynomial, np.poly(floats(H) / 10), atol=1e-6)


def test_hermitian_stays_hermitian_with_symbols():
    a, b, c = sp.symbols("a b c")
    rep = REPS[-1]
    basis = sa.commutant(rep)
    H = sum((m * x for m, x in zip(basis, [a, b, c, 1 / (a + b), sp.cos(c)] * 4)), sp.zeros(7))
    H += H.T
    small, point = sa.decompose(rep).reduce(H), {a: 2, b: 3, c: 0}
    assert all((h - h.T).applyfunc(sp.simplify).is_zero_matrix for h in small)
    levels = [v for h in small for v in np.linalg.eigvalsh(floats(h.subs(point)))]
    exact = np.linalg.eigvalsh(floats(H.subs(point)))
    assert all(np.abs(exact - v).min() < 1e-9 for v in levels)


def test_the_huckel_levels_of_benzene_and_c60():
    alpha, beta = sp.symbols("alpha beta")
    small = sa.decompose([RING]).reduce(alpha * sp.eye(6) + beta * (RING + RING.T))
    assert [h[0] for h in small] == [alpha + k * beta for k in (2, -2, 1, -1)]
    atoms, on_atoms, _ = buckyball()
    distances = np.linalg.norm(atoms[:, None] - atoms, axis=-1)
    bonds = np.isclose(distances, np.sort(distances[0])[1]).astype(int)
    levels = [h.eigenvals() for h in sa.decompose(on_atoms).reduce(bonds) if h.rows == 1]
    assert {sp.expand(v) for level in levels for v in level} == {
        3,
        (-3 - sqrt(5)) / 2,
        (sqrt(5) - 3) / 2,
    }
    polynomials = [h.charpoly("x").as_expr() for h in sa.decompose(on_atoms).reduce(bonds)]
    homo = (sqrt(5) - 1) / 2
    assert sum(sp.expand(p.subs("x", homo)) == 0 for p in polynomials) == 1


def test_a_complex_matrix_on_real_blocks():
    flux = I * (RING - RING.T)
    for H in (flux, floats(flux), sp.exp(I * sp.Symbol("t")) * RING):
        with pytest.raises(sa.InputError, match="I times the identity"):
            sa.decompose([RING]).reduce(H)
    levels = sorted(h[0] for h in sa.decompose([RING, I * sp.eye(6)]).reduce(flux))
    assert levels == [-sqrt(3), -sqrt(3), 0, 0, sqrt(3), sqrt(3)]
    _, d, basis = SOLVED[0]
    H = basis[1] + I * basis[6] + (2 - I) * basis[9]
    assert np.allclose(floats(d.reduce(H)[0]), d.reduce(floats(H))[0])
    assert sp.expand(d.reduce(H)[0].charpoly().as_expr() ** 2 - H.charpoly().as_expr()) == 0


def test_a_matrix_that_does_not_commute_is_refused_with_the_generator():
    d = sa.decompose({"turn": RING, "flip": permutation_matrix([0, 5, 4, 3, 2, 1])})
    t, s = sp.symbols("t s")
    tiny = RING + RING.T * (1 + sp.Rational(1, 10**40))
    for H in (RING, floats(RING).real * 1e-30, t * RING + s * RING.T, tiny):
        with pytest.raises(sa.InputError, match="generator flip") as caught:
            d.reduce(H)
        assert caught.value.witness == "flip"
    hidden = RING * (sp.cos(t) ** 2 + sp.sin(t) ** 2) + RING.T
    assert [h[0].simplify() for h in d.reduce(hidden)] == [2, -2, 1, -1]


def test_floats():
    d, H = sa.decompose([RING]), floats(RING + RING.T).real / 3
    for form in (H, H.tolist(), sp.Matrix(H), H.astype(np.float32)):
        assert np.allclose([h.item() for h in d.reduce(form)], [2 / 3, -2 / 3, 1 / 3, -1 / 3])
    noisy = H + 1e-7 * np.random.default_rng(0).normal(size=(6, 6))
    with pytest.raises(sa.InputError, match="pass a tol"):
        d.reduce(noisy)
    assert np.isclose(d.reduce(noisy, tol=1e-5)[0].item(), 2 / 3, atol=1e-5)
    for bad, words in ((np.eye(5), "6 x 6"), (H * np.nan, "finite"), (3, "list")):
        with pytest.raises(sa.InputError, match=words):
            d.reduce(bad)


@pytest.mark.parametrize(
    ("g", "H"),
    [
        (sp.diag(1, PAULI[0]), np.diag([1e12, 1, 5])),
        (sp.diag(1, PAULI[0]), np.diag([1e6, 1, 5]).astype(np.float32)),
        (sp.diag(1, PAULI[0]), sp.diag(100, 1, 1.2).evalf(3)),
        ([[0, 10**6], [sp.Rational(1, 10**6), 0]], np.array([[0, 1e6], [0, 0]])),
        (sp.diag(10**12, 1, 2), np.array([[0, 0, 0], [0, 0, 1.0], [0, 1, 0]])),
        (sp.diag(1, 1 + sp.Rational(1, 10**12)), np.array([[0, 1.0], [1, 0]])),
    ],
)
def test_bad_scales_hide_no_asymmetry(g, H):
    with pytest.raises(sa.InputError, match="does not commute"):
        sa.decompose([g]).reduce(H)


def test_imaginary_rounding_errors_are_noise():
    assert np.allclose(sa.decompose([RING]).reduce(np.eye(6) * (1 + 1e-17j)), 1)


def test_real_levels_over_the_complex_numbers_look_real():
    ring = sp.Matrix(permutation_matrix([1, 2, 3, 4, 5, 6, 0]))
    levels = [h[0] for h in sa.decompose([ring, I * sp.eye(7)]).reduce(ring + ring.T)]
    assert levels == [2 * sp.cos(2 * sp.pi * k / 7) for k in (0, 1, 1, 2, 2, 3, 3)]
