"""pydantic's computed fields, which must never be stored with a value that the other fields no longer give."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

from wherein.errors import FieldError, FilterError, quote
from wherein.schema.loading import loader
from wherein.schema.models import Model


@lru_cache(maxsize=1024)
def can_recompute(model: Model) -> bool:
    return any(field.is_computed for field in model.by_stored_name.values()) and not _has_unstored_state(model)


def recompute(model: Model, values: dict[str, Any], format: int) -> None:
    """Compute these fields anew in a checked dict, which may be a decoded and changed document."""
    try:
        instance = loader(model.type)({name: value for name, value in values.items() if _is_given(model, name)})
    except FilterError:
        return
    for field in model.by_stored_name.values():
        if field.is_computed and (format == 2 or values.get(field.stored) is not None):
            values[field.stored] = getattr(instance, field.name)


def with_computed(model: Model, changes: dict[str, Any], unchanged: Collection[str]) -> dict[str, Any]:
    """`changes`, with each computed field that follows from them alone. Any other must be given or `unchanged`."""
    computed = [field for field in model.by_stored_name.values() if field.is_computed]
    given = {name: value for name, value in changes.items() if name in model.by_stored_name and _is_given(model, name)}
    if not computed or not given:
        return changes
    # Only the changed fields are set, so reading any other raises.
    partial: object = object.__new__(model.cls)
    for name, value in given.items():
        field = model.by_stored_name[name]
        vars(partial)[field.name] = None if value is None else loader(field.type)(value)
    found = dict(changes)
    for field in computed:
        if field.stored in unchanged:
            continue
        try:
            found[field.stored] = _computed_from(partial, field.name, model, given)
        except AttributeError:
            if field.stored not in changes:
                raise FieldError(
                    f"patch cannot compute {quote(field.stored)} from these changes alone. Give its new value too, or "
                    f"pass unchanged=[{quote(field.stored)}] if they leave it as it is."
                ) from None
    return found


def _computed_from(partial: object, name: str, model: Model, given: Collection[str]) -> Any:
    unset = [field for field in model.by_stored_name.values() if not field.is_computed and field.stored not in given]
    # A dataclass answers for a field that is not set with its default.
    if _has_unstored_state(model) or any(hasattr(partial, field.name) for field in unset):
        raise AttributeError(name)
    return getattr(partial, name)


def _is_given(model: Model, name: str) -> bool:
    field = model.by_stored_name.get(name)
    return field is None or not field.is_computed


def _has_unstored_state(model: Model) -> bool:
    """Whether a computed field may read what no document holds: an excluded field, or a private attribute."""
    fields = getattr(model.cls, "__pydantic_fields__", {})
    return bool(getattr(model.cls, "__private_attributes__", None)) or any(field.exclude for field in fields.values())
