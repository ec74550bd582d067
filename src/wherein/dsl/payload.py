"""`Payload`: a model whose fields every type checker understands, with no plugin."""

from __future__ import annotations

import inspect
import re
import sys
from collections.abc import Callable
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    Literal,
    NoReturn,
    Protocol,
    Self,
    TypeAlias,
    TypeVar,
    dataclass_transform,
    get_origin,
    overload,
)

import attrs

from wherein.dsl.typed import fields
from wherein.errors import FieldError, MisuseError, quote, suggest
from wherein.schema.classes import LOCAL_NAMES, STORED_NAME, FieldMarker, evaluate
from wherein.schema.models import model_of
from wherein.tree.values import is_instance_of

_T = TypeVar("_T")
_Naming: TypeAlias = Literal["camel", "pascal", "kebab"] | Callable[[str], str]

if TYPE_CHECKING:
    from wherein.dsl.static_payload import Field as Field  # noqa: PLC0414 - re-exported.
    from wherein.dsl.static_payload import HasLatAndLon
    from wherein.tree.nodes import Filter
else:

    class Field(FieldMarker, Generic[_T]):
        """Declares a `Payload` field: `age: Field[int]`. On an instance it is an `int`; on the class, a field.

        >>> class Person(Payload):
        ...     age: Field[int]
        >>> Person(age=36).age, Person.age >= 18
        (36, F.age >= 18)
        """

        def __init__(self, name: str) -> None:
            self._name = name

        def __get__(self, instance: object, owner: type) -> object:
            if instance is not None:
                raise AttributeError(self._name)
            if "__dataclass_params__" in vars(owner):
                raise _decorated_twice(owner)
            return getattr(fields(owner), self._name)


@overload
def field(*, default: _T, stored_as: str | None = None) -> Field[_T]: ...
@overload
def field(*, factory: Callable[[], _T], stored_as: str | None = None) -> Field[_T]: ...
@overload
def field(*, stored_as: str | None = None) -> Any: ...
def field(
    *, default: Any = attrs.NOTHING, factory: Callable[[], Any] | None = None, stored_as: str | None = None
) -> Any:
    """Give a `Payload` field a default, a function that makes its default, or the name it is stored under.

    >>> class Person(Payload):
    ...     age: Field[int] = field(default=0, stored_as="years")
    >>> Person.age >= 18
    F.years >= 18
    """
    return attrs.field(default=default, factory=factory, metadata={} if stored_as is None else {STORED_NAME: stored_as})


def _capitalized(words: list[str]) -> str:
    return "".join(word[0].upper() + word[1:] for word in words)


_STYLES: dict[str, Callable[[list[str]], str]] = {
    "camel": lambda words: words[0] + _capitalized(words[1:]),
    "pascal": _capitalized,
    "kebab": "-".join,
}


# Protocol's metaclass, itself an ABCMeta, lets a Payload have protocols and abstract classes as bases.
if TYPE_CHECKING:
    from abc import ABCMeta as _ProtocolClass
else:
    _ProtocolClass = type(Protocol)


class _PayloadClass(_ProtocolClass):
    if TYPE_CHECKING:
        # Type checkers see a nested model's field as its class, so a point's tests are declared here.
        def near(cls: Callable[..., HasLatAndLon], *, lat: float, lon: float, km: float) -> Filter:  # noqa: N805
            """The point lies within `km` of this one."""

        def in_box(cls: Callable[..., HasLatAndLon], *, south: float, west: float, north: float, east: float) -> Filter:  # noqa: N805
            """The point lies in the box. `west > east` crosses the date line."""

    else:

        def __getattr__(cls, name: str) -> NoReturn:  # noqa: N805 - This is a metaclass.
            if name.startswith("_") or _FINISHED not in vars(cls):
                raise AttributeError(f"type object {cls.__name__!r} has no attribute {name!r}")
            raise model_of(cls).no_name(name)


