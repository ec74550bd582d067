"""The fields of one model, each with its slot. Objects, the objects in a list and whole documents all have these."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from wherein.compiler.negations import FilterLeaf
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.context import ABSENT, Holder, Step, Writer
from wherein.layouts.slots.extras import Extras
from wherein.schema.function_source import Source
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path


class StructFields:
    tag: Slot | None = None
    """In a union, the slot that says which member an object is."""

    def __init__(self, slots: Mapping[str, Slot], extras: Extras) -> None:
        self.slots = slots
        self.extras = extras
        self._readers = [(name, slot.key, slot.plain_class, slot.text_key, slot.read) for name, slot in slots.items()]

    def step(self) -> Step:
        """The step that writes a checked object's keys into a holder."""
        return self._step_for(self.slots)

    def _step_for(self, slots: Mapping[str, Slot]) -> Step:
        code = Source("write_fields", "values", "holder")
        for name, slot in slots.items():
            slot.write(code, code.variable(f"values.get({name!r})"))
        if self.extras.can_be_written:
            undeclared = f"{{name: value for name, value in values.items() if name not in {code.constant(slots)}}}"
            code.line(code.call(self.extras.write, undeclared, "holder"))
        return code.function()

    def beside(self) -> Iterator[Slot]:
        """The slots that it writes into its holder."""
        return iter(self.slots.values())

    def clear(self, holder: dict[str, Any]) -> None:
        for slot in self.beside():
            slot.clear(holder)
        if self.extras.text is not None:
            self.extras.text.clear(holder)

    def read(self, holder: Holder, writer: Writer) -> dict[str, Any]:
        values = {}
        for name, key, plain_class, text_key, read in self._readers:
            value = holder.get(key)
            is_plain = type(value) is plain_class and value and text_key not in holder
            if is_plain or (value := read(holder, writer)) is not ABSENT:
                values[name] = value
        self.extras.read(holder, writer, values)
        return values

    def rewrite(self, name: str, leaf: FilterLeaf, negated: bool) -> Filter:
        """A test on the field `name`, or below it."""
        return self.slots[name].rewrite(leaf, negated)

    def find(self, path: Path) -> Slot | None:
        slot = self.slots.get(path[0])
        return None if slot is None else slot.find(path[1:])

    def may_be_newer(self, path: Path) -> bool:
        return bool(path) and self.slots[path[0]].may_be_newer(path[1:])


def all_beside(slots: Iterator[Slot]) -> Iterator[Slot]:
    """These slots, and every slot that they write into the same dict."""
    for slot in slots:
        yield slot
        yield from all_beside(slot.beside())
