"""Making a node group once in a file."""

from collections.abc import Callable
from dataclasses import dataclass

import bpy
from bpy.types import NodeTree

from .graph import Graph
from .tidy import tidy

# Raise this with any change to what a group gives. A file keeps its old groups, and new modifiers get new ones.
VERSION = 1
_NAME_KEY, _VERSION_KEY = "gbezier_group", "gbezier_version"


@dataclass(frozen=True)
class Group:
    """Blender's menus leave out a name that starts with a dot."""

    name: str
    build: Callable[[Graph], None]

    @property
    def description(self) -> str:
        return self.build.__doc__ or ""

    def made(self, tree: NodeTree | None) -> bool:
        """Whether the tree is this group, of any version and under any name."""
        return tree is not None and tree.get(_NAME_KEY) == self.name

    def tree(self) -> NodeTree:
        for tree in bpy.data.node_groups:
            if self.made(tree) and tree.get(_VERSION_KEY) == VERSION and tree.library is None:
                return tree
        tree = bpy.data.node_groups.new(self.name, "GeometryNodeTree")  # type: ignore[arg-type]
        assert isinstance(tree, bpy.types.GeometryNodeTree)
        tree.description = self.description
        tree.is_modifier = not self.name.startswith(".")
        tree.color_tag = "GEOMETRY"
        self.build(Graph(tree))
        tidy(tree)
        tree[_NAME_KEY], tree[_VERSION_KEY] = self.name, VERSION
        return tree


def group(name: str) -> Callable[[Callable[[Graph], None]], Group]:
    """The function's docstring is the group's tooltip."""
    return lambda build: Group(name, build)
