"""Finding the column that a name stands for."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import JSON, ColumnElement, FromClause, TypeDecorator, inspect

from wherein.compiler.conditions import Test
from wherein.compiler.refusals import refusal
from wherein.errors import MisuseError, UnknownFieldError, quote, suggest
from wherein.schema.classes import column_attributes, has_pydantic_fields
from wherein.schema.models import model_of

_NAME_IT = "Give its SQL expression in columns=."
_USE_A_SUBQUERY = "Compile a filter for the related class, and pass it to the relationship's has() or any()."


class Columns:
    """The columns of a table, a mapped class or an alias, or else one JSON column."""

    def __init__(self, table: Any, further: Mapping[str, Any] | None) -> None:
        if further is not None and not isinstance(further, Mapping):
            raise MisuseError(f"columns= takes a dict of names and SQL expressions, not {quote(further)}.")
        self._further = {name: _expression(name, column) for name, column in (further or {}).items()}
        self._source = inspect(table, raiseerr=False)
        self._is_mapped = any(getattr(self._source, flag, False) for flag in ("is_mapper", "is_aliased_class"))
        self.documents = _as_column(table)
        """The JSON column in which paths start, if one stands in place of a table."""
        if self.documents is not None:
            _require_documents(self.documents, self._further)
        elif not self._is_mapped and not isinstance(self._source, FromClause):
            raise MisuseError(
                f"The table is a Table, a mapped class, an alias, a subquery or a JSON column, not {quote(table)}."
            )

    @property
    def table_name(self) -> tuple[str, ...]:
        """The name that an alias in a subquery must not hide, if there is one."""
        table = self._source.selectable if self._is_mapped else getattr(self.documents, "table", self._source)
        name = getattr(table, "name", None)
        return (name,) if isinstance(name, str) else ()

    def read_by(self, test: Test) -> ColumnElement[Any]:
        """The column that `test` reads."""
        if self.documents is not None:
            return self.documents
        name = test.path[0]
        if name in self._further:
            return self._further[name]
        if self._is_mapped:
            return self._attribute(name, test)
        if name not in self._source.c:
            raise self._unknown("The table", name, self._source.c.keys())
        return _expression(name, self._source.c[name])

    def _attribute(self, name: str, test: Test) -> ColumnElement[Any]:
        mapper = self._source.mapper
        keys = {attribute.key: attribute.key for attribute in column_attributes(mapper)}
        declared = model_of(mapper.class_).by_name
        if has_pydantic_fields(mapper.class_):
            keys = {key: key for key in keys if key in declared}
        keys = {declared[key].stored if key in declared else key: key for key in keys}
        if name in keys:
            return _expression(name, getattr(self._source.entity, keys[name]))
        if name in mapper.relationships:
            raise refusal("SQLAlchemy", "follow a relationship", test, _USE_A_SUBQUERY)
        is_computed = name in mapper.all_orm_descriptors or any(
            isinstance(vars(base).get(name), property) for base in mapper.class_.__mro__
        )
        if is_computed and not name.startswith("_"):
            raise refusal("SQLAlchemy", "test an attribute that is not a column", test, _NAME_IT)
        raise self._unknown(mapper.class_.__name__, name, list(keys))

    def _unknown(self, owner: str, name: str, names: list[str]) -> UnknownFieldError:
        advice = suggest(name, [*names, *self._further])
        return UnknownFieldError(f"{owner} has no column {quote(name)}. {advice}")._about((name,))


def _as_column(thing: Any) -> ColumnElement[Any] | None:
    if isinstance(thing, FromClause) and not isinstance(thing, ColumnElement):
        return None
    element = thing.__clause_element__() if hasattr(thing, "__clause_element__") else thing
    return element if isinstance(element, ColumnElement) else None


def _expression(name: str, column: Any) -> ColumnElement[Any]:
    element = _as_column(column)
    if element is None:
        raise MisuseError(f"{quote(name)} needs a column or a SQL expression, not {quote(column)}.")
    return element


def _require_documents(column: ColumnElement[Any], further: Mapping[str, Any]) -> None:
    stored = column.type
    while isinstance(stored, TypeDecorator):
        stored = stored.impl_instance
    if not isinstance(stored, JSON):
        raise MisuseError(f"Only a JSON column can stand for a table, and {column} is {column.type!r}. Pass its table.")
    if further:
        raise MisuseError("columns= adds names to a table or a mapped class, not to a JSON column.")
