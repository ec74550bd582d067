"""A real Meilisearch server, through the official client. The newest on conda-forge is 1.5.1.

The suite makes indexes of its own and removes them, and changes nothing else.
"""

import subprocess
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from tempfile import TemporaryDirectory
from uuid import uuid4

from meilisearch import Client
from meilisearch.errors import MeilisearchCommunicationError

from tests.engines import Adapter, LayoutAdapter, conda, free_port
from tests.engines.meilisearch_stand_in import compiler, needed_attributes

# The engine's parser is quadratic, and the suite has lists of 66,000 values.
_SECONDS = 600
_OPTIONS = ["--no-analytics", "--log-level", "OFF", "--max-indexing-threads", "1"]
_LACKED_BY_1_5 = ("CONTAINS", "STARTS WITH", "text order", "nested updates")


class Server:
    def __init__(self, url, key=None, lacks=()):
        self.lacks = lacks
        self.url = url
        self.client = Client(url, key, timeout=_SECONDS)
        self._made = []

    def load(self, documents, settings):
        self.remove_indexes()
        index = self.client.index(f"wherein-{uuid4().hex}")
        self._made.append(index.uid)
        self._finish(index.update_settings(settings))
        self.write(index, documents)
        return index

    def write(self, index, documents):
        numbered = [{"row": position, **document} for position, document in enumerate(documents)]
        self._finish(index.add_documents(numbered, primary_key="row"))

    def update(self, index, position, keys):
        self._finish(index.update_documents([{"row": position, **keys}]))

    def extend(self, index, layout):
        # The older version goes on filtering by the attributes that it declared.
        held = index.get_settings()
        self._finish(index.update_settings({name: sorted({*held[name], *new}) for name, new in layout.setup().items()}))

    def remove_indexes(self):
        while self._made:
            self._finish(self.client.delete_index(self._made.pop()))

    def _finish(self, started):
        task = self.client.wait_for_task(started.task_uid, timeout_in_ms=_SECONDS * 1000, interval_in_ms=3)
        if task.status != "succeeded":
            raise RuntimeError(task.error)


@contextmanager
def running():
    program = conda.programs("meilisearch=1.5.1") / "meilisearch"
    with ExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory(prefix="wherein-meilisearch-"))
        address = f"127.0.0.1:{free_port()}"
        command = [program, "--http-addr", address, *_OPTIONS]
        process = subprocess.Popen(command, cwd=folder, env={}, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        stack.enter_context(process)
        stack.callback(process.kill)
        server = Server(f"http://{address}", lacks=_LACKED_BY_1_5)
        _wait_for(server, process)
        yield server


def _wait_for(server, process):
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return server.client.health()
        except MeilisearchCommunicationError:
            time.sleep(0.05)
    raise RuntimeError(f"Meilisearch did not start. Its exit status is {process.poll()}.")


def environment(server):
    return {"MEILISEARCH_URL": server.url}


def positions(index, expression):
    found = index.search("", {"filter": expression, "limit": 1000, "attributesToRetrieve": ["row"]})
    return [hit["row"] for hit in found["hits"]]


def _fetch(index):
    hits = sorted(index.search("", {"limit": 1000})["hits"], key=lambda hit: hit["row"])
    return [{key: value for key, value in hit.items() if key != "row"} for hit in hits]


def adapter(server, variant):
    def load(dataset):
        # An old server takes `_vectors IN []`, which is `NOTHING`, only if that name is declared.
        return server.load(dataset.documents, {"filterableAttributes": [*needed_attributes(dataset), "_vectors"]})

    return Adapter(partial(compiler(variant), server_lacks=server.lacks), load, positions)


def layout_adapter(server, _variant):
    def load(layout, stored):
        return server.load(stored, layout.setup())

    options = {"server_lacks": server.lacks}
    return LayoutAdapter(load, positions, _fetch, server.write, options, update=server.update, extend=server.extend)
