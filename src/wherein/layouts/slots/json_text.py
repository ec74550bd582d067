"""JSON text, for a value that the store cannot hold as it is."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from wherein.compiler.storage import StoredField
from wherein.errors import FieldError
from wherein.layouts.slots.context import ABSENT, Context, Holder

ASIDE = "wherein__aside"
"""Format 1's one text for the whole document: `[place, value]` for each such value."""
FOR_ASIDE = object()
"""While a document is written, its entries for `ASIDE` wait under this key, each with its place in the holder."""

to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
to_ascii_json = json.JSONEncoder(separators=(",", ":")).encode


def from_json(text: Any, key: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, TypeError):
        raise _was_changed(key) from None


def _was_changed(key: str) -> FieldError:
    return FieldError(f"Cannot decode this document: its {key} was changed outside the layout.")


class SharedText:
    """Format 1: an entry in `ASIDE`. The document reads it back, with `apply_aside`."""

    field = None

    def __init__(self, of: StoredField) -> None:
        self._place = of.path[len(of.parent_list) :]

    def write(self, value: Any, holder: dict[Any, Any]) -> None:
        holder.setdefault(FOR_ASIDE, []).append((self._place, value))

    def clear(self, holder: dict[str, Any]) -> None:
        pass

    def read(self, holder: Holder) -> Any:
        return ABSENT


class OwnText:
    """Format 2: `<name>__json`, beside the field."""

    def __init__(self, of: StoredField, context: Context) -> None:
        def at(*path: str) -> StoredField:
            return StoredField(
                path=path,
                kind="str",
                nullable=True,
                parent_list=of.parent_list,
                filterable=False,
                source=of,
                tag="json",
            )

        self.field = at(*of.helper_path("json"))
        if not context.holds(self.field):
            self.field = at(*of.path[:-1], f"wherein__{context.digest(of.path[-1])[:12]}__json")
        self._key, self._null = context.key(self.field.path), context.null_entry(self.field)

    def write(self, value: Any, holder: dict[str, Any]) -> None:
        holder[self._key] = to_json(value)

    def clear(self, holder: dict[str, Any]) -> None:
        holder.update(self._null)

    def read(self, holder: Holder) -> Any:
        text = holder.get(self._key)
        return from_json(text, self._key) if text else ABSENT


def apply_aside(text: Any, document: dict[str, Any]) -> None:
    """Put the values of format 1's text in their places."""
    try:
        for place, value in from_json(text, ASIDE):
            _set(document, place, value)
    except (ValueError, TypeError, LookupError):
        raise _was_changed(ASIDE) from None


def _set(document: Any, place: Sequence[Any], value: Any) -> None:
    for step in place[:-1]:
        if isinstance(document, dict) and document.get(step) is None:
            document[step] = {}
        document = document[step]
    # An empty object is kept aside only to tell it from null, so the empty lists that its flat keys gave stay.
    if not (value == {} and isinstance(document, dict) and isinstance(document.get(place[-1]), dict)):
        document[place[-1]] = value
