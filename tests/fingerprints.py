"""Fingerprints of the released bases and matrices, and the algebras that they are taken of.

`python tests/fingerprints.py` records those of new algebras, and never changes an old line.
"""

import hashlib
import json
from functools import partial

import numpy as np
import sympy as sp
from helpers import (
    CASES,
    GROUPS,
    PRESENTATIONS,
    algebra_of,
    floats,
    group_of,
    scrambled,
    temperley_lieb,
)

import symalg as sa

RECORD = CASES / "fingerprints.jsonl"
ROOT_3, GOLDEN = sp.sqrt(3), (1 + sp.sqrt(5)) / 2
TURN = sp.Matrix([[-1, -ROOT_3], [ROOT_3, -1]]) / 2

OVER_NUMBER_FIELDS = {
    "square root": lambda: sa.from_relations("x", "x^2 = sqrt(2)"),
    "two square roots": lambda: sa.from_relations("x y", "x^2 = sqrt(2), y^2 = sqrt(3), xy = -yx"),
    "quaternions": lambda: sa.from_relations("x y", "x^2 = -sqrt(2), y^2 = 1 - sqrt(5), xy = -yx"),
    "cube root": lambda: sa.from_relations("x y", "x^2 = cbrt(2), y^2 = -1, xy = -yx"),
    "nested root": lambda: sa.from_relations("x", "x^3 = sqrt(1 + sqrt(2)) x"),
    "cubic": lambda: sa.from_relations("x", "x^3 = sqrt(2)"),
    "heptagon": lambda: sa.from_relations("s t", "s^2 = t^2 = 1, st + ts = 2cos(pi/7)"),
    "Temperley-Lieb at sqrt(3)": lambda: temperley_lieb("sqrt(3)"),
    "Temperley-Lieb at sqrt(2)": lambda: temperley_lieb("sqrt(2)"),
    "Hecke": lambda: sa.from_relations(
        "a b", "(a - sqrt(2))(a + 1) = 0, (b - sqrt(2))(b + 1) = 0, aba = bab"
    ),
    "metric": lambda: sa.clifford(metric=[[1, GOLDEN, 0], [GOLDEN, 1, 0], [0, 0, -sp.sqrt(2)]]),
    "matrices": lambda: sa.from_matrices([TURN, sp.diag(1, -1)]),
    "matrix group": lambda: sa.group_algebra([TURN, sp.diag(1, -1)]),
    "complex scalars": lambda: sa.from_relations(
        "x y", "x^3 = y^3 = 1, xy = exp(2 pi i/3) yx", scalars="C"
    ),
}
NAMES = ["Cl(3)", "Cl(1,3)", "Cl(4,1)", "Cl(0,6)", "R[S3]", "R[A5]", "R[Q12]", "R[D7]", "C[S3]"]
CONSTRUCTIONS = {
    "circulant": lambda: sa.circulant(5, 4),
    "tensor": lambda: sa.tensor(sa.quaternions(), sa.from_name("R[S3]")),
    "direct sum": lambda: sa.direct_sum(sa.complexes(), sa.clifford(2), sa.quaternions()),
    "matrix algebra": lambda: sa.matrix_algebra(2, sa.quaternions()),
    "even subalgebra": lambda: sa.even_subalgebra(sa.clifford(1, 3))[0],
    "scrambled table": lambda: scrambled(sa.from_name("R[S3]"), 0),
}


def _group_algebra(case):
    return sa.group_algebra(group_of(case))


ALGEBRAS = {
    **{"group {}.{}".format(*case["id"]): partial(_group_algebra, case) for case in GROUPS},
    **{f"presented {case['name']}": partial(algebra_of, case) for case in PRESENTATIONS},
    **{f"number field: {name}": make for name, make in OVER_NUMBER_FIELDS.items()},
    **{name: partial(sa.from_name, name) for name in NAMES},
    **CONSTRUCTIONS,
}


def _digest(value):
    return hashlib.sha256(str(value).encode()).hexdigest()[:10]


def _checksum(arrays):
    """A sum with unrelated weights. A hash of floats would change with their last bit."""
    values = np.concatenate([np.ravel(array) for array in arrays]).astype(complex).view(float)
    return round(float(values @ np.cos(np.arange(1, len(values) + 1) ** 1.5)), 9)


def _of_map(iso):
    A = iso.algebra
    generators = np.array([floats(x) for x in (A.one, *A.generators)])
    return _checksum(iso.lambdify().forward(generators)), _digest(list(map(iso, A.generators)))


def fingerprint(name):
    """Of the basis, and of the values and the spelling of the generators' matrices."""
    A = ALGEBRAS[name]()
    iso = sa.wedderburn(sa.semisimple_quotient(A))
    found = {"name": name, "basis": _digest([A.generator_names, A.basis, iso.algebra.basis])}
    found["values"], found["spelling"] = _of_map(iso)
    if name in NAMES or name.startswith("number field"):
        found["simplified values"], found["simplified spelling"] = _of_map(iso.simplify())
    return found


def recorded():
    lines = map(json.loads, RECORD.read_text(encoding="utf-8").splitlines())
    return {line["name"]: line for line in lines}


if __name__ == "__main__":
    RECORD.touch()
    known = recorded()
    with RECORD.open("a", encoding="utf-8") as file:
        for name in ALGEBRAS:
            if name not in known:
                print(json.dumps(fingerprint(name)), file=file, flush=True)
