"""The kinds of column, and the SQL for a test on each. Numbers, instants and arrays have files of their own."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple
from uuid import UUID

import attrs
import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from wherein.compiler import conditions as c
from wherein.compiler.refusals import refusal, unanswered
from wherein.compiler.sql.generator import clause
from wherein.compiler.sql.statement import FALSE, TRUE, Bracketed, Statement, both, either
from wherein.compiler.sql.values import Value
from wherein.integrations.sqlalchemy.databases import MARIADB, Database
from wherein.memory.meaning import value_test
from wherein.tree.hints import Hint
from wherein.tree.nodes import Comparison

ON_PARTS_OF_TEXT = (c.StartsWith, c.EndsWith, c.HasText, c.IgnoringCase, c.TextOrdered)
_ON_LISTS_AND_OBJECTS = (c.Contains, c.EqualsList, c.HasLength, c.SomeScalar, c.SomeElement, c.Near)
_IS_UUID = re.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}").fullmatch


def each_test_as(condition: c.Condition, write: Callable[[c.Test], str]) -> str:
    """The SQL of `condition`, with each test written by `write`."""
    if isinstance(condition, c.All | c.Either):
        members = [each_test_as(member, write) for member in condition.members]
        return both(*members) if isinstance(condition, c.All) else either(*members)
    return negated(each_test_as(condition.condition, write)) if isinstance(condition, c.Negated) else write(condition)


def negated(sql: str) -> str:
    """The complement of SQL that is never NULL."""
    if sql in (TRUE, FALSE):
        return FALSE if sql == TRUE else TRUE
    if found := re.fullmatch("(\0[0-9]+\0) IS NULL", sql):
        return f"{found[1]} IS NOT NULL"
    return Bracketed(f"(NOT {sql})" if isinstance(sql, Bracketed) else f"(NOT ({sql}))")


class Place(NamedTuple):
    """A column, or an element of an array, in the SQL that is being written."""

    database: Database
    statement: Statement
    sql: str

    @property
    def present(self) -> str:
        return f"{self.sql} IS NOT NULL"

    def relate(self, operator: str, value: Any, type_: TypeEngine[Any]) -> str:
        return f"{self.sql} {operator} {self.statement.bind(sa.bindparam(None, value, type_=type_))}"

    def among(self, values: list[Any], type_: TypeEngine[Any]) -> str:
        if len(values) > 1:
            return self.database.among(self.statement, self.sql, values, type_)
        return self.relate("=", values[0], type_) if values else FALSE

    def generated(self, test: Any, value: Value, *, trusted_types: bool = False) -> str:
        """What the stores' own generator writes for a test on `value`."""
        return clause(
            self.database.title, attrs.evolve(test, path=("", *test.path)), lambda _: value, trusted_types=trusted_types
        )


@attrs.frozen
class Kind(ABC):
    """What a column holds."""

    @abstractmethod
    def test(self, test: c.Test, place: Place) -> str:
        """SQL that is never NULL. The test's path starts below the column."""

    def equal_values(self, test: c.OneOf) -> list[Any] | None:
        """Values of the column's own type, one of which each row that passes holds, if they are known."""
        return None


@attrs.frozen
class Json(Kind):
    trusted_types: bool = False
    """A layout wrote the column, and the tests carry its hints."""

    def test(self, test: c.Test, place: Place) -> str:
        root = place.database.json(place.statement, place.sql)
        # A list with a null in it would make the lean form of EqualsList NULL.
        if not self.trusted_types or isinstance(test, c.EqualsList) or test.declared == "unknown":
            return place.generated(test, root)
        sql = place.generated(test, root, trusted_types=True)
        if isinstance(test, c.IsNull | c.IsEmpty):
            return sql
        # The lean form is NULL where a value that it reads is null.
        paths = [(*test.path, "lat"), (*test.path, "lon")] if isinstance(test, c.Near | c.InBox) else [test.path]
        nulls = [place.generated(c.IsNull(path, source=test.source), root) for path in paths]
        return both(sql, *map(negated, nulls))


