"""PostgreSQL under a `Layout`: casts in place of guards, and an index on each cast."""

from collections.abc import Sequence
from typing import Any, LiteralString

from wherein.compiler.lowering import lower
from wherein.compiler.sql.generator import descend
from wherein.compiler.sql.indexes import index_name, json_column, table_to_index
from wherein.compiler.sql.statement import Statement, Table, quoted
from wherein.compiler.storage import Fields, Storage, StoredField
from wherein.stores.postgres.compiling import STORE, Placeholders, where
from wherein.stores.postgres.jsonb import Jsonb
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path


def _compile(
    f: Filter,
    fields: Fields,
    *,
    column: str = "payload",
    table: Table = None,
    placeholders: Placeholders = "%s",
    start: int = 1,
) -> tuple[LiteralString, list[Any]]:
    return where(lower(f, STORE, boxes=True), json_column(column), table, placeholders, start, trusted_types=True)


def _setup(
    fields: Fields, indexed: Sequence[StoredField], *, column: str = "payload", table: Table = None
) -> list[str]:
    names = table_to_index(column, table)
    statement = Statement(names)
    root = Jsonb.in_column(statement, quoted(column, '"'))
    target = ".".join(quoted(name, '"') for name in names)
    statements = []
    for field in indexed:
        while field.inside:
            field = fields[field.inside]
        if (index := _index(root, field)) is not None:
            path, definition = index[0], statement.inline(index[1], _literal)
            name = index_name(names[-1], path, definition)
            statements.append(f'CREATE INDEX IF NOT EXISTS "{name}" ON {target} {definition}')
    return list(dict.fromkeys(statements))


def _index(root: Jsonb, field: StoredField) -> tuple[Path, str] | None:
    """What the index for a field is named after, and its definition."""
    value = descend(root, field.path).holding(field.hint)
    if field.kind == "unknown":
        return (), f"USING gin (({root.sql}) jsonb_path_ops)"
    if field.many:
        return field.path, f"USING gin (({value.sql}){'' if field.kind == 'str' else ' jsonb_path_ops'})"
    match field.kind:
        case "str" | "instant":
            # A B-tree would make the INSERT of a long text fail. SP-GiST's radix tree takes any length:
            # https://postgresql.org/docs/12/spgist-implementation.html
            return field.path, f"USING spgist ({value.read('text')})"
        case "bool" | "int" | "float":
            return field.path, f"(({value.read('number')}))"
        case "object":
            assert isinstance(value, Jsonb)
            return (field.path, f"USING gist ({value.as_point()})") if field.is_point else None


def _literal(key: str) -> str:
    return "E" + quoted(key.replace("\\", "\\\\"), "'")


STORAGE = Storage(
    title=STORE,
    compile=_compile,
    setup=_setup,
    encodings=("length", "instant", "folded"),
    holds_text=lambda text: "\0" not in text,
    any_json=True,
    boxes=True,
    integers=None,
    reads_floats_as_decimals=True,
)
