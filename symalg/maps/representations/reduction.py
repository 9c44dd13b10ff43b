"""Reduces a matrix H that commutes with a representation to one small matrix per block.

By Schur's lemma, H only mixes the copies of each block, by numbers of the block's field. Exact
entries are checked and reduced exactly. Floats are checked within a tolerance, and averaged.
"""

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
from ...blocks.component import CONJUGATION_SIGNS, UNIT_SIGNS
from ...blocks.copies import Part
from ...blocks.part_numbers import OwnNumbers, SympyCells, as_matrix, weighted_entries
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
from .reading import each_entry, floats_in, given_entries

_REAL_HINT = "Write a complex number as a + I*b, in symbols with real=True."


def reduced(
    adapted: AdaptedBasis, H: object, tol: float | None
) -> tuple[sp.Matrix | np.ndarray, ...]:
    """Read H and return its small matrices: arrays if it has floats and no symbols, else exact."""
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
        numbers = each_entry(entries, lambda value: to_scalar(_parsed(value)), "H")
        for position, value in numbers.items():
            array[position] = to_complex(value)
        bits = max(24, min(map(precision_bits, floats)))
        return _in_floats(adapted, array if array.imag.any() else array.real, bits, tol)
    exact = each_entry(entries, lambda value: to_exact_scalar(_parsed(value)), "H")
    changes = renaming(set(exact.values()))
    return _exactly(adapted, {key: value.xreplace(changes) for key, value in exact.items()})


def _parsed(value: object) -> object:
    return parse_value(value, {}) if isinstance(value, str) else value


def _not_commuting(name: str, position: tuple[int, int], value: str, advice: str) -> InputError:
    return InputError(
        f"H does not commute with the generator {name}: entry {position} of {name}·H − H·{name} "
        f"is {value}. Only a matrix with this symmetry has small blocks; {advice}",
        witness=name,
    )


def _first_doubled(adapted: AdaptedBasis) -> int | None:
    """Return the number of the first block of type ℂ in real matrices, which needs a real H."""
    return next((n for n, part in enumerate(adapted.parts) if part.is_doubled), None)


def _not_real(number: int) -> InputError:
    return InputError(
        f"H is complex, and block {number} is a real one of type ℂ, which a complex H splits "
        "in two. Decompose over ℂ by adding I times the identity to the list of matrices."
    )


def _by_monomial(entries: SympyCells) -> dict[sp.Expr, Cells]:
    """Write a matrix as Σ monomial · rational matrix."""

    @cache
    def terms(value: sp.Expr) -> list[tuple[object, sp.Expr]]:
        pairs = (term.as_coeff_Mul(rational=True) for term in sp.Add.make_args(value.expand()))
        return [(ONE * to_fmpq(scale), monomial) for scale, monomial in pairs if scale]

    parts: dict[sp.Expr, Cells] = defaultdict(dict)
    for position, value in entries.items():
        for scale, monomial in terms(value):
            parts[monomial][position] = scale
    return parts


def _require_commuting(given: Representation, terms: Mapping[sp.Expr, Operator]) -> None:
    """Raise unless H = Σ monomial · rational matrix provably commutes with every generator."""
    own, vanishes = OwnNumbers(given), cache(is_zero)
    total = cache(lambda pairs: sp.Add(*(monomial * number for monomial, number in pairs)))
    identity = FieldMatrix.identity(own.number_field, given.size)
    with progress("Checking the symmetry", "products", len(terms) * len(given.names)) as bar:
        for name, g in zip(given.names, given.operators(own.number_field)):
            commutator, matrix = defaultdict(list), g @ identity
            for monomial, h in terms.items():
                bar.update()
                for position, value in (g @ (h @ identity) - h @ matrix).cells().items():
                    commutator[position].append((monomial, own.show(value)))
            # Monomials may depend on each other, as sin² and cos² do, so an entry may still be 0.
            for position, pairs in sorted(commutator.items()):
                entry = total(tuple(pairs))
                try:
                    commutes = vanishes(entry)
                except UndecidedError as error:
                    raise UndecidedError(
                        f"Whether H commutes with {name} is open. {error} {_REAL_HINT}"
                    ) from None
                if not commutes:
                    advice = "check its entries, or leave that generator out."
                    raise _not_commuting(name, position, brief(tidy(entry)), advice)


def _may_be_complex(value: sp.Expr) -> bool:
    return bool(conjugated_symbols(value)) or not is_provably_zero(value - conjugate(value))


