import ast
import builtins
import pickle
import re
import runpy
import shutil
import subprocess
import sys
import tarfile
import zipfile

import pytest
from helpers import CASES, ROOT

import symalg as sa

# Bottom up. Those in one group may not import each other.
LAYERS = [
    *(["base"], ["exact"], ["scalars"], ["text"], ["core"], ["families"], ["structure"]),
    *(["blocks"], ["search", "proof"], ["maps"], ["numeric"], ["linalg"], ["calculus"]),
    *(["code", "files", "plots"], ["cli"]),
]
LEVELS = {name: level for level, names in enumerate(LAYERS) for name in names}
SOURCES = {
    path.relative_to(ROOT / "symalg").with_suffix("").parts: ast.parse(path.read_bytes())
    for path in (ROOT / "symalg").rglob("*.py")
}


def test_import_stays_light():
    program = (
        "import sys, symalg as sa; assert sa.wedderburn(sa.from_name('R[S3]')).verify(); "
        "print(*{'scipy', 'numba', 'galgebra', 'matplotlib', 'dask'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b""


def imports(module, tree):
    """Each import from another layer, with the class that it stands in."""
    for statement in tree.body:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING":
            continue
        for node in ast.walk(statement):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or "", *(a.name for a in node.names)]
                assert getattr(node, "level", 0) or not any(n.startswith("symalg") for n in names)
            if isinstance(node, ast.ImportFrom) and node.level == len(module):
                layer = (node.module or node.names[0].name).split(".")[0]
                yield layer, getattr(statement, "name", None)


def test_imports_point_down_and_the_proof_knows_nothing_of_the_search():
    upward = set()
    for module, tree in SOURCES.items():
        for layer, owner in imports(module, tree) if module[0][0] != "_" else ():
            if layer not in (module[0], "_version") and LEVELS[layer] >= LEVELS[module[0]]:
                upward.add(owner or module)
    assert LEVELS["search"] == LEVELS["proof"]
    # These import inside their methods, for x.exp(), M ** -1 and iso(M).
    assert upward <= {"Algebra", "Element", "BaseMatrix", "Isomorphism"}


def test_no_two_classes_share_a_name():
    nodes = (node for tree in SOURCES.values() for node in ast.walk(tree))
    names = [node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef)]
    assert {name for name in names if names.count(name) > 1} == set()


def test_no_module_reads_the_private_fields_of_another():
    of_libraries = {"_replace", "_fields", "_prec", "_mpf_", "_repr_html_", "_repr_latex_"}
    for module, tree in SOURCES.items():
        nodes = list(ast.walk(tree))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name)}
        private = [n for n in nodes if isinstance(n, ast.Attribute) and re.match("_[a-z]", n.attr)]
        own |= {node.attr for node in private if ast.unparse(node.value) in ("self", "super()")}
        imported = [a.name for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names]
        assert {node.attr for node in private} <= own | of_libraries, module
        assert not [name for name in imported if re.match("_[a-zA-Z]", name)], module


@pytest.mark.slow
def test_a_users_script_is_strictly_typed(tmp_path):
    script = ROOT / "tests" / "typed_script.py"
    options = ["--strict", "--follow-imports=silent", "--config-file=", "--cache-dir", tmp_path]
    command = [sys.executable, "-m", "mypy", *options, script]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    runpy.run_path(str(script))


@pytest.mark.slow
def test_the_source_distribution_holds_what_its_tests_need(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info"))
    subprocess.run([sys.executable, "-m", "build", "-s", "-o", tmp_path, source], check=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    needed = (p for folder in ("tests", "docs", "examples") for p in (source / folder).rglob("*.*"))
    assert {path.relative_to(source).as_posix() for path in needed} <= packed


def test_the_public_surface_is_the_recorded_one():
    """Lines may be added to the record. Removing or changing one breaks released programs."""
    from inspect import isclass, signature

    lines = []
    for module in (sa, sa.linalg):
        for name in module.__all__:
            thing, line = getattr(module, name), f"{module.__name__}.{name}"
            if isclass(thing):
                inherited = set().union(*map(dir, (tuple, ValueError, OSError, ImportError)))
                lines += [f"{line}.{a}" for a in dir(thing) if a[0] != "_" and a not in inherited]
            elif callable(thing):
                parameters = [
                    p.replace(annotation=p.empty) for p in signature(thing).parameters.values()
                ]
                line += re.sub(
                    r"=\(1\.0, .*?\)",
                    "=...",
                    str(signature(lambda: 0).replace(parameters=parameters)),
                )
            lines.append(line)
    assert sorted(lines) == (CASES / "public_names.txt").read_text().splitlines()


def test_errors_are_also_built_in_ones_and_pickle():
    errors = [
        getattr(sa, name) for name in sa.__all__ if name.endswith("Error") and name != "SymalgError"
    ]
    specific = {getattr(builtins, name) for name in dir(builtins) if name.endswith("Error")}
    for error in errors:
        assert issubclass(error, sa.SymalgError) and specific & set(error.__mro__)
        assert pickle.loads(pickle.dumps(error("message", witness=3))).witness == 3


@pytest.mark.slow
def test_a_wheel_runs_the_main_job_elsewhere(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT / "symalg", source / "symalg", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("setup.cfg", "setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, source],
        check=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed := tmp_path / "installed")
    script = str(ROOT / "examples" / "quickstart.py")
    program = f"import symalg, runpy; print(symalg.__file__); runpy.run_path({script!r})"
    output = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", program], cwd=installed, encoding="utf-8"
    )
    assert (
        str(installed) in output
        and "verified exactly" in output
        and (installed / "symalg/py.typed").exists()
    )
