"""Values in place of the symbols in an element."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ..base.errors import InputError
from ..exact.atoms import atoms_of, variables
from ..exact.number_text import brief
from ..exact.symbols import identity
from ..scalars.reading import real_parts_of, to_exact_scalar, to_real_scalar, to_scalar
from ..scalars.substitutions import Step, key_of, matched, substituted
from ..text.parser import parse_value
from .algebra import vocabulary_of
from .definition import definition_of, imaginary_names, table_of
from .element import Element, from_words, terms_of, tidy_element
from .terms import read_scalar, with_real_coefficients


def _require_analytic(value: sp.Expr, symbols: Sequence[sp.Expr]) -> None:
    """A form that was found for real symbols continues to complex ones only if it has no cut."""
    for atom in (atom for atom in atoms_of(value) if atom.args and atom.has(*symbols)):
        if atom in symbols:
            continue
        if not isinstance(atom, sp.exp | TrigonometricFunction | HyperbolicFunction):
            raise InputError(
                f"Symbols stand for real numbers, and {brief(atom)} need not hold for a complex "
                "value. Substitute first, and compute afterwards."
            )
        _require_analytic(atom.args[0], symbols)


def substitute_in(x: Element, step: Step) -> Element:
    algebra, table = x.algebra, table_of(x.algebra)
    held = [*terms_of(x).values(), *algebra.parameters]
    symbols = {identity(s): s for value in held for s in variables(value)}
    parameters = {identity(symbol) for symbol in algebra.parameters}
    definition, read = definition_of(algebra), []
    names = {str(s): s for s in symbols.values()}
    names |= imaginary_names([*names, *definition.given_names]) if definition.is_complex else {}
    for old, value in step:
        if key_of(old) not in symbols and isinstance(vocabulary_of(algebra).get(str(old)), Element):
            raise InputError(
                f"{old} is an element of {algebra}, and subs replaces only scalar symbols. "
                "To send generators elsewhere, use homomorphism()."
            )
        if isinstance(value, str):
            value = parse_value(value, names)
        exact = to_exact_scalar(value) if key_of(old) in parameters else value
        read.append((old, read_scalar(definition, exact)))
    replacements = matched(read, held)
    non_real = [
        s for s, v in replacements.items() if definition.is_complex and real_parts_of(v)[1] != 0
    ]
    real = {s: v for s, v in replacements.items() if s not in non_real}
    for value in terms_of(x).values() if non_real else ():
        _require_analytic(value, non_real)
        substituted(value, real, to_real_scalar)  # these must not make a root complex
    put = partial(substituted, read=to_scalar if non_real else to_real_scalar)
    terms = {k: put(value, replacements) for k, value in terms_of(x).items()}
    own = {s: replacements[s] for s in algebra.parameters if s in replacements}
    if not own:
        return tidy_element(algebra, with_real_coefficients(definition, terms))
    # The basis may change, so go through the words that spell it.
    target = algebra.subs(own)
    spellings = {k: table.field.write(table.spelling(k)).items() for k in terms}
    images = ({w: terms[k] * put(c, own) for w, c in spellings[k]} for k in terms)
    return sum((from_words(target, image) for image in images), target.zero)
