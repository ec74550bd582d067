"""`Type`, the base class of the types in `types.py`.

A type says what a model declares, and its `stored` says what `dump` writes for it. Every type has the attributes of
every other, as `None` where they do not apply, so `field.element or field` needs no test of the class.
"""

from __future__ import annotations

from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import attrs

from wherein.errors import UnknownFieldError, quote, shorten, suggest
from wherein.tree import values as json_values
from wherein.tree.hints import Hint
from wherein.tree.kinds import Kind
from wherein.tree.paths import MAX_KEYS, Path, label, to_path

if TYPE_CHECKING:
    from wherein.schema.models import Model

Choices: TypeAlias = tuple[json_values.Scalar, ...]


@attrs.frozen(cache_hash=True)
class Type:
    """The kind of value that a field holds."""

    optional: bool = attrs.field(default=False, kw_only=True)
    root_models: tuple[Any, ...] = attrs.field(default=(), kw_only=True, repr=False)
    """The pydantic `RootModel` classes that wrap the value in an instance, outermost first."""
    is_loose: bool = attrs.field(default=False, kw_only=True, repr=False)
    """The field lies below a mapping or a union. Checks are lenient there: they reject only impossible tests."""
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
        return "object" if stored.is_mapping else stored.kind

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
        return self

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
        """Whether a value may have fields or keys. This is true for an unknown class."""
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
        return self if self.is_any else Type(optional=True)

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
        return None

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
