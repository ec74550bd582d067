"""Writing a filter as an expression. The server and Milvus Lite have different parsers, so it uses what both read."""

import re
from collections.abc import Iterable

from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EndsWith,
    EqualsList,
    HasLength,
    HasText,
    IsEmpty,
    IsNull,
    Negated,
    OneOf,
    Ordered,
    SomeElement,
    StartsWith,
    Test,
    TextOrdered,
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import float_bound
from wherein.compiler.prefixes import after_prefix
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, unanswered
from wherein.stores.milvus.rewriter import Shields, never
from wherein.stores.milvus.spelling import STORE, field_of, is_bare, literals_by_type, number, string
from wherein.tree.nodes import Filter

_LONGEST_CHAIN = 32
# The server escapes these in a pattern with a backslash. Lite has no escape.
_SPECIAL_IN_PATTERNS = re.compile(r"[%_\\]")


def compile(f: Filter, *, dates: Dates | None = "refuse") -> str:
    """The expression that selects the entities that `f` matches. `EVERYTHING` is the empty string.

    JSON has no instants, so they are refused. With `dates="text"` they are compared as strings, and you promise that
    stored dates are spelled as the operands are.

    >>> from wherein import F
    >>> compile((F.age >= 18) & F.meta.tags.contains("sale"))
    'age >= 18 and json_contains(meta["tags"], "sale")'
    """
    condition = lower(f, STORE, dates="refuse" if dates is None else dates)
    if isinstance(condition, All | Either) and not condition.members:
        return "" if isinstance(condition, All) else "1 == 0"
    return _chain("or", _choices(condition, Shields(condition)))


def _choices(condition: Condition, shields: Shields) -> list[str]:
    """One or more expressions whose OR is `condition`."""
    match condition:
        case All(members):
            return [_all(_choices(member, shields) for member in members)]
        case Either(members):
            return [choice for member in members for choice in _choices(member, shields)]
        case Negated(test):
            assert isinstance(test, Test)
            return _fails(test, field_of(test), shields)
        case _:
            field = field_of(condition)
            return _passes(condition, field, shields) or [never(field)]


def _passes(test: Test, field: str, shields: Shields) -> list[str]:
    def ordering(operator: str, literal: str) -> str:
        return shields.ordering(test.path, field, f"{field} {operator} {literal}")

    match test:
        case IsNull() if test.declared_list or test.declared == "object":
            # Lite can, but the server takes [], {} and {"a": null} for null.
            way_out = f"Use is_empty() on a list, or test a field of the object that is never null. {USE_A_LAYOUT}"
            raise refusal(STORE, "tell an empty list or object from null", test, way_out)
        case IsNull():
            return [f"{field} is null"]
        case IsEmpty() if is_bare(field):
            return [f"{field} is null", f"array_length({field}) == 0"]
        case IsEmpty():
            return [f"{field}[0] is null"]
        case HasLength(_, least, most) if is_bare(field):
            length = f"array_length({field})"
            if least == most:
                return [f"{length} == {least}"]
            return [f"{length} >= {least}" + ("" if most is None else f" and {length} <= {most}")]
        case HasLength():
            raise refusal(STORE, "count the elements of a list inside JSON", test, USE_A_LAYOUT)
        case OneOf(_, kind, values):
            return [
                shields.equality(test.path, field, literal_type, comparison)
                for literal_type, literals in literals_by_type(test, kind, values).items()
                for comparison in _compared(field, "==", "in", literals)
            ]
        case Ordered(_, "text", operator, bound) | TextOrdered(_, operator, bound):
            return [ordering(operator, string(test, bound))]
        case Ordered(_, "number", operator, bound):
            return [ordering(operator, number(bound) or repr(float_bound(operator, bound)))]
        case Contains() if field.startswith("$meta"):
            raise refusal(
                STORE, "search a dynamic list whose name is a keyword or not an identifier", test, "Rename it."
            )
        case Contains(_, kind, values):
            return [_contains(field, literals) for literals in literals_by_type(test, kind, values).values()]
        case EqualsList(_, elements):
            literals = _elements(test)
            end = f"array_length({field}) == {len(literals)}" if is_bare(field) else f"{field}[{len(literals)}] is null"
            equalities = [f"{field}[{place}] == {literal}" for place, literal in enumerate(literals)]
            return [_chain("and", [*equalities, end])] if len(literals) == len(elements) else []
        case StartsWith(_, text) if _SPECIAL_IN_PATTERNS.search(text):
            past = after_prefix(text)
            assert past is not None, "The prefix holds a wildcard or a backslash, so some string follows it."
            return [f"{ordering('>=', string(test, text))} and {ordering('<', string(test, past))}"]
        case StartsWith(_, text):
            return [f"{field} like {string(test, text + '%')}"]
        case HasText(_, text) | EndsWith(_, text) if _SPECIAL_IN_PATTERNS.search(text):
            way_out = "Use startswith or ==, or store the parts in a list and use contains."
            raise refusal(STORE, "search for text that holds '%', '_' or a backslash", test, way_out)
        case HasText(_, "") | EndsWith(_, ""):
            return [f'{field} like "%"']
        case HasText(_, text):
            return [f"{field} like {string(test, f'%{text}%')}"]
        case EndsWith():
            return [_ends_with(test, field)]
        case SomeElement():
            way_out = f"Store the values to look for in a list of their own, and use contains. {USE_A_LAYOUT}"
            raise refusal(STORE, "test the objects in a JSON list", test, way_out)
        case _:
            raise unanswered(STORE, test)


