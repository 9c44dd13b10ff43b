"""Every kind of map is a `Homomorphism`, and what holds for one holds for all."""

import pickle
from typing import NamedTuple

import numpy as np
import pytest
import sympy as sp
from helpers import H, floats, some_element

import symalg as sa
from symalg.maps.block_map import BlockMap
from symalg.maps.homomorphism import images_of

CL3, J = sa.clifford(3), sp.Matrix([[0, -1], [1, 0]])
TRIANGULAR = sa.from_relations("p n", "p^2 = p, pn = n, np = 0")  # has no involution
INDEFINITE = sa.clifford(2).with_involution({"e1": "-e1", "e2": "e2"})


class Case(NamedTuple):
    f: sa.Homomorphism
    codomain: sa.Algebra | None
    preserves_involution: bool | None
    is_injective: bool = True


def projection_case():
    Q, projection = sa.quotient(sa.clifford(0, 3), ["1 - e1*e2*e3"])
    return Case(projection, Q, True, is_injective=False)


def matched_case():
    B = sa.from_relations("q m", "q^2 = q, qm = m, mq = 0")
    return Case(sa.isomorphism(TRIANGULAR, B), B, None)


CASES = {
    "blocks": lambda: Case(sa.wedderburn(sa.from_name("R[Q8]")), None, True),
    "simplified": lambda: Case(sa.wedderburn(sa.from_name("R[S3]")).simplify(), None, True),
    "complex blocks": lambda: Case(sa.wedderburn(sa.complexify(H)), None, True),
    "no generators": lambda: Case(sa.wedderburn(sa.reals()), None, True),
    "indefinite star": lambda: Case(sa.wedderburn(INDEFINITE), None, False),
    "through blocks": lambda: Case(sa.isomorphism(H, sa.clifford(0, 2)), sa.clifford(0, 2), True),
    "other star": lambda: Case(sa.isomorphism(INDEFINITE, sa.clifford(2)), sa.clifford(2), False),
    "matched": matched_case,
    "identity": lambda: Case(sa.isomorphism(H, H), H, True),
    "inclusion": lambda: Case(sa.even_subalgebra(CL3)[1], CL3, True),
    "projection": projection_case,
    "modulo the radical": lambda: Case(
        sa.quotient_map(TRIANGULAR), sa.semisimple_quotient(TRIANGULAR), None, is_injective=False
    ),
    "own matrices": lambda: Case(sa.homomorphism(sa.complexes(), [J]), None, True),
    "not unitary": lambda: Case(sa.homomorphism(sa.complexes(), [[[1, -2], [1, -1]]]), None, False),
    "own elements": lambda: Case(sa.homomorphism(H, ["e1*e2", "e2*e3"], codomain=CL3), CL3, True),
}


def after(journey, f, path):
    if journey == "pickle":
        return pickle.loads(pickle.dumps(f))
    if journey == "file":
        sa.save(f, path)
        return sa.load(path)
    return f


@pytest.mark.parametrize("journey", ["none", "pickle", "file"])
@pytest.mark.parametrize("name", CASES)
def test_every_map_has_the_same_interface(name, journey, tmp_path):
    case = CASES[name]()
    f = after(journey, case.f, tmp_path / "map.json")
    A, x, report = f.algebra, some_element(f.algebra), f.verify()
    assert isinstance(f, sa.Homomorphism) and type(f) is type(case.f)
    assert case.f.algebra == A and f.codomain == case.codomain
    assert f.images == case.f.images == {name: f(name) for name in A.generator_names}
    assert report and report.injective is case.is_injective
    assert f.preserves_involution is report.preserves_involution is case.preserves_involution
    assert images_of(f)(x) == images_of(case.f)(x) and sp.latex(f) == sp.latex(case.f)
    if A.generators:
        assert sa.homomorphism(A, f.images, codomain=f.codomain)(x) == f(x)
    if case.is_injective:
        forward, inverse = f.lambdify()
        assert f.inverse(f(x)) == x and np.allclose(inverse(forward(floats(x))), floats(x))
    else:
        for use in (f.lambdify, lambda: f.inverse(f(x))):
            with pytest.raises(sa.InputError, match="not injective"):
                use()


def test_an_isomorphism_computes_its_images_only_when_asked(monkeypatch, tmp_path):
    iso = after("pickle", sa.wedderburn(sa.from_name("R[S3]")), None)
    M = sa.random_matrix(iso.algebra, (2, 2), rng=0)
    monkeypatch.delattr(BlockMap, "matrices")
    assert iso.codomain is None and iso.preserves_involution and iso.verify() and repr(iso)
    assert iso.lambdify() and iso.inverse(iso(M)).shape == (2, 2)
    sa.linalg.svd(M, isomorphism=iso)
    sa.codegen(iso, "c")
    sa.save(iso, tmp_path / "iso.json")
    with pytest.raises(AttributeError):
        assert iso.images


def test_an_isomorphism_serves_as_a_representation():
    iso = sa.wedderburn(sa.from_name("R[S3]"))
    own = sa.homomorphism(iso.algebra, iso.images)
    assert sa.decompose(iso).basis == sa.decompose(own).basis


def test_an_inclusion_subtracts_coordinates_that_are_no_pivots_and_keeps_floats():
    B, f = sa.subalgebra([CL3("e1/3 + 2*e2")])
    with pytest.raises(sa.InputError, match="does not lie in") as caught:
        f.inverse("e1 + e3")
    assert caught.value.witness == CL3("-6*e2 + e3")
    x = f.inverse(f(B.generators[0] * sp.Float(0.7)))
    assert x.coefficients[1].is_Float and abs(x.coefficients[1] - 0.7) < 1e-15
