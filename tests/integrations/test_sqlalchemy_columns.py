"""Each type of column, on each database: a filter selects what it selects among the rows that SQLAlchemy reads back."""

import enum
import math
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from uuid import UUID
from zoneinfo import ZoneInfo

import pytest
import sqlalchemy as sa
from sqlalchemy.dialects import mysql, postgresql, sqlite

from tests.engines.sqlalchemy import DATABASES, created
from wherein import F, FilterError, UnsupportedError, dump, select
from wherein.integrations.sqlalchemy import compile
from wherein.tree.instants import read_instant

v = F.v


class Colour(enum.Enum):
    RED = "red"
    DARK_RED = "Dark red"
    red = "RED2"


class Size(enum.IntEnum):
    SMALL = 1
    LARGE = 10


class Shade(enum.StrEnum):
    LIGHT = "light"
    DARK = "Dark"
    DATED = "2024-01-01"


class Label(sa.TypeDecorator):
    impl = sa.String(20)
    cache_ok = True


class Reversed(sa.TypeDecorator):
    impl = sa.String(20)
    cache_ok = True

    def process_bind_param(self, value, dialect):
        return value and value[::-1]

    process_result_value = process_bind_param


class Lowered(sa.TypeDecorator):
    impl = sa.String(20)
    cache_ok = True

    def process_bind_param(self, value, dialect):
        return value and value.lower()


class InZone(sa.TypeDecorator):
    """Stores the clock of one zone, and attaches that zone again."""

    impl = sa.DateTime
    cache_ok = True

    def __init__(self, zone):
        super().__init__()
        self.zone = zone

    def process_bind_param(self, value, dialect):
        return value and value.astimezone(self.zone).replace(tzinfo=None)

    def process_result_value(self, value, dialect):
        return value and value.replace(tzinfo=self.zone)


FLOATS = [19.99, 0.1, -0.1, 0.0, 1 / 3, 1234.5678, 16_777_217.0, 1e-12, 1e20]
DECIMALS = [Decimal(text) for text in ("19.99", "19.995", "0.1", "-0.1", "0", "0.125", "100", "99999999.99")]
LONG_DECIMALS = [Decimal(text) for text in ("0.1", "0.100000000000000001", "1.234567890123456789", str(2**53 + 1))]
TEXTS = ["a", "A", "a ", "á", "ab", "a😀", "100%", "", "1", "2024-01-01", "2024-01-01T02:00+02:00", "ß", "ss"]
TIMES = [datetime(2024, 1, 1), datetime(2024, 1, 1, 0, 0, 0, 600_000), datetime(2024, 3, 10, 2, 30)]
ZONED = [*[moment.replace(tzinfo=UTC) for moment in TIMES], TIMES[0].replace(tzinfo=timezone(timedelta(hours=2)))]
UUIDS = [UUID("123e4567-e89b-42d3-a456-426614174000"), UUID("abcdefab-cdef-4bcd-8fab-cdefabcdefab"), UUID(int=0)]

