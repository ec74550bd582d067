"""What needs only llama-index-core. The other vector stores are in tests/frameworks."""

import pickle
import re
from dataclasses import dataclass, make_dataclass, replace
from datetime import date
from functools import partial
from itertools import product

import pytest
from llama_index.core import Document, MockEmbedding, SimpleDirectoryReader, VectorStoreIndex
from llama_index.core.node_parser import TokenTextSplitter
from llama_index.core.schema import MetadataMode, TextNode
from llama_index.core.vector_stores import FilterOperator, MetadataFilter, MetadataFilters, SimpleVectorStore
from llama_index.core.vector_stores.types import VectorStoreQuerySpec

from wherein import (
    EVERYTHING,
    F,
    FieldError,
    Filter,
    FilterError,
    Layout,
    LimitError,
    Limits,
    ParseError,
    UnsupportedError,
    dump,
    layout_for,
    split,
)
from wherein.integrations import llama_index


@dataclass
class Studio:
    city: str
    founded: date | None = None


@dataclass
class Film:
    title: str
    year: int
    released: date
    tags: list[str]
    seen: bool | None = None
    studio: Studio | None = None


ALIEN = Film("Alien", 1979, date(1979, 5, 25), ["space"])


def one(key, operator, value):
    return MetadataFilter(key=key, operator=operator, value=value)


def group(condition, *filters):
    return MetadataFilters(filters=[*filters], condition=condition)


@pytest.mark.parametrize("format", [1, 2])
@pytest.mark.parametrize("store", ["chroma", "qdrant", "postgres"])
@pytest.mark.parametrize("studio", [None, Studio("London", date(1931, 1, 1))])
@pytest.mark.parametrize("mode", [MetadataMode.EMBED, MetadataMode.LLM])
def test_a_chunks_text_holds_the_fields_and_nothing_that_a_layout_added(store, studio, mode, format):
    layout = layout_for(Film, store, format=format, ignore_case=["title"])
    film = Film("Alien", 1979, date(1979, 5, 25), ["space"], studio=studio)
    document = Document(text="In space no one can hear you", **llama_index.node_kwargs(film, layout))

    [chunk] = TokenTextSplitter(tokenizer=str.split).get_nodes_from_documents([document])

    shown = chunk.get_content(mode)
    assert chunk.metadata == layout.encode(film)
    assert "title: Alien\nyear: 1979\nreleased: 1979-05-25\ntags: ['space']" in shown
    assert "__" not in shown
    # Chroma's layout writes False for a null.
    assert "False" not in shown


@pytest.mark.parametrize("store", ["chroma", "qdrant"])
def test_the_keys_that_the_user_excludes_stay_out_of_the_text(store):
    layout = layout_for(Film, store)
    film = Film("Alien", 1979, date(1979, 5, 25), [f"group {n}" for n in range(500)], studio=Studio("London"))
    excluded = {"excluded_embed_metadata_keys": ["tags"], "excluded_llm_metadata_keys": ["tags", "studio"]}
    read = Document(text="In space", metadata=dump(film), **excluded)
    for kwargs in (llama_index.node_kwargs(film, layout, **excluded), llama_index.node_kwargs(read, layout)):
        splitter = TokenTextSplitter(chunk_size=100, chunk_overlap=0, tokenizer=str.split)
        [chunk] = splitter.get_nodes_from_documents([read.model_copy(update=kwargs)])
        assert layout.load(chunk.metadata) == film
        assert chunk.get_metadata_str(MetadataMode.LLM).startswith("title: Alien")
        assert not {"group", "London"} & set(re.findall(r"\w+", chunk.get_content(MetadataMode.LLM)))
        assert "group" not in chunk.get_content(MetadataMode.EMBED)


def test_a_readers_documents_keep_their_keys_and_their_exclusions(tmp_path):
    (tmp_path / "alien.txt").write_text("In space")
    [read] = SimpleDirectoryReader(tmp_path, file_metadata=lambda _: dump(ALIEN) | {"file_size": 8}).load_data()
    films = llama_index.layout_for(Film, SimpleVectorStore(), extra="keep")
    document = read.model_copy(update=films.node_kwargs(read))
    assert (films.load(document.metadata), document.metadata["file_size"]) == (ALIEN, 8)
    assert "file_size" not in document.get_content(MetadataMode.LLM)


@pytest.mark.parametrize(("store", "size"), [("chroma", 5_000), ("pinecone", 12_000)])
def test_the_second_copy_counts_towards_a_services_limit(store, size):
    notes = layout_for(make_dataclass("Note", [("title", str), ("body", str)]), store, hosted=True)
    note = {"title": "a" * size, "body": "b" * size}
    assert notes.encode(note)["body"] == note["body"]
    with pytest.raises(FieldError, match="_node_content"):
        llama_index.node_kwargs(note, notes)


def test_a_patch_is_refused_and_a_patched_node_hides_its_new_helper_keys():
    films = llama_index.layout_for(Film, SimpleVectorStore(), store="chroma")
    with pytest.raises(UnsupportedError, match=r"second copy.*layout\.patched"):
        films.patch({"year": 1980})
    node = TextNode(text="In space", **films.node_kwargs(ALIEN, excluded_llm_metadata_keys=["studio"]))
    changed = films.patched(node, {"studio": Studio("London", date(1931, 1, 1)), "tags": []})
    assert films.load(changed.metadata) == replace(ALIEN, studio=Studio("London", date(1931, 1, 1)), tags=[])
    assert changed.get_metadata_str(MetadataMode.LLM) == "title: Alien\nyear: 1979\nreleased: 1979-05-25"
    assert films.load(node.metadata) == ALIEN


