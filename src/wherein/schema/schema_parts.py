"""What `json_schema` and `tool_schema` share: the fields that a filter dict can name, and pieces of JSON Schema."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from wherein.schema.models import Model
from wherein.schema.types import Type

JsonObject: TypeAlias = dict[str, Any]


class NamedField(NamedTuple):
    """A field at any depth, outside lists."""

    name: str
    type: Type
    may_be_absent: bool
    notes: tuple[str, ...]
    """Its description and its parents', each led by the field's name."""


def named_fields(
    holder: Type, parent: NamedField | None = None, within: tuple[Model, ...] = ()
) -> Iterator[NamedField]:
    """The fields of a model, or of a union's members, and those below them. Names stop where a model recurs."""
    models = [model for model in holder.models if model not in within]
    for key in dict.fromkeys(key for model in models for key in model.by_stored_name):
        if "." in key and not holder.has_whole_keys:
            continue
        name, declared = key if parent is None else f"{parent.name}.{key}", holder.at((key,))
        fields = [model.by_stored_name[key] for model in models if key in model.by_stored_name]
        notes = [f"{name}: {' '.join(field.description.split())}" for field in fields if field.description]
        may_be_absent = declared.optional or not all(field.required for field in fields)
        found = NamedField(name, declared, may_be_absent, (*(parent.notes if parent else ()), *notes))
        yield found
        yield from named_fields(declared, found, (*within, *models))


def closed_object(**properties: JsonObject) -> JsonObject:
    """The JSON Schema of an object with exactly these properties."""
    return {"type": "object", "properties": properties, "required": list(properties), "additionalProperties": False}


def array(items: JsonObject) -> JsonObject:
    """The JSON Schema of a list."""
    return {"type": "array", "items": items}
