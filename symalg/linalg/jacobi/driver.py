"""`method="jacobi"` sets up a workspace, runs the iteration, and reads off the factors.

The method is that of the paper in docs/paper.md. A rotation clears an entry a by way of a unitary
β(a) that gives β(a)* a a large real part; a "decent" β always makes it large enough to converge.
The state is the middle factor D with the rotations so far: `near` from the left, `far` the right.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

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
from ..factorisation import Factorisation, MatrixT
from ..operands import AnyMatrix
from ..polynomial.true_errors import true_errors
from ..results import Info
from .beta import Beta, Norm, Rule
from .hermitian import HermitianWorkspace
from .iteration import Iteration, TooClose
from .workspaces import CompiledWorkspace, PlainWorkspace, Snapshot, Stalled, Workspace, adjoint

_EPS = float(np.finfo(float).eps)
_ROUNDING = 8 * _EPS  # times the norm of the matrix: what the default tolerance calls zero
_TRIM_ATTEMPTS = 4
_CLOSE_NOTE = "The singular values are too close for the iteration, so the blocks finished it."
_STALLED_NOTE = "β makes no progress: Re(β(a)* a) is 0 for an entry a. Choose a decent β."


class JacobiOptions(NamedTuple):
    """What was asked of Jacobi's method. None stands for a default that depends on the matrix."""

    kind: Factorisation
    complete: bool
    tol: float | None
    beta: Beta | None
    norm: Norm | None
    safeguard: bool


Outcome = tuple[Sequence[AnyMatrix], Info]


def _workspace(matrix: Patch, rule: Rule, kind: Factorisation, share: float) -> Workspace:
    """Return the fastest workspace that can do this job."""
    is_laurent = len(matrix.lowest) > 0  # one lowest exponent for each variable
    if kind.is_hermitian and is_laurent:
        return HermitianWorkspace(matrix, rule, share)
    if rule.is_compiled and not kind.is_hermitian and not is_laurent:
        return CompiledWorkspace(matrix, rule)
    return PlainWorkspace(matrix, rule, share)


class _Ending(NamedTuple):
    """How an iteration ended."""

    iteration: Iteration
    failure: str | None = None  # why it stopped early
    is_stuck: bool = False  # whether the blocks must finish an SVD


def _run(work: Workspace, kind: Factorisation, tol: float) -> _Ending:
    """Rotate until the tolerance is met or no more can be done, and leave D the right way round."""
    with progress(f"Jacobi {kind.name}", "rotations") as bar:
        iteration = Iteration(work, tol, bar)
        ending = _Ending(iteration)
        try:
            getattr(iteration, kind.name)()
        except LimitError as error:
            ending = _Ending(iteration, failure=str(error))
        except TooClose:
            ending = _Ending(iteration, is_stuck=True)
        except Stalled:
            ending = _Ending(iteration, failure=_STALLED_NOTE)
    if iteration.is_flipped:
        work.flip()
    return ending


def _finished_directly(state: Snapshot, rule: Rule) -> Snapshot:
    """Finish an SVD by decomposing what is left of D through the blocks."""
    maps = block_maps(rule.algebra)
    u, s, vh = block_factors.svd(maps, state.d.array, True)
    near = multiply(maps, adjoint(Patch(u, ()), rule).array, state.near.array)
    far = multiply(maps, vh, state.far.array)
    return Snapshot(Patch(s, ()), Patch(near, ()), Patch(far, ()))


def _sorted(state: Snapshot, keys: np.ndarray) -> Snapshot:
    """Permute the diagonal of D so that its keys ascend, and the unitary factors with it."""
    d, near, far = state
    order = np.argsort(keys, kind="stable")
    rows, columns = (np.r_[order, len(order) : size] for size in d.array.shape[:2])
    return Snapshot(
        d._replace(array=d.array[rows][:, columns]),
        near._replace(array=near.array[rows]),
        far._replace(array=far.array[columns]),
    )


