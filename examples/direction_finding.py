"""MUSIC direction finding from the biquaternion covariance of an array of vector sensors.

Each sensor's three complex field components are one pure biquaternion x·i + y·j + z·k. The data
are simulated. Usage: python examples/direction_finding.py [folder for the figure]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import symalg as sa

SENSORS, SNAPSHOTS, NOISE = 8, 200, 0.5
SOURCES = np.array([-20.0, 5.0, 17.0])  # degrees from broadside

B = sa.biquaternions()
rng = np.random.default_rng(0)


def biquaternion_matrix(parts: np.ndarray) -> sa.Matrix:
    """From complex coefficients (..., 4) of 1, i, j, k."""
    return sa.matrix(B, np.ascontiguousarray(parts, complex).view(float))


def steering(degrees: np.ndarray) -> np.ndarray:
    """The phases (angle, sensor) at half-wavelength spacing."""
    return np.exp(1j * np.pi * np.outer(np.sin(np.radians(degrees)), np.arange(SENSORS)))


def gaussian(*shape: int) -> np.ndarray:
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


polarisations, signals = gaussian(len(SOURCES), 3), gaussian(len(SOURCES), SNAPSHOTS)
field = np.einsum("sn,st,sc->ntc", steering(SOURCES), signals, polarisations)
field += NOISE * gaussian(*field.shape)
X = biquaternion_matrix(np.pad(field, [(0, 0), (0, 0), (1, 0)]))

W, V = sa.linalg.eigh(X @ X.H / SNAPSHOTS)
noise_space = V[:, : SENSORS - len(SOURCES)]  # eigenvalues ascend

# A polarisation multiplies a steering vector from the right, so the scan need not know it.
angles = np.linspace(-60, 60, 1201)
candidates = biquaternion_matrix(steering(angles)[:, :, None, None] * [1, 0, 0, 0])
spectrum = -20 * np.log10(sa.linalg.norm(noise_space.H @ candidates))

peaks = np.flatnonzero((spectrum[1:-1] > spectrum[:-2]) & (spectrum[1:-1] > spectrum[2:])) + 1
found = np.sort(angles[peaks[np.argsort(-spectrum[peaks])[: len(SOURCES)]]])
print("true: ", *SOURCES)
print("found:", *found.round(1))

figure, axes = plt.subplots(figsize=(8, 4), layout="constrained")
axes.plot(angles, spectrum - spectrum.max(), label="MUSIC spectrum")
axes.vlines(SOURCES, np.ptp(spectrum) * -1, 0, "C1", "dashed", label="true directions")
axes.set(
    xlabel="angle (degrees)", ylabel="dB", title=f"{SENSORS} vector sensors, {SNAPSHOTS} snapshots"
)
axes.legend()

folder = Path(sys.argv[1] if sys.argv[1:] else "figures")
folder.mkdir(parents=True, exist_ok=True)
figure.savefig(folder / "direction_finding.png", dpi=80)
