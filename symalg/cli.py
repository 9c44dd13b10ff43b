"""The `symalg` command."""

from __future__ import annotations

import argparse
import codecs
import os
import sys
import unicodedata
from collections.abc import Sequence
from typing import NoReturn

from ._version import __version__
from .base.errors import InputError, LimitError, NotSemisimpleError, SymalgError
from .base.limits import limits
from .base.messages import COMPLEX_HINT
from .code.generation import DTYPES, LANGUAGES, codegen
from .code.library import EXTRAS
from .core.algebra import Algebra
from .families.algebra_names import from_name
from .families.relations import PARAMETER_HINT
from .files.saving import Saved, from_text, save
from .files.text_files import read_text_file
from .files.toml_files import from_toml
from .maps.homomorphism import Homomorphism
from .maps.isomorphism import SIMPLIFY_HINT, Isomorphism
from .maps.wedderburn import wedderburn
from .structure.radical import radical_vectors, semisimple_quotient

_EXAMPLES = """examples:
  symalg "Cl(4,1)"              derive, verify and print the isomorphism
  symalg "H x H" --code c       print C99 source
  symalg "Cl(3,0,1)" --code c --prefix pga_ --dtype float32 --extra inverse,det
  symalg "R[A5]" --simplify     look for the matrices that a textbook would give
  symalg "R[Q8]" --table        print the multiplication table
  symalg my.toml --save my.json

A TOML file has generators = "i j", relations = ["i^2 = -1", ...] and optionally
parameters = "a b", scalars = "C" and an [involution] table.
Exit status: 0 verified, 1 not verified, 2 bad input."""

_PLAIN_SIGNS = {
    "≅": "~=",
    "⊕": "(+)",
    "⊗": "(x)",
    "↦": "->",
    "→": "->",
    "×": "x",
    "⟨": "<",
    "⟩": ">",
    "−": "-",
    "…": "...",
    "₊": "+",
    "₋": "-",
}
_LARGEST_FULL_TABLE = 128
_SIMPLIFY_OPTION_HINT = SIMPLIFY_HINT.replace("iso.simplify()", "--simplify")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See symalg --help.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="symalg",
        description="Find and verify the exact isomorphism onto matrices over R, C and H.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "algebra",
        nargs="+",
        help="a name such as Cl(4,1), H x C or R[S4]; a TOML file; or a saved file",
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument(
        "--code", type=str.lower, choices=LANGUAGES, help="print generated code only"
    )
    parser.add_argument(
        "--prefix", default="", help="with --code: goes before each function's name"
    )
    parser.add_argument("--dtype", choices=DTYPES, help="with --code: the precision")
    parser.add_argument(
        "--extra",
        metavar="NAMES",
        action="append",
        default=[],
        help=f"with --code: further functions, from {','.join(EXTRAS)}",
    )
    output.add_argument("--table", action="store_true", help="print the multiplication table only")
    parser.add_argument(
        "--save", metavar="FILE", help="save the isomorphism as JSON (with --table, the algebra)"
    )
    parser.add_argument(
        "--simplify", action="store_true", help="change the blocks' bases for shorter entries"
    )
    parser.add_argument(
        "--quotient", action="store_true", help="use the algebra modulo its radical"
    )
    parser.add_argument(
        "--limit", metavar="NAME=N", action="append", default=[], help="change a limit"
    )
    parser.add_argument("--version", action="version", version=f"symalg {__version__}")
    return parser


def _read_limits(settings: Sequence[str]) -> dict[str, int]:
    try:
        return {name: int(value) for name, _, value in (s.partition("=") for s in settings)}
    except ValueError:
        raise InputError(
            "--limit takes a name and an integer, as in --limit max_dim=20000."
        ) from None


def _read_subject(text: str) -> Saved:
    is_file = os.path.exists(text) and not os.path.isdir(text)
    if not (is_file or os.sep in text or text.lower().endswith((".toml", ".json"))):
        return from_name(text)
    content = read_text_file(text)
    is_saved = content.lstrip().startswith("{") or text.lower().endswith(".json")
    return (from_text if is_saved else from_toml)(content, text)


