"""A stand-alone NumPy module."""

from __future__ import annotations

import keyword
from collections.abc import Iterable
from string import Template

from ..programs.listing import Listing
from ..programs.program import Program
from .printing import (
    COMPARISONS,
    SourceOptions,
    Step,
    Syntax,
    joined,
    require_free,
    statements,
    wrapped,
)

# A generated function must not hide these, which the module itself uses.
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
    """Return NumPy's name for a function of C's."""
    if name == "pow":
        return "np.power"
    if name.startswith("a") and name != "abs":
        return f"np.arc{name[1:]}"
    return f"np.{name}"


def assignment(step: Step, indent: int) -> list[str]:
    """Print a step in Python, with brackets if it takes several lines."""
    line = f"{step.name} = {step.text}"
    if indent + len(line) <= 100:
        return [" " * indent + line]
    return wrapped(f"{step.name} = ({step.text})", indent)


def require_python_names(names: list[str], imported: Iterable[str] = ()) -> None:
    """Raise an error if a name is reserved in Python, or would hide one that the code uses."""
    taken = {*_USED.split(), *keyword.kwlist, *imported}
    require_free(names, lambda name: name in taken or name.startswith("__"), "Python")


def docstring(lines: list[str]) -> str:
    """Print lines as a docstring, escaped so that no name in them can end it."""
    return '"""' + "\n".join(lines).replace("\\", "\\\\").replace('"', '\\"') + '\n"""'


def _kernel(name: str, program: Program, syntax: Syntax) -> str:
    """Print a program as a function that takes one array per coefficient."""
    reads, steps, outputs, _ = statements(program, syntax)
    lines = [f"def {name}({', '.join(a.name for a in program.arguments)}):"]
    lines += [f"    {local} = {array}[{k}]" for local, array, k in reads]
    lines += [line for step in steps for line in assignment(step, 4)]
    results = (line for text in outputs for line in wrapped(f"{text},", 8))
    return "\n".join([*lines, "    return (", *results, "    )"])


def _complex_type(dtype: str) -> str:
    return "np.complex64" if dtype == "float32" else "complex"


def _public_function(name: str, listing: Listing, options: SourceOptions) -> str:
    """Print the function that users call, which runs a kernel on their arrays."""
    prefix, dtype = options
    program = listing.functions[name]
    names = [argument.name for argument in program.arguments]
    widths = [argument.width for argument in program.arguments]
    operands = [f"_{prefix}{name}_kernel", str(len(program.outputs)), str(widths), *names]
    run = f"_{prefix}run({', '.join(operands)})"
    if program.is_scalar:
        if len(program.outputs) == 2:
            run += f".view({_complex_type(dtype)})"
        run += "[..., 0][()]"
    fields = {"run": run, "macro": prefix.upper(), "dtype": dtype, "complex": _complex_type(dtype)}
    if name == "to_matrices" and not listing.is_formula:
        body = _TO_MATRICES.substitute(fields)
    elif name == "from_matrices" and not listing.is_formula:
        body = _FROM_MATRICES.substitute(fields)
        names[0] = "matrices"
    else:
        body = f"\n    return {run}"
    return f'def {prefix}{name}({", ".join(names)}):\n    """{listing.summary(name)}"""{body}'


def _constants(listing: Listing, options: SourceOptions) -> str:
    """Print an algebra's dimension, and the size and type of each of its matrices."""
    macro = options.prefix.upper()
    lines = [f"{macro}DIM = {listing.dim}"]
    if listing.shapes:
        real = "np.float32" if options.dtype == "float32" else "float"
        lines.append(f"{macro}BLOCKS = (")
        for side, is_complex in listing.shapes:
            lines.append(f"    ({side}, {_complex_type(options.dtype) if is_complex else real}),")
        lines.append(")")
    return "\n".join(lines)


def numpy_source(listing: Listing, options: SourceOptions) -> str:
    """Print a module with a public function and a private kernel for each program."""
    prefix, dtype = options
    require_python_names([prefix + name for name in listing.functions])
    forms = FORMS | {"select": "np.where({}, {}, {})", "nan": f"np.{dtype}(np.nan)"}
    typed = "np.float32({})" if dtype == "float32" else "{}"
    syntax = Syntax(dtype, literal="{}", call=numpy_name, forms=forms, typed=typed)
    usage = "Elements are arrays (..., coefficients), and arguments broadcast."
    opening = [docstring([*listing.header, "", usage]), "import numpy as np"]
    if not listing.is_formula:
        opening.append(_constants(listing, options))
    # A long program has more temporaries, so fewer items fit in the cache.
    longest = max(len(program.uses) for program in listing.functions.values())
    chunk = 6000 if longest < 2000 else 1000
    return joined(
        [
            joined(opening),
            *(_public_function(name, listing, options) for name in listing.functions),
            _RUN.substitute(prefix=prefix, dtype=dtype, chunk=chunk),
            *(_kernel(f"_{prefix}{n}_kernel", p, syntax) for n, p in listing.functions.items()),
        ],
        gap=2,
    )
