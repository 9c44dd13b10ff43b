"""Cosines and roots of unity as SymPy numbers.

Each output has been released with its own choice among equal forms, so cos(π/10) is
√(√5/8 + 5/8) from `wedderburn`, sin(2π/5) after `simplify`, and cos(π/10) in a character table.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Literal, TypeAlias

import sympy as sp

CosineStyle: TypeAlias = Literal["radicals", "shortest", "cosine"]

# Cosines of other multiples of π need nested radicals, if radicals can express them at all.
_PLAIN_DENOMINATORS = (1, 2, 3, 4, 5, 6)


@lru_cache(maxsize=4096)
def cosine(half_turns: sp.Rational, style: CosineStyle) -> sp.Expr:
    """Write cos(π·half_turns).

    "radicals" lets SymPy use whatever roots it knows. The others use only plain square roots, and
    else an acute angle: "cosine" always its cosine, and "shortest" a sine where that is shorter.
    """
    angle = abs((half_turns + 1) % 2 - 1)
    is_plain = angle.q in _PLAIN_DENOMINATORS or (angle.q == 12 and style == "shortest")
    if is_plain or style == "radicals":
        return sp.cos(sp.pi * angle).expand()
    if 2 * angle > 1:
        return -cosine(1 - angle, style)
    complement = sp.S.Half - angle
    if style == "shortest" and (complement.q, complement) < (angle.q, angle):
        return sp.sin(sp.pi * complement, evaluate=False)
    return sp.cos(sp.pi * angle, evaluate=False)


@lru_cache(maxsize=4096)
def on_circle(half_turns: sp.Rational, style: CosineStyle) -> sp.Expr:
    """Write exp(iπ·half_turns) by its real and imaginary parts."""
    if style == "radicals":
        return (sp.cos(sp.pi * half_turns) + sp.I * sp.sin(sp.pi * half_turns)).expand()
    return cosine(half_turns, style) + sp.I * cosine(sp.S.Half - half_turns, style)
