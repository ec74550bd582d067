# Written by `python -m wherein.generate models.awkward`. Do not edit.
"""A `fields` that is typed for these models. At run time it is wherein's own."""

# mypy: disable-error-code="overload-overlap, overload-cannot-match, unused-ignore"
# pyright: reportOverlappingOverload=false, reportPrivateUsage=false
# pyright: reportUninitializedInstanceVariable=false, reportUnnecessaryTypeIgnoreComment=false
# ruff: noqa: PGH004
# ruff: noqa
# fmt: off
from __future__ import annotations

from typing import TYPE_CHECKING

__all__ = ["fields"]

if TYPE_CHECKING:
    import builtins as _builtins
    import datetime as _datetime
    import decimal as _decimal
    import models.awkward as _models_awkward
    import typing as _typing_
    import typing_extensions as _typing_extensions
    import wherein.typing as _wherein

    _Root = _typing_.TypeVar("_Root")

    class ClickFields(_wherein.ObjectField[_Root]):
        kind: _wherein.StringField[_typing_.Literal['click'], _Root]
        user_name: _wherein.StringField[_builtins.str, _Root]
        """Stored as `userName`."""
        button: _wherein.NumberField[int, _Root]

    class PageItemFields(_wherein.ObjectField[_Root]):
        number: _wherein.NumberField[int, _Root]
        first: ItemFields[_Root]

    class ScrollFields(_wherein.ObjectField[_Root]):
        kind: _wherein.StringField[_typing_.Literal['Scroll'], _Root]
        user_name: _wherein.StringField[_builtins.str, _Root]
        """Stored as `userName`."""
        pixels: _wherein.NumberField[float | _decimal.Decimal, _Root]

    class BookFields(_wherein.ObjectField[_Root]):
        sku: _wherein.StringField[_builtins.str, _Root]
        """The maker's \"code\", as in C:\\new\n\nStored as `SKU`."""
        size: _wherein.NumberField[_models_awkward.Item.Size, _Root]
        tags: _wherein.ListField[_builtins.str, _wherein.ListOf[_builtins.str], _Root, _wherein.StringField[_builtins.str, _wherein.ElementOf[_builtins.str]]]
        author: _wherein.StringField[_builtins.str, _Root]
        digits: _wherein.NumberField[int, _Root]

    class EventFields(_wherein.ObjectField[_Root]):
        kind: _wherein.StringField[_typing_.Literal['Event'], _Root]
        user_name: _wherein.StringField[_builtins.str, _Root]
        """Stored as `userName`."""

    class HeroFields(_wherein.ObjectField[_Root]):
        id: _wherein.NumberField[int | None, _Root]
        name: _wherein.StringField[_builtins.str, _Root]

    class PageFields(_wherein.ObjectField[_Root]):
        number: _wherein.NumberField[int, _Root]
        first: _wherein.UntypedField[_Root]

    class ItemFields(_wherein.ObjectField[_Root]):
        sku: _wherein.StringField[_builtins.str, _Root]
        """The maker's \"code\", as in C:\\new\n\nStored as `SKU`."""
        size: _wherein.NumberField[_models_awkward.Item.Size, _Root]
        tags: _wherein.ListField[_builtins.str, _wherein.ListOf[_builtins.str], _Root, _wherein.StringField[_builtins.str, _wherein.ElementOf[_builtins.str]]]
        digits: _wherein.NumberField[int, _Root]

    class RowFields(_wherein.ObjectField[_Root]):
        name: _wherein.StringField[_builtins.str, _Root]
        _typing: _wherein.NumberField[int, _Root]
        weight: _wherein.NumberField[float | _decimal.Decimal, _Root]

    class FolderFields(_wherein.ObjectField[_Root]):
        date: _wherein.DateField[_datetime.date, _Root]
        str: _wherein.StringField[_builtins.str, _Root]
        any: _wherein.BoolField[bool, _Root]
        typing: _wherein.ValueField[_typing_.Literal[1, 'one'], _Root]
        state: _wherein.StringField[_models_awkward.State, _Root]
        """Whether it takes new files."""
        parent: FolderFields[_Root]
        children: _wherein.ModelListField[FolderFields[_wherein.ElementOf[_models_awkward.Folder]], _typing_.Never, _Root, _models_awkward.Folder]
        owners: _wherein.MapField[_wherein.MapField[_wherein.ListField[_builtins.str, _wherein.ListOf[_builtins.str] | None, _Root, _wherein.StringField[_builtins.str, _wherein.ElementOf[_builtins.str]]], _Root], _Root]

    class NamedFields(_wherein.ObjectField[_Root]):
        name: _wherein.StringField[_builtins.str, _Root]

    class ClickOrScrollFields(_wherein.ObjectField[_Root]):
        kind: _wherein.StringField[_typing_.Literal['click', 'Scroll'], _Root]
        user_name: _wherein.StringField[_builtins.str, _Root]
        """Stored as `userName`."""
        button: _wherein.NumberField[int | None, _Root]
        pixels: _wherein.NumberField[float | _decimal.Decimal | None, _Root]

    @_typing_.overload  # type: ignore[performance-limit]
    def fields(cls: type[_models_awkward.Click]) -> ClickFields[_models_awkward.Click]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.ItemPage]) -> PageItemFields[_models_awkward.ItemPage]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.Scroll]) -> ScrollFields[_models_awkward.Scroll]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.Book]) -> BookFields[_models_awkward.Book]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.Event]) -> EventFields[_models_awkward.Event]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.Hero]) -> HeroFields[_models_awkward.Hero]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.Page[_typing_.Any]]) -> PageFields[_models_awkward.Page[_typing_.Any]]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.Item]) -> ItemFields[_models_awkward.Item]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.Row]) -> RowFields[_models_awkward.Row]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.Folder]) -> FolderFields[_models_awkward.Folder]: ...
    @_typing_.overload
    def fields(cls: type[_models_awkward.Named]) -> NamedFields[_models_awkward.Named]: ...
    @_typing_.overload
    def fields(cls: _typing_extensions.TypeForm[_models_awkward.Click | _models_awkward.Scroll]) -> ClickOrScrollFields[_models_awkward.Click | _models_awkward.Scroll]: ...
    def fields(cls: _typing_.Any) -> _typing_.Any: ...

else:
    from wherein import fields
