"""`patch`: the stored keys for some fields of a document, whatever its other fields hold."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from wherein.errors import FieldError, MisuseError, UnsupportedError, quote, suggest
from wherein.layouts.check_document import Checks
from wherein.layouts.computed_fields import with_computed
from wherein.layouts.documents import DocumentSlots
from wherein.layouts.slots.context import Step
from wherein.schema.models import Model
from wherein.schema.types import Union

_WRITE_WHOLE = "Read the document, change it, and write what encode gives."


class Patcher:
    def __init__(self, slots: DocumentSlots, checks: Checks) -> None:
        self._slots, self._checks = slots, checks
        self._models = slots.type.models

    @cached_property
    def _steps(self) -> dict[str, Step]:
        return {name: slot.step() for name, slot in self._slots.fields.slots.items()}

    def keys_for(self, changes: Mapping[str, Any], unchanged: Collection[str]) -> dict[str, Any]:
        self._require_patchable(changes, unchanged)
        values = self._checked(changes)
        for model in self._models:
            computed = with_computed(model, values, unchanged)
            values |= self._checked({name: value for name, value in computed.items() if value is not values.get(name)})
        fields, stored = self._slots.fields, dict[str, Any]()
        for name in [name for name in values if name in fields.slots]:
            if fields.slots[name].field.kind == "object" and not self._slots.store.patches_objects:
                raise UnsupportedError(
                    f"This server of {self._slots.store.title} would go on finding the old values inside "
                    f"{quote(name)} after an update.",
                    advice=_WRITE_WHOLE,
                )
            # A key that the new value leaves out must not keep the old one.
            fields.slots[name].clear(stored)
            self._steps[name](values[name], stored)
        if extras := {name: value for name, value in values.items() if name not in fields.slots}:
            if fields.extras.text is not None:
                raise UnsupportedError(
                    f"{self._slots.store.title} keeps all undeclared keys in one text, so patch cannot set "
                    f"{quote(next(iter(extras)))}.",
                    advice=f"Declare it as a field. Otherwise: {_WRITE_WHOLE}",
                )
            fields.extras.write(extras, stored)
        return stored

    def _require_patchable(self, changes: object, unchanged: Collection[str]) -> None:
        slots = self._slots
        if slots.options.format == 1:
            raise UnsupportedError(
                "Format 1 keeps several fields under one key, so it cannot be patched.",
                advice=f"Migrate to layout_for. Until then: {_WRITE_WHOLE}",
            )
        if slots.store.cannot_patch is not None:
            raise UnsupportedError(f"{slots.store.title} {slots.store.cannot_patch}.", advice=_WRITE_WHOLE)
        if not isinstance(changes, Mapping) or not all(isinstance(name, str) for name in changes):
            raise MisuseError(f"patch takes a dict of top-level fields and their new values, not {quote(changes)}.")
        if isinstance(slots.type, Union) and slots.type.discriminator in changes:
            raise UnsupportedError(
                f"patch cannot change {slots.type.discriminator}, which decides what the other fields are.",
                advice=_WRITE_WHOLE,
            )
        computed = [name for model in self._models for name, field in model.by_stored_name.items() if field.is_computed]
        for name in unchanged:
            if name not in computed:
                raise FieldError(
                    f"unchanged= names {quote(name)}, which is no computed field. {suggest(name, computed)}"
                )

    def _checked(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """In a union, a value must suit each member that has the field, since the document may be any of them."""
        checked = {}
        for name, value in changes.items():
            self._require_top_level(name)
            having = [model for model in self._models if name in model.by_stored_name]
            for model in having or self._models[:1]:
                checked[name] = self._checks.field(model, name, value)
        return checked

    def _require_top_level(self, name: str) -> None:
        fields = self._slots.fields.slots
        if name not in fields and (top := name.partition(".")[0]) in fields:
            raise FieldError(
                f"patch replaces whole top-level fields, so it cannot set {quote(name)}. Give all of {top}."
            )
        renamed = next(filter(None, (_stored_name(model, name) for model in self._models)), None)
        if name not in fields and renamed is not None:
            raise FieldError(f"patch takes stored names, and {quote(name)} is stored as {quote(renamed)}.")


def _stored_name(model: Model, name: str) -> str | None:
    field = model.by_name.get(name)
    return None if field is None else field.stored
