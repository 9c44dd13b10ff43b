"""One C99 file, and a header for it that C++ can include."""

from __future__ import annotations

import re
import zlib

from ..programs.listing import Listing
from .printing import COMPARISONS, SourceOptions, Syntax, joined, require_free, statements, wrapped

_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
    char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr
    constinit continue decltype default delete do double dynamic_cast else enum explicit export
    extern false float for friend goto if inline int long mutable namespace new noexcept not not_eq
    nullptr operator or or_eq private protected public register reinterpret_cast requires restrict
    return short signed sizeof static static_assert static_cast struct switch template this
    thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using
    virtual void volatile wchar_t while xor xor_eq
"""
_LIBRARY = """
    main std size_t ptrdiff_t float_t double_t max_align_t offsetof NULL NAN INFINITY HUGE_VAL errno
    linux unix abort abs labs exit free malloc calloc realloc div rand index printf puts read write
    memcpy memmove memset memcmp strlen strcmp fpclassify isfinite isinf isnan isnormal signbit
    isgreater isgreaterequal isless islessequal islessgreater isunordered signgam isalnum isalpha
    isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit toascii
    tolower toupper strcat strchr strcpy strdup strstr alloca bzero ffs fork putchar scanf sprintf
"""
_MATHEMATICS = """
    acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp exp10 exp2
    expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb j0 j1 jn ldexp lgamma
    llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward
    pow remainder remquo rint round scalb scalbln scalbn significand sin sincos sinh sqrt tan tanh
    tgamma trunc y0 y1 yn cabs carg cexp cimag clog conj cpow cproj creal csqrt csin ccos ctan
"""
_TAKEN = {*_KEYWORDS.split(), *_LIBRARY.split()} | {
    name + suffix for name in _MATHEMATICS.split() for suffix in ("", "f", "l")
}
_UNBATCHED = ("to_matrices", "from_matrices", "star")
_FORMS = COMPARISONS | {
    "and": "{} && {}",
    "or": "{} || {}",
    "not": "!{}",
    "select": "({} ? {} : {})",
}


def _is_reserved(name: str) -> bool:
    return name in _TAKEN or bool(re.match("_[A-Z_]|M_|FP_", name))


def _comment(lines: list[str]) -> str:
    """Print lines that may hold a user's names as one comment."""
    text = "/*\n"
    for line in lines:
        # A name must not end the comment, open another, form a trigraph, or join two lines.
        safe = re.sub(r"(\*(?=/)|/(?=\*)|\?(?=\?))", r"\1 ", line).replace("\\", "\\.")
        text += f" * {safe}".rstrip() + "\n"
    return text + " */"