def _exactly(adapted: AdaptedBasis, entries: SympyCells) -> tuple[sp.Matrix, ...]:
    """Reduce an exact or symbolic H, by reducing the rational matrix of each of its monomials."""
    size = adapted.given.size
    terms = {m: Operator.from_cells(cells, size) for m, cells in _by_monomial(entries).items()}
    _require_commuting(adapted.given, terms)
    doubled = _first_doubled(adapted)
    if doubled is not None and any(map(_may_be_complex, set(entries.values()))):
        raise _not_real(doubled)
    mixing = cache(lambda copies, monomial: copies.mixing(terms[monomial]))
    tidied = cache(tidy)
    found = []
    with progress("Reducing", "blocks", len(adapted.parts)) as bar:
        for part in adapted.parts:
            copies, sums = part.copies, defaultdict(list)
            weights, units = copies.first_weights, copies.units
            for monomial in terms:
                # The image of each copy's first vector determines the rest.
                matrix = mixing(copies, monomial).columns(slice(None, None, units))
                shown = weighted_entries(adapted.numbers(part), matrix, weights, weights[::units])
                for (row, column), value in shown.items():
                    sums[row // units, column, row % units].append(monomial * value)
            small = {key: tidied(sp.Add(*summands)) for key, summands in sums.items()}
            found.append(_small_matrix(part, small))
            bar.update()
    return tuple(found)


def _small_matrix(part: Part, entries: BlockEntries) -> sp.Matrix:
    """Lay out the numbers by which H takes copy k to copy j, given by (j, k, unit)."""
    count = part.multiplicity
    if part.copies.units < 4:
        return as_matrix({(j, k): v for (j, k, u), v in entries.items() if not u}, count, count)
    # H multiplies from the right, so only the conjugates multiply in the right order.
    conjugates = {(j, k, u): -value if u else value for (j, k, u), value in entries.items()}
    return to_matrix(Block("H", count), conjugates)


def _asymmetry(g: np.ndarray, H: np.ndarray, floor: float) -> tuple[float, tuple[int, int]]:
    """Return the largest entry of gH − Hg relative to the products in its row and column.

    Its position comes with it. A large entry elsewhere, such as a penalty term, hides nothing above
    `floor` times itself.
    """
    sizes = np.abs(g) @ np.abs(H) + np.abs(H) @ np.abs(g)
    local = np.maximum.outer(sizes.max(axis=1), sizes.max(axis=0)) + floor * sizes.max()
    relative = np.abs(g @ H - H @ g) / np.where(local > 0, local, 1)
    i, j = np.unravel_index(relative.argmax(), relative.shape)
    return float(relative[i, j]), (int(i), int(j))


def _in_floats(
    adapted: AdaptedBasis, H: np.ndarray, bits: int, tol: float | None
) -> tuple[np.ndarray, ...]:
    """Reduce an H whose floats have this many bits, if it commutes up to their noise or `tol`."""
    if not np.isfinite(H).all():
        raise InputError("H must be finite; it holds nan or inf.")
    epsilon = 2.0 ** (1 - min(bits, 53))
    allowed = epsilon ** (2 / 3) if tol is None else tol
    H = H.astype(complex) if H.imag.any() else H.real.astype(float)
    scale = _scale_of(H)
    H = H / scale
    floor = 4 * epsilon / allowed if tol is None else 1
    asymmetries = [_asymmetry(g, H, floor) for g in adapted.float_generators]
    g = max(range(len(asymmetries)), key=lambda n: asymmetries[n][0])
    name, (worst, position) = adapted.given.names[g], asymmetries[g]

    def require_small(error: float) -> None:
        if error > allowed:
            advice = f"if that is noise, pass a tol above {error:.1e}."
            raise _not_commuting(name, position, f"{worst:.2g} of the entries near it", advice)

    require_small(worst)
    doubled = _first_doubled(adapted)
    if np.iscomplexobj(H) and doubled is not None:
        if np.abs(H.imag).max() > allowed * np.abs(H).max(axis=1).min() + 4 * epsilon:
            raise _not_real(doubled)
        H = H.real
    whole, condition = _in_adapted_basis(adapted, H)
    small, dropped = [], whole.copy()
    for part, a, b in zip(adapted.parts, adapted.starts, adapted.starts[1:]):
        matrix, dropped[a:b, a:b] = _averaged(part, whole[a:b, a:b])
        small.append(matrix)
    # Nearly commuting is not enough where blocks are nearly alike: what is dropped must be small.
    rounding = np.finfo(float).eps * condition**2
    require_small((np.abs(dropped).max() / _scale_of(whole) - rounding) / (4 * len(H)))
    return tuple(matrix * scale for matrix in small)


def _scale_of(matrix: np.ndarray) -> float:
    """Return the largest absolute value of an entry, or 1 for a zero matrix."""
    largest = np.abs(matrix).max()
    return largest if largest else 1.0


def _in_adapted_basis(adapted: AdaptedBasis, H: np.ndarray) -> tuple[np.ndarray, float]:
    """Return P⁻¹HP, and the condition of P with its rows and columns scaled."""
    P = adapted.floats
    if adapted.is_unitary:
        return P.conj().T @ H @ P, 1.0
    lengths = np.abs(P).max(axis=0)
    columns = P / lengths
    heights = np.abs(columns).max(axis=1, keepdims=True)
    condition = np.linalg.cond(columns / heights)
    if not condition < 1e6:  # also if it is nan
        raise InputError(
            f"The basis has condition {condition:.1e}, so floats would lose most of their digits. "
            "Give H exactly, or use matrices that are nearer to unitary."
        )
    similar = np.linalg.solve(columns / heights, H @ columns / heights)
    return similar * lengths / lengths[:, None], condition


def _averaged(part: Part, block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the small matrix of a diagonal block of P⁻¹HP, and what that leaves of the block.

    It is the mean over a copy's rows, which removes noise to first order.
    """
    # One number of the small matrix acts on this many columns.
    if part.is_doubled:
        width = 2
    elif part.copies.units == 4:
        width = 4
    else:
        width = 1
    rows = part.rows // width
    units = np.zeros((width, width, width))  # right multiplication by each
    for u, v in np.ndindex(width, width):
        units[u, v ^ u, v] = UNIT_SIGNS[v][u]
    # The axes j and k are copies, r and s are rows, and a, b and u are units.
    shape = part.multiplicity, rows, width
    cells = np.einsum("jrakrb->jkab", block.reshape(*shape, *shape)) / rows
    parts = np.einsum("jkab,uab->jku", cells, units) / width
    kept = np.einsum("jku,uab,rs->jraksb", parts, units, np.eye(rows))
    rest = block - kept.reshape(block.shape)
    if width == 1:
        return parts[..., 0], rest
    if width == 2:
        return parts[..., 0] + 1j * parts[..., 1], rest
    conjugates = parts * CONJUGATION_SIGNS  # for the reason given in `_small_matrix`
    return embed_quaternions(conjugates.real) + 1j * embed_quaternions(conjugates.imag), rest
