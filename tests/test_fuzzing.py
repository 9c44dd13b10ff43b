"""Whatever is typed or loaded gives a right result or a `SymalgError`."""

import json
import math
from contextlib import suppress

import numpy as np
import pytest
from helpers import CASES, H
from hypothesis import given
from hypothesis import strategies as st
from oracle import close, examples, mp, value_of

import symalg as sa


class Quaternion:
    """Just enough for Python to evaluate what was typed, in mpmath."""

    def __init__(self, a, b=0):
        self.a, self.b = mp.mpc(a), mp.mpc(b)  # a + b j

    def __add__(self, other):
        return Quaternion(self.a + other.a, self.b + other.b)

    def __neg__(self):
        return Quaternion(-self.a, -self.b)

    def __pos__(self):
        return self

    def __sub__(self, other):
        return self + -other

    def __mul__(self, other):
        a, b = self.a, self.b
        return Quaternion(a * other.a - b * mp.conj(other.b), a * other.b + b * mp.conj(other.a))

    def __truediv__(self, other):
        return self * other ** Quaternion(-1)

    def __pow__(self, exponent):
        n = exponent.a.real
        if abs(n - mp.nint(n)) > 1e-60:
            assert abs(self.b) + abs(self.a.imag) < 1e-60
            return Quaternion(self.a.real**n)
        # It lies in a copy of ℂ.
        length = mp.hypot(self.a.imag, abs(self.b))
        value = mp.mpc(self.a.real, length) ** int(mp.nint(n))
        scale = value.imag / length if length else 0
        return Quaternion(mp.mpc(value.real, self.a.imag * scale), self.b * scale)

    def parts(self):
        return self.a.real, self.a.imag, self.b.real, self.b.imag


OPERANDS = {
    "i": "Q(1j)", "j": "Q(0, 1)", "ij": "Q(1j)*Q(0, 1)", "0": "Q(0)", "2": "Q(2)", "3": "Q(3)",
    "17": "Q(17)", "0.1": "Q('0.1')", "25e-1": "Q('2.5')", "½": "Q(0.5)", "√2": "Q(mp.sqrt(2))",
    "sin(pi/5)": "Q(mp.sinpi(mp.mpf(1)/5))", "cbrt(-2)": "Q(-mp.cbrt(2))",
}  # fmt: skip
OPERATORS = {"+": "+", "-": "-", "−": "-", "*": "*", "·": "*", "/": "/", "^": "**", "**": "**"}
sums = st.recursive(
    st.sampled_from(list(OPERANDS)).map(lambda token: [token]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(list(OPERATORS)), inner).map(
            lambda t: [*t[0], t[1], *t[2]]
        ),
        st.tuples(inner, inner).map(lambda t: [*t[0], "(", *t[1], ")"]),
        inner.map(lambda tokens: ["(", "-", *tokens, ")"]),
    ),
    max_leaves=7,
)
soups = st.lists(st.sampled_from([*OPERANDS, *OPERATORS, "(", ")"]), min_size=1, max_size=8)


def as_typed(tokens):
    source = ""
    for before, token in zip(["(", *tokens], tokens):
        is_product = (before in OPERANDS or before == ")") and (token in OPERANDS or token == "(")
        source += "*" * is_product + (OPERANDS | OPERATORS).get(token, token) + " "
    return eval(source, {"Q": Quaternion, "mp": mp}).parts()


@examples(12)
@given(sums | soups, st.sampled_from([" ", "  ", "\u00a0", "\t"]))
def test_relations_and_elements_mean_what_was_typed(tokens, space):
    text = space.join(tokens)
    with suppress(sa.SymalgError), sa.limits(max_bits=20_000, max_field_degree=64):
        assert all(map(close, H(text).coefficients, as_typed(tokens)))
    with suppress(sa.SymalgError), sa.limits(max_bits=20_000, max_field_degree=64):
        A = sa.from_relations("i j y", ["i^2 = j^2 = -1, ij = -ji", f"y = {text}"])
        assert A.dim == 4
        parts = zip(as_typed(tokens), (A.one, A("i"), A("j"), A("i j")))
        expected = np.sum([[value * value_of(c) for c in b.coefficients] for value, b in parts], 0)
        assert all(map(close, A("y").coefficients, expected))


@examples(12)
@given(st.text("xy12 0.,;=+-*/^()[]{}\neE²⁻½√π", max_size=14) | st.text(max_size=6))
def test_any_text_is_read_or_refused(text):
    with suppress(sa.SymalgError), sa.limits(max_completion_steps=50_000, max_bits=20_000):
        A = sa.from_relations("x y", ["x^3 = y^2 = (xy)^2 = 1", text])
        assert A.dim in (1, 2, 4, 5, 6) and A("x^3") == A("y^2") == A("(xy)^2") == 1


