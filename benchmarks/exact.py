"""Finding and verifying isomorphisms, each cold in a new process, beside GAP and galgebra.

Arguments choose rows, as in ``python benchmarks/exact.py S6 fermions``; with none, all are run.
GAP comes from Debian's gap-core, and needs gap-transgrp for S7, which takes it minutes. Imports
and start-up are not timed on either side.
"""

import argparse
import json
import shutil
import subprocess
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations, combinations_with_replacement, product

import sympy as sp
from sympy.combinatorics import Permutation, PermutationGroup
from timing import in_new_process, peak_megabytes, report

import symalg as sa
from symalg.exact.fields.generated import generated_field
from symalg.families.named_groups import named_group

# Each with its target, as a share of GAP's time.
GROUPS = {"S5": 0.5, "SL(2,5)": 0.5, "PSL(2,7)": 0.5, "A6": 0.5, "S6": 0.1, "S7": 0.4}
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


def fermions(n: int) -> sa.Algebra:
    """With c = a†, and that as the involution."""
    modes = range(1, n + 1)
    relations = [f"a{i} c{j} + c{j} a{i} = {int(i == j)}" for i, j in product(modes, modes)]
    for x, (i, j) in product("ac", combinations_with_replacement(modes, 2)):
        relations.append(f"{x}{i} {x}{j} + {x}{j} {x}{i} = 0")
    dagger = {f"{x}{i}": f"{y}{i}" for x, y in ("ac", "ca") for i in modes}
    return sa.from_relations(list(dagger), relations, involution=dagger)


def temperley_lieb(n: int) -> sa.Algebra:
    """At the loop value √2, which has a radical from five strands on."""
    relations = [f"e{i}^2 = sqrt(2) e{i}" for i in range(1, n)]
    for i, j in combinations(range(1, n), 2):
        neighbours = f"e{i} e{j} e{i} = e{i}, e{j} e{i} e{j} = e{j}"
        relations.append(neighbours if j == i + 1 else f"[e{i}, e{j}] = 0")
    return sa.from_relations([f"e{i}" for i in range(1, n)], relations)


# The description, the algebra and the target in seconds.
TIMED: dict[str, tuple[str, Callable[[], sa.Algebra], float | None]] = {
    "hecke5": ("Hecke algebra of S5 at q = 2", partial(hecke, 5), None),
    "hecke6": ("Hecke algebra of S6 at q = 2", partial(hecke, 6), 40),
    "fermions": ("five fermion modes", partial(fermions, 5), 10),
    "temperley-lieb": (
        "Temperley-Lieb on six strands at √2, modulo its radical",
        lambda: sa.semisimple_quotient(temperley_lieb(6)),
        3,
    ),
    "circulant": ("circulant(2039)", partial(sa.circulant, 2039), 5),
}


def work_named(name: str) -> Callable[[], object]:
    if name == "field":
        return lambda: generated_field(NUMBERS)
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
            algebra = TIMED[name][1]() if name in TIMED else sa.from_name(name)
        assert sa.wedderburn(algebra).verify()

    return derive


def gap_seconds(name: str) -> float:
    permutations = ", ".join(f"PermList({[n + 1 for n in g]})" for g in generators_of(name))
    program = f"G := Group({permutations});; t := Runtime();; IrreducibleRepresentations(G);; "
    program += "Print(Runtime() - t); QUIT;"
    output = subprocess.run(
        ["gap", "-q", "-b"], input=program, capture_output=True, text=True, check=True
    )
    if "Error" in output.stdout + output.stderr:
        raise RuntimeError(f"GAP failed on {name}:\n{output.stdout}{output.stderr}")
    return int(output.stdout.split()[-1]) / 1000


def cold(name: str) -> tuple[float, float]:
    return min(tuple(in_new_process(__file__, "--once", name)) for _ in range(2))


def group_row(name: str) -> None:
    if not shutil.which("gap"):
        print(f"R[{name}]: {cold(name)[0]:.3g} s; install GAP for the ratio")
        return
    theirs = gap_seconds(name)
    if theirs < 60:
        theirs = min(theirs, gap_seconds(name))
    report(f"R[{name}] / GAP", cold(name)[0], theirs, GROUPS[name])


def timed_row(name: str) -> None:
    description, _, target = TIMED[name]
    if target is None:
        print(f"{description}: {cold(name)[0]:.3g} s")
    else:
        report(f"{description} / {target} s", cold(name)[0], target, 1)


def galgebra_rows() -> None:
    ours = cold("relations")[0]
    report("Cl(6,1) from relations / galgebra's Mv products", ours, cold("multivectors")[0], 0.25)
    report("  the same / galgebra's rule on bare blade symbols", ours, cold("symbols")[0])


def clifford_rows() -> None:
    for family in ("Cl({},0)", "Cl({},1)"):
        names = [family.format(n - family.endswith("1)")) for n in (8, 10, 12)]
        runs = [cold(name) for name in names]
        for n in (1, 2):
            report(f"{names[n]} / {names[n - 1]}", runs[n][0], runs[n - 1][0], 20)
        report(f"{names[2]} peak memory / 2 GB", runs[2][1], 2000, 1, "MB")


def field_row() -> None:
    report("a number field of degree 36 / SymPy's", cold("field")[0], cold("primitive element")[0])


ROWS: dict[str, Callable[[], None]] = {
    **{name: partial(group_row, name) for name in GROUPS},
    "galgebra": galgebra_rows,
    "clifford": clifford_rows,
    "field": field_row,
    **{name: partial(timed_row, name) for name in TIMED},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"of {', '.join(ROWS)}")
    parser.add_argument("--once", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := [row for row in arguments.rows if row not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(ROWS)}")
    if arguments.once:
        work = work_named(arguments.once)
        start = time.perf_counter()
        work()
        print(json.dumps([time.perf_counter() - start, peak_megabytes()]))
        return
    for row in arguments.rows or ROWS:
        ROWS[row]()


if __name__ == "__main__":
    main()
