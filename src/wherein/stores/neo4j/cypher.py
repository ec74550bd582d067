"""Writing each test as Cypher."""

import math
from collections.abc import Sequence
from typing import Any, TypeGuard

from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EndsWith,
    EqualsList,
    HasLength,
    HasText,
    IgnoringCase,
    IsEmpty,
    IsNull,
    Moment,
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
from wherein.compiler.geometry import box_around
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64, exact_float, float_bound
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, unanswered
from wherein.tree.folding import cases_of
from wherein.tree.kinds import OperandKind
from wherein.tree.places import EARTH_RADIUS_KM

STORE = "Neo4j"
_PLANNED_LEVELS = 3
_PLANNED_MEMBERS = 32
# Java matches a pattern by recursion, so a long one overflows the stack.
_LONGEST_PATTERN = 500

# `datetime()` raises on other text, and Cypher cannot catch that, so these patterns admit only real dates.
_DAY = (
    r"(?!0000)(\d{4}-((0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
    r"|(\d\d(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)-02-29)"
)
_TIME = r"[Tt ]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?"
_WITH_ZONE = rf"{_DAY}{_TIME}([Zz]|[+-]([01]\d|2[0-3])(:?[0-5]\d)?)"
_WITHOUT_ZONE = rf"{_DAY}({_TIME})?"


