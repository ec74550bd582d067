"""Chroma's own engine, in this process."""

from contextlib import contextmanager
from uuid import uuid4

import chromadb

from tests.engines import Adapter, LayoutAdapter, no_schema
from wherein.stores import chroma


@contextmanager
def running():
    yield chromadb.EphemeralClient(chromadb.Settings(anonymized_telemetry=False))


def adapter(client, variant):
    return Adapter(chroma.compile, lambda dataset: load(client, dataset.documents), query)


def layout_adapter(client, variant):
    return LayoutAdapter(
        lambda layout, stored: create(client, stored),
        query,
        fetch=fetch,
        overwrite=lambda collection, stored: collection.upsert(**_records(stored)),
        update=lambda collection, position, keys: collection.update([str(position)], metadatas=[keys]),
        extend=no_schema,
    )


def load(client, documents):
    return create(client, [dict(_flat(document)) or None for document in documents])


def create(client, metadatas):
    collection = client.create_collection(uuid4().hex, embedding_function=None)
    collection.add(**_records(metadatas))
    return collection


def fetch(collection):
    found = collection.get()
    by_id = dict(zip(found["ids"], found["metadatas"], strict=True))
    return [by_id[str(position)] for position in range(len(by_id))]


def _records(metadatas):
    return {"ids": [*map(str, range(len(metadatas)))], "embeddings": [[0.0]] * len(metadatas), "metadatas": metadatas}


def query(collection, where):
    return sorted(map(int, collection.get(where=where, include=[])["ids"]))


def _flat(holder, prefix=""):
    for key, value in holder.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif (stored := storable(value)) is not None:
            yield prefix + key, stored


def storable(value):
    """A list keeps its scalars, as floats if one of them is a float. An empty one is left out."""
    if not isinstance(value, list):
        return value
    items = [item for item in value if isinstance(item, str | int | float)]
    return ([float(item) for item in items] if float in map(type, items) else items) or None
