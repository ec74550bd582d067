"""The fields of one model, each with its slot. Objects, the objects in a list and whole documents all have these."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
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
        return self._read(holder, writer)

    @cached_property
    def _read(self) -> Callable[[Holder, Writer], dict[str, Any]]:
        code = Source("read_fields", "holder", "writer")
        code.line("values = {}")
        for name, slot in self.slots.items():
            is_found = f"(value := {code.call(slot.read, 'holder', 'writer')}) is not {code.constant(ABSENT)}"
            if slot.plain_class is not None:
                is_plain = f"type(value := holder.get({slot.key!r})) is {code.constant(slot.plain_class)} and value"
                has_no_text = "" if slot.text_key is None else f" and {slot.text_key!r} not in holder"
                is_found = f"({is_plain}{has_no_text}) or {is_found}"
            with code.block(f"if {is_found}"):
                code.line(f"values[{name!r}] = value")
        with code.block(f"if {self.extras.can_be_read} or writer is not {code.constant(Writer.THIS_LAYOUT)}"):
            code.line(code.call(self.extras.read, "holder", "writer", "values"))
        code.line("return values")
        return code.function()

    def rewrite(self, name: str, leaf: FilterLeaf, negated: bool) -> Filter:
        """A test on the field `name`, or below it."""
        return self.slots[name].rewrite(leaf, negated)

    def find(self, path: Path) -> Slot | None:
        slot = self.slots.get(path[0])
        return None if slot is None else slot.find(path[1:])

    def may_be_newer(self, path: Path, *, or_its_member: bool = False) -> bool:
        return bool(path) and self.slots[path[0]].may_be_newer(path[1:], or_its_member=or_its_member)


def all_beside(slots: Iterator[Slot]) -> Iterator[Slot]:
    """These slots, and every slot that they write into the same dict."""
    for slot in slots:
        yield slot
        yield from all_beside(slot.beside())
