import pickle
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp
from helpers import GROUPS, group_of
from hypothesis import given
from hypothesis import strategies as st
from sympy.combinatorics import Permutation, SymmetricGroup
from sympy.combinatorics.fp_groups import FpGroup
from sympy.combinatorics.free_groups import free_group

import symalg as sa
from symalg.exact.writing.cyclotomic_sums import cyclotomic_sum

PHI, PSI = (1 + sp.sqrt(5)) / 2, (1 - sp.sqrt(5)) / 2
S3 = [(1, 1, 1), (1, -1, 1), (2, 0, -1)]


def is_readable(value):
    roots = [p for p in value.atoms(sp.Pow) if not p.exp.is_Integer]
    return not value.has(sp.CRootOf, sp.Float) and all(p.base.is_Integer for p in roots)


def check(A):
    """Orthogonality both ways, Frobenius–Schur indicators, and the traces of the float blocks."""
    table = sa.character_table(A)
    values, sizes = np.array(table, complex), np.array(table.sizes)
    is_paired = np.array([b.field == "C" and sizes.sum() == A.dim for b in table.blocks])
    whole = np.vstack([values, values[is_paired].conj()])
    assert whole.shape == (len(sizes), len(sizes)) and set(table[0]) == {1}
    assert np.allclose((whole * sizes) @ whole.conj().T, sizes.sum() * np.eye(len(sizes)))
    assert np.allclose(whole.conj().T @ whole, np.diag(sizes.sum() / sizes))
    assert all(is_readable(value) for row in table for value in row)
    iso = sa.wedderburn(A)
    assert sorted(table.block_indices) == list(range(len(iso.blocks)))
    assert table.blocks == tuple(iso.blocks[n] for n in table.block_indices)

    def traces(elements):
        blocks = iso.lambdify().forward(np.array([x.coefficients for x in elements], float))
        return np.array([np.trace(blocks[n], axis1=1, axis2=2) for n in table.block_indices])

    assert np.allclose(traces(table.representatives), values)
    if sizes.sum() == A.dim:
        indicators = traces([g * g for g in table.representatives]) @ sizes / A.dim
        assert np.allclose(indicators, [{"R": 1, "C": 0, "H": -1}[b.field] for b in table.blocks])
    return table


@pytest.mark.parametrize("case", GROUPS[::13], ids=lambda case: str(case["id"]))
def test_small_groups_against_sympys_classes(case):
    G = group_of(case)
    table = check(A := sa.group_algebra(G))
    sizes = {A(g): len(members) for members in G.conjugacy_classes() for g in members}
    assert table.sizes == tuple(sizes[g] for g in table.representatives)


def test_known_tables():
    a5 = check(sa.from_name("R[A5]"))
    assert a5.sizes == (1, 15, 20, 12, 12) and a5[3:] == ((4, 0, 1, -1, -1), (5, 1, -1, 0, 0))
    assert set(a5[1:3]) == {(3, -1, 0, PHI, PSI), (3, -1, 0, PSI, PHI)}
    q8 = check(sa.from_name("R[Q8]"))
    assert q8[4] == (2, -2, 0, 0, 0) and [b.field for b in q8.blocks] == list("RRRRH")
    d7 = check(sa.from_name("R[D7]"))
    assert set(d7[2][2:]) == {2 * sp.cos(2 * sp.pi * k / 7) for k in (1, 2, 3)}
    frobenius = [Permutation([(k + 1) % 7 for k in range(7)]), Permutation(1, 2, 4)(3, 6, 5)]
    last = check(sa.group_algebra(frobenius))[-1]
    assert set(last) == {3, 0, (-1 + sp.sqrt(-7)) / 2, (-1 - sp.sqrt(-7)) / 2}


@pytest.mark.parametrize("name", ["R[D16]", "R[Q20]", "R[D15]", "R[C5 x S3]", "C[C5]", "C[Q8]"])
def test_no_nested_roots_where_sympy_would_make_them(name):
    check(sa.from_name(name))


def test_a_number_has_one_spelling():
    values = {value for row in sa.character_table("C5 x S3 x C2") for value in row}
    assert len({np.round(complex(value), 9) for value in values}) == len(values)


