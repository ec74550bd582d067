"""A manifest: plain JSON that says how a layout stores its documents. A stamp is a digest of it. A stored format."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from wherein.compiler.storage import StoredField
from wherein.layouts.encodings import digest
from wherein.layouts.slots.context import Context
from wherein.layouts.slots.declaration import Declaration, declaration_of
from wherein.layouts.slots.unions import members_of_union
from wherein.layouts.slots.values import ValueSlot
from wherein.schema.models import Model
from wherein.schema.types import List, Map, Scalar, Struct, Type, Union

Json = dict[str, Any]


def manifest_of(type: Type, keys: Iterable[StoredField], context: Context, stamp: str | None) -> Json:
    """Names of classes and the order of fields are no part of it. Format 1 brings its own `stamp`."""
    store, models = context.store, _Models(context)
    by_field: dict[str, dict[str, str]] = {}
    for key in keys:
        kind = f"list[{key.kind}]" if key.many else key.kind
        by_field.setdefault(".".join(key.origin.path), {})[".".join(context.stored_path(key.path))] = kind
    kinds = {kind: StoredField(path=("",), kind=kind) for kind in ("bool", "str")}
    stand_ins = store.null_as and {"bool": store.null_as(kinds["bool"]), "other": store.null_as(kinds["str"])}
    manifest = {
        "format": context.format,
        "store": store.name,
        "null": stand_ins or ("null" if store.takes_null else "left out"),
        "document": models.described(type),
        "models": models.found,
        "keys": {field: dict(sorted(by_field[field].items())) for field in sorted(by_field)},
    }
    stamp = stamp or f"v2x{digest(json.dumps(manifest, sort_keys=True), 1)[:16]}"
    # Attributes' names decide nothing about a document, but show when a field has got another stored name.
    return {"stamp": stamp, **manifest, "attributes": models.attributes}


class _Models:
    """Each model is described once, and named by its position, since models may refer to each other."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._positions: dict[tuple[Model, bool], int] = {}
        self.found: list[Json] = []
        self.attributes: list[dict[str, str]] = []
        """For each model, the stored name of each attribute that is stored under another."""

    def described(self, declared: Type) -> Json:
        type = declared.stored
        if isinstance(type, List):
            return {"kind": "list", "of": self._item(type.element)}
        if isinstance(type, Map):
            return {"kind": "mapping", "of": self._item(type.values)}
        if isinstance(type, Struct):
            fields = {name: declaration_of(f, self._context.format) for name, f in type.model.by_stored_name.items()}
            return {"kind": "object", "model": self._position(type.model, fields, is_member=False)}
        if isinstance(type, Union):
            members = sorted(members_of_union(type), key=lambda member: json.dumps(_sorted(member.tags)))
            described = [
                {"tags": _sorted(tags), "model": self._position(model, fields, is_member=True)}
                for model, tags, fields in members
            ]
            return {"kind": "union", "discriminator": type.discriminator, "members": described}
        choices = {} if type.choices is None else {"values": _sorted(type.choices)}
        return {"kind": _scalar_kind(type) if isinstance(type, Scalar) else "json", **choices}

    def _item(self, type: Type) -> Json:
        return self.described(type) | ({"nullable": True} if type.optional else {})

    def _position(self, model: Model, fields: dict[str, Declaration], *, is_member: bool) -> int:
        if (model, is_member) not in self._positions:
            self._positions[model, is_member] = len(self.found)
            described: Json = {"extras": self._context.options.keeps_extras(model.allows_extras)}
            self.found.append(described)
            renamed = sorted((name, field.stored) for name, field in model.by_name.items() if name != field.stored)
            self.attributes.append(dict(renamed))
            described["fields"] = {name: self._field(fields[name]) for name in sorted(fields)}
        return self._positions[model, is_member]

    def _field(self, field: Declaration) -> Json:
        nullable = {"nullable": True} if field.nullable else {}
        return self.described(field.type) | nullable | ({"default": field.default} if field.optional else {})


def _scalar_kind(type: Scalar) -> str:
    if type.kind == "instant":
        return "date" if type.days_only else "datetime"
    return "uuid" if type.python_type is UUID else type.kind


def _sorted(values: Iterable[Any]) -> list[Any]:
    return sorted(values, key=json.dumps)


def format_1_stamp(context: Context) -> str:
    """A digest of the fields and helper keys alone."""
    rows = []
    for path, slot in sorted(context.slots.items()):
        field, is_marked = slot.field, isinstance(slot, ValueSlot) and slot.rare is not None
        choices = sorted(map(json.dumps, field.choices)) if field.many and field.choices else None
        rows.append(
            [path, field.kind, [field.many, field.nullable, field.null_elements, slot.is_stored, is_marked], choices]
        )
    return f"v1x{digest(json.dumps(rows), 1)[:12]}"
