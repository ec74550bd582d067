"""The helper keys that several stores need. What they write is a stored format: see `plan.FORMAT`."""

from hashlib import sha256
from typing import Any, assert_never

from wherein.compiler.numbers import exact_int, int_bound
from wherein.compiler.storage import COLUMN, Encoding, EncodingName, Storage, StoredField
from wherein.layouts.summaries import GREATEST, LEAST, PREFIXES, SUFFIXES
from wherein.tree.building import comparison
from wherein.tree.folding import fold
from wherein.tree.hints import Hint
from wherein.tree.instants import read_instant
from wherein.tree.nodes import EVERYTHING, NOTHING, Comparison, Filter
from wherein.tree.operators import Operator

GAP = "gap"
"""The tag of the flag that one of the objects in a list has null in a field."""
SHARED_TAGS = ("set", "len", COLUMN, GAP, "us", "fold", "key")

PLAIN_TEXT_TESTS: dict[Operator, Operator] = {
    "ignore case in": "text in",
    "ignore case starts with": "starts with",
    "ignore case ends with": "ends with",
    "ignore case contains text": "contains text",
}
"""What each test that ignores case becomes on folded text."""


def encodings_of(storage: Storage) -> list[Encoding]:
    """The store's encodings, with names looked up. Columns are not among them: they are fields of their own."""
    found = ([entry] if isinstance(entry, Encoding) else _named(entry, storage) for entry in storage.encodings)
    return [encoding for encodings in found for encoding in encodings]


def _named(name: EncodingName, storage: Storage) -> list[Encoding]:
    match name:
        case "presence":
            return [_presence(storage)]
        case "length":
            return [_LENGTH]
        case "columns":
            return []
        case "instant":
            return [_INSTANT]
        case "extremes":
            return [LEAST, GREATEST]
        case "folded":
            return [_FOLDED]
        case "prefixes":
            return [PREFIXES]
        case "suffixes":
            return [SUFFIXES]
        case "digest":
            return [_DIGEST]
    assert_never(name)


def is_held(field: StoredField, storage: Storage) -> bool:
    """Whether the store has a key for this field. A flat store has none for an object, only for what is in it."""
    if storage.flat_key and (field.kind in ("object", "unknown") or any("." in key for key in field.path)):
        return False
    return storage.holds(field)


def digest(text: str) -> str:
    """32 hex digits that stand for `text`."""
    return sha256(text.encode(errors="surrogatepass")).hexdigest()[:32]


def _like(test: Comparison, operator: Operator, value: Any) -> Filter:
    return comparison(test.path, operator, value, None)


def _presence(storage: Storage) -> Encoding:
    def holds(field: StoredField) -> Hint | None:
        is_opaque = not is_held(field, storage) or (field.kind == "unknown" and not storage.any_json)
        needed = is_opaque or storage.marks_null(field) or (field.many and not storage.takes_empty_lists)
        return Hint("bool") if needed and field.nullable and field.source is None else None

    def rewrite(test: Comparison, field: StoredField) -> Filter | None:
        return ~_like(test, "in", (True,)) if test.value is None else None

    return Encoding(tag="set", holds=holds, write=lambda value: True, for_null=False, rewrite=rewrite)


def _test_length(test: Comparison, field: StoredField) -> Filter | None:
    def at_least(count: int) -> Filter:
        return _like(test, ">=", count) if count > 0 else EVERYTHING

    # The helper is missing below a null object, so a test that 0 passes is written as a negation.
    count: Any = test.value
    match test.operator:
        case "is empty":
            return ~at_least(1)
        case "length ==":
            return _like(test, "in", (count,)) if count else ~at_least(1)
        case "length >=":
            return at_least(count)
        case "length >":
            return at_least(count + 1)
        case "length <":
            return ~at_least(count)
        case "length <=":
            return ~at_least(count + 1)
    return None


_LENGTH = Encoding(
    tag="len",
    holds=lambda field: Hint("int") if field.many and field.tag in (None, COLUMN) else None,
    write=len,
    for_null=0,
    rewrite=_test_length,
)


def _test_microseconds(test: Comparison, field: StoredField) -> Filter | None:
    def microseconds(text: str) -> int | None:
        instant = read_instant(text)
        return None if instant is None else exact_int(instant)

    value: Any = test.value
    match test.operator:
        case ">" | ">=" | "<" | "<=" as operator:
            bound = read_instant(value)
            assert bound is not None
            return _like(test, operator, int_bound(operator, bound))
        case "in" | "contains any" | "==" if value is not None:
            found = [text and microseconds(text) for text in value if text is None or microseconds(text) is not None]
            return (
                NOTHING if test.operator == "==" and len(found) < len(value) else _like(test, test.operator, (*found,))
            )
    # The helper is null, or a list of some length, exactly when the field is.
    return test


_INSTANT = Encoding(
    tag="us",
    holds=lambda field: Hint("int", field.many) if field.kind == "instant" else None,
    write=read_instant,
    rewrite=_test_microseconds,
    each=True,
    supersedes=True,
)


def _test_folded(test: Comparison, field: StoredField) -> Filter | None:
    value: Any = test.value
    if test.operator not in PLAIN_TEXT_TESTS:
        return None
    folded = fold(value) if isinstance(value, str) else tuple(dict.fromkeys(map(fold, value)))
    return _like(test, PLAIN_TEXT_TESTS[test.operator], folded)


_FOLDED = Encoding(
    tag="fold",
    holds=lambda field: Hint("str", field.many) if field.ignore_case else None,
    write=fold,
    rewrite=_test_folded,
    each=True,
)


def _test_digest(test: Comparison, field: StoredField) -> Filter | None:
    if test.operator not in ("in", "text in", "contains any", "==") or not isinstance(test.value, tuple):
        return None
    digests = tuple(digest(text) if isinstance(text, str) else text for text in test.value)
    return _like(test, "in" if test.operator == "text in" else test.operator, digests)


_DIGESTED = (None, COLUMN, _FOLDED.tag, PREFIXES.tag, SUFFIXES.tag)
_DIGEST = Encoding(
    tag="key",
    holds=lambda field: Hint("str", field.many) if field.kind == "str" and field.tag in _DIGESTED else None,
    write=digest,
    rewrite=_test_digest,
    each=True,
)
