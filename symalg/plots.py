"""Each plot returns a matplotlib figure. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from . import linalg
from .base.arguments import choice, integer, optional_module
from .base.errors import InputError, InputTypeError, LinearAlgebraError
from .base.limits import check_limit
from .core.algebra import Algebra, require_algebra
from .core.definition import definition_of, table_of
from .core.multiplication_table import MultiplicationTable, table_cells
from .linalg.operands import GivenMap, require_square
from .maps.float_maps import FloatArray, require_finite
from .maps.wedderburn import wedderburn
from .numeric.base_matrix import BaseMatrix, caption
from .numeric.laurent_matrix import LaurentMatrix
from .numeric.matrix import Matrix
from .text.printing import monomial_text

if TYPE_CHECKING:
    import typing_extensions
    from matplotlib import figure as figures
    from matplotlib.axes import Axes
    from matplotlib.image import AxesImage

    # A subfigure that is passed in comes back.
    Figure = typing_extensions.TypeVar(
        "Figure", figures.Figure, figures.SubFigure, default=figures.Figure
    )

_LARGEST_TABLE = 256
_LARGEST_LABELLED = 32  # with the names of the basis on the axes
_LARGEST_ANNOTATED = 8  # with each product written in its cell
_MOST_PANELS = 144
_TOLERANCES = tuple(10.0**-n for n in range(17))


def _figure(figure: Figure | None, width: float, height: float) -> Figure:
    """Return the given figure, or else a new one of this size in inches."""
    if figure is not None:
        return figure
    return optional_module("matplotlib.pyplot", "plot").figure(
        figsize=(width, height), layout="constrained"
    )


def _product_colours(algebra: Algebra, size: int) -> FloatArray:
    """Return the hue, saturation and value for each product of the first `size` basis elements."""
    table = table_of(algebra)
    hsv = np.tile([0.0, 0.0, 1.0], (size, size, 1))
    for j in range(size):
        times = table.right_multiplier(table.basis_vector(j))
        for i in range(size):
            terms = list(times(table.basis_vector(i)).items())
            if len(terms) == 1:
                k, value = terms[0]
                if table.field.parameters:
                    is_negative = table.field.to_sympy(value).could_extract_minus_sign()
                else:
                    is_negative = table.field.sign(value) < 0
                hue = k / algebra.dim
                hsv[i, j] = (hue, 0.9, 0.55) if is_negative else (hue, 0.5, 1.0)
            elif terms:
                hsv[i, j, 2] = 0.8
    return hsv


def plot_table(A: Algebra | MultiplicationTable, *, figure: Figure | None = None) -> Figure:
    """Draw the multiplication table: the hue names the basis element, and dark is negative.

    A zero product is white, and one with several terms is grey. At most the first 256 basis
    elements are drawn.

    Parameters
    ----------
    A : Algebra or MultiplicationTable
    figure : matplotlib figure or subfigure, optional
    """
    algebra = require_algebra(A.algebra if isinstance(A, MultiplicationTable) else A, "plot_table")
    size = min(algebra.dim, _LARGEST_TABLE)
    colours = optional_module("matplotlib.colors", "plot")
    hsv = _product_colours(algebra, size)
    figure = _figure(figure, 6.4, 6.8)
    axes = figure.subplots()
    axes.imshow(colours.hsv_to_rgb(hsv), interpolation="nearest")
    title = f"{algebra}: row times column\n"
    title += "hue = basis element, dark = negative, grey = a sum, white = 0"
    if size < algebra.dim:
        title += f"\n(first {size} of {algebra.dim})"
    axes.set_title(title, fontsize=10, parse_math=False)
    if size <= _LARGEST_LABELLED:
        names = [monomial_text(definition_of(algebra).basis_name(k)) for k in range(size)]
        fontsize = 9 if size <= 16 else 6
        axes.set_xticks(range(size), names, rotation=90, fontsize=fontsize, parse_math=False)
        axes.set_yticks(range(size), names, fontsize=fontsize, parse_math=False)
    if size <= _LARGEST_ANNOTATED:
        for i, row in enumerate(table_cells(algebra, size, 12)[1:]):
            for j, text in enumerate(row[1:]):
                colour = "white" if hsv[i, j, 2] < 0.6 else "black"
                axes.text(
                    j, i, text, ha="center", va="center", color=colour, fontsize=8, parse_math=False
                )
    return figure


def _draw_stems(axes: Axes, rows: FloatArray, start: int) -> None:
    """Draw each row as stems of its own colour, at the positions from `start` on."""
    positions = np.arange(rows.shape[1]) + start
    axes.axhline(0, color="0.7", linewidth=0.5)
    for n, values in enumerate(rows):
        axes.vlines(positions, 0, values, color=f"C{n}", linewidth=1.5)
    axes.locator_params(axis="x", integer=True)


def _draw_sizes(axes: Axes, entry: FloatArray, lowest: Sequence[int], largest: float) -> AxesImage:
    """Draw the sizes of a Laurent entry's coefficients over its first two exponents."""
    sizes = np.abs(entry).reshape(*entry.shape[:2], -1).max(axis=-1) / largest
    left, bottom = lowest[0] - 0.5, lowest[1] - 0.5
    return axes.imshow(
        np.log10(np.maximum(sizes.T, 1e-4)),
        vmin=-4,
        vmax=0,
        origin="lower",
        extent=(left, left + sizes.shape[0], bottom, bottom + sizes.shape[1]),
        aspect="auto",
    )


