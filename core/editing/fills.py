"""Making the triangles of a flat fill hold while its outline moves."""

import numpy as np

from ..arrays import Array

Edge = tuple[int, int]


def heights(shapes: Array, triangles: Array) -> Array:
    """(frames, triangles): over the longest side, and negative for a triangle that runs clockwise in the XY plane."""
    corners = shapes[:, triangles, :2].astype(float)
    sides = corners[:, :, [1, 2, 0]] - corners
    areas = sides[..., 0, 0] * sides[..., 1, 1] - sides[..., 0, 1] * sides[..., 1, 0]
    return areas / np.sqrt((sides**2).sum(axis=3).max(axis=2) + 1e-300)


def unfold(shapes: Array, triangles: Array) -> tuple[list[Edge], Array]:
    """The edges to turn, in order, so that few triangles ever fold over; and how deep any still does in each frame.

    `triangles` all run the same way round. Each turn raises the lower of two triangles, in its worst frame.
    """
    if heights(shapes[:1], triangles).sum() < 0:
        triangles = triangles[:, ::-1]
    turns: list[Edge] = []
    # The third corner of the triangle to the left of each edge.
    apexes = {(own[k - 2], own[k - 1]): own[k] for own in triangles.tolist() for k in range(3)}
    waiting = [edge for edge in apexes if edge[0] < edge[1]] if heights(shapes, triangles).min() < 0 else []
    while waiting:
        a, b = waiting.pop()
        c, d = apexes.get((a, b)), apexes.get((b, a))
        if c is None or d is None or c == d or (c, d) in apexes or (d, c) in apexes:
            continue
        lowest = heights(shapes, np.array([[a, b, c], [b, a, d], [a, d, c], [b, c, d]])).min(axis=0)
        # Of folded triangles, the sum counts too: a fold must not be made smaller by making two of it.
        if min(lowest[2:]) > min(lowest[:2]) + 1e-12 and lowest[2:].clip(max=0).sum() >= lowest[:2].clip(max=0).sum():
            del apexes[a, b], apexes[b, a]
            apexes |= {(own[k - 2], own[k - 1]): own[k] for own in ((a, d, c), (b, c, d)) for k in range(3)}
            turns.append((a, b))
            waiting += [(a, d), (d, b), (b, c), (c, a)]
    final = np.array([(a, b, c) for (a, b), c in apexes.items() if a < min(b, c)])
    return turns, -heights(shapes, final).min(axis=1, initial=0)
