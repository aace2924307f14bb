"""Writing a node tree as Python expressions: an operator on a `Value` adds a node."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

from bpy.types import Node, NodeSocket, NodeTree

Operand: TypeAlias = "Value | float"

# Blender's names for what a socket holds, as a node's data type.
_DATA_TYPES = {"VALUE": "FLOAT", "VECTOR": "FLOAT_VECTOR"}


@dataclass(frozen=True)
class Value:
    """An output socket."""

    graph: "Graph"
    socket: NodeSocket

    @property
    def data_type(self) -> str:
        return _DATA_TYPES.get(self.socket.type, self.socket.type)

    @property
    def socket_type(self) -> str:
        return "FLOAT" if self.socket.type == "VALUE" else self.socket.type

    def __getitem__(self, name: str | int) -> "Value":
        """Another output of the same node."""
        return Value(self.graph, _socket(self.socket.node.outputs, name))

    def _math(self, operation: str, first: Operand, second: Operand) -> "Value":
        if not isinstance(first, Value | float | int) or not isinstance(second, Value | float | int):
            return NotImplemented
        return self.graph.math(operation, first, second)

    def __add__(self, other: Operand) -> "Value":
        return self if other == 0 else self._math("ADD", self, other)

    def __sub__(self, other: Operand) -> "Value":
        return self if other == 0 else self._math("SUBTRACT", self, other)

    def __rsub__(self, other: float) -> "Value":
        return self._math("SUBTRACT", other, self)

    def __mul__(self, other: Operand) -> "Value":
        return self if other == 1 else self._math("MULTIPLY", self, other)

    def __truediv__(self, other: Operand) -> "Value":
        """Blender's division, which gives 0 for a divisor of 0."""
        return self._math("DIVIDE", self, other)

    def __rtruediv__(self, other: float) -> "Value":
        return self._math("DIVIDE", other, self)

    def __mod__(self, other: Operand) -> "Value":
        return self._math("FLOORED_MODULO", self, other)

    def __floordiv__(self, other: Operand) -> "Value":
        """For whole numbers. The half keeps a quotient that rounds down from losing 1."""
        return self.graph.math("FLOOR", (self + 0.5) / other)

    def __lt__(self, other: Operand) -> "Value":
        return self._math("LESS_THAN", self, other)

    def __gt__(self, other: Operand) -> "Value":
        return self._math("GREATER_THAN", self, other)

    def __and__(self, other: "Value") -> "Value":
        return self.graph.node("FunctionNodeBooleanMath", self, other, operation="AND")

    def __or__(self, other: "Value") -> "Value":
        return self.graph.node("FunctionNodeBooleanMath", self, other, operation="OR")

    def __invert__(self) -> "Value":
        return self.graph.node("FunctionNodeBooleanMath", self, operation="NOT")

    __radd__, __rmul__ = __add__, __mul__


def _socket(sockets: Any, name: str | int) -> Any:
    shown = [socket for socket in sockets if socket.enabled]
    return shown[name] if isinstance(name, int) else next(socket for socket in shown if socket.name == name)


def _is_vector(operand: Operand) -> bool:
    return isinstance(operand, Value) and operand.socket.type == "VECTOR"


