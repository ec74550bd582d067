"""Writing a filter for properties that no layout wrote.

Source files named below are in https://github.com/weaviate/weaviate/tree/v1.35.2
"""

import re
from collections.abc import Iterable
from typing import Any

import attrs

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
    Near,
    OneOf,
    Ordered,
    Ordering,
    SomeElement,
    SomeScalar,
    StartsWith,
    Test,
    TextOrdered,
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import INT64, exact_float, exact_int, float_bound, int_bound
from wherein.compiler.prefixes import after_prefix
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, unanswered
from wherein.compiler.times import utc_datetime
from wherein.errors import FilterError, quote
from wherein.stores.weaviate.where import (
    STORE,
    Part,
    ValueType,
    Where,
    among,
    compare,
    complement,
    group,
    is_null,
    ordered,
    whole,
)
from wherein.tree.kinds import OperandKind
from wherein.tree.nodes import Filter

# entities/schema/validation.go. A capital first letter is stored as a small one.
PROPERTY_NAME = re.compile(r"[_a-z][_0-9A-Za-z]{0,230}")
RESERVED_NAMES = ("id", "_id", "_additional", "_creationTimeUnix", "_lastUpdateTimeUnix")
# What Go's `unicode.IsSpace` picks. entities/tokenizer/tokenizer.go trims these from stored text and from operands.
SPACES = "\t\n\v\f\r \x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))


def compile(f: Filter, *, dates: Dates | None = None, integers: Iterable[str] = ()) -> Where | None:
    """The `where` dict for `f`, or `None` if every object passes.

    Text properties must have `field` tokenization. `integers` names the properties of type `int` or `int[]`; other
    numbers are of type `number`, as auto-schema makes them. Instants are compared with `date` properties. With
    `dates="text"` they are compared with text, and you promise that stored dates are spelled as the operands are.

    >>> from wherein import F
    >>> compile(F.age >= 18, integers=["age"])
    {'path': ['age'], 'operator': 'GreaterThanEqual', 'valueInt': 18}
    """
    names = [integers] if isinstance(integers, str) else [*integers] if isinstance(integers, Iterable) else [integers]
    if not all(isinstance(name, str) for name in names):
        raise FilterError(f"integers= takes the names of properties, not {quote(integers)}.")

    def test_part(test: Test) -> Part:
        name = _name(test)
        return Property(name, name in names).part(test)

    return whole(lower(f, STORE, dates=dates, timestamps=True), test_part)


def _name(test: Test) -> str:
    name, *below = test.path
    if below:
        raise refusal(STORE, "filter on a nested property", test, USE_A_LAYOUT)
    if name in RESERVED_NAMES or not PROPERTY_NAME.fullmatch(name):
        way_out = (
            f"A name has ASCII letters, digits and _, starts with a small letter or _, and is not id. {USE_A_LAYOUT}"
        )
        raise refusal(STORE, "have a property of this name", test, way_out)
    return name


