"""Reading a field that another layout stored in another way, or that this model does not have."""

from typing import Any

from wherein.compiler.storage import StoredField
from wherein.errors import FieldError, quote
from wherein.layouts.slots.context import ABSENT, Context, Holder, Writer
from wherein.layouts.slots.far_numbers import has_far_number
from wherein.layouts.slots.json_text import from_json
from wherein.tree.paths import label


def is_blank(value: object) -> bool:
    """Whether this is null, or could be what a store holds in its place."""
    return value is None or value is ABSENT or value is False or (type(value) is str and not value)


def read_any_form(key: str, holder: Holder, context: Context, writer: Writer) -> Any:
    """The value of the field with this key, told by the helper keys beside it alone."""
    value, store = holder.get(key, ABSENT), context.store
    if writer is Writer.NO_LAYOUT or not is_blank(value):
        return value
    if text := holder.get(f"{key}__json"):
        return from_json(text, f"{key}__json")
    if store.takes_null or (value is not ABSENT and store.null_as is None):
        return value
    if not holder.get(f"{key}__set", True):
        return None
    length = holder.get(f"{key}__len")
    return [] if length == 0 and length is not False else value


def read_earlier_kind(field: StoredField, is_stored: bool, holder: Holder, context: Context, writer: Writer) -> Any:
    """What a document holds for a field that is blank in today's form, or `ABSENT` if it holds nothing else."""
    key = context.key(field.path)
    found = read_any_form(key, holder, context, writer)
    if found is None or found is ABSENT:
        return ABSENT
    if is_stored and holder.get(f"{key}__json"):
        # The text of a far number may have outlived it.
        return ABSENT if has_far_number(found, context.store) else found
    if is_stored:
        return ABSENT if is_blank(found) else found
    could_be_null = is_blank(found) and context.store.null_as is not None and f"{key}__set" not in holder
    if could_be_null and writer is Writer.OTHER_LAYOUT and context.format == 1:
        raise FieldError(
            f"Cannot decode {label(field.path)}: its kind has changed, and only the layout that wrote "
            f"{quote(found)} knows whether it stood for null. Decode this document with that layout."
        )
    return found
