"""Holding a layout's options to its model and its store."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

from wherein.errors import FieldError, FilterError, quote, suggest
from wherein.layouts.documents import DocumentSlots
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.choice import models_below
from wherein.schema.models import Model, ModelField
from wherein.schema.types import Type
from wherein.tree.paths import Path, label


@cache
def _option_names(function: Callable[..., Any] | None) -> list[str]:
    parameters = inspect.signature(function).parameters.values() if function else ()
    return [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]


def taken_by(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `options` that are keyword-only parameters of `function`."""
    return {name: options[name] for name in _option_names(function) if name in options}


def require_known(options: Mapping[str, Any], title: str, *functions: Callable[..., Any] | None) -> None:
    for option in options:
        known = [name for function in functions for name in _option_names(function)]
        if option not in known:
            advice = suggest(option, dict.fromkeys(known))
            raise FilterError(f"A layout for {title} has no option {quote(option)} here. {advice}")


def unresolved_fields(type: Type) -> Iterator[tuple[Model, ModelField]]:
    """The fields, at any depth, whose annotations name something that is not defined."""
    for model in models_below(type):
        yield from ((model, field) for field in model.by_stored_name.values() if field.type.unresolved)


def require_resolved(type: Type) -> None:
    for model, field in unresolved_fields(type):
        raise FieldError(
            f"The annotation {quote(field.type.unresolved)} of {model.cls.__name__}.{field.name} names something that "
            "its module does not define. Import it outside TYPE_CHECKING, or make the layout after it is defined."
        )


def require_field(type: Type, path: Path, option: str) -> None:
    """Raise unless the model has the field that an option names. The name may lead through lists."""
    if not _has_field(type, path):
        title = " or ".join(model.cls.__name__ for model in type.models)
        raise FieldError(
            f"{option}= names {quote('.'.join(path))}, and {title} has no field stored so. "
            + suggest(".".join(path), _names(type, len(path) + 1))
        )


def _has_field(type: Type, path: Path) -> bool:
    if not path:
        return True
    holder = type.element or type
    below = holder.below(path[0])
    return below is not None and _has_field(below, holder.joined(path)[1:])


def _names(type: Type, depth: int) -> Iterator[str]:
    item = type.element or type
    for model in item.models if depth else ():
        for name, field in model.by_stored_name.items():
            yield name
            yield from (f"{name}.{inner}" for inner in _names(field.type, min(depth - 1, 2)))


def slot_named(slots: DocumentSlots, path: Path, option: str) -> Slot:
    """The slot of a field that filters may use."""
    require_field(slots.type, path, option)
    slot = slots.fields.find(path)
    assert slot is not None
    if not slot.field.filterable:
        raise FieldError(f"{option}= names {label(slot.field.path)}, which only= keeps filters from using.")
    return slot


def require_text(slots: DocumentSlots, path: Path, option: str) -> None:
    kind = slot_named(slots, path, option).field.kind
    if kind == "unknown":
        raise FieldError(
            f"{option}= names {label(path)}, and only a field that is declared as text gets a helper key. "
            "Declare it so, or leave it out: split answers the test on any field."
        )
    if kind != "str":
        raise FieldError(f"{option}= names {label(path)}, which holds no text.")


def key_of_tenant(slots: DocumentSlots, path: Path) -> Path:
    """The stored path of the field that `tenant=` names."""
    field = slot_named(slots, path, "tenant").field
    if field.path != path or field.kind not in ("str", "int") or field.many or field.parent_list:
        raise FieldError(f"tenant= names {label(path)}, which is not declared as one text or integer in each document.")
    return slots.context.stored_path(path)
