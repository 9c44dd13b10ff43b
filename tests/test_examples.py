"""The examples, the notebooks, and every code sample in the manual and the docstrings."""

import doctest
import re
import runpy
import shlex
import sys

import matplotlib.pyplot as plt
import nbclient
import nbformat
import numpy as np
import pytest
from helpers import ROOT

import symalg as sa
from symalg.cli import main

PUBLIC = [getattr(module, name) for module in (sa, sa.linalg) for name in module.__all__]


@pytest.mark.parametrize(
    ("name", "words", "pictures"),
    [
        ("quickstart", "Cl(4,1) ≅ M₄(ℂ): verified exactly", 0),
        ("paper", "span of 1, γ₁, γ₂*γ₋, γ₁*γ₂*γ₋\n", 4),
        ("colour_image", "rank 60: error 8.", 1),
        ("direction_finding", "found: -20.0 5.0 17.0", 1),
        ("source_separation", "analytic: 0.0% of an output", 1),
    ],
)
def test_scripts(name, words, pictures, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, str(tmp_path)])
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    plt.close("all")
    assert words in capsys.readouterr().out and len(list(tmp_path.glob("*.png"))) == pictures


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks(path):
    def kinds(notebook):
        shown = [cell.get("outputs", []) for cell in notebook.cells]
        rich = {"text/latex", "text/html"}
        return [{k for output in cell for k in output.get("data", {})} & rich for cell in shown]

    notebook = nbclient.execute(nbformat.read(path, 4), timeout=300)
    assert kinds(nbformat.read(path, 4)) == kinds(notebook), "commit it with fresh outputs"
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("text/latex" in output.get("data", {}) for output in outputs)


def run_doctest(text, name, names):
    test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    assert (
        doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        .run(test, clear_globs=False)
        .failed
        == 0
    )
    names.update(test.globs)


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.name
)
def test_manual(path, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    text, names = path.read_text(encoding="utf-8"), {}
    if "import Ga" in text:
        request.getfixturevalue("Ga")
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(code, names)
        elif language == "pycon":
            run_doctest(code, path.name, names)
        elif language == "toml":
            (tmp_path / "my.toml").write_text(code, encoding="utf-8")
        for line in re.findall(r"^symalg (.*)", code, re.MULTILINE) if language == "sh" else ():
            assert main(shlex.split(line, comments=True)) == 0
    for target in re.findall(
        r"\]\(([^)#:]+)[)#]", re.sub(r"```.*?```|`.*?`", "", text, flags=re.DOTALL)
    ):
        assert (path.parent / target).exists()


@pytest.mark.parametrize(
    "thing", [thing for thing in PUBLIC if callable(thing)], ids=lambda thing: thing.__name__
)
def test_docstrings(thing):
    assert thing.__doc__
    run_doctest(thing.__doc__, thing.__name__, {"sa": sa, "np": np})
