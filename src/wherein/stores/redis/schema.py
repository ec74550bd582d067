"""The attributes of a layout's index: which keys get one, of what type, and at which JSONPath."""

import re
from collections.abc import Sequence

from wherein.compiler.storage import Fields, StoredField
from wherein.errors import FilterError, UnsupportedError, quote
from wherein.stores.redis.places import POINT
from wherein.stores.redis.syntax import STORE, can_name
from wherein.tree.paths import label

SEPARATOR = "."

# https://github.com/RediSearch/RediSearch/blob/v2.10.5/src/spec.h#L109
_MAX_ATTRIBUTES = 1024
_TAG = ("TAG", "CASESENSITIVE")
_is_plain = re.compile(r"[A-Za-z_][A-Za-z0-9_]*").fullmatch


def type_of(field: StoredField) -> tuple[str, ...] | None:
    """The type of the key's attribute, or `None` if it has none."""
    if not all(map(_can_spell, field.path)) or not field.filterable or field.superseded:
        return None
    if field.tag == POINT.tag:
        return ("GEO",)
    match field.kind:
        case "int" | "float":
            return ("NUMERIC",)
        case "bool":
            return None if is_one_of_several(field) else _TAG
        case "str":
            # A tag ends at NUL, so the user's own text is found by its digest.
            return _TAG if field.holds_digests else None
    return None


def _can_spell(key: str) -> bool:
    """A JSONPath quotes a key with either kind of quote, so it needs no escapes unless the key holds both."""
    return can_name(key) and SEPARATOR not in key and not ('"' in key and "'" in key)


def is_one_of_several(field: StoredField) -> bool:
    """Whether a document can hold several values for this key."""
    return field.many or bool(field.parent_list)


def setup(fields: Fields, indexed: Sequence[StoredField], *, prefix: str = "") -> list[str]:
    """The arguments of `FT.CREATE` after the index's name. `prefix` starts the keys of the documents.

    A query finds nothing in an attribute that the index lacks, so every key that filters can reach gets one.
    """
    if not isinstance(prefix, str):
        raise FilterError(f"prefix= takes the start of the documents' keys, such as 'book:', not {quote(prefix)}.")
    attributes = [
        [_json_path(field, fields), "AS", SEPARATOR.join(field.path), *found]
        for field in fields.values()
        if (found := type_of(field))
    ]
    if len(attributes) > _MAX_ATTRIBUTES:
        raise FilterError(
            f"An index of {STORE} takes {_MAX_ATTRIBUTES:,} attributes, and these fields need {len(attributes):,}. "
            "Name fewer in the layout's only=."
        )
    keys = ["PREFIX", "1", prefix] if prefix else []
    return ["ON", "JSON", *keys, "SCHEMA", *[word for words in attributes for word in words]]


def sort_key(fields: Fields, field: StoredField) -> str:
    """The attribute for `SORTBY` or `GROUPBY`."""
    if type_of(field) is None:
        raise UnsupportedError(
            f"{STORE} indexes {label(field.path)} only by a digest, so it has no attribute to sort by.",
            advice=f"In FT.AGGREGATE, LOAD {_json_path(field, fields)} and sort by that.",
        )
    return SEPARATOR.join(field.path)


def _json_path(field: StoredField, fields: Fields) -> str:
    steps = ["$"]
    for length, key in enumerate(field.path, 1):
        steps.append(f".{key}" if _is_plain(key) else f"['{key}']" if '"' in key else f'["{key}"]')
        if fields[field.path[:length]].many:
            steps.append("[*]")
    return "".join(steps)
