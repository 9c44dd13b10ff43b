"""The proof of products on one vector, and of blocks that are one long number."""

from dataclasses import replace

import pytest
from flint import fmpq, fmpq_mat, fmpq_poly

import symalg as sa
from symalg.blocks.component import Evaluator, Site
from symalg.core.action_table import StoredTable
from symalg.core.definition import table_of
from symalg.exact.fields.block_field import BlockField
from symalg.exact.fields.rationals import RATIONALS
from symalg.maps.isomorphism import block_map_of
from symalg.proof.cyclic_vector import is_worthwhile, orbit_check

S5 = sa.group_algebra("S5")


def sites_of(A):
    return list(block_map_of(sa.wedderburn(A)).sites)


def with_changes(A, changed, **changes):
    sites = [
        Site(replace(site.component, **changes), site.root) if site == changed else site
        for site in sites_of(A)
    ]
    return sa.Isomorphism(A, sites).verify()


def permutation_table(actions, words):
    columns = [[{k: fmpq(1)} for k in action] for action in actions]
    return StoredTable(RATIONALS, columns, [{word: fmpq(1)} for word in words], {0: fmpq(1)})


def test_true_blocks_are_proved_in_any_basis():
    check = orbit_check(table_of(S5))
    assert is_worthwhile(table_of(S5))
    for site in sites_of(S5):
        n, images = site.component.size, site.component.images
        hilbert = fmpq_mat([[fmpq(1, 1 + r + 7 * c) for c in range(n)] for r in range(n)])
        assert check.proves(images)
        assert check.proves([hilbert * image * hilbert.inv() for image in images])


@pytest.mark.parametrize("error", [fmpq(1), fmpq(1, 10**40), fmpq(2**31 - 1), fmpq(2**64)])
def test_every_wrong_entry_is_seen(error):
    check, site = orbit_check(table_of(S5)), sites_of(S5)[2]
    for g, r, c in [(g, r, c) for g in range(2) for r in range(4) for c in range(4)]:
        images = [fmpq_mat(image) for image in site.component.images]
        images[g][r, c] += error
        assert not check.proves(images)
    assert "product of" in with_changes(S5, site, images=tuple(images))["products"].witness


def test_a_fault_outside_the_orbit():
    """The first unit vector carries the trivial representation, and the rest is nonsense."""
    site = sites_of(S5)[2]
    nonsense = fmpq_mat([[1, 0, 0, 0], [0, 2, 1, 0], [0, 0, 3, 1], [0, 1, 0, 5]])
    assert not orbit_check(table_of(S5)).proves([nonsense, nonsense])
    assert not with_changes(S5, site, images=(nonsense, nonsense))["products"]


def test_a_module_that_is_no_algebra():
    """S3 on three points passes checks 1, 3 and 4 with its own matrices."""
    assert orbit_check(permutation_table([[1, 2, 0], [0, 2, 1]], ["", "\0", "\0\0"])) is None
    assert orbit_check(permutation_table([[1, 2, 0], [2, 0, 1]], ["", "\0", "\0\0"]))


def test_words_that_spell_other_elements():
    assert orbit_check(permutation_table([[1, 2, 0]], ["", "\0\0", "\0"])) is None


@pytest.mark.parametrize("name", ["R[C37]", "R[C111]", "circulant"])
def test_long_numbers_that_are_wrong(name):
    A = sa.circulant(131) if name == "circulant" else sa.from_name(name)
    sites = sites_of(A)
    site = max(sites, key=lambda site: site.component.degree)
    component = site.component
    assert Evaluator(component, table_of(A)).is_long_number and sa.wedderburn(A).verify()
    for wrong in (component.images[0] * -1, component.images[0] * 2):
        assert not with_changes(A, site, images=(wrong,))["products"]
    one = with_changes(A, site, images=(component.scalar(fmpq_poly([1])),))
    assert one["products"] and not one["bijectivity"]
    field = component.number_field
    for conjugate in (fmpq_poly([0, 1]), fmpq_poly([0, 0, 1]), -field.conjugate_theta):
        wrong = BlockField(field.modulus, field.ground, conjugate)
        assert not with_changes(A, site, number_field=wrong)["involution"]
    assert not with_changes(A, site, weights=(fmpq_poly([-1]),))
    mirrored = Site(sites[-2].component, sites[-2].embedding.conjugate().index)
    assert not sa.Isomorphism(A, [*sites[:-1], mirrored]).verify()["bijectivity"]
