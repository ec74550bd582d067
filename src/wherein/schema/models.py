"""A model class's fields, by Python name and by stored name."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any, get_origin

from wherein.errors import FilterError, MisuseError, UnknownFieldError, nearest, quote, suggest
from wherein.schema.annotations import layers, notes, type_of
from wherein.schema.classes import (
    EMPTY_FACTORIES,
    NO_DEFAULT,
    Declared,
    allows_extras,
    description_in,
    is_model,
)
from wherein.schema.dump import json_value
from wherein.schema.stored_names import by_stored_name
from wherein.schema.types import Struct, Type, Union

__all__ = ["NO_DEFAULT", "Model", "ModelField", "model_of", "root_type"]


class ModelField:
    """One field of a model. Its annotation is resolved when it is first needed."""

    def __init__(self, declared: Declared) -> None:
        self.declared = declared
        self.name = declared.name
        self.stored = declared.stored
        self.is_computed = declared.role == "computed"
        self.defaults_to_a_value = declared.defaults_to_a_value
        self._resolved: Type | None = None

    @property
    def type(self) -> Type:
        """What the field holds."""
        if self._resolved is not None:
            return self._resolved
        found = type_of(self.declared.annotation, self.declared.owner, _struct_of)
        if found.unresolved is None:  # An unresolved type is not cached: its class may be defined later.
            self._resolved = found
        return found

    @cached_property
    def required(self) -> bool:
        """Whether the field must be given: it has no default, and is not `NotRequired`."""
        # A TypedDict cannot see a qualifier in an annotation that is written as text.
        wrappers = map(get_origin, layers(self.declared.annotation, self.declared.owner))
        qualifiers = {getattr(wrapper, "_name", None) for wrapper in wrappers}
        return "Required" in qualifiers or (self.declared.required and "NotRequired" not in qualifiers)

    @property
    def can_be_null(self) -> bool:
        """Whether a document may hold null here, or lack the field, and still mean what its instance does."""
        return self.type.optional or not (self.required or self.defaults_to_a_value)

    @property
    def default(self) -> Any:
        """A new copy of the default as `dump` writes it, or `NO_DEFAULT` unless it is the same for every instance."""
        factory, default = self.declared.factory, self.declared.default
        try:
            if factory is not None and _is_constant(factory):
                default = factory()
            return default if default is NO_DEFAULT else json_value(default, (self.stored,))
        except (FilterError, TypeError, ValueError):  # It is no JSON, or the class refuses its own defaults.
            return NO_DEFAULT

    @property
    def description(self) -> str | None:
        """What the model says that the field means."""
        written = reversed(notes(self.declared.annotation, self.declared.owner))
        return self.declared.description or next(filter(None, map(description_in, written)), None)


def _is_constant(factory: object) -> bool:
    if not is_model(factory):
        return factory in EMPTY_FACTORIES
    return all(field.is_computed or field.default is not NO_DEFAULT for field in model_of(factory).by_name.values())


class Model:
    """The fields of one class, by Python name and by stored name."""

    has_whole_keys = False
    """False for a class. `only.py` sets it for a mapping that `only=` restricts to some keys."""

    def __init__(self, cls: type) -> None:
        self.cls = cls
        self.type = Struct(self)
        self.allows_extras = allows_extras(cls)
        self.by_stored_name = {stored: ModelField(declared) for stored, declared in by_stored_name(cls).items()}
        self.by_name = {field.name: field for field in self.by_stored_name.values()}

    def no_name(self, name: str) -> UnknownFieldError:
        """The error for a Python name that the class lacks."""
        stored = self.by_stored_name.get(name)
        advice = f"Did you mean {stored.name!r}?" if stored else suggest(name, self.by_name)
        return UnknownFieldError(f"{self.cls.__name__} has no field {quote(name)}. {advice}")

    def no_stored_name(self, key: str) -> UnknownFieldError:
        """The error for a stored name that the class lacks."""
        name = self.by_name.get(key if key in self.by_name else nearest(key, self.by_name) or "")
        holders = [f.stored for f in self.by_name.values() if f.type.model and key in f.type.model.by_stored_name]
        meant = f"{holders[0]}.{key}" if holders and key not in self.by_name else name and name.stored
        advice = f"Did you mean {meant!r}?" if meant else suggest(key, self.by_stored_name)
        return UnknownFieldError(f"{self.cls.__name__} has no field stored as {quote(key)}. {advice}")


@lru_cache(maxsize=1024)
def _describe(cls: type) -> Model:
    return Model(cls)


def _struct_of(cls: type) -> Struct:
    return _describe(cls).type


def model_of(cls: Any) -> Model:
    """The description of a `Payload`, attrs, dataclass, pydantic, msgspec, TypedDict or SQLAlchemy class."""
    origin = cls if isinstance(cls, type) else get_origin(cls)
    if not is_model(origin):
        raise _no_model(cls)
    return _describe(origin)


def root_type(model: Any) -> Struct | Union:
    """The type of a whole document, for a model class or a union of them."""
    if is_model(model):
        return _struct_of(model)
    found = None if isinstance(model, str) else type_of(model, object, _struct_of).stored
    if not isinstance(found, Struct | Union) or found.optional:
        raise _no_model(model)
    return Union(found.members, is_document=True) if isinstance(found, Union) else found


def _no_model(given: object) -> MisuseError:
    found = f"the class {given.__name__}" if isinstance(given, type) else quote(given)
    return MisuseError(
        f"A model is a Payload, attrs, dataclass, pydantic, msgspec, TypedDict or SQLAlchemy class, not {found}."
    )
