import asyncio
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import TypedDict

import pytest
from llama_index.core.schema import NodeRelationship, QueryBundle, RelatedNodeInfo, TextNode

from tests.engines.bound_stores import LlamaIndex
from tests.engines.llama_index import LAYOUT_OF, search, written
from wherein import F, Layout, UnsupportedError, layout_for, matches, split
from wherein.integrations import llama_index
from wherein.testing.generated import with_negations

QUERY = QueryBundle("query", embedding=[1.0, 0.0])
CARRIED = ["plain", "10:30", "a:", "a::b", "100%", "%s", "$1", "?", "a_b", "{a}", 'say "hi"', "--", "007", "nan"]
PASTED = ["O'Brien", "' OR '1'='1", "see :this", ":a", "a\\", "%(a)s", "__[POSTCOMPILE_a]"]


@dataclass
class Product:
    added: date
    discount: float | None = None


@pytest.fixture
def opened(engines):
    return lambda name, metadatas, **options: written(engines.start("llama_index"), name, metadatas, **options)


@pytest.mark.parametrize("name", LAYOUT_OF)
def test_a_retriever_finds_matches_far_from_the_query(opened, name):
    layout = Layout(Product, LAYOUT_OF[name])
    stored = [layout.encode(Product(date(2024, 1 + n // 5, 1), n % 2 or None)) for n in range(60)]
    index = opened(name, stored, **({"mappings": layout.setup()["mappings"]} if name == "Elasticsearch" else {}))
    f = (F.added >= date(2024, 12, 1)) & (F.discount == None)
    retriever = index.as_retriever(**llama_index.retriever_kwargs(f, index.vector_store, layout=layout))
    assert sorted(hit.text for hit in retriever.retrieve(QUERY)) == ["56", "58"]


@pytest.mark.parametrize("use_jsonb", [False, True])
def test_values_and_keys_stay_data_in_postgres_on_both_drivers(opened, use_jsonb):
    metadatas = [{"s": text, "tags": [text], text: 1} for text in CARRIED + PASTED]
    index = opened("PostgreSQL", metadatas, use_jsonb=use_jsonb)
    for_store = partial(llama_index.retriever_kwargs, vector_store=index.vector_store)

    def filters(text):
        return [F.s == text, F.s.not_in([text, "x"]), F.s.contains_text(text), F.tags.contains(text), F[text] == 1]

    async def check():
        for f in [f for text in CARRIED for f in filters(text)]:
            retriever = index.as_retriever(similarity_top_k=100, **for_store(f))
            expected = [row for row, metadata in enumerate(metadatas) if matches(f, metadata)]
            for hits in (retriever.retrieve(QUERY), await retriever.aretrieve(QUERY)):
                assert sorted(int(hit.text) for hit in hits) == expected, f
        await index.vector_store.close()

    asyncio.run(check())
    for f in [f for text in PASTED for f in filters(text)]:
        with pytest.raises(UnsupportedError, match="pastes it into its SQL"):
            for_store(f)
        assert split((F.tenant == "a") & f, for_store) == (F.tenant == "a", f)


def test_chroma_takes_a_list_only_once_it_is_told_to(opened):
    with pytest.raises(ValueError, match="must be one of"):
        opened("Chroma", [{"tags": ["a"]}], flat_metadata=True)


@pytest.mark.parametrize("name", LAYOUT_OF)
def test_the_id_of_the_source_document_under_a_layout(engines, name):
    bound = LlamaIndex(engines.start("llama_index"), name)
    layout = llama_index.layout_for(Product, bound.store)
    if hasattr(bound.client, "prepare"):
        bound.client.prepare(layout)
    rows = [{"ref_doc_id": f"Report {n % 3}.pdf", "added": date(2024, 1 + n, 1)} for n in range(6)]
    nodes = [TextNode(text=str(n), **layout.node_kwargs(Product(row["added"]))) for n, row in enumerate(rows)]
    for node, row in zip(nodes, rows, strict=True):
        node.relationships[NodeRelationship.SOURCE] = RelatedNodeInfo(node_id=row["ref_doc_id"])
    bound.index.insert_nodes(nodes)
    on_the_id = with_negations([F.ref_doc_id == "Report 1.pdf", F.ref_doc_id.in_(["Report 0.pdf", "Report 2.pdf"])])
    for f in [*on_the_id, *[test & (F.added > date(2024, 2, 1)) for test in on_the_id]]:
        expected = [n for n, row in enumerate(rows) if matches(f, row)]
        unbound = llama_index.retriever_kwargs(f, bound.store, layout=layout_for(Product, layout.store))
        assert sorted(search(bound.index, unbound)) == expected
        assert sorted(search(bound.index, layout.retriever_kwargs(f))) == expected
        assert bound.count(layout, f) == len(expected)


def test_milvus_keeps_the_filter_when_the_retriever_names_nodes(opened):
    index = opened("Milvus", [])
    index._store_nodes_override = True
    index.insert_nodes([TextNode(text=str(n), metadata={"n": n}) for n in range(4)])
    assert sorted(search(index, llama_index.retriever_kwargs((F.n == 0) | (F.n == 3), index.vector_store))) == [0, 3]


def test_split_never_leaves_the_id_of_the_source_for_later(opened):
    notes = llama_index.layout_for(
        TypedDict("Note", {"groups": list[str]}), opened("Chroma", []).vector_store, hosted=True
    )
    may_read, unseen = F.groups.contains_any([*"abcdefgh"]), F.ref_doc_id.not_in(["a.pdf", "b.pdf"])
    with pytest.raises(UnsupportedError, match=r"F\.ref_doc_id does not fit"):
        split(unseen, notes, require=may_read)
    assert split(may_read, notes, require=unseen) == (unseen, may_read)
