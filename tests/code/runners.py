"""Runs generated source in each language, on arrays with one item per row."""

import ctypes
import re
import shutil
import subprocess

import numpy as np
import pytest

import symalg as sa

C_FLAGS = [
    "-std=c99",
    "-pedantic",
    "-Wall",
    "-Wextra",
    "-Werror",
    "-Wdouble-promotion",
    "-Wconversion",
]


def needs(*tools):
    return pytest.mark.skipif(
        not all(map(shutil.which, tools)), reason=f"needs {' and '.join(tools)}"
    )


LANGUAGES = [
    "numpy",
    pytest.param("c", marks=needs("cc")),
    pytest.param("octave", marks=needs("octave")),
]


def run(command, folder):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=200)
    assert result.returncode == 0, result.stderr
    return result.stdout


def flat(matrices, shapes):
    """Lay matrices out as one row of real numbers per item, as generated C does."""
    parts = [
        np.ascontiguousarray(m, complex).view(float) if is_complex else np.real(m)
        for m, (_, is_complex) in zip(matrices, shapes, strict=True)
    ]
    return np.concatenate([p.reshape(*p.shape[:-2], -1) for p in parts], axis=-1)


def shapes_in(source):
    """Read (side, whether it is complex) for each matrix from the source's header."""
    return [
        (int(n), kind == "complex") for n, kind in re.findall(r"(\d+) x \d+ (real|complex)", source)
    ]


def real_count(side, is_complex):
    return side * side * (2 if is_complex else 1)


def in_numpy(source, calls, dtype, folder):
    exec(source, module := {})
    found = []
    for name, arguments, _ in calls:
        if name == "from_matrices":
            ends = np.cumsum([real_count(n, c) for n, c in shapes_in(source)])
            pieces = zip(np.split(arguments[0], ends[:-1], axis=1), shapes_in(source))
            matrices = [
                (p.copy().view(complex) if c else p).reshape(-1, n, n) for p, (n, c) in pieces
            ]
            arguments = [matrices, *arguments[1:]]
        result = module[name](*arguments)
        assert all(r.real.dtype == dtype for r in (result if name == "to_matrices" else [result]))
        if name == "to_matrices":
            result = flat(result, shapes_in(source))
        elif np.iscomplexobj(result):
            result = np.stack([result.real, result.imag], -1)
        found.append(result.reshape(len(result), -1))
    return found


def in_c(source, calls, dtype, folder):
    (folder / "a.c").write_text(source, encoding="utf-8")
    name = f"{abs(hash(source))}.so"
    run(["cc", *C_FLAGS, "-O0", "-shared", "-fPIC", "a.c", "-o", name, "-lm"], folder)
    library, real = ctypes.CDLL(str(folder / name)), np.ctypeslib.as_ctypes_type(dtype)
    found = []
    for name, arguments, width in calls:
        arrays = [np.ascontiguousarray(argument, dtype) for argument in arguments]
        found.append(out := np.empty((len(arrays[0]), width), dtype))
        for k, row in enumerate(out):
            operands = [a[k].ctypes if a.ndim == 2 else real(a[k]) for a in arrays]
            getattr(library, name)(*operands, row.ctypes)
    return found


def octave_rows_to_blocks(shapes):
    """Return Octave lines that cut the rows of `m` into a cell `blocks` of matrices."""
    lines = ["blocks = {};"]
    for n, is_complex in shapes:
        end = real_count(n, is_complex)
        entries = f"m(:, 1:2:{end}) + 1i * m(:, 2:2:{end})" if is_complex else f"m(:, 1:{end})"
        lines.append(f"blocks{{end + 1}} = permute(reshape(({entries}).', {n}, {n}, []), [2 1 3]);")
        lines.append(f"m = m(:, {end + 1}:end);")
    return lines


def octave_blocks_to_rows(shapes):
    """Return Octave lines that flatten the cell `y` of matrices to one row per item."""
    lines = ["blocks = y; y = [];"]
    for k, (n, is_complex) in enumerate(shapes, 1):
        lines.append(f"z = permute(blocks{{{k}}}, [2 1 3]); z = z(:).';")
        if is_complex:
            lines.append("z = [real(z); imag(z)];")
        lines.append(f"y = [y, reshape(z, {real_count(n, is_complex)}, []).'];")
    return lines


def in_octave(source, calls, dtype, folder):
    stem = re.match(r"function \w+ = (\w+)", source)[1]
    (folder / f"{stem}.m").write_text(source, encoding="utf-8")
    is_algebra, shapes = source.startswith("function A ="), shapes_in(source)
    # This warning marks whatever MATLAB lacks.
    lines = ["warning('error', 'Octave:language-extension');"]
    lines.append(f"A = {stem}();" if is_algebra else f"A = @{stem}; nargin(A);")
    lines.append("warning('off', 'all');")
    for name, arguments, _ in calls:
        texts = [str(np.reshape(a, (len(a), -1)).tolist()).replace("], [", "; ") for a in arguments]
        if name == "from_matrices":
            lines += [f"m = {texts[0]};", *octave_rows_to_blocks(shapes)]
            texts[0] = "blocks"
        function = f"A.{name}" if is_algebra else name
        lines.append(f"y = {function}({', '.join(texts)});")
        if name == "to_matrices":
            lines += octave_blocks_to_rows(shapes)
        lines.append("if iscomplex(y), y = [real(y), imag(y)]; end")
        lines.append(f"assert(isa(y, '{'single' if dtype == 'float32' else 'double'}'));")
        lines.append("printf('%.17g ', y.'); printf('\\n');")
    (folder / "main.m").write_text("\n".join(lines))
    rows = run(["octave", "--no-gui", "--no-init-file", "--quiet", "main.m"], folder).splitlines()
    return [
        np.array(row.replace("NA ", "nan ").split(), float).reshape(len(arguments[0]), width)
        for row, (_, arguments, width) in zip(rows, calls, strict=True)
    ]


def results(source, language, calls, folder, **options):
    """Generate code and return the result of each call (name, arguments, width of the result)."""
    runner = {"numpy": in_numpy, "c": in_c, "octave": in_octave}[language]
    return runner(
        sa.codegen(source, language, **options), calls, options.get("dtype", "float64"), folder
    )
