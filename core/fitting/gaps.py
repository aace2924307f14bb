"""Where a curve should run in the gaps between its points, and how sure that is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, across, dots, lengths, units

SHARES = np.array([0, 0.25, 0.5, 0.75])

# Besides their disagreement, the estimates may miss by these shares of their bulge and of its change along a gap.
_DOUBT, _CHANGE_DOUBT = 0.08, 0.25


class Gaps(NamedTuple):
    """`places` (gap, share, dimension) lie at `SHARES` of each gap. A curve may miss them by `slack` (gap, share)."""

    places: Array
    slack: Array


def gaps_of(points: Array, corners: Sequence[int]) -> Gaps:
    """Midway between two cubics: one is right if curvature changes slowly, the other if it is high where points crowd.

    `corners` includes the ends of an open line.
    """
    edges = np.diff(points, axis=0)
    spans, chords = np.maximum(lengths(edges), 1e-100)[:, None], units(edges)
    starts_smooth = np.ones((len(edges), 1), bool)
    starts_smooth[np.array(corners, int) % len(edges)] = False
    ends_smooth = np.roll(starts_smooth, -1, axis=0)

    def slopes(shift: int) -> tuple[Array, Array]:
        """How the two cubics leave each chord at one end: as a circle would, and as a centripetal spline."""
        others, other_spans = np.roll(chords, shift, axis=0), np.roll(spans, shift, axis=0)
        turns = shift * units(across(others, chords)) * np.arccos(np.clip(dots(chords, others), -1, 1))[:, None]
        turns *= (starts_smooth if shift > 0 else ends_smooth) / (spans + other_spans)
        return turns * spans, turns * np.sqrt(spans * other_spans)

    (round_in, taut_in), (round_out, taut_out) = slopes(1), slopes(-1)
    change = lengths(round_in - round_out)[:, None] * np.where(starts_smooth & ends_smooth, 1, 0.6)

    def carried_on(shift: int, own: Array, falls: Array) -> Array:
        """The slope at a corner, if curvature changes on as it does in the neighbouring gap."""
        ratios = spans / np.roll(spans, shift, axis=0)
        trend = np.roll(falls * (starts_smooth & ends_smooth), shift, axis=0) * ratios * np.minimum(ratios, 1)
        trend *= np.minimum(lengths(own) / np.maximum(lengths(trend), 1e-100), 1)[:, None]
        return own + across(trend, chords)

    first, last = carried_on(-1, round_out, round_in - round_out), carried_on(1, round_in, round_out - round_in)

    def correction(shift: int, own_far: Array, other_far: Array) -> Array:
        """Circles flatten a peak of curvature. This is a step from them towards a spline, which does not."""
        others, other_spans, far = (np.roll(part, shift, axis=0) for part in (chords, spans, other_far))
        turned = far - (others + chords) * (dots(far, chords) / (1 + 1e-9 + dots(others, chords)))[:, None]
        both_smooth = starts_smooth & ends_smooth & np.roll(starts_smooth & ends_smooth, shift, axis=0)
        return 0.6 * both_smooth * (own_far * other_spans - turned * spans) / (spans + other_spans)

    round_in, round_out = round_in + correction(1, round_out, round_in), round_out + correction(-1, round_in, round_out)
    arch = spans * SHARES * (1 - SHARES)

    def bulges(leaving: Array, arriving: Array) -> Array:
        return arch[..., None] * (leaving[:, None] + SHARES[:, None] * (arriving - leaving)[:, None])

    round_ = bulges(np.where(starts_smooth, round_in, first), np.where(ends_smooth, round_out, last))
    taut = bulges(np.where(starts_smooth, taut_in, taut_out / 2), np.where(ends_smooth, taut_out, taut_in / 2))
    middle = (round_ + taut) / 2
    return Gaps(
        points[:-1, None] + SHARES[:, None] * edges[:, None] + middle,
        lengths(round_ - middle) + _DOUBT * lengths(middle) + _CHANGE_DOUBT * change * arch,
    )
