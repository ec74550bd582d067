"""LlamaIndex: writing a retriever's arguments for a filter, and parsing `MetadataFilters`."""

from wherein.integrations.llama_index.bound_layout import BoundLayout, layout_for
from wherein.integrations.llama_index.node_metadata import node_kwargs
from wherein.integrations.llama_index.parsing import parse
from wherein.integrations.llama_index.retrieving import retriever_kwargs

__all__ = ["BoundLayout", "layout_for", "node_kwargs", "parse", "retriever_kwargs"]
