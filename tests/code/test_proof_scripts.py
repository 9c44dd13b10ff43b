import ast
import os
import re
import subprocess
import sys

import pytest
import sympy as sp
from helpers import CGA, H, constants
from matrix_cases import DIRAC

import symalg as sa

Q = sp.Symbol("q", real=True)
TWISTED = sa.from_relations("a b", "a^4 = -2, b^2 = 3, ab = -ba")
GOLDEN = (1 + sp.sqrt(5)) / 2
ROOTS = sp.Poly(Q**3 - Q - 1).all_roots(radicals=False)
RE, IM = sp.re(ROOTS[1], evaluate=False), sp.im(ROOTS[1], evaluate=False)
AS_REAL = sp.diag(ROOTS[0], sp.Matrix([[RE, IM], [-IM, RE]]))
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
    "complex roots": sa.from_relations("x", "x^3 = x + 1"),
    "complex radicals": sa.wedderburn(TWISTED).simplify(),
    "complex roots in a matrix": TWISTED,
    "seventh roots of 2": sa.from_relations("x", "x^7 = 2"),
    "tangents": sa.homomorphism(sa.clifford(1), [[[0, sp.tan(sp.pi / 7)], [sp.cot(sp.pi / 7), 0]]]),
    "thirteenth roots": sa.circulant(13),
    "roots of roots": sa.clifford(metric=[[1, GOLDEN, 0], [GOLDEN, 1, 0], [0, 0, -sp.sqrt(2)]]),
    "quaternions over a field": sa.from_relations("x y", "x^2 = -sqrt(2), y^2 = -3, xy = -yx"),
    "close roots": sa.from_relations("x", "(x - 1)^2 = 2/10^80"),
    "given roots": sa.homomorphism(sa.from_relations("x", "x^3 = x + 1"), [sp.diag(*ROOTS[:2])]),
    "given parts": sa.homomorphism(sa.from_relations("x", "x^3 = x + 1"), [AS_REAL]),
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
        (SOURCES["complex roots"], "theta**3 - theta - 1", "theta**3 - theta + 1"),
        (sa.circulant(5), "'C'", "'R'"),
        (SOURCES["cube root"], "I: ", "I: -theta + "),  # a wrong hint
        (sa.from_relations("x", "x^2 = 2"), "sqrt(2): theta", "sqrt(2): -theta"),  # another root
        (sa.from_relations("x", "x^2 = 2"), "[[-sqrt(2)]]", "[[sqrt(2)]]"),
        (sa.from_relations("x", "x^2 = 2"), "[[-sqrt(2)]]", "[[-sqrt(3)]]"),
        (sa.complexes(), "STARS = [\n    -g1", "STARS = [\n    g1"),
    ],
)
def test_each_step_can_fail(A, old, new):
    script = sa.codegen(A, "sympy")
    assert old in script and not proves(script.replace(old, new, 1))


def test_the_script_needs_no_flint(tmp_path):
    (tmp_path / "proof.py").write_text(sa.codegen(SOURCES["roots of roots"], "sympy"), "utf-8")
    plain = os.environ | {"SYMPY_GROUND_TYPES": "python"}
    subprocess.run([sys.executable, tmp_path / "proof.py"], env=plain, check=True)


def test_conjugate_blocks_are_not_told_apart():
    script = sa.codegen(sa.from_relations("x", "x^4 = -1"), "sympy")
    first, second = re.findall(r"Matrix\(\[\[(.*I.*)\]\]\),", script)
    assert proves(script) and not proves(
        script.replace(f"[[{second}]]", f"[[({first}).conjugate()]]")
    )


def test_entries_that_sympy_cannot_compare_are_refused():
    turn = sp.Matrix([[sp.cos(Q), sp.sin(Q)], [sp.sin(Q), -sp.cos(Q)]])
    with pytest.raises(sa.InputError, match="Substitute values"):
        sa.codegen(sa.homomorphism(sa.clifford(1), [turn]), "sympy")
