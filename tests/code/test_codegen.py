import ast
import ctypes
import re
import shutil
import subprocess

import numpy as np
import pytest
from helpers import CGA, H, complex_array, constants, floats, presented, some_element

import symalg as sa

AWKWARD = ['*/ #error "', '"""\\', "??/", "/*\n<b>$x$"]
ALGEBRAS = [
    sa.reals(),
    H,
    CGA,
    sa.clifford(1, 3),
    sa.from_name("R[Q20]"),
    sa.circulant(36),
    presented("quintic"),
    sa.from_relations(
        "lambda int γ₊", ["lambda^2 = int^2 = -1, γ₊^2 = 2, {lambda, int}, [γ₊, int], [γ₊, lambda]"]
    ),
    sa.from_table(constants(H), names=AWKWARD).with_name("*/ \\"),
]


def exact_values(A):
    x, y = some_element(A, 1), some_element(A, 2)
    return (
        floats(x),
        floats(y),
        floats(x * y),
        floats(x.star()),
        [complex_array(m) for m in sa.wedderburn(A)(x)],
    )


def assert_close(actual, expected):
    assert np.abs(actual - expected).max() <= 2e-14 * max(1, np.abs(expected).max())


@pytest.mark.parametrize("A", ALGEBRAS, ids=ascii)
def test_numpy_module(A):
    source, module = sa.codegen(sa.wedderburn(A), "numpy"), {}
    imports = [n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert [ast.unparse(node) for node in imports] == ["import numpy as np"]
    exec(source, module)
    x, y, product, starred, matrices = exact_values(A)
    batch = np.tile(x, (2, 3100, 1))
    assert_close(module["multiply"](batch, y), product)
    assert_close(module["star"](x), starred)
    for actual, expected in zip(module["to_matrices"](batch), matrices, strict=True):
        assert actual.shape == (2, 3100, *expected.shape)
        assert_close(actual, expected)
    assert_close(module["from_matrices"](module["to_matrices"](batch)), x)
    assert module["star"](np.zeros((0, A.dim))).shape == (0, A.dim)
    with pytest.raises(ValueError, match="expected real"):
        module["star"](np.zeros(A.dim + 1))


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("A", ALGEBRAS, ids=ascii)
def test_c_file(A, tmp_path):
    iso = sa.wedderburn(A)
    (tmp_path / "a.c").write_text(sa.codegen(iso, "c"), encoding="utf-8")
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O1", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "a.c", "-o", "a.so"], cwd=tmp_path, check=True)
    library = ctypes.CDLL(str(tmp_path / "a.so"))
    x, y, product, starred, matrices = exact_values(A)
    flat = np.concatenate(
        [
            (m.real if b.field == "R" else m.view(float)).ravel()
            for m, b in zip(matrices, iso.blocks)
        ]
    )
    for name, inputs, expected in [
        ("multiply", [x, y], product),
        ("star", [x], starred),
        ("to_matrices", [x], flat),
        ("from_matrices", [flat], x),
    ]:
        out = np.empty(len(expected))
        getattr(library, name)(*(array.ctypes for array in inputs), out.ctypes)
        assert_close(out, expected)
    library.multiply_batch(ctypes.c_size_t(1), x.ctypes, y.ctypes, x.ctypes)
    assert_close(x, product)


def test_header_route_and_constants():
    source = sa.codegen(sa.wedderburn(CGA), "c")
    assert (
        "Cl(4,1) ≅ M₄(ℂ)" in source and "31: e1*e2*e3*e4*e5" in source and "4 x 4 complex" in source
    )
    assert "multiply goes through the blocks" in source and not re.search(r"\b0(\.0)?\*", source)
    assert "multiply uses the table" in sa.codegen(sa.wedderburn(H), "c")
    assert repr(3**0.5 / 2) in sa.codegen(sa.wedderburn(sa.circulant(3)), "numpy")


def test_latex():
    source = sa.codegen(sa.wedderburn(sa.clifford(1, 3)), "latex")
    assert r"e_{3} &\mapsto \left(\begin{array}{cc}0 & -i \\ -i & 0" in source
    assert r"x_{1} &= \frac{a_{1,1}}{2} + \frac{a_{2,2}}{2}" in source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("A", ALGEBRAS, ids=ascii)
def test_latex_compiles(A, tmp_path):
    body = sa.codegen(sa.wedderburn(A), "latex")
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb}"
    text = rf"{preamble}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "a.tex").write_text(text, encoding="utf-8")
    assert (
        subprocess.run(
            ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True
        ).returncode
        == 0
    )


def test_bad_arguments():
    with pytest.raises(sa.InputError, match="'numpy', 'c', 'latex'"):
        sa.codegen(sa.wedderburn(H), "rust")
    with pytest.raises(sa.InputTypeError, match="wedderburn"):
        sa.codegen(H.one, "c")
    with pytest.raises(sa.LimitError):
        sa.codegen(sa.wedderburn(sa.clifford(10)), "c")
