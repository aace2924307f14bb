"""The group Generalized Spline. Each window and each span becomes a polynomial once, so a sample costs little."""

from itertools import accumulate
from operator import mul

from ...core.numerics.pyramid import pyramid
from ...core.numerics.windows import LEG_FLOOR, b_splines
from .graph import Graph, Operand, Value
from .groups import group
from .polynomial import Polynomial

DEGREE = 4
_FROM_KNOT = "the distance from this point's knot"


def _polynomial_input(graph: Graph, degree: int, variable: str, prefix: str = "") -> Polynomial:
    names = {power: f"{prefix}Term {power}" for power in range(degree + 1)}
    return Polynomial([graph.input(name, "Vector", f"Of {variable}, to the power {k}") for k, name in names.items()])


def _named(polynomial: Polynomial) -> dict[str, Value]:
    return {f"Term {power}": term for power, term in enumerate(polynomial.terms) if isinstance(term, Value)}


def _polynomial_output(graph: Graph, polynomial: Polynomial, variable: str) -> None:
    for power, (name, term) in enumerate(_named(polynomial).items()):
        graph.output(name, term, f"Of {variable}, to the power {power}")


@group(".Spline Neighbor")
def neighbor(graph: Graph) -> None:
    """A point further along the same curve. A cyclic curve wraps around, and an open one stops at its ends"""
    offset = graph.input("Offset", "Int", "How many points further")
    margin = graph.input("Margin", "Int", "How many points before its end an open curve stops")
    with graph.frame("Wrap or Stop"):
        own, count = graph.index_in_curve, graph.point_count
        place = graph.switch(graph.cyclic, (own + offset) % count, graph.clamp(own + offset, 0, count - 1 - margin))
        graph.output("Index", graph.index - own + place, "The point's index in the geometry", "Int")
        graph.output("Behind", graph.switch(graph.cyclic, 0 - offset, own - place), "How many points back it lies")


def neighbor_index(graph: Graph, offset: int) -> Value:
    return graph.group(neighbor.tree(), offset, 0)[0]


@group(".Spline Leg")
def leg(graph: Graph) -> None:
    """The distance from a point to the next of its curve, and 0 at an open curve's last"""
    with graph.frame("To the Next Point"):
        following = graph.node(
            "FieldAtIndex", Value=graph.position, Index=neighbor_index(graph, 1), data_type="FLOAT_VECTOR"
        )
        graph.output("Distance", graph.math("DISTANCE", following, graph.position), "In the object's space")


@group(".Spline Pyramid")
def window_pyramid(graph: Graph) -> None:
    """The h-Bézier curve over five points, as a polynomial"""
    points = [graph.input(f"Point {k}", "Vector", "A control point") for k in range(DEGREE + 1)]
    gaps = [graph.input(f"Gap {k}", "Float", "From this point's knot to the next") for k in range(DEGREE)]
    origin = graph.input("Origin", "Int", "The point at whose knot the polynomial's variable is 0")
    degree = graph.input("Degree", "Int", "Below 4 where the whole curve has fewer than five points")
    pull = graph.input("Pull", "Float", "0 is de Casteljau's scheme, and 1 is Neville's")
    with graph.frame("Knots from 0 to 1"):
        sums = list(accumulate(gaps))
        knots: list[Operand] = [0, *(total / sums[-1] for total in sums[:-1]), 1]
        s = Polynomial([graph.choose(origin, knots), 1 / sums[-1]])
        # Far from the origin, differences of positions would lose their digits.
        offsets = [Polynomial([0]), *(Polynomial([point - points[0]]) for point in points[1:])]
    curves = offsets[:1]
    for count in range(2, DEGREE + 2):
        # Each pyramid holds the one before it, whose nodes it shares.
        with graph.frame(f"Curve of {count} Points"):
            curves.append(pyramid(offsets[:count], knots[:count], pull, s))
    with graph.frame("The Curve of This Degree"):
        terms = [graph.choose(degree, [[*c.terms, *[0] * k][k] for c in curves]) for k in range(DEGREE + 1)]
        _polynomial_output(graph, Polynomial(terms) + points[0], "the distance from the origin's knot")


