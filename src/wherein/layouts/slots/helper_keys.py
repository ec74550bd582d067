"""Giving a slot the keys that lie beside its own: JSON text, a marker for null, helpers and digests."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any
from uuid import UUID

from wherein.compiler.storage import COLUMN, Encoding, StoredField
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.json_text import OwnText, SharedText
from wherein.layouts.slots.markers import Marker, needs_marker
from wherein.layouts.slots.rare_values import (
    RARE,
    RareValues,
    at_or_past_the_end,
    has_rare_values,
    may_change_numbers,
)
from wherein.layouts.slots.values import ValueSlot
from wherein.tree.hints import Hint


def add_text(slot: Slot) -> None:
    """Give a model's field its JSON text, if the store cannot hold every value as it is."""
    if slot.context.format == 1:
        slot.text = SharedText(slot.field)
    elif not slot.is_stored or may_change_numbers(slot.field, slot.context):
        slot.text = OwnText(slot.field, slot.context)


def add_helpers(slot: Slot, *, is_below_null: bool, encodings: Sequence[Encoding] | None = None) -> None:
    """`is_below_null`: the object that holds the slot's keys may be null."""
    encodings = slot.context.encodings if encodings is None else encodings
    is_rare = isinstance(slot, ValueSlot) and slot.field.filterable and _needs_digests(slot)
    if slot.declared is not None and needs_marker(slot.field, slot.declared, slot.is_stored, slot.context):
        tells_rare = is_rare and slot.field.kind == "str" and slot.context.format == 2 and slot.store.null_as
        slot.marker_slot = helper_slot(slot, "set", Hint("int" if tells_rare else "bool"), nullable=is_below_null)
        slot.marker = Marker(slot.marker_slot)
        add_helpers(slot.marker_slot, is_below_null=is_below_null)
    for position, encoding in enumerate(encodings if slot.field.filterable else ()):
        if (helper := _encoded(slot, encoding, is_below_null)) is not None:
            slot.add_helper(encoding, helper)
            add_helpers(helper, is_below_null=is_below_null, encodings=encodings[position + 1 :])
    if isinstance(slot, ValueSlot) and is_rare:
        slot.rare = _rare_values(slot)


def helper_slot(source: Slot, tag: str, hint: Hint, *, nullable: bool = False, **others: Any) -> ValueSlot:
    """The slot of `<name>__<tag>`."""
    of = source.field
    # Some engines have no NOT inside a list of objects, so there format 1 goes on trusting every helper to be written.
    may_be_missing = of.optional and not (of.parent_list and source.context.format == 1)
    parts: dict[str, Any] = {"path": of.helper_path(tag), "optional": nullable or may_be_missing} | others
    field = StoredField(
        kind=hint.kind,
        many=hint.many,
        nullable=nullable,
        parent_list=of.parent_list,
        source=of,
        tag=tag,
        filterable=of.filterable,
        is_int64=tag == "us" and source.context.format == 2,
        **parts,
    )
    return ValueSlot(field, source.context)


def _encoded(slot: Slot, encoding: Encoding, is_below_null: bool) -> ValueSlot | None:
    field = slot.field
    hint = encoding.holds(field)
    if hint is None:
        return None
    path = encoding.place(field) if encoding.place else field.helper_path(encoding.tag)
    if encoding.place and (path in slot.context.slots or field.parent_list):
        return None
    # An empty list has no element to make one value from.
    sums_up = field.many and not hint.many and encoding.for_null is None
    nullable = field.nullable or sums_up if encoding.for_null is None else is_below_null
    null_elements = field.null_elements and encoding.each
    helper = helper_slot(slot, encoding.tag, hint, nullable=nullable, path=path, null_elements=null_elements)
    if slot.store.null_as is not None:
        # Such a store cannot find a missing key, so the helper's null is read from what it is made from.
        if sums_up:
            counted = slot if field.source is None or field.tag == COLUMN else slot.context.slots[field.source.path]
            helper.null_with = partial(counted.on, "is empty", True)
        elif encoding.for_null is not None:
            helper.null_with = slot.is_null
    return helper


def _needs_digests(slot: Slot) -> bool:
    type = slot.declared and slot.declared.type
    # No UUID spells a date.
    is_uuid = type is not None and (type.element or type).python_type is UUID
    return has_rare_values(slot.field, slot.context) and not (is_uuid and slot.context.format == 2)


def _rare_values(slot: ValueSlot) -> RareValues:
    field, context, marker = slot.field, slot.context, slot.marker
    if context.format == 1:
        path = (*field.parent_list, RARE)
        shared = StoredField(path=path, kind="str", many=True, nullable=True, parent_list=field.parent_list, tag="rare")
        return RareValues(slot, context.slots.get(path) or ValueSlot(shared, context))
    if field.kind == "float":
        # Equality with such a float is too rare to be worth a key for each field. It is left to `split`.
        return RareValues(slot, None)
    digests = helper_slot(slot, "rare", Hint("str", True), nullable=True)
    if not digests.is_stored:
        return RareValues(slot, None)
    if marker is not None and marker.tells_rare:
        return RareValues(slot, digests, lambda operand, negated: marker.is_rare(negated))
    is_one_integer = field.kind == "int" and not field.many
    return RareValues(slot, digests, partial(at_or_past_the_end, slot) if is_one_integer else None)
