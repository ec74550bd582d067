"""A `dict[str, X]`, with one list of entries that answers equality and null tests on its values.

A key that is not null has the entry `key?`. A plain string has `key=text` too, and other values `key:` and a spelling
that equal values share. So the number of stored keys and indexes does not grow with the mapping's keys.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from wherein.compiler.negations import FilterLeaf, signed
from wherein.compiler.numbers import exact_int
from wherein.compiler.refusals import CannotExpress
from wherein.compiler.storage import ENTRIES, MAPPING_VALUE, StoredField
from wherein.layouts.encodings import digest
from wherein.layouts.slots.any_json import JsonSlot
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.far_numbers import has_far_float, has_large_operand
from wherein.layouts.slots.helper_keys import add_helpers, helper_slot
from wherein.layouts.slots.json_text import to_json
from wherein.layouts.slots.operands import fitted
from wherein.schema.function_source import Source
from wherein.schema.types import Scalar
from wherein.tree.hints import Hint
from wherein.tree.instants import read_instant
from wherein.tree.long_names import NameBudget
from wherein.tree.nodes import Comparison, Filter, trusted_comparison
from wherein.tree.paths import Path

_LONGEST_VALUE = 64
_ESCAPES = {ord(sign): f"%{ord(sign):02X}" for sign in "%=:?#\0"}


class MappingSlot(JsonSlot):
    entries: Slot | None = None

    def add_entries(self, *, is_below_null: bool) -> None:
        """A store that is exact on any JSON reads the mapping itself."""
        if self.field.filterable and not (self.is_stored and self.store.any_json):
            self.entries = helper_slot(self, ENTRIES, Hint("str", True), nullable=True)
            add_helpers(self.entries, is_below_null=is_below_null)

    def write(self, code: Source, value: str) -> None:
        super().write(code, value)
        if self.entries is not None:
            self.entries.write_from(code, value, code.call(_entries, value), None)

    def beside(self) -> Iterator[Slot]:
        yield from super().beside()
        if self.entries is not None:
            yield self.entries

    def test(self, leaf: FilterLeaf, negated: bool) -> Filter:
        if self.entries is None or len(leaf.path) != self.depth + 1 or not isinstance(leaf, Comparison):
            return super().test(leaf, negated)
        key, value = leaf.path[-1].translate(_ESCAPES), leaf.value
        if leaf.operator == "==" and value is None:
            return self.entries.on("contains any", (f"{key}?",), not negated)
        values: Any = (value,) if leaf.operator == "==" else value
        is_plain_text = leaf.operator == "text in" and all(read_instant(text) is None for text in values)
        if leaf.operator in ("==", "in") or is_plain_text:
            NameBudget().spend(leaf.path, len(values))
            return self.entries.on("contains any", tuple(dict.fromkeys(_entry(key, one) for one in values)), negated)
        return self._on_a_value(leaf, negated)

    def _on_a_value(self, test: Comparison, negated: bool) -> Filter:
        """Any other test, on the mapping itself."""
        field = self._value_field(self.query_path, test.path[-1]) if self.store.tests_mappings else None
        if field is None:
            raise CannotExpress("test a value in a mapping, but for equality and null")
        if has_large_operand(test, self.store) or has_far_float(test.value):
            raise CannotExpress("compare a value in a mapping with a number so large or so small")
        return signed(fitted(trusted_comparison(field.path, test.operator, test.value, field.hint), field), negated)

    def key_below(self, path: Path) -> StoredField | None:
        is_tested_in_place = self.entries is None and len(path) == 1 and not self.field.parent_list
        return self._value_field(self.field.path, path[0]) if is_tested_in_place else None

    def _value_field(self, above: Path, key: str) -> StoredField | None:
        """The value under one key, if the store holds it as a plain value of one kind."""
        values = None if self.declared is None else self.declared.type.stored.values
        value = None if values is None else values.stored
        if not (self.is_stored and isinstance(value, Scalar)) or value.kind == "instant":
            return None
        return StoredField(path=(*above, key), kind=value.kind, nullable=True, source=self.field, tag=MAPPING_VALUE)


def _entries(mapping: dict[str, Any]) -> list[str]:
    entries = []
    for name, value in mapping.items():
        if value is not None:
            key = name if name.isalnum() else name.translate(_ESCAPES)
            entries.append(f"{key}?")
            if not _holds_objects(value):
                entries.append(_entry(key, value))
    return entries


def _holds_objects(value: Any) -> bool:
    """No operand equals such a value."""
    return isinstance(value, dict) or (isinstance(value, list) and any(isinstance(item, dict | list) for item in value))


def _entry(key: str, value: Any) -> str:
    is_text = isinstance(value, str) and read_instant(value) is None
    sign, text = ("=", value) if is_text else (":", _spelling(value))
    return f"{key}{sign}{text}" if len(text) <= _LONGEST_VALUE else f"{key}#{digest(sign + text)}"


def _spelling(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_spelling, value))}]"
    if isinstance(value, str) and (instant := read_instant(value)) is not None:
        return f"@{instant}"
    if isinstance(value, float) and (whole := exact_int(value)) is not None:
        return str(whole)
    return to_json(value)
