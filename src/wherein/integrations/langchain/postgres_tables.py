"""The tables of `langchain-postgres`, for SQL of the user's own."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from wherein.compiler.sql.statement import quoted, table_names
from wherein.errors import FilterError, UnsupportedError, quote
from wherein.integrations.shared.collection import Collection
from wherein.layouts.layout import Layout
from wherein.tree.nodes import Filter
from wherein.tree.rewrites import leaves


@attrs.frozen(kw_only=True)
class SharedTable(Collection):
    """`PGVector` keeps all its collections in one table, so a condition must name its own."""

    name: str

    def compile(self, layout: Layout[Any], f: Filter, **options: Any) -> Any:
        sql, parameters = super().compile(layout, f, **options)
        chosen = layout._store_options | options
        is_numbered = chosen.get("placeholders") == "$1"
        placeholder = f"${chosen.get('start', 1) + len(parameters)}" if is_numbered else "%s"
        collection = f"SELECT uuid FROM langchain_pg_collection WHERE name = {placeholder}"
        return f"({sql} AND {_column('collection_id', chosen)} IN ({collection}))", [*parameters, self.name]


@attrs.frozen(kw_only=True)
class TableWithColumns(Collection):
    """`PGVectorStore` takes each of its `metadata_columns` out of the JSON."""

    columns: Sequence[str]

    def compile(self, layout: Layout[Any], f: Filter, **options: Any) -> Any:
        tested = {test.path[0] for test in leaves(layout.rewrite(f))}.intersection(self.columns)
        if not tested:
            return super().compile(layout, f, **options)
        chosen = layout._store_options | options
        sql, parameters = super().compile(layout, f, **options | {"table": "_whole", "column": "metadata"})
        # A layout's SQL reads one JSON value, so the columns are put back into it.
        pairs = ", ".join(f"{quoted(name, chr(39))}, {_column(name, chosen)}" for name in sorted(tested))
        whole = f"coalesce({_column(chosen['column'], chosen)}::jsonb, '{{}}') || jsonb_build_object({pairs})"
        return f"(EXISTS (SELECT FROM (SELECT {whole} AS metadata) AS _whole WHERE {sql}))", parameters

    def require_room_for_a_layout(self) -> None:
        if self.options["column"] is None:
            raise FilterError("This PGVectorStore would drop a layout's own keys. Give it a metadata_json_column.")

    def require_patchable(self, patch: Mapping[str, Any]) -> None:
        for key in patch.keys() & self.columns:
            raise UnsupportedError(
                f"PGVectorStore keeps {quote(key)} in a column of its own, which a patch of the JSON would miss.",
                advice="Write the document again, with add_documents and its id.",
            )

    def require_sortable(self, key: str) -> None:
        if key in self.columns:
            raise UnsupportedError(f"PGVectorStore keeps {quote(key)} in a column of its own. Order by that column.")


def _column(name: str, options: Mapping[str, Any]) -> str:
    sql = ".".join(quoted(part, '"') for part in (*table_names(name, options["table"]), name))
    return sql if options.get("placeholders") == "$1" else sql.replace("%", "%%")