@dataclass_transform(kw_only_default=True, field_specifiers=(field,))
class Payload(metaclass=_PayloadClass):
    """The base of a typed model: an attrs class with a keyword constructor, whose fields are declared `Field[...]`.

    `class Meta(Payload, naming="camel")` sets how names are stored: "camel", "pascal", "kebab" or a function.

    >>> class Person(Payload, naming="camel"):
    ...     first_name: Field[str]
    >>> Person.first_name == "Ada"
    F.firstName == 'Ada'
    """

    __attrs_attrs__: ClassVar[Any]
    __wherein_local_names__: ClassVar[dict[str, object]] = {}
    __wherein_naming__: ClassVar[_Naming | None] = None

    if TYPE_CHECKING:

        def __wherein_self__(self) -> list[Self]: ...

    def __init_subclass__(cls, *, naming: _Naming | None = None, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "__attrs_attrs__" in vars(cls):
            raise _decorated_twice(cls)
        if naming is not None:
            if not callable(naming) and naming not in list(_STYLES):
                raise MisuseError(f"Unknown naming {quote(naming)} on {cls.__name__}. {suggest(naming, _STYLES)}")
            cls.__wherein_naming__ = naming
        setattr(cls, LOCAL_NAMES, _local_names(cls))
        declared = {name: vars(cls).get(name, attrs.NOTHING) for name in _field_names(cls)}
        these = {
            name: value if _is_specifier(value) else attrs.field(default=value) for name, value in declared.items()
        }
        attrs.define(cls, these=these, slots=False, kw_only=True, field_transformer=_with_stored_names)
        for name in these:
            setattr(cls, name, Field(name))  # type: ignore[call-arg]
        model_of(cls)  # Raises if two fields share a stored name.
        setattr(cls, _FINISHED, True)

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        if _FINISHED in vars(cls):
            raise _decorated_twice(cls)


_FINISHED = "__wherein_finished__"


def _decorated_twice(cls: type) -> MisuseError:
    return MisuseError(f"{cls.__name__} is a Payload, and so already an attrs class. Remove its class decorator.")


def _is_specifier(value: object) -> bool:
    return isinstance(value, type(attrs.field()))


def _local_names(cls: type) -> dict[str, object]:
    """What `cls`'s annotations name in the function or class that defines it, which is gone when they are resolved."""
    frame = sys._getframe(2)
    while frame.f_back is not None and frame.f_code.co_name in ("__init_subclass__", "__new__"):
        frame = frame.f_back
    used = set(re.findall(r"\w+", " ".join(map(str, inspect.get_annotations(cls).values()))))
    found: dict[str, object] = {}
    for scope in (frame, frame.f_back):
        if scope is None or scope.f_locals is scope.f_globals:
            break
        for name, value in list(scope.f_locals.items()):
            if name in used:
                found.setdefault(name, value)
            if isinstance(value, type) and _FINISHED in vars(value) and _home(value) == _home(cls):
                # An earlier model of the same function may name this one ahead of its definition.
                vars(value)[LOCAL_NAMES].setdefault(cls.__name__, cls)
        if (
            scope.f_code.co_flags & inspect.CO_OPTIMIZED
        ):  # Only from a class body are the enclosing frame's names visible too.
            break
    return found


def _home(cls: type) -> tuple[str, str]:
    return cls.__module__, cls.__qualname__.rpartition(".")[0]


def _field_names(cls: type) -> list[str]:
    annotations = inspect.get_annotations(cls)
    inherited = {field.name for field in getattr(cls, "__attrs_attrs__", ())}
    for name, value in vars(cls).items():
        if name not in annotations and (_is_specifier(value) or name in inherited):
            raise MisuseError(f"{cls.__name__}.{name} has no annotation. Write `{name}: Field[...] = ...`.")
    names = []
    for name, annotation in annotations.items():
        wrapper = _wrapper(annotation, cls)
        if wrapper == "Field":
            if name.startswith("_"):
                raise MisuseError(
                    f"{cls.__name__}.{name} starts with '_', and such attributes are never read. "
                    f"Give it a public name and field(stored_as={name!r})."
                )
            _require_plain_default(f"{cls.__name__}.{name}", vars(cls).get(name))
            names.append(name)
        elif wrapper != "ClassVar":
            shown = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
            raise MisuseError(
                f"{cls.__name__}.{name} is annotated `{shown}`. Put the whole type in Field[...], as in "
                f"`{name}: Field[int | None]`, or in ClassVar[...] if it is not data."
            )
    return names


def _require_plain_default(name: str, declared: Any) -> None:
    default = declared._default if _is_specifier(declared) else declared
    if isinstance(default, list | dict | set):
        raise MisuseError(f"{name} has a default that all instances would share. Write field(factory=...).")
    if is_instance_of(default, "dataclasses", "Field") or is_instance_of(default, "pydantic.fields", "FieldInfo"):
        raise MisuseError(f"{name} is declared with another library's field. Write wherein's field(...).")


def _wrapper(annotation: object, cls: type) -> str | None:
    """The name of what an annotation is wrapped in, found without resolving what is inside."""
    if isinstance(annotation, str):
        found = re.fullmatch(r"([\w.]+)(\[.*\])?", annotation.strip("'\" "), re.DOTALL)
        if found is None:
            return None
        annotation = evaluate(found[1], cls)
        if annotation is Any:  # Imported for type checkers only.
            return found[1].rpartition(".")[2]
    wrapper = get_origin(annotation) or annotation
    return "Field" if wrapper is Field else "ClassVar" if wrapper is ClassVar else None


def _with_stored_names(cls: Any, declared: list[attrs.Attribute[Any]]) -> list[attrs.Attribute[Any]]:
    annotations = inspect.get_annotations(cls)
    inherited = {
        field.name: field.metadata.get(STORED_NAME, field.name) for field in getattr(cls, "__attrs_attrs__", ())
    }

    def named(field: attrs.Attribute[Any]) -> attrs.Attribute[Any]:
        if field.name not in annotations:
            return field
        stored = field.metadata.get(STORED_NAME, inherited.get(field.name))
        if stored is None:
            stored = _styled(field.name, cls.__wherein_naming__)
        if not isinstance(stored, str) or not stored:
            raise FieldError(
                f"The stored name of {cls.__name__}.{field.name} must be a string that is not empty, not "
                f"{quote(stored)}."
            )
        return field.evolve(metadata={**field.metadata, STORED_NAME: stored}, type=annotations[field.name])

    return list(map(named, declared))


def _styled(name: str, naming: _Naming | None) -> str:
    if naming is None:
        return name
    return naming(name) if callable(naming) else _STYLES[naming]([word for word in name.split("_") if word])
