"""PostgreSQL under a `Layout`: casts in place of guards, and an index on each cast."""

from collections.abc import Iterator, Sequence
from typing import Any, LiteralString

from wherein.compiler.lowering import lower
from wherein.compiler.sql.generator import descend
from wherein.compiler.sql.indexes import index_name, json_column, table_to_index
from wherein.compiler.sql.statement import Statement, Table, quoted, table_names
from wherein.compiler.storage import MAPPING_VALUE, STAMP, Fields, Store, StoredField
from wherein.stores.postgres.compiling import STORE, Placeholders, compile, where
from wherein.stores.postgres.jsonb import MANY_TEXTS, Jsonb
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
    return where(
        lower(f, STORE, boxes=True, empty_keys=True),
        json_column(column),
        table,
        placeholders,
        start,
        trusted_types=True,
    )


def _setup(
    fields: Fields, indexed: Sequence[StoredField], *, column: str = "payload", table: Table = None
) -> list[str]:
    names = table_to_index(column, table)
    statement = Statement(names)
    root = Jsonb.in_column(statement, quoted(column, '"'))
    target = ".".join(quoted(name, '"') for name in names)
    statements = []
    # The mapping's own index serves each of its values.
    for field in (field for field in indexed if field.tag != MAPPING_VALUE):
        while field.parent_list:
            field = fields[field.parent_list]
        for path, template in _indexes(root, field):
            definition = statement.inline(template, _literal)
            name = index_name(names[-1], path, definition)
            statements.append(f'CREATE INDEX IF NOT EXISTS "{name}" ON {target} {definition}')
    return list(dict.fromkeys(statements))


def _indexes(root: Jsonb, field: StoredField) -> Iterator[tuple[Path, str]]:
    """For each index of a field, what it is named after, and its definition."""
    value = descend(root, field.path).holding(field.hint)
    assert isinstance(value, Jsonb)
    if field.kind == "unknown":
        yield (), f"USING gin (({root.sql}) jsonb_path_ops)"
    elif field.many:
        yield field.path, f"USING gin (({value.sql}){'' if field.kind == 'str' else ' jsonb_path_ops'})"
    elif field.kind == "str" and field.is_tenant:
        # A tenant's name is short, and a B-tree finds many equal entries more quickly than SP-GiST does.
        yield field.path, f"({value.read('text')} text_pattern_ops)"
    elif field.kind in ("str", "instant"):
        # A B-tree over every row would make the INSERT of a long text fail. SP-GiST's radix tree takes any length:
        # https://postgresql.org/docs/12/spgist-implementation.html
        yield field.path, f"USING spgist ({value.read('text')})"
        if field.path != (STAMP,) and (field.choices is None or len(field.choices) >= MANY_TEXTS):
            yield field.path, f"({value.read('text')} text_pattern_ops) WHERE {value.is_short()}"
    elif field.kind != "object":
        yield field.path, f"(({value.read('number')}))"
    elif field.is_point:
        yield field.path, f"USING gist ({value.as_point()})"


def _sort_key(fields: Fields, field: StoredField, *, column: str = "payload", table: Table = None) -> str:
    names = table_names(json_column(column), table)
    statement = Statement(names)
    root = Jsonb.in_column(statement, ".".join(quoted(name, '"') for name in (*names, column)))
    value = descend(root, field.path).holding(field.hint)
    return statement.inline(value.read("text" if field.kind == "str" else "number"), _literal)


def _literal(key: str) -> str:
    return "E" + quoted(key.replace("\\", "\\\\"), "'")


STORAGE = Store(
    name="postgres",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    setup=_setup,
    sort_key=_sort_key,
    encodings=("length", "instant", "folded"),
    holds_text=lambda text: "\0" not in text,
    any_json=True,
    indexes_null=True,
    boxes=True,
    integers=None,
    reads_floats_as_decimals=True,
)
