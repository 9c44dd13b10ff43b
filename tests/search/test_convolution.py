"""Products in large group algebras agree with products of the permutations themselves."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa
from symalg.core.definition import definition_of, table_of
from symalg.exact.matrices.rational import RationalMatrix, fitted, independent_columns
from symalg.search import rational_algebra
from symalg.search.convolution import recognise_group
from symalg.search.general import find_sites
from symalg.structure.center import center_vectors

GROUPS = {name: sa.group_algebra(name) for name in ("S4", "D15", "SL(2,3)", "A5")}
GROUPS["C7"] = sa.group_algebra([[1, 2, 3, 4, 5, 6, 0]])


def plain_product(A, x, y):
    """Multiply two coefficient lists by composing every pair of permutations."""
    members = definition_of(A).permutations
    index, total = {tuple(p): k for k, p in enumerate(members)}, [0] * A.dim
    for a, p in zip(x, members):
        for b, q in zip(y, members):
            total[index[tuple(q[point] for point in p)]] += a * b
    return total


def exact_data(sites):
    """Return what the sites hold, since components compare by identity."""
    return [(c.size, c.number_field, c.squares, c.images, c.weights, root) for c, root in sites]


def column(values):
    array = np.array(values, object)[:, None]
    return RationalMatrix(fitted(array, max(map(abs, values))))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from(sorted(GROUPS)), st.randoms(use_true_random=True), st.data())
def test_products_of_any_length_and_sparsity(name, rng, data):
    A = GROUPS[name]

    def vector():
        bits = data.draw(st.sampled_from([1, 23, 24, 26, 53, 61, 62, 63, 200]))
        share, signs = data.draw(st.sampled_from([0, 0.05, 1])), rng.choice([[1], [1, -1]])
        sizes = (2**bits - rng.randrange(2) for _ in range(A.dim))
        values = (size * rng.choice(signs) for size in sizes)
        return [value if rng.random() < share else 0 for value in values]

    x, y, group = vector(), vector(), recognise_group(table_of(A))
    expected = plain_product(A, x, y)
    assert (group.left(column(x)) @ column(y)).numerators[:, 0].tolist() == expected
    assert (group.right(column(y)) @ column(x)).numerators[:, 0].tolist() == expected


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_matrix_of_a_factor(side):
    A, x = GROUPS["S4"], [k * k - 40 for k in range(24)]
    units = np.eye(24, dtype=int).tolist()
    pairs = [(x, b) if side == "left" else (b, x) for b in units]
    expected = np.array([plain_product(A, *pair) for pair in pairs]).T
    matrix = getattr(recognise_group(table_of(A)), side)(column(x))
    assert (matrix.rows([5, 2]).numerators == expected[[5, 2]]).all()
    assert (matrix.columns([7]).numerators == expected[:, [7]]).all()
    assert ((column(x).T @ matrix).numerators == np.array(x) @ expected).all()
    assert (matrix.numerators == expected).all()


@pytest.mark.parametrize("name", GROUPS)
def test_the_blocks_do_not_depend_on_how_products_are_made(name, monkeypatch):
    definition = definition_of(GROUPS[name])
    table = definition.table
    assert recognise_group(table).class_sums() == center_vectors(table)
    by_words = exact_data(find_sites(table, definition.involution))
    monkeypatch.setattr(rational_algebra, "SMALLEST_CONVOLVED", 1)
    assert exact_data(find_sites(table, definition.involution)) == by_words


@pytest.mark.parametrize(
    "A", [sa.quaternions(), sa.matrix_algebra(2), sa.from_relations("x", "x^3 = x^2")], ids=str
)
def test_other_tables_are_no_groups(A):
    assert recognise_group(table_of(A)) is None


def test_independent_columns_far_to_the_right():
    matrix = np.zeros((3, 500), int)
    matrix[0], matrix[1, 77:], matrix[2, 499] = 1, 2, 3
    assert independent_columns(RationalMatrix(matrix), 3) == [0, 77, 499]


def test_only_groups_may_pass_the_limit():
    with sa.limits(max_search_dim=7):
        assert sa.wedderburn(sa.group_algebra([[1, 2, 3, 0, 4], [0, 2, 1, 3, 4]])).verify()
        for A in (
            sa.group_algebra("D19"),
            sa.circulant(3, 9, 1),
            sa.from_relations("w", "w^9 = 7"),
        ):
            with pytest.raises(sa.LimitError, match="max_search_dim"):
                sa.wedderburn(A)


def test_the_blocks_of_s6():
    iso = sa.wedderburn(sa.group_algebra("S6"))
    assert [block.size for block in iso.blocks] == [1, 1, 5, 5, 5, 5, 9, 9, 10, 10, 16]
    assert iso.verify()
