"""`fields(Model)`: fields that offer only what their declared type allows."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from datetime import date
from functools import cached_property, lru_cache
from types import MethodType
from typing import TYPE_CHECKING, Any, NoReturn, overload

from wherein.dsl.operations import METHODS, method_advice
from wherein.dsl.reference import Reference
from wherein.dsl.untyped import Untyped
from wherein.dsl.views import FieldView, UncalledView
from wherein.errors import MisuseError, UnknownFieldError, quote
from wherein.schema.checks import (
    holds_days,
    holds_scalars,
    kind_name,
    loose_operand,
    operators_for,
    require_operator,
    require_stored_kind,
    written_operand,
)
from wherein.schema.classes import has_pydantic_fields
from wherein.schema.models import Model, ModelField, model_of, root_type
from wherein.schema.types import Json, Struct, Type
from wherein.tree.filter import M
from wherein.tree.hints import Hint
from wherein.tree.nodes import Filter
from wherein.tree.operators import VIEWS, Operator
from wherein.tree.paths import Path, label, to_path, within_length
from wherein.tree.values import Value

if TYPE_CHECKING:
    from typing_extensions import TypeForm

    from wherein.dsl.static import Fields
    from wherein.dsl.static_payload import IsPayload

_EQUAL_TYPES = {"bool": (bool,), "int": (int,), "float": (int,), "str": (str,)}
_ORDERED_TYPES = {"int": (int, float), "float": (int, float), "instant": (date,)}


class _Typed(Reference):
    __slots__ = ("_scope", "_type")
    _type: Type
    _scope: tuple[Path, ...]

    def __init__(self, declared: Type, path: Path, scope: tuple[Path, ...]) -> None:
        kind = declared.kind if declared.choices is None and declared.written_as is None else "unknown"
        self._place(path, declared.hint(scope), _EQUAL_TYPES.get(kind, ()), _ORDERED_TYPES.get(kind, ()))
        self._fill(_type=declared, _scope=scope)

    def _operand(self, operator: Operator, value: object) -> Value:
        return written_operand(self._type, self._named(), operator, value)

    def _methods(self) -> list[str]:
        offered = operators_for(self._type)
        names = [name for name, method in METHODS.items() if method.needs in offered]
        return [name for name in names if name != "during" or self._type.kind == "instant"]

    def _method(self, name: str) -> Any:
        if name in VIEWS:
            return self._remember(name, UncalledView(FieldView(self, name)))
        return self._remember(name, MethodType(METHODS[name].function, self))

    def _not_a_condition(self, _other: object = None) -> NoReturn:
        raise MisuseError(
            f"{label(self._named())} is {kind_name(self._type)}, and only a bool field is a filter by itself. "
            "Compare it with a value, in brackets: (F.a == 1) & (F.b == 2)."
        )


class TypedValue(_Typed, Filter):
    """A field that holds a scalar or a list."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        methods = self._methods()
        if name in methods:
            return self._method(name)
        lists_all = name in METHODS or "any" in methods
        advice = f"It offers {', '.join(methods)}." if lists_all else method_advice(name, methods)
        raise UnknownFieldError(f"{label(self._path)} is {kind_name(self._type)}, which has no {quote(name)}. {advice}")

    def __dir__(self) -> list[str]:
        return self._methods()

    def __reduce__(self) -> tuple[Any, ...]:
        if bool not in self._equal_types:
            raise MisuseError(f"The field {label(self._path)} cannot be pickled alone. Pickle a filter, or the model.")
        # A bare bool field is a filter, and filters pickle. Its model may be local to a function, and would not.
        return Reference._is_true(self).__reduce__()

    _node = Reference._is_true
    __invert__ = Reference._is_not_true

    def _holds_scalars(self) -> bool | None:
        return holds_scalars(self._type)

    def _holds_days(self) -> bool:
        return holds_days(self._type)

    def _element(self) -> Reference:
        assert self._type.element is not None
        element: Reference | None = self.__dict__.get("_each")
        if element is None:
            element = self._remember("_each", _reference(self._type.each, (), (*self._scope, self._path)))
        return element


class TypedModel(_Typed):
    """A document, a nested model or a list's element. Every public attribute is one of its fields."""

    __slots__ = ()

    def _model(self) -> Model:
        assert self._type.model is not None
        return self._type.model

    def _child(self, field: ModelField) -> Reference:
        return _reference(field.type, within_length((*self._path, field.stored)), self._scope)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        model = self._model()
        if name not in model.by_name:
            if name in self._methods():
                return self._method(name)
            raise model.no_name(name)
        field = model.by_name[name]
        # A forward reference is tried again until the class that it names exists.
        return self._child(field) if field.type.unresolved else self._remember(name, self._child(field))

    def __getitem__(self, name: str | tuple[str, ...]) -> Any:
        key, *rest = to_path(name)
        model = self._model()
        field = model.by_stored_name.get(key) or model.by_name.get(key)
        if field is None:
            raise model.no_stored_name(key)
        child = self._child(field)
        if rest and isinstance(child, TypedModel | Untyped):
            return child[tuple(rest)]
        self._type.at((field.stored, *rest))  # Raises if a scalar or a list is asked for a field.
        return child

    def __dir__(self) -> list[str]:
        return list(self._model().by_name)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle_model, (self._model().cls, self._type.optional, self._path, self._scope)

    __and__ = __or__ = __rand__ = __ror__ = __invert__ = _Typed._not_a_condition


