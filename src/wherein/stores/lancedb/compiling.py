"""Writing a filter as a SQL condition."""

from collections.abc import Iterable
from math import cos, pi, radians, sin
from typing import Any, NamedTuple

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
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import INT64
from wherein.compiler.refusals import refusal, require_within, unanswered
from wherein.stores.lancedb.literals import (
    INTEGERS,
    caseless_pattern,
    dollar_quoted,
    literal,
    literals_by_type,
    ordering,
)
from wherein.tree.kinds import OperandKind
from wherein.tree.nodes import Filter
from wherein.tree.operators import OPPOSITES
from wherein.tree.paths import Path
from wherein.tree.places import EARTH_RADIUS_KM

STORE = "LanceDB"

# The parser recurses 50 times. The rest is for its own statement and for the deepest single test.
_MAX_DEPTH = 40
_KEEPS_WRITTEN_ORDER = 10
# The engine compiles a regular expression into at most 10 MB.
_MOST_PATTERN_CHARACTERS = 20_000


class _Sql(NamedTuple):
    text: str
    depth: int = 0
    """How often the parser recurses on the way to the deepest test."""
    operator: str = ""
    """The outermost AND or OR, if there is one."""


def compile(f: Filter, *, dates: Dates | None = None) -> str:
    """The SQL condition that selects the rows that `f` matches.

    Instants are compared with timestamps. With `dates="text"` they are compared with strings instead, and you promise
    that stored dates are spelled as the operands are. `dates="refuse"` refuses them.

    >>> from wherein import F
    >>> compile((F.age >= 18) & F.meta.tags.contains("sale"))
    "`age` >= 18 AND array_has(`meta`.`tags`, 'sale')"
    """
    return _whole(lower(f, STORE, dates=dates, timestamps=True))


def _whole(condition: Condition) -> str:
    sql = _sql(condition)
    require_within(STORE, "levels of SQL nesting", sql.depth, _MAX_DEPTH, "Flatten the filter.")
    return sql.text


def _sql(condition: Condition) -> _Sql:
    match condition:
        case All(members):
            return _join("AND", map(_sql, members))
        case Either(members):
            return _join("OR", map(_sql, members))
        case Negated(IsNull() as test):
            return _Sql(f"{_column(test)} IS NOT NULL")
        case Negated(OneOf() | Ordered() | TextOrdered() as test):
            # Unlike IS NOT TRUE, this can use the index of a field in a struct.
            sql = _sql(test)
            return _join("OR", [_Sql(f"NOT ({sql.text})", sql.depth + 2), _Sql(f"{_column(test)} IS NULL")])
        case Negated(inner):
            sql = _sql(inner)
            return _Sql(f"({sql.text}) IS NOT TRUE", sql.depth + 1)
        case _:
            return _test(condition, _column(condition))


