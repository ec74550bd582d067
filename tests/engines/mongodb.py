"""A real MongoDB server, from conda-forge, and the server that MONGODB_URL names."""

import os
import subprocess
import uuid
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pymongo

from tests.engines import Adapter, LayoutAdapter, conda, free_port
from wherein.stores import mongodb
from wherein.tree.instants import read_instant

_OPTIONS = ["--bind_ip", "127.0.0.1", "--nounixsocket", "--quiet"]
_OPTIONS += ["--wiredTigerCacheSizeGB", "2", "--setParameter", "diagnosticDataCollectionEnabled=false"]


class Server(NamedTuple):
    url: str
    database: pymongo.database.Database
    named: pymongo.database.Database | None = None
    """A database on the server that MONGODB_URL names."""


@contextmanager
def running():
    program = conda.programs("mongodb=8.0.23") / "mongod"
    with ExitStack() as stack:
        folder, port = stack.enter_context(TemporaryDirectory(prefix="wherein-mongodb-")), free_port()
        log = Path(folder) / "mongod.log"
        command = [program, "--dbpath", folder, "--port", str(port), "--logpath", log, *_OPTIONS]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        stack.enter_context(process)
        stack.callback(process.kill)
        url = f"mongodb://127.0.0.1:{port}"
        client = stack.enter_context(pymongo.MongoClient(url, serverSelectionTimeoutMS=120_000))
        try:
            client.admin.command("ping")
        except pymongo.errors.PyMongoError as error:
            raise RuntimeError(f"MongoDB did not start:\n{log.read_text()[-3000:]}") from error
        yield Server(url, client.wherein, _named_database(stack))


def _named_database(stack):
    if not (url := os.environ.get("MONGODB_URL")):
        return None
    client = stack.enter_context(pymongo.MongoClient(url))
    database = client[f"wherein_{uuid.uuid4().hex}"]
    stack.callback(client.drop_database, database.name)
    return database


def environment(server):
    return {"MONGODB_URL": server.url}


def adapter(server, variant):
    database = server.named if variant == "your server" else server.database
    return Adapter(mongodb.compile, lambda dataset: load(database, documents_of(dataset)), positions)


def layout_adapter(server, variant):
    def overwrite(collection, stored):
        collection.bulk_write([pymongo.ReplaceOne({"_id": position}, each) for position, each in enumerate(stored)])

    def extend(collection, layout):
        # Two versions together could need more indexes than a collection takes.
        collection.drop_indexes()
        collection.create_indexes(index_models(layout.setup()))

    return LayoutAdapter(
        lambda layout, stored: load(server.database, stored, layout.setup()),
        positions,
        _fetch,
        overwrite,
        update=lambda collection, position, keys: collection.update_one({"_id": position}, {"$set": keys}),
        extend=extend,
    )


def load(database, documents, indexes=()):
    """A new collection that holds `documents`, each with its position as its `_id`."""
    collection = database[uuid.uuid4().hex]
    if indexes:
        collection.create_indexes(index_models(indexes))
    collection.insert_many({"_id": position, **document} for position, document in enumerate(documents))
    return collection


def index_models(indexes):
    return [pymongo.IndexModel(keys) for keys in indexes]


def positions(collection, query):
    return sorted(found["_id"] for found in collection.find(query, ["_id"]))


def _fetch(collection):
    return list(collection.find({}, {"_id": False}).sort("_id"))


def documents_of(dataset):
    """Each instant becomes a `datetime`, which the driver stores as a BSON date. A text field stays text."""

    def convert(value, path):
        if isinstance(value, dict):
            return {key: convert(item, (*path, key)) for key, item in value.items()}
        if isinstance(value, list):
            return [convert(item, path) for item in value]
        is_text_field = path in dataset.columns and dataset.columns[path].kind == "str"
        if isinstance(value, str) and not is_text_field and read_instant(value) is not None:
            moment = datetime.fromisoformat(value.upper())
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        return value

    return convert(dataset.documents, ())
