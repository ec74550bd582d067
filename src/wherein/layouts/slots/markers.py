"""`<name>__set`: the marker that tells a value from null, and null from a field that the document lacks."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

from wherein.compiler.storage import Store, StoredField
from wherein.layouts.slots.context import Context, Holder, Writer
from wherein.layouts.slots.declaration import Declaration
from wherein.schema.function_source import Source
from wherein.tree.nodes import Filter
from wherein.tree.operators import Operator

_NULL, _ORDINARY, _RARE = 0, 1, 2


class _Key(Protocol):
    key: str
    field: StoredField
    store: Store

    def on(self, operator: Operator, value: Any, negated: bool) -> Filter: ...
    def write_from(self, code: Source, source: str, derived: str, for_null: Any) -> None: ...


class Marker(NamedTuple):
    """It is a bool. Where an upsert keeps old keys it may be a number, which also says whether the value is rare.

    The digests of rare values can then be left out of an ordinary document, which spares a key.
    """

    slot: _Key

    @property
    def tells_rare(self) -> bool:
        return self.slot.field.kind == "int"

    def write(self, code: Source, value: str) -> None:
        is_set, is_null = (_ORDINARY, _NULL) if self.tells_rare else (True, False)
        self.slot.write_from(code, value, repr(is_set), is_null)

    def write_rare(self, holder: dict[str, Any]) -> None:
        if self.tells_rare:
            holder[self.slot.key] = _RARE

    def read(self, holder: Holder, writer: Writer) -> bool | None:
        """True for a value, false for null, and `None` if the marker is itself missing or null."""
        mark = holder.get(self.slot.key)
        if mark is False and writer is not Writer.THIS_LAYOUT:
            # Where this layout's marker is a number, that of a layout with a narrower `only=` is a bool.
            return False
        return None if mark is None or is_stand_in(mark, self.slot.field, self.slot.store) else bool(mark)

    def is_null(self, negated: bool) -> Filter:
        """It negates the positive marker, since some engines find a missing key in no other way."""
        return self.slot.on("in", (_ORDINARY, _RARE) if self.tells_rare else (True,), not negated)

    def is_absent(self, negated: bool) -> Filter:
        return self.slot.on("in", (_NULL, _ORDINARY, _RARE) if self.tells_rare else (False, True), not negated)

    def is_rare(self, negated: bool) -> Filter:
        return self.slot.on("==", _RARE, negated)


def is_stand_in(value: object, field: StoredField, store: Store) -> bool:
    """Whether this is what the store holds in place of a null in that field."""
    return store.null_as is not None and type(value) is type(stand_in := store.null_as(field)) and value == stand_in


def needs_marker(field: StoredField, declared: Declaration, is_stored: bool, context: Context) -> bool:
    store = context.store
    loses_empty_lists = field.many and not store.takes_empty_lists
    is_opaque = not is_stored or (field.kind == "unknown" and not store.any_json)
    engine_cannot_tell = is_opaque or loses_empty_lists or store.marks_null(field)
    if context.format == 1:
        return engine_cannot_tell and field.nullable and field.filterable and "presence" in store.encodings
    if not (declared.optional or declared.is_in_some_members):
        return False
    if declared.null_is_not_absent:
        return field.filterable or is_stored
    if not field.filterable:
        return is_stored and loses_empty_lists and (declared.nullable or bool(declared.default))
    if not declared.nullable and field.kind == "bool" and not field.many and is_stored:
        # Its two values can be named, so what is neither is absent.
        return False
    if not declared.nullable and (declared.default == [] or (declared.default == {} and field.is_mapping)):
        # Every test takes a missing key for an empty collection, unless the engine cannot negate a length.
        return field.many and store.null_as is not None
    return engine_cannot_tell or store.null_as is not None
