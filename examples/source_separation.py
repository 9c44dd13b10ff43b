"""Separating two broadband sources at a simulated array, with an analytic Laurent EVD.

Four microphones hear two sources through delays and echoes. The covariance has two eigenvalues
above the noise, and they cross. Following each through the crossing keeps a source in one output;
sorting at each frequency, as a plain DFT does, swaps the sources there.

Usage: python source_separation.py [folder for the picture]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import symalg as sa

L = sa.laurent("z")
# An eigenvalue decomposition parts sources whose paths are orthogonal, as these are. Others it
# only decorrelates.
paths = sa.matrix(
    L, [["1", "1 - 1/z"], ["1", "1/z - 1/z^2"], ["1", "1/z^2 - 1/z^3"], ["1", "1/z^3 - 1"]]
)
colours = sa.matrix(L, [["1 + 0.8/z", "0"], ["0", "0.7 - 0.4/z"]])
mixing = paths @ colours
covariance = mixing @ mixing.H + 0.01 * sa.eye(L, 4)

W, V = result = sa.linalg.eigh(covariance, method="analytic", tol=1e-8)
print(f"{V.lags[0]} lags, error {result.info.pruned_error:.0e}")

omega = np.linspace(0.01, np.pi - 0.01, 400)
heard = mixing.on_torus(omega)
sorted_vectors = np.linalg.eigh(covariance.on_torus(omega))[1]
gains = {
    "analytic": np.abs((V.H @ mixing).on_torus(omega)[:, 2:]) ** 2,
    "sorted at each frequency": np.abs(sorted_vectors.conj().swapaxes(1, 2) @ heard)[:, 2:] ** 2,
}

figure, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(8, 5), layout="constrained")
for row, (name, gain) in zip(axes, gains.items()):
    power = gain.mean(axis=0)
    leak = (power.min(axis=1) / power.sum(axis=1)).max()
    print(f"{name}: {leak:.1%} of an output is the other source")
    for output, axis in enumerate(row):
        axis.plot(omega, gain[:, output], label=["source 1", "source 2"])
        axis.set_title(f"{name}: output {output + 1}")
axes[0, 0].legend()
figure.supxlabel("frequency ω")
figure.supylabel("power gain")
figure.savefig(Path(sys.argv[1] if len(sys.argv) > 1 else ".") / "source_separation.png", dpi=80)
