"""On a store of flat keys, `hosted=` and `only=` decide where a value lies. A migration between them must find it."""

from collections.abc import Callable, Iterator

import attrs

from wherein.compiler.storage import Store
from wherein.layouts.documents import DocumentSlots
from wherein.layouts.slots.context import ABSENT, Holder, Writer
from wherein.layouts.slots.json_text import to_json
from wherein.layouts.slots.objects import FlattenedSlot
from wherein.tree.paths import Path

_TELL_ANOTHER_KIND = ("json", "set", "len")
"""The helper keys by which `read_any_form` reads a field that another layout stored."""


class OtherOptions:
    """Moves the values of a document that was written under other options to where these slots look for them."""

    def __init__(self, slots: DocumentSlots, variant: Callable[..., Store]) -> None:
        """`variant(hosted=…)` is the store with that option."""
        every_field = attrs.evolve(slots.options, only=None, only_reads=True)
        self._slots = slots
        self._usual = DocumentSlots(slots.type, variant(hosted=False), every_field)
        self._spellings = dict(self._each_spelling(variant(hosted=True)))
        self._objects = dict(self._objects_kept_as_text())
        self._flat_keys = {key for slot in self._objects.values() for key in _keys_of(slot)} - self._objects.keys()

    def moved(self, stored: Holder) -> Holder:
        found = {own: value for key, value in stored.items() for own in self._spellings.get(key, (key,))}
        for text_key, flattened in self._objects.items():
            if text_key not in found and (value := flattened.read(found, Writer.OTHER_LAYOUT)) is not ABSENT:
                found[text_key] = to_json(value)
        # Flat keys that were left would pass for fields that the model lacks.
        return {key: value for key, value in found.items() if key not in self._flat_keys}

    def _each_spelling(self, hosted: Store) -> Iterator[tuple[str, set[str]]]:
        """For either spelling of a key that has two, those under which it is looked for."""
        assert hosted.flat_key is not None
        own = {field.path for field in self._slots.all_keys()}
        for path in own.union(self._paths_that_others_write()):
            usual, at_the_service = self._usual.context.key(path), hosted.flat_key(path)
            if usual != at_the_service:
                wanted = {usual, self._slots.context.key(path)} if path in own else {usual}
                yield from ((usual, wanted), (at_the_service, wanted))

    def _paths_that_others_write(self) -> Iterator[Path]:
        yield from (field.path for field in self._usual.all_keys())
        for slot in self._usual.context.slots.values():
            yield from map(slot.field.helper_path, _TELL_ANOTHER_KIND)

    def _objects_kept_as_text(self) -> Iterator[tuple[str, FlattenedSlot]]:
        """The text key of each object outside `only=`, and the slot that the object has otherwise."""
        for path, slot in self._slots.context.slots.items():
            flattened = self._usual.context.slots.get(path)
            if slot.text_key is not None and isinstance(flattened, FlattenedSlot):
                yield slot.text_key, flattened


def _keys_of(flattened: FlattenedSlot) -> Iterator[str]:
    """Every key that a layout may write for this object."""
    context, path = flattened.context, flattened.field.path
    for slot in context.slots.values():
        if slot.field.origin.path[: len(path)] == path:
            yield slot.key
            yield context.key(slot.field.helper_path("json"))
            yield from (context.key(field.path) for field in slot.stored_fields())
