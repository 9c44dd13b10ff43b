"""Writes names, scalars and sums as LaTeX. A user's names never become commands."""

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
    if greek:
        letter = greek[2].lower().replace("lamda", "lambda")  # Unicode's spelling
        if letter in greek_letters_set:
            return sp.latex(sp.Symbol(letter.title() if greek[1] == "CAPITAL" else letter)) + " "
    return rf"\text{{{character}}}"


def _latex_word_or_character(match: re.Match[str]) -> str:
    return rf"\mathrm{{{match[0]}}}" if len(match[0]) > 1 else _latex_character(match[0])


def latex_text(text: str) -> str:
    """Escape arbitrary text for math mode, with words upright and subscripts lowered."""
    unspaced = re.sub(" ?([⊗⊕×≅→|]) ?", r"\1", text)  # LaTeX spaces these signs itself
    latex = ""
    for piece in re.split(f"([{_SUBSCRIPTS}]+)", unspaced):
        if piece.startswith(tuple(_SUBSCRIPTS)):
            latex += "{}_{" + piece.translate(_FROM_SUBSCRIPT) + "}"
        else:
            latex += re.sub("[A-Za-z]{2,}|.", _latex_word_or_character, piece, flags=re.DOTALL)
    return latex


def latex_name(name: str) -> str:
    """Write a name as mathematics: e12 gets a subscript, and alpha becomes a Greek letter."""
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
    """A printer that escapes whatever a user named.

    SymPy's own passes names into its LaTeX as they are, and lets other classes write their own.
    """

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
        top = digits_of(abs(expr.p))
        if expr.q == 1:
            return f"-{top}" if expr.p < 0 else top
        fraction = rf"\frac{{{top}}}{{{digits_of(expr.q)}}}"
        return f"- {fraction}" if expr.p < 0 else fraction


def _has_own_name(expr: sp.Basic) -> bool:
    """Tell whether SymPy would print a name that the user chose, other than through a symbol."""
    return hasattr(expr, "name") and not isinstance(expr, sp.Function | sp.Indexed | sp.IndexedBase)


def latex_scalar(value: sp.Expr) -> str:
    return _SafeLatexPrinter().doprint(value)


def monomial_latex(monomial: Monomial) -> str:
    factors = (latex_name(name) + ("" if n == 1 else f"^{{{n}}}") for name, n in monomial)
    return " ".join(factors) if monomial else "1"


def sum_latex(terms: Iterable[tuple[sp.Expr, Monomial]]) -> str:
    named = [(value, monomial_latex(monomial)) for value, monomial in terms]
    return format_sum(named, latex_scalar, r"\,", r"\left(%s\right)")


def latex_images(images: Sequence[tuple[str, str]]) -> str:
    """Write a map for `sympy.latex`, with one row per generator and no dollar signs."""
    rows = [rf"{latex_name(name)} &\mapsto {image}" for name, image in images]
    body = r" \\ ".join(rows) if rows else r"1 &\mapsto 1"
    return rf"\begin{{aligned}}{body}\end{{aligned}}"


def latex_map(headline: str, images: Sequence[tuple[str, str]], note: str) -> str:
    """Write a map for a notebook: its headline, each generator's LaTeX image, and a note."""
    cells = [rf"{latex_name(name)} \mapsto {image}" for name, image in images]
    per_row = 3 if all(len(cell) < 220 for cell in cells) else 1
    rows = [r", \qquad ".join(cells[n : n + per_row]) for n in range(0, len(cells), per_row)]
    rows = [latex_text(headline), *rows]
    if note:
        rows.append(rf"\text{{{note}}}")
    body = r" \\[1ex] ".join(f"& {row}" for row in rows)
    return rf"$\displaystyle\begin{{aligned}}{body}\end{{aligned}}$"
