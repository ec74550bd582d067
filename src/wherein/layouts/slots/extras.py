"""The keys of an object that its model does not declare."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from wherein.compiler.storage import StoredField
from wherein.layouts.slots.context import ABSENT, Context, Holder, Writer
from wherein.layouts.slots.far_numbers import as_kept, has_far_float, has_far_number
from wherein.layouts.slots.json_text import FOR_ASIDE, OwnText, from_json, to_json
from wherein.layouts.slots.other_layouts import read_any_form
from wherein.tree.kinds import Kind
from wherein.tree.paths import Path
from wherein.tree.values import plain

_JSON = "wherein__json:"
"""Starts the text that stands for a kept value which the store cannot hold. It is followed by `[name, value]`."""
_RENAMED = "wherein__extra"
_KINDS: dict[type, Kind] = {bool: "bool", int: "int", float: "float", str: "str"}


class Extras:
    """In format 2 a kept value stays under its own key where it can, and is otherwise text under one key of its own.

    Where the object's keys cannot be listed again, in a fixed schema or among flat keys, one text holds them all.
    """

    def __init__(self, path: Path, parent_list: Path, context: Context, *, keeps: bool, is_flattened: bool) -> None:
        self._path, self._inside, self._context, self._store = path, parent_list, context, context.store
        self.keeps = keeps
        self.taken: Collection[str] = ()
        """The keys of the slots in the same dict."""
        self._foreign = () if path else context.options.foreign_keys
        self._ignored = () if path else (*context.store.engine_keys, *self._foreign)
        self.text: OwnText | None = None
        if keeps and context.format == 2 and (is_flattened or context.store.fixed_schema):
            self.text = OwnText(StoredField(path=(*path, _RENAMED), kind="unknown", parent_list=parent_list), context)
        self._owns_dict = not is_flattened

    @property
    def can_be_written(self) -> bool:
        return self.keeps or bool(self._foreign)

    @property
    def can_be_read(self) -> bool:
        """Whether this layout's own documents can have undeclared keys to give."""
        return self.keeps or (self._context.format == 1 and self._store.null_as is None)

    def write(self, extras: dict[str, Any], holder: dict[Any, Any]) -> None:
        holder.update({name: extras.pop(name) for name in self._foreign if name in extras})
        if self.text is not None:
            self.text.clear(holder)
            if extras:
                self.text.write(extras, holder)
            return
        for name, value in extras.items():
            if self._context.format == 1:
                self._write_in_format_1(name, value, holder)
            elif not self._can_name(name):
                holder[self._context.key((f"{_RENAMED}{self._context.digest(name)[:12]}",))] = _as_text(name, value)
            else:
                holder[name] = value if self._holds(name, value) else _as_text(name, value)

    def _write_in_format_1(self, name: str, value: Any, holder: dict[Any, Any]) -> None:
        path, store = (*self._path, name), self._store
        if path not in self._context.slots and self._context.holds(self._field(name, "unknown")):
            holder[name] = as_kept(value, store)
            if holder[name] == value and not (store.misreads_floats != "nowhere" and has_far_float(value)):
                return
        holder.setdefault(FOR_ASIDE, []).append((path[len(self._inside) :], value))

    def _can_name(self, name: str) -> bool:
        """Some engines would read "a.b" as the field `b` of `a`."""
        is_spelled_so = self._context.key((*self._path, name)) == name
        is_free = name not in self.taken and name not in self._ignored
        if self._store.names_ignore_case:
            is_free = is_free and name.lower() not in map(str.lower, self.taken)
        return is_spelled_so and is_free and self._store.holds(self._field(name, "str"))

    def _holds(self, name: str, value: Any) -> bool:
        store = self._store
        if has_far_number(value, store) or (isinstance(value, str) and value.startswith(_JSON)):
            return False
        if store.flat_key is None:
            return store.holds(self._field(name, "unknown"))
        items = value if isinstance(value, list) else [value]
        kinds = {_KINDS.get(type(item)) for item in items}
        kind = kinds.pop() if len(kinds) == 1 else None
        if kind is None or not all(map(store.keeps_extra, items)):
            return False
        return store.holds(self._field(name, kind, many=isinstance(value, list)))

    def _field(self, name: str, kind: Kind, *, many: bool = False) -> StoredField:
        return StoredField(path=(*self._path, name), kind=kind, many=many, filterable=False)

    def read(self, holder: Holder, writer: Writer, into: dict[str, Any]) -> None:
        """Add the undeclared keys. In a document of this layout's, a closed model's are no part of the document."""
        if self.text is not None and (found := self.text.read(holder)) is not ABSENT:
            into |= {name: value for name, value in found.items() if name not in into}
        context = self._context
        if not self._owns_dict or (writer is Writer.THIS_LAYOUT and not self.can_be_read):
            return
        # Weaviate's client gives every property of the collection, with null for those that the object lacks.
        skips_nulls = self._store.flat_key is not None and (context.format == 2 or context.options.only_reads)
        for key, value in holder.items():
            if key in self.taken or key in self._ignored or (value is None and skips_nulls):
                continue
            if context.format == 2 and isinstance(value, str) and value.startswith(_JSON):
                name, kept = from_json(value.removeprefix(_JSON), key)
                into.setdefault(name, kept)
            elif writer is Writer.NO_LAYOUT or not context.is_helper_key(key, holder):
                found = read_any_form(key, holder, context, writer)
                into[key] = plain(found) if context.format == 2 else found
            elif writer is Writer.OTHER_LAYOUT and key.endswith("__json") and value:
                self._read_text_of_another_field(key, value, holder, into)

    def _read_text_of_another_field(self, key: str, text: Any, holder: Holder, into: dict[str, Any]) -> None:
        name = key.removesuffix("__json")
        if name == _RENAMED:
            into |= {name: value for name, value in from_json(text, key).items() if name not in into}
        elif name not in self.taken and name not in holder and "wherein__" not in name:
            into[name] = from_json(text, key)


def _as_text(name: str, value: Any) -> str:
    return _JSON + to_json([name, value])
