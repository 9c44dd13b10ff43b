"""One C99 file, and a header for it that C++ can include."""

from __future__ import annotations

import re
import zlib

from ..programs.listing import Listing, Options
from ..programs.program import Program
from .names import require_free
from .printing import COMPARISONS, Syntax, joined, statements, wrapped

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


class _File:
    def __init__(self, listing: Listing, options: Options) -> None:
        self.listing, is_single = listing, options.dtype == "float32"
        self.real, suffix = ("float", "f") if is_single else ("double", "")
        self.macro = options.prefix.upper() or "SYMALG_"
        self.names = {name: options.prefix + name for name in listing.functions}
        require_free(
            self.names.values(),
            lambda n: n in _TAKEN or bool(re.match("_[A-Z_]|M_|FP_", n)),
            "C or C++",
        )
        forms = _FORMS | {"nan": "NAN" if is_single else "(double)NAN"}
        self.syntax = Syntax(
            options.dtype,
            "{}" + suffix,
            lambda name: ("fabs" if name == "abs" else name) + suffix,
            forms,
        )

    def has_batch(self, name: str) -> bool:
        return self.listing.dim is None or name not in _UNBATCHED

    def opening(self, needs_mathematics: bool) -> list[str]:
        listing, macro, lines = self.listing, self.macro, [*self.listing.header, ""]
        sizes = {"DIM": listing.dim, "MATRICES": sum(shape.reals for shape in listing.shapes)}
        if listing.dim is not None:
            matrices = f", and matrices {macro}MATRICES {self.real}s" * bool(listing.shapes)
            lines.append(f"Elements are {macro}DIM {self.real}s{matrices}.")
        lines += [
            "The output may be the same array as an input. A function that ends in _batch takes",
            "count operands one after another, and may overwrite only an input as wide as out.",
        ]
        lines += ["Link with -lm, and do not use -ffast-math."] * needs_mathematics
        # A name must not end the comment, open another, form a trigraph, or join two lines.
        safe = (
            re.sub(r"(\*(?=/)|/(?=\*)|\?(?=\?))", r"\1 ", x).replace("\\", "\\.") for x in lines
        )
        return [
            "/*\n" + "".join(f" * {line}".rstrip() + "\n" for line in safe) + " */",
            "".join(f"#define {macro}{key} {size}\n" for key, size in sizes.items() if size),
        ]

    def _local(self, name: str, local: str) -> str:
        """A parameter must not hide the function that a batch calls."""
        return local + "_" * (local == self.names[name])

    def signature(self, name: str, is_batch: bool) -> str:
        parameters = [f"size_t {self._local(name, 'count')}"] * is_batch
        for argument in self.listing.functions[name].arguments:
            is_value = argument.is_parameter or (argument.width is None and not is_batch)
            local = self._local(name, argument.name) if is_batch else argument.name
            parameters.append(f"{self.real} {local}" if is_value else f"const {self.real} *{local}")
        parameters.append(f"{self.real} *{self._local(name, 'out') if is_batch else 'out'}")
        text = f"void {self.names[name]}{'_batch' * is_batch}({', '.join(parameters)})"
        return "\n".join(wrapped(text, 0))

    def function(self, name: str, program: Program) -> str:
        reads, steps, outputs, unused = statements(program, self.syntax)
        lines = [f"(void){argument};" for argument in unused + ["out"] * (not outputs)]
        lines += [f"const {self.real} {local} = {array}[{k}];" for local, array, k in reads]
        lines += [
            f"const {'int' if s.is_condition else self.real} {s.name} = {s.text};" for s in steps
        ]
        lines += [f"out[{k}] = {text};" for k, text in enumerate(outputs)]
        body = (part for line in lines for part in wrapped(line, 4))
        comment = f"/* {self.listing.summary(name)} */"
        return "\n".join([comment, self.signature(name, False), "{", *body, "}"])

    def batch(self, name: str, program: Program) -> str:
        k, count, out = (self._local(name, local) for local in ("k", "count", "out"))
        operands = [
            local
            if a.is_parameter
            else f"{local}[{k}]"
            if a.width is None
            else f"{local} + {a.width} * {k}"
            for a in program.arguments
            for local in [self._local(name, a.name)]
        ]
        operands.append(f"{out} + {len(program.outputs)} * {k}")
        call = f"{self.names[name]}({', '.join(operands)});"
        loop = f"    for (size_t {k} = 0; {k} < {count}; {k}++)"
        return "\n".join([self.signature(name, True), "{", loop, *wrapped(call, 8), "}"])


def _needs_mathematics(listing: Listing) -> bool:
    programs = listing.functions.values()
    return any(p.counts.functions or p.kinds["abs"] or p.kinds["nan"] for p in programs)


def c_source(listing: Listing, options: Options) -> str:
    file, needs_mathematics = _File(listing, options), _needs_mathematics(listing)
    comment, macros = file.opening(needs_mathematics)
    parts = [comment, "#include <math.h>\n" * needs_mathematics + "#include <stddef.h>", macros]
    for name, program in listing.functions.items():
        parts += [file.function(name, program), *[file.batch(name, program)] * file.has_batch(name)]
    return joined(parts)


def c_header(listing: Listing, options: Options) -> str:
    file = _File(listing, options)
    comment, macros = file.opening(_needs_mathematics(listing))
    declarations = [
        "\n".join(
            [f"/* {listing.summary(name)} */"]
            + [
                f"{file.signature(name, batch)};"
                for batch in (False, True)[: 1 + file.has_batch(name)]
            ]
        )
        for name in listing.functions
    ]
    # Two different headers must not hide each other, even without prefixes.
    guard = f"SYMALG_{zlib.crc32(''.join([comment, *declarations]).encode()):08X}_H"
    return joined(
        [
            comment,
            f"#ifndef {guard}\n#define {guard}",
            "#include <stddef.h>",
            macros,
            '#ifdef __cplusplus\nextern "C" {\n#endif',
            *declarations,
            "#ifdef __cplusplus\n}\n#endif",
            "#endif",
        ]
    )
