"""The papers' definitions in mpmath. Nothing here uses the product."""

from math import comb

import mpmath as mp
import numpy as np

mp.mp.dps = 120


def floats(rows):
    return np.array(rows, dtype=object).astype(float)


def basis_error(found, expected):
    """The largest error of a row of basis values, relative to the sum of their sizes."""
    expected = floats(expected)
    return (abs(found - expected).max(axis=-1) / abs(expected).sum(axis=-1)).max()


def h_basis(n, pull, t):
    """Winkel III (4.2)."""
    h, t = -mp.mpf(pull) / n, mp.mpf(t)

    def rising(x):
        products = [mp.mpf(1)]
        for i in range(n):
            products.append(products[-1] * (x + i * h))
        return products

    left, right, total = rising(t), rising(1 - t), rising(1)[n]
    return [comb(n, k) * left[k] * right[n - k] / total for k in range(n + 1)]


def bell_table(coefficients, n):
    """p[m][k] by Winkel III (2.4)."""
    a = [0, *map(mp.mpf, coefficients), *[0] * n]
    p = [[mp.mpf(m == 0)] + [mp.mpf(0)] * n for m in range(n + 1)]
    for k in range(n):
        for m in range(k + 1, n + 1):
            p[m][k + 1] = mp.fsum(comb(m, j) * a[j] * p[m - j][k] for j in range(1, m - k + 1)) / (k + 1)
    return p


def umbral_basis(table, t):
    """Winkel II (1.1)."""
    n, t = len(table) - 1, mp.mpf(t)

    def p(k, x):
        return mp.fsum(table[k][j] * x**j for j in range(k + 1))

    return [comb(n, k) * p(k, t) * p(n - k, 1 - t) / p(n, 1) for k in range(n + 1)]


def spread(exponents):
    """With 0 in front, and equal ones 1e-25 apart."""
    return [mp.mpf(0)] + [mp.mpf(r) + k * mp.mpf(10) ** -25 for k, r in enumerate(sorted(exponents))]


def gelfond_basis(exponents, t):
    """Gelfond paper Def. 3, by divided differences."""
    with mp.workdps(max(mp.mp.dps, _digits(exponents))):
        r, t = spread(exponents), mp.mpf(t)
        n = len(exponents)
        table = [t**x if x else mp.mpf(1) for x in r]
        values = [table[n]]
        for order in range(1, n + 1):
            table = [(table[i + 1] - table[i]) / (r[i + order] - r[i]) for i in range(n + 1 - order)]
            values.append((-1) ** order * mp.fprod(r[n - order + 1 :]) * table[-1])
        return values[::-1]


def _digits(exponents):
    return 150 + 4 * len(exponents) + 26 * int(np.sum(np.diff(sorted(exponents)) < 1e-3))


