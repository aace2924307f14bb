"""What an object's matrices over some frames do to its mesh."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array


def is_sheared(matrices: Sequence[Array]) -> bool:
    """Whether any is more than a location, a rotation and a scale."""
    axes = np.array(matrices)[:, :3, :3]
    products = axes.transpose(0, 2, 1) @ axes
    sizes = np.sqrt(np.einsum("fii->fi", products))
    return bool((abs(products) * (1 - np.eye(3)) > 1e-5 * sizes[:, None] * sizes[..., None]).any())


def stretch(matrices: Sequence[Array]) -> Array:
    """Factors for x, y and z that make no distance shorter than any of the matrices does."""
    axes = np.array(matrices)[:, :3, :3]
    if is_sheared(matrices):
        return np.full(3, np.linalg.norm(axes, 2, axis=(1, 2)).max())
    return np.linalg.norm(axes, axis=1).max(axis=0)
