"""An object's sliders, and the one table that ties them and a segment's settings to the families."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import CurveError
from ..families.family import Family
from ..families.gelfond import Gelfond
from ..families.hbezier import HBezier
from ..families.polynomial import Bernstein
from ..families.umbral import Umbral
from .segment_settings import SegmentSettings


class Sliders(NamedTuple):
    """The settings that hold for a whole curve."""

    family: str
    pull: float = 0.5
    strength: float = 1.0
    tension: float = 1.0
    spacing: float = 0.0
    # Whether a segment that gains control points becomes a spline.
    keep_degree: bool = False

    @property
    def row(self) -> "FamilyRow":
        return FAMILY_TABLE[self.family]

    @property
    def spline_spacing(self) -> float:
        return self.spacing if self.row.takes_spacing else 0.0

    def family_of(self, settings: SegmentSettings) -> Family:
        """The family that these sliders give a segment."""
        return FAMILY_TABLE[self.family].build(self, settings)

    def with_master(self, value: float) -> "Sliders":
        """With a new value for the family's master slider, if it has one."""
        master = self.row.master
        return Sliders(
            self.family,
            value if master == "pull" else self.pull,
            value if master == "strength" else self.strength,
            value if master == "tension" else self.tension,
            self.spacing,
            self.keep_degree,
        )


@dataclass(frozen=True)
class FamilyRow:
    label: str
    description: str
    family: type[Family]
    build: Callable[[Sliders, SegmentSettings], Family]
    # The settings that builds a family of this class or `Bernstein`; None if the sliders rule it out.
    describe: Callable[[Sliders, SegmentSettings, Family], SegmentSettings | None]
    master: str = ""
    # The value of the master slider at which the default settings give an ordinary Bézier curve.
    resting: float = 0.0
    # Values from one end of its comfortable range to the other, close enough to stand for all between.
    comfortable: tuple[float, ...] = (0.0,)
    # The settings's fields that this family reads.
    fields: tuple[str, ...] = ()
    # `build` for many segments, as the table of `Members`. It takes a column of the master's values, the degree,
    # and a table for each of `fields`, whose rows may be too long.
    tabulate: Callable[..., Array] = lambda masters, degree: masters[:, :0]
    takes_spacing: bool = False
    # The sliders that turn one family into another by the master alone, if a shaping point moves that.
    move_master: Callable[[Sliders, SegmentSettings, Family], Sliders] | None = None
    # The sliders of a new curve of some degree, and its settings.
    showcase: Callable[[Sliders, SegmentSettings], tuple[Sliders, SegmentSettings]] = lambda sliders, settings: (
        sliders,
        settings,
    )


def _build_h(sliders: Sliders, settings: SegmentSettings) -> Family:
    return HBezier(sliders.pull * settings.pull_factor) if settings.pull_factor else Bernstein()


def _describe_h(sliders: Sliders, settings: SegmentSettings, family: Family) -> SegmentSettings | None:
    pull = getattr(family, "pull", 0.0)
    if not sliders.pull:
        return None if pull else settings._replace(pull_factor=float(isinstance(family, HBezier)))
    return settings._replace(pull_factor=pull / sliders.pull)


def _move_pull(sliders: Sliders, settings: SegmentSettings, family: Family) -> Sliders:
    assert isinstance(family, HBezier)
    return sliders._replace(pull=family.pull / settings.pull_factor)


def _build_umbral(sliders: Sliders, settings: SegmentSettings) -> Family:
    return Umbral([1.0, *(a and a * sliders.strength**k for k, a in enumerate(settings.coefficients, 1))])


def _tabulate_umbral(strengths: Array, degree: int, coefficients: Array) -> Array:
    table = np.ones((len(strengths), degree))
    table[:, 1:] = coefficients[:, : degree - 1] * strengths ** np.arange(1, degree)
    return table


def _describe_umbral(sliders: Sliders, settings: SegmentSettings, family: Family) -> SegmentSettings | None:
    wanted = family.normalized(settings.degree)[1:] if isinstance(family, Umbral) else (0.0,) * (settings.degree - 1)
    if not sliders.strength:
        return None if any(wanted) else settings
    return settings._replace(coefficients=tuple(a and a / sliders.strength**k for k, a in enumerate(wanted, 1)))


