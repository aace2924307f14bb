"""The settings that a Curve datablock stores under `gbezier`."""

from typing import Any

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ...core.editing.sliders import FAMILY_ITEMS, FAMILY_TABLE
from ...core.errors import MAX_DEGREE, MAX_SPLINE_DEGREE
from ...core.shapes.sampling import DEFAULT_RESOLUTION, MAX_RESOLUTION
from . import callbacks

FORMAT_VERSION = 2

# Files leave these values out, so they cannot change.
DEFAULT_COEFFICIENT, DEFAULT_EXPONENT = 0.0, 1.0

# As float32, which is what Blender keeps a keyed value to.
MASTER_LIMITS = {"pull": (-1000.0, 1000.0), "strength": (-100.0, 100.0), "tension": (float(np.float32(0.001)), 8.0)}

JOINT_ITEMS = [
    ("CORNER", "Corner", "The segments only meet", 0),
    ("SMOOTH", "Smooth", "The segments share their tangent, and both give way equally to keep it so (G1)", 4),
    ("G1", "Following (G1)", "The segments share their tangent, and the later one gives way", 1),
    ("C1", "Even (C1)", "The segments share their tangent and their speed", 2),
    ("G2", "Flowing (G2)", "The segments share their tangent and their curvature", 3),
]

_OVERRIDABLE = {"LIBRARY_OVERRIDABLE"}
_SLIDER: dict[str, Any] = {"update": callbacks.changed, "override": _OVERRIDABLE}
_SETTING: dict[str, Any] = {"options": set(), "override": _OVERRIDABLE}
_INTERNAL: dict[str, Any] = {"options": {"HIDDEN"}}


def _ranges(family: str) -> dict[str, Any]:
    row = FAMILY_TABLE[family]
    low, high = MASTER_LIMITS[row.master]
    return {"min": low, "max": high, "soft_min": row.comfortable[0], "soft_max": row.comfortable[-1]}


class GBezierCoefficient(bpy.types.PropertyGroup):
    value: FloatProperty(
        name="Coefficient",
        description="Below 0 it draws the curve to its control points, above 0 it loosens it (the coefficient āk)",
        default=DEFAULT_COEFFICIENT,
        soft_min=-1,
        soft_max=2,
        step=0.1,
        precision=5,
        **_SLIDER,
    )
    # A property's range is the same for all its users, so this view of `value` carries the degree's range.
    amount: FloatProperty(
        name="Amount",
        description="Below 0 tighter, above 0 looser; -1 stops just before the curve flies apart (the coefficient āk, "
        "scaled to its first pole). Keyframes and drivers go on the number beside it",
        min=-1,
        max=1,
        get=callbacks.get_amount,
        set=callbacks.set_amount,
        **_SETTING,
    )


class GBezierExponent(bpy.types.PropertyGroup):
    value: FloatProperty(
        name="Exponent",
        description="A wide gap to the next exponent draws the curve to the control point between the two. "
        "They may be equal or pass each other (the power rk of t)",
        default=DEFAULT_EXPONENT,
        min=1e-30,
        soft_min=0.1,
        soft_max=200,
        step=10,
        precision=3,
        **_SLIDER,
    )


class GBezierSegment(bpy.types.PropertyGroup):
    coefficients: CollectionProperty(type=GBezierCoefficient, name="Coefficients", override=_OVERRIDABLE)
    exponents: CollectionProperty(type=GBezierExponent, name="Exponents", override=_OVERRIDABLE)
    pull_factor: FloatProperty(
        name="Pull Factor",
        description="How much of the curve's Pull this segment takes",
        default=1,
        soft_min=0,
        soft_max=1.5,
        **_SLIDER,
    )
    start: FloatProperty(
        name="Start",
        description="How much of the curve's beginning is cut off. Subdividing sets it (the t at which it starts)",
        min=0,
        max=1,
        soft_max=0.99,
        precision=4,
        **_SLIDER,
    )
    joint: EnumProperty(
        name="Joint",
        description="How the segment joins the one before it",
        items=JOINT_ITEMS,
        options=set(),
        **_SLIDER,
    )
    degree: IntProperty(name="Degree", min=1, max=MAX_DEGREE, **_INTERNAL)
    spline: IntProperty(name="Control Spline", **_INTERNAL)
    first: IntProperty(name="First Control Point", **_INTERNAL)
    spline_edges: IntProperty(name="Spline Edges", description="0 for a segment that is no spline", min=0, **_INTERNAL)
    spline_closed: BoolProperty(name="Closed Spline", **_INTERNAL)


class GBezierShapingPoint(bpy.types.PropertyGroup):
    t: FloatProperty(
        name="Place", description="Where on its segment the shaping point sits", min=0, max=1, options=set()
    )


def _switch(name: str, description: str, default: bool = False) -> Any:
    return BoolProperty(name=name, description=description, default=default, **_SETTING)


class GBezierOverlay(bpy.types.PropertyGroup):
    show_polygon: _switch("Control Polygon", "Show the control polygon and the joints", True)
    show_shaping: _switch("Shaping Points", "Show handles on the active segment that move its sliders", True)
    show_bezier: _switch("Ordinary Bézier", "Show the ordinary Bézier curve of the same control points")
    show_bezier_polygon: _switch(
        "Bézier Polygon", "Show the control points that an ordinary Bézier curve would need (the ā-control polygon)"
    )
    show_construction: _switch(
        "Construction", "Show how a point of the active segment is found (de Casteljau's scheme)"
    )
    show_comb: _switch("Curvature Comb", "Show how sharply the curve bends")
    show_basis: _switch("Influence Plot", "Plot how much each control point counts along the segment (basis functions)")
    construction_t: FloatProperty(
        name="Place",
        description="How far along the segment the constructed point is (t)",
        default=0.4,
        min=0,
        max=1,
        subtype="FACTOR",
        override=_OVERRIDABLE,
    )
    comb_scale: FloatProperty(
        name="Comb Size",
        description="The length of the comb's teeth",
        default=1,
        min=0,
        soft_max=5,
        **_SETTING,
    )


