"""Layouts as type checkers see them: what each store's `compile` and `setup` take and give.

Nothing imports this module at run time, where each of these classes is a plain `Layout`. A test holds them to the
stores' own signatures.
"""

from collections.abc import Iterable
from typing import Any, Literal, LiteralString, TypeAlias, TypeVar

from typing_extensions import TypedDict

from wherein.compiler.sql.statement import Table
from wherein.layouts.layout import Layout, Manifest
from wherein.layouts.slots.context import Extra
from wherein.stores.static import Filterable, Placeholders, ServerLacks
from wherein.tree.filter import Filter, M

_Index: TypeAlias = Iterable[Any] | None


class _SharedOptions(TypedDict, total=False):
    only: Iterable[Any] | None
    ignore_case: Iterable[Any]
    prefixes: Iterable[Any]
    suffixes: Iterable[Any]
    format: int
    extra: Extra | None
    previous: Iterable[Manifest]
    root: str | None
    hosted: bool


class Options(_SharedOptions, total=False, closed=True):
    """The options of every layout. Unless it is closed, ty lets any keyword through."""


class OptionsOfAnyStore(_SharedOptions, total=False, closed=True):
    column: str
    filterable: Filterable
    label: str | None
    max_clauses: int
    node: str
    parameter_prefix: str
    placeholders: Placeholders
    prefix: str
    separator: str
    server_lacks: ServerLacks
    start: int
    table: Table
    vector_search: bool


class ThisStoreHasNoSuchOption:
    """What `layout_for` gives for an option of another store. It is no layout, so its first use is an error."""


class ChromaLayout(Layout[M]):
    def compile(self, f: Filter[M]) -> dict[Any, Any] | None: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> None: ...


class ClickHouseLayout(Layout[M]):
    def compile(
        self, f: Filter[M], *, column: str = ..., table: Table = ..., prefix: str = ...
    ) -> tuple[str, dict[str, Any]]: ...
    def setup(self, index: _Index = None, *, tenant: Any = ..., column: str = ..., table: Table = ...) -> list[str]: ...
    def sort_key(self, field: Any, *, column: str = ..., table: Table = ...) -> str: ...


class DuckDBLayout(Layout[M]):
    def compile(self, f: Filter[M], *, column: str = ..., table: Table = ...) -> tuple[str, list[Any]]: ...
    def setup(self, index: _Index = None, *, tenant: Any = ..., column: str = ..., table: Table = ...) -> list[str]: ...
    def sort_key(self, field: Any, *, column: str = ..., table: Table = ...) -> str: ...


class ElasticsearchLayout(Layout[M]):
    def compile(self, f: Filter[M], *, max_clauses: int = ...) -> dict[str, Any]: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> dict[str, Any]: ...


class LanceDBLayout(Layout[M]):
    def compile(self, f: Filter[M]) -> str: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> dict[str, Any]: ...


class MarqoLayout(Layout[M]):
    def compile(self, f: Filter[M]) -> str | None: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> None: ...


class MeilisearchLayout(Layout[M]):
    def compile(self, f: Filter[M], *, filterable: Filterable = ..., server_lacks: ServerLacks = ...) -> str: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> dict[str, Any]: ...


class MilvusLayout(Layout[M]):
    def compile(self, f: Filter[M]) -> str: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> None: ...


class MongoDBLayout(Layout[M]):
    def compile(self, f: Filter[M], *, vector_search: bool = ...) -> dict[str, Any]: ...
    def setup(self, index: _Index = None, *, tenant: Any = ..., vector_search: bool = ...) -> list[Any]: ...


class Neo4jLayout(Layout[M]):
    def compile(
        self, f: Filter[M], *, node: str = ..., parameter_prefix: str = ...
    ) -> tuple[LiteralString, dict[str, Any]]: ...
    def setup(self, index: _Index = None, *, tenant: Any = ..., label: str | None = ...) -> list[LiteralString]: ...
    def sort_key(self, field: Any, *, node: str = ...) -> LiteralString: ...


class OpenSearchLayout(Layout[M]):
    def compile(self, f: Filter[M], *, max_clauses: int = ...) -> dict[str, Any]: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> dict[str, Any]: ...


class PineconeLayout(Layout[M]):
    def compile(self, f: Filter[M]) -> dict[str, Any] | None: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> None: ...


class PostgresLayout(Layout[M]):
    def compile(
        self, f: Filter[M], *, column: str = ..., table: Table = ..., placeholders: Placeholders = ..., start: int = ...
    ) -> tuple[LiteralString, list[Any]]: ...
    def setup(
        self, index: _Index = None, *, tenant: Any = ..., column: str = ..., table: Table = ...
    ) -> list[LiteralString]: ...
    def sort_key(self, field: Any, *, column: str = ..., table: Table = ...) -> LiteralString: ...


class QdrantLayout(Layout[M]):
    def compile(self, f: Filter[M]) -> dict[str, Any]: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> dict[str, Any]: ...


class RedisLayout(Layout[M]):
    def compile(self, f: Filter[M], *, parameter_prefix: str = ...) -> tuple[str, dict[str, Any]]: ...
    def setup(self, index: _Index = None, *, tenant: Any = ..., prefix: str = ...) -> list[str]: ...


class SQLiteLayout(Layout[M]):
    def compile(self, f: Filter[M], *, column: str = ..., table: Table = ...) -> tuple[str, list[Any]]: ...
    def setup(self, index: _Index = None, *, tenant: Any = ..., column: str = ..., table: Table = ...) -> list[str]: ...
    def sort_key(self, field: Any, *, column: str = ..., table: Table = ...) -> str: ...


class WeaviateLayout(Layout[M]):
    def compile(self, f: Filter[M]) -> dict[str, Any] | None: ...
    def setup(self, index: _Index = None, *, tenant: Any = ...) -> dict[str, Any]: ...


# Constraints match one name that is written out, and neither a `str` nor a union of names.
WrittenName = TypeVar(
    "WrittenName",
    Literal["chroma", "chromadb"],
    Literal["clickhouse"],
    Literal["duckdb"],
    Literal["elasticsearch"],
    Literal["lancedb"],
    Literal["marqo"],
    Literal["meilisearch"],
    Literal["milvus"],
    Literal["mongodb"],
    Literal["neo4j"],
    Literal["opensearch"],
    Literal["pinecone"],
    Literal["postgres", "postgresql"],
    Literal["qdrant"],
    Literal["redis"],
    Literal["sqlite", "sqlite3"],
    Literal["weaviate"],
)