def _code(source: Algebra | Isomorphism | Homomorphism, options: argparse.Namespace) -> str:
    extra = [name for names in options.extra for name in names.replace(",", " ").split()]
    dtype = options.dtype or DTYPES[0]
    return codegen(source, options.code, prefix=options.prefix, dtype=dtype, extra=extra).rstrip()


def _run(options: argparse.Namespace) -> int:
    if options.simplify and options.table:
        raise InputError("--simplify changes the matrices, and --table prints none. Leave one out.")
    if (options.prefix or options.dtype or options.extra) and not options.code:
        raise InputError("--prefix, --dtype and --extra shape generated code. Add --code.")
    source = " ".join(options.algebra)
    subject = _read_subject(source)
    if (
        options.save
        and os.path.exists(source)
        and os.path.exists(options.save)
        and os.path.samefile(source, options.save)
    ):
        raise InputError(f"--save would overwrite the input {source}. Choose another file.")
    if isinstance(subject, Homomorphism) and not isinstance(subject, Isomorphism) and options.code:
        if options.simplify or options.quotient:
            raise InputError("--simplify and --quotient do not apply to your own matrices.")
        return _finish(subject, _code(subject, options), options)
    if not isinstance(subject, Algebra | Isomorphism):
        raise InputError(
            f"{source} holds neither an algebra nor its blocks. Open it with symalg.load in Python."
        )
    algebra = subject if isinstance(subject, Algebra) else subject.algebra
    if algebra.parameters and not (options.table or (options.code and not options.simplify)):
        raise InputError(
            "The blocks depend on the values of the parameters. Write numbers for them, or use "
            "--table or --code, with which --save keeps the algebra."
        )
    if options.quotient:
        algebra = semisimple_quotient(algebra)
    if options.code and not options.simplify and (algebra.parameters or radical_vectors(algebra)):
        return _finish(algebra, _code(algebra, options), options)
    if options.table:
        result, text = (
            algebra,
            algebra.table().text(None if algebra.dim <= _LARGEST_FULL_TABLE else 16),
        )
    else:
        result = subject if isinstance(subject, Isomorphism) else wedderburn(algebra)  # type: ignore[assignment]
        assert isinstance(result, Isomorphism)
        if not (report := result.verify()):
            print(report, file=sys.stderr if options.code else sys.stdout)
            return 1
        if options.simplify:
            result = result.simplify()
            report = result.verify()
        text = (
            _code(result, options)
            if options.code
            else f"{result!r}\n\n{report}".replace(SIMPLIFY_HINT, _SIMPLIFY_OPTION_HINT)
        )
    return _finish(result, text, options)


def _finish(result: Saved, text: str, options: argparse.Namespace) -> int:
    if options.save:
        save(result, options.save)
    print(text)
    return 0


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """ASCII for what the console cannot show."""
    assert isinstance(error, UnicodeEncodeError)
    characters = error.object[error.start : error.end]
    # Only letters and digits are folded: a wide quote must not become a real one in generated code.
    plain = "".join(
        _PLAIN_SIGNS.get(c) or (unicodedata.normalize("NFKC", c) if c.isalnum() else c)
        for c in characters
    )
    return plain.encode("ascii", "backslashreplace").decode(), error.end


def _one_line(error: SymalgError) -> str:
    message = str(error).partition("\n")[0]
    if isinstance(error, LimitError):
        return message.replace(f"symalg.limits({error.limit}=...)", f"--limit {error.limit}=N")
    if isinstance(error, NotSemisimpleError):
        return message.replace("semisimple_quotient(A)", "--quotient for the semisimple quotient")
    return message.replace(
        PARAMETER_HINT, PARAMETER_HINT.replace("parameters=", 'parameters = "…"')
    ).replace(COMPLEX_HINT[1:], 'or complex scalars write scalars = "C".')


def main(arguments: Sequence[str] | None = None) -> int:
    codecs.register_error("symalg", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="symalg")
    try:
        try:
            options = _parser().parse_args(arguments)
            with limits(**_read_limits(options.limit)):
                return _run(options)
        finally:
            sys.stdout.flush()
    except SymalgError as error:
        print(f"symalg: {_one_line(error)}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # Python flushes again at exit, which would complain about the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
