"""The rules of docs/architecture.md that a machine can check."""

import ast
import sys
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from support.package import ROOT

LAYERS = ["core", "addon", "operators", "panels"]
# Each imports only from those before it.
SUBJECTS = {
    "core": ["numerics", "families", "shapes", "reshaping", "fitting", "editing", "formats"],
    "addon": ["blender", "nodes", "stored", "control", "regeneration", "editing", "incoming", "outgoing", "upkeep"],
}
FILES = [file for layer in LAYERS for file in (ROOT / layer).rglob("*.py")]


def imports(file):
    """Absolute module names, and the files of relative imports."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module
        elif isinstance(node, ast.ImportFrom):
            source = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                places = (source / f"{alias.name}.py", source / alias.name / "__init__.py", source / "__init__.py")
                yield next((place for place in places if place.exists()), source.with_suffix(".py"))


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    found = [name for file in (ROOT / layer).rglob("*.py") for name in imports(file)]
    assert {name.relative_to(ROOT).parts[0] for name in found if isinstance(name, Path)} <= set(
        LAYERS[: LAYERS.index(layer) + 1]
    )
    outside = {name.split(".")[0] for name in found if isinstance(name, str)} - set(sys.stdlib_module_names)
    blender = {"bpy", "bmesh", "mathutils", "bpy_extras", "gpu", "gpu_extras", "blf", "bl_ui", "bl_operators"}
    assert outside <= {"numpy"} | (set() if layer == "core" else blender)


@pytest.mark.parametrize("layer", SUBJECTS)
def test_subjects_import_one_way(layer):
    order = SUBJECTS[layer]
    for file in (ROOT / layer).glob("*/*.py"):
        allowed = order[: order.index(file.parent.name) + 1]
        for other in imports(file):
            if isinstance(other, Path) and other.is_relative_to(ROOT / layer):
                assert other.parent.name in allowed or other.name in ("arrays.py", "errors.py"), (file, other)


def test_no_files_import_each_other_in_a_circle():
    graph = {file: [other for other in imports(file) if isinstance(other, Path)] for file in FILES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)


def test_no_file_uses_the_underscore_names_of_another():
    def is_private(name):
        return name.startswith("_") and not name.endswith("__") and name not in ("_replace", "_asdict", "_fields")

    for file in FILES:
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        stored = [node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)]
        own |= {getattr(node, "id", None) or getattr(node, "attr", None) for node in stored}
        used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        used |= {node.name for node in nodes if isinstance(node, ast.alias)}
        assert not set(filter(is_private, used)) - own, file


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    found = {".".join(("generalized_bezier", *file.parent.relative_to(ROOT).parts)) for file in FILES}
    assert set(listed) == {"generalized_bezier", *found}
