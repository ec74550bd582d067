"""Reading values out of documents of any kind. Nothing here raises: what cannot be read is missing."""

import sys
from collections.abc import Callable, Mapping, Set
from enum import Enum
from functools import lru_cache
from types import BuiltinFunctionType, MethodType
from typing import Any

from wherein.schema.classes import has_pydantic_fields, is_model, is_msgspec, is_named_tuple, is_payload, is_root_model
from wherein.schema.models import Model, model_of
from wherein.schema.types import Map, Type
from wherein.tree.memo import Memo
from wherein.tree.paths import Path
from wherein.tree.values import is_text_class, plain, set_order

_READ_AS_THEY_ARE = frozenset({str, int, bool, type(None), list, dict})
_NOT_OBJECTS = (str, bytes, bytearray, int, float, complex, type(None), list, tuple, Set, Enum)
_METHODS = (MethodType, BuiltinFunctionType)
_VALUE_MODULES = ("datetime", "decimal", "numpy")

_Reader = Callable[[Any, str], object]


def child(holder: Any, key: str) -> object:
    """What `holder` has under `key`, or `None`."""
    try:
        reader = _READERS[type(holder)]
        return None if reader is None else reader(holder, key)
    except Exception:  # A property or a mapping can raise anything.
        return None


def descend(holder: object, path: Path) -> object:
    """What `path` leads to from `holder`, or `None`."""
    found = holder
    for key in path:
        found = child(found, key)
    return dotted_entry(holder, path) if found is None and len(path) > 2 and type(holder) is not dict else found


def dotted_entry(holder: object, path: Path) -> object:
    """Look up a dotted key in an instance's `dict[str, X]` field, after `F` has split it. `None` if absent."""
    try:
        for start, key in enumerate(path[:-2]):
            cls: type = type(holder)
            if _IS_MODEL[cls] and len(whole := _joined(cls, path[start:])) < len(path) - start:
                return descend(holder, whole)
            holder = child(holder, key)
    except Exception:  # Such as a model with two fields of one stored name.
        return None
    return None


@lru_cache(maxsize=256)
def _joined(cls: type, path: Path) -> Path:
    return model_of(cls).type.joined(path)


def as_json(value: object) -> object:
    """`value` read as a filter's values are, with NaN as null. A list's elements are left for the caller to read."""
    cls = type(value)
    if cls in _READ_AS_THEY_ARE:
        return value
    try:
        if cls is not float:
            value = plain(value)
        if type(value) is float:
            return value if value == value else None
        if isinstance(value, Set):
            return sorted(map(plain, value), key=set_order)
        return list(value) if isinstance(value, list | tuple) else value
    except Exception:  # Such as a time zone that raises.
        return None


def is_object(value: object) -> bool:
    """Whether `value` has fields."""
    try:
        return _READERS[type(value)] is not None
    except Exception:  # Such as a model with two fields of one stored name.
        return False


def names_in(holder: Any) -> list[str]:
    """The names of an object's fields, where they can be listed."""
    try:
        if not is_object(holder):
            return []
        if is_payload(type(holder)) or has_pydantic_fields(type(holder)) or _has_own_names(type(holder)):
            names = [*model_of(type(holder)).by_stored_name, *(getattr(holder, "__pydantic_extra__", None) or ())]
        elif callable(getattr(holder, "keys", None)):
            names = list(holder.keys())
        else:
            names = getattr(holder, "_fields", None) or [name for name in dir(holder) if not name.startswith("_")]
        return [name for name in names if isinstance(name, str) and name]
    except Exception:  # A mapping can raise anything.
        return []


def _find_reader(cls: type) -> _Reader | None:
    if issubclass(cls, Mapping):
        return _item
    if is_root_model(cls):
        return lambda holder, key: child(holder.root, key)
    if is_model(cls) and not issubclass(cls, _NOT_OBJECTS):
        return _model_reader(cls)
    if is_named_tuple(cls):
        return _attribute
    if (row_reader := _row_reader(cls)) is not None:
        return row_reader
    is_value = issubclass(cls, _NOT_OBJECTS) or is_text_class(cls) or cls.__name__ == "NAType"
    return None if is_value or any(base.__module__ in _VALUE_MODULES for base in cls.__mro__) else _attribute


