"""The groups as modifiers, and their inputs, which Blender 5.2 stores in another place than earlier versions."""

from typing import Any

import bpy
from bpy.types import NodesModifier, Object

from ..blender.datablocks import curve_data
from .groups import Group


def find_modifier(obj: Object, group: Group) -> NodesModifier | None:
    return next((m for m in obj.modifiers if isinstance(m, NodesModifier) and group.made(m.node_group)), None)


def add_modifier(obj: Object, group: Group) -> NodesModifier:
    modifier = obj.modifiers.new(group.name, "NODES")
    assert isinstance(modifier, NodesModifier)
    modifier.node_group = group.tree()
    modifier.show_group_selector = False
    return modifier


def arrives_as_mesh(obj: Object) -> bool:
    """Whether Blender makes a mesh of a curve object before any modifier sees it."""
    data = curve_data(obj)
    profiled = data.bevel_mode == "OBJECT" and data.bevel_object is not None
    filled = data.dimensions == "2D" and data.fill_mode != "NONE"
    return bool(data.bevel_depth or data.extrude or profiled or filled)


def input_names(modifier: NodesModifier) -> dict[str, str]:
    """Each with its identifier."""
    items: Any = modifier.node_group.interface.items_tree
    return {item.name: item.identifier for item in items if item.item_type == "SOCKET" and item.in_out == "INPUT"}


def input_property(modifier: NodesModifier, name: str) -> tuple[bpy.types.bpy_struct, str]:
    """The owner and the property of an input, as layouts and keyframes take them."""
    identifier = input_names(modifier)[name]
    if properties := getattr(modifier, "properties", None):
        return getattr(properties.inputs, identifier), "value"
    return modifier, f'["{identifier}"]'


def get_input(modifier: NodesModifier, name: str) -> Any:
    owner, path = input_property(modifier, name)
    return owner.path_resolve(path)


def set_inputs(modifier: NodesModifier, values: dict[str, object]) -> None:
    for name, value in values.items():
        owner, path = input_property(modifier, name)
        if owner == modifier:
            modifier[input_names(modifier)[name]] = value
        else:
            setattr(owner, path, value)
    modifier.id_data.update_tag()
