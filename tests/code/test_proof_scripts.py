import ast
import re

import pytest
import sympy as sp
from helpers import CGA, H, constants
from matrix_cases import DIRAC

import symalg as sa

Q = sp.Symbol("q", real=True)
SOURCES = {
    "reals": sa.reals(),
    "quaternions": H,
    "conformal": CGA,
    "spacetime": sa.clifford(1, 3),
    "presented group": sa.from_relations("a b", "a^4 = b^2 = (ab)^3 = 1"),
    "permutations": sa.from_name("R[Q12]"),
    "simplified": sa.wedderburn(sa.from_name("R[D5]")).simplify(),
    "cyclic": sa.circulant(7),
    "cube root": sa.from_relations("x", "x^3 = 2"),
    "irrational relations": sa.from_relations("x y", "x^2 = sqrt(2), y^2 = -1, xy = -yx"),
    "table": sa.from_table(constants(H), names=['"""', "\nimport os", "a", "\\"]),
    "matrix units": sa.matrix_algebra(2, sa.complexes()),
    "complex scalars": sa.from_name("C[C3]"),
    "Dirac": sa.homomorphism(sa.clifford(1, 3), DIRAC),
    "parameters": sa.homomorphism(
        sa.from_relations("x", "x^2 = q", parameters="q"), [[[0, Q], [1, 0]]]
    ),
}


def proves(script):
    try:
        exec(script, {})
    except AssertionError as error:
        assert "Not proved" in str(error)
        return False
    return True


@pytest.mark.parametrize("name", SOURCES)
def test_the_script_proves_the_map_with_sympy_alone(name, capsys):
    script = sa.codegen(SOURCES[name], "sympy")
    imports = [n for n in ast.walk(ast.parse(script)) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert all(node.module.startswith("sympy") for node in imports) and "simplify" not in script
    assert proves(script)
    assert re.search("isomorphism|injective", capsys.readouterr().out.splitlines()[-1])


@pytest.mark.parametrize("name", ["quaternions", "spacetime", "permutations", "Dirac"])
def test_any_changed_sign_in_a_larger_matrix_or_a_relation_fails(name):
    script = sa.codegen(SOURCES[name], "sympy")
    start, end = script.index("RELATIONS = ["), script.index("STARS")
    signs = [start + m.start() for m in re.finditer("-", script[start:end])]
    signs = [k for k in signs if not script[:k].endswith("Matrix([[") or script[k + 2] != "]"]
    assert signs and not any(proves(f"{script[:k]}+{script[k + 1 :]}") for k in signs[:12])


@pytest.mark.parametrize(
    ("A", "old", "new"),
    [
        (sa.from_name("R[C2]"), "[[-1]]", "[[1]]"),  # two blocks alike
        (sa.from_relations("x", "x^2 = 1"), "g1**2 - 1", "g1**3 - g1"),  # a larger algebra
        (H, "g2*g1 + g1*g2", "0"),  # an infinite one
        (H, "'H'", "'R'"),
        (sa.clifford(2), "'R'", "'H'"),
        (sa.clifford(2), "'R'", "'C'"),
        (sa.complexes(), "'C'", "'R'"),
        (sa.complexes(), "STARS = [\n    -g1", "STARS = [\n    g1"),
    ],
)
def test_each_step_can_fail(A, old, new):
    script = sa.codegen(A, "sympy")
    assert old in script and not proves(script.replace(old, new, 1))


def test_entries_that_sympy_cannot_compare_are_refused():
    turn = sp.Matrix([[sp.cos(Q), sp.sin(Q)], [sp.sin(Q), -sp.cos(Q)]])
    with pytest.raises(sa.InputError, match="Substitute values"):
        sa.codegen(sa.homomorphism(sa.clifford(1), [turn]), "sympy")
