"""`stores.compile`. To a type checker, the store's name decides its options and its result."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, LiteralString, Unpack, overload

from wherein.compiler.storage import Store
from wherein.stores.names import store_of
from wherein.tree.nodes import Filter

if TYPE_CHECKING:
    from wherein.compiler.sql.statement import Table
    from wherein.stores.static import Dates, Filterable, OptionsOfAnyStore, Placeholders, ServerLacks


# This comes first, so that a name of the type `Any` gives `Any` in pyright too.
@overload
def compile(f: Filter, name: Store, /, **options: Any) -> Any: ...
@overload
def compile(f: Filter, name: Literal["chroma", "chromadb"], /, *, dates: Dates = ...) -> dict[Any, Any] | None: ...
@overload
def compile(
    f: Filter,
    name: Literal["clickhouse"],
    /,
    *,
    column: str | None = ...,
    table: Table = ...,
    prefix: str = ...,
    dates: Dates = ...,
) -> tuple[str, dict[str, Any]]: ...
@overload
def compile(
    f: Filter, name: Literal["duckdb"], /, *, column: str | None = ..., table: Table = ..., dates: Dates = ...
) -> tuple[str, list[Any]]: ...
@overload
def compile(
    f: Filter,
    name: Literal["elasticsearch"],
    /,
    *,
    keyword_suffix: str = ...,
    max_clauses: int = ...,
    date_detection: bool = ...,
    dates: Dates = ...,
) -> dict[str, Any]: ...
@overload
def compile(f: Filter, name: Literal["lancedb"], /, *, dates: Dates = ...) -> str: ...
@overload
def compile(f: Filter, name: Literal["marqo"], /, *, separator: str = ..., dates: Dates = ...) -> str | None: ...
@overload
def compile(
    f: Filter,
    name: Literal["meilisearch"],
    /,
    *,
    filterable: Filterable = ...,
    geo: str | tuple[str, ...] = ...,
    server_lacks: ServerLacks = ...,
    dates: Dates = ...,
) -> str: ...
@overload
def compile(f: Filter, name: Literal["milvus"], /, *, dates: Dates = ...) -> str: ...
@overload
def compile(
    f: Filter, name: Literal["mongodb"], /, *, vector_search: bool = ..., dates: Dates = ...
) -> dict[str, Any]: ...
@overload
def compile(
    f: Filter,
    name: Literal["neo4j"],
    /,
    *,
    node: str = ...,
    separator: str = ...,
    parameter_prefix: str = ...,
    instants: Literal["any", "zoned"] = ...,
    dates: Dates = ...,
) -> tuple[LiteralString, dict[str, Any]]: ...
@overload
def compile(
    f: Filter,
    name: Literal["opensearch"],
    /,
    *,
    keyword_suffix: str = ...,
    max_clauses: int = ...,
    date_detection: bool = ...,
    dates: Dates = ...,
) -> dict[str, Any]: ...
@overload
def compile(f: Filter, name: Literal["pinecone"], /, *, dates: Dates = ...) -> dict[str, Any] | None: ...
@overload
def compile(
    f: Filter,
    name: Literal["postgres", "postgresql"],
    /,
    *,
    column: str | None = ...,
    table: Table = ...,
    placeholders: Placeholders = ...,
    start: int = ...,
    dates: Dates = ...,
) -> tuple[LiteralString, list[Any]]: ...
@overload
def compile(f: Filter, name: Literal["qdrant"], /, *, dates: Dates = ...) -> dict[str, Any]: ...
@overload
def compile(
    f: Filter, name: Literal["redis"], /, *, separator: str = ..., parameter_prefix: str = ..., dates: Dates = ...
) -> tuple[str, dict[str, Any]]: ...
@overload
def compile(
    f: Filter,
    name: Literal["sqlite", "sqlite3"],
    /,
    *,
    column: str | None = ...,
    table: Table = ...,
    dates: Dates = ...,
) -> tuple[str, list[Any]]: ...
@overload
def compile(
    f: Filter, name: Literal["weaviate"], /, *, integers: Iterable[str] = ..., dates: Dates = ...
) -> dict[str, Any] | None: ...
@overload
def compile(f: Filter, name: str, /, **options: Unpack[OptionsOfAnyStore]) -> Any: ...
def compile(f: Filter, name: str | Store, /, **options: Any) -> Any:
    """Compile `f` for the store of that name. `options` are those of the store's own `compile`.

    >>> from wherein import F, stores
    >>> stores.compile(F.age >= 18, "mongodb")
    {'age': {'$gte': 18}}
    """
    return store_of(name).compile(f, **options)
