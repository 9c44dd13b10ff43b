"""Names, scalars and sums as LaTeX. Whatever a user named stays text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter, greek_letters_set

from ..exact.writing.text import digits_of, scalar_text
from .printing import Monomial, format_sum

_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉₊₋"
_FROM_SUBSCRIPT = str.maketrans(_SUBSCRIPTS, "0123456789+-")
_LATEX_SIGNS = {
    "⊗": r"\otimes ", "⊕": r"\oplus ", "×": r"\times ", "∧": r"\wedge ", "∞": r"\infty ",
    "ℝ": r"\mathbb{R}", "ℂ": r"\mathbb{C}", "ℍ": r"\mathbb{H}", "†": r"^{\dagger}", "′": "'",
    "⟨": r"\langle ", "⟩": r"\rangle ", "…": r"\dots ", "\\": r"\backslash ", "^": r"\hat{\ }",
    "~": r"\sim ", "≅": r"\cong ", "→": r"\to ",
    "|": r"\mid ", "<": "{<}", ">": "{>}", " ": r"\ ", "&": r"\&", "%": r"\%", "$": r"\$",
    "#": r"\#", "_": r"\_", "{": r"\{", "}": r"\}",
}  # fmt: skip


def _latex_character(character: str) -> str:
    if character in _LATEX_SIGNS:
        return _LATEX_SIGNS[character]
    if character.isascii():
        return character if character.isprintable() else r"\ "
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek and (letter := greek[2].lower().replace("lamda", "lambda")) in greek_letters_set:
        return sp.latex(sp.Symbol(letter.title() if greek[1] == "CAPITAL" else letter)) + " "
    return rf"\text{{{character}}}"


def _latex_piece(match: re.Match[str]) -> str:
    return rf"\mathrm{{{match[0]}}}" if len(match[0]) > 1 else _latex_character(match[0])


def latex_text(text: str) -> str:
    """Arbitrary text for math mode."""
    pieces = re.split(f"([{_SUBSCRIPTS}]+)", re.sub(" ?([⊗⊕×≅→|]) ?", r"\1", text))
    return "".join(
        "{}_{" + piece.translate(_FROM_SUBSCRIPT) + "}"
        if odd % 2
        else re.sub("[A-Za-z]{2,}|.", _latex_piece, piece, flags=re.DOTALL)
        for odd, piece in enumerate(pieces)
    )


def latex_name(name: str) -> str:
    if "∧" in name.strip("∧"):
        return r" \wedge ".join(map(latex_name, name.split("∧")))
    match = re.fullmatch(rf"([^\W\d_{_SUBSCRIPTS}]+)_?([0-9_{_SUBSCRIPTS}]*)", name)
    if not match:
        return "{" + latex_text(name) + "}"
    stem, index = match[1], match[2].translate(_FROM_SUBSCRIPT).replace("_", ",")
    if stem.lower() in greek_letters_set and stem[1:].islower():
        stem = sp.latex(sp.Symbol(stem))
    else:
        stem = latex_text(stem).strip()
    return f"{stem}_{{{index}}}" if index else stem


class _SafeLatexPrinter(LatexPrinter):
    """SymPy passes names into its LaTeX as they are, and lets other classes write their own."""

    def _print(self, expr: object, **options: str) -> str:
        if isinstance(expr, sp.Symbol):
            return latex_name(expr.name)
        is_foreign = not (type(expr).__module__ or "").startswith("sympy.")
        if isinstance(expr, sp.Function) and (is_foreign or isinstance(expr, AppliedUndef)):
            power = f"^{{{options['exp']}}}" if "exp" in options else ""
            arguments = ",".join(map(self._print, expr.args))
            return rf"{{{latex_name(type(expr).__name__)}}}{power}{{\left({arguments}\right)}}"
        if isinstance(expr, sp.Basic) and (is_foreign or _has_own_name(expr)):
            return f"{{{latex_text(scalar_text(expr))}}}"
        return super()._print(expr, **options)

    def _print_Rational(self, expr: sp.Rational) -> str:
        sign, top = "-" * (expr.p < 0), digits_of(abs(expr.p))
        return (
            sign + top if expr.q == 1 else rf"{sign and '- '}\frac{{{top}}}{{{digits_of(expr.q)}}}"
        )


def _has_own_name(expr: sp.Basic) -> bool:
    return hasattr(expr, "name") and not isinstance(expr, sp.Function | sp.Indexed | sp.IndexedBase)


def latex_scalar(value: sp.Expr) -> str:
    return _SafeLatexPrinter().doprint(value)


def monomial_latex(monomial: Monomial) -> str:
    factors = (latex_name(name) + ("" if n == 1 else f"^{{{n}}}") for name, n in monomial)
    return " ".join(factors) or "1"


def sum_latex(terms: Iterable[tuple[sp.Expr, Monomial]]) -> str:
    named = [(value, monomial_latex(monomial)) for value, monomial in terms]
    return format_sum(named, latex_scalar, r"\,", r"\left(%s\right)")


def latex_images(images: Sequence[tuple[str, str]]) -> str:
    """A map for `sympy.latex`: one row per generator, with no dollar signs."""
    rows = [rf"{latex_name(name)} &\mapsto {image}" for name, image in images]
    body = r" \\ ".join(rows or [r"1 &\mapsto 1"])
    return rf"\begin{{aligned}}{body}\end{{aligned}}"


def latex_map(headline: str, images: Sequence[tuple[str, str]], note: str) -> str:
    """A map for a notebook: its headline, then generator names with their LaTeX images."""
    cells = [rf"{latex_name(name)} \mapsto {image}" for name, image in images]
    per_row = 3 if all(len(cell) < 220 for cell in cells) else 1
    rows = [r", \qquad ".join(cells[n : n + per_row]) for n in range(0, len(cells), per_row)]
    rows = [latex_text(headline), *rows, *[rf"\text{{{note}}}"] * bool(note)]
    body = r" \\[1ex] ".join(f"& {row}" for row in rows)
    return rf"$\displaystyle\begin{{aligned}}{body}\end{{aligned}}$"