def _test(test: Test, column: str) -> _Sql:
    match test:
        case IsNull():
            return _Sql(f"{column} IS NULL")
        case IsEmpty():
            return _join("OR", [_Sql(f"{column} IS NULL"), _Sql(f"array_length({column}) = 0")])
        case OneOf(_, kind, values):
            return _one_of(column, kind, values)
        case Ordered(_, kind, operator, bound):
            return _Sql(f"{column} {ordering(kind, operator, bound)}")
        case TextOrdered(_, operator, bound):
            return _Sql(f"{column} {operator} {literal(bound)}")
        case HasLength(_, least, most) if least == most:
            return _Sql(f"array_length({column}) = {least}")
        case HasLength(_, least, None):
            return _Sql(f"array_length({column}) >= {least}")
        case HasLength(_, least, most):
            return _Sql(f"array_length({column}) BETWEEN {least} AND {most}", 1)
        case Contains(_, "null"):
            return _Sql(f"array_length(array_compact({column})) < array_length({column})")
        case Contains(_, kind, values):
            return _contains(_in_utc(column, kind), kind, values)
        case EqualsList(_, elements):
            # Equality with a list literal would cast it: [1.5] equals a stored [1].
            each = [_one_of(f"{column}[{place}]", kind, [value]) for place, (kind, value) in enumerate(elements, 1)]
            return _join("AND", [_Sql(f"array_length({column}) = {len(elements)}"), *each])
        case StartsWith(_, text):
            return _Sql(f"starts_with({column}, {literal(text)})")
        case EndsWith(_, text):
            return _Sql(f"ends_with({column}, {literal(text)})")
        case HasText(_, text):
            return _Sql(f"contains({column}, {literal(text)})")
        case IgnoringCase(_, _, texts):
            what, way_out = "characters in one ignore_case() test", "Name the field in layout_for's ignore_case=."
            require_within(STORE, what, sum(map(len, texts)), _MOST_PATTERN_CHARACTERS, way_out)
            return _Sql(f"regexp_like({column}, {caseless_pattern(test)})")
        case Near():
            return _near(test, column)
        case SomeScalar(_, inner):
            return _some_scalar(test, column, inner)
        case SomeElement(_, inner):
            # LanceDB reads a null element as an object whose fields are null.
            objects = f"array_compact({column})" if _passes_nulls(inner) else column
            # Its lambda form, `array_any_match`, is rewritten to this one and does not nest.
            return _Sql(f"any_element({objects}, {dollar_quoted(_whole(inner))})")
        case _:
            raise unanswered(STORE, test)


def _near(test: Near, column: str) -> _Sql:
    """Compare the haversine of the angle between the points with the haversine of the radius."""
    lat, lon = f"{column}.`lat`", f"{column}.`lon`"
    parts = [_Sql(f"{lat} BETWEEN -90 AND 90", 1), _Sql(f"{lon} BETWEEN -180 AND 180", 1)]
    angle, centre_lat, centre_lon = test.km / EARTH_RADIUS_KM, test.lat, test.lon
    if angle >= pi:
        return _join("AND", parts)
    operator = "<="
    if angle > pi / 2:
        # The haversine loses its precision near the far side of the Earth, so measure from there.
        operator, angle, centre_lat, centre_lon = ">=", pi - angle, -centre_lat, centre_lon + 180
    north = f"power(sin(radians({lat} - ({float(centre_lat)!r})) / 2), 2)"
    east = f"power(sin(radians({lon} - ({float(centre_lon)!r})) / 2), 2)"
    haversine = f"{north} + {cos(radians(centre_lat))!r} * cos(radians({lat})) * {east}"
    return _join("AND", [*parts, _Sql(f"{haversine} {operator} {sin(angle / 2) ** 2!r}", 8)])


def _some_scalar(whole: SomeScalar, column: str, condition: Condition) -> _Sql:
    """LanceDB has no lambda over scalars, so this asks the list's largest, smallest or remaining elements."""
    match condition:
        case All([]):
            return _Sql(f"array_length(array_compact({column})) > 0", 1)
        case Either(members):
            return _join("OR", [_some_scalar(whole, column, member) for member in members])
        case OneOf(_, kind, values):
            return _contains(_in_utc(column, kind), kind, values)
        case Negated(OneOf(_, kind, values)):
            remaining = f"array_compact({_in_utc(column, kind)})"
            # Integers go first, since taking floats out of a list of integers rounds the rest.
            for literals, fitting_types in literals_by_type(kind, sorted(values, key=_is_fraction), INT64):
                if fitting_types:
                    raise refusal(STORE, "set apart the elements that equal a number past 2^53", whole)
                remaining = f"array_except({remaining}, [{', '.join(literals)}])"
            return _Sql(f"array_length({remaining}) > 0", 6)
        case Ordered(_, kind, operator, bound):
            return _some_beyond(column, kind, operator, bound)
        case TextOrdered(_, operator, bound):
            return _some_beyond(column, "text", operator, bound)
        case Negated(Ordered(_, kind, operator, bound)):
            return _some_beyond(column, kind, OPPOSITES[operator], bound)
        case Negated(TextOrdered(_, operator, bound)):
            return _some_beyond(column, "text", OPPOSITES[operator], bound)
        case _:
            way_out = "It answers one ordering, equality or inequality, and an OR of those."
            raise refusal(STORE, "make this test on each element of a list of scalars", whole, way_out)


