"""A frame of 100 keyed curves, beside the first release"""

import io
import json
import statistics
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from timing import Rows

from packing import ROOT

COLUMNS = ("work", "over native NURBS", "in 1.0.0", "ratio", "at most")
RELEASE = "15e1518"
ROUNDS = 3

# Two versions cannot be enabled in one process, so each gets its own, and they take turns.
_WORKER = """
import json, os, sys
sys.path[:0] = [{tests!r}, {benchmarks!r}]
import bpy
from support import package
package.load().register()
from playback import frame_times
from timing import KEYED
print("\\n" + json.dumps({{slider: frame_times(100, slider, True) for slider in KEYED}}), flush=True)
os._exit(0)
"""


def _ratios(root: Path) -> dict[str, float]:
    script = _WORKER.format(tests=str(root / "tests"), benchmarks=str(ROOT / "benchmarks"))
    lines = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    return {slider: ours / peer for slider, (ours, peer) in json.loads(lines[-1]).items()}


def rows() -> Rows:
    """Needs a git clone."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        runs = [(_ratios(ROOT), _ratios(Path(folder))) for _ in range(ROUNDS)]
    for slider in runs[0][0]:
        now, then = (statistics.median(run[which][slider] for run in runs) for which in (0, 1))
        yield f"{slider.title()} keyed", f"{now:.2f}", f"{then:.2f}", f"{now / then:.2f}", "0.75"
