"""Checks that a table which came from outside is an associative algebra."""

from .sparse import apply_matrix, to_dense
from .table import Table


def associativity_witness(table: Table) -> tuple[int, int, int] | None:
    """(g, j, k) with g*(b_j*b_k) != (g*b_j)*b_k for a generator g, or None.

    The elements that associate on the left form a subalgebra, so generators are enough.
    """
    actions = {g: table.action(g) for g in table.essential_generators}
    entries = sum(len(column) for action in actions.values() for column in action)
    is_dense = table.field.is_rational and entries > 4 * table.dim * len(actions)
    dense = {g: to_dense(action, table.dim) for g, action in actions.items() if is_dense}
    for k in range(table.dim):
        right = table.right_matrix(table.basis_vector(k))
        dense_right = to_dense(right, table.dim) if is_dense else None
        for g, action in actions.items():
            if is_dense and dense[g] * dense_right == dense_right * dense[g]:
                continue
            for j in range(table.dim):
                if apply_matrix(action, right[j]) != apply_matrix(right, action[j]):
                    return g, j, k
    return None
