"""Presets: slider values that apply to a curve of any degree."""

from collections.abc import Sequence
from typing import Any

from ..core import Gelfond, complete_space, elementary_space, hook_space
from .families import KINDS, Record, resized
from .layout import stored_cage
from .model import build_model
from .records import as_stored
from .shaping import active_index, read_values, write_values

PRESET_VERSION = 1

SPACES = {
    "ELEMENTARY": lambda degree: elementary_space(degree, (degree + 1) // 2),
    "COMPLETE": lambda degree: complete_space(degree, 2),
    "HOOK": lambda degree: hook_space(degree, 2, degree // 2) if degree > 1 else Gelfond([3]),
}


def apply_preset(data: Any, family: str, master: float, values: Sequence[float], space: str = "") -> list[str]:
    """Set the family, its master slider and every segment's list: `values`, or the exponents of a space."""
    sliders, records = read_values(data)
    kind = KINDS[family]
    sliders = sliders._replace(family=family).with_master(master)
    records = [as_stored(_with_values(record, kind.fields, values, space)) for record in records]
    build_model(sliders, records, stored_cage(data))
    write_values(data, sliders, records)
    own = len(values) + ("coefficients" in kind.fields)
    if values and any(record.degree != own for record in records):
        return [f"The preset is for degree {own}; its list was cut or continued to fit"]
    return []


def _with_values(record: Record, fields: Sequence[str], values: Sequence[float], space: str) -> Record:
    if "coefficients" in fields:
        return record._replace(coefficients=(*values, *[0.0] * record.degree)[: record.degree - 1])
    if "exponents" in fields:
        exponents = (SPACES[space](record.degree) if space else Gelfond(values)).exponents
        fitted = resized(Record(len(exponents), (0.0,) * (len(exponents) - 1), exponents), record.degree)
        return record._replace(exponents=fitted.exponents)
    return record._replace(pull_factor=1.0) if "pull_factor" in fields else record


def preset_script(data: Any) -> str:
    """A preset file with the present sliders and the active segment's list. It holds numbers only."""
    sliders, records = read_values(data)
    kind, record = KINDS[sliders.family], records[active_index(data)]
    values = next((getattr(record, name) for name in ("coefficients", "exponents") if name in kind.fields), ())
    master = getattr(sliders, kind.master, 0.0) * (record.pull_factor if "pull_factor" in kind.fields else 1)
    return (
        "import bpy\n\n"
        f'bpy.ops.gbezier.apply_preset("EXEC_DEFAULT", True, version={PRESET_VERSION}, family="{sliders.family}", '
        f'master={master!r}, values="{" ".join(map(repr, values))}")\n'
    )
