"""A filter as a query of the search module."""

from collections.abc import Sequence
from typing import Any

import attrs

from wherein.compiler.bounds import Between, Bound, with_ranges
from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EndsWith,
    HasText,
    IsNull,
    Near,
    Negated,
    OneOf,
    Ordered,
    Ordering,
    SomeElement,
    SomeScalar,
    StartsWith,
    Test,
    TextOrdered,
)
from wherein.compiler.elements import Span, alternatives
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import EXACT_IN_FLOAT
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, require_within, unanswered
from wherein.compiler.storage import Fields
from wherein.compiler.walking import depth_of
from wherein.errors import FilterError, quote
from wherein.stores.redis import places, schema, text_order
from wherein.stores.redis.normal_form import Clause, any_of, as_query
from wherein.stores.redis.syntax import STORE, attribute, can_name, either, equal_to, tag_value, within
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path

# The parser's stack has 256 places, and a level takes up to three.
# https://github.com/RediSearch/RediSearch/blob/v2.10.5/src/query_parser/v2/parser.y#L55
_MAX_LEVELS = 70
# The index counts a tag's bytes in 16 bits.
# https://github.com/RediSearch/RediSearch/blob/v2.10.5/deps/triemap/triemap.h#L17
_MAX_TAG_BYTES = 65_535
_LARGEST_STORED_INTEGER = 2**64
_STOPS_EARLY = "exactly, since its search stops at 200 distinct values"


def compile(
    f: Filter, *, separator: str = "_", parameter_prefix: str = "p", dates: Dates | None = "refuse"
) -> tuple[str, dict[str, Any]]:
    """The query for `FT.SEARCH` with `DIALECT 2`, and its `PARAMS`.

    Each field needs an attribute, named by the keys of its path joined with `separator`: `NUMERIC` for numbers, and
    `TAG CASESENSITIVE INDEXEMPTY` for text and bools. Parameters are named `parameter_prefix` and a number.
    Redis has no instants. With `dates="text"` you promise that stored dates are spelled as the operands are.

    >>> from wherein import F
    >>> from wherein.stores import redis
    >>> redis.compile(F.age.between(18, 65) & (F.studio.city != "Rome"))
    ('(@age:[18 65] -@studio_city:{$p0})', {'p0': 'Rome'})
    """
    if not (isinstance(separator, str) and can_name(separator)):
        raise FilterError(f"separator= takes the text that joins keys, such as '_' or '.', not {quote(separator)}.")
    return _written(lower(f, STORE, dates="refuse" if dates is None else dates), None, separator, parameter_prefix)


def compile_stored(f: Filter, fields: Fields, *, parameter_prefix: str = "p") -> tuple[str, dict[str, Any]]:
    """The query for a filter that a layout has rewritten."""
    return _written(lower(f, STORE, dates="text"), fields, schema.SEPARATOR, parameter_prefix)


def _written(condition: Condition, fields: Fields | None, separator: str, prefix: str) -> tuple[str, dict[str, Any]]:
    if not (isinstance(prefix, str) and prefix.isascii() and prefix.isidentifier()):
        raise FilterError(f"parameter_prefix= takes an ASCII identifier, such as 'p', not {quote(prefix)}.")
    require_within(STORE, "levels of nesting", depth_of(condition), _MAX_LEVELS, "Flatten it.")
    parameters: dict[str, Any] = {}
    return as_query(_Writer(fields, separator, prefix, parameters).clauses(condition)), parameters


