"""LlamaIndex's own classes, imported in one place so that a missing package names the extra."""

from wherein.integrations.shared.extras import needs_extra

with needs_extra("llama-index"):
    from llama_index.core.schema import BaseNode
    from llama_index.core.vector_stores.types import (
        BasePydanticVectorStore,
        FilterCondition,
        FilterOperator,
        MetadataFilter,
        MetadataFilters,
        VectorStoreQuerySpec,
    )

__all__ = [
    "BaseNode",
    "BasePydanticVectorStore",
    "FilterCondition",
    "FilterOperator",
    "MetadataFilter",
    "MetadataFilters",
    "VectorStoreQuerySpec",
]
