"""Fields as type checkers see them. `import wherein` does not load this module.

The class names appear in users' type errors, so they are written for a reader who knows no internals.
"""

from collections.abc import Callable, Iterator
from datetime import date, tzinfo
from decimal import Decimal
from enum import Enum
from typing import Any, ClassVar, Generic, Protocol, SupportsFloat, TypeAlias, overload

from typing_extensions import TypeVar, deprecated

from wherein.tree.filter import Filter, FilterOn

_T = TypeVar("_T")
_T_co = TypeVar("_T_co", covariant=True)
_Element = TypeVar("_Element")
_Root = TypeVar("_Root", covariant=True, default=Any)
"""The model that a field was reached from, and so that of its filters. Covariant, so that a list may mix fields."""
_ElementField = TypeVar("_ElementField", default=Any)
_Model = TypeVar("_Model", default=Any)

Number: TypeAlias = float | Decimal | SupportsFloat


class CollectionOtherThanStr(Protocol[_T_co]):
    def __iter__(self) -> Iterator[_T_co]: ...
    # `str.__contains__` takes only `str`, so this keeps a bare string from passing for a list of strings.
    def __contains__(self, value: object, /) -> bool: ...


ListOf: TypeAlias = CollectionOtherThanStr[_T] | Iterator[_T]


class ComparedWithWrongType_FieldHolds(Generic[_T_co]):  # noqa: N801 - It is read as a sentence, in an error.
    """The result of `==` or `!=` with a value that the field never holds. It is not a `Filter`."""


class _MaybeFalse:
    def __bool__(self) -> bool: ...


class InsteadOfAnd_UseAmpersand(_MaybeFalse):  # noqa: N801
    """The mypy plugin's type for a filter before `and`."""


class InsteadOfOr_UsePipe(_MaybeFalse):  # noqa: N801
    """The mypy plugin's type for a filter before `or`."""


class InsteadOfChainedComparison_UseBetween(_MaybeFalse):  # noqa: N801
    """The mypy plugin's type for `1 < F.a < 5`."""


class ElementOf(Generic[_T]):
    """The model of a filter inside `any` or `all`. A filter on a field outside the element has another."""


class _Equality(Generic[_T, _Root]):
    __hash__: ClassVar[None]  # type: ignore[assignment]

    # Without the last overload a checker falls back on `object.__eq__`, and sees a harmless `bool`.
    @overload  # type: ignore[override]
    def __eq__(self, value: _T, /) -> FilterOn[_Root]: ...
    @overload
    @deprecated("This field never holds a value of that type.")
    def __eq__(self, value: object, /) -> ComparedWithWrongType_FieldHolds[_T]: ...
    def __eq__(self, value: object, /) -> object: ...

    @overload  # type: ignore[override]
    def __ne__(self, value: _T, /) -> FilterOn[_Root]: ...
    @overload
    @deprecated("This field never holds a value of that type.")
    def __ne__(self, value: object, /) -> ComparedWithWrongType_FieldHolds[_T]: ...
    def __ne__(self, value: object, /) -> object: ...


class _Ordering(Generic[_T, _Root]):
    def __gt__(self, bound: _T, /) -> FilterOn[_Root]: ...
    def __ge__(self, bound: _T, /) -> FilterOn[_Root]: ...
    def __lt__(self, bound: _T, /) -> FilterOn[_Root]: ...
    def __le__(self, bound: _T, /) -> FilterOn[_Root]: ...


class TextIgnoringCase(_Equality[str, _Root]):
    """A string, compared with both sides folded to one letter case."""

    def in_(self, values: ListOf[str]) -> FilterOn[_Root]:
        """The field equals one of `values`, in any letter case."""

    def not_in(self, values: ListOf[str]) -> FilterOn[_Root]:
        """The field equals none of `values`, in any letter case."""

    def startswith(self, prefix: str) -> FilterOn[_Root]:
        """The field starts with `prefix`, in any letter case."""

    def endswith(self, suffix: str) -> FilterOn[_Root]:
        """The field ends with `suffix`, in any letter case."""

    def contains_text(self, text: str) -> FilterOn[_Root]:
        """The field has `text` in it, in any letter case."""


class PlainText(_Equality[str, _Root], _Ordering[str, _Root]):
    """A string, compared by code points and never as an instant."""

    def in_(self, values: ListOf[str]) -> FilterOn[_Root]:
        """The field is exactly one of these strings."""

    def not_in(self, values: ListOf[str]) -> FilterOn[_Root]:
        """The field differs from each of these strings."""

    def between(self, lo: str, hi: str) -> FilterOn[_Root]:
        """The field lies in the range, both ends included."""


