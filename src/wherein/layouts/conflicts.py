"""Comparing two manifests: where could the newer layout misjudge the older one's documents?"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from wherein.errors import FilterError, MisuseError, quote
from wherein.layouts.manifests import Json

_PARTS = ("stamp", "format", "store", "null", "document", "models", "keys", "attributes")
_Conflict = tuple[str, str]


def read_manifest(given: object) -> Json:
    """A manifest, from the dict or its JSON text."""
    try:
        manifest = json.loads(given) if isinstance(given, str | bytes) else given
    except ValueError:
        manifest = None
    if not isinstance(manifest, Mapping) or "format" not in manifest or "stamp" not in manifest:
        raise MisuseError(f"A manifest is a layout's .manifest, as a dict or as JSON text, not {quote(given)}.")
    if manifest["format"] not in (1, 2):
        raise FilterError(f"This manifest has format {quote(manifest['format'])}. Upgrade wherein to read it.")
    if missing := [part for part in _PARTS if part not in manifest]:
        raise MisuseError(f"This manifest lacks {quote(missing[0])}. Store a layout's .manifest whole.")
    return dict(manifest)


def conflicts(old: Json, new: Json) -> list[str]:
    """One sentence for each field in conflict."""
    for part, name in (("format", "format"), ("store", "store"), ("null", "stand-in for null")):
        if old[part] != new[part]:
            return [f"Every field: the {name} was {old[part]!r}, and is now {new[part]!r}."]
    comparison = _Comparison(old, new)
    first: dict[str, str] = {}
    try:
        for field, problem in (*comparison.types(old["document"], new["document"], ""), *comparison.keys()):
            first.setdefault(field, f"{field or 'The document'} {problem}.")
    except (LookupError, TypeError, AttributeError):
        raise MisuseError("This manifest was changed by hand. Store a layout's .manifest as it is.") from None
    return list(first.values())


class _Comparison:
    def __init__(self, old: Json, new: Json) -> None:
        self._old, self._new = old, new
        self._compared: set[tuple[int, int]] = set()

    def types(self, old: Json, new: Json, name: str) -> Iterator[_Conflict]:
        if old["kind"] != new["kind"]:
            yield name, f"was of the kind {old['kind']}, and is now {new['kind']}"
        elif old.get("nullable") != new.get("nullable"):
            yield name, "may now be null, and could not before" if new.get("nullable") else "may no longer be null"
        elif "values" in new and (lost := _lost(old.get("values"), new["values"])):
            yield name, f"no longer takes {lost}"
        elif "of" in new:
            yield from self.types(old["of"], new["of"], name)
        elif new["kind"] == "object":
            yield from self._models(old["model"], new["model"], name)
        elif new["kind"] == "union":
            yield from self._unions(old, new, name)

    def _unions(self, old: Json, new: Json, name: str) -> Iterator[_Conflict]:
        if old["discriminator"] != new["discriminator"]:
            yield name, f"was told apart by {old['discriminator']!r}, and is now by {new['discriminator']!r}"
            return
        for member in old["members"]:
            same = [other for other in new["members"] if not _lost(member["tags"], other["tags"])]
            if same:
                yield from self._models(member["model"], same[0]["model"], name)
                yield from self._dropped_from_one(member["model"], same[0]["model"], new, name)
            else:
                yield name, f"no longer has the member {member['tags'][0]!r}"

    def _dropped_from_one(self, old: int, new: int, union: Json, above: str) -> Iterator[_Conflict]:
        """A test asks for the member only on a field with a default, and a gathered list forgets the member."""
        members = [self._new["models"][member["model"]]["fields"] for member in union["members"]]
        for key in self._old["models"][old]["fields"].keys() - self._new["models"][new]["fields"].keys():
            name, others = _joined(above, key), [fields[key] for fields in members if key in fields]
            if others and (_is_gathered(self._old, name) or not any("default" in field for field in others)):
                yield name, "is gone from one member of a union, whose older documents would answer for the others"

    def _models(self, old_position: int, new_position: int, above: str) -> Iterator[_Conflict]:
        if (old_position, new_position) in self._compared:
            return
        self._compared.add((old_position, new_position))
        old, new = self._old["models"][old_position], self._new["models"][new_position]
        stored_before, stored_now = _stored_names(self._old, old_position), _stored_names(self._new, new_position)
        for attribute, key in stored_now.items():
            if stored_before.get(attribute, key) != key and key not in old["fields"]:
                yield _joined(above, key), f"was stored as {stored_before[attribute]!r}"
        for key in sorted({*old["fields"], *new["fields"]}):
            name, before, now = _joined(above, key), old["fields"].get(key), new["fields"].get(key)
            if before is None:
                yield from self._added(name, now, was_open=old["extras"])
            elif now is None:
                if "default" not in before:
                    yield name, "is gone, and had no default, so older code cannot read the documents that lack it"
            else:
                yield from self.types(before, now, name)
                if _default(before) != _default(now):
                    yield name, f"had {_default(before)}, and now has {_default(now)}"

    def _added(self, name: str, field: Json, *, was_open: bool) -> Iterator[_Conflict]:
        if "default" not in field:
            yield name, "is new, and has no constant default"
        elif self._new["format"] == 1:
            yield name, "is new, and format 1 does not allow for a field that a document lacks"
        elif was_open:
            yield name, "is new, and older documents may hold an extra key of that name, since their layout kept extras"
        elif field["default"] is not None and _is_gathered(self._old, name):
            yield name, "is new in one member of a union in a list, whose values older documents have gathered already"

    def keys(self) -> Iterator[_Conflict]:
        owners = {key: field for field, keys in self._old["keys"].items() for key in keys}
        for field in {**self._new["keys"], **self._old["keys"]}:
            before, now = _keys_of(self._old, field), _keys_of(self._new, field)
            if "wherein__extra" in field or now is None or before == now:
                continue
            if before is None:
                if taken := [key for key in now if key in owners]:
                    yield field, f"needs the key {taken[0]!r}, which held {owners[taken[0]]}"
            elif added := sorted(now.items() - before.items()):
                yield field, f"needs the key {added[0][0]!r} ({added[0][1]}), which older documents lack"
            else:
                yield field, f"no longer has the key {min(before.keys() - now.keys())!r}, which older code reads"


def _joined(above: str, key: str) -> str:
    return f"{above}.{key}" if above else key


def _keys_of(manifest: Json, name: str) -> dict[str, str] | None:
    """A field's own keys, or `None` if the model lacks it. Inside an object that is kept as JSON text, it has none."""
    keys: dict[str, str] | None = manifest["keys"].get(name)
    return {} if keys is None and _declares(manifest, manifest["document"], name) else keys


