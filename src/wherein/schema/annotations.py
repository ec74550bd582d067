"""Reading an annotation as a `Type`."""

import inspect
import sys
import typing
from collections import abc
from collections.abc import Callable, Sequence
from datetime import date, datetime
from enum import Enum, Flag
from types import NoneType, UnionType
from typing import Annotated, Any, ForwardRef, Literal, TypeAlias, TypeVar, get_args, get_origin

from wherein.schema.classes import FieldMarker, evaluate, is_model, is_named_tuple, is_root_model
from wherein.schema.types import UNTYPED, Json, List, Map, Scalar, Struct, Type, Union, one_of
from wherein.tree.values import plain

_StructOf: TypeAlias = Callable[[type], Struct]

_LISTS = (list, tuple, set, frozenset, abc.Sequence, abc.MutableSequence, abc.Set, abc.MutableSet, abc.Collection)
_QUALIFIERS = ("Required", "NotRequired", "ReadOnly", "Final")
_KINDS: dict[type, Any] = {bool: "bool", int: "int", float: "float", str: "str", date: "instant"}
_NOT_FOUND = object()


def type_of(annotation: Any, owner: type, struct_of: _StructOf, within: tuple[object, ...] = ()) -> Type:
    """The type that `annotation` declares in the class `owner`. `struct_of` gives the type of a model class."""

    def of(inner: object, home: type = owner) -> Type:
        return type_of(inner, home, struct_of, (*within, annotation))

    if annotation in within:  # A recursive alias.
        return UNTYPED
    inner = _unwrapped(annotation, owner, within)
    if inner is not annotation:
        found = of(inner)
        return found.wrapped_in((annotation, *found.root_models)) if is_root_model(annotation) else found
    if isinstance(annotation, str):
        return Json(unresolved=annotation, optional=True)
    origin, arguments = get_origin(annotation), get_args(annotation)
    cls: Any = origin or annotation
    if origin is Literal:
        return _literal(arguments)
    if _is_union(annotation):
        absent = (NoneType, _loaded_class("msgspec", "UnsetType"))
        found = _union([of(member) for member in arguments if member not in absent] or [UNTYPED])
        return found.or_null() if NoneType in arguments else found
    if cls in _LISTS:
        items = [of(member) for member in arguments if member is not ...]
        return _list(items, cls, is_fixed=cls is tuple and ... not in arguments)
    if is_named_tuple(cls):
        return _list([of(item, cls) for item in inspect.get_annotations(cls).values()], cls, is_fixed=True)
    if _is_subclass(cls, abc.Mapping) and not is_model(cls):
        keys, values = map(of, arguments) if len(arguments) == 2 else (UNTYPED, UNTYPED)
        return Map(values, keys, cls)
    if _is_alias(origin):
        return one_of([of(origin)])
    if cls in (Any, object, None) or isinstance(cls, TypeVar):
        return UNTYPED
    return struct_of(cls) if is_model(cls) and not issubclass(cls, Enum) else _class_type(cls)


def layers(annotation: object, owner: type) -> list[object]:
    """The annotation, and what is inside each of its wrappers and unions."""
    found = [annotation]
    for layer in found:
        inside = get_args(layer) if _is_union(layer) else [_unwrapped(layer, owner, ())]
        found += [inner for inner in inside if inner not in found]
    return found


def notes(annotation: object, owner: type) -> list[object]:
    """What `Annotated` says of the field itself, and not of its elements."""
    annotated = [layer for layer in layers(annotation, owner) if get_origin(layer) is Annotated]
    return [note for layer in annotated for note in get_args(layer)[1:]]


def _unwrapped(annotation: Any, owner: type, within: tuple[object, ...]) -> object:
    """What a name, an alias or a wrapper stands for. Any other annotation is returned as it is."""
    if isinstance(annotation, str):
        # A name inside an alias belongs to the alias's module.
        for module in (None, *(alias.__module__ for alias in within if _is_alias(alias))):
            found = evaluate(annotation, owner, module, _NOT_FOUND)
            if found is not _NOT_FOUND:
                return found
        return annotation
    if isinstance(annotation, ForwardRef):
        text = annotation.__forward_arg__
        return evaluate(text, owner, annotation.__forward_module__, otherwise=text)
    if hasattr(annotation, "__supertype__"):
        return annotation.__supertype__
    if _is_alias(annotation):
        try:
            return annotation.__value__
        except NameError:  # A `type` statement is evaluated only here. Text that cannot resolve stands for it.
            return f"type {annotation.__name__}"
    origin = get_origin(annotation)
    if origin is Annotated or getattr(origin, "_name", None) in _QUALIFIERS or _is_subclass(origin, FieldMarker):
        return get_args(annotation)[0]
    return annotation.model_fields["root"].annotation if is_root_model(annotation) else annotation


def _is_alias(annotation: object) -> bool:
    return type(annotation).__name__ == "TypeAliasType"


def _is_union(annotation: object) -> bool:
    return get_origin(annotation) in (typing.Union, UnionType)


def _is_subclass(cls: object, base: type | None) -> bool:
    return base is not None and isinstance(cls, type) and issubclass(cls, base)


def _loaded_class(module: str, name: str) -> type | None:
    """A class, if its module is imported. No annotation can name it otherwise."""
    return getattr(sys.modules.get(module), name, None)


def _union(types: Sequence[Type]) -> Type:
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
        return List(_union([member.each for member in members]))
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


def _list(items: list[Type], cls: type, *, is_fixed: bool) -> List:
    return List(_union(items) if items else UNTYPED, cls, tuple(items) if is_fixed and items else None)


def _class_type(cls: Any) -> Type:
    if not isinstance(cls, type):
        return Json(optional=True)
    if issubclass(cls, Flag):
        return Scalar("int", written_as=cls, python_type=cls)
    if issubclass(cls, Enum):
        return _literal(tuple(cls), cls)
    if cls.__module__ == "pydantic.types" and cls.__name__.endswith(("Date", "Datetime")):
        # Such as AwareDatetime, which is no datetime at run time.
        return Scalar("instant", python_type=date if cls.__name__.endswith("Date") else datetime)
    if _is_subclass(cls, uuid := _loaded_class("uuid", "UUID")):
        return Scalar("str", written_as=uuid, python_type=cls)
    if _is_subclass(cls, _loaded_class("decimal", "Decimal")):
        return Scalar("float", python_type=cls)
    kind = next((kind for base, kind in _KINDS.items() if issubclass(cls, base)), None)
    return Json(python_type=cls) if kind is None else Scalar(kind, python_type=cls)


def _literal(members: tuple[object, ...], declared: type | None = None) -> Type:
    present = [member for member in members if member is not None]
    choices = tuple(map(plain, present))
    if not choices or not all(isinstance(choice, str | int | float) for choice in choices):
        return Json(python_type=declared, optional=True)
    kinds = {_KINDS[type(choice)] for choice in choices}
    classes = {type(member) for member in present}
    cls = classes.pop() if len(classes) == 1 else None
    written_as, optional = cls if _is_subclass(cls, Enum) else None, len(present) < len(members)
    if len(kinds) > 1 and kinds != {"int", "float"}:
        return Json(choices, written_as, cls, optional=optional)
    return Scalar("float" if len(kinds) > 1 else kinds.pop(), choices, written_as, cls, optional=optional)
