import json
import pickle
from functools import cache

import numpy as np
import pytest
import sympy as sp
from helpers import CASES
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.combinatorics import Permutation, PermutationGroup

import symalg as sa

HALF, PHI = sp.S.Half, (1 + sp.sqrt(5)) / 2
HECKE = "(a-3)(a+1) = (b-3)(b+1) = (c-3)(c+1) = 0, aba = bab, bcb = cbc, ac = ca"


def affine_group(prime, factor):
    maps = [[(x + 1) % prime for x in range(prime)], [x * factor % prime for x in range(prime)]]
    return sa.group_algebra(PermutationGroup(list(map(Permutation, maps))))


ALGEBRAS = {
    "C7:C3": lambda: affine_group(7, 2),
    "C5:C4": lambda: affine_group(5, 2),
    "Coxeter S4": lambda: sa.from_relations("a b c", "a^2=b^2=c^2=(ab)^3=(bc)^3=(ac)^2=1"),
    "triangle A5": lambda: sa.from_relations("a b", "a^2 = b^3 = (ab)^5 = 1"),
    "reflections D7": lambda: sa.from_relations("a b", "a^2 = b^2 = (ab)^7 = 1"),
    "Hecke": lambda: sa.from_relations("a b c", HECKE),
    "golden": lambda: sa.from_relations(
        "a b", "a^2 = GoldenRatio a, b^2 = GoldenRatio b, aba = a, bab = b"
    ),
    "cube roots": lambda: sa.from_relations("x y", "x^3 = 2, y^3 = -3, xy = yx"),
    "pulled back": lambda: sa.from_matrices(
        [[[1, 2, 0], [0, 3, 1], [1, 0, 0]], [[0, 1, 0], [1, 0, 0], [0, 0, 2]]]
    ),
    "not positive": lambda: sa.from_name("R[D5]").with_involution({"g1": "g1^4", "g2": "-g2"}),
    "metric": lambda: sa.clifford(metric=[[2, 1, 0], [1, 3, 1], [0, 1, -1]]),
}


@cache
def both(name):
    iso = sa.wedderburn(ALGEBRAS[name]() if name in ALGEBRAS else sa.from_name(name))
    return iso, iso.simplify()


@cache
def value(entry):
    return complex(entry.evalf(20))


def floats(matrices):
    return [np.array([[value(x) for x in row] for row in m.tolist()]) for m in matrices]


def images(iso, size):
    chosen = [k for k, block in enumerate(iso.blocks) if block.size == size]
    return [image[k] for image in map(iso, iso.algebra.basis) for k in chosen]


def entries(iso, elements):
    return {entry for x in elements for matrix in iso(x) for entry in matrix}


def is_monomial(matrix):
    return all(sum(x != 0 for x in row) == 1 for row in matrix.tolist())


@pytest.mark.parametrize("name", ["R[S4]", "C[S4]", "Coxeter S4"])
def test_the_cube_has_signed_permutations(name):
    matrices = images(both(name)[1], 3)
    assert len(matrices) >= 48 and all(map(is_monomial, matrices))
    assert {abs(x) for matrix in matrices for x in matrix} == {0, 1}


@settings(max_examples=6)
@given(st.lists(st.permutations(range(4)), max_size=2), st.permutations(range(4)))
def test_any_generators_of_the_cube_serve(extra, points):
    a, b, c, d = points
    cycles = [Permutation(3)(a, b, c, d), Permutation(3)(a, b, c)]
    A = sa.group_algebra(PermutationGroup([*map(Permutation, extra), *cycles]))
    assert {abs(x) for m in images(sa.wedderburn(A).simplify(), 3) for x in m} == {0, 1}


@pytest.mark.parametrize("name", ["R[A5]", "triangle A5"])
def test_the_icosahedron_has_golden_entries(name):
    sizes = {0, 1, HALF, PHI / 2, (PHI - 1) / 2}
    simple = both(name)[1]
    assert {x for m in images(simple, 3) for x in m} == {s * x for x in sizes for s in (1, -1)}
    for x in {x for size in (4, 5) for m in images(simple, size) for x in m}:
        assert ((4 * x) ** 2).is_Integer


