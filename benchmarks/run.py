"""Runs the named benchmarks, or all, on the installed zip, and prints Markdown tables."""

import importlib
import platform
import sys
from pathlib import Path

import bpy
import numpy

ROOT = Path(__file__).resolve().parents[1]
BENCHMARKS = (
    "evaluation",
    "playback",
    "first_release",
    "large_curves",
    "editing",
    "growth",
    "meshes",
    "fitting",
    "nodes",
    "accuracy",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"No benchmark {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}")
    sys.path += [str(ROOT / "scripts"), str(ROOT / "tests")]
    from packing import installed

    with installed():
        print(f"Blender {bpy.app.version_string}, Python {platform.python_version()}, numpy {numpy.__version__}")
        for name in names or BENCHMARKS:
            module = importlib.import_module(name)
            print(f"\n## {module.__doc__}\n\n| {' | '.join(module.COLUMNS)} |\n{'|---' * len(module.COLUMNS)}|")
            for row in module.rows():
                print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
