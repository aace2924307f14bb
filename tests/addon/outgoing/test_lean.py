"""Still meshes at a tolerance, against the core's curve and against what Blender draws far more finely."""

from itertools import pairwise

import bpy
import numpy as np
import pytest

from generalized_bezier.addon import create_object, read_segments
from generalized_bezier.addon.blender.columns import column
from generalized_bezier.addon.nodes.loft import loft
from generalized_bezier.addon.nodes.modifiers import add_modifier, set_inputs
from generalized_bezier.addon.nodes.spline import generalized_spline
from generalized_bezier.addon.outgoing import lean
from generalized_bezier.addon.outgoing.tolerance import proposed_tolerance
from generalized_bezier.core import Bernstein, Curve, Gelfond, HBezier, Path, Spline
from support.blender import (
    animated,
    control_points,
    every_family,
    inventory,
    is_watertight,
    make,
    select,
    settings,
    vertices,
)
from support.nodes import link, poly_curve
from support.outlines import ring
from support.scenes import linked, overridden
from support.shapes import POLYGON, WEIGHTS, dense, fewest_steps, gap
from support.surfaces import apart, fine_surface, made, read_back, surface

pytestmark = pytest.mark.usefixtures("scene")

LINE = np.outer(np.linspace(0, 4, 4), [1, 0, 0])
VINE = np.cumsum(np.random.default_rng(4).normal([0.6, 0, 0], 0.5, (20, 3)), axis=0)


def tube(obj, depth=0.05):
    obj.data.bevel_depth = depth
    return obj


def converted(add, **options):
    add(**options)
    bpy.ops.gbezier.convert()
    return bpy.context.object


def text(body="Bag 8"):
    bpy.ops.object.text_add()
    bpy.context.object.data.body = body
    bpy.ops.gbezier.convert()
    return bpy.context.object


def uvs_of(mesh):
    return column(mesh.uv_layers[0].data, "uv", 2), column(mesh.loops, "vertex_index", dtype=np.int32)[:, 0]


@every_family
@pytest.mark.parametrize("tolerance", [4e-3, 1e-4])
@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_a_line_is_within_the_tolerance_with_hardly_more_steps_than_it_needs(family, tolerance, weights):
    obj = make(family, weights=weights)
    true = dense(read_segments(obj)[0], 3000)
    result = made(obj, tolerance)
    assert tolerance / 2 < gap(vertices(result), true) <= tolerance
    assert len(result.data.edges) == len(result.data.vertices) - 1 <= 1.15 * fewest_steps(true, tolerance) + 1


def test_the_curves_of_one_mesh_job_share_their_evaluations():
    def evaluations(count):
        curves, seen = [tube(make(points=POLYGON + k)) for k in range(count)], []
        select(*curves)
        bpy.app.handlers.depsgraph_update_post.append(lambda *_: seen.append(None))
        try:
            bpy.ops.gbezier.to_mesh(tolerance=0.01)
        finally:
            bpy.app.handlers.depsgraph_update_post.pop()
        return len(seen)

    assert evaluations(6) == evaluations(1)


@every_family
def test_a_tube_is_watertight_and_nearly_as_lean(family):
    obj = tube(make(family), 0.03)
    true, line = fine_surface(obj), dense(read_segments(obj)[0])
    result = made(obj, 0.002)
    assert is_watertight(result.data) and not result.data.validate() and apart(surface(result), true) <= 0.002
    assert len(result.data.vertices) / 12 - 1 <= 1.3 * fewest_steps(line, 0.002)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    ("family", "degree", "spacing"),
    [(HBezier(1), 4, 0.5), (HBezier(0.3), 2, 0), (Bernstein(), 1, 0), (Gelfond([1, 4, 9, 16]), 4, 0)],
)
def test_a_vine(family, degree, spacing, closed):
    spline = Spline(VINE, family, degree, closed, spacing=spacing)
    obj = select(create_object([spline]))
    true, line = spline.evaluate(np.linspace(0, 1, 1 + 300 * (20 - (not closed)))), vertices(made(obj, 0.001))
    assert gap(np.vstack([line, line[: int(closed)]]), true) <= 0.001
    assert len(line) <= (20 if degree == 1 else 1.15 * fewest_steps(true, 0.001))
    control_points(obj)[7].radius, control_points(obj)[12].tilt = 3, 1
    result = made(tube(obj), 0.01)
    assert is_watertight(result.data)
    # Blender pinches a tube at a corner over the steps beside it, so there its fine picture is no measure.
    assert degree < 3 or apart(surface(result), fine_surface(obj)) <= 0.01