@pytest.mark.parametrize("name", ["R[D7]", "reflections D7"])
def test_the_heptagon_has_cosines_and_sines(name):
    simple = both(name)[1]
    A, angles = simple.algebra, [k * sp.pi / 7 for k in range(14)]
    expected = {f(angle) for f in (sp.cos, sp.sin) for angle in angles}
    assert entries(simple, A.basis) == expected
    for entry in entries(simple, [A([k**2 for k in range(14)])]):
        assert all(term.as_coeff_Mul()[1] in expected for term in sp.Add.make_args(entry))


@pytest.mark.parametrize("name", ["R[S5]", "R[SL(2,5)]"])
def test_only_the_primes_of_the_order_are_under_roots(name):
    simple = both(name)[1]
    roots = {root for x in entries(simple, simple.algebra.basis[::7]) for root in x.atoms(sp.Pow)}
    assert roots and all(root.base.is_Integer and 30 % root.base == 0 for root in roots)


def test_cube_roots_stay_apart():
    iso, simple = both("cube roots")
    assert simple("x")[0][0] == sp.cbrt(2) and simple("y")[0][0] == -sp.cbrt(3)
    assert not any(x.has(sp.CRootOf) for x in entries(simple, simple.algebra.basis))
    assert iso("x")[0].has(sp.CRootOf)


def test_a_tower_of_radicals():
    simple = sa.wedderburn(sa.from_relations("x y", "x^2 = 2, y^3 = 1 + x, xy = yx")).simplify()
    assert {m[0] for m in simple("y")[:2]} == {sp.cbrt(1 + sp.sqrt(2)), -sp.cbrt(sp.sqrt(2) - 1)}


def test_roots_of_the_users_numbers():
    A = sa.from_relations("i j", "i^2 = j^2 = sin(pi/7), ij = -ji")
    root = sp.sqrt(sp.sin(sp.pi / 7))
    assert entries(sa.wedderburn(A).simplify(), A.generators) <= {0, root, -root}


def test_a_larger_field_makes_an_induced_block_monomial():
    assert all(map(is_monomial, images(both("C7:C3")[1], 3)))


def test_a_quaternion_generator_turns_in_one_plane():
    simple = both("R[Q28]")[1]
    turns = [m for m, block in zip(simple("g1"), simple.blocks) if block.field == "H"]
    terms = [sp.Add.make_args(x) for m in turns for x in m[0, :] if x]
    assert sum(map(len, terms)) == 2 * len(turns) == 6
    assert not any(m.has(sp.Pow) for m in turns)


@pytest.mark.parametrize(
    "name",
    [*ALGEBRAS, "R[A5]", "R[SL(2,5)]", "R[Q28]", "R[D9]", "C[SL(2,3)]", "Cl(4,1)", "R"],
)
def test_it_is_the_same_isomorphism_on_another_basis(name):
    iso, simple = both(name)
    A, rng = iso.algebra, np.random.default_rng(0)
    x, y = (A(rng.integers(-3, 4, A.dim).tolist()) for _ in "xy")
    assert simple.blocks == iso.blocks and simple.simplify() is simple
    report = simple.verify()
    assert report and report.preserves_involution == iso.preserves_involution
    for a, b, product in zip(*map(floats, map(simple, (x, y, x * y)))):
        assert np.allclose(a @ b, product)
    coefficients = np.array(x.coefficients, float)
    forward, inverse = simple.lambdify()
    before = iso.lambdify().forward(coefficients)
    for old, new, exact in zip(before, forward(coefficients), floats(simple(x))):
        assert np.allclose(new, exact) and np.isclose(np.trace(old), np.trace(new))
        assert np.allclose(np.linalg.svdvals(old), np.linalg.svdvals(new))
    assert np.allclose(inverse(forward(coefficients)), coefficients)
    assert simple.inverse(simple(x)) == x


@pytest.mark.parametrize("name", ["Hecke", "golden", "pulled back", "metric", "R[D9]", "R[A5]"])
def test_the_generators_get_no_longer(name):
    def length(iso):
        return sum(len(str(x)) for g in iso.algebra.generators for m in iso(g) for x in m)

    assert length(both(name)[1]) <= length(both(name)[0])


