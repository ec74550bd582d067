"""A real Neo4j, embedded in a JVM of its own and reached over Bolt."""

import json
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

from neo4j import Driver, GraphDatabase
from neo4j.time import DateTime

from tests.engines import Adapter, LayoutAdapter, require_all_engines
from tests.engines.java import launched
from wherein.stores import neo4j
from wherein.tree.instants import read_instant


class Server(NamedTuple):
    uri: str
    driver: Driver


@contextmanager
def running():
    require_all_engines("Neo4j")
    with launched("neo4j", runs_long=True) as port:
        uri = f"bolt://127.0.0.1:{port}"
        with GraphDatabase.driver(uri, telemetry_disabled=True, notifications_min_severity="OFF") as driver:
            yield Server(uri, driver)


def environment(server):
    return {"NEO4J_URI": server.uri}


def adapter(server, variant):
    temporal = variant == "temporal values, indexed"

    def load_dataset(dataset):
        texts = {"_".join(path) for path, column in dataset.columns.items() if column.kind == "str"}
        nodes = [
            dict(_flatten(document, lambda name: temporal and name not in texts)) for document in dataset.documents
        ]
        return load(server, nodes, indexed=temporal)

    return Adapter(
        partial(neo4j.compile, instants="zoned" if temporal else "any"), load_dataset, partial(search, server)
    )


def layout_adapter(server, variant):
    def load_encoded(layout, stored):
        run(server, "MATCH (doc:Laid) DELETE doc")
        for name in run(server, "SHOW INDEXES YIELD name, labelsOrTypes WHERE labelsOrTypes = ['Laid'] RETURN name"):
            run(server, f"DROP INDEX {name}")
        extend("Laid", layout)
        upsert("Laid", stored)
        return "Laid"

    def extend(label, layout):
        for statement in layout.setup(label=label):
            run(server, statement)
        run(server, "CALL db.awaitIndexes()")

    def update(label, position, keys):
        run(server, f"MATCH (doc:{label} {{position: $at}}) SET doc += $keys", {"at": position, "keys": keys})

    def upsert(label, stored):
        rows = [{**properties, "position": position} for position, properties in enumerate(stored)]
        run(
            server, f"UNWIND $rows AS row MERGE (doc:{label} {{position: row.position}}) SET doc += row", {"rows": rows}
        )

    def fetch(label):
        nodes = run(server, f"MATCH (doc:{label}) RETURN doc ORDER BY doc.position")
        return [{name: value for name, value in node.items() if name != "position"} for node in nodes]

    return LayoutAdapter(load_encoded, partial(search, server), fetch, upsert, update=update, extend=extend)


def load(server, nodes, *, indexed=False):
    """The label of nodes with these properties, which take the place of those loaded before."""
    label = "Indexed" if indexed else "Plain"
    run(server, f"MATCH (doc:{label}) DELETE doc")
    rows = [{**properties, "position": position} for position, properties in enumerate(nodes)]
    run(server, f"UNWIND $rows AS row CREATE (doc:{label}) SET doc = row", {"rows": rows})
    if indexed:
        for name in sorted({name for properties in nodes for name in properties}):
            escaped = name.replace("`", "``").replace("\\", "\\u005C")
            run(server, f"CREATE INDEX IF NOT EXISTS FOR (doc:{label}) ON (doc.`{escaped}`)")
        run(server, "CALL db.awaitIndexes()")
    return label


def search(server, label, compiled):
    cypher, parameters = compiled
    return sorted(run(server, f"MATCH (doc:{label}) WHERE {cypher} RETURN doc.position", parameters))


def run(server, query, parameters=None):
    with server.driver.session(database="neo4j") as session:
        return session.run(query, parameters).value()


def _flatten(holder, is_temporal, prefix=""):
    for key, value in holder.items():
        if isinstance(value, dict):
            yield prefix + key, "{}"
            yield from _flatten(value, is_temporal, f"{prefix}{key}_")
        elif isinstance(value, list):
            yield prefix + key, [_stored(item, is_temporal(prefix + key)) for item in value]
        else:
            yield prefix + key, _stored(value, is_temporal(prefix + key))


def _stored(value, temporal):
    if isinstance(value, dict | list):
        return json.dumps(value)
    microseconds = read_instant(value) if temporal and isinstance(value, str) else None
    if microseconds is None:
        return value
    moment = datetime.fromisoformat(value.upper())
    return DateTime(*moment.timetuple()[:6], int(microseconds * 1000 % 10**9), moment.tzinfo or UTC)
