"""Both routes of every crossover give the same answer, which is that of plain NumPy or mpmath.

A case returns what symalg finds and what it should find. Sizes are small, since the crossover is
moved to either side of them.
"""

import sys
from functools import partial

import mpmath
import numpy as np
import pytest

import symalg as sa
from symalg.numeric import arithmetic, crossovers

H = sa.quaternions()
NAMES = [name for name in vars(crossovers) if name.isupper()]


def normal(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def embed(x):
    """Return the complex matrices of quaternion ones."""
    x = x.coefficients if isinstance(x, sa.Matrix) else x
    a, b = x[..., 0] + 1j * x[..., 1], x[..., 2] + 1j * x[..., 3]
    return np.block([[a, b], [-b.conj(), a.conj()]])


def quaternion_product(side):
    a, b = normal(1100, side, side, 4), normal(side, side, 4, seed=1)
    return embed(sa.matrix(H, a) @ sa.matrix(H, b)), embed(a) @ embed(b)


def function_of_quaternions(name, of_complex):
    x = normal(5, 1, 1, 4)
    length = np.linalg.norm(x[..., 1:], axis=-1, keepdims=True)
    z = of_complex(x[..., :1] + 1j * length)
    expected = np.concatenate([z.real, z.imag * x[..., 1:] / length], axis=-1)
    return getattr(sa.linalg, name)(sa.matrix(H, x)).coefficients, expected


def circulant_product(order, side):
    A = sa.circulant(order)
    a, b = normal(side, side, order), normal(side, side, order, seed=1)
    spectrum = np.einsum("ikf,kjf->ijf", np.fft.fft(a), np.fft.fft(b))
    return (sa.matrix(A, a) @ sa.matrix(A, b)).coefficients, np.fft.ifft(spectrum).real


def circulant_gram_matrix():
    for cached in (arithmetic.regular_maps, arithmetic.float_star):  # they hold the chosen arrays
        cached.cache_clear()
    a = normal(3, 2, 5)
    M = sa.matrix(sa.from_relations("g", "g^5 = 1", involution={"g": "g^4"}), a)
    spectrum = np.einsum("ikf,jkf->ijf", np.fft.fft(a), np.fft.fft(a).conj())
    return (M @ M.H).coefficients, np.fft.ifft(spectrum).real


def circulant_inverse(*shape):
    a = normal(*shape, 4)
    a[..., 0] += 20 * np.eye(shape[-1])
    slices = np.linalg.inv(np.moveaxis(np.fft.fft(a), -1, 0))
    expected = np.fft.ifft(np.moveaxis(slices, 0, -1)).real
    return sa.linalg.inv(sa.matrix(sa.circulant(4), a)).coefficients, expected


def laurent_product():
    a, b, Z = normal(2, 3, 5, 1), normal(3, 2, 7, 1, seed=1), sa.laurent("z")
    expected = np.zeros((2, 2, 11, 1))
    for i, k, j in np.ndindex(2, 3, 2):
        expected[i, j, :, 0] += np.convolve(a[i, k, :, 0], b[k, j, :, 0])
    return (sa.matrix(Z, a) @ sa.matrix(Z, b)).coefficients, expected


def quaternion_qr():
    a = normal(40, 36, 4)
    Q, R = sa.linalg.qr(sa.matrix(H, a))
    q, r = embed(Q), embed(R)
    return np.vstack([q @ r, q.conj().T @ q]), np.vstack([embed(a), np.eye(72)])


def quaternion_svd(m, n):
    """Compare the matrix, its singular values and its polar factor, which are all unique."""
    a = normal(m, n, 4)
    u, s, vh = map(embed, sa.linalg.svd(sa.matrix(H, a), full_matrices=False))
    left, values, right = np.linalg.svd(embed(a), full_matrices=False)
    found = np.vstack([u @ s @ vh, u @ vh, np.sort(s.diagonal())])
    return found, np.vstack([embed(a), left @ right, np.sort(values)])


def quaternion_solution():
    a, b = normal(3, 3, 4), normal(3, 7, 4, seed=1)
    found = sa.linalg.solve(sa.matrix(H, a), sa.matrix(H, b))
    return embed(found), np.linalg.solve(embed(a), embed(b))


def quaternion_schur_form():
    a = normal(5, 5, 4)
    T, Z = sa.linalg.schur(sa.matrix(H, a))
    triangle = T.coefficients * np.tri(5).T[..., None]
    return embed(Z) @ embed(triangle) @ embed(Z).conj().T, embed(a)


def real_square_root():
    root = normal(6, 6) + 6 * np.eye(6)
    found = sa.linalg.sqrtm(sa.matrix(sa.reals(), (root @ root)[..., None]))
    return found.coefficients[..., 0], root


def exact_exponential():
    found = sa.linalg.expm(H("1 + 3*j"))
    z = mpmath.exp(mpmath.mpc(1, 3))
    return np.array(found.coefficients, float), np.array([z.real, 0, z.imag, 0], float)


CASES = {
    "MANY_ENTRIES": [
        partial(quaternion_product, 1),
        partial(function_of_quaternions, "inv", np.reciprocal),
        partial(function_of_quaternions, "expm", np.exp),
        partial(function_of_quaternions, "logm", np.log),
        partial(function_of_quaternions, "sqrtm", np.sqrt),
    ],
    "LARGEST_TINY_DIM": [partial(quaternion_product, 2)],
    "LARGEST_TINY_SIDE": [partial(quaternion_product, 2)],
    "LARGEST_TABLE_DIM": [partial(circulant_product, 36, 3)],
    "LARGEST_TABLE_WORK": [partial(circulant_product, 36, 3)],
    "LARGEST_TABLE_WORK_BEFORE_SEARCH": [partial(circulant_product, 3, 3)],
    "LEAST_HEAVY_SIDE": [partial(circulant_product, 6, 3)],
    "LARGEST_DENSE_TABLE_DIM": [circulant_gram_matrix],
    "LARGEST_UNSLICED_SIZE": [partial(circulant_inverse, 70, 70)],
    "LARGEST_SLICED_DIM": [partial(circulant_inverse, 700, 5, 5)],
    "LARGEST_DIRECT_CONVOLUTION": [laurent_product],
    "MOST_UNBLOCKED_REFLECTORS": [quaternion_qr, partial(quaternion_svd, 40, 36)],
    "LARGEST_FUSED_SVD_SIDE": [partial(quaternion_svd, 5, 3)],
    "LARGEST_COMPILED_SOLVE_SIDE": [quaternion_solution],
    "MOST_COMPILED_SIDES_PER_ROW": [quaternion_solution],
    "LEAST_PADDED_SCHUR_SIDE": [quaternion_schur_form],
    "LARGEST_UNSPLIT_ROOT_SIDE": [real_square_root],
    "MOST_INTERPOLATED_ROOTS": [exact_exponential],
    "LARGEST_CACHED_DIM": [exact_exponential],
}


def route_of(case):
    """Return the lines that a case runs in the modules that read crossovers."""
    lines = set()

    def record(frame, event, argument):
        if frame.f_globals.get("crossovers") is not crossovers:
            return None
        lines.add((frame.f_code.co_filename, frame.f_lineno))
        return record

    previous = sys.gettrace()
    sys.settrace(record)
    try:
        case()
    finally:
        sys.settrace(previous)
    return lines


@pytest.mark.parametrize("name", sorted({*NAMES, *CASES}))
def test_both_routes_agree(name, monkeypatch):
    assert CASES.get(name), f"The crossover {name} needs a case."
    for case in CASES[name]:
        results, routes = [], []
        for size in (1, 2**60):
            monkeypatch.setattr(crossovers, name, size)
            found, expected = case()
            tolerance = 1e-12 * abs(expected).max()
            np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)
            results.append(found)
            routes.append(route_of(case))  # a second run, so that filling a cache does not count
        np.testing.assert_allclose(*results, rtol=0, atol=tolerance)
        assert routes[0] != routes[1], f"Moving {name} did not change the route of {case}."
