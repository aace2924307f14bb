from pathlib import Path

import bpy
import pytest

from generalized_bezier.addon import read_segments
from generalized_bezier.core import Curve, Gelfond, HBezier, Umbral
from generalized_bezier.panels.presets import LOOKS
from support.blender import assert_shows, make, settings
from support.package import ROOT
from support.shapes import FAMILIES, POLYGON

pytestmark = pytest.mark.usefixtures("scene")
SHIPPED = ROOT / "presets/gbezier"


def choose(path):
    bpy.ops.script.execute_preset(filepath=str(path), menu_idname="GBEZIER_PT_presets")


@pytest.mark.parametrize("path", sorted(SHIPPED.glob("*.py")), ids=lambda path: path.stem)
@pytest.mark.parametrize("degree", [1, 3, 8])
def test_every_preset_suits_every_degree(path, degree):
    assert str(SHIPPED) in bpy.utils.preset_paths("gbezier")
    bpy.ops.gbezier.add(family="BEZIER", degree=degree)
    choose(path)
    assert settings(bpy.context.object).family != "BEZIER"
    assert_shows(bpy.context.object)


@pytest.mark.parametrize(
    ("path", "family"),
    [
        (SHIPPED / "Interpolating.py", HBezier(1)),
        (SHIPPED / "Winkel_Figure_5.py", HBezier(1)),
        (SHIPPED / "Elementary_Space.py", Gelfond([1, 2, 4, 5, 6])),
        (SHIPPED / "Complete_Space.py", Gelfond([3, 4, 5, 6, 7])),
        (SHIPPED / "Hook_Space.py", Gelfond([3, 4, 6, 7, 8])),
        (SHIPPED / "Gelfond_Figure_1_Green.py", Gelfond([2, 50, 100, 101, 102])),
        (ROOT / "tests/fixtures/preset-1.py", Umbral([1, -0.03125, 0.0009765625])),
    ],
)
def test_values(path, family):
    obj = make("UMBRAL")
    choose(path)
    assert_shows(obj, [Curve(POLYGON, family)])


@pytest.mark.parametrize("family", FAMILIES)
def test_own_presets(family, tmp_path, monkeypatch):
    monkeypatch.setenv("BLENDER_USER_RESOURCES", str(tmp_path))
    expected = read_segments(make(family))
    bpy.ops.gbezier.add_preset(name='It\'s "mine"')
    (path,) = Path(bpy.utils.user_resource("SCRIPTS", path="presets/gbezier")).glob("*.py")
    obj = make(Gelfond([1, 2, 3, 4, 9]))
    choose(path)
    bpy.ops.gbezier.add_preset(name=bpy.path.display_name(path.name), remove_name=True)
    assert_shows(obj, expected)
    assert not path.exists()


def test_a_newer_preset_is_refused():
    make()
    with pytest.raises(RuntimeError, match="newer"):
        bpy.ops.gbezier.apply_preset(version=2)


@pytest.mark.parametrize("closed", [False, True])
def test_the_looks_go_from_tight_to_loose_on_a_spline(closed):
    bpy.ops.gbezier.add_spline(closed=closed)
    gaps = []
    for name in LOOKS:
        choose(SHIPPED / f"{name}.py")
        assert_shows(bpy.context.object)
        (spline,) = read_segments(bpy.context.object)
        gaps.append(sum(spline.nearest(point).distance for point in spline.points))
    assert gaps[0] < 1e-5 and gaps == sorted(gaps)
