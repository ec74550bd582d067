"""`only=`: a model cut down to the fields that a client may test.

Parsers and schemas see nothing but the result, so no error or suggestion can name a field that was left out.
"""

from functools import lru_cache

import attrs

from wherein.errors import FieldError, MisuseError, UnknownFieldError, quote, suggest
from wherein.schema.classes import Declared
from wherein.schema.models import Model, ModelField
from wherein.schema.types import List, Map, Struct, Type, Union
from wherein.tree.kinds import Kind
from wherein.tree.paths import Path, to_paths


def restricted(whole: Type, only: object) -> Type:
    """`whole` with only the fields that `only` names, and what lies below them. `None` keeps them all."""
    if only is None:
        return whole
    try:
        return _restricted(whole, allowed_paths(whole, only) or ())
    except FieldError as error:
        # This is the program's mistake, and its details may name any field.
        raise MisuseError("The fields to filter on are set up wrongly.", advice=f"In only=: {error}") from None


def allowed_paths(whole: Type, only: object) -> tuple[Path, ...] | None:
    """The paths that `only` names, with each mapping's key in one piece."""
    return None if only is None else _joined(whole, tuple(to_paths(only)))


@lru_cache(maxsize=256)
def _joined(whole: Type, paths: tuple[Path, ...]) -> tuple[Path, ...]:
    return tuple(map(whole.joined, paths))


def is_partial(declared: Type) -> bool:
    """Whether `only` names fields inside this one and not this one, which therefore cannot be tested whole."""
    return isinstance((declared.element or declared).model, _PartOfModel) or any(map(is_partial, declared.members))


@lru_cache(maxsize=256)
def _restricted(declared: Type, paths: tuple[Path, ...]) -> Type:
    if () in paths:
        return declared
    if declared.element is not None:
        return List(_restricted(declared.each, paths), optional=declared.optional, is_loose=declared.is_loose)
    if not declared.untyped or isinstance(declared.stored, Map | Union):
        return Struct(_PartOfModel(declared, paths), optional=declared.optional)
    # It may hold an object or a list of objects, and a name may lead into either.
    in_elements = tuple(path for path in paths if declared.each.below(path[0]))
    in_object = tuple(path for path in paths if declared.below(path[0]) or path not in in_elements)
    element = _PartOfAnything(_PartOfModel(declared.each, in_elements), optional=True)
    return _PartOfAnything(_PartOfModel(declared, in_object), (List(element),), optional=True)


@attrs.frozen(cache_hash=True)
class _PartOfAnything(Struct):
    members: tuple[Type, ...] = ()

    @property
    def kind(self) -> Kind:
        return "unknown"

    @property
    def each(self) -> Type:
        return self.members[0].each if self.members else super().each


class _PartOfModel(Model):
    def __init__(self, whole: Type, paths: tuple[Path, ...]) -> None:
        self.cls = dict if whole.model is None else whole.model.cls
        self.type = Struct(self)
        self.allows_extras = False
        self.has_whole_keys = whole.has_whole_keys
        self.by_stored_name = {}
        for key in dict.fromkeys(path[0] for path in paths):
            below = _restricted(whole.at((key,)), tuple(path[1:] for path in paths if path[0] == key))
            owners = [model.by_stored_name[key] for model in whole.models if key in model.by_stored_name]
            field = ModelField(owners[0].declared if owners else Declared(key, key, object, dict))
            if is_partial(below) or below.unresolved is None or not whole.model:
                field._resolved = below
            self.by_stored_name[key] = field
        self.by_name = {field.name: field for field in self.by_stored_name.values()}

    def no_stored_name(self, key: str) -> UnknownFieldError:
        """A hidden field gets the same error as a field that does not exist."""
        field = self.by_name.get(key)
        holders = [f.stored for f in self.by_name.values() if f.type.model and key in f.type.model.by_stored_name]
        meant = field.stored if field else f"{holders[0]}.{key}" if holders else None
        advice = f"Did you mean {meant!r}?" if meant else suggest(key, self.by_stored_name)
        return UnknownFieldError(f"There is no field {quote(key)} to filter on. {advice}")
