"""Milvus Lite, the vendor's Python rewrite of the server, in a temporary folder."""

import tempfile
import uuid
from contextlib import closing, contextmanager
from pathlib import Path

from milvus_lite.server_manager import server_manager_instance
from pymilvus import DataType, MilvusClient

from tests.engines import Adapter, LayoutAdapter, no_schema
from wherein import rename
from wherein.stores import milvus

VECTOR = [0.0, 1.0]


@contextmanager
def running():
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "milvus.db"))
        try:
            with closing(MilvusClient(path)) as client:
                yield client
        finally:
            server_manager_instance.release_server(path)


def adapter(client, variant):
    dynamic = variant == "dynamic fields"

    def compile(f):
        # The prefix keeps a name outside `meta` apart from the same name inside it.
        return milvus.compile(rename(f, {"meta": "", "": "document"}) if dynamic else f)

    def load(dataset):
        if dynamic:
            return create(client, [document["meta"] for document in dataset.documents])
        return create(client, dataset.documents, {"meta": {"datatype": DataType.JSON}})

    return Adapter(compile, load, lambda collection, expression: positions(client, collection, expression))


def layout_adapter(client, variant):
    def fetch(collection):
        found = client.query(collection, filter="", output_fields=["*"], limit=1000)
        return [
            {key: value for key, value in entity.items() if key not in ("position", "vector")}
            for entity in sorted(found, key=lambda entity: entity["position"])
        ]

    def update(collection, position, keys):
        client.upsert(collection, [{"position": position, **keys}], partial_update=True)

    return LayoutAdapter(
        lambda layout, stored: create(client, stored),
        lambda collection, expression: positions(client, collection, expression),
        fetch=fetch,
        overwrite=lambda collection, stored: client.upsert(collection, _entities(stored)),
        update=update,
        extend=no_schema,
    )


def _entities(rows):
    return [{"position": position, "vector": VECTOR, **row} for position, row in enumerate(rows)]


def create(client, rows, fields=None, dynamic=True):
    schema = client.create_schema(enable_dynamic_field=dynamic)
    schema.add_field("position", DataType.INT64, is_primary=True)
    schema.add_field("vector", DataType.FLOAT_VECTOR, dim=len(VECTOR))
    for name, options in (fields or {}).items():
        schema.add_field(name, **options)
    collection = f"c{uuid.uuid4().hex}"
    client.create_collection(collection, schema=schema)
    client.insert(collection, _entities(rows))
    client.load_collection(collection)
    return collection


def positions(client, collection, expression):
    found = client.query(collection, filter=expression, output_fields=["position"], limit=1000)
    return sorted(entity["position"] for entity in found)
