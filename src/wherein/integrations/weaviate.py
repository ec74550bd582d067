"""Weaviate's Python client: a filter as the `filters=` of its queries, aggregations and deletes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from wherein.compiler.lowering import Dates
from wherein.errors import FilterError
from wherein.integrations.shared.extras import needs_extra
from wherein.layouts.layout import Layout
from wherein.stores import weaviate
from wherein.stores.weaviate.where import Where
from wherein.tree.nodes import Filter

with needs_extra("weaviate"):
    from weaviate.classes.query import Filter as ClientFilter
    from weaviate.collections.classes.filters import FilterReturn

__all__ = ["compile"]

_GROUPS: dict[str, Callable[[list[FilterReturn]], FilterReturn]] = {
    "And": ClientFilter.all_of,
    "Or": ClientFilter.any_of,
    "Not": lambda operands: ~operands[0],
}
_METHODS = {
    "Equal": "equal",
    "NotEqual": "not_equal",
    "GreaterThan": "greater_than",
    "GreaterThanEqual": "greater_or_equal",
    "LessThan": "less_than",
    "LessThanEqual": "less_or_equal",
    "ContainsAny": "contains_any",
    "ContainsNone": "contains_none",
    "IsNull": "is_none",
    "Like": "like",
}


def compile(
    f: Filter, layout: Layout[Any] | None = None, *, dates: Dates | None = None, integers: Iterable[str] = ()
) -> FilterReturn | None:
    """The client's own filter for `f`, or `None` if every object passes.

    Pass the `layout` that wrote the objects, or else the options of `wherein.stores.weaviate.compile`.

    >>> from wherein import F
    >>> found = compile(F.country == "USA")
    >>> found.target, found.operator.value, found.value
    ('country', 'Equal', 'USA')
    """
    if layout is None:
        where = weaviate.compile(f, dates=dates, integers=integers)
    elif not isinstance(layout, Layout) or layout.store != "weaviate":
        raise FilterError(f"This takes a Layout for Weaviate, from layout_for(Model, 'weaviate'), not {layout!r}.")
    elif dates is not None or integers:
        raise FilterError("A layout knows the type of every property. Leave out dates= and integers=.")
    else:
        where = layout.compile(f)
    return None if where is None else _client_filter(where)


def _client_filter(where: Where) -> FilterReturn:
    if "operands" in where:
        return _GROUPS[where["operator"]]([*map(_client_filter, where["operands"])])
    [value] = [value for key, value in where.items() if key.startswith("value")]
    method: Callable[[Any], FilterReturn] = getattr(
        ClientFilter.by_property(*where["path"]), _METHODS[where["operator"]]
    )
    return method(value)
