"""A `Payload`'s `Field` as type checkers see it: its overloads choose the kind of field by the declared type."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from enum import Enum
from typing import Any, ClassVar, Generic, Never, Protocol, TypeAlias, TypeVar, overload
from uuid import UUID

from wherein.dsl.static import (
    BoolField,
    CollectionOtherThanStr,
    DateField,
    ElementOf,
    ElementTest,
    MapField,
    ModelListField,
    Number,
    NumberField,
    StringField,
    UntypedField,
    ValueField,
    ValueList,
)
from wherein.tree.filter import Filter

_T = TypeVar("_T")
_T_co = TypeVar("_T_co", covariant=True)
_T_contra = TypeVar("_T_contra", contravariant=True)
_Element = TypeVar("_Element")
_Payload = TypeVar("_Payload")


class _Of(Generic[_T_co]):
    """`Field` and `PayloadListField` are invariant; their overloads choose by this covariant base."""


class PayloadListField(ValueList[_Element, _T], _Of[_Element], Generic[_Element, _T]):
    """A list of plain values, whose `any` chooses the kind of field by the elements' type."""

    @overload
    def any(
        self: _Of[bool | None], condition: ElementTest[BoolField[_Element, ElementOf[_Element]], _Element]
    ) -> Filter: ...
    @overload
    def any(
        self: _Of[str | None], condition: ElementTest[StringField[_Element, ElementOf[_Element]], _Element]
    ) -> Filter: ...
    @overload
    def any(
        self: _Of[int | None], condition: ElementTest[NumberField[_Element, ElementOf[_Element]], _Element]
    ) -> Filter: ...
    @overload
    def any(
        self: _Of[float | Decimal | None],
        condition: ElementTest[NumberField[_Element | float | Decimal, ElementOf[_Element]], _Element],
    ) -> Filter: ...
    @overload
    def any(
        self: _Of[date | None], condition: ElementTest[DateField[_Element | date, ElementOf[_Element]], _Element]
    ) -> Filter: ...
    @overload
    def any(self, condition: ElementTest[ValueField[_Element, ElementOf[_Element]], _Element]) -> Filter: ...
    def any(self, condition: Callable[[Any], Filter]) -> Filter:
        """One element that is not null passes `condition`: `F.sizes.any(lambda size: size > 3)`."""

    all = any
    """No element fails `condition`, so it is true on `[]`, null and missing."""


class IsPayload(Protocol[_T]):
    # mypy ignores a TypeVar's bound in a `self` annotation, so models are told apart by their members.
    # The list makes this invariant, so that a union of models does not pass for one model.
    def __wherein_self__(self) -> list[_T]: ...


class _IfNever(Protocol[_T_contra]):
    """Any class, if the argument is `Never`, and none if it is a model. mypy infers `Never` for a union of models."""

    def __subclasscheck__(self, subclass: _T_contra, /) -> bool: ...


class HasLatAndLon(Protocol):
    """A model that is a point."""

    @property
    def lat(self) -> object: ...
    @property
    def lon(self) -> object: ...


class _IsDataclass(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]


class _IsAttrs(Protocol):
    __attrs_attrs__: ClassVar[Any]


class _IsPydantic(Protocol):
    def model_dump(self) -> Any: ...


_OtherObject: TypeAlias = _IsDataclass | _IsAttrs | _IsPydantic | Mapping[Any, object]
_MapOf: TypeAlias = _Of[Mapping[Any, _T | None] | None]


class Field(_Of[_T]):
    """Declares a `Payload` field: `age: Field[int]`. On an instance it is an `int`; on the class, a field."""

    @overload
    def __get__(self: _Of[Never], instance: None, owner: type) -> UntypedField: ...
    @overload
    def __get__(self: _Of[bool | None], instance: None, owner: type) -> BoolField[_T]: ...
    @overload
    def __get__(self: _Of[str | None], instance: None, owner: type) -> StringField[_T]: ...
    @overload
    def __get__(self: _Of[int | None], instance: None, owner: type) -> NumberField[_T]: ...
    @overload
    def __get__(self: _Of[Enum | UUID | None], instance: None, owner: type) -> ValueField[_T]: ...
    @overload
    def __get__(
        self: _Of[float | Decimal | None], instance: None, owner: type
    ) -> NumberField[_T | float | Decimal]: ...
    @overload
    def __get__(self: _Of[date | None], instance: None, owner: type) -> DateField[_T | date]: ...
    @overload
    def __get__(self: _Of[IsPayload[_Payload] | None], instance: None, owner: _IfNever[_Payload]) -> UntypedField: ...
    @overload
    def __get__(
        self: _Of[CollectionOtherThanStr[IsPayload[_Payload]] | None], instance: None, owner: _IfNever[_Payload]
    ) -> UntypedField: ...
    @overload
    def __get__(self: _Of[IsPayload[_Payload] | None], instance: None, owner: type) -> type[_Payload]: ...
    @overload
    def __get__(self: _MapOf[Never], instance: None, owner: type) -> UntypedField: ...
    @overload
    def __get__(self: _MapOf[bool], instance: None, owner: type) -> MapField[BoolField[bool | None]]: ...
    @overload
    def __get__(self: _MapOf[str], instance: None, owner: type) -> MapField[StringField[str | None]]: ...
    @overload
    def __get__(self: _MapOf[float], instance: None, owner: type) -> MapField[NumberField[Number | None]]: ...
    @overload
    def __get__(self: _Of[_OtherObject | None], instance: None, owner: type) -> UntypedField: ...
    @overload
    def __get__(self: _Of[CollectionOtherThanStr[Never] | None], instance: None, owner: type) -> UntypedField: ...
    @overload
    def __get__(
        self: _Of[CollectionOtherThanStr[IsPayload[_Payload]] | None], instance: None, owner: type
    ) -> ModelListField[type[_Payload], _T]: ...
    @overload
    def __get__(
        self: _Of[CollectionOtherThanStr[_OtherObject | None] | None], instance: None, owner: type
    ) -> UntypedField: ...
    @overload
    def __get__(
        self: _Of[CollectionOtherThanStr[_Element] | None], instance: None, owner: type
    ) -> PayloadListField[_Element, _T]: ...
    @overload
    def __get__(self, instance: None, owner: type) -> UntypedField: ...
    @overload
    def __get__(self, instance: object, owner: type) -> _T: ...
    def __get__(self, instance: object, owner: Any) -> object: ...

    def __set__(self, instance: object, value: _T) -> None: ...
