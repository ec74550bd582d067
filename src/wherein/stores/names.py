"""The table of stores, for a store that is chosen by name."""

from importlib import import_module
from typing import Any

from wherein.compiler.storage import Store
from wherein.errors import FilterError, quote, suggest

NAMES: tuple[str, ...] = (
    "chroma",
    "clickhouse",
    "duckdb",
    "elasticsearch",
    "lancedb",
    "marqo",
    "meilisearch",
    "milvus",
    "mongodb",
    "neo4j",
    "opensearch",
    "pinecone",
    "postgres",
    "qdrant",
    "redis",
    "sqlite",
    "weaviate",
)
"""The names that `compile`, `split` and `layout_for` take. Each is a module of `wherein.stores`."""

_GROUP = "wherein.stores"
_OTHER_SPELLINGS = {"postgresql": "postgres", "chromadb": "chroma", "sqlite3": "sqlite"}


def store_of(name: object) -> Store:
    """The store that `name` spells, in any letter case: one of wherein's, or one that a package has installed."""
    if isinstance(name, Store):
        return name
    spelled = name.strip().lower() if isinstance(name, str) else ""
    spelled = _OTHER_SPELLINGS.get(spelled, spelled)
    if spelled == "haystack":
        raise FilterError("Haystack is a framework, not a store. Use wherein.integrations.haystack.compile(f, store).")
    if spelled in NAMES:
        own: Store = import_module(f"wherein.stores.{spelled}").STORAGE
        return own
    installed = _installed()
    if spelled not in installed:
        raise FilterError(f"There is no store named {quote(name)}. {suggest(name, [*NAMES, *installed])}")
    found = installed[spelled].load()
    if not isinstance(found, Store):
        raise FilterError(f"The entry point {quote(spelled)} in {_GROUP} must name a Store, not {quote(found)}.")
    return found


def is_known_by_name(store: Store) -> bool:
    try:
        return store_of(store.name) is store
    except FilterError:
        return False


def _installed() -> dict[str, Any]:
    from importlib.metadata import entry_points  # Slow to import, and wherein's own stores do not need it.

    return {entry.name.lower(): entry for entry in entry_points(group=_GROUP)}
