"""Splines in curve files, SVG, STEP and CSV."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Path, Spline, Umbral
from generalized_bezier.core.formats import NamedCurve, export_curves, read_curves, read_points, write_curves
from generalized_bezier.core.formats.named_curve import applied
from generalized_bezier.core.shapes.path import JOINTS
from support.package import ROOT
from support.shapes import distances
from support.step import read_step

POINTS = np.array([[0, 0, 0], [1, 2, 0], [1.2, 2.1, 3], [4, 1, 1], [5, 3, 0], [6, -1, -2], [3, -2, 0], [2.5, -1, 1.0]])
WEIGHTS = np.array([1, 1.5, 1.25, 1, 0.75, 1, 2, 1.5])
T = np.linspace(0, 1, 4001)
STRETCH = np.array([[3, 0.5, 0, 1], [0, 1, 0, 2], [0, 0, 0.25, 3], [0, 0, 0, 1]])

POLYNOMIAL = [
    Spline(POINTS, HBezier(1), spacing=0.5),
    Spline(POINTS, HBezier(0.5), 3, True, WEIGHTS, 0.5),
    Spline(POINTS, Bernstein(), 5, True),
    Spline(POINTS, Umbral([1, -0.05]), weights=WEIGHTS),
    Spline(POINTS[:3], HBezier(0.5), spacing=1),
]
GELFOND = Spline(POINTS, Gelfond([1, 2.5, 7]), closed=True)


def named(splines, matrix=None):
    return [NamedCurve("A", [Path([spline]) for spline in splines], matrix)]


def stretched(spline):
    return spline.evaluate(T) @ STRETCH[:3, :3].T + STRETCH[:3, 3]


def version_of(path):
    return json.loads(path.read_text())["version"]


def test_splines_read_back_exactly(tmp_path):
    splines = [*POLYNOMIAL, GELFOND]
    profiles = [[np.column_stack([1 + s.points[:, 0] / 7, s.points[:, 1] / 3])] for s in splines]
    write_curves(tmp_path / "a.json", [NamedCurve("A", [Path([s]) for s in splines], profiles=profiles)])
    (read,) = read_curves(tmp_path / "a.json")
    assert version_of(tmp_path / "a.json") == 2
    for path, spline, found, given in zip(read.paths, splines, read.profiles, profiles, strict=True):
        assert path.closed == spline.closed and np.array_equal(found, given)
        for name in ("points", "weights", "family", "degree", "closed", "spacing"):
            assert np.array_equal(getattr(path.segments[0], name), getattr(spline, name))


def test_a_closed_path_of_one_open_spline_keeps_its_corner(tmp_path):
    drop = Spline(POINTS[[0, 1, 3, 5, 6, 0]], HBezier(1))
    write_curves(tmp_path / "a.json", [NamedCurve("A", [Path([drop], closed=True)])])
    (path,) = read_curves(tmp_path / "a.json")[0].paths
    assert path.closed and not path.segments[0].closed


@pytest.mark.parametrize("joint", JOINTS)
def test_only_what_is_new_needs_format_2(tmp_path, joint):
    path = Path(Curve(POINTS, Bernstein()).subdivide(0.5), ["CORNER", joint])
    write_curves(tmp_path / "a.json", [NamedCurve("A", [path])])
    assert version_of(tmp_path / "a.json") == (1 if joint in ("CORNER", "G1", "C1", "G2") else 2)
    assert read_curves(tmp_path / "a.json")[0].paths[0].joints == path.joints


def test_format_2_fixture():
    vine, loop = read_curves(ROOT / "tests/fixtures/format-2.json")
    first, second = vine.paths[0].segments
    assert (type(first), first.degree, first.spacing, type(second)) == (Spline, 4, 0.5, Curve)
    assert vine.paths[0].joints == ("CORNER", "SMOOTH")
    # At pull 1 it passes through its points.
    assert distances(POINTS, first.evaluate(T)).max() < 1e-5
    assert vine.profiles[0][0][:, 0].tolist() == WEIGHTS.tolist()
    assert loop.paths[0].closed
    assert_allclose(loop.paths[0].evaluate(T), GELFOND.evaluate(T), atol=1e-12)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"degree": 4', '"degree": 4.5', "whole number"),
        ('"degree": 4', '"degree": 4000', "limit of 32"),
        ('"degree": 3', '"degree": 4', "needs 4 exponents"),
        ('"spacing": 0.5', '"spacing": 2', "curve 1: path 1: segment 1: The spacing"),
        ('"closed": false', '"closed": true', "cannot share a path"),
        ('"radii": [1.0,', '"radii": [', "adii and tilts"),
    ],
)
def test_broken_splines(tmp_path, old, new, message):
    (tmp_path / "a.json").write_text((ROOT / "tests/fixtures/format-2.json").read_text().replace(old, new))
    with pytest.raises(CurveError, match=message):
        read_curves(tmp_path / "a.json")


@pytest.mark.parametrize("matrix", [None, STRETCH])
def test_step_is_exact_for_polynomial_splines(tmp_path, matrix):
    assert export_curves(tmp_path / "a.step", named(POLYNOMIAL, matrix), unit=0.001) == []
    lines = read_step(tmp_path / "a.step")["lines"]
    for line, spline in zip(lines, POLYNOMIAL, strict=True):
        back = np.array(line) if matrix is None else (line - matrix[:3, 3]) @ np.linalg.inv(matrix[:3, :3]).T
        assert max(spline.nearest(point).distance for point in back[::27]) < 1e-9
        assert distances(spline.evaluate(T[::10]), back).max() < 0.01


def test_step_of_other_splines_is_within_the_tolerance(tmp_path):
    splines = [GELFOND, Spline(np.vstack([POINTS, POINTS + 5]), Bernstein(), 14)]
    (note,) = export_curves(tmp_path / "a.step", named(splines), 1e-3, unit=0.001)
    assert "within 0.001 mm" in note
    for line, spline in zip(read_step(tmp_path / "a.step")["lines"], splines, strict=True):
        assert distances(np.array(line), spline.evaluate(T)).max() < 1e-3


@pytest.mark.parametrize("matrix", [None, STRETCH])
@pytest.mark.parametrize("spline", [*POLYNOMIAL[:3], GELFOND])
def test_svg_shows_the_spline_from_above(tmp_path, spline, matrix):
    export_curves(tmp_path / "a.svg", named([spline], matrix), 1e-3, unit=0.001)
    words = ElementTree.parse(tmp_path / "a.svg").find("{*}path").get("d").split()
    assert (words[-1] == "Z") == spline.closed
    points = np.array([word for word in words if not word.isalpha()], float).reshape(-1, 2) * [1, -1]
    line = np.vstack([Curve(points[k : k + 4], Bernstein()).evaluate(T[::400]) for k in range(0, len(points) - 1, 3)])
    assert distances(line, (spline.evaluate(T) if matrix is None else stretched(spline))[:, :2]).max() < 1.1e-3


def test_csv_has_the_points_of_stretched_splines(tmp_path):
    splines = [*POLYNOMIAL[:2], GELFOND]
    export_curves(tmp_path / "a.csv", named(splines, STRETCH))
    for table, spline in zip(read_points(tmp_path / "a.csv").paths(), splines, strict=True):
        assert distances(table.points, stretched(spline)).max() < 1e-4
        assert np.array_equal(table.points[0], table.points[-1]) == spline.closed


def test_a_stretched_spline_keeps_its_radii():
    spline = POLYNOMIAL[1]
    # A radius that is a coordinate must stay that coordinate.
    curve = applied(NamedCurve("A", [Path([spline])], STRETCH, profiles=[[spline.points[:, 1:]]]))
    assert curve.matrix is None and curve.paths[0].closed
    for segment, profile in zip(curve.paths[0].segments, curve.profiles[0], strict=True):
        assert_allclose(profile * [1, 0.25] + [2, 3], segment.points[:, 1:], atol=1e-9)
