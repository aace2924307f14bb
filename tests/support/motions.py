"""Four ways to raise control point 2 by 2, from frame 1 to frame 5."""

import bpy

from .blender import control, control_points, hooked, key, select
from .shapes import POLYGON


def _keyframes(obj):
    x, y, z = POLYGON[2]
    key(control_points(obj)[2], "co", {5: (x, y + 2, z, 1), 1: (x, y, z, 1)})


def _shape_key(obj):
    control(obj).shape_key_add(name="Basis")
    block = control(obj).shape_key_add(name="Raised", from_mix=False)
    block.data[2].co.y += 2
    key(block, "value", {5: 1.0, 1: 0.0})


def _armature(obj):
    bpy.ops.object.armature_add(enter_editmode=True)
    rig = bpy.context.object
    bone = rig.data.edit_bones[0]
    bone.head, bone.tail = POLYGON[2] - [0, 0.1, 0], POLYGON[2] + [0, 0.1, 0]
    bone.head_radius = bone.tail_radius = 0.7
    bone.envelope_distance = 0.01
    bpy.ops.object.mode_set(mode="OBJECT")
    modifier = control(obj).modifiers.new("Armature", "ARMATURE")
    modifier.object, modifier.use_bone_envelopes = rig, True
    key(rig.pose.bones[0], "location", {5: (0, 2, 0), 1: (0, 0, 0)})
    select(obj)


POINT_MOTIONS = {"keyframes": _keyframes, "hook": hooked, "shape key": _shape_key, "armature": _armature}
