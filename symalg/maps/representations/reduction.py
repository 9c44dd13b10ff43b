"""The small matrices of a matrix that commutes with a representation."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from numbers import Real

import numpy as np
import sympy as sp

from ...base.errors import InputError, UndecidedError
from ...base.progress import progress
from ...blocks.block import Block, BlockEntries, embed_quaternions, to_matrix
from ...blocks.component import UNIT_SIGNS
from ...blocks.copies import Part
from ...blocks.part_numbers import OwnNumbers, as_matrix, weighted_entries
from ...blocks.representation import Representation
from ...exact.balls import to_complex
from ...exact.conjugates import conjugate
from ...exact.matrices.operators import Operator
from ...exact.matrices.over_fields import Cells, FieldMatrix
from ...exact.polynomials import ONE, to_fmpq
from ...exact.symbols import renaming
from ...exact.writing.text import brief
from ...scalars.floats import precision_bits
from ...scalars.identities import conjugated_symbols
from ...scalars.reading import to_exact_scalar, to_scalar
from ...scalars.tidying import tidy
from ...scalars.zero import is_provably_zero, is_zero
from ...text.parser import parse_value
from .adapted_basis import AdaptedBasis
from .reading import Entries, each_entry, floats_in, given_entries

_REAL_HINT = "Write a complex number as a + I*b, in symbols with real=True."


def reduced(
    adapted: AdaptedBasis, H: object, tol: float | None
) -> tuple[sp.Matrix | np.ndarray, ...]:
    size = adapted.given.size
    if tol is not None and not (isinstance(tol, Real) and 0 <= tol < math.inf):
        raise InputError(f"tol must be a number that is not negative; got {tol!r}.")
    if hasattr(H, "toarray"):
        H = H.toarray()
    if isinstance(H, np.ndarray) and H.dtype.kind in "fc" and H.shape == (size, size):
        return _in_floats(adapted, np.asarray(H), np.finfo(H.dtype).nmant + 1, tol)
    rows, entries = given_entries(H, "H")
    if rows != size:
        raise InputError(f"H must be {size} x {size} like the matrices, not {rows} x {rows}.")
    floats = [number for value in entries.values() for number in floats_in(value)]
    if floats and not any(getattr(value, "free_symbols", ()) for value in entries.values()):
        array = np.zeros((size, size), complex)
        for position, value in each_entry(entries, _number, "H").items():
            array[position] = to_complex(value)
        bits = max(24, min(map(precision_bits, floats)))
        return _in_floats(adapted, array if array.imag.any() else array.real, bits, tol)
    exact = each_entry(entries, lambda value: to_exact_scalar(_number(value, False)), "H")
    changes = renaming(set(exact.values()))
    return _exactly(adapted, {key: value.xreplace(changes) for key, value in exact.items()})


def _number(value: object, is_read: bool = True) -> sp.Expr:
    parsed = parse_value(value, {}) if isinstance(value, str) else value
    return to_scalar(parsed) if is_read else parsed


def _not_commuting(name: str, position: tuple[int, int], value: str, advice: str) -> InputError:
    return InputError(
        f"H does not commute with the generator {name}: entry {position} of {name}·H − H·{name} "
        f"is {value}. Only a matrix with this symmetry has small blocks; {advice}",
        witness=name,
    )


def _require_real_where_doubled(adapted: AdaptedBasis) -> None:
    for number in (n for n, part in enumerate(adapted.parts) if part.is_doubled):
        raise InputError(
            f"H is complex, and block {number} is a real one of type ℂ, which a complex H splits "
            "in two. Decompose over ℂ by adding I times the identity to the list of matrices."
        )


def _by_monomial(entries: Entries) -> dict[sp.Expr, Cells]:
    """The matrix as Σ monomial · rational matrix."""

    @cache
    def terms(value: sp.Expr) -> list[tuple[object, sp.Expr]]:
        pairs = (term.as_coeff_Mul(rational=True) for term in sp.Add.make_args(value.expand()))
        return [(ONE * to_fmpq(scale), monomial) for scale, monomial in pairs if scale]

    parts: dict[sp.Expr, Cells] = defaultdict(dict)
    for position, value in entries.items():
        for scale, monomial in terms(value):
            parts[monomial][position] = scale
    return parts


def _require_commuting(given: Representation, parts: Mapping[sp.Expr, Operator]) -> None:
    own, vanishes = OwnNumbers(given), cache(is_zero)
    identity = FieldMatrix.identity(own.number_field, given.size)
    with progress("Checking the symmetry", "products", len(parts) * len(given.names)) as bar:
        for name, g in zip(given.names, given.operators(own.number_field)):
            sums, matrix = defaultdict(list), g @ identity
            for monomial, h in parts.items():
                bar.update()
                for position, value in (g @ (h @ identity) - h @ matrix).cells().items():
                    sums[position].append((monomial, own.show(value)))
            total = cache(lambda pairs: sp.Add(*(m * number for m, number in pairs)))
            for position, pairs in sorted(sums.items()):
                try:
                    if vanishes(value := total(tuple(pairs))):
                        continue
                except UndecidedError as error:
                    raise UndecidedError(
                        f"Whether H commutes with {name} is open. {error} {_REAL_HINT}"
                    ) from None
                advice = "check its entries, or leave that generator out."
                raise _not_commuting(name, position, brief(tidy(value)), advice)


def _may_be_complex(value: sp.Expr) -> bool:
    return bool(conjugated_symbols(value)) or not is_provably_zero(value - conjugate(value))


def _exactly(adapted: AdaptedBasis, entries: Entries) -> tuple[sp.Matrix, ...]:
    size = adapted.given.size
    parts = {m: Operator.from_cells(cells, size) for m, cells in _by_monomial(entries).items()}
    _require_commuting(adapted.given, parts)
    if any(p.is_doubled for p in adapted.parts) and any(
        map(_may_be_complex, set(entries.values()))
    ):
        _require_real_where_doubled(adapted)
    mixing, tidied = cache(lambda copies, monomial: copies.mixing(parts[monomial])), cache(tidy)
    found = []
    with progress("Reducing", "blocks", len(adapted.parts)) as bar:
        for part in adapted.parts:
            copies, sums = part.copies, defaultdict(list)
            weights, units = copies.first_weights, copies.units
            for monomial in parts:
                matrix = mixing(copies, monomial).columns(slice(None, None, units))
                shown = weighted_entries(adapted.numbers(part), matrix, weights, weights[::units])
                for (row, column), value in shown.items():
                    sums[row // units, column, row % units].append(monomial * value)
            small = {key: tidied(sp.Add(*terms)) for key, terms in sums.items()}
            found.append(_small_matrix(part, small))
            bar.update()
    return tuple(found)


def _small_matrix(part: Part, entries: BlockEntries) -> sp.Matrix:
    count = part.multiplicity
    if part.copies.units < 4:
        return as_matrix({(j, k): v for (j, k, u), v in entries.items() if not u}, count, count)
    # H multiplies from the right, so only the conjugates multiply in the right order.
    conjugates = {(j, k, u): -value if u else value for (j, k, u), value in entries.items()}
    return to_matrix(Block("H", count), conjugates)


def _asymmetry(g: np.ndarray, H: np.ndarray, floor: float) -> tuple[float, tuple[int, int]]:
    """The largest entry of gH − Hg relative to the products in its row and column, and where.

    A large entry elsewhere, such as a penalty term, then hides nothing above `floor` times itself.
    """
    sizes = np.abs(g) @ np.abs(H) + np.abs(H) @ np.abs(g)
    local = np.maximum.outer(sizes.max(axis=1), sizes.max(axis=0)) + floor * sizes.max()
    relative = np.abs(g @ H - H @ g) / np.where(local > 0, local, 1)
    i, j = np.unravel_index(relative.argmax(), relative.shape)
    return float(relative[i, j]), (int(i), int(j))


def _in_floats(
    adapted: AdaptedBasis, H: np.ndarray, bits: int, tol: float | None
) -> tuple[np.ndarray, ...]:
    if not np.isfinite(H).all():
        raise InputError("H must be finite; it holds nan or inf.")
    epsilon = 2.0 ** (1 - min(bits, 53))
    allowed = epsilon ** (2 / 3) if tol is None else tol
    H = H.astype(complex) if H.imag.any() else H.real.astype(float)
    H = H / (scale := np.abs(H).max() or 1.0)
    floor = 4 * epsilon / allowed if tol is None else 1
    faults = [_asymmetry(g, H, floor) for g in adapted.float_generators]
    (worst, position), name = max(zip(faults, adapted.given.names), key=lambda pair: pair[0][0])

    def require_small(error: float) -> None:
        if error > allowed:
            advice = f"if that is noise, pass a tol above {error:.1e}."
            raise _not_commuting(name, position, f"{worst:.2g} of the entries near it", advice)

    require_small(worst)
    if np.iscomplexobj(H) and any(part.is_doubled for part in adapted.parts):
        if np.abs(H.imag).max() > allowed * np.abs(H).max(axis=1).min() + 4 * epsilon:
            _require_real_where_doubled(adapted)
        H = H.real
    P = adapted.floats
    whole, condition = (P.conj().T @ H @ P, 1.0) if adapted.is_unitary else _similar(P, H)
    small, dropped = [], whole.copy()
    for part, a, b in zip(adapted.parts, adapted.starts, adapted.starts[1:]):
        matrix, dropped[a:b, a:b] = _averaged(part, whole[a:b, a:b])
        small.append(matrix)
    # Nearly commuting is not enough where blocks are nearly alike: what is dropped must be small.
    rounding = np.finfo(float).eps * condition**2
    require_small((np.abs(dropped).max() / (np.abs(whole).max() or 1) - rounding) / (4 * len(H)))
    return tuple(matrix * scale for matrix in small)


def _similar(P: np.ndarray, H: np.ndarray) -> tuple[np.ndarray, float]:
    """P⁻¹HP, and the condition of P with its rows and columns scaled."""
    lengths = np.abs(P).max(axis=0)
    columns = P / lengths
    heights = np.abs(columns).max(axis=1, keepdims=True)
    if not (condition := np.linalg.cond(columns / heights)) < 1e6:
        raise InputError(
            f"The basis has condition {condition:.1e}, so floats would lose most of their digits. "
            "Give H exactly, or use matrices that are nearer to unitary."
        )
    similar = np.linalg.solve(columns / heights, H @ columns / heights)
    return similar * lengths / lengths[:, None], condition


def _averaged(part: Part, block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean over a copy's rows, which removes noise to first order, and what it leaves."""
    width = 2 if part.is_doubled else 4 if part.copies.units == 4 else 1
    shape = part.multiplicity, part.rows // width, width
    units = np.zeros((width, width, width))  # right multiplication by each
    for u, v in np.ndindex(width, width):
        units[u, v ^ u, v] = UNIT_SIGNS[v][u]
    cells = np.einsum("jrakrb->jkab", block.reshape(*shape, *shape)) / shape[1]
    parts = np.einsum("jkab,uab->jku", cells, units) / width
    kept = np.einsum("jku,uab,rs->jraksb", parts, units, np.eye(shape[1]))
    rest = block - kept.reshape(block.shape)
    if width < 4:
        return parts[..., 0] + 1j * parts[..., 1] if width == 2 else parts[..., 0], rest
    conjugates = parts * [1, -1, -1, -1]
    return embed_quaternions(conjugates.real) + 1j * embed_quaternions(conjugates.imag), rest
