"""The real Weaviate server, through its REST API and through its Python client."""

import json
import uuid
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import NamedTuple

import httpx
import weaviate

from tests.engines import Adapter, LayoutAdapter, require_all_engines
from tests.engines.weaviate_server import GRPC_PORT, HTTP_PORT, launched
from wherein import rename
from wherein.integrations import weaviate as integration
from wherein.stores import weaviate as rest
from wherein.stores.weaviate.compiling import PROPERTY_NAME, RESERVED_NAMES
from wherein.tree.instants import read_instant

TYPES = {"bool": "boolean", "int": "number", "float": "number", "str": "text", "instant": "date", "object": "object"}
# The suite's fields that always hold integers. Its other numbers are stored as auto-schema would, as `number`.
INTEGERS = ("n", "m", "nums")
EVERY_OBJECT = {"path": ["_id"], "operator": "NotEqual", "valueText": "none"}


class Server(NamedTuple):
    http: httpx.Client
    client: weaviate.WeaviateClient


@contextmanager
def running():
    require_all_engines("Weaviate")
    with (
        launched(),
        httpx.Client(base_url=f"http://127.0.0.1:{HTTP_PORT}/v1", timeout=600, trust_env=False) as http,
        # The initial checks would ask PyPI for the client's newest version.
        weaviate.connect_to_local("127.0.0.1", HTTP_PORT, GRPC_PORT, skip_init_checks=True) as client,
    ):
        yield Server(http, client)


def environment(server):
    return {"WEAVIATE_URL": f"http://127.0.0.1:{HTTP_PORT}"}


def adapter(server, variant):
    compiler, query = {"REST": (rest, by_rest), "client": (integration, by_client)}[variant]

    def compile(f, **options):
        # The prefix keeps a name outside `meta` apart from the same name inside it.
        return compiler.compile(rename(f, {"meta": "", "": "document"}), integers=INTEGERS, **options)

    def load(dataset):
        types = {path[1]: _type(path[1], column) for path, column in dataset.columns.items() if _holds(path, column)}
        metas = [document.get("meta") or {} for document in dataset.documents]
        rows = [{name: _value(meta.get(name), types[name]) for name in types} for meta in metas]
        return create(server, plain_schema(types), rows)

    return Adapter(compile, load, lambda name, compiled: query(server, name, compiled))


def layout_adapter(server, variant):
    def extend(name, layout):
        held = {each["name"] for each in _answer(server.http.get(f"/schema/{name}"))["properties"]}
        for each in layout.setup()["properties"]:
            if each["name"] not in held:
                _answer(server.http.post(f"/schema/{name}/properties", json=each))

    def update_by_rest(name, position, keys):
        url = f"/objects/{name}/{uuid.UUID(int=position + 1)}"
        _answer(server.http.patch(url, json={"class": name, "properties": keys}))

    if variant == "layout, REST":
        return LayoutAdapter(
            lambda layout, stored: create(server, _setup(layout, stored), stored),
            lambda name, where: by_rest(server, name, where),
            fetch=lambda name: [found.get("properties", {}) for found in _objects(server, name)],
            overwrite=lambda name, stored: write(server, name, stored),
            update=update_by_rest,
            extend=extend,
        )

    def load(layout, stored):
        collection = server.client.collections.create_from_dict({"class": fresh_name(server), **_setup(layout, stored)})
        overwrite(collection.name, stored)
        return collection.name

    def overwrite(name, stored):
        objects = [weaviate.classes.data.DataObject(row, uuid.UUID(int=place + 1)) for place, row in enumerate(stored)]
        errors = server.client.collections.use(name).data.insert_many(objects).errors
        assert not errors, errors

    def update(name, position, keys):
        server.client.collections.use(name).data.update(uuid.UUID(int=position + 1), keys)

    def fetch(name):
        return [found.properties for found in server.client.collections.use(name).iterator()]

    return LayoutAdapter(
        load,
        lambda name, filters: by_client(server, name, filters),
        fetch=fetch,
        overwrite=overwrite,
        compile=lambda layout, f: integration.compile(f, layout),
        update=update,
        extend=extend,
    )


def _setup(layout, stored):
    """Auto-schema is on for a loader's own keys. It must not hide a key that `setup` forgets."""
    setup = layout.setup()
    common = set.intersection(*map(set, stored)) | set(layout.helper_keys)
    assert common <= {each["name"] for each in setup["properties"]}
    return setup


def plain_schema(types):
    """What the page asks of a collection that no layout prepared."""
    options = {
        "text": {"tokenization": "field", "indexSearchable": False},
        "object": {"nestedProperties": [{"name": "json", "dataType": ["text"]}]},
    }
    return {
        "invertedIndexConfig": {"indexNullState": True, "indexPropertyLength": True},
        "properties": [
            {"name": name, "dataType": [data_type], **options.get(data_type.rstrip("[]"), {})}
            for name, data_type in types.items()
        ],
    }


def create(server, schema, rows):
    """A collection of `rows`, in place of the one before: each keeps several files open for every property."""
    name = fresh_name(server)
    _answer(server.http.post("/schema", json={"class": name, **schema}))
    write(server, name, rows)
    return name


def write(server, name, rows):
    objects = [
        {"class": name, "id": str(uuid.UUID(int=place + 1)), "properties": row} for place, row in enumerate(rows)
    ]
    for start in range(0, len(objects), 1000):
        for found in _answer(server.http.post("/batch/objects", json={"objects": objects[start : start + 1000]})):
            assert "errors" not in found["result"], found["result"]


def by_rest(server, name, where):
    """REST takes a `where` only to delete, so this is a dry run."""
    request = {"match": {"class": name, "where": where or EVERY_OBJECT}, "dryRun": True, "output": "verbose"}
    results = _answer(server.http.request("DELETE", "/batch/objects", json=request))["results"]
    return sorted(uuid.UUID(found["id"]).int - 1 for found in results["objects"] or ())


def by_client(server, name, filters, limit=1000):
    found = server.client.collections.use(name).query.fetch_objects(filters=filters, limit=limit, return_properties=[])
    return sorted(each.uuid.int - 1 for each in found.objects)


def fresh_name(server):
    for collection in _answer(server.http.get("/schema"))["classes"]:
        server.http.delete(f"/schema/{collection['class']}").raise_for_status()
    return f"C{uuid.uuid4().hex}"


def _objects(server, name):
    found = _answer(server.http.get("/objects", params={"class": name, "limit": 1000}))["objects"]
    return sorted(found, key=lambda each: each["id"])


def _answer(response):
    if response.is_error:
        raise RuntimeError(f"HTTP {response.status_code}: {response.text}")
    return response.json() if response.content else None


def _holds(path, column):
    is_named = len(path) == 2 and path[0] == "meta" and PROPERTY_NAME.fullmatch(path[1])
    return is_named and path[1] not in RESERVED_NAMES and column.kind in TYPES


def _type(name, column):
    return ("int" if name in INTEGERS and column.kind == "int" else TYPES[column.kind]) + "[]" * column.many


def _value(value, data_type):
    if isinstance(value, list):
        return [_value(item, data_type) for item in value if item is not None]
    if isinstance(value, dict):
        return {"json": json.dumps(value)}
    if value is None or not data_type.startswith("date"):
        return value
    seconds, nanoseconds = divmod(int(read_instant(value) * 1000), 10**9)
    return f"{datetime.fromtimestamp(seconds, UTC).isoformat()[:19]}.{nanoseconds:09}Z"
