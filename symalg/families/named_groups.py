"""Permutation groups by their usual names."""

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
    """a and b acting on a^k b^e, where a^n = b² and b a = a⁻¹ b."""
    if order % 4 or order < 8:
        raise InputError(f"Qn is the dicyclic group of order n = 8, 12, 16, …; got Q{order}.")
    cells, half = list(product(range(2), range(order // 2))), order // 2
    a = [e * half + (k + 1) % half for e, k in cells]
    b = [(1 - e) * half + (e * order // 4 - k) % half for e, k in cells]
    return [a, b]


def _special_linear(prime: int, projective: bool) -> list[list[int]]:
    if not sp.isprime(prime):
        raise InputError(f"SL(2,p) and PSL(2,p) need a prime p; got {prime}.")

    def point(x: int, y: int) -> tuple[int, int]:
        scale = pow(x % prime or y, -1, prime) if projective else 1
        return x * scale % prime, y * scale % prime

    points = sorted({point(x, y) for x, y in product(range(prime), repeat=2) if x or y})
    return [
        [points.index(point(x + y, y)) for x, y in points],
        [points.index(point(-y, x)) for x, y in points],
    ]


def named_group(name: str) -> PermutationGroup:
    """`name` is in upper case, with no spaces."""
    from sympy.combinatorics import Permutation, PermutationGroup, named_groups

    match = re.fullmatch(r"([CZDSAQ])_?\(?(\d{1,9})\)?|(P?SL)_?\(?2[,(](\d{1,9})\)", name)
    if not match or not int(match[2] or match[4]):
        raise InputError(f"Unknown group {name!r}. The known ones are {GROUP_NAMES}.")
    kind, n = match[1] or match[3], int(match[2] or match[4])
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
