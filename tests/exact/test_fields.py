"""Every kind of field has the one interface, and adjoining a root gives the right inclusion."""

import ast
import pickle
from functools import partial

import pytest
import sympy as sp
from helpers import ROOT

from symalg.exact.balls import enclose
from symalg.exact.fields.adjoining import adjoin
from symalg.exact.fields.construction import field_of
from symalg.exact.fields.generated import generated_field, minimal_polynomial_of
from symalg.exact.fields.interface import Field
from symalg.exact.fields.rational_functions import RationalFunctions
from symalg.exact.matrices.sparse import invert

q, r = sp.Symbol("q"), sp.sqrt(2)
FIELDS = {
    "rationals": (field_of([]), sp.Rational(2, 3)),
    "numbers": (field_of([r]), 1 + r),
    "parameters": (field_of([q]), 1 / (q + 2)),
    "both": (field_of([q, r]), (q + r) / (q - 3)),
    "functions": (RationalFunctions([q]), 1 / (q + 2)),
    "functions over numbers": (RationalFunctions([q], field_of([r])), (q + r) / (q - 3)),
}


@pytest.mark.parametrize("name", FIELDS)
def test_linear_algebra_is_the_same_over_every_field(name):
    field, x = FIELDS[name]
    matrix = sp.Matrix([[x, 1, 0], [2, x**2, 1], [0, 5, x]])
    columns = [field.read(enumerate(matrix.col(j))) for j in range(3)]
    inverse = [field.write(column) for column in invert(columns, field)]
    found = sp.Matrix(3, 3, lambda i, j: inverse[j].get(i, 0))
    assert isinstance(field, Field)
    assert (found * matrix - sp.eye(3)).subs(q, 7).expand().applyfunc(sp.radsimp).is_zero_matrix


@pytest.mark.parametrize("name", FIELDS)
def test_scalars_travel_and_come_back(name):
    field, x = FIELDS[name]
    scalar = field.from_sympy(x)
    assert field.from_portable(pickle.loads(pickle.dumps(field.to_portable(scalar)))) == scalar
    assert field.convert(field_of([x]).from_sympy(x), field_of([x])) == scalar
    assert field.size(scalar**5) > field.size(scalar)


@pytest.mark.parametrize("least_weight", [True, False])
@pytest.mark.parametrize("root", [sp.sqrt(3), -r, sp.root(2, 4), sp.I, sp.cos(sp.pi / 7)])
def test_an_adjoined_root_and_the_old_numbers_keep_their_values(root, least_weight):
    small, minimal = generated_field((r,)), minimal_polynomial_of(root)
    balls = partial(enclose, r), partial(enclose, root)
    extension = adjoin(small, balls[0], minimal, balls[1], least_weight=least_weight)
    theta = complex(r + extension.weight * root)
    for polynomial, value in [(extension.old, r), (extension.new, root)]:
        found = sum(float(c) * theta**n for n, c in enumerate(polynomial.coeffs()))
        assert found == pytest.approx(complex(value))
    assert (extension.weight == 0) == (least_weight and root == -r)


def test_only_the_exact_layer_reduces_by_a_modulus():
    for path in (ROOT / "symalg").rglob("*.py"):
        if path.relative_to(ROOT / "symalg").parts[0] != "exact":
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(getattr(node, "op", None), ast.Mod):
                    divisor = node.right if isinstance(node, ast.BinOp) else node.value
                    assert "modulus" not in ast.unparse(divisor), path
