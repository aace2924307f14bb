"""Development chores. Each makes its own environment, with the bpy wheel for this Python.

build     the extension's zip, in dist/
demo      install the zip into a scratch profile; draw, loft, animate, export and render into demo/
test      the tests; further arguments go to pytest
soak      100,000 random actions; see scripts/soak.py --help
lint      ruff and mypy
bench     the benchmarks; further arguments name them
gallery   the docs' pictures, and example files in gallery/
shots     the docs' screenshots; needs Blender itself, Xvfb and ImageMagick
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from packing import ROOT, SOURCES, build_zip

# The long-term release whose wheel each Python runs.
DEFAULT_BPY = {(3, 11): "4.5", (3, 13): "5.2"}


def environment(bpy: str | None, *groups: str) -> Path:
    """The Python of an environment with this bpy version, if any, and these dependency groups."""
    python_name = f"python{sys.version_info.major}.{sys.version_info.minor}"
    folder = Path(os.environ.get("GBEZIER_ENVS", ROOT / ".envs")) / f"{python_name}-{f'bpy-{bpy}' if bpy else 'plain'}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    known = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["dependency-groups"]
    wheel = {None: "numpy", "newest": "bpy"}.get(bpy, f"bpy=={bpy}.*")
    wanted = [wheel, *(requirement for group in groups for requirement in known[group])]
    record = folder / "installed.txt"
    installed = record.read_text().splitlines() if record.exists() and python.exists() else []
    if bpy == "newest" or not set(wanted) <= set(installed):
        print(f"Installing {', '.join(wanted)} into {folder}", flush=True)
        if not installed:
            venv.create(folder, with_pip=True, clear=True, symlinks=os.name != "nt")
        run(python, "-m", "pip", "install", "--quiet", *["--upgrade"] * (bpy == "newest"), *wanted)
        record.write_text("\n".join(sorted({*installed, *wanted})))
    return python


def run(*command: str | Path, folder: Path = ROOT) -> None:
    """Blender gets a scratch profile, so that nothing touches the user's own."""
    with tempfile.TemporaryDirectory() as profile:
        code = subprocess.call(command, cwd=folder, env=os.environ | {"BLENDER_USER_RESOURCES": profile})
    if code:
        sys.exit(code)


def lint() -> None:
    python = environment(None, "lint")
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    # mypy needs a folder with the package's name, which the checkout may not have.
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder) / "generalized_bezier"
        package.mkdir()
        for name in {*SOURCES, "__main__.py", "command_line.py"} - {"presets"}:
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, package / name)
        # Copied too, as in the checkout they would count as part of the package.
        for script in [*(ROOT / "scripts").glob("*.py"), *(ROOT / "benchmarks").glob("*.py")]:
            shutil.copy(script, folder)
        for config, target in (("pyproject.toml", package.name), ("scripts/mypy.ini", ".")):
            run(python, "-m", "mypy", "--config-file", ROOT / config, target, folder=Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("chore", choices=["build", "demo", "test", "soak", "lint", "bench", "gallery", "shots"])
    parser.add_argument("--bpy", default=DEFAULT_BPY.get(sys.version_info[:2]), help='such as 4.2, or "newest"')
    arguments, rest = parser.parse_known_args()
    if arguments.chore == "build":
        print(build_zip())
    elif arguments.chore == "lint":
        lint()
    elif arguments.bpy is None:
        sys.exit(f"Blender's wheels need Python 3.11 or 3.13, and this is {sys.version.split()[0]}")
    else:
        groups, command = {
            "demo": ((), ["scripts/demo.py"]),
            "test": (("test",), ["-m", "pytest"]),
            "soak": (("test",), ["scripts/soak.py"]),
            "bench": (("bench",), ["benchmarks/run.py"]),
            "gallery": ((), ["scripts/gallery.py"]),
            "shots": (("pictures",), ["scripts/screenshots.py"]),
        }[arguments.chore]
        run(environment(arguments.bpy, *groups), *command, *rest)


if __name__ == "__main__":
    main()
