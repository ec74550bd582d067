"""`decode`: a stored dict as the document that it was made from.

It also reads what `dump` or an earlier layout wrote, so that such documents can be encoded again.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from wherein.compiler.storage import STAMP
from wherein.errors import FieldError, MisuseError, quote
from wherein.layouts.plan import ASIDE, FORMAT, Plan
from wherein.schema.models import Model
from wherein.schema.types import Type
from wherein.tree.paths import Path


class Reader:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        flat_key = plan.storage.flat_key
        self._paths: dict[str, Path] = {flat_key(path): path for path in plan.held} if flat_key else {}
        self._aside, self._stamp = (flat_key((key,)) if flat_key else key for key in (ASIDE, STAMP))
        placed = [helper for pairs in plan.helpers.values() for encoding, helper in pairs if encoding.place]
        self._dropped = {*plan.storage.engine_keys, *map(plan.key, placed)} - plan.model.by_stored_name.keys()
        # Where an upsert merges keys, these outlive the layout that wrote them. This one writes none of them.
        unheld = {*plan.fields, (ASIDE,)} - plan.held
        self._leftovers = {flat_key(path) for path in unheld} - self._paths.keys() if flat_key else set()

    def read(self, stored: object) -> dict[str, Any]:
        values = _as_mapping(stored)
        stamp = values.get(self._stamp)
        _require_known_format(stamp)
        is_current = stamp == self._plan.stamp
        if is_current and not self._leftovers.isdisjoint(values):
            values = {key: value for key, value in values.items() if key not in self._leftovers}
        document: dict[str, Any] = {}
        nulls: set[Path] = set()
        for key, value in values.items():
            path = self._paths.get(key, (key,))
            if key in self._paths and self._is_null(path, value):
                nulls.add(path)
            elif key not in self._dropped and not self._plan.is_helper_name(path[-1]):
                _set(document, path, _copied(value))
        try:
            for place, value in json.loads(values.get(self._aside) or "[]"):
                _set(document, place, value)
        except (ValueError, TypeError, LookupError):
            raise FieldError(f"Cannot decode this document: its {ASIDE} was changed outside the layout.") from None
        restorer = _Restorer(self._plan, None if is_current else nulls)
        return restorer.document(document, self._plan.model, ())

    def _is_null(self, path: Path, value: object) -> bool:
        null_as = self._plan.storage.null_as
        placeholder = None if null_as is None else null_as(self._plan.fields[path])
        return value is None or (type(value) is type(placeholder) and value == placeholder)


class _Restorer(NamedTuple):
    """Puts back the nulls, empty lists and kinds of number that a store does not keep."""

    plan: Plan
    stale_nulls: set[Path] | None
    """In a stale document, the flat keys that held null. A field that it lacks may be newer than it."""

    def document(self, values: dict[str, Any], model: Model, path: Path) -> dict[str, Any]:
        restored = {}
        for key, field in model.by_stored_name.items():
            may_be_new = self.stale_nulls is not None and key not in values and (*path, key) not in self.stale_nulls
            if may_be_new and field.defaults_to_a_value:
                continue
            value = values.pop(key, None)
            if value is None and field.type.element and not field.can_be_null:
                value = None if self.plan.storage.takes_empty_lists else []
            if value is not None or field.type.optional:
                restored[key] = self._value(value, field.type, (*path, key))
        return restored | {key: value for key, value in values.items() if not self.plan.is_helper_name(key)}

    def _value(self, value: Any, shape: Type, path: Path) -> Any:
        if shape.model is not None and isinstance(value, dict):
            return self.document(value, shape.model, path)
        if shape.values is not None and isinstance(value, dict):
            return {key: self._value(item, shape.values, (*path, key)) for key, item in value.items()}
        if shape.element is not None and isinstance(value, list):
            return [self._value(item, shape.element, path) for item in value]
        # Some stores hand every number back as a float, and some a whole float as an integer.
        if shape.stored_kind == "float" and type(value) is int:
            return float(value)
        if shape.stored_kind == "int" and type(value) is float and value.is_integer():
            return int(value)
        return value


def _as_mapping(stored: object) -> Mapping[str, Any]:
    if stored is None:  # Chroma's answer for a document without metadata.
        return {}
    try:
        found = json.loads(stored) if isinstance(stored, str | bytes) else stored
    except ValueError:
        found = None
    if not isinstance(found, Mapping):
        raise MisuseError(f"decode takes one stored document, as a dict or as JSON text, not {quote(stored)}.")
    return found


def _require_known_format(stamp: object) -> None:
    if stamp is not None and not str(stamp).startswith(f"v{FORMAT}x"):
        raise FieldError(
            f"This document has the stamp {quote(stamp)}, of a later release of wherein. Upgrade to read it."
        )


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    return [*map(_copied, value)] if isinstance(value, list | tuple) else value


def _set(document: Any, place: Sequence[Any], value: Any) -> None:
    for step in place[:-1]:
        if isinstance(document, dict) and document.get(step) is None:
            document[step] = {}
        document = document[step]
    # An empty object is kept aside only to tell it from null, so the empty lists that its flat keys gave stay.
    if not (value == {} and isinstance(document, dict) and isinstance(document.get(place[-1]), dict)):
        document[place[-1]] = value
