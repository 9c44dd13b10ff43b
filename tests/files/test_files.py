"""These tests cover saving and loading, damaged files included."""

import json
import os

import pytest
import sympy as sp
from helpers import CASES, CGA, PAPER_GAMMAS, H, presented, some_element, temperley_lieb
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.combinatorics import Permutation

import symalg as sa
from symalg.files.algebra_data import _digest
from symalg.maps import wedderburn as derivation

SEMISIMPLE = [
    CGA,
    sa.reals(),
    sa.circulant(5, 8),
    sa.from_name("R[Q20]"),
    presented("quaternions over a cubic"),
    sa.semisimple_quotient(temperley_lieb("sqrt(2)")),
    sa.from_relations("i j", "i^2 = -sqrt(2), j^2 = -cos(pi/7), ij = -ji"),
    sa.clifford(1, 1).with_involution({"e1": "e1", "e2": "e2"}),
]


def reloaded(obj, folder):
    sa.save(obj, folder / "saved.json")
    return sa.load(folder / "saved.json")


@pytest.mark.parametrize("A", SEMISIMPLE, ids=str)
def test_isomorphisms_load_with_no_search(A, tmp_path, monkeypatch):
    iso, x = sa.wedderburn(A), some_element(A)
    monkeypatch.setattr(derivation, "_cached_isomorphism", None)
    loaded = reloaded(iso, tmp_path)
    assert (
        loaded.algebra == A
        and loaded.blocks == iso.blocks
        and loaded(x) == iso(x)
        and loaded.verify()
    )
    assert loaded.preserves_involution == iso.preserves_involution and repr(loaded) == repr(iso)


def test_other_kinds(tmp_path):
    a = sp.Symbol("a", positive=True)
    for A in (
        sa.from_relations("x", ["a x^2 = sqrt(2) - a"], parameters=[a]),
        presented("Sweedler"),
        sa.laurent("z", H),
    ):
        assert reloaded(A, tmp_path) == A and repr(reloaded(A, tmp_path)) == repr(A)
    group = sa.from_name("R[S3]")
    assert reloaded(group, tmp_path)(Permutation(0, 1, 2)) == group("g1")
    for f in (
        sa.isomorphism(sa.clifford(3, 1), sa.clifford(2, 2)),
        sa.isomorphism(H, H),
        sa.homomorphism(CGA, PAPER_GAMMAS),
        sa.quotient_map(presented("Sweedler")),
    ):
        assert reloaded(f, tmp_path).images == f.images and reloaded(f, tmp_path).verify()


def test_format_1_still_opens():
    iso = sa.load(CASES / "format_1" / "isomorphism.json")
    assert (
        iso.verify()
        and iso.blocks == (("H", 1),)
        and iso("i")[0] == sp.root(2, 4) * sp.diag(sp.I, -sp.I)
    )
    group = sa.load(CASES / "format_1" / "group.json")
    assert group.verify() and group.blocks == (("R", 1), ("R", 1), ("R", 2), ("C", 1), ("H", 1))
    assert sa.load(CASES / "format_1" / "parameters.json")("(ij)^2") == -sp.Symbol("a") * sp.Symbol(
        "b"
    )
    assert sa.load(CASES / "format_1" / "homomorphism.json").images == PAPER_GAMMAS


def edited(iso, folder, edit):
    """Save an object, change the file's data by `edit`, and load the result."""
    path = folder / "edited.json"
    sa.save(iso, path)
    data = json.loads(path.read_text())
    edit(data)
    path.write_text(json.dumps(data))
    return sa.load(path)


@pytest.mark.parametrize(
    "edit",
    [
        lambda data: data["components"][0]["images"][0][0][3].__setitem__(0, "-1"),
        lambda data: data["components"][0]["weights"].__setitem__(0, ["2"]),
        lambda data: data["components"][0].update(conjugate=["0", "1"]),
        lambda data: data["blocks"].append(data["blocks"][0]),
        lambda data: data["algebra"].update(clifford=[3, 2, 0]),
    ],
)
def test_an_edited_isomorphism_fails_verification(edit, tmp_path):
    assert not edited(sa.wedderburn(CGA), tmp_path, edit).verify()


def test_a_zero_weight_is_refused(tmp_path):
    def edit(data):
        data["components"][0]["weights"][0] = []

    with pytest.raises(sa.FileFormatError, match="weight is zero"):
        edited(sa.wedderburn(CGA), tmp_path, edit)


def test_an_edited_algebra_cannot_vouch_for_a_wrong_map(tmp_path):
    A = edited(H, tmp_path, lambda data: data["algebra"]["relations"].pop())
    assert not sa.homomorphism(A, {"i": [[sp.I]], "j": [[sp.I]]}).verify()
    with pytest.raises(sa.FileFormatError, match="associative"):
        edited(
            H,
            tmp_path,
            lambda data: data["algebra"]["table"]["actions"][0].__setitem__(1, [[0, "2"]]),
        )


