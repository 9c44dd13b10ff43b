"""Values in place of the symbols in an element."""

from __future__ import annotations

from functools import partial

from ..base.errors import InputError
from ..exact.atoms import variables
from ..exact.symbols import identity
from ..scalars.reading import to_exact_scalar
from ..scalars.substitutions import Step, key_of, matched, substituted
from ..text.parser import parse_value
from .algebra import vocabulary_of
from .definition import definition_of, imaginary_names, table_of
from .element import Element, from_words, terms_of, tidy_element
from .terms import read_scalar, with_real_coefficients


def substitute_in(x: Element, step: Step) -> Element:
    algebra, table = x.algebra, table_of(x.algebra)
    held = [*terms_of(x).values(), *algebra.parameters]
    symbols = {identity(s): s for value in held for s in variables(value)}
    parameters = {identity(symbol) for symbol in algebra.parameters}
    definition, read = definition_of(algebra), []
    names = {str(s): s for s in symbols.values()}
    names |= imaginary_names([*names, *definition.given_names]) if definition.is_complex else {}
    put = partial(substituted, read=partial(read_scalar, definition))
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
    terms = {k: put(value, replacements) for k, value in terms_of(x).items()}
    own = {s: replacements[s] for s in algebra.parameters if s in replacements}
    if not own:
        return tidy_element(algebra, with_real_coefficients(definition, terms))
    # The basis may change, so go through the words that spell it.
    target = algebra.subs(own)
    spellings = {k: table.field.write(table.spelling(k)).items() for k in terms}
    images = ({w: terms[k] * put(c, own) for w, c in spellings[k]} for k in terms)
    return sum((from_words(target, image) for image in images), target.zero)
