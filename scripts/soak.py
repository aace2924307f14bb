"""Many random actions, in short seeded runs. A failure or a crash is printed with its seed, and the next run starts."""

import argparse
import logging
import os
import subprocess
import sys
import tempfile
import traceback
from ast import literal_eval
from collections import Counter
from pathlib import Path

from packing import ROOT

RUN_LENGTH = 200
# Marks our lines among Blender's.
_MARK = "soak:"


class _Log(logging.Handler):
    """Handlers log what they must not raise."""

    def __init__(self) -> None:
        super().__init__()
        self.records: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.records.append(self.format(record))


def _work(seed: int, actions: int, folder: Path) -> None:
    """Until a run fails, after which Blender may be in any state."""
    sys.path.insert(0, str(ROOT / "tests"))
    from support import package

    package.load().register()
    from support.random_actions import play

    logging.getLogger("generalized_bezier").addHandler(log := _Log())
    while actions > 0 and not log.records:
        tally: Counter[str] = Counter()
        try:
            play(seed, min(RUN_LENGTH, actions), folder, tally)
        except Exception:
            log.records.append(traceback.format_exc())
        print(f"\n{_MARK} {tally['tried']} {tally['checked']} {log.records[:1]!r}", flush=True)
        seed, actions = seed + 1, actions - RUN_LENGTH
    os._exit(0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--actions", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0, help=f"of the first run; each has {RUN_LENGTH} actions")
    parser.add_argument("--worker", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.worker:
        _work(arguments.seed, arguments.actions, arguments.worker)
    seed, tried, checked, failed = arguments.seed, 0, 0, []
    with tempfile.TemporaryDirectory() as folder:
        while tried < arguments.actions:
            first = seed
            options = [f"--seed={seed}", f"--actions={arguments.actions - tried}", f"--worker={folder}"]
            command = [sys.executable, "-X", "faulthandler", __file__, *options]
            # All Blenders with one temporary folder share their clipboard.
            variables = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), folder)
            with subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=variables
            ) as worker:
                output = []
                for line in worker.stdout or ():
                    output.append(line)
                    if line.startswith(_MARK):
                        _, actions, shapes, failure = line.split(maxsplit=3)
                        tried, checked, output = tried + int(actions), checked + int(shapes), []
                        print(
                            f"seed {seed}: {actions} actions, {tried:,} in all",
                            *literal_eval(failure),
                            sep="\n",
                            flush=True,
                        )
                        failed += [seed] * len(literal_eval(failure))
                        seed += 1
            if worker.returncode:
                print(f"seed {seed}: Blender crashed\n{''.join(output[-25:])}", flush=True)
                if seed == first and failed[-3:] == [seed - 3, seed - 2, seed - 1]:
                    sys.exit("No run gets anywhere")
                failed.append(seed)
                seed += 1
    print(f"{tried:,} actions, {checked:,} shapes checked; failed seeds: {failed or 'none'}")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
