"""As few steps as each segment's shape needs, at every comfortable value of its master slider."""

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths
from ..errors import CurveError
from ..families.family import checked_basis
from .drawing import Inputs
from .holding import hold_joints
from .polygons import POSITION, RADIUS, TILT, ControlPolygons
from .schedule import Sampling, all_steps, sample
from .structure import Group, Structure

# Each choice is a batch of its own, so they are close only where most segments are. Radius, tilt and modifiers need
# the least.
_CHOICES = np.array([4, 6, 8, 10, *range(12, 21), 22, 24, 28, 32, 40, 48, 56, 64, 80, 96, 128])
_LEAST_IN_A_PATH = 24

# Errors as shares of a path's size; the promise is 1e-3. Blender draws its own cubics with twelve steps, so with
# fewer a segment must be clearly closer than that.
_OF_PATH, _OF_PATH_WITH_FEW, _BLENDERS_STEPS = 8e-4, 4e-4, 12
# And of a segment's own size, so that a small curl on a long vine turns by about 10° a step.
_OF_SEGMENT = 4e-3
# How far a step may turn, in radians, where that is looked at.
_TURN = 0.2
# The radius as a share of its largest, and the tilt in radians: their errors, and how far a step may twist.
_OF_RADIUS, _OF_TILT, _TWIST = 5e-3, 5e-3, 0.15

# Blender's fill merges points that are within 3e-5, and loses whole regions when it does.
_SHORTEST_FILLED_STEP = 8e-5

# Drawing so few edges with all their steps is quicker than finding out how many they need.
_UNMEASURED_EDGES = 48


def needed_steps(inputs: Inputs, wanted: Array) -> Array:
    """For each `wanted` segment, or each span of it. 0 where it needs all the steps there are, and their drift."""
    segments, polygons = inputs.segment_settings, inputs.polygons
    structure = segments.structure(polygons)
    steps = np.zeros(len(wanted), int)
    tried = [inputs.sliders.with_master(value) for value in inputs.sliders.row.comfortable]
    if len(tried) > 1:
        # One-sided joints pass a slider's effect on, and can make any shape of it.
        wanted = wanted & ~np.isin(structure.paths, structure.paths[structure.following_joints])
    try:
        families = [segments.families(sliders) for sliders in tried]
        tables = [polygons.rows.copy() for _ in tried]
        for sliders, own, rows in zip(tried, families, tables, strict=True):
            if len(structure.shared_joints) and wanted.any():
                hold_joints(sliders, segments, own, polygons, rows, wanted)
    except CurveError:
        return steps
    sizes = path_sizes(structure, polygons)[structure.paths]
    least = _LEAST_IN_A_PATH / np.bincount(structure.paths, structure.edges)[structure.paths]
    for group in structure.groups:
        chosen = wanted[group.numbers]
        if chosen.any() and (most := all_steps(group)) > 1:
            numbers, kinds = group.numbers[chosen], segments.distinct[1]
            trial = _Trial(
                group,
                np.array([[own[kind] for kind in kinds[numbers].tolist()] for own in families], object),
                np.array([rows[group.rows[chosen]] for rows in tables]),
                inputs.sliders.spline_spacing,
                sizes[numbers],
            )
            with suppress(CurveError):
                steps[numbers] = _search(
                    trial, least[numbers] * (1 if group.is_spline else group.degree), most, inputs.flat
                )
    return steps


def generous_steps(inputs: Inputs, wanted: Array, present: Array) -> Array:
    """For a drag: never fewer than at present, since Blender must make all splines anew for one to lose a point."""
    structure, points = inputs.segment_settings.structure(inputs.polygons), inputs.polygons.rows[:, POSITION]
    chords = lengths(points[structure.last_rows[wanted]] - points[structure.first_rows[wanted]])
    too_fine = inputs.flat and chords.min(initial=np.inf) < _CHOICES[-1] * _SHORTEST_FILLED_STEP
    if structure.edges[wanted].sum() <= _UNMEASURED_EDGES and not too_fine:
        return 0 * present
    found = needed_steps(inputs, wanted)
    return np.where(found * present, np.maximum(found, present), found if too_fine else 0)


def path_sizes(structure: Structure, polygons: ControlPolygons) -> Array:
    """The extent of each path's joints and ends, which no slider can shrink it below."""
    ends = polygons.rows[np.column_stack([structure.first_rows, structure.last_rows]), POSITION]
    starts = np.flatnonzero(np.diff(structure.paths, prepend=-1))
    sizes = np.zeros(len(polygons.counts))
    extents = np.maximum.reduceat(ends.max(axis=1), starts) - np.minimum.reduceat(ends.min(axis=1), starts)
    sizes[structure.paths[starts]] = extents.max(axis=1)
    return sizes


