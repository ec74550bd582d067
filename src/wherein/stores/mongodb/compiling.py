"""A filter as a query document."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EndsWith,
    EqualsList,
    HasLength,
    HasText,
    IgnoringCase,
    IsEmpty,
    IsNull,
    Near,
    Negated,
    OneOf,
    Ordered,
    SomeElement,
    SomeScalar,
    StartsWith,
    Test,
    TextOrdered,
)
from wherein.compiler.geometry import box_around
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.points import LON_LAT
from wherein.compiler.prefixes import after_prefix
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, require_within, unanswered
from wherein.compiler.storage import Fields
from wherein.compiler.walking import each_test
from wherein.stores.mongodb import expressions
from wherein.stores.mongodb.keys import key_of
from wherein.stores.mongodb.operands import SCALAR_TYPES, STORE, held, ordering, patterns
from wherein.stores.mongodb.vector_search import is_chosen, pre_filter
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path
from wherein.tree.places import EARTH_RADIUS_KM

_Query: TypeAlias = dict[str, Any]

# https://mongodb.com/docs/v6.1/reference/limits
_MAX_LEVELS = 100
_MAX_BYTES = 16 * 2**20
# `$size` takes one number, so a range of lengths is a list of them.
_MAX_LISTED_SIZE = 100
# The geo index rounds, so a circle of no size could miss its own centre.
_LEAST_RADIUS_KM = 1e-4


def compile(f: Filter, *, dates: Dates | None = None, vector_search: bool = False) -> dict[str, Any]:
    """The query that selects the documents that `f` matches.

    Instants are compared with BSON dates. With `dates="text"` they are compared with strings instead, and you promise
    that stored dates are spelled as the operands are. `dates="refuse"` refuses them.
    `vector_search=True` gives the `filter` of a `$vectorSearch` stage, which takes fewer tests.

    >>> from wherein import F
    >>> from wherein.stores import mongodb
    >>> mongodb.compile(F.age.between(18, 65) & (F.country != "USA"))
    {'age': {'$gte': 18, '$lte': 65}, 'country': {'$ne': 'USA'}}
    """
    condition = lower(f, STORE, dates=dates, timestamps=True)
    return _within_limits(pre_filter(condition) if is_chosen(vector_search) else _Scope().query(condition))


def compile_stored(f: Filter, fields: Fields, *, vector_search: bool = False) -> dict[str, Any]:
    """The query for a filter that a layout has rewritten."""
    condition = lower(f, STORE, dates="text")
    query = pre_filter(condition, fields) if is_chosen(vector_search) else _Scope(fields).query(condition)
    return _within_limits(query)


class _Scope(NamedTuple):
    """The document itself, or the objects of the list at `parent_list`. `fields` are those of a layout."""

    fields: Fields | None = None
    parent_list: Path = ()

    def query(self, condition: Condition) -> _Query:
        match condition:
            case All(members):
                return _all([self.query(member) for member in members])
            case Either(members):
                return _either([self.query(member) for member in members])
            case Negated(OneOf(_, kind, values) | Contains(_, kind, values) as test) if kind != "null":
                found = held(kind, values)
                return {key_of(test): {"$ne": found[0]} if len(found) == 1 else {"$nin": found}}
            case Negated(IsNull() as test):
                return self._present(test)
            case Negated(inner):
                return {"$nor": _choices(self.query(inner))}
            case IsNull():
                return self._null_or_missing(condition)
            case IsEmpty():
                return _either([self._null_or_missing(condition), {key_of(condition): {"$size": 0}}])
            case Contains(_, "null"):
                # A bare null would also match a field that is null or missing.
                return {key_of(condition): {"$elemMatch": {"$eq": None}}}
            case OneOf(_, kind, values) | Contains(_, kind, values):
                found = held(kind, values)
                return {key_of(condition): found[0] if len(found) == 1 else {"$in": found}}
            case StartsWith(_, text) if self.fields is not None:
                # A range costs an index less than a pattern does.
                end = after_prefix(text)
                return {key_of(condition): {"$gte": text} if end is None else {"$gte": text, "$lt": end}}
            case Ordered() | TextOrdered() | StartsWith() | EndsWith() | HasText() | IgnoringCase():
                return _either([{key_of(condition): operators} for operators in _value_tests(condition)])
            case EqualsList():
                return {key_of(condition): _whole_list(condition)}
            case HasLength():
                return self._length(condition)
            case Near():
                return self._near(condition)
            case SomeScalar():
                return self._some_scalar(condition)
            case SomeElement():
                return self._some_object(condition)
        raise unanswered(STORE, condition)

    def _null_or_missing(self, test: Test) -> _Query:
        # Equality with null also matches a list that holds a null.
        null = {key_of(test): None if test.declared_scalar != "unknown" else {"$eq": None, "$not": {"$type": "array"}}}
        return _either([{key_of(test): {"$exists": False}}, null]) if self._may_lose_parent(test) else null

    def _present(self, test: Test) -> _Query:
        present = {key_of(test): {"$exists": True, "$ne": None} if self._may_lose_parent(test) else {"$ne": None}}
        return present if test.declared_scalar != "unknown" else _either([present, {key_of(test): {"$type": "array"}}])

    def _may_lose_parent(self, test: Test) -> bool:
        """Whether to ask `$exists` too. mongomock, on which users test, overlooks a field whose parent is null."""
        if len(test.path) == 1:
            return False
        parent = None if self.fields is None else self.fields.get(self.parent_list + test.path[:-1])
        return parent is None or parent.optional

    def _length(self, test: HasLength) -> _Query:
        key, least, most = key_of(test), test.least, test.most
        if least == most:
            return {key: {"$size": least}}
        if _is_a_list_of_scalars(test):
            # Only in a list of scalars is "tags.2" sure to be a position: an object could have that key.
            past_most = {} if most is None else {f"{key}.{most}": {"$exists": False}}
            return {f"{key}.{least - 1}": {"$exists": True}, **past_most}
        if (most or least) > _MAX_LISTED_SIZE:
            name = self._expression_key(test, f"count past {_MAX_LISTED_SIZE} elements", USE_A_LAYOUT)
            return {"$expr": expressions.has_length(name, least, most)}
        if most is None:
            return {key: {"$type": "array"}, "$nor": [{key: {"$size": size}} for size in range(least)]}
        return _either([{key: {"$size": size}} for size in range(least, most + 1)])

    def _near(self, test: Near) -> _Query:
        key = key_of(test)
        if self.fields is not None:
            # https://www.mongodb.com/docs/manual/reference/operator/centerSphere/
            angle = min(max(test.km, _LEAST_RADIUS_KM) / EARTH_RADIUS_KM, math.pi)
            return {f"{key}__{LON_LAT.tag}": {"$geoWithin": {"$centerSphere": [[test.lon, test.lat], angle]}}}
        distance = expressions.is_near(self._expression_key(test, "measure a distance", USE_A_LAYOUT), test)
        # The box can use an index, and spares most documents the trigonometry.
        south, west, north, east = box_around(test.lat, test.lon, test.km)
        longitudes = {f"{key}.lon": {"$gte": west, "$lte": east}} if west <= east else {}
        return {f"{key}.lat": {"$gte": south, "$lte": north}, **longitudes, "$expr": distance}

    def _some_scalar(self, test: SomeScalar) -> _Query:
        options = test.condition.members if isinstance(test.condition, Either) else [test.condition]
        found: list[_Query] = []
        for option in options:
            if isinstance(option, Test) and _is_a_list_of_scalars(test):
                # One test finds an element without `$elemMatch`, and an index then answers it alone.
                found += [{key_of(test): operators} for operators in _value_tests(option)]
            elif (tests := _element_tests(option)) is not None:
                found += [{key_of(test): {"$elemMatch": operators}} for operators in tests]
            else:
                name = self._expression_key(test, "join these tests of one element", "Simplify the condition.")
                found.append({"$expr": expressions.has_scalar(name, option)})
        return _either(found)

    def _some_object(self, test: SomeElement) -> _Query:
        key, inner = key_of(test), self._replace(parent_list=self.parent_list + test.path).query(test.condition)
        has_object = {key: {"$elemMatch": {"$type": "object"}}}
        if not inner:
            return has_object
        found = {key: {"$elemMatch": inner}}
        # `$elemMatch` reads a list in the list as an object with the keys "0", "1" and so on.
        return _all([found, has_object]) if test.declared != "object" and _may_pass_a_list(test.condition) else found

    def _expression_key(self, test: Test, cannot: str, way_out: str) -> str:
        """The field's name for `$expr`, which cannot stand inside `$elemMatch`."""
        if self.parent_list:
            raise refusal(STORE, f"{cannot} inside any", test, way_out)
        if any(key.startswith("$") for key in test.path):
            raise refusal(STORE, f"{cannot} below a name that starts with '$'", test, "Rename the field.")
        return key_of(test)


