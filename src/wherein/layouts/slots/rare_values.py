"""Values that a store would change or misjudge. All that concerns them is here, off the path of an ordinary value.

Text that spells a date equals its other spellings, and a far number may be taken for its neighbour. So a document lists
a digest of each such value, and tests look for that. A number that the store would change is also kept as JSON text.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from wherein.compiler.refusals import CannotExpress
from wherein.compiler.storage import COLUMN, StoredField
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.context import ABSENT, Context, Holder
from wherein.layouts.slots.far_numbers import (
    FIRST_FAR,
    LEAST_NEAR,
    as_kept,
    has_far_float,
    has_far_number,
    is_far_integer,
    is_kept_form_of,
)
from wherein.layouts.slots.signs import both, either
from wherein.schema.function_source import Source
from wherein.tree.instants import read_instant
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.operators import ORDERINGS

RARE = "wherein__rare"
"""Format 1's one list of digests for a document, or for one object of a list."""
FOR_RARE = object()
"""While a document is written, its digests for `RARE` wait under this key."""


def has_rare_values(field: StoredField, context: Context) -> bool:
    """Whether a test on this key needs digests."""
    store, is_users_value = context.store, field.tag in (None, COLUMN)
    if field.kind == "str":
        may_spell_a_date = field.choices is None or any(read_instant(str(text)) is not None for text in field.choices)
        return is_users_value and not store.any_json and may_spell_a_date
    if field.kind == "float":
        return is_users_value and store.misreads_floats == "in documents"
    if field.kind != "int" or store.integers is None:
        return False
    # Microseconds since 1970 take 59 bits.
    return is_users_value or (field.tag == "us" and store.integers.stop < 2**59)


def may_change_numbers(field: StoredField, context: Context) -> bool:
    """Whether the store could hand back another number than the one in this field."""
    store = context.store
    changes_floats = store.misreads_floats != "nowhere"
    if field.kind == "unknown":
        return changes_floats or store.kept_integers is not None or store.reads_floats_as_decimals
    return changes_floats if field.kind == "float" else field.kind == "int" and store.kept_integers is not None


def write_far_numbers(slot: Slot, code: Source, value: str) -> None:
    """Add the lines that follow a value's own, and mend what the store would change."""
    store, text, field = slot.store, slot.text, slot.field
    if not slot.is_stored or not may_change_numbers(field, slot.context):
        return

    def mend(far: Any, holder: dict[str, Any]) -> None:
        if has_far_number(far, store):
            kept = holder[slot.key] = far if field.kind == "float" else as_kept(far, store)
            is_misread = store.misreads_floats != "nowhere" and has_far_float(far)
            # Format 2 writes it for a number at the very end of the range too, to replace an older text.
            if text is not None and (kept != far or is_misread or slot.context.format == 2):
                text.write(far, holder)

    if text is not None and store.fixed_schema:
        code.line(code.call(text.clear, "holder"))
    code.line(f"if {_may_be_rare(field, value, store.kept_integers)}: {code.call(mend, value, 'holder')}")


def _may_be_rare(field: StoredField, value: str, integers: range | None) -> str:
    """A quick test that every rare value passes, and few others."""
    if field.kind == "str" and not field.null_elements:
        return f"{value} and '-' in ''.join({value})" if field.many else f"{value} and '-' in {value}[:5]"
    if field.kind == "int" and integers is not None and not field.many:
        return f"{value} and not {integers[0]} < {value} < {integers[-1]}"
    if field.kind == "float" and not field.many:
        return f"{value} and not {LEAST_NEAR} <= abs({value}) < {FIRST_FAR}"
    return value


def with_true_numbers(value: Any, slot: Slot, holder: Holder) -> Any:
    """`value` as it was written. An update leaves an outdated text behind, which then no longer fits the value."""
    true = ABSENT if slot.text is None else slot.text.read(holder)
    return true if true is not ABSENT and is_kept_form_of(true, value, slot.store) else value


