"""A list of objects that the store holds as it is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from wherein.compiler.negations import FilterLeaf, map_signed, signed
from wherein.layouts.slots.context import Context, Holder, Step, Writer
from wherein.layouts.slots.json_text import FOR_ASIDE
from wherein.layouts.slots.objects import SlotWithFields
from wherein.layouts.slots.rare_values import FOR_RARE, RARE
from wherein.layouts.slots.signs import never
from wherein.tree.building import any_element
from wherein.tree.nodes import EVERYTHING, AnyElement, Filter
from wherein.tree.paths import Path
from wherein.tree.values import plain


class ObjectListSlot(SlotWithFields):
    def _own_step(self) -> Step:
        write = with_shared_digests(self.fields.step(), self.field.path, self.context)
        key, place = self.key, self.field.path[len(self.field.parent_list) :]

        def element(value: Any, position: int, holder: dict[Any, Any]) -> dict[str, Any]:
            inner: dict[Any, Any] = {}
            write(value, inner)
            for below, kept in inner.pop(FOR_ASIDE, ()):
                holder.setdefault(FOR_ASIDE, []).append(((*place, position, *below), kept))
            return inner

        def step(values: Any, holder: dict[str, Any]) -> None:
            holder[key] = values and [
                None if value is None else element(value, position, holder) for position, value in enumerate(values)
            ]

        return step

    def read(self, holder: Holder, writer: Writer) -> Any:
        values = super().read(holder, writer)
        values = values if type(values) is list else plain(values)
        if not isinstance(values, list | tuple):
            return values
        return [self.fields.read(value, writer) if isinstance(value, Mapping) else value for value in values]

    def some(self, leaf: AnyElement, negated: bool) -> Filter:
        if leaf.of_scalars:
            return never(negated)

        def rewrite(test: FilterLeaf, is_negated: bool) -> Filter:
            return self.fields.rewrite(test.path[0], test, is_negated)

        condition = map_signed(leaf.condition, rewrite)
        if condition == EVERYTHING and not self.field.null_elements:
            return self.on("length >=", 1, negated)
        return signed(any_element(self.query_path, condition, self.field.hint), negated)


def with_shared_digests(write: Step, path: Path, context: Context) -> Step:
    """`write`, followed by format 1's one list of digests for the document, or for an object of the list at `path`."""
    shared = context.slots.get((*path, RARE))
    if shared is None:
        return write
    put = shared.step()

    def step(values: Any, holder: dict[Any, Any]) -> None:
        write(values, holder)
        put(sorted(set(holder.pop(FOR_RARE, ()))) or None, holder)

    return step
