"""Writing a filter as Qdrant's REST filter dict."""

from typing import Any, assert_never

from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EndsWith,
    EqualsList,
    HasLength,
    HasText,
    InBox,
    IsEmpty,
    IsNull,
    Moment,
    Near,
    Negated,
    OneOf,
    Ordered,
    SomeElement,
    SomeScalar,
    StartsWith,
    Test,
)
from wherein.compiler.elements import Alternative, OtherText, Span, alternatives
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import EXACT_IN_FLOAT
from wherein.compiler.refusals import refusal, require_within, unanswered
from wherein.compiler.times import CALENDAR, calendar_bound, calendar_ticks, utc_text
from wherein.stores.qdrant import geo
from wherein.stores.qdrant.keys import write_key
from wherein.stores.qdrant.logic import Json, as_filter, conjunction, disjunction, levels, negation, nothing
from wherein.stores.qdrant.numbers import BOUND_NAMES, Numbers, closed_ranges, matching
from wherein.tree.kinds import OperandKind
from wherein.tree.nodes import Filter, as_node

STORE = "Qdrant"
# With payload indexes, the engine's planning is quadratic in the width of a `should` at the top, and linear below it.
_WIDEST_TOP_SHOULD = 1000
# A server decodes 100 nested gRPC messages, and a level takes two. The rest is left for the request and the last test.
# https://github.com/qdrant/qdrant/pull/10267
_MOST_LEVELS = 45
_SHALLOW = 5  # A filter of no more levels than this is far from the limit, so its levels need no counting.


def compile(f: Filter, *, dates: Dates | None = None) -> dict[str, Any]:
    """The REST filter dict that selects the points whose payloads pass `f`.

    `qdrant_client.models.Filter(**result)` works in every mode of the client. `dates="text"` compares dates as
    strings, and `dates="refuse"` refuses them. Raises `UnsupportedError` for a test that Qdrant has no exact form for.

    >>> from wherein import F
    >>> from wherein.stores import qdrant
    >>> qdrant.compile(F.year.between(1970, 1999) & (F.kind != "short"))
    {'must': [{'key': 'year', 'range': {'gte': 1970, 'lte': 1999}}],
     'must_not': [{'key': 'kind', 'match': {'value': 'short'}}]}
    """
    whole = as_filter(_Writer().condition(lower(f, STORE, dates=dates, push_negations=False, boxes=True), False))
    if len(whole.get("should", ())) > _WIDEST_TOP_SHOULD:
        whole = {"must": [whole]}
    if as_node(f)._depth > _SHALLOW:
        require_within(STORE, "levels of nesting", levels(whole), _MOST_LEVELS, "Flatten it.")
    return whole