def _build_gelfond(sliders: Sliders, settings: SegmentSettings) -> Family:
    return Gelfond([max(r, 0.0) ** sliders.tension for r in settings.exponents], settings.start)


def _tabulate_gelfond(tensions: Array, degree: int, exponents: Array, starts: Array) -> Array:
    return np.hstack([starts, np.sort(np.maximum(exponents[:, :degree], 0) ** tensions)])


def _describe_gelfond(sliders: Sliders, settings: SegmentSettings, family: Family) -> SegmentSettings | None:
    wanted = getattr(family, "exponents", range(1, settings.degree + 1))
    known = {r**sliders.tension: r for r in settings.exponents}
    with np.errstate(over="ignore"):
        exponents = tuple(known.get(r) or float(np.float64(r) ** (1 / sliders.tension)) for r in wanted)
    if not 1e-30 < min(exponents) <= max(exponents) < 1e30:
        return None
    return settings._replace(exponents=exponents, start=getattr(family, "start", 0.0))


def _move_tension(sliders: Sliders, settings: SegmentSettings, family: Family) -> Sliders:
    assert isinstance(family, Gelfond)
    stored = np.log(sorted(settings.exponents))
    return sliders._replace(tension=float(stored @ np.log(family.exponents) / (stored @ stored)))


def _showcase_h(sliders: Sliders, settings: SegmentSettings) -> tuple[Sliders, SegmentSettings]:
    # At a high degree a strong pull would magnify the points' rounding.
    return sliders._replace(pull=min(0.6, 12 / settings.degree)), settings


def _showcase_gelfond(sliders: Sliders, settings: SegmentSettings) -> tuple[Sliders, SegmentSettings]:
    return sliders, settings._replace(exponents=tuple(k * (k + 1) / 2 for k in range(1, settings.degree + 1)))


FAMILY_TABLE = {
    "BEZIER": FamilyRow(
        "Bézier",
        "An ordinary curve of any degree, without a slider",
        Bernstein,
        lambda sliders, settings: Bernstein(),
        lambda sliders, settings, family: settings,
        takes_spacing=True,
    ),
    "H_BEZIER": FamilyRow(
        "h-Bézier",
        "Pull takes it from loose to passing through every control point. The one to start with (a Pólya curve)",
        HBezier,
        _build_h,
        _describe_h,
        master="pull",
        comfortable=(-2.0, 0.0, 0.6, 1.0),
        fields=("pull_factor",),
        tabulate=lambda pulls, degree, factors: pulls * factors,
        takes_spacing=True,
        move_master=_move_pull,
        showcase=_showcase_h,
    ),
    "UMBRAL": FamilyRow(
        "Umbral",
        "Strength tightens it or makes it swell, and each segment can be tuned finely (Winkel's curve)",
        Umbral,
        _build_umbral,
        _describe_umbral,
        master="strength",
        comfortable=(-1.5, 0.0, 0.8, 1.2),
        fields=("coefficients",),
        tabulate=_tabulate_umbral,
    ),
    "GELFOND": FamilyRow(
        "Gelfond",
        "Tension tightens it to a polygon with rounded corners (a curve made of any powers of t)",
        Gelfond,
        _build_gelfond,
        _describe_gelfond,
        master="tension",
        comfortable=(0.2, 1.0, 2.0, 3.0),
        resting=1.0,
        fields=("exponents", "start"),
        tabulate=_tabulate_gelfond,
        move_master=_move_tension,
        showcase=_showcase_gelfond,
    ),
}

FAMILY_ITEMS = [(name, row.label, row.description, number) for number, (name, row) in enumerate(FAMILY_TABLE.items())]


def family_name(families: list[Family]) -> str:
    """The one family of these. Ordinary Bézier segments go with any."""
    names = {name for name, row in FAMILY_TABLE.items() for family in families if type(family) is row.family}
    special = sorted(names - {"BEZIER"})
    if len(special) > 1:
        raise CurveError(
            f"One object holds one family, not {' and '.join(FAMILY_TABLE[name].label for name in special)}"
        )
    return special[0] if special else "BEZIER"


def describe(sliders: Sliders, settings: SegmentSettings, family: Family) -> SegmentSettings | None:
    row = sliders.row
    return row.describe(sliders, settings, family) if type(family) in (row.family, Bernstein) else None
