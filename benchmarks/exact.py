"""Finding and verifying isomorphisms, each cold in a new process, beside GAP and galgebra.

GAP comes from Debian's gap-core. Imports and start-up are not timed on either side.
"""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import combinations

import sympy as sp
from sympy.combinatorics import Permutation, PermutationGroup
from timing import in_new_process, peak_megabytes, report

import symalg as sa
from symalg.exact.number_fields import number_field
from symalg.families.named_groups import named_group

GROUPS = ["S5", "SL(2,5)", "PSL(2,7)", "A6", "S6"]
NUMBERS = (sp.cbrt(2), sp.sqrt(2 + sp.sqrt(2)), sp.cos(sp.pi / 7))


def generators_of(name: str) -> list[list[int]]:
    return [g.array_form for g in named_group(name).generators]


def clifford_relations(p: int, q: int) -> sa.Algebra:
    names = [f"e{k}" for k in range(1, p + q + 1)]
    squares = [f"{e}^2 = {1 if k < p else -1}" for k, e in enumerate(names)]
    return sa.from_relations(
        names, squares + [f"{a}*{b} = -{b}*{a}" for a, b in combinations(names, 2)]
    )


def hecke(n: int) -> sa.Algebra:
    relations = [f"(t{i} - 2)(t{i} + 1) = 0" for i in range(1, n)]
    for i, j in combinations(range(1, n), 2):
        relations.append(f"t{i} t{j} t{i} = t{j} t{i} t{j}" if j == i + 1 else f"[t{i}, t{j}] = 0")
    return sa.from_relations([f"t{i}" for i in range(1, n)], relations)


def work_named(name: str) -> Callable[[], object]:
    if name == "field":
        return lambda: number_field(NUMBERS)
    if name == "primitive element":
        return lambda: sp.primitive_element(NUMBERS, ex=True)
    if name in ("multivectors", "symbols"):
        from galgebra.ga import Ga

        def table() -> object:
            ga = Ga("e1 e2 e3 e4 e5 e6 e7", g=[1] * 6 + [-1])
            if name == "symbols":
                return [
                    ga.mul.of_basis_blades(a, b) for a in ga.blades.flat for b in ga.blades.flat
                ]
            blades = [ga.mv(blade) for blade in ga.blades.flat]
            return [a * b for a in blades for b in blades]

        return table
    generators = generators_of(name) if name in GROUPS else []

    def derive() -> None:
        if generators:
            algebra = sa.group_algebra(PermutationGroup([Permutation(g) for g in generators]))
        elif name == "relations":
            algebra = clifford_relations(6, 1)
        else:
            algebra = hecke(5) if name == "hecke" else sa.from_name(name)
        assert sa.wedderburn(algebra).verify()

    return derive


def gap_seconds(name: str) -> float:
    permutations = ", ".join(f"PermList({[n + 1 for n in g]})" for g in generators_of(name))
    program = f"G := Group({permutations});; t := Runtime();; IrreducibleRepresentations(G);; "
    program += "Print(Runtime() - t); QUIT;"
    output = subprocess.run(
        ["gap", "-q", "-b"], input=program, capture_output=True, text=True, check=True
    )
    return int(output.stdout.split()[-1]) / 1000


def cold(name: str) -> tuple[float, float]:
    return min(tuple(in_new_process(__file__, name)) for _ in range(2))


def main() -> None:
    for name in GROUPS:
        if shutil.which("gap"):
            report(f"R[{name}] / GAP", cold(name)[0], min(gap_seconds(name) for _ in range(2)), 0.5)
        else:
            print(f"R[{name}]: {cold(name)[0]:.3g} s; install GAP for the ratio")
    ours = cold("relations")[0]
    report("Cl(6,1) from relations / galgebra's Mv products", ours, cold("multivectors")[0], 0.25)
    report("  the same / galgebra's rule on bare blade symbols", ours, cold("symbols")[0])
    for family in ("Cl({},0)", "Cl({},1)"):
        names = [family.format(n - family.endswith("1)")) for n in (8, 10, 12)]
        runs = [cold(name) for name in names]
        for n in (1, 2):
            report(f"{names[n]} / {names[n - 1]}", runs[n][0], runs[n - 1][0], 20)
        report(f"{names[2]} peak memory / 2 GB", runs[2][1], 2000, 1, "MB")
    report("a number field of degree 36 / SymPy's", cold("field")[0], cold("primitive element")[0])
    print(f"Hecke algebra of S5 at q = 2 from relations: {cold('hecke')[0]:.3g} s")


if __name__ == "__main__":
    if sys.argv[1:]:
        work = work_named(sys.argv[1])
        start = time.perf_counter()
        work()
        print(json.dumps([time.perf_counter() - start, peak_megabytes()]))
    else:
        main()
