"""The zip and the wheel."""

import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import bpy
import numpy

from packing import SOURCES, build_zip
from support.package import ROOT
from support.rendering import run_blender


def blender_tool(*arguments):
    tool = Path(bpy.utils.system_resource("SCRIPTS")) / "addons_core/bl_pkg/cli/blender_ext.py"
    done = subprocess.run([sys.executable, tool, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def files_of(archive):
    with zipfile.ZipFile(archive) as opened:
        return {name for name in opened.namelist() if not name.endswith("/")}


def test_the_zip_is_valid_and_holds_only_the_extension(tmp_path):
    archive = build_zip(tmp_path)
    blender_tool("validate", archive)
    assert {name.split("/")[0] for name in files_of(archive)} == {
        *SOURCES,
        "LICENSE",
        "blender_manifest.toml",
    }
    blender_tool("build", "--source-dir", ROOT, "--output-filepath", tmp_path / "by-blender.zip")
    assert files_of(tmp_path / "by-blender.zip") == files_of(archive)


def test_versions_agree():
    manifest, project = (
        tomllib.loads((ROOT / name).read_text("utf-8")) for name in ("blender_manifest.toml", "pyproject.toml")
    )
    assert manifest["version"] == project["project"]["version"]


def test_enabling_twice_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("BLENDER_USER_RESOURCES", str(tmp_path))
    script = f"""
        import sys
        sys.path.insert(0, {str(ROOT / "scripts")!r})
        from packing import MODULE, install

        def traces():
            lists = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)]
            draws = [getattr(getattr(bpy.types, name), "draw", None) for name in dir(bpy.types)]
            lists += [getattr(draw, "_draw_funcs", None) for draw in draws]
            functions = [f for found in lists if isinstance(found, list) for f in found]
            keymaps = bpy.context.window_manager.keyconfigs.addon.keymaps
            names = [item.idname for keymap in keymaps for item in keymap.keymap_items]
            names += dir(bpy.types) + bpy.types.Curve.bl_rna.properties.keys()
            return (
                [f.__name__ for f in functions if f.__module__.startswith(MODULE)]
                + [name for name in names if "gbezier" in name.lower()]
                + bpy.utils.preset_paths("gbezier")
            )

        install({str(build_zip(tmp_path))!r})
        enabled = traces()
        assert {{"on_frame_change", "_add_menu", "gbezier.toggle_edit", "gbezier", "GBEZIER_PT_data"}} <= set(enabled)
        bpy.ops.gbezier.add()
        curve = bpy.context.object.data
        bpy.ops.preferences.addon_disable(module=MODULE)
        assert traces() == [], traces()
        bpy.ops.preferences.addon_enable(module=MODULE)
        assert sorted(traces()) == sorted(enabled)
        before = curve.splines[0].points[20].co.y
        curve.gbezier.pull = 1
        assert curve.splines[0].points[20].co.y > before
        bpy.ops.preferences.addon_disable(module=MODULE)
    """
    run_blender(script, with_extension=False, to_the_end=True)


def test_the_wheel_works_with_numpy_alone(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "demo", "gallery"))
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*pip, "--target", site, source], check=True)
    for folder in Path(numpy.__file__).parents[1].glob("numpy*"):
        shutil.copytree(folder, site / folder.name)
    (tmp_path / "line.csv").write_text("0,0\n3,4\n")

    def python(*arguments):
        # Without site-packages, where bpy is.
        variables = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(
            [sys.executable, "-S", *arguments], cwd=tmp_path, env=variables, capture_output=True, text=True
        )

    script = "from generalized_bezier.core import *; print(Curve([[0], [2]], Gelfond([2])).evaluate(0.5))"
    assert python("-c", script).stdout == "[0.5]\n"
    assert list(site.glob("*/generalized-bezier*")) and not (site / "generalized_bezier/tests").exists()
    assert python("-m", "generalized_bezier", "fit", "line.csv").returncode == 0
    refused = python("-m", "generalized_bezier", "export", "line.json", "line.stl")
    assert refused.returncode == 1 and '"blender" extra' in refused.stderr
