"""Linear combinations that share their common sums.

A `Value` is the number of a node of the program, negated for the node's negative. So `abs(value)`
is the node, and `value > 0` its sign.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .program import ONE, ZERO, Builder, Value

Row: TypeAlias = Iterable[tuple[float, Value]]  # the terms of a linear combination
_SignedSum: TypeAlias = dict[Value, bool]  # for each node in it, whether it is added or subtracted

_MOST_PAIRS = 30_000_000  # of terms, counted within each sum and added up; then nothing is shared
_NEARLY_BEST = 0.7  # pairs this common are taken in one round, which keeps the rounds few


class _CommonPair(NamedTuple):
    """Two nodes that several sums hold, as ±(a + b) if `are_alike` and else as ±(a − b)."""

    sum_count: int
    a: Value
    b: Value
    are_alike: bool


def combinations_of(builder: Builder, rows: Iterable[Row]) -> list[Value]:
    """Return the value of each linear combination.

    Terms whose scales agree up to sign are added first, so that they share one multiplication.
    """
    grouped = [_grouped_by_scale(row) for row in rows]
    sums = [values for _, groups in grouped for values in groups.values()]
    totals = iter(_shared_sums(builder, sums))
    results = []
    for constant, groups in grouped:
        terms = [builder.multiply(builder.constant(scale), next(totals)) for scale in groups]
        results.append(builder.total([*terms, builder.constant(constant)]))
    return results


def times_matrix(builder: Builder, values: Sequence[Value], matrix: object) -> list[Value]:
    """Multiply a row of values by a dense or sparse matrix of floats."""
    import scipy.sparse

    columns = scipy.sparse.csc_array(matrix)
    scales = columns.data.tolist()
    factors = [values[k] for k in columns.indices.tolist()]
    edges = columns.indptr.tolist()
    rows = (zip(scales[start:end], factors[start:end]) for start, end in zip(edges, edges[1:]))
    return combinations_of(builder, rows)


def _grouped_by_scale(row: Row) -> tuple[float, dict[float, list[Value]]]:
    """Return a combination's constant term, and the values that each positive scale multiplies."""
    scales: dict[Value, float] = defaultdict(float)
    for scale, value in row:
        scales[abs(value)] += scale if value > 0 else -scale
    constant = scales.pop(ONE, 0.0)
    groups = defaultdict(list)
    for value, scale in scales.items():
        if value != ZERO and scale:
            groups[abs(scale)].append(value if scale > 0 else -value)
    return constant, groups


def _shared_sums(builder: Builder, lists: list[list[Value]]) -> list[Value]:
    """Add up each list of values, computing only once what several of them have in common.

    This is Paar's greedy method: the pair that most sums hold becomes one new term, repeatedly.
    """
    sums = [{abs(value): value > 0 for value in values} for values in lists]
    holders: dict[Value, set[int]] = defaultdict(set)  # the numbers of the sums that hold a node
    for number, signs in enumerate(sums):
        for node in signs:
            holders[node].add(number)
    should_go_on = sum(len(values) ** 2 for values in lists) <= _MOST_PAIRS
    while should_go_on:
        pairs = _common_pairs(sums, holders)
        should_go_on = bool(pairs)
        for count, a, b, are_alike in pairs:
            both = [n for n in holders[a] & holders[b] if (sums[n][a] == sums[n][b]) == are_alike]
            if len(both) < count:  # an earlier pair of this round took some of its terms
                continue
            new = builder.add(a, b if are_alike else -b)
            # The node may be a term already, and a sum cannot hold one twice.
            both = [n for n in both if abs(new) not in sums[n]]
            if not both:  # every further round would find this pair again
                should_go_on = False
            for n in both:
                is_added = sums[n].pop(a)
                del sums[n][b]
                sums[n][abs(new)] = is_added if new > 0 else not is_added
            holders[abs(new)].update(both)
            holders[a].difference_update(both)
            holders[b].difference_update(both)
    return [
        builder.total(node if is_added else -node for node, is_added in sorted(signs.items()))
        for signs in sums
    ]


def _common_pairs(sums: list[_SignedSum], holders: dict[Value, set[int]]) -> list[_CommonPair]:
    """Return the pairs that nearly as many sums hold as any pair, the most common first."""
    import scipy.sparse

    nodes = sorted(node for node, numbers in holders.items() if len(numbers) > 1)
    if len(nodes) < 2:
        return []
    cells = [(n, k, 1 if sums[n][v] else -1) for k, v in enumerate(nodes) for n in holders[v]]
    rows, columns, signs = np.array(cells).T
    signed = scipy.sparse.csr_array((signs, (rows, columns)))
    # For two nodes, `together` counts the sums that hold both. `balance` counts those in which
    # their signs agree, less those in which they differ.
    together = abs(signed).T @ abs(signed)
    balance = signed.T @ signed
    unlike = scipy.sparse.triu(together - balance, 1).tocoo()
    alike = scipy.sparse.triu(together + balance, 1).tocoo()
    counts = np.concatenate([unlike.data, alike.data]) // 2
    first = np.concatenate([unlike.row, alike.row])
    second = np.concatenate([unlike.col, alike.col])
    are_alike = np.arange(len(counts)) >= unlike.nnz
    kept = np.flatnonzero(counts >= max(2, _NEARLY_BEST * counts.max(initial=0)))
    kept = kept[np.lexsort((second[kept], first[kept], -counts[kept]))]
    found = zip(*(array[kept].tolist() for array in (counts, first, second, are_alike)))
    return [_CommonPair(count, nodes[a], nodes[b], agree) for count, a, b, agree in found]
