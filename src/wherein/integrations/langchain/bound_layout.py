"""A layout for one of LangChain's vector stores."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from wherein.integrations.langchain.searching import STORES, search_kwargs
from wherein.integrations.shared.bound_layout import CollectionLayout
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.store_classes import recognise
from wherein.layouts.layout import Document
from wherein.tree.nodes import Filter

if TYPE_CHECKING:
    from langchain_core.vectorstores import VectorStore
    from typing_extensions import TypeForm


class BoundLayout(CollectionLayout[Document]):
    """The `Layout` that `layout_for` gives.

    >>> from typing import TypedDict
    >>> from langchain_core.embeddings import DeterministicFakeEmbedding
    >>> from langchain_core.vectorstores import InMemoryVectorStore
    >>> from wherein.integrations import langchain
    >>> store = InMemoryVectorStore(DeterministicFakeEmbedding(size=4))
    >>> isinstance(langchain.layout_for(TypedDict("Film", {"year": int}), store), langchain.BoundLayout)
    True
    """

    def search_kwargs(self, f: Filter[Document]) -> dict[str, Any]:
        """The arguments with which the vector store searches only the documents that pass `f`.

        `PGVector` tests numbers and dates with no index, so a narrow range reads its whole collection. SQL with
        `compile` uses the indexes of `setup`.
        """
        return search_kwargs(self._admitted(f), self._framework_store, layout=self)

    def _for_the_framework(self, f: Filter) -> Any:
        return self.search_kwargs(f)

    def _collection_of(self, framework_store: Any) -> Collection:
        return recognise(framework_store, STORES).collection(framework_store)


def layout_for(model: TypeForm[Document], vector_store: VectorStore, **options: Any) -> BoundLayout[Document]:
    """A layout of the metadata in `vector_store`.

    `options` are those of `wherein.layout_for`. Its `compile` and `setup` suit the engine's own client, for a count, a
    delete or an index on the same collection. `split` with it pushes only what `search_kwargs` takes.

    >>> from dataclasses import dataclass
    >>> from langchain_core.embeddings import DeterministicFakeEmbedding
    >>> from langchain_core.vectorstores import InMemoryVectorStore
    >>> from wherein import fields
    >>> from wherein.integrations import langchain
    >>> @dataclass
    ... class Film:
    ...     year: int
    >>> store = InMemoryVectorStore(DeterministicFakeEmbedding(size=4))
    >>> films = langchain.layout_for(Film, store)
    >>> _ = store.add_texts(["Alien", "Cube"], [films.encode(Film(1979)), films.encode(Film(1997))])
    >>> hits = store.similarity_search("space", **films.search_kwargs(fields(Film).year < 1990))
    >>> [films.load(hit.metadata) for hit in hits]
    [Film(year=1979)]
    """
    return BoundLayout(model, vector_store, **options)