EVERYWHERE = {
    "Integer": (sa.Integer, [7, 8, -1, 0, 2**31 - 1]),
    "SmallInteger": (sa.SmallInteger, [7, -(2**15)]),
    "Float": (sa.Float, FLOATS),
    "Float(10)": (sa.Float(10), FLOATS),
    "Float as Decimal": (sa.Float(asdecimal=True), FLOATS),
    "REAL": (sa.REAL, FLOATS),
    "Numeric": (sa.Numeric, DECIMALS),
    "Numeric(10, 2)": (sa.Numeric(10, 2), DECIMALS),
    "Numeric as float": (sa.Numeric(12, 3, asdecimal=False), DECIMALS),
    "Numeric(38, 18)": (sa.Numeric(38, 18), LONG_DECIMALS),
    "String": (sa.String(40), TEXTS),
    "Text": (sa.Text, TEXTS[:5]),
    "CHAR": (sa.CHAR(2), ["ab", "AB"]),
    "a plain TypeDecorator": (Label, ["a", "A"]),
    "a TypeDecorator that only writes": (Lowered, ["a", "A", "B"]),
    "a TypeDecorator for UTC": (InZone(UTC), ZONED),
    "Boolean": (sa.Boolean, [True, False]),
    "Date": (sa.Date, [date(2024, 1, 1), date(2024, 1, 2), date.min, date.max]),
    "DateTime": (sa.DateTime, TIMES),
    "DateTime with a zone": (sa.DateTime(timezone=True), ZONED),
    "TIMESTAMP": (sa.TIMESTAMP, TIMES),
    "Enum of texts": (sa.Enum("new", "Old", name="age"), ["new", "Old"]),
    "Enum by name": (sa.Enum(Shade), list(Shade)),
    "Enum by value": (sa.Enum(Shade, values_callable=lambda cls: [m.value for m in cls]), list(Shade)),
    "Enum as VARCHAR": (sa.Enum(Shade, native_enum=False), list(Shade)),
    "IntEnum": (sa.Enum(Size), list(Size)),
    "Uuid": (sa.Uuid, UUIDS),
    "Uuid as str": (sa.Uuid(as_uuid=False), list(map(str, UUIDS))),
    "Uuid as CHAR": (sa.Uuid(native_uuid=False), UUIDS),
    "JSON": (sa.JSON, [7, 7.5, "a", True, [7, "a"], {"k": 7}, [], sa.null()]),
}
ONLY_ON = {
    "sqlite": {
        "NOCASE": (sa.String(collation="NOCASE"), TEXTS),
        "a float in an Integer": (sa.Integer, [7, 7.5]),
        "whole seconds": (sqlite.DATETIME(truncate_microseconds=True), TIMES),
        "labels in two cases": (sa.Enum(Colour), list(Colour)),
    },
    "postgres": {
        "NaN": (sa.Double, [math.nan, math.inf, -math.inf, 7.0]),
        "NaN in a Numeric": (sa.Numeric(10, 2), [Decimal("NaN"), Decimal(7)]),
        "long Numeric": (sa.Numeric, LONG_DECIMALS),
        "TIMESTAMP(0)": (postgresql.TIMESTAMP(precision=0), TIMES),
        "JSONB": (postgresql.JSONB, [7, "a", [7, "a"], {"k": 7}]),
        "ARRAY of Integer": (sa.ARRAY(sa.Integer), [[7, 8], [7], [], [None], [[7], [8]]]),
        "ARRAY of String": (postgresql.ARRAY(sa.String(2)), [["ab", "A"], ["a"], [None, "a"]]),
        "ARRAY of Enum": (sa.ARRAY(sa.Enum(Shade)), [[Shade.DARK, Shade.LIGHT], [Shade.DATED]]),
        "ARRAY of Uuid": (sa.ARRAY(sa.Uuid), [UUIDS[:2], UUIDS[2:]]),
        "ARRAY of Numeric": (sa.ARRAY(sa.Numeric(10, 2)), [DECIMALS[:3], [Decimal("NaN")]]),
        "ARRAY of Date": (sa.ARRAY(sa.Date), [[date(2024, 1, 1)], [date(2024, 1, 2)]]),
    },
    "mariadb": {
        "utf8mb4_bin": (sa.String(40, collation="utf8mb4_bin"), TEXTS),
        "utf8mb4_unicode_ci": (sa.String(40, collation="utf8mb4_unicode_ci"), TEXTS),
        "utf8mb4_uca1400_ai_ci": (sa.String(40, collation="utf8mb4_uca1400_ai_ci"), TEXTS),
        "latin1": (mysql.VARCHAR(40, charset="latin1"), TEXTS[:5]),
        "unsigned": (mysql.BIGINT(unsigned=True), [0, 2**64 - 1]),
        "TINYINT": (mysql.TINYINT, [7, 127]),
        "TINYTEXT": (mysql.TINYTEXT, TEXTS[:5]),
        "ENUM": (mysql.ENUM("new", "Old"), ["new", "Old"]),
        "DOUBLE": (mysql.DOUBLE, FLOATS),
        "FLOAT(10, 2)": (mysql.FLOAT(10, 2), FLOATS[:6]),
        "DATETIME(6)": (mysql.DATETIME(fsp=6), TIMES),
    },
}
STRANGERS = [7, 7.4, 2**40, 2**60, -(10**40), True, "7", "abc", "2024-01-01T00:00:00.5Z", None]
STRANGERS += ["ffffffff-ffff-ffff-0fff-ffffffffffff"]


