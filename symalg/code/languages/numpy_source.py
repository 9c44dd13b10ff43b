"""A stand-alone NumPy module."""

from __future__ import annotations

import keyword
from collections.abc import Iterable
from string import Template

from ..programs.listing import Listing, Options
from ..programs.program import Program
from .names import require_free
from .printing import COMPARISONS, Step, Syntax, joined, statements, wrapped

_USED = "np ValueError complex enumerate float int isinstance len range tuple zip"
FORMS = COMPARISONS | {"and": "{} & {}", "or": "{} | {}", "not": "np.logical_not({})"}

_RUN = Template('''
def _${prefix}run(kernel, size, widths, *arrays):
    """Apply a kernel along the last axis, in chunks whose temporaries stay in cache."""
    arrays = [np.asarray(array) for array in arrays]
    for array, width in zip(arrays, widths):
        if array.dtype.kind in "cSUV" or (width is not None and array.shape[-1:] != (width,)):
            shape = "(...)" if width is None else f"(..., {width})"
            raise ValueError(f"expected real {shape}, got {array.dtype} {array.shape}")
    arrays = [a[..., None] if width is None else a for a, width in zip(arrays, widths)]
    batch = np.broadcast_shapes(*(a.shape[:-1] for a in arrays))
    count = int(np.prod(batch))
    rows = [np.broadcast_to(a, batch + a.shape[-1:]).reshape(count, a.shape[-1]) for a in arrays]
    result = np.empty((count, size), np.$dtype)
    for start in range(0, count, $chunk):
        chunk = np.s_[start : start + $chunk]
        columns = [np.ascontiguousarray(r[chunk].T, np.$dtype) for r in rows]
        values = np.empty(result[chunk].shape[::-1], np.$dtype)
        with np.errstate(divide="ignore", invalid="ignore"):
            found = kernel(*(c[0] if width is None else c for c, width in zip(columns, widths)))
        for k, value in enumerate(found):
            values[k] = value
        result[chunk] = values.T
    return result.reshape(batch + (size,))
''')

_TO_MATRICES = Template("""
    flat, matrices, start = $run, [], 0
    for side, dtype in ${macro}BLOCKS:
        end = start + side * side * (2 if dtype is $complex else 1)
        values = flat[..., start:end].copy().view(dtype)
        matrices.append(values.reshape(flat.shape[:-1] + (side, side)))
        start = end
    return tuple(matrices)
""")

_FROM_MATRICES = Template("""
    sides = [side for side, _ in ${macro}BLOCKS]
    if isinstance(matrices, np.ndarray) and len(sides) == 1 != len(matrices):
        matrices = [matrices]
    if [np.shape(m)[-2:] for m in matrices] != [(side, side) for side in sides]:
        raise ValueError(f"expected square matrices of sizes {sides}")
    parts = [
        np.array(m, dtype, order="C").reshape(np.shape(m)[:-2] + (side * side,)).view(np.$dtype)
        for m, (side, dtype) in zip(matrices, ${macro}BLOCKS)
    ]
    m = np.concatenate(parts, axis=-1)
    return $run
""")


def numpy_name(name: str) -> str:
    renamed = {"pow": "power"}.get(name, name)
    return "np." + (f"arc{name[1:]}" if name[0] == "a" and name != "abs" else renamed)


def assignment(step: Step, indent: int) -> list[str]:
    if indent + len(line := f"{step.name} = {step.text}") <= 100:
        return [" " * indent + line]
    return wrapped(f"{step.name} = ({step.text})", indent)


def require_python_names(names: list[str], imported: Iterable[str] = ()) -> None:
    taken = {*_USED.split(), *keyword.kwlist, *imported}
    require_free(names, lambda name: name in taken or name.startswith("__"), "Python")


def docstring(lines: list[str]) -> str:
    return '"""' + "\n".join(lines).replace("\\", "\\\\").replace('"', '\\"') + '\n"""'


def _kernel(name: str, program: Program, syntax: Syntax) -> str:
    reads, steps, outputs, _ = statements(program, syntax)
    lines = [f"def {name}({', '.join(a.name for a in program.arguments)}):"]
    lines += [f"    {local} = {array}[{k}]" for local, array, k in reads]
    lines += [line for step in steps for line in assignment(step, 4)]
    results = (line for text in outputs for line in wrapped(f"{text},", 8))
    return "\n".join([*lines, "    return (", *results, "    )"])


def _interface(name: str, listing: Listing, options: Options, types: dict[str, str]) -> str:
    prefix, program = options.prefix, listing.functions[name]
    names, widths = [a.name for a in program.arguments], [a.width for a in program.arguments]
    operands = ", ".join(
        [f"_{prefix}{name}_kernel", str(len(program.outputs)), str(widths), *names]
    )
    run = f"_{prefix}run({operands})"
    if program.is_scalar:
        run += f".view({types['complex']})" * (len(program.outputs) == 2) + "[..., 0][()]"
    body = f"\n    return {run}"
    if listing.dim is not None and name in ("to_matrices", "from_matrices"):
        template = _TO_MATRICES if name == "to_matrices" else _FROM_MATRICES
        body = template.substitute(types, run=run)
        names[0] = "x" if name == "to_matrices" else "matrices"
    return f'def {prefix}{name}({", ".join(names)}):\n    """{listing.summary(name)}"""{body}'


def numpy_source(listing: Listing, options: Options) -> str:
    (prefix, dtype), is_single = options, options.dtype == "float32"
    require_python_names([prefix + name for name in listing.functions])
    real, complex_ = ("np.float32", "np.complex64") if is_single else ("float", "complex")
    types = {"macro": prefix.upper(), "dtype": dtype, "complex": complex_}
    forms = FORMS | {"select": "np.where({}, {}, {})", "nan": f"np.{dtype}(np.nan)"}
    syntax = Syntax(dtype, "{}", numpy_name, forms, typed="np.float32({})" if is_single else "{}")
    notes = [
        *listing.header,
        "",
        "Elements are arrays (..., coefficients), and arguments broadcast.",
    ]
    opening = [docstring(notes), "import numpy as np"]
    if listing.dim is not None:
        blocks = "".join(
            f"    ({s.side}, {complex_ if s.is_complex else real}),\n" for s in listing.shapes
        )
        opening.append(
            f"{types['macro']}DIM = {listing.dim}"
            + f"\n{types['macro']}BLOCKS = (\n{blocks})" * bool(blocks)
        )
    longest = max(len(program.uses) for program in listing.functions.values())
    chunk = 6000 if longest < 2000 else 1000
    return joined(
        [
            joined(opening),
            *(_interface(name, listing, options, types) for name in listing.functions),
            _RUN.substitute(prefix=prefix, dtype=dtype, chunk=chunk),
            *(_kernel(f"_{prefix}{n}_kernel", p, syntax) for n, p in listing.functions.items()),
        ],
        gap=2,
    )
