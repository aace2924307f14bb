"""Building the extension's zip, and installing it as a user would."""

import atexit
import importlib
import os
import sys
import tomllib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("__init__.py", "addon", "core", "operators", "panels", "presets")
MODULE = "bl_ext.user_default.generalized_bezier"


def build_zip(folder: Path = ROOT / "dist") -> Path:
    manifest = ROOT / "blender_manifest.toml"
    version = tomllib.loads(manifest.read_text(encoding="utf-8"))["version"]
    code = [
        file for name in SOURCES for file in ([ROOT / name] if name.endswith(".py") else (ROOT / name).rglob("*.py"))
    ]
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"generalized_bezier-{version}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in [manifest, ROOT / "LICENSE", *sorted(code)]:
            archive.write(file, file.relative_to(ROOT))
    return target


def install(archive: Path) -> None:
    """Install from Disk. Afterwards `generalized_bezier` names the installed modules."""
    import bpy

    bpy.ops.extensions.package_install_files(filepath=str(archive), repo="user_default", enable_on_install=True)
    importlib.import_module(MODULE)
    for name in [name for name in sys.modules if name.startswith(MODULE)]:
        sys.modules[name.replace(MODULE, "generalized_bezier")] = sys.modules[name]


@contextmanager
def installed() -> Iterator[None]:
    """For a script on the bpy wheel."""
    if "BLENDER_USER_RESOURCES" not in os.environ:
        sys.exit("Run this through scripts/dev.py, which gives Blender a scratch profile")
    import bpy

    install(build_zip())
    try:
        yield
    finally:
        # Some wheels crash at exit while a handler is registered.
        bpy.ops.preferences.addon_disable(module=MODULE)
    if bpy.app.version < (5, 0):
        atexit.register(_leave)


def _leave() -> None:
    """The 4.x wheels now and then hang while Python shuts down."""
    sys.stdout.flush()
    os._exit(0)
