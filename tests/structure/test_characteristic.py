"""These tests cover the trace, determinant and characteristic polynomial of an element."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa

a, b, m, t = sp.symbols("a b m t", real=True)
LAMBDA = sp.Symbol("lambda")


def triangular():
    return sa.from_matrices([sp.diag(1, 0), sp.Matrix([[0, 1], [0, 0]])])


ALGEBRAS = {
    "H": sa.quaternions,
    "Cl(3)": lambda: sa.clifford(3),
    "Cl(1,3)": lambda: sa.clifford(1, 3),
    "Cl(0,3)": lambda: sa.clifford(0, 3),
    "S3": lambda: sa.from_name("R[S3]"),
    "S4": lambda: sa.from_name("R[S4]"),
    "C5": lambda: sa.from_name("R[C5]"),
    "A4": lambda: sa.from_name("R[A4]"),
    "root": lambda: sa.from_relations("x y", "x^2 = sqrt(2), y^2 = -3, xy = -yx"),
}


def float_blocks(x):
    """Yield the blocks of x as complex matrices, with each complex block beside its conjugate."""
    iso = sa.wedderburn(x.algebra)
    for block, image in zip(iso.blocks, iso(x)):
        matrix = np.array(image.evalf().tolist(), complex)
        yield matrix
        if block.field == "C":
            yield matrix.conj()


@pytest.mark.parametrize("name", ALGEBRAS)
@settings(max_examples=4, derandomize=True, deadline=None)
@given(data=st.data())
def test_values_are_those_of_the_blocks(name, data):
    A = ALGEBRAS[name]()
    x = A(data.draw(st.lists(st.integers(-3, 3), min_size=A.dim, max_size=A.dim)))
    blocks = list(float_blocks(x))
    expected = np.poly(np.concatenate([np.linalg.eigvals(block) for block in blocks]))
    found = x.charpoly().all_coeffs()
    assert np.allclose(np.array(found, float), expected, atol=1e-7 * abs(expected).max())
    assert sp.expand(x.trace() + found[1]) == 0
    assert sp.expand(x.det() - (-1) ** (len(found) - 1) * found[-1]) == 0


@pytest.mark.parametrize(
    ("signature", "degree"),
    [((0, 1), 2), ((0, 2), 2), ((3,), 4), ((1, 3), 4), ((4, 1), 8), ((10,), 32), ((3, 0, 1), 4)],
)
def test_degrees(signature, degree):
    one = sa.clifford(*signature).one
    assert one.trace() == degree
    assert (a * one).det() == a**degree


def test_the_dirac_determinant_is_factored():
    A, p = sa.clifford(1, 3), sp.symbols("p0:4", real=True)
    slash = sum(c * gamma for c, gamma in zip(p, A.generators))
    assert (slash - m).det() == (p[0] ** 2 - p[1] ** 2 - p[2] ** 2 - p[3] ** 2 - m**2) ** 2


def test_a_power_too_long_to_expand_stays_a_power():
    A, p = sa.clifford(10), sp.symbols("p0:10", real=True)
    v = sum(c * e for c, e in zip(p, A.generators))
    assert v.det() == sum(c**2 for c in p) ** 16
    with pytest.raises(sa.LimitError, match="max_terms"):
        v.charpoly()


def test_the_trace_of_a_permutation_sums_the_characters():
    # The sum of all the characters of a symmetric group counts square roots.
    A = sa.from_name("R[S4]")
    for g in A.basis:
        assert g.trace() == sum(h * h == g for h in A.basis)
    assert sa.from_name("R[S5]").one.trace() == 26


@pytest.mark.parametrize("value", [a, sp.pi, sp.cos(t), sp.sqrt(2) * a, 1 / (a + 1), sp.sqrt(b)])
def test_any_coefficients_against_sympy(value):
    A = sa.from_name("R[S3]")
    x = A([value, 1, 0, b, 2, 0])
    matrix = sp.diag(*sa.wedderburn(A)(x))
    assert sp.cancel(sp.expand(x.trace() - matrix.trace())) == 0
    assert sp.cancel(sp.expand(x.det() - matrix.det(method="berkowitz"))) == 0
    expected = (7 * sp.eye(4) - matrix).det(method="berkowitz")
    assert sp.cancel(sp.expand(x.charpoly(m).as_expr().subs(m, 7) - expected)) == 0


def test_a_determinant_that_is_zero_by_an_identity():
    e1, e2 = sa.clifford(2).generators
    assert (1 + sp.cos(t) * e1 + sp.sin(t) * e2).det() == 0


def test_floats_give_floats():
    x = sa.quaternions()([sp.Float(0.5), 1, 0, 2])
    assert x.det().is_Float and float(x.det()) == 5.25
    assert x.trace().is_Float and float(x.trace()) == 1


def test_the_radical_is_ignored():
    A = triangular()
    corner, above = A.generators
    x = a * corner + b * (1 - corner) + t * above
    assert (x.trace(), x.det()) == (a + b, a * b)
    assert sp.expand(x.charpoly().as_expr() - (LAMBDA - a) * (LAMBDA - b)) == 0


def test_parameters():
    A = sa.from_relations("s u", "(s-q)(s+1) = 0, (u-q)(u+1) = 0, sus = usu", parameters="q")
    (q,), (s, u) = A.parameters, A.generators
    assert (s.trace(), s.det()) == (2 * q - 2, q**2)
    x = s * u + a * s / q
    assert x.det().subs({q: 3, a: 2}) == x.subs({q: 3, a: 2}).det()


def test_complex_scalars():
    A = sa.complexify(sa.clifford(1, 3))
    g0, g1, g2, g3 = A.generators
    g5 = sp.I * g0 * g1 * g2 * g3
    assert (g0 * g1 * g2 * g3 * g5).trace() == -4 * sp.I
    assert (a * g0 - m).det() == ((a - m) * (a + m)) ** 2
    x = a + sp.I * b * g1 + (2 + sp.I) * g0 * g2 + g5
    (matrix,) = sa.wedderburn(A)(x)
    assert sp.expand(x.charpoly().as_expr() - matrix.charpoly().as_expr()) == 0


def test_complex_scalars_with_a_radical():
    A = sa.from_relations("x", "(x - i)^2 (x - 2) = 0", scalars="C")
    (x,) = A.generators
    assert (x.trace(), x.det()) == (2 + sp.I, 2 * sp.I)
    assert (sp.I * sa.semisimple_quotient(A).one).trace() == 2 * sp.I


def test_the_variable():
    (e1,) = sa.clifford(1).generators
    assert e1.charpoly() == sp.Poly(LAMBDA**2 - 1, LAMBDA)
    assert str((LAMBDA * e1).charpoly().gen) == "lambda1"
    assert str(e1.charpoly("z").gen) == "z"
    with pytest.raises(sa.InputError, match="holds the symbol t"):
        (sp.cos(t) * e1).charpoly("t")
    with pytest.raises(sa.InputTypeError, match="symbol or a name"):
        e1.charpoly(2)
