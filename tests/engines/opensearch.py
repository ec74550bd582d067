"""A real OpenSearch node."""

import json
import re
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import NamedTuple

from opensearchpy import OpenSearch, TransportError, helpers

from tests.engines import Adapter, LayoutAdapter, require_all_engines
from tests.engines.java import launched
from wherein.stores import opensearch

_TYPES = {"bool": "boolean", "int": "long", "float": "double", "str": "keyword", "unknown": "keyword"}
_DATE_FORMATS = "strict_date_optional_time||uuuu-MM-dd HH:mm[:ss][.S][XXX][X]"
_FINER_THAN_MILLISECONDS = re.compile(r":\d\d\.\d{4}")
_SMALL_T = re.compile(r'"\d{4}-\d\d-\d\d[ Tt][-+:.\d]+z?"')
_CHEAP_TO_WRITE = {"number_of_replicas": 0, "refresh_interval": -1, "translog.durability": "async"}
_index_numbers = count()


class Server(NamedTuple):
    url: str
    client: OpenSearch


@contextmanager
def running():
    require_all_engines("OpenSearch")
    with launched("opensearch") as port, connected(port) as server:
        yield server


@contextmanager
def connected(port):
    url = f"http://127.0.0.1:{port}"
    with OpenSearch(url, timeout=120) as client:
        yield Server(url, client)


def environment(server):
    return {"OPENSEARCH_URL": server.url}


def adapter(server, variant, store=opensearch):
    dynamic = variant == "dynamic mappings"
    return Adapter(
        partial(store.compile, keyword_suffix=".keyword" if dynamic else ""),
        lambda dataset: load(server, _documents(dataset), _mappings(dataset, dynamic)),
        partial(search, server),
    )


def update_by_script(server, index, position, keys):
    """An update with `doc` would merge objects deeply."""
    script = {"source": "ctx._source.putAll(params.keys)", "params": {"keys": keys}}
    server.client.update(index=index, id=position, body={"script": script}, refresh=True)


def layout_adapter(server, variant, update=update_by_script):
    def extend(index, layout):
        try:
            server.client.indices.put_mapping(index=index, body=layout.setup()["mappings"])
        except TransportError as error:
            # Format 1 disabled a union's field, which no later mapping can undo. So the documents go to a new index.
            documents = fetch(index)
            if "[enabled]" not in str(error) or not documents[0]["wherein__layout"].startswith("v1"):
                raise
            server.client.indices.delete(index=index)
            load(server, documents, **layout.setup(), index=index)

    def fetch(index):
        hits = server.client.search(index=index, body={"size": 1000})["hits"]["hits"]
        return [hit["_source"] for hit in sorted(hits, key=lambda hit: int(hit["_id"]))]

    return LayoutAdapter(
        lambda layout, stored: load(server, stored, **layout.setup()),
        partial(search, server),
        fetch,
        partial(write, server),
        update=partial(update, server),
        extend=extend,
    )


def load(server, documents, mappings, settings=None, index=None):
    """The name of a new index that holds `documents`, each with its position as its id."""
    index = index or f"documents-{next(_index_numbers)}"
    body = {"settings": _CHEAP_TO_WRITE | (settings or {}), "mappings": mappings}
    server.client.indices.create(index=index, body=body)
    write(server, index, documents)
    return index


def write(server, index, documents):
    actions = [{"_index": index, "_id": position, "_source": source} for position, source in enumerate(documents)]
    helpers.bulk(server.client, actions, chunk_size=2000)
    server.client.indices.refresh(index=index)


def search(server, index, query):
    found = server.client.search(index=index, body={"query": query, "size": 1000, "_source": False})
    return sorted(int(hit["_id"]) for hit in found["hits"]["hits"])


def _documents(dataset):
    """A date field rejects a small `t` or `z`, so those are written as capitals."""
    return json.loads(_SMALL_T.sub(lambda found: found[0].upper(), json.dumps(dataset.documents)))


def _mappings(dataset, dynamic):
    nanoseconds = _FINER_THAN_MILLISECONDS.search(str(dataset.documents))
    mappings = {(): {}}
    for path, (kind, many) in dataset.columns.items():
        if kind == "object":
            mapping = {"type": "nested", "include_in_parent": True} if many else {"type": "object"}
        elif kind == "instant":
            mapping = {"type": "date_nanos" if nanoseconds else "date", "format": _DATE_FORMATS}
        elif dynamic and kind != "float":
            continue
        else:
            mapping = {"type": _TYPES[kind]}
        if path[:-1] in mappings:
            mappings[path] = mappings[path[:-1]].setdefault("properties", {})[path[-1]] = mapping
    return mappings[()]
