import pytest
import sympy as sp
from helpers import CGA, H

import symalg as sa

PLAIN = sa.from_relations("i j", ["i^2 = -1", "j^2 = -1", "i*j = -j*i"])


@pytest.mark.parametrize(
    "relations",
    [
        ["i**2 = j**2 = -1", "i j = -j i"],
        ["i² = j² = −1", "i·j = −j·i"],
        ["i^2 + 1", "jj + 1", "{i,j}"],
        ["0.5 i^2 = -1/2", "j^{2} == -1", "[i, j] = 2ij"],
        "i^2 = j^2 = -1, ij = -ji",
        "i^2 = -1; j^2 = -1\n(ij)^2 = -1",
        ["½ i² = -5e-1", "j^(1+1) = -1", "i(j + 1) = i - ji"],
    ],
)
def test_ways_to_type_the_quaternions(relations):
    assert sa.from_relations("i, j", relations) == PLAIN


def test_sympy_relations():
    i, j = sp.symbols("i j", commutative=False)
    assert sa.from_relations([i, j], [sp.Eq(i**2, -1), j**2 + 1, 0.5 * i * j + j * i / 2]) == PLAIN
    assert PLAIN(2 * j * i + 1) == PLAIN("1 - 2ij")


@pytest.mark.parametrize(
    "name", ["I", "E", "S", "N", "gamma", "lambda", "γ₁", "γ₊", "pi", "sqrt", "a†"]
)
def test_names_are_only_names(name):
    A = sa.from_relations([name], [f"{name}^2 = -1"])
    assert A(f"{name}*{name}") == -1 and str(A.generators[0]) == name


def test_precedence():
    i, j, k = H.basis[1:]
    assert H("ij^2") == -i and H("-i^2") == 1 and H("2^3^2") == 512
    assert H("1/2i") == i / 2 and H("k^-1") == -k and H("i⁻¹") == -i and H("j/i") == k
    assert H("√2 i") == sp.sqrt(2) * i and H("0.1") == sp.Rational(1, 10)


def test_digits_before_e_are_a_coefficient_where_e1_is_a_name():
    assert CGA("2e1") == 2 * CGA("e1") and CGA("1e-3") == sp.Rational(1, 1000) and H("2e1") == 20
    with pytest.raises(sa.ParseError, match="e7"):
        CGA("2e7")


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("i*j = -j*k", 9, "known generators are i, j"),
        ("i^2 = ", 5, "found the end"),
        ("(i + j", 6, "expected ')'"),
        ("i $ j", 2, "'$'"),
        ("i^-1 = j", 1, "inverse"),
        ("i = 1/0", 5, "zero"),
        ("i^j", 1, "exponent"),
        ("i^(1/2)", 1, "fractional"),
        ("__import__('os').getcwd()", 0, "unknown name"),
    ],
)
def test_faults_have_positions(text, position, words):
    with pytest.raises(sa.ParseError) as caught:
        sa.from_relations("i j", [text])
    assert caught.value.position == position and words in str(caught.value)


def test_ambiguous_products_are_refused():
    with pytest.raises(sa.ParseError, match="ambiguous"):
        sa.from_relations("a b c ab bc", ["abc = 1"])


def test_deep_nesting_is_a_parse_error():
    with pytest.raises(sa.ParseError, match="nested"):
        H("(" * 5000 + "i" + ")" * 5000)


def test_sympy_traps_are_named():
    a, b = sp.symbols("a b")
    with pytest.raises(sa.InputTypeError, match="commutative"):
        sa.from_relations("a b", [a * b + b * a])
    with pytest.raises(sa.InputTypeError, match="Eq"):
        sa.from_relations("a", [a**2 == 1])
