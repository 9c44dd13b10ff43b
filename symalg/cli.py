"""The `symalg` command, which prints an algebra's isomorphism, table or generated code."""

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
_ROWS_OF_LARGER_TABLE = 16
_SIMPLIFY_OPTION_HINT = SIMPLIFY_HINT.replace("iso.simplify()", "--simplify")


class _CommandLineParser(argparse.ArgumentParser):
    """A parser that raises `InputError` for bad arguments, where argparse would exit."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See symalg --help.")


def _parser() -> argparse.ArgumentParser:
    parser = _CommandLineParser(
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
    """Return what the command's argument stands for: a named algebra, or a file's contents."""
    is_file = os.path.exists(text) and not os.path.isdir(text)
    if not (is_file or os.sep in text or text.lower().endswith((".toml", ".json"))):
        return from_name(text)
    content = read_text_file(text)
    is_saved = content.lstrip().startswith("{") or text.lower().endswith(".json")
    return from_text(content, text) if is_saved else from_toml(content, text)


def _code(source: Algebra | Isomorphism | Homomorphism, options: argparse.Namespace) -> str:
    extra = [name for names in options.extra for name in names.replace(",", " ").split()]
    dtype = DTYPES[0] if options.dtype is None else options.dtype
    return codegen(source, options.code, prefix=options.prefix, dtype=dtype, extra=extra).rstrip()


def _require_compatible(options: argparse.Namespace) -> None:
    if options.simplify and options.table:
        raise InputError("--simplify changes the matrices, and --table prints none. Leave one out.")
    if (options.prefix or options.dtype or options.extra) and not options.code:
        raise InputError("--prefix, --dtype and --extra shape generated code. Add --code.")


def _is_same_file(first: str, second: str) -> bool:
    return os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)


def _run(options: argparse.Namespace) -> int:
    """Do what the options ask, and return the exit status."""
    _require_compatible(options)
    source = " ".join(options.algebra)
    subject = _read_subject(source)
    if options.save and _is_same_file(source, options.save):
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
    code_may_skip_blocks = bool(options.code) and not options.simplify
    if algebra.parameters and not (options.table or code_may_skip_blocks):
        raise InputError(
            "The blocks depend on the values of the parameters. Write numbers for them, or use "
            "--table or --code, with which --save keeps the algebra."
        )
    if options.quotient:
        algebra = semisimple_quotient(algebra)
    if code_may_skip_blocks and (algebra.parameters or radical_vectors(algebra)):
        return _finish(algebra, _code(algebra, options), options)
    if options.table:
        shown = None if algebra.dim <= _LARGEST_FULL_TABLE else _ROWS_OF_LARGER_TABLE
        return _finish(algebra, algebra.table().text(shown), options)
    iso = subject if isinstance(subject, Isomorphism) else wedderburn(algebra)
    return _verify_and_print(iso, options)


def _verify_and_print(iso: Isomorphism, options: argparse.Namespace) -> int:
    """Print an isomorphism or its code if it verifies, and return the exit status."""
    report = iso.verify()
    if not report:
        print(report, file=sys.stderr if options.code else sys.stdout)
        return 1
    if options.simplify:
        iso = iso.simplify()
        report = iso.verify()
    if options.code:
        return _finish(iso, _code(iso, options), options)
    text = f"{iso!r}\n\n{report}".replace(SIMPLIFY_HINT, _SIMPLIFY_OPTION_HINT)
    return _finish(iso, text, options)


def _finish(result: Saved, text: str, options: argparse.Namespace) -> int:
    """Save the result if --save asks for it, print the text, and return the status of success."""
    if options.save:
        save(result, options.save)
    print(text)
    return 0


def _plain_character(character: str) -> str:
    if character in _PLAIN_SIGNS:
        return _PLAIN_SIGNS[character]
    # Only letters and digits are folded: a wide quote must not become a real one in generated code.
    return unicodedata.normalize("NFKC", character) if character.isalnum() else character


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Replace what the console cannot show by ASCII. This is an error handler for `codecs`."""
    assert isinstance(error, UnicodeEncodeError)
    plain = "".join(map(_plain_character, error.object[error.start : error.end]))
    return plain.encode("ascii", "backslashreplace").decode(), error.end


def _one_line(error: SymalgError) -> str:
    """Return an error's first line, with its advice reworded for the command line and TOML."""
    message = str(error).partition("\n")[0]
    if isinstance(error, LimitError):
        return message.replace(f"symalg.limits({error.limit}=...)", f"--limit {error.limit}=N")
    if isinstance(error, NotSemisimpleError):
        return message.replace("semisimple_quotient(A)", "--quotient for the semisimple quotient")
    toml_hint = PARAMETER_HINT.replace("parameters=", 'parameters = "…"')
    message = message.replace(PARAMETER_HINT, toml_hint)
    # The hint's first letter may be in either case.
    return message.replace(COMPLEX_HINT[1:], 'or complex scalars write scalars = "C".')


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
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
