"""What each kind of model class declares: its fields' names, stored names and annotations."""

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from typing import Any, Literal, NamedTuple, Optional, get_args

import attrs

STORED_NAME = "wherein.stored_name"
"""The key, in an attrs field's metadata, of the name it is stored under."""
LOCAL_NAMES = "__wherein_local_names__"
"""The attribute in which a class defined inside a function keeps the names that its annotations need."""
EMPTY_FACTORIES = (list, tuple, set, frozenset, dict)


class _NoDefault(Enum):
    NO_DEFAULT = "NO_DEFAULT"


NO_DEFAULT = _NoDefault.NO_DEFAULT


class FieldMarker:
    """The base of `Field`: in an annotation, `Field[T]` stands for `T`."""


class Declared(NamedTuple):
    """One field as its class declares it."""

    name: str
    stored: str
    annotation: object
    owner: type
    required: bool = True
    description: str | None = None
    default: object = NO_DEFAULT
    factory: Callable[..., object] | None = None
    role: Literal["attribute", "computed", "tag"] = "attribute"
    """A computed field and msgspec's tag are stored, and are not given to the constructor."""
    notes: tuple[object, ...] = ()
    """The arguments of an `Annotated` that the class has taken off `annotation`."""

    @property
    def defaults_to_a_value(self) -> bool:
        """Whether it has a default other than `None` or an empty collection."""
        default = self.default if self.factory is None else self.factory
        if isinstance(default, EMPTY_FACTORIES):
            return len(default) > 0
        return not any(default is empty for empty in (NO_DEFAULT, None, *EMPTY_FACTORIES))


def is_pydantic(cls: type) -> bool:
    """Whether `cls` is a pydantic model, found without importing pydantic."""
    base = getattr(sys.modules.get("pydantic.main"), "BaseModel", None)
    return base is not None and issubclass(cls, base)


def has_pydantic_fields(cls: type) -> bool:
    """Whether `cls` is a pydantic model or a pydantic dataclass, whose fields may have aliases."""
    return is_pydantic(cls) or "__pydantic_fields__" in vars(cls)


def is_root_model(cls: object) -> bool:
    """Whether `cls` is a pydantic `RootModel`, which is stored as the one value that it wraps."""
    return isinstance(cls, type) and getattr(cls, "__pydantic_root_model__", False)


def is_typed_dict(cls: type) -> bool:
    """Whether `cls` is a TypedDict, from `typing` or from `typing_extensions`."""
    return issubclass(cls, dict) and hasattr(cls, "__required_keys__")


def is_payload(cls: type) -> bool:
    """Whether `cls` derives from `Payload`."""
    return hasattr(cls, LOCAL_NAMES)


def is_mapped(cls: type) -> bool:
    """Whether `cls` is a mapped class of SQLAlchemy."""
    return hasattr(cls, "__mapper__")


def is_msgspec(cls: type) -> bool:
    """Whether `cls` is a msgspec `Struct`."""
    return hasattr(cls, "__struct_encode_fields__")


def is_model(cls: object) -> bool:
    """Whether `cls` is a class whose fields can be listed."""
    return isinstance(cls, type) and (
        _lists_attributes(cls) or is_pydantic(cls) or is_typed_dict(cls) or is_mapped(cls) or is_msgspec(cls)
    )


def _lists_attributes(cls: type) -> bool:
    return attrs.has(cls) or hasattr(cls, "__dataclass_fields__")


def is_named_tuple(cls: object) -> bool:
    """Whether `cls` is a named tuple, from `typing` or from `collections`."""
    return isinstance(cls, type) and issubclass(cls, tuple) and hasattr(cls, "_fields")


def allows_extras(cls: Any) -> bool:
    """Whether instances of a model class may hold keys that it does not declare."""
    if is_typed_dict(cls):
        extra = getattr(cls, "__extra_items__", None)
        if extra is not None and not any(name in repr(extra) for name in ("NoExtraItems", "Never")):
            return True
    elif not is_pydantic(cls):
        return False
    config = getattr(cls, "model_config", None) or getattr(cls, "__pydantic_config__", {})
    return bool(config.get("extra") == "allow")


def declared_fields(cls: Any) -> Iterator[Declared]:
    """The stored fields of a model class. Private attributes are left out, since they are never read."""
    if is_typed_dict(cls):
        for name, annotation in cls.__annotations__.items():
            yield Declared(name, name, annotation, cls, name in cls.__required_keys__)
    elif has_pydantic_fields(cls):
        yield from _pydantic_fields(cls)
    elif is_msgspec(cls):
        yield from _msgspec_fields(cls)
    elif _lists_attributes(cls):
        # In a mapped dataclass, only SQLAlchemy knows what a `Mapped[...]` holds.
        mapped = {field.name: field for field in _mapped_fields(cls)} if is_mapped(cls) else {}
        for field in _attribute_fields(cls):
            yield mapped.get(field.name, field) if "Mapped[" in str(field.annotation) else field
    else:
        yield from _mapped_fields(cls)


def _attribute_fields(cls: Any) -> Iterator[Declared]:
    import dataclasses  # Slow to import, and needed only here.

    is_attrs = attrs.has(cls)
    declared: Any = attrs.fields(cls) if is_attrs else dataclasses.fields(cls)
    for field in declared:
        if not field.name.startswith("_"):
            if is_attrs:
                factory = getattr(field.default, "factory", None)
                default = NO_DEFAULT if factory or field.default is attrs.NOTHING else field.default
            else:
                factory = None if field.default_factory is dataclasses.MISSING else field.default_factory
                default = NO_DEFAULT if field.default is dataclasses.MISSING else field.default
            stored = field.metadata.get(STORED_NAME, field.name)
            description = description_in(field.metadata) or getattr(field, "doc", None)
            required = default is NO_DEFAULT and factory is None
            owner = _owner(cls, field.name)
            yield Declared(field.name, stored, field.type, owner, required, description, default, factory)


