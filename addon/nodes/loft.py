"""The group Loft: the spline whose control points are whole sections, as a mesh."""

import math

import bpy
from bpy.types import Depsgraph, Object

from ...core.editing.sections import BACKWARDS_TURNS, CORNER_ANGLE
from .graph import Graph, Operand, Value
from .groups import group
from .modifiers import find_modifier, get_input, input_names, set_inputs
from .spline import from_distances, leg, neighbor_index, slider_inputs

# How much of the resampling goes by length alone, so that no two columns coincide.
_EVEN_PART = 0.25


def _line(graph: Graph, curves: Value, count: Operand, cyclic: Value | bool) -> Value:
    """A curve of so many points, to be moved later. It is made from `curves` to keep their materials."""
    first = graph.node("DeleteGeometry", curves, graph.index > 0, domain="CURVE")
    return graph.node("SetSplineCyclic", graph.node("ResampleCurve", first, Count=count), Cyclic=cyclic)


@group(".Loft Sections")
def lined_up(graph: Graph) -> None:
    """The samples of each section, from the start and in the direction that its tilt gives"""
    source = graph.input("Curve", "Geometry", "The sections")
    with graph.frame("Samples"):
        curve = graph.node("ResampleCurve", source, mode="EVALUATED")
        curve, turns = graph.capture(curve, {"Turns": graph.node("InputCurveTilt") / math.tau}, "CURVE")
    with graph.frame("Start and Direction"):
        own, count, backwards = graph.index_in_curve, graph.point_count, turns < BACKWARDS_TURNS / 2
        start = graph.switch(graph.cyclic, graph.math("ROUND", turns * count), backwards * (count - 1))
        place = (start + graph.switch(backwards, 0 - own, own)) % count
        position = graph.sample(curve, graph.position, graph.index - own + place)
        graph.output("Curve", graph.node("SetPosition", curve, Position=position), "Poly curves")


@group(".Loft by Length")
def by_length(graph: Graph) -> None:
    """A section's point in a column, by length. Columns are dense where the sections' samples are, and keep corners"""
    sections = graph.input("Sections", "Geometry", "Poly curves")
    section = graph.input("Section", "Int", "The section's number")
    column = graph.input("Column", "Int", "The column's number")
    steps = graph.input("Steps", "Int", "How many steps run along a section")
    closed = graph.input("Closed", "Bool", "Whether the sections are closed")
    with graph.frame("Each Sample's Share of the Length"):
        total, share = graph.size(sections, "Point Count"), graph.node("SplineParameter")
        before, after = (graph.sample(sections, graph.position, neighbor_index(graph, k)) for k in (-1, 1))
        legs = [graph.math("NORMALIZE", way) for way in (graph.position - before, after - graph.position)]
        smooth = graph.math("DOT_PRODUCT", *legs) > math.cos(CORNER_ANGLE)
        smooth = smooth | (~closed & graph.node("CurveEndpointSelection"))
        # Sections lie apart, and smooth points out of reach, for the search for corners.
        place = graph.sample(sections, graph.vector(share, graph.curve_index * 2, smooth * 2), graph.index)
        places = graph.node("Points", total, place)
    with graph.frame("Each Column's Share"):
        along, even = graph.node("ShaderNodeSeparateXYZ", graph.position), graph.index / steps
        # Every section has the share 0, and an open one the share 1; each counts once.
        count = graph.size(sections, "Spline Count")
        rank = even * (total - count + 1 - ~closed * count) + (count - 0.5)
        dense = graph.sample(graph.node("PointsToCurves", places, Weight=along), along, rank)
        rough = graph.switch(graph.index < steps, even * _EVEN_PART + dense * (1 - _EVEN_PART), 1)
        smoothed = graph.node("BlurAttribute", rough, Iterations=4, Weight=(graph.index > 0) & (graph.index < steps))
        line, shares = graph.capture(_line(graph, sections, steps + 1, False), {"Share": smoothed})
        low, own, high = (graph.sample(line, shares, column + k) for k in (-1, 0, 1))
    with graph.frame("The Nearest Column Takes a Corner"):
        nearest = graph.node("SampleNearest", places, graph.vector(own, section * 2))
        corner = graph.sample(places, along, nearest)
        # The first and the last share stay, so their neighbors take all corners up to them.
        above = corner * 2 > (low + own) * (column > 1)
        below = corner * 2 < graph.switch(column + 1 < steps, own + high, 2)
        taken = (column > 0) & (column < steps) & above & below
        taken = taken & (graph.sample(places, along["Z"], nearest) < 1)
        factor = graph.switch(taken, corner, own)
        found = graph.node("SampleCurve", sections, Factor=factor, Curve_Index=section)
        graph.output("Position", found["Position"], "On the section")


