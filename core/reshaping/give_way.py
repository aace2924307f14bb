"""Smooth joints at which both sides give way equally, so that a symmetric figure stays symmetric.

Each joint takes its direction from the segments as they are, and then each segment meets the directions at its two
ends with the least movement of its two handles. So nothing is passed on from joint to joint.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, dots, lengths, units

# A slider can stop an end or turn it round, which would look like a corner. So an end keeps a share of its
# segment's chord as speed: the more, the more it depends on the far handle, which is what turns it.
_SLOWEST = 0.02, 0.5

# The two handles of a slack cubic act almost as one, so moving both the same way counts for more than moving them
# apart. Otherwise its joints would give back all the bulge that the slider takes.
_SLACK_RISE, _MOST_TOGETHER = 20, 0.95


class Ends(NamedTuple):
    """Many segments, each seen from its start and from its end, looking into it.

    `velocities` and `handles` are (count, 2, dimension). `response[segment, end, handle]` is how a velocity
    answers a handle, and `edges` counts the edges of each control polygon.
    """

    velocities: Array
    handles: Array
    response: Array
    edges: Array
    chords: Array


def ends_of(points: Array, rows: Array) -> Ends:
    """For segments (count, n + 1, dimension). `rows` (count, 2, n + 1) turns their points into their velocities."""
    offsets = points[:, None] - points[:, [0, -1], None]
    velocities, handles = (rows[:, :, None] @ offsets)[:, :, 0], offsets[:, [0, 1], [1, -2]]
    edges = np.full(len(points), points.shape[1] - 1)
    return Ends(velocities, handles, rows[:, :, [1, -2]], edges, lengths(offsets[:, 0, -1]))


def handle_moves(ends: Ends, before: Array, after: Array) -> tuple[Array, Array]:
    """For joints between the segments numbered `before` and `after`: each handle's move, and which cannot hold."""
    tied = np.zeros((len(ends.edges), 2), bool)
    tied[after, 0] = tied[before, 1] = True
    response = np.where(tied[:, :, None] & tied[:, None], ends.response, np.eye(2))
    rigid = (ends.edges <= tied.sum(axis=1)) | ~(
        abs(_determinants(response)) > 1e-9 * abs(response).max(axis=2).prod(axis=1)
    )
    response[rigid] = np.eye(2)
    direction, failed = _directions(ends, before, after, rigid)
    directions = np.zeros_like(ends.velocities)
    directions[after, 0], directions[before, 1] = direction, -direction
    yields = directions.any(axis=2) & ~rigid[:, None]
    velocities, inverse = ends.velocities * yields[..., None], _inverses(response)
    near, far = abs(ends.response[:, [0, 1], [0, 1]]), ends.response[:, [0, 1], [1, 0]]
    lean = far / np.maximum(near, 1e-300)
    together = np.clip(_SLACK_RISE * lean.mean(axis=1), 0, _MOST_TOGETHER) * (ends.edges == 3) * yields.all(axis=1)
    # The speeds that move the handles least, by the normal equations.
    metric = inverse.transpose(0, 2, 1) @ (np.eye(2) + together[:, None, None] * (1 - np.eye(2))) @ inverse
    normal = np.where(
        yields[:, :, None] & yields[:, None], metric * (directions @ directions.swapaxes(1, 2)), np.eye(2)
    )
    speeds = dots(_inverses(normal), dots(metric @ velocities, directions)[:, None])
    share = np.clip(abs(lean) * (ends.edges > 2)[:, None], *_SLOWEST)
    speeds = np.maximum(speeds, share * ends.chords[:, None]) * yields
    return inverse @ (speeds[..., None] * directions - velocities), failed


def _determinants(matrices: Array) -> Array:
    return matrices[:, 0, 0] * matrices[:, 1, 1] - matrices[:, 0, 1] * matrices[:, 1, 0]


def _inverses(matrices: Array) -> Array:
    """Of 2 × 2 matrices. `np.linalg` would wake threads that then spin for a while, and slow Blender down."""
    return matrices[:, ::-1, ::-1].swapaxes(1, 2) * [[1, -1], [-1, 1]] / _determinants(matrices)[:, None, None]


def _directions(ends: Ends, before: Array, after: Array, rigid: Array) -> tuple[Array, Array]:
    """The direction of travel at each joint. A side that cannot give way sets it alone."""
    velocities = np.stack([-ends.velocities[before, 1], ends.velocities[after, 0]])
    handles = np.stack([-ends.handles[before, 1], ends.handles[after, 0]])
    own = abs(np.stack([ends.response[before, 1, 1], ends.response[after, 0, 0]])) * lengths(handles)
    # A velocity that a slider takes through zero fades out of the vote.
    votes = velocities / np.maximum(lengths(velocities) + own / 4, 1e-300)[..., None]
    # The handles say which way is forward, since much Pull turns a velocity round.
    forward = units(units(handles).sum(axis=0))
    shared = (dots(votes, forward)[..., None] * votes).sum(axis=0) + 1e-12 * forward
    fixed = np.stack([rigid[before], rigid[after]])
    tangents = units(velocities)
    direction = units(np.where((fixed[0] | fixed[1])[:, None], (tangents * fixed[..., None]).sum(axis=0), shared))
    failed = (fixed.all(axis=0) & (lengths(tangents[0] - tangents[1]) > 1e-4)) | ~direction.any(axis=1)
    return direction, failed
