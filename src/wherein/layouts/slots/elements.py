"""`any` on a list of scalars, moved onto the keys that answer it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wherein.compiler.negations import FilterLeaf, map_signed, members_of, signed
from wherein.compiler.storage import Encoding, StoredField
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.operands import equality, fitted, opposite
from wherein.layouts.slots.rare_values import RareValues
from wherein.layouts.slots.signs import either, never
from wherein.layouts.summaries import LEAST
from wherein.tree.building import ANY_SCALAR, any_element, comparison
from wherein.tree.hints import Hint
from wherein.tree.instants import read_instant
from wherein.tree.nodes import EVERYTHING, AnyElement, Comparison, Filter, Or, leaves, trusted_comparison
from wherein.tree.operators import ORDERINGS, TABLE


def some_scalar(slot: Slot, rare: RareValues | None, condition: Filter, negated: bool) -> Filter:
    """That some element of the slot's list passes `condition`, whose tests have the path `()`."""
    options = members_of(Or, map_signed(condition, lambda leaf, sign: _on_element(slot.field, leaf, sign)))
    return either(negated, *[_some_passes(slot, rare, option, negated) for option in options])


def some_of(slot: Slot, condition: Filter, negated: bool) -> Filter:
    """`some_scalar`, for a slot of any class."""
    leaf = any_element(slot.query_path, condition, None, of_scalars=True)
    return slot.some(leaf, negated) if isinstance(leaf, AnyElement) else never(negated)


def _some_passes(slot: Slot, rare: RareValues | None, condition: Filter, negated: bool) -> Filter:
    if condition == EVERYTHING and not slot.field.null_elements:
        return slot.on("length >=", 1, negated)
    if isinstance(condition, Comparison) and condition.operator == "in":
        return slot.on("contains any", condition.value, negated)
    tests = [leaf for leaf in leaves(condition) if isinstance(leaf, Comparison)]
    operands = [value for test in tests if TABLE[test.operator].operand.of_field for value in _as_tuple(test.value)]
    if rare is not None and any(map(rare.digest, operands)):
        raise rare.refusal()
    for encoding, helper in slot.helpers:
        if encoding.each and tests and (moved := _moved_elements(encoding, slot.field, condition)) is not None:
            return some_of(helper, moved, negated)
    if isinstance(condition, Comparison) and (summed_up := _on_a_summary(slot, condition, negated)) is not None:
        return summed_up
    slot._require_testable()
    hinted = map_signed(condition, lambda leaf, sign: _with_hint(slot.field, leaf, sign))
    return signed(any_element(slot.query_path, hinted, slot.field.hint, of_scalars=True), negated)


def _on_a_summary(slot: Slot, test: Comparison, negated: bool) -> Filter | None:
    """That some element passes `test`, as a test on a helper that sums the list up."""
    values = _as_tuple(test.value)
    for encoding, helper in slot.helpers:
        if encoding is LEAST and test.operator == "not in" and len(values) == 1:
            return some_of(slot, comparison((), "<", values[0], None) | comparison((), ">", values[0], None), negated)
        moved = encoding.some(trusted_comparison(helper.query_path, test.operator, test.value, None))
        if moved is not None:
            return map_signed(moved, helper.test, negated)
    return None


def _moved_elements(encoding: Encoding, field: StoredField, condition: Filter) -> Filter | None:
    """`condition` for a helper's elements, if the helper answers every test in it."""
    moved: list[Filter | None] = []

    def replace(leaf: FilterLeaf, negated: bool) -> Filter:
        assert isinstance(leaf, Comparison)
        moved.append(encoding.rewrite(leaf, field))
        return signed(leaf if moved[-1] is None else moved[-1], negated)

    result = map_signed(condition, replace)
    return None if any(test is None for test in moved) else result


def _on_element(field: StoredField, leaf: FilterLeaf, negated: bool) -> Filter:
    """A test on an element of `field`, which is not null and is of the declared kind."""
    assert isinstance(leaf, Comparison), "A scalar has no elements."
    if leaf.operator in ("==", "in"):
        values = tuple(value for value in _as_tuple(leaf.value) if value is not None)
        choices = (False, True) if field.kind == "bool" else field.choices
        if negated and choices is not None and not _has_dates(choices):
            values, negated = tuple(choice for choice in choices if choice not in values), False
        leaf = trusted_comparison((), "in", values, None)
    elif negated and leaf.operator in ORDERINGS:
        leaf, negated = opposite(leaf), False
    return signed(fitted(leaf, field), negated)


def _with_hint(field: StoredField, leaf: FilterLeaf, negated: bool) -> Filter:
    assert isinstance(leaf, Comparison), "A scalar has no elements."
    if signed(leaf, negated) == ANY_SCALAR:
        return ANY_SCALAR
    return signed(equality(trusted_comparison((), leaf.operator, leaf.value, Hint(field.kind))), negated)


def _has_dates(choices: Sequence[object]) -> bool:
    return any(isinstance(choice, str) and read_instant(choice) is not None for choice in choices)


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)