class _Trial(NamedTuple):
    """Some segments of a group at each slider value: `families` is (values, segments), `rows` has two axes more."""

    group: Group
    families: Array
    rows: Array
    spacing: float
    sizes: Array

    def measure(self, chosen: Array, steps: int) -> tuple[Array, Array]:
        """For each chosen segment its error over the allowed one, and its shortest mean step."""
        group, rows = self.group, self.rows[:, chosen]
        sampling = Sampling(group.degree, group.rows.shape[1], group.is_spline, group.closed)
        flat = rows.reshape(-1, *rows.shape[2:]).copy()
        # Far from the origin float32 would hide the bends.
        flat[..., POSITION] -= flat[:, :1, POSITION]
        families = self.families[:, chosen].ravel().tolist()
        lines = sample(sampling, families, flat, self.spacing, [(slice(len(flat)), 2 * steps)])
        lines = np.ascontiguousarray(lines.T, float).reshape(6, *rows.shape[:2], -1)
        chords, bulges = np.diff(lines[..., ::2]), lines[..., 1::2] - (lines[..., :-2:2] + lines[..., 2::2]) / 2
        chord, bulge, along = (
            (a[:3] * b[:3]).sum(axis=0) for a, b in ((chords, chords), (bulges, bulges), (chords, bulges))
        )
        # Along the step a bulge is only a change of speed, unless the curve turns back there.
        error = np.sqrt(np.maximum(bulge - along**2 / (chord + 16 * bulge + 1e-300), 0)).max(axis=2)
        size, mean_step = np.ptp(lines[:3], axis=3).max(axis=0), np.sqrt(chord).mean(axis=2)
        own = 2 * steps * mean_step if group.is_spline else size
        share = _OF_PATH if steps >= _BLENDERS_STEPS or group.is_spline else _OF_PATH_WITH_FEW
        allowed = np.minimum(share * np.maximum(self.sizes[chosen], size), _OF_SEGMENT * own) + 1e-300
        # A long segment can hold a tight bend, such as a wing's nose. Under a slider bends come and go as cusps.
        turns = 64 * (bulge - along**2 / (chord + 1e-300)) / (chord + 1e-300) / _TURN**2
        shares = (
            turns.max(axis=2) * (len(rows) == 1 and group.degree > 3 and not group.is_spline),
            error / allowed,
            abs(bulges[RADIUS]).max(axis=2) / (_OF_RADIUS * lines[RADIUS].max(axis=2) + 1e-300),
            abs(bulges[TILT]).max(axis=2) / _OF_TILT,
            (abs(chords[TILT]).max(axis=2) / _TWIST) ** 2,
        )
        return np.max(shares, axis=(0, 1)), mean_step.min(axis=0)


def _search(trial: _Trial, least: Array, most: int, filled: bool) -> Array:
    """An error falls with the square of the steps, which gives a guess; each guess is then tried."""
    # A spline's points do not drift, so past its usual number only more steps help.
    choices, everyone = _CHOICES if trial.group.is_spline else _CHOICES[most > _CHOICES], np.arange(len(least))
    first = int(
        choices[min(int(np.searchsorted(choices, most / (3 if trial.group.is_spline else 6))), len(choices) - 1)]
    )
    excess, step = trial.measure(everyone, first)
    places = np.searchsorted(choices, np.maximum(first * np.sqrt(excess) * 0.95, np.minimum(least, choices[-1])))
    crossing = ~_stays_on_one_side(trial)
    places[crossing] = np.maximum(places[crossing], np.searchsorted(choices, 2 * most))
    for place, steps in enumerate(choices.tolist()):
        if len(chosen := np.flatnonzero(places == place)):
            places[chosen] += ~((excess[chosen] if steps == first else trial.measure(chosen, steps)[0]) <= 1)
    found = np.append(choices, 255 * trial.group.is_spline)[places]
    if filled:
        fitting = np.maximum(first * step / _SHORTEST_FILLED_STEP, 1)
        found = np.where(np.where(found, found, most) > fitting, np.minimum(fitting, 255).astype(int), found)
    return found


def _stays_on_one_side(trial: _Trial) -> Array:
    """Across a pole the slider makes shapes that no tried value shows."""
    degree = min(trial.group.degree, trial.group.rows.shape[1] - 1)
    sides = {family: checked_basis(family, degree).pole_count() for family in set(trial.families.ravel())}
    return np.array([len({sides[family] for family in own}) == 1 for own in trial.families.T], bool)


def equalized(steps: Array, structure: Structure) -> Array:
    """The same steps for like segments of all paths that are built alike.

    A loft joins such sections sample by sample, and may read them from any joint and in either direction.
    """
    needs = np.where(steps, steps, 256)
    alike: dict[tuple[bytes, int], list[int]] = defaultdict(list)
    for numbers in np.split(np.arange(len(steps)), np.flatnonzero(np.diff(structure.paths)) + 1):
        edges = structure.edges[numbers]
        for count in np.unique(edges).tolist():
            alike[np.sort(edges).tobytes(), count] += numbers[edges == count].tolist()
    for like in alike.values():
        needs[like] = needs[like].max()
    return needs % 256
