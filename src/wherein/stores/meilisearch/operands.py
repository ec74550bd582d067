"""Writing an operand, or refusing one that Meilisearch's index would not take as it is.

How values are indexed is read from
https://github.com/meilisearch/meilisearch/blob/5cb2f2e94befc717bbea60fec4a31ee64d2f60fd/crates/milli/src/update/new/extract/faceted/extract_facets.rs
"""

import unicodedata
from collections.abc import Iterable
from typing import Any

from wherein.compiler.conditions import HasText, Ordered, StartsWith, Test, TextOrdered
from wherein.compiler.numbers import is_exact_among_floats
from wherein.compiler.refusals import USE_A_LAYOUT, refusal
from wherein.stores.meilisearch.spelling import STORE, WHITE_SPACE, write_number, write_text

# The index cuts text at the last whole character within 468 bytes, so nothing that was cut is this short.
LONGEST_TEXT = 464
# A number's key ends in its own bits, so the index holds -0.0 apart from 0, and just above it.
# https://github.com/meilisearch/meilisearch/blob/5cb2f2e94befc717bbea60fec4a31ee64d2f60fd/crates/milli/src/heed_codec/facet/ordered_f64_codec.rs
_ZEROS = ("0", "-0.0")


def write_values(values: Iterable[Any], test: Test, signed_zeros: bool) -> list[str]:
    """The words that together find the stored values equal to these bools, numbers or non-empty strings."""
    words: list[str] = []
    for value in values:
        words += _zeros(test, signed_zeros) if _is_zero(value) else [_write(value, test)]
    return words


def write_bound(test: Ordered | TextOrdered, signed_zeros: bool) -> str:
    """The bound of an ordering. `signed_zeros` says that a document may hold -0.0."""
    if _is_zero(test.bound):
        return _zeros(test, signed_zeros)[-1 if test.operator in (">", "<=") else 0]
    return _write(test.bound, test)


def write_part(test: StartsWith | HasText) -> str:
    """A prefix or a substring, which is not empty."""
    return _write(test.text, test)


def _is_zero(value: Any) -> bool:
    return value == 0 and value is not False


def _zeros(test: Test, signed_zeros: bool) -> tuple[str, ...]:
    return _ZEROS if signed_zeros and test.declared != "int" else _ZEROS[:1]


def _write(value: Any, test: Test) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        _require_kept(value, test)
        return write_text(value)
    if not is_exact_among_floats(value, test.declared):
        raise refusal(
            STORE,
            "tell integers apart from 2**53 on, as it holds numbers as 64-bit floats",
            test,
            "Store them as strings or in a coarser unit. For equality, layout_for is enough.",
        )
    return write_number(value)


def _require_kept(text: str, test: Test) -> None:
    if text[0] in WHITE_SPACE or text[-1] in WHITE_SPACE:
        raise refusal(STORE, "match white space at either end of text, which it trims", test, USE_A_LAYOUT)
    size = len(text)
    if not text.isascii() and size <= LONGEST_TEXT:
        decomposed = unicodedata.normalize("NFKD", text)
        folded = decomposed.lower()
        size = len(folded.encode())
        # A capital sigma has two lower-case forms, and the letters around it decide.
        if isinstance(test, StartsWith | HasText) and (
            f"{decomposed}a".lower()[:-1] != folded
            or (isinstance(test, HasText) and f"a{decomposed}".lower()[1:] != folded)
        ):
            raise refusal(STORE, "match a part of a word with a capital sigma at its edge", test, USE_A_LAYOUT)
    if size > LONGEST_TEXT:
        raise refusal(STORE, f"match text past the limit of {LONGEST_TEXT} bytes", test, USE_A_LAYOUT)
