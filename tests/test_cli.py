import os
import subprocess
import sys

import pytest

import symalg as sa
from symalg.cli import main

TOML = """generators = "i γ"
relations = ["i² = γ² = −1", "iγ = -γi"]
[involution]
i = "-i"
"γ" = "-γ"
"""


@pytest.fixture
def run(capsys):
    def call(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return call


@pytest.mark.parametrize(
    ("name", "headline"),
    [
        ("Cl(4,1)", "Cl(4,1) ≅ M₄(ℂ)"),
        ("cl(4, 1)", "Cl(4,1) ≅ M₄(ℂ)"),
        ("H⊗H", "≅ M₄(ℝ)"),
        ("H x C", "≅ M₂(ℂ)"),
        ("R[S4]", "M₃(ℝ) ⊕ M₃(ℝ)"),
        ("R[Q8]", "⊕ ℍ"),
    ],
)
def test_names(run, name, headline):
    status, out, err = run(name)
    assert (status, err) == (0, "") and f"{headline}: verified exactly" in out


def test_simplify(run, tmp_path):
    status, out, _ = run("R[D7]")
    assert status == 0 and "(--simplify looks for shorter entries)" in out
    status, out, err = run("R[D7]", "--simplify", "--save", path := tmp_path / "d7.json")
    assert (status, err) == (0, "") and "sin(2*pi/7)" in out and "verified exactly" in out
    assert "simplify" not in out and run(path)[1] == out
    assert r"\sin" in run("R[D7]", "--simplify", "--code", "latex")[1]
    run("R[D7]", "--save", path)
    assert run(path, "--simplify")[1] == out
    status, _, err = run("H", "--simplify", "--table")
    assert status == 2 and "--table prints none" in err


def test_code_table_and_saving(run, tmp_path):
    assert run("H", "--code", "c")[1] == sa.codegen(sa.wedderburn(sa.quaternions()), "c")
    assert run("Cl(0,0,1)", "--table")[1].split()[-1] == "0"
    assert "verified" in run("Cl(3,0,1)", "--quotient")[1]
    path = tmp_path / "h.json"
    assert run("H", "x", "H", "--save", path) == run(path) and sa.load(path).verify()
    path.write_text(path.read_text().replace('["-1"]', '["1"]', 1))
    status, out, _ = run(path)
    assert status == 1 and "NOT verified" in out
    assert run(path, "--code", "c")[:2] == (1, "")


@pytest.mark.parametrize(
    "data",
    [
        TOML.encode("utf-8-sig"),
        TOML.encode("utf-16"),
        "# déjà vu, l'algèbre\n".encode("cp1252") + TOML.encode(),
        TOML.replace(" = ", "\u00a0=\u202f").encode(),
        TOML.encode("utf-16-be"),
        TOML.replace("\n", "\r\n").encode(),
        TOML.replace("generators", "Generators")
        .replace("relations", "RELATIONS")
        .replace("[inv", "[Inv")
        .encode(),
        TOML.replace('"i γ"', '["i", "γ"]').encode(),
    ],
)
def test_files_as_people_save_them(run, tmp_path, data):
    (tmp_path / "clean.toml").write_bytes(TOML.encode())
    (tmp_path / "other.TOML").write_bytes(data)
    assert (
        run(tmp_path / "other.TOML") == run(tmp_path / "clean.toml")
        and run(tmp_path / "clean.toml")[0] == 0
    )


@pytest.mark.parametrize(
    ("content", "arguments", "words"),
    [
        (None, ["Cl(4;1)"], "Cannot read"),
        (None, ["R[M11]"], "Unknown group"),
        (None, ["Cl(60)"], "--limit max_dim=N"),
        (None, ["Cl(3)", "--limit", "max_dim=4"], "max_dim = 4"),
        (None, ["Cl(3,0,1)"], "--quotient"),
        (None, ["H", "--code", "rust"], "invalid choice"),
        (None, ["missing.toml"], "Cannot read missing.toml"),
        (None, ["H", "--save", "no/such/folder.json"], "Cannot write"),
        (None, [], "required"),
        (b'generators = "x"\nrelation = []', ["a.toml"], "Unknown key 'relation'"),
        (b'generators = "x"', ["a.toml"], "no relations"),
        (b'generators = "x"\nrelations = ["x^2 = y"]', ["a.toml"], "position 6"),
        (b'generators = "x"\nrelations = [["x"]]', ["a.toml"], "Expected text"),
        (b"generators = 5\nrelations = []", ["a.toml"], "must be a list"),
        (b"generators = ", ["a.toml"], "not valid TOML"),
        (b'generators = "x"\nrelations = ["x\xb2"]', ["a.toml"], "line 2"),
        (TOML.encode(), ["a.toml", "--save", "a.toml"], "overwrite"),
    ],
)
def test_bad_input_is_one_line(run, tmp_path, monkeypatch, content, arguments, words):
    monkeypatch.chdir(tmp_path)
    if content:
        (tmp_path / "a.toml").write_bytes(content)
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1) and words in err


def test_help_and_version(capsys):
    for flag, words in [("--help", "examples:"), ("--version", sa.__version__)]:
        with pytest.raises(SystemExit) as caught:
            main([flag])
        assert caught.value.code == 0 and words in capsys.readouterr().out


def test_an_ascii_console_and_a_closed_pipe():
    command = [sys.executable, "-m", "symalg", "Cl(4,1)"]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert output.startswith(b"Cl(4,1) ~= M4(C)")
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")


def test_toml_takes_scalars_and_parameters(run, tmp_path):
    path = tmp_path / "a.toml"
    path.write_text('generators = "x y z"\nrelations = ["x^2 = y^2 = z^2 = 1", "xy = iz"]\n')
    assert 'scalars = "C"' in run(path)[2]
    path.write_text(path.read_text() + 'scalars = "C"')
    assert "M₂(ℂ)" in run(path)[1]
    path.write_text('generators = "x"\nrelations = ["x^2 = q + 7"]\nparameters = "q"')
    assert "q + 7" in run(path, "--table")[1]


def test_code_options_and_sources(tmp_path, capsys):
    options = [
        "--prefix",
        "p_",
        "--dtype",
        "float32",
        "--extra",
        "inverse,det",
        "--extra",
        "reversion",
    ]
    assert main(["Cl(3,0,1)", "--code", "c", *options]) == 0
    extra = ["inverse", "det", "reversion"]
    expected = sa.codegen(sa.clifford(3, 0, 1), "c", prefix="p_", dtype="float32", extra=extra)
    assert capsys.readouterr().out == expected
    rep = sa.homomorphism(sa.complexes(), [[[0, -1], [1, 0]]])
    for source in (rep, sa.from_relations("x", "x^2 = q", parameters="q")):
        sa.save(source, path := tmp_path / "saved.json")
        assert main([str(path), "--code", "octave"]) == 0
        assert capsys.readouterr().out == sa.codegen(source, "octave")
    assert main(["H", "--prefix", "p_"]) == main(["H", "--code", "c", "--prefix", "p-"]) == 2
