"""Every language against the exact maps."""

import re
import textwrap

import numpy as np
import pytest
import sympy as sp
from helpers import CGA, H, complex_array, constants, floats, presented, some_element
from matrix_cases import DIRAC, PAULI
from runners import C_FLAGS, LANGUAGES, flat, needs, results, run, shapes_in

import symalg as sa

PGA, Q, T = sa.clifford(3, 0, 1), sp.Symbol("q", real=True), sp.Symbol("t", real=True)
HECKE = sa.from_relations("s u", "s^2 = (q-1)s + q, u^2 = (q-1)u + q, sus = usu", parameters="q")
AWKWARD = sa.from_table(constants(H), names=["*/ #error", '"""\\', "%{\nerror('x')", "??/"])
SOURCES = {
    "reals": sa.reals(),
    "conformal": CGA,
    "spacetime": sa.wedderburn(sa.clifford(1, 3)),
    "group": sa.from_name("R[Q12]"),
    "projective": PGA,
    "truncated polynomials": sa.from_relations("x", "(x^2 + 1)^3 (x - 2) = 0"),
    "triangular": sa.from_matrices(
        [[[1, 2, 3], [0, 2, 1], [0, 0, 1]], [[0, 1, 0], [0, 1, 1], [0, 0, 3]]]
    ),
    "complex scalars": sa.from_name("C[S3]"),
    "parameters": HECKE,
    "Dirac": sa.homomorphism(sa.clifford(1, 3), DIRAC),
    "symbols in matrices": sa.homomorphism(
        sa.dual_numbers(), [(sp.Matrix([[T, 1], [-(T**2), -T]]), sp.Matrix([[0, sp.I], [0, 0]]))]
    ),
    "awkward names": AWKWARD.with_name("*/ \\\n%}"),
}


def cases(source):
    """Return (function, arguments, exact result) for each function, on one pair of elements."""
    A = getattr(source, "algebra", source)
    values = {symbol: sp.Rational(3, 2) for symbol in [*A.parameters, T]}
    x, y = some_element(A, 1) + 7, some_element(A, 2)

    def numbers(z):
        return np.array([complex(sp.sympify(c).subs(values)).real for c in z.coefficients])

    det = complex(x.det().subs(values))
    found = [("multiply", [x, y], x * y), ("inverse", [x], x.inverse())]
    text = sa.codegen(source, "numpy")
    if "no star" not in text:
        found.append(("star", [x], x.star()))
    found = [(name, list(map(numbers, given)), numbers(z)) for name, given, z in found]
    det_parts = [det.real, det.imag] if det.imag else [det.real]
    found.append(("det", [numbers(x)], np.array(det_parts)))
    if shapes_in(text):
        images = (sa.wedderburn(A) if source is A else source)(x)
        images = images if isinstance(images, tuple) else [images]
        entries = flat([complex_array(m.subs(values)) for m in images], shapes_in(text))
        found += [("to_matrices", [numbers(x)], entries), ("from_matrices", [entries], numbers(x))]
    parameters = [np.array(1.5)] * len(re.findall(r"^  p\d: ", text, re.MULTILINE))
    return [(name, [np.stack([a, a]) for a in given + parameters], z) for name, given, z in found]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("name", SOURCES)
def test_functions_against_exact_values(name, language, tmp_path):
    known = cases(SOURCES[name])
    calls = [(function, arguments, len(expected)) for function, arguments, expected in known]
    tolerances = {"float64": 1e-12}
    if name in ("conformal", "projective", "parameters", "complex scalars"):
        tolerances["float32"] = 1e-4
    for dtype, tolerance in tolerances.items():
        found = results(
            SOURCES[name], language, calls, tmp_path, dtype=dtype, extra=["inverse", "det"]
        )
        for (function, _, expected), actual in zip(known, found):
            assert np.abs(actual - expected).max() <= tolerance * np.abs(expected).max(), function


def singular_elements(A, count):
    """Return random zero divisors, with integer coefficients so that they are exactly singular."""
    rng, table = np.random.default_rng(0), constants(A)
    divisor = floats(A("1 + e1") if "e1" in A.generator_names else sum(A.basis) - A.dim)
    x, y = rng.integers(-4, 5, (2, count, A.dim))
    return np.einsum("ni,nj,ijk->nk", np.einsum("ni,j,ijk->nk", x, divisor, table), y, table)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("name", ["Cl(3)", "Cl(1,3)", "Cl(4,1)", "Cl(3,0,1)", "R[C5]", "R[S4]"])
