"""These tests draw the plots."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import CGA, H

import symalg as sa


def test_plots():
    pixels = sa.plot_table(H).axes[0].images[0].get_array()
    assert (pixels[1, 2] == pixels[0, 3]).all() and pixels[2, 1].max() < pixels[1, 2].max()
    M = sa.random_matrix(CGA, (3, 2), 0)
    stems = sa.plot_coefficients(M).axes[3].collections[0].get_segments()
    assert [stem[1, 1] for stem in stems] == M.coefficients[1, 1].tolist()
    direct, on_blocks = sa.plot_rotations(M, tolerances=[1e-3, 1e-9]).axes[0].lines
    assert (
        direct.get_ydata()[1] > direct.get_ydata()[0]
        and list(on_blocks.get_ydata()) == [60 / 16] * 2
    )
    assert len(sa.plot_coefficients(sa.random_matrix(sa.laurent("z", H), 2, 0, lags=3)).axes) == 4
    with pytest.raises(sa.InputError, match="Slice"):
        sa.plot_coefficients(sa.eye(H, 50))
    plt.close("all")


def test_spectrum():
    L = sa.laurent("z")
    M = sa.matrix(L, [["z + 1/z", "0"], ["0", "-3"]])
    low, high = sa.plot_spectrum(M, "eigh").axes[0].lines
    assert np.allclose(low.get_ydata(), -3)
    assert np.allclose(high.get_ydata(), 2 * np.cos(high.get_xdata()))
    (line,) = sa.plot_spectrum(sa.matrix(L, [["1 + z", "0"]]), points=9).axes[0].lines
    assert np.allclose(line.get_ydata(), 2 * np.cos(np.linspace(-np.pi, np.pi, 9) / 2))
    low, high = sa.plot_spectrum(sa.matrix(L, [["z + z^2/10^12"]])).axes[0].get_ylim()
    assert low <= 0 and high > 1
    for arguments, message in [
        ((sa.matrix(L, [["z"]]), "eigh"), "para-Hermitian"),
        ((M[:1], "eigh"), "square"),
        ((M, "qr"), "kind"),
        ((M, "svd", 1), "points"),
        ((sa.eye(H, 2),), "Laurent"),
        ((sa.eye(sa.laurent("z w"), 2),), "one variable"),
    ]:
        with pytest.raises(sa.SymalgError, match=message):
            sa.plot_spectrum(*arguments)
    plt.close("all")