class ListLength(_Equality[int, _Root], _Ordering[int, _Root]):
    """The number of a list's elements. Null and missing have 0."""

    def between(self, lo: int, hi: int) -> FilterOn[_Root]:
        """The length lies in the range, both ends included."""


class ValueField(_Equality[_T, _Root]):
    """A field that is only compared for equality, such as an enum or a UUID."""

    def in_(self, values: ListOf[_T]) -> FilterOn[_Root]:
        """The field equals one of `values`."""

    def not_in(self, values: ListOf[_T]) -> FilterOn[_Root]:
        """The field equals none of `values`."""


class BoolField(ValueField[_T, _Root], Filter[_Root]):  # type: ignore[type-var]
    """A bool field. By itself it is the filter `field == True`."""


class StringField(ValueField[_T, _Root]):
    """A string field."""

    def startswith(self, prefix: str) -> FilterOn[_Root]:
        """The field starts with `prefix`, in the same letter case."""

    def endswith(self, suffix: str) -> FilterOn[_Root]:
        """The field ends with `suffix`, in the same letter case."""

    def contains_text(self, text: str) -> FilterOn[_Root]:
        """The field has `text` in it, in the same letter case."""

    def ignore_case(self) -> TextIgnoringCase[_Root]:
        """Compare in any letter case: `F.email.ignore_case() == "Ada@Example.com"`."""

    def as_text(self) -> PlainText[_Root]:
        """Compare and order by code points: `F.name.as_text() >= "M"`."""


class NumberField(ValueField[_T, _Root], _Ordering[Number, _Root]):
    """A number field."""

    def between(self, lo: Number, hi: Number) -> FilterOn[_Root]:
        """The field lies in the range, both ends included."""


class DateField(ValueField[_T, _Root], _Ordering[date, _Root]):
    """A `date` or `datetime` field."""

    def between(self, lo: date, hi: date) -> FilterOn[_Root]:
        """The field lies in the range, both ends included."""

    def during(self, first: date | str, last: date | str | None = None, zone: tzinfo | str = ...) -> FilterOn[_Root]:
        """The field is within these whole days, the last included. The days are UTC's unless a `zone` is given."""


class _AnyList(_Equality[_T, _Root]):
    def is_empty(self) -> FilterOn[_Root]:
        """The field is `[]`, null or missing."""

    def length(self) -> ListLength[_Root]:
        """Compare the number of elements: `F.tags.length() >= 2`."""


ElementTest: TypeAlias = Callable[[_T], Filter[ElementOf[_Element]]]
"""The function that `any` takes: from the element as a field, to a filter on it."""


class ValueList(_AnyList[_T, _Root], Generic[_Element, _T, _Root]):
    """What any list of plain values offers, but for `any` and `all`."""

    def contains(self, value: _Element) -> FilterOn[_Root]:
        """The list has an element equal to `value`."""

    def contains_any(self, values: ListOf[_Element]) -> FilterOn[_Root]:
        """The list has an element equal to one of `values`."""

    def contains_all(self, values: ListOf[_Element]) -> FilterOn[_Root]:
        """The list holds each of `values`."""


class ListField(ValueList[_Element, _T, _Root], Generic[_Element, _T, _Root, _ElementField]):
    """A list of plain values."""

    def any(self, condition: ElementTest[_ElementField, _Element]) -> FilterOn[_Root]:
        """One element that is not null passes `condition`: `F.sizes.any(lambda size: size > 3)`."""

    def all(self, condition: ElementTest[_ElementField, _Element]) -> FilterOn[_Root]:
        """No element fails `condition`, so it is true on `[]`, null and missing."""


class ModelListField(_AnyList[_T, _Root], Generic[_Element, _T, _Root, _Model]):
    """A list of objects."""

    def any(self, condition: ElementTest[_Element, _Model]) -> FilterOn[_Root]:
        """One element passes the whole of `condition`."""

    def all(self, condition: ElementTest[_Element, _Model]) -> FilterOn[_Root]:
        """No element fails `condition`, so it is true on `[]`, null and missing."""


_Bound: TypeAlias = Number | date | str | Enum


