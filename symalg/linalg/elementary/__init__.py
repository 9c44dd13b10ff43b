"""exp, log and sqrt of elements and of matrices over an algebra are computed here.

`routes` is the entry. It tries `in_floats`, which also judges its own result, and passes doubtful
matrices to `in_balls`. That finds the exact minimal polynomial (`powers`) and interpolates the
function at its roots (`interpolation`). *The cut* is the negative real axis, across which the
principal logarithm and square root jump.
"""

__all__: list[str] = []
