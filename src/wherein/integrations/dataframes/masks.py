"""A lowered condition as a mask over typed columns.

A positive test is left null on a null value, so that a scan can use it. Only a negation fills the nulls.
"""

import math
import operator as python
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import narwhals as nw

from wherein.compiler import conditions as c
from wherein.compiler.refusals import CannotExpress, refusal, require_within, unanswered
from wherein.errors import UnknownFieldError, quote, suggest
from wherein.integrations.dataframes.columns import Column, Mask
from wherein.integrations.dataframes.operands import bound_for, kind_of, operands_for, values_of
from wherein.tree.folding import cases_of
from wherein.tree.kinds import OperandKind
from wherein.tree.paths import Path, label
from wherein.tree.places import EARTH_RADIUS_KM

TITLE = "A data frame"

_COMPARE = {">": python.gt, ">=": python.ge, "<": python.lt, "<=": python.le}
# The regular expression engines refuse a pattern that compiles past some megabytes.
_MOST_FOLDED_CHARACTERS = 20_000


def mask(condition: c.Condition, columns: Mapping[str, Column]) -> Mask:
    """The mask for `condition`, over a frame with these columns."""
    return _mask(condition, lambda path: _column(columns, path))


def _mask(condition: c.Condition, find: Callable[[Path], Column | None]) -> Mask:
    if isinstance(condition, c.All | c.Either):
        members = [_mask(member, find) for member in condition.members]
        return _both(members) if isinstance(condition, c.All) else _either(members)
    if isinstance(condition, c.Negated):
        return _not(_mask(condition.condition, find))
    try:
        return _test(condition, find)
    except CannotExpress as error:
        raise refusal(TITLE, str(error), condition) from None


def _test(test: c.Test, find: Callable[[Path], Column | None]) -> Mask:
    if isinstance(test, c.Near):
        return _near(test, find((*test.path, "lat")), find((*test.path, "lon")))
    column = find(test.path)
    if column is None or kind_of(column) == "null":
        return isinstance(test, c.IsNull | c.IsEmpty)
    is_list = kind_of(column) == "list"
    match test:
        case c.IsNull():
            return _is_null(column)
        case c.IsEmpty():
            return _either([_is_null(column), is_list and column.values.list.len() == 0])
        case c.OneOf(_, kind, values):
            return _one_of(column, kind, values)
        case c.Ordered(_, "text", operator, bound) | c.TextOrdered(_, operator, bound):
            return _on_text(column, lambda text: _COMPARE[operator](text, column.literal(bound)))
        case c.Ordered(_, kind, operator, bound):
            return _ordered(column, kind, operator, bound)
        case c.StartsWith(_, prefix):
            return _on_text(column, lambda text: text.str.starts_with(prefix))
        case c.EndsWith(_, suffix):
            return _on_text(column, lambda text: text.str.ends_with(suffix))
        case c.HasText(_, part):
            return _on_text(column, lambda text: text.str.contains(part, literal=True))
        case c.IgnoringCase():
            pattern = _pattern(test)
            return _on_text(column, lambda text: text.str.contains(pattern))
        case c.HasLength(_, least, most):
            count = is_list and column.values.list.len()
            return is_list and _both([count >= least, most is None or count <= most])
        case c.Contains(_, kind, values):
            return is_list and _contains(column, kind, values)
        case c.EqualsList(_, elements):
            if elements and is_list:
                raise CannotExpress("compare whole lists")
            return is_list and column.values.list.len() == 0
        case c.SomeScalar(_, inner) | c.SomeElement(_, inner):
            wanted = ("object",) if isinstance(test, c.SomeElement) else ("bool", "number", "text", "instant")

            def passes(element: Column) -> Mask:
                if kind_of(element) not in wanted:
                    return False
                return _both([~_is_null(element), _mask(inner, lambda path: _below(element, test.path, path))])

            return is_list and column.some(passes)
    raise unanswered(TITLE, test)


def _column(columns: Mapping[str, Column], path: Path) -> Column | None:
    for length in range(1, len(path) + 1):
        name = ".".join(path[:length])
        # `json_normalize` names a nested value's column by its whole path. It keeps a column of nulls for the object.
        is_flattened = any(str(other).startswith(f"{name}.") for other in columns)
        if name in columns and not (is_flattened and columns[name].dtype != nw.Struct):
            return _below(columns[name], path[:length], path[length:])
    if is_flattened:
        raise CannotExpress("test a whole object that is spread over columns")
    raise UnknownFieldError(f"The frame has no column {quote('.'.join(path))}. {suggest('.'.join(path), columns)}")


