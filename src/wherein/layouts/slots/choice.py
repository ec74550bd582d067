"""Choosing the slot for each field, from its type, the store's abilities and the format."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from wherein.compiler.storage import StoredField
from wherein.errors import FieldError
from wherein.layouts.slots.any_json import JsonSlot
from wherein.layouts.slots.base import NullTest, Slot
from wherein.layouts.slots.columns import ColumnsSlot
from wherein.layouts.slots.context import AFFIX_OPTIONS, Context
from wherein.layouts.slots.declaration import Declaration
from wherein.layouts.slots.extras import Extras
from wherein.layouts.slots.helper_keys import add_helpers, add_text
from wherein.layouts.slots.mappings import MappingSlot
from wherein.layouts.slots.object_lists import ObjectListSlot
from wherein.layouts.slots.objects import FlattenedSlot, ObjectSlot, SlotWithFields
from wherein.layouts.slots.rare_values import RARE
from wherein.layouts.slots.structs import StructFields, all_beside
from wherein.layouts.slots.unions import MEMBER, UnionFields, merged_fields
from wherein.layouts.slots.values import ValueSlot
from wherein.schema.classes import is_msgspec
from wherein.schema.models import Model
from wherein.schema.types import Map, Scalar, Struct, Type, Union
from wherein.tree.paths import Path, label


class _Place(NamedTuple):
    """Where the fields of an object lie."""

    path: Path = ()
    parent_list: Path = ()
    enclosing: tuple[Model, ...] = ()
    allowed: Type | None = None
    """The part of the object that filters may use."""
    nullable: bool = False
    optional: bool = False
    reached: bool = True
    is_flattened: bool = False
    is_null: NullTest | None = None


def top_fields(type: Type, context: Context) -> StructFields:
    """The slots of a document's own fields."""
    fields = _fields(type, _Place(enclosing=type.models, allowed=context.allowed), context)
    placed = [helper for slot in context.slots.values() for encoding, helper in slot.helpers if encoding.place]
    fields.extras.taken = {*fields.extras.taken, *(helper.key for helper in placed)}
    return fields


def _fields(type: Type, place: _Place, context: Context) -> StructFields:
    if isinstance(type, Union):
        declared = merged_fields(type)
    else:
        assert type.model is not None
        declared = {name: context.declaration(field) for name, field in type.model.by_stored_name.items()}
    slots = {}
    for name, field in declared.items():
        # A test on a union's field may need its discriminator, whatever only= says.
        is_tag = isinstance(type, Union) and name == type.discriminator
        allowed = place.allowed and (field.type if is_tag else place.allowed.below(name))
        slots[name] = _slot(name, field, place._replace(allowed=allowed), context)
    keeps = context.options.keeps_extras(any(model.allows_extras for model in type.models))
    extras = Extras(place.path, place.parent_list, context, keeps=keeps, is_flattened=place.is_flattened)
    if not isinstance(type, Union):
        fields = StructFields(slots, extras)
    else:
        tag = slots[type.discriminator] if type.discriminator else _member_slot(place, context)
        fields = UnionFields(slots, extras, type, tag, shares_its_holder=place.is_flattened or not place.path)
    if place.reached and not place.is_flattened:
        extras.taken = {RARE, *(key for slot in all_beside(fields.beside()) for key in slot.taken_keys())}
    return fields


def _member_slot(place: _Place, context: Context) -> Slot:
    path = (*place.path, MEMBER)
    field = StoredField(
        path=path,
        kind="str",
        nullable=place.nullable,
        optional=place.optional,
        parent_list=place.parent_list,
        tag="member",
    )
    return ValueSlot(field, context, reached=place.reached)