def test_a_thick_tube_ends_square_to_its_curve():
    obj = tube(make("BEZIER", [[0, 0, 0], [0.5, 0, 0], [1, 0.5, 0], [1, 1, 0]]), 0.4)
    points = vertices(made(obj, 5e-4))
    assert abs(np.sort(points[:, 0])[:12]).max() <= 5e-4 and abs(np.sort(points[:, 1])[-12:] - 1).max() <= 5e-4


def test_a_large_curve_has_less_choice_but_the_same_tolerance(monkeypatch):
    obj = tube(make())
    count = len(made(obj, 0.001).data.vertices)
    monkeypatch.setattr(lean, "_COMFORTABLE_VERTICES", 100)
    result = made(obj, 0.001)
    assert count < len(result.data.vertices) < 1.5 * count and apart(surface(result), fine_surface(obj)) <= 0.001


@pytest.mark.parametrize("tolerance", [0.0002, 0.0005, 0.0007, 0.001, 0.0015, 0.003, 0.01])
def test_a_circle_gets_even_steps(tolerance):
    obj = converted(bpy.ops.curve.primitive_nurbs_circle_add)
    points = vertices(made(obj, tolerance))
    steps = np.linalg.norm(np.roll(points, 1, axis=0) - points, axis=1)
    assert steps.max() < 1.25 * steps.min() and len(bpy.context.object.data.edges) == len(points)


@pytest.mark.parametrize(
    ("name", "values"), [("radius", [1, 1, 1, 1]), ("radius", [1, 6, 0, 2]), ("tilt", [0, 0, 0, 6])]
)
def test_a_straight_tube_has_rings_where_it_swells_or_twists(name, values):
    obj = tube(make("BEZIER", LINE))
    for point, value in zip(control_points(obj), values, strict=True):
        setattr(point, name, value)
    settings(obj).resolution = 12
    true, result = fine_surface(obj), made(obj, 0.002)
    assert apart(surface(result), true) <= 0.002 and is_watertight(result.data)
    rings = np.unique(vertices(result)[:, 0].round(4))
    assert len(rings) == 2 if len(set(values)) == 1 else 5 < len(rings) < 60
    if name == "tilt":
        assert (rings > 2).sum() > 3 * (rings < 2).sum()


def _taper(obj):
    x = np.linspace(0, 1, 30)
    obj.data.taper_object = poly_curve([np.column_stack([x, 1.5 + np.sin(9 * x), 0 * x])])


def _range(obj, mapping="RESOLUTION"):
    obj.data.bevel_factor_start, obj.data.bevel_factor_end = 0.23, 0.81
    obj.data.bevel_factor_mapping_start = obj.data.bevel_factor_mapping_end = mapping


def _mapped_taper(obj):
    _taper(obj), _range(obj, "SPLINE")
    obj.data.use_map_taper = True


def _profile(obj):
    obj.data.bevel_mode, obj.data.bevel_object = "OBJECT", poly_curve([ring(3, 0, 0.1), ring(4, 0, 0.03) + 0.2], True)


def _bend(obj):
    obj.modifiers.new("Twist", "SIMPLE_DEFORM").angle = 2
    obj.modifiers.new("Array", "ARRAY").use_relative_offset = False
    obj.modifiers["Array"].use_constant_offset = True


def _set(**values):
    return lambda obj: [setattr(obj.data, name, value) for name, value in values.items()]


