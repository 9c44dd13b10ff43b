"""Tables in which every product of basis elements is ± a basis element, or zero."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .action_table import ActionTable
from .words import WordValues


class SignedMap(NamedTuple):
    """Sends basis element k to sign[k] times basis element targets[k]; rows stack such maps."""

    targets: np.ndarray
    sign: np.ndarray

    def after(self, first: SignedMap) -> SignedMap:
        return SignedMap(self.targets[first.targets], self.sign[first.targets] * first.sign)


def signed_actions(table: ActionTable) -> list[SignedMap] | None:
    """The generators' actions, if they are signed maps and the basis is made of words."""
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
    """b_i * b_j = sign[i, j] * b_targets[i, j], if the table has that form."""
    actions = signed_actions(table)
    if actions is None:
        return None
    identity = SignedMap(np.arange(table.dim, dtype=np.int32), np.ones(table.dim, np.int8))
    words = WordValues(identity, lambda g, tail: actions[g].after(tail))
    rows = [words[word] for k in range(table.dim) for word in table.spelling(k)]
    return SignedMap(*(np.stack(part) for part in zip(*rows)))
