"""The shape of the project: the direction of imports, what the wheel holds, and generated/."""

import ast
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import ROOT

import derive
from derive.api.papers import derived_from
from derive.papers import paper_names

LAYERS = ["errors", "bounds", "progress", "records", "papers", "syntax", "algebra", "model", "readers"]
LAYERS += ["chain", "engines", "present", "solving", "sizes", "editing", "emit", "analyse", "verification"]
LAYERS += ["api", "cli"]
FRONT_ENDS = ("cli", "app")
SOURCES = sorted(path for path in (ROOT / "derive").rglob("*.py") if not path.name.startswith("__"))


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def layer_of(path):
    return path.relative_to(ROOT / "derive").parts[0].removesuffix(".py")


def test_imports_point_one_way():
    backward = [
        (path.name, name)
        for path in SOURCES
        for name in imports_of(path)
        if name[0] == "derive" and layer_of(path) not in FRONT_ENDS
        if LAYERS.index(name[1]) > LAYERS.index(layer_of(path))
    ]
    assert backward == []


@pytest.mark.parametrize(
    "path", [path for path in SOURCES if layer_of(path) in FRONT_ENDS], ids=lambda p: p.name
)
def test_front_ends_use_the_public_interface_alone(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    used = {name[1] for name in imports_of(path) if name[0] == "derive" and name[1:]}
    used |= {node.attr for node in attributes if getattr(node.value, "id", None) == "derive"}
    assert used <= {*derive.__all__, *FRONT_ENDS}
    private = [node for node in attributes if re.match("_[a-z]", node.attr)]
    assert [node.attr for node in private if getattr(node.value, "id", None) != "self"] == []


def test_presenting_solves_nothing():
    imported = {
        name[1]
        for path in SOURCES
        if layer_of(path) == "present"
        for name in imports_of(path)
        if name[0] == "derive"
    }
    assert "algebra" in imported
    assert not imported & {"chain", "engines"}


def test_only_algebra_imports_flint():
    assert {layer_of(path) for path in SOURCES for name in imports_of(path) if name[0] == "flint"} == {
        "algebra"
    }


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"flint", "lark", "sympy"}),
        (["solve", "active_parallel"], {"lark", "networkx", "numpy", "sympy"}),
    ],
)
def test_commands_import_only_what_they_need(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "derive", *arguments]
    trace = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in trace.splitlines()}
    assert "click" in imported
    assert not imported & unwanted


def test_the_wheel_holds_every_file(tmp_path):
    folders = {"derive": "derive", "generated": "derive/generated", "templates": "derive/templates"}
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    for folder in folders:
        shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__", "*.png")
        )
    present = {
        f"{inside}/{path.relative_to(tmp_path / folder).as_posix()}"
        for folder, inside in folders.items()
        for path in (tmp_path / folder).rglob("*")
        if path.is_file()
    }
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, capture_output=True, check=True)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    assert present - set(zipfile.ZipFile(wheel).namelist()) == set()


@pytest.mark.parametrize("paper", paper_names())
def test_generated_is_fresh(paper):
    files, _ = derived_from(paper)
    committed = {path.name: path.read_bytes().decode() for path in (ROOT / "generated").glob(f"{paper}*")}
    stale = sorted(name for name in {*files, *committed} if files.get(name) != committed.get(name))
    assert not stale, "run `python make.py run` and commit generated/"