class UntypedField(Filter[_Root], _Ordering[_Bound, _Root]):  # type: ignore[type-var]
    """A field with no declared type: it takes any name below it, and any value."""

    __hash__: ClassVar[None]  # type: ignore[assignment]
    __iter__: ClassVar[None]

    def __eq__(self, value: object, /) -> FilterOn[_Root]: ...  # type: ignore[override]
    def __ne__(self, value: object, /) -> FilterOn[_Root]: ...  # type: ignore[override]
    def __getattr__(self, name: str) -> "UntypedField[_Root]": ...
    def __getitem__(self, name: str | tuple[str, ...]) -> "UntypedField[_Root]": ...

    in_: "_TakesValues[_Root]"
    not_in: "_TakesValues[_Root]"
    contains_any: "_TakesValues[_Root]"
    contains_all: "_TakesValues[_Root]"
    contains: "_TakesValue[_Root]"
    between: "_TakesRange[_Root]"
    is_empty: "_TakesNothing[_Root]"
    startswith: "_TakesPrefix[_Root]"
    contains_text: "_TakesText[_Root]"
    endswith: "_TakesSuffix[_Root]"
    during: "_TakesDays[_Root]"
    near: "TakesCircle[_Root]"
    in_box: "TakesBox[_Root]"
    ignore_case: "_Gives[TextIgnoringCase[_Root], _Root]"
    as_text: "_Gives[PlainText[_Root], _Root]"
    length: "_Gives[ListLength[_Root], _Root]"
    any: "_TakesCondition[_Root]"
    all: "_TakesCondition[_Root]"
    to_dict: "_GivesDict[_Root]"


class _TakesValues(UntypedField[_Root]):
    def __call__(self, values: ListOf[object]) -> FilterOn[_Root]: ...


class _TakesValue(UntypedField[_Root]):
    def __call__(self, value: object) -> FilterOn[_Root]: ...


class _TakesRange(UntypedField[_Root]):
    def __call__(self, lo: _Bound, hi: _Bound) -> FilterOn[_Root]: ...


class _TakesNothing(UntypedField[_Root]):
    def __call__(self) -> FilterOn[_Root]: ...


class _TakesPrefix(UntypedField[_Root]):
    def __call__(self, prefix: str) -> FilterOn[_Root]: ...


class _TakesSuffix(UntypedField[_Root]):
    def __call__(self, suffix: str) -> FilterOn[_Root]: ...


class _TakesDays(UntypedField[_Root]):
    def __call__(
        self, first: date | str, last: date | str | None = None, zone: tzinfo | str = ...
    ) -> FilterOn[_Root]: ...


class TakesCircle(UntypedField[_Root]):
    """`near`."""

    def __call__(self, *, lat: Number, lon: Number, km: Number) -> FilterOn[_Root]:
        """The field is an object whose `lat` and `lon` lie within `km` of this point."""


class TakesBox(UntypedField[_Root]):
    """`in_box`."""

    def __call__(self, *, south: Number, west: Number, north: Number, east: Number) -> FilterOn[_Root]:
        """The field is an object whose `lat` and `lon` lie in the box. `west > east` crosses the date line."""


class _Gives(UntypedField[_Root], Generic[_T_co, _Root]):
    def __call__(self) -> _T_co: ...


class _TakesText(UntypedField[_Root]):
    def __call__(self, text: str) -> FilterOn[_Root]: ...


class _TakesCondition(UntypedField[_Root]):
    def __call__(self, condition: Callable[[UntypedField], Filter]) -> FilterOn[_Root]: ...


class _GivesDict(UntypedField[_Root]):
    def __call__(self, *, extended: bool = False) -> dict[str, Any]: ...


class ObjectField(Generic[_Root]):
    """A document, or an object inside one. It has no public attribute, which leaves every name to the model."""

    __hash__: ClassVar[None]  # type: ignore[assignment]

    def __getitem__(self, name: str | tuple[str, ...]) -> UntypedField[_Root]: ...
    def __eq__(self, value: None, /) -> FilterOn[_Root]: ...  # type: ignore[override]
    def __ne__(self, value: None, /) -> FilterOn[_Root]: ...  # type: ignore[override]


class Fields(ObjectField[_Root], Generic[_T_co, _Root]):
    """The fields of a class that is not a `Payload`. They are untyped unless the mypy plugin is on."""

    def __getattr__(self, name: str) -> UntypedField[_Root]: ...


class MapField(Generic[_T_co, _Root]):
    """A `dict[str, X]`. Each key is a field of type `X | None`."""

    __hash__: ClassVar[None]  # type: ignore[assignment]
    __iter__: ClassVar[None]
    near: TakesCircle[_Root]
    in_box: TakesBox[_Root]
    is_empty: _TakesNothing[_Root]

    def __getattr__(self, key: str) -> _T_co: ...
    @overload
    def __getitem__(self, key: str | tuple[str]) -> _T_co: ...
    @overload
    def __getitem__(self, key: tuple[str, ...]) -> UntypedField[_Root]: ...
    def __getitem__(self, key: object) -> object: ...
    def __eq__(self, value: None, /) -> FilterOn[_Root]: ...  # type: ignore[override]
    def __ne__(self, value: None, /) -> FilterOn[_Root]: ...  # type: ignore[override]
