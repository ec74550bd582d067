"""Holding a document to its model, so that a layout can vouch for the kind of every stored value."""

from collections.abc import Mapping
from typing import Any

from wherein.compiler.numbers import exact_float
from wherein.errors import FieldError, MisuseError, quote
from wherein.layouts.plan import Plan
from wherein.schema.classes import is_model
from wherein.schema.dump import json_value
from wherein.schema.models import Model
from wherein.schema.types import Type
from wherein.tree.instants import read_instant
from wherein.tree.paths import Path, label
from wherein.tree.values import same_value

_WANTED = {
    "bool": "a bool",
    "int": "an int",
    "float": "a number",
    "str": "a string",
    "instant": "a date or datetime",
    "object": "an object",
    "list": "a list",
}


def checked(document: object, plan: Plan) -> dict[str, Any]:
    """`dump(document)`, in which an int field holds an `int` and a float field a `float`."""
    if not isinstance(document, Mapping) and not is_model(type(document)):
        raise MisuseError(f"encode takes one {plan.model.cls.__name__} or one dict, not {quote(document)}.")
    return _object(json_value(document, (), lossless=True), plan.model, (), plan)


def _object(values: dict[str, Any], model: Model, place: Path, plan: Plan) -> dict[str, Any]:
    for key in values.keys() - model.by_stored_name.keys():
        if plan.is_helper_name(key):
            raise _unfit((*place, key), "the name is a layout's own. If this document was stored, decode it first.")
        if not model.allows_extras:
            raise _unfit((*place, key), str(model.no_stored_name(key)))
        _require_texts({key: values[key]}, place, plan)
    for key, field in model.by_stored_name.items():
        value = values.get(key)
        if value is not None:
            values[key] = _value(value, field.type, (*place, key), plan)
        elif field.defaults_to_a_value and key not in values:
            # Stored as null, it would fail the filters that an instance, with the default, passes.
            raise _unfit((*place, key), "it is missing, and defaults are not filled in. Give it, or pass an instance.")
        elif not field.can_be_null:
            found = "None" if key in values else "missing"
            raise _unfit((*place, key), f"it is {found}, and {model.cls.__name__} does not declare it `| None`.")
    return values


def _value(value: Any, shape: Type, place: Path, plan: Plan) -> Any:
    kind, cls = shape.stored_kind, type(value)
    if value is None and shape.optional:
        return None
    if shape.choices is not None and not any(same_value(value, choice) for choice in shape.choices):
        raise _unfit(place, f"it takes one of {quote(shape.choices)}, not {quote(value)}.")
    if (kind == "str" and cls is str) or kind == "unknown":
        _require_texts(value, place, plan)
        return value
    if kind == "bool" and cls is bool:
        return value
    if kind == "int" and (cls is int or (cls is float and value.is_integer())):
        return int(value)
    if kind == "float" and cls in (int, float):
        if exact_float(value) is None:
            raise _unfit(place, f"a float cannot hold {quote(value)} exactly. Declare the field an int.")
        return value + 0.0  # Also turns -0.0 into 0.0, which some engines would tell apart.
    if kind == "instant" and cls is str and (instant := read_instant(value)) is not None:
        if not isinstance(instant, int):
            raise _unfit(place, f"{quote(value)} is finer than a microsecond. Round it, or declare the field a str.")
        return value
    if shape.element is not None and cls is list:
        return [_value(item, shape.element, (*place, str(index)), plan) for index, item in enumerate(value)]
    if shape.values is not None and cls is dict:
        _require_texts(list(value), place, plan)
        return {key: _value(item, shape.values, (*place, key), plan) for key, item in value.items()}
    if shape.model is not None and cls is dict:
        return _object(value, shape.model, place, plan)
    raise _unfit(place, f"it takes {_WANTED[kind]}, not {quote(value)}.")


def _require_texts(value: object, place: Path, plan: Plan) -> None:
    if isinstance(value, str):
        try:
            value.encode()
        except UnicodeEncodeError:
            raise _unfit(place, f"{quote(value)} has a lone surrogate. Decode the input as UTF-8.") from None
        if not plan.storage.holds_text(value):
            raise _unfit(place, f"{plan.storage.title} cannot store the text {quote(value)}.")
    elif isinstance(value, dict):
        for key, item in value.items():
            _require_texts([key, item], (*place, key), plan)
    elif isinstance(value, list):
        for item in value:
            _require_texts(item, place, plan)


def _unfit(place: Path, reason: str) -> FieldError:
    return FieldError(f"Cannot encode {label(place)}: {reason}")
