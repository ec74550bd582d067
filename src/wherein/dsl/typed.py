"""`fields(Model)`: fields that offer only what their declared type allows."""

from __future__ import annotations

from datetime import date
from functools import lru_cache
from types import MethodType
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, overload

from wherein.dsl.operations import METHODS, method_advice
from wherein.dsl.reference import Reference
from wherein.dsl.untyped import Untyped
from wherein.dsl.views import FieldView, UncalledView
from wherein.errors import MisuseError, UnknownFieldError, quote
from wherein.schema.checks import holds_days, holds_scalars, kind_name, operators_for, written_operand
from wherein.schema.models import Model, ModelField, model_of
from wherein.schema.types import Struct, Type
from wherein.tree.nodes import Filter
from wherein.tree.operators import VIEWS, Operator
from wherein.tree.paths import Path, label, to_path, within_length
from wherein.tree.values import Value

if TYPE_CHECKING:
    from typing_extensions import TypeForm

    from wherein.dsl.static import Fields, IsPayload

_P = TypeVar("_P", bound="IsPayload[Any]")
_M = TypeVar("_M")
_EQUAL_TYPES = {"bool": (bool,), "int": (int,), "float": (int,), "str": (str,)}
_ORDERED_TYPES = {"int": (int, float), "float": (int, float), "instant": (date,)}


class _Typed(Reference):
    __slots__ = ("_scope", "_shape")
    _shape: Type
    _scope: tuple[Path, ...]

    def __init__(self, shape: Type, path: Path, scope: tuple[Path, ...]) -> None:
        kind = shape.kind if shape.choices is None and shape.written_as is None else "unknown"
        self._place(path, shape.hint(scope), _EQUAL_TYPES.get(kind, ()), _ORDERED_TYPES.get(kind, ()))
        self._fill(_shape=shape, _scope=scope)

    def _operand(self, operator: Operator, value: object) -> Value:
        return written_operand(self._shape, self._named(), operator, value)

    def _methods(self) -> list[str]:
        offered = operators_for(self._shape)
        names = [name for name, method in METHODS.items() if method.needs in offered]
        return [name for name in names if name != "during" or self._shape.kind == "instant"]

    def _method(self, name: str) -> Any:
        if name in VIEWS:
            return self._remember(name, UncalledView(FieldView(self, name)))
        return self._remember(name, MethodType(METHODS[name].function, self))

    def _not_a_condition(self, _other: object = None) -> NoReturn:
        raise MisuseError(
            f"{label(self._named())} is {kind_name(self._shape)}, and only a bool field is a filter by itself. "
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
        raise UnknownFieldError(
            f"{label(self._path)} is {kind_name(self._shape)}, which has no {quote(name)}. {advice}"
        )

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
        return holds_scalars(self._shape)

    def _holds_days(self) -> bool:
        return holds_days(self._shape)

    def _element(self) -> Reference:
        assert self._shape.element is not None
        element: Reference | None = self.__dict__.get("_each")
        if element is None:
            element = self._remember("_each", _reference(self._shape.element, (), (*self._scope, self._path)))
        return element


class TypedModel(_Typed):
    """A document, a nested model or a list's element. Every public attribute is one of its fields."""

    __slots__ = ()

    def _model(self) -> Model:
        assert self._shape.model is not None
        return self._shape.model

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
        self._shape.at((field.stored, *rest))  # Raises if a scalar or a list is asked for a field.
        return child

    def __dir__(self) -> list[str]:
        return list(self._model().by_name)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle_model, (self._model().cls, self._shape.optional, self._path, self._scope)

    __and__ = __or__ = __rand__ = __ror__ = __invert__ = _Typed._not_a_condition


def _reference(shape: Type, path: Path, scope: tuple[Path, ...]) -> Reference:
    if shape.untyped:
        return Untyped(path, shape.hint(scope))
    return (TypedValue if shape.model is None else TypedModel)(shape, path, scope)


def _unpickle_model(cls: type, optional: bool, path: Path, scope: tuple[Path, ...]) -> TypedModel:
    return TypedModel(Struct(model_of(cls), optional=optional), path, scope)


@lru_cache(maxsize=1024)
def _root(model: Model) -> TypedModel:
    return TypedModel(model.type, (), ())


@overload
def fields(cls: type[_P]) -> type[_P]: ...  # type: ignore[overload-overlap]
@overload
def fields(cls: type[_M]) -> Fields[_M, _M]: ...
@overload
def fields(cls: TypeForm[_M]) -> Fields[_M, _M]: ...
def fields(cls: Any) -> object:
    """The typed counterpart of `F`, for a `Payload`, attrs, dataclass, pydantic or TypedDict class.

    >>> from typing import TypedDict
    >>> class Book(TypedDict):
    ...     year: int
    >>> fields(Book).year >= 2020
    F.year >= 2020
    """
    return _root(model_of(cls))
