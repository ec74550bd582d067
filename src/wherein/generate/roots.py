"""Finding the models that the command names."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import Enum
from functools import reduce
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple, get_origin

from wherein.errors import FilterError, MisuseError, suggest
from wherein.schema.classes import is_model, is_root_model, is_typed_dict
from wherein.schema.models import Model, root_type
from wherein.schema.types import Type, Union


class Name(NamedTuple):
    """Where a class or an alias can be imported from."""

    module: str
    attribute: str


class Root(NamedTuple):
    """A model, or a union of models, that the generated `fields` takes."""

    models: tuple[Model, ...]
    name: Name
    is_class: bool


def find_roots(targets: Iterable[str]) -> list[Root]:
    """The models of each `module` or `module:Name`, in the order of their overloads."""
    found: dict[frozenset[Model], Root] = {}
    for target in sorted(targets):
        for root in _named_by(target):
            found.setdefault(frozenset(root.models), root)
            # Without an overload of its own, a member would be taken for its union.
            for model in root.models:
                if name := name_of(model.cls):
                    found[frozenset([model])] = Root((model,), name, is_class=True)
    return sorted(found.values(), key=_narrowest_first)


def models_in(held: Type) -> tuple[Model, ...]:
    """The one model, or the members of the union of models, that a field holds. Otherwise none."""
    stored = held.stored
    members = stored.alternatives if isinstance(stored, Union) else (stored,)
    return tuple(member.model for member in members if member.model is not None)


def name_of(cls: type) -> Name | None:
    """The importable name of `cls`. A class inside a function has none, and neither has `Page[Item]`."""
    parts = cls.__qualname__.split(".")
    found: object = sys.modules.get(cls.__module__)
    for part in parts:
        found = getattr(found, part, None) if part.isidentifier() else None
    return Name(cls.__module__, cls.__qualname__) if found is cls else None


def _narrowest_first(root: Root) -> tuple[int, int, Name]:
    model = root.models[0]
    # To a checker, a TypedDict is a subtype of any that has fewer of the same keys.
    depth = len(model.by_name if is_typed_dict(model.cls) else model.cls.__mro__)
    return len(root.models), -depth, root.name


def _named_by(target: str) -> list[Root]:
    module_name, _, attribute = target.partition(":")
    module = _imported(module_name)
    if not attribute:
        if not (roots := list(_defined_in(module))):
            raise FilterError(f"{module_name} defines no model. Name one that it imports as {module_name}:Name.")
        return roots
    try:
        value = reduce(getattr, attribute.split("."), module)
    except AttributeError:
        public = [name for name in vars(module) if not name.startswith("_")]
        raise FilterError(f"{module_name} has no {attribute!r}. {suggest(attribute, public)}") from None
    try:
        return [_root(value, Name(module_name, attribute))]
    except MisuseError as error:
        raise FilterError(f"{target} is not a model. {error}") from None


def _imported(name: str) -> ModuleType:
    if not all(part.isidentifier() for part in name.split(".")):
        raise FilterError(f"{name!r} is not a module's name. Write it as in an import: shop.models.")
    try:
        return import_module(name)
    except Exception as error:  # Importing runs the user's code.
        is_missing = isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}.")
        advice = " Write its name as in an import, and run this where that import works." if is_missing else ""
        raise FilterError(f"Cannot import {name}: {type(error).__name__}: {error}.{advice}") from None


def _defined_in(module: ModuleType) -> Iterator[Root]:
    """The public models of a module, and its aliases of models and of their unions."""
    for attribute, value in sorted(vars(module).items()):
        if attribute.isidentifier() and not attribute.startswith("_") and _may_be_own_model(value, module):
            with suppress(MisuseError):  # An alias of something else.
                yield _root(value, Name(module.__name__, attribute))


def _may_be_own_model(value: object, module: ModuleType) -> bool:
    if not isinstance(value, type):
        return get_origin(value) is not None or type(value).__name__ == "TypeAliasType"
    # A package's own models include those that it imports from its modules.
    is_own = f"{value.__module__}.".startswith(f"{module.__name__}.")
    return is_own and is_model(value) and not is_root_model(value) and not issubclass(value, Enum)


def _root(value: Any, name: Name) -> Root:
    return Root(models_in(root_type(value)), name, isinstance(value, type))
