"""What a column of each SQLAlchemy type holds on each database."""

import re
from datetime import datetime
from functools import lru_cache
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.types import NullType, TypeEngine

from wherein.integrations.shared.private_attributes import private_attribute
from wherein.integrations.sqlalchemy import columns, ordered_columns
from wherein.integrations.sqlalchemy.arrays import Array
from wherein.integrations.sqlalchemy.columns import Kind, Unread
from wherein.integrations.sqlalchemy.conversions import conversions, undecorated
from wherein.integrations.sqlalchemy.databases import MARIADB, POSTGRES, SQLITE, Database, database_of
from wherein.integrations.sqlalchemy.readings import FloatReading
from wherein.tree.instants import read_instant

_COERCE = "If the stored values mean what the read ones do, give type_coerce(column, its plain type) in columns=."
_INTEGER_BITS = {"SMALLINT": 16, "INTEGER": 32}
_TEXT_TYPES = {"CHAR": "bpchar", "NCHAR": "bpchar", "CITEXT": "citext"}
_SINGLE_BITS = 24
_MARIADB_SCALE, _MARIADB_DIGITS = 38, 65


@lru_cache(maxsize=4096)
def kind_of(declared: TypeEngine[Any], dialect: sa.Dialect) -> Kind:
    """What a column of that type holds, with the type's variant for this dialect."""
    try:
        return _kind_of(declared, dialect)
    except (SQLAlchemyError, TypeError):  # The type is another database's own.
        return Unread(f"use the type {type(declared).__name__} on {database_of(dialect).title}")


def _kind_of(declared: TypeEngine[Any], dialect: sa.Dialect) -> Kind:
    database = database_of(dialect)
    type_ = undecorated(declared.dialect_impl(dialect), dialect)
    name = type(type_ if isinstance(type_, sa.TypeDecorator) else declared).__name__
    if conversions(type_):
        keeps_null = not isinstance(type_, sa.TypeDecorator | sa.JSON)
        return Unread(f"see through {name}, which converts values in Python", _COERCE, keeps_null)
    match type_:
        case sa.JSON():
            return columns.Json()
        case sa.Boolean():
            return columns.Choice((False, True), declared)
        case sa.Enum():
            return _choice(type_, declared, database)
        case sa.Uuid():
            return columns.Uuid(type_.as_uuid, declared)
        case sa.String() if type_.__visit_name__ != "SET":
            return columns.Text(_TEXT_TYPES.get(_ddl(declared, dialect)[0]) if database is POSTGRES else None)
        case sa.Integer() if database is SQLITE:
            return ordered_columns.SqliteIntegers()
        case sa.Integer():
            bits = _INTEGER_BITS.get(_ddl(declared, dialect)[0]) if database is POSTGRES else None
            return ordered_columns.Integers(range(-(2 ** (bits - 1)), 2 ** (bits - 1)) if bits else database.integers)
        case sa.Float() | sa.Numeric():
            return _numbers(type_, _ddl(declared, dialect), database)
        case sa.Date() | sa.DateTime() if database is SQLITE and not _is_stored_as_iso(type_, dialect):
            return Unread("compare dates that have a storage_format of their own")
        case sa.Date():
            return ordered_columns.Days()
        case sa.DateTime() if database is SQLITE:
            return ordered_columns.SqliteTimes()
        case sa.DateTime():
            return ordered_columns.Times(has_zone=database is POSTGRES and type_.timezone)
        case sa.ARRAY() if database is not POSTGRES:
            return Unread(f"test an ARRAY on {database.title}")
        case sa.ARRAY():
            element = kind_of(type_.item_type, dialect)
            if isinstance(element, columns.Scalar):
                return Array(element, declared)
            name = f"ARRAY of {type(type_.item_type).__name__}"
        case NullType():
            return Unread("compare a column that has no type", "Give type_coerce(column, its type) in columns=.")
    return Unread(f"compare the values of a column of the type {name}")


def _ddl(declared: TypeEngine[Any], dialect: sa.Dialect) -> tuple[str, list[int]]:
    """The first word of the type in CREATE TABLE, and the numbers in its brackets."""
    text = declared.compile(dialect)
    return re.split("[ (]", text)[0], [int(number) for number in re.findall("-?[0-9]+", text)]


def _choice(type_: sa.Enum, declared: TypeEngine[Any], database: Database) -> Kind:
    if database is MARIADB and len({label.casefold().rstrip() for label in type_.enums}) < len(set(type_.enums)):
        return Unread("tell the labels of an Enum apart on MariaDB, where they differ only in letter case")
    members = type_.enums if type_.enum_class is None else type_.enum_class.__members__.values()
    return columns.Choice(tuple(dict.fromkeys(members)), declared)


def _numbers(type_: Any, ddl: tuple[str, list[int]], database: Database) -> Kind:
    name, sizes = ddl
    scale = sizes[1] if len(sizes) == 2 else None
    if database is not SQLITE and name in ("NUMERIC", "DECIMAL"):
        if database is MARIADB:
            return ordered_columns.Decimals(_MARIADB_SCALE if scale is None else scale, _MARIADB_DIGITS)
        return ordered_columns.Decimals(scale)
    places = None
    if type_.asdecimal:
        places = private_attribute(type_, "_effective_decimal_return_scale", "the digits of a column's decimals")
    is_narrow = name == "FLOAT" and bool(sizes) and sizes[0] <= _SINGLE_BITS
    if database is POSTGRES and (name == "REAL" or is_narrow):
        return ordered_columns.Floats(FloatReading(True, "shortest", places))
    if database is MARIADB:
        single = name == "FLOAT" and (len(sizes) != 1 or is_narrow)
        return ordered_columns.Floats(FloatReading(single, "6 digits" if single and scale is None else scale, places))
    return ordered_columns.Floats(FloatReading(places=places))


def _is_stored_as_iso(type_: TypeEngine[Any], dialect: sa.Dialect) -> bool:
    write: Any = type_.bind_processor(dialect)
    if isinstance(type_, sa.Date):
        return bool(write(datetime(2001, 2, 3)) == "2001-02-03")
    return read_instant(write(datetime(2001, 2, 3, 4, 5, 6))) == read_instant("2001-02-03T04:05:06")