class Writer:
    """Writes conditions that are true where the filter passes, and false or null elsewhere."""

    def __init__(self, node: str, separator: str, prefix: str, zoned: bool) -> None:
        self._node = node
        self._separator = separator
        self._prefix = prefix
        self._zoned = zoned
        self._patterns: tuple[str, str] | None = None
        self.parameters: dict[str, Any] = {}

    def condition(self, condition: Condition, level: int) -> str:
        match condition:
            case All(members):
                return _all(self._members("all", members, level))
            case Either(members):
                return _either(self._members("any", members, level))
            case Negated(IsNull() as test):
                return f"{self._property(test)} IS NOT NULL"
            case Negated(inner):
                return f"NOT coalesce({self.condition(inner, level)}, false)"
            case IsNull():
                return f"{self._property(condition)} IS NULL"
            case IsEmpty():
                return f"coalesce({self._property(condition)}, []) = []"
            case OneOf(_, kind, values):
                return self._one_of(self._property(condition), kind, values, condition)
            case Ordered(_, "instant", operator, bound):
                return self._instant_order(self._property(condition), operator, bound, condition)
            case Ordered(_, "number", operator, bound):
                return self._number_order(self._property(condition), operator, bound)
            case Ordered(_, "text", operator, bound) | TextOrdered(_, operator, bound):
                return self._text_order(condition, operator, bound)
            case Contains():
                return self._contains(self._property(condition), condition)
            case EqualsList():
                return self._equals_list(self._property(condition), condition)
            case StartsWith(_, text):
                return f"{self._property(condition)} STARTS WITH {self._bind(text)}"
            case EndsWith(_, text):
                return f"{self._property(condition)} ENDS WITH {self._bind(text)}"
            case HasText(_, text):
                return f"{self._property(condition)} CONTAINS {self._bind(text)}"
            case IgnoringCase():
                return f"{self._property(condition)} =~ {self._bind(_in_any_case(condition))}"
            case HasLength(_, least, most):
                stored = self._property(condition)
                limit = "" if most is None else f" <= {self._bind(min(most, INT64[-1]))}"
                return _if_a_list(stored, f"{self._bind(min(least, INT64[-1]))} <= size({stored}){limit}")
            case Near():
                return self._near(condition)
            case SomeScalar(_, inner):
                stored = self._property(condition)
                return _if_a_list(stored, f"any(element IN {stored} WHERE {self.condition(inner, level + 1)})")
            case SomeElement():
                way_out = "Store the objects as nodes, and compile the inner filter for them with node=."
                raise refusal(STORE, "hold a list of objects in a property", condition, way_out)
        raise unanswered(STORE, condition)

    def _members(self, quantifier: str, members: list[Condition], level: int) -> list[str]:
        """The operands of AND or OR.

        Planning takes time exponential in their depth and quadratic in their width. The planner does not look into
        a list, so deep members and those after the first few are written as `all` or `any` over a list.
        """
        planned = _PLANNED_MEMBERS if level <= _PLANNED_LEVELS else 0
        operands = [self.condition(member, level + 1) for member in members[:planned]]
        if listed := [self.condition(member, _PLANNED_LEVELS + 1) for member in members[planned:]]:
            operands.append(f"{quantifier}(holds IN [{', '.join(listed)}] WHERE holds)")
        return operands

    def _bind(self, value: object) -> str:
        name = f"{self._prefix}{len(self.parameters)}"
        self.parameters[name] = value
        return f"${name}"

    def _property(self, test: Test, *below: str) -> str:
        if not test.path:
            # Inside `any` on scalars. An element has no properties.
            return "null" if below else "element"
        name = self._separator.join((*test.path, *below))
        return f"{self._node}.{quoted(name)}" if can_quote(name) else f"{self._node}[{self._bind(name)}]"

    def _among(self, stored: str, values: Sequence[object]) -> str:
        return f"{stored} = {self._bind(values[0])}" if len(values) == 1 else f"{stored} IN {self._bind(list(values))}"

    def _one_of(self, stored: str, kind: OperandKind, values: Sequence[Any], test: Test) -> str:
        match kind:
            case "null":
                return "false"  # A stored list cannot hold null.
            case "number":
                return self._numbers(stored, values, test.declared == "int")
            case "instant":
                return self._instants(stored, values, test)
        return self._among(stored, values)

    def _contains(self, stored: str, test: Contains) -> str:
        if len(test.values) == 1 and _is_plain(test.kind, test.values[0]):
            found = f"{self._bind(test.values[0])} IN {stored}"
        else:
            found = f"any(item IN {stored} WHERE {self._one_of('item', test.kind, test.values, test)})"
        # Cypher takes a single value for a list of one.
        return found if test.declared_list else _all([f"{stored} IS :: LIST<ANY>", found])

    def _equals_list(self, stored: str, test: EqualsList) -> str:
        elements = test.elements
        if not goes_by_element(test):
            return f"{stored} = {self._bind([value for _, value in elements])}"
        each = [self._one_of(f"{stored}[{i}]", kind, (value,), test) for i, (kind, value) in enumerate(elements)]
        same = _all([f"size({stored}) = {self._bind(len(elements))}", *each])
        return _if_a_list(stored, same)

    def _text_order(self, test: Test, operator: Ordering, bound: str) -> str:
        # Neo4j may order by UTF-16 units, which agrees with code points for any bound below U+D800.
        # https://neo4j.com/docs/cypher-manual/3.5/syntax/values ("Sorting of special characters")
        if max(bound, default="") >= "\ud800":
            raise refusal(STORE, "order text by a bound with characters from U+E000 on", test)
        return f"{self._property(test)} {operator} {self._bind(bound)}"

    def _near(self, test: Near) -> str:
        """The haversine formula, inside a box that an index can serve. `point.distance` uses another radius."""
        lat, lon = self._property(test, "lat"), self._property(test, "lon")
        south, west, north, east = box_around(test.lat, test.lon, test.km)
        spans = [(west, east)] if west <= east else [(west, 180.0), (-180.0, east)]
        box = _all([self._between(lat, south, north), _either([self._between(lon, *span) for span in spans])])
        if test.km >= math.pi * EARTH_RADIUS_KM:
            return box
        haversine = (
            f"sin(radians({lat} - {self._bind(float(test.lat))}) / 2) ^ 2 + "
            f"{self._bind(math.cos(math.radians(test.lat)))} * cos(radians({lat})) * "
            f"sin(radians({lon} - {self._bind(float(test.lon))}) / 2) ^ 2"
        )
        most = self._bind(math.sin(test.km / EARTH_RADIUS_KM / 2) ** 2)
        # Arithmetic on text raises, and AND may test its operands in any order.
        are_numbers = f"{lat} IS :: INTEGER | FLOAT AND {lon} IS :: INTEGER | FLOAT"
        return _all([box, f"CASE WHEN {are_numbers} THEN {haversine} <= {most} END"])

    def _between(self, stored: str, least: float, most: float) -> str:
        return _all([self._number_order(stored, ">=", least), self._number_order(stored, "<=", most)])

    # Past 2**53 Neo4j compares an integer with a float inexactly, so each type gets an operand of its own.
    # It also puts -0.0 below zero, in orderings and in indexes.

    def _numbers(self, stored: str, numbers: Sequence[float], integers: bool) -> str:
        small = [number or 0 for number in numbers if abs(number) < EXACT_IN_FLOAT and (number or integers)]
        large = [int(number) for number in numbers if abs(number) >= EXACT_IN_FLOAT]
        tests = [self._among(stored, small)] if small else []
        if 0 in numbers and not integers:
            tests.append(f"{self._bind(-0.0)} <= {stored} <= {self._bind(0)}")
        if as_integers := [number for number in large if number in INT64]:
            tests.append(_of_type(stored, "INTEGER", self._among(stored, as_integers)))
        if not integers and (as_floats := [float(number) for number in large if exact_float(number) is not None]):
            # `coalesce` hides this from the planner, whose one index seek with the integers would drop an equal float.
            tests.append(f"coalesce({_of_type(stored, 'FLOAT', self._among(stored, as_floats))}, false)")
        return _either(tests)

    def _number_order(self, stored: str, operator: Ordering, bound: float) -> str:
        if bound == 0:
            bound = -0.0 if operator in (">=", "<") else 0
        if abs(bound) < EXACT_IN_FLOAT:
            return f"{stored} {operator} {self._bind(bound)}"
        tests = [_of_type(stored, "FLOAT", f"{stored} {operator} {self._bind(float_bound(operator, bound))}")]
        if int(bound) in INT64:
            tests.append(_of_type(stored, "INTEGER", f"{stored} {operator} {self._bind(int(bound))}"))
        elif (operator in ("<", "<=")) == (bound > 0):
            tests.append(f"{stored} IS :: INTEGER NOT NULL")
        return _either(tests)

    def _instants(self, stored: str, moments: Sequence[Moment], test: Test) -> str:
        if self._is_zoned(test) and len(moments) == 1:
            return _all([self._instant_order(stored, operator, moments[0], test) for operator in (">=", "<=")])
        nanoseconds = [moment.microseconds * 1000 for moment in moments]
        wanted = self._bind([list(divmod(int(count), 10**9)) for count in nanoseconds if count == int(count)])
        return f"any(at IN [{self._datetime(stored, test)}] WHERE [at.epochSeconds, at.nanosecond] IN {wanted})"

    def _instant_order(self, stored: str, operator: Ordering, bound: Moment, test: Test) -> str:
        exact = bound.microseconds * 1000
        seconds, nanosecond = divmod(math.ceil(exact) if operator in (">=", "<") else math.floor(exact) + 1, 10**9)
        # Neo4j orders equal instants by their offsets. With the lowest offset, the bound comes before all of them.
        edge = self._bind({"epochSeconds": seconds, "nanosecond": nanosecond, "timezone": "-18:00"})
        return f"{self._datetime(stored, test)} {'>=' if operator in ('>', '>=') else '<'} datetime({edge})"

    def _is_zoned(self, test: Test) -> bool:
        # A field that a model declares `str` holds text, whatever the caller's instants are.
        return self._zoned and test.declared != "str"

    def _datetime(self, stored: str, test: Test) -> str:
        """The stored instant as a `ZONED DATETIME`, or null. The database's own time zone plays no part."""
        if self._is_zoned(test):
            return stored
        self._patterns = self._patterns or (self._bind(_WITH_ZONE), self._bind(_WITHOUT_ZONE))
        text = f"toStringOrNull({stored})"
        iso = f"toUpper(replace({text}, ' ', 'T'))"
        return (
            f"CASE WHEN {stored} IS :: ZONED DATETIME THEN {stored} "
            f"WHEN {text} =~ {self._patterns[0]} THEN datetime({iso}) "
            f"WHEN {text} =~ {self._patterns[1]} THEN datetime({{datetime: localdatetime({iso}), timezone: 'Z'}}) END"
        )