def filters_on(field, values):
    """Tests of `field` against these values, and against values of other kinds."""
    found = [field.in_(values[::2]), field.in_(STRANGERS), *[field == value for value in (*values, *STRANGERS)]]
    for value in (*values, 7.4, 2**40, "2024-01-01T00:00:00.5Z"):
        is_instant = isinstance(value, str) and read_instant(value) is not None
        if type(value) in (int, float) or is_instant:
            found += [field > value, field >= value, field < value, field <= value]
    return found


def text_filters_on(field):
    return [
        *[field.startswith("a"), field.startswith("D"), field.endswith("k"), field.contains_text("%")],
        *[field.ignore_case() == "DARK", field.as_text() >= "a", field.as_text() == "2024-01-01"],
    ]


def scalars_in(rows):
    """The values of the column as filters hold them."""
    pending, found = [row["v"] for row in rows], []
    for value in pending:
        if isinstance(value, list):
            pending += value
        elif not isinstance(value, dict | sa.ClauseElement) and value == value and value not in (math.inf, -math.inf):
            found.append(dump({"v": value})["v"])
    return list({repr(value): value for value in found}.values())


def as_parameters(database):
    types = EVERYWHERE | ONLY_ON[database]
    return [pytest.param(database, *case, id=f"{database} {name}") for name, case in types.items()]


@pytest.mark.parametrize(("database", "type_", "written"), [case for name in DATABASES for case in as_parameters(name)])
def test_a_filter_selects_what_it_does_on_the_rows_read_back(engines, database, type_, written):
    engine = engines.start("sqlalchemy")(database)
    column = sa.Column("v", type_)
    table = sa.Table("typed", sa.MetaData(), sa.Column("id", sa.Integer), column)
    if not isinstance(column.type, sa.JSON | sa.Text | mysql.TINYTEXT):
        sa.Index("typed_v", column)
    with created(engine, table.metadata), engine.begin() as connection:
        for number, value in enumerate([*written, None]):
            connection.execute(table.insert().values(id=number, v=value))
        assert wrong_answers(connection, table, written, slice(None), engine) == []
        # A reflected table has the database's own types. With no dialect, they also meet the other databases.
        reflected = sa.Table("typed", sa.MetaData(), autoload_with=connection)
        for each in (table, reflected):
            assert wrong_answers(connection, each, (), slice(None, None, 7), None) == []


def wrong_answers(connection, table, written, sample, dialect):
    rows = connection.execute(sa.select(table).order_by(table.c.id)).mappings().all()
    wrong = []
    for f in filters_for(table.c.v.type, scalars_in([*rows, *[{"v": value} for value in written]]))[sample]:
        expression = compile(f, table, dialect=dialect)
        # The second query negates in SQL, which loses a row on which the expression is NULL.
        for where, meaning in ((expression, f), (~expression, ~f)):
            found = sorted(connection.scalars(sa.select(table.c.id).where(where)))
            if found != [row["id"] for row in select(meaning, rows)]:
                wrong.append((meaning, [rows[number]["v"] for number in found]))
    return wrong


def filters_for(type_, values):
    filters = [v.is_empty(), v.length() == 1, v.k == 7, v.k == None, v.contains(7), v == [7]]
    if isinstance(type_, sa.ARRAY):
        filters += [v == [values[0]], v == [7, 8], v.contains_any(values), v.contains("abc"), v.contains(2**40)]
        return filters + [v.any(lambda e, n=n: filters_on(e, values)[n]) for n in range(len(filters_on(v, values)))]
    is_not_text = isinstance(type_, sa.Date | sa.DateTime | sa.Uuid | InZone)
    return filters + filters_on(v, values) + ([] if is_not_text else text_filters_on(v))


def test_sqlite_times_are_compared_in_whatever_spelling_they_were_written():
    table = sa.Table("times", sa.MetaData(), sa.Column("v", sa.DateTime))
    spellings = ["2024-01-01 10:00:00", "2024-01-01 10:00:00.000000", "2024-01-01T10:00:00Z", "2024-01-01 12:00+02:00"]
    with sa.create_engine("sqlite://").begin() as connection:
        table.create(connection)
        connection.exec_driver_sql("INSERT INTO times VALUES (?)", [(text,) for text in spellings])
        ten = datetime(2024, 1, 1, 10)
        filters = (v == ten, v >= ten, v <= ten, v > ten, v < ten, v >= ten + timedelta(microseconds=1))
        counts = [len(connection.execute(table.select().where(compile(f, table))).all()) for f in filters]
    assert counts == [4, 4, 4, 0, 0, 0]


