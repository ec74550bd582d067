"""`dump`: a model's instance as the JSON to store."""

import sys
from collections.abc import Mapping, Set
from enum import Enum
from typing import Any

from wherein.errors import FieldError, LimitError, MisuseError, quote
from wherein.schema.classes import is_model, is_msgspec, is_root_model
from wherein.schema.stored_names import by_stored_name
from wherein.tree.memo import Memo
from wherein.tree.paths import MAX_KEYS, Path, label
from wherein.tree.values import LARGEST, SMALLEST, Scalar, is_instance_of, plain, set_order, to_scalar

_IS_MODEL: Memo[type, bool] = Memo(lambda cls: is_model(cls) and not issubclass(cls, Enum))
_IS_MSGSPEC = Memo(is_msgspec)


def dump(payload: object) -> dict[str, Any]:
    """The nested JSON dict to store for `payload`, with the names and encodings that filters use.

    >>> from dataclasses import dataclass
    >>> from datetime import date
    >>> @dataclass
    ... class Article:
    ...     published: date
    ...     tags: set[str]
    >>> dump(Article(date(2024, 1, 31), {"sql", "python"}))
    {'published': '2024-01-31', 'tags': ['python', 'sql']}
    """
    if not isinstance(payload, Mapping) and not is_model(type(payload)):
        raise MisuseError(f"dump takes an instance of a model, not {quote(payload)}.")
    dumped: dict[str, Any] = json_value(payload, ())
    return dumped


def json_value(value: Any, place: Path, *, lossless: bool = False) -> Any:
    """A copy of `value` as JSON. Errors name `place`, the path at which the value stands.

    With `lossless`, a `Decimal` whose digits a float cannot keep is an error.
    """
    cls = type(value)
    if cls is str or cls is bool or value is None or ((cls is int or cls is float) and SMALLEST <= value <= LARGEST):
        return value
    if _IS_MODEL[cls]:
        if is_root_model(cls):
            return json_value(value.root, place, lossless=lossless)
        return _object(stored_attributes(value), place, lossless)
    found = value if cls is dict or cls is list else plain(value)
    if type(found) is not str:
        if isinstance(found, Mapping):
            return _object(found, place, lossless)
        if isinstance(found, list | tuple | Set):
            _require_shallow(place)
            items = [
                item if type(item) is str else json_value(item, (*place, str(position)), lossless=lossless)
                for position, item in enumerate(found)
            ]
            return sorted(items, key=set_order) if isinstance(found, Set) else items
        return _scalar(value, place, lossless)
    return found


def stored_attributes(instance: Any) -> dict[str, Any]:
    """A model instance's values by stored name, unconverted, with pydantic's extras and msgspec's tag."""
    cls: type = type(instance)
    declared = by_stored_name(cls)
    if _IS_MSGSPEC[cls]:
        unset = sys.modules["msgspec"].UNSET
        # The tag is no attribute, and is always its default.
        found = {stored: getattr(instance, field.name, field.default) for stored, field in declared.items()}
        return {stored: value for stored, value in found.items() if value is not unset}
    found = {stored: getattr(instance, field.name) for stored, field in declared.items()}
    extras = getattr(instance, "__pydantic_extra__", None)
    return {**extras, **found} if extras else found


def _object(mapping: Mapping[Any, Any], place: Path, lossless: bool) -> dict[str, Any]:
    _require_shallow(place)
    dumped = {}
    for written, item in mapping.items():
        key = written if type(written) is str else plain(written)
        if not isinstance(key, str) or key in dumped:
            raise FieldError(
                f"Cannot dump {label(place) or 'the payload'}: "
                f"a JSON object's keys are distinct strings, not {quote(list(mapping))}."
            )
        dumped[key] = item if type(item) is str else json_value(item, (*place, key), lossless=lossless)
    return dumped


def _scalar(value: Any, place: Path, lossless: bool) -> Scalar:
    try:
        scalar = to_scalar(value)
    except FieldError as error:
        raise error._reworded(f"Cannot dump {label(place)}: ")._about(place) from None
    if lossless and is_instance_of(value, "decimal", "Decimal") and type(value)(repr(scalar)) != value:
        raise FieldError(
            f"Cannot store {label(place)} without loss: {quote(value)} would become {scalar!r}. "
            "Round it to 15 significant digits, or declare the field as a str."
        )._about(place)
    return scalar


def _require_shallow(place: Path) -> None:
    if len(place) >= MAX_KEYS:
        raise LimitError(
            f"{label(place)} nests deeper than the limit of {MAX_KEYS} levels. Does the payload hold itself?"
        )
