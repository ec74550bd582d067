"""Writing a filter as the `filter_string` of an unstructured index.

The facts are from the source of Marqo 2.13, in these files under
https://github.com/marqo-ai/marqo/tree/58efc2430eaf9677f35899ef82b16e87028ded88/src/marqo

- core/search/search_filter.py: the grammar;
- core/unstructured_vespa_index/unstructured_vespa_index.py: what each term finds;
- core/models/marqo_index.py: which names a field may have;
- tensor_search/models/index_settings.py: the longest string that a filter sees.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf, Group, each_clause, either, every, levels_of
from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EqualsList,
    Negated,
    OneOf,
    Ordered,
    SomeElement,
    Test,
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import INT64, exact_int, int_bound, is_exact_among_floats
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, require_within, unanswered
from wherein.errors import FilterError, UnsupportedError, quote
from wherein.tree.nodes import Filter

STORE = "Marqo"
_LONGEST_TEXT = 50
# Marqo walks a filter by recursion in Python, one level for each term of a chain.
_MOST_TERMS = 500
_MOST_LEVELS = 100
_PROTECTED = ("_id", "_tensor_facets", "_highlights", "_score", "_found")
_is_identifier = re.compile(r"[A-Za-z_][A-Za-z0-9_]*").fullmatch
_SPECIAL = re.compile(r"[^A-Za-z0-9_.\x80-\U0010ffff]")


def compile(f: Filter, *, separator: str = "_", dates: Dates | None = "refuse") -> str | None:
    """The `filter_string` for `f`, or `None` if every document passes. `separator` joins a path into a field's name.

    Marqo has no instants. With `dates="text"` you promise that stored dates are spelled as the operands are.
    Raises `UnsupportedError` for a test that Marqo has no form for.

    >>> from wherein import F
    >>> from wherein.stores import marqo
    >>> marqo.compile(F.year.between(1970, 1999) & F.genre.not_in(["drama", "crime"]))
    'year:[1970 TO 1999] AND NOT genre:drama AND NOT genre:crime'
    """
    if not (isinstance(separator, str) and separator and _is_identifier(f"a{separator}")):
        raise FilterError(f"separator= takes letters, digits and _, such as '__', not {quote(separator)}.")
    return write(lower(f, STORE, dates="refuse" if dates is None else dates), separator)


def write(condition: Condition, separator: str) -> str | None:
    """The `filter_string` for a condition whose negations are pushed down."""
    whole = _clause(condition, separator)
    if whole is ALWAYS:
        return None
    if whole is NEVER:
        return "_id:x AND NOT _id:x"
    terms = sum(isinstance(clause, ClauseLeaf) for clause in each_clause(whole))
    require_within(STORE, "terms (one for each value)", terms, _MOST_TERMS, "Split it into several searches.")
    require_within(STORE, "levels of nesting", levels_of(whole), _MOST_LEVELS, "Flatten it.")
    return _as_text(whole)


def is_field_name(name: str) -> bool:
    """Whether Marqo takes a field of this name."""
    return bool(_is_identifier(name)) and not name.startswith("marqo__") and name not in _PROTECTED


class _Range(NamedTuple):
    """The value of a term. Both ends are included, and `None` is no end."""

    low: float | None
    high: float | None

    def __str__(self) -> str:
        return f"[{'*' if self.low is None else self.low} TO {'*' if self.high is None else self.high}]"


def _clause(condition: Condition, separator: str) -> Clause:
    """Each `ClauseLeaf` is a term, whose operator is "" or "NOT "."""
    if isinstance(condition, Either):
        return either(_clause(member, separator) for member in condition.members)
    if isinstance(condition, All):
        joined = every(_clause(member, separator) for member in condition.members)
        return every(_with_ranges_joined(joined)) if isinstance(joined, Group) and joined.operator == "AND" else joined
    if isinstance(condition, Negated):
        return _negated(_clause(condition.condition, separator))
    match condition:
        case OneOf(_, _, values) | Contains(_, "text", values):
            # `IN` is for structured indexes only.
            name = _name(condition, separator)
            return either(ClauseLeaf(name, "", _word(value, condition)) for value in values)
        case Ordered(_, "number"):
            return _ordered(_name(condition, separator), condition)
    raise _no_form(condition)


def _ordered(name: str, test: Ordered) -> Clause:
    """A range includes its ends, so a strict bound is moved by one, or else excluded by a term of its own."""
    bound, is_lower, is_strict = _number(test.bound, test), ">" in test.operator, "=" not in test.operator
    if test.declared == "int" and abs(bound) < INT64.stop - 1:
        step = 0 if not is_strict else 1 if is_lower else -1
        bound, is_strict = int_bound(test.operator, bound) + step, False
    term = ClauseLeaf(name, "", _Range(bound, None) if is_lower else _Range(None, bound))
    return every([term, ClauseLeaf(name, "NOT ", str(bound))]) if is_strict else term


def _with_ranges_joined(group: Group) -> Iterator[Clause]:
    """The members of an AND, with a lower end and the upper end that follows it in one term."""
    members = iter(group.members)
    last = next(members, ALWAYS)
    for member in members:
        match last, member:
            # Vespa rounds a range of one fraction to an integer, in `getRangeInternal` of
            # https://github.com/vespa-engine/vespa/blob/101349d5033ec9fc40f8e9202de100b1577ec980/searchlib/src/vespa/searchlib/query/query_term_simple.cpp
            case ClauseLeaf(name, "", _Range(low, None)), ClauseLeaf(other, "", _Range(None, high)) if (
                name == other and low != high
            ):
                last = ClauseLeaf(name, "", _Range(low, high))
            case _:
                yield last
                last = member
    yield last


def _negated(clause: Clause) -> Clause:
    if isinstance(clause, ClauseLeaf):
        return clause._replace(operator="" if clause.operator else "NOT ")
    return (either if clause.operator == "AND" else every)(map(_negated, clause.members))


def _as_text(clause: Clause) -> str:
    """Every inner group gets brackets: Marqo reads `a AND NOT b OR c` as `a AND (NOT b OR c)`."""
    if isinstance(clause, ClauseLeaf):
        return f"{clause.operator}{clause.field}:{clause.value}"
    parts = [
        _as_text(member) if isinstance(member, ClauseLeaf) else f"({_as_text(member)})" for member in clause.members
    ]
    return f" {clause.operator} ".join(parts)


def _name(test: Test, separator: str) -> str:
    name = separator.join(test.path)
    if not is_field_name(name):
        raise refusal(STORE, f"hold a field named {quote(name)}", test, USE_A_LAYOUT)
    return name


def _word(value: Any, test: Test) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return str(_number(value, test))
    if not value or len(value) > _LONGEST_TEXT or not value.isprintable():
        cannot = f"find text that is empty, unprintable or longer than {_LONGEST_TEXT} characters"
        raise refusal(STORE, cannot, test, USE_A_LAYOUT)
    if _spells_an_odd_number(value):
        raise refusal(STORE, "find text that spells NaN, infinity or a number past 64 bits", test, USE_A_LAYOUT)
    return _SPECIAL.sub(r"\\\g<0>", value)


def _spells_an_odd_number(text: str) -> bool:
    """Marqo also tries each word as a number, and pastes that into its query for Vespa."""
    try:
        return not abs(float(text)) < INT64.stop
    except ValueError:
        return False


def _number(number: float, test: Test) -> float:
    """A word with a decimal point finds no integer, so a whole number is written as one."""
    whole = exact_int(number)
    if whole is not None and whole in INT64 and test.declared == "int":
        return whole
    if not is_exact_among_floats(number, test.declared):
        way_out = "Declare the field an int in a model, if its values fit 64 bits."
        raise refusal(STORE, "compare a number from 2**53 on with both integers and floats", test, way_out)
    return whole if whole is not None and whole in INT64 else number


def _no_form(test: Test) -> UnsupportedError:
    match test:
        case Contains(_, "null"):
            return refusal(STORE, "hold null in a list", test, "Store lists without nulls.")
        case Contains():
            return refusal(STORE, "hold a list of anything but strings", test, USE_A_LAYOUT)
        case Ordered():
            return refusal(
                STORE, "order dates", test, f"Store them as Unix time and compile as_epoch(f). {USE_A_LAYOUT}"
            )
        case EqualsList(_, elements):
            way_out = "If order does not matter, write contains_all." if elements else USE_A_LAYOUT
            return refusal(STORE, "compare whole lists", test, way_out)
        case SomeElement():
            return refusal(STORE, "hold a list of objects", test, USE_A_LAYOUT)
    return unanswered(STORE, test)
