"""This module substitutes values for the symbols in an element."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ..base.errors import InputError
from ..exact.atoms import atoms_of, variables
from ..exact.symbols import identity
from ..exact.writing.text import brief
from ..scalars.assumptions import require_assumptions
from ..scalars.provenance import (
    Provenance,
    assumptions_in,
    domain_of,
    from_decimals,
    lasting_poles,
    poles_in,
)
from ..scalars.reading import real_parts_of, to_exact_scalar, to_real_scalar, to_scalar
from ..scalars.rounded import noticing_rounded, warns_of_rounding
from ..scalars.substitutions import Step, key_of, matched, substituted
from ..text.parser import parse_value
from .algebra import Algebra, vocabulary_of
from .definition import definition_of, imaginary_names, table_of
from .element import Element, from_words, provenance_of, terms_of, tidy_element, with_provenance
from .terms import Terms, read_scalar, with_real_coefficients

Values = list[tuple[str | sp.Expr, sp.Expr]]


def _require_analytic(value: sp.Expr, symbols: Sequence[sp.Expr]) -> None:
    """Raise unless a form that was found for real symbols continues to complex values.

    It does so only if it has no branch cut.
    """
    for atom in atoms_of(value):
        if not atom.args or not atom.has(*symbols) or atom in symbols:
            continue
        if not isinstance(atom, sp.exp | TrigonometricFunction | HyperbolicFunction):
            raise InputError(
                f"Symbols stand for real numbers, and {brief(atom)} need not hold for a complex "
                "value. Substitute first, and compute afterwards."
            )
        _require_analytic(atom.args[0], symbols)


def _read_values(x: Element, step: Step) -> tuple[Values, list[Decimal]]:
    """Return the values, and those of their decimals that go into coefficients and look rounded."""
    algebra, definition = x.algebra, definition_of(x.algebra)
    held = [*provenance_of(x).expressions, *terms_of(x).values(), *algebra.parameters]
    symbols = {identity(s): s for value in held for s in variables(value)}
    parameters = {identity(symbol) for symbol in algebra.parameters}
    names = {str(s): s for s in symbols.values()}
    if definition.is_complex:
        names |= imaginary_names([*names, *definition.given_names])

    def read(value: object, is_exact: bool = False) -> sp.Expr:
        value = parse_value(value, names) if isinstance(value, str) else value
        return read_scalar(definition, to_exact_scalar(value) if is_exact else value)

    values, rounded = [], []
    for old, given in step:
        if key_of(old) not in symbols and isinstance(vocabulary_of(algebra).get(str(old)), Element):
            raise InputError(
                f"{old} is an element of {algebra}, and subs replaces only scalar symbols. "
                "To send generators elsewhere, use homomorphism()."
            )
        if key_of(old) in parameters:
            value = warns_of_rounding(read)(given, is_exact=True)
        else:
            with noticing_rounded() as noticed:
                value = read(given)
            rounded += noticed
        if isinstance(old, sp.Symbol):
            require_assumptions(old, value)
        values.append((old, value))
    return values, rounded


def _provenance_after(x: Element, values: Values, read: Callable[[sp.Expr], sp.Expr]) -> Provenance:
    """Check the values against what `x` relies on, and return what then remains to be checked."""

    def put(expr: sp.Expr) -> sp.Expr:
        return substituted(expr, matched(values, [expr]), read)

    record = provenance_of(x)
    try:
        parts = list(map(put, sorted(record.partial, key=sp.default_sort_key)))
    except InputError as error:
        raise type(error)(
            f"{error} It went into this element, and has cancelled since. Substitute first and "
            "compute afterwards; or, to take the coefficients as they stand, use A(x.coefficients)."
        ) from None
    assumed = [(put(expr), symbol) for expr, symbol in record.assumed]
    for expr, symbol in assumed:
        require_assumptions(symbol, expr)
    still_open = frozenset(pair for pair in assumed if pair[0].free_symbols)
    after = domain_of(parts) | Provenance(assumed=still_open, rounded=record.rounded)
    if symbolic := [value for _, value in values if value.free_symbols]:
        # With nπ for t, SymPy turns sin(t)/t into 0.
        poles = lasting_poles(map(put, poles_in(terms_of(x).values())))
        after |= poles | domain_of(symbolic) | assumptions_in(symbolic)
    return after


def _in_new_algebra(algebra: Algebra, terms: Terms, own: dict[sp.Expr, sp.Expr]) -> Element:
    """Move terms to the algebra that has these values for its parameters.

    The values may change the basis, so this goes through the words that spell it.
    """
    target, table = algebra.subs(own), table_of(algebra)
    spellings = {k: table.field.write(table.spelling(k)).items() for k in terms}
    images = (
        {w: terms[k] * substituted(c, own, to_scalar) for w, c in spellings[k]} for k in terms
    )
    return sum((from_words(target, image) for image in images), target.zero)


def substitute_in(x: Element, step: Step) -> Element:
    """Return the element after one simultaneous substitution."""
    algebra, definition = x.algebra, definition_of(x.algebra)
    values, rounded = _read_values(x, step)
    replacements = matched(values, [*terms_of(x).values(), *algebra.parameters])
    symbols = [old for old in replacements if old.is_Symbol]
    for symbol in symbols:
        require_assumptions(symbol, replacements[symbol])
    non_real = [
        s for s, v in replacements.items() if definition.is_complex and real_parts_of(v)[1] != 0
    ]
    if non_real:
        real = {s: v for s, v in replacements.items() if s not in non_real}
        for value in terms_of(x).values():
            _require_analytic(value, non_real)
            substituted(value, real, to_real_scalar)  # these must not make a root complex
    read = to_scalar if non_real else to_real_scalar
    is_complex = definition.is_complex and any(real_parts_of(v)[1] != 0 for _, v in values)
    terms = {k: substituted(value, replacements, read) for k, value in terms_of(x).items()}
    x = with_provenance(x, assumptions_in(symbols))
    relied_on = _provenance_after(x, values, to_scalar if is_complex else to_real_scalar)
    relied_on |= from_decimals(rounded)
    if own := {s: replacements[s] for s in algebra.parameters if s in replacements}:
        return with_provenance(_in_new_algebra(algebra, terms, own), relied_on)
    return tidy_element(algebra, with_real_coefficients(definition, terms), relied_on)
