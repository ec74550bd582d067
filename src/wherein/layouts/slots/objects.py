"""A nested model: an object under its own key, flat keys for its fields, or JSON text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from wherein.compiler.geometry import box_as_ranges
from wherein.compiler.negations import FilterLeaf, map_signed
from wherein.compiler.refusals import CannotExpress
from wherein.compiler.storage import StoredField
from wherein.errors import FieldError
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.context import ABSENT, Holder, Step, Writer
from wherein.layouts.slots.json_text import FOR_ASIDE
from wherein.layouts.slots.other_layouts import is_blank, read_any_form
from wherein.layouts.slots.rare_values import FOR_RARE
from wherein.layouts.slots.structs import StructFields, all_beside
from wherein.memory.queries import matches
from wherein.schema.function_source import Source
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.paths import Path, label


class SlotWithFields(Slot):
    fields: StructFields

    @property
    def reaches_fields(self) -> bool:
        """Whether its fields get keys of their own."""
        return self.is_stored

    def _write_own_key(self, code: Source, value: str) -> None:
        if self.reaches_fields:
            code.line(code.call(self._own_step(), value, "holder"))
        else:
            super()._write_own_key(code, value)

    def _own_step(self) -> Step:
        """The function that writes a value whose fields have keys of their own."""
        raise NotImplementedError

    def find(self, path: Path) -> Slot | None:
        return self.fields.find(path) if path else self

    def may_be_newer(self, path: Path, *, or_its_member: bool = False) -> bool:
        return super().may_be_newer(path) or self.fields.may_be_newer(path, or_its_member=or_its_member)

    def stored_fields(self) -> Iterator[StoredField]:
        yield from super().stored_fields()
        if self.reaches_fields and (text := self.fields.extras.text) is not None:
            yield text.field


class ObjectSlot(SlotWithFields):
    """An object under its own key, or as JSON text where the store cannot hold it."""

    def _own_step(self) -> Step:
        write, key = self.fields.step(), self.key
        placed = [slot.key for slot in self._placed_at_the_top()]
        raised = [FOR_ASIDE, FOR_RARE] if self.context.format == 1 else []

        def step(value: Any, holder: dict[Any, Any]) -> None:
            inner: dict[Any, Any] = {}
            if value is not None:
                write(value, inner)
            for note in raised:
                if note in inner:
                    holder.setdefault(note, []).extend(inner.pop(note))
            for name in placed:
                if name in inner or not raised:
                    holder[name] = inner.pop(name, None)
            holder[key] = None if value is None else inner

        return step

    def _placed_at_the_top(self) -> list[Slot]:
        """The helpers of its fields that the engine wants at the top of the document."""
        path = self.field.path
        below = [
            slot for slot in self.context.slots.values() if slot is not self and slot.field.path[: len(path)] == path
        ]
        return [helper for slot in below for encoding, helper in slot.helpers if encoding.place]

    def read(self, holder: Holder, writer: Writer) -> Any:
        value = super().read(holder, writer)
        return self.fields.read(value, writer) if self.is_stored and isinstance(value, (dict, Mapping)) else value

    def test(self, leaf: FilterLeaf, negated: bool) -> Filter:
        if len(leaf.path) > self.depth:
            return self._test_a_field(leaf, negated)
        if isinstance(leaf, Comparison) and leaf.operator == "in box" and not self.store.boxes:
            return map_signed(box_as_ranges(leaf), self.test, negated)
        return super().test(leaf, negated)

    def _test_a_field(self, leaf: FilterLeaf, negated: bool) -> Filter:
        if not self.reaches_fields:
            raise CannotExpress("hold this field in a form that it can test")
        below = leaf.path[self.depth :]
        found = self.fields.rewrite(below[0], leaf, negated)
        assert self.declared is not None
        if not self.declared.nullable or self.context.format == 1 or not self.fields.may_be_newer(below):
            return found
        # Below a null object a field is null: neither its default, nor what an older version left in its flat keys.
        by_null = matches(leaf, {}) != negated
        return self.with_default(found, by_null, self.is_null, on_absent=None if self.is_stored else not by_null)


class FlattenedSlot(ObjectSlot):
    """An object whose fields are keys of the document, such as `maker.name`."""

    @property
    def reaches_fields(self) -> bool:
        return self.reached

    def _own_step(self) -> Step:
        write, text = self.fields.step(), self.text
        nulls: dict[str, Any] = {}
        if self.context.format == 1:
            write({}, nulls)
        else:
            self.fields.clear(nulls)

        def step(value: Any, holder: dict[str, Any]) -> None:
            if value is None:
                holder.update(nulls)
                return
            if text is not None and all(item is None or item == [] for item in value.values()):
                # In format 1, no flat key would tell this object from null.
                text.write({}, holder)
            write(value, holder)

        return step

    def beside(self) -> Iterator[Slot]:
        yield from super().beside()
        yield from self.fields.beside()

    def clear(self, holder: dict[str, Any]) -> None:
        super().clear(holder)
        self.fields.clear(holder)

    def read(self, holder: Holder, writer: Writer) -> Any:
        is_set = self.marker and self.marker.read(holder, writer)
        if is_set is False:
            return None
        if writer is not Writer.THIS_LAYOUT:
            has_keys = any(not is_blank(holder.get(slot.key)) for slot in all_beside(self.fields.beside()))
            whole = read_any_form(self.key, holder, self.context, writer)
            if not has_keys and (not is_blank(whole) or holder.get(f"{self.key}__json")):
                return whole
            if not is_blank(whole) and writer is Writer.NO_LAYOUT:
                raise FieldError(
                    f"Cannot decode {label(self.field.path)}: the document has both a value under that key and flat "
                    "keys below it. Remove one of the two."
                )
            # A model in which the object was required wrote no marker.
            is_set = is_set or (has_keys and self.marker is not None and self.marker.slot.key not in holder)
        if self.context.format == 2:
            return self.fields.read(holder, writer) if is_set or self.marker is None else ABSENT
        values = self.fields.read(holder, writer)
        return values if any(value is not None for value in values.values()) else None if values else ABSENT

    def _require_testable(self, *, is_null_test: bool = False) -> None:
        if is_null_test or not (self.field.is_point and self.store.flat_points):
            super()._require_testable()

    def stored_fields(self) -> Iterator[StoredField]:
        if self.field.is_point and self.reached:
            yield self.field
        yield from super().stored_fields()
