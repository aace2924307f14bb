"""Freehand strokes, in pixels: figures from their formulas, drawn at a changing speed with jitter."""

import numpy as np


def _heart(t):
    a = 2 * np.pi * t
    return 18 * np.array([16 * np.sin(a) ** 3, 13 * np.cos(a) - 5 * np.cos(2 * a) - 2 * np.cos(3 * a) - np.cos(4 * a)])


FIGURES = {
    "line": lambda t: (600 * t, 200 * t),
    "arc": lambda t: (300 * np.cos(2 * t), 300 * np.sin(2 * t)),
    "wave": lambda t: (900 * t, 120 * np.sin(4 * np.pi * t)),
    "vine": lambda t: (900 * t + 90 * np.cos(25 * t), 110 * np.sin(25 * t) * (1.2 - t)),
    "spiral": lambda t: 350 * np.exp(-2.5 * t) * np.array([np.cos(19 * t), np.sin(19 * t)]),
    "heart": _heart,
    "zigzag": lambda t: (800 * t, 500 * abs((3 * t) % 1 - 0.5)),
    "ellipse": lambda t: (350 * np.cos(2 * np.pi * t), 180 * np.sin(2 * np.pi * t)),
    "scribble": lambda t: (400 * np.sin(41 * t) + 200 * t, 300 * np.sin(59 * t + 1) * np.cos(7 * t)),
}


def figure(name, t):
    """On a gently curved surface."""
    x, y = FIGURES[name](t)
    return np.column_stack([x, y, 0.3 * x + 2e-4 * y**2 * (name != "line")])


def stroke(name, count, jitter=0.5, seed=0):
    """The hand lingers at both ends, and between them its speed changes tenfold."""
    random = np.random.default_rng(seed)
    time = np.linspace(0, 1, count - 1)
    speeds = np.exp(1.15 * np.sin(17 * time + random.uniform(0, 6))) * np.minimum(1, 15 * time * (1 - time)) ** 2
    return figure(name, np.append(0, speeds.cumsum()) / speeds.sum()) + random.normal(0, jitter, (count, 3))