def _is_a_list_of_scalars(test: Test) -> bool:
    return test.declared_list and test.declared not in ("object", "unknown")


def _value_tests(test: Test) -> Iterator[_Query]:
    """Operators on one value. It passes the test when it passes any of them."""
    match test:
        case OneOf(_, kind, values):
            yield {"$in": held(kind, values)}
        case Ordered() | TextOrdered():
            yield dict([ordering(test)])
        case StartsWith() | EndsWith() | HasText() | IgnoringCase():
            yield from ({"$regex": pattern} for pattern in patterns(test))
        case _:
            raise unanswered(STORE, test)


def _element_tests(condition: Condition) -> list[_Query] | None:
    """The operators for each `$elemMatch` on scalars, or `None`: it takes no `$or`, and no operator twice."""
    if isinstance(condition, Test):
        return list(_value_tests(condition))
    joined: _Query = {}
    for member in condition.members if isinstance(condition, All) else [condition]:
        test = member.condition if isinstance(member, Negated) else member
        if not isinstance(test, Test):
            return None
        operators, *others = _value_tests(test)
        if isinstance(member, Negated):
            operators = {"$nin": operators["$in"]} if "$in" in operators else {"$not": operators}
        if others or not joined.keys().isdisjoint(operators):
            return None
        joined |= operators
    # Null, a list and an object pass every negation.
    return [joined | {"$type": [*SCALAR_TYPES]} if joined.keys() <= {"$nin", "$not"} else joined]