class Graph:
    """Fills an empty tree. A node that is asked for twice is made once."""

    def __init__(self, tree: NodeTree) -> None:
        self.tree = tree
        self._made: dict[Hashable, Value] = {}
        self._frame: Node | None = None
        self._inputs = tree.nodes.new("NodeGroupInput")
        self._outputs = tree.nodes.new("NodeGroupOutput")

    def input(self, name: str, kind: str, description: str, **settings: object) -> Value:
        self._declare("INPUT", name, f"NodeSocket{kind}", description, settings)
        return Value(self, self._inputs.outputs[name])

    def output(self, name: str, value: Value, description: str, kind: str = "") -> None:
        kind = kind or {"BOOLEAN": "Bool"}.get(value.socket_type, value.socket_type.title())
        self._declare("OUTPUT", name, f"NodeSocket{kind}", description, {})
        self.tree.links.new(value.socket, self._outputs.inputs[name])

    def _declare(self, side: Any, name: str, kind: Any, description: str, settings: dict[str, object]) -> None:
        socket = self.tree.interface.new_socket(name, description=description, in_out=side, socket_type=kind)
        for key, setting in settings.items():
            setattr(socket, key, setting)

    @contextmanager
    def frame(self, label: str) -> Iterator[None]:
        self._frame = self.tree.nodes.new("NodeFrame")
        self._frame.label = label
        yield
        self._frame = None

    def node(self, kind: str, *inputs: object, **named: object) -> Value:
        """The node's first output. Keywords in lower case are its settings, and the others name inputs."""
        key = (kind, inputs, tuple(named.items()))
        if key not in self._made:
            node = self._new(kind)
            sockets: dict[str | int, object] = dict(enumerate(inputs))
            for name, setting in named.items():
                if not name.islower():
                    sockets[name.replace("_", " ")] = setting
                elif hasattr(node, name):
                    setattr(node, name, setting)
                else:
                    # Blender 5 has made sockets of many settings.
                    sockets[name.title()] = str(setting).title()
            for place, source in sockets.items():
                self._feed(_socket(node.inputs, place), source)
            self._made[key] = Value(self, _socket(node.outputs, 0))
        return self._made[key]

    def _new(self, kind: str) -> Any:
        node = self.tree.nodes.new(kind if "Node" in kind else f"GeometryNode{kind}")
        node.parent = self._frame
        return node

    def _feed(self, socket: Any, source: object) -> None:
        if isinstance(source, Value):
            self.tree.links.new(source.socket, socket)
        elif socket.type == "VECTOR" and isinstance(source, float | int):
            socket.default_value = (source,) * 3
        else:
            socket.default_value = source

    def group(self, tree: NodeTree, *inputs: object) -> list[Value]:
        node = self.node("Group", *inputs, node_tree=tree).socket.node
        return [Value(self, socket) for socket in node.outputs]

    def math(self, operation: str, *operands: Operand) -> Value:
        if not any(map(_is_vector, operands)):
            return self.node("ShaderNodeMath", *operands, operation=operation)
        if operation == "MULTIPLY" and not all(map(_is_vector, operands)):
            operation, operands = "SCALE", operands if _is_vector(operands[0]) else operands[::-1]
        return self.node("ShaderNodeVectorMath", *operands, operation=operation)

    def vector(self, x: Operand, y: Operand, z: Operand = 0) -> Value:
        return self.node("ShaderNodeCombineXYZ", x, y, z)

    def clamp(self, value: Value, low: Operand, high: Operand) -> Value:
        """`low` wins where it is above `high`."""
        return self.math("MAXIMUM", self.math("MINIMUM", value, high), low)

    def switch(self, condition: Value, yes: Operand, no: Operand) -> Value:
        kind = next((value.socket_type for value in (yes, no) if isinstance(value, Value)), "FLOAT")
        return self.node("Switch", condition, no, yes, input_type=kind)

    def choose(self, index: Value, options: Sequence[Operand]) -> Value:
        node = self._new("IndexSwitch")
        node.data_type = next(option.socket_type for option in options if isinstance(option, Value))
        for _ in options[2:]:
            node.index_switch_items.new()
        for socket, source in zip(node.inputs, [index, *options], strict=False):
            self._feed(socket, source)
        return Value(self, node.outputs[0])

    def capture(self, geometry: Value, fields: Mapping[str, Operand], domain: str = "POINT") -> list[Value]:
        """The geometry, and the fields as it now holds them. What they share is worked out once."""
        node = self._new("CaptureAttribute")
        node.domain = domain
        self._feed(node.inputs[0], geometry)
        for name, field in fields.items():
            node.capture_items.new(field.socket_type if isinstance(field, Value) else "FLOAT", name)
            self._feed(node.inputs[name], field)
        return [Value(self, node.outputs[name]) for name in (0, *fields)]

    def components(self, geometry: Value) -> dict[str, Value]:
        """Nodes that sample a geometry read its mesh before its curves, and never its instances."""
        node = self.node("SeparateComponents", geometry).socket.node
        return {socket.name: Value(self, socket) for socket in node.outputs if socket.enabled}

    def join(self, *geometries: Value) -> Value:
        node = self._new("JoinGeometry")
        for geometry in reversed(geometries):
            self._feed(node.inputs[0], geometry)
        return Value(self, node.outputs[0])

    def sample(self, geometry: Value, field: Value, index: Operand, domain: str = "POINT") -> Value:
        return self.node("SampleIndex", geometry, Value=field, Index=index, data_type=field.data_type, domain=domain)

    def size(self, curves: Value, name: str) -> Value:
        return self.node("AttributeDomainSize", curves, component="CURVE")[name]

    def statistic(self, geometry: Value, field: Value, name: str, domain: str = "POINT") -> Value:
        return self.node("AttributeStatistic", geometry, Attribute=field, domain=domain)[name]

    def total(self, field: Value, group: Value) -> Value:
        """The sum over the points of each group."""
        return self.node("AccumulateField", field, group)["Total"]

    @property
    def index(self) -> Value:
        return self.node("InputIndex")

    @property
    def position(self) -> Value:
        return self.node("InputPosition")

    @property
    def cyclic(self) -> Value:
        return self.node("InputSplineCyclic")

    @property
    def point_count(self) -> Value:
        return self.node("SplineLength")["Point Count"]

    @property
    def curve_index(self) -> Value:
        return self.node("CurveOfPoint")

    @property
    def index_in_curve(self) -> Value:
        return self.node("SplineParameter")["Index"]
