"""For `Milvus`, which keeps the metadata in dynamic fields, in one JSON field, or in a column for each key.

https://github.com/langchain-ai/langchain-milvus/blob/main/libs/milvus/langchain_milvus/vectorstores/milvus.py
"""

from array import array
from typing import Any

import attrs

from wherein.compiler.refusals import refusal
from wherein.errors import FilterError
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.private_attributes import private_attribute
from wherein.integrations.shared.vector_stores import Search
from wherein.tree.rewrites import leaves

_DYNAMIC_FIELDS = "Make the store with enable_dynamic_field=True."


@attrs.frozen
class _Columns(Collection):
    """The first document fixes the columns, and the store drops any other key."""

    def require_room_for_a_layout(self) -> None:
        raise FilterError(f"This Milvus store would drop some of a layout's keys. {_DYNAMIC_FIELDS}")


def collection_of(store: Any) -> Collection:
    root, key, text, vectors = (
        private_attribute(store, f"_{name}_field", "the collection's fields")
        for name in ("metadata", "primary", "text", "vector")
    )
    if root:
        return Collection("milvus", root=root)
    own_keys = (key, text, *([vectors] if isinstance(vectors, str) else vectors))
    return (Collection if store.enable_dynamic_field else _Columns)("milvus", own_keys=own_keys)


def kwargs_for(search: Search) -> dict[str, Any]:
    """The `expr=` that selects the rows of the filter."""
    if search.layout is not None:
        search.collection.require_room_for_a_layout()
    elif isinstance(search.collection, _Columns):
        _require_exact_on_columns(search)
    return {"expr": search.native()}


def _require_exact_on_columns(search: Search) -> None:
    columns = search.store.fields
    for test in leaves(search.filter):
        if columns and test.path[0] not in columns:
            raise refusal(search.title, "test a key that it has no column for", test, _DYNAMIC_FIELDS)
        value = getattr(test, "value", None)
        floats = [item for item in (value if isinstance(value, tuple) else [value]) if isinstance(item, float)]
        if len(test.path) == 1 and array("f", floats).tolist() != floats:
            raise refusal(search.title, "compare this number with a column of 32-bit floats", test, _DYNAMIC_FIELDS)
