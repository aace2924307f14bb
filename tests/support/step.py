"""Reading STEP files back with OpenCASCADE."""

import json
import subprocess
import sys

from .package import ROOT


def read_step(path):
    done = subprocess.run([sys.executable, ROOT / "tests/support/read_step.py", path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])
