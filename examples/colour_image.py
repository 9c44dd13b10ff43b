"""Low-rank approximation of a colour image, with each pixel the quaternion r·i + g·j + b·k.

The photograph of Grace Hopper is sample data that ships with matplotlib.
Usage: python examples/colour_image.py [folder for the figure]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.cbook import get_sample_data

import symalg as sa

with get_sample_data("grace_hopper.jpg") as file:
    pixels = plt.imread(file)[::2, ::2] / 255
image = sa.matrix(sa.quaternions(), np.pad(pixels, [(0, 0), (0, 0), (1, 0)]))

figure, panels = plt.subplots(1, 4, figsize=(12, 3.9), layout="constrained")
panels[0].imshow(pixels)
panels[0].set_title(f"original, {image.shape[0]} x {image.shape[1]}")
for axes, rank in zip(panels[1:], (5, 20, 60)):
    approximation = sa.linalg.low_rank(image, rank)
    error = sa.linalg.norm(approximation - image) / sa.linalg.norm(image)
    print(title := f"rank {rank}: error {error:.1%}")
    axes.imshow(approximation.coefficients[..., 1:].clip(0, 1))
    axes.set_title(title)
for axes in panels:
    axes.set_axis_off()

folder = Path(sys.argv[1] if sys.argv[1:] else "figures")
folder.mkdir(parents=True, exist_ok=True)
figure.savefig(folder / "colour_image.png", dpi=80)
