import mpmath
import pytest
import sympy as sp
from flint import fmpq_poly, fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from symalg.exact.fields.embedding import embeddings
from symalg.exact.fields.number_field import NumberField
from symalg.exact.polynomials import THETA
from symalg.exact.writing.cosines import cosine
from symalg.exact.writing.recognition import as_cosine, radical_powers
from symalg.exact.writing.short import short_display, times_root_display

COSINES = [fmpq_poly(fmpz_poly.cos_minpoly(n)) for n in (5, 7, 9, 15, 16, 24)]
OTHERS = [fmpq_poly(fmpz_poly.cyclotomic(n)) for n in (7, 12, 15)]
OTHERS += [THETA**3 - 2, THETA**4 + 3, THETA**2 + THETA + 2, THETA**4 - 10 * THETA**2 + 1]
COEFFICIENTS = st.lists(st.integers(-4, 4), min_size=1, max_size=6)


def at(place, coefficients):
    return complex(mpmath.polyval(coefficients[::-1], complex(place.ball)))


@given(st.integers(-200, 200), st.integers(1, 60))
def test_cosines_have_their_value(p, q):
    assert float(cosine(sp.Rational(p, q), "shortest")) == pytest.approx(
        float(mpmath.cospi(p / q)), abs=1e-12
    )


@pytest.mark.parametrize("modulus", COSINES + OTHERS, ids=str)
@settings(max_examples=6)
@given(COEFFICIENTS, st.integers(0, 7))
def test_short_forms_have_their_value(modulus, coefficients, root):
    place = embeddings(NumberField(modulus))[root % modulus.degree()]
    shown = short_display(place, [], [])(fmpq_poly(coefficients) % modulus)
    assert complex(shown) == pytest.approx(at(place, coefficients), abs=1e-9)


@given(st.sampled_from(COSINES), st.sampled_from([[4, 0, -1], [2, 1], [7, 1], [3]]), COEFFICIENTS)
def test_multiples_of_roots_have_their_value(modulus, radicand, coefficients):
    value = fmpq_poly(coefficients) % modulus
    for place in embeddings(NumberField(modulus)):
        plain = short_display(place, [], [])
        shown = times_root_display(place, plain, fmpq_poly(radicand) % modulus, [THETA])(value)
        expected = at(place, coefficients) * at(place, radicand) ** 0.5
        assert complex(shown) == pytest.approx(expected, abs=1e-9)


def test_near_misses_are_not_recognised():
    place = embeddings(NumberField(COSINES[1]))[0]
    assert as_cosine(THETA**2, place) and not as_cosine(THETA**2 + fmpq_poly([1], 10**30), place)
    place = embeddings(NumberField(THETA**3 - 2))[0]
    assert radical_powers(THETA, place) and not radical_powers(
        THETA + fmpq_poly([1], 10**30), place
    )
