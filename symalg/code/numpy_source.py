"""A stand-alone NumPy module."""

from __future__ import annotations

import textwrap

from sympy.printing.numpy import NumPyPrinter

from .programs import Program, Programs

_INTERFACE = '''
def _run(kernel, width, *arrays):
    """Apply a kernel along the last axis, in chunks whose temporaries stay in cache."""
    arrays = [np.asarray(array) for array in arrays]
    for array in arrays:
        if array.shape[-1:] != (width,) or np.iscomplexobj(array):
            raise ValueError(f"expected real (..., {width}), got {array.dtype} {array.shape}")
    arrays = np.broadcast_arrays(*arrays)
    rows = [array.reshape(-1, width) for array in arrays]
    result = None
    for start in range(0, max(len(rows[0]), 1), 6000):
        chunk = slice(start, start + 6000)
        values = kernel(*(np.ascontiguousarray(r[chunk].T, dtype=float) for r in rows))
        if result is None:
            result = np.empty((len(rows[0]), len(values)))
        result[chunk] = np.array(values).T
    return result.reshape(arrays[0].shape[:-1] + result.shape[1:])


def to_matrices(x):
    """Coefficients (..., DIM) as a tuple of matrices, one per block."""
    flat, matrices, start = _run(_to_matrices, DIM, x), [], 0
    for side, dtype in BLOCKS:
        end = start + side * side * (2 if dtype is complex else 1)
        values = flat[..., start:end].copy().view(dtype)
        matrices.append(values.reshape(flat.shape[:-1] + (side, side)))
        start = end
    return tuple(matrices)


def from_matrices(matrices):
    """The coefficients (..., DIM) of a tuple of matrices, which must be in the image."""
    if [np.shape(m)[-2:] for m in matrices] != [(side, side) for side, _ in BLOCKS]:
        raise ValueError(f"expected square matrices of sizes {[side for side, _ in BLOCKS]}")
    parts = [
        np.array(m, dtype, order="C").reshape(np.shape(m)[:-2] + (side * side,)).view(float)
        for m, (side, dtype) in zip(matrices, BLOCKS)
    ]
    flat = np.concatenate(parts, axis=-1)
    return _run(_from_matrices, flat.shape[-1], flat)


def multiply(a, b):
    """The products of coefficients (..., DIM), with broadcasting."""
    return _run(_multiply, DIM, a, b)


def star(x):
    """The involution of coefficients (..., DIM)."""
    return _run(_star, DIM, x)
'''


def _wrapped(opening: str, text: str, closing: str, indent: int = 4) -> list[str]:
    margin = " " * indent
    if len(line := f"{margin}{opening}{text}{closing}") <= 100:
        return [line]
    body = textwrap.wrap(text, 92 - indent, break_long_words=False, break_on_hyphens=False)
    return [f"{margin}{opening}(", *(f"{margin}    {part}" for part in body), f"{margin}){closing}"]


def _kernel(name: str, program: Program) -> str:
    show = NumPyPrinter().doprint
    lines = [f"def _{name}({', '.join(program.inputs)}):"]
    for argument, symbols in program.inputs.items():
        lines += _wrapped("", " ".join(f"{symbol}," for symbol in symbols), f" = {argument}")
    for symbol, value in program.steps:
        lines += _wrapped(f"{symbol} = ", show(value), "")
    lines += [
        "    return (",
        *(line for value in program.outputs for line in _wrapped("", show(value), ",", 8)),
        "    )",
    ]
    return "\n".join(lines)


def numpy_source(programs: Programs) -> str:
    header = "\n".join(programs.header()).replace("\\", "\\\\").replace('"', '\\"')
    blocks = "".join(
        f"    ({b.side}, {'float' if b.field == 'R' else 'complex'}),\n" for b in programs.blocks
    )
    constants = "".join(f"{name} = {value!r}\n" for name, value in programs.constants.items())
    opening = f'"""{header}\n"""\n\nimport numpy as np\n\n'
    settings = f"DIM = {programs.algebra.dim}\nBLOCKS = (\n{blocks})\n{constants}"
    kernels = "\n\n\n".join(_kernel(name, program) for name, program in programs.functions.items())
    return f"{opening}{settings}\n{_INTERFACE}\n\n{kernels}\n"
