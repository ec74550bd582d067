"""A real Elasticsearch node. The requests that the suite makes are OpenSearch's too, so one client serves both."""

from contextlib import contextmanager
from functools import partial

from tests.engines import opensearch, require_all_engines
from tests.engines.java import launched
from wherein.stores import elasticsearch

_HTTP_MODULE = ("transport-netty4", "netty-", "elasticsearch-ssl-config")


def _update(server, index, position, keys):
    """What the engine does for the script `putAll`. Its makers publish no Maven artifact of the script language."""
    found = server.client.get(index=index, id=position)
    unchanged = {"if_seq_no": found["_seq_no"], "if_primary_term": found["_primary_term"]}
    server.client.index(index=index, id=position, body=found["_source"] | keys, refresh=True, **unchanged)


adapter = partial(opensearch.adapter, store=elasticsearch)
layout_adapter = partial(opensearch.layout_adapter, update=_update)


@contextmanager
def running():
    require_all_engines("Elasticsearch")
    with launched("elasticsearch", _HTTP_MODULE) as port, opensearch.connected(port) as server:
        yield server


def environment(server):
    return {"ELASTICSEARCH_URL": server.url}
