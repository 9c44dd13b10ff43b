"""This module gives exact exponentials of elements, and their principal logarithms and powers."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import sympy as sp

from ..base.errors import InputTypeError, LimitError, LinearAlgebraError, UndecidedError
from ..blocks.block import BlockEntries
from ..core.algebra import Algebra
from ..core.definition import definition_of
from ..core.element import Element, all_generators, provenance_of, terms_of, with_provenance
from ..core.terms import Terms, tidy_terms
from ..exact.atoms import is_algebraic, replaced
from ..exact.symbols import renaming
from ..linalg.matrix_functions import expm, logm, sqrtm
from ..maps.isomorphism import block_map_of
from ..maps.wedderburn import wedderburn
from ..scalars.floats import digits_of, without_floats
from ..scalars.identities import independent_logarithms, plain_squares, split_logarithms
from ..scalars.provenance import Provenance, assumptions_in, cuts_of, domain_of
from ..scalars.reading import (
    ScalarLike,
    real_parts_of,
    require_real_somewhere,
    to_real_scalar,
    to_scalar,
)
from ..scalars.sampling import cuts_in, is_real_somewhere
from ..scalars.tidying import shortest, tidy
from ..scalars.zero import rational_constant, require_no_order_term
from ..structure.radical import radical
from .exponential import exponential
from .functions import Function, Log, Power
from .interpolation import IMAGINARY, ON_CUT, Modes
from .spectrum import NoClosedForm
from .workspace import Workspace


def _prepared_terms(x: Element) -> Terms:
    """Return exact coefficients of x, rewritten so that the field sees more of their relations."""
    algebra = definition_of(x.algebra)
    exact = {k: shortest(without_floats(value)) for k, value in terms_of(x).items()}
    for identities_in in (split_logarithms, independent_logarithms, plain_squares):
        if identities := identities_in(exact.values()):
            exact = tidy_terms(algebra, {k: replaced(v, identities) for k, v in exact.items()})
    return exact


def _closed_form(
    x: Element, name: str, method: Callable[[Workspace], Modes]
) -> tuple[Terms, Provenance]:
    """Return the coefficients that `method` finds for x, and the conditions that they rely on.

    `name` names the function in the error that is raised if there is no closed form.
    """

    def solved_in(space: Workspace) -> tuple[Terms, Provenance]:
        terms = space.terms(method(space))
        assumed = assumptions_in([*terms_of(x).values(), *algebra.parameters])
        return terms, provenance_of(x) | assumed | domain_of(1 / d for d in space.divisors)

    require_no_order_term(terms_of(x).values())
    algebra = definition_of(x.algebra)
    exact = _prepared_terms(x)
    space = Workspace(algebra, exact)
    mixes_numbers_and_symbols = bool(space.field.atoms and space.field.parameters)
    if mixes_numbers_and_symbols and not algebra.field.atoms and not space.as_ray(space.x):
        with suppress(NoClosedForm, LimitError):
            return solved_in(Workspace(algebra, exact, hides_numbers=True))
    try:
        return solved_in(space)
    except NoClosedForm as reason:
        raise UndecidedError(
            f"No closed form was found for the {name} of this element: {reason}. Put numbers for "
            "its symbols and work in floats, without exact=True or with a float exponent."
        ) from None


def _to_digits(value: sp.Expr, digits: int) -> sp.Expr:
    """Round a value to so many digits, working with enough for its longest fraction.

    SymPy rounds the argument of a function first, which would lose all of log(1 + 1e-40).
    """
    if not value.is_number:
        return sp.nfloat(value, digits)
    longest = max((r.q.bit_length() for r in value.atoms(sp.Rational)), default=0)
    return value.evalf(digits + longest // 3).evalf(digits)


def _as_element(x: Element, terms: Terms, relied_on: Provenance) -> Element:
    """Return the terms as an element of x's algebra, as precise as x's floats if it has any."""
    terms = {k: tidy(value) if is_algebraic(value) else value for k, value in terms.items()}
    if any(value.has(sp.Float) for value in terms_of(x).values()):
        digits = digits_of(terms_of(x).values())
        terms = {k: _to_digits(value, digits) for k, value in terms.items()}
    return Element(x.algebra, {k: value for k, value in terms.items() if value != 0}, relied_on)


def _scalar_i(algebra: Algebra) -> Element | None:
    """Return the i of an algebra's complex scalars, or None if its scalars are real."""
    return all_generators(algebra)[-1] if definition_of(algebra).is_complex else None


def _block_i(algebra: Algebra) -> Element:
    """Return the i of each complex or quaternion block, as the float functions take it.

    It is zero on real blocks, and altogether where a real algebra has parameters or a radical.
    """
    if (i := _scalar_i(algebra)) is not None:
        return i
    if algebra.parameters or radical(algebra):
        return algebra.zero
    iso = wedderburn(algebra)
    entries: list[BlockEntries] = []
    for block in iso.blocks:
        if block.field == "C":
            entries.append({(r, r, 0): sp.I for r in range(block.size)})
        elif block.field == "H":
            entries.append({(r, r, 1): sp.S.One for r in range(block.size)})
        else:
            entries.append({})
    return block_map_of(iso).inverse(entries)