@pytest.mark.parametrize(
    "change",
    [
        _taper,
        _range,
        _mapped_taper,
        _profile,
        _bend,
        _set(extrude=0.1),
        _set(extrude=0.1, bevel_depth=0),
        _set(twist_mode="Z_UP", offset=0.1),
        _set(dimensions="2D", extrude=0.2),
        _set(fill_mode="HALF"),
        lambda obj: obj.modifiers.new("Mirror", "MIRROR"),
        lambda obj: setattr(obj, "scale", (1, 4, -0.5)),
    ],
)
def test_blenders_own_settings_and_modifiers_are_kept(change, capfd):
    obj = tube(make())
    change(obj)
    true, before = fine_surface(obj), surface(obj)
    result = made(obj, 0.005)
    assert apart(surface(result), true) <= 0.005 and len(result.data.vertices) < len(before[0])
    assert not result.data.validate() and "Warning" not in "".join(capfd.readouterr())
    assert is_watertight(result.data) == is_watertight(made(obj, 0).data)
    assert np.array_equal(surface(obj)[0], before[0])


def test_a_lathed_line():
    obj = make(points=POLYGON * [1, 0, 0] + POLYGON[:, [2, 2, 1]] * [0, 0, 1] + [1, 0, 0])
    obj.modifiers.new("Screw", "SCREW")
    true, result = fine_surface(obj), made(obj, 0.005)
    assert apart(surface(result), true) <= 0.005 and len(result.data.vertices) < 16 * 40


def test_a_modifier_that_needs_the_points_gets_them(capfd):
    obj = tube(make())
    obj.modifiers.new("Smooth", "SMOOTH")
    assert np.array_equal(vertices(made(obj, 0.01)), vertices(made(obj, 0)))
    assert "keeps its points as shown, because its modifier Smooth" in "".join(capfd.readouterr())


def test_a_closed_tube_keeps_its_twist_and_its_seam():
    points = np.array([[0, 0, 0], [2, 0, 1], [2, 3, -1], [0, 2, 2], [-3, 1, -1], [-2, 0, -1], [0, 0, 0]])
    obj = tube(create_object([Curve(points, Bernstein())]))
    obj.data.extrude = 0.05
    true, result = fine_surface(obj), made(obj, 0.004)
    assert obj.data.splines[0].use_cyclic_u and is_watertight(result.data) and apart(surface(result), true) <= 0.004
    u = uvs_of(result.data)[0][:, 0].reshape(-1, 4)
    assert (u.min(), u.max()) == (0, 1) and np.ptp(u, axis=1).max() < 0.2


