"""The keyword arguments of a filtered retriever, for each vector store."""

from typing import Any

from wherein.compiler.conditions import OneOf
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import USE_A_LAYOUT, refusal
from wherein.compiler.walking import each_test
from wherein.integrations.llama_index import postgres, simple
from wherein.integrations.llama_index.framework import BasePydanticVectorStore
from wherein.integrations.shared.qdrant_models import native_filter
from wherein.integrations.shared.vector_stores import KnownStore, Search, kwargs_for
from wherein.layouts.layout import Layout
from wherein.stores import chroma
from wherein.tree.nodes import Filter, as_node
from wherein.tree.rewrites import leaves

# Every store writes over these keys of the metadata, and over `ref_doc_id`, which is left to test the source's id.
# https://github.com/run-llama/llama_index/blob/main/llama-index-core/llama_index/core/vector_stores/utils.py
_OVERWRITTEN = ("doc_id", "document_id", "_node_content", "_node_type")


def retriever_kwargs(
    f: Filter, vector_store: BasePydanticVectorStore, *, layout: Layout[Any] | None = None, dates: Dates | None = None
) -> dict[str, Any]:
    """The arguments with which a retriever on `vector_store` finds only the nodes whose metadata passes `f`.

    Pass them on as `index.as_retriever(**kwargs)`. With `layout=`, each node's metadata is from `node_kwargs`.
    `dates="text"` vouches that stored dates are spelled as the operands are.
    Raises `UnsupportedError` for an unknown store, and for what the store cannot test exactly.

    >>> from llama_index.core import MockEmbedding, VectorStoreIndex
    >>> from llama_index.core.schema import TextNode
    >>> from wherein import F
    >>> from wherein.integrations import llama_index
    >>> nodes = [TextNode(text="Alien", metadata={"year": 1979}), TextNode(text="Cube", metadata={"year": 1997})]
    >>> index = VectorStoreIndex(nodes, embed_model=MockEmbedding(embed_dim=4))
    >>> kwargs = llama_index.retriever_kwargs(F.year < 1990, index.vector_store)
    >>> [hit.text for hit in index.as_retriever(**kwargs).retrieve("space")]
    ['Alien']
    """
    for test in leaves(as_node(f)):
        if test.path[0] in _OVERWRITTEN:
            way_out = "Store it under another name, or test the source document's id as F.ref_doc_id."
            raise refusal("LlamaIndex", "test a key of the metadata that it overwrites", test, way_out)
    return kwargs_for(Search(f, vector_store, layout, dates), _STORES)


def _simple(search: Search) -> dict[str, Any]:
    return {"filters": simple.filters_for(search.on_metadata())}


def _qdrant(search: Search) -> dict[str, Any]:
    f, _, layout, dates = search
    return {"vector_store_kwargs": {"qdrant_filters": native_filter(f, None, layout, dates)}}


def _chroma(search: Search) -> dict[str, Any]:
    f, _, layout, dates = search
    if layout is not None:
        return {"vector_store_kwargs": {"where": layout.compile(f)}}
    where, title = chroma.compile(f, dates=dates), "LlamaIndex's Chroma store"
    for test, _, _ in each_test(lower(f, title)):
        if isinstance(test, OneOf) and "" in test.values:
            raise refusal(title, "tell the empty string from None, which it stores as one", test, USE_A_LAYOUT)
    return {"vector_store_kwargs": {"where": where}}


def _postgres(search: Search) -> dict[str, Any]:
    return {"filters": postgres.filters_for(search.of_known_kinds(), search.dates)}


_STORES = {
    ("llama_index.core", "SimpleVectorStore"): KnownStore(_simple, None),
    ("llama_index.vector_stores.qdrant", "QdrantVectorStore"): KnownStore(_qdrant, "qdrant"),
    ("llama_index.vector_stores.chroma", "ChromaVectorStore"): KnownStore(_chroma, "chroma"),
    ("llama_index.vector_stores.postgres", "PGVectorStore"): KnownStore(_postgres, "postgres"),
}
