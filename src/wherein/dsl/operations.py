"""The methods that fields offer, each written once for typed and untyped fields."""

from collections.abc import Callable, Collection, Iterator
from datetime import UTC, datetime
from typing import Any, NamedTuple

from wherein.dsl.reference import Reference, alternatives_method
from wherein.dsl.views import FieldView
from wherein.errors import FieldError, quote, suggest
from wherein.tree.building import all_of, any_element, each_contained, every_element
from wherein.tree.days import day_range
from wherein.tree.nodes import Filter, as_node
from wherein.tree.operands import BOX, CIRCLE, TEXT, TRUE, VALUES
from wherein.tree.operators import TABLE, Row, View
from wherein.tree.paths import label

# Django's lookups, each one letter away from a case-sensitive method.
_IN_ANY_CASE = {
    **{"icontains": ".contains_text(...)", "icontains_text": ".contains_text(...)", "iexact": " == ..."},
    **{"istartswith": ".startswith(...)", "iendswith": ".endswith(...)"},
}


class Method(NamedTuple):
    """A function whose first argument is the field, and the operator that a typed field must offer to have it."""

    function: Callable[..., Any]
    needs: str


def _method_of(row: Row) -> Callable[..., Filter]:
    """The method that makes the one test of `row`."""
    name = row.name
    if row.operand is VALUES:
        return alternatives_method(name)
    if row.operand is TRUE:
        return lambda field: field._test(name, True)
    if row.operand is CIRCLE:
        return lambda field, *, lat, lon, km: field._test(name, (lat, lon, km))
    if row.operand is BOX:
        return lambda field, *, south, west, north, east: field._test(name, (south, west, north, east))
    assert row.operand is TEXT, f"No method takes the operand of {name!r}."
    if row.method == "startswith":
        return lambda field, prefix: field._test(name, prefix)
    if row.method == "endswith":
        return lambda field, suffix: field._test(name, suffix)
    return lambda field, text: field._test(name, text)


def _view_of(view: View) -> Callable[[Reference], FieldView]:
    return lambda field: FieldView(field, view)


def between(field: Reference, lo: object, hi: object) -> Filter:
    """The field lies in the range, both ends included."""
    return field._test(">=", lo) & field._test("<=", hi)


def during(field: Reference, first: object, last: object = None, zone: object = UTC) -> Filter:
    """The field is an instant within these whole days, the last included."""
    try:
        start, end = day_range(first, last, zone)
    except FieldError as error:
        raise error._reworded(f"In during on {label(field._named())}: ")._about(field._path) from None
    if isinstance(start, datetime) and field._holds_days():
        raise FieldError(f"{label(field._path)} holds dates, which have no time zone. Leave the zone out.")
    return all_of(field._test(">=", start), None if end is None else field._test("<", end))


def contains(field: Reference, value: object) -> Filter:
    """The field is a list with an element equal to `value`."""
    if isinstance(value, list | tuple | set | frozenset | Iterator):
        raise FieldError(
            f"contains on {label(field._path)} takes one value, not {quote(value)}. Write contains_any or contains_all."
        )
    return field._test("contains any", [value])


def contains_all(field: Reference, values: object) -> Filter:
    """The field is a list that holds each of `values`."""
    return each_contained(field._test("contains any", values))


def any_(field: Reference, condition: Callable[[Any], Filter]) -> Filter:
    """The field is a list, one of whose elements passes the whole of `condition`."""
    inner = _on_element(field, condition, "any")
    return any_element(field._path, inner, field._hint, of_scalars=field._holds_scalars() is True)


def all_(field: Reference, condition: Callable[[Any], Filter]) -> Filter:
    """No element of the list fails `condition`. This is true on `[]`, null and missing."""
    inner = _on_element(field, condition, "all")
    return every_element(field._path, inner, field._hint, of_scalars=field._holds_scalars())


def _on_element(field: Reference, condition: Callable[[Any], Filter], method: str) -> Filter:
    if isinstance(condition, Filter) or not callable(condition):
        raise TypeError(
            f"{method} on {label(field._path)} takes a function of one element: .{method}(lambda e: e.size > 1)."
        )
    element = field._element()
    inner = as_node(condition(element))
    element._require_own(inner)
    return inner


def method_advice(name: str, offered: Collection[str]) -> str:
    """What to write in place of the method `name`, which is not among those `offered`."""
    if name == "is_null":
        return "Write is_null(field), or field == None."
    if name in ("lower", "upper", "casefold") and "ignore_case" in offered:
        return "To compare in any letter case, write ignore_case()."
    if name in _IN_ANY_CASE:
        can_ignore_case = "ignore_case" in offered
        return f"Write ignore_case(){_IN_ANY_CASE[name]}." if can_ignore_case else suggest(None, offered)
    return suggest(name, offered)


METHODS: dict[str, Method] = {
    **{
        row.method: Method(_method_of(row), row.name)
        for row in TABLE.values()
        if not row.view and row.method.isidentifier()
    },
    **{row.view: Method(_view_of(row.view), row.name) for row in TABLE.values() if row.view},
    "between": Method(between, ">="),
    "during": Method(during, ">="),
    "contains": Method(contains, "contains any"),
    "contains_all": Method(contains_all, "contains any"),
    "any": Method(any_, "any"),
    "all": Method(all_, "any"),
}
for _name, _method in METHODS.items():
    # Python's own error for wrong arguments shows this name.
    _method.function.__name__ = _method.function.__qualname__ = _name