def _below(column: Column, above: Path, path: Path) -> Column | None:
    """The column that `path` leads to, or `None` where the type has no fields, so that every value is missing."""
    for key in path:
        if kind_of(column) != "object":
            return None
        dtypes = {field.name: field.dtype for field in column.dtype.fields}
        if key not in dtypes:
            raise UnknownFieldError(f"The column {label(above)} has no field {quote(key)}. {suggest(key, dtypes)}")
        column, above = column.field(key, dtypes[key]), (*above, key)
    return column


def _is_null(column: Column) -> Mask:
    return column.values.is_null() | column.values.is_nan() if column.dtype.is_float() else column.values.is_null()


def _one_of(column: Column, kind: OperandKind, values: tuple[Any, ...]) -> Mask:
    if kind == "null":
        return kind_of(column) == "null" or _is_null(column)
    operands = operands_for(column, kind, values)
    return bool(operands) and column.is_in(values_of(column), operands)


def _contains(column: Column, kind: OperandKind, values: tuple[Any, ...]) -> Mask:
    element = column.element_type()
    operands = [None] if kind == "null" else operands_for(element, kind, values)
    return column.contains(operands, lambda item: _one_of(item, kind, values))


def _ordered(column: Column, kind: OperandKind, operator: c.Ordering, bound: Any) -> Mask:
    found = bound_for(column, kind, operator, bound)
    if found is None:
        return False
    operator, operand = found
    compared = _COMPARE[operator](values_of(column), column.literal(operand))
    # Polars and Spark sort NaN above every number.
    return compared & ~column.values.is_nan() if column.dtype.is_float() and ">" in operator else compared


def _on_text(column: Column, test: Callable[[Any], Mask]) -> Mask:
    if kind_of(column) == "instant":
        raise CannotExpress("test the text of a date")
    return kind_of(column) == "text" and test(column.as_strings())


def _pattern(test: c.IgnoringCase) -> str:
    """A class for each letter, since no engine folds as Unicode's simple folding does. Rust, RE2 and Java read it."""
    characters = sum(map(len, test.texts))
    require_within(TITLE, "characters under ignore_case()", characters, _MOST_FOLDED_CHARACTERS, "Test fewer values.")

    def spelled(text: str) -> str:
        return "".join("[" + "".join(f"\\x{{{ord(case):x}}}" for case in cases_of(letter)) + "]" for letter in text)

    start = "" if test.match in ("ends with", "contains text") else r"\A"
    end = "" if test.match in ("starts with", "contains text") else r"\z"
    return f"{start}(?:{'|'.join(map(spelled, test.texts))}){end}"


def _near(test: c.Near, lat: Column | None, lon: Column | None) -> Mask:
    if lat is None or lon is None or {kind_of(lat), kind_of(lon)} != {"number"}:
        return False
    north, east, radians = lat.as_floats(), lon.as_floats(), math.pi / 180
    across, along = ((north - test.lat) * (radians / 2)).sin(), ((east - test.lon) * (radians / 2)).sin()
    haversine = across * across + along * along * (north * radians).cos() * math.cos(test.lat * radians)
    half_angle = test.km / EARTH_RADIUS_KM / 2
    within = half_angle >= math.pi / 2 or haversine <= math.sin(half_angle) ** 2
    return _both([north.abs() <= 90, east.abs() <= 180, within])


def _not(found: Mask) -> Mask:
    return not found if isinstance(found, bool) else ~found.fill_null(False)


def _both(masks: Iterable[Mask]) -> Mask:
    return _joined(python.and_, True, list(masks))


def _either(masks: Iterable[Mask]) -> Mask:
    return _joined(python.or_, False, list(masks))


def _joined(join: Callable[[Mask, Mask], Mask], neutral: bool, masks: list[Mask]) -> Mask:
    if any(found is (not neutral) for found in masks):
        return not neutral
    masks = [found for found in masks if found is not neutral]
    # In pairs, since engines walk a long chain by recursion.
    while len(masks) > 1:
        masks = [*map(join, masks[::2], masks[1::2]), *masks[len(masks) // 2 * 2 :]]
    return masks[0] if masks else neutral
