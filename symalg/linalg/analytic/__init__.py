"""`method="analytic"` builds Laurent factors from frames that are smooth around the unit circle.

A frame is an orthonormal basis of a subspace, at each point of a grid of frequencies. Each block is
factored at every point, its values are followed through their crossings (`branches.py`), and the
vectors are turned so that they vary smoothly (`frames.py`, `triangular.py`). Smooth frames have few
lags that matter, so `driver.py` refines the grid until the trimmed factors meet the tolerance.

A stopband is an arc of the circle on which the matrix, or some of its values, nearly vanish, so
that rounding decides the vectors. Frames are rough if their outermost lags are not negligible.

Quaternion blocks are embedded as complex ones of twice the size. The matrix is scaled to a norm of
about 1, to which all the thresholds refer.
"""
