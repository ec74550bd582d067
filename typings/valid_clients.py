"""What a layout gives goes to each typed client with no cast. Nothing here is run: the stores' pages run such calls."""

import json
import sqlite3
from dataclasses import dataclass
from typing import Any

import chromadb
import duckdb
import elasticsearch
import lancedb
import meilisearch.index
import neo4j
import opensearchpy
import psycopg
import pymongo.collection
import qdrant_client
import weaviate
from psycopg.types.json import Jsonb
from qdrant_client import models

from wherein import Filter, layout_for
from wherein.integrations.weaviate import compile as weaviate_filter


@dataclass
class Film:
    title: str


CHANGES = {"title": "Moon"}


def on_chroma(collection: chromadb.Collection, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "chroma")
    collection.add(ids=["a"], metadatas=[films.encode(film)])
    collection.update(ids=["a"], metadatas=[films.patch(CHANGES)])
    return [films.load(found) for found in collection.get(where=films.compile(f))["metadatas"] or []]


def on_duckdb(connection: duckdb.DuckDBPyConnection, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "duckdb")
    for statement in films.setup(table="films"):
        connection.execute(statement)
    connection.execute("INSERT INTO films VALUES (?)", [films.encode(film)])
    sql, params = films.compile(f)
    return [films.load(row[0]) for row in connection.execute(f"SELECT * FROM films WHERE {sql}", params).fetchall()]


def on_elasticsearch(client: elasticsearch.Elasticsearch, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "elasticsearch")
    client.indices.create(index="films", **films.setup())
    client.index(index="films", document=films.encode(film))
    client.update(
        index="films", id="a", script={"source": "ctx._source.putAll(params)", "params": films.patch(CHANGES)}
    )
    return [films.load(hit["_source"]) for hit in client.search(index="films", query=films.compile(f))["hits"]["hits"]]


def on_lancedb(table: lancedb.Table, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "lancedb")
    table.add([films.setup()["sample"], films.encode(film)])
    table.update(where=films.compile(f), values=films.patch(CHANGES))
    return [films.load(row) for row in table.search().where(films.compile(f)).to_list()]


def on_meilisearch(index: meilisearch.index.Index, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "meilisearch")
    index.update_settings(films.setup())
    index.add_documents([films.encode(film)])
    index.update_documents([{"id": 1, **films.patch(CHANGES)}])
    return [films.load(hit) for hit in index.search("", {"filter": films.compile(f)})["hits"]]


def on_mongodb(collection: pymongo.collection.Collection[dict[str, Any]], film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "mongodb")
    for keys in films.setup():
        collection.create_index(keys)
    collection.insert_one(films.encode(film))
    collection.update_many(films.compile(f), {"$set": films.patch(CHANGES)})
    return [films.load(found) for found in collection.find(films.compile(f)).sort(films.sort_key("title"))]


def on_neo4j(session: neo4j.Session, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "neo4j")
    for statement in films.setup(label="Film"):
        session.run(statement)
    session.run("CREATE (doc:Film) SET doc = $film", film=films.encode(film))
    where, parameters = films.compile(f)
    session.run(f"MATCH (doc:Film) WHERE {where} SET doc += $changes", parameters, changes=films.patch(CHANGES))
    return [films.load(row["doc"]) for row in session.run(f"MATCH (doc:Film) WHERE {where} RETURN doc", parameters)]


def on_opensearch(client: opensearchpy.OpenSearch, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "opensearch")
    client.indices.create(index="films", body=films.setup())
    client.index(index="films", body=films.encode(film))
    found = client.search(index="films", body={"query": films.compile(f)})
    return [films.load(hit["_source"]) for hit in found["hits"]["hits"]]


def on_postgres(connection: psycopg.Connection, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "postgres")
    for statement in films.setup(table="films"):
        connection.execute(statement)
    connection.execute("INSERT INTO films VALUES (%s)", [Jsonb(films.encode(film))])
    sql, params = films.compile(f)
    connection.execute(f"UPDATE films SET payload = payload || %s WHERE {sql}", [Jsonb(films.patch(CHANGES)), *params])
    found = connection.execute(f"SELECT payload FROM films WHERE {sql} ORDER BY {films.sort_key('title')}", params)
    return [films.load(payload) for (payload,) in found]


def on_qdrant(client: qdrant_client.QdrantClient, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "qdrant")
    for key, schema in films.setup(tenant="title").items():
        client.create_payload_index("films", key, schema)
    client.upsert("films", [models.PointStruct(id=1, vector={}, payload=films.encode(film))])
    client.set_payload("films", films.patch(CHANGES), points=models.Filter(**films.compile(f)))
    return [films.load(point.payload) for point in client.scroll("films", models.Filter(**films.compile(f)))[0]]


def on_sqlite(connection: sqlite3.Connection, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "sqlite")
    for statement in films.setup(table="films"):
        connection.execute(statement)
    connection.execute("INSERT INTO films VALUES (?)", [json.dumps(films.encode(film))])
    sql, params = films.compile(f)
    return [films.load(payload) for (payload,) in connection.execute(f"SELECT * FROM films WHERE {sql}", params)]


def on_weaviate(client: weaviate.WeaviateClient, film: Film, f: Filter[Film]) -> list[Film]:
    films = layout_for(Film, "weaviate")
    collection = client.collections.create_from_dict({"class": "Film", **films.setup()})
    collection.data.update(collection.data.insert(films.encode(film)), properties=films.patch(CHANGES))
    return [
        films.load(hit.properties) for hit in collection.query.fetch_objects(filters=weaviate_filter(f, films)).objects
    ]
