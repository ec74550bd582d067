"""What the frameworks' engine modules share. Each framework runs on the engines of the stores under it."""

from contextlib import ExitStack, contextmanager

from tests.engines import Adapter, Engines, LayoutAdapter, opensearch, pinecone_stand_in
from tests.engines.chroma import storable
from wherein import paths, rename


class Backends:
    """Starts each engine when it is first needed. `opened` holds the connections of the latest store only."""

    def __init__(self, engines, opened):
        self.start, self.opened = engines.start, opened


_shared = []


@contextmanager
def running():
    """The frameworks in one process share their engines. The first to start is the last to stop."""
    with ExitStack() as stack:
        if not _shared:
            _shared.append(Backends(stack.enter_context(Engines()), stack.enter_context(ExitStack())))
            stack.callback(_shared.clear)
        yield _shared[0]


def on_metadata(compile, write, search, name):
    """The adapter for a framework whose paths start at the metadata. `write([])` gives a store to compile for."""
    empty = write([])

    def load(dataset):
        if name == "Elasticsearch":
            # Only text is left to dynamic mapping, as the manual asks.
            mappings = opensearch._mappings(dataset, dynamic=True).get("properties", {}).get("meta", {})
            metas = [document["meta"] for document in opensearch._documents(dataset)]
            return write(metas, metadata_mappings=mappings.get("properties"))
        metas = [document["meta"] for document in dataset.documents]
        return write([*map(_AS_STORED.get(name, dict), metas)])

    return Adapter(lambda f: compile(rename(with_bare_names_absent(f), {"meta": ""}), empty), load, search)


def with_bare_names_absent(f):
    """In the suite a name outside `meta` is missing. A framework would look for it in the metadata."""
    bare = {path for path in paths(f) if "." not in path and path != "meta"}
    return rename(f, {name: f"meta.absent_{name}" for name in bare}) if bare else f


def through_a_layout(compile, write, search, fetch, store):
    empty = write([])

    def load(layout, stored):
        if store == "mongodb":
            return write(stored, paths={entry["path"] for entry in layout.setup(vector_search=True)})
        return write(stored, mappings=layout.setup()["mappings"]) if store == "elasticsearch" else write(stored)

    return LayoutAdapter(
        load,
        search,
        fetch,
        compile=lambda layout, f: compile(f, empty, layout=layout),
        store=store,
    )


def elasticsearch_url(backends, name, vector_field, mappings):
    """The server, with an index whose metadata has `mappings` if there are any. The index goes when the next opens."""
    server = backends.start("elasticsearch")
    backends.opened.callback(server.client.indices.delete, index=name, ignore_unavailable=True)
    if mappings is not None:
        vector = {"type": "dense_vector", "dims": 2, "index_options": {"type": "flat"}}
        properties = {"metadata": mappings, vector_field: vector}
        server.client.indices.create(index=name, body={"mappings": {"properties": properties}})
    return server.url


def flattened(holder, prefix=""):
    """Metadata as Chroma holds it, with a key such as "p.city" for each nested value."""
    flat = {}
    for key, value in holder.items():
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{key}.")
        elif (kept := storable(value)) is not None or value is None:
            flat[prefix + key] = kept
    return {key: value for key, value in flat.items() if not key.startswith(("$", "#"))}


_AS_STORED = {
    "Chroma": flattened,
    "Pinecone": lambda meta: {key: value for key, value in pinecone_stand_in.flat(meta, ".").items() if key[:1] != "$"},
}
