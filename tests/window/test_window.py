"""Each scenario in its own Blender, which must finish it with a console free of tracebacks."""

import re
from pathlib import Path

import pytest

from window import DONE, obstacle, run_scenario

SCRIPT = Path(__file__).with_name("scenarios.py")
SCENARIOS = re.findall(r"^def (\w+)\(puppet\):", SCRIPT.read_text(encoding="utf-8"), re.MULTILINE)


@pytest.mark.skipif(bool(obstacle()), reason=obstacle())
@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(name, tmp_path):
    console = run_scenario(SCRIPT, name, tmp_path, timeout=900)
    assert DONE in console and console.endswith("Exit code 0"), console[-3000:]
    assert not re.search("Traceback|could not update|Dependency cycle|rna_uiItem|search for unknown", console), console[
        -3000:
    ]
