"""Curve files, STEP read back by OpenCASCADE, and SVG as XML. The operators' tests import the SVG."""

from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import Bernstein, Curve, CurveError, Gelfond, HBezier, Path
from generalized_bezier.core.formats import NamedCurve, export_curves, read_curves, read_points, write_curves
from support.package import ROOT
from support.shapes import FAMILIES, POLYGON, WEIGHTS, dense, distances, sample_curves
from support.step import read_step

NAME = 'Bob\'s "wing" <Ø 5> & \\ é [\n1 2]'


def test_curve_file_is_exact(tmp_path):
    curves = [Curve(curve.points / 3, curve.family, curve.weights) for curve in sample_curves()]
    loop = Path([curves[2], Curve(POLYGON[::-1] / 3, HBezier(0.1))], ["G2", "C1"], closed=True)
    write_curves(tmp_path / "a.json", [NamedCurve(NAME, [loop, *(Path([curve]) for curve in curves)])])
    (read,) = read_curves(tmp_path / "a.json")
    assert (read.name, read.paths[0].joints, read.paths[0].closed) == (NAME, ("G2", "C1"), True)
    for path, curve in zip(read.paths[1:], curves, strict=True):
        (found,) = path.segments
        assert found.family == curve.family
        assert np.array_equal(found.points, curve.points) and np.array_equal(found.weights, curve.weights)


def test_format_1_fixture():
    curves = read_curves(ROOT / "tests/fixtures/format-1.json")
    assert [curve.name for curve in curves] == ["BEZIER", "H_BEZIER", "UMBRAL", "GELFOND"]
    for curve in curves:
        first = curve.paths[0].segments[0]
        assert_allclose(
            first.evaluate([0.2, 1]),
            Curve(POLYGON, FAMILIES[curve.name], WEIGHTS).evaluate([0.1, 0.5]),
            atol=1e-5,
        )


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:-20], r"Line \d+ is not valid JSON"),
        (lambda text: "[]", "not a curve file"),
        (lambda text: text.replace('"version": 1', '"version": 3'), "newer"),
        (lambda text: text.replace('"pull"', '"pul"'), 'curve 1: path 1: segment 1: "pull" is missing'),
        (lambda text: text.replace('"pull": 0.5', '"pull": "x"'), '"pull" cannot be "x"'),
        (lambda text: text.replace("H_BEZIER", "SPLINE"), "none of BEZIER"),
        (lambda text: text.replace("0.4,", "NaN,"), "finite"),
        (lambda text: text.replace("0.4,", ""), "rows of one length"),
        (lambda text: text.replace("CORNER", "G9"), "one joint for each"),
    ],
)
def test_broken_curve_files(tmp_path, spoil, message):
    path = tmp_path / "a.json"
    write_curves(path, [NamedCurve("A", [Path([Curve(POLYGON, HBezier(0.5))])])])
    path.write_text(spoil(path.read_text()))
    with pytest.raises(CurveError, match=message):
        read_curves(path)


def test_a_name_in_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "a.json").write_bytes('{\n"name": "Крыло"}'.encode("cp1251"))
    with pytest.raises(CurveError, match=r"Line 2.*UTF-8"):
        read_curves(tmp_path / "a.json")


def test_step_is_exact_for_polynomial_and_rational_curves(tmp_path):
    half_circle = Curve([[1, 0, 0], [0.3, -1, 0], [0, 1, 0]], Bernstein(), [1, -0.5, 1])
    polynomial = [
        Curve(POLYGON, family, weights) for family in list(FAMILIES.values())[:3] for weights in (None, 4 + WEIGHTS)
    ]
    curves = [*polynomial, Curve(POLYGON, Gelfond([1, 3, 4, 9, 20], 0.5)), half_circle]
    paths = [Path([curve]) for curve in curves] + [Path(curves[3].subdivide(0.5))]
    assert export_curves(tmp_path / "a.step", [NamedCurve(NAME.split("[")[0], paths)], unit=0.01) == []
    read = read_step(tmp_path / "a.step")
    assert read["names"] == [NAME.split("[")[0]]
    t = np.linspace(0, 1, 401)
    for line, curve in zip(read["lines"][:7], curves, strict=False):
        assert_allclose(line, 10 * curve.evaluate(t), atol=1e-9)
    rest = np.vstack(read["lines"][7:]) / 10
    assert np.minimum(*(distances(rest, dense(curve, 9000)) for curve in (half_circle, curves[3]))).max() < 2e-6


def test_step_is_within_the_tolerance_otherwise(tmp_path):
    curves = [Curve(POLYGON, FAMILIES["GELFOND"], WEIGHTS), Curve(POLYGON[:4], Gelfond([2, 50, 100]))]
    notes = export_curves(tmp_path / "a.stp", [NamedCurve("A", [Path([curve])]) for curve in curves], 1e-4)
    assert "within 0.1 mm" in notes[0]
    points = np.vstack(read_step(tmp_path / "a.stp")["lines"]) / 1000
    assert 1e-6 < np.minimum(*(distances(points, dense(curve, 9000)) for curve in curves)).max() < 1e-4


def test_svg_names_stay_text_and_the_size_is_real(tmp_path):
    line = Path([Curve([[0, 0], [0.1, 0.05]], Bernstein())])
    export_curves(tmp_path / "a.svg", [NamedCurve(NAME + "\x07", [line])])
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert root.find(".//{*}title").text == NAME
    assert root.get("width") == root.get("viewBox").split()[2] + "mm"
    assert root.find("{*}path").get("d").split()[-2:] == ["100", "-50"]


def test_sampled_points_read_back(tmp_path):
    curve = Curve(POLYGON, FAMILIES["GELFOND"])
    export_curves(tmp_path / "a.csv", [NamedCurve("A", [Path(curve.subdivide(0.5))])])
    assert distances(dense(curve), read_points(tmp_path / "a.csv").points).max() < 4e-3


@pytest.mark.parametrize(
    ("name", "identifier"), [("5 µm ½", "_5__m__"), ("Flügel:翼.1", "Flügel_翼.1"), ("", "_"), ("-a/>", "_-a__")]
)
def test_svg_ids_are_xml_names(tmp_path, name, identifier):
    export_curves(tmp_path / "a.svg", [NamedCurve(name, [Path([Curve(POLYGON, Bernstein())])])])
    assert ElementTree.parse(tmp_path / "a.svg").find("{*}path").get("id") == identifier


def test_a_closed_step_curve_keeps_its_end_weights(tmp_path):
    loop = [[0, 0, 0], [2, 1, 0], [1, 3, 1], [-1, 2, 0], [0, 0, 0]]
    curves = [Curve(loop, Bernstein(), weights) for weights in ([1, 2, 1, 2, 3], [2, 1, 3, 1, 2], None)]
    export_curves(tmp_path / "a.step", [NamedCurve("A", [Path([curve], closed=True) for curve in curves])], unit=0.001)
    for line, curve in zip(read_step(tmp_path / "a.step")["lines"], curves, strict=True):
        assert_allclose(line, curve.evaluate(np.linspace(0, 1, 401)), atol=1e-9)