def _some_beyond(column: str, kind: OperandKind, operator: Ordering, bound: Any) -> _Sql:
    extreme = "array_max" if operator in (">", ">=") else "array_min"
    return _Sql(f"{extreme}({column}) {ordering(kind, operator, bound)}", 1)


def _is_fraction(value: object) -> bool:
    return isinstance(value, float) and not value.is_integer()


def _in_utc(column: str, kind: OperandKind) -> str:
    """Against a list, a timestamp is read in the list's own time zone, whatever zone it names. So drop that zone."""
    return f"arrow_cast({column}, 'List(Timestamp(Microsecond, None))')" if kind == "instant" else column


def _join(operator: str, members: Iterable[_Sql]) -> _Sql:
    parts = [_Sql(f"({m.text})", m.depth + 1) if m.operator == "OR" and operator == "AND" else m for m in members]
    if len(parts) < 2:
        return parts[0] if parts else _Sql("TRUE" if operator == "AND" else "FALSE")
    deepest = max(parts, key=lambda part: part.depth)
    if deepest.depth > _KEEPS_WRITTEN_ORDER:
        # The parser recurses for every operand but the first, so this lets filters nest three times as deep.
        parts.insert(0, parts.pop(parts.index(deepest)))
    depth = max(parts[0].depth, 1 + max(part.depth for part in parts[1:]))
    return _Sql(f" {operator} ".join(part.text for part in parts), depth, operator)


def _column(test: Test) -> str:
    if "." in test.path[0]:
        raise refusal(STORE, "have a dot in the name of a column or of a list element's field", test, "Rename it.")
    return column_name(test.path)


def column_name(path: Path) -> str:
    """A column, or a field of a struct, with each key quoted."""
    return ".".join("`" + key.replace("`", "``") + "`" for key in path)


def _one_of(column: str, kind: OperandKind, values: Iterable[Any]) -> _Sql:
    if kind == "null":
        return _Sql(f"{column} IS NULL")
    tests = []
    for literals, fitting_types in literals_by_type(kind, values, INTEGERS):
        test = f"{column} = {literals[0]}" if len(literals) == 1 else f"{column} IN ({', '.join(literals)})"
        tests.append(_of_type(test, column, fitting_types))
    return _join("OR", tests)


def _contains(column: str, kind: OperandKind, values: Iterable[Any]) -> _Sql:
    tests = []
    # A signed list cannot be searched for an unsigned literal.
    for literals, fitting_types in literals_by_type(kind, values, INT64):
        if len(literals) == 1:
            test = f"array_has({column}, {literals[0]})"
        else:
            test = f"array_has_any({column}, [{', '.join(literals)}])"
        tests.append(_of_type(test, f"{column}[1]", fitting_types))
        if "0" in literals and len(literals) > 1:
            # Only `array_has` finds a stored -0.0.
            tests.append(_Sql(f"array_has({column}, 0)"))
    return _join("OR", tests)


def _of_type(test: str, value: str, fitting_types: str) -> _Sql:
    if not fitting_types:
        return _Sql(test)
    return _join("AND", [_Sql(test), _Sql(f"arrow_typeof({value}) {fitting_types}")])


def _passes_nulls(condition: Condition) -> bool:
    """Whether an object whose fields are all null passes."""
    if isinstance(condition, All | Either):
        return (all if isinstance(condition, All) else any)(map(_passes_nulls, condition.members))
    if isinstance(condition, Negated):
        return not _passes_nulls(condition.condition)
    return isinstance(condition, IsNull | IsEmpty)
