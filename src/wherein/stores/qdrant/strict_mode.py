"""Strict mode, which Qdrant Cloud turns on: it rejects a condition that no payload index answers.

https://qdrant.tech/documentation/cloud/configure-cluster/ has the settings, and the index that each condition needs is
in https://github.com/qdrant/qdrant/blob/v1.19.0/lib/collection/src/problems/unindexed_field.rs.
"""

from collections.abc import Iterable

from wherein.compiler.conditions import Contains, EqualsList, OneOf, Ordered, SomeElement, Test
from wherein.compiler.lowering import lower
from wherein.compiler.numbers import EXACT_IN_FLOAT
from wherein.compiler.quotas import require_room
from wherein.compiler.refusals import refusal
from wherein.compiler.storage import ENTRIES, Fields, StoredField
from wherein.compiler.walking import each_test
from wherein.stores.qdrant.compiling import STORE
from wherein.tree.nodes import Filter

_MAX_INDEXES = 100


def needs_prefix_index(field: StoredField) -> bool:
    """Whether `match.prefix` or `match.substring` can reach this key."""
    return field.kind == "str" and not field.holds_digests and field.tag not in (ENTRIES, "ends")


def require_few_indexes(indexed: Iterable[StoredField]) -> None:
    require_room("Qdrant Cloud", "payload indexes", indexed, _MAX_INDEXES, "Name the fields that filters use in only=.")


def require_indexed(f: Filter, fields: Fields) -> None:
    """Refuse a test that none of the layout's indexes answers."""
    for test, inside, _ in each_test(lower(f, STORE, dates="text", boxes=True)):
        if (cannot := _unindexed(test, fields[inside + test.path])) is not None:
            raise refusal(STORE, f"{cannot} in strict mode, since no index answers that", test)


def _unindexed(test: Test, field: StoredField) -> str | None:
    match test:
        case EqualsList():
            return "compare whole lists"
        case Contains(_, "null"):
            return "look for null in a list"
        case OneOf(_, "number", numbers) | Contains(_, "number", numbers):
            return _with_far_numbers(numbers, field)
        case Ordered(_, "number", _, bound):
            return _with_far_numbers([bound], field)
        case SomeElement():
            return None
    return "make this test" if field.kind in ("object", "unknown") and not field.is_point else None


def _with_far_numbers(numbers: Iterable[float], field: StoredField) -> str | None:
    """Such a test lists the integers next to its operand, and only an integer index looks those up."""
    is_far = field.kind != "int" and any(abs(number) >= EXACT_IN_FLOAT for number in numbers)
    return "compare a float from 2**53 on" if is_far else None
