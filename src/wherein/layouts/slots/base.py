"""What every slot does: its own key or JSON text, its marker for null, its helper keys, and its default."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

import attrs

from wherein.compiler.negations import FilterLeaf, map_signed, signed
from wherein.compiler.refusals import CannotExpress
from wherein.compiler.storage import Encoding, StoredField
from wherein.errors import FieldError
from wherein.layouts.slots.context import ABSENT, Context, Holder, Step, Writer
from wherein.layouts.slots.declaration import Declaration
from wherein.layouts.slots.json_text import OwnText, SharedText
from wherein.layouts.slots.markers import Marker, is_stand_in
from wherein.layouts.slots.operands import equality, fitted, opposite
from wherein.layouts.slots.other_layouts import is_blank, read_earlier_kind
from wherein.layouts.slots.signs import both, never
from wherein.memory.queries import matches
from wherein.schema.function_source import Source
from wherein.tree.building import comparison
from wherein.tree.nodes import AnyElement, Comparison, Filter, trusted_comparison
from wherein.tree.operators import ORDERINGS, Operator
from wherein.tree.paths import Path, label

NullTest = Callable[[bool], Filter]


class Helper(NamedTuple):
    encoding: Encoding
    slot: Slot


class Slot:
    """One field, or one helper key.

    `rewrite` takes a test on what the document means, where an absent field has its default. `test` takes one on what
    is stored, where it is null. Both give a filter on the stored keys. Paths start at the nearest list of objects.
    """

    def __init__(
        self, field: StoredField, context: Context, declared: Declaration | None = None, *, reached: bool = True
    ) -> None:
        """A slot is not `reached` if the object above it is kept as JSON text. A helper key is not `declared`."""
        if field.path in context.slots:
            raise FieldError(f"Two fields would both need the key {label(field.path)}. Store one under another name.")
        context.slots[field.path] = self
        self.field = field
        self.context = context
        self.store = context.store
        self.declared = declared
        self.reached = reached
        self.is_stored = reached and context.holds(field)
        """The store has a key for the value as it is."""
        self.key = context.key(field.path)
        self.depth = len(field.path) - len(field.parent_list)
        self.query_path = context.stored_path(field.path)[len(field.parent_list) :]
        self.text: SharedText | OwnText | None = None
        self.marker: Marker | None = None
        self.marker_slot: Slot | None = None
        self.helpers: list[Helper] = []
        self.null_with: NullTest | None = None
        """The test of another slot, which is null exactly when this one is."""

    # Writing

    def step(self) -> Step:
        """The function that writes all the keys of this slot."""
        code = Source("write_field", "value", "holder")
        self.write(code, "value")
        return code.function()

    def write(self, code: Source, value: str) -> None:
        """Add the lines that write its keys into `holder`, from the checked value in the variable `value`."""
        self._write_own_key(code, value)
        if self.marker is not None:
            self.marker.write(code, value)
        for encoding, helper in self.helpers:
            derive = partial(_each, encoding.write) if self.field.many and encoding.each else encoding.write
            helper.write_from(code, value, code.call(derive, value), encoding.for_null, sparse=encoding.sparse)

    def write_from(self, code: Source, source: str, derived: str, for_null: Any, *, sparse: bool = False) -> None:
        """`write`, for a helper whose value is the expression `derived` unless the variable `source` is null."""
        value = code.variable(f"{code.constant(for_null)} if {source} is None else {derived}")
        with code.block(f"if {value} is not None") if sparse else nullcontext():
            self.write(code, value)

    def _write_own_key(self, code: Source, value: str) -> None:
        if not self.is_stored:
            self._write_as_text(code, value)
            return
        null, drops_empty = self.context.null_entry(self.field), self.field.many and not self.store.takes_empty_lists
        has_value = value if drops_empty else f"{value} is not None"
        if self.store.takes_null and not drops_empty:
            code.line(f"holder[{self.key!r}] = {value}")
        elif null:
            code.line(f"holder[{self.key!r}] = {value} if {has_value} else {code.constant(null[self.key])}")
        else:
            code.line(f"if {has_value}: holder[{self.key!r}] = {value}")

    def _write_as_text(self, code: Source, value: str) -> None:
        if self.text is not None:
            spells_null = self.declared is not None and self.declared.null_is_not_absent
            write, clear = code.call(self.text.write, value, "holder"), code.call(self.text.clear, "holder")
            code.line(write if spells_null else f"{clear} if {value} is None else {write}")

    def clear(self, holder: dict[str, Any]) -> None:
        """Write null under each key, so that the field is absent whatever an update finds there."""
        if self.is_stored:
            holder.update(self.context.null_entry(self.field))
        elif self.text is not None:
            self.text.clear(holder)
        for slot in self.beside():
            slot.clear(holder)

    def beside(self) -> Iterator[Slot]:
        """The slots that it writes into the same dict as its own key."""
        if self.marker_slot is not None:
            yield self.marker_slot
        for _, helper in self.helpers:
            yield helper

    # Reading

    @property
    def plain_class(self) -> type | None:
        """A stored value of this class that is not empty or zero is what `read` gives, unless it has JSON text."""
        return None

    def read(self, holder: Holder, writer: Writer) -> Any:
        """The stored value, `None` for a stored null, or `ABSENT`."""
        value = holder.get(self.key, ABSENT)
        if not self.is_stored:
            value = ABSENT if self.text is None else self.text.read(holder)
            return self._read_blank(ABSENT, holder, writer) if value is ABSENT else value
        return self._read_blank(value, holder, writer) if is_blank(value) else value

    def _read_blank(self, value: Any, holder: Holder, writer: Writer) -> Any:
        """`read`, where the key is missing, or holds null or what may stand for it."""
        null_as, is_set = self.store.null_as, self.marker and self.marker.read(holder, writer)
        has_marker = self.marker is not None and self.marker.slot.key in holder
        if is_set is False:
            return None
        if value is not None and value is not ABSENT and not is_stand_in(value, self.field, self.store):
            # Beside a blank marker, it is the stand-in for the null of a kind that the field had before.
            return None if has_marker and is_set is None and null_as else value
        if writer is not Writer.THIS_LAYOUT:
            found = read_earlier_kind(self.field, self.is_stored, holder, self.context, writer)
            if found is not ABSENT:
                return found
            if value is ABSENT and null_as and writer is Writer.OTHER_LAYOUT and self.context.options.only_reads:
                # Had its model declared the field, the writer would have left at least a stand-in.
                return ABSENT
        if self._stands_for_empty_list(is_set):
            return []
        # Format 2 marks a null wherever it differs from absence. Another layout may have had no need to.
        is_unmarked_null = self.context.format == 1 or writer is not Writer.THIS_LAYOUT
        return None if value is not ABSENT and is_unmarked_null and not has_marker else ABSENT

    def _stands_for_empty_list(self, is_set: bool | None) -> bool:
        if not self.is_stored or not self.field.many or self.store.takes_empty_lists:
            return False
        if self.marker is not None:
            return bool(is_set)
        return not (self.declared if self.declared and self.context.format == 2 else self.field).nullable

    # Rewriting

    def rewrite(self, leaf: FilterLeaf, negated: bool) -> Filter:
        """A test, or its complement, on this field or below it."""
        if isinstance(leaf, Comparison) and len(leaf.path) == self.depth and self.is_never_null:
            if leaf.operator == "==" and leaf.value is None:
                return never(negated)
            leaf, negated = self._without_null(leaf, negated)
        found = self.test(leaf, negated)
        if self.declared is None or self.declared.default is None:
            return found
        return self.with_default(found, self.passes(leaf, self.declared.default) != negated, self.is_absent)

    @property
    def is_never_null(self) -> bool:
        """Whether tests may leave null aside. For a field with a default, the object above allows for its own null."""
        has_default = self.declared is not None and self.declared.optional and not self.declared.nullable
        return has_default or not self.field.nullable

    def _without_null(self, test: Comparison, negated: bool) -> tuple[Comparison, bool]:
        """The plainest form of a test on a field that is never null."""
        if negated and test.operator in ORDERINGS and self.field.kind != "unknown":
            return opposite(test), False
        if test.operator == "==" and test.value == () and self.field.many:
            return trusted_comparison(test.path, "is empty", True, None), negated
        return test, negated

    def passes(self, leaf: FilterLeaf, value: Any) -> bool:
        """Whether a document with this value in the field passes `leaf`."""
        for key in reversed(leaf.path[: self.depth]):
            value = {key: value}
        return matches(leaf, value)

    def with_default(
        self, found: Filter, default_passes: bool, is_absent: NullTest, *, on_absent: bool | None = None
    ) -> Filter:
        """`found`, corrected for the documents that lack the field. `on_absent` is what it gives for them now."""
        if (matches(found, {}) if on_absent is None else on_absent) == default_passes:
            return found
        return found | is_absent(False) if default_passes else found & is_absent(True)

    def is_absent(self, negated: bool) -> Filter:
        if self.declared is None or not self.declared.null_is_not_absent:
            return self.is_null(negated)
        assert self.marker is not None
        return self.marker.is_absent(negated)

    def is_null(self, negated: bool) -> Filter:
        """That the field is null or missing."""
        if not self.field.optional:
            return never(negated)
        if self.marker is not None:
            return self.marker.is_null(negated)
        if self.null_with is not None:
            return self.null_with(negated)
        return self._moved(trusted_comparison((), "==", None, None), negated)

    def on(self, operator: Operator, value: Any, negated: bool) -> Filter:
        """`test`, from its parts."""
        test = comparison(self.field.path[len(self.field.parent_list) :], operator, value, None)
        return self.test(test, negated) if isinstance(test, Comparison) else never(negated)

    def test(self, leaf: FilterLeaf, negated: bool) -> Filter:
        """A test on the stored value, or its complement."""
        if isinstance(leaf, AnyElement):
            return self.some(leaf, negated)
        if leaf.operator == "==":
            if leaf.value is None:
                return self.is_null(negated)
            if leaf.value == () and self.field.many:
                return both(negated, self.on("is empty", True, negated), self.is_null(not negated))
            if not isinstance(leaf.value, tuple):
                return self.on("in", (leaf.value,), negated)
        exact = leaf if leaf.value == () else fitted(leaf, self.field)
        return self._compare(exact, negated) if isinstance(exact, Comparison) else never(negated)

    def some(self, leaf: AnyElement, negated: bool) -> Filter:
        """That some element of the list passes a condition."""
        return never(negated)

    def _compare(self, test: Comparison, negated: bool) -> Filter:
        """A test whose operands are of the field's kind."""
        return self._moved(test, negated)

    def _moved(self, test: Comparison, negated: bool) -> Filter:
        """The test on the first helper key that answers it, or else on the field's own."""
        for encoding, helper in self.helpers:
            on_helper = trusted_comparison(helper.query_path, test.operator, test.value, None)
            if (moved := encoding.rewrite(on_helper, self.field)) is not None:
                return map_signed(moved, helper.test, negated)
        return self._on_own_key(test, negated)

    def _on_own_key(self, test: Comparison, negated: bool) -> Filter:
        self._require_testable(is_null_test=test.value is None)
        return signed(
            equality(trusted_comparison(self.query_path, test.operator, test.value, self.field.hint)), negated
        )

    def _require_testable(self, *, is_null_test: bool = False) -> None:
        if not self.is_stored:
            raise CannotExpress("hold this field in a form that it can test")
        if self.field.superseded and not is_null_test:
            raise CannotExpress("make this test exactly")

    # Describing

    def stored_fields(self) -> Iterator[StoredField]:
        """The keys that the store holds for this slot alone."""
        if self.is_stored:
            yield self.field
        if self.text is not None and self.text.field is not None:
            yield self.text.field

    def taken_keys(self) -> list[str]:
        """The keys that it takes in its holder, whether or not the store has the first."""
        return [self.key] if self.text_key is None else [self.key, self.text_key]

    @property
    def text_key(self) -> str | None:
        field = None if self.text is None else self.text.field
        return None if field is None else self.context.key(field.path)

    def find(self, path: Path) -> Slot | None:
        """The slot of the model's field at `path` below this one, or that of the JSON that `path` leads into."""
        return None if path else self

    def key_below(self, path: Path) -> StoredField | None:
        """The key to index for tests on `path` below this field, if no key of the slot's own serves them."""
        return None

    def sorted_by(self) -> Slot | None:
        """The slot whose one value orders documents as this field's does."""
        return None

    def may_be_newer(self, path: Path, *, or_its_member: bool = False) -> bool:
        """Whether a version of the model may lack this field, or one on the way down `path`.

        With `or_its_member`, a field counts too if a version may lack every member of a union that has it.
        """
        return self.declared is not None and self.declared.optional

    def add_helper(self, encoding: Encoding, helper: Slot) -> None:
        self.helpers.append(Helper(encoding, helper))
        if encoding.supersedes:
            self.field = attrs.evolve(self.field, superseded=True)


def _each(write: Callable[[Any], Any], values: list[Any]) -> list[Any]:
    return [None if value is None else write(value) for value in values]
