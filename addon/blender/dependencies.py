"""What a datablock's evaluation reads. Python cannot ask the depsgraph, so this follows the usual pointers."""

from collections.abc import Iterable, Iterator
from functools import cache

import bpy
from bpy.types import ID, Collection, NodeTree, Object, bpy_struct

_FOLLOWED = ("Object", "Collection", "NodeTree")


class Dependencies:
    """For one look at the file: it remembers what it has read."""

    def __init__(self) -> None:
        self._direct: dict[ID, list[ID]] = {}

    def upstream(self, blocks: Iterable[ID]) -> set[ID]:
        """`blocks`, and all that they may depend on."""
        found = set(blocks)
        waiting = list(found)
        while waiting:
            block = waiting.pop()
            if block not in self._direct:
                self._direct[block] = [source for source in _sources(block) if isinstance(source, ID)]
            new = set(self._direct[block]) - found
            found |= new
            waiting += new
        return found


def _sources(block: ID) -> Iterator[object]:
    animation = getattr(block, "animation_data", None)
    for fcurve in animation.drivers if animation else ():
        yield from (target.id for variable in fcurve.driver.variables for target in variable.targets)
    yield from (getattr(block, name, None) for name in ("shape_keys", "bevel_object", "taper_object"))
    if isinstance(block, Object):
        yield from (block.parent, block.data, block.instance_collection)
        for owner in (block, *(block.pose.bones if block.pose else ())):
            for constraint in owner.constraints:
                for part in (constraint, *getattr(constraint, "targets", ())):
                    yield from _pointers(part)
        for modifier in block.modifiers:
            yield from _pointers(modifier)
            if modifier.type == "NODES":
                yield from _node_inputs(modifier)
    elif isinstance(block, Collection):
        yield from block.all_objects
    elif isinstance(block, NodeTree):
        for node in block.nodes:
            yield getattr(node, "node_tree", None)
            yield from (
                getattr(own, "default_value", None) for own in node.inputs if own.type in ("OBJECT", "COLLECTION")
            )


def _node_inputs(modifier: bpy.types.Modifier) -> Iterable[object]:
    """They are custom properties until Blender 5.2."""
    inputs = getattr(getattr(modifier, "properties", None), "inputs", None)
    if inputs is None:
        return modifier.values()
    return [getattr(getattr(inputs, prop.identifier), "value", None) for prop in inputs.bl_rna.properties]


def _pointers(struct: bpy_struct) -> list[object]:
    return [getattr(struct, name) for name in _pointer_names(type(struct).__name__)]


@cache
def _pointer_names(kind: str) -> list[str]:
    properties = getattr(bpy.types, kind).bl_rna.properties
    return [
        prop.identifier for prop in properties if prop.type == "POINTER" and prop.fixed_type.identifier in _FOLLOWED
    ]
