import pytest
import sympy as sp
from helpers import H

import symalg as sa

fr = sa.from_relations


def test_powers_of_groups():
    for name in ("R[Z₂²]", "R[C2^2]", "R[(Z_2)^{2}]"):
        assert sa.from_name(name) == sa.circulant(2, 2)
    assert sa.from_name("R[S₃² x C2]").dim == 72 and sa.from_name("R[SL(2,3)^2]").dim == 576
    assert sa.from_name("Cl₃") == sa.clifford(3) and sa.from_name("Cl₁,₃") == sa.clifford(1, 3)
    assert sa.from_name("Cl(10)").dim == 1024 and sa.from_name("M₁₀(ℝ)").dim == 100


@pytest.mark.parametrize(
    ("name", "readings"),
    [
        ("Cl₀₂", ["Cl(0,2)", "Cl(2,0)"]),
        ("Cl(02)", ["Cl(0,2)", "Cl(2,0)"]),
        ("Cl13", ["Cl(1,3)", "Cl(13,0)"]),
        ("Cl_{13}", ["Cl(1,3)", "Cl(13,0)"]),
        ("Cl(0 2)", ["Cl(0,2)"]),
        ("Cl(1 3)", ["Cl(1,3)", "Cl(13)"]),
        ("circulant(2 3)", ["circulant(2,3)", "circulant(23)"]),
        ("Cl⁰₃", ["signature", "even"]),
    ],
)
def test_ambiguous_names(name, readings):
    with pytest.raises(sa.ParseError, match="ambiguous") as caught:
        sa.from_name(name)
    assert all(reading in str(caught.value) for reading in readings)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("x^3 = x\n + x^2", "x^3 = x + x^2"),
        ("x^3 = x +\nx^2", "x^3 = x + x^2"),
        ("  x^3 = x\n      - x^2\n      - 1", "x^3 = x - x^2 - 1"),
        ("x^3\n= (x\n-1)", "x^3 = x - 1"),
        ("x^4 = 1\n-x^2 = 1", "x^2 = -1"),
        ("x^4 = 1,\nx^2 + 1", "x^2 = -1"),
        ("x^4 = 1,2x^2 = -2", "x^2 = -1"),
    ],
)
def test_relations_over_several_lines(text, same):
    assert fr("x", [text]) == fr("x", [same])


@pytest.mark.parametrize(
    ("make", "readings"),
    [
        (lambda: fr("x", ["x^2 = 1,000"]), ["1000", "1; 000"]),
        (lambda: fr("x", ["x^2 = 0,5x"]), ["0.5", "0; 5"]),
        (lambda: fr("x", ["x^3 = x\n-x^2"]), ["x^3 = x -x^2", "x^3 = x; -x^2"]),
        (lambda: sa.clifford(2)("2E1"), ["2*e1", "2*10^1"]),
        (lambda: fr("e_1", ["e_1^2"])("2e1"), ["2*e_1", "2*10^1"]),
        (lambda: fr("e₁", ["e₁^2 = 2e1"]), ["2*e₁", "2*10^1"]),
        (lambda: sa.matrix_algebra(2)("3e12"), ["3*E12", "3*10^12"]),
        (lambda: fr("e", ["e^2 = 1e-3"]), ["1*e - 3", "1*10^-3"]),
        (lambda: fr("x", ["x^2 = 1/ab"], parameters="a b"), ["/(a*b)", "/a*b"]),
        (lambda: fr("x", ["x^2 = 1/a²b"], parameters="a b"), ["/(a²*b)", "/a²*b"]),
        (lambda: fr("x", ["x^3 = x\n + 1 = 0"]), ["x^3 = x + 1 = 0", "x^3 = x; + 1 = 0"]),
        (lambda: fr("x", ["x^2 = 1, 000"]), ["1000", "1; 000"]),
        (lambda: sa.clifford(3)("2E12"), ["2*e1*e2", "2*10^12"]),
        (lambda: H("1/ij"), ["/(i*j)", "/i*j"]),
        (lambda: fr("p i", ["p^2, i^2, pi = ip"])("2pi"), ["p*i", "π"]),
    ],
)
def test_ambiguous_formulas(make, readings):
    with pytest.raises(sa.ParseError, match="ambiguous") as caught:
        make()
    assert all(reading in str(caught.value) for reading in readings)


@pytest.mark.parametrize("name", [r"\input{x}", "<img src=x>", r"f$\input x"])
def test_names_of_all_kinds_stay_text_in_latex(name):
    t, f = sp.Symbol("t"), sp.Function(name)
    for value in (
        f(t),
        f(t) ** 2,
        f(t).diff(t),
        sp.Dummy(name),
        sp.IndexedBase(name)[0],
        sp.MatrixSymbol(name, 1, 1)[0, 0],
        type(name, (sp.Function,), {})(t),
    ):
        x = value * H("i")
        matrices = sa.homomorphism(sa.complexes(), [[[value]]])
        for latex in (x._repr_latex_(), sp.latex(x), matrices._repr_latex_()):
            assert r"\input" not in latex and "<img" not in latex and "mathrm{i" in latex
