"""The quaternion Schur form against SciPy on the complex embedding, and against QuatIca.

Each figure is the median of calls back to back in a fresh process. QuatIca is timed at a small
size, as it is slow.
"""

import json
import sys
from functools import partial
from importlib.util import find_spec

import numpy as np
import scipy.linalg
from timing import in_new_process, median_time, report

import symalg as sa
from symalg.blocks.block import embed_quaternions


def measure(who: str, n: int) -> float:
    q = np.random.default_rng(0).standard_normal((n, n, 4))
    if who == "symalg":
        return median_time(partial(sa.linalg.schur, sa.matrix(sa.quaternions(), q)))
    if who == "scipy":
        return median_time(partial(scipy.linalg.schur, embed_quaternions(q)))
    import quaternion
    from quatica.decomp.schur import quaternion_schur_unified

    return median_time(partial(quaternion_schur_unified, quaternion.as_quat_array(q)), least=1)


def main() -> None:
    rows = [("scipy", "SciPy on the embedding", 256, 2)]
    if find_spec("quatica"):
        rows.append(("quatica", "QuatIca", 8, 1))
    for peer, name, n, target in rows:
        ours, theirs = (in_new_process(__file__, who, str(n)) for who in ("symalg", peer))
        report(f"schur, {n} x {n} over H / {name}", ours, theirs, target)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(sys.argv[1], int(sys.argv[2]))))
    else:
        main()
