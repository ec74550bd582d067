"""The one tree of types that fields, parsers, schemas, layouts and evaluation share.

A type says what a model declares, and its `stored` says what `dump` writes for it. Every type has the attributes of
every other, as `None` where they do not apply, so `field.element or field` needs no test of the class.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import attrs

from wherein.errors import UnknownFieldError, quote, shorten, suggest
from wherein.tree import values as json_values
from wherein.tree.hints import Hint, Stored
from wherein.tree.paths import MAX_KEYS, Path, label, to_path

if TYPE_CHECKING:
    from wherein.schema.models import Model

Kind: TypeAlias = Stored | Literal["list"]
Choices: TypeAlias = tuple[json_values.Scalar, ...]


@attrs.frozen(cache_hash=True)
class Type:
    """The kind of value that a field holds."""

    optional: bool = attrs.field(default=False, kw_only=True)
    root_models: tuple[Any, ...] = attrs.field(default=(), kw_only=True, repr=False)
    """The pydantic `RootModel` classes that wrap the value in an instance, outermost first."""
    is_loose: bool = attrs.field(default=False, kw_only=True, repr=False)
    """The field lies below a mapping or a union, where only a test that its stored values cannot pass is a mistake."""
    is_entry: bool = attrs.field(default=False, kw_only=True, repr=False)
    """The field is a mapping's value, under a key that is taken whole."""

    @property
    def kind(self) -> Kind:
        """What filters are checked against. A mapping, a mixed union and a class such as `HttpUrl` are "unknown"."""
        return "unknown"

    @property
    def choices(self) -> Choices | None:
        """The only stored values, for a `Literal` or an `Enum`."""
        return None

    @property
    def written_as(self) -> type | None:
        """The `Enum` or `UUID` class that operands are written in."""
        return None

    @property
    def python_type(self) -> type | None:
        """The declared class: `date` or `datetime`, `Decimal` or `float`, `set` or `list`, `HttpUrl`."""
        return None

    @property
    def element(self) -> Type | None:
        """The `X` of a `list[X]`."""
        return None

    @property
    def model(self) -> Model | None:
        """The fields of a nested model."""
        return None

    @property
    def values(self) -> Type | None:
        """The `X` of a `dict[str, X]`."""
        return None

    @property
    def members(self) -> tuple[Type, ...]:
        """The alternatives of a union, without `None`."""
        return ()

    @property
    def is_any(self) -> bool:
        """Whether the field is declared to hold anything: `Any`, `object` or a type variable."""
        return False

    @property
    def unresolved(self) -> str | None:
        """The text of an annotation, here or in an element, value or member, that names nothing yet."""
        return None

    @property
    def stored(self) -> Type:
        """This type as `dump` writes it. The types inside it stay as they are declared."""
        return self

    @property
    def stored_kind(self) -> Kind:
        """The kind that `dump` writes: "str" for a class such as `HttpUrl`, and "object" for a mapping."""
        stored = self.stored
        return "object" if isinstance(stored, Map) else stored.kind

    @property
    def untyped(self) -> bool:
        """Whether every test is allowed."""
        return self.kind == "unknown" and self.choices is None

    @property
    def is_mapping(self) -> bool:
        """Whether the field is a `dict[str, X]`, whose keys the model does not name."""
        return self.values is not None

    @property
    def days_only(self) -> bool:
        """Whether the field is a `date` that is no `datetime`."""
        cls = self.python_type
        return cls is not None and issubclass(cls, date) and not issubclass(cls, datetime)

    @property
    def tested_as(self) -> Type:
        """This type with only what decides its tests and operands, so that `date` equals `datetime`."""
        return UNTYPED if self.model is None else Struct(self.model, optional=self.optional)

    @property
    def names(self) -> tuple[str, ...]:
        """The stored names of a model's fields, or of those of any member of a union."""
        return tuple(dict.fromkeys(name for model in self.models for name in model.by_stored_name))

    @property
    def models(self) -> tuple[Model, ...]:
        """The models that a value may be an instance of."""
        return (self.model,) if self.model else tuple(model for member in self.members for model in member.models)

    @property
    def has_names(self) -> bool:
        """Whether a value may have fields or keys. That of an unknown class may."""
        if self.members:
            return any(member.has_names for member in self.members)
        return self.choices is None and self.stored_kind in ("object", "unknown")

    @property
    def has_whole_keys(self) -> bool:
        """Whether this is a mapping whose values have no names below them, so that a key may hold dots."""
        if self.model is not None:
            return self.model.has_whole_keys
        if self.values is not None:
            return not self.values.has_names
        holders = [member for member in self.members if member.has_names]
        return bool(holders) and all(member.has_whole_keys for member in holders)

    @property
    def each(self) -> Type:
        """The type that the condition inside an `any` on this field is checked against."""
        if self.element is not None:
            return _loose(self.element) if self.is_loose else self.element
        lists = [member.each for member in self.members if member.element or member.members or member.is_any]
        return UNTYPED if self.is_any else _loose(_either(tuple(lists)))

    def or_null(self) -> Self:
        """The same type, optional."""
        return self if self.optional else attrs.evolve(self, optional=True)

    def not_null(self) -> Self:
        """The same type, not optional."""
        return attrs.evolve(self, optional=False) if self.optional else self

    def wrapped_in(self, root_models: tuple[Any, ...]) -> Self:
        """The same type, with these `root_models`."""
        return attrs.evolve(self, root_models=root_models)

    def hint(self, scope: tuple[Path, ...] = ()) -> Hint:
        """What a store may rely on about this field."""
        if self.is_loose:
            return Hint("unknown", False, scope, self.is_entry)
        element = self.element
        kind = self.kind if element is None else element.kind
        return Hint("unknown" if kind == "list" else kind, element is not None, scope)

    def joined(self, path: Path) -> Path:
        """`path`, with a mapping's key that was cut at its dots put together again."""
        start = self._key_start(path) if len(path) > 1 else None
        return path if start is None else (*path[:start], ".".join(path[start:]))

    def path_of(self, name: object) -> Path:
        """The path for a dotted name or a tuple of keys, in which a mapping's key may hold dots or be empty."""
        if isinstance(name, str):
            keys = tuple(name.split(".", MAX_KEYS))
            if len(keys) > 1 and self._key_start(keys) is not None:
                return to_path(self.joined(keys))
        return self.joined(to_path(name))

    def _key_start(self, path: Path) -> int | None:
        found: Type | None = self
        for position, key in enumerate(path):
            if found is None:
                break
            found = found.element or found  # `only=` and a layout name the fields of a list's objects so.
            if found.has_whole_keys:
                return position
            found = found.below(key)
        return None

    def at(self, path: Path) -> Type:
        """The type of the field that stored names lead to. Only a model, a mapping and `Any` have names below."""
        found = self
        for position, key in enumerate(path):
            below = found.below(key)
            if below is None:
                raise found.no_field(path[:position], key)
            found = below
        return found

    def below(self, key: str) -> Type | None:
        """The type under one stored name, or `None` if there is no such name."""
        return UNTYPED if self.is_any else None

    def no_field(self, path: Path, key: str) -> UnknownFieldError:
        """The error for a name that the field at `path`, which is of this type, lacks."""
        if self.model is not None:
            return self.model.no_stored_name(key)
        name = label(path)
        if self.kind == "list":
            return UnknownFieldError(
                f"{name} is a list, so it has no field {quote(key)}. "
                f"Test the objects in a list with any, as in {label(path)}.any(lambda e: e.{shorten(key, 20)} == ...)."
            )
        if self.unresolved is not None:
            return UnknownFieldError(
                f"{name} has no known fields, so no {quote(key)}. "
                f"Its annotation {quote(self.unresolved)} names something that the model's module does not define."
            )
        if self.models:
            holder = label(path) if path else " | ".join(model.cls.__name__ for model in self.models)
            return UnknownFieldError(f"{holder} has no field stored as {quote(key)}. {suggest(key, self.names)}")
        return UnknownFieldError(f"{name} has no fields, so no {quote(key)}. Test it directly.")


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


@attrs.frozen(cache_hash=True)
class Struct(Type):
    """A nested model, or a whole document."""

    model: Model

    @property
    def kind(self) -> Kind:
        return "object"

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

    def below(self, key: str) -> Type | None:
        return _entry(self.values)


@attrs.frozen(cache_hash=True)
class Union(Type):
    """One of several types."""

    members: tuple[Type, ...]
    common: Type = Json()
    """What filters treat every member as, such as a float for `int | float`."""
    is_document: bool = attrs.field(default=False, kw_only=True, repr=False)
    """It is a whole document's type, so its fields are held to their types as a model's are."""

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
    """As `merged`, but where that has no one kind, only the names that one of `types` has lie below it."""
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
