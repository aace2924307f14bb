"""Least squares whose rows each involve only a few neighbouring unknowns, in time that grows as their number."""

import numpy as np

from ..arrays import Array

# Smaller blocks would cost more in calls than they save in arithmetic.
_LEAST_BLOCK = 32


def least_squares(near: Array, shares: Array, targets: Array, count: int, damping: float) -> Array:
    """The x (count, columns) with the least Σn |shares[n] @ x[near[n]] − targets[n]|² + damping · |x|².

    A row of `near` is a run of unknowns, which may repeat one or wrap around. `damping` must be above 0.
    """
    # Taking the unknowns from both ends in turn keeps a run that wraps around near the diagonal.
    ranks = np.minimum(2 * np.arange(count), 2 * np.arange(count)[::-1] + 1)
    near, size = ranks[near], max(2 * near.shape[1], _LEAST_BLOCK)
    blocks = -(-count // size)
    bands, right = np.zeros((blocks, size, 3 * size)), np.zeros((blocks * size, targets.shape[1]))
    firsts = np.flatnonzero(np.diff(near, axis=0, prepend=-1).any(axis=1))
    for rows, own in zip(near.T[..., None], shares.T[..., None], strict=True):
        slots = rows * 3 * size + near - (rows // size - 1) * size
        bands += np.bincount(slots.ravel(), (own * shares).ravel(), bands.size).reshape(bands.shape)
        np.add.at(right, rows[firsts, 0], np.add.reduceat(own * targets, firsts))
    below, diagonal, above = np.split(bands, 3, axis=2)
    solution = _solve(below, diagonal + damping * np.eye(size), above, right.reshape(blocks, size, -1))
    return solution.reshape(right.shape)[ranks]


def _solve(below: Array, diagonal: Array, above: Array, right: Array) -> Array:
    """Elimination in a positive definite matrix of three diagonals of blocks. It overwrites its arguments."""
    for k in range(len(diagonal)):
        if k:
            diagonal[k] -= below[k] @ above[k - 1]
            right[k] -= below[k] @ right[k - 1]
        above[k], right[k] = np.hsplit(np.linalg.solve(diagonal[k], np.hstack([above[k], right[k]])), [len(above[k])])
    for k in reversed(range(len(diagonal) - 1)):
        right[k] -= above[k] @ right[k + 1]
    return right
