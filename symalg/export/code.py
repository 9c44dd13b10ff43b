"""The entry point of code generation."""

from ..core.arguments import choice
from ..core.errors import InputTypeError
from ..structure.wedderburn import Isomorphism
from .c_code import c_source
from .latex_code import latex_source
from .numpy_code import numpy_source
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
        return latex_source(iso)
    return (numpy_source if language == "numpy" else c_source)(Programs(iso))
