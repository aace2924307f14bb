"""The classes that mypy sees describe the properties that Blender has."""

from typing import get_args, get_type_hints

import bpy

from generalized_bezier.addon.stored.access import StoredSettings

TYPES = {"FLOAT": float, "INT": int, "BOOLEAN": bool, "STRING": str, "ENUM": str}


def assert_alike(described, rna):
    hints = get_type_hints(described)
    assert set(hints) == set(rna.properties.keys()) - {"rna_type", "name"}
    for name, hint in hints.items():
        prop = rna.properties[name]
        if prop.type in TYPES:
            assert hint is TYPES[prop.type], name
        elif prop.fixed_type.identifier == "Object":
            assert hint == bpy.types.Object | None
        else:
            assert_alike(get_args(hint)[0] if prop.type == "COLLECTION" else hint, prop.fixed_type)


def test_the_typed_settings_match_the_registered_ones(extension):
    assert_alike(StoredSettings, bpy.types.Curve.bl_rna.properties["gbezier"].fixed_type)