def plot_coefficients(
    M: Matrix | LaurentMatrix, title: str = "", *, figure: Figure | None = None
) -> Figure:
    """Draw one panel per entry, on a common scale, with stems by basis index or exponent.

    With several Laurent variables, each panel shows the coefficients' size over the first two.

    Parameters
    ----------
    M : Matrix or LaurentMatrix
        A single matrix with at most 144 entries.
    title : str
    figure : matplotlib figure or subfigure, optional
    """
    if not isinstance(M, BaseMatrix):
        raise InputTypeError(
            f"plot_coefficients needs a matrix over an algebra, not {type(M).__name__}."
        )
    if len(M.shape) != 2 or not 0 < M.shape[0] * M.shape[1] <= _MOST_PANELS:
        raise InputError(
            f"Slice the matrix to one of 1 to {_MOST_PANELS} entries; its shape is {M.shape}."
        )
    (m, n), array = M.shape, np.asarray(M.coefficients)
    figure = _figure(figure, 1 + 2.2 * n, 0.8 + 1.4 * m)
    panels = figure.subplots(m, n, sharex=True, sharey=True, squeeze=False)
    lowest = M.lowest if isinstance(M, LaurentMatrix) else ()
    largest = np.abs(array).max() if array.any() else 1
    for (i, j), axes in np.ndenumerate(panels):
        entry = array[i, j]
        if len(lowest) > 1:
            image = _draw_sizes(axes, entry, lowest, largest)
        elif lowest:
            _draw_stems(axes, entry.T, lowest[0])
        else:
            _draw_stems(axes, entry[np.newaxis], 0)
    variables = M.algebra.variables if isinstance(M, LaurentMatrix) else ()
    if len(lowest) > 1:
        figure.colorbar(image, ax=panels, label="log₁₀ of the size, relative to the largest")
        figure.supylabel(f"exponent of {variables[1]}", fontsize=9, parse_math=False)
    figure.supxlabel(
        f"exponent of {variables[0]}" if lowest else "basis index",
        fontsize=9,
        parse_math=False,
    )
    figure.suptitle(title or caption(M), fontsize=11, parse_math=False)
    return figure


def _require_para_hermitian(M: LaurentMatrix) -> None:
    require_square(M, 'plot_spectrum with kind="eigh"')
    allowed = np.sqrt(np.finfo(M.dtype).eps) * np.abs(M.coefficients).max()
    if np.abs((M - M.H).coefficients).max() > allowed:
        raise LinearAlgebraError(
            'kind="eigh" needs a para-Hermitian matrix, M == M.H. Use kind="svd".'
        )


