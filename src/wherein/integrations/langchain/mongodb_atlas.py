"""For `MongoDBAtlasVectorSearch`, which keeps the metadata at the top and gives its filter to `$vectorSearch`.

https://github.com/langchain-ai/langchain-mongodb/blob/main/libs/langchain-mongodb/langchain_mongodb/vectorstores.py
"""

from typing import Any

import attrs

from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.private_attributes import private_attribute
from wherein.integrations.shared.vector_stores import Search
from wherein.layouts.layout import Layout
from wherein.tree.nodes import Filter


@attrs.frozen
class _AtlasCollection(Collection):
    def compile(self, layout: Layout[Any], f: Filter, **options: Any) -> Any:
        """A count or a delete takes the whole query language."""
        return super().compile(layout, f, **{"vector_search": False} | options)


def collection_of(store: Any) -> Collection:
    named = [private_attribute(store, f"_{name}_key", "the keys that it writes") for name in ("text", "embedding")]
    # A search sets `score`, and takes it out of the hit's metadata.
    own_keys = ("_id", "score", *filter(None, named))
    return _AtlasCollection("mongodb", own_keys=own_keys, options={"vector_search": True})


def kwargs_for(search: Search) -> dict[str, Any]:
    """The `pre_filter=` that selects the rows of the filter."""
    return {"pre_filter": search.native(vector_search=True)}