class _Writer:
    """Writes one filter."""

    __slots__ = ("_numbers",)

    def __init__(self) -> None:
        self._numbers = Numbers()

    def condition(self, node: Condition, nested: bool) -> Json:
        # The commonest nodes come before `match`, whose class patterns are slow.
        if type(node) is OneOf or type(node) is Contains:
            return self._one_of(write_key(node), node.kind, node.values, node)
        if type(node) is Ordered:
            return self._ordered(write_key(node), node)
        if type(node) is All:
            return conjunction(self._with_bounds_paired(node.members, nested))
        if type(node) is Either:
            options = []
            for member in node.members:
                options.append(self.condition(member, nested))  # noqa: PERF401 - A comprehension slows every call here.
            return disjunction(options)
        if type(node) is Negated:
            return negation(self.condition(node.condition, nested))
        assert isinstance(node, Test)
        return self._test(node, write_key(node), nested)

    def _test(self, test: Test, key: str, nested: bool) -> Json:
        match test:
            case IsNull() if test.declared_list:
                raise _empty_or_null(test)
            case IsNull() | IsEmpty() if nested:
                # A payload index answers `is_empty` for all of a list's objects at once, and so loses points.
                return negation({"key": key, "values_count": {"gt": 0}})
            case IsNull() | IsEmpty():
                # Qdrant's `is_null` leaves out the points that lack the field.
                return {"is_empty": {"key": key}}
            case StartsWith(_, text) | EndsWith(_, "" as text):
                return {"key": key, "match": {"prefix": text}}
            case HasText(_, text):
                return {"key": key, "match": {"substring": text}}
            case HasLength(_, least, most):
                return {"key": key, "values_count": {"gte": least} | ({} if most is None else {"lte": most})}
            case Near():
                return geo.circle(key, test)
            case InBox():
                return geo.box(key, test)
            case SomeElement():
                return {"nested": {"key": key, "filter": as_filter(self.condition(test.condition, True))}}
            case SomeScalar():
                return self._some_scalar(key, test)
            case EqualsList():
                return self._equals_list(key, test)
        raise unanswered(STORE, test)

    def _with_bounds_paired(self, members: list[Condition], nested: bool) -> list[Json]:
        """The members, with a lower and an upper bound on one field in one range.

        Two bounds of one side stay apart: given both `gt` and `gte`, a payload index reads only one.
        """
        written: list[Json] = []
        half_open: dict[tuple[str, OperandKind, bool], Json] = {}
        for member in members:
            condition = self.condition(member, nested)
            if type(member) is Ordered and "range" in condition:
                is_lower = ">" in member.operator
                opposite = half_open.pop((condition["key"], member.kind, not is_lower), None)
                if opposite is not None:
                    opposite |= condition["range"]
                    continue
                half_open[condition["key"], member.kind, is_lower] = condition["range"]
            written.append(condition)
        return written

    def _ordered(self, key: str, test: Ordered) -> Json:
        if test.kind == "number":
            return self._numbers.ordered(key, test.operator, test.bound)
        if test.kind == "instant":
            operator, bound = calendar_bound(test.operator, test.bound)
            return {"key": key, "range": {BOUND_NAMES[operator]: utc_text(bound)}}
        raise refusal(STORE, "order text", test, "Leave out dates='text': Qdrant orders dates as instants.")

    def _one_of(self, key: str, kind: OperandKind, values: tuple[Any, ...], test: Test) -> Json:
        """A test on a key looks at a list's elements, so equality and `contains` share their forms."""
        match kind:
            case "text":
                return matching(key, values)
            case "bool":
                return matching(key, values) if len(values) == 1 else _either_bool(key, values)
            case "number":
                only_integers, in_list = test.declared == "int", isinstance(test, Contains) or not test.path
                return disjunction(self._numbers.one_of(key, values, only_integers=only_integers, in_list=in_list))
            case "instant":
                return _one_of_instants(key, values)
            case "null":
                return {"is_null": {"key": f"{key}[]" if isinstance(test, Contains) else key}}
        assert_never(kind)

    def _equals_list(self, key: str, test: EqualsList) -> Json:
        if not test.elements:
            raise _empty_or_null(test)
        elements = [self._one_of(f"{key}[{n}]", kind, (value,), test) for n, (kind, value) in enumerate(test.elements)]
        if nothing() in elements:
            return nothing()
        # `parse` knows list equality by this order.
        return {"must": [{"key": key, "values_count": {"gte": len(elements), "lte": len(elements)}}, *elements]}

    def _some_scalar(self, key: str, test: SomeScalar) -> Json:
        options = alternatives(test)
        if options is None:
            raise _one_element(test)
        excepts = [option for option in options if isinstance(option, OtherText) and option.texts]
        if excepts and test.declared not in ("str", "instant"):
            # `except` also matches every number and bool, so it is exact only if the condition does too.
            if sum(map(_passes_a_whole_kind, options)) != 2:
                raise _one_element(test)
            options = [option for option in options if not _passes_a_whole_kind(option)]
        return disjunction([self._alternative(key, option, test) for option in options])

    def _alternative(self, key: str, option: Alternative, test: SomeScalar) -> Json:
        match option:
            case OtherText(texts):
                return {"key": key, "match": {"except": [*texts]} if texts else {"prefix": ""}}
            case Ordered(_, "number" | "instant" as kind):
                return self._span(key, Span(kind, option, None), test)
            case Span():
                return self._span(key, option, test)
            case Ordered():
                return self._ordered(key, option)
            case OneOf(_, kind, values):
                return self._one_of(key, kind, values, option)
        return self._test(option, key, False)

    def _span(self, key: str, span: Span, test: SomeScalar) -> Json:
        """One range, since two would let different elements pass each."""
        ends = [end for end in (span.low, span.high) if end is not None]
        if not ends:
            middle = 0 if span.kind == "number" else utc_text(CALENDAR.start)
            return disjunction([{"key": key, "range": {name: middle}} for name in ("lt", "gte")])
        if span.kind == "number" and any(abs(end.bound) >= EXACT_IN_FLOAT for end in ends):
            raise refusal(STORE, "order the elements of a list against a number from 2**53 on", test)
        return {"key": key, "range": {k: v for end in ends for k, v in self._ordered(key, end)["range"].items()}}


def _either_bool(key: str, values: tuple[bool, ...]) -> Json:
    """`any` takes no bools."""
    return disjunction([matching(key, (value,)) for value in values])


def _one_of_instants(key: str, moments: tuple[Moment, ...]) -> Json:
    return disjunction(closed_ranges(key, [*map(utc_text, sorted(calendar_ticks(moments)))]))


def _passes_a_whole_kind(option: Alternative) -> bool:
    """Whether every number passes, or both bools."""
    return option == Span("number", None, None) or (
        isinstance(option, OneOf) and option.kind == "bool" and len(option.values) == 2
    )


def _one_element(test: SomeScalar) -> Exception:
    return refusal(
        STORE,
        "make two tests on one string of a list, or negate a test on it other than equality",
        test,
        "Store each element as an object, and use any on that.",
    )


def _empty_or_null(test: Test) -> Exception:
    way_out = "Write is_empty(), which takes [], null and missing, or use layout_for."
    return refusal(STORE, "tell an empty list from a missing field", test, way_out)