def test_the_id_of_the_source_is_never_left_to_a_decoded_document():
    films = llama_index.layout_for(Film, SimpleVectorStore())
    for f in ((F.ref_doc_id == "a") | (F.year == 1), F.ref_doc_id.startswith("a"), F.ref_doc_id == None):
        with pytest.raises(FieldError, match=r"F\.ref_doc_id takes only"):
            split(f, films)


def test_a_models_own_ref_doc_id_is_refused():
    Note, store = make_dataclass("Note", [("ref_doc_id", str)]), SimpleVectorStore()
    with pytest.raises(UnsupportedError, match="overwrites"):
        llama_index.retriever_kwargs(F.ref_doc_id == "a", store, layout=Layout(Note, "qdrant"))
    with pytest.raises(FilterError, match="ref_doc_id"):
        llama_index.layout_for(Note, store)


def test_a_bound_layout_survives_pickling():
    films = llama_index.layout_for(Film, SimpleVectorStore(), ignore_case=["title"])
    copy = pickle.loads(pickle.dumps(films))
    assert copy.node_kwargs(ALIEN) == films.node_kwargs(ALIEN)


def test_the_arguments_survive_pickling():
    index = VectorStoreIndex([TextNode(text=str(n), metadata={"n": n}) for n in (1, 2)], embed_model=MockEmbedding(2))
    kwargs = pickle.loads(pickle.dumps(llama_index.retriever_kwargs(F.n > 1, index.vector_store)))
    assert [hit.text for hit in index.as_retriever(**kwargs).retrieve("query")] == ["2"]


def test_split_keeps_the_tenant_when_groups_nest():
    tenant, either = F.tenant == "a", (F.year < 1990) | (F.genre == "noir")
    target = partial(llama_index.retriever_kwargs, vector_store=SimpleVectorStore())
    assert split(either & tenant, target) == (tenant, either)


def test_refusals():
    assert llama_index.retriever_kwargs(EVERYTHING, SimpleVectorStore()) == {}
    with pytest.raises(UnsupportedError, match=r"overwrites.*F\.ref_doc_id"):
        llama_index.retriever_kwargs(F.doc_id == "a", SimpleVectorStore())
    with pytest.raises(UnsupportedError, match=r"VectorStoreIndex\. Pass its \.vector_store\..* SimpleVectorStore"):
        llama_index.retriever_kwargs(F.a == 1, VectorStoreIndex([], embed_model=MockEmbedding(2)))


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        (None, EVERYTHING),
        (group("or"), EVERYTHING),
        (one("a.b", "!=", 1), F.a.b != 1),
        (one("a", "nin", ["x"]), F.a.not_in(["x"])),
        (one("a", ">", "M"), F.a.as_text() > "M"),
        (one("a", "any", ["x", "y"]), F.a.contains_any(["x", "y"])),
        (one("a", "all", ["x", "y"]), F.a.contains_all(["x", "y"])),
        (one("a", "contains", "x"), F.a.contains("x")),
        (one("a", "text_match", "x"), F.a.contains_text("x")),
        (one("a", "text_match_insensitive", "x"), F.a.ignore_case().contains_text("x")),
        (one("a", "is_empty", None), F.a.is_empty() | (F.a == "")),
        (group("not", one("a", "==", 1), one("b", "==", 2)), ~((F.a == 1) | (F.b == 2))),
        (group("or", one("a", "<", 1), group("and", one("b", "==", 2))), (F.a < 1) | (F.b == 2)),
        (VectorStoreQuerySpec(query="space", filters=[one("a", ">", 1), one("a", "<", 5)]), (F.a > 1) & (F.a < 5)),
    ],
)
def test_parse(x, expected):
    assert llama_index.parse(x) == expected


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        (one("seen", "==", "true"), F.seen == True),
        (one("seen", "!=", 0), F.seen != False),
        (one("tags", "in", ["x"]), F.tags.contains("x")),
        (one("title", "contains", "x"), F.title.contains_text("x")),
        (one("tags", "is_empty", None), F.tags.is_empty()),
        (one("title", "is_empty", None), (F.title == None) | (F.title == "")),
        (one("seen", "is_empty", None), F.seen == None),
        (one("year", ">", "1990"), F.year > 1990),
    ],
)
def test_parse_goes_by_the_fields_kind(x, expected):
    assert llama_index.parse(x, model=Film, coerce=True) == expected


@pytest.mark.parametrize(
    ("x", "options", "error", "place", "message"),
    [
        (group("and", one("yeer", "==", 1)), {"model": Film}, FieldError, "filters[0].key", "Did you mean 'year'"),
        (group("and", one("year", "==", "x")), {"model": Film}, FieldError, "filters[0].value", "year"),
        (one("title", "==", "x"), {"model": Film, "only": ["year"]}, FieldError, "key", "'title'"),
        (group("or", one("a", "==", 1), group("and")), {}, ParseError, "filters[1]", "empty group"),
        ({"filters": []}, {}, ParseError, "", "model_validate"),
        (one("a", "in", [1, 2, 3]), {"limits": Limits(values=2)}, LimitError, "value", "limit of 2"),
    ],
)
def test_an_error_has_its_place(x, options, error, place, message):
    with pytest.raises(error, match=message) as raised:
        llama_index.parse(x, **options)
    assert raised.value.place == place


def test_every_operator_on_every_field_gives_a_filter_or_a_filter_error():
    values, outcomes = [None, 1, 1.5, float("nan"), "", "x", [], ["x"], [1]], set()
    keys = ["title", "year", "released", "tags", "seen", "studio"]
    for key, operator, value, model in product(keys, FilterOperator, values, [None, Film]):
        try:
            assert isinstance(llama_index.parse(one(key, operator, value), model=model), Filter)
            outcomes.add(operator)
        except FilterError:
            continue
    assert outcomes == set(FilterOperator)
