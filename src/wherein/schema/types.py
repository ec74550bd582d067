"""The one tree of types that fields, parsers, schemas, layouts and evaluation share.

A type says what a model declares, and its `stored` says what `dump` writes for it. Every type has the attributes of
every other, as `None` where they do not apply, so `field.element or field` needs no test of the class.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import attrs

from wherein.errors import UnknownFieldError, quote, shorten
from wherein.tree import values as json_values
from wherein.tree.hints import Hint, Stored
from wherein.tree.paths import Path, label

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
        return UNTYPED if self.untyped else self.wrapped_in(())

    @property
    def each(self) -> Type:
        """The type that the condition inside an `any` on this field is checked against."""
        if self.element is not None:
            return self.element
        return UNTYPED if self.is_any else one_of([member.each for member in self.members])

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
        element = self.element
        kind = self.kind if element is None else element.kind
        return Hint("unknown" if kind == "list" else kind, element is not None, scope)

    def at(self, path: Path) -> Type:
        """The type of the field that stored names lead to. Only a model, a mapping and `Any` have names below."""
        found = self
        for position, key in enumerate(path):
            below = found.below(key)
            if below is None:
                raise found._no_field(path[:position], key)
            found = below
        return found

    def below(self, key: str) -> Type | None:
        """The type under one stored name, or `None` if there is no such name."""
        return UNTYPED if self.is_any else None

    def _no_field(self, path: Path, key: str) -> UnknownFieldError:
        if self.model is not None:
            return self.model.no_stored_name(key)
        name = label(path) or "An element of this list"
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
        if any(member.model for member in self.members):
            return UnknownFieldError(f"{name} has no field stored as {quote(key)}.")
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
        return attrs.evolve(self, python_type=None, root_models=())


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
        return None if field is None else field.type


@attrs.frozen(cache_hash=True)
class Json(Type):
    """`Any`, a class that is no model and no scalar, a `Literal` of mixed kinds, or a name that is not defined."""

    choices: Choices | None = None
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
        return UNTYPED if self.untyped else attrs.evolve(self, python_type=None, root_models=())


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
        return one_of([self.values])


@attrs.frozen(cache_hash=True)
class Union(Type):
    """One of several types. `union` makes one."""

    members: tuple[Type, ...]
    common: Type = Json()
    """What filters treat every member as, such as a float for `int | float`."""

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
        return one_of(found) if found else None


def _tells_apart(name: str, models: list[Model]) -> bool:
    fields = [model.by_stored_name.get(name) for model in models]
    choices = [field.type.choices for field in fields if field and field.type.choices and not field.type.optional]
    every = [choice for own in choices for choice in set(own)]
    return len(choices) == len(models) and len(set(every)) == len(every)


def one_of(types: Sequence[Type]) -> Type:
    """A type that allows every test, and the names that one of `types` has below it."""
    if any(member.is_any for member in types):
        return UNTYPED
    return Union(tuple(types), optional=True) if types else Json(optional=True)


def union(types: Sequence[Type]) -> Type:
    """The type of `A | B`. It is untyped if they are of mixed kinds."""
    if any(member.is_any for member in types):
        return UNTYPED
    optional = any(member.optional for member in types)
    members = tuple(dict.fromkeys(member.or_null() if optional else member for member in types))
    return members[0] if len(members) == 1 else Union(members, _common(members), optional=optional)


def _common(members: tuple[Type, ...]) -> Type:
    distinct = list(dict.fromkeys(member.tested_as for member in members))
    kinds = {member.kind for member in distinct}
    if len(distinct) == 1 and kinds == {"list"}:
        return List(union([member.each for member in members]))
    if len(distinct) == 1 and not distinct[0].untyped:
        return distinct[0]
    if len({(member.values, member.spells_keys) if isinstance(member, Map) else member for member in members}) == 1:
        return members[0]
    if kinds == {"int", "float"}:
        return Scalar("float")
    if kinds not in ({"int"}, {"str"}) or any(member.written_as for member in distinct):
        return Json()
    is_closed = all(member.choices is not None for member in distinct)
    choices = tuple(choice for member in distinct for choice in member.choices or ())
    return Scalar("int" if kinds == {"int"} else "str", choices if is_closed else None)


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
