"""What each operator means: a test on the one value that a comparison's path leads to."""

import operator as python
from collections.abc import Callable, Hashable
from typing import Any, assert_never

from wherein.memory.documents import as_json, child
from wherein.tree.folding import fold
from wherein.tree.instants import read_instant
from wherein.tree.operators import POSITIVES, TABLE, Operator
from wherein.tree.places import distance_km
from wherein.tree.values import Value

ValueTest = Callable[[object], bool]

_SIGNS = {"==": python.eq, ">": python.gt, ">=": python.ge, "<": python.lt, "<=": python.le}
_TEXT_METHODS: dict[str, Callable[[str, Any], bool]] = {
    "startswith": str.startswith,
    "endswith": str.endswith,
    "contains_text": python.contains,
    **_SIGNS,
}
NOT_A_SCALAR = ("not a scalar",)


def identity(value: Any) -> Hashable:
    """A key that two scalars share exactly when they are equal."""
    cls = type(value)
    if cls is str:
        instant = read_instant(value)
        return value if instant is None else ("instant", instant)
    if cls is int or cls is float or value is None:
        return value if value == value else None  # NaN is null.
    if cls is bool:
        return "bool", value
    value = as_json(value)
    return identity(value) if value is None or type(value) in (str, int, float, bool) else NOT_A_SCALAR


def value_test(operator: Operator, operand: Any) -> ValueTest:
    """The test that `operator` and `operand` make on a document's value, in which missing is `None`."""
    match operator:
        case "==":
            return _equals_list(operand) if isinstance(operand, tuple) else _one_of((operand,))
        case "in":
            return _one_of(operand)
        case "!=" | "not in":
            test = value_test(POSITIVES[operator], operand)
            return lambda value: not test(value)
        case ">" | ">=" | "<" | "<=":
            if isinstance(operand, str):
                return _instant_order(_SIGNS[operator], read_instant(operand))
            return _number_order(_SIGNS[operator], operand)
        case "contains any":
            is_wanted = _one_of(operand)
            return lambda value: type(found := as_json(value)) is list and any(map(is_wanted, found))
        case "is empty":
            return _length(python.eq, 0)
        case "length ==" | "length >" | "length >=" | "length <" | "length <=":
            return _length(_SIGNS[TABLE[operator].method], operand)
        case "starts with" | "ends with" | "contains text" | "text >" | "text >=" | "text <" | "text <=":
            return _text(_TEXT_METHODS[TABLE[operator].method], operand)
        case "text in":
            return _text(_is_among, frozenset(operand))
        case "ignore case starts with" | "ignore case ends with" | "ignore case contains text":
            return _folded_text(_TEXT_METHODS[TABLE[operator].method], fold(operand))
        case "ignore case in":
            return _folded_text(_is_among, frozenset(map(fold, operand)))
        case "near":
            return _near(*operand)
        case "in box":
            return _in_box(*operand)
        case _:
            assert_never(operator)


def is_scalar(value: object) -> bool:
    """Whether `value` is a string, a number or a bool: an element that `any` on scalars looks at."""
    found = as_json(value)
    return type(found) in (str, int, float, bool) and found == found


def read_point(value: object) -> tuple[float, float] | None:
    """The `lat` and `lon` of an object that has both as numbers in range."""
    lat: Any = as_json(child(value, "lat"))
    lon: Any = as_json(child(value, "lon"))
    are_numbers = type(lat) in (int, float) and type(lon) in (int, float)
    return (lat, lon) if are_numbers and -90 <= lat <= 90 and -180 <= lon <= 180 else None


def _is_among(text: str, texts: frozenset[str]) -> bool:
    return text in texts


def _text(holds: Callable[[str, Any], bool], operand: object) -> ValueTest:
    return lambda value: type(found := as_json(value)) is str and holds(found, operand)


def _folded_text(holds: Callable[[str, Any], bool], operand: object) -> ValueTest:
    return lambda value: type(found := as_json(value)) is str and holds(fold(found), operand)


def _length(holds: Callable[[int, int], bool], count: int) -> ValueTest:
    def test(value: object) -> bool:
        found = as_json(value)
        return holds(0, count) if found is None else type(found) is list and holds(len(found), count)

    return test


def _near(lat: float, lon: float, km: float) -> ValueTest:
    return lambda value: (point := read_point(value)) is not None and distance_km(lat, lon, *point) <= km


def _in_box(south: float, west: float, north: float, east: float) -> ValueTest:
    def test(value: object) -> bool:
        point = read_point(value)
        if point is None or not south <= point[0] <= north:
            return False
        return west <= point[1] <= east if west <= east else point[1] >= west or point[1] <= east

    return test


def _one_of(operands: tuple[Value, ...]) -> ValueTest:
    wanted = frozenset(map(identity, operands))
    return lambda value: identity(value) in wanted


def _equals_list(operands: tuple[Value, ...]) -> ValueTest:
    wanted = list(map(identity, operands))
    return lambda value: (
        type(found := as_json(value)) is list and len(found) == len(wanted) and list(map(identity, found)) == wanted
    )


def _number_order(holds: Callable[[Any, Any], bool], bound: float) -> ValueTest:
    return lambda value: type(found := as_json(value)) in (int, float) and holds(found, bound)


def _instant_order(holds: Callable[[Any, Any], bool], bound: object) -> ValueTest:
    def test(value: object) -> bool:
        found = value if type(value) is str else as_json(value)
        instant = read_instant(found) if type(found) is str else None
        return instant is not None and holds(instant, bound)

    return test
