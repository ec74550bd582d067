"""On a store of flat keys, `hosted=` and `only=` decide where a value lies. A migration between them must find it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import attrs

from wherein.compiler.storage import Store, StoredField
from wherein.layouts.documents import DocumentSlots
from wherein.layouts.slots.context import ABSENT, Holder, Writer
from wherein.layouts.slots.json_text import to_json
from wherein.layouts.slots.objects import FlattenedSlot
from wherein.tree.paths import Path

_TELL_ANOTHER_KIND = ("json", "set", "len")
"""The helper keys by which `read_any_form` reads a field that another layout stored."""


class _Object(NamedTuple):
    """A nested model outside `only=`."""

    text_key: str
    flattened: FlattenedSlot
    """Its slot in a layout with no `only=`."""
    starts: tuple[str, ...]
    """Each key of that slot with `__` added, which is how its helper keys start."""


class OtherOptions:
    """Moves the values of a document that was written under other options to where these slots look for them."""

    def __init__(self, slots: DocumentSlots, variant: Callable[..., Store]) -> None:
        """`variant(hosted=…)` is the store with that option."""
        every_field = attrs.evolve(slots.options, only=None, only_reads=True)
        self._slots = slots
        self._usual = DocumentSlots(slots.type, variant(hosted=False), every_field)
        self._spellings = dict(self._each_spelling(variant(hosted=True)))
        self._own_keys = {slots.context.key(field.path) for field in slots.all_keys()}
        self._objects = list(self._objects_kept_as_text())

    def moved(self, stored: Holder) -> Holder:
        found = stored
        if self._spellings:
            found = {own: value for key, value in stored.items() for own in self._spellings.get(key, (key,))}
        for text_key, flattened, starts in self._objects:
            if text_key not in found:
                value = flattened.read(found, Writer.OTHER_LAYOUT)
                # Flat keys that were left would pass for fields that the model lacks.
                left = [key for key in found if key in self._own_keys or not f"{key}__".startswith(starts)]
                found = {key: found[key] for key in left} | ({} if value is ABSENT else {text_key: to_json(value)})
        return found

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

    def _objects_kept_as_text(self) -> Iterator[_Object]:
        for path, slot in self._slots.context.slots.items():
            flattened = self._usual.context.slots.get(path)
            if slot.text_key is not None and isinstance(flattened, FlattenedSlot):
                inside = [held for held in self._usual.context.slots.values() if _is_inside(held.field, path)]
                keys = {self._usual.context.key(field.path) for held in inside for field in held.stored_fields()}
                # Where another field has one of those keys, no layout can have written the object so.
                if keys.isdisjoint(self._own_keys):
                    starts = tuple(f"{key}__" for key in keys.union(held.key for held in inside))
                    yield _Object(slot.text_key, flattened, starts)


def _is_inside(field: StoredField, path: Path) -> bool:
    return field.origin.path[: len(path)] == path
