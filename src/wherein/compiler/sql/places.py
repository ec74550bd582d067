"""`in_box` and `near` in SQL. `near` is a box, which an index can answer, and then the distance on the sphere."""

import math

from wherein.compiler.conditions import Near
from wherein.compiler.geometry import box_around
from wherein.compiler.sql.statement import both, either
from wherein.compiler.sql.values import Value
from wherein.tree.places import EARTH_RADIUS_KM

# Covers the rounding of the cosines, so that the centre itself always passes. It adds under 0.3 m to the radius.
_SLACK = 1e-15


def is_in_box(point: Value, south: float, west: float, north: float, east: float) -> str:
    """Whether `point` is in the box. One that crosses the date line is two boxes."""
    spans = [(west, east)] if west <= east else [(west, 180.0), (-180.0, east)]
    return either(*[point.in_box(float(south), float(left), float(north), float(right)) for left, right in spans])


def is_near(point: Value, near: Near) -> str:
    """Whether `point` is within the circle."""
    box = is_in_box(point, *box_around(near.lat, near.lon, near.km))
    lat, lon = point.coordinates()

    # The law of cosines gives the cosine of the angle between the two points.
    cosine = point.COSINE.format
    along = cosine(f"{lat.degrees()} - {lat.bind(float(near.lat))}")
    across = cosine(f"{lon.degrees()} - {lon.bind(float(near.lon))}")
    shrink = f"{lat.bind(math.cos(math.radians(near.lat)))} * {cosine(lat.degrees())}"
    least = math.cos(min(near.km / EARTH_RADIUS_KM, math.pi)) - _SLACK
    within = f"{along} - {shrink} * (1 - {across}) >= {lat.bind(least)}"
    if point.is_trusted("object"):
        return both(box, within)
    # Only CASE keeps the engine from taking the cosine of what is not an angle.
    return both(box, f"CASE WHEN {box} THEN {within} ELSE 1 = 0 END")
