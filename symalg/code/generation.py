"""`codegen`, which checks its arguments and hands them to the printer of one language."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from ..base.arguments import as_list, choice
from ..base.errors import InputError, InputTypeError
from ..base.limits import check_limit
from ..core.algebra import Algebra
from ..maps.block_map import BlockMap
from ..maps.homomorphism import Homomorphism
from ..maps.isomorphism import Isomorphism, block_map_of, require_proved
from ..maps.wedderburn import wedderburn
from ..structure.radical import radical_vectors
from .formulas.formula import Formula, plan_of
from .languages.c_source import c_header, c_source
from .languages.latex_source import formula_latex, isomorphism_latex, matrices_latex, product_latex
from .languages.numpy_source import numpy_source
from .languages.octave_source import octave_source
from .languages.printing import SourceOptions, require_identifier
from .languages.sympy_source import formula_script, isomorphism_script, matrices_script
from .library import EXTRAS, UserMatrices, library, parameters_of

Source: TypeAlias = Algebra | Isomorphism | Homomorphism | Formula

_PRINTERS = {"numpy": numpy_source, "c": c_source, "h": c_header, "octave": octave_source}
LANGUAGES = ("numpy", "c", "latex", "h", "octave", "sympy")
DTYPES = ("float64", "float32")


def _read_dtype(dtype: DTypeLike) -> str:
    try:
        name = np.dtype(dtype).name
    except TypeError:
        name = str(dtype)
    return choice(name, "dtype", DTYPES)


def _blocks_of(algebra: Algebra) -> BlockMap | None:
    """Return the isomorphism onto blocks, or None if the algebra has parameters or a radical."""
    is_semisimple = not (algebra.parameters or radical_vectors(algebra))
    return block_map_of(wedderburn(algebra)) if is_semisimple else None


def _for_formula(f: Formula, language: str, options: SourceOptions, extra: list[str]) -> str:
    if extra:
        raise InputError("extra= adds functions to an algebra's code, and a formula is only one.")
    plan = plan_of(f)
    if language == "latex":
        return formula_latex(plan)
    if language == "sympy":
        return formula_script(plan, options)
    return _PRINTERS[language](plan.listing(), options)


def _for_algebra(
    algebra: Algebra,
    blocks: BlockMap | None,
    language: str,
    options: SourceOptions,
    extra: list[str],
) -> str:
    if language == "latex":
        return product_latex(algebra) if blocks is None else isomorphism_latex(blocks)
    if language == "sympy":
        if blocks is None:
            obstacle = "parameters" if algebra.parameters else "a radical"
            raise InputError(
                f"{algebra} has {obstacle}, so there is no isomorphism onto matrices to prove. "
                "Pass a homomorphism into matrices, substitute values, or take "
                "semisimple_quotient(A)."
            )
        return isomorphism_script(blocks)
    headline = str(algebra) if blocks is None else blocks.headline
    return _PRINTERS[language](library(headline, algebra, extra, blocks), options)


def _for_matrices(
    rep: Homomorphism, language: str, options: SourceOptions, extra: list[str]
) -> str:
    if rep.codomain is not None:
        raise InputTypeError(
            f"This homomorphism goes into {rep.codomain}, not into matrices. For its code, use "
            'lambdify([x], f(x)) with x = A.generic("x").'
        )
    report = rep.verify()
    if not report:
        raise InputError(f"Code is only generated for a verified map.\n{report}")
    if language == "latex":
        return matrices_latex(rep, report)
    if language == "sympy":
        return matrices_script(rep, report, parameters_of(rep))
    matrices = UserMatrices(rep, is_injective=report.injective is True)
    listing = library(report.subject, rep.algebra, extra, _blocks_of(rep.algebra), matrices)
    return _PRINTERS[language](listing, options)


def codegen(
    source: Source | None = None,
    language: str | None = None,
    *,
    prefix: str = "",
    dtype: DTypeLike = "float64",
    extra: Iterable[str] = (),
    iso: Source | None = None,
) -> str:
    """Generate source text for an algebra, an isomorphism, your own matrices or a formula.

    Parameters
    ----------
    source : Algebra, Isomorphism, Homomorphism or Formula
        The code has ``multiply``, and ``star`` if there is an involution. A map into matrices or a
        semisimple algebra adds ``to_matrices`` and ``from_matrices``. Parameters become further
        arguments. A result of `lambdify` gives one function.
    language : {"numpy", "c", "h", "octave", "latex", "sympy"}
        ``"h"`` is the header for ``"c"``, which C++ can include, and ``"octave"`` runs in MATLAB
        too. ``"sympy"`` is a script that proves the map without symalg.
    prefix : str
        Goes before the name of each function.
    dtype : {"float64", "float32"}
    extra : list of {"inverse", "det", "reversion"}
        Further functions. Like `dtype`, it has no effect on LaTeX or a proof.
    iso
        Another name for `source`.

    Raises
    ------
    InputError
        If a map fails its verification, or a prefix or name is no identifier in the language.

    Examples
    --------
    >>> source = sa.codegen(sa.clifford(3, 0, 1), "c", prefix="pga_", extra=["inverse"])
    >>> "void pga_inverse(const double *x, double *out)" in source
    True
    """
    if source is not None and iso is not None:
        raise InputTypeError("iso is another name for source. Give only one.")
    source = iso if source is None else source
    if not isinstance(source, Algebra | Isomorphism | Homomorphism | Formula):
        raise InputTypeError(
            "codegen needs an algebra, the result of wedderburn(A), a homomorphism into matrices "
            f"or the result of lambdify, not {type(source).__name__}."
        )
    if isinstance(language, str):
        language = language.lower()
    language = choice(language, "language", LANGUAGES)
    if prefix != "":
        require_identifier(prefix, "The prefix")
    options = SourceOptions(prefix, _read_dtype(dtype))
    names = [extra] if isinstance(extra, str) else as_list(extra, "extra")
    names = [choice(name, "Each of extra", EXTRAS) for name in names]
    if isinstance(source, Formula):
        return _for_formula(source, language, options, names)
    algebra = source if isinstance(source, Algebra) else source.algebra
    check_limit("max_terms", algebra.dim**2, "The number of terms in the generated code")
    if isinstance(source, Isomorphism):  # before Homomorphism, which it is a kind of
        require_proved(source, "Code is only generated for a verified map.")
        return _for_algebra(algebra, block_map_of(source), language, options, names)
    if isinstance(source, Homomorphism):
        return _for_matrices(source, language, options, names)
    return _for_algebra(algebra, _blocks_of(algebra), language, options, names)