@attrs.frozen
class Unread(Kind):
    """A column whose values filters cannot reach."""

    cannot: str
    way_out: str = ""
    keeps_null: bool = True
    """It is NULL exactly where it is read as `None`."""

    def test(self, test: c.Test, place: Place) -> str:
        if self.keeps_null and isinstance(test, c.IsNull) and not test.path:
            return f"{place.sql} IS NULL"
        raise refusal("SQLAlchemy", self.cannot, test, self.way_out)


@attrs.frozen
class Scalar(Kind):
    """A column of single values. A test for another kind of value is false on it."""

    def test(self, test: c.Test, place: Place) -> str:
        if isinstance(test, c.IsNull | c.IsEmpty):
            return TRUE if test.path else self.is_null(place)
        if test.path or isinstance(test, _ON_LISTS_AND_OBJECTS):
            return FALSE
        if isinstance(test, (c.OneOf, c.Ordered, *ON_PARTS_OF_TEXT)):
            return both(self.passes(test, place), place.present)
        raise unanswered(place.database.title, test)

    def is_null(self, place: Place) -> str:
        return f"{place.sql} IS NULL"

    @abstractmethod
    def passes(self, test: c.Test, place: Place) -> str:
        """The test on a value that is not NULL."""


@attrs.frozen
class Text(Scalar):
    indexed_as: str | None = None
    """PostgreSQL's name for the type, if its index does not answer a comparison of `text`."""

    def passes(self, test: c.Test, place: Place) -> str:
        kind = test.kind if isinstance(test, c.OneOf | c.Ordered) else "text"
        if kind == "instant":
            return place.generated(test, place.database.dated_text(place.statement, place.sql))
        if kind != "text":
            return FALSE
        sql = place.generated(test, place.database.column(place.statement, place.sql).holding(Hint("str")))
        if self.indexed_as and isinstance(test, c.OneOf):
            texts = place.statement.bind(self.equal_values(test))
            return both(f"{place.sql} = ANY({texts}::text[]::{self.indexed_as}[])", sql)
        return sql

    def equal_values(self, test: c.OneOf) -> list[Any] | None:
        return [text for text in test.values if "\0" not in text] if test.kind == "text" else None


@attrs.frozen
class Choice(Scalar):
    """An `Enum` or a `Boolean`. The test is made here on each of its few values, and the SQL lists those that pass."""

    members: tuple[Any, ...]
    type_: TypeEngine[Any] = attrs.field(eq=False)

    def passes(self, test: c.Test, place: Place) -> str:
        return place.among(self._passing(test), self.type_)

    def equal_values(self, test: c.OneOf) -> list[Any]:
        return self._passing(test)

    def _passing(self, test: c.Test) -> list[Any]:
        return list(filter(_in_memory(test), self.members))


def _in_memory(test: c.Test) -> Callable[[object], bool]:
    """The test as a Python function. An equality is rebuilt, since its source may be negated or mix kinds."""
    match test:
        case c.OneOf(_, "text", texts):
            return value_test("text in", texts)
        case c.OneOf(_, kind, values):
            return value_test("in", tuple(value.text for value in values) if kind == "instant" else values)
    assert isinstance(test.source, Comparison)
    return value_test(test.source.operator, test.source.value)


@attrs.frozen
class Uuid(Scalar):
    as_uuid: bool
    type_: TypeEngine[Any] = attrs.field(eq=False)

    def passes(self, test: c.Test, place: Place) -> str:
        match test:
            case c.OneOf(_, "text", texts) | c.IgnoringCase(_, "in", texts):
                sql = place.among(self._stored(texts), self.type_)
                # MariaDB takes some UUIDs for invalid, and a comparison with one is NULL.
                return both(sql, f"({sql}) IS TRUE") if place.database is MARIADB else sql
            case c.OneOf() | c.Ordered():
                return FALSE
        raise refusal("SQLAlchemy", "test a Uuid column as text", test, "Compare whole values.")

    def equal_values(self, test: c.OneOf) -> list[Any]:
        return self._stored(test.values) if test.kind == "text" else []

    def _stored(self, texts: Sequence[str]) -> list[Any]:
        return [UUID(text) if self.as_uuid else text for text in texts if _IS_UUID(text)]