def _iterate(
    matrix: Patch, rule: Rule, kind: Factorisation, tol: float, share: float
) -> tuple[list[Patch], Info]:
    """Return the complete factors of one matrix. If it stops early, the info's note says why.

    Trimming may drop `share` of the energy of each Laurent factor.
    """
    is_laurent = len(matrix.lowest) > 0  # one lowest exponent for each variable
    scale = 1.0
    is_built_in = bool(rule.name) and not rule.has_own_norm
    if is_built_in:  # a user's β or norm must see the entries as they are
        scale = float(power_of_two(np.abs(matrix.array).max()))
    scaled = Patch(matrix.array.astype(float) / scale, matrix.lowest)
    work = _workspace(scaled, rule, kind, share)
    rounding = _ROUNDING * float(safe_norm(scaled.array))
    goal = tol / scale
    if goal == 0 and kind.is_two_sided:
        # The SVD only converges linearly, so tol = 0 means: until rounding hides what is left.
        goal = rounding
    iteration, failure, is_stuck = _run(work, kind, goal)

    residual = iteration.residual(below_only=not kind.is_two_sided)
    diagonal = np.array([work.real_diagonal(k) for k in range(min(work.shape))])
    state = work.export()
    if is_stuck:
        state = _finished_directly(state, rule)
        residual, diagonal = 0.0, np.diagonal(state.d.array).T @ rule.real
    if residual <= 1.001 * rounding and not is_laurent:
        state.d.array[kind.unwanted_entries(work.shape)] = 0
        if tol == 0:
            residual = 0.0
    if kind.is_two_sided:  # eigenvalues ascend, and singular values descend
        state = _sorted(state, diagonal if kind.is_hermitian else -diagonal)
    info = Info(
        "jacobi",
        rotations=iteration.rotations,
        sweeps=iteration.sweeps,
        qr_steps=iteration.qr_steps,
        tol=tol,
        residual=residual * scale,
        converged=failure is None,
        trimmed=work.trimmed_share if is_laurent else None,
        note=_CLOSE_NOTE if is_stuck else failure,
    )
    middle = state.d._replace(array=state.d.array * scale)
    return kind.arranged([adjoint(state.near, rule), state.far], middle), info


def _reduced(factors: Sequence[MatrixT], options: JacobiOptions) -> list[MatrixT]:
    """Cut complete factors down to the reduced ones, if those were asked for."""
    if options.complete:
        return list(factors)
    m, n = factors[options.kind.middle_at].shape[-2:]
    shapes = options.kind.shapes(m, n, complete=False)
    return [F[..., :rows, :columns] for F, (rows, columns) in zip(factors, shapes)]


def _of_empty(M: MatrixT, options: JacobiOptions) -> tuple[list[MatrixT], Info]:
    """Factor a matrix without entries, whose unitary factors are identities."""

    def identity(size: int) -> MatrixT:
        return eye(M.algebra, (*M.shape[:-2], size, size), dtype=M.dtype)

    copy = M * 1
    factors = options.kind.arranged([identity(M.shape[-2]), identity(M.shape[-1])], copy)
    info = Info(
        "jacobi",
        rotations=0,
        sweeps=0,
        qr_steps=0,
        tol=options.tol if options.tol else 0.0,
        residual=0.0,
        converged=True,
        pruned_error=0.0,
    )
    return _reduced(factors, options), info


def _summed(infos: Sequence[Info]) -> Info:
    """Add up the counts of a batch. The note is that of its first failure, or its first note."""
    worst = min(infos, key=lambda i: (bool(i.converged), i.note is None))
    return replace(
        worst,
        rotations=sum(i.rotations for i in infos if i.rotations),
        sweeps=sum(i.sweeps for i in infos if i.sweeps),
        qr_steps=sum(i.qr_steps for i in infos if i.qr_steps),
        tol=max(i.tol for i in infos if i.tol is not None),
        residual=max(i.residual for i in infos if i.residual is not None),
    )


def _checked_rule(M: AnyMatrix, options: JacobiOptions) -> Rule:
    """Return the rule for M's coefficients, and refuse input on which it would never end."""
    algebra = M.algebra if isinstance(M, Matrix) else M.algebra.over
    rule = Rule(algebra, options.beta, options.norm, options.safeguard)
    if options.tol == 0 and not (rule.is_exact and isinstance(M, Matrix)):
        raise InputError('tol=0 ends only over ℝ, ℂ and ℍ with beta="max". Give a positive tol.')
    require_finite(M.coefficients, "The matrix's coefficients")
    return rule


def of_matrix(M: Matrix, options: JacobiOptions) -> tuple[list[Matrix], Info]:
    """Factor a matrix, or each of a batch in turn, by rotations over its own algebra."""
    rule = _checked_rule(M, options)
    if not M.coefficients.size:
        return _of_empty(M, options)
    batch = M.shape[:-2]
    found, infos = [], []
    for index in np.ndindex(batch):
        array, tol = M.coefficients[index], options.tol
        if tol is None:
            tol = _ROUNDING * float(safe_norm(array.astype(float)))
        patches, info = _iterate(Patch(array, ()), rule, options.kind, tol, 0.0)
        if batch and info.note:
            info = replace(info, note=f"At batch index {index}: {info.note}")
        found.append([patch.array for patch in patches])
        infos.append(info)
    arrays = (np.array(parts, M.dtype).reshape(*batch, *parts[0].shape) for parts in zip(*found))
    return _reduced([Matrix(M.algebra, array) for array in arrays], options), _summed(infos)