class RareValues:
    """The digests of one key's rare values, in the list `digests`.

    With `is_current`, the list is left out for an ordinary value, and that test tells whether it is out of date.
    """

    def __init__(
        self, slot: Slot, digests: Slot | None, is_current: Callable[[Any, bool], Filter] | None = None
    ) -> None:
        self._slot = slot
        self.digests = digests
        self.is_current = is_current

    def digest(self, value: Any) -> str | None:
        """The digest of a rare value, or `None` for an ordinary one."""
        field = self._slot.field
        if isinstance(value, str):
            identity: object = read_instant(value)
        elif field.kind == "float":
            identity = value if has_far_float(value) else None
        else:
            identity = value if value is not None and is_far_integer(value, self._slot.store.integers) else None
        return None if identity is None else self._slot.context.digest("\0".join((*field.path, str(identity))))

    def write(self, code: Source, value: str) -> None:
        """Add the lines that list the digests. They follow the marker's."""
        slot, digests = self._slot, self.digests
        if digests is None:
            return
        if slot.context.format == 2 and (self.is_current is None or slot.store.fixed_schema):
            for key, null in slot.context.null_entry(digests.field).items():
                code.line(f"holder[{key!r}] = {code.constant(null)}")
        with code.block(f"if {_may_be_rare(slot.field, value, slot.store.integers)}"):
            code.line(code.call(self._list, value, "holder"))

    def _list(self, value: Any, holder: dict[Any, Any]) -> None:
        slot = self._slot
        found = sorted(set(filter(None, map(self.digest, value if slot.field.many else [value]))))
        if found and slot.context.format == 1:
            holder.setdefault(FOR_RARE, []).extend(found)
        elif found and self.digests is not None:
            holder[self.digests.key] = found
            if slot.marker is not None:
                slot.marker.write_rare(holder)

    def test(self, test: Comparison, negated: bool) -> Filter | None:
        """The filter for a test with a rare operand, or `None` if it has none."""
        slot, value = self._slot, test.value
        operands: tuple[Any, ...] = value if isinstance(value, tuple) else (value,)
        rare = {operand: digest for operand in operands if (digest := self.digest(operand))}
        if not rare:
            return None
        if test.operator in ("in", "contains any"):
            ordinary = tuple(operand for operand in operands if operand not in rare)
            return either(negated, slot.on(test.operator, ordinary, negated), self._listed(rare, negated))
        integers = slot.store.integers
        if test.operator not in ORDERINGS or slot.field.kind != "int" or integers is None:
            raise self.refusal()
        if value not in (integers[0], integers[-1]):
            raise self.refusal()
        # Every integer past this end is stored as the end itself, which only its digest tells apart.
        is_last = value == integers[-1]
        if ("<" in test.operator) == is_last:
            within = _within(slot, is_last, negated)
            return either(negated, within, self._listed(rare, negated)) if "=" in test.operator else within
        beyond = at_or_past_the_end(slot, value, negated)
        return beyond if "=" in test.operator else both(negated, beyond, self._listed(rare, not negated))

    def _listed(self, rare: dict[Any, str], negated: bool) -> Filter:
        digests, is_current = self.digests, self.is_current
        if digests is None:
            raise self.refusal()
        if is_current is None:
            return digests.on("contains any", tuple(dict.fromkeys(rare.values())), negated)
        by_guard: dict[Filter, dict[str, None]] = {}
        for operand, digest in rare.items():
            by_guard.setdefault(is_current(operand, negated), {})[digest] = None
        found = [
            both(negated, guard, digests.on("contains any", (*some,), negated)) for guard, some in by_guard.items()
        ]
        return either(negated, *found)

    def refusal(self) -> CannotExpress:
        field = self._slot.field
        if field.kind == "str":
            return CannotExpress("make this test with text that spells a date")
        if field.kind == "float":
            return CannotExpress("make this test with a float so large or so small")
        return CannotExpress(
            f"make this test with {'a date so far off' if field.tag == 'us' else 'an integer so large'}"
        )


def at_or_past_the_end(slot: Slot, far: Any, negated: bool) -> Filter:
    """That the key holds an integer which is far out on the same side as `far`."""
    integers = slot.store.integers
    assert integers is not None
    return slot.on(">", integers[-1] - 1, negated) if far > 0 else slot.on("<", integers[0] + 1, negated)


def _within(slot: Slot, is_last: bool, negated: bool) -> Filter:
    integers = slot.store.integers
    assert integers is not None
    return slot.on("<=", integers[-1] - 1, negated) if is_last else slot.on(">=", integers[0] + 1, negated)
