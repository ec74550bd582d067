"""Reading Qdrant's REST filter dict."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from math import comb
from typing import Any, NamedTuple

from wherein.errors import LimitError, ParseError, UnsupportedError, quote
from wherein.formats.context import Context
from wherein.formats.list_fields import ListFields, Lists
from wherein.formats.option_types import Now, Params
from wherein.formats.parser_steps import MisplacedError, allowed_root, element_type
from wherein.schema.types import Type
from wherein.stores.qdrant.dict_checks import At, count, entries, items, no_equivalent, only_entry
from wherein.stores.qdrant.field_reading import Field, complement
from wherein.stores.qdrant.keys import read_key
from wherein.tree.building import all_of, any_element, any_of
from wherein.tree.filter import M
from wherein.tree.limits import DEFAULT_LIMITS, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import EVERYTHING, NOTHING, And, Comparison, Filter
from wherein.tree.paths import Path
from wherein.tree.values import Scalar

_CLAUSES = ("must", "should", "must_not", "min_should")
_ON_VALUES = {
    "match": Field.match,
    "range": Field.range,
    "geo_radius": Field.geo_radius,
    "geo_bounding_box": Field.geo_bounding_box,
}
_FIELD_TESTS = (*_ON_VALUES, "values_count", "is_empty", "is_null")
_ON_POINTS = ("has_id", "has_vector", "slice")
_KEYLESS = ("is_empty", "is_null", "nested")
_NOT_CLAUSES = frozenset(("key", "nested", *_FIELD_TESTS, "geo_polygon", *_ON_POINTS))


def parse(
    d: Mapping[str, Any] | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = (),
    null_is_missing: bool = False,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]:
    """Read a Qdrant filter dict. `None` and `{}` are `EVERYTHING`.

    The usual options are as in `from_dict`. Qdrant tests a value and a list's elements alike, so `model` or
    `lists` must say which fields are lists; `lists=True` reads each as a value or a list. `is_null` tells null from
    missing, which no filter does: `null_is_missing=True` reads it as `== None`. Polygons, full-text and id conditions
    raise `UnsupportedError`.

    >>> from wherein.stores import qdrant
    >>> qdrant.parse({"must": [{"key": "year", "range": {"gte": 1970}}, {"key": "tags", "match": {"value": "space"}}]},
    ...              lists=["tags"])
    (F.year >= 1970) & F.tags.contains('space')
    """
    reader = _Reader(ListFields(lists), null_is_missing, Context(limits, coerce, now, params))
    scope = _Scope(allowed_root(model, only, coerce))
    try:
        with At():
            return EVERYTHING if d is None else reader.filter(d, 1, scope)
    except MisplacedError as error:
        raise error.placed() from None


class _Scope(NamedTuple):
    """Where keys start."""

    shape: Type | None
    inside: Path = ()
    """The whole path of the list that `nested` has entered."""
    element: str | None = None
    """While list equality is read, the one key that may be used, such as `tags[0]`."""


class _Reader:
    """Parses one dict. A level of nesting takes at most three calls, to stay within Python's stack."""

    def __init__(self, lists: ListFields, null_is_missing: bool, context: Context) -> None:
        self._lists = lists
        self._context = context
        self._null_is_missing = null_is_missing
        self._budget = context.budget

    def filter(self, d: object, depth: int, scope: _Scope) -> Filter:
        self._budget.spend_node(depth)
        if isinstance(d, Mapping) and any(name in d for name in _NOT_CLAUSES):
            raise ParseError("A filter is needed here, not a bare condition. Write {'must': [...]} around it.")
        parts: list[Filter] = []
        for name, clause in entries(d, _CLAUSES).items():
            with At(name):
                if name == "min_should":
                    parts.append(self._min_should(clause, depth + 1, scope))
                    continue
                members = self._members(name, clause, depth, scope)
                if name != "should":
                    parts += members if name == "must" else map(complement, members)
                elif members or scope.inside:
                    # Qdrant ignores an empty `should`, except in `nested`, where nothing passes it.
                    parts.append(any_of(*members))
        return all_of(*parts)

    def _members(self, name: str, clause: Any, depth: int, scope: _Scope) -> list[Filter]:
        is_single = isinstance(clause, Mapping)
        conditions = [clause] if is_single else items(clause)
        empty_keys = _keys_tested_for_emptiness(conditions) if name in ("should", "must_not") else set()
        members, position = [], 0
        while position < len(conditions):
            condition = conditions[position]
            with At() if is_single else At(position):
                if name == "must" and (length := _length_of_list_equality(conditions, position)):
                    elements = conditions[position + 1 : position + 1 + length]
                    members.append(self._list_equality(condition["key"], elements, depth, scope))
                    position += length
                elif isinstance(condition, Mapping) and "nested" in condition:
                    members.append(self._nested(condition, depth, scope))
                elif isinstance(condition, Mapping) and any(name in condition for name in _NOT_CLAUSES):
                    members.append(self._test(condition, depth, scope, empty_keys))
                else:
                    members.append(self.filter(condition, depth + 1, scope))
            position += 1
        return members

    def _min_should(self, d: object, depth: int, scope: _Scope) -> Filter:
        """One of the ways to pick `min_count` conditions holds. Every copy counts against the limits."""
        found = entries(d, ("conditions", "min_count"), needed=("conditions", "min_count"))
        with At("min_count"):
            least = count(found["min_count"], 1)
        budget = self._budget
        budget.spend_node(depth)
        nodes, values, text = budget.nodes, budget.values, budget.text
        with At("conditions"):
            members = self._members("min_should", items(found["conditions"]), depth, scope)
        if least > len(members):
            return NOTHING
        # 64 keeps the arithmetic quick, and is past any limit already.
        further_copies = comb(len(members) - 1, min(least - 1, len(members) - least, 64)) - 1
        budget.nodes -= further_copies * (nodes - budget.nodes)
        budget.spend_node(depth)
        budget.spend(further_copies * (values - budget.values), further_copies * (text - budget.text))
        return any_of(*[all_of(*picked) for picked in combinations(members, least)])

    def _nested(self, d: object, depth: int, scope: _Scope) -> Filter:
        nested = entries(d, ("nested",), needed=("nested",))["nested"]
        with At("nested"):
            found = entries(nested, ("key", "filter"), needed=("key", "filter"))
            with At("key"):
                field = self._field(found["key"], depth, scope)
            with At("key", field=field.whole_path):
                shape = element_type(field.path, field.holder)
            with At("filter"):
                inner = self.filter(found["filter"], depth + 1, _Scope(shape, field.whole_path, scope.element))
        return field.somewhere(any_element(field.path, inner, None if shape is None else field.shape.hint()))

    def _test(self, d: Mapping[str, Any], depth: int, scope: _Scope, empty_keys: set[str]) -> Filter:
        if "key" in d or not any(name in d for name in (*_KEYLESS, *_ON_POINTS)):
            return self._field_condition(d, depth, scope)
        name, inner = only_entry(entries(d, _KEYLESS, foreign=_ON_POINTS), _KEYLESS)
        with At(name):
            key = entries(inner, ("key",), needed=("key",))["key"]
            with At("key"):
                field = self._field(key, depth, scope)
        with At(name, field=field.whole_path):
            if name == "is_empty":
                return field.empty()
            # Beside an `is_empty` on its key, it makes no difference whether `is_null` takes in missing fields.
            is_covered = key in empty_keys and not field.through
            return field.null(self._null_is_missing or is_covered or scope.element is not None)

    def _field_condition(self, d: object, depth: int, scope: _Scope) -> Filter:
        tests = entries(d, ("key", *_FIELD_TESTS), foreign=("geo_polygon",), needed=("key",))
        with At("key"):
            field = self._field(tests.pop("key"), depth, scope)
        if len(tests) > 1:
            raise no_equivalent(
                "several tests in one condition, where Qdrant's answer depends on its indexes",
                "Write one condition for each.",
            )
        name, operand = only_entry(tests, _FIELD_TESTS)
        with At(name, field=field.whole_path):
            if name in _ON_VALUES:
                return _ON_VALUES[name](field, operand)
            if field.through or field.each:
                raise no_equivalent(f"{name!r} beside a key with []", "Write it inside 'nested', or drop the [].")
            if name == "values_count":
                return field.values_count(operand)
            operand = field.resolved(operand)
            if type(operand) is not bool:
                raise ParseError(f"Beside 'key', {name!r} takes true or false, not {quote(operand)}.")
            test = field.empty() if name == "is_empty" else field.null(self._null_is_missing)
            return test if operand else complement(test)

    def _list_equality(self, key: object, elements: Sequence[object], depth: int, scope: _Scope) -> Filter:
        """An exact `values_count`, followed by an equality on each position in turn."""
        with At("key"):
            field = self._field(key, depth, scope)
        if field.through or field.each:
            raise MisplacedError(_no_positions(), "values_count")
        values = []
        for position, element in enumerate(elements):
            try:
                [test] = self._members("element", [element], depth + 1, _Scope(None, element=f"{key}[{position}]"))
            except MisplacedError as misplaced:
                if isinstance(misplaced.error, LimitError):
                    raise misplaced.error from None
                raise MisplacedError(_no_positions(), "values_count") from None
            with At("values_count"):
                values.append(_sole_value(test))
        with At(field=field.whole_path):
            return field.test("==", list(map(field.as_declared, values)))

    def _field(self, key: object, depth: int, scope: _Scope) -> Field:
        budget = self._budget
        budget.spend_node(depth)
        if not isinstance(key, str):
            raise ParseError(f"A key is a string such as 'meta.age', not {quote(key)}.")
        budget.spend(0, len(key))
        if scope.element is not None:
            if key != scope.element:
                raise _no_positions()
            return Field((key,), None, self._context)
        *outer, path = read_key(key)
        each = not path
        if each:
            path = outer.pop()
        holder, through = scope.shape, []
        whole_path = (*scope.inside, *[name for step in outer for name in step], *path)
        with At(field=whole_path):
            for step in outer:
                budget.spend_node(depth)
                through.append((step, None if holder is None else holder.at(step).hint()))
                holder = element_type(step, holder)
            path = path if holder is None else holder.joined(path)
            holds = self._lists.holds(whole_path, None if holder is None else holder.at(path))
        return Field(path, holder, self._context, "list" if each else holds, each, tuple(through), whole_path)


