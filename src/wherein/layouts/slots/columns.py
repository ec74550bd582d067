"""A list of objects that the store cannot hold. It is kept as JSON text, and each field is gathered into a list.

Such a column forgets which object a value came from, so it answers an `any` of one field.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import attrs

from wherein.compiler.negations import FilterLeaf, map_signed, members_of, signed
from wherein.compiler.refusals import CannotExpress
from wherein.compiler.storage import COLUMN
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.elements import some_of
from wherein.layouts.slots.helper_keys import add_helpers, helper_slot
from wherein.layouts.slots.objects import SlotWithFields
from wherein.layouts.slots.signs import both, either, never
from wherein.layouts.slots.structs import StructFields
from wherein.layouts.slots.unions import UnionFields
from wherein.layouts.slots.values import ValueSlot
from wherein.memory.queries import matches
from wherein.schema.function_source import Source
from wherein.tree.hints import Hint
from wherein.tree.nodes import EVERYTHING, AnyElement, Comparison, Filter, Or, leaves, trusted_comparison
from wherein.tree.paths import Path
from wherein.tree.rewrites import map_leaves

_ONE_FIELD = "hold a list of objects, so `any` can only look for a value of one field"


class _Column(NamedTuple):
    of: Slot
    values: Slot
    gap: Slot | None
    """Whether the field is null in one of the objects."""


class ColumnsSlot(SlotWithFields):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._columns: dict[Path, _Column] = {}
        self._written: Slot | None = None
        """`<list>__has` lists the columns that the last writer knew. Any other is missing, or out of date."""

    def add_columns(self, *, is_below_null: bool) -> None:
        for slot in _scalars_in(self.fields):
            if slot.field.filterable:
                self._columns[slot.field.path] = self._column(slot, is_below_null)
        if self.field.filterable and self.context.format == 2:
            self._written = helper_slot(self, "has", Hint("str", True), nullable=True)

    def _column(self, of: Slot, is_below_null: bool) -> _Column:
        top, field = self.field, of.field
        name = "__".join(field.path[len(top.path) - 1 :])
        optional = top.optional or self._may_be_unwritten(of)
        changes: dict[str, Any] = {
            "parent_list": top.parent_list,
            "source": field,
            "optional": optional,
            "null_elements": False,
        }
        path = (*top.path[:-1], f"{name}__{COLUMN}")
        values = ValueSlot(
            attrs.evolve(field, path=path, tag=COLUMN, many=True, nullable=top.nullable, **changes), self.context
        )
        values.null_with = self.is_null
        add_helpers(values, is_below_null=is_below_null)
        gap = None
        if field.nullable and not field.many:
            gap = helper_slot(self, "gap", Hint("bool"), path=(*top.path[:-1], f"{name}__gap"), optional=optional)
            gap.field = attrs.evolve(gap.field, source=field)
        return _Column(of, values, gap)

    def _write_own_key(self, code: Source, value: str) -> None:
        super()._write_own_key(code, value)
        depth = len(self.field.path)
        for path, (of, values, gap) in self._columns.items():
            values.write(code, code.variable(code.call(partial(_gathered, path=path[depth:]), value)))
            if gap is not None:
                parent_list = of.field.parent_list
                gap.write(
                    code,
                    code.variable(code.call(partial(_has_gap, parent_list[depth:], path[len(parent_list) :]), value)),
                )
        if self._written is not None:
            # The list's own name keeps it from being empty, which some stores do not take.
            names = [*map(self._name_of, [self.field.path, *self._columns])]
            self._written.write_from(code, value, repr(names), None)

    def _may_be_unwritten(self, of: Slot) -> bool:
        """Whether another version of the model may write this list without the column of that field."""
        path = of.field.path[len(self.field.path) :]
        return self.context.format == 2 and self.fields.may_be_newer(path, or_its_member=True)

    def _name_of(self, path: Path) -> str:
        return self.context.digest("\0".join(path[len(self.field.path) :]))[:9]

    def beside(self) -> Iterator[Slot]:
        yield from super().beside()
        for _, values, gap in self._columns.values():
            yield from filter(None, (values, gap))
        if self._written is not None:
            yield self._written

    def some(self, leaf: AnyElement, negated: bool) -> Filter:
        return never(negated) if leaf.of_scalars else self._some_object(self, leaf.condition, negated)

    def _some_object(self, objects: SlotWithFields, condition: Filter, negated: bool) -> Filter:
        """`objects` is this list, or a list inside its objects."""
        if condition == EVERYTHING:
            return self._has_objects(objects, negated)
        options = members_of(Or, map_signed(condition, signed))
        return either(negated, *[self._some_passes(objects, option, negated) for option in options])

    def _has_objects(self, objects: Slot, negated: bool) -> Filter:
        if objects is not self or self.field.null_elements:
            raise CannotExpress(_ONE_FIELD)
        return self.on("length >=", 1, negated)

    def _some_passes(self, objects: SlotWithFields, condition: Filter, negated: bool) -> Filter:
        paths = {test.path for test in leaves(condition)}
        path = paths.pop() if len(paths) == 1 else None
        slot = None if path is None else objects.find(path)
        if path is None or slot is None:
            raise CannotExpress(_ONE_FIELD)
        if isinstance(slot, SlotWithFields) and isinstance(condition, AnyElement) and not condition.of_scalars:
            if self.context.format == 2 and any(matches(condition, one) for one in _defaults(objects.fields, path)):
                raise CannotExpress("allow for a default inside a list of objects")
            return self._some_object(slot, condition.condition, negated)
        column = self._columns.get(slot.field.path)
        if column is None:
            raise CannotExpress(_ONE_FIELD)
        found = _in_column(column, condition, negated)
        if self._written is None or not self._may_be_unwritten(slot):
            return found
        is_written = partial(self._written.on, "contains any", (self._name_of(slot.field.path),))
        by_default = both(negated, is_written(not negated), self._some_default(objects, path, condition, negated))
        return either(negated, both(negated, is_written(negated), found), by_default)

    def _some_default(self, objects: SlotWithFields, path: Path, condition: Filter, negated: bool) -> Filter:
        """That some object passes, where none has the field at `path`."""
        passes = [matches(condition, one) for one in _defaults(objects.fields, path)]
        if not any(passes):
            return never(negated)
        if all(passes):
            return self._has_objects(objects, negated)
        fields = objects.fields
        if len(path) == 1 and isinstance(fields, UnionFields) and fields.discriminator is not None:
            tags = fields.stored_tags([member for member, one in zip(fields.members, passes, strict=True) if one])
            return self._some_passes(objects, trusted_comparison((fields.discriminator,), "in", tags, None), negated)
        raise CannotExpress("allow for a default inside a list of objects")


def _in_column(column: _Column, condition: Filter, negated: bool) -> Filter:
    field = column.of.field
    if isinstance(condition, AnyElement) and condition.of_scalars:
        return some_of(column.values, condition.condition, negated)
    if not field.many:
        some_value = some_of(column.values, map_leaves(condition, _of_the_element), negated)
        if column.gap is None or not matches(condition, {}):
            return some_value
        return either(negated, some_value, column.gap.on("==", True, negated))
    if isinstance(condition, Comparison) and condition.operator == "contains any" and not field.null_elements:
        return column.values.on("contains any", condition.value, negated)
    raise CannotExpress(_ONE_FIELD)


def _defaults(fields: StructFields, path: Path) -> list[dict[str, Any]]:
    """What an object may read as, down `path`, if it lacks the last field. A union gives one for each member first."""
    name, slot = path[0], fields.slots[path[0]]
    if isinstance(fields, UnionFields):
        declared = [member.fields.get(name) for member in fields.members]
    else:
        declared = [slot.declared]
    if len(path) == 1 or not isinstance(slot, SlotWithFields):
        return [{name: None if one is None else one.default} for one in declared]
    whole = [{name: None if one is None else one.default} for one in declared if one is None or one.optional]
    return whole + [{name: inner} for inner in _defaults(slot.fields, path[1:])]


def _scalars_in(fields: StructFields) -> Iterator[Slot]:
    for slot in fields.slots.values():
        if isinstance(slot, SlotWithFields):
            yield from _scalars_in(slot.fields)
        elif isinstance(slot, ValueSlot):
            yield slot


def _of_the_element(leaf: FilterLeaf) -> Filter:
    assert isinstance(leaf, Comparison)
    return trusted_comparison((), leaf.operator, leaf.value, None)


def _gathered(value: Any, path: Path) -> list[Any]:
    """Every value, not null, that `path` leads to through objects and lists."""
    if isinstance(value, list):
        return [found for item in value for found in _gathered(item, path)]
    if value is None:
        return []
    return _gathered(value.get(path[0]), path[1:]) if path else [value]


def _has_gap(to_objects: Path, in_object: Path, objects: list[Any]) -> bool:
    return any(not _gathered(holder, in_object) for holder in _gathered(objects, to_objects))
