"""Points in a `GEO` attribute. The engine's map ends short of the poles, and its Earth is a little larger.

https://github.com/RediSearch/RediSearch/blob/v2.10.5/deps/geohash/geohash.h#L50
https://github.com/RediSearch/RediSearch/blob/v2.10.5/deps/geohash/geohash_helper.c#L50
"""

import math
from typing import Any

from wherein.compiler.conditions import Near
from wherein.compiler.geometry import box_around
from wherein.compiler.points import lon_and_lat
from wherein.compiler.refusals import refusal
from wherein.compiler.storage import Encoding
from wherein.stores.redis.syntax import STORE, attribute
from wherein.tree.hints import Hint
from wherein.tree.places import EARTH_RADIUS_KM

_MAX_LATITUDE = 85.05
_ENGINE_RADIUS_METRES = 6_372_797.560856
_HALF_THE_MAP_METRES = 20_037_726.37
# The index moves a point by up to 33 cm. This margin keeps one that lies on the edge.
_MARGIN_METRES = 0.35


def near(name: str, test: Near) -> str:
    """The attribute `name` holds a point within the circle."""
    south, _, north, _ = box_around(test.lat, test.lon, test.km)
    if max(north, -south) > _MAX_LATITUDE:
        raise refusal(STORE, f"search a circle that reaches past {_MAX_LATITUDE} degrees north or south", test)
    metres = test.km / EARTH_RADIUS_KM * _ENGINE_RADIUS_METRES + _MARGIN_METRES
    if _may_skip_a_cell(test, metres):
        raise refusal(STORE, "search this circle, whose rim just enters a cell that its index would skip", test)
    return f"{attribute(name)}[{_on_the_map(test.lon)!r} {test.lat!r} {metres:.3f} m]"


def _may_skip_a_cell(test: Near, metres: float) -> bool:
    """The engine takes a circle to be narrower than it is, and so can skip a column of cells at its side.

    https://github.com/RediSearch/RediSearch/blob/v2.10.5/deps/geohash/geohash_helper.c#L83
    """
    angle, parallel = metres / _ENGINE_RADIUS_METRES, math.cos(math.radians(test.lat))
    assumed, true = math.degrees(angle / parallel), math.degrees(math.asin(math.sin(angle) / parallel))
    if math.radians(true - assumed) * parallel * _ENGINE_RADIUS_METRES < _MARGIN_METRES:
        return False
    # Columns halve in width with the radius. The engine uses these, or wider ones whose edges are among theirs.
    width = 360 / 2 ** max(math.ceil(math.log2(_HALF_THE_MAP_METRES / metres)) - 1, 1)
    return any((test.lon + side * assumed) // width != (test.lon + side * true) // width for side in (-1, 1))


def _on_the_map(lon: float) -> float:
    """Write longitude 180 as -180, since 180 lies past the index's last cell."""
    return -180.0 if lon == 180 else lon


def _as_text(point: dict[str, Any]) -> str | None:
    """A point that is off the map would keep its whole document out of the index."""
    found = lon_and_lat(point)
    return None if found is None or abs(found[1]) > _MAX_LATITUDE else f"{_on_the_map(found[0])!r},{found[1]!r}"


POINT = Encoding(tag="geo", holds=lambda field: Hint("str") if field.is_point else None, write=_as_text)
"""`<name>__geo`. Tests stay on the point itself, and the compiler sends them to this key."""
