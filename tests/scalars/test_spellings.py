"""Every spelling of a number, through every way in and out, against mpmath on the input."""

import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import (
    close,
    examples,
    is_combination,
    mp,
    numbers,
    single_numbers,
    small_numbers,
    symbols_named_a,
    value_of,
)

import symalg as sa

X, a = sp.Symbol("x", commutative=False), sp.Symbol("a")
GENERIC = sa.from_relations("x", ["x^2 = a"], parameters="a")


def exact(v):
    return sa.reals()(v.given)[0] if not isinstance(v.given, sp.Basic) else v.given


# Each makes an algebra with an element x whose square is v.
CONSTRUCTORS = {
    "text": lambda v: sa.from_relations("x", [f"x^2 = {v.text}" if v.text else X**2 - exact(v)]),
    "sympy": lambda v: sa.from_relations("x", [X**2 - exact(v)]),
    "eliminated": lambda v: sa.from_relations(
        "x y", [sp.Symbol("y", commutative=False) - exact(v), "x^2 = y"]
    ),
    "table": lambda v: sa.from_table([[[1, 0], [0, 1]], [[0, 1], [v.given, 0]]], names="o x"),
    "matrices": lambda v: sa.from_matrices({"x": [[0, v.given], [1, 0]]}),
    "subs": lambda v: GENERIC.subs(a, v.given),
    "element subs": lambda v: GENERIC("x").subs({a: v.given}).algebra,
}
# Each takes that algebra and another, and gives the new x and the identity that goes with it.
COMBINATORS = {
    "none": lambda A, B: (A("x"), A.one),
    "tensor": lambda A, B: (T := sa.tensor(B, A)) and (T("x"), T.one),
    "sum": lambda A, B: (S := sa.direct_sum(A, B)) and (S("x"), S("p1")),
    "matrices": lambda A, B: (M := sa.matrix_algebra(2, A)) and (M("x"), M.one),
    "quotient": lambda A, B: (
        (Q := sa.semisimple_quotient(sa.tensor(A, sa.clifford(0, 0, 1)))) and (Q("x"), Q.one)
    ),
}
constructors, combinators = (st.sampled_from(list(d)) for d in (CONSTRUCTORS, COMBINATORS))


def built(constructor, combinator, v, w):
    return COMBINATORS[combinator](
        CONSTRUCTORS[constructor](v), sa.from_table([[[w.given]]], names="s")
    )


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "file.json"


@examples(4)
@given(constructors, combinators, numbers, small_numbers)
def test_a_number_survives_building_pickling_and_saving(path, constructor, combinator, v, w):
    x, one = built(constructor, combinator, v, w)
    sa.save(A := x.algebra, path)
    for copy in (A, pickle.loads(pickle.dumps(A)), sa.load(path)):
        assert copy == A and is_combination(copy("x^2"), (v.value, one))
        assert "s" not in A.generator_names or is_combination(copy("s^2"), (w.value, copy("s")))


@examples(2)
@given(constructors, combinators, single_numbers, small_numbers)
def test_a_verified_isomorphism_is_one(path, constructor, combinator, v, w):
    x, one = built(constructor, combinator, v, w)
    sa.save(iso := sa.wedderburn(x.algebra), path)
    fields = {block.field for block in iso.blocks[-1:]}
    assert fields == {"R" if v.value > 0 else "C"}
    for copy in (iso, sa.load(path)):
        assert copy.verify()
        # SymPy takes many seconds over the complex roots in the exact entries.
        forward = copy.lambdify().forward
        for m, unit in zip(
            *(forward([float(value_of(c).real) for c in y.coefficients]) for y in (x, one))
        ):
            assert np.allclose(m @ m, float(v.value) * unit, rtol=1e-11, atol=1e-11)
        for m, unit in zip(copy(x), copy(one)) if v.value > 0 else ():
            m, unit = (
                mp.matrix([list(map(value_of, row)) for row in b.tolist()]) for b in (m, unit)
            )
            assert mp.norm(m * m - v.value * unit) < 1e-30


@examples(3)
@given(constructors, single_numbers, small_numbers)
def test_inverses_and_minimal_polynomials(constructor, v, u):
    A = CONSTRUCTORS[constructor](v)
    x, scale, gap = (
        A("x"),
        sp.nsimplify(u.given, rational=True) if isinstance(u.given, sp.Float) else u.given,
        u.value**2 - v.value,
    )
    assume(abs(gap) > 1e-30)
    assert is_combination((x + scale).inverse(), (u.value / gap, A.one), (-1 / gap, x))
    coefficients = sa.minimal_polynomial(x * scale).all_coeffs()
    assert len(coefficients) == 3
    assert all(map(close, coefficients, [1, 0, -(u.value**2) * v.value]))


@examples(2)
@given(symbols_named_a, symbols_named_a, symbols_named_a, single_numbers, small_numbers)
def test_symbols_of_one_name(path, first, second, third, v, u):
    A = sa.from_relations("x", [X**2 - first * exact(v)])
    B = sa.tensor(A, sa.from_relations("y", ["y^2 = a + 1"], parameters=[second]))
    sa.save(B, path)
    for T in (B, sa.load(path), pickle.loads(pickle.dumps(B))):
        assert len(T.parameters) == 1 and T("y^2") - third == 1
        gap = u.value**2 - u.value * v.value
        assume(abs(gap) > 1e-30)
        if u.value < 0 and any(a.is_nonnegative for a in (first, second, third)):
            continue  # the value contradicts the symbol
        inverse = (T("x") + third).inverse().subs(second, u.given)
        S = inverse.algebra
        assert is_combination(inverse, (u.value / gap, S.one), (-1 / gap, S("x")))


@examples(3)
@given(numbers, numbers)
def test_equality_and_hashes(v, w):
    x, y = (sa.complexes()([n.given, 1]) for n in (v, w))
    assert (x == y) == (abs(v.value - w.value) < 1e-60)
    assume(not x[0].has(sp.Float) and not y[0].has(sp.Float))
    square = (x + y) * (x - y) + y * y - x * x + 3
    assert square == 3 and hash(square) == hash(3) and x + sp.Rational(1, 10**90) != x