def plot_spectrum(
    M: LaurentMatrix,
    kind: str = "svd",
    points: int | None = None,
    *,
    figure: Figure | None = None,
) -> Figure:
    """Plot the singular values or eigenvalues of ``M.on_torus(ω)`` against ω, from −π to π.

    They are sorted at each frequency, all blocks together, so curves touch and never cross.
    A quaternion block gives twice as many, and their curves are mirror images. To see stopbands,
    call ``figure.axes[0].set_yscale("log")``.

    Parameters
    ----------
    M : LaurentMatrix
        In one variable.
    kind : {"svd", "eigh"}
        Singular values, or the eigenvalues of a para-Hermitian matrix.
    points : int, optional
        The number of frequencies; by default 8 per lag, and at least 513.
    figure : matplotlib figure or subfigure, optional
    """
    if not isinstance(M, LaurentMatrix):
        raise InputTypeError(f"plot_spectrum needs a Laurent matrix, not {type(M).__name__}.")
    if len(M.lags) != 1 or 0 in M.shape:
        raise InputError(
            "plot_spectrum needs a non-empty matrix in one variable. With several, plot the "
            "values of M.on_torus along a line."
        )
    is_svd = choice(kind, "kind", ("svd", "eigh")) == "svd"
    count = max(513, 8 * M.lags[0] + 1) if points is None else integer(points, "points", 2)
    size = count * M.shape[0] * M.shape[1] * M.algebra.over.dim
    check_limit("max_support", size, "The number of values at these points")
    require_finite(M.coefficients, "The matrix's coefficients")
    omega = np.linspace(-np.pi, np.pi, count)
    # In pieces, as on_torus holds every power of every point.
    matrices = np.concatenate([M.on_torus(w) for w in np.array_split(omega, count // 256 + 1)])
    definition_of(M.algebra.over).require_positive_star("plot_spectrum")
    if not is_svd:
        _require_para_hermitian(M)
    values = np.linalg.svd(matrices, compute_uv=False) if is_svd else np.linalg.eigvalsh(matrices)
    figure = _figure(figure, 5.6, 4)
    axes = figure.subplots()
    axes.plot(omega, values)
    axes.update_datalim([(0, 0)])  # or rounding errors would fill the plot of a constant
    axes.autoscale_view()
    axes.set_xticks(np.linspace(-np.pi, np.pi, 5), ["−π", "−π/2", "0", "π/2", "π"])
    axes.set(
        xlim=(-np.pi, np.pi),
        xlabel="frequency ω",
        ylabel="singular values" if is_svd else "eigenvalues",
    )
    axes.set_title(caption(M), fontsize=11, parse_math=False)
    return figure


def plot_rotations(
    M: Matrix,
    kind: str = "qr",
    tolerances: Sequence[float] | FloatArray = _TOLERANCES,
    *,
    isomorphism: GivenMap | None = None,
    figure: Figure | None = None,
) -> Figure:
    """Plot Jacobi's rotations against ε, over the algebra and on its blocks, as in the paper.

    A rotation on a block is cheaper by the ratio r of the algebra's dimension to that of the
    block's entries. The second curve uses ε / r, and the right axis is stretched by r, so that
    equal heights mean equal work.

    Parameters
    ----------
    M : Matrix
    kind : {"qr", "svd"}
    tolerances : list of float
    isomorphism : optional
        As in `linalg.svd`; by default that of `wedderburn`.
    figure : matplotlib figure or subfigure, optional
    """
    decompose = getattr(linalg, choice(kind, "kind", ("qr", "svd")))
    direct = [decompose(M, method="jacobi", tol=tol).info.rotations for tol in tolerances]
    iso = wedderburn(M.algebra)
    ratio = M.algebra.dim / max(block.dim // block.size**2 for block in iso.blocks)
    options = {"method": "jacobi", "isomorphism": isomorphism if isomorphism else iso}
    on_blocks = [decompose(M, tol=tol / ratio, **options).info.rotations for tol in tolerances]
    figure = _figure(figure, 5.6, 4)
    axes = figure.subplots()
    axes.loglog(tolerances, direct, "o-", label=f"over {M.algebra} (left axis)")
    axes.loglog(
        tolerances,
        np.divide(on_blocks, ratio),
        "s-",
        label=f"on the blocks at ε/{ratio:g} (right axis)",
    )
    axes.secondary_yaxis(
        "right", functions=(partial(np.multiply, ratio), partial(np.multiply, 1 / ratio))
    ).set_ylabel("rotations on the blocks")
    axes.set(
        xlabel="tolerance ε",
        ylabel="rotations over the algebra",
        title=kind.upper(),
    )
    axes.invert_xaxis()
    for text in axes.legend().get_texts():
        text.set_parse_math(False)
    return figure
