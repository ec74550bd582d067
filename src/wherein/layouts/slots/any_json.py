"""A field of any JSON. Only a store that is exact on any JSON tests inside it."""

from __future__ import annotations

from typing import Any

from wherein.compiler.negations import FilterLeaf, signed
from wherein.compiler.refusals import CannotExpress
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.context import Holder, Writer
from wherein.layouts.slots.declaration import declaration_of
from wherein.layouts.slots.far_numbers import has_large_operand
from wherein.layouts.slots.operands import equality
from wherein.layouts.slots.rare_values import with_true_numbers, write_far_numbers
from wherein.memory.queries import matches
from wherein.schema.function_source import Source
from wherein.schema.types import Type
from wherein.tree.hints import Hint
from wherein.tree.nodes import AnyElement, Comparison, Filter, leaves, trusted_comparison
from wherein.tree.paths import Path


class JsonSlot(Slot):
    def _write_own_key(self, code: Source, value: str) -> None:
        super()._write_own_key(code, value)
        write_far_numbers(self, code, value)

    def read(self, holder: Holder, writer: Writer) -> Any:
        value = super().read(holder, writer)
        return with_true_numbers(value, self, holder) if self.is_stored else value

    def test(self, leaf: FilterLeaf, negated: bool) -> Filter:
        if len(leaf.path) == self.depth and isinstance(leaf, Comparison):
            return super().test(leaf, negated)
        return self._on_json(leaf, leaf.path[self.depth :], negated)

    def _on_own_key(self, test: Comparison, negated: bool) -> Filter:
        return self._on_json(test, (), negated)

    def _on_json(self, leaf: FilterLeaf, below: Path, negated: bool) -> Filter:
        self._require_testable()
        if not self.store.any_json:
            raise CannotExpress("test a field exactly unless the model gives it one kind")
        if has_large_operand(leaf, self.store):
            raise CannotExpress("compare a number so large unless the model gives the field one kind")
        if self.context.format == 2 and self.declared and _depends_on_a_default(self.declared.type, leaf, below):
            raise CannotExpress("allow for a default inside a field that it holds as any JSON")
        path, hint = self.query_path + below, Hint("unknown") if below else self.field.hint
        if isinstance(leaf, AnyElement):
            return signed(AnyElement(path, leaf.condition, hint=hint), negated)
        return signed(equality(trusted_comparison(path, leaf.operator, leaf.value, hint)), negated)

    def find(self, path: Path) -> Slot:
        return self


def _depends_on_a_default(type: Type, leaf: FilterLeaf, below: Path) -> bool:
    """Whether `leaf`, at the path `below` in `type`, tells the default of a field that may be absent from null."""
    if any(_depends_on_a_default(member, leaf, below) for member in type.members):
        return True
    if not below:
        inner = leaves(leaf.condition) if isinstance(leaf, AnyElement) and type.element is not None else ()
        return any(_depends_on_a_default(type.each, test, test.path) for test in inner)
    if type.values is not None:
        return _depends_on_a_default(type.values, leaf, below[1:])
    field = None if type.model is None else type.model.by_stored_name.get(below[0])
    if field is None:
        return False
    document = declaration_of(field, 2).default
    for key in reversed(leaf.path[: len(leaf.path) - len(below) + 1]):
        document = {key: document}
    return matches(leaf, document) != matches(leaf, {}) or _depends_on_a_default(field.type, leaf, below[1:])