def _keys_tested_for_emptiness(conditions: Sequence[object]) -> set[str]:
    keys = set()
    for condition in conditions:
        match condition:
            case {"is_empty": {"key": str(key)}}:
                keys.add(key)
    return keys


def _length_of_list_equality(conditions: Sequence[object], start: int) -> int:
    """The list's length, if the conditions from `start` on are `==` with a list as `compile` writes it; otherwise 0."""
    match conditions[start]:
        case {"key": str(key), "values_count": {"gte": int(least), "lte": int(most), **bounds}, **tests}:
            is_alone = all(value is None for value in (*bounds.values(), *tests.values()))
            is_exact = is_alone and type(least) is int and 0 < least == most < len(conditions) - start
            return least if is_exact and _first_key(conditions[start + 1], 3) == f"{key}[0]" else 0
    return 0


def _first_key(condition: object, levels: int) -> str | None:
    match condition:
        case {"key": str(key)} | {"is_null": {"key": str(key)}}:
            return key
        case {"must": [first, *_]} | {"should": [first, *_]} if levels:
            return _first_key(first, levels - 1)
    return None


def _sole_value(f: Filter) -> Scalar:
    """The one value that passes `f`. Past 2^53, `compile` keeps a number's neighbours out as well."""
    match f:
        case Comparison(_, "==", value) if not isinstance(value, tuple):
            return value
        case And((Comparison(_, "==", float(value)), Comparison(_, "!=" | "not in", others))):
            if value not in (others if isinstance(others, tuple) else (others,)):
                return value
    raise _no_positions()


def _no_positions() -> UnsupportedError:
    return no_equivalent("tests on the positions in a list, unless they give every element")