def test_uvs_follow_the_length():
    obj = tube(make("GELFOND"), 0.01)
    obj.data.use_fill_caps = False
    result = made(obj, 0.002)
    uvs, corners = uvs_of(result.data)
    spine = vertices(result).reshape(-1, 12, 3).mean(axis=1)
    marks = np.r_[0, np.linalg.norm(np.diff(spine, axis=0), axis=1).cumsum()]
    assert uvs[:, 0] == pytest.approx(marks[corners // 12] / marks[-1], abs=2e-3)
    assert np.ptp(uvs[:, 1].reshape(-1, 4), axis=1) == pytest.approx(1 / 12, abs=1e-5)


@pytest.mark.parametrize("modifier", [None, "MIRROR"])
def test_each_path_keeps_its_material_and_shading(modifier):
    obj = tube(
        create_object([Curve(POLYGON + 1, HBezier(0.5)), Curve(LINE + np.array([1, 1, 9]), HBezier(0.5))], name="Rail")
    )
    for name in ("Brass", "Wood"):
        obj.data.materials.append(bpy.data.materials.new(name))
    obj.material_slots[1].link, obj.material_slots[1].material = "OBJECT", bpy.data.materials.new("Paint")
    obj.data.splines[1].material_index, obj.data.splines[1].use_smooth = 1, False
    if modifier:
        obj.modifiers.new("", modifier)
    mesh = made(obj, 0.004).data
    looks = {(face.center.z > 8, mesh.materials[face.material_index].name) for face in mesh.polygons}
    assert looks == {(False, "Brass"), (True, "Paint")} and mesh.name == "Rail" and mesh.uv_layers
    assert all(face.use_smooth == (face.center.z < 8) for face in mesh.polygons if face.loop_total == 4)


@pytest.mark.parametrize("extrude", [0, 0.1])
def test_filled_text_keeps_its_holes_and_corners(extrude):
    obj = text()
    obj.data.extrude = extrude
    true, joints = fine_surface(obj, 2), pairwise(read_segments(obj))
    corners = np.array(
        [
            b.points[0]
            for a, b in joints
            if np.array_equal(a.points[-1], b.points[0]) and a.tangent(1) @ b.tangent(0) < 0.95
        ]
    )
    result = made(obj, 0.001)
    assert apart(surface(result), true) <= 0.001 and len(result.data.vertices) < 400 * (1 + bool(extrude))
    assert is_watertight(result.data) == bool(extrude)
    assert np.linalg.norm(corners[:, None, :2] - vertices(result)[:, :2], axis=2).min(axis=1).max() < 1e-6


def test_a_polygon_stays_as_it_is():
    select(poly_curve([POLYGON]))
    bpy.ops.gbezier.convert()
    obj = tube(bpy.context.object)
    assert np.array_equal(vertices(made(obj, 0.001)), vertices(made(obj, 0)))


def test_a_cusp_and_a_path_of_no_length():
    cusp = np.array([[0, 0, 0], [2, 1, 0], [0, 1, 0], [2, 0, 0]])
    curves = [Curve(points, Bernstein()) for points in (cusp, np.full((4, 3), 5), POLYGON[[0, 0, 1, 2]] + 3)]
    obj = create_object(curves[::2])
    found = np.split(vertices(result := made(obj, 1e-4)), [(vertices(result)[:, 2] == 0).sum()])
    assert max(gap(line, dense(curve)) for line, curve in zip(found, curves[::2], strict=True)) <= 1e-4
    assert len(made(tube(create_object(curves)), 0.01).data.vertices) < 12 * 50


def test_a_baked_curve_is_thinned_as_it_is_shown(scene):
    obj = tube(animated())
    bpy.ops.gbezier.bake()
    scene.frame_set(4)
    settings(obj).pull = -1
    before, shown = inventory()[0], surface(obj)
    result = made(obj, 0.004)
    assert apart(surface(result), shown) <= 0.004 and len(result.data.vertices) < len(shown[0]) * 0.7
    assert inventory()[0][2:] == before[2:] and len(bpy.data.shape_keys) == 1


def _own_sections():
    data = bpy.data.curves.new("Sections", "CURVE")
    data.dimensions = "3D"
    for z, radius in ((0, 1), (1, 0.4), (2.5, 0.8)):
        spline = data.splines.new("BEZIER")
        spline.bezier_points.add(3)
        spline.use_cyclic_u = True
        for point, position in zip(spline.bezier_points, ring(4, z, radius) * [1 + z / 2, 1, 1], strict=True):
            point.co, point.handle_left_type, point.handle_right_type = position, "AUTO", "AUTO"
    return link("Sections", data)


def _our_sections():
    return create_object(
        [Curve(POLYGON * [1, size, 1] + [0, 0, 2 * k], HBezier(0.5)) for k, size in enumerate((1, 0.3, 1.2))]
    )


def _our_closed_splines():
    sections = [ring(6, z, radius) * [1 + z / 2, 1, 1] for z, radius in ((0, 1), (1, 0.4), (2.5, 0.8))]
    return create_object([Spline(points, HBezier(1), closed=True) for points in sections])


def _splined_sections():
    obj = poly_curve([ring(6, z, radius) for z, radius in ((0, 1), (1, 0.4), (2.5, 0.8))], True)
    add_modifier(obj, generalized_spline)
    return obj


def _skew_lines():
    return poly_curve([[[0, 0, 0], [2, 0, 0]], [[0, 2, 0], [2, 2, 1]]])


@pytest.mark.parametrize(
    "sections", [_own_sections, _our_sections, _our_closed_splines, _splined_sections, _skew_lines]
)
def test_a_loft_holds_the_tolerance_both_ways(sections):
    obj = sections()
    closed = obj.data.splines[0].use_cyclic_u
    set_inputs(add_modifier(obj, loft), {"Caps": closed, "Pull": 1.0, "Resolution": 2})
    before, result = vertices(obj), made(obj, 0.01)
    assert np.array_equal(vertices(obj), before) and obj.data.is_property_set("gbezier") == ("our" in sections.__name__)
    for modifier in obj.modifiers:
        set_inputs(modifier, {"Resolution": 500 if sections is _skew_lines else 30})
    for spline in obj.data.splines:
        spline.resolution_u = 36
    assert 0.002 < apart(surface(result), surface(obj)) <= 0.01 and len(result.data.vertices) < 2500
    assert is_watertight(result.data) == closed and not result.data.validate()
    quads = [face for face in result.data.polygons if face.use_smooth]
    uvs = uvs_of(result.data)[0]
    assert sum(np.ptp(uvs[face.loop_indices], axis=0).prod() for face in quads) == pytest.approx(1, abs=1e-4)


def test_a_loft_keeps_its_sharp_edges_and_later_modifiers():
    obj = poly_curve([ring(4, z, radius) for z, radius in ((0, 1), (1, 0.5), (2, 1))], True)
    add_modifier(obj, loft)
    obj.modifiers.new("Array", "ARRAY").relative_offset_displace.x = 2
    mesh = made(obj, 0.01).data
    rings = len(mesh.vertices) // 8
    assert sum(edge.use_edge_sharp for edge in mesh.edges) == 8 * (rings - 1) and 3 < rings < 25


@pytest.mark.parametrize(("tolerance", "message"), [(1e-9, "cannot hold Rail"), (1e-5, "past the limit")])
def test_too_fine_a_tolerance_is_refused(tolerance, message):
    obj = tube(make(), 3)
    obj.data.bevel_resolution, control_points(obj)[2].tilt = 32, 100
    before = inventory()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.gbezier.to_mesh(tolerance=tolerance)
    assert inventory() == before


def test_steps_too_short_for_blender_are_reported(capfd):
    obj = make("BEZIER", LINE / 100)
    obj.data.extrude, control_points(obj)[3].tilt = 0.01, 6
    made(obj, 1e-3)
    assert "may miss" not in "".join(capfd.readouterr())
    made(obj, 1e-5)
    assert "may miss the tolerance" in "".join(capfd.readouterr())


def test_replacing_the_curve_leaves_nothing_behind():
    obj = tube(make())
    obj.modifiers.new("Array", "ARRAY")
    true = fine_surface(obj)
    bpy.ops.gbezier.to_mesh(tolerance=0.004, keep_original=False)
    assert apart(surface(obj), true) <= 0.004
    assert [len(blocks) for blocks in (bpy.data.objects, bpy.data.meshes, bpy.data.node_groups)] == [1, 1, 0]


@pytest.mark.parametrize("is_overridden", [False, True])
def test_a_linked_curve(scene, tmp_path, is_overridden):
    true = fine_surface(tube(make()))
    obj = linked(tmp_path / "library.blend", "Rail")
    obj = overridden(obj) if is_overridden else obj
    result = made(obj, 0.0005)
    assert apart(surface(result), true) <= 0.0005 < apart(surface(obj), true) * 3


def test_the_proposal_follows_the_size():
    obj = select(create_object([Path([Curve(LINE, Bernstein())])]))
    for scale, expected in ((1, 0.004), (0.031, 0.00012), (700, 2.8)):
        obj.scale = (scale,) * 3
        bpy.context.view_layer.update()
        assert proposed_tolerance([obj]) == pytest.approx(expected)
    obj.scale = (5, 5, 5)
    letters = text("A long line of letters")
    assert proposed_tolerance([obj, letters]) < 2e-4 * max(letters.dimensions)


@pytest.mark.parametrize("state", ["editing", "edited", "on a pole"])
def test_a_curve_in_any_state_exports_as_it_is_shown(tmp_path, state):
    obj = tube(make())
    if state == "edited":
        obj.data.splines[0].points[9].co.z += 0.3
    elif state == "on a pole":
        settings(obj).pull = 1.25
    shown = surface(obj)
    if state == "editing":
        bpy.ops.gbezier.toggle_edit()
    before = inventory()
    bpy.ops.gbezier.export_mesh(filepath=str(tmp_path / "rail.obj"), tolerance=0.01)
    assert inventory() == before and bool(settings(obj).error) == (state != "editing")
    (read,) = read_back(tmp_path / "rail.obj")
    assert apart(surface(read), shown) < 0.0125 and len(read.data.vertices) < len(shown[0]) * 0.7