@group(".Spline Window")
def window(graph: Graph) -> None:
    """The curve over the five points around each point, or over an open curve's first or last five"""
    curve = graph.input("Curve", "Geometry", "The control points")
    gap = graph.input("Gap", "Float", "From each point's knot to the next")
    following = graph.input("Next", "Int", "The index of the next point")
    pull = graph.input("Pull", "Float", "0 is loose, and 1 passes through the points")
    with graph.frame("Five Points"):
        first, behind = graph.group(neighbor.tree(), -DEGREE // 2, DEGREE)
        indices = [first]
        for _ in range(DEGREE):
            indices.append(graph.sample(curve, following, indices[-1]))
    with graph.frame("Their Positions and Gaps"):
        points = [graph.sample(curve, graph.position, index) for index in indices]
        gaps = [graph.sample(curve, gap, index) for index in indices[:-1]]
    with graph.frame("Their Curve"):
        degree = graph.switch(graph.cyclic, DEGREE, graph.math("MINIMUM", graph.point_count - 1, DEGREE))
        terms = graph.group(window_pyramid.tree(), *points, *gaps, behind, degree, pull)
        _polynomial_output(graph, Polynomial(terms), _FROM_KNOT)


@group(".Spline Neighbor's Window")
def neighbors_window(graph: Graph) -> None:
    """Another point's window, as a polynomial from this point's knot"""
    curve = graph.input("Curve", "Geometry", "The control points, which hold the windows")
    index = graph.input("Index", "Int", "Of the other point")
    shift = graph.input("Shift", "Float", "From the other point's knot to this one's")
    polynomial = _polynomial_input(graph, DEGREE, "the distance from each point's knot")
    with graph.frame("Look Up"):
        found = Polynomial([graph.sample(curve, term, index) for term in _named(polynomial).values()])
    with graph.frame("Shift"):
        _polynomial_output(graph, found.at(Polynomial([shift, 1])), _FROM_KNOT)


@group(".Spline Blend")
def blend(graph: Graph) -> None:
    """Four windows blended by cubic B-splines, as a polynomial in u, which runs from 0 to 1 over the span"""
    knots = [graph.input(f"Knot {k}", "Float", "Counted and measured from this point's") for k in (-2, -1, 1, 2, 3)]
    windows = [_polynomial_input(graph, DEGREE, _FROM_KNOT, f"Window {number} ") for number in range(DEGREE)]
    with graph.frame("B-Splines by Cox and de Boor"):
        # The outermost two knots do not count.
        weights = b_splines([None, *knots[:2], 0, *knots[2:], None], Polynomial([0, 1]))
    # The weights sum to 1, so the first is not needed.
    span = windows[0]
    for number in range(1, DEGREE):
        with graph.frame(f"Add Window {number}"):
            span = span + (windows[number] - windows[0]) * weights[number]
    with graph.frame("Scale to u"):
        powers = [1, *accumulate([knots[2]] * (len(span.terms) - 1), mul)]
        _polynomial_output(graph, Polynomial([a * b for a, b in zip(span.terms, powers, strict=True)]), "u")


@group(".Spline Samples")
def samples(graph: Graph) -> None:
    """Cut each span into steps on its polynomial. Cutting gives the chord, so only the bulge is looked up"""
    curve = graph.input("Curve", "Geometry", "The control points")
    selection = graph.input("Selection", "Bool", "The curves to change")
    steps = graph.input("Resolution", "Int", "Steps in each span")
    spans = graph.input("Spans", "Geometry", "The same points, holding the windows")
    start, _, *higher = _polynomial_input(graph, 2 * DEGREE - 1, "u").terms
    with graph.frame("The Span Is Its Chord Plus (u² − u) Times a Bulge"):
        bulge = Polynomial(list(accumulate(reversed(higher)))[::-1])
        spans, start, *terms = graph.capture(spans, {"Start": start, **_named(bulge)})
    with graph.frame("Cut the Chords"):
        # The ends of an open curve stay exactly in place.
        inner = selection & (graph.cyclic | ~graph.node("CurveEndpointSelection"))
        curve = graph.node("SetPosition", curve, inner, graph.sample(spans, start, graph.index))
        curve, first = graph.capture(curve, {"First Point": graph.node("PointsOfCurve")}, "CURVE")
        steps = graph.math("MAXIMUM", steps, 1)
        cut = graph.node("SubdivideCurve", curve, selection * (steps - 1))
    with graph.frame("Span and Parameter"):
        span = graph.index_in_curve // steps
        index, u = first + span, graph.math("MULTIPLY_ADD", span, 0 - steps, graph.index_in_curve) / steps
    with graph.frame("Add the Bulge, by Horner's Rule"):
        found = Polynomial([graph.sample(spans, term, index) for term in terms])
        offset = found.at(u).terms[0] * (u * (u - 1))
        graph.output("Curve", graph.node("SetPosition", cut, selection, Offset=offset), "The splines")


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
        curve, distance = graph.capture(source, {"Distance": distance})
        share = distance / graph.node("FieldOnDomain", distance, domain="CURVE")
        gap = graph.math("POWER", graph.math("MAXIMUM", share, LEG_FLOOR), spacing)
        gap = gap * (graph.cyclic | (graph.index_in_curve + 1 < graph.point_count))
        curve, gap, following = graph.capture(curve, {"Gap": gap, "Next": neighbor_index(graph, 1)})
    with graph.frame("A Window Around Each Point"):
        own = Polynomial(graph.group(window.tree(), curve, gap, following, pull))
        curve, *held = graph.capture(curve, _named(own))
    with graph.frame("The Knots Around Each Span"):
        behind = [neighbor_index(graph, -1), neighbor_index(graph, -2)]
        ahead = [following, graph.sample(curve, following, following)]
        before = graph.sample(curve, gap, behind[0]) * (graph.cyclic | (graph.index_in_curve > 0))
        knots = [0 - before - graph.sample(curve, gap, behind[1]), 0 - before]
        knots += accumulate([gap, *(graph.sample(curve, gap, index) for index in ahead)])
    with graph.frame("Four Windows Reach Each Span"):
        others = ((behind[0], before), (ahead[0], 0 - knots[2]), (ahead[1], 0 - knots[3]))
        first, third, fourth = (graph.group(neighbors_window.tree(), curve, *other, *held) for other in others)
        terms = graph.group(blend.tree(), *knots, *first, *held, *third, *fourth)
    graph.output("Curve", graph.group(samples.tree(), source, selection, steps, curve, *terms)[0], "The splines")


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
        parts = graph.components(source)
        mesh, loose = parts.pop("Mesh"), graph.node("InputMeshEdgeNeighbors") < 1
        curve = graph.join(parts.pop("Curve"), graph.node("MeshToCurve", mesh, loose))
    with graph.frame("One Value for Each Curve"):
        fields = {"Selected": selection, "Pull": pull, "Spacing": spacing}
        curve, selection, pull, spacing = graph.capture(curve, fields, "CURVE")
        curve = graph.node("CurveSplineType", curve, selection, spline_type="POLY")
    with graph.frame("Spline"):
        (distance,) = graph.group(leg.tree())
        (curve,) = graph.group(from_distances.tree(), curve, selection, distance, pull, spacing, steps)
    with graph.frame("The Rest Stays"):
        curve = graph.join(curve, graph.node("DeleteGeometry", mesh, loose, domain="EDGE"), *parts.values())
    graph.output("Curve", curve, "Poly curves along the splines, with the attributes of their control points")
