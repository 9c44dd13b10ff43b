"""Linear combinations that share their common sums."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from .program import ONE, Builder, Value

Row: TypeAlias = Iterable[tuple[float, Value]]

_MOST_PAIRS = 30_000_000  # of terms within one sum; beyond this nothing is shared
_NEARLY_BEST = 0.7  # pairs this common are taken in one round, which keeps the rounds few


def combinations_of(builder: Builder, rows: Iterable[Row]) -> list[Value]:
    """Terms with the same constant share one multiplication."""
    sums: list[list[Value]] = []
    plans = []
    for row in rows:
        merged: dict[Value, float] = defaultdict(float)
        for scale, value in row:
            merged[abs(value)] += scale if value > 0 else -scale
        constant, groups = merged.pop(ONE, 0.0), defaultdict(list)
        for value, scale in merged.items():
            if value and scale:
                groups[abs(scale)].append(value if scale > 0 else -value)
        plans.append((constant, list(zip(groups, range(len(sums), len(sums) + len(groups))))))
        sums += groups.values()
    totals = _signed_sums(builder, sums)
    return [
        builder.total(
            [builder.multiply(builder.constant(scale), totals[k]) for scale, k in plan]
            + [builder.constant(constant)]
        )
        for constant, plan in plans
    ]


def times_matrix(builder: Builder, values: Sequence[Value], matrix: object) -> list[Value]:
    """A row of values times a dense or sparse matrix of floats."""
    import scipy.sparse

    columns = scipy.sparse.csc_array(matrix)
    scales, places = columns.data.tolist(), [values[k] for k in columns.indices.tolist()]
    edges = columns.indptr.tolist()
    return combinations_of(
        builder, (zip(scales[a:b], places[a:b]) for a, b in zip(edges, edges[1:]))
    )


def _signed_sums(builder: Builder, sums: list[list[Value]]) -> list[Value]:
    """Greedily: the pair that most sums hold becomes one new term (Paar's method)."""
    terms = [{abs(value): value > 0 for value in values} for values in sums]
    holders: dict[Value, set[int]] = defaultdict(set)
    for number, signs in enumerate(terms):
        for value in signs:
            holders[value].add(number)
    is_affordable = sum(len(values) ** 2 for values in sums) <= _MOST_PAIRS
    while is_affordable and (pairs := _common_pairs(terms, holders)):
        for count, a, b, are_alike in pairs:
            both = [n for n in holders[a] & holders[b] if (terms[n][a] == terms[n][b]) == are_alike]
            if len(both) < count:
                continue
            new = builder.add(a, b if are_alike else -b)
            # The node may be a term already, and a sum cannot hold one twice.
            both = [n for n in both if abs(new) not in terms[n]]
            for n in both:
                terms[n][abs(new)] = terms[n].pop(a) == (new > 0)
                del terms[n][b]
            is_affordable = is_affordable and bool(both)
            holders[abs(new)].update(both)
            holders[a].difference_update(both)
            holders[b].difference_update(both)
    return [
        builder.total(v if sign else -v for v, sign in sorted(signs.items())) for signs in terms
    ]


def _common_pairs(
    terms: list[dict[Value, bool]], holders: dict[Value, set[int]]
) -> list[tuple[int, Value, Value, bool]]:
    """(sums that hold it, a, b, whether their signs agree) for the most common pairs."""
    import scipy.sparse

    values = sorted(value for value, numbers in holders.items() if len(numbers) > 1)
    cells = [(n, k, 2 * terms[n][v] - 1) for k, v in enumerate(values) for n in holders[v]]
    if len(values) < 2:
        return []
    rows, columns, signs = np.array(cells).T
    signed = scipy.sparse.csr_array((signs, (rows, columns)))
    together, balance = abs(signed).T @ abs(signed), signed.T @ signed
    found = [scipy.sparse.triu(together + sign * balance, 1).tocoo() for sign in (-1, 1)]
    counts, first, second = (
        np.concatenate([getattr(m, a) for m in found]) for a in ("data", "row", "col")
    )
    counts, are_alike = counts // 2, np.arange(len(counts)) >= found[0].nnz
    kept = np.flatnonzero(counts >= max(2, _NEARLY_BEST * counts.max(initial=0)))
    kept = kept[np.lexsort((second[kept], first[kept], -counts[kept]))]
    columns = (array[kept].tolist() for array in (counts, first, second, are_alike))
    return [(count, values[a], values[b], alike) for count, a, b, alike in zip(*columns)]
