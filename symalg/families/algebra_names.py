"""This module reads the names of algebras as people write them, such as Cl(4,1) or H x C."""

from __future__ import annotations

import re
import unicodedata
from typing import TYPE_CHECKING

from ..base.errors import InputError, InputTypeError, ParseError
from ..base.limits import check_limit
from ..core.algebra import Algebra
from . import named_algebras as named
from .circulant import circulant
from .clifford import clifford
from .combinations import complexify, direct_sum, matrix_algebra, tensor
from .groups import group_algebra
from .named_groups import named_group

if TYPE_CHECKING:
    from sympy.combinatorics import PermutationGroup

_WORDS = {
    "R": named.reals,
    "REALS": named.reals,
    "C": named.complexes,
    "COMPLEXES": named.complexes,
    "H": named.quaternions,
    "QUATERNIONS": named.quaternions,
    "BIQUATERNIONS": named.biquaternions,
    "REDUCEDQUATERNIONS": named.reduced_quaternions,
    "DUALNUMBERS": named.dual_numbers,
    "DUALQUATERNIONS": named.dual_quaternions,
    "QUADQUATERNIONS": named.quad_quaternions,
}
_INTEGERS = r"(\d{1,9}(?:,\d{1,9})*)"
_POWER = r"([^^]*\d\)?)\^[({]?(\d{1,9})[)}]?"  # of a group, as in C2^3
_SUB, _SUPER = "₀-₉", "⁰¹²³⁴-⁹"


def _split(text: str, sign: str) -> list[str]:
    """Split text at each `sign` that stands outside all brackets."""
    parts, depth = [""], 0
    for character in text:
        if character in "([":
            depth += 1
        elif character in ")]":
            depth -= 1
        if character == sign and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return parts


def _group_factors(text: str) -> list[str]:
    """Return the names of a direct product's factors, with powers such as C2^3 written out."""
    factors = []
    for factor in _split(text, "⊗"):
        found = re.fullmatch(_POWER, factor)
        base, power = found.groups() if found else (factor, 1)
        if not int(power):
            raise InputError(f"The power of {base} must be at least 1.")
        check_limit("max_dim", 2 ** min(int(power) // 2, 200), f"The order of {factor}")
        if base.startswith("(") and "⊗" not in base:
            base = base[1:-1]
        factors += [base] * int(power)
    return factors


def _group_ring(text: str) -> Algebra:
    factors = _group_factors(text)
    cyclic = [re.fullmatch(r"[CZ]_?(\d{1,9})", factor) for factor in factors]
    if all(cyclic):
        return circulant(*(int(match[1]) for match in cyclic if match))
    parts = [group_algebra(named_group(factor)) for factor in factors]
    algebra = tensor(*parts) if len(parts) > 1 else parts[0]
    return algebra.with_name(f"ℝ[{' × '.join(factors)}]")


def _ambiguous(whole: str, first: str, second: str) -> ParseError:
    return ParseError(f"{whole!r} is ambiguous; write {first} or {second}.", text=whole)


def _clifford(digits: str, is_bracketed: bool, whole: str) -> Algebra:
    """Make Cl(p,q,r) from its digits, and refuse Cl41, which could be Cl(4,1) or Cl(41,0)."""
    numbers = digits.split(",")
    if len(numbers) == 1 and len(digits) > 1 and (not is_bracketed or not int(digits[0])):
        raise _ambiguous(whole, f"Cl({digits[0]},{','.join(digits[1:])})", f"Cl({int(digits)},0)")
    return clifford(*map(int, numbers))


def _normalised(name: str) -> str:
    """Return a name in upper case, with no spaces, ^ for superscripts, and the signs ⊗ and ⊕.

    It is refused if two numbers would become one.
    """
    two_numbers = rf"(\d+|[{_SUB}]+)\s+(\d+|[{_SUB}]+)|(\d+)([{_SUB}]+)|([{_SUB}]+)(\d+)"
    if found := re.search(two_numbers, name):
        first, second = (unicodedata.normalize("NFKC", part) for part in found.groups() if part)
        before, after = name[: found.start()], name[found.end() :]
        raise _ambiguous(name, *(f"{before}{first}{comma}{second}{after}" for comma in (",", "")))
    raised = re.sub(f"[{_SUPER}]+", lambda found: f"^({found[0]})", name)
    text = "".join(unicodedata.normalize("NFKC", raised).upper().split())
    return re.sub(r"\(X\)|(?<!COMPLE)X|[×*]", "⊗", re.sub(r"\(\+\)|\+", "⊕", text))


def _read(text: str, whole: str) -> Algebra:
    """Build the algebra for a normalised part of a name. `whole` is the name for messages."""
    for sign, combine in (("⊕", direct_sum), ("⊗", tensor)):
        parts = _split(text, sign)
        if len(parts) > 1:
            return combine(*(_read(part, whole) for part in parts))
    word = re.sub("[-_]", "", text)
    if word in _WORDS:
        return _WORDS[word]()
    if match := re.fullmatch(rf"CL(?:IFFORD)?(_?)([({{]?){_INTEGERS}[)}}]?", text):
        if text.count(",") < 3:
            return _clifford(match[3], match[2] == "(", whole)
    elif re.match(r"CL(?:IFFORD)?[_\d]*\^", text):
        raise ParseError(
            f"{whole!r} is ambiguous: a superscript may be part of a signature, or name the even "
            "part. Write Cl(p,q); the even part of Cl(p,q+1) is Cl(p,q).",
            text=whole,
        )
    if match := re.fullmatch(rf"CIRCULANT\({_INTEGERS}\)", text):
        return circulant(*map(int, match[1].split(",")))
    if match := re.fullmatch(r"([RC])\[(.+)\]", text):
        return _group_ring(match[2]) if match[1] == "R" else complexify(_group_ring(match[2]))
    for pattern in (r"M_?(\d{1,9})\((.+)\)", r"M\((\d{1,9}),(.+)\)"):  # M2(H) or M(2,H)
        if match := re.fullmatch(pattern, text):
            entries = None if match[2] == "R" else _read(match[2], whole)
            return matrix_algebra(int(match[1]), entries)
    if match := re.fullmatch(r"\((.+)\)", text):
        return _read(match[1], whole)
    raise ParseError(
        f"Cannot read {whole!r} as an algebra. "
        "Write names such as Cl(4,1), H x C, R[S4], M2(H) or R + C.",
        text=whole,
        position=max(whole.upper().find(text), 0),
    )


def group_by_name(name: str) -> PermutationGroup:
    from sympy.combinatorics.group_constructs import DirectProduct

    factors = [named_group(factor) for factor in _group_factors(_normalised(name))]
    return DirectProduct(*factors) if len(factors) > 1 else factors[0]


def from_name(name: str) -> Algebra:
    """Return an algebra by name, in any letter case.

    Parameters
    ----------
    name : str
        ``R``, ``C``, ``H``, ``Cl(p,q,r)``, ``Mn(A)``, ``R[G]`` or ``C[G]``, joined by ``⊗``
        (or ``x``) and ``⊕`` (or ``+``). G is a product of Cn, Dn (of order 2n), Sn, An, Qn (of
        order n), SL(2,p) and PSL(2,p), and of their powers such as ``C2^3``.

    Examples
    --------
    >>> sa.from_name("cl(4, 1)") == sa.clifford(4, 1)
    True
    """
    if not isinstance(name, str):
        raise InputTypeError(f"from_name needs text, not {name!r}.")
    try:
        return _read(_normalised(name), name)
    except RecursionError:
        raise ParseError("The name's brackets are nested too deeply.", text=name) from None