ORDERS = {"C": lambda n: n, "Z": lambda n: n, "D": lambda n: 2 * n, "S": math.factorial}
SCRIPTS = [
    str.maketrans("0123456789", digits) for digits in ("0123456789", "₀₁₂₃₄₅₆₇₈₉", "⁰¹²³⁴⁵⁶⁷⁸⁹")
]
digits = st.builds(
    lambda n, script: (str(n).translate(SCRIPTS[script]), n, script),
    st.integers(0, 4),
    st.integers(0, 2),
)


@examples(8)
@given(st.sampled_from(["Cl", "cl_", "Cl("]), digits, st.sampled_from(["", " ", ",", ", "]), digits)
def test_two_numbers_of_a_signature_never_run_together(opening, p, between, q):
    name = f"{opening}{p[0]}{between}{q[0]}{')' * ('(' in opening)}"
    with suppress(sa.SymalgError), sa.limits(max_dim=1024):
        A = sa.from_name(name)
        is_one_number = "(" in opening and not between and p[2] == q[2] and p[1]
        assert (sa.clifford(10 * p[1] + q[1]) if is_one_number else sa.clifford(p[1], q[1])) == A


@examples(4)
@given(st.sampled_from(list(ORDERS)), digits, st.sampled_from(["", " ", "^"]), digits)
def test_orders_and_powers_of_groups(kind, n, between, m):
    with suppress(sa.SymalgError), sa.limits(max_dim=256):
        A = sa.from_name(f"R[{kind}{n[0]}{between}{m[0]}]")
        is_power = between == "^" or m[2] == 2
        assert A.dim == (ORDERS[kind](n[1]) ** m[1] if is_power else ORDERS[kind](10 * n[1] + m[1]))
        assert is_power or (not between and n[2] == m[2])


@examples(12)
@given(st.lists(st.sampled_from([*"RCHMSDQA[](),x+^_01238₂²⊕ ", "Cl", "SL"]), max_size=9))
def test_any_name_is_read_or_refused(pieces):
    with suppress(sa.SymalgError), sa.limits(max_dim=128):
        A = sa.from_name("".join(pieces))
        assert A.one * A.basis[-1] == A.basis[-1]


SAMPLES = sorted((CASES / "format_1").glob("*.json"))
DAMAGE = [None, -1, 0, 1, 3, 10**9, True, "2", "-1", "0", "1/0", "i", "exit()", [], {}, ["0"], 1.5,
          ["i"], ["pi"], ["pow", "2", "1/2"], ["pow", "0", "-1"], ["symbol", "a", {}], [[0, "1"]],
          ["pow", "7", "99999999999"], ["root", ["1", "0", "1"], 0], ["cos", "1"]]  # fmt: skip


def damage(node, rng):
    key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if isinstance(node[key], list | dict) and node[key] and rng.random() < 0.85:
        damage(node[key], rng)
    elif rng.random() < 0.2:
        del node[key]
    elif rng.random() < 0.2 and isinstance(node, list):
        node[key] = node[rng.randrange(len(node))]
    else:
        node[key] = json.loads(json.dumps(rng.choice(DAMAGE)))


def numeric(values):
    point = {
        s: 1.37 + 0.71 * len(s.name) + ord(s.name[-2:][0]) / 97
        for v in values
        for s in v.free_symbols
    }
    return np.array([complex(value.subs(point)) for value in values])


def structure_constants(A):
    c = numeric(list(np.array(A.table()).flat)).reshape((A.dim,) * 3)
    one = numeric(A.one.coefficients)
    assert not c.imag.any() and np.allclose(one @ c, np.eye(A.dim))
    assert np.allclose(np.tensordot(one, c, 1), np.eye(A.dim))
    assert np.allclose(np.einsum("ijm,mkl->ijkl", c, c), np.einsum("jkm,iml->ijkl", c, c))
    return c


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged") / "file.json"


@examples(16)
@given(st.sampled_from(SAMPLES), st.randoms(use_true_random=True))
def test_a_damaged_file_is_refused_or_still_tells_the_truth(path, sample, rng):
    damage(data := json.loads(sample.read_text()), rng)
    path.write_text(json.dumps(data))
    try:
        loaded = sa.load(path)
    except (sa.FileFormatError, sa.LimitError):
        return
    if isinstance(loaded, sa.Decomposition):
        return  # judged against NumPy in test_saved_decompositions.py
    A = getattr(loaded, "algebra", loaded)
    c = structure_constants(A) if A.dim <= 12 else None
    for text in dict(A._facts()).get("relations", "").split(", ") * (sample.stem != "shared_name"):
        with suppress(sa.ParseError, ValueError):
            left, right = text.split("=")
            assert A(left) == A(right)
    if loaded is A or not loaded.verify():
        return
    for g in A.generators:
        for b in A.basis[:: 1 if c is not None else 5]:
            images = [loaded(x) for x in (g, b, g * b)]
            for m, n, mn in zip(*(x if isinstance(x, tuple) else [x] for x in images)):
                m, n, mn = (numeric(list(x)).reshape(x.shape) for x in (m, n, mn))
                assert np.allclose(m @ n, mn)
