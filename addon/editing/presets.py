"""Presets: slider values that apply to a curve of any degree."""

from collections.abc import Sequence

from ...core.editing.model import build_model
from ...core.editing.presets import with_preset_values
from ...core.editing.segment_settings import as_stored
from ...core.editing.sliders import FAMILY_TABLE
from ..blender.datablocks import CurveData
from ..stored.layout import stored_polygons
from ..stored.settings import active_index, read_values
from .write import write_values

PRESET_VERSION = 1


def apply_preset(data: CurveData, family: str, master: float, values: Sequence[float], space: str = "") -> list[str]:
    """Set the family, its master slider and every segment's list: `values`, or the exponents of a space."""
    sliders, segment_settings = read_values(data)
    row = FAMILY_TABLE[family]
    sliders = sliders._replace(family=family).with_master(master)
    segment_settings = [
        as_stored(with_preset_values(settings, row.fields, values, space)) for settings in segment_settings
    ]
    build_model(sliders, segment_settings, stored_polygons(data))
    write_values(data, sliders, segment_settings)
    own = len(values) + ("coefficients" in row.fields)
    if values and any(settings.degree != own for settings in segment_settings):
        return [f"The preset is for degree {own}; its list was cut or continued to fit"]
    return []


def preset_script(data: CurveData) -> str:
    """A preset file with the present sliders and the active segment's list. It holds numbers only."""
    sliders, segment_settings = read_values(data)
    row, settings = sliders.row, segment_settings[active_index(data)]
    values = next((getattr(settings, name) for name in ("coefficients", "exponents") if name in row.fields), ())
    master = getattr(sliders, row.master, 0.0) * (settings.pull_factor if "pull_factor" in row.fields else 1)
    return (
        "import bpy\n\n"
        f'bpy.ops.gbezier.apply_preset("EXEC_DEFAULT", True, version={PRESET_VERSION}, family="{sliders.family}", '
        f'master={master!r}, values="{" ".join(map(repr, values))}")\n'
    )
