"""This module finds tables in which every product of basis elements is ± one of them, or zero."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .action_table import ActionTable
from .words import WordValues


class SignedMap(NamedTuple):
    """This map sends b_k to sign[k] times b_targets[k]. Arrays with rows stack such maps."""

    targets: np.ndarray
    sign: np.ndarray

    def after(self, first: SignedMap) -> SignedMap:
        """Return the composition that applies `first` and then this map."""
        return SignedMap(self.targets[first.targets], self.sign[first.targets] * first.sign)


def signed_actions(table: ActionTable) -> list[SignedMap] | None:
    """Return the generators' actions, if they are signed maps and the basis is made of words."""
    if not table.field.is_rational:
        return None
    if any(list(table.spelling(k).values()) != [1] for k in range(table.dim)):
        return None
    actions = []
    for generator in range(table.generator_count):
        index, sign = np.zeros(table.dim, np.int32), np.zeros(table.dim, np.int8)
        for k, column in enumerate(table.action(generator)):
            for target, value in column.items():
                if len(column) > 1 or value not in (1, -1):
                    return None
                index[k], sign[k] = target, table.field.sign(value)
        actions.append(SignedMap(index, sign))
    return actions


def signed_table(table: ActionTable) -> SignedMap | None:
    """Return arrays with b_i * b_j = sign[i, j] * b_targets[i, j], or None if there are none."""
    actions = signed_actions(table)
    if actions is None:
        return None
    identity = SignedMap(np.arange(table.dim, dtype=np.int32), np.ones(table.dim, np.int8))
    words = WordValues(identity, lambda g, tail: actions[g].after(tail))
    rows = [words[word] for k in range(table.dim) for word in table.spelling(k)]
    return SignedMap(*(np.stack(part) for part in zip(*rows)))
