"""ClickHouse under a `Layout`: typed reads in place of guards, and a skipping index on each read."""

from collections.abc import Sequence
from typing import Any

from wherein.compiler.lowering import lower
from wherein.compiler.numbers import INT64
from wherein.compiler.sql.generator import descend
from wherein.compiler.sql.indexes import index_name, json_column, plain_path, table_to_index
from wherein.compiler.sql.statement import PLAIN_KEY, Statement, Table, table_names
from wherein.compiler.storage import Fields, Store, StoredField
from wherein.stores.clickhouse.compiling import STORE, compile, where
from wherein.stores.clickhouse.dialect import Json, named
from wherein.tree.nodes import Filter


def _compile(
    f: Filter, fields: Fields, *, column: str = "payload", table: Table = None, prefix: str = "f"
) -> tuple[str, dict[str, Any]]:
    return where(lower(f, STORE, empty_keys=True), json_column(column), table, prefix, trusted_types=True)


def _setup(
    fields: Fields, indexed: Sequence[StoredField], *, column: str = "payload", table: Table = None
) -> list[str]:
    names = table_to_index(column, table)
    root = Json(Statement(names), named(column))
    return [
        f"CREATE INDEX IF NOT EXISTS `{index_name(names[-1], field.path, definition)}` ON {named(*names)} {definition}"
        for field in indexed
        if (definition := _index(root, field)) is not None
    ]


def _index(root: Json, field: StoredField) -> str | None:
    """The definition of the index for a field, if one can answer its tests."""
    if field.parent_list or not all(map(PLAIN_KEY, field.path)):
        return None
    value = descend(root, field.path).holding(field.hint)
    if field.kind == "str":
        return f"({value.read('texts' if field.many else 'text')}) TYPE bloom_filter"
    return f"({value.read('number')}) TYPE minmax" if value.is_trusted("number") else None


def _sort_key(fields: Fields, field: StoredField, *, column: str = "payload", table: Table = None) -> str:
    names = table_names(json_column(column), table)
    value = descend(Json(Statement(names), named(*names, column)), plain_path(field.path, STORE)).holding(field.hint)
    return value.read({"str": "text", "bool": "bool"}.get(field.kind, "number"))


STORAGE = Store(
    name="clickhouse",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    setup=_setup,
    sort_key=_sort_key,
    encodings=("instant", "folded"),
    any_json=True,
    # The JSON functions take a longer integer for a string, or fail on it:
    # https://github.com/ClickHouse/ClickHouse/issues/49895
    integers=range(INT64.start, 2**64),
)