@group(".Loft Columns")
def columns(graph: Graph) -> None:
    """The control polygons across the sections, one for each sample along them"""
    sections = graph.input("Sections", "Geometry", "Poly curves")
    closed = graph.input("Closed", "Bool", "Whether the sections are closed")
    closed_across = graph.input("Closed Across", "Bool", "Whether the first section follows the last")
    resample = graph.input("By Length", "Bool", "Resample even sections that have the same number of samples")
    with graph.frame("Count"):
        count = graph.statistic(sections, graph.point_count, "Max", "CURVE")
        # A single point is a tip, which suits any section.
        others = (graph.point_count > 1) & (graph.point_count < count)
        resample = resample | (graph.statistic(sections, others, "Max", "CURVE") > 0)
        # Points between a section's samples cut across its bends, so resampling takes twice the steps.
        steps = (count - ~closed) * (resample + 1)
        line = _line(graph, sections, graph.size(sections, "Spline Count"), closed_across)
        net = graph.node("DuplicateElements", line, Amount=steps + ~closed, domain="SPLINE")
    with graph.frame("Sample by Sample, or by Length"):
        section, column = graph.index_in_curve, graph.curve_index
        first, own = (graph.sample(sections, graph.node("PointsOfCurve")[k], section, "CURVE") for k in (0, 1))
        same = graph.sample(sections, graph.position, first + column % own)
        (other,) = graph.group(by_length.tree(), sections, section, column, steps, closed)
        net = graph.node("SetPosition", net, Position=graph.switch(resample, other, same))
    graph.output("Columns", net, "Poly curves")


