"""Labels, a union and a field that older documents lack, against hand-written tests of flat keys.

The hand-written side has a collection of its own, in which every document has each key, and each key has an index.
"""

import json
from dataclasses import dataclass
from random import Random
from typing import Literal
from uuid import uuid4

from tests.benchmarks.timing import ROWS, at_most, timed_at_store
from tests.engines import Engines
from wherein import F, dump, layout_for, select


@dataclass
class Pdf:
    kind: Literal["pdf"]
    page: int


@dataclass
class Mail:
    kind: Literal["mail"]
    sender: str


@dataclass
class OlderChunk:
    id: int
    tenant: str
    labels: dict[str, str]
    source: Pdf | Mail


@dataclass
class Chunk(OlderChunk):
    shelf: str = "inbox"


# One document in this many was written before `shelf` was added, and as many newer ones hold its default.
OLDER_EVERY = 200
# Each has a filter, the flat keys that it stands for, and a target.
CASES = {
    "a tenant and a label": ((F.tenant == "t7") & (F.labels["team"] == "v3"), {"tenant": "t7", "team": "v3"}, 1.5),
    "a tenant and a union's field": ((F.tenant == "t7") & (F.source.page == 3), {"tenant": "t7", "page": 3}, 1.5),
    "an added field, whose default fails": (F.shelf == "s7", {"shelf": "s7"}, 1.5),
    "an added field, whose default passes": (F.shelf == "inbox", {"shelf": "inbox"}, None),
}


def chunks(count):
    random = Random(0)
    return [_chunk(number, random) for number in range(count)]


def _chunk(number, random):
    labels = {"team": f"v{random.randrange(10)}", "env": random.choice(["prod", "test", "dev"])}
    source = Pdf("pdf", random.randrange(5)) if random.random() < 0.5 else Mail("mail", f"u{random.randrange(1000)}")
    is_default = number % OLDER_EVERY < 2
    return Chunk(
        number, f"t{random.randrange(100)}", labels, source, "inbox" if is_default else f"s{random.randrange(100)}"
    )


def run(*stores):
    documents = chunks(ROWS)
    flat = [{"tenant": c.tenant, **c.labels, **dump(c.source), "shelf": c.shelf} for c in documents]
    for store in stores or ("chroma", "qdrant", "postgres"):
        older = layout_for(OlderChunk, store)
        layout = layout_for(Chunk, store, previous=[older.manifest])
        stored = [
            layout.encode(c) if c.id % OLDER_EVERY else older.encode(OlderChunk(c.id, c.tenant, c.labels, c.source))
            for c in documents
        ]
        load, by_hand = STORES[store]
        with Engines() as ours, Engines() as theirs:
            sides = [load(ours.start(store), stored, layout), load(theirs.start(store), flat, None)]
            for name, (f, keys, target) in CASES.items():
                queries = [*zip(sides, (layout.compile(f), by_hand(keys)), strict=True)]
                expected = [chunk.id for chunk in select(f, documents)]
                assert all(sorted(ids(query)) == expected for (ids, _), query in queries), name
                times = timed_at_store(lambda pair: pair[0][1](pair[1]), queries)
                yield at_most(f"{store}: {name}", *times, target)


# Each of these stores the documents, and returns two functions of a query: its ids, and the call that is timed.


def _chroma(client, documents, layout):
    collection, random = client.create_collection(uuid4().hex, embedding_function=None), Random(0)
    batch = client.get_max_batch_size()
    for start in range(0, len(documents), batch):
        metadatas = documents[start : start + batch]
        vectors = [[random.random(), random.random()] for _ in metadatas]
        collection.add([str(start + n) for n in range(len(metadatas))], vectors, metadatas)
    return (
        lambda where: map(int, collection.get(where=where, include=[])["ids"]),
        lambda where: collection.query([[0.5, 0.5]], n_results=10, where=where, include=[]),
    )


def _qdrant(shards, documents, layout):
    import qdrant_edge as edge

    from tests.engines.qdrant import edge_filter

    indexes = {"tenant": "keyword", "team": "keyword", "shelf": "keyword", "page": "integer"}
    shard = shards.load(documents, layout.setup() if layout else indexes)

    def ids(query):
        request = edge.ScrollRequest(limit=len(documents), filter=edge_filter(query), with_payload=False)
        return [point.id for point in shard.scroll(request)[0]]

    return ids, lambda query: shard.count(edge.CountRequest(exact=True, filter=edge_filter(query)))


def _postgres(url, documents, layout):
    import psycopg

    connection = psycopg.connect(url, autocommit=True)
    connection.execute("SET max_parallel_workers_per_gather = 0; CREATE TABLE docs (id integer, payload jsonb)")
    with connection.cursor().copy("COPY docs FROM STDIN") as copy:
        for row in enumerate(map(json.dumps, documents)):
            copy.write_row(row)
    indexes = [f"CREATE INDEX ON docs ((payload->>'{key}'))" for key in ("tenant", "team", "shelf", "page")]
    for statement in [*(layout.setup(table="docs", tenant="tenant") if layout else indexes), "VACUUM ANALYZE docs"]:
        connection.execute(statement)
    return (
        lambda query: [row[0] for row in connection.execute(f"SELECT id FROM docs WHERE {query[0]}", query[1])],
        lambda query: connection.execute(f"SELECT count(*) FROM docs WHERE {query[0]}", query[1]).fetchall(),
    )


STORES = {
    "chroma": (_chroma, lambda keys: {"$and": [{k: v} for k, v in keys.items()]} if len(keys) > 1 else keys),
    "qdrant": (_qdrant, lambda keys: {"must": [{"key": k, "match": {"value": v}} for k, v in keys.items()]}),
    "postgres": (
        _postgres,
        lambda keys: (" AND ".join(f"payload->>'{k}' = %s" for k in keys), [*map(str, keys.values())]),
    ),
}
