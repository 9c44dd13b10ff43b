"""`decompose`, found and verified, each case cold in a new process, beside spgrep's floats.

spgrep is given every group element's matrix and the regular representation, which are not timed.
"""

import importlib.util
import json
import sys
import time
from pathlib import Path

import numpy as np
from timing import in_new_process, peak_megabytes, report

import symalg as sa

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from helpers import group_of  # noqa: E402
from matrix_cases import ACTIONS, displacements, floats, permutation_matrix  # noqa: E402

CASES = {case["name"]: case for case in ACTIONS}


def relabelled(case: dict) -> dict:
    order = np.random.default_rng(0).permutation(len(case["generators"][0]))
    return {
        "generators": [order[np.array(g)[order.argsort()]].tolist() for g in case["generators"]]
    }


def ours(name: str) -> float:
    case = CASES.get(name.removesuffix(", shuffled"))
    rep = group_of(relabelled(case) if "shuffled" in name else case) if case else displacements()
    start = time.perf_counter()
    d = sa.decompose(rep)
    assert d.verify() and d.float_basis.size
    return time.perf_counter() - start


def spgrep(name: str) -> float:
    from spgrep.rep.enumerate import enumerate_unitary_irreps_from_regular_representation
    from spgrep.rep.irreps import project_to_irrep

    if name in CASES:
        generators = [permutation_matrix(g).astype(float) for g in CASES[name]["generators"]]
    else:
        generators = [floats(m).real for m in displacements()]
    probe = np.random.default_rng(0).normal(size=len(generators[0]))
    members, seen = [np.eye(len(probe))], [probe]
    for member in members:
        for image in (g @ member for g in generators):
            if np.abs(seen - image @ probe).max(axis=1).min() > 1e-6:
                members.append(image)
                seen.append(image @ probe)
    points = np.array(seen)
    regular = np.array([np.isclose(points @ m @ points.T, probe @ probe) for m in members], float)
    start = time.perf_counter()
    irreducibles = enumerate_unitary_irreps_from_regular_representation(regular)
    bases = [b for each in irreducibles for b in project_to_irrep(np.array(members), each)]
    seconds = time.perf_counter() - start
    assert sum(map(len, bases)) == len(probe)
    return seconds


def main() -> None:
    for name in ("S5 on triples", "C60"):
        seconds = min(in_new_process(__file__, "ours", name)[0] for _ in range(2))
        if importlib.util.find_spec("spgrep"):
            peer = min(in_new_process(__file__, "spgrep", name)[0] for _ in range(2))
            report(f"{name} / spgrep", seconds, peer, 1)
        else:
            print(f"{name}: {seconds:.3g} s; install spgrep for the ratio")
    for name in [*CASES, "M24 on pairs, shuffled"]:
        seconds, megabytes = in_new_process(__file__, "ours", name)
        report(f"{name} / the time allowed", seconds, 15, 1)
        report(f"{name} / the memory allowed", megabytes, 1000, 1, "MB")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        seconds = {"ours": ours, "spgrep": spgrep}[sys.argv[1]](sys.argv[2])
        print(json.dumps([seconds, peak_megabytes()]))
    else:
        main()
