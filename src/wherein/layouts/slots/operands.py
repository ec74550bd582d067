"""Giving a test operands of its field's own kind, without changing which rows match."""

from typing import Any

from wherein.compiler.numbers import exact_float, exact_int, float_bound, int_bound
from wherein.compiler.storage import StoredField
from wherein.tree.instants import read_instant
from wherein.tree.nodes import NOTHING, Comparison, Filter, trusted_comparison
from wherein.tree.operators import OPPOSITES, TABLE


def fitted(test: Comparison, field: StoredField) -> Filter:
    """`test` without the operands that no value of `field` equals. A bound is rounded to the field's kind."""
    value: Any = test.value
    if field.kind == "unknown" or not TABLE[test.operator].operand.of_field:
        return NOTHING if value == () and TABLE[test.operator].operand.many else test
    match test.operator:
        case ">" | ">=" | "<" | "<=" as operator if field.kind in ("int", "float"):
            value = int_bound(operator, value) if field.kind == "int" else float_bound(operator, value) + 0.0
        case "in" | "contains any" | "==":
            held = tuple(found for item in value for found in _held(item, field))
            if not held or (test.operator == "==" and len(held) < len(value)):
                return NOTHING
            value = held if test.operator == "==" else tuple(dict.fromkeys(held))
    return trusted_comparison(test.path, test.operator, value, test.hint)


def _held(value: Any, field: StoredField) -> list[Any]:
    """The value as the field would hold it, if it can."""
    if value is None:
        return [None] if field.null_elements else []
    if field.kind == "int":
        return [] if (whole := exact_int(value)) is None else [whole]
    if field.kind == "float":
        return [] if (real := exact_float(value)) is None else [real + 0.0]
    return [value]


def opposite(test: Comparison) -> Comparison:
    """The ordering that a value of the right kind passes exactly when it fails `test`."""
    return trusted_comparison(test.path, OPPOSITES[test.operator], test.value, test.hint)


def equality(test: Comparison) -> Comparison:
    """An equality in its plainest spelling: `==` for one value, and `as_text()` only where the text spells a date."""
    values: Any = test.value
    operator = test.operator
    if operator == "text in" and all(read_instant(text) is None for text in values):
        operator = "in"
    if operator == "in" and len(values) == 1:
        return trusted_comparison(test.path, "==", values[0], test.hint)
    return trusted_comparison(test.path, operator, values, test.hint)
