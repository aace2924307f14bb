"""Recognising that generated points have all been moved by one transform."""

import numpy as np

from ..arrays import Array, extent, lengths, transformed
from .polygons import POSITION, RADIUS, TILT


def affine_map(before: Array, after: Array, hint: Array | None = None) -> tuple[Array, float] | None:
    """The 4×4 matrix and the factor on the radii that turn `before` into `after`, if there are any."""
    if before.shape != after.shape or not np.isfinite(after).all():
        return None
    radius_scale = float(after[:, RADIUS].sum() / before[:, RADIUS].sum()) if before[:, RADIUS].any() else 1.0
    if not np.allclose(after[:, [RADIUS, TILT]], before[:, [RADIUS, TILT]] * [radius_scale, 1], rtol=1e-5, atol=1e-7):
        return None
    source, target = before[:, POSITION], after[:, POSITION]
    allowed = 2e-6 * max(abs(target).max(), abs(source).max() * extent(target) / (extent(source) or 1))
    for matrix in ([] if hint is None else [hint]) + [_fitted_map(source, target)]:
        if abs(transformed(source, matrix) - target).max() <= allowed:
            return matrix, radius_scale
    return None


def _fitted_map(source: Array, target: Array) -> Array:
    """Least squares. Off the plane of a flat curve the map is taken to keep right angles."""
    centred = source - source.mean(axis=0)
    _, sizes, axes = np.linalg.svd(centred.T @ centred)
    axes[2] = np.cross(axes[0], axes[1])
    spanned = sizes > 1e-11 * sizes[0]
    images = axes.copy()
    images[spanned] = np.linalg.lstsq(centred @ axes[spanned].T, target - target.mean(axis=0), rcond=None)[0]
    if spanned.sum() == 2:
        normal = np.cross(images[0], images[1])
        images[2] = normal / np.sqrt(max(float(lengths(normal)), 1e-300))
    matrix = np.eye(4)
    matrix[:3, :3] = images.T @ axes
    matrix[:3, 3] = target.mean(axis=0) - matrix[:3, :3] @ source.mean(axis=0)
    return matrix
