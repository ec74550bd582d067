"""For `PgvectorDocumentStore`, which reads a key of `meta` as text and casts that to the type of the operand.

Each cast of a number rounds or raises, so equality is tested on the text itself. The integration has no NOT.
https://github.com/deepset-ai/haystack-core-integrations/tree/main/integrations/pgvector (`filters.py`)
"""

from functools import partial

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf, among, either, opposite
from wherein.compiler.conditions import (
    Contains,
    EndsWith,
    EqualsList,
    HasText,
    IsEmpty,
    IsNull,
    Negated,
    OneOf,
    Ordered,
    Ordering,
    StartsWith,
    Test,
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import INT64
from wherein.compiler.refusals import refusal, unanswered
from wherein.integrations.haystack import pgvector_numbers
from wherein.integrations.haystack.datetime_operands import is_iso_format
from wherein.integrations.shared.postgres_text import (
    as_each_type,
    is_storable,
    like_pattern,
    scalar_spellings,
    whole_list_spellings,
)
from wherein.integrations.shared.translation import ANOTHER_NAME, clause_of, require_size
from wherein.tree.limits import MAX_DEPTH
from wherein.tree.nodes import Filter
from wherein.tree.operators import OPPOSITES

_STORE = "Haystack's pgvector store"
_NATIVE = "Query the table's meta column with wherein.stores.postgres."
# PostgreSQL takes 65,535 parameters, and a retriever adds its own.
_MOST_COMPARISONS = 65_500


def clause_for(f: Filter, dates: Dates | None, *, trusted_types: bool = False) -> Clause:
    """The comparisons that select the rows of `f`. `trusted_types` says that a layout wrote the documents."""
    clause = clause_of(lower(f, _STORE, dates=dates or "refuse"), partial(_test, trusted_types=trusted_types))
    require_size(clause, _STORE, levels=MAX_DEPTH, comparisons=_MOST_COMPARISONS)
    return clause


def _test(test: Test, negated: bool, *, trusted_types: bool) -> Clause:
    field = _field(test)
    is_null = ClauseLeaf(field, "==", None)
    match test:
        case IsNull():
            found: Clause = is_null
        case IsEmpty():
            found = either([is_null, ClauseLeaf(field, "==", "[]")])
        case OneOf(_, "number", numbers):
            found = among(field, [text for number in numbers for text in scalar_spellings(number)])
        case OneOf(_, _, values):
            found = among(field, [*filter(is_storable, values)])
        case EqualsList():
            found = among(field, whole_list_spellings(test, _STORE))
        case Ordered(_, _, operator):
            if negated:
                return either([_ordered(field, OPPOSITES[operator], test, trusted_types), is_null])
            return _ordered(field, operator, test, trusted_types)
        case StartsWith() | EndsWith() | HasText():
            if not is_storable(test.text):
                return ALWAYS if negated else NEVER
            pattern = like_pattern(test)
            return (
                either([ClauseLeaf(field, "not like", pattern), is_null])
                if negated
                else ClauseLeaf(field, "like", pattern)
            )
        case Contains() if negated:
            raise refusal(_STORE, "negate contains", Negated(test), _NATIVE)
        case Contains(_, kind, values):
            items = as_each_type(values)
            if kind == "text" and len(items) > 1:
                return ClauseLeaf(field, "array_overlaps", items)
            return either(ClauseLeaf(field, "array_contains", [item]) for item in items)
        case _:
            raise unanswered(_STORE, test)
    return opposite(found) if negated else found


def _ordered(field: str, operator: Ordering, test: Ordered, trusted_types: bool) -> Clause:
    if test.kind == "text":
        if not is_iso_format(test.bound):
            raise refusal(_STORE, "order by a date that Python's fromisoformat does not read", test)
        return ClauseLeaf(field, operator, test.bound)
    if trusted_types and test.declared == "int" and pgvector_numbers.EXACT_IN_REAL <= abs(test.bound) <= INT64.stop:
        return pgvector_numbers.ordered_long_integer(field, operator, test.bound)
    found = pgvector_numbers.ordered(field, operator, test.bound, test.declared)
    if found is None:
        way_out = f"Use a bound of up to six digits, or integers within 32 bits. {_NATIVE}"
        raise refusal(_STORE, "order numbers this finely, since it casts them to 32 bits", test, way_out)
    return found


def _field(test: Test) -> str:
    match test.path, test:
        case ("meta", key), _ if is_storable(key):
            # The key is written into a query that psycopg then searches for placeholders.
            return "meta." + key.replace("%", "%%")
        case ("meta", _), _:
            raise refusal(_STORE, "hold a key with NUL", test, ANOTHER_NAME)
        case ("meta", _, *_), _:
            raise refusal(_STORE, "reach into nested metadata", test, _NATIVE)
        case ("id" | "content" as column,), IsNull() | StartsWith() | EndsWith() | HasText() | OneOf(_, "text"):
            return column
    raise refusal(_STORE, "test anything but the keys of meta, and id and content as text", test, "Copy it into meta.")
