"""A filter in the Query DSL that OpenSearch and Elasticsearch have in common."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs

from wherein.compiler.bounds import Between, Bound, with_ranges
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
    InBox,
    IsEmpty,
    IsNull,
    Near,
    Negated,
    OneOf,
    Ordered,
    Ordering,
    SomeElement,
    SomeScalar,
    StartsWith,
    Test,
    TextOrdered,
)
from wherein.compiler.elements import Alternative, OtherText, Span, alternatives
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import INT64
from wherein.compiler.points import LON_LAT
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, require_within, unanswered
from wherein.compiler.storage import Fields
from wherein.compiler.walking import each_test
from wherein.errors import FilterError, quote
from wherein.stores.query_dsl import places
from wherein.stores.query_dsl.dates import date_range
from wherein.stores.query_dsl.long_text import LONG_TEXT
from wherein.stores.query_dsl.names import METADATA, without_wildcard
from wherein.stores.query_dsl.numbers import Numbers
from wherein.stores.query_dsl.queries import Query, either, every, exists, measure, negation, nested, terms
from wherein.stores.query_dsl.text import Text
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path, dotted

MAX_CLAUSES = 1024


class Dialect(NamedTuple):
    """What differs between the two engines."""

    store: str
    max_depth: int | None


def compile_query(
    f: Filter, dialect: Dialect, keyword_suffix: str, max_clauses: int, dates: Dates | None, date_detection: bool
) -> Query:
    """`f` as a query in filter context, for an index whose mappings are not known."""
    if not isinstance(keyword_suffix, str) or not re.fullmatch(r"(\.[\w-]+)?", keyword_suffix):
        raise FilterError(f"keyword_suffix= takes '' or a subfield such as '.keyword', not {quote(keyword_suffix)}.")
    if type(date_detection) is not bool:
        raise FilterError(f"date_detection= takes True or False, not {quote(date_detection)}.")
    condition = lower(f, dialect.store, dates=dates, timestamps=True, push_negations=False)
    query = _Scope(dialect.store, None, keyword_suffix, date_detection).query(condition)
    return _within_limits(query, dialect, max_clauses)


def compile_stored(f: Filter, dialect: Dialect, fields: Fields, max_clauses: int) -> Query:
    """The query for a filter that a layout has rewritten."""
    condition = lower(f, dialect.store, dates="text", boxes=True)
    return _within_limits(_Scope(dialect.store, fields).query(condition), dialect, max_clauses)


def _within_limits(query: Query, dialect: Dialect, max_clauses: int) -> Query:
    if type(max_clauses) is not int or max_clauses < 1:
        raise FilterError(f"max_clauses= takes a positive integer, not {quote(max_clauses)}.")
    query = every([query])
    clauses, depth = measure(query)
    way_out = "Join tests of one field with in_, or pass max_clauses= if the cluster allows more."
    # An index with nested fields adds a clause of its own to every query.
    require_within(dialect.store, "clauses", clauses + 1, max_clauses, way_out)
    require_within(dialect.store, "levels of nesting", depth, dialect.max_depth or depth, "Flatten it.")
    return query


class _Scope(NamedTuple):
    """The document itself, or the objects of the list at `parent_list`. `fields` are those of a layout."""

    store: str
    fields: Fields | None
    keyword_suffix: str = ""
    date_detection: bool = False
    parent_list: Path = ()

    def query(self, condition: Condition | Between) -> Query:
        match condition:
            case All(members):
                return every([self.query(member) for member in with_ranges(members, _fits_in_one_range)])
            case Either(members):
                return either([self.query(member) for member in members])
            case Negated(inner):
                return negation(self.query(inner))
            case IsNull():
                return negation(self._is_not_null(condition))
            case IsEmpty():
                return negation(self._has_elements(condition))
            case HasLength(_, 1, None):
                return self._has_elements(condition)
            case Contains(_, "null"):
                raise refusal(self.store, "find null in a list", condition, "Store a placeholder in its place.")
            case OneOf(_, "number", values) | Contains(_, "number", values):
                return self._numbers(condition).among(values)
            case OneOf(_, "instant", values) | Contains(_, "instant", values):
                return either([date_range(self._name(condition), [(">=", at), ("<=", at)]) for at in values])
            case OneOf(_, "text", values) | Contains(_, "text", values):
                return self._text(condition).among(values)
            case OneOf(_, "bool", values) | Contains(_, "bool", values):
                return terms(self._name(condition), values)
            case Ordered(_, "number", operator, bound):
                return self._numbers(condition).ordered(operator, bound)
            case Ordered() | TextOrdered():
                return self._within(condition, [condition])
            case Between(first):
                return self._within(first, condition)
            case EqualsList():
                way_out = "The index keeps neither order nor repeats: write contains_all or is_empty."
                raise refusal(self.store, "compare whole lists", condition, way_out)
            case StartsWith(_, text):
                return self._text(condition).starts_with(text)
            case EndsWith(_, text) | HasText(_, text):
                return self._text(condition).has_part(text, at_end=isinstance(condition, EndsWith))
            case IgnoringCase():
                return self._text(condition).ignoring_case(condition)
            case Near():
                return places.near(self._geo_point(condition), condition)
            case InBox():
                return places.in_box(self._geo_point(condition), condition)
            case SomeScalar():
                return self._some_scalar(condition)
            case SomeElement(path, inner):
                return nested(self._name(condition), self._replace(parent_list=self.parent_list + path).query(inner))
        raise unanswered(self.store, condition)

    def _name(self, test: Test) -> str:
        name = dotted(self.parent_list + test.path)
        if name is None:
            way_out = "The index reads the dot as a step into an object: write the path that way."
            raise refusal(self.store, "name a key that holds a dot", test, way_out)
        if name == "_id" and isinstance(test, OneOf) and test.kind == "text":
            if "" in test.values:
                raise refusal(self.store, "look for an empty _id", test, "No document has one: leave it out.")
        elif name in METADATA:
            raise refusal(self.store, "test its own metadata", test, "Store the value under another name.")
        return name

    def _helper(self, test: Test, tag: str) -> str | None:
        """The name of the field's helper key, if a layout has written one."""
        *above, name = self.parent_list + test.path
        path = (*above, f"{name}__{tag}")
        return ".".join(path) if self.fields is not None and path in self.fields else None

    def _numbers(self, test: Test) -> Numbers:
        return Numbers(self.store, test, self._name(test), self.fields is not None and test.declared == "float")

    def _text(self, test: Test) -> Text:
        name = self._name(test)
        suffix = "" if name == "_id" else self.keyword_suffix
        is_dynamic, pieces = suffix == ".keyword", self._helper(test, LONG_TEXT.tag)
        return Text(self.store, test, name + suffix, pieces, is_dynamic, is_dynamic and self.date_detection)

    def _within(self, test: Test, bounds: Sequence[Bound]) -> Query:
        """One value of the test's field passes each of `bounds`."""
        kind = _kind_of(bounds[0])
        ends: list[tuple[Ordering, Any]] = [(end.operator, end.bound) for end in bounds]
        if kind == "instant":
            return date_range(self._name(test), ends)
        return (self._numbers(test) if kind == "number" else self._text(test)).within(ends)

    def _geo_point(self, test: Near | InBox) -> str:
        name = self._helper(test, LON_LAT.tag)
        if name is None:
            way_out = USE_A_LAYOUT if self.fields is None else "Declare it as a model with the numbers lat and lon."
            raise refusal(self.store, "test a place without a geo_point field", test, way_out)
        return name

    def _has_value(self, test: Test) -> Query:
        names = (self._name(test), self._helper(test, LONG_TEXT.tag))
        return either([exists(without_wildcard(self.store, test, name)) for name in names if name is not None])

    def _is_not_null(self, test: IsNull) -> Query:
        if test.declared_list:
            raise refusal(
                self.store, "tell a null list from an empty one", test, "Write is_empty(), or use layout_for."
            )
        if test.declared == "object":
            way_out = "Test a field inside it that is always set, or use layout_for."
            raise refusal(self.store, "tell a null object from one that holds no values", test, way_out)
        return self._has_value(test)

    def _has_elements(self, test: Test) -> Query:
        objects = nested(self._name(test), {"match_all": {}})
        if test.declared == "object":
            return objects
        return either([self._has_value(test), objects]) if test.declared == "unknown" else self._has_value(test)

    def _some_scalar(self, test: SomeScalar) -> Query:
        """The index finds a list by any one of its values, so each alternative has to be a single query."""
        found = alternatives(test)
        if found is None:
            way_out = "There, a test of text must stand alone, and only its equality can be negated."
            raise refusal(self.store, "join or negate these tests of one element", test, way_out)
        if test.declared == "object":
            return either([])
        if test.declared != "unknown":
            return either([self._alternative(test, option) for option in found])
        # A field has one type, and the operands say which.
        kinds = {_kind_of(inner) for inner, _, _ in each_test(test.condition)}
        if kinds:
            return either([self._alternative(test, option) for option in found if _kind_of(option) in kinds])
        # With `include_in_parent`, a list of objects has values too.
        return every([self._has_value(test), negation(nested(self._name(test), {"match_all": {}}))])

    def _alternative(self, test: SomeScalar, option: Alternative) -> Query:
        if isinstance(option, OtherText):
            return self._text(test).other_than(option.texts) if option.texts else self._has_value(test)
        if isinstance(option, Span):
            bounds = [end for end in (option.low, option.high) if end is not None]
            return self._within(test, bounds) if bounds else self._has_value(test)
        if isinstance(option, Ordered):
            return self._within(test, [option])
        on_list: Any = attrs.evolve(option, path=test.path, source=test.source)
        return self.query(on_list)


def _fits_in_one_range(end: Bound) -> bool:
    return _kind_of(end) != "number" or int(end.bound) in INT64


def _kind_of(option: Alternative) -> str:
    return option.kind if isinstance(option, Span | OneOf | Ordered) else "text"
