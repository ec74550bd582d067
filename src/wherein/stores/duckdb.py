"""DuckDB: a WHERE clause over one JSON column, or over ordinary columns, structs and lists."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from wherein.compiler.conditions import (
    All,
    Condition,
    Either,
    Moment,
    Negated,
    OneOf,
    Ordered,
    Ordering,
    SomeElement,
    SomeScalar,
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64
from wherein.compiler.refusals import require_within
from wherein.compiler.sql.generator import clause, descend, identifier
from wherein.compiler.sql.indexes import json_column, plain_path
from wherein.compiler.sql.statement import FALSE, PLAIN_KEY, Statement, Table, both, quoted, table_names
from wherein.compiler.sql.values import Comparing, TimeTest, Value, microseconds_to_compare
from wherein.compiler.storage import Fields, Store, StoredField
from wherein.compiler.walking import each_test
from wherein.tree.kinds import OperandKind
from wherein.tree.nodes import Filter

__all__ = ["compile"]

_STORE = "DuckDB"
_LISTED_OPERANDS = 100
# The time to plan a query doubles with each lambda inside another.
_MAX_NESTED_ANY = 8
_STRUCT_TYPES = {"bool": "BOOLEAN", "int": "DOUBLE", "float": "DOUBLE", "str": "VARCHAR"}


def compile(
    f: Filter, *, column: str | None = "payload", table: Table = None, dates: Dates | None = None
) -> tuple[str, list[Any]]:
    """A condition for WHERE, and its parameters. It is bracketed and never NULL, so it can be combined or negated.

    `column` is the JSON column that holds the documents; with `None`, a path's first key names a column.
    `table` qualifies the columns. `dates="text"` promises that stored dates are text, spelled as the operands are.

    >>> from wherein import F
    >>> from wherein.stores import duckdb
    >>> duckdb.compile(F.discount != None, column=None)
    ('("discount" IS NOT NULL)', [])
    """
    return _where(lower(f, _STORE, dates=dates, timestamps=column is None), column, table, trusted_types=False)


def _compile_for_layout(
    f: Filter, fields: Fields, *, column: str = "payload", table: Table = None
) -> tuple[str, list[Any]]:
    return _where(lower(f, _STORE, empty_keys=True), json_column(column), table, trusted_types=True)


def _where(condition: Condition, column: str | None, table: Table, *, trusted_types: bool) -> tuple[str, list[Any]]:
    names = table_names(column, table)
    statement = Statement(names)

    def named(name: str) -> str:
        return ".".join(quoted(part, '"') for part in (*names, identifier(name)))

    def field(key: str) -> Value:
        return _Column(statement, named(key)) if column is None else _Json(statement, named(column)).child(key)

    require_within(_STORE, "levels of any()", _nested_any(condition), _MAX_NESTED_ANY, "Flatten the documents.")
    return statement.render(clause(_STORE, condition, field, trusted_types=trusted_types), "?")


def _setup(
    fields: Fields, indexed: Sequence[StoredField], *, column: str = "payload", table: Table = None
) -> list[str]:
    """No statements: DuckDB scans, whatever index there is on a value inside JSON."""
    table_names(json_column(column), table)
    return []


def _sort_key(fields: Fields, field: StoredField, *, column: str = "payload", table: Table = None) -> str:
    names = table_names(json_column(column), table)
    root = _Json(Statement(names), ".".join(quoted(part, '"') for part in (*names, identifier(column))))
    value = descend(root, plain_path(field.path, _STORE)).holding(field.hint)
    return value.read({"str": "text", "bool": "bool", "int": "integer"}.get(field.kind, "number"))


STORAGE = Store(
    name="duckdb",
    title=_STORE,
    compile=compile,
    compile_stored=_compile_for_layout,
    setup=_setup,
    sort_key=_sort_key,
    encodings=("instant", "folded"),
    any_json=True,
    # An integer past 64 bits is read as a float, and the first of those round to the two ends.
    integers=range(INT64.start + 1, 2**64),
    kept_integers=None,
)


def _nested_any(condition: Condition) -> int:
    if isinstance(condition, All | Either):
        return max(map(_nested_any, condition.members), default=0)
    if isinstance(condition, Negated | SomeElement | SomeScalar):
        return (not isinstance(condition, Negated)) + _nested_any(condition.condition)
    return 0


def _types_of_fields(condition: Condition) -> dict[str, str] | None:
    """The DuckDB type of each field that `condition` tests, if a flat struct answers it exactly."""
    types: dict[str, str] = {}
    for test, _, _ in each_test(condition):
        if len(test.path) != 1 or not PLAIN_KEY(test.path[0]) or test.declared_scalar not in _STRUCT_TYPES:
            return None
        operands = test.values if isinstance(test, OneOf) else (test.bound,) if isinstance(test, Ordered) else ()
        if test.declared == "int" and any(abs(number) >= EXACT_IN_FLOAT for number in operands):
            return None
        types[test.path[0]] = _STRUCT_TYPES[test.declared]
    # A struct's names ignore letter case.
    return types if len({name.lower() for name in types}) == len(types) else None


class _Duck(Value):
    MATCHES: ClassVar = {
        "starts with": "starts_with({v}, {x})",
        "ends with": "ends_with({v}, {x})",
        "contains text": "contains({v}, {x})",
    }
    DIFFERS = "IS DISTINCT FROM"
    NOT_NAN = "{v} <> 'NaN'::DOUBLE"

    def among(self, sql: str, operands: Sequence[Any]) -> str:
        if len(operands) > _LISTED_OPERANDS:
            return f"list_contains({self.bind(list(operands))}, {sql})"
        return f"{sql} IN ({', '.join(map(self.bind, operands))})" if operands else FALSE

    def folded(self, folds: Mapping[str, str]) -> str:
        return f"translate({self.read('text')}, {self.bind(''.join(folds))}, {self.bind(''.join(folds.values()))})"

    def _some_of(self, elements: str, test: Callable[[Value], str]) -> str:
        alias = self.statement.alias()
        return f"coalesce(len(list_filter({elements}, lambda {alias}: {test(self.at(alias))})), 0) > 0"


class _Json(_Duck):
    """The value at `path` in the JSON `document`."""

    IS: ClassVar = {
        "empty": "coalesce(json_extract({v})::VARCHAR, 'null') IN ('null', '[]')",
        "bool": "json_type({v}) IS NOT DISTINCT FROM 'BOOLEAN'",
        "text": "json_type({v}) IS NOT DISTINCT FROM 'VARCHAR'",
        "list": "json_type({v}) IS NOT DISTINCT FROM 'ARRAY'",
        "object": "json_type({v}) IS NOT DISTINCT FROM 'OBJECT'",
        "scalar": "json_type({v}) NOT IN ('NULL', 'ARRAY', 'OBJECT')",
    }
    READ: ClassVar = {
        "null": "json_extract_string({v})",
        "bool": "TRY_CAST(json_extract_string({v}) AS BOOLEAN)",
        # As JSON text, a string keeps its quotes and so fails the cast. That saves parsing again for a guard.
        "number": "TRY_CAST(replace(json_extract({v})::VARCHAR, 'NaN', '') AS DOUBLE)",
        "known number": "json_extract_string({v})::DOUBLE",
        "integer": "TRY_CAST(json_extract({v})::VARCHAR AS HUGEINT)",
        "text": "json_extract_string({v})",
        "length": "json_array_length({v})",
    }

    def __init__(self, statement: Statement, document: str, path: str = "$") -> None:
        super().__init__(statement, f"{document}, '{path}'")
        self._document = document
        self._path = path

    def child(self, key: str) -> Value:
        if PLAIN_KEY(key):
            step = key if key.isidentifier() else f'"{key}"'
            return _Json(self.statement, self._document, f"{self._path}.{step}")
        # A JSON pointer can spell any key, where a path takes "*" for a wildcard even in quotes.
        parent = self._document if self._path == "$" else f"json_extract({self.sql})"
        return self.at(f"json_extract({parent}, {self.bind('/' + key.replace('~', '~0').replace('/', '~1'))})")

    def item(self, index: int) -> Value:
        return _Json(self.statement, self._document, f"{self._path}[{index}]")

    def some(self, test: Callable[[Value], str]) -> str:
        return self._some_of(f"json_extract({self._document}, '{self._path}[*]')", test)

    def some_object(self, test: Callable[[Value], str], condition: Condition) -> str:
        types = _types_of_fields(condition) if self.is_trusted("list") else None
        if not types:
            return self.some(test)
        # One conversion to structs is quicker than parsing each object again for each test.
        structs = f"from_json(json_extract({self.sql}), '{json.dumps([types])}')"
        return _Column(self.statement, structs).some(test)

    def read(self, kind: str) -> str:
        return super().read("known number" if kind == "number" and self.is_trusted(kind) else kind)

    def compare(self, kind: OperandKind, operator: Comparing, operands: Sequence[Any]) -> str:
        if kind == "number" and not self.is_trusted(kind):
            return f"coalesce({self.numbers(operator, operands)}, false)"
        return super().compare(kind, operator, operands)

    def contains(self, kind: OperandKind, operands: Sequence[Any]) -> str:
        if kind != "text" or not self.is_trusted("list"):
            return super().contains(kind, operands)
        texts = f"json_extract_string({self._document}, '{self._path}[*]')"
        if len(operands) == 1:
            return f"list_contains({texts}, {self.bind(operands[0])})"
        return f"list_has_any({texts}, {self.bind(list(operands))})"

    def at_times(self, tests: Sequence[TimeTest]) -> str:
        # The tests read the text many times, and each reading would parse the whole document again.
        text = _Text(self.statement, "_t")
        exact = both(*[text.instants(*test) for test in tests])
        passes = f"CASE WHEN {text.within_days(tests)} THEN {exact} ELSE false END"
        return f"list_transform([{self.read('text')}], lambda _t: {passes})[1]"

    def numbers(self, operator: Comparing, numbers: Sequence[float]) -> str:
        as_float = super().numbers(operator, numbers)
        if (self.known and self.known.kind == "float") or all(abs(number) < EXACT_IN_FLOAT for number in numbers):
            return as_float
        as_integer = _Column(self.statement, self.read("integer")).numbers(operator, numbers)
        return f"CASE json_type({self.sql}) WHEN 'DOUBLE' THEN {as_float} ELSE {as_integer} END"


class _Native(_Duck):
    """A value of one of DuckDB's own types."""

    def child(self, key: str) -> Value:
        name = quoted(identifier(key), "'")
        return self.at(f"struct_extract({self.sql}, {name})")

    def item(self, index: int) -> Value:
        return self.at(f"{self.sql}[{index + 1}]")

    def some(self, test: Callable[[Value], str]) -> str:
        return self._some_of(self.sql, test)


