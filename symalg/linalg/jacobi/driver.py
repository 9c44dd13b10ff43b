"""`method="jacobi"`: from a matrix to the iteration, and from its workspace to the factors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from ...base.errors import InputError, LimitError
from ...base.progress import progress
from ...families.named_algebras import complexes, quaternions, reals
from ...maps.float_maps import FloatMaps, require_finite
from ...numeric.arithmetic import block_maps, multiply, power_of_two, safe_norm
from ...numeric.creation import eye
from ...numeric.laurent_matrix import LaurentMatrix, patch_of
from ...numeric.matrix import Matrix
from ...numeric.stacks import from_stacks, to_stacks
from ...numeric.support import Patch
from ..by_blocks import factors as block_factors
from ..operands import AnyMatrix, part_to_factor
from ..polynomial.true_errors import difference, true_errors, unwanted_entries
from ..results import Info
from .beta import Beta, Norm, Rule
from .hermitian import HermitianWorkspace
from .iteration import Iteration, TooClose
from .workspaces import CompiledWorkspace, PlainWorkspace, Stalled, adjoint

_EPS = float(np.finfo(float).eps)
_ROUNDING = 8 * _EPS  # times the norm of the matrix: what the default tolerance calls zero
_TRIM_ATTEMPTS = 4
_CLOSE_NOTE = "The singular values are too close for the iteration, so the blocks finished it."


class Options(NamedTuple):
    kind: str  # "qr", "svd" or "eigh"
    complete: bool
    tol: float | None
    beta: Beta | None
    norm: Norm | None
    safeguard: bool


Outcome = tuple[Sequence[AnyMatrix], Info]
Kind = TypeVar("Kind", Matrix, LaurentMatrix)


def _finished_directly(d: Patch, near: Patch, far: Patch, rule: Rule) -> list[Patch]:
    """`near` and `far` are the adjoints of the unitary factors so far."""
    maps = block_maps(rule.algebra)
    u, s, vh = block_factors.svd(maps, d.array, True)
    near_array = multiply(maps, adjoint(Patch(u, ()), rule).array, near.array)
    return [Patch(array, ()) for array in (s, near_array, multiply(maps, vh, far.array))]


def _iterate(
    matrix: Patch, rule: Rule, kind: str, tol: float, share: float
) -> tuple[list[Patch], Info]:
    """Complete factors as patches. If the iteration stops early, the info's note says why."""
    is_compiled = rule.is_compiled and not matrix.lowest and kind != "eigh"
    # A user's β or norm sees the entries as they are.
    scale = 1.0
    if rule.name and not rule.has_own_norm:
        scale = float(power_of_two(np.abs(matrix.array).max()))
    scaled = Patch(matrix.array.astype(float) / scale, matrix.lowest)
    plain = HermitianWorkspace if kind == "eigh" and matrix.lowest else PlainWorkspace
    work = CompiledWorkspace(scaled, rule) if is_compiled else plain(scaled, rule, share)
    rounding = _ROUNDING * float(safe_norm(scaled.array))
    note, is_stuck = None, False
    with progress(f"Jacobi {kind}", "rotations") as bar:
        # The SVD only converges linearly, so ε = 0 means: until rounding hides what is left.
        iteration = Iteration(work, tol / scale or (kind != "qr") * rounding, bar)
        try:
            getattr(iteration, kind)()
        except LimitError as error:
            note = str(error)
        except TooClose:
            is_stuck = True
        except Stalled:
            note = "β makes no progress: Re(β(a)* a) is 0 for an entry a. Choose a decent β."
    if iteration.is_flipped:
        work.flip()
    residual = iteration.residual(below_only=kind == "qr")
    reals_on_diagonal = np.array([work.real_diagonal(k) for k in range(min(work.shape))])
    d, near, far = work.export()
    m, n = work.shape
    if is_stuck:
        d, near, far = _finished_directly(d, near, far, rule)
        residual, reals_on_diagonal = 0.0, np.diagonal(d.array).T @ rule.real
    if residual <= 1.001 * rounding and not matrix.lowest:
        d.array[np.tri(m, n, -1, dtype=bool) if kind == "qr" else ~np.eye(m, n, dtype=bool)] = 0
        residual = residual if tol else 0.0
    if kind != "qr":
        order = np.argsort(reals_on_diagonal * (1 if kind == "eigh" else -1), kind="stable")
        rows, columns = (np.r_[order, len(order) : size] for size in (m, n))
        d = d._replace(array=d.array[rows][:, columns])
        near, far = near._replace(array=near.array[rows]), far._replace(array=far.array[columns])
    d, left = d._replace(array=d.array * scale), adjoint(near, rule)
    info = Info(
        "jacobi",
        rotations=iteration.rotations,
        sweeps=iteration.sweeps,
        qr_steps=iteration.qr_steps,
        tol=tol,
        residual=residual * scale,
        converged=note is None,
        trimmed=work.trimmed_share if matrix.lowest else None,
        note=_CLOSE_NOTE if is_stuck else note,
    )
    return {"qr": [left, d], "svd": [left, d, far], "eigh": [d, left]}[kind], info


def _reduced(factors: Sequence[Kind], options: Options) -> list[Kind]:
    if options.complete or options.kind == "eigh":
        return list(factors)
    k: int = min(factors[1].shape[-2:])
    middle = factors[1][..., :k, : k if options.kind == "svd" else None]
    return [factors[0][..., :k], middle] + [vh[..., :k, :] for vh in factors[2:]]


