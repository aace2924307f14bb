"""Each scenario in its own Blender, which must finish it with a console free of tracebacks."""

import re
from pathlib import Path

import pytest

from window import DONE, obstacle, run_scenario

SCRIPTS = {
    name: script
    for script in sorted(Path(__file__).parent.glob("*scenarios.py"))
    for name in re.findall(r"^def (\w+)\(puppet\):", script.read_text(encoding="utf-8"), re.MULTILINE)
}


@pytest.mark.skipif(bool(obstacle()), reason=obstacle())
@pytest.mark.parametrize("name", SCRIPTS)
def test_scenario(name, tmp_path):
    console = run_scenario(SCRIPTS[name], name, tmp_path, timeout=900)
    assert DONE in console and console.endswith("Exit code 0"), console[-3000:]
    assert not re.search("Traceback|could not update|Dependency cycle|rna_uiItem|search for unknown", console), console[
        -3000:
    ]