class _Column(_Native):
    """A column, a field of a struct, or an element of a list."""

    # DuckDB casts freely, so that 1 would equal "1" and true. The planner settles `typeof` once.
    IS: ClassVar = {
        "empty": "({v} IS NULL OR len({v}) = 0 AND typeof({v}) <> 'VARCHAR')",
        "bool": "{v} IS NOT NULL AND typeof({v}) = 'BOOLEAN'",
        "number": "{v} IS NOT NULL AND typeof({v}) NOT IN ('BOOLEAN', 'VARCHAR')",
        "text": "{v} IS NOT NULL AND typeof({v}) SIMILAR TO '(?s)VARCHAR|UUID|ENUM.*[)]'",
        "list": "{v} IS NOT NULL AND typeof({v}) <> 'VARCHAR'",
        **dict.fromkeys(("instant", "object", "scalar"), "{v} IS NOT NULL"),
    }
    READ: ClassVar = {
        **dict.fromkeys(("null", "bool", "number"), "{v}"),
        "text": '{v}::VARCHAR COLLATE "binary"',
        "length": "len({v})",
    }

    def instants(self, operator: Comparing, moments: Sequence[Moment]) -> str:
        # Unlike a comparison with a TIMESTAMPTZ, this reads DATE and TIMESTAMP columns as UTC in every zone.
        return self.relate(f"epoch_us({self.sql})", operator, microseconds_to_compare(operator, moments))

    def coarsely(self, operator: Ordering, microseconds: int) -> list[str]:
        return []


