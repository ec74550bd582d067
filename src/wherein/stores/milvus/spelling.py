"""Names and literals, spelled so that the server and Milvus Lite read them alike.

The server's grammar: https://github.com/milvus-io/milvus/blob/master/internal/parser/planparserv2/Plan.g4
"""

import re
from collections.abc import Iterable
from typing import Any

from wherein.compiler.conditions import Test
from wherein.compiler.numbers import INT64, exact_float, exact_int
from wherein.compiler.refusals import refusal
from wherein.tree.kinds import OperandKind

STORE = "Milvus"

_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_RESERVED = re.compile(
    "and|or|not|in|is|null|true|false|like|exists|iso|interval|threshold|minimum_should_match|random_sample"
    "|element_filter|(text|phrase)_match|text_match_fuzzy|match_(all|any|least|most|exact)"
    "|(json|array)_contains(_all|_any)?|array_length"
    "|st_(equals|touches|overlaps|crosses|contains|intersects|d?within|isvalid)|_seq|_partition",
    re.IGNORECASE,
)
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n", "\r": r"\r"})
# Lite decodes escapes in a key and the server does not. The server also splits a path wherever it finds "][".
_UNNAMEABLE = re.compile(r"[\\\n\r]|\]\[")
# The server rewrites each Han character as a four-digit \u escape, which turns these into other characters.
_CUT_HAN = re.compile("[\U00016fe2\U00016fe3\U00016ff0-\U00016ff6\U00020000-\U0003ffff]")


def field_of(test: Test) -> str:
    """The field that `test` reads. A first key that is no identifier is looked up among the dynamic fields."""
    first = test.path[0]
    if _IDENTIFIER.fullmatch(first) and not _RESERVED.fullmatch(first):
        return first + "".join(_subscript(test, key) for key in test.path[1:])
    return "$meta" + "".join(_subscript(test, key) for key in test.path)


def is_bare(field: str) -> bool:
    """Whether the field has no subscripts. Lite takes `in` and `array_length` only on such a field."""
    return not field.endswith("]")


def literals_by_type(test: Test, kind: OperandKind, values: Iterable[Any]) -> dict[type, list[str]]:
    """The literals for `values`, without the numbers that no stored number can equal."""
    if kind == "null":
        raise refusal(STORE, "find null in a list", test, "Store lists without nulls.")
    if kind == "text":
        return {str: [string(test, value) for value in values]}
    if kind == "bool":
        return {bool: ["true" if value else "false" for value in values]}
    # In a list with a float, the server rounds the integers to floats.
    found: dict[type, list[str]] = {int: [], float: []}
    for literal in filter(None, map(number, values)):
        found[int if literal.lstrip("-").isdigit() else float].append(literal)
    return {number_type: literals for number_type, literals in found.items() if literals}


def number(value: float) -> str | None:
    """The literal equal to `value`, if there is one. An integer is preferred, since an integer field rejects 2.0."""
    whole = exact_int(value)
    if whole is not None and whole in INT64:
        return str(whole)
    real = exact_float(value)
    return None if real is None else repr(real)


def string(test: Test, text: str) -> str:
    """`text` as a literal."""
    _require_whole_han(test, text)
    return f'"{text.translate(_ESCAPES)}"'


def _subscript(test: Test, key: str) -> str:
    if _UNNAMEABLE.search(key) or ('"' in key and "'" in key):
        cannot = "name a key with a backslash, a line break, '][' or both kinds of quote"
        raise refusal(STORE, cannot, test, "Rename the key.")
    _require_whole_han(test, key)
    return f"['{key}']" if '"' in key else f'["{key}"]'


def _require_whole_han(test: Test, text: str) -> None:
    if not text.isascii() and _CUT_HAN.search(text):
        raise refusal(
            STORE, "read a Han character past U+FFFF", test, "Store and compare such text in an encoded form."
        )
