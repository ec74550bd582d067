"""For `Milvus`, which keeps the metadata in dynamic fields, in one JSON field, or in a column for each key.

https://github.com/langchain-ai/langchain-milvus/blob/main/libs/milvus/langchain_milvus/vectorstores/milvus.py
"""

from array import array
from typing import Any

from wherein.compiler.refusals import refusal
from wherein.errors import FilterError
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.private_attributes import private_attribute
from wherein.integrations.shared.vector_stores import Search
from wherein.tree.rewrites import leaves

_DYNAMIC_FIELDS = "Make the store with enable_dynamic_field=True."


def collection_of(store: Any) -> Collection:
    root, key, text, vectors = (
        private_attribute(store, f"_{name}_field", "the collection's fields")
        for name in ("metadata", "primary", "text", "vector")
    )
    if root:
        return Collection("milvus", root=root)
    return Collection("milvus", own_keys=(key, text, *([vectors] if isinstance(vectors, str) else vectors)))


def kwargs_for(search: Search) -> dict[str, Any]:
    """The `expr=` that selects the rows of the filter."""
    if search.layout is not None:
        require_open_schema(search.store, search.collection)
    elif _has_only_columns(search.store, search.collection):
        _require_exact_on_columns(search)
    return {"expr": search.native()}


def require_open_schema(store: Any, collection: Collection) -> None:
    """The first document fixes the columns, and the store drops any other key. A layout's keys vary."""
    if _has_only_columns(store, collection):
        raise FilterError(f"This Milvus store would drop some of a layout's keys. {_DYNAMIC_FIELDS}")


def _has_only_columns(store: Any, collection: Collection) -> bool:
    return not store.enable_dynamic_field and collection.root is None


def _require_exact_on_columns(search: Search) -> None:
    columns = search.store.fields
    for test in leaves(search.filter):
        if columns and test.path[0] not in columns:
            raise refusal(search.title, "test a key that it has no column for", test, _DYNAMIC_FIELDS)
        value = getattr(test, "value", None)
        floats = [item for item in (value if isinstance(value, tuple) else [value]) if isinstance(item, float)]
        if len(test.path) == 1 and array("f", floats).tolist() != floats:
            raise refusal(search.title, "compare this number with a column of 32-bit floats", test, _DYNAMIC_FIELDS)
