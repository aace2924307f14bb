"""The group Generalized Spline. Each window and each span becomes a polynomial once, so a sample costs little."""

from itertools import accumulate

from ...core.numerics.pyramid import pyramid
from .graph import Graph, Operand, Value
from .groups import group
from .polynomial import Polynomial

DEGREE = 4
GAP_FLOOR = 1e-4
# A window's polynomial is in s − ½, whose powers lose fewer digits than those of s.
_MIDDLE = 0.5


def _polynomial_input(graph: Graph, degree: int, variable: str) -> Polynomial:
    powers = range(degree + 1)
    return Polynomial(
        [graph.input(f"Term {k}", "Vector", f"The factor of {variable} to the power {k}") for k in powers]
    )


def _named(polynomial: Polynomial) -> dict[str, Value]:
    return {f"Term {power}": term for power, term in enumerate(polynomial.terms) if isinstance(term, Value)}


def _polynomial_output(graph: Graph, polynomial: Polynomial, variable: str) -> None:
    for power, (name, term) in enumerate(_named(polynomial).items()):
        graph.output(name, term, f"The factor of {variable} to the power {power}")


@group(".Spline Neighbor")
def neighbor(graph: Graph) -> None:
    """A point further along the same curve. A cyclic curve wraps around, and an open one stops at its ends"""
    offset = graph.input("Offset", "Int", "How many points further")
    margin = graph.input("Margin", "Int", "How many points before its end an open curve stops")
    with graph.frame("Wrap or Stop"):
        own, count = graph.index_in_curve, graph.point_count
        place = graph.switch(graph.cyclic, (own + offset) % count, graph.clamp(own + offset, 0, count - 1 - margin))
        graph.output("Index", graph.index - own + place, "The point's index in the geometry")
        graph.output("Behind", graph.switch(graph.cyclic, 0 - offset, own - place), "How many points back it lies")


def neighbor_index(graph: Graph, offset: int) -> Value:
    return graph.group(neighbor.tree(), offset, 0)[0]


@group(".Spline Window")
def window(graph: Graph) -> None:
    """The h-Bézier curve over five points, as a polynomial in s − ½"""
    points = [graph.input(f"Point {k}", "Vector", "A control point") for k in range(DEGREE + 1)]
    gaps = [graph.input(f"Gap {k}", "Float", "From this point's knot to the next") for k in range(DEGREE)]
    degree = graph.input("Degree", "Int", "Below 4 where the whole curve has fewer than five points")
    pull = graph.input("Pull", "Float", "0 is de Casteljau's scheme, and 1 is Neville's")
    with graph.frame("Knots from 0 to 1"):
        sums = list(accumulate(gaps))
        knots: list[Operand] = [0, *(total / sums[-1] for total in sums[:-1]), 1]
        # Far from the origin, differences of positions would lose their digits.
        offsets = [Polynomial([0]), *(Polynomial([point - points[0]]) for point in points[1:])]
    curves = offsets[:1]
    for count in range(2, DEGREE + 2):
        # Each pyramid holds the one before it, whose nodes it shares.
        with graph.frame(f"Curve of {count} Points"):
            curves.append(pyramid(offsets[:count], knots[:count], pull, Polynomial([_MIDDLE, 1])))
    with graph.frame("The Curve of This Degree"):
        terms = [graph.choose(degree, [[*c.terms, *[0] * k][k] for c in curves]) for k in range(DEGREE + 1)]
        _polynomial_output(graph, Polynomial(terms) + points[0], "s − ½")
    graph.output("Width", sums[-1], "From the first knot to the last")


