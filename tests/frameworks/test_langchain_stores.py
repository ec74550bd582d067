from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import pairwise
from typing import TypedDict

import faiss
import numpy
import psycopg
import pytest
from langchain_postgres import Column, PGVector
from pydantic import TypeAdapter

from tests.engines.bound_stores import LangChain
from tests.engines.langchain import LAYOUT_OF, ByPosition, hits, search, written
from wherein import F, FieldError, FilterError, Layout, UnsupportedError, fields, layout_for, matches, split
from wherein.integrations import langchain
from wherein.testing.generated import with_negations


@dataclass
class Product:
    added: date
    stock: int
    discount: float | None = None
    brand: str | None = None


@dataclass
class Tagged:
    tags: list[str] | None


P = fields(Product)
PRODUCTS = [Product(date(2024, 1, 1 + n), n, brand=["oak", None][n % 2]) for n in range(6)]


@pytest.fixture
def opened(engines):
    return lambda name, metadatas, **options: written(engines.start("langchain"), name, metadatas, **options)


def assert_same_rows(store, metadatas, filters):
    for f in with_negations(filters):
        expected = [row for row, metadata in enumerate(metadatas) if matches(f, metadata)]
        assert sorted(search(store, langchain.search_kwargs(f, store))) == expected, f


@pytest.mark.parametrize("name", LAYOUT_OF)
def test_a_retriever_finds_matches_far_from_the_query_and_they_decode(opened, name):
    layout = Layout(Product, LAYOUT_OF[name])
    products = [Product(date(2024, 1 + n // 10, 1), n, None if n % 2 else 0.5) for n in range(120)]
    options = {"mappings": layout.setup()["mappings"]} if name == "Elasticsearch" else {}
    store = opened(name, [*map(layout.encode, products)], **options)
    kwargs = langchain.search_kwargs((P.added >= date(2024, 12, 1)) & (P.discount == None), store, layout=layout)

    def retrieved(search_type, **options):
        hits = store.as_retriever(search_type=search_type, search_kwargs=options | kwargs).invoke("query")
        return TypeAdapter(list[Product]).validate_python([layout.decode(hit.metadata) for hit in hits])

    assert sorted(retrieved("mmr", k=5, fetch_k=20), key=lambda product: product.stock) == products[111::2]
    assert sorted(retrieved("similarity", k=5), key=lambda product: product.stock) == products[111::2]


def test_a_layout_must_fit_the_store(opened):
    with pytest.raises(FilterError, match=r"'qdrant' does not fit Chroma\. Use layout_for\(Model, 'chroma'\)"):
        langchain.search_kwargs(P.stock > 1, opened("Chroma", []), layout=Layout(Product, "qdrant"))


@pytest.mark.parametrize("name", ["Chroma", "PGVector", "PGVectorStore"])
def test_dates_without_a_layout(opened, name):
    store, f = opened(name, [{"day": "2024-01-01"}, {"day": "2024-01-02"}]), F.day == date(2024, 1, 2)
    with pytest.raises(UnsupportedError, match=r"layout_for.*dates='text'"):
        langchain.search_kwargs(f, store)
    assert search(store, langchain.search_kwargs(f, store, dates="text")) == [1]


@pytest.mark.parametrize("size", [0, 2])
def test_faiss_raises_once_the_index_has_grown(opened, size):
    store = opened("FAISS", [{"n": 0}] * size)
    kwargs = langchain.search_kwargs(F.n == 1, store)
    store.add_texts(["2"], [{"n": 1}])
    with pytest.raises(FilterError, match="Call search_kwargs again"):
        search(store, kwargs)
    assert search(store, langchain.search_kwargs(F.n == 1, store)) == [2]


def test_faiss_must_probe_every_cell(opened):
    store = opened("FAISS", [])
    store.index = faiss.index_factory(2, "IVF2,Flat")
    store.index.train(numpy.array([[1, n] for n in range(80)], "float32"))
    store.add_texts([*map(str, range(80))], [{"n": n} for n in range(80)])
    assert search(store, {"filter": {"n": 79}, "fetch_k": 80}) == []
    with pytest.raises(UnsupportedError, match="1 of its 2 cells"):
        langchain.search_kwargs(F.n == 79, store)
    store.index.nprobe = 2
    assert search(store, langchain.search_kwargs(F.n == 79, store)) == [79]


def test_qdrant_under_another_payload_key(opened):
    metadatas = [{"a": 1, "parts": [{"size": 1}]}, {"a": None, "parts": [{"size": 2}]}, {}]
    store = opened("Qdrant", metadatas, metadata_payload_key="my meta")
    assert_same_rows(store, metadatas, [F.a == 1, F.a == None, F.parts.any(lambda e: e.size > 1)])


def test_pgvector_needs_jsonb(opened):
    store = opened("PGVector", [])
    store.use_jsonb = False
    with pytest.raises(UnsupportedError, match="use_jsonb=False"):
        langchain.search_kwargs(F.a == 1, store)


@pytest.mark.parametrize("driver", ["asyncpg", "psycopg"])
def test_pgvector_store_on_columns_of_its_own(opened, driver):
    columns = [Column("stock", "integer"), Column("discount", "double precision"), Column("brand", "text")]
    metadatas = [{"stock": 7, "discount": 0.5, "brand": "o'k", "n": 1}, {"stock": 8, "discount": 1.0, "brand": "%"}, {}]
    store = opened("PGVectorStore", metadatas, columns=columns, driver=driver)
    on_numbers = [F.stock == 7.0, F.stock.in_([7, 9]), F.stock < 2**30, P.stock > 7.5, P.discount >= 0.5]
    on_text = [F.brand == "o'k", F.brand.in_(["%", "x"]), F.brand.startswith("%"), F.brand == None]
    assert_same_rows(store, metadatas, [*on_numbers, *on_text, F.discount == 1, (F.stock == 8) | (F.n == 1)])
    for f, message in [(F.stock > 7.5, "with a fraction"), (F.content == "a", "a column of its own")]:
        with pytest.raises(UnsupportedError, match=message):
            langchain.search_kwargs(f, store)


@pytest.mark.parametrize("json_type", ["json", "jsonb"])
def test_pgvector_store_finds_a_tag_by_the_text_of_its_list(engines, opened, json_type):
    tags = ["a", "ab", "", "a, ", ', "a"', '"', "a\\", "%", "_", "é", "😀", "\n", "\x7f", '["a"', "b"]
    metadatas = [{"tags": list(pair)} for pair in pairwise(tags)] + [{"tags": []}, {"tags": None}, {}]
    store = opened("PGVectorStore", metadatas)
    with psycopg.connect(engines.start("langchain").start("postgres")) as connection:
        connection.execute(f"ALTER TABLE {store.get_table_name()} ALTER langchain_metadata TYPE {json_type}")
    T = fields(Tagged)
    assert_same_rows(store, metadatas, [T.tags.contains(tag) for tag in tags if not tag.startswith(",")])
    with pytest.raises(UnsupportedError, match="starts with ','"):
        langchain.search_kwargs(T.tags.contains(", "), store)


@pytest.mark.parametrize(
    ("name", "options"),
    [("Qdrant", {"metadata_payload_key": "my.meta data"}), ("Milvus", {"metadata_field": "metadata"})],
)
def test_a_layout_finds_the_key_that_holds_the_metadata(engines, name, options):
    bound = LangChain(engines.start("langchain"), name, **options)
    layout = langchain.layout_for(Product, bound.store)
    bound.write(layout, PRODUCTS)
    f = (P.added > date(2024, 1, 2)) & (P.brand == None)
    assert bound.count(layout, f) == 2
    for given in (layout, layout_for(Product, layout.store), layout_for(Product, layout.store, root="metadata")):
        assert sorted(search(bound.store, langchain.search_kwargs(f, bound.store, layout=given))) == [3, 5]
    with pytest.raises(FilterError, match=r"needs root=.*, not 'payload'"):
        langchain.layout_for(Product, bound.store, root="payload")


def test_a_key_that_qdrants_store_adds_to_a_hit_is_never_sent(opened):
    store = opened("Qdrant", [{"stock": n} for n in range(3)])
    unseen = F["_id"].not_in([hits(store, {})[0].metadata["_id"]])
    for_store = partial(langchain.search_kwargs, vector_store=store)
    with pytest.raises(UnsupportedError, match="overwrites"):
        for_store(unseen)
    pushed, rest = split(unseen, for_store)
    assert [hit.page_content for hit in hits(store, for_store(pushed)) if matches(rest, hit.metadata)] == ["1", "2"]
    with pytest.raises(FieldError, match="keeps the key '_id' for itself"):
        split(unseen, langchain.layout_for(Product, store, extra="keep"))


@pytest.mark.parametrize(
    ("name", "key"),
    [("Qdrant", "_collection_name"), ("Pinecone", "text"), ("Milvus", "pk"), ("MongoDB Atlas", "score")],
)
def test_a_model_cannot_have_a_key_of_the_store(opened, name, key):
    with pytest.raises(FilterError, match=key):
        langchain.layout_for(TypedDict("Note", {key: str}), opened(name, []))


def test_milvus_with_a_column_for_each_key(opened):
    metadatas = [{"stock": 7, "brand": "oak", "discount": 0.5}, {"stock": 8, "brand": "ash", "discount": 0.1}]
    store = opened("Milvus", metadatas, enable_dynamic_field=False)
    assert_same_rows(store, metadatas, [F.stock > 7, F.brand == "oak", F.discount >= 0.25])
    for f, message in [(F.discount == 0.1, "32-bit floats"), (F.colour == None, "no column")]:
        with pytest.raises(UnsupportedError, match=message):
            langchain.search_kwargs(f, store)
    with pytest.raises(FilterError, match="enable_dynamic_field=True"):
        langchain.layout_for(Product, store)


def test_elasticsearch_with_some_keys_mapped(opened):
    mappings = {"brand": {"type": "keyword"}, "discount": {"type": "double"}, "notes": {"type": "text"}}
    metadatas = [{"brand": brand, "wood": wood, "discount": 0.1} for brand in ("A b", "c") for wood in ("Red oak", "x")]
    store = opened("Elasticsearch", metadatas, metadata_mappings=mappings)
    both = (F.brand == "A b") & (F.wood == "Red oak")
    assert_same_rows(store, metadatas, [F.brand == "A b", (F.discount > 0.1) | (F.wood == "Red oak")])
    assert search(store, langchain.search_kwargs(both, store)) == [0]
    for f, message in [(~both, "mapped dynamically"), (F.notes == "a", "analysed text")]:
        with pytest.raises(UnsupportedError, match=message):
            langchain.search_kwargs(f, store)


def test_an_index_that_was_not_made_from_setup_is_an_error(engines):
    bound = LangChain(engines.start("langchain"), "Elasticsearch")
    layout, f = langchain.layout_for(Product, bound.store), P.brand != "Red Oak"
    bound.write(layout, [Product(date(2024, 1, 1), 1, brand="Red Oak")])
    assert bound.client.count(layout_for(Product, "elasticsearch", root="metadata").compile(f)) == 1
    for call in (bound.search, bound.count):
        with pytest.raises(Exception, match=r"interval queries.*wherein__layout\.keyword"):
            call(layout, f)


def test_atlas_gets_only_what_a_vector_search_takes(engines):
    bound = LangChain(engines.start("langchain"), "MongoDB Atlas")
    metadatas = [{"brand": "oak", "groups": ["hr"]}, {"brand": None}, {}]
    bound.store.add_texts(["0", "1", "2"], metadatas)
    filters = [F.brand == None, F.brand.startswith("o"), F.groups.contains_any([]), F.groups.contains("hr")]
    assert_same_rows(bound.store, metadatas, filters)
    layout, f = langchain.layout_for(Product, bound.store), P.brand.endswith("k")
    assert split(f, layout).rest == f
    assert bound.count(layout, f) == 1


def test_sql_on_pgvector_keeps_to_its_collection_and_uses_the_index(engines):
    bound = LangChain(engines.start("langchain"), "PGVector")
    other = PGVector(ByPosition(), connection=bound.store._engine, collection_name="other's")
    layout, others = langchain.layout_for(Product, bound.store), langchain.layout_for(Product, other)
    bound.write(layout, [Product(date.fromordinal(738_000 + n), n) for n in range(600)])
    other.add_texts(["0"], [others.encode(PRODUCTS[0])])
    connection = bound.client.connection
    for statement in [*layout.setup(["added"]), "ANALYZE langchain_pg_embedding"]:
        connection.execute(statement)
    one_day = P.added.between(date.fromordinal(738_001), date.fromordinal(738_002))
    sql, parameters = layout.compile(one_day)
    plan = connection.execute(f"EXPLAIN SELECT id FROM langchain_pg_embedding WHERE {sql}", parameters).fetchall()
    assert "langchain_pg_embedding_added_us" in str(plan)
    sql, parameters = layout.compile(one_day, placeholders="$1", start=2, table="e")
    query = f"SELECT count(*) FROM langchain_pg_embedding e WHERE document <> $1 AND {sql}"
    assert psycopg.RawCursor(connection).execute(query, ["1", *parameters]).fetchone() == (1,)
    bound.delete(layout, P.stock >= 0)
    assert (search(bound.store, {}), search(other, {})) == ([], [0])
    other.delete_collection()


def test_sql_on_pgvector_store_reads_its_columns(engines):
    columns = [Column("stock", "bigint"), Column("brand", "text")]
    bound = LangChain(engines.start("langchain"), "PGVectorStore", columns=columns)
    layout = langchain.layout_for(Product, bound.store)
    bound.write(layout, PRODUCTS)
    for f in with_negations([P.brand == "oak", P.brand == None, (P.stock > 3) | (P.added == date(2024, 1, 1))]):
        expected = [product for product in PRODUCTS if matches(f, product)]
        assert [*map(layout.load, bound.search(layout, f))] == expected
        assert bound.count(layout, f) == len(expected)
    for call in (partial(layout.patch, {"brand": "ash"}), partial(layout.sort_key, P.stock)):
        with pytest.raises(UnsupportedError, match="in a column of its own"):
            call()


def test_a_pgvector_store_that_hides_its_columns_is_a_clear_error(opened):
    store = opened("PGVectorStore", [])
    del store._PGVectorStore__vs
    with pytest.raises(FilterError, match=r"_PGVectorStore__vs, which this version of langchain_postgres lacks"):
        split(F.a == 1, partial(langchain.search_kwargs, vector_store=store))
