import io
import sys

import numpy as np
import pytest

from generalized_bezier.addon.outgoing.mesh_formats import EXPORTERS
from generalized_bezier.command_line import _MESH_ENDINGS, main
from generalized_bezier.core import Gelfond
from generalized_bezier.core.formats import read_curves, read_points
from support import outlines
from support.package import ROOT
from support.rendering import run_blender
from support.shapes import distances


@pytest.fixture
def vase(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("vase.csv", outlines.vase(), delimiter=",")
    assert main(["fit", "vase.csv", "--tolerance", "0.02", "--family", "GELFOND", "--degree", "4"]) == 0
    assert "control points" in capsys.readouterr().out
    return tmp_path / "vase.json"


def test_fit_then_export(vase):
    assert isinstance(read_curves(vase)[0].paths[0].segments[0].family, Gelfond)
    for name in ("out.svg", "out.step", "out.csv"):
        assert main(["export", "vase.json", name]) == 0
    assert distances(outlines.vase(), read_points("out.csv").points[:, :2]).max() < 0.021
    assert "B_SPLINE_CURVE" in vase.with_name("out.step").read_text()


def test_a_mesh(vase):
    arguments = ["export", str(vase), str(vase.with_suffix(".obj")), "--bevel", "0.05"]
    lean = ["export", str(vase), str(vase.with_name("lean.obj")), "--bevel", "0", "--tolerance", "0.01"]
    script = f"""
        from support import package
        package.load()
        from generalized_bezier.command_line import main
        assert main({arguments}) == 0 and main({lean}) == 0
    """
    run_blender(script, with_extension=False)
    rows = [line.split()[1:] for line in vase.with_suffix(".obj").read_text().splitlines() if line.startswith("v ")]
    assert np.ptp(np.array(rows, float)[:, 1]) == pytest.approx(0.1, abs=1e-3)
    rows = [line.split()[1:] for line in vase.with_name("lean.obj").read_text().splitlines() if line.startswith("v ")]
    true = read_curves(vase)[0].paths[0].evaluate(np.linspace(0, 1, 500))
    assert len(rows) < 30 and 0.005 < distances(true[:, :2], np.array(rows, float)[:, [0, 2]] * [1, -1]).max() <= 0.01
    assert set(_MESH_ENDINGS) == set(EXPORTERS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "nothing.csv"], "Cannot read"),
        (["fit", "."], "Cannot read"),
        (["export", "vase.json", "out.csv", "--resolution", "100000000"], "limited to 1024"),
        (["export", "vase.json", "out.stl", "--bevel", "nan"], "bevel"),
        (["export", "vase.json", "out.stl", "--tolerance", "-1"], "0 or more"),
        (["fit", "vase.csv", "vase.svg"], ".json"),
        (["fit", "vase.csv", "--tolerance", "-1"], "0 or more"),
        (["export", "vase.csv", "out.svg"], "not valid JSON"),
        (["export", "vase.json", "out.doc"], "no known ending"),
        (["export", "vase.json", "missing/out.svg"], "Cannot write"),
    ],
)
def test_errors_take_one_line(vase, capsys, arguments, message):
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("arguments", "code", "text"),
    [
        ([], 2, "required"),
        (["fit", "a", "--family", "x"], 2, "invalid choice"),
        (["--help"], 0, "examples:"),
        (["fit", "--help"], 0, "examples:"),
    ],
)
def test_usage(capsys, arguments, code, text):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    assert stopped.value.code == code and text in "".join(capsys.readouterr())


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_any_console_can_show_the_output(vase, monkeypatch, encoding):
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "stderr", console)
    for arguments in ([], ["fit"], ["export"]):
        with pytest.raises(SystemExit):
            main([*arguments, "--help"])
    assert console.buffer.getvalue().isascii()
    assert main(["fit", "vase.csv", "ā.json", "--tolerance", "0.1"]) == 0
    assert main(["fit", "ő.csv"]) == 1
    assert b"u0101.json: " in console.buffer.getvalue() and b"u0151.csv" in console.buffer.getvalue()


@pytest.mark.parametrize(("options", "corners"), [([], 1), (["--corner-angle", "30"], 3)])
def test_a_given_corner_angle_rules(tmp_path, options, corners):
    source = ROOT / "tests/fixtures/points/round-nose.dat"
    assert main(["fit", str(source), str(tmp_path / "a.json"), "--tolerance", "1e-4", *options]) == 0
    assert read_curves(tmp_path / "a.json")[0].paths[0].joints.count("CORNER") == corners