def _whole_list(test: EqualsList) -> _Query:
    found = [value for kind, element in test.elements for value in held(kind, [element])]
    if len(found) < len(test.elements):
        return {"$in": []}
    if not found:
        return {"$size": 0}
    # Equality also matches a list that has this list as an element.
    return {"$eq": found} | ({"$not": {"$elemMatch": {"$type": "array"}}} if test.declared == "unknown" else {})


def _may_pass_a_list(condition: Condition) -> bool:
    return any(
        negated or isinstance(test, IsNull | IsEmpty) or test.path[0].isdigit()
        for test, parent_list, negated in each_test(condition)
        if not parent_list
    )


def _all(queries: list[_Query]) -> _Query:
    """One document with every key, as people write it, or `$and` where two of them need the same key."""
    merged: _Query = {}
    for query in queries:
        for key, test in query.items():
            if key not in merged:
                merged[key] = test
            elif _are_other_operators(key, merged[key], test):
                merged[key] = merged[key] | test
            else:
                return {"$and": queries}
    return merged


def _are_other_operators(key: str, first: object, second: object) -> bool:
    return key != "$expr" and type(first) is dict and type(second) is dict and first.keys().isdisjoint(second)


def _choices(query: _Query) -> list[_Query]:
    return query["$or"] if query.keys() == {"$or"} else [query]


def _either(queries: list[_Query]) -> _Query:
    if len(queries) > 1:
        return {"$or": [choice for query in queries for choice in _choices(query)]}
    return queries[0] if queries else {"_id": {"$in": []}}


def _within_limits(query: _Query) -> _Query:
    levels, size = _measure(query)
    require_within(STORE, "levels of BSON nesting", levels, _MAX_LEVELS, "Flatten the filter.")
    require_within(STORE, "bytes of BSON", size, _MAX_BYTES, "Split it into several queries.")
    return query


def _measure(holder: _Query | list[Any]) -> tuple[int, int]:
    """The levels of a BSON document or array, and its size in bytes."""
    levels, size = 0, 5
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        size += 2 + len(str(key).encode())
        cls = type(value)
        if cls is str:
            size += 5 + len(value.encode())
        elif cls is dict or cls is list:
            below, inner = _measure(value)
            levels, size = max(levels, below), size + inner
        elif value is not None:
            size += 1 if cls is bool else 4 if cls is int and -(2**31) <= value < 2**31 else 8
    return levels + 1, size
