"""Each engine's own client, on the collection that a framework's store fills.

`compiled` is from a bound layout's `compile`, and `keys` from its `patch`.
"""

import psycopg
from psycopg.types.json import Jsonb


class Qdrant:
    def __init__(self, client, name, root):
        self.client, self.name, self.root = client, name, root

    def prepare(self, layout):
        assert all(key.startswith(f"{self.root}." if self.root else "") for key in layout.setup())

    def count(self, compiled):
        return self.client.count(self.name, self._filter(compiled)).count

    def update(self, compiled, keys):
        self.client.set_payload(self.name, keys, self._filter(compiled), key=self.root)

    def delete(self, compiled):
        self.client.delete(self.name, self._filter(compiled))

    def _filter(self, compiled):
        from qdrant_client import models

        return models.Filter(**compiled)


class Chroma:
    def __init__(self, collection):
        self.collection = collection

    def count(self, compiled):
        return len(self.collection.get(where=compiled)["ids"])

    def update(self, compiled, keys):
        ids = self.collection.get(where=compiled)["ids"]
        self.collection.update(ids, metadatas=[keys] * len(ids))

    def delete(self, compiled):
        self.collection.delete(where=compiled)


class Postgres:
    def __init__(self, backends, table, column):
        self.connection = backends.opened.enter_context(psycopg.connect(backends.start("postgres"), autocommit=True))
        self.table, self.column = table, column

    def index(self, layout):
        for statement in layout.setup():
            self.connection.execute(statement)

    def count(self, compiled):
        sql, parameters = compiled
        return self.connection.execute(f"SELECT count(*) FROM {self.table} WHERE {sql}", parameters).fetchone()[0]

    def update(self, compiled, keys):
        sql, parameters = compiled
        update = f"UPDATE {self.table} SET {self.column} = {self.column}::jsonb || %s WHERE {sql}"
        self.connection.execute(update, [Jsonb(keys), *parameters])

    def delete(self, compiled):
        self.connection.execute(f"DELETE FROM {self.table} WHERE {compiled[0]}", compiled[1])


class Milvus:
    def __init__(self, client, name):
        self.client, self.name = client, name

    def count(self, compiled):
        return len(self.client.query(self.name, compiled, limit=1000))

    def update(self, compiled, keys):
        found = self.client.query(self.name, compiled, output_fields=["pk"], limit=1000)
        self.client.upsert(self.name, [{"pk": entity["pk"], **keys} for entity in found], partial_update=True)

    def delete(self, compiled):
        self.client.delete(self.name, filter=compiled)


class Pinecone:
    def __init__(self, index):
        self.records = index

    def count(self, compiled):
        return len(self.records.query(1000, compiled).matches)

    def update(self, compiled, keys):
        self.records.update(compiled, keys)

    def delete(self, compiled):
        self.records.delete(filter=compiled)


class MongoDB:
    def __init__(self, collection):
        self.collection = collection

    def prepare(self, layout):
        self.collection.paths = {entry["path"] for entry in layout.setup()}

    def count(self, compiled):
        return self.collection.count_documents(compiled)

    def update(self, compiled, keys):
        self.collection.update_many(compiled, {"$set": keys})

    def delete(self, compiled):
        self.collection.delete_many(compiled)


class SearchEngine:
    """The test nodes have neither scripts nor `_delete_by_query`, so this reads and writes each document."""

    def __init__(self, server, name, root=None):
        self.client, self.name, self.root = server.client, name, root

    def prepare(self, layout):
        self.client.indices.delete(index=self.name, ignore_unavailable=True)
        self.client.indices.create(index=self.name, body=layout.setup())

    def count(self, compiled):
        return self.client.count(index=self.name, body={"query": compiled})["count"]

    def update(self, compiled, keys):
        for hit in self._hits(compiled):
            (hit["_source"][self.root] if self.root else hit["_source"]).update(keys)
            self.client.index(index=self.name, id=hit["_id"], body=hit["_source"])
        self.client.indices.refresh(index=self.name)

    def delete(self, compiled):
        for hit in self._hits(compiled):
            self.client.delete(index=self.name, id=hit["_id"])
        self.client.indices.refresh(index=self.name)

    def _hits(self, compiled):
        return self.client.search(index=self.name, body={"query": compiled, "size": 1000})["hits"]["hits"]


class Neo4j:
    def __init__(self, store):
        self.store = store

    def index(self, layout):
        for statement in layout.setup(["tenant"]):
            self.store.neo4j_client.execute_write(statement)

    def count(self, compiled):
        return self._run(compiled, "RETURN count(doc) AS n")[0]["n"]

    def update(self, compiled, keys):
        for found in self._run(compiled, "RETURN doc.id AS id"):
            self.store.update_document_meta(found["id"], keys)

    def delete(self, compiled):
        self._run(compiled, "DELETE doc")

    def _run(self, compiled, then):
        return self.store.neo4j_client.execute_write(f"MATCH (doc:Document) WHERE {compiled[0]} {then}", compiled[1])[1]
