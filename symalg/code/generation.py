"""The entry point of code generation."""

from __future__ import annotations

from ..base.arguments import choice
from ..base.errors import InputTypeError
from ..maps.isomorphism import Isomorphism, block_map_of
from .c_source import c_source
from .latex_source import latex_source
from .numpy_source import numpy_source
from .programs import Programs

LANGUAGES = ("numpy", "c", "latex")


def codegen(iso: Isomorphism, language: str) -> str:
    """Source text for an isomorphism.

    Parameters
    ----------
    iso : Isomorphism
    language : {"numpy", "c", "latex"}
        The NumPy module and the C99 file define ``to_matrices``, ``from_matrices``, ``multiply``
        and ``star``. The LaTeX gives the generator images and the inverse formulas.

    Examples
    --------
    >>> source = sa.codegen(sa.wedderburn(sa.quaternions()), "c")
    >>> "void multiply(const double *a, const double *b, double *out)" in source
    True
    """
    if not isinstance(iso, Isomorphism):
        raise InputTypeError(
            f"codegen needs the result of wedderburn(A), not {type(iso).__name__}."
        )
    language = choice(
        language.lower() if isinstance(language, str) else language, "language", LANGUAGES
    )
    if language == "latex":
        return latex_source(block_map_of(iso))
    return (numpy_source if language == "numpy" else c_source)(Programs(block_map_of(iso)))
