"""A frame of 100 keyed curves, beside the first release"""

import io
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playback import FRAMES
from timing import KEYED, Rows, medians, ratio_row

from packing import ROOT

COLUMNS = ("work", "now", "in 1.0.0", "ratio", "at most")
RELEASE = "15e1518"
PLAYS = 5

# Two versions cannot be enabled in one process, so each gets its own, and they take turns frame by frame.
_WORKER = """
import os, sys
sys.path[:0] = [{tests!r}, {benchmarks!r}]
import bpy
from support import package
package.load().register()
from playback import FRAMES
from timing import add_curves, check_drawn, empty_file
scene = empty_file()
objects = add_curves(100, {slider!r}, FRAMES, {degree})
print("\\ndone", flush=True)
for frame in sys.stdin:
    scene.frame_set(int(frame))
    print("done", flush=True)
check_drawn(objects[-1])
os._exit(0)
"""


@contextmanager
def _player(root: Path, slider: str, degree: int) -> Iterator[Callable[[int], None]]:
    script = _WORKER.format(
        tests=str(root / "tests"), benchmarks=str(ROOT / "benchmarks"), slider=slider, degree=degree
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as worker:
        answers = (line for line in worker.stdout or () if line == "done\n")

        def play(number: int) -> None:
            print(1 + number % FRAMES, file=worker.stdin, flush=True)
            next(answers)

        next(answers)
        yield play
    if worker.returncode:
        raise AssertionError(f"The curves of {root} are not shown")


def rows() -> Rows:
    """Needs a git clone."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        for slider, degree in [*((slider, 10) for slider in KEYED), ("pull", 3)]:
            with _player(ROOT, slider, degree) as now, _player(Path(folder), slider, degree) as then:
                times = medians(now, then, rounds=PLAYS * FRAMES)
            yield ratio_row(f"degree {degree}, {slider.title()} keyed", times[0], times[1], "0.75")
