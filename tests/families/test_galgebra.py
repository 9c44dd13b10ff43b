"""Conversion to and from galgebra preserves products, for any metric."""

import pickle

import pytest
import sympy as sp
from helpers import H, blocks_of, some_element

import symalg as sa

METRICS = {
    "diagonal": [2, -3, 1],
    "null basis": sp.Matrix([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, -1], [0, 0, -1, 0]]),
    "oblique": sp.Matrix([[2, 1, 0], [1, -1, 3], [0, 3, sp.sqrt(2)]]),
    "degenerate": [0, 1, 1],
    "symbolic": None,
}


@pytest.mark.parametrize(("p", "q"), [(p, n - p) for n in range(1, 6) for p in range(n + 1)])
def test_clifford_products_agree(Ga, p, q):
    A, ga = sa.clifford(p, q), Ga("".join(f"e{k + 1}," for k in range(p + q)), g=[1] * p + [-1] * q)
    x, y = some_element(A, 1), some_element(A, 2)
    u, v = (
        ga.mv(sum(c * blade for c, blade in zip(z.coefficients, ga.blades.flat))) for z in (x, y)
    )
    assert tuple(c.doit() for c in (u * v).blade_coefs()) == (x * y).coefficients


@pytest.mark.parametrize("name", METRICS)
def test_products_agree_both_ways(Ga, name):
    ga = Ga("a b c d" if name == "null basis" else "a b c", g=METRICS[name])
    A = sa.from_galgebra(ga)
    x, y = some_element(A, 1), some_element(A, 2)
    u, v = sa.to_galgebra(x), sa.to_galgebra(y)
    assert u.Ga is ga and A(u) == x and A(u * v) == x * y and A(u.rev()) == x.reversion()
    assert A(u.get_grade(2)) == x.grade(2) and A(str(x)) == x
    assert [A(ga.mv(blade)) for blade in ga.blades.flat] == list(A.basis)
    assert pickle.loads(pickle.dumps(A)) == A == sa.from_galgebra(ga)


def test_conformal_null_basis(Ga):
    A = sa.from_galgebra(Ga("e1 e2 e3 n nb", g="1 0 0 0 0,0 1 0 0 0,0 0 1 0 0,0 0 0 0 2,0 0 0 2 0"))
    assert blocks_of(A) == [["C", 4]] and sa.wedderburn(A).verify().preserves_involution


def test_symbolic_metric_takes_values(Ga):
    t = sp.Symbol("t")
    A = sa.from_galgebra(Ga("a b", g=sp.Matrix([[-1, t], [t, -1]])))
    assert blocks_of(A.subs(t=0.5)) == [["H", 1]] and blocks_of(A.subs(t=2)) == [["R", 2]]
    x = A("a b") + t
    assert x.subs({t: 2}) == A.subs(t=2)("a∧b + 4")


def test_galgebras_own_dot_products(Ga, tmp_path):
    ga = Ga("a b")
    A = sa.from_galgebra(ga)
    assert A("ab + ba") == 2 * ga.g[0, 1] != A("aa") and A("1 + a") * A("1 + a").inverse() == 1
    assert blocks_of(A.subs({ga.g[0, 0]: -1, ga.g[1, 1]: -1, ga.g[0, 1]: 0})) == [["H", 1]]
    sa.save(A, tmp_path / "a.json")
    assert repr(sa.load(tmp_path / "a.json").table()) == repr(A.table())


def test_the_inverse_that_galgebra_refuses(Ga):
    ga = Ga("e0 e1 e2 e3", g=[1, -1, -1, -1])
    e0, e1, e2, e3 = ga.mv()
    x = 2 + e0 * e1 + 3 * e2 * e3 + e0 * e1 * e2 * e3
    with pytest.raises(TypeError):
        x.inv()
    inverse = sa.to_galgebra(sa.from_galgebra(ga)(x).inverse())
    assert inverse == (4 - e0 * e1 - 7 * e2 * e3 + 3 * e0 * e1 * e2 * e3) / 25


def test_other_clifford_algebras(Ga):
    assert sa.complexes()(sa.to_galgebra(sa.complexes()("i")) ** 2) == -1
    assert H(sa.to_galgebra(H("i")) * sa.to_galgebra(H("j"))) == H("k")
    with pytest.raises(sa.InputTypeError, match="metrics differ"):
        sa.clifford(2)(Ga("a b", g=[1, -1]).mv()[0])
    with pytest.raises(sa.InputError, match="not symmetric"):
        sa.from_galgebra(Ga("a b", g=sp.Matrix([[1, 2], [0, 1]])))
    with pytest.raises(sa.InputError, match="Clifford"):
        sa.to_galgebra(sa.circulant(4).one)