def test_symbols_go_there_and_back():
    simple = both("R[D5]")[1]
    x = simple.algebra(sp.symbols("a:10", real=True))
    assert simple.inverse(simple(x)) == x


@pytest.mark.parametrize("name", ["R[D7]", "C7:C3", "cube roots", "golden", "R[Q28]"])
def test_saving_and_pickling_keep_the_entries(name, tmp_path):
    simple = both(name)[1]
    sa.save(simple, path := tmp_path / "simple.json")
    for copy in sa.load(path), pickle.loads(pickle.dumps(simple)):
        assert repr(copy) == repr(simple) and copy.verify()
        assert all(copy(g) == simple(g) for g in simple.algebra.generators)


def edited_sample(folder, edit):
    data = json.loads((CASES / "format_1" / "simplified.json").read_text())
    edit(data)
    (path := folder / "edited.json").write_text(json.dumps(data))
    return sa.load(path)


def test_the_sample_opens(tmp_path):
    iso = edited_sample(tmp_path, lambda data: None)
    assert iso.verify() and "sin(2*pi/5)" in repr(iso)
    plain = edited_sample(tmp_path, lambda data: data.pop("simplified"))
    assert "sin" not in repr(plain)
    assert all(map(np.allclose, floats(plain("g1")), floats(iso("g1"))))


@pytest.mark.parametrize(
    "edit",
    [
        lambda data: data.update(simplified="yes"),
        lambda data: data["components"][-1]["weights"].__setitem__(1, ["-1"]),
        lambda data: data["components"][-1]["weights"].__setitem__(1, []),
    ],
)
def test_a_damaged_file_is_refused(edit, tmp_path):
    with pytest.raises(sa.FileFormatError):
        edited_sample(tmp_path, edit)


def test_a_false_map_is_not_simplified(tmp_path):
    def repeat_a_block(data):
        data.pop("simplified")
        data["blocks"][-1] = data["blocks"][-2]

    with pytest.raises(sa.InputError, match="Only an isomorphism"):
        edited_sample(tmp_path, repeat_a_block).simplify()


def test_decompositions_and_code_use_its_basis():
    simple, rng = both("R[S4]")[1], np.random.default_rng(0)
    M = sa.matrix(simple.algebra, rng.standard_normal((3, 3, 24)))
    Q, R = sa.linalg.qr(M, isomorphism=simple)
    assert np.allclose((Q @ R).coefficients, M.coefficients)
    for block in simple.lambdify().forward(R.coefficients[0, 0]):
        assert np.allclose(np.tril(block, -1), 0)
    exec(sa.codegen(simple, "numpy"), module := {})
    x = rng.standard_normal(24)
    assert all(map(np.allclose, module["to_matrices"](x), simple.lambdify().forward(x)))


def test_long_entries_point_to_simplify():
    for name in "R[S5]", "R[A5]", "R[D7]", "R[D29]":
        iso, simple = both(name)
        assert "iso.simplify()" in repr(iso) and "iso.simplify()" in iso._repr_latex_()
        assert "simplify" not in repr(simple) and "…" not in repr(simple)
    assert "simplify" not in repr(both("Cl(4,1)")[0])


def test_sympy_prints_the_matrices():
    assert sp.latex(sa.wedderburn(sa.complexes())) == (
        r"\begin{aligned}i &\mapsto \left(\begin{array}{c}i\end{array}\right)\end{aligned}"
    )
    text = sp.latex(both("R[D7]")[1])
    assert text.count(r"\begin{array}") == 10 and r"\sin{\left(\frac{2 \pi}{7} \right)}" in text


def test_a_block_past_the_limit_keeps_its_basis():
    iso = sa.wedderburn(sa.from_name("R[S4]"))
    with sa.limits(max_simplify_rows=2):
        assert iso.simplify()("g1")[3:] == iso("g1")[3:]
    assert iso.simplify()("g1")[3:] != iso("g1")[3:]


@pytest.mark.parametrize("name", ["R[D5]", "R[D7]"])
def test_quadratic_coefficients_come_back_as_they_went_in(name):
    A = sa.from_name(name)
    iso, x = sa.wedderburn(A).simplify(), A("sqrt(2)*g1 + (1 - sqrt(3))/2*g2")
    assert iso.inverse(iso(x)).coefficients == x.coefficients
