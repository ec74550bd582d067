"""Reading a field that another layout stored in another way, or that this model does not have."""

from typing import Any

from wherein.compiler.storage import Store
from wherein.layouts.slots.context import ABSENT, Holder, Writer
from wherein.layouts.slots.json_text import from_json


def is_blank(value: object) -> bool:
    """Whether this is null, or could be what a store holds in its place."""
    return value is None or value is ABSENT or value is False or (type(value) is str and not value)


def read_any_form(key: str, holder: Holder, store: Store, writer: Writer) -> Any:
    """The value of the field with this key, told by the helper keys beside it alone."""
    value = holder.get(key, ABSENT)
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