def _row_reader(cls: type) -> _Reader | None:
    """The reader for a row of a database driver or a data frame, if `cls` is one."""
    bases = {(base.__module__.partition(".")[0], base.__name__) for base in cls.__mro__}
    if ("pandas", "Series") in bases:
        return lambda row, key: row.get(key)
    if ("sqlalchemy", "Row") in bases:
        return lambda row, key: row._mapping.get(key)
    if ("pyspark", "Row") in bases:
        return lambda row, key: row.asDict().get(key)
    if ("numpy", "void") in bases:
        return lambda row, key: row[key]
    if callable(getattr(cls, "keys", None)) and hasattr(cls, "__getitem__"):
        # sqlite3.Row ignores letter case, so its own lookup cannot say which keys it has.
        return lambda row, key: row[key] if key in row.keys() else _attribute(row, key)  # noqa: SIM118
    return None


def _model_reader(cls: type) -> _Reader:
    model = model_of(cls)
    read: _Reader = _attribute
    if is_payload(cls) or has_pydantic_fields(cls):
        read = _by_stored_name({stored: field.name for stored, field in model.by_stored_name.items()})
    elif _has_own_names(cls):
        read = _by_stored_name_or_attribute(model)
    # `dump` writes a named tuple as a list, so inside a model it has no names. It writes each key as text.
    reshaped = {stored for stored, field in model.by_stored_name.items() if _is_reshaped(field.type)}
    if not reshaped:
        return read
    return lambda holder, key: _as_dumped(read(holder, key)) if key in reshaped else read(holder, key)


def _is_reshaped(declared: Type) -> bool:
    inside = [inner for inner in (declared.element, declared.values, *declared.members) if inner is not None]
    return (
        is_named_tuple(declared.python_type)
        or (isinstance(declared, Map) and declared.spells_keys)
        or any(map(_is_reshaped, inside))
    )


def _as_dumped(value: object) -> object:
    if isinstance(value, Mapping):
        return {plain(key): _as_dumped(item) for key, item in value.items()}
    items = as_json(value)
    return list(map(_as_dumped, items)) if type(items) is list else value


_IS_MODEL = Memo(is_model)
_READERS = Memo(_find_reader)
READS_ATTRIBUTES: Memo[type, bool] = Memo(lambda cls: _READERS[cls] is _attribute)
"""For a class: whether its instances' fields are simply their attributes."""


def _item(holder: Mapping[str, object], key: str) -> object:
    return holder.get(key)


def _attribute(holder: object, key: str) -> object:
    if key[0] == "_":
        return None
    value: object = getattr(holder, key, None)
    return None if issubclass(type(value), _METHODS) else value


def _has_own_names(cls: type) -> bool:
    """Whether `cls` is a model whose stored names may differ from its attributes."""
    return is_msgspec(cls) or (is_model(cls) and any(f.stored != f.name for f in model_of(cls).by_name.values()))


def _by_stored_name_or_attribute(model: Model) -> _Reader:
    unset = getattr(sys.modules.get("msgspec"), "UNSET", None)

    def read(holder: object, key: str) -> object:
        field = model.by_stored_name.get(key)
        if field is None:
            return _attribute(holder, key)
        value = field.declared.default if field.declared.role == "tag" else getattr(holder, field.name)
        return None if value is unset else value

    return read


def _by_stored_name(names: dict[str, str]) -> _Reader:
    def read(holder: object, key: str) -> object:
        if key in names:
            return getattr(holder, names[key])
        extra = getattr(holder, "__pydantic_extra__", None)
        return extra.get(key) if extra and key[0] != "_" else None

    return read
