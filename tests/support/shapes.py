"""Sample curves, and distances measured without the product's help."""

import numpy as np
from scipy.spatial import KDTree

from generalized_bezier.core import Bernstein, Curve, Gelfond, HBezier, Spline, Umbral

POLYGON = np.array([[0, 0, 0], [0.4, 2, 0.3], [1.5, 2.6, -0.2], [2.4, -0.6, 0.5], [3.6, 0.2, 0], [4, 2, 0.4]])
WEIGHTS = np.array([1, 2, 0.75, 1.5, 1.25, 1])
FAMILIES = {
    "BEZIER": Bernstein(),
    "H_BEZIER": HBezier(0.5),
    "UMBRAL": Umbral([1, -0.0625, 0.00390625]),
    "GELFOND": Gelfond([0.5, 2, 3, 7, 20]),
}
RIGHT_HALF = Gelfond([0.5, 2, 3, 7, 20], start=0.375)
VINE = np.vstack([POLYGON, [[3.8, 2.3, 0.5], [1.8, 3.9, 1], [-1, 2.5, 0.2]]])
VINE_WEIGHTS = np.append(WEIGHTS, [1.1, 0.8, 1.2])

# Of degree 4, for splines.
SPLINE_FAMILIES = FAMILIES | {"GELFOND": Gelfond([1, 3, 6, 10])}
_ALONG = np.arange(20)
LONG_VINE = np.column_stack(
    [0.3 * _ALONG + 0.7 * np.sin(1.3 * _ALONG), np.cos(1.3 * _ALONG), 0.2 * np.sin(_ALONG)]
).round(2)
# Symmetric about x = 0; the notch is point 0 and the tip point 4.
HEART = (
    np.array([[0, 4, 0], [5, 10, 0], [11, 5, 0], [6, -4, 0], [0, -10, 0], [-6, -4, 0], [-11, 5, 0], [-5, 10, 0]]) / 8
)
T = np.linspace(0, 1, 41)


def sample_curves():
    families = [*FAMILIES.values(), RIGHT_HALF]
    return [Curve(POLYGON, family, weights) for family in families for weights in (None, WEIGHTS)]


def sample_splines():
    kinds = [
        (Bernstein(), 0.5),
        (HBezier(0.8), 0),
        (HBezier(1), 0.5),
        (FAMILIES["UMBRAL"], 0),
        (Gelfond([1, 3, 7, 20]), 0),
    ]
    forms = [(False, None), (True, VINE_WEIGHTS), (True, None)]
    return [Spline(VINE, family, 4, closed, weights, spacing) for family, spacing in kinds for closed, weights in forms]


def label(curve):
    if hasattr(curve, "segments"):
        return "Path"
    if isinstance(curve, Spline):
        form = "loop" if curve.closed else "spline"
        return f"{type(curve.family).__name__}-{form}-{curve.spacing:g}" + (
            "" if curve.weights is None else "-rational"
        )
    half = "-half" if getattr(curve.family, "start", 0) else ""
    return type(curve.family).__name__ + half + ("" if curve.weights is None else "-rational")


def dense(curve, count=1500):
    """Points all along a curve, also where its exponents crowd it into one end of [0, 1]."""
    ends = np.geomspace(1e-40, 1, count // 3)
    t = np.concatenate([np.linspace(0, 1, count), ends, 1 - np.geomspace(1e-6, 1, count // 3)])
    return curve.evaluate(np.unique(t))


def distances(points, *lines):
    """From each point to the nearest polyline. Of long ones only edges at near vertices count, which never flatters."""
    points, line = np.asarray(points, float), np.vstack(lines).astype(float)
    # Each line's last vertex gets an edge of no length.
    edges = np.vstack([np.diff(np.asarray(own, float), axis=0, append=np.asarray(own)[-1:]) for own in lines])
    if len(line) * len(points) < 500_000 or len(line) < 500:
        near = np.broadcast_to(np.arange(len(edges)), (len(points), len(edges)))
    else:
        vertices = KDTree(line).query(points, k=16)[1]
        near = np.maximum(np.hstack([vertices - 1, vertices]), 0)
    found = _to_edges(points, line[near], edges[near])
    # Where vertices crowd, the nearest edge may not be among them; the worst few decide a test.
    for worst in found.argsort()[-3:] if near.shape[1] < len(edges) else ():
        found[worst] = _to_edges(points[worst, None], line[None], edges[None])[0]
    return found


def _to_edges(points, starts, edges):
    offsets = points[:, None] - starts
    along = np.clip((offsets * edges).sum(axis=2) / np.maximum((edges**2).sum(axis=2), 1e-300), 0, 1)
    return np.linalg.norm(offsets - along[..., None] * edges, axis=2).min(axis=1)


def gap(first, second):
    """The Hausdorff distance of two polylines, measured at their vertices."""
    return max(distances(first, second).max(), distances(second, first).max())


def size(points):
    return np.ptp(points, axis=0).max()


def fewest_steps(points, tolerance):
    """∫ √(curvature / (8 · tolerance)) ds, from a fine polyline."""
    steps = np.diff(points, axis=0)
    steps = steps[np.linalg.norm(steps, axis=1) > 1e-9]
    spans = np.linalg.norm(steps, axis=1)
    turns = np.linalg.norm(np.diff(steps / spans[:, None], axis=0), axis=1)
    return np.sqrt(turns * (spans[1:] + spans[:-1]) / 2 / (8 * tolerance)).sum()
