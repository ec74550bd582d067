"""The keys that LangChain's loaders, splitters and retrievers put into the metadata."""

from dataclasses import dataclass
from datetime import date

import pytest
from langchain_classic.retrievers import MultiVectorRetriever
from langchain_community.document_loaders import PyPDFLoader
from langchain_core.documents import Document
from langchain_core.stores import InMemoryStore
from langchain_text_splitters import RecursiveCharacterTextSplitter
from pydantic import BaseModel, ConfigDict
from pypdf import PdfWriter
from pypdf.generic import ContentStream, DictionaryObject, NameObject

from tests.engines.langchain import hits, written
from wherein import F, FieldError, layout_for
from wherein.integrations import langchain

OURS = {"tenant": "acme", "added": date(2024, 3, 1)}


@dataclass
class Chunk:
    tenant: str
    added: date
    page: int = 0


class OpenChunk(BaseModel):
    model_config = ConfigDict(extra="allow")
    tenant: str
    added: date


@pytest.fixture
def opened(engines):
    return lambda name: written(engines.start("langchain"), name, [])


@pytest.fixture
def chunks(tmp_path):
    writer = PdfWriter()
    font = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
    fonts = DictionaryObject(
        {NameObject("/F"): DictionaryObject({NameObject(k): NameObject(v) for k, v in font.items()})}
    )
    for text in (b"oak desks, ash stools", b"pine shelves"):
        page, content = writer.add_blank_page(200, 200), ContentStream(None, writer)
        content.set_data(b"BT /F 9 Tf (%b) Tj ET" % text)
        page.replace_contents(content)
        page["/Resources"][NameObject("/Font")] = fonts
    writer.write(tmp_path / "catalogue.pdf")
    splitter = RecursiveCharacterTextSplitter(chunk_size=12, chunk_overlap=0, add_start_index=True)
    return splitter.split_documents(PyPDFLoader(tmp_path / "catalogue.pdf").load())


@pytest.mark.parametrize("name", ["Chroma", "Qdrant", "Pinecone"])
def test_a_loaders_keys_are_refused_kept_or_dropped(opened, chunks, name):
    store, first = opened(name), chunks[0].metadata | OURS
    with pytest.raises(FieldError, match="extra="):
        langchain.layout_for(Chunk, store).encode(first)
    assert "source" not in langchain.layout_for(Chunk, store, extra="drop").encode(first)

    layout = langchain.layout_for(Chunk, store, extra="keep")
    store.add_documents(
        [Document(chunk.page_content, metadata=layout.encode(chunk.metadata | OURS)) for chunk in chunks]
    )
    [hit] = hits(store, layout.search_kwargs((F.page == 1) & (F.added == date(2024, 3, 1))))
    assert (hit.page_content, layout.load(hit.metadata)) == ("pine shelves", Chunk(**OURS, page=1))
    assert hit.metadata.items() >= chunks[-1].metadata.items()
    assert len(hits(store, langchain.search_kwargs(F.source == first["source"], store))) == len(chunks) == 3


@pytest.mark.parametrize("name", ["Chroma", "Pinecone"])
def test_a_multi_vector_retriever_finds_its_doc_id(opened, name):
    store, parents = opened(name), InMemoryStore()
    layout = langchain.layout_for(OpenChunk, store)
    parents.mset([(tenant, Document(f"all of {tenant}")) for tenant in "ab"])
    store.add_texts(["0", "1"], [layout.encode(OURS | {"tenant": tenant, "doc_id": tenant}) for tenant in "ab"])
    kwargs = layout.search_kwargs(F.tenant == "b")
    retriever = MultiVectorRetriever(vectorstore=store, docstore=parents, search_kwargs=kwargs)
    assert [parent.page_content for parent in retriever.invoke("query")] == ["all of b"]


@pytest.mark.parametrize("name", ["Qdrant", "Milvus"])
def test_a_hit_is_encoded_again(opened, name):
    store = opened(name)
    layout = langchain.layout_for(Chunk, store)
    stored = layout.encode(OURS)
    store.add_texts(["0"], [dict(stored)])
    [hit] = hits(store, {})
    assert hit.metadata.keys() > stored.keys()
    assert layout.encode(layout.decode(hit.metadata)) == stored
    dropping = layout_for(Chunk, layout.store, extra="drop")
    assert dropping.load(dropping.encode(dropping.decode(hit.metadata))) == Chunk(**OURS)