def _slot(name: str, declared: Declaration, place: _Place, context: Context) -> Slot:
    path, options = (*place.path, name), context.options
    if context.is_reserved(name) and not options.only_reads:
        raise FieldError(
            f"The name of {label(path)} could collide with a key that a layout adds. Store it under another."
        )
    element = declared.type.stored.element
    item = (element or declared.type).stored
    is_object = _has_own_fields(item, place, context)
    field = StoredField(
        path=path,
        kind="object" if is_object else item.kind if isinstance(item, Scalar) else "unknown",
        many=element is not None,
        nullable=declared.nullable or place.nullable,
        optional=declared.nullable or declared.optional or place.optional,
        null_elements=element is not None and element.optional,
        parent_list=place.parent_list,
        choices=item.choices,
        ignore_case=path in options.texts["ignore_case"],
        affixes=tuple(test for test, option in AFFIX_OPTIONS.items() if path in options.texts[option]),
        is_point=is_object and element is None and _is_point(item),
        is_mapping=element is None and isinstance(item, Map),
        filterable=place.allowed is not None,
    )
    slot = _class_of(field, place, context)(field, context, declared, reached=place.reached)
    if context.format == 2 and not (declared.optional or declared.nullable):
        slot.null_with = place.is_null
    # Flat helper keys are written below a null object too.
    is_below_null = place.nullable and not context.store.flat_key
    if place.reached:
        if not isinstance(slot, FlattenedSlot) or context.format == 1:
            add_text(slot)
        add_helpers(slot, is_below_null=is_below_null)
    if isinstance(slot, SlotWithFields):
        slot.fields = _fields(item, _place_in(slot, item, place), context)
    if place.reached and isinstance(slot, ColumnsSlot) and "columns" in context.store.encodings:
        slot.add_columns(is_below_null=is_below_null)
    if place.reached and isinstance(slot, MappingSlot):
        slot.add_entries(is_below_null=is_below_null)
    return slot


def _class_of(field: StoredField, place: _Place, context: Context) -> type[Slot]:
    if field.kind == "unknown":
        return MappingSlot if field.is_mapping and context.format == 2 else JsonSlot
    if field.kind != "object":
        return ValueSlot
    if field.many:
        return ObjectListSlot if place.reached and context.holds(field) else ColumnsSlot
    # In format 2, an object that no filter looks into is one key.
    is_worth_keys = context.format == 1 or (field.filterable and "." not in field.path[-1])
    return FlattenedSlot if context.store.flat_key and is_worth_keys else ObjectSlot


def _place_in(slot: SlotWithFields, item: Type, above: _Place) -> _Place:
    field, allowed = slot.field, above.allowed
    place = _Place(field.path, field.path, (*above.enclosing, *item.models), reached=slot.reaches_fields)
    if field.many:
        return place._replace(allowed=allowed and allowed.each)
    return place._replace(
        parent_list=field.parent_list,
        allowed=allowed,
        nullable=field.nullable,
        optional=field.optional,
        is_flattened=isinstance(slot, FlattenedSlot),
        is_null=slot.is_null,
    )


def _has_own_fields(type: Type, place: _Place, context: Context) -> bool:
    """Whether the fields of this type get slots. Recursive fields are stored as untyped JSON."""
    if not isinstance(type, Struct if context.format == 1 else Struct | Union):
        return False
    if context.format == 1 and place.enclosing and is_msgspec(type.models[0].cls):
        # Format 1 took such a field for any JSON.
        return all(is_msgspec(model.cls) for model in place.enclosing) and type.model not in place.enclosing
    models = type.models
    if context.format == 2 and not any(model.by_stored_name for model in models):
        return False
    # Models that refer to each other would otherwise get keys for every route between them.
    looks_ahead = context.format == 2 and bool(place.path)
    return set(models_below(type) if looks_ahead else models).isdisjoint(place.enclosing)


def models_below(type: Type) -> list[Model]:
    """Every model that a type leads to, at any depth."""
    found = list(dict.fromkeys(_models_in(type)))
    for model in found:
        named = dict.fromkeys(inner for field in model.by_stored_name.values() for inner in _models_in(field.type))
        found += [inner for inner in named if inner not in found]
    return found


def _models_in(type: Type) -> Iterator[Model]:
    if type.model is not None:
        yield type.model
    for inner in filter(None, (type.element, type.values, *type.members)):
        yield from _models_in(inner)


def _is_point(type: Type) -> bool:
    parts = [type.model and type.model.by_stored_name.get(name) for name in ("lat", "lon")]
    return all(part is not None and part.type.stored_kind in ("int", "float") for part in parts)
