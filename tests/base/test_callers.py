"""Only the frames of NumPy, SciPy and SymPy themselves change what elements and matrices do."""

import ast
import runpy
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from helpers import ROOT, H

import symalg as sa
from symalg.base.arguments import array_of_numbers

X, M, P = H("i + j"), sa.random_matrix(H, 4, 0), sa.eye(sa.laurent("z", H), 2)

USERS_MODULE = """
import numpy as np
import sympy as sp

def _wrapreduction(M, ufunc=np.add):
    return np.asarray(M)

def average(M):
    return np.asarray(M)

def sympify(x, strict=True):
    return x.__sympy__, sp.sympify(x), sp.simplify(x), hasattr(x, "args")
"""


def test_a_users_variable_named_strict_changes_nothing():
    def is_marked_for_sympy(value, strict):
        return hasattr(value, "__sympy__")

    assert is_marked_for_sympy(X, strict=True) and is_marked_for_sympy(X, strict=False)


@pytest.mark.parametrize(
    "name",
    [
        *("sympy.matrices", "sympy.matrices_mine", "sympy.polys", "sympy.core.sympify"),
        *("numpy", "numpy.mine", "numpy.testing", "numpy_mine", "scipy", "scipy.mine"),
        *("dask", "dask.mine", "symalg", "symalg.mine"),
    ],
)
def test_the_name_of_a_users_module_changes_nothing(name, tmp_path):
    file = tmp_path.joinpath(*name.split("."), "__init__.py")
    file.parent.mkdir(parents=True)
    file.write_text(USERS_MODULE)
    module = {"__name__": name}
    exec(compile(file.read_text(), file, "exec"), module)
    assert module["sympify"](X) == (False, X, X, False)
    for matrix in (M, P):
        assert module["average"](matrix) is matrix.coefficients
        assert module["_wrapreduction"](matrix) is matrix.coefficients


def test_a_script_named_like_a_library_changes_nothing(tmp_path):
    script = tmp_path / "scipy.py"
    script.write_text(USERS_MODULE)
    assert runpy.run_path(str(script))["average"](M) is M.coefficients


@pytest.mark.parametrize("library", [np, scipy, sp])
def test_a_folder_beside_a_library_is_no_part_of_it(library):
    file = Path(f"{library.__path__[0]}_mine", "tools.py")
    module = {}
    exec(compile(USERS_MODULE, file, "exec"), module)
    assert module["average"](M) is M.coefficients


def test_the_libraries_own_calls_are_told_apart():
    assert sp.simplify(X) == X and np.sum([M, M]) == M + M
    np.testing.assert_allclose(M, M)
    for call in (sp.exp, sp.sqrt, sp.factor, lambda x: sp.Matrix([[x]])):
        with pytest.raises(sa.InputTypeError, match="no SymPy expression"):
            call(X)
    for call in (lambda M: np.max([M, M]), scipy.linalg.expm, sp.Matrix):
        with pytest.raises(sa.InputTypeError, match="no array of numbers"):
            call(M)


@pytest.mark.parametrize("value", [M, [M, M], [[P]]], ids=["matrix", "list", "Laurent"])
@pytest.mark.parametrize(
    "call",
    [
        array_of_numbers,
        lambda value: M[value],
        lambda value: P.on_torus(value),
        lambda value: sa.matrix(H, value, scalar_last=True),
        lambda value: sa.wedderburn(H).lambdify().forward(value),
        lambda value: sa.wedderburn(H).lambdify().inverse([value]),
        lambda value: sa.homomorphism(sa.complexes(), {"i": [[sp.I]]}).lambdify().inverse(value),
    ],
)
def test_symalg_takes_no_matrix_for_an_array_of_numbers(call, value):
    with pytest.raises(sa.InputTypeError, match="no array of numbers"):
        call(value)
    assert np.asarray(M) is M.coefficients


def test_a_matrix_over_an_algebra_is_no_block():
    with pytest.raises(sa.InputTypeError, match="no array of numbers"):
        sa.wedderburn(H).inverse([M])


@pytest.mark.parametrize("function", [da.asarray, da.average])
def test_dask_does_not_take_the_coefficients_of_a_list_for_entries(function):
    with pytest.raises(sa.InputTypeError, match="no array of numbers"):
        function([M, M])


def test_no_other_module_touches_frames():
    words = {"_getframe", "_getframemodulename", "_current_frames", "currentframe", "FrameType"}
    words |= {"f_back", "f_code", "f_globals", "f_locals", "tb_frame", "gi_frame", "traceback"}

    def touches_frames(node):
        if isinstance(node, ast.ImportFrom) and node.module == "inspect":
            return any(alias.name in ("stack", "trace") for alias in node.names)
        if isinstance(node, ast.Attribute) and node.attr in ("stack", "trace"):
            return ast.unparse(node.value) == "inspect"
        names = (getattr(node, field, None) for field in ("id", "attr", "name", "module", "value"))
        return any(isinstance(name, str) and name in words for name in names)

    found = [
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "symalg").rglob("*.py")
        if any(map(touches_frames, ast.walk(ast.parse(path.read_bytes()))))
    ]
    assert found == ["symalg/base/callers.py"]
