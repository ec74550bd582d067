import os
import runpy
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.test_docs import EXAMPLE
from wherein import layout_for, select
from wherein.stores import NAMES

EXAMPLES = Path(__file__).parent.parent / "docs" / "examples"


@pytest.mark.engine("haystack")
def test_haystack_cities(capsys):
    example = runpy.run_path(EXAMPLES / "haystack_cities.py", run_name="__main__")
    cities = example["CITIES"].values()
    by_hand = [
        city
        for city in cities
        if city.country in ("FR", "DE", "ES", "IT")
        and city.population >= 1_000_000
        and not (city.country == "DE" and city.latitude > 52)
    ]
    assert example["found"] == by_hand == select(example["LARGE_CITIES"], cities)
    printed = capsys.readouterr().out
    assert "Munich" in printed
    assert "Berlin" not in printed


@pytest.fixture(scope="module")
def every_store():
    return runpy.run_path(EXAMPLES / "every_store.py")


@pytest.mark.parametrize(
    "store", [pytest.param(name, marks=pytest.mark.engine(name)) for name in NAMES if name not in ("marqo", "pinecone")]
)
def test_every_store_counts_the_same_cities(store, every_store, engines, monkeypatch):
    _, _, variable = every_store["STORES"][store]
    if variable or store == "clickhouse":
        for name, value in engines.environment(store).items():
            monkeypatch.setenv(name, value)
    by_hand = [
        city
        for city in every_store["CITIES"]
        if 36 <= city.place.lat <= 52 and -10 <= city.place.lon <= 19 and city.country != "DE" and city.name != "Paris"
        if city.region is not None and (city.population >= 2_000_000 or not city.other_names)
    ]
    assert every_store["count_on"](store) == len(by_hand) > 10


@pytest.mark.engine("postgres")
def test_every_store_says_what_a_store_needs():
    environment = {name: value for name, value in os.environ.items() if name != "POSTGRES_URL"}
    command = [sys.executable, EXAMPLES / "every_store.py", "postgres"]
    assert "postgres: needs POSTGRES_URL" in subprocess.check_output(command, env=environment, text=True)


@pytest.mark.engine("chroma")
def test_the_compared_filters_select_the_same_products():
    import chromadb
    from llama_index.core.schema import TextNode
    from llama_index.core.vector_stores import SimpleVectorStore, VectorStoreQuery
    from qdrant_client import QdrantClient, models

    [(code, _)] = EXAMPLE.findall((EXAMPLES.parent / "comparison.md").read_text("utf-8"))
    exec(code, page := {"__name__": __name__})
    old, new = (datetime(year, 1, 1, tzinfo=UTC) for year in (2030, 2031))
    rows = [{"added": new, "brand": "Birch"}, {"added": new}, {"added": new, "brand": "Acme"}, {"added": old}]
    with_numbers = {str(n): row | {"added": row["added"].timestamp()} for n, row in enumerate(rows)}

    client = chromadb.EphemeralClient(chromadb.Settings(anonymized_telemetry=False))
    collection = client.create_collection("compared", embedding_function=None)
    collection.add(list(with_numbers), [[1.0]] * len(rows), list(with_numbers.values()))
    for where in (page["by_hand"], page["with_chroma"]):
        assert collection.get(where=where)["ids"] == ["0", "1"]

    nodes = SimpleVectorStore()
    nodes.add([TextNode(id_=key, embedding=[1.0], metadata=row) for key, row in with_numbers.items()])
    query = VectorStoreQuery([1.0], similarity_top_k=len(rows), filters=page["with_llama_index"])
    assert sorted(nodes.query(query).ids) == ["0", "1"]

    layout, qdrant = layout_for(page["Product"], "qdrant"), QdrantClient(":memory:")
    qdrant.create_collection("compared", vectors_config={})
    payloads = [layout.encode(row | {"added": row["added"].date()}) for row in rows]
    qdrant.upsert("compared", [models.PointStruct(id=n, vector={}, payload=p) for n, p in enumerate(payloads)])
    for condition in (page["with_qdrant"], models.Filter(**page["with_wherein"])):
        assert [point.id for point in qdrant.scroll("compared", condition)[0]] == [0, 1]
