"""`layout_for`. To a type checker, the store's name decides its options and the class of its result."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from typing_extensions import deprecated

from wherein.compiler.storage import Store
from wherein.layouts.layout import Layout, Manifest
from wherein.layouts.slots.context import Extra
from wherein.tree.filter import M

if TYPE_CHECKING:
    from typing_extensions import TypeForm

    from wherein.compiler.sql.statement import Table
    from wherein.layouts import static
    from wherein.layouts.static import Options, OptionsOfAnyStore
    from wherein.stores.static import Filterable, Placeholders, ServerLacks


# pyright would take a variable that is annotated `type` for the model `type`.
@overload
def layout_for(model: type[type], store: str | Store, **options: Any) -> Layout[Any]: ...
@overload
def layout_for(
    model: TypeForm[M], store: Literal["chroma", "chromadb"], **options: Unpack[Options]
) -> static.ChromaLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M],
    store: Literal["clickhouse"],
    *,
    column: str = ...,
    table: Table = ...,
    prefix: str = ...,
    **options: Unpack[Options],
) -> static.ClickHouseLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M], store: Literal["duckdb"], *, column: str = ..., table: Table = ..., **options: Unpack[Options]
) -> static.DuckDBLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M], store: Literal["elasticsearch"], *, max_clauses: int = ..., **options: Unpack[Options]
) -> static.ElasticsearchLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M], store: Literal["lancedb"], **options: Unpack[Options]
) -> static.LanceDBLayout[M]: ...
@overload
def layout_for(model: TypeForm[M], store: Literal["marqo"], **options: Unpack[Options]) -> static.MarqoLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M],
    store: Literal["meilisearch"],
    *,
    filterable: Filterable = ...,
    server_lacks: ServerLacks = ...,
    **options: Unpack[Options],
) -> static.MeilisearchLayout[M]: ...
@overload
def layout_for(model: TypeForm[M], store: Literal["milvus"], **options: Unpack[Options]) -> static.MilvusLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M], store: Literal["mongodb"], *, vector_search: bool = ..., **options: Unpack[Options]
) -> static.MongoDBLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M],
    store: Literal["neo4j"],
    *,
    node: str = ...,
    parameter_prefix: str = ...,
    label: str | None = ...,
    separator: str = ...,
    **options: Unpack[Options],
) -> static.Neo4jLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M], store: Literal["opensearch"], *, max_clauses: int = ..., **options: Unpack[Options]
) -> static.OpenSearchLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M], store: Literal["pinecone"], **options: Unpack[Options]
) -> static.PineconeLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M],
    store: Literal["postgres", "postgresql"],
    *,
    column: str = ...,
    table: Table = ...,
    placeholders: Placeholders = ...,
    start: int = ...,
    **options: Unpack[Options],
) -> static.PostgresLayout[M]: ...
@overload
def layout_for(model: TypeForm[M], store: Literal["qdrant"], **options: Unpack[Options]) -> static.QdrantLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M],
    store: Literal["redis"],
    *,
    parameter_prefix: str = ...,
    prefix: str = ...,
    **options: Unpack[Options],
) -> static.RedisLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M],
    store: Literal["sqlite", "sqlite3"],
    *,
    column: str = ...,
    table: Table = ...,
    **options: Unpack[Options],
) -> static.SQLiteLayout[M]: ...
@overload
def layout_for(
    model: TypeForm[M], store: Literal["weaviate"], **options: Unpack[Options]
) -> static.WeaviateLayout[M]: ...
@overload
@deprecated("This store's layout does not take all of these options.")
def layout_for(
    model: TypeForm[Any], store: static.WrittenName, **options: Unpack[OptionsOfAnyStore]
) -> static.ThisStoreHasNoSuchOption: ...
@overload
def layout_for(model: TypeForm[M], store: str, **options: Unpack[OptionsOfAnyStore]) -> Layout[M]: ...
@overload
def layout_for(model: TypeForm[M], store: Store, **options: Any) -> Layout[M]: ...
def layout_for(
    model: Any,
    store: str | Store,
    *,
    only: Iterable[Any] | None = None,
    ignore_case: Iterable[Any] = (),
    prefixes: Iterable[Any] = (),
    suffixes: Iterable[Any] = (),
    format: int = 2,
    extra: Extra | None = None,
    previous: Iterable[Manifest] = (),
    root: str | None = None,
    hosted: bool = False,
    **options: Any,
) -> Any:
    """The `Layout` of a model, or of a union of models, for one store.

    `only` names the fields that filters may use. `ignore_case` names the text fields that get a folded copy.
    `prefixes` and `suffixes` name the text fields for `startswith` and `endswith`, where the store lacks that test.
    `extra` says whether to "keep", "drop" or "refuse" keys that the model lacks. By default the model decides.
    `previous` has the manifests of earlier versions, whose documents must need no migration.
    `root` is the key under which the documents lie. `hosted` keeps to the limits of the vendor's service.
    `options` are the store's own, such as `column=`.

    >>> from dataclasses import dataclass
    >>> from wherein import F, layout_for
    >>> @dataclass
    ... class Post:
    ...     title: str
    ...     deleted: bool = False
    >>> posts = layout_for(Post, "mongodb")
    >>> posts.compile(F.deleted == False)  # Also the posts that were stored before the field was added.
    {'deleted': {'$ne': True}}
    >>> posts.patch({"deleted": True})
    {'deleted': True}
    """
    texts: dict[str, Any] = {"ignore_case": ignore_case, "prefixes": prefixes, "suffixes": suffixes}
    later: dict[str, Any] = {"format": format, "extra": extra, "previous": previous, "root": root, "hosted": hosted}
    layout: Layout[Any] = Layout.__new__(Layout)
    layout._configure(model, store, only=only, **texts, **later, **options)
    return layout
