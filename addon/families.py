"""The one table that ties the core's families to the stored settings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..core import Bernstein, CurveError, Gelfond, HBezier, Umbral
from ..core.families.family import Family
from ..core.families.umbral import first_pole

# The share of the way to the first pole that a new segment's ā2 goes, and that the sliders offer.
_DEFAULT_REACH, _COMFORTABLE_REACH = 0.6, 0.9


class Sliders(NamedTuple):
    """The settings that hold for a whole curve."""

    family: str
    pull: float = 0.5
    strength: float = 1.0
    tension: float = 1.0

    def with_master(self, value: float) -> "Sliders":
        """With a new value for the family's master slider, if it has one."""
        values: list[Any] = list(self)
        if master := KINDS[self.family].master:
            values[self._fields.index(master)] = value
        return Sliders(*values)


class Record(NamedTuple):
    """The settings of one segment. It has the values of every family, so that switching loses none."""

    degree: int
    coefficients: tuple[float, ...]
    exponents: tuple[float, ...]
    pull_factor: float = 1.0
    start: float = 0.0
    joint: str = "CORNER"
    spline: int = 0
    first: int = 0


@dataclass(frozen=True)
class Kind:
    label: str
    description: str
    family: type[Family]
    build: Callable[[Sliders, Record], Family]
    # The record that builds a family of this class or `Bernstein`; None if the sliders rule it out.
    describe: Callable[[Sliders, Record, Any], Record | None]
    master: str = ""
    # The record's fields that this family reads.
    fields: tuple[str, ...] = ()
    # The sliders that turn one family into another by the master alone, if a shaping point moves that.
    move_master: Callable[[Sliders, Record, Any], Sliders] | None = None
    # The sliders of a new curve of some degree, and its record.
    showcase: Callable[[Sliders, Record], tuple[Sliders, Record]] = lambda sliders, record: (sliders, record)


def _build_h(sliders: Sliders, record: Record) -> Family:
    return HBezier(sliders.pull * record.pull_factor) if record.pull_factor else Bernstein()


def _describe_h(sliders: Sliders, record: Record, family: Any) -> Record | None:
    pull = getattr(family, "pull", 0.0)
    if not sliders.pull:
        return None if pull else record._replace(pull_factor=float(isinstance(family, HBezier)))
    return record._replace(pull_factor=pull / sliders.pull)


def _move_pull(sliders: Sliders, record: Record, family: Any) -> Sliders:
    return sliders._replace(pull=family.pull / record.pull_factor)


def _build_umbral(sliders: Sliders, record: Record) -> Family:
    return Umbral([1.0, *(a and a * sliders.strength**k for k, a in enumerate(record.coefficients, 1))])


def _describe_umbral(sliders: Sliders, record: Record, family: Any) -> Record | None:
    wanted = family.normalized(record.degree)[1:] if isinstance(family, Umbral) else (0.0,) * (record.degree - 1)
    if not sliders.strength:
        return None if any(wanted) else record
    return record._replace(coefficients=tuple(a and a / sliders.strength**k for k, a in enumerate(wanted, 1)))


def _build_gelfond(sliders: Sliders, record: Record) -> Family:
    return Gelfond([max(r, 0.0) ** sliders.tension for r in record.exponents], record.start)


def _describe_gelfond(sliders: Sliders, record: Record, family: Any) -> Record | None:
    wanted = getattr(family, "exponents", range(1, record.degree + 1))
    known = {r**sliders.tension: r for r in record.exponents}
    with np.errstate(over="ignore"):
        exponents = tuple(known.get(r) or float(np.float64(r) ** (1 / sliders.tension)) for r in wanted)
    if not 1e-30 < min(exponents) <= max(exponents) < 1e30:
        return None
    return record._replace(exponents=exponents, start=getattr(family, "start", 0.0))


