"""The typed way to `data.gbezier`, and telling our objects from others.

Blender declares a property as a call in an annotation, which tells mypy nothing. So the classes here repeat
those of `properties.py` with their types, and a test keeps the two alike.
"""

from collections.abc import Iterator, MutableSequence, Sequence
from typing import Protocol, TypeGuard, TypeVar

from bpy.types import ID, Object, PropertyGroup

from ..blender.datablocks import CurveData
from .properties import FORMAT_VERSION

T = TypeVar("T", covariant=True)

# The constraint that keeps a control object in its curve's space.
TIE = "Stay with the Curve"


class Items(Protocol[T]):
    """A CollectionProperty."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[T]: ...
    def __getitem__(self, index: int) -> T: ...
    def add(self) -> T: ...
    def remove(self, index: int) -> None: ...
    def clear(self) -> None: ...
    def foreach_get(self, name: str, values: MutableSequence[float]) -> None: ...
    def foreach_set(self, name: str, values: Sequence[float]) -> None: ...


class StoredExponent(PropertyGroup):
    value: float


class StoredCoefficient(StoredExponent):
    amount: float


class StoredSegment(PropertyGroup):
    coefficients: Items[StoredCoefficient]
    exponents: Items[StoredExponent]
    pull_factor: float
    start: float
    joint: str
    degree: int
    spline: int
    first: int
    spline_edges: int
    spline_closed: bool


class StoredShapingPoint(PropertyGroup):
    t: float


class StoredOverlay(PropertyGroup):
    show_polygon: bool
    show_shaping: bool
    show_bezier: bool
    show_bezier_polygon: bool
    show_construction: bool
    show_comb: bool
    show_basis: bool
    construction_t: float
    comb_scale: float


class StoredBake(PropertyGroup):
    frame_start: int
    frame_end: int
    signature: str
    points: str
    tolerance: float


class StoredSettings(PropertyGroup):
    family: str
    pull: float
    strength: float
    tension: float
    spacing: float
    spline_degree: int
    keep_degree: bool
    resolution: int
    lean_steps: bool
    steps: str
    segments: Items[StoredSegment]
    active_segment: int
    control_object: Object | None
    shaping_points: Items[StoredShapingPoint]
    shaping_segment: int
    shaping_result: str
    overlay: StoredOverlay
    bake: StoredBake
    error: str
    format_version: int
    is_control: bool
    layout: str
    clock: float


def settings_of(data: ID) -> StoredSettings:
    return data.gbezier  # type: ignore[attr-defined]


def is_generalized(data: ID | None) -> TypeGuard[CurveData]:
    # Merely reading `gbezier` would add it to an ordinary curve.
    return type(data) is CurveData and data.is_property_set("gbezier") and settings_of(data).format_version > 0


def is_control(obj: Object) -> bool:
    return obj.type == "CURVE" and obj.data.is_property_set("gbezier") and settings_of(obj.data).is_control


def is_newer(data: CurveData) -> bool:
    return settings_of(data).format_version > FORMAT_VERSION


def control_of(data: ID) -> Object | None:
    """None also if the user has converted it to something else."""
    control = settings_of(data).control_object
    return control if control is not None and control.type == "CURVE" else None


def holder_of(control: Object) -> Object | None:
    """The object in whose space the control points are. In format 1 it was also their parent."""
    return getattr(control.constraints.get(TIE), "target", None) or control.parent


def curve_object(obj: Object | None) -> Object | None:
    """The generalized curve that `obj` is, or holds the control points of."""
    if obj is not None and is_control(obj):
        obj = holder_of(obj)
    return obj if obj is not None and is_generalized(obj.data) else None


def is_baked(data: CurveData) -> bool:
    return bool(data.shape_keys and settings_of(data).bake.signature)
