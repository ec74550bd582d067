"""A layout for one of LlamaIndex's vector stores."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from wherein.errors import UnsupportedError
from wherein.integrations.llama_index.framework import BaseNode, BasePydanticVectorStore
from wherein.integrations.llama_index.node_metadata import kwargs_for_stored, node_kwargs
from wherein.integrations.llama_index.retrieving import STORES, retriever_kwargs
from wherein.integrations.shared.bound_layout import CollectionLayout
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.store_classes import recognise
from wherein.layouts.layout import Document
from wherein.tree.nodes import Filter

if TYPE_CHECKING:
    from typing_extensions import TypeForm

_Node = TypeVar("_Node", bound=BaseNode)


class BoundLayout(CollectionLayout[Document]):
    """The `Layout` that `layout_for` gives.

    >>> from typing import TypedDict
    >>> from llama_index.core.schema import TextNode
    >>> from llama_index.core.vector_stores import SimpleVectorStore
    >>> from wherein.integrations import llama_index
    >>> films = llama_index.layout_for(TypedDict("Film", {"year": int}), SimpleVectorStore())
    >>> node = TextNode(text="Alien", **films.node_kwargs({"year": 1978}))
    >>> films.load(films.patched(node, {"year": 1979}).metadata)
    {'year': 1979}
    """

    def retriever_kwargs(self, f: Filter[Document]) -> dict[str, Any]:
        """The arguments with which a retriever finds only the nodes that pass `f`."""
        return retriever_kwargs(self._admitted(f), self._framework_store, layout=self)

    def node_kwargs(
        self,
        doc: Document | Mapping[str, Any] | BaseNode,
        *,
        excluded_embed_metadata_keys: Iterable[str] = (),
        excluded_llm_metadata_keys: Iterable[str] = (),
    ) -> dict[str, Any]:
        """`llama_index.node_kwargs` with this layout."""
        return node_kwargs(
            doc,
            self,
            excluded_embed_metadata_keys=excluded_embed_metadata_keys,
            excluded_llm_metadata_keys=excluded_llm_metadata_keys,
        )

    def patched(self, node: _Node, changes: Mapping[str, Any], *, unchanged: Iterable[str] = ()) -> _Node:
        """A copy of `node` with these fields changed, to insert in its place."""
        stored = node.metadata | super().patch(changes, unchanged=unchanged)
        if not self._store.takes_null:
            # Here a patch's `None` means that the key goes.
            stored = {key: value for key, value in stored.items() if value is not None}
        excluded = node.excluded_embed_metadata_keys, node.excluded_llm_metadata_keys
        return node.model_copy(update=kwargs_for_stored(stored, self, *excluded))

    def patch(self, changes: Mapping[str, Any], *, unchanged: Iterable[str] = ()) -> NoReturn:
        raise UnsupportedError(
            "LlamaIndex keeps a second copy of the metadata, so after a patch its retriever returns the old values.",
            advice="Call index.delete_nodes([node.id_]), then index.insert_nodes([layout.patched(node, changes)]).",
        )

    def _for_the_framework(self, f: Filter) -> Any:
        return self.retriever_kwargs(f)

    def _compile_in_memory(self, f: Filter) -> Any:
        return self.retriever_kwargs(f).get("filters")

    def _collection_of(self, framework_store: Any) -> Collection:
        return recognise(framework_store, STORES).collection(framework_store)


def layout_for(
    model: TypeForm[Document], vector_store: BasePydanticVectorStore, **options: Any
) -> BoundLayout[Document]:
    """A layout of the metadata in `vector_store`.

    `options` are those of `wherein.layout_for`. Its `compile` and `setup` suit the engine's own client, for a count, a
    delete or an index on the same collection. `split` with it pushes only what `retriever_kwargs` takes.

    >>> from dataclasses import dataclass
    >>> from llama_index.core import MockEmbedding, VectorStoreIndex
    >>> from llama_index.core.schema import TextNode
    >>> from wherein import fields
    >>> from wherein.integrations import llama_index
    >>> @dataclass
    ... class Film:
    ...     year: int
    >>> index = VectorStoreIndex([], embed_model=MockEmbedding(embed_dim=4))
    >>> films = llama_index.layout_for(Film, index.vector_store)
    >>> index.insert_nodes([TextNode(text="A film", **films.node_kwargs(Film(year))) for year in (1979, 1997)])
    >>> hits = index.as_retriever(**films.retriever_kwargs(fields(Film).year < 1990)).retrieve("space")
    >>> [films.load(hit.metadata) for hit in hits]
    [Film(year=1979)]
    """
    return BoundLayout(model, vector_store, **options)
