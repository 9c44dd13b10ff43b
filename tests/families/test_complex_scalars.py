"""With complex scalars, i behaves as a number in elements, maps and float matrices."""

import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import H, blocks_of, some_element

import symalg as sa

PAULI = sa.from_relations("x y z", "x^2 = y^2 = z^2 = 1, xy = iz", scalars="C")
DIRAC = sa.complexify(sa.clifford(1, 3))
CLOCK = sa.from_relations("u v", "u^3 = v^3 = 1, u v = exp(2 pi i/3) v u", scalars="C")
COMPLEX = [
    PAULI,
    DIRAC,
    CLOCK,
    sa.complexify(H),
    sa.from_name("C[S3]"),
    sa.from_name("C[C5]"),
    sa.tensor(PAULI, sa.from_name("C[C3]")),
    sa.tensor(PAULI, H),
    sa.direct_sum(PAULI, CLOCK),
    sa.matrix_algebra(2, PAULI),
]


def test_known_blocks():
    expected = [[2], [4], [3], [2], [1, 1, 2], [1] * 5, [2] * 3, [4], [2, 3], [4]]
    assert list(map(blocks_of, COMPLEX)) == [[["C", n] for n in sizes] for sizes in expected]


@pytest.mark.parametrize("A", COMPLEX, ids=str)
def test_i_is_a_scalar_and_goes_to_plus_i(A):
    iso, x = sa.wedderburn(A), some_element(A)
    assert iso.verify() and all(m == sp.I * sp.eye(m.rows) for m in iso(A(sp.I)))
    assert (sp.I * x) * (x * 1j) == -x * x and (sp.I * x).star() == -sp.I * x.star()
    assert A(str(x)) == x == pickle.loads(pickle.dumps(x))
    assert complex(x.trace()) == pytest.approx(sum(complex(m.trace()) for m in iso(x)))


def test_pauli_and_dirac():
    x, y, z = PAULI.generators
    assert x * y * z == sp.I and y * x == PAULI("-I z") and str(x * y) == "I*z"
    g0, g1, g2, g3 = DIRAC.generators
    g5 = sp.I * g0 * g1 * g2 * g3
    assert g5**2 == 1 and (g0 * g1 * g2 * g3 * g5).trace() == -4 * sp.I
    assert g5.grade(4) == g5 and ~(sp.I * g0 * g1) == sp.I * g1 * g0 and DIRAC.blades(1)[0] == g0


def test_real_elements_are_taken():
    real = sa.clifford(1, 3)("e1 + 2 e2 e3")
    assert DIRAC(real) == DIRAC("e1 + 2 e2 e3") and real * DIRAC("i") == sp.I * DIRAC(real)
    quaternions = sa.complexify(H)
    assert quaternions("i") == quaternions(H("i")) != quaternions("I") == sp.I


def test_a_parameter_takes_a_root_of_unity():
    A = sa.from_relations("x", "x^2 = q", parameters="q", scalars="C")
    assert A.subs(q=sp.I)("x^4") == -1 and A.subs(q=2)("(i x)^2") == -2


def test_homomorphisms_are_linear_over_the_scalars():
    matrices = {"x": [[0, 1], [1, 0]], "y": [[0, -1j], [1j, 0]], "z": [[1, 0], [0, -1]]}
    assert sa.homomorphism(PAULI, matrices).verify()
    assert not sa.homomorphism(PAULI, matrices | {"z": [[-1, 0], [0, 1]]}).verify()
    assert sa.isomorphism(PAULI, sa.complexify(H))(PAULI("i")) == sp.I


def test_float_matrices_over_complex_scalars():
    M = sa.matrix(PAULI, np.random.default_rng(0).normal(size=(3, 2, PAULI.dim)))
    Q, R = sa.linalg.qr(M)
    assert np.allclose((Q @ R).coefficients, M.coefficients)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: sa.from_relations("x y z", "xy = iz"),
        lambda: sa.from_relations("x", "x^2 = I"),
        lambda: sa.from_relations("x", "x^2 = sqrt(-1)"),
        lambda: sa.clifford(2)("i e1"),
        lambda: sp.I * H("j"),
        lambda: H("j") + 1j,
    ],
)
def test_refusals_lead_to_complex_scalars(attempt):
    with pytest.raises(sa.InputError, match="complexify"):
        attempt()


def test_a_coefficient_is_complex():
    x = PAULI("(2 + 3i) x")
    assert x["x"] == x[PAULI("x")] == 2 + 3 * sp.I and (x[2], x[3]) == (2, 3)
    with pytest.raises(sa.InputError, match="leave i out"):
        x["i x"]


def test_float_matrices_take_complex_factors():
    M = sa.matrix(PAULI, [["x", 2]])
    for product in (M * 1j, sp.I * M, M / -1j):
        assert np.array_equal(product.coefficients, sa.matrix(PAULI, [["i x", 2j]]).coefficients)


def test_complex_values_go_only_where_the_form_holds_for_them():
    (x, y, z), t = PAULI.generators, sp.Symbol("t")
    assert (t * x).exp().subs(t, sp.I * sp.pi / 2) == sp.I * x
    for attempt in (
        lambda: (t * x + y + sp.I * x).exp().subs(t, sp.I),
        lambda: (t + z).sqrt().subs(t, 0),
    ):
        with pytest.raises(sa.InputError, match="Substitute first"):
            attempt()
    with pytest.raises(sa.UndecidedError, match="positive=True"):
        (t * x).sqrt()
