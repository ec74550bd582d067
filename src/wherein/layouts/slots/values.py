"""A scalar or a list of scalars under its own key. Every helper key is such a slot too."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from wherein.compiler.negations import FilterLeaf, signed
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.context import Holder, Writer
from wherein.layouts.slots.elements import some_scalar
from wherein.layouts.slots.operands import opposite
from wherein.layouts.slots.rare_values import (
    RareValues,
    with_true_numbers,
    write_far_numbers,
)
from wherein.layouts.slots.signs import never
from wherein.schema.function_source import Source
from wherein.tree.nodes import AnyElement, Comparison, Filter, trusted_comparison
from wherein.tree.operators import ORDERINGS, TABLE

_CLASSES: dict[str, type] = {"bool": bool, "int": int, "float": float, "str": str, "instant": str}
_TESTS_FOR_NO_ELEMENTS = {("is empty", True), ("length ==", 0), ("length <=", 0), ("length <", 1)}
_TESTS_FOR_SOME_ELEMENT = {("length >", 0), ("length >=", 1)}


class ValueSlot(Slot):
    rare: RareValues | None = None

    def write(self, code: Source, value: str) -> None:
        super().write(code, value)
        if self.rare is not None:
            self.rare.write(code, value)

    def _write_own_key(self, code: Source, value: str) -> None:
        super()._write_own_key(code, value)
        if self.field.tag not in ("len", "set"):
            write_far_numbers(self, code, value)
        loses_empty_lists = self.is_stored and self.field.many and not self.store.takes_empty_lists
        if loses_empty_lists and self.field.nullable and self.text is not None and self.context.format == 1:
            # Format 2 tells `[]` from null by the marker.
            code.line(f"if {value} == []: {code.call(self.text.write, value, 'holder')}")

    def beside(self) -> Iterator[Slot]:
        yield from super().beside()
        if self.rare and self.rare.digests and self.context.format == 2 and self.rare.is_current is None:
            yield self.rare.digests

    def taken_keys(self) -> list[str]:
        return super().taken_keys() + ([self.rare.digests.key] if self.rare and self.rare.digests else [])

    def sorted_by(self) -> Slot | None:
        if self.field.many or self.field.parent_list or not self.is_stored:
            return None
        return next((helper for _, helper in self.helpers if helper.field.tag == "us"), self)

    @property
    def plain_class(self) -> type | None:
        return None if not self.is_stored else list if self.field.many else _CLASSES[self.field.kind]

    def read(self, holder: Holder, writer: Writer) -> Any:
        value = super().read(holder, writer)
        return with_true_numbers(value, self, holder) if self.is_stored and self.text else value

    def rewrite(self, leaf: FilterLeaf, negated: bool) -> Filter:
        if not self._is_bool or not self.is_never_null or not isinstance(leaf, Comparison) or not self.field.optional:
            return super().rewrite(leaf, negated)
        assert self.declared is not None
        passing = [value for value in (False, True) if self.passes(leaf, value) != negated]
        if len(passing) != 1:
            return never(bool(passing))
        if passing[0] is self.declared.default and not self.store.indexes_null:
            return self.on("==", not passing[0], True)
        return super().rewrite(trusted_comparison(leaf.path, "==", passing[0], None), False)

    @property
    def _is_bool(self) -> bool:
        return self.field.kind == "bool" and not self.field.many

    def is_null(self, negated: bool) -> Filter:
        field, store = self.field, self.store
        if not field.optional or self.null_with is not None or not self.is_stored:
            return super().is_null(negated)
        # Both values of a bool can be named, so its own key answers where the engine has no test for null.
        if self._is_bool and field.tag is None and (store.null_as or (self.marker is None and store.marks_null(field))):
            return self.on("in", (False, True), not negated)
        if store.null_as and self.marker is None and field.choices and not field.many:
            return self.on("in", field.choices, not negated)
        return super().is_null(negated)

    def test(self, leaf: FilterLeaf, negated: bool) -> Filter:
        if isinstance(leaf, AnyElement):
            return super().test(leaf, negated)
        field, store = self.field, self.store
        if negated and leaf.operator in ORDERINGS:
            prefers_null_test = not field.optional or (store.indexes_null and not field.nullable)
            if prefers_null_test or not store.negates_orderings:
                return self.test(opposite(leaf), False) | self.is_null(False)
        is_indexed_list = field.many and self.is_stored and field.tag is None and not field.superseded
        if store.tests_empty_lists and is_indexed_list and not field.null_elements:
            asked = (leaf.operator, leaf.value)
            if asked in _TESTS_FOR_NO_ELEMENTS or asked in _TESTS_FOR_SOME_ELEMENT:
                is_empty = trusted_comparison(self.query_path, "is empty", True, field.hint)
                return signed(is_empty, negated != (asked in _TESTS_FOR_SOME_ELEMENT))
        return super().test(leaf, negated)

    def some(self, leaf: AnyElement, negated: bool) -> Filter:
        return some_scalar(self, self.rare, leaf.condition, negated) if leaf.of_scalars else never(negated)

    def _compare(self, test: Comparison, negated: bool) -> Filter:
        found = self.rare.test(test, negated) if self.rare and TABLE[test.operator].operand.of_field else None
        return self._moved(test, negated) if found is None else found

    def _on_own_key(self, test: Comparison, negated: bool) -> Filter:
        field, null_as = self.field, self.store.null_as
        if test.value is None and null_as is not None:
            self._require_testable(is_null_test=True)
            if negated and field.kind in ("int", "float") and not field.many:
                # Unlike `!=` with the stand-in, this fails a document that lacks the key.
                return self.on(">=", 0, False) | self.on("<", 0, False)
            return signed(trusted_comparison(self.query_path, "==", null_as(field), field.hint), negated)
        if negated and self._is_bool and not field.optional and test.value in ((False,), (True,)):
            return self.on("==", test.value == (False,), False)
        return super()._on_own_key(test, negated)