def ways_to_s3():
    F, a, b = free_group("a b")
    members = list(SymmetricGroup(3).elements)[::-1]
    cayley = [[members.index(g * h) for h in members] for g in members]
    half, root = sp.S.Half, sp.sqrt(3) / 2
    yield from ("S3", "R[S3]", "C[S3]", SymmetricGroup(3), FpGroup(F, [a**3, b**2, (a * b) ** 2]))
    yield sa.group_algebra([Permutation(0, 1, 2), Permutation(0, 1)])
    yield sa.group_algebra([[[-half, -root], [root, -half]], [[1, 0], [0, -1]]])
    yield sa.group_algebra(cayley)
    yield sa.group_algebra("S3", twist=np.ones((6, 6)))
    yield sa.from_table(np.eye(6, dtype=int)[cayley])
    yield sa.from_relations("s t", "s^2 = t^2 = 1, sts = tst")
    yield sa.from_relations("s t u", "s^2 = t^2 = 1, sts = tst, u = sqrt(2) s t s t s t")


@pytest.mark.parametrize("A", list(ways_to_s3()), ids=lambda A: type(A).__name__)
def test_however_the_group_was_made(A):
    table = sa.character_table(A)
    assert list(table) == S3 and table.sizes == (1, 3, 2)
    assert table.representatives[0] == 1 == table.representatives[2] ** 3


def test_a_loaded_algebra(tmp_path):
    sa.save(sa.from_name("C[S3]"), tmp_path / "a.json")
    assert list(sa.character_table(sa.load(tmp_path / "a.json"))) == S3


def test_circulants_give_the_fourier_matrix():
    table = check(sa.circulant(7))
    assert np.allclose(np.array(table, complex), np.fft.rfft(np.eye(7), axis=0))
    assert table[1, 1] == sp.exp(-2 * sp.pi * sp.I / 7)
    assert len(check(sa.circulant(4, 6))) == 14 and list(check(sa.circulant(1))) == [(1,)]


@pytest.mark.parametrize(
    ("A", "reason"),
    [
        (sa.clifford(3), r"e2 times e1 is -e1\*e2"),
        (sa.group_algebra([[0, 1], [1, 0]], twist=[[1, 1], [1, -1]]), "g1 times g1 is -1"),
        (sa.from_relations("x", "x^3 = x"), "x has no inverse"),
        (sa.from_name("R[C2] + R[C3]"), "1 is no basis element"),
        (sa.complexify(sa.quaternions()), "i times i is -1"),
        (sa.from_relations("x", [sp.Symbol("x") ** 2 - sp.Symbol("q")]), "x times x is q"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_other_algebras_are_refused(A, reason):
    with pytest.raises(sa.InputError, match=f"is no group: {reason}") as caught:
        sa.character_table(A)
    assert caught.value.witness is not None


def test_what_is_no_algebra_or_too_large():
    with pytest.raises(sa.InputTypeError, match="character_table needs"):
        sa.character_table(6)
    with pytest.raises(sa.LimitError):
        sa.character_table(sa.circulant(10**6))


def test_the_table_as_a_container():
    table = sa.character_table("S3")
    assert sp.Matrix(table) == sp.Matrix(S3) and table[2, 0] == table[2][0] == 2
    assert table[:, 0] == (1, 1, 2) and table[1, 1:] == (-1, 1) and len(table) == 3
    assert pickle.loads(pickle.dumps(table)) == table != sa.character_table("C6")


def test_displays():
    table = sa.character_table("S3")
    assert repr(table).splitlines()[-1].split() == ["M₂(ℝ)", "2", "0", "-1"]
    assert "(0 1 2)" in repr(table) and sp.latex(table) in table._repr_latex_()
    assert sp.latex(table).endswith(r"& 2 & 0 & -1\end{array}")
    large = sa.character_table("C60")
    assert "24 of 31 rows and 24 of 60 classes" in repr(large) and "conjugate" in repr(large)
    assert sp.latex(large).count("&") == 60 * (3 + 31)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(tmp_path):
    tables = [sa.character_table(name) for name in ("SL(2,3)", "D16", "C[C5]", "C30")]
    body = "\n\n".join(f"${sp.latex(table)}$ {table._repr_latex_()}" for table in tables)
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb}"
    (tmp_path / "a.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}", "utf-8")
    command = ["pdflatex", "-halt-on-error", "a.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


@given(st.integers(1, 60), st.lists(st.integers(0, 59), max_size=6), st.booleans())
def test_sums_of_roots_of_unity_keep_their_value(n, turns, is_real):
    turns = np.array(turns + [-k for k in turns] * is_real, int) % n
    value = cyclotomic_sum(tuple(np.bincount(turns, minlength=n).tolist()))
    assert np.isclose(complex(value), np.exp(2j * np.pi * turns / n).sum())
    assert is_readable(value) and not (is_real and value.has(sp.I))
