"""Runs a program on arrays, compiled by numba on first use."""

from __future__ import annotations

import linecache
import math
import zlib
from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from ..languages.numpy_source import FORMS, assignment, numpy_name, numpy_source
from ..languages.printing import SourceOptions, Step, Syntax, statements
from ..programs.listing import Listing
from ..programs.program import Program

# Past this, numba takes minutes, and NumPy on chunks is only a few times slower.
LARGEST_COMPILED = 4000

Kernel = Callable[..., np.ndarray]


def _executed(source: str, names: dict[str, object], function: str) -> Kernel:
    """Execute source in the namespace `names`, and return one function that it defines.

    The source is ours alone, and holds no text of a user's. Tracebacks can show it.
    """
    path = f"<symalg formula {zlib.crc32(source.encode()):08x}>"
    linecache.cache[path] = len(source), None, source.splitlines(True), path
    exec(compile(source, path, "exec"), names)
    return cast(Kernel, names[function])


def _loop_source(program: Program, dtype: str) -> str:
    """Print a program as a loop over the batch, for numba.

    Each argument `a` is passed as a flat array `a_all` and the distance `a_step` between its items.
    """
    forms = FORMS | {"select": "select({}, {}, {})", "nan": "real(np.nan)"}
    reads, steps, outputs, _ = statements(program, Syntax(dtype, "real({})", numpy_name, forms))
    arguments = program.arguments
    parameters = "".join(f"{a.name}_all, {a.name}_step, " for a in arguments)
    lines = [f"def kernel({parameters}count, out):", "    for k in range(count):"]
    # Offsets without a sign spare numba the test for negative indices.
    body = [Step(f"{a.name}_at", f"np.uintp(k * {a.name}_step)") for a in arguments]
    body += [Step(a.name, f"{a.name}_all[{a.name}_at]") for a in arguments if a.width is None]
    body += [Step(local, f"{name}_all[{name}_at + np.uintp({k})]") for local, name, k in reads]
    body += [*steps, Step("at", f"np.uintp(k * {len(outputs)})")]
    body += [Step(f"out[at + np.uintp({k})]", text) for k, text in enumerate(outputs)]
    return "\n".join([*lines, *(line for step in body for line in assignment(step, 8)), ""])


def _in_numba(program: Program, dtype: str) -> Kernel:
    """Return a kernel that is compiled to machine code."""
    import numba

    real = numba.from_dtype(np.dtype(dtype))
    select = None
    if program.kinds["select"]:
        select = numba.njit(real(numba.boolean, real, real))(lambda c, a, b: a if c else b)
    names = {"np": np, "real": np.dtype(dtype).type, "select": select}
    given = [numba.types.Array(real, 1, "C", readonly=True), numba.intp] * len(program.arguments)
    signature = numba.void(*given, numba.intp, real[::1])
    loop = _executed(_loop_source(program, dtype), names, "kernel")
    kernel = numba.njit(signature, nogil=True, error_model="numpy")(loop)

    def run(batch: tuple[int, ...], arrays: Sequence[np.ndarray]) -> np.ndarray:
        operands: list[object] = []
        for array in arrays:
            width = array.shape[-1]
            is_shared = array.size == width  # by the whole batch, so it is read with a step of 0
            if not is_shared and array.shape[:-1] != batch:
                array = np.broadcast_to(array, (*batch, width))
            flat = np.require(array, dtype, ["C", "A"]).reshape(-1)
            operands += [flat, 0 if is_shared else width]
        out = np.empty((*batch, len(program.outputs)), dtype)
        kernel(*operands, math.prod(batch), out.reshape(-1))
        return out

    return run


def _in_numpy(program: Program, dtype: str) -> Kernel:
    """Return a kernel that runs the module that `codegen` prints for NumPy."""
    # A kernel keeps the last axis, even for a scalar result.
    plain = Program(program.arguments, program.nodes, program.outputs, is_scalar=False)
    source = numpy_source(Listing((), {"f": plain}), SourceOptions("", dtype))
    function = _executed(source, {}, "f")

    def run(batch: tuple[int, ...], arrays: Sequence[np.ndarray]) -> np.ndarray:
        operands = [
            array[..., 0] if argument.width is None else array
            for array, argument in zip(arrays, program.arguments)
        ]
        return function(*operands)

    return run


def kernel_for(program: Program, dtype: str) -> Kernel:
    """Return a function that runs the program on a batch.

    It takes the batch's shape and a list of arrays (..., width), with width 1 for a scalar.
    """
    if sum(program.counts) <= LARGEST_COMPILED:
        return _in_numba(program, dtype)
    return _in_numpy(program, dtype)
