"""The one tree of types that fields, parsers, schemas, layouts and evaluation share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

import attrs

from wherein.schema.base_type import Choices, Type
from wherein.tree import values as json_values
from wherein.tree.kinds import Kind

if TYPE_CHECKING:
    from wherein.schema.models import Model

__all__ = ["UNTYPED", "Json", "List", "Map", "Scalar", "Struct", "Type", "Union", "merged", "one_of"]


@attrs.frozen(cache_hash=True)
class Scalar(Type):
    """A bool, a number, a string or an instant."""

    kind: Literal["bool", "int", "float", "str", "instant"]
    choices: Choices | None = None
    written_as: type | None = None
    python_type: type | None = None

    @property
    def tested_as(self) -> Type:
        return Scalar(self.kind, self.choices, self.written_as, optional=self.optional)


@attrs.frozen(cache_hash=True)
class List(Type):
    """A list, a set or a tuple."""

    element: Type
    python_type: type | None = None
    positions: tuple[Type, ...] | None = None
    """The type at each position, for a tuple of a fixed length."""

    @property
    def kind(self) -> Kind:
        return "list"

    @property
    def unresolved(self) -> str | None:
        return self.element.unresolved

    @property
    def tested_as(self) -> Type:
        return List(self.element.tested_as, optional=self.optional)

    @property
    def each(self) -> Type:
        return _loose(self.element) if self.is_loose else self.element


@attrs.frozen(cache_hash=True)
class Struct(Type):
    """A nested model, or a whole document."""

    model: Model

    @property
    def kind(self) -> Kind:
        return "object"

    @property
    def tested_as(self) -> Type:
        return Struct(self.model, optional=self.optional)

    def below(self, key: str) -> Type | None:
        field = self.model.by_stored_name.get(key)
        return None if field is None else _loose(field.type.or_null()) if self.is_loose else field.type


@attrs.frozen(cache_hash=True)
class Json(Type):
    """`Any`, a class that is no model and no scalar, a `Literal` of mixed kinds, or a name that is not defined."""

    choices: Choices | None = attrs.field(default=None, eq=repr)  # Otherwise `1` would equal `True`.
    written_as: type | None = None
    python_type: type | None = None
    is_any: bool = False
    unresolved: str | None = None

    @property
    def stored(self) -> Type:
        if self.python_type is not None and json_values.is_text_class(self.python_type):
            return Scalar("str", python_type=self.python_type, optional=self.optional)
        return self

    @property
    def tested_as(self) -> Type:
        return UNTYPED if self.untyped else Json(self.choices, self.written_as, optional=self.optional)

    def below(self, key: str) -> Type | None:
        return UNTYPED if self.is_any else None


UNTYPED = Json(is_any=True, optional=True)


@attrs.frozen(cache_hash=True)
class Map(Type):
    """A `dict[str, X]`."""

    values: Type
    keys: Type = UNTYPED
    python_type: type | None = None

    @property
    def spells_keys(self) -> bool:
        """Whether the keys are of a class that `dump` writes as text, such as an `Enum`, `UUID` or `date`."""
        return not self.keys.is_any and self.keys.python_type is not str

    @property
    def unresolved(self) -> str | None:
        return self.values.unresolved

    @property
    def tested_as(self) -> Type:
        return UNTYPED

    def below(self, key: str) -> Type | None:
        return _entry(self.values)


@attrs.frozen(cache_hash=True)
class Union(Type):
    """One of several types."""

    members: tuple[Type, ...]
    common: Type = Json()
    """What filters treat every member as, such as a float for `int | float`."""
    is_document: bool = attrs.field(default=False, kw_only=True, repr=False)
    """The union is a whole document's type. Its fields are then checked strictly, as a model's are."""

    @property
    def kind(self) -> Kind:
        return self.common.kind

    @property
    def choices(self) -> Choices | None:
        return self.common.choices

    @property
    def written_as(self) -> type | None:
        return self.common.written_as

    @property
    def element(self) -> Type | None:
        return self.common.element

    @property
    def model(self) -> Model | None:
        return self.common.model

    @property
    def values(self) -> Type | None:
        return self.common.values

    @property
    def unresolved(self) -> str | None:
        return next(filter(None, (member.unresolved for member in self.members)), None)

    @property
    def alternatives(self) -> tuple[Type, ...]:
        """The members, with those of a nested union in its place. None is optional."""
        found = [
            inner.wrapped_in(member.root_models + inner.root_models) if inner is not member else member
            for member in self.members
            for inner in (member.alternatives if isinstance(member, Union) else [member])
        ]
        return tuple(dict.fromkeys(member.not_null() for member in found))

    @property
    def stored(self) -> Type:
        if not self.common.untyped or self.is_mapping:
            return attrs.evolve(self.common, optional=self.optional)
        if all(member.stored_kind == "str" for member in self.members):
            return Scalar("str", optional=self.optional)
        if all(isinstance(member, Struct) for member in self.alternatives):
            return Union(self.alternatives, optional=self.optional)
        return Json(unresolved=self.unresolved, optional=self.optional)

    @property
    def tested_as(self) -> Type:
        return UNTYPED if self.untyped else self.stored.tested_as

    @property
    def each(self) -> Type:
        if self.element is not None:
            return _loose(self.element) if self.is_loose else self.element
        return _loose(_either(tuple(member.each for member in self.members if member.element or member.members)))

    @property
    def discriminator(self) -> str | None:
        """The stored name of the field whose `Literal` values tell all members apart."""
        models = [member.model for member in self.alternatives if member.model is not None]
        if len(models) < len(self.alternatives):
            return None
        return next((name for name in models[0].by_stored_name if _tells_apart(name, models)), None)

    def below(self, key: str) -> Type | None:
        found = [below for member in self.members if (below := member.below(key)) is not None]
        if not found:
            return None
        either = _either(tuple(found))
        if not self.is_document:
            return _entry(either) if self.has_whole_keys else _loose(either.or_null())
        fields = [model.by_stored_name.get(key) for model in self.models]
        return either if all(fields) else either.or_null()


def _tells_apart(name: str, models: list[Model]) -> bool:
    fields = [model.by_stored_name.get(name) for model in models]
    choices = [field.type.choices for field in fields if field and field.type.choices and not field.type.optional]
    every = [choice for own in choices for choice in set(own)]
    return len(choices) == len(models) and len(set(every)) == len(every)


@lru_cache(maxsize=4096)
def _loose(declared: Type) -> Type:
    return declared if declared.is_any else attrs.evolve(declared, is_loose=True)


@lru_cache(maxsize=4096)
def _entry(values: Type) -> Type:
    return (
        values if values.is_any else attrs.evolve(values, optional=True, is_loose=True, is_entry=not values.has_names)
    )


@lru_cache(maxsize=4096)
def _either(types: tuple[Type, ...]) -> Type:
    """Like `merged`, but if the kinds differ, the result allows only the fields that some member has."""
    found = merged(types) if types else UNTYPED
    is_same = len({member.not_null() for member in types}) == 1
    if is_same or isinstance(found.element or found, Scalar):
        return attrs.evolve(found, is_loose=any(member.is_loose for member in types))
    return one_of(types)


def one_of(types: Sequence[Type]) -> Type:
    """A type that allows every test, and the names that one of `types` has below it."""
    if any(member.is_any for member in types):
        return UNTYPED
    return Union(tuple(types), optional=True) if types else Json(optional=True)


def merged(types: Sequence[Type]) -> Type:
    """The type of one name across the members of a union. Two kinds make any JSON."""
    distinct = list(dict.fromkeys(member.not_null() for member in types))
    found = distinct[0] if len(distinct) == 1 else _merged([member.stored for member in distinct])
    return found.or_null() if any(member.optional for member in types) else found


def _merged(types: list[Type]) -> Type:
    first = types[0]
    if isinstance(first, Scalar) and all(member.kind == first.kind for member in types):
        is_closed = all(member.choices is not None for member in types)
        choices = tuple(dict.fromkeys(choice for member in types for choice in member.choices or ()))
        written_as = _shared(member.written_as for member in types)
        return Scalar(first.kind, choices if is_closed else None, written_as, _shared(t.python_type for t in types))
    if all(isinstance(member, List) for member in types):
        return List(merged([member.each for member in types]))
    if all(isinstance(member, Map) for member in types):
        return Map(merged([member.values for member in types if member.values]))
    if all(isinstance(member, Struct | Union) for member in types):
        return Union(Union(tuple(types)).alternatives)
    return Json(is_any=True, unresolved=Union(tuple(types)).unresolved)


def _shared(classes: Iterable[type | None]) -> type | None:
    distinct = set(classes)
    return distinct.pop() if len(distinct) == 1 else None