@group(".Loft Skin")
def skin(graph: Graph) -> None:
    """Quads between curves that have the same number of points, with caps, UVs and shading"""
    curves = graph.input("Columns", "Geometry", "Poly curves across the sections")
    closed = graph.input("Closed", "Bool", "Whether the first column follows the last")
    closed_across = graph.input("Closed Across", "Bool", "Whether the columns are closed")
    caps = graph.input("Caps", "Bool", "Fill the first and the last ring")
    sharp_angle = graph.input("Sharp Angle", "Float", "Of the edges across the rings", subtype="ANGLE")
    with graph.frame("Rings of Quads"):
        width = graph.size(curves, "Spline Count")
        rings = graph.size(curves, "Point Count") // width
        rail, profile = _line(graph, curves, rings, closed_across), _line(graph, curves, width, True)
        mesh = graph.node("CurveToMesh", rail, profile, Fill_Caps=caps)
        mesh = graph.node(
            "SetPosition",
            mesh,
            Position=graph.sample(curves, graph.position, graph.index % width * rings + graph.index // width),
        )
    with graph.frame("Mean Shares of the Length"):
        beside = graph.sample(curves, graph.position, (graph.index + rings) % (width * rings))
        step = graph.math("DISTANCE", beside, graph.position) * (closed | (graph.curve_index + 1 < width))
        across = graph.total(graph.node("SplineParameter"), graph.index_in_curve) / width
        measured, step, across = graph.capture(curves, {"Step": step, "Across": across})
        sums = graph.node("AccumulateField", step, domain="CURVE")
        along = sums["Trailing"] / sums["Total"]
    with graph.frame("UV Map"):
        vertex, face = graph.node("VertexOfCorner"), graph.node("FaceOfCorner")
        column, ring, quads = vertex % width, vertex // width, (rings - ~closed_across) * width
        u = graph.switch(column < face % width, 1, graph.sample(measured, along, column, "CURVE"))
        v = graph.switch(ring < face // width, 1, graph.sample(measured, across, ring))
        angle = graph.sample(measured, along, column, "CURVE") * graph.switch(ring > 0, math.tau, -math.tau)
        disc = graph.vector(graph.math("COSINE", angle), graph.math("SINE", angle)) * 0.5 + 0.5
        uv = graph.switch(face < quads, graph.vector(u, v), disc)
        mesh = graph.node("StoreNamedAttribute", mesh, Name="UVMap", Value=uv, data_type="FLOAT2", domain="CORNER")
    with graph.frame("Open Sections, Flat Caps and Sharp Corners"):
        mesh = graph.node("SetShadeSmooth", mesh, Shade_Smooth=graph.index < quads)
        gap = ~closed & (graph.index < quads) & (graph.index % width + 2 > width)
        mesh = graph.node("DeleteGeometry", mesh, gap, domain="FACE")
        ends = graph.node("InputMeshEdgeVertices")
        crosses = graph.math("ABSOLUTE", ends[0] - ends[1]) + 1 > width
        sharp = crosses & (graph.node("InputMeshEdgeAngle") > sharp_angle)
        graph.output("Mesh", graph.node("SetShadeSmooth", mesh, Shade_Smooth=~sharp, domain="EDGE"), "The skin")


@group("Loft")
def loft(graph: Graph) -> None:
    """A skin across the curves, in their order: near them at Pull 0, and through them at Pull 1"""
    source = graph.input("Curve", "Geometry", "The sections. Tilt turns the start of a closed one")
    pull, spacing, steps = slider_inputs(graph, "sections", force_non_field=True)
    closed_across, caps, flip, resample = (
        graph.input(name, "Bool", description, force_non_field=True)
        for name, description in (
            ("Closed Across", "Carry on from the last section to the first, as in a ring"),
            ("Caps", "Fill the first and the last section"),
            ("Flip", "Turn the faces inside out"),
            ("By Length", "Match the sections by length even if they have the same number of samples"),
        )
    )
    sharp_angle = graph.input(
        "Sharp Angle",
        "Float",
        "Corners of the sections that turn by more than this are shaded as sharp edges",
        subtype="ANGLE",
        # Lower, and the few steps around an airfoil's nose would show.
        default_value=math.radians(50),
        min_value=0,
        max_value=math.pi,
        force_non_field=True,
    )
    with graph.frame("Columns Across the Sections"):
        (sections,) = graph.group(lined_up.tree(), graph.components(source)["Curve"])
        closed = graph.statistic(sections, graph.cyclic, "Max", "CURVE") > 0
        (net,) = graph.group(columns.tree(), sections, closed, closed_across, resample)
    with graph.frame("Splines That Share Their Knots"):
        (own,) = graph.group(leg.tree())
        distance = graph.math("SQRT", graph.total(own * own, graph.index_in_curve))
        (curves,) = graph.group(from_distances.tree(), net, True, distance, pull, spacing, steps)
    with graph.frame("Skin"):
        (mesh,) = graph.group(skin.tree(), curves, closed, closed_across, caps, sharp_angle)
        mesh = graph.node("FlipFaces", mesh, flip)
        if bpy.app.version < (4, 5):
            # These versions drop a curve's materials when they make a mesh of it.
            material = graph.input("Material", "Material", "Follows the object's first material", hide_in_modifier=True)
            mesh = graph.node("SetMaterial", mesh, Material=material)
        result = graph.switch(graph.size(sections, "Spline Count") > 1, mesh, source)
    graph.output("Mesh", result, "Quads with a UV map. Fewer than two sections stay as they are")


def follow_materials(depsgraph: Depsgraph) -> None:
    """Hand each changed loft its object's material, if its group is from a version that needs that."""
    for update in depsgraph.updates:
        obj = update.id.original
        if isinstance(obj, Object) and (modifier := find_modifier(obj, loft)) and "Material" in input_names(modifier):
            material = obj.material_slots[0].material if obj.material_slots else None
            if get_input(modifier, "Material") != material:
                set_inputs(modifier, {"Material": material})


def is_lofted(obj: Object) -> bool:
    return find_modifier(obj, loft) is not None
