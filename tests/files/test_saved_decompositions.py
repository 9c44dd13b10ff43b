"""These tests cover saving and loading decompositions."""

import json

import pytest
import sympy as sp
from helpers import CASES
from matrix_cases import DIRAC, UNITS, assert_decomposes, direct_sum, permutation_matrix, rotation

import symalg as sa

SAMPLE = direct_sum(UNITS[1:3], [rotation(5), sp.eye(2)], [[[1]], [[sp.sqrt(2)]]])


@pytest.mark.parametrize(
    "rep",
    [
        SAMPLE,
        DIRAC,
        [permutation_matrix([1, 2, 3, 4, 5, 6, 0])],
        [[[0, 0, 2], [1, 0, 0], [0, 1, 0]]],
    ],
)
def test_a_decomposition_comes_back_whole(rep, tmp_path):
    d = sa.decompose(rep)
    sa.save(d, tmp_path / "d.json")
    loaded = sa.load(tmp_path / "d.json")
    assert loaded.verify() and repr(loaded) == repr(d) and loaded.basis == d.basis
    H = sa.commutant(rep)[-1]
    assert loaded.reduce(H) == d.reduce(H)


def test_the_sample_of_format_1():
    assert_decomposes(sa.load(CASES / "format_1" / "decomposition.json"), SAMPLE, unitary=True)


def leaves(data, path=()):
    """Yield the path to each leaf of JSON data, following only the first two items of a list."""
    if isinstance(data, dict | list) and data:
        keys = data if isinstance(data, dict) else range(min(len(data), 2))
        for key in keys:
            yield from leaves(data[key], (*path, key))
    else:
        yield path


def test_damage_is_refused_or_fails_the_proof_or_does_no_harm(tmp_path):
    rep = direct_sum(UNITS[1:3], [rotation(4), sp.eye(2)])
    path = tmp_path / "d.json"
    sa.save(sa.decompose(rep), path)
    text, refused = path.read_text(), 0
    for *way, last in leaves(json.loads(text)):
        for value in ("7", -1, None):
            data = inner = json.loads(text)
            for key in way:
                inner = inner[key]
            inner[last] = value
            path.write_text(json.dumps(data))
            try:
                d = sa.load(path)
            except sa.FileFormatError:
                d = None
            if d is None or not d.verify():
                refused += 1
            elif way[0] != "generators":
                assert_decomposes(d, rep, unitary=True)
    assert refused > 100
