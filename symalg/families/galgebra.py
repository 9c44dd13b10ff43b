"""This module converts to and from galgebra.

Importing galgebra replaces `print` and SymPy's `repr`, so only `to_galgebra` does it, on use.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import TYPE_CHECKING, cast

import sympy as sp

from ..base.arguments import optional_module
from ..base.errors import InputError, InputTypeError
from ..core.algebra import Algebra
from ..core.definition import definition_of, table_of
from ..core.element import Element, terms_of, tidy_element
from ..core.grades import clifford_grades, grades
from ..scalars.provenance import domain_of
from ..scalars.reading import to_exact_scalar, to_real_scalar
from ..scalars.rounded import warns_of_rounding
from ..scalars.zero import is_zero
from ..text.tokens import is_name
from .clifford import clifford_from_metric

if TYPE_CHECKING:
    from galgebra.ga import Ga
    from galgebra.mv import Mv


def _metric_of_ga(ga: Ga) -> list[list[sp.Expr]]:
    if not (hasattr(ga, "blades") and hasattr(ga, "g")):
        raise InputTypeError(f"Expected a galgebra Ga, not {ga!r}.")
    size = len(ga.basis)
    if ga.g.shape != (size, size):
        raise InputTypeError(
            f"The metric is {ga.g.rows} x {ga.g.cols} for {size} vectors. galgebra flattens an "
            "ImmutableMatrix into a diagonal, so give it a plain Matrix."
        )
    return [[to_exact_scalar(value) for value in row] for row in ga.g.tolist()]


def _metric_of_algebra(algebra: Algebra) -> list[list[sp.Expr]]:
    if definition_of(algebra).is_complex:
        raise InputTypeError(f"galgebra's algebras are real, and {algebra} has complex scalars.")
    if grades(definition_of(algebra)) != clifford_grades(definition_of(algebra)):
        raise InputError(f"The generators of {algebra} are not its vectors. Convert inclusion(x).")
    ((unit, scale),) = terms_of(algebra.one).items()
    vectors = algebra.generators
    return [
        [terms_of(a * b + b * a).get(unit, sp.S.Zero) / (2 * scale) for b in vectors]
        for a in vectors
    ]


def _require_same_metric(algebra: Algebra, ga: Ga) -> None:
    ours, theirs = sp.Matrix(_metric_of_algebra(algebra)), sp.Matrix(_metric_of_ga(ga))
    if ours.shape != theirs.shape or not all(map(is_zero, ours - theirs)):
        raise InputTypeError(
            f"The metrics differ: {ours.tolist()} in {algebra} and {theirs.tolist()} in galgebra. "
            "Make the matching algebra with from_galgebra(ga)."
        )


def _blade_positions(algebra: Algebra) -> list[tuple[int, sp.Expr]]:
    """Return, for each of galgebra's blades, the basis index and the factor that give it."""
    if definition_of(algebra).metric is not None:
        return [(k, sp.S.One) for k in range(algebra.dim)]
    table, count = table_of(algebra), len(algebra.generator_names)
    words = ("".join(map(chr, b)) for r in range(count + 1) for b in combinations(range(count), r))
    products = (table.field.write(table.evaluate({word: table.field.one})) for word in words)
    return [item for product in products for item in product.items()]


@warns_of_rounding
def from_galgebra(ga: Ga) -> Algebra:
    """Return the Clifford algebra of a galgebra ``Ga``, with the basis in galgebra's blade order.

    The metric may be non-orthogonal, degenerate or symbolic. ``A(mv)`` converts a multivector.

    Parameters
    ----------
    ga : galgebra.ga.Ga

    See Also
    --------
    to_galgebra
    """
    metric = _metric_of_ga(ga)
    names = [symbol.name for symbol in ga.basis]
    if not all(map(is_name, names)) or len(set(names)) < len(names):
        names = [f"e{n + 1}" for n in range(len(names))]
    # Equal Ga objects compare unequal, so results must use this one.
    return Algebra(replace(clifford_from_metric(names, metric), source=ga))


def from_multivector(algebra: Algebra, multivector: Mv) -> Element:
    if (real_form := definition_of(algebra).real_form) is not None:
        return algebra(from_multivector(Algebra(real_form), multivector))
    _require_same_metric(algebra, multivector.Ga)
    values = [to_real_scalar(sp.S(value)) for value in multivector.blade_rep().blade_coefs()]
    terms = {k: scale * value for (k, scale), value in zip(_blade_positions(algebra), values)}
    return tidy_element(algebra, terms, domain_of(values))


def to_galgebra(x: Element, ga: Ga | None = None) -> Mv:
    """Return an element of a Clifford algebra as a galgebra multivector.

    Parameters
    ----------
    x : Element
    ga : galgebra.ga.Ga, optional
        By default the one that the algebra came from, or else one made once for the algebra.
    """
    if not isinstance(x, Element):
        raise InputTypeError(f"to_galgebra needs an element of a Clifford algebra, not {x!r}.")
    algebra = x.algebra
    if ga is not None:
        _require_same_metric(algebra, ga)
    else:
        source = definition_of(algebra).source
        ga = _default_ga(algebra) if source is None else cast("Ga", source)
    terms = zip(_blade_positions(algebra), ga.blades.flat)
    return ga.mv(sp.Add(*(terms_of(x).get(k, 0) / scale * blade for (k, scale), blade in terms)))


@cache
def _default_ga(algebra: Algebra) -> Ga:
    metric, names = sp.Matrix(_metric_of_algebra(algebra)), algebra.generator_names
    if not names:
        raise InputTypeError(f"galgebra needs at least one vector, and {algebra} has none.")
    if not all(name.isascii() and name.isidentifier() for name in names):
        names = tuple(f"e{n + 1}" for n in range(len(names)))
    return optional_module("galgebra.ga", "galgebra").Ga(",".join(names) + ",", g=metric)
