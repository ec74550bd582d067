"""The reverse of `dump`: from stored JSON to instances, with real dates, enums and sets."""

import inspect
from collections import abc, defaultdict
from collections.abc import Callable, Mapping
from enum import Enum
from functools import lru_cache
from typing import Any

from wherein.errors import FieldError, FilterError, quote, shorten
from wherein.schema.checks import kind_name
from wherein.schema.classes import is_named_tuple, is_pydantic
from wherein.schema.dump import json_value
from wherein.schema.function_source import Source
from wherein.schema.instances import maker
from wherein.schema.models import ModelField
from wherein.schema.scalar_loaders import JSON_CLASSES, Loader, MisfitError, scalar_loader
from wherein.schema.types import List, Map, Struct, Type, Union
from wherein.tree.paths import label

_MISSING = object()
_PERFECT_FIT = (0, False, False)


def loader(declared: Type) -> Loader:
    """The function from JSON, as `dump` writes it, to a value of this type. It raises `FieldError` on a misfit."""
    load = _loader(declared)

    def load_or_explain(value: Any) -> Any:
        try:
            return load(value)
        except MisfitError as misfit:
            message = f"Cannot load {label(misfit.place) if misfit.place else 'the document'}: {_reason(misfit)}"
            raise FieldError(message)._about(misfit.place) from misfit.__cause__

    return load_or_explain


def member_picker(union: Type) -> Callable[[Mapping[str, Any]], Struct | None]:
    """The function that finds the member of a union of models that a JSON object is, or `None` if it fits none.

    The discriminator decides, whatever the other fields hold. Without one, it is the first member that fits best.
    """
    assert isinstance(union, Union)
    by_tag, best_fit = _tag_reader(union), _best_fit(union)

    def pick(value: Mapping[str, Any]) -> Struct | None:
        try:
            member = by_tag(value) or best_fit(value)[0]
        except MisfitError:
            return None
        return member if isinstance(member, Struct) else None

    return pick


def _reason(misfit: MisfitError) -> str:
    declared = misfit.declared
    if misfit.reason:
        return misfit.reason
    if declared.choices is not None:
        wanted = f"one of {shorten(repr(list(declared.choices)), 200)}"
    elif declared.untyped and declared.python_type is not None:
        wanted = f"a {declared.python_type.__name__}"
    else:
        wanted = " or ".join(dict.fromkeys(kind_name(member.stored) for member in declared.members or [declared]))
    return f"it takes {wanted}, not {quote(misfit.value)}."


@lru_cache(maxsize=4096)
def _loader(declared: Type) -> Loader:
    if declared.optional:
        load = _loader(declared.not_null())
        return lambda value: None if value is None else load(value)
    if declared.root_models:
        cls, load = declared.root_models[0], _loader(declared.wrapped_in(declared.root_models[1:]))
        return lambda value: cls.model_construct(load(value))
    match declared:
        case Struct():
            return _struct_loader(declared)
        case List():
            return _list_loader(declared)
        case Map():
            return _map_loader(declared)
        case Union():
            return _union_loader(declared)
    return scalar_loader(declared)


def _class_kept(declared: Type) -> type | None:
    """The class of the JSON values that are already what this type loads."""
    cls = JSON_CLASSES.get(declared.kind)
    return cls if declared.python_type is cls and declared.choices is None and not declared.root_models else None


def _struct_loader(declared: Struct) -> Loader:
    model = declared.model
    make, allows_extras = maker(model.cls), model.allows_extras
    # Made at the first call, since a model may hold itself.
    load_fields: Loader | None = None

    def load(document: Any) -> Any:
        nonlocal load_fields
        if type(document) is not dict and not isinstance(document, Mapping):
            raise MisfitError(declared, document)
        if load_fields is None:
            load_fields = _fields_loader(declared)
        values = load_fields(document)
        extras = {k: v for k, v in document.items() if k not in model.by_stored_name} if allows_extras else None
        try:
            return make(values, extras)
        except (ValueError, TypeError, AssertionError) as error:
            raise MisfitError(declared, document, f"{model.cls.__name__} refuses it: {shorten(str(error))}") from error

    return load


def _fields_loader(declared: Struct) -> Loader:
    """The function from a JSON object to its attributes, by Python name."""
    source = Source("load_fields", "document")
    missing = source.constant(_MISSING)
    source.line("values = {}")
    with source.block("try"):
        for field in declared.model.by_name.values():
            if field.is_computed:
                continue
            # A tag is checked, and is no attribute.
            target = "_" if field.declared.role == "tag" else f"values[{source.constant(field.name)}]"
            source.line(f"key = {source.constant(field.stored)}")
            source.line(f"value = document.get(key, {missing})")
            with source.block(f"if type(value) is {source.constant(_class_kept(field.type))}"):
                source.line(f"{target} = value")
            with source.block(f"elif value is not None and value is not {missing}"):
                source.line(f"{target} = {source.call(_field_loader(declared.model.cls, field), 'value')}")
            is_null = source.call(_is_null, source.constant(field), "value")
            with source.block(f"elif value is None or {is_null}" if field.type.optional else f"elif {is_null}"):
                source.line(f"{target} = None")
    with source.block(f"except {source.constant(MisfitError)} as misfit"):
        source.line("raise misfit.under(key) from misfit.__cause__")
    source.line("return values")
    return source.function()


