"""LlamaIndex's own classes, imported in one place so that a missing package names the extra."""

from wherein.integrations.shared.extras import needs_extra

with needs_extra("llama-index"):
    from llama_index.core.vector_stores.types import (
        BasePydanticVectorStore,
        FilterCondition,
        FilterOperator,
        MetadataFilter,
        MetadataFilters,
        VectorStoreQuerySpec,
    )

__all__ = [
    "BasePydanticVectorStore",
    "FilterCondition",
    "FilterOperator",
    "MetadataFilter",
    "MetadataFilters",
    "VectorStoreQuerySpec",
]