@group(".Spline Window on a Span")
def window_on_span(graph: Graph) -> None:
    """The polynomial of a window that reaches this point's span, in the span's own parameter u"""
    curve = graph.input("Curve", "Geometry", "The control points, which hold the windows")
    offset = graph.input("Offset", "Int", "Where the window starts, counted from this point")
    polynomial = _polynomial_input(graph, DEGREE, "s − ½")
    width = graph.input("Width", "Float", "From the window's first knot to its last")
    gap = graph.input("Gap", "Float", "From this point's knot to the next")
    backs = [graph.input(f"Back {k}", "Float", f"From the knot {k} before this point's") for k in range(1, DEGREE)]
    with graph.frame("Find the Window"):
        index, behind = graph.group(neighbor.tree(), offset, DEGREE)
        found = Polynomial([graph.sample(curve, term, index) for term in _named(polynomial).values()])
        scale = 1 / graph.sample(curve, width, index)
    with graph.frame("Shift and Scale"):
        shifted = found.at(Polynomial([graph.choose(behind, [0, *backs]) * scale - _MIDDLE, 1]))
        powers = accumulate([gap * scale] * DEGREE, lambda a, b: a * b)
        terms = [term * power for term, power in zip(shifted.terms, [1, *powers], strict=True)]
        _polynomial_output(graph, Polynomial(terms), "u")


@group(".Spline Blend")
def blend(graph: Graph) -> None:
    """Four windows blended by the cubic B-splines of a span, as a polynomial in u"""
    gap = graph.input("Gap", "Float", "From this point's knot to the next")
    backs = [graph.input(f"Back {k}", "Float", f"From the knot {k} before this point's") for k in (1, 2)]
    aheads = [graph.input(f"Ahead {k}", "Float", f"To the knot {k} after this point's") for k in (2, 3)]
    windows = [
        Polynomial([graph.input(f"Window {i} Term {k}", "Vector", f"Of u to the power {k}") for k in range(DEGREE + 1)])
        for i in range(DEGREE)
    ]
    with graph.frame("B-Splines by Cox and de Boor"):
        lefts: list[Operand] = [0, *(back / gap for back in backs)]
        rights: list[Operand] = [1, *(ahead / gap for ahead in aheads)]
        weights = [Polynomial([1])]
        for level in range(DEGREE - 1):
            rising = [
                weight * (Polynomial([lefts[level - i], 1]) / (lefts[level - i] + rights[i]))
                for i, weight in enumerate(weights)
            ]
            falling = [weight - part for weight, part in zip(weights, rising, strict=True)]
            weights = [falling[0], *(a + b for a, b in zip(falling[1:], rising, strict=False)), rising[-1]]
    # The weights sum to 1, so the first is not needed.
    span = windows[0]
    for number in range(1, DEGREE):
        with graph.frame(f"Add Window {number}"):
            span = (windows[number] - windows[0]).multiply_add(weights[number], span)
    _polynomial_output(graph, span, "u")


@group(".Spline Samples")
def samples(graph: Graph) -> None:
    """Cut each span into steps, and move the new points onto its polynomial"""
    curve = graph.input("Curve", "Geometry", "The control points")
    spans = graph.input("Spans", "Geometry", "The same points, holding the polynomials")
    selection = graph.input("Selection", "Bool", "The curves to change")
    steps = graph.input("Resolution", "Int", "Steps in each span")
    polynomial = _polynomial_input(graph, 2 * DEGREE - 1, "u")
    with graph.frame("Cut"):
        steps = graph.math("MAXIMUM", steps, 1)
        curve, first = graph.capture(curve, {"First Point": graph.node("PointsOfCurve")}, "CURVE")
        cut = graph.node("SubdivideCurve", curve, selection * (steps - 1))
    with graph.frame("Span and Parameter"):
        span = graph.index_in_curve // steps
        index, u = first + span, graph.index_in_curve / steps - span
    with graph.frame("Horner's Rule"):
        found = Polynomial([graph.sample(spans, term, index) for term in _named(polynomial).values()])
        graph.output("Curve", graph.node("SetPosition", cut, selection, found.at(u).terms[0]), "The splines")