@attrs.frozen
class Property:
    """The tests on one property."""

    name: str
    is_integer: bool

    def part(self, test: Test) -> Part:
        match test:
            case IsNull() | IsEmpty() | HasLength() | SomeScalar(_, All([])) if self.name.startswith("_"):
                # The engine takes such a name for one of its own: `isInternalProperty` in adapters/repos/db.
                raise refusal(STORE, "index nulls and lengths under a name that starts with _", test, USE_A_LAYOUT)
            case IsEmpty() | HasLength() if test.declared in ("object", "unknown"):
                # On an `object[]` property it gives no error, and finds only the objects that lack it.
                way_out = f"On a list of scalars, use a typed field. {USE_A_LAYOUT}"
                raise refusal(STORE, "count the elements of what may be a list of objects", test, way_out)
            case IsNull() if test.declared_scalar in ("bool", "int", "float", "instant"):
                return is_null(self.name)
            case IsNull() if test.declared_scalar == "str":
                return group("And", [is_null(self.name), complement(among(self.name, "Text", [""]))])
            case IsNull():
                way_out = f"Use a typed field, and is_empty() if it is a list. {USE_A_LAYOUT}"
                raise refusal(STORE, "tell null from an empty string or list", test, way_out)
            case IsEmpty():
                return is_null(self.name)
            case HasLength(_, least, most):
                return self._length(least, most)
            case Contains(_, "null"):
                raise refusal(STORE, "hold null in a list", test, "Store lists without nulls.")
            case OneOf(_, kind, values) | Contains(_, kind, values):
                return among(self.name, *self._operands(test, kind, values))
            case Ordered(_, "number", operator, bound):
                return self._number_bound(operator, bound)
            case Ordered(_, "instant", operator, bound):
                return self._instant_bound(operator, bound.microseconds * 1000)
            case Ordered(_, "text", operator, bound) | TextOrdered(_, operator, bound):
                return self._text_bound(test, operator, bound)
            case StartsWith(_, text) if test.path:
                # Not `Like`, whose wildcards stop at a line break: adapters/repos/db/inverted/like_regexp.go
                end = after_prefix(text)
                below_end = True if end is None else self._text_bound(test, "<", end)
                return group("And", [self._text_bound(test, ">=", text), below_end])
            case StartsWith() | EndsWith() | HasText():
                raise refusal(STORE, "look inside text that may hold a line break", test, USE_A_LAYOUT)
            case EqualsList(_, elements):
                way_out = "If order does not matter, write contains_all." if elements else USE_A_LAYOUT
                raise refusal(STORE, "compare whole lists", test, way_out)
            case SomeScalar(_, condition):
                return self._some_scalar(test, condition)
            case SomeElement():
                raise refusal(STORE, "filter on a list of objects", test, USE_A_LAYOUT)
            case Near():
                # It is a nearest-neighbour search with a fixed budget: adapters/repos/db/vector/geo/geo.go
                raise refusal(STORE, "find every point within a distance, since its geo index leaves some out", test)
            case _:
                raise unanswered(STORE, test)

    def _some_scalar(self, test: SomeScalar, condition: Condition) -> Part:
        """A comparison on a list passes if any element passes, so only positive tests and their OR can be asked."""
        if isinstance(condition, Either):
            return group("Or", [self._some_scalar(test, member) for member in condition.members])
        if isinstance(condition, All) and not condition.members:
            return complement(is_null(self.name))
        if isinstance(condition, Test):
            return self.part(condition)
        raise refusal(STORE, "apply a negation, or several tests, to one element of a list", test)

    def _length(self, least: int, most: int | None) -> Part:
        length = f"len({self.name})"
        if least == most:
            return compare(length, "Equal", "Int", least)
        at_most = True if most is None else ordered(length, "<=", "Int", most)
        return group("And", [ordered(length, ">=", "Int", least), at_most])

    def _operands(self, test: Test, kind: OperandKind, values: Iterable[Any]) -> tuple[ValueType, list[Any]]:
        """The operands and their type, without those that no stored value can equal."""
        match kind:
            case "bool":
                return "Boolean", [*values]
            case "number" if self.is_integer:
                return "Int", [whole for whole in map(exact_int, values) if whole is not None and whole in INT64]
            case "number":
                return "Number", [_unsigned_zero(real) for real in map(exact_float, values) if real is not None]
            case "instant":
                ticks = (exact_int(moment.microseconds * 1000) for moment in values)
                return "Date", [_date(tick) for tick in ticks if tick is not None and tick in INT64]
            case "text" if all(text == text.strip(SPACES) for text in values):
                return "Text", [*values]
            case "text":
                raise refusal(STORE, "compare text that starts or ends with white space", test, USE_A_LAYOUT)
            case "null":
                raise unanswered(STORE, test)

    def _number_bound(self, operator: Ordering, bound: float) -> Part:
        if not self.is_integer:
            return ordered(self.name, operator, "Number", _unsigned_zero(float_bound(operator, bound)))
        within = _within_int64(operator, int_bound(operator, bound))
        return within is not None and ordered(self.name, within[0], "Int", within[1])

    def _instant_bound(self, operator: Ordering, nanoseconds: Any) -> Part:
        # A date is indexed as 64 bits of nanoseconds, and a bound outside the years 1677 to 2262 would wrap around.
        within = _within_int64(operator, int_bound(operator, nanoseconds))
        return within is not None and ordered(self.name, within[0], "Date", _date(within[1]))

    def _text_bound(self, test: Test, operator: Ordering, bound: str) -> Part:
        if bound != bound.lstrip(SPACES):
            raise refusal(STORE, "compare text that starts with white space", test, USE_A_LAYOUT)
        if bound != bound.rstrip(SPACES):
            # A NUL at the end keeps the space from being trimmed. No stored text equals the bound, being trimmed too.
            operator, bound = ">=" if operator in (">", ">=") else "<", f"{bound}\0"
        return ordered(self.name, operator, "Text", bound)


def _within_int64(operator: Ordering, bound: int) -> tuple[Ordering, int] | None:
    """An ordering that passes the same 64-bit integers and whose bound is one of them, or `None` if none passes."""
    if bound in INT64:
        return operator, bound
    return (">=", INT64.start) if (operator in (">", ">=")) == (bound < 0) else None


def _unsigned_zero(number: float) -> float:
    # entities/inverted/serialization.go orders -0.0 below every number.
    return number or 0.0


def _date(nanoseconds: int) -> str:
    seconds, fraction = divmod(nanoseconds, 10**9)
    return f"{utc_datetime(seconds * 10**6):%Y-%m-%dT%H:%M:%S}" + f".{fraction:09}".rstrip(".0") + "Z"