def _msgspec_fields(cls: Any) -> Iterator[Declared]:
    msgspec, config, names = sys.modules["msgspec"], cls.__struct_config__, cls.__struct_fields__
    if config.tag_field is not None:
        tag: Any = Literal[config.tag]
        yield Declared(config.tag_field, config.tag_field, tag, cls, False, default=config.tag, role="tag")
    defaults = dict(zip(reversed(names), reversed(cls.__struct_defaults__), strict=False))
    for name, stored in zip(names, cls.__struct_encode_fields__, strict=True):
        if not name.startswith("_"):
            owner, written = _owner(cls, name), defaults.get(name, msgspec.NODEFAULT)
            factory = getattr(written, "factory", None)
            default = NO_DEFAULT if factory or written is msgspec.NODEFAULT or written is msgspec.UNSET else written
            annotation = inspect.get_annotations(owner).get(name, Any)
            yield Declared(name, stored, annotation, owner, written is msgspec.NODEFAULT, None, default, factory)


def _pydantic_fields(cls: Any) -> Iterator[Declared]:
    if is_pydantic(cls) and not cls.__pydantic_complete__:
        # Aliases from a generator may not be applied until forward references are resolved.
        cls.model_rebuild(raise_errors=False, _parent_namespace_depth=0)
    for name, field in (cls.model_fields if is_pydantic(cls) else cls.__pydantic_fields__).items():
        if not field.exclude:
            stored = field.serialization_alias or field.alias or name
            description = next(filter(None, map(description_in, (field, *field.metadata))), None)
            required, factory = field.is_required(), field.default_factory
            default = NO_DEFAULT if required or factory else field.default
            owner, notes = _owner(cls, name), tuple(field.metadata)
            yield Declared(name, stored, field.annotation, owner, required, description, default, factory, notes=notes)
    for name, decorator in cls.__pydantic_decorators__.computed_fields.items():
        field = decorator.info
        getter = getattr(field.wrapped_property, "fget", None) or field.wrapped_property.func
        annotation = inspect.get_annotations(getter).get("return", field.return_type)
        yield Declared(name, field.alias or name, annotation, cls, False, field.description, role="computed")


def column_attributes(mapper: Any) -> list[Any]:
    """The public attributes of a SQLAlchemy mapper that stand for a column or for a fixed SQL expression."""
    found = [attribute for attribute in mapper.column_attrs if not attribute.key.startswith("_")]
    return [attribute for attribute in found if "query_expression" not in dict(attribute.strategy_key)]


def _mapped_fields(cls: Any) -> Iterator[Declared]:
    """The columns, by attribute name. Relationships are left out, since reading one can run a query."""
    for attribute in column_attributes(cls.__mapper__):
        name, column = attribute.key, attribute.columns[0]
        owner = _owner(cls, name)
        written = inspect.get_annotations(owner).get(name)
        in_mapped = get_args(evaluate(written, owner) if isinstance(written, str) else written)
        annotation = _read_as(column.type) or (in_mapped[0] if in_mapped else Any)
        nullable = getattr(column, "nullable", True)
        if nullable:
            annotation = Optional[annotation]  # noqa: UP045  (An annotation in quotes has no `|`.)
        description = description_in({"doc": attribute.doc, "help": getattr(column, "comment", None)})
        notes = getattr(in_mapped[0], "__metadata__", ()) if in_mapped else ()
        field = Declared(name, name, annotation, owner, not nullable, description, notes=notes)
        if not nullable and isinstance(getattr(column.default, "arg", None), str | int | float | Enum):
            field = field._replace(required=False, default=column.default.arg)
        yield field


def _read_as(column_type: Any) -> Any:
    """The annotation for the values of a SQLAlchemy type, or `None` if the type does not tell."""
    bases = {base.__name__ for base in type(column_type).__mro__}
    if bases & {"JSON", "TypeDecorator"}:
        return None
    if "Enum" in bases:
        return column_type.enum_class or Literal[tuple(column_type.enums)]
    if "ARRAY" in bases:
        element = _read_as(column_type.item_type) if (column_type.dimensions or 1) == 1 else None
        return element and list[element]  # type: ignore[valid-type]
    try:
        return None if column_type.python_type is object else column_type.python_type
    except NotImplementedError:
        return None


def description_in(note: object) -> str | None:
    """The description in a field's metadata, or in an argument of `Annotated`: a string, a `Doc` or a `Field(...)`."""
    if isinstance(note, Mapping):
        found = [note.get(key) for key in ("description", "doc", "help")]
    else:
        found = [note, getattr(note, "description", None), getattr(note, "documentation", None)]
    return next((text for text in found if isinstance(text, str) and text), None)


def _owner(cls: type, name: str) -> type:
    return next((base for base in cls.__mro__ if name in inspect.get_annotations(base)), cls)


def evaluate(text: str, owner: type, module: str | None = None, otherwise: object = Any) -> object:
    """What an annotation written as `text` in the class `owner` stands for; `otherwise` if that cannot be found."""
    names = {name: value for name, value in vars(owner).items() if isinstance(value, type)}
    names = {**vars(owner).get(LOCAL_NAMES, {}), owner.__name__: owner, **names}
    try:
        return eval(text, getattr(sys.modules.get(module or owner.__module__), "__dict__", {}), names)
    except Exception:  # An annotation is any expression, and may name what only a type checker imports.
        return otherwise