def _field_loader(cls: Any, field: ModelField) -> Loader:
    if field.type.unresolved is not None:
        raise FieldError(
            f"Cannot load {cls.__name__}.{field.name}: its annotation {quote(field.type.unresolved)} "
            "names something that the model's module does not define."
        )
    load = _loader(field.type.not_null())
    return _with_enum_values(load) if is_pydantic(cls) and cls.model_config.get("use_enum_values") else load


def _with_enum_values(load: Loader) -> Loader:
    def replaced(value: Any) -> Any:
        if type(value) in (list, tuple, set, frozenset):
            return type(value)(map(replaced, value))
        if type(value) is dict:
            return {replaced(key): replaced(item) for key, item in value.items()}
        return value.value if isinstance(value, Enum) else value

    return lambda value: replaced(load(value))


def _is_null(field: ModelField, value: object) -> bool:
    """Whether a null or missing value loads as `None`. If not, the class gives the field its default."""
    if field.type.optional and (value is None or field.required):
        return True
    if field.required or (value is None and not field.can_be_null):
        raise MisfitError(field.type, None, "" if value is None else "it is missing, and has no default.")
    return False


def _list_loader(declared: List) -> Loader:
    cls: Any = declared.python_type or list
    if inspect.isabstract(cls):
        cls = set if issubclass(cls, abc.Set) else list
    collect = cls._make if is_named_tuple(cls) else cls
    load_element, class_kept = _loader(declared.element), _class_kept(declared.element)
    by_position = declared.positions and list(map(_loader, declared.positions))

    def load(items: Any) -> Any:
        if type(items) is not list or (by_position and len(items) != len(by_position)):
            reason = f"it takes {len(by_position)} values, not {quote(items)}." if by_position else ""
            raise MisfitError(declared, items, reason)
        loaded: list[Any] = []
        try:
            for item in items:
                if by_position:
                    loaded.append(by_position[len(loaded)](item))
                else:
                    loaded.append(item if type(item) is class_kept else load_element(item))
            return loaded if cls is list else collect(loaded)
        except MisfitError as misfit:
            raise misfit.under(len(loaded)) from misfit.__cause__
        except TypeError:  # Such as a set of lists.
            raise MisfitError(declared, items, f"a {cls.__name__} cannot hold {quote(items)}.") from None

    return load


def _map_loader(declared: Map) -> Loader:
    cls: Any = declared.python_type or dict
    load_value = _loader(declared.values)
    load_key = _loader(declared.keys) if declared.spells_keys else None

    def load(entries: Any) -> Any:
        if not isinstance(entries, Mapping):
            raise MisfitError(declared, entries)
        loaded = {}
        try:
            for key, value in entries.items():
                loaded[key if load_key is None else load_key(key)] = load_value(value)
        except MisfitError as misfit:
            raise misfit.under(key) from misfit.__cause__
        if cls is dict or inspect.isabstract(cls):
            return loaded
        return cls(None, loaded) if cls is defaultdict else cls(loaded)

    return load


def _union_loader(union: Union) -> Loader:
    by_tag, best_fit = _tag_reader(union), _best_fit(union)
    loaders = {member: _loader(member) for member in union.alternatives}

    def load(value: Any) -> Any:
        member = by_tag(value)
        return best_fit(value)[1] if member is None else loaders[member](value)

    return load


def _tag_reader(union: Union) -> Callable[[Any], Type | None]:
    """The function that gives the member that a value's discriminator names, or `None` if it has none."""
    name = union.discriminator
    if name is None:
        return lambda _value: None
    members = {tag: member for member in union.alternatives for tag in member.at((name,)).choices or ()}

    def read(value: Any) -> Type | None:
        tag = value.get(name) if type(value) is dict or isinstance(value, Mapping) else None
        try:
            return None if tag is None else members[tag]
        except (KeyError, TypeError):
            raise MisfitError(union, tag, f"it takes one of {quote(list(members))}, not {quote(tag)}.").under(
                name
            ) from None

    return read


def _best_fit(union: Union) -> Callable[[Any], tuple[Type, Any]]:
    """The function that gives the first member that changes a value least, and the value loaded as that member."""
    loaders = [(member, _loader(member), _class_kept(member)) for member in union.alternatives]

    def best_fit(value: Any) -> tuple[Type, Any]:
        fits, misfits = [], []
        for member, load, class_kept in loaders:
            if type(value) is class_kept:
                return member, value
            try:
                loaded = load(value)
            except MisfitError as misfit:
                misfits.append((member, misfit))
                continue
            if (change := _change(value, loaded)) == _PERFECT_FIT:
                return member, loaded
            fits.append((change, member, loaded))
        if fits:
            return min(fits, key=lambda fit: fit[0])[1:]
        reasons = [
            f"As {m.model.cls.__name__}, {label(e.place)}: {_reason(e)}" for m, e in misfits if m.model and e.place
        ]
        raise MisfitError(union, value, shorten(" ".join(["it fits no member.", *reasons]), 400) if reasons else "")

    return best_fit


def _change(value: object, loaded: object) -> tuple[int, bool, bool]:
    """What loading did to `value`: how many keys it lost, whether it gained any, and whether it differs at all."""
    try:
        dumped = json_value(loaded, ())
    except FilterError:  # A default that is no JSON.
        return 0, True, True
    return _keys_lost(value, dumped), _keys_lost(dumped, value) > 0, type(dumped) is not type(value) or dumped != value


def _keys_lost(before: Any, after: Any) -> int:
    if isinstance(before, Mapping) and isinstance(after, Mapping):
        return sum(_keys_lost(item, after[key]) if key in after else 1 for key, item in before.items())
    return sum(map(_keys_lost, before, after)) if isinstance(before, list) and isinstance(after, list) else 0