@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_damage_anywhere_gives_a_clear_error_or_a_checked_result(tmp_path_factory, rng):
    def damage(node):
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if isinstance(node[key], list | dict) and node[key] and rng.random() < 0.85:
            damage(node[key])
        else:
            node[key] = rng.choice([None, -1, 3, 10**9, "2", "1/0", "exit()", [], {}, ["0"], 1.5])

    try:
        iso = edited(
            sa.load(CASES / "format_1" / "isomorphism.json"), tmp_path_factory.mktemp("f"), damage
        )
    except (sa.FileFormatError, sa.LimitError):
        return
    if iso.verify():
        i, j = (iso(g)[0] for g in iso.algebra.generators)
        assert sp.simplify(i * j + j * i).is_zero_matrix


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: "", "truncated"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "newer.*Upgrade"),
        (lambda text: "[1, 2]", "not written by symalg"),
        (lambda text: text.replace('"-1"', "\"__import__('os')\"", 1), "no rational number"),
    ],
)
def test_unreadable_files(change, words, tmp_path):
    path = tmp_path / "h.json"
    sa.save(H, path)
    path.write_text(change(path.read_text()))
    with pytest.raises(sa.FileFormatError, match=words):
        sa.load(path)


def test_a_failed_save_loses_nothing(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "h.json"
    sa.save(H, path)
    with pytest.raises(sa.InputTypeError):
        sa.save(sa.eye(H, 2), path)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(sa.FileAccessError, match="No space"):
        sa.save(CGA, path)
    assert sa.load(path) == H and list(tmp_path.iterdir()) == [path]
    with pytest.raises(FileNotFoundError):
        sa.load(tmp_path / "missing.json")


def test_files_with_nested_radicals_open():
    A = sa.from_relations("x y", ["y = sin(pi/5) x", "y^2 = 1"])
    assert sa.load(CASES / "format_1" / "nested_radicals.json") == A
    iso = sa.load(CASES / "format_1" / "nested_radicals_isomorphism.json")
    assert iso.verify() and iso("x") == sa.wedderburn(A)("x")


def test_saved_metrics_and_permutations(Ga):
    ga = Ga("u v")
    A, (u, v) = sa.load(CASES / "format_1" / "metric.json"), ga.mv()
    assert sa.from_galgebra(ga) == A and A(u) * A(v) == A(u * v)
    assert sa.load(CASES / "format_1" / "permutations.json") == sa.from_name("R[S3]")


def test_a_pulled_back_star_is_checked(tmp_path):
    A = sa.from_table(sa.from_matrices([[[1, 1], [0, 2]], [[0, 0], [1, 0]]]).table())
    assert reloaded(sa.wedderburn(A), tmp_path).verify().preserves_involution

    def with_weights(*weights):
        return edited(
            sa.wedderburn(A), tmp_path, lambda d: d["components"][0].update(weights=weights)
        )

    iso = with_weights(["1"], ["100"])
    assert not iso.verify()["involution"] and not iso.preserves_involution
    with pytest.raises(sa.InputError):
        sa.linalg.qr(sa.random_matrix(A, 2, 0), isomorphism=iso)
    assert with_weights(["7"], ["7"]).verify()


def test_a_fresh_digest_vouches_for_nothing(tmp_path):
    def drop(data):
        data["algebra"]["relations"].pop()
        data["algebra"]["relations_digest"] = _digest(data["algebra"])

    assert not sa.homomorphism(edited(H, tmp_path, drop), [[[sp.I]], [[sp.I]]]).verify()


def swap(items):
    items[1], items[2] = items[2], items[1]


@pytest.mark.parametrize(
    ("name", "edit", "words"),
    [
        ("H", lambda a: a["relations"][0].update(text="i^2 = 1"), "does not hold"),
        ("H", lambda a: a["relations"][0]["polynomial"].pop(), "does not hold"),
        ("H", lambda a: swap(a["basis_names"]), "is not j"),
        ("H", lambda a: a["table"]["unit"].append([0, "1"]), "twice"),
        ("R[S3]", lambda a: swap(a["permutations"]), "permutations"),
        ("H", lambda a: a.update(metric=[["1", "0"], ["0", "1"]]), "metric"),
    ],
)
def test_parts_that_disagree_with_the_table(name, edit, words, tmp_path):
    with pytest.raises(sa.FileFormatError, match=words):
        edited(sa.from_name(name), tmp_path, lambda data: edit(data["algebra"]))


def test_a_table_with_only_a_right_identity(tmp_path):
    def edit(data):
        # e0 e0 = e0 and e1 e0 = e1; the other products are 0.
        data["algebra"]["table"].update(
            unit=[[0, "1"]], actions=[[[[0, "1"]], []], [[[1, "1"]], []]]
        )

    with pytest.raises(sa.FileFormatError, match="left identity"):
        edited(sa.from_table(sa.complexes().table()), tmp_path, edit)


def test_a_complex_image_in_a_real_algebra(tmp_path):
    f = sa.homomorphism(sa.complexes(), [sa.reals()(1)])
    with pytest.raises(sa.FileFormatError, match="not real"):
        edited(f, tmp_path, lambda data: data["images"].update(i=[[0, ["i"]]]))


def test_a_parameter_that_is_named_like_a_generator():
    A = sa.load(CASES / "format_1" / "shared_name.json")
    assert A.generator_names == ("x", "i") and repr(A.generators[0] ** 2) == "Symbol('i')"


def test_radicals_that_print_as_factors_outside_their_field(tmp_path):
    A = sa.from_relations("x y", ["x^2 = (a + 1) sqrt(6) y + y", "y = cbrt(2)"], parameters="a")
    assert reloaded(A, tmp_path) == A and "2**(5/6)" in str(A("x^2"))
