"""`encode`: a checked document as the dict to store."""

import json
from typing import Any, TypeAlias

from wherein.compiler.storage import STAMP, StoredField
from wherein.layouts.far_numbers import as_kept, has_far_float
from wherein.layouts.plan import ASIDE, RARE, Plan
from wherein.layouts.rare import rare_mark
from wherein.tree.hints import Stored
from wherein.tree.paths import Path

Place: TypeAlias = tuple[str | int, ...]
"""Where a value lies in one document: keys, and positions in lists."""


def write(document: dict[str, Any], plan: Plan) -> dict[str, Any]:
    """Every key is written, null or not, so that a store that merges an update keeps nothing of the old document."""
    writer = _Writer(plan)
    stored = writer.top
    writer.scope(document, (), (), stored)
    if (ASIDE,) in plan.fields:
        writer.put(
            plan.fields[ASIDE,], json.dumps(writer.aside, separators=(",", ":")) if writer.aside else None, stored
        )
    stored[plan.key(plan.fields[STAMP,])] = plan.stamp
    return stored


class _Writer:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._storage = plan.storage
        self._marks: list[str] = []
        self.top: dict[str, Any] = {}
        self.aside: list[tuple[Place, Any]] = []

    def scope(self, values: dict[str, Any], path: Path, place: Place, out: dict[str, Any]) -> dict[str, Any]:
        """Write the document, or one object of a list. Each has its own list of rare values."""
        outer, self._marks = self._marks, []
        self._object(values, path, place, out)
        if (*path, RARE) in self._plan.held:
            self.put(self._plan.fields[*path, RARE], sorted(set(self._marks)) or None, out)
        self._marks = outer
        return out

    def _object(self, values: dict[str, Any], path: Path, place: Place | None, out: dict[str, Any]) -> dict[str, Any]:
        """`place` is `None` below a null object, where nothing has to be kept aside."""
        plan = self._plan
        for field in plan.children.get(path, ()):
            name = field.path[-1]
            self._field(field, values.get(name), None if place is None else (*place, name), out)
        for name in values:
            if place is not None and (*path, name) not in plan.shapes:
                if plan.holds_extra((*path, name)):
                    out[name] = self._with_kept_numbers(values[name], "unknown", (*place, name))
                else:
                    self.aside.append(((*place, name), values[name]))
        return out

    def _field(self, field: StoredField, value: Any, place: Place | None, out: dict[str, Any]) -> None:
        """Write a field and its helpers. A helper has no `place`, since `decode` has no use for it."""
        plan = self._plan
        if plan.is_flattened(field):
            self._flatten(field, value, place, out)
        elif field.path in plan.held:
            self.put(field, self._held_form(field, value, place), out)
            if value == [] and field.nullable and not self._storage.takes_empty_lists:
                self._keep_aside(place, value)
        else:
            self._keep_aside(place if value is not None else None, value)
            self._columns(field, value, out)
        if field.path in plan.marked and value is not None:
            marks = (rare_mark(item, field, plan) for item in (value if field.many else [value]))
            self._marks += filter(None, marks)
        for encoding, helper in plan.helpers.get(field.path, ()):
            derived: Any
            if value is None:
                derived = encoding.for_null
            elif field.many and encoding.each:
                derived = [None if item is None else encoding.write(item) for item in value]
            else:
                derived = encoding.write(value)
            if derived is not None or not encoding.sparse:
                self._field(helper, derived, None, self.top if encoding.place else out)

    def _columns(self, objects: StoredField, value: Any, out: dict[str, Any]) -> None:
        plan, depth = self._plan, len(objects.path)
        for path, column in plan.columns.items():
            if path[:depth] == objects.path:
                self._field(column, _gathered(value, path[depth:]), None, out)
                if path in plan.gaps:
                    inside = plan.fields[path].inside
                    holders = _gathered(value, inside[depth:])
                    is_lacking = any(not _gathered(holder, path[len(inside) :]) for holder in holders)
                    self._field(plan.gaps[path], is_lacking, None, out)

    def _flatten(self, field: StoredField, value: Any, place: Place | None, out: dict[str, Any]) -> None:
        if value is not None and all(item is None or item == [] for item in value.values()):
            # No flat key would tell this object from null.
            self._keep_aside(place, {})
        self._object(value or {}, field.path, None if value is None else place, out)

    def _held_form(self, field: StoredField, value: Any, place: Place | None) -> Any:
        if value is None:
            return None
        if field.kind == "object" and place is not None:
            if not field.many:
                return self._object(value, field.path, place, {})
            return [
                None if item is None else self.scope(item, field.path, (*place, index), {})
                for index, item in enumerate(value)
            ]
        return self._with_kept_numbers(value, field.kind, place) if field.kind in ("int", "float", "unknown") else value

    def _with_kept_numbers(self, value: Any, kind: Stored, place: Place | None) -> Any:
        held = value if kind == "float" else as_kept(value, self._storage)
        if held != value or (self._storage.misreads_floats != "nowhere" and has_far_float(value)):
            self._keep_aside(place, value)
        return held

    def put(self, field: StoredField, value: Any, out: dict[str, Any]) -> None:
        storage = self._storage
        if value is not None and (storage.takes_empty_lists or value != []):
            out[self._plan.key(field)] = value
        elif storage.null_as is not None:
            out[self._plan.key(field)] = storage.null_as(field)
        elif storage.takes_null:
            out[self._plan.key(field)] = None

    def _keep_aside(self, place: Place | None, value: Any) -> None:
        if place is not None:
            self.aside.append((place, value))


def _gathered(value: Any, path: Path) -> list[Any]:
    """Every value, not null, that `path` leads to through objects and lists."""
    if isinstance(value, list):
        return [found for item in value for found in _gathered(item, path)]
    if value is None:
        return []
    return _gathered(value.get(path[0]), path[1:]) if path else [value]