@group(".Spline from Distances")
def from_distances(graph: Graph) -> None:
    """The spline of poly curves whose knots follow the given distances"""
    source = graph.input("Curve", "Geometry", "Poly curves of control points")
    selection = graph.input("Selection", "Bool", "The curves to change")
    distance = graph.input("Distance", "Float", "From each point to the next, and 0 at an open curve's last")
    pull = graph.input("Pull", "Float", "0 is loose, and 1 passes through the points")
    spacing = graph.input("Spacing", "Float", "The power of the distance that gives the gap between two knots")
    steps = graph.input("Resolution", "Int", "Steps in each span")
    with graph.frame("Gaps Between Knots"):
        last = ~graph.cyclic & (graph.index_in_curve + 2 > graph.point_count)
        share = graph.math(
            "MAXIMUM", distance / graph.total(distance, graph.curve_index) * graph.point_count, GAP_FLOOR
        )
        fields = {"Gap": graph.switch(last, 0, graph.math("POWER", share, spacing)), "Last": last}
        curve, gap, last = graph.capture(source, fields)
        ahead = [neighbor_index(graph, offset) for offset in range(1, DEGREE + 1)]
        gaps = [gap, *(graph.sample(curve, gap, index) for index in ahead[:-1])]
    with graph.frame("A Window from Each Point"):
        points = [graph.position, *(graph.sample(curve, graph.position, index) for index in ahead)]
        degree = graph.switch(graph.cyclic, DEGREE, graph.math("MINIMUM", graph.point_count - 1, DEGREE))
        *terms, width = graph.group(window.tree(), *points, *gaps, degree, pull)
        fields = {"Ahead 2": gaps[0] + gaps[1], "Ahead 3": gaps[0] + gaps[1] + gaps[2]}
        curve, two, three, *held = graph.capture(curve, fields | _named(Polynomial(terms)) | {"Width": width})
    with graph.frame("Four Windows Reach Each Span"):
        backs = list(accumulate(graph.sample(curve, gap, neighbor_index(graph, -k)) for k in range(1, DEGREE)))
        windows = [graph.group(window_on_span.tree(), curve, k, *held, gap, *backs) for k in range(1 - DEGREE, 1)]
        terms = graph.group(blend.tree(), gap, *backs[:2], two, three, *(term for own in windows for term in own))
    with graph.frame("Ends Stay Exactly in Place"):
        end = last | (~graph.cyclic & (graph.index_in_curve < 1))
        terms[0] = graph.switch(end, graph.position, terms[0])
        curve, *terms = graph.capture(curve, _named(Polynomial(terms)))
    graph.output("Curve", graph.group(samples.tree(), source, curve, selection, steps, *terms)[0], "The splines")


def slider_inputs(graph: Graph, points: str, **settings: object) -> tuple[Value, Value, Value]:
    """Pull, Spacing and Resolution."""
    pull = f"0 is a loose, smooth shape near the {points}, 1 passes through them, and below 0 is looser still"
    spacing = f"How much the distances between the {points} count. At 0 uneven ones can make a loop, and 0.5 avoids it"
    steps = f"Steps from one of the {points} to the next"
    settings |= {"subtype": "FACTOR", "default_value": 0.5, "max_value": 1}
    return (
        graph.input("Pull", "Float", pull, min_value=-2, **settings),
        graph.input("Spacing", "Float", spacing, min_value=0, **settings),
        graph.input("Resolution", "Int", steps, default_value=12, min_value=1, max_value=1024, force_non_field=True),
    )


@group("Generalized Spline")
def generalized_spline(graph: Graph) -> None:
    """Smooth curves that take the points of curves or loose edges as control points, with a Pull slider"""
    source = graph.input("Curve", "Geometry", "Curves of any type, or loose edges. Their points are the control points")
    selection = graph.input(
        "Selection", "Bool", "The curves to change", default_value=True, hide_value=True, hide_in_modifier=True
    )
    pull, spacing, steps = slider_inputs(graph, "points")
    with graph.frame("Loose Edges Become Curves"):
        loose = graph.node("InputMeshEdgeNeighbors") < 1
        rest = graph.node("DeleteGeometry", source, loose, domain="EDGE")
        curve = graph.node("JoinGeometry", rest)
        graph.tree.links.new(graph.node("MeshToCurve", source, loose).socket, curve.socket.node.inputs[0])
    with graph.frame("One Value for Each Curve"):
        fields = {"Selected": selection, "Pull": pull, "Spacing": spacing}
        curve, selection, pull, spacing = graph.capture(curve, fields, "CURVE")
        curve = graph.node("CurveSplineType", curve, selection, spline_type="POLY")
    with graph.frame("Spline"):
        distance = graph.math("DISTANCE", graph.sample(curve, graph.position, neighbor_index(graph, 1)), graph.position)
        (curve,) = graph.group(from_distances.tree(), curve, selection, distance, pull, spacing, steps)
    graph.output("Curve", curve, "Poly curves along the splines, with the attributes of their control points")
