"""Tests joined by AND and OR, and their text with as few brackets as possible."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from wherein.compiler.refusals import require_within
from wherein.stores.meilisearch.spelling import STORE

# The parser stops at 150 levels of its own: four for each bracket, and up to four for the test inside.
# https://github.com/meilisearch/meilisearch/blob/5cb2f2e94befc717bbea60fec4a31ee64d2f60fd/crates/filter-parser/src/lib.rs
_MOST_BRACKETS = 36
# Version 1.50 writes a search's filter out again, with brackets around every group and negation, and parses that.
_MOST_GROUPS = 35

Keyword: TypeAlias = Literal["AND", "OR"]


class Joined(NamedTuple):
    """Members joined by one keyword. None of them is joined by the same keyword."""

    keyword: Keyword
    members: list[Expression]


Expression: TypeAlias = "str | Joined"


def members_of(keyword: Keyword, expression: Expression) -> list[Expression]:
    """The parts that `keyword` joins in `expression`, or else the whole."""
    return expression.members if isinstance(expression, Joined) and expression.keyword == keyword else [expression]


def joined(keyword: Keyword, expressions: Iterable[Expression]) -> Expression:
    """The flattened group of `expressions`."""
    members = [member for expression in expressions for member in members_of(keyword, expression)]
    return members[0] if len(members) == 1 else Joined(keyword, members)


def either(expressions: list[Expression], negated: bool) -> Expression:
    """Their OR. If `negated`, each has been negated already, and the result is the complement of that OR."""
    return joined("AND" if negated else "OR", expressions)


def as_text(expression: Expression) -> str:
    """The string syntax."""
    text, brackets = _bracketed(expression)
    require_within(STORE, "levels of brackets", brackets, _MOST_BRACKETS, "Flatten it.")
    return text


def require_shallow(expression: Expression) -> None:
    """Refuse what only the older servers parse."""
    require_within(STORE, "levels of AND and OR", _groups(expression), _MOST_GROUPS, "Flatten it.")


def _groups(expression: Expression) -> int:
    return 0 if isinstance(expression, str) else 1 + max(map(_groups, expression.members), default=0)


def _bracketed(expression: Expression) -> tuple[str, int]:
    """The text, and how deep its brackets nest. Only an OR inside an AND needs them."""
    if isinstance(expression, str):
        return expression, 0
    parts, deepest = [], 0
    for member in expression.members:
        text, brackets = _bracketed(member)
        if expression.keyword == "AND" and isinstance(member, Joined):
            text, brackets = f"({text})", brackets + 1
        parts.append(text)
        deepest = max(deepest, brackets)
    return f" {expression.keyword} ".join(parts), deepest
