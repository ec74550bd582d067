"""Values as SQL literals. LanceDB has no bound parameters."""

import re
from collections.abc import Iterable
from typing import Any

from wherein.compiler.conditions import IgnoringCase, Ordering
from wherein.compiler.numbers import INT64, exact_float, exact_int, float_bound, safe_to_round
from wherein.compiler.times import calendar_bound, calendar_ticks, utc_text
from wherein.tree.folding import cases_of
from wherein.tree.kinds import OperandKind

INTEGERS = range(INT64.start, 2**64)
"""What the signed and unsigned integer types hold between them."""

_DOLLAR_TAGS = re.compile(r"\$(q*)")
_ANCHORED = {"in": "^(?:{})$", "starts with": "^{}", "ends with": "{}$", "contains text": "{}"}


def literals_by_type(kind: OperandKind, values: Iterable[Any], integers: range) -> list[tuple[list[str], str]]:
    """Groups of literals that share a type, each with the test, if any, that the column's type must pass."""
    if kind == "number":
        return _numbers(values, integers)
    literals = list(map(_timestamp, calendar_ticks(values)) if kind == "instant" else map(literal, values))
    return [(literals, "")] if literals else []


def ordering(kind: OperandKind, operator: Ordering, bound: Any) -> str:
    """An operator and a literal that pass the same stored values as `operator` and `bound`, in any column type."""
    if kind == "instant":
        operator, tick = calendar_bound(operator, bound)
        return f"{operator} {_timestamp(tick)}"
    if type(bound) is int and bound not in INTEGERS:
        bound = float_bound(operator, bound)
    elif type(bound) is int:
        operator, bound = safe_to_round(operator, bound)
    return f"{operator} {literal(bound)}"


def literal(value: str | float) -> str:
    """A string, a bool or a number."""
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return str(value).upper() if isinstance(value, bool) else repr(value)


def dollar_quoted(text: str) -> str:
    """A string literal that needs no escapes, which would double at each level of `any`."""
    tag = "q" * (1 + max(map(len, _DOLLAR_TAGS.findall(text)), default=0))
    return f"${tag}${text}${tag}$"


def caseless_pattern(test: IgnoringCase) -> str:
    """A regular expression with a class for each letter, so that the engine's version of Unicode does not matter."""
    return literal(_ANCHORED[test.match].format("|".join("".join(map(_any_case, text)) for text in test.texts)))


def _any_case(character: str) -> str:
    cases = cases_of(character)
    if len(cases) > 1:
        return f"[{cases}]"
    return character if character.isalnum() else f"\\x{{{ord(character):x}}}"


def _numbers(values: Iterable[float], integers: range) -> list[tuple[list[str], str]]:
    # Where an integer meets a float it is rounded, so large numbers are kept from columns that cannot hold them.
    groups: dict[tuple[str, str], list[str]] = {}
    for value in values:
        whole, real = exact_int(value), exact_float(value)
        if whole is not None and whole in integers:
            group = "int64" if whole in INT64 else "uint64", "NOT LIKE 'Float%'" if real is None else ""
            groups.setdefault(group, []).append(str(whole))
        elif real is not None:
            groups.setdefault(("float64", "" if whole is None else "LIKE 'Float%'"), []).append(repr(real))
    return [(literals, fitting_types) for (_, fitting_types), literals in groups.items()]


def _timestamp(microseconds: int) -> str:
    # Without the Z it would be read in the column's own time zone, and without the 6 some places take nanoseconds.
    return f"timestamp(6) '{utc_text(microseconds)}'"
