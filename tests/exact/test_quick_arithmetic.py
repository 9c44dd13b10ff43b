"""The quick paths of exact arithmetic, against SymPy and mpmath."""

import pickle
import random

import mpmath
import pytest
import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa
from symalg.exact.fields.construction import field_of
from symalg.exact.fields.embedding import Embedding
from symalg.exact.fields.number_field import NumberField
from symalg.exact.fields.rationals import RATIONALS
from symalg.exact.matrices.definiteness import is_positive_definite
from symalg.exact.matrices.sparse import apply_matrix, from_dense, kernel, span_of
from symalg.exact.polynomials import THETA

ROOT = sp.cbrt(2)
FIELD = field_of([ROOT])
quick = settings(max_examples=25, derandomize=True, deadline=None)
numbers = st.tuples(*[st.integers(-5, 5)] * 3).map(
    lambda c: c[0] + c[1] * ROOT / 3 + c[2] * ROOT**2
)


@quick
@given(numbers, numbers)
def test_field_numbers(a, b):
    x, y = FIELD.from_sympy(a), FIELD.from_sympy(b)
    value = FIELD.to_sympy(2 - x * y + fmpq(1, 2) * x**3 - (-y) + 1)
    assert sp.expand(value - (3 - a * b + a**3 / 2 + b)) == 0
    assert (x == y) == (a == b) and bool(x) == (a != 0)
    assert FIELD.from_portable(pickle.loads(pickle.dumps(FIELD.to_portable(x)))) == x
    if y:
        assert sp.expand(FIELD.to_sympy(x / y) * b - a) == 0 and 1 / y == y**-1
        assert hash(x / y * y) == hash(x)
    else:
        with pytest.raises(ZeroDivisionError):
            x / y


def test_numbers_of_different_fields_do_not_mix():
    other = field_of([sp.sqrt(2)]).from_sympy(sp.sqrt(2))
    assert other != FIELD.from_sympy(ROOT)
    with pytest.raises(TypeError):
        other * FIELD.from_sympy(ROOT)


@pytest.mark.parametrize("seed", range(3))
def test_a_dense_kernel_over_a_number_field(seed):
    rng = random.Random(seed)

    def vector(size):
        values = (rng.randint(1, 4) + rng.randint(-2, 2) * ROOT / 5 for _ in range(size))
        return FIELD.read(enumerate(values))

    columns, dependent = [], [2, 3, 6]
    for j in range(8):
        columns.append(apply_matrix(columns, vector(j)) if j in dependent else vector(16))
    basis = kernel(columns, 16, FIELD)
    assert [max(v) for v in basis] == dependent and len(span_of(columns, FIELD).vectors) == 5
    for j, v in zip(dependent, basis):
        assert not apply_matrix(columns, v) and v[j] == FIELD.one and len(v.keys() & dependent) == 1


@pytest.mark.parametrize("size", [6, 30])
@pytest.mark.parametrize("last", [1, fmpq(1, 10**30), fmpq(1, 10**200), 0, fmpq(-1, 10**30), -1])
def test_definiteness_by_sylvesters_law(size, last):
    rng = random.Random(size)
    change = fmpq_mat([[rng.randint(-9, 9) for _ in range(size)] for _ in range(size)])
    diagonal = fmpq_mat(size, size)
    for k in range(size):
        diagonal[k, k] = k + 1 if k else last
    assert change.det()
    columns = from_dense(change.transpose() * diagonal * change)
    assert is_positive_definite(columns, RATIONALS) == (last > 0)


@pytest.mark.parametrize("corner", [2, 3])
def test_definiteness_of_interleaved_blocks(corner):
    rows = [[2, 0, 1, 0], [0, 1, 0, corner], [1, 0, 2, 0], [0, corner, 0, 9]]
    assert is_positive_definite(from_dense(fmpq_mat(rows)), RATIONALS) == (corner == 2)


@pytest.mark.parametrize("order", [37, 105, 128])
def test_long_cyclotomic_fields(order):
    modulus = fmpq_poly(fmpz_poly.cyclotomic(order))
    coefficients = [random.Random(k).randint(-9, 9) for k in range(modulus.degree())]
    coefficients[-1] = 1
    value, turns = fmpq_poly(coefficients), [k for k in range(order) if sp.gcd(k, order) == 1]
    field = NumberField(modulus, THETA ** (order - 1) % modulus)
    conjugate = field.conjugate(value)
    for index in (0, 5, len(turns) - 2):
        place = Embedding(field, index)
        with mpmath.workdps(40):
            root = mpmath.expjpi(mpmath.mpf(2 * turns[index]) / order)
            expected = complex(mpmath.polyval(coefficients[::-1], root))
        assert complex(place.enclose(value)) == pytest.approx(expected, rel=1e-14)
        assert complex(place.enclose(conjugate)) == pytest.approx(expected.conjugate(), rel=1e-14)
        assert turns[place.conjugate().index] == order - turns[index]
    assert field.is_field and not NumberField(modulus * (THETA - 1)).is_field


def test_temperley_lieb_at_root_two():
    """The simple modules on five strands have dimensions 1, 5 - 1 and 4."""
    names = ["e1", "e2", "e3", "e4"]
    relations = [f"{e}^2 = sqrt(2) {e}" for e in names] + ["[e1,e3] = [e1,e4] = [e2,e4] = 0"]
    relations += [f"{a} {b} {a} = {a}, {b} {a} {b} = {b}" for a, b in zip(names, names[1:])]
    A = sa.from_relations(names, relations)
    iso = sa.wedderburn(sa.semisimple_quotient(A))
    assert A.dim == 42 and len(sa.radical(A)) == 9 and iso.verify()
    assert [block.size for block in iso.blocks] == [1, 4, 4]
