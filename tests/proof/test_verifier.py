"""Isomorphisms spoiled in one way each, to which the verifier must say no."""

from dataclasses import replace

import pytest
from flint import fmpq_mat, fmpq_poly
from helpers import CGA, H, presented

import symalg as sa
from symalg.blocks.component import Site
from symalg.maps.isomorphism import block_map_of


def spoiled(A, number, **changes):
    sites = list(block_map_of(sa.wedderburn(A)).sites)
    component = sites[number].component
    fields = {name: change(getattr(component, name)) for name, change in changes.items()}
    sites[number] = Site(replace(component, **fields), sites[number].root)
    return sa.Isomorphism(A, sites).verify()


def failures(report):
    assert not report and "NOT verified" in repr(report)
    return [claim.name for claim in report.failures]


def with_one_entry_changed(images):
    first = fmpq_mat(images[0])
    first[0, 0] += 1
    return (first, *images[1:])


@pytest.mark.parametrize(
    "A",
    [CGA, sa.clifford(9), sa.from_name("R[A5]"), sa.circulant(7), presented("cyclic div")],
    ids=str,
)
def test_a_wrong_entry(A):
    report = spoiled(A, -1, images=with_one_entry_changed)
    assert "products" in failures(report) and "block" in report["products"].witness


def test_a_wrong_unit():
    assert "unit" in failures(
        spoiled(sa.matrix_algebra(2), 0, images=lambda ms: tuple(m * 0 for m in ms))
    )


@pytest.mark.parametrize("name", ["R[S3]", "R[C5]", "R[D5]", "Cl(0,3)", "Cl(5,4)"])
def test_a_repeated_or_missing_block(name):
    A = sa.from_name(name)
    sites, blocks = list(block_map_of(sa.wedderburn(A)).sites), sa.wedderburn(A).blocks
    assert failures(sa.Isomorphism(A, sites[1:]).verify()) == ["bijectivity"]
    twin = next(n for n in range(1, len(blocks)) if blocks[n] == blocks[n - 1])
    sites[twin] = sites[twin - 1]
    assert failures(sa.Isomorphism(A, sites).verify()) == ["bijectivity"]


def test_a_block_beside_its_conjugate():
    A = sa.circulant(5)
    real, first, _ = block_map_of(sa.wedderburn(A)).sites
    assert failures(
        sa.Isomorphism(
            A, [real, first, first._replace(root=first.embedding.conjugate().index)]
        ).verify()
    ) == ["bijectivity"]


def test_a_real_block_that_poses_as_complex():
    A, (site,) = sa.clifford(1), block_map_of(sa.wedderburn(sa.complexes())).sites
    posing = site._replace(component=replace(site.component, images=(fmpq_mat([[1], [0]]),)))
    assert failures(sa.Isomorphism(A, [posing]).verify()) == ["bijectivity"]


def test_a_reducible_block_of_the_right_dimension():
    A, (site,) = sa.circulant(4), block_map_of(sa.wedderburn(sa.clifford(2))).sites
    rotation = site._replace(
        component=replace(site.component, images=(fmpq_mat([[0, -1], [1, 0]]),))
    )
    assert failures(sa.Isomorphism(A, [rotation]).verify()) == ["bijectivity"]


def test_wrong_weights():
    A = sa.from_name("R[S3]")
    assert failures(spoiled(A, 2, weights=lambda w: (w[0] * 2, w[1]))) == ["involution"]
    assert "weight" in spoiled(A, 2, weights=lambda w: (-w[0], w[1]))["products"].witness


def test_split_quaternions_that_pose_as_hamiltons():
    (site,) = block_map_of(sa.wedderburn(H)).sites
    posing = site._replace(
        component=replace(site.component, squares=(fmpq_poly([1]), fmpq_poly([-1])))
    )
    assert "Hamilton" in sa.Isomorphism(presented("split"), [posing]).verify()["products"].witness


def test_the_conjugate_algebra_is_another_algebra():
    A = sa.from_relations("x", ["x^2 = sqrt(2)"])
    first, second = block_map_of(sa.wedderburn(A)).sites
    report = sa.Isomorphism(A, [first, second._replace(root=3)]).verify()
    assert "irrational" in report["products"].witness and not report


def test_an_isomorphism_that_the_first_primes_do_not_see():
    A = sa.from_relations("i j", ["i^2 = 1152970983249807587, j^2 = 1, ij = -ji"])
    assert sa.wedderburn(A).verify() and sa.wedderburn(A).blocks == (("R", 2),)


def test_involutions_that_are_not_positive_can_be_preserved():
    def copy(names, second):
        x, y = names
        relations = [f"{x}^2 = 1, {y}^2 = -1, {x}{y} = -{y}{x}"]
        return sa.from_relations(list(names), relations, involution={x: x, y: second + y})

    assert sa.isomorphism(copy("xy", ""), copy("uv", "")).verify().preserves_involution
    report = sa.isomorphism(copy("xy", ""), copy("uv", "-")).verify()
    assert report and not report.preserves_involution
