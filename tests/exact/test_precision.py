from concurrent.futures import ThreadPoolExecutor

import sympy as sp
from flint import ctx
from helpers import H

import symalg as sa


def test_threads_leave_flint_precision_alone():
    def compare(n):
        return H(sp.sqrt(n + 1 + 2 * sp.sqrt(n))) == 1 + sp.sqrt(n)

    before = ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(compare, range(2, 200)))
    assert ctx.prec == before


def test_results_do_not_depend_on_the_users_precision():
    with ctx.workprec(2):
        iso = sa.wedderburn(sa.from_relations("x", ["x^7 = 11"]))
        exact = [complex(m[0]) for m in iso("x")]
        rounded = [m[0, 0] for m in iso.lambdify().forward([0, 1, 0, 0, 0, 0, 0])]
        assert iso.verify() and ctx.prec == 2
    assert all(abs(a - b) < 1e-14 and abs(a**7 - 11) < 1e-12 for a, b in zip(exact, rounded))
