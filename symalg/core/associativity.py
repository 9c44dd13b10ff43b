"""This module checks that a table which came from outside is associative."""

from ..exact.matrices.sparse import apply_matrix, to_dense
from .action_table import ActionTable


def associativity_witness(table: ActionTable) -> tuple[int, int, int] | None:
    """Return (g, j, h) with g*(b_j*h) != (g*b_j)*h for generators g and h, or else None.

    The elements that associate on the right form a subalgebra, so a few h are enough.
    """
    actions = [table.action(g) for g in range(table.generator_count)]
    entries = sum(len(column) for action in actions for column in action)
    is_dense = table.field.is_rational and 8 * entries > table.dim**2 * len(actions)
    # Dense products confirm quickly; only the sparse ones below find the j at fault.
    dense = [to_dense(action, table.dim) for action in actions] if is_dense else []
    for h in table.essential_generators:
        right = table.right_matrix(table.generator(h))
        dense_right = to_dense(right, table.dim) if is_dense else None
        for g, action in enumerate(actions):
            if is_dense and dense[g] * dense_right == dense_right * dense[g]:
                continue
            for j in range(table.dim):
                if apply_matrix(action, right[j]) != apply_matrix(right, action[j]):
                    return g, j, h
    return None