class _CPrinter:
    """Prints the parts of a C file and of its header. Methods take a function's unprefixed name."""

    def __init__(self, listing: Listing, options: SourceOptions) -> None:
        is_single = options.dtype == "float32"
        self.listing = listing
        self.real = "float" if is_single else "double"
        self.macro_prefix = options.prefix.upper() if options.prefix else "SYMALG_"
        self.names = {name: options.prefix + name for name in listing.functions}
        require_free(self.names.values(), _is_reserved, "C or C++")
        self.needs_mathematics = any(
            program.counts.functions or program.kinds["abs"] or program.kinds["nan"]
            for program in listing.functions.values()
        )
        suffix = "f" if is_single else ""
        self.syntax = Syntax(
            options.dtype,
            literal="{}" + suffix,
            call=lambda name: ("fabs" if name == "abs" else name) + suffix,
            forms=_FORMS | {"nan": "NAN" if is_single else "(double)NAN"},
        )

    def has_batch(self, name: str) -> bool:
        return self.listing.is_formula or name not in _UNBATCHED

    def opening_comment(self) -> str:
        lines = [*self.listing.header, ""]
        if not self.listing.is_formula:
            sizes = f"Elements are {self.macro_prefix}DIM {self.real}s"
            if self.listing.shapes:
                sizes += f", and matrices {self.macro_prefix}MATRICES {self.real}s"
            lines.append(f"{sizes}.")
        lines += [
            "The output may be the same array as an input. A function that ends in _batch takes",
            "count operands one after another, and may overwrite only an input as wide as out.",
        ]
        if self.needs_mathematics:
            lines.append("Link with -lm, and do not use -ffast-math.")
        return _comment(lines)

    def macros(self) -> str:
        listing = self.listing
        sizes = {"DIM": listing.dim, "MATRICES": sum(shape.reals for shape in listing.shapes)}
        return "".join(f"#define {self.macro_prefix}{key} {n}\n" for key, n in sizes.items() if n)

    def _batch_variable(self, name: str, wanted: str) -> str:
        """Name a variable of a batch function, so that it does not hide the function it calls."""
        return f"{wanted}_" if wanted == self.names[name] else wanted

    def _signature(self, name: str) -> str:
        parameters = [
            f"{self.real} {a.name}" if a.width is None else f"const {self.real} *{a.name}"
            for a in self.listing.functions[name].arguments
        ]
        parameters.append(f"{self.real} *out")
        return "\n".join(wrapped(f"void {self.names[name]}({', '.join(parameters)})", 0))

    def _batch_signature(self, name: str) -> str:
        parameters = [f"size_t {self._batch_variable(name, 'count')}"]
        for argument in self.listing.functions[name].arguments:
            local = self._batch_variable(name, argument.name)
            if argument.is_parameter:
                parameters.append(f"{self.real} {local}")
            else:
                parameters.append(f"const {self.real} *{local}")
        parameters.append(f"{self.real} *{self._batch_variable(name, 'out')}")
        return "\n".join(wrapped(f"void {self.names[name]}_batch({', '.join(parameters)})", 0))

    def declarations(self, name: str) -> str:
        lines = [f"/* {self.listing.summary(name)} */", f"{self._signature(name)};"]
        if self.has_batch(name):
            lines.append(f"{self._batch_signature(name)};")
        return "\n".join(lines)

    def function(self, name: str) -> str:
        """Define the function for one item. It reads every input before it writes an output."""
        reads, steps, outputs, unused = statements(self.listing.functions[name], self.syntax)
        if not outputs:
            unused = [*unused, "out"]
        lines = [f"(void){argument};" for argument in unused]
        lines += [f"const {self.real} {local} = {array}[{k}];" for local, array, k in reads]
        lines += [
            f"const {'int' if s.is_condition else self.real} {s.name} = {s.text};" for s in steps
        ]
        lines += [f"out[{k}] = {text};" for k, text in enumerate(outputs)]
        body = (part for line in lines for part in wrapped(line, 4))
        comment = f"/* {self.listing.summary(name)} */"
        return "\n".join([comment, self._signature(name), "{", *body, "}"])

    def batch_function(self, name: str) -> str:
        """Define the loop that calls a function on each item of a batch."""
        program = self.listing.functions[name]
        k, count, out = (self._batch_variable(name, wanted) for wanted in ("k", "count", "out"))
        operands = []
        for argument in program.arguments:
            local = self._batch_variable(name, argument.name)
            if argument.is_parameter:
                operands.append(local)
            elif argument.width is None:
                operands.append(f"{local}[{k}]")
            else:
                operands.append(f"{local} + {argument.width} * {k}")
        operands.append(f"{out} + {len(program.outputs)} * {k}")
        call = f"{self.names[name]}({', '.join(operands)});"
        loop = f"    for (size_t {k} = 0; {k} < {count}; {k}++)"
        return "\n".join([self._batch_signature(name), "{", loop, *wrapped(call, 8), "}"])


def c_source(listing: Listing, options: SourceOptions) -> str:
    """Print the file that defines the functions. It does not need the header."""
    printer = _CPrinter(listing, options)
    includes = "#include <stddef.h>"
    if printer.needs_mathematics:
        includes = f"#include <math.h>\n{includes}"
    parts = [printer.opening_comment(), includes, printer.macros()]
    for name in listing.functions:
        parts.append(printer.function(name))
        if printer.has_batch(name):
            parts.append(printer.batch_function(name))
    return joined(parts)


def c_header(listing: Listing, options: SourceOptions) -> str:
    """Print the header that declares the functions of `c_source`."""
    printer = _CPrinter(listing, options)
    comment = printer.opening_comment()
    declarations = list(map(printer.declarations, listing.functions))
    # Two different headers must not hide each other, even without prefixes.
    guard = f"SYMALG_{zlib.crc32(''.join([comment, *declarations]).encode()):08X}_H"
    return joined(
        [
            comment,
            f"#ifndef {guard}\n#define {guard}",
            "#include <stddef.h>",
            printer.macros(),
            '#ifdef __cplusplus\nextern "C" {\n#endif',
            *declarations,
            "#ifdef __cplusplus\n}\n#endif",
            "#endif",
        ]
    )
