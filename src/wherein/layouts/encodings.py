"""The helper keys that several stores need. What they write is a stored format."""

from collections.abc import Callable
from functools import partial
from hashlib import sha256
from typing import Any

from wherein.compiler.numbers import exact_int, int_bound
from wherein.compiler.storage import COLUMN, ENTRIES, Encoding, EncodingName, Store, StoredField
from wherein.layouts.summaries import GREATEST, LEAST, PREFIXES, SUFFIXES
from wherein.tree.building import comparison
from wherein.tree.folding import fold
from wherein.tree.hints import Hint
from wherein.tree.instants import microseconds_of, read_instant
from wherein.tree.nodes import EVERYTHING, NOTHING, Comparison, Filter
from wherein.tree.operators import Operator

PLAIN_TEXT_TESTS: dict[Operator, Operator] = {
    "ignore case in": "text in",
    "ignore case starts with": "starts with",
    "ignore case ends with": "ends with",
    "ignore case contains text": "contains text",
}
"""What each test that ignores case becomes on folded text."""


def encodings_of(store: Store, format: int) -> list[Encoding]:
    """The store's encodings, with names looked up. Markers and columns are not among them: slots make those."""
    named: dict[EncodingName, list[Encoding]] = {
        "length": [_LENGTH],
        "instant": [_INSTANT],
        "extremes": [LEAST, GREATEST],
        "folded": [_FOLDED],
        "prefixes": [PREFIXES],
        "suffixes": [SUFFIXES],
        "digest": [_digest_encoding(partial(digest, format=format))],
    }
    found = ([entry] if isinstance(entry, Encoding) else named.get(entry, []) for entry in store.encodings)
    return [encoding for encodings in found for encoding in encodings]


def digest(text: str, format: int = 2) -> str:
    """32 characters that stand for `text`. In format 2 the first is a letter, so that no engine reads a number."""
    digits = sha256(text.encode(errors="surrogatepass")).hexdigest()
    return digits[:32] if format == 1 else f"h{digits[:31]}"


def _like(test: Comparison, operator: Operator, value: Any) -> Filter:
    return comparison(test.path, operator, value, None)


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
    write=microseconds_of,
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


def _digest_encoding(digest: Callable[[str], str]) -> Encoding:
    def holds(field: StoredField) -> Hint | None:
        is_users_text = field.tag in (None, COLUMN, ENTRIES, _FOLDED.tag, PREFIXES.tag, SUFFIXES.tag)
        return Hint("str", field.many) if field.kind == "str" and is_users_text else None

    def rewrite(test: Comparison, field: StoredField) -> Filter | None:
        if test.operator not in ("in", "text in", "contains any", "==") or not isinstance(test.value, tuple):
            return None
        digests = tuple(digest(text) if isinstance(text, str) else text for text in test.value)
        return _like(test, "in" if test.operator == "text in" else test.operator, digests)

    return Encoding(tag="key", holds=holds, write=digest, rewrite=rewrite, each=True)