def test_singular_input_gives_no_finite_number(name, dtype):
    A = sa.from_name(name)
    exec(sa.codegen(A, "numpy", extra=["inverse", "det"], dtype=dtype), code := {})
    assert "non-finite" in code["__doc__"]
    x = np.vstack([singular_elements(A, 3000), np.zeros(A.dim)])
    assert not np.isfinite(code["inverse"](x)).any()
    assert code["det"](x[-1]) == 0


@pytest.mark.parametrize("language", LANGUAGES)
def test_zero_pivots_extreme_scales_and_singular_input(language, tmp_path):
    for A in (sa.clifford(1, 3), sa.clifford(3, 1), CGA):
        units = np.eye(A.dim)
        inverses = np.array([floats(b.inverse()) for b in A.basis])
        singular = np.array([floats(A(text)) for text in ("1 + e1", "0")])
        calls = [("inverse", [x], A.dim) for x in (units, units * 1e30, units * 1e-30, singular)]
        calls += [("det", [x], 1) for x in (units, singular)]
        plain, large, small, lost, ones, zeros = results(
            A, language, calls, tmp_path, extra=["inverse", "det"], dtype="float32"
        )
        assert all(np.allclose(y, inverses) for y in (plain, large * 1e30, small / 1e30))
        assert np.isnan(lost).all() and not zeros.any()
        assert ones[:, 0].tolist() == [float(b.det()) for b in A.basis]


@pytest.mark.parametrize("A", [CGA, sa.clifford(0, 5), presented("quintic"), PGA], ids=str)
def test_inverses_are_as_accurate_as_their_condition_allows(A):
    exec(sa.codegen(A, "numpy", extra=["inverse"]), code := {})
    x = np.random.default_rng(1).normal(size=(300, A.dim))
    left = np.einsum("ni,ijk->nkj", x, constants(A))
    expected = np.linalg.inv(left) @ floats(A.one)
    errors = np.linalg.norm(code["inverse"](x) - expected, axis=1) / np.linalg.norm(
        expected, axis=1
    )
    assert (errors < 4e-15 * np.linalg.cond(left)).all()


def test_a_far_translation_is_not_singular():
    exec(sa.codegen(PGA, "numpy", extra=["inverse", "reversion"]), code := {})
    motor = floats(PGA("1 + 10^30*e1*e4"))
    assert code["inverse"](motor).tolist() == code["reversion"](motor).tolist() != motor.tolist()


def test_parameters_broadcast_and_may_be_degenerate():
    A = sa.from_relations("x", "x^2 = a + b*x", parameters="a b")
    exec(sa.codegen(A, "numpy", extra=["inverse"]), code := {})
    inverses = code["inverse"]([1, 2], [-1, 0, 0.25], 0)
    assert np.allclose(inverses[:2], [[0.2, -0.4], [1, -2]]) and np.isnan(inverses[2]).all()


@needs("cc", "c++")
def test_prefixed_files_link_into_one_cpp_program(tmp_path):
    x, y = sa.complexes().generic("x"), sp.Symbol("y")
    files = {
        "pga": (PGA, {"prefix": "pga_", "dtype": "float32", "extra": ["inverse"]}),
        "h": (H, {"prefix": "h_"}),
        "plain": (HECKE, {}),
        "k": (sa.lambdify([x, y], x * x * y, "k"), {}),
    }
    for name, (source, options) in files.items():
        (tmp_path / f"{name}.h").write_text(sa.codegen(source, "h", **options), encoding="utf-8")
        text = f'#include "{name}.h"\n{sa.codegen(source, "c", **options)}'
        (tmp_path / f"{name}.c").write_text(text, encoding="utf-8")
    main = """
        #include <cstdio>
        int main() {
            float p[2 * PGA_DIM] = {2}; p[PGA_DIM] = 4; pga_inverse_batch(2, p, p);
            double i[H_DIM] = {0, 1}, s[SYMALG_DIM] = {0, 1}, z[] = {0, 1, 1, 1}, y[] = {2, 3};
            h_multiply(i, i, i); multiply_batch(1, s, s, 5, s); k_batch(2, z, y, z);
            std::printf("%g %g %g %g %g %g", p[0], p[PGA_DIM], i[0], s[0], z[0], z[3]);
        }"""
    includes = "".join(f'#include "{name}.h"\n' for name in [*files, "h"])
    (tmp_path / "main.cpp").write_text(includes + textwrap.dedent(main))
    run(["cc", *C_FLAGS, "-Wmissing-prototypes", "-c", *(f"{name}.c" for name in files)], tmp_path)
    run(["c++", "-Wall", "-Werror", "main.cpp", *(f"{name}.o" for name in files)], tmp_path)
    assert run(["./a.out"], tmp_path) == "0.5 0.25 -1 5 -2 6"