@attrs.frozen
class _Writer:
    """Writes tests on the document itself, or on the objects of the list at `parent_list`. `fields` are a layout's."""

    fields: Fields | None
    separator: str
    prefix: str
    parameters: dict[str, Any]
    parent_list: Path = ()

    def clauses(self, condition: Condition | Between) -> list[Clause]:
        match condition:
            case All(members):
                return [clause for member in with_ranges(members, _is_of_numbers) for clause in self.clauses(member)]
            case Either(members):
                return any_of([self.clauses(member) for member in members])
            case IsNull():
                return [Clause(fails=(self._has_value(condition),))]
            case Negated(IsNull() as test):
                return [Clause(passes=(self._has_value(test),))]
            case Negated(test):
                return [Clause(fails=(self._test(test),))]
        return [Clause(passes=(self._test(condition),))]

    def _test(self, condition: Condition | Test | Between) -> str:
        if isinstance(condition, Between):
            return self._range(condition.first, condition)
        assert isinstance(condition, Test), "Negations stand directly on tests."
        match condition:
            case OneOf(_, "number", values) | Contains(_, "number", values):
                _require_exact(values, condition)
                return equal_to(self._name(condition), values)
            case OneOf(_, "text", values) | Contains(_, "text", values):
                return self._tags(condition, [self._parameter(text, condition) for text in values])
            case OneOf(_, "bool", values) if not self.parent_list:
                return self._tags(condition, ["true" if value else "false" for value in values])
            case OneOf(_, "bool") | Contains(_, "bool"):
                raise refusal(STORE, "index the bools in a list", condition, USE_A_LAYOUT)
            case Ordered(_, "number"):
                return self._range(condition, [condition])
            case StartsWith(_, text):
                name = self._text_order(condition, text, f"test the start of a string {_STOPS_EARLY}")
                return text_order.starts_with(name, text)
            case Ordered(_, "text", operator, bound) | TextOrdered(_, operator, bound):
                return text_order.ordered(self._text_order(condition, bound, "order text"), operator, bound)
            case EndsWith() | HasText():
                raise refusal(STORE, f"test a part of a string {_STOPS_EARLY}", condition)
            case Near() if self.fields is None:
                raise refusal(STORE, "measure a distance without a GEO attribute", condition, USE_A_LAYOUT)
            case Near():
                return places.near(self._name(condition, places.POINT.tag), condition)
            case SomeScalar():
                return self._some_scalar(condition)
            case SomeElement():
                return self._some_object(condition)
        raise unanswered(STORE, condition)

    def _name(self, test: Test, tag: str | None = None) -> str:
        """The attribute of the test's field, or that of its helper key with this tag."""
        path = self.parent_list + test.path
        if tag is not None:
            path = (*path[:-1], f"{path[-1]}__{tag}")
        name = self.separator.join(path)
        if self.fields is None:
            if not can_name(name):
                cannot = "name an attribute that is empty, or holds a backslash or a control character"
                raise refusal(STORE, cannot, test, "Rename the field.")
        elif schema.type_of(self.fields[path]) is None:
            cannot = "index a name that holds a dot, a backslash, a control character or both kinds of quote"
            raise refusal(STORE, cannot, test, "Store the field under another name.")
        return name

    def _parameter(self, text: str, test: Test) -> str:
        if "\0" in text:
            raise refusal(STORE, "look for text that holds NUL, where a tag ends", test, USE_A_LAYOUT)
        if len(text.encode()) > _MAX_TAG_BYTES:
            raise refusal(STORE, f"look for text past the limit of {_MAX_TAG_BYTES:,} bytes", test, USE_A_LAYOUT)
        name = f"{self.prefix}{len(self.parameters)}"
        self.parameters[name] = tag_value(text)
        return f"${name}"

    def _tags(self, test: Test, words: list[str]) -> str:
        return f"{attribute(self._name(test))}{{{'|'.join(words)}}}"

    def _range(self, test: Test, bounds: Sequence[Bound]) -> str:
        ends: list[tuple[Ordering, Any]] = [(end.operator, end.bound) for end in bounds]
        _require_exact([number for _, number in ends], test)
        return within(self._name(test), ends)

    def _has_value(self, test: IsNull) -> str:
        if test.declared_scalar in ("int", "float"):
            return self._range(test, [])
        if test.declared_scalar == "bool":
            return self._tags(test, ["true", "false"])
        raise refusal(STORE, "test for null, unless a model declares a number or a bool", test, USE_A_LAYOUT)

    def _text_order(self, test: Test, text: str, cannot: str) -> str:
        """The attribute that holds the start of the field as numbers."""
        if self.parent_list:
            raise refusal(STORE, cannot, test)
        if self.fields is None:
            raise refusal(STORE, cannot, test, USE_A_LAYOUT)
        if len(text.encode()) > text_order.MAX_OPERAND_BYTES:
            raise refusal(STORE, f"compare text past the limit of {text_order.MAX_OPERAND_BYTES} bytes", test)
        return self._name(test, text_order.TEXT_ORDER.tag)

    def _some_scalar(self, test: SomeScalar) -> str:
        options = ranges_of(test)
        if options is None:
            way_out = "Elements can be tested for equality, and numbers for order."
            raise refusal(STORE, "make this test on the elements of a list", test, way_out)
        return either([self._range(test, bounds) for bounds in options])

    def _some_object(self, test: SomeElement) -> str:
        options = lookups_of(test)
        if options is None:
            way_out = "An attribute holds one field's values from all the objects, so any can only look for a value."
            raise refusal(STORE, "join, negate or test for null inside any", test, way_out)
        writer = attrs.evolve(self, parent_list=self.parent_list + test.path)
        return either([writer._test(lookup) for lookup in options])


def lookups_of(test: SomeElement) -> list[Test | Between] | None:
    """The alternatives of an `any`, if each looks for one value of one field. Otherwise `None`."""
    found: list[Test | Between] = []
    for option in test.condition.members if isinstance(test.condition, Either) else [test.condition]:
        match with_ranges(option.members, _is_of_numbers) if isinstance(option, All) else [option]:
            case [Test() | Between() as lookup] if not isinstance(lookup, IsNull):
                found.append(lookup)
            case _:
                return None
    return found


def ranges_of(test: SomeScalar) -> list[list[Ordered]] | None:
    """The bounds of each range of numbers in which an element may lie, or `None` if other elements can pass too."""
    options = alternatives(test)
    if options is None:
        return None
    found = []
    for option in options:
        match option:
            case Span("number", low, high):
                found.append([end for end in (low, high) if end is not None])
            case Ordered(_, "number"):
                found.append([option])
            case _:
                return None
    return found


def _is_of_numbers(end: Bound) -> bool:
    return isinstance(end, Ordered) and end.kind == "number"


def _require_exact(numbers: Sequence[float], test: Test) -> None:
    for number in numbers:
        meets_only_floats = type(number) is float and (
            test.declared == "float" or abs(number) > _LARGEST_STORED_INTEGER
        )
        if abs(number) >= EXACT_IN_FLOAT and not meets_only_floats:
            cannot = "tell integers apart from 2**53 on, as it indexes numbers as 64-bit floats"
            raise refusal(STORE, cannot, test, "Store them as strings. For equality, layout_for is enough.")
