"""Reading a self-query retriever's structured query, or a `$eq`-style dict."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from wherein.errors import ParseError, quote, suggest
from wherein.formats.list_fields import Lists
from wherein.formats.operator_aliases import Borrowed
from wherein.integrations.shared.extras import needs_extra
from wherein.integrations.shared.filter_reader import Reader, at
from wherein.tree.building import all_of, any_of, none_of
from wherein.tree.limits import DEFAULT_LIMITS, Limits
from wherein.tree.nodes import EVERYTHING, Filter
from wherein.tree.operators import Operator
from wherein.tree.paths import Path

with needs_extra("langchain"):
    from langchain_core.structured_query import Comparison, FilterDirective, Operation, StructuredQuery

_JOINS: dict[str, Callable[..., Filter]] = {"$and": all_of, "$or": any_of, "$not": none_of}
_COMPARISONS: dict[str, Operator] = {
    "$eq": "==",
    "$ne": "!=",
    "$neq": "!=",
    "$gt": ">",
    "$gte": ">=",
    "$lt": "<",
    "$lte": "<=",
    "$in": "in",
    "$nin": "not in",
}
_BORROWED: dict[str, Borrowed] = {"$between": "between", "$like": "like", "$ilike": "ilike"}
_OPERATORS = (*_COMPARISONS, *_BORROWED, "$exists", "$contains", "$not_contains", "$contain")


def parse(
    x: StructuredQuery | FilterDirective | Mapping[str, Any] | None,
    *,
    model: type | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter:
    """Read a `StructuredQuery`, its `filter`, or a `$eq`-style dict, as a filter on the metadata.

    `model`, `only`, `coerce` and `limits` are as for `from_dict`. On a list field, named in `lists` or declared in
    `model`, a comparison tests the elements.

    >>> from wherein.integrations import langchain
    >>> langchain.parse({"genre": "noir", "year": {"$gte": 1990}})
    (F.genre == 'noir') & (F.year >= 1990)
    """
    reader = _Reader(model, only, coerce, lists, limits)
    found = x.filter if isinstance(x, StructuredQuery) else x
    if found is None or (isinstance(found, Mapping) and not found):
        return EVERYTHING
    return reader.whole(lambda: reader.read(found, 1))


class _Reader(Reader):
    def read(self, x: object, depth: int) -> Filter:
        if isinstance(x, Operation):
            with at("arguments"):
                return self._group(f"${_spelled(x.operator)}", x.arguments, depth)
        if isinstance(x, Comparison):
            return self._structured(x, depth)
        if not isinstance(x, Mapping) or not x:
            raise ParseError(
                f"A filter is a Comparison, an Operation or a dict such as {{'year': 2020}}, not {quote(x)}."
            )
        return all_of(*[self._entry(key, value, depth) for key, value in x.items()])

    def _entry(self, key: object, value: Any, depth: int) -> Filter:
        with at(key if isinstance(key, str) else quote(key)):
            if isinstance(key, str) and key.startswith("$"):
                is_one = key.lower() == "$not" and isinstance(value, Mapping)
                return self._not(value, depth) if is_one else self._group(key, value, depth)
            path = self.path(key)
            if not isinstance(value, Mapping):
                # FAISS reads a bare list so, and the other stores reject one.
                return self._operation(path, "$in" if isinstance(value, list | tuple) else "$eq", value, depth)
            if not value:
                raise ParseError("An operator is needed, as in {'$eq': 1}, not an empty dict.")
            tests = []
            for operator, operand in value.items():
                with at(operator if isinstance(operator, str) else quote(operator)):
                    tests.append(self._operation(path, operator, operand, depth))
            return all_of(*tests)

    def _not(self, x: object, depth: int) -> Filter:
        self.budget.spend_node(depth)
        return ~self.read(x, depth + 1)

    def _group(self, operator: str, members: object, depth: int) -> Filter:
        self.budget.spend_node(depth)
        join = _JOINS.get(operator.lower())
        if join is None:
            raise ParseError(f"{quote(operator)} does not join filters. {suggest(operator, _JOINS)}")
        if not isinstance(members, list | tuple) or not members:
            raise ParseError(f"A list of one or more filters is needed, not {quote(members)}.")
        found = []
        for position, member in enumerate(members):
            with at(position):
                found.append(self.read(member, depth + 1))
        return join(*found)

    def _structured(self, x: Comparison, depth: int) -> Filter:
        with at("attribute"):
            path = self.path(x.attribute)
        operator, value = f"${_spelled(x.comparator)}", _without_date_wrappers(x.value)
        with at("value"):
            if operator == "$like" and isinstance(value, str) and "%" not in value:
                # An LLM writes like("title", "alien") for a part of the title.
                self.budget.spend_node(depth)
                return self.test(path, "contains text", value)
            is_one = operator in ("$in", "$nin") and isinstance(value, str | int | float)
            return self._operation(path, operator, [value] if is_one else value, depth)

    def _operation(self, path: Path, operator: object, value: Any, depth: int) -> Filter:
        self.budget.spend_node(depth)
        if not isinstance(operator, str) or operator not in _OPERATORS:
            is_a_key = isinstance(operator, str) and not operator.startswith("$")
            nested = " Name a nested field with dots, as in 'address.city'." * is_a_key
            raise ParseError(f"Unknown operator {quote(operator)}. {suggest(operator, _OPERATORS)}{nested}")._about(
                path
            )
        if operator in _COMPARISONS:
            return self.compare(path, _COMPARISONS[operator], value)
        if operator in _BORROWED:
            return self.borrowed(path, _BORROWED[operator], value)
        if operator == "$exists":
            if not isinstance(value, bool):
                raise ParseError(f"$exists takes true or false, not {quote(value)}.")._about(path)
            return self.test(path, "!=" if value else "==", None)
        if operator == "$contain":
            return self._contain(path, value)
        found = self.test(path, "contains any", [value])
        return found if operator == "$contains" else ~found

    def _contain(self, path: Path, value: Any) -> Filter:
        """An element of a list, or a part of a string. Where nothing says which the field is, either one."""
        field = self.field(path)
        if self.is_a_list(path) or not isinstance(value, str):
            return self.test(path, "contains any", [value])
        in_text = self.test(path, "contains text", value)
        return in_text | self.test(path, "contains any", [value]) if field is None or field.untyped else in_text


def _spelled(member: object) -> object:
    return getattr(member, "value", member)


def _without_date_wrappers(value: Any) -> Any:
    """The query constructor writes a date as `{"date": "2024-01-31", "type": "date"}`, and a datetime likewise."""

    def unwrapped(item: Any) -> Any:
        kind = item.get("type") if isinstance(item, Mapping) and len(item) == 2 else None
        return item.get(kind, item) if kind in ("date", "datetime") else item

    return [*map(unwrapped, value)] if isinstance(value, list | tuple) else unwrapped(value)