def chebyshev_basis(exponents, start, us):
    """The normalised basis whose function k has a zero of order k at `start` and n − k at 1."""
    n = len(exponents)
    with mp.workdps(2 * _digits(exponents) + int(-sum(exponents) * np.log10(start)) // 2 + 6 * n):
        r, a = spread(exponents), mp.mpf(start)
        shapes = []
        for k in range(n + 1):
            rows = [[x**m * a**x for x in r] for m in range(k)] + [[x**m for x in r] for m in range(n - k)]
            solution = mp.lu_solve(mp.matrix([row[:-1] for row in rows]), [-row[-1] for row in rows])
            shapes.append([*solution, mp.mpf(1)])
        scales = mp.lu_solve(mp.matrix(shapes).T, [1] + [0] * n)
        powers = [[(a + (1 - a) * mp.mpf(u)) ** x for x in r] for u in us]
        return [[scales[k] * mp.fdot(shapes[k], row) for k in range(n + 1)] for row in powers]


def schur(partition, arguments):
    """Gelfond paper (4), for a real partition. Equal arguments are moved 1e-20 apart."""
    n = len(arguments)
    if n == 0:
        return mp.mpf(1)
    with mp.workdps(400):
        u = [mp.mpf(x) + i * mp.mpf(10) ** -20 for i, x in enumerate(arguments)]
        parts = [*map(mp.mpf, partition), *[0] * n][:n]
        top = mp.det(mp.matrix([[x ** (parts[j] + n - 1 - j) for j in range(n)] for x in u]))
        return top / mp.fprod(u[i] - u[j] for i in range(n) for j in range(i + 1, n))


def partition(exponents):
    """Gelfond paper (18)."""
    r, n = [mp.mpf(0), *map(mp.mpf, exponents)], len(exponents)
    return [r[n] - r[k] - (n - k) for k in range(n)]


def uneven_h_basis(knots, pull, s):
    """The pyramid over knots from 0 to 1."""
    level, pull = list(np.eye(len(knots), dtype=int).astype(object)), mp.mpf(pull)
    for r in range(1, len(knots)):
        level = [
            (level[i] * (1 - pull * (1 - knots[i + r]) - s) + level[i + 1] * (s - pull * knots[i]))
            / (1 - pull * (1 - knots[i + r] + knots[i]))
            for i in range(len(level) - 1)
        ]
    return level[0]


def steady_gelfond_basis(exponents, s):
    """The Gelfond basis where Σ (k/n) Hk is s, for distinct exponents."""
    r, n = [mp.mpf(0), *map(mp.mpf, exponents)], len(exponents)
    if not 0 < s < 1:
        return [int(k == n * s) for k in range(n + 1)]
    powers = [
        [
            mp.fprod(r[k + 1 :]) / mp.fprod(r[i] - r[j] for i in range(k, n + 1) if i != j) * (j >= k)
            for j in range(n + 1)
        ]
        for k in range(n + 1)
    ]
    sums = [mp.fdot(range(n + 1), column) / n for column in zip(*powers, strict=True)]

    def at(log_depth):
        return [mp.exp(-x * mp.exp(log_depth)) for x in r]

    low, high = mp.mpf(-60), mp.mpf(20)
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if mp.fdot(sums, at(middle)) > s else (low, middle)
    found = at(mp.findroot(lambda x: mp.fdot(sums, at(x)) - s, (low, high), verify=False))
    return [mp.fdot(row, found) for row in powers]


def spline(points, window, degree, closed=False, weights=None, spacing=0):
    """t ↦ Σ Ni(x) · Qc(s), where window(knots, s) is the basis of Q."""
    count = len(points)
    rows = np.array([[*map(mp.mpf, point), mp.mpf(1)] for point in np.asarray(points, float)])
    spans, m = (count, degree) if closed else (count - 1, min(degree, count - 1))
    gaps = [mp.norm(list(rows[(k + 1) % count] - rows[k])) ** spacing for k in range(spans)]
    rows = rows if weights is None else rows * np.array([[mp.mpf(float(w))] for w in weights])
    x = {0: mp.mpf(0)}
    for k in range(spans + m):
        x[k + 1] = x[k] + gaps[k % spans if closed else min(k, spans - 1)]
        x[-k - 1] = x[-k] - gaps[(-k - 1) % spans if closed else 0]

    def b_spline(i, order, span, at):
        if order == 1:
            return int(i == span)
        rising, falling = (at - x[i]) / (x[i + order - 1] - x[i]), (x[i + order] - at) / (x[i + order] - x[i + 1])
        return rising * b_spline(i, order - 1, span, at) + falling * b_spline(i + 1, order - 1, span, at)

    def evaluate(t):
        at, total = mp.mpf(t) * x[spans], 0
        span = max(k for k in range(spans) if x[k] <= at)
        for i in range(span - m + 1, span + 1):
            c = i if closed else min(max(i, 0), count - 1 - m)
            width = x[c + m] - x[c]
            basis = window([(x[c + k] - x[c]) / width for k in range(m + 1)], (at - x[c]) / width)
            total = total + np.dot(basis, rows[(c + np.arange(m + 1)) % count]) * b_spline(i, m, span, at)
        return total[:-1] / total[-1]

    return evaluate
