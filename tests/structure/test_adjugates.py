"""These tests cover the inverses of elements with symbols."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa
from symalg.core.definition import definition_of
from symalg.core.element import terms_of
from symalg.core.large_products import large_product
from symalg.scalars.tidying import tidy

a, b, c, t = sp.symbols("a b c t", real=True)


def denominators(x):
    return {sp.denom(value) for value in x.coefficients if value != 0}


def at(x, values):
    return x.algebra([value.xreplace(values) for value in x.coefficients])


def test_a_vector_is_over_its_square():
    e1, e2, e3 = sa.clifford(3).generators
    inverse = (a * e1 + b * e2 + c * e3).inverse()
    assert inverse.coefficients[1:4] == tuple(s / (a**2 + b**2 + c**2) for s in (a, b, c))


@pytest.mark.parametrize("signature", [(3,), (1, 3), (2, 0, 1), (3, 0, 1), (1, 0, 2)])
def test_generic_elements(signature):
    x = sa.clifford(*signature).generic("x")
    inverse = x.inverse()
    assert len(denominators(inverse)) == 1
    values = {s: sp.Integer(n * n - 7) for n, s in enumerate(x.coefficients)}
    assert at(inverse, values) == at(x, values).inverse()
    product = large_product(definition_of(x.algebra), terms_of(x), terms_of(inverse))
    assert product == {0: 1} or (product is None and x * inverse == 1)


def test_a_generic_motor():
    A = sa.clifford(3, 0, 1)
    motor = A.generic("m", A.blades(0, 2, 4))
    inverse = motor.inverse()
    assert motor * inverse == 1
    (denominator,) = denominators(inverse)
    assert sp.factor(denominator) == motor.det()


@pytest.mark.parametrize("signature", [(4, 1), (6,)])
def test_too_large_an_element_meets_a_limit(signature):
    with pytest.raises(sa.LimitError, match="put numbers") as caught:
        sa.clifford(*signature).generic("x").inverse()
    assert caught.value.limit == "max_terms"


def test_a_common_factor_over_a_number_field_is_removed():
    e1, e2 = sa.clifford(2).generators
    inverse = ((a + sp.sqrt(2)) * (a * e1 + b * e2)).inverse()
    denominator = sp.expand((a + sp.sqrt(2)) * (a**2 + b**2))
    assert inverse.coefficients == (0, a / denominator, b / denominator, 0)


ALGEBRAS = [
    lambda: sa.clifford(2, 1),
    lambda: sa.clifford(1, 0, 2),
    lambda: sa.from_name("R[S3]"),
    lambda: sa.from_relations("x", "x^3 (x - 1) = 0"),
    lambda: sa.from_relations("x y", "x^2 = sqrt(2), y^2 = 0, xy = -yx"),
    lambda: sa.from_relations("x y", "q x^2 = 1 + x, y^2 = 1, xy = yx", parameters="q"),
    lambda: sa.complexify(sa.clifford(1, 0, 1)),
]
VALUES = [0, 0, 0, 1, -1, a, -a, b, 1 / a, sp.sqrt(2), sp.cos(a), sp.pi]


@pytest.mark.parametrize("make", ALGEBRAS)
@settings(max_examples=6, derandomize=True, deadline=None)
@given(data=st.data())
def test_an_inverse_or_a_witness(make, data):
    A = make()
    places = st.lists(st.tuples(st.sampled_from(VALUES), st.sampled_from(A.basis)), max_size=3)
    x = sum((value * e for value, e in data.draw(places)), a * data.draw(st.sampled_from(A.basis)))
    try:
        inverse = x.inverse()
    except sa.NotInvertibleError as error:
        assert error.witness and x * error.witness == 0
        assert x.det() == 0
    else:
        assert x * inverse == 1 == inverse * x
        assert x.det() != 0


def test_zero_divisors():
    A = sa.clifford(1, 3)
    g0, g1, g2, _ = A.generators
    by_identity = g0 + sp.cos(t) * g1 + sp.sin(t) * g2
    for x in by_identity, A.generic("x") * (1 + g0), (g0 + g1) / a:
        with pytest.raises(sa.NotInvertibleError) as caught:
            x.inverse()
        assert caught.value.witness and x * caught.value.witness == 0


def test_floats():
    (i,) = sa.clifford(0, 1).generators
    inverse = (a + sp.Float(0.5) * i).inverse()
    assert inverse[0].has(sp.Float)
    assert float(inverse[0].subs(a, 1)) == pytest.approx(0.8)


@pytest.mark.parametrize("other", [c, sp.sqrt(2), sp.cos(t), sp.sqrt(c)])
def test_long_products_agree_with_short_ones(other):
    A = sa.from_relations("x y", "x^2 = q, y^2 = sqrt(3), xy = -yx", parameters="q")
    x = A([(a + b + other) ** 2, a + b - other, (1 + b) ** 2 / a, (a + other) ** 3 + b])
    product = large_product(definition_of(A), terms_of(x), terms_of(x))
    parts = [value * e for value, e in zip(x.coefficients, A.basis)]
    expected = sum(left * right for left in parts for right in parts)
    assert A([product.get(k, 0) for k in range(4)]) == expected


def test_long_fractions_cancel_as_in_sympy():
    top, bottom, shared = (a - 2 * b) ** 2 / 3, 4 * (t - a) ** 3, (a + b + c + t) ** 2
    value = sp.expand(top * shared) / sp.expand(bottom * shared)
    assert tidy(value) == sp.cancel(value)
    assert tidy(sp.expand((sp.cos(t) ** 2 + sp.sin(t) ** 2 - 1) * shared) / bottom) == 0


def test_many_small_blocks_are_inverted_apart():
    x = sa.direct_sum(*[sa.complexes()] * 10).generic("x")
    assert x * x.inverse() == 1
    with pytest.raises(sa.LimitError, match="max_terms"):
        x.charpoly()
    matrix = sp.diag(*sp.symbols("x:5"), sp.Matrix(2, 2, sp.symbols("y:4")))
    matrix[0, 1] = 3
    assert sa.matrix_algebra(7)(matrix).inverse() == matrix.inv()
    with pytest.raises(sa.NotInvertibleError):
        sa.matrix_algebra(5)(sp.diag(*sp.symbols("x:4"), 0)).inverse()


def test_many_separate_denominators():
    A, xs = sa.direct_sum(*[sa.reals()] * 24), sp.symbols("x:24")
    x = A([1 / (s + 1) for s in xs])
    assert x * A([s + 2 for s in xs]) == A([(s + 2) / (s + 1) for s in xs])
    assert x.inverse() == A([s + 1 for s in xs])
