import sympy as sp
from helpers import CGA, PAPER_GAMMAS, H, constants

import symalg as sa


def test_text():
    assert repr(sa.wedderburn(CGA)).startswith("Cl(4,1) ≅ M₄(ℂ)\ne1 ↦ [1")
    assert repr(sa.wedderburn(H)) == "ℍ ≅ ℍ\ni ↦ [i]\nj ↦ [j]"
    assert (
        repr(H([-1, sp.Rational(1, 2), 1 - sp.sqrt(2), -sp.Symbol("t")]))
        == "-1 + 1/2*i + (1 - sqrt(2))*j - t*k"
    )
    assert repr(H.table()).splitlines()[2].split() == ["i", "i", "-1", "k", "-j"]
    assert repr(sa.matrix(H, [["1 - 2j", 0]])) == "1 x 2 matrix over ℍ\n[1 - 2*j  0]"


def test_latex():
    A = sa.from_relations("γ₊ lambda", ["γ₊^3 = 1, lambda = 2"])
    assert A("1/2 - γ₊^2")._repr_latex_() == r"$\frac{1}{2} - \gamma_{+}^{2}$"
    assert sp.latex(CGA("2 e1 e2")) == r"2\,e_{1} e_{2}"
    assert r"\mathrm{Cl}(4,1)\cong M{}_{4}(\mathbb{C})" in sa.wedderburn(CGA)._repr_latex_()
    assert r"e_{5} \mapsto" in sa.homomorphism(CGA, PAPER_GAMMAS)._repr_latex_()


def test_names_stay_text():
    A = sa.from_table(constants(H), names=["<script>", r"\input{x}", "$a$", "a_b&%"]).with_name(
        "<img>"
    )
    iso, M = sa.wedderburn(A), sa.random_matrix(A, 1, 0)
    for shown in (A, A.table(), iso.verify(), M, sa.linalg.qr(M)):
        assert "<script" not in shown._repr_html_() and "<img" not in shown._repr_html_()
    x = sp.Symbol(r"\input{y}") * A.one
    for latex in (
        sum(A.basis)._repr_latex_(),
        x._repr_latex_(),
        iso._repr_latex_(),
        sa.codegen(iso, "latex"),
    ):
        assert r"\input" not in latex and "<script" not in latex and "$a$" not in latex


def test_large_objects_are_abridged():
    A, wide = sa.clifford(12), sa.circulant(256, 256)
    shown = [
        A,
        A.table(),
        A([1] * A.dim),
        sa.wedderburn(A),
        wide,
        wide.table(),
        sa.random_matrix(wide, 8, 0),
        sa.wedderburn(sa.circulant(200)),
    ]
    for thing in shown:
        rich = thing._repr_html_() if hasattr(thing, "_repr_html_") else thing._repr_latex_()
        assert len(repr(thing)) < 10_000 and len(rich) < 30_000
