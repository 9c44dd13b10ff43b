import matplotlib.pyplot as plt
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
