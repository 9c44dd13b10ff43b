"""This module makes an algebra from generators and relations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

import sympy as sp

from ..base.arguments import as_list, choice
from ..base.errors import InfiniteDimensionalError, InputError, InputTypeError
from ..base.messages import listing
from ..core.action_table import StoredTable
from ..core.algebra import Algebra, ByGenerator, ElementLike
from ..core.definition import Definition, imaginary_names
from ..core.normal_words import normal_words, repeatable_word
from ..core.rewriting import Collapse, RewritingSystem
from ..core.words import FreeElement, Relation, shortlex, with_i_as_letter, word_monomial
from ..exact.fields.construction import field_of
from ..scalars.reading import to_exact_real, to_exact_scalar, to_scalar
from ..scalars.rounded import warns_of_rounding
from ..scalars.tidying import nonzero_conditions
from ..text.lines import statements
from ..text.parser import parse_equations, read_sympy, require_noncommutative
from ..text.printing import monomial_text, sum_text
from ..text.tokens import Names, parse_error, read_names, require_distinct
from .complex_scalars import unit_name, with_complex_scalars
from .declared_involutions import declare_involution
from .inverses import InverseLetters, without_inverses

PARAMETER_HINT = " If it is a free parameter, name it in parameters=."

# A relation before its field is known: its text, and the side that is to be zero.
Equation = tuple[str, FreeElement]
Given: TypeAlias = str | sp.Eq | sp.Expr


@warns_of_rounding
def from_relations(
    generators: Names,
    relations: Given | Iterable[Given],
    *,
    involution: ByGenerator[ElementLike] | None = None,
    parameters: Names = (),
    scalars: str = "R",
) -> Algebra:
    """Return the algebra with these generators and relations, on a basis of normal words.

    Parameters
    ----------
    generators : str or list
        Names such as ``"i j"``, or noncommutative SymPy symbols.
    relations : list
        Strings, SymPy equations, or expressions that are to be zero. They may hold ``b^-1`` where
        the other relations make b invertible.
    involution : dict, optional
        Generator name → image. By default one is derived.
    parameters : str or list, optional
        Free real parameters that the strings use. Commutative symbols in SymPy relations are
        parameters without being named here.
    scalars : {"R", "C"}
        With "C", ``i`` and ``I`` are the imaginary unit unless they name something else, and the
        result is as that of `complexify`.

    Raises
    ------
    ParseError, InfiniteDimensionalError, LimitError, InvolutionError
    InputError
        If the relations force 1 = 0. Its `witness` lists those that do.

    Examples
    --------
    >>> sa.from_relations("i j k", ["i^2 = j^2 = k^2 = ijk = -1"]).basis
    (1, i, j, k)
    """
    names = read_names(generators, "generators")
    symbols = _read_parameters(parameters)
    require_distinct([*names, *symbols], "generators and parameters")
    is_complex = choice(scalars, "scalars", ("R", "C")) == "C"
    is_single = isinstance(relations, str | sp.Basic) and not isinstance(relations, sp.Tuple)
    given = [relations] if is_single else as_list(relations, "The relations")
    all_names = list(names)
    if is_complex:
        held = {str(s) for relation in given for s in getattr(relation, "free_symbols", ())}
        taken = {*names, *symbols, *held}
        all_names.append(unit_name(taken))
        symbols |= imaginary_names(taken)
    letters = InverseLetters(all_names, is_complex)
    vocabulary = {name: FreeElement({chr(g): sp.S.One}, letters) for g, name in enumerate(names)}
    equations = [e for r in given for e in read_relation(r, letters.names, vocabulary, symbols)]
    if is_complex:
        equations += _equations_of_i(all_names)
    if letters.inverted:
        equations = _without_inverses(equations, letters, is_complex)
    return declare_involution(complete(all_names, equations, is_complex), involution)


def _equations_of_i(names: Sequence[str]) -> list[Equation]:
    """Return the equations that make the last generator a central square root of −1."""
    *generators, i = (FreeElement({chr(g): sp.S.One}) for g in range(len(names)))
    central = [_equation(i * x, x * i, names) for x in generators]
    return [_equation(i * i, sp.S.NegativeOne, names), *central]


def exact_side(terms: Mapping[str, sp.Expr], count: int, is_complex: bool) -> dict[str, sp.Expr]:
    """Return a polynomial with exact real coefficients.

    With complex scalars, i becomes the last of `count` letters.
    """
    if is_complex:
        terms = with_i_as_letter({w: to_exact_scalar(c) for w, c in terms.items()}, chr(count - 1))
    return {word: to_exact_real(value) for word, value in terms.items()}


def _without_inverses(
    equations: list[Equation], letters: InverseLetters, is_complex: bool
) -> list[Equation]:
    """Rewrite the equations in the generators alone, or raise where an inverse is not found."""
    exact = partial(exact_side, count=letters.count, is_complex=is_complex)
    try:
        sides = without_inverses([side.terms for _, side in equations], letters, exact)
    except Collapse:
        raise InputError(
            "The relations with no inverse in them force 1 = 0. Check their signs."
        ) from None
    if isinstance(sides, str):
        text = next((t for t, side in equations if sides in "".join(side.terms)), "")
        place = re.search(r"\^\W*-|⁻|/", text)
        raise parse_error(
            text,
            place.start() if place else 0,
            f"the other relations were not found to give {letters.text(sides)} an inverse. "
            "Multiply through, or add a generator y for the inverse of x with x*y = y*x = 1.",
        )
    return [(text, FreeElement(side)) for (text, _), side in zip(equations, sides)]


def _read_parameters(parameters: Names) -> dict[str, sp.Symbol]:
    names = read_names(parameters, "parameters")
    given = parameters if isinstance(parameters, Iterable) else [parameters]
    own = {symbol.name: symbol for symbol in given if isinstance(symbol, sp.Symbol)}
    return {name: to_exact_real(own.get(name, sp.Symbol(name))) for name in names}


def _side_text(side: FreeElement, names: Sequence[str]) -> str:
    words = sorted(side.terms, key=shortlex, reverse=True)
    return sum_text((side.terms[w], word_monomial(w, names)) for w in words)


def relation_text(terms: dict[str, sp.Expr], names: Sequence[str]) -> str:
    """Write a polynomial that is to be zero as an equation, with its largest word on the left."""
    lead = {word: terms[word] for word in sorted(terms, key=shortlex)[-1:]}
    rest = {word: -value for word, value in terms.items() if word not in lead}
    if any(value.could_extract_minus_sign() for value in lead.values()):
        return relation_text({word: -value for word, value in terms.items()}, names)
    return _equation(FreeElement(lead), FreeElement(rest), names)[0]


def _equation(
    left: FreeElement | sp.Expr, right: FreeElement | sp.Expr, names: Sequence[str]
) -> Equation:
    left, right = FreeElement.of(left), FreeElement.of(right)
    for value in (*left.terms.values(), *right.terms.values()):
        to_scalar(value)  # before SymPy compares or prints what is not finite
    return f"{_side_text(left, names)} = {_side_text(right, names)}", left + -right


def read_relation(
    relation: Given,
    names: Sequence[str],
    generators: dict[str, FreeElement],
    symbols: dict[str, sp.Symbol],
) -> list[Equation]:
    """Read text or a SymPy relation as equations. A chain a = b = c gives a = c and b = c."""
    if isinstance(relation, str):
        known = generators | symbols
        parsed = [(t, parse_equations(t, known, PARAMETER_HINT)) for t in statements(relation)]
    else:
        parsed = [("", [_read_sympy_sides(relation, generators)])]
    equations = []
    for text, chains in parsed:
        for chain in chains:
            *lefts, right = chain if len(chain) > 1 else [*chain, sp.S.Zero]
            equations += [_equation(left, right, names) for left in lefts]
        if len(chains) == 1 and len(chains[0]) == 2 and text:
            equations[-1] = (text, equations[-1][1])  # a lone equation keeps the user's text
    return equations


def _read_sympy_sides(
    relation: Given, generators: dict[str, FreeElement]
) -> list[FreeElement | sp.Expr]:
    if isinstance(relation, bool) or relation is sp.true or relation is sp.false:
        raise InputTypeError(
            f"A relation is already {relation}. Write Eq(left, right) on noncommutative symbols "
            "in place of left == right, or use a string."
        )
    if len(generators) > 1:
        symbols = getattr(relation, "free_symbols", ())
        require_noncommutative(symbol for symbol in symbols if str(symbol) in generators)
    sides = relation.args if isinstance(relation, sp.Eq) else [relation]
    return [read_sympy(side, generators) for side in sides]


def complete(
    names: Sequence[str], equations: Sequence[Equation], is_complex: bool = False
) -> Algebra:
    """Complete the equations to a rewriting system, and return the algebra on its normal words."""
    sides = [exact_side(side.terms, len(names), is_complex) for _, side in equations]
    values = [value for side in sides for value in side.values()]
    field = field_of(values)
    relations = [Relation(text, field.read(s.items())) for (text, _), s in zip(equations, sides)]
    generic = " for generic values of the parameters" if field.parameters else ""
    try:
        system = RewritingSystem([relation.polynomial for relation in relations], field)
    except Collapse as collapse:
        culprits = [relations[k].text for k in sorted(collapse.sources)]
        raise InputError(
            f"The relations force 1 = 0{generic}, so they define no algebra. It follows from "
            f"{listing(culprits, 12, '; ')}. Check the signs in these.",
            witness=tuple(culprits),
        ) from None
    if (word := repeatable_word(system.rules, len(names))) is not None:
        text = monomial_text(word_monomial(word, names))
        raise InfiniteDimensionalError(
            f"The algebra is infinite-dimensional{generic}: the powers of {text} are linearly "
            "independent. Add a relation that reduces one of them, or use laurent().",
            witness=text,
        )
    words = normal_words(system.rules, len(names))
    table = StoredTable(
        field,
        _actions(system, words, len(names)),
        [{word: field.one} for word in words],
        {0: field.one},
    )
    divisors = []
    if field.parameters:
        divisors = [field.to_sympy(value) for value in system.divisors]
        divisors += [sp.denom(sp.together(value)) for value in values]
    definition = Definition(
        table,
        names,
        f"ℂ⟨{listing(names[:-1])} | …⟩" if is_complex else f"⟨{listing(names)} | …⟩",
        relations=relations,
        assumptions=nonzero_conditions(divisors, field.parameters),
    )
    return Algebra(with_complex_scalars(definition) if is_complex else definition)


def _actions(system: RewritingSystem, words: list[str], count: int) -> list[list[dict]]:
    """Return the columns of each generator's left action on the normal words."""
    index = {word: k for k, word in enumerate(words)}
    forms = system.left_multiples(words, count)
    return [
        [{index[normal]: c for normal, c in forms[chr(g) + word].items()} for word in words]
        for g in range(count)
    ]
