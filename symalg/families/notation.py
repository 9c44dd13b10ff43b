"""Algebras by name, as people write them."""

from __future__ import annotations

import re
import unicodedata

from ..core.algebra import Algebra
from ..core.errors import InputTypeError, ParseError
from . import named
from .circulant import circulant
from .clifford import clifford
from .constructions import direct_sum, matrix_algebra, tensor
from .groups import group_algebra
from .named_groups import named_group

_WORDS = {
    "R": named.reals,
    "REALS": named.reals,
    "C": named.complexes,
    "COMPLEXES": named.complexes,
    "H": named.quaternions,
    "QUATERNIONS": named.quaternions,
    "BIQUATERNIONS": named.biquaternions,
    "REDUCEDQUATERNIONS": named.reduced_quaternions,
    "QUADQUATERNIONS": named.quad_quaternions,
}
_INTEGERS = r"(\d{1,9}(?:,\d{1,9})*)"


def _split(text: str, sign: str) -> list[str]:
    """At the signs that stand outside all brackets."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == sign and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return parts


def _group_ring(text: str) -> Algebra:
    factors = _split(text, "⊗")
    cyclic = [re.fullmatch(r"[CZ]_?(\d{1,9})", factor) for factor in factors]
    if all(cyclic):
        return circulant(*(int(match[1]) for match in cyclic if match))
    parts = [group_algebra(named_group(factor)) for factor in factors]
    return (tensor(*parts) if len(parts) > 1 else parts[0])._replace(
        label=f"ℝ[{' × '.join(factors)}]"
    )


def _read(text: str, whole: str) -> Algebra:
    for sign, combine in (("⊕", direct_sum), ("⊗", tensor)):
        if len(parts := _split(text, sign)) > 1:
            return combine(*(_read(part, whole) for part in parts))
    if (word := re.sub("[-_]", "", text)) in _WORDS:
        return _WORDS[word]()
    if (match := re.fullmatch(rf"CL(?:IFFORD)?_?[({{]?{_INTEGERS}[)}}]?", text)) and text.count(
        ","
    ) < 3:
        return clifford(*map(int, match[1].split(",")))
    if match := re.fullmatch(rf"CIRCULANT\({_INTEGERS}\)", text):
        return circulant(*map(int, match[1].split(",")))
    if match := re.fullmatch(r"R\[(.+)\]", text):
        return _group_ring(match[1])
    if match := re.fullmatch(r"M_?(\d{1,9})\((.+)\)", text) or re.fullmatch(
        r"M\((\d{1,9}),(.+)\)", text
    ):
        return matrix_algebra(int(match[1]), None if match[2] == "R" else _read(match[2], whole))
    if match := re.fullmatch(r"\((.+)\)", text):
        return _read(match[1], whole)
    raise ParseError(
        f"Cannot read {whole!r} as an algebra. "
        "Write names such as Cl(4,1), H x C, R[S4], M2(H) or R + C.",
        text=whole,
        position=max(whole.upper().find(text), 0),
    )


def from_name(name: str) -> Algebra:
    """An algebra by name, in any letter case.

    Parameters
    ----------
    name : str
        ``R``, ``C``, ``H``, ``Cl(p,q,r)``, ``Mn(A)`` or ``R[G]``, joined by ``⊗`` (or ``x``) and
        ``⊕`` (or ``+``). G is a product of Cn, Dn (of order 2n), Sn, An, Qn (of order n), SL(2,p)
        and PSL(2,p).

    Examples
    --------
    >>> sa.from_name("cl(4, 1)") == sa.clifford(4, 1)
    True
    """
    if not isinstance(name, str):
        raise InputTypeError(f"from_name needs text, not {name!r}.")
    text = "".join(unicodedata.normalize("NFKC", name).upper().split())
    text = re.sub(r"\(X\)|(?<!COMPLE)X|[×*]", "⊗", re.sub(r"\(\+\)|\+", "⊕", text))
    try:
        return _read(text, name)
    except RecursionError:
        raise ParseError("The name's brackets are nested too deeply.", text=name) from None