def _declares(manifest: Json, type: Json, name: str) -> bool:
    if "of" in type:
        return _declares(manifest, type["of"], name)
    models = [manifest["models"][held["model"]] for held in type.get("members", [type]) if "model" in held]
    return any(
        name == key or (name.startswith(f"{key}.") and _declares(manifest, field, name.removeprefix(f"{key}.")))
        for model in models
        for key, field in model["fields"].items()
    )


def _stored_names(manifest: Json, position: int) -> dict[str, str]:
    """The stored name of each of a model's attributes."""
    renamed = manifest["attributes"][position]
    return {key: key for key in manifest["models"][position]["fields"] if key not in renamed.values()} | dict(renamed)


def _is_gathered(manifest: Json, name: str) -> bool:
    """Whether the field, or one below it, has a list that gathers it from a list of objects."""
    below = [keys for field, keys in manifest["keys"].items() if f"{field}.".startswith(f"{name}.")]
    return any("__all" in key for keys in below for key in keys)


def _lost(old: list[Any] | None, new: list[Any]) -> str:
    if old is None:
        return "every value"
    kept = set(map(json.dumps, new))
    return ", ".join(repr(value) for value in old if json.dumps(value) not in kept)


def _default(field: Json) -> str:
    return f"the default {json.dumps(field['default'], sort_keys=True)}" if "default" in field else "no default"
