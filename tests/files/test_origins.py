"""A saved algebra keeps its scalars and what it was made from, and neither is taken on trust."""

import json

import pytest
import sympy as sp
from helpers import CASES, H

import symalg as sa

X, Z = sp.Matrix([[0, 1], [1, 0]]), sp.diag(1, -1)
a = sp.Symbol("a")
SAMPLES = {
    "complex": (sa.from_relations("x y z", "x^2 = y^2 = z^2 = 1, xy = iz", scalars="C"), "i x"),
    "complex_matrices": (sa.complexify(sa.matrix_algebra(2, H)), [["i", sp.I], [0, "j"]]),
    "matrix_group": (sa.group_algebra([X, Z]), X * Z),
    "given_matrices": (sa.from_matrices({"x": X, "z": Z}), X + 2 * Z),
}
QUADRATIC = sa.from_relations("x", "x^2 = a", parameters="a")
OTHERS = [
    (sa.complexify(sa.clifford(1, 3)), sa.clifford(1, 3)("e1 e2")),
    (sa.complexify(QUADRATIC).subs(a=sp.sqrt(2)), "i x"),
    (sa.matrix_algebra(2, QUADRATIC).subs(a=3), [[1, "x"], [0, 1]]),
    (sa.matrix_algebra(2, QUADRATIC)([[a, 0], [0, 1]]).algebra, "x"),
    (sa.matrix_algebra(1), [[2]]),
    (sa.matrix_algebra(3), sp.ones(3)),
    (sa.group_algebra([X], twist=[[1, 1], [1, -1]]), X),
    (sa.from_name("C[S3]"), "i g1"),
    (sa.from_relations("a b", "a^7 = b^3 = 1, b a b^-1 = a^2"), "b a"),
    (sa.clifford(metric=[[1, a], [a, 0]]), "e2 e1"),
]


@pytest.mark.parametrize(("A", "value"), [*SAMPLES.values(), *OTHERS], ids=lambda _: "")
def test_a_loaded_algebra_reads_the_same_values(A, value, tmp_path):
    sa.save(A, tmp_path / "a.json")
    loaded = sa.load(tmp_path / "a.json")
    assert loaded == A and loaded(value) == A(value) and str(loaded(value)) == str(A(value))


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_open(name):
    A, value = SAMPLES[name]
    loaded = sa.load(CASES / "format_1" / f"{name}.json")
    assert loaded(value) == A(value) and repr(loaded) == repr(A)


@pytest.mark.parametrize(
    ("A", "change"),
    [
        (H, lambda data: data.update(scalars="C")),
        (sa.from_relations("x", "x^2 = 1"), lambda data: data.update(scalars="C")),
        (sa.complexify(sa.clifford(2)), lambda data: data["real_form"].update(clifford=[1, 1, 0])),
        (sa.matrix_algebra(2, H), lambda data: data["square"].update(size=4)),
        (SAMPLES["given_matrices"][0], lambda data: data["matrices"]["generators"].pop()),
        (SAMPLES["matrix_group"][0], lambda data: data["matrices"]["generators"].pop()),
    ],
)
def test_false_origins_are_refused(A, change, tmp_path):
    path = tmp_path / "a.json"
    sa.save(A, path)
    data = json.loads(path.read_text())
    change(data["algebra"])
    path.write_text(json.dumps(data))
    with pytest.raises(sa.FileFormatError):
        sa.load(path)


def test_maps_keep_their_kind(tmp_path):
    dual = sa.from_relations("x", "x^2 = 0")
    path = tmp_path / "f.json"
    sa.save(sa.isomorphism(dual, sa.clifford(0, 0, 1)), path)
    assert sa.load(path).verify() and sa.load(path).inverse("e1") == dual("x")
    sa.save(sa.wedderburn(SAMPLES["complex"][0]), path)
    assert sa.load(path).verify() and sa.load(path)("i")[0] == sp.I * sp.eye(2)


def test_a_subalgebra_keeps_its_grades_and_its_way_back(tmp_path):
    B, inclusion = sa.even_subalgebra(sa.clifford(3))
    sa.save(inclusion, tmp_path / "f.json")
    assert ~sa.load(tmp_path / "f.json").inverse("1 + e1 e2") == B("1 - e1e2")
