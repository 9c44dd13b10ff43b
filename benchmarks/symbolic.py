"""Symbolic inverses, determinants and discriminants, beside galgebra and SymPy.

Every figure is the CPU time of a first call in a new process, since all three libraries cache.
"""

import json
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import sympy as sp
from timing import in_new_process, report

import symalg as sa

Work = Callable[[], object]


def temperley_lieb(strands: int) -> sa.Algebra:
    names = [f"e{n}" for n in range(1, strands)]
    relations = [f"{e}^2 = d*{e}" for e in names]
    relations += [f"{x}*{y}*{x} = {x}, {y}*{x}*{y} = {y}" for x, y in pairwise(names)]
    relations += [f"{x}*{y} = {y}*{x}" for n, x in enumerate(names) for y in names[n + 2 :]]
    return sa.from_relations(" ".join(names), ", ".join(relations), parameters="d")


def hecke_b3() -> sa.Algebra:
    quadratic = "(t-Q)(t+1) = 0, (s-q)(s+1) = 0, (u-q)(u+1) = 0"
    braids = "tsts = stst, sus = usu, tu = ut"
    return sa.from_relations("t s u", f"{quadratic}, {braids}", parameters="q Q")


def inverse(*signature: int) -> Work:
    x = sa.clifford(*signature).generic("x")
    return lambda: str(x.inverse())


def refusal(*signature: int) -> Work:
    x = sa.clifford(*signature).generic("x")

    def work() -> None:
        with suppress(sa.LimitError):
            x.inverse()
            raise AssertionError("No limit was met.")

    return work


def galgebra_inverse() -> Work:
    from galgebra.ga import Ga

    x = Ga("e1 e2 e3", g=[1, 1, 1]).mv("x", "mv")
    return lambda: str(x.hitzer_inverse())


def sympy_determinant() -> Work:
    A = sa.clifford(2, 2)
    (matrix,) = sa.wedderburn(A)(A.generic("x"))
    return lambda: sp.factor(matrix.det(method="berkowitz"))


def sympy_discriminant() -> Work:
    basis = temperley_lieb(4).basis
    traces = sp.Matrix([sum((x * e)[k] for k, e in enumerate(basis)) for x in basis])
    form = sp.Matrix([[traces.dot((x * y).coefficients) for y in basis] for x in basis])
    return lambda: sp.factor(form.det(method="domain-ge"))


def applied(function: Callable[[sa.Algebra], object], A: sa.Algebra) -> Work:
    return lambda: function(A)


CASES: dict[str, Callable[[], Work]] = {
    "inverse in Cl(3)": lambda: inverse(3),
    "galgebra's hitzer_inverse": galgebra_inverse,
    "det in Cl(2,2)": lambda: sa.clifford(2, 2).generic("x").det,
    "SymPy's det of the block": sympy_determinant,
    "discriminant of TL4": lambda: applied(sa.discriminant, temperley_lieb(4)),
    "SymPy's det of the form": sympy_discriminant,
    "inverse in Cl(1,3), printed": lambda: inverse(1, 3),
    "limit met in Cl(4,1)": lambda: refusal(4, 1),
    "limit met in Cl(6)": lambda: refusal(6),
    "radical of Hecke B3": lambda: applied(sa.radical, hecke_b3()),
    "discriminant of Hecke B3": lambda: applied(sa.discriminant, hecke_b3()),
    "discriminant of TL5": lambda: applied(sa.discriminant, temperley_lieb(5)),
    "first trace in Cl(10)": lambda: sa.clifford(10).one.trace,
    "first trace in R[S5]": lambda: sa.from_name("R[S5]").one.trace,
}
TARGETS = {"inverse in Cl(1,3), printed": 5.0, "radical of Hecke B3": 1.0}  # seconds
PAIRED = 6  # the first cases, each followed by its peer


def seconds(name: str) -> float:
    return in_new_process(__file__, name)


def main() -> None:
    names = list(CASES)
    for ours, theirs in zip(names[:PAIRED:2], names[1:PAIRED:2]):
        report(f"{ours} / {theirs}", seconds(ours), seconds(theirs))
    for name in names[PAIRED:]:
        if name in TARGETS:
            report(f"{name} / its target", seconds(name), TARGETS[name], target=1)
        else:
            print(f"{name:<52} {seconds(name):9.4g} s", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        case = CASES[sys.argv[1]]()
        start = time.process_time()
        case()
        print(json.dumps(time.process_time() - start))
    else:
        main()