def _of_stack(
    field: str, stack: np.ndarray, options: JacobiOptions
) -> tuple[list[np.ndarray], Info]:
    """Factor like blocks as a batch over ℝ, ℂ or ℍ, and return the factors as stacks again."""
    if field == "H":
        factors, info = of_matrix(Matrix(quaternions(), stack), options)
        return [np.ascontiguousarray(F.coefficients) for F in factors], info
    array = np.ascontiguousarray(stack)[..., None].view(float)
    factors, info = of_matrix(Matrix(reals() if field == "R" else complexes(), array), options)
    return [np.ascontiguousarray(F.coefficients).view(stack.dtype)[..., 0] for F in factors], info


def of_blocks(M: Matrix, maps: FloatMaps, options: JacobiOptions) -> tuple[list[Matrix], Info]:
    """Factor a matrix by rotations over ℝ, ℂ and ℍ on its blocks: the paper's second approach."""
    outcomes = [
        _of_stack(run.block.field, stack, options)
        for run, stack in zip(maps.runs, to_stacks(maps, M.coefficients))
    ]
    stacks, infos = zip(*outcomes)
    arrays = (from_stacks(maps, parts).astype(M.dtype) for parts in zip(*stacks))
    return [Matrix(M.algebra, array) for array in arrays], _summed(infos)


def _laurent_factors(
    M: LaurentMatrix, kind: Factorisation, patches: list[Patch]
) -> list[LaurentMatrix]:
    """Turn patches into matrices like M, and mend a Hermitian one that was trimmed unevenly."""
    factors = [
        LaurentMatrix(M.algebra, np.ascontiguousarray(p.array, M.dtype), p.lowest) for p in patches
    ]
    middle = factors[kind.middle_at]
    if kind.is_hermitian and middle.lowest != middle.H.lowest:
        factors[kind.middle_at] = (middle + middle.H) / 2
    return factors


def of_laurent(given: LaurentMatrix, options: JacobiOptions, trim: float | None) -> Outcome:
    """Factor a Laurent matrix. Unless `trim` is given, trim less until the product is within ε."""
    kind = options.kind
    M = kind.part_to_factor(given)
    rule = _checked_rule(M, options)
    if not M.coefficients.size:
        return _of_empty(M, options)
    tol = options.tol
    if tol is None:
        tol = float(np.abs(M.coefficients).max()) * (1e-3 if len(M.lowest) == 1 else 1e-2)
    size = float(safe_norm(M.coefficients.astype(float)))
    if size == 0:
        size = 1.0
    noise = 100 * float(np.finfo(M.dtype).eps) * size
    share = min(tol / (4 * size), 0.01) ** 2 / max(M.shape) if trim is None else trim
    for _ in range(_TRIM_ATTEMPTS):
        patches, info = _iterate(patch_of(M), rule, kind, tol, share)
        factors = _laurent_factors(M, kind, patches)
        errors = true_errors(kind, factors, kind.product(factors) - M)
        # The budget adds the trims' energies, as if they were independent. This checks it.
        is_accurate = errors["reconstruction_error"] <= max(tol, noise)
        if is_accurate or trim is not None or not info.converged:
            break
        share /= 64
    reduced = _reduced(factors, options)
    if reduced[kind.middle_at].shape != M.shape or given != M:
        errors = true_errors(kind, reduced, kind.product(reduced) - given)
    return reduced, replace(info, **errors)


def with_pruned_error(
    kind: Factorisation, M: Matrix, factors: Sequence[Matrix], info: Info
) -> Outcome:
    """Add the error of the product without its unwanted entries. For a batch it is the largest."""
    middle = factors[kind.middle_at].coefficients.astype(float)
    middle[..., kind.unwanted_entries(middle.shape[-3:-1]), :] = 0
    left, *right = (factors[position] for position in kind.unitary_at)
    pruned = kind.arranged([left.astype(float), *right], Matrix(M.algebra, middle))
    errors = safe_norm(kind.product(pruned).coefficients - M.coefficients, (-3, -2, -1))
    return factors, replace(info, pruned_error=float(np.max(errors, initial=0)))
