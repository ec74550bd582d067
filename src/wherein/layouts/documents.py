"""The top of the tree of slots: a whole document, with its stamp."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import attrs

from wherein.compiler.negations import FilterLeaf
from wherein.compiler.storage import STAMP, Fields, Store, StoredField
from wherein.errors import FieldError
from wherein.layouts.manifests import format_1_stamp, manifest_of
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.choice import top_fields
from wherein.layouts.slots.context import Context, Holder, Options, Step, Writer
from wherein.layouts.slots.json_text import ASIDE, FOR_ASIDE, apply_aside, to_ascii_json
from wherein.layouts.slots.object_lists import with_shared_digests
from wherein.layouts.slots.objects import SlotWithFields
from wherein.layouts.slots.values import ValueSlot
from wherein.schema.types import Type
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path, label


class DocumentSlots:
    def __init__(self, type: Type, store: Store, options: Options) -> None:
        self.type = type
        self.store = store
        self.options = options
        self.context = context = Context(type, store, options)
        self.fields = top_fields(type, context)
        needs_aside = options.format == 1 and self._keeps_values_aside()
        self._aside = self._own_key(ASIDE, "aside", filterable=False) if needs_aside else None
        self._stamp = self._own_key(STAMP, "layout")

    def _own_key(self, name: str, tag: str, *, filterable: bool = True) -> Slot:
        return ValueSlot(
            StoredField(path=(name,), kind="str", nullable=True, filterable=filterable, tag=tag), self.context
        )

    def _keeps_values_aside(self) -> bool:
        store, declared = self.store, [slot for slot in self.context.slots.values() if slot.declared is not None]
        changed = ["int", "unknown"] if store.kept_integers is not None else []
        changed += ["float", "unknown"] if store.misreads_floats != "nowhere" else []
        models = [self.type.model, *[(slot.declared.type.element or slot.declared.type).model for slot in declared]]
        return (
            any(slot.field.many and slot.field.nullable and not store.takes_empty_lists for slot in declared)
            or any(not slot.is_stored or slot.field.kind in changed for slot in declared)
            or any(self.options.keeps_extras(model.allows_extras) for model in models if model is not None)
        )

    # Describing

    def all_keys(self) -> Iterator[StoredField]:
        """Every key that the store holds, by the model's own path."""
        for slot in self.context.slots.values():
            yield from slot.stored_fields()
        if self.fields.extras.text is not None:
            yield self.fields.extras.text.field

    def _own_keys_first(self) -> list[StoredField]:
        return sorted(self.all_keys(), key=lambda field: field.tag is not None)

    @cached_property
    def stored_fields(self) -> Fields:
        """Every key that the store holds, as it names them. The model's own come first."""
        stored: dict[Path, StoredField] = {}
        for field in self._own_keys_first():
            path = self.context.stored_path(field.path)
            if path in stored:
                raise FieldError(
                    f"{self.store.title} would keep two fields under the key {label(path)}. "
                    "Store one under another name."
                )
            stored[path] = attrs.evolve(field, path=path)
        return stored

    @cached_property
    def manifest(self) -> dict[str, Any]:
        return manifest_of(self.type, self.all_keys(), self.context, self.stamp if self.options.format == 1 else None)

    @cached_property
    def stamp(self) -> str:
        stamp: str = format_1_stamp(self.context) if self.options.format == 1 else self.manifest["stamp"]
        return stamp

    def indexed(self, named: list[Path] | None) -> list[StoredField]:
        """The keys that tests on these fields reach, as the store names them. `None` stands for every field."""
        slots = {path: slot for path in map(self.type.joined, named or ()) if (slot := self.fields.find(path))}
        paths = None if named is None else [slot.field.path for slot in slots.values()]
        chosen = []
        for field in self._own_keys_first():
            origin = field.origin
            is_named = paths is None or any(self._tests_reach(path, origin) for path in paths)
            is_tested = field.filterable and not field.superseded and field.tag != "rare"
            if is_named and is_tested and origin.tag in (None, "member") and self.context.holds(field):
                chosen.append(self.stored_fields[self.context.stored_path(field.path)])
        below = [slot.key_below(path[len(slot.field.path) :]) for path, slot in slots.items()]
        return [*chosen, *filter(None, below)]

    def _tests_reach(self, path: Path, field: StoredField) -> bool:
        """Whether a test on `path` may read this field: one below it, or one that says which object or member it is."""
        if field.path[: len(path)] == path:
            return True
        if self.options.format == 1:
            return False
        slot, holder = self.context.slots.get(field.path), self.context.slots.get(field.path[:-1])
        if isinstance(slot, SlotWithFields):
            return path[: len(field.path)] == field.path
        fields = holder.fields if isinstance(holder, SlotWithFields) else self.fields
        return slot is fields.tag and path[: len(field.path) - 1] == field.path[:-1]

    # Writing

    @cached_property
    def _write_fields(self) -> Step:
        return with_shared_digests(self.fields.step(), (), self.context)

    def write(self, values: dict[str, Any]) -> dict[str, Any]:
        """A checked document as the dict to store."""
        stored: dict[Any, Any] = {}
        self._write_fields(values, stored)
        if self._aside is not None:
            entries = stored.pop(FOR_ASIDE, None)
            self._put_aside(entries and to_ascii_json(entries), stored)
        stored[self._stamp.key] = self.stamp
        return stored

    @cached_property
    def _put_aside(self) -> Step:
        assert self._aside is not None
        return self._aside.step()

    # Reading

    def stamp_in(self, stored: Holder) -> Any:
        return stored.get(self._stamp.key)

    def read(self, stored: Holder, writer: Writer) -> dict[str, Any]:
        """The values that a stored dict has, with no default filled in."""
        values = self.fields.read(stored, writer)
        # Where an upsert merges keys, the text outlives the layout that wrote it.
        has_aside = self._aside is not None or (self.options.format == 1 and writer is not Writer.THIS_LAYOUT)
        if has_aside and (text := stored.get(self.context.key((ASIDE,)))):
            apply_aside(text, values)
        return values

    # Rewriting

    def rewrite(self, leaf: FilterLeaf, negated: bool) -> Filter:
        """One test of a checked filter, or its complement, on the stored keys."""
        if leaf.path == (STAMP,):
            return self._stamp.test(leaf, negated)
        return self.fields.rewrite(leaf.path[0], leaf, negated)
