"""Against the same arithmetic on lists of FLINT's polynomials."""

import mpmath
import numpy as np
from flint import fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from symalg.exact.fields.embedding import Embedding
from symalg.exact.fields.number_field import NumberField
from symalg.exact.matrices.elimination import (
    echelon,
    in_lines,
    null_columns,
    orthogonal_lines,
    reductions,
)
from symalg.exact.matrices.operators import Operator
from symalg.exact.matrices.over_fields import FieldMatrix
from symalg.exact.matrices.rounding import rounded

MODULI = [fmpq_poly(c) for c in ([0, 1], [1, 0, 1], [1, 1, 1, 1, 1])] + [
    fmpq_poly([-2, 0, 0, 3], 3)
]
CASES = given(
    st.sampled_from(MODULI), st.randoms(use_true_random=True), st.sampled_from([3, 2**31, 2**70])
)


def random_matrix(modulus, rng, reach, height, width, conjugate=None):
    def entry():
        count = rng.randint(1, modulus.degree())
        return fmpq_poly(
            [rng.randint(1, reach) * rng.choice([1, -1]) for _ in range(count)], rng.randint(1, 4)
        )

    cells = {(i, j): entry() for i in range(height) for j in range(width)}
    return FieldMatrix.from_cells(NumberField(modulus, conjugate), cells, height, width), cells


@CASES
def test_products_sums_and_traces(modulus, rng, reach):
    (a, x), (b, y) = (random_matrix(modulus, rng, reach, 3, 3) for _ in "ab")
    product = {(i, j): sum(x[i, k] * y[k, j] for k in range(3)) % modulus for i, j in x}
    for found in (a @ b, Operator.from_cells(x, 3) @ b):
        assert all(found.entry(*key) == value for key, value in product.items())
    assert all(a.entrywise(b).entry(*key) == x[key] * y[key] % modulus for key in x)
    assert all((a * y[0, 0] - b).entry(*key) == (x[key] * y[0, 0] - y[key]) % modulus for key in x)
    assert a.trace() == x[0, 0] + x[1, 1] + x[2, 2]


@CASES
def test_kernels_and_echelon_forms(modulus, rng, reach):
    left, right = (random_matrix(modulus, rng, reach, *shape)[0] for shape in ((4, 2), (2, 5)))
    pivots, reduced = echelon(matrix := left @ right)
    assert len(pivots) <= 2 and not matrix.columns(pivots) @ reduced - matrix
    assert null_columns(matrix).width == 5 - len(pivots) and not matrix @ null_columns(matrix)


@given(st.randoms(use_true_random=True))
def test_orthogonal_vectors(rng):
    modulus, conjugate = MODULI[2], fmpq_poly([-1, -1, -1, -1])
    lines = in_lines(random_matrix(modulus, rng, 99, 6, 5, conjugate)[0], 1)
    vectors = FieldMatrix.side_by_side(orthogonal_lines(lines))
    assert set((vectors.substituted(conjugate, vectors.field).T @ vectors).cells()) == {
        (k, k) for k in range(5)
    }
    assert len(echelon(FieldMatrix.side_by_side([vectors, *lines]))[0]) == 5


def test_a_prime_that_divides_an_entry_does_not_move_the_pivots():
    field = NumberField(MODULI[0])
    matrix = FieldMatrix.of_integers(field, np.array([[next(reductions(field)).prime, 1]]))
    assert echelon(matrix)[0] == [0]


@given(st.integers(0, 3), st.sampled_from([1, 40, 400]))
def test_rounding_is_correct_however_much_the_terms_cancel(index, power):
    field = NumberField(fmpq_poly([1, 0, -10, 0, 1]))  # its roots are ±√2 ± √3
    matrix = FieldMatrix.column(field, [field.power(fmpq_poly([0, 1]), power), fmpq_poly()])
    found = rounded(matrix, Embedding(field, index), [fmpq_poly([9])], [fmpq_poly([2])])
    with mpmath.workdps(40):
        roots = sorted(a * mpmath.sqrt(2) + b * mpmath.sqrt(3) for a in (1, -1) for b in (1, -1))
        assert found.tolist() == [[float(roots[index] ** power * 3 / mpmath.sqrt(2))], [0.0]]
