"""One C99 file."""

from __future__ import annotations

import re
import textwrap

from sympy.printing.c import C99CodePrinter

from .programs import Program, Programs, flat_size

_BATCH = """/* The products of count pairs, stored one after another. */
void multiply_batch(size_t count, const double *a, const double *b, double *out)
{
    for (size_t k = 0; k < count; k++)
        multiply(a + k * SYMALG_DIM, b + k * SYMALG_DIM, out + k * SYMALG_DIM);
}
"""


def _function(name: str, program: Program) -> str:
    show, read = C99CodePrinter().doprint, program.symbols_read()
    statements = [
        f"const double {symbol} = {argument}[{k}];"
        for argument, symbols in program.inputs.items()
        for k, symbol in enumerate(symbols)
        if symbol in read
    ]
    statements += [f"const double {symbol} = {show(value)};" for symbol, value in program.steps]
    statements += [f"out[{k}] = {show(value)};" for k, value in enumerate(program.outputs)]
    wrapper = textwrap.TextWrapper(
        100, " " * 4, " " * 8, break_long_words=False, break_on_hyphens=False
    )
    arguments = "".join(f"const double *{argument}, " for argument in program.inputs)
    return "\n".join(
        [f"void {name}({arguments}double *out)", "{", *map(wrapper.fill, statements), "}", ""]
    )


def c_source(programs: Programs) -> str:
    lines = programs.header() + [
        "Elements are SYMALG_DIM doubles, and matrices SYMALG_MATRICES doubles.",
        "The output may be the same array as an input.",
    ]
    # A name must not end the comment, open another, form a trigraph, or join two lines.
    safe = (
        re.sub(r"(\*(?=/)|/(?=\*)|\?(?=\?))", r"\1 ", line).replace("\\", "\\.") for line in lines
    )
    parts = [
        "/*\n" + "".join(f" * {line}".rstrip() + "\n" for line in safe) + " */\n",
        "#include <stddef.h>\n",
        f"#define SYMALG_DIM {programs.algebra.dim}\n"
        f"#define SYMALG_MATRICES {sum(map(flat_size, programs.blocks))}\n",
        "".join(
            f"static const double {name} = {value!r};\n"
            for name, value in programs.constants.items()
        ),
        *(_function(name, program) for name, program in programs.functions.items()),
        _BATCH,
    ]
    return "\n".join(filter(None, parts))