@pytest.mark.parametrize(
    ("type_", "f", "dialect", "reason"),
    [
        (Reversed, v == "a", None, "see through Reversed, which converts values in Python.*type_coerce"),
        (Reversed, v == None, None, "see through Reversed"),
        (InZone(ZoneInfo("Europe/London")), v > date.min, None, "see through InZone"),
        (mysql.TINYINT, v == 1, "postgresql", "type TINYINT on PostgreSQL"),
        (sa.Time, v == time(1), None, "type Time"),
        (sa.Interval, v == timedelta(1), None, "type Interval"),
        (sa.LargeBinary, v == "a", None, "type LargeBinary"),
        (sa.PickleType, v == 1, None, "type PickleType"),
        (postgresql.HSTORE, v.k == None, "postgresql", "type HSTORE"),
        (mysql.SET("a"), v == "a", "mariadb", "type SET"),
        (sa.ARRAY(sa.Integer), v.contains(1), "sqlite", "ARRAY on SQLite"),
        (sa.ARRAY(sa.Time), v.is_empty(), "postgresql", "type ARRAY of Time"),
        (None, v == 1, None, "has no type.*type_coerce"),
        (sa.Enum(Colour), v == "red", "mariadb", "labels of an Enum apart on MariaDB"),
        (sa.Uuid, v.startswith("1"), None, "Uuid column as text"),
        (sa.Date, v.startswith("2024"), None, "dates as text"),
        (sa.DateTime, v.as_text() == "2024-01-01", None, "dates as text"),
        (sqlite.DATE(storage_format="%(day)02d/%(month)02d/%(year)04d"), v > date.min, "sqlite", "storage_format"),
        (sa.Float().with_variant(sa.Double(), "mysql"), v > 1, "mariadb", "Pass dialect=engine"),
        (sa.JSON, v["-a"] == 1, "mariadb", "starts with a hyphen"),
    ],
)
def test_what_cannot_be_exact_is_refused(type_, f, dialect, reason):
    with pytest.raises(UnsupportedError, match=reason):
        compile(f, sa.table("t", sa.column("v", type_)), dialect=dialect)


def test_every_type_of_every_dialect_is_answered_or_refused():
    found = [value for module in (sa.types, sqlite, postgresql, mysql) for value in vars(module).values()]
    answered = 0
    for cls in {value for value in found if isinstance(value, type) and issubclass(value, sa.types.TypeEngine)}:
        if not hasattr(cls, "__visit_name__"):
            continue
        try:
            table = sa.table("t", sa.column("v", cls()))
        except (TypeError, AssertionError, NotImplementedError):
            continue  # It needs arguments.
        with suppress(UnsupportedError):
            answered += "t.v" in str(compile(v.in_(STRANGERS), table))
    assert answered > 50


def test_a_column_that_cannot_be_compared_can_be_tested_for_null_or_coerced():
    columns = [sa.Column("id", sa.Integer), sa.Column("blob", sa.LargeBinary), sa.Column("word", Reversed)]
    table = sa.Table("odd", sa.MetaData(), *columns)
    with sa.create_engine("sqlite://").begin() as connection:
        table.create(connection)
        connection.execute(table.insert(), [{"id": 1, "blob": b"", "word": "ab"}, {"id": 2, "blob": None, "word": "c"}])
        stored = {"word": sa.type_coerce(table.c.word, sa.String)}
        for f, expected in ((F.blob == None, [2]), (F.word == "ba", [1])):
            assert connection.scalars(sa.select(table.c.id).where(compile(f, table, columns=stored))).all() == expected


def test_a_decimal_that_hides_its_digits_is_a_clear_error(monkeypatch):
    owner = next(cls for cls in sa.Float.__mro__ if "_effective_decimal_return_scale" in vars(cls))
    monkeypatch.delattr(owner, "_effective_decimal_return_scale")
    table = sa.Table("prices", sa.MetaData(), sa.Column("v", sa.Float(asdecimal=True)))
    with pytest.raises(FilterError, match="_effective_decimal_return_scale, which this version of sqlalchemy lacks"):
        compile(v > 1, table, dialect="postgresql")
