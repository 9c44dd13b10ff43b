"""A user's script, for `mypy --strict`. `assert_type` fails on Any, as does a needless ignore."""

import tempfile
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, assert_type

import numpy as np
import sympy as sp  # type: ignore[import-untyped]
from numpy.typing import NDArray

import symalg as sa
from symalg import Element, LaurentMatrix, LaurentPolynomial, Matrix, linalg

t = sp.Symbol("t")
H = sa.from_relations("i j", ["i^2 = j^2 = -1", "ij = -ji"], involution={"i": "-i", "j": "-j"})
i, j = H.generators
x = assert_type(2 * i + j / Fraction(3) - 0.5, Element)
assert_type(x.subs({t: 1}).subs(t, 2).exp().inverse() ** 2, Element)
assert_type(H([1, 2, 3, 4]) * H(np.ones(4)), Element)
assert_type(H.table()[1, 2], Element)
assert_type(H.table()[1][2], Element)
assert_type(((i ^ i) | ~j).simplify().diff(t).exp(exact=True) ** 0.5, Element)
assert_type(sa.complexify(H).generic("q") * 1j, Element)
assert_type(sa.matrix_algebra(2, H)([[i, 0], ["j", 1]])[0, 1], Element)
assert_type(sa.subalgebra([i])[1].inverse(i), Element)

iso = sa.wedderburn(H)
forward, inverse = iso.lambdify()
assert_type(iso.inverse(iso(x)), Element)
assert_type(inverse(forward(np.ones(4))), NDArray[np.floating])
assert_type(sa.homomorphism(H, {"i": j, "j": i})(x), Element)
assert_type(sa.homomorphism(H, ["j", "i"], codomain=H).images["i"], Element)
assert_type(sa.homomorphism(sa.complexes(), [[[0, -1], [1, 0]]]).verify().injective, bool | None)
assert_type(sa.isomorphism(H, sa.clifford(0, 2))(x), Element)
assert_type(sa.quotient_map(H)(x), Element)
assert_type(sa.homomorphism(sa.complexes(), [[[0, -1], [1, 0]]]).inverse(sp.eye(2)), Element)
swap = sa.homomorphism(H, {"i": j, "j": i}).lambdify()
assert_type(
    swap.inverse(assert_type(swap.forward(np.ones(4)), NDArray[np.inexact])), NDArray[np.floating]
)
assert_type(forward(np.ones(4)), tuple[NDArray[np.inexact], ...])

maps: list[sa.Homomorphism] = [iso, sa.isomorphism(H, H), sa.subalgebra([i])[1], sa.quotient_map(H)]
assert_type(maps[0].preserves_involution, bool | None)
assert_type(maps[0].codomain, sa.Algebra | None)
assert_type(iso.preserves_involution, bool)
assert_type(iso.codomain, None)
assert_type(sa.isomorphism(H, H).codomain, sa.Algebra)
assert_type(list(iso.images), list[str])

characters = assert_type(sa.character_table("S3"), sa.CharacterTable)
assert_type(characters.representatives[0], Element)
assert_type(characters.sizes, tuple[int, ...])
assert_type(characters.blocks[characters.block_indices[0]], sa.Block)

M = assert_type(sa.random_matrix(H, (3, 3), rng=0), Matrix)
U, S, Vh = linalg.svd(M)
assert_type(U @ S @ Vh.H - 2 * M / 3, Matrix)
assert_type(x * M * x, Matrix)
assert_type(linalg.svd(M).U, Matrix)
assert_type(linalg.qr(M, method="jacobi", beta="max", norm=2).info.rotations, int | None)
assert_type(linalg.eigh(M + M.H).V.algebra, sa.Algebra)
assert_type(linalg.polar(M).P.coefficients, NDArray[np.floating])
assert_type(linalg.solve(linalg.inv(M), linalg.expm(M)), Matrix)
assert_type(linalg.lstsq(linalg.pinv(M), linalg.low_rank(M, 1)), Matrix)
assert_type(linalg.svdvals(M)[0], NDArray[np.floating])
assert_type(linalg.givens_rotation(0.1, i, 0, 1, 2), Matrix)
assert_type(sa.matrix(H, [[x, "i"], [0, 1.5]])[0, 1], Element)
assert_type(sa.matrix(H, np.ones((2, 2, 4)))[:1, :], Matrix)
assert_type(linalg.inv(x), Element)
assert_type(linalg.qr(x).Q, Element)
assert_type(linalg.norm(x), float)
assert_type(M / linalg.norm(M), Matrix)
assert_type(M[np.argmax([0, 1]), 0], Element)
assert_type(linalg.low_rank(M, linalg.matrix_rank(M)), Matrix)
assert_type(H.with_involution({"i": -i, "j": "-j"}), sa.Algebra)

M[0, 1] = x
assert_type(M.T.conj().copy().astype(np.float32) ** -2, Matrix)
assert_type(sum([M, M], M) * np.ones((2, 1, 1)) / np.ones(2), Matrix)
assert_type(len(M) + M.ndim, int)
assert_type(iso(M)[0], NDArray[np.inexact])
assert_type(iso.inverse(iso(M)), Matrix)

L = sa.laurent("z", over=H)
p = assert_type(x * L("1 + z") / 2, LaurentPolynomial)
P = assert_type(sa.matrix(L, [[p, 1], ["z", 0]]) + sa.eye(L, 2) + sa.zeros(L, 2), LaurentMatrix)
Q, R = linalg.qr(P, tol=0.1)
assert_type(Q @ R * p, LaurentMatrix)
assert_type(linalg.svd(P, points=8).Vh.lowest, tuple[int, ...])
assert_type(P[0, 0], LaurentPolynomial)
assert_type(linalg.norm(P), float)


def rank_one(factors: linalg.SVDResult) -> Matrix:
    return factors.U[:, :1] @ factors.S[:1, :1] @ factors.Vh[:1, :]


with tempfile.TemporaryDirectory() as folder:
    sa.save(iso, path := Path(folder) / "iso.json")
    loaded = sa.load(path)
assert_type(loaded, sa.Algebra | sa.LaurentAlgebra | sa.Homomorphism | sa.Decomposition)
assert isinstance(loaded, sa.Isomorphism) and loaded.verify()

if TYPE_CHECKING:  # each of these is a mistake
    linalg.pinv(P)  # type: ignore[type-var]
    linalg.svd([[1, 2]])  # type: ignore[call-overload]
    print(M @ P)  # type: ignore[operator]
    print(x + "i")  # type: ignore[operator]
    print(linalg.svd(M).Q)  # type: ignore[attr-defined]
    sa.save(M, path)  # type: ignore[arg-type]