def test_float32_has_no_double():
    source = sa.codegen(sa.from_name("R[S3]"), "c", dtype=np.float32, extra=["inverse"])
    code = source.partition("*/")[2]
    assert "double" not in code and not re.search(r"\d\.\d+(?![\de]*[-+]?\d*f)", code)
    with pytest.raises(sa.InputError, match="does not fit float32"):
        sa.codegen(sa.from_relations("x", "x^2 = 10^100"), "c", dtype="float32")


def test_operation_counts_of_inverses():
    for A, most in ((sa.clifford(3), (58, 36)), (sa.clifford(1, 3), (301, 191))):
        header = sa.codegen(A, "c", extra=["inverse"])
        counts = re.search(r"inverse: (\d+) multiplications, (\d+) additions", header).groups()
        assert all(int(count) <= bound for count, bound in zip(counts, most))


def test_a_map_with_a_kernel_has_no_way_back():
    rep = sa.homomorphism(sa.from_name("R[C2]"), [[[-1]]])
    exec(sa.codegen(rep, "numpy", prefix="sign_"), code := {})
    assert code["sign_to_matrices"]([5, 2])[0] == 3 and "sign_from_matrices" not in code


@pytest.mark.parametrize(
    ("source", "language", "options", "words"),
    [
        (sa.homomorphism(H, PAULI[:2]), "c", {}, "verified map"),
        (sa.homomorphism(H, PAULI[:2]), "sympy", {}, "verified map"),
        (sa.quotient_map(PGA), "c", {}, "lambdify"),
        (PGA, "sympy", {}, "has a radical"),
        (H, "c", {"prefix": "a-b"}, "no identifier"),
        (H, "numpy", {"prefix": "1"}, "no identifier"),
        (H, "latex", {"prefix": "γ_"}, "no identifier"),
        (H, "c", {"prefix": "a\n"}, "no identifier"),
        (H, "c", {"prefix": None}, "must be text"),
        (H, "c", {"prefix": "__"}, "reserved"),
        (H, "octave", {"prefix": "_a"}, "MATLAB"),
        (H, "octave", {"prefix": "a" * 60}, "MATLAB"),
        (H, "c", {"dtype": "int"}, "float64"),
        (H, "c", {"extra": ["exp"]}, "'inverse', 'det', 'reversion'"),
        (sa.from_name("R[S3]"), "c", {"extra": ["reversion"]}, "Clifford"),
    ],
)
def test_bad_input(source, language, options, words):
    with pytest.raises(sa.InputError, match=words):
        sa.codegen(source, language, **options)


def test_a_saved_claim_that_is_false_is_refused(tmp_path):
    sa.save(sa.wedderburn(H), path := tmp_path / "h.json")
    assert sa.codegen(iso=sa.load(path), language="c") == sa.codegen(H, "c")
    path.write_text(path.read_text().replace('[0, 0, 1, ["1"]]', '[0, 0, 1, ["2"]]'))
    with pytest.raises(sa.InputError, match="verified map"):
        sa.codegen(sa.load(path), "c")


def test_badly_scaled_bases_keep_their_digits():
    def functions(A):
        exec(sa.codegen(A, "numpy", dtype="float32", extra=["inverse"]), code := {})
        return code["multiply"], code["inverse"]

    multiply, _ = functions(sa.clifford(metric=sp.diag(299792458**2, -1, -1, -1)))
    assert multiply(np.eye(16)[0], np.arange(16)).tolist() == list(range(16))
    _, inverse = functions(sa.from_relations("x", "x^2 = 1/10^20"))
    assert np.allclose(inverse([2, 1]), [0.5, -0.25]) and np.isnan(inverse([1e-10, 1])).all()
    _, inverse = functions(sa.from_relations("x", "x^2 = a", parameters="a"))
    assert np.allclose(inverse([1e-3, 1e4], 0), [1e3, -1e10]) and np.isnan(inverse([0, 1], 0)).all()


def test_singular_input_with_parameters():
    exec(sa.codegen(HECKE, "numpy", extra=["inverse"]), code := {})
    x, y = np.random.default_rng(0).normal(size=(2, 2000, 6))
    x = code["multiply"](code["multiply"](x, floats(HECKE("s + 1")), 0.7), y, 0.7)
    assert np.isnan(code["inverse"](x, 0.7)).mean() > 0.99
