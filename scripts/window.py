"""Running a scenario in a real Blender window, with the built zip installed."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

from packing import ROOT, build_zip

WIDTH, HEIGHT = 1400, 900
DONE = "Scenario finished"


def _needs_xvfb() -> bool:
    return sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def obstacle() -> str:
    """Why no window can be opened here, if so."""
    if not shutil.which(os.environ.get("BLENDER") or "blender"):
        return "no Blender executable: set BLENDER or put blender on the PATH"
    return "no display and no xvfb-run" if _needs_xvfb() and not shutil.which("xvfb-run") else ""


def run_scenario(script: Path, name: str, folder: Path, timeout: float = 300) -> str:
    """Run the generator `name` of `script` through scripts/puppet.py. Returns the console's text."""
    command = [os.environ.get("BLENDER") or "blender", "--factory-startup", "--enable-event-simulate"]
    command += ["--window-geometry", "0", "0", str(WIDTH), str(HEIGHT), "--python", str(ROOT / "scripts" / "puppet.py")]
    command += ["--", str(build_zip(folder)), str(script), name, str(folder)]
    variables = os.environ | {"BLENDER_USER_RESOURCES": str(folder / "profile"), "PYTHONDONTWRITEBYTECODE": "1"}
    (folder / "profile").mkdir(exist_ok=True)
    if _needs_xvfb():
        variables["XAUTHORITY"] = str(folder / "Xauthority")
        command = ["xvfb-run", "-a", "-f", variables["XAUTHORITY"], "-s", f"-screen 0 {WIDTH}x{HEIGHT}x24", *command]
    log, deadline = folder / "console.txt", time.monotonic() + timeout
    with log.open("w") as console:
        process = subprocess.Popen(
            command, cwd=ROOT, env=variables, stdout=console, stderr=subprocess.STDOUT, start_new_session=True
        )
        while process.poll() is None:
            if time.monotonic() > deadline:
                os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
                return f"{log.read_text(errors='replace')}\nTimed out"
            # Blender's own screenshots are black under Xvfb, so the scenario asks for them.
            for request in folder.glob("*.shot"):
                subprocess.run(
                    ["import", "-display", request.read_text(), "-window", "root", request.with_suffix(".png")],
                    env=variables,
                    check=True,
                )
                request.unlink()
            time.sleep(0.02)
    return f"{log.read_text(errors='replace')}\nExit code {process.returncode}"
