"""For `OpenSearchDocumentStore` and `ElasticsearchDocumentStore`, which read a filter dict alike.

They write `in` as `terms`, an ordering as `range` and `== None` as a missing field, and their NOT is exact.
https://github.com/deepset-ai/haystack-core-integrations/blob/main/integrations/opensearch/src/haystack_integrations/document_stores/opensearch/filters.py
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf, Group, either, every, opposite
from wherein.compiler.conditions import Contains, IsEmpty, IsNull, Moment, OneOf, Ordered, Ordering, Test
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, unanswered
from wherein.compiler.times import CALENDAR, calendar_bound
from wherein.integrations.haystack.datetime_operands import is_iso_format
from wherein.integrations.haystack.document_paths import ATTRIBUTES
from wherein.integrations.shared.translation import (
    ANOTHER_NAME,
    clause_of,
    for_int_or_float,
    require_size,
    signed_zero_bound,
)
from wherein.stores.query_dsl import long_text
from wherein.stores.query_dsl.dates import date_range
from wherein.stores.query_dsl.names import METADATA
from wherein.stores.query_dsl.queries import BOUNDS
from wherein.tree.instants import read_instant
from wherein.tree.nodes import Filter
from wherein.tree.paths import dotted

# Elasticsearch takes 30 levels, and both take 1,024 clauses, of which one comparison can need three.
_MOST_LEVELS = 25
_MOST_COMPARISONS = 330
_MOST_TERMS = 65_536
_LONGEST_TERM = 32_766


def clause_for(f: Filter, dates: Dates | None, store: str, *, trusted_types: bool = False) -> Clause:
    """The comparisons that select the rows of `f`. `trusted_types` says that a layout gave the index its mappings."""
    writer = _Writer(store, trusted_types, dates_are_text=dates == "text")
    clause = clause_of(lower(f, store, dates="text" if dates == "text" else None, timestamps=True), writer.test)
    require_size(clause, store, levels=_MOST_LEVELS, comparisons=_MOST_COMPARISONS, values=_MOST_TERMS)
    return clause


class _Writer(NamedTuple):
    store: str
    trusted_types: bool
    dates_are_text: bool

    def test(self, test: Test, negated: bool) -> Clause:
        found = self._positive(self._field(test), test)
        if not negated:
            return found
        if isinstance(found, ClauseLeaf) and found.operator in ("==", "in"):
            return opposite(found)
        return ALWAYS if found is NEVER else Group("NOT", [found])

    def _positive(self, field: str, test: Test) -> Clause:
        match test:
            case IsNull() | IsEmpty():
                return self._has_no_value(field, test)
            case Contains(_, "null"):
                raise refusal(self.store, "find null in a list", test, "Store a placeholder in its place.")
            case OneOf(_, "instant", moments) | Contains(_, "instant", moments):
                return either(Group("AND", [_date(field, ">=", at), _date(field, "<=", at)]) for at in moments)
            case OneOf(_, "text", texts) | Contains(_, "text", texts):
                return self._among_texts(field, test, texts)
            case OneOf(_, kind, values) | Contains(_, kind, values):
                return _among(field, self._numbers(test, values) if kind == "number" else [*values])
            case Ordered(_, "number", operator, bound):
                [bound] = for_int_or_float([bound], self.store, test)
                return ClauseLeaf(
                    field, operator, bound if test.declared == "int" else signed_zero_bound(operator, bound)
                )
            case Ordered(_, "instant", operator, moment):
                return _date(field, operator, moment)
            case Ordered(_, "text", operator, text) if is_iso_format(text):
                return ClauseLeaf(field, operator, text)
        raise unanswered(self.store, test)

    def _has_no_value(self, field: str, test: IsNull | IsEmpty) -> Clause:
        if "*" in field:
            raise refusal(self.store, "make this test on a name that holds '*'", test, ANOTHER_NAME)
        if test.declared == "object":
            raise refusal(self.store, "tell a null object from one that holds no values", test, USE_A_LAYOUT)
        if isinstance(test, IsNull) and test.declared_list:
            raise refusal(self.store, "tell a null list from an empty one", test, "Write is_empty().")
        if self.trusted_types and test.declared == "str":
            return every([ClauseLeaf(field, "==", None), ClauseLeaf(_pieces_of(field), "==", None)])
        return ClauseLeaf(field, "==", None)

    def _numbers(self, test: Test, numbers: Sequence[float]) -> list[float]:
        terms = for_int_or_float(numbers, self.store, test)
        # To a float field the two zeros are two values.
        return [*filter(None, terms), 0, -0.0] if 0 in terms and test.declared != "int" else terms

    def _among_texts(self, field: str, test: Test, texts: Sequence[str]) -> Clause:
        if self.trusted_types:
            short = [text for text in texts if not long_text.is_long(text)]
            digests = [long_text.whole(text) for text in texts if long_text.is_long(text)]
            return either([_among(field, short), _among(_pieces_of(field), digests)])
        if not self.dates_are_text and any(read_instant(text) is not None for text in texts):
            raise refusal(self.store, "compare a date as text, since the index maps it as a date", test, USE_A_LAYOUT)
        # A keyword field rejects the document that holds longer text.
        return _among(field, [text for text in texts if len(text.encode()) <= _LONGEST_TERM])

    def _field(self, test: Test) -> str:
        name = dotted(test.path)
        if name is None:
            raise refusal(self.store, "name a key that holds a dot", test, "Write the dot as a step into an object.")
        match test.path:
            case ("id",):
                return name
            case ("meta", key, *_) if key in METADATA or (key in ATTRIBUTES and self.trusted_types):
                raise refusal(self.store, "test a key that is named like a field of its own", test, ANOTHER_NAME)
            case ("meta", key, *_):
                # `meta` is stored flat, but for the keys that are named like attributes. One "meta." is dropped.
                return f"meta.{name}" if key in ATTRIBUTES else name
        raise refusal(self.store, "test anything but id and the keys of meta", test, "Copy the value into meta.")


def _among(field: str, values: list[Any]) -> Clause:
    # `==` on a field named "text" would be a full-text match.
    return ClauseLeaf(field, "in", values) if values else NEVER


def _pieces_of(field: str) -> str:
    """Where a layout indexes the text that is too long for the field itself."""
    return f"{field}__{long_text.LONG_TEXT.tag}"


def _date(field: str, operator: Ordering, moment: Moment) -> ClauseLeaf:
    if not CALENDAR[0] < moment.microseconds < CALENDAR[-1]:
        # The integration takes only the dates that Python reads.
        operator, nearest = calendar_bound(operator, moment)
        moment = moment._replace(microseconds=nearest)
    bounds = date_range(field, [(operator, moment)])["range"][field]
    return next(ClauseLeaf(field, sign, bounds[key]) for sign, key in BOUNDS.items() if key in bounds)
