"""Programs depend on the order of a basis and on the matrices of `wedderburn`."""

import pytest
from fingerprints import ALGEBRAS, fingerprint, recorded

from symalg.maps import wedderburn
from symalg.search import derivation, splitting

RECORDED = recorded()


@pytest.mark.parametrize("name", ALGEBRAS)
def test_bases_and_matrices_are_the_released_ones(name):
    assert fingerprint(name) == pytest.approx(RECORDED[name], abs=1e-8)


def test_every_record_is_checked():
    assert RECORDED.keys() == ALGEBRAS.keys()


@pytest.mark.parametrize("name", ["R[S3]", "R[A5]"])
def test_another_valid_isomorphism_is_noticed(name, monkeypatch):
    """Without its `reversed`, the search breaks a tie the other way."""
    monkeypatch.setattr(splitting, "reversed", iter, raising=False)
    for module, cached in (wedderburn, "_cached_isomorphism"), (derivation, "_cached_sites"):
        monkeypatch.setattr(module, cached, getattr(module, cached).__wrapped__)
    found = fingerprint(name)
    assert found["basis"] == RECORDED[name]["basis"]
    assert found["spelling"] != RECORDED[name]["spelling"]
    assert abs(found["values"] - RECORDED[name]["values"]) > 1e-3
