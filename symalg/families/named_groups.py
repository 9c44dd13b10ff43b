"""This module makes permutation groups from their usual names."""

from __future__ import annotations

import math
import re
from itertools import product
from typing import TYPE_CHECKING

import sympy as sp

from ..base.errors import InputError
from ..base.limits import check_limit

if TYPE_CHECKING:
    from sympy.combinatorics import PermutationGroup

GROUP_NAMES = "Cn (or Zn), Dn of order 2n, Sn, An, Qn of order n, SL(2,p) and PSL(2,p)"


def _dicyclic(order: int) -> list[list[int]]:
    """Return the permutations by which a and b act on the elements a^k b^e of a dicyclic group.

    Its order is 4n, with a^n = b² and b a = a⁻¹ b.
    """
    if order % 4 or order < 8:
        raise InputError(f"Qn is the dicyclic group of order n = 8, 12, 16, …; got Q{order}.")
    cells, half = list(product(range(2), range(order // 2))), order // 2
    a = [e * half + (k + 1) % half for e, k in cells]
    b = [(1 - e) * half + (e * order // 4 - k) % half for e, k in cells]
    return [a, b]


def _special_linear(prime: int, projective: bool) -> list[list[int]]:
    """Return two generators of SL(2,p) on non-zero vectors, or of PSL(2,p) on lines."""
    if not sp.isprime(prime):
        raise InputError(f"SL(2,p) and PSL(2,p) need a prime p; got {prime}.")

    def point(x: int, y: int) -> tuple[int, int]:
        leading = x if x % prime else y
        scale = pow(leading, -1, prime) if projective else 1
        return x * scale % prime, y * scale % prime

    points = sorted({point(x, y) for x, y in product(range(prime), repeat=2) if x or y})
    return [
        [points.index(point(x + y, y)) for x, y in points],
        [points.index(point(-y, x)) for x, y in points],
    ]


def named_group(name: str) -> PermutationGroup:
    """Return the group with this name, which must be in upper case and have no spaces."""
    from sympy.combinatorics import Permutation, PermutationGroup, named_groups

    match = re.fullmatch(r"([CZDSAQ])_?\(?(\d{1,9})\)?", name)
    if match is None:
        match = re.fullmatch(r"(P?SL)_?\(?2[,(](\d{1,9})\)", name)
    if match is None or int(match[2]) == 0:
        raise InputError(f"Unknown group {name!r}. The known ones are {GROUP_NAMES}.")
    kind, n = match[1], int(match[2])
    factorial = math.factorial(min(n, 100))
    orders = {
        "D": 2 * n,
        "S": factorial,
        "A": factorial // 2,
        "SL": n**3 - n,
        "PSL": (n**3 - n) // 2,
    }
    check_limit("max_dim", orders.get(kind, n), f"The order of {name}")
    if kind in ("Q", "SL", "PSL"):
        generators = _dicyclic(n) if kind == "Q" else _special_linear(n, kind == "PSL")
        return PermutationGroup([Permutation(images) for images in generators])
    family = {"C": "Cyclic", "Z": "Cyclic", "D": "Dihedral", "S": "Symmetric", "A": "Alternating"}
    return getattr(named_groups, f"{family[kind]}Group")(n)
