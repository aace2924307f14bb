"""Laying a tree out for reading: its frames in a row, and in each the nodes in columns from left to right."""

from collections import defaultdict
from statistics import fmean

from bpy.types import Node, NodeTree

# Blender knows a node's height only once it has drawn it, so these estimate it.
_ROW = 22
_FOLDED_HEIGHT = 46
_GAP = 50
_LANE = 220
# An editor opens at the origin.
_LEFT = -500.0
_FOLDED = {"MATH", "VECT_MATH", "BOOLEAN_MATH"}

# For each node, the nodes that read it.
Readers = dict[Node, list[Node]]


def tidy(tree: NodeTree) -> None:
    _prune(tree)
    frames = [*(node for node in tree.nodes if node.type == "FRAME"), None]
    _spread_inputs(tree, [column for frame in frames for column in _columns(tree, frame)])
    for node in tree.nodes:
        node.select, node.hide = False, node.type in _FOLDED
        node.width = 200 if node.type == "GROUP" else node.width
        for socket in node.outputs:
            socket.hide = not socket.is_linked
    readers, left = _readers(tree), _LEFT
    for frame in frames:
        left = _place(_columns(tree, frame), readers, left) + 2 * _GAP


def _readers(tree: NodeTree) -> Readers:
    readers: Readers = defaultdict(list)
    for link in tree.links:
        readers[link.from_node].append(link.to_node)
    return readers


def _prune(tree: NodeTree) -> None:
    while True:
        readers = _readers(tree)
        unread = [node for node in tree.nodes if not readers[node] and node.type not in ("FRAME", "GROUP_OUTPUT")]
        if not unread:
            return
        for node in unread:
            tree.nodes.remove(node)


def _spread_inputs(tree: NodeTree, columns: list[list[Node]]) -> None:
    """Each column gets its own copy of the nodes that have no input, which spares the longest links."""
    numbers = {node: number for number, column in enumerate(columns) for node in column}
    copies: dict[tuple[Node, int], Node] = {}
    links = [link for link in tree.links if not link.from_node.inputs and link.from_node.type != "GROUP"]
    for source, target in [(link.from_socket, link.to_socket) for link in links]:
        key = (source.node, numbers[target.node])
        if key not in copies:
            copies[key] = tree.nodes.new(source.node.bl_idname)
            copies[key].parent = target.node.parent
        tree.links.new(copies[key].outputs[source.name], target)
    for original in {original for original, _ in copies}:
        tree.nodes.remove(original)


def _columns(tree: NodeTree, frame: Node | None) -> list[list[Node]]:
    """A frame's nodes, from the right. Each stands as near to its readers as it can."""
    members, readers = [node for node in tree.nodes if node.parent == frame and node.type != "FRAME"], _readers(tree)
    depths: dict[Node, int] = {}

    def depth(node: Node) -> int:
        if node not in depths:
            depths[node] = max((depth(reader) + 1 for reader in readers[node] if reader.parent == frame), default=0)
        return depths[node]

    return [[node for node in members if depth(node) == place] for place in range(max(map(depth, members)) + 1)]


def _place(columns: list[list[Node]], readers: Readers, left: float) -> float:
    """Geometry has a lane along the top, and the rest follows the order of its readers. Returns the right edge."""
    widths = [max(node.width for node in column) + _GAP for column in columns]
    x = right = left + sum(widths)
    heights: dict[Node, float] = {}

    def rank(node: Node) -> tuple[bool, float]:
        geometry = any(socket.type == "GEOMETRY" and socket.is_linked for socket in (*node.inputs, *node.outputs))
        return not geometry, -fmean([heights[reader] for reader in readers[node] if reader in heights] or [0])

    for column, width in zip(columns, widths, strict=True):
        x, y = x - width, float(_LANE)
        for node in sorted(column, key=rank):
            y = min(y, 0) if rank(node)[0] else y
            node.location, heights[node] = (x, y), y - _height(node) / 2
            y -= _height(node)
    return right


def _height(node: Node) -> float:
    if node.hide:
        return _FOLDED_HEIGHT
    sockets = [socket for socket in (*node.inputs, *node.outputs) if socket.enabled and not socket.hide]
    open_vectors = [s for s in node.inputs if s.enabled and s.type == "VECTOR" and not s.is_linked and not s.hide_value]
    settings = [prop for prop in node.bl_rna.properties if prop.identifier not in Node.bl_rna.properties]
    return _ROW * (3 + len(sockets) + 3 * len(open_vectors) + min(len(settings), 3))