class OpenField(Untyped):
    """A mapping, a union of models, or a field below one. It takes stored names and stored spellings too."""

    __slots__ = ("_scope", "_type")
    _type: Type
    _scope: tuple[Path, ...]

    def __init__(
        self, declared: Type, path: Path, scope: tuple[Path, ...], method: Callable[..., object] | None = None
    ) -> None:
        super().__init__(path, declared.hint(scope), method)
        kind = declared.kind if declared.choices is None and declared.written_as is None else "unknown"
        self._place(path, self._hint, _EQUAL_TYPES.get(kind, ()), _ORDERED_TYPES.get(kind, ()))
        self._fill(_type=declared, _scope=scope)

    def _operand(self, operator: Operator, value: object) -> Value:
        return loose_operand(self._type, self._named(), operator, value)

    def _is_true(self) -> Any:
        return self._test("==", True)

    _node = _is_true

    def __invert__(self) -> Filter:
        return ~self._test("==", True)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            return super().__getattr__(name)
        method = MethodType(METHODS[name].function, self) if name in METHODS else None
        key = self._stored_name(name)
        if method is not None and self._type.below(key) is None:
            return UncalledView(FieldView(self, name)) if name in VIEWS else method
        child = self._child(key, method)
        return child if self._type.unresolved else self._remember(name, child)

    def __getitem__(self, name: str | tuple[str, ...]) -> Any:
        if type(name) is str and self._type.has_whole_keys:
            entry = self.__dict__.get(cached := f"[{name}]")
            return (
                self._remember(cached, self._child(name if self._path else to_path((name,))[0]))
                if entry is None
                else entry
            )
        key, *rest = ("",) if name == "" and self._path else self._type.path_of(name)
        child = self._child(key if self._type.below(key) else self._stored_name(key))
        if not rest:
            return child
        if not isinstance(child, TypedModel | Untyped):
            self._type.at((key, *rest))  # Raises, since a scalar or a list has no fields.
        return child[tuple(rest)]  # type: ignore[index]

    def __dir__(self) -> list[str]:
        return list(dict.fromkeys(name for model in self._type.models for name in model.by_name))

    def _stored_name(self, name: str) -> str:
        found = list(dict.fromkeys(m.by_name[name].stored for m in self._type.models if name in m.by_name))
        if len(found) > 1:
            raise UnknownFieldError(
                f"The members of {label(self._path) if self._path else 'this union'} store {quote(name)} under "
                f"different names. Write [{found[0]!r}] or [{found[1]!r}]."
            )
        return found[0] if found else name

    def _child(self, key: str, method: Callable[..., object] | None = None) -> Reference:
        path, below = within_length((*self._path, key)), self._type.below(key)
        if below is not None:
            return _reference(below, path, self._scope, method)
        if any(_may_have(model, key) for model in self._type.models):
            return Untyped(path, Hint("unknown", scope=self._scope), method)
        raise self._type.no_field(self._path, key)

    def _holds_scalars(self) -> bool | None:
        return holds_scalars(self._type)

    def _element(self) -> Reference:
        require_operator(self._type, self._named(), "any")
        require_stored_kind(self._type, self._path, "any")
        if not self._path or self._type.each.kind == "list":
            return super()._element()
        return _reference(self._type.each, (), (*self._scope, self._path))


def _may_have(model: Model, key: str) -> bool:
    """Whether `matches` can read a name that the model does not declare: an extra key, or a property."""
    is_property = isinstance(inspect.getattr_static(model.cls, key, None), property | cached_property)
    return model.allows_extras or (is_property and not has_pydantic_fields(model.cls))


def _is_described(declared: Type) -> bool:
    """Whether the declared type fully describes the field's values."""
    if declared.members:
        return all(map(_is_described, declared.members))
    return not (isinstance(declared, Json) and declared.has_names)


def _reference(
    declared: Type, path: Path, scope: tuple[Path, ...], method: Callable[..., object] | None = None
) -> Reference:
    if not declared.is_loose and not declared.untyped:
        return (TypedValue if declared.model is None else TypedModel)(declared, path, scope)
    if _is_described(declared) and (declared.is_loose or declared.has_names):
        return OpenField(declared, path, scope, method)
    return Untyped(path, declared.hint(scope), method)


def _unpickle_model(cls: type, optional: bool, path: Path, scope: tuple[Path, ...]) -> TypedModel:
    return TypedModel(Struct(model_of(cls), optional=optional), path, scope)


@lru_cache(maxsize=1024)
def _root(document: Type) -> Reference:
    return _reference(document, (), ())


@overload
def fields(cls: type[IsPayload[M]]) -> type[M]: ...  # type: ignore[overload-overlap]
@overload
def fields(cls: type[M]) -> Fields[M, M]: ...
@overload
def fields(cls: TypeForm[M]) -> Fields[M, M]: ...
def fields(cls: Any) -> object:
    """The typed counterpart of `F`, for a `Payload`, attrs, dataclass, pydantic, msgspec or TypedDict class.

    A union of them has the fields of any member.

    >>> from typing import TypedDict
    >>> class Book(TypedDict):
    ...     year: int
    >>> fields(Book).year >= 2020
    F.year >= 2020
    """
    return _root(root_type(cls))
