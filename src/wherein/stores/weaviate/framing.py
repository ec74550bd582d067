"""A copy of each string that Weaviate compares exactly, while the string itself stays searchable by its words.

The engine trims white space, takes `""` for null, and stops a wildcard at a line break. So the copy stands between two
marks, and escapes the control characters up to the line break. Copies sort as the strings do, and no search matches
half of an escape.
"""

from typing import Any

from wherein.compiler.prefixes import after_prefix
from wherein.compiler.storage import Encoding, StoredField
from wherein.tree.building import comparison
from wherein.tree.hints import Hint
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.operators import Operator

WILDCARDS = frozenset("*?")
"""`Like` has no way to escape these."""

_MARK = "\x01"
_SPELLINGS = {code: f"\x02{chr(3 + code // 4)}{chr(3 + code % 4)}" for code in range(ord("\n") + 1)}


def framed(text: str) -> str:
    """The copy of `text`.

    >>> framed(" oak")
    '\\x01 oak\\x01'
    """
    return f"{_MARK}{text.translate(_SPELLINGS)}{_MARK}"


def _rewrite(test: Comparison, field: StoredField) -> Filter | None:
    def on_copy(operator: Operator, operand: Any) -> Filter:
        return comparison(test.path, operator, operand, None)

    value: Any = test.value
    match test.operator:
        case "==" if value is None:
            return test
        case "in" | "text in" | "contains any" | "==":
            return on_copy(test.operator, tuple(text if text is None else framed(text) for text in value))
        case "text <" | "text <=" | "text >" | "text >=":
            return on_copy(test.operator, framed(value))
        case "starts with" if WILDCARDS.intersection(value) and (end := after_prefix(value)):
            return on_copy("text >=", framed(value)) & on_copy("text <", framed(end))
        case "starts with":
            return on_copy(test.operator, framed(value)[:-1])
        case "ends with":
            return on_copy(test.operator, framed(value)[1:])
        case "contains text":
            return on_copy(test.operator, framed(value)[1:-1])
        case _:
            return None


FRAMED = Encoding(
    tag="text",
    holds=lambda field: Hint("str", field.many) if field.kind == "str" else None,
    write=framed,
    rewrite=_rewrite,
    each=True,
    supersedes=True,
)