class GBezierBake(bpy.types.PropertyGroup):
    frame_start: IntProperty(name="First Frame", **_INTERNAL)
    frame_end: IntProperty(name="Last Frame", **_INTERNAL)
    signature: StringProperty(
        name="Signature", description="A digest of what was baked; empty if nothing is", **_INTERNAL
    )
    points: StringProperty(name="Points", description="The generated points under the shape keys", **_INTERNAL)
    tolerance: FloatProperty(name="Tolerance", description="How far they may stray, in the curve's space", **_INTERNAL)


class GBezierSettings(bpy.types.PropertyGroup):
    family: EnumProperty(
        name="Family",
        description="The kind of curve that the control points make",
        items=FAMILY_ITEMS,
        options=set(),
        **_SLIDER,
    )
    # The first pole is past 1 at every degree.
    pull: FloatProperty(
        name="Pull",
        description="Draws the curve to its control points: at 1 it passes through them, 0 is an ordinary curve, "
        "and below that it goes slack (h = -pull / degree)",
        default=0.5,
        precision=3,
        **_ranges("H_BEZIER"),
        **_SLIDER,
    )
    strength: FloatProperty(
        name="Strength",
        description="Tightens the curve to its control points and then swells it past them. 0 is an ordinary curve, "
        "and below that it goes slack (scales all umbral coefficients)",
        default=1,
        precision=3,
        **_ranges("UMBRAL"),
        **_SLIDER,
    )
    tension: FloatProperty(
        name="Tension",
        description="Tightens the curve into the corners of its polygon, which it never leaves "
        "(raises each exponent to this power)",
        default=1,
        precision=3,
        **_ranges("GELFOND"),
        **_SLIDER,
    )
    spacing: FloatProperty(
        name="Spacing",
        description="How far a spline heeds the distances between its points. 0.5 avoids loops where a short gap "
        "follows a long one (0 is even, 0.5 centripetal, 1 by chord)",
        min=0,
        max=1,
        subtype="FACTOR",
        **_SLIDER,
    )
    spline_degree: IntProperty(
        name="Degree",
        description="How far each control point of a spline reaches. Higher is smoother and looser; "
        "below 3 the sliders open kinks",
        min=1,
        max=MAX_SPLINE_DEGREE,
        soft_min=2,
        soft_max=8,
        get=callbacks.get_spline_degree,
        set=callbacks.set_spline_degree,
        options=set(),
    )
    keep_degree: BoolProperty(
        name="Keep Degree",
        description="A segment that gains control points becomes a spline, and stays tame however long it gets. "
        "Otherwise each new point raises its degree",
        **_SETTING,
    )
    resolution: IntProperty(
        name="Resolution",
        description="How finely the curve is drawn. 12 is within 0.1% of its size, and 24 four times closer",
        default=DEFAULT_RESOLUTION,
        min=1,
        max=MAX_RESOLUTION,
        soft_max=64,
        options=set(),
        **_SLIDER,
    )
    lean_steps: BoolProperty(
        name="Lean",
        description="Give each segment only as many points as its shape needs over the slider's range. "
        "Otherwise their number depends on its degree alone",
        update=callbacks.changed,
        options=set(),
    )
    steps: StringProperty(name="Steps", description="Each segment's steps, and what they were chosen for", **_INTERNAL)
    segments: CollectionProperty(type=GBezierSegment, name="Segments", override=_OVERRIDABLE)
    active_segment: IntProperty(
        name="Active Segment", description="The segment that the operators act on, from 0", min=0, **_SETTING
    )
    control_object: PointerProperty(
        type=bpy.types.Object,
        name="Control Points",
        description="The hidden object that holds the control points",
        override=_OVERRIDABLE,
    )
    shaping_points: CollectionProperty(type=GBezierShapingPoint, name="Shaping Points")
    shaping_segment: IntProperty(name="Shaped Segment", **_INTERNAL)
    shaping_result: EnumProperty(
        name="After Shaping",
        items=[
            (
                "KEEP",
                "Keep Sliders",
                "Leave the control points where they are and keep the new slider values",
                0,
            ),
            (
                "APPLY",
                "New Polygon",
                "Make the result an ordinary Bézier curve with a new control polygon",
                1,
            ),
        ],
        **_SETTING,
    )
    overlay: PointerProperty(type=GBezierOverlay, override=_OVERRIDABLE)
    bake: PointerProperty(type=GBezierBake)
    error: StringProperty(
        name="Error",
        description="Why the curve shows its last good shape; empty if all is well",
        get=callbacks.get_error,
    )
    format_version: IntProperty(name="Format Version", description="0 for an ordinary curve", **_INTERNAL)
    is_control: BoolProperty(name="Holds Control Points", **_INTERNAL)
    layout: StringProperty(name="Layout", description="The control points that the segments refer to", **_INTERNAL)
    clock: FloatProperty(
        name="Clock", description="Driven while the control points move", options={"HIDDEN", "ANIMATABLE"}
    )


classes = (
    GBezierCoefficient,
    GBezierExponent,
    GBezierSegment,
    GBezierShapingPoint,
    GBezierOverlay,
    GBezierBake,
    GBezierSettings,
)