def _in_any_case(test: IgnoringCase) -> str:
    """A pattern with a class for each letter. Java's own `(?iu)` also takes a Turkish dotless i for an i."""
    if max(map(len, test.texts)) > _LONGEST_PATTERN:
        cannot = f"ignore the case of text past the limit of {_LONGEST_PATTERN} characters"
        raise refusal(STORE, cannot, test, USE_A_LAYOUT)
    options = "|".join("".join(f"[{_escaped(cases_of(character))}]" for character in text) for text in test.texts)
    before, after = test.match in ("ends with", "contains text"), test.match in ("starts with", "contains text")
    return f"(?s){'.*' * before}(?:{options}){'.*' * after}"


def _escaped(characters: str) -> str:
    return "".join(c if c.isascii() and c.isalnum() else rf"\x{{{ord(c):x}}}" for c in characters)


def _is_plain(kind: OperandKind, value: Any) -> bool:
    """Whether Cypher's own equality is exact for this operand."""
    return 0 < abs(value) < EXACT_IN_FLOAT if kind == "number" else kind in ("text", "bool")


def goes_by_element(test: Test) -> TypeGuard[EqualsList]:
    """Whether `test` is a list equality that Cypher's own would get wrong."""
    return isinstance(test, EqualsList) and not all(
        kind == test.elements[0][0] and _is_plain(kind, value) for kind, value in test.elements
    )


def can_quote(name: str) -> bool:
    # Cypher reads \\u escapes before it looks for the closing backtick.
    return name.isprintable() and "\\" not in name


def quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def _if_a_list(stored: str, test: str) -> str:
    return f"CASE WHEN {stored} IS :: LIST<ANY> THEN {test} END"


def _of_type(stored: str, cypher_type: str, test: str) -> str:
    return _all([f"{stored} IS :: {cypher_type}", test])


def _all(tests: list[str]) -> str:
    return f"({' AND '.join(tests)})" if len(tests) > 1 else tests[0] if tests else "true"


def _either(tests: list[str]) -> str:
    return f"({' OR '.join(tests)})" if len(tests) > 1 else tests[0] if tests else "false"
