"""Point sets to fit, from their formulas."""

import numpy as np


def naca_2412(count=81):
    """The four-digit section with cosine spacing, in Selig's order: 2·count − 1 points."""
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    half = 0.6 * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1015 * x**4)
    scale = np.where(x < 0.4, 0.02 / 0.4**2, 0.02 / 0.6**2)
    camber, slope = scale * (np.where(x < 0.4, 0, 0.2) + 0.8 * x - x**2), np.arctan(scale * (0.8 - 2 * x))
    middle, normal = np.column_stack([x, camber]), np.column_stack([-np.sin(slope), np.cos(slope)])
    return np.vstack([(middle + half[:, None] * normal)[::-1], (middle - half[:, None] * normal)[1:]])


def spiral(count=400):
    angle = np.linspace(0, 5 * np.pi, count)
    return np.column_stack([np.cos(angle), np.sin(angle)]) * np.exp(-angle / 8)[:, None]


def helix(count=300):
    angle = np.linspace(0, 4 * np.pi, count)
    return np.column_stack([np.cos(angle), np.sin(angle), angle / 6])


def squircle(count=241):
    angle = np.linspace(0, 2 * np.pi, count)
    points = np.column_stack([np.cos(angle), np.sin(angle)])
    return points / ((points**6).sum(axis=1) ** (1 / 6))[:, None]


def decay(count=200):
    x = np.linspace(0, 1, count) ** 2
    return np.column_stack([x, np.exp(-25 * x) + 0.3 * x**6])


def vase(count=200):
    z = np.linspace(0, 2, count)
    return np.column_stack([0.35 + 0.4 * np.exp(-(((z - 0.6) / 0.45) ** 2)) + 0.2 * np.exp(6 * (z - 2)), z])


def wave(count, noise=0.0, turns=2):
    x = np.linspace(0, 2 * np.pi * turns, count)
    return np.column_stack([x, np.sin(x)]) + np.random.default_rng(0).normal(0, noise, (count, 2))


def house(per_side=30):
    corners = np.array([[0, 0], [2, 0], [2, 1], [1, 2.2], [0, 1], [0, 0.0]])
    return np.column_stack([np.interp(np.linspace(0, 5, 5 * per_side + 1), range(6), axis) for axis in corners.T])


def ring(count, z=0.0, radius=1.0, phase=0.0, way=1):
    angles = phase + way * np.arange(count) * (2 * np.pi / count)
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), np.full(count, z)])


def blunt_airfoil(count, z=0.0, thickness=0.1):
    """From the trailing edge's upper corner to its lower one."""
    angles = np.linspace(0, 2 * np.pi, count)
    heights = thickness * np.sin(angles) * np.sin(angles / 2) + 0.0003 * np.cos(angles / 2)
    return np.column_stack([(1 + np.cos(angles)) / 2, heights, np.full(count, z)])