def _fails(test: Test, field: str, shields: Shields) -> list[str]:
    """The complement of `_passes`. A test on null is neither true nor false, so null gets a choice of its own."""
    passes, is_null = _passes(test, field, shields), f"{field} is null"
    match test:
        case _ if not passes:
            return [is_null, f"{field} is not null"]
        case IsNull():
            return [f"{field} is not null"]
        case IsEmpty():
            return [f"array_length({field}) > 0" if is_bare(field) else f"{field}[0] is not null"]
        case OneOf(_, kind, values):
            # Each type has an OR of its own, so that the server does not merge them into one list.
            groups = [
                [is_null, _chain("and", _compared(field, "!=", "not in", literals))]
                for literals in literals_by_type(test, kind, values).values()
            ]
            return groups[0] if len(groups) == 1 else [_all(groups)]
        case EqualsList():
            return [*_null_among_elements(test, field), f"not ({passes[0]})"]
        case _:
            return [is_null, f"not ({_chain('or', passes)})"]


def _null_among_elements(test: EqualsList, field: str) -> list[str]:
    """Expressions that match null, and a list of the right length that holds a null. They match no equal list."""
    literals = _elements(test)
    if not is_bare(field):
        return [f"{field}[{place}] is null" for place in range(len(literals))]
    # An ARRAY field rejects `tags[0] is null`: https://github.com/milvus-io/milvus/issues/48904
    # So look for the elements instead: a list that holds a null has no room for them all.
    if len(set(literals)) < len(literals):
        cannot = "negate equality with a top-level list that repeats an element"
        raise refusal(STORE, cannot, Negated(test), "Keep the list inside a JSON field.")
    return [f"{field} is null", *(f"not {_contains(field, [literal])}" for literal in literals)]


def _ends_with(test: EndsWith, field: str) -> str:
    # Lite lets a line break follow the end of a pattern. Only a suffix of line breaks can be both in one string.
    if not test.text.strip("\n"):
        raise refusal(STORE, "test for a suffix that is only line breaks", test)
    suffix, with_a_line_break = string(test, f"%{test.text}"), string(test, f"%{test.text}\n")
    return f"{field} like {suffix} and not ({field} like {with_a_line_break})"


def _elements(test: EqualsList) -> list[str]:
    if not test.elements:
        way_out = f"Use is_empty(), which matches both. {USE_A_LAYOUT}"
        raise refusal(STORE, "tell an empty list from null", test, way_out)
    return [literal for kind, value in test.elements for (literal,) in literals_by_type(test, kind, [value]).values()]


def _compared(field: str, single: str, many: str, literals: list[str]) -> list[str]:
    if is_bare(field) and len(literals) > 1:
        return [f"{field} {many} [{', '.join(literals)}]"]
    return [f"{field} {single} {literal}" for literal in literals]


def _contains(field: str, literals: list[str]) -> str:
    # Lite takes a negative number here only inside a list.
    if len(literals) == 1 and not literals[0].startswith("-"):
        return f"json_contains({field}, {literals[0]})"
    return f"json_contains_any({field}, [{', '.join(literals)}])"


def _all(members: Iterable[list[str]]) -> str:
    return _chain("and", [choices[0] if len(choices) == 1 else f"({_chain('or', choices)})" for choices in members])


def _chain(operator: str, parts: list[str]) -> str:
    """`parts` joined. The server nests a chain one level for each operand, so long ones are bracketed in runs."""
    join = f" {operator} ".join
    while len(parts) > _LONGEST_CHAIN:
        parts = [f"({join(parts[start : start + _LONGEST_CHAIN])})" for start in range(0, len(parts), _LONGEST_CHAIN)]
    return join(parts)