def _imaginary_part(function: Function, x: Element, terms: Terms) -> Element:
    """Return what the negative eigenvalues of x add to f(x), as a multiple of the blocks' i.

    `terms` are those of f(x), with the marks IMAGINARY and ON_CUT.
    """
    imaginary, projector = (
        Element(x.algebra, {k: v.diff(mark) for k, v in terms.items() if v.has(mark)})
        for mark in (IMAGINARY, ON_CUT)
    )
    exact = Element(x.algebra, {k: without_floats(v) for k, v in terms_of(x).items()})
    i, part = _block_i(x.algebra), exact * projector
    if i * i * projector != -projector or any(i * y != y * i for y in (projector, part)):
        raise LinearAlgebraError(
            f"The element has a negative real eigenvalue, so its principal {function.name} is "
            f"not in the algebra. Another may exist; in complexify(A) the principal one does."
        )
    return i * imaginary


def _principal(function: Function, x: Element) -> Element:
    """Return the principal value at x of a function with a cut along the negative axis.

    At values of the symbols that put a complex pair of eigenvalues on that axis, the form is its
    limit from one side.
    """
    terms, relied_on = _closed_form(x, function.name, lambda space: space.modes(function, space.x))
    real = {k: value.xreplace({IMAGINARY: 0, ON_CUT: 0}) for k, value in terms.items()}
    real = {k: sp.S(value) for k, value in real.items()}
    if definition_of(x.algebra).is_complex and not is_real_somewhere(cuts_in(real.values())):
        raise UndecidedError(
            f"The form of this {function.name} depends on an unknown sign. Declare the symbols "
            "positive=True or negative=True, or substitute values."
        )
    require_real_somewhere(real.values())
    if any(value.has(ON_CUT) for value in terms.values()):
        for k, value in terms_of(_imaginary_part(function, x, terms)).items():
            real[k] = real.get(k, 0) + value
    return _as_element(x, real, relied_on | cuts_of(real.values()))


def exact_exp(x: Element) -> Element:
    """Return exp(x) in real functions. The form holds wherever it does not divide by zero."""
    i = _scalar_i(x.algebra)

    def method(space: Workspace) -> Modes:
        return exponential(space, None if i is None else space.field.read(terms_of(i).items()))

    return _as_element(x, *_closed_form(x, "exponential", method))


def exact_log(x: Element) -> Element:
    return _principal(Log(), x)


def exact_sqrt(x: Element) -> Element:
    return _principal(Power(sp.S.Half), x)


def refined(rough: Element, x: Element, exact: Callable[[Element], Element]) -> Element:
    """Return exact(x) if the floats of x have more digits than float64, and otherwise `rough`.

    `rough` is the same function of x in float64. It also serves where there is no closed form.
    """
    if digits_of(terms_of(x).values()) > 15:
        with suppress(UndecidedError, LimitError, LinearAlgebraError):
            return exact(x)
    return with_provenance(rough, provenance_of(x))


def _in_floats(x: Element, digits: int) -> Element:
    terms = {k: value.evalf(digits) for k, value in terms_of(x).items()}
    return Element(x.algebra, terms, provenance_of(x))


def real_power(x: Element, p: ScalarLike) -> Element:
    """Return the principal power x^p. Floats in x or p give floats, unless there are symbols."""
    if real_parts_of(to_scalar(p))[1] != 0:
        raise InputTypeError(
            "The exponent is not real. With complex scalars, write (p * x.log()).exp()."
        )
    given = to_real_scalar(p)
    values, exponent = [*terms_of(x).values(), given], without_floats(given)
    is_native_float = not isinstance(p, sp.Expr) and not hasattr(p, "denominator")
    has_floats = is_native_float or any(value.has(sp.Float) for value in values)
    has_symbols = bool(x.algebra.parameters) or not all(value.is_number for value in values)
    is_float = has_floats and not has_symbols
    if (rational := rational_constant(exponent)) is not None:
        exponent = rational
    if exponent.is_Integer:
        power = x ** int(exponent)
        return _in_floats(power, digits_of(values)) if is_float else power
    if not is_float:
        if changes := renaming(values, x.algebra.parameters):
            renamed = {k: value.xreplace(changes) for k, value in terms_of(x).items()}
            x = Element(x.algebra, renamed, provenance_of(x))
        relied_on = domain_of([exponent]) | assumptions_in([exponent])
        return with_provenance(_principal(Power(exponent.xreplace(changes)), x), relied_on)

    def exact(x: Element) -> Element:
        return _in_floats(_principal(Power(exponent), x), digits_of(values))

    if exponent is sp.S.Half:
        return refined(sqrtm(x), x, exact)
    try:
        return refined(expm(logm(x) * exponent.evalf(17)), x, exact)
    except LinearAlgebraError as error:
        # A zero divisor has no logarithm, but may have powers.
        with suppress(UndecidedError, LimitError):
            return exact(x)
        raise error