class _Text(_Native):
    """A string taken out of JSON, which may spell an instant."""

    IS: ClassVar = {
        "usual instant": "regexp_full_match({v}, '{usual}')",
        "in UTC": "regexp_full_match({v}, '.{{10}}T[^+-]*([+]00:00)?')",
    }
    READ: ClassVar = {
        "text": "{v}",
        "instant": (
            "CASE WHEN regexp_full_match({v}, '{pattern}') AND {v} >= '0001' THEN"
            " (epoch(TRY_CAST({v}[:10] AS DATE))::BIGINT + {bias}"
            " + coalesce(TRY_CAST({v}[12:13] AS INT) * 3600 + TRY_CAST({v}[15:16] AS INT) * 60, 0)"
            " + coalesce(TRY_CAST(regexp_extract({v}, '^.{{16}}:(..)', 1) AS INT), 0)"
            " - coalesce(TRY_CAST(regexp_extract({v}, '.{{16}}([+-]..)', 1) AS INT) * 3600, 0)"
            " - coalesce(TRY_CAST(regexp_replace({v}, '.{{16}}.*([+-])..:?(..)$', '\\1\\2') AS INT) * 60, 0))::VARCHAR"
            " || rtrim(regexp_extract({v}, '[.]([0-9]+)', 1), '0') END"
        ),
    }