def _move_tension(sliders: Sliders, record: Record, family: Any) -> Sliders:
    stored = np.log(sorted(record.exponents))
    return sliders._replace(tension=float(stored @ np.log(family.exponents) / (stored @ stored)))


def _showcase_h(sliders: Sliders, record: Record) -> tuple[Sliders, Record]:
    # At a high degree a strong pull would magnify the points' rounding.
    return sliders._replace(pull=min(0.6, 12 / record.degree)), record


def _showcase_gelfond(sliders: Sliders, record: Record) -> tuple[Sliders, Record]:
    return sliders, record._replace(exponents=tuple(k * (k + 1) / 2 for k in range(1, record.degree + 1)))


KINDS = {
    "BEZIER": Kind(
        "Bézier",
        "An ordinary Bézier curve of any degree",
        Bernstein,
        lambda sliders, record: Bernstein(),
        lambda sliders, record, family: record,
    ),
    "H_BEZIER": Kind(
        "h-Bézier",
        "A Pólya curve. Pull draws it to its control points, up to passing through them",
        HBezier,
        _build_h,
        _describe_h,
        master="pull",
        fields=("pull_factor",),
        move_master=_move_pull,
        showcase=_showcase_h,
    ),
    "UMBRAL": Kind(
        "Umbral",
        "Winkel's curve, with a coefficient for each degree. Strength scales them all",
        Umbral,
        _build_umbral,
        _describe_umbral,
        master="strength",
        fields=("coefficients",),
    ),
    "GELFOND": Kind(
        "Gelfond",
        "A curve made of any powers of t. Tension spreads the exponents, which tightens it to its polygon",
        Gelfond,
        _build_gelfond,
        _describe_gelfond,
        master="tension",
        fields=("exponents", "start"),
        move_master=_move_tension,
        showcase=_showcase_gelfond,
    ),
}

FAMILY_ITEMS = [(name, kind.label, kind.description, number) for number, (name, kind) in enumerate(KINDS.items())]


def kind_name(families: list[Family]) -> str:
    """The one family of these. Ordinary Bézier segments go with any."""
    names = {name for name, kind in KINDS.items() for family in families if type(family) is kind.family}
    special = sorted(names - {"BEZIER"})
    if len(special) > 1:
        raise CurveError(f"One object holds one family, not {' and '.join(KINDS[name].label for name in special)}")
    return special[0] if special else "BEZIER"


def describe(sliders: Sliders, record: Record, family: Family) -> Record | None:
    kind = KINDS[sliders.family]
    return kind.describe(sliders, record, family) if type(family) in (kind.family, Bernstein) else None


def has_smooth_joints(records: Sequence[Record]) -> bool:
    return any(record.joint != "CORNER" for record in records)


def default_record(degree: int) -> Record:
    coefficients = (_DEFAULT_REACH * first_pole(degree), *[0.0] * (degree - 2)) if degree > 1 else ()
    return Record(degree, coefficients, tuple(map(float, range(1, degree + 1))))


def resized(record: Record, degree: int) -> Record:
    """The record for another degree, keeping the values that still apply."""
    if degree == record.degree:
        return record
    coefficients = list(record.coefficients[: degree - 1] or default_record(degree).coefficients)
    coefficients += [0.0] * (degree - 1 - len(coefficients))
    if degree > record.degree > 1 and first_pole(record.degree) < coefficients[0] < 0.98 * first_pole(degree):
        # The pole comes closer with each point; a curve that was clear of it stays so.
        coefficients[0] *= first_pole(degree) / first_pole(record.degree)
    top = max(record.exponents)
    exponents = record.exponents[:degree] + tuple(top + k for k in range(1, degree - record.degree + 1))
    return record._replace(degree=degree, coefficients=tuple(coefficients), exponents=exponents)


def coefficient_unit(degree: int, index: int) -> float:
    """How far āindex can comfortably go below 0 at this degree."""
    return -_COMFORTABLE_REACH * first_pole(degree, index)