def _of_empty(M: Kind, options: Options) -> tuple[list[Kind], Info]:
    def identity(size: int) -> Kind:
        return eye(M.algebra, (*M.shape[:-2], size, size), dtype=M.dtype)

    left, right = identity(M.shape[-2]), identity(M.shape[-1])
    factors = {"qr": [left, M * 1], "svd": [left, M * 1, right], "eigh": [M * 1, left]}[
        options.kind
    ]
    info = Info("jacobi", 0, 0, 0, options.tol or 0.0, 0.0, True, pruned_error=0.0)
    return _reduced(factors, options), info


def _summed(infos: Sequence[Info]) -> Info:
    return replace(
        min(infos, key=lambda i: (bool(i.converged), i.note is None)),
        rotations=sum(i.rotations or 0 for i in infos),
        sweeps=sum(i.sweeps or 0 for i in infos),
        qr_steps=sum(i.qr_steps or 0 for i in infos),
        tol=max(i.tol or 0.0 for i in infos),
        residual=max(i.residual or 0.0 for i in infos),
    )


def _rule(M: AnyMatrix, options: Options) -> Rule:
    rule = Rule(
        M.algebra if isinstance(M, Matrix) else M.algebra.over,
        options.beta,
        options.norm,
        options.safeguard,
    )
    if options.tol == 0 and not (rule.is_exact and isinstance(M, Matrix)):
        raise InputError('tol=0 ends only over ℝ, ℂ and ℍ with beta="max". Give a positive tol.')
    require_finite(M.coefficients, "The matrix's coefficients")
    return rule


def of_matrix(M: Matrix, options: Options) -> tuple[list[Matrix], Info]:
    rule = _rule(M, options)
    if not M.coefficients.size:
        return _of_empty(M, options)
    found, infos = [], []
    for index in np.ndindex(M.shape[:-2]):
        array = M.coefficients[index]
        tol = (
            _ROUNDING * float(safe_norm(array.astype(float)))
            if options.tol is None
            else options.tol
        )
        patches, info = _iterate(Patch(array, ()), rule, options.kind, tol, 0.0)
        found.append([patch.array for patch in patches])
        infos.append(
            replace(info, note=f"At batch index {index}: {info.note}")
            if index and info.note
            else info
        )
    arrays = (
        np.array(parts, M.dtype).reshape(*M.shape[:-2], *parts[0].shape) for parts in zip(*found)
    )
    return _reduced([Matrix(M.algebra, array) for array in arrays], options), _summed(infos)


def of_blocks(M: Matrix, maps: FloatMaps, options: Options) -> tuple[list[Matrix], Info]:
    """Rotations over ℝ, ℂ and ℍ on the blocks: the paper's second approach."""
    outcomes = []
    for run, stack in zip(maps.runs, to_stacks(maps, M.coefficients)):
        field = {"R": reals, "C": complexes, "H": quaternions}[run.block.field]()
        array = stack if field.dim == 4 else np.ascontiguousarray(stack)[..., None].view(float)
        factors, info = of_matrix(Matrix(field, array), options)
        arrays = [np.ascontiguousarray(factor.coefficients) for factor in factors]
        outcomes.append(
            ([a if field.dim == 4 else a.view(stack.dtype)[..., 0] for a in arrays], info)
        )
    stacks, infos = zip(*outcomes)
    return [
        Matrix(M.algebra, from_stacks(maps, parts).astype(M.dtype)) for parts in zip(*stacks)
    ], _summed(infos)


def of_laurent(given: LaurentMatrix, options: Options, trim: float | None) -> Outcome:
    M = part_to_factor(options.kind, given)
    rule, kind = _rule(M, options), options.kind
    if not M.coefficients.size:
        return _of_empty(M, options)
    tol = options.tol
    if tol is None:
        tol = float(np.abs(M.coefficients).max()) * (1e-3 if len(M.lowest) == 1 else 1e-2)
    size = float(safe_norm(M.coefficients.astype(float))) or 1.0
    share = min(tol / (4 * size), 0.01) ** 2 / max(M.shape) if trim is None else trim
    for _ in range(_TRIM_ATTEMPTS):
        patches, info = _iterate(patch_of(M), rule, kind, tol, share)
        factors = [
            LaurentMatrix(M.algebra, np.ascontiguousarray(p.array, M.dtype), p.lowest)
            for p in patches
        ]
        if kind == "eigh" and factors[0].lowest != factors[0].H.lowest:  # trimmed unevenly
            factors[0] = (factors[0] + factors[0].H) / 2
        errors = true_errors(kind, factors, difference(kind, M, factors))
        # The budget adds the trims' energies, as if they were independent. This checks it.
        noise = 100 * float(np.finfo(M.dtype).eps) * size
        if (
            trim is not None
            or not info.converged
            or errors["reconstruction_error"] <= max(tol, noise)
        ):
            break
        share /= 64
    if (reduced := _reduced(factors, options))[1].shape != factors[1].shape or given != M:
        errors = true_errors(kind, reduced, difference(kind, given, reduced))
    return reduced, replace(info, **errors)


def with_pruned_error(kind: str, M: Matrix, factors: Sequence[Matrix], info: Info) -> Outcome:
    """For a batch it is the largest."""
    middle = factors[kind != "eigh"].coefficients.astype(float)
    middle[..., unwanted_entries(kind, middle.shape[-3:-1]), :] = 0
    U = factors[kind == "eigh"].astype(float)
    product = U @ Matrix(M.algebra, middle)
    if kind != "qr":
        product = product @ (U.H if kind == "eigh" else factors[2])
    errors = safe_norm(product.coefficients - M.coefficients, (-3, -2, -1))
    return factors, replace(info, pruned_error=float(np.max(errors, initial=0)))
