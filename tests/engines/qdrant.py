"""Qdrant Edge: the server's Rust engine in this process. It takes only its own classes, so dicts are copied to them."""

import os
from contextlib import ExitStack
from tempfile import TemporaryDirectory

import numpy
import qdrant_edge as edge

from tests.engines import Adapter, LayoutAdapter
from wherein.stores import qdrant

# On a disk, syncing each shard's many files takes longer than the queries do.
_IN_MEMORY = "/dev/shm"
_BATCH = 10_000
_SCHEMAS = {"bool": "bool", "int": "integer", "float": "float", "str": "prefix", "instant": "datetime"}
_SCHEMAS_BY_NAME = {
    "bool": edge.PayloadSchemaType.Bool,
    "integer": edge.PayloadSchemaType.Integer,
    "float": edge.PayloadSchemaType.Float,
    "keyword": edge.PayloadSchemaType.Keyword,
    "prefix": edge.KeywordIndexParams(prefix=True),
    "datetime": edge.PayloadSchemaType.Datetime,
    "geo": edge.PayloadSchemaType.Geo,
}
_MATCHES = {
    # The binding would read Python's True as the integer 1.
    "value": lambda value: edge.MatchValue(numpy.bool_(value) if isinstance(value, bool) else value),
    "any": edge.MatchAny,
    "except": edge.MatchExcept,
    "prefix": edge.MatchPrefix,
    "substring": edge.MatchSubstring,
}


class Shards(ExitStack):
    """Keeps one shard at a time: each holds threads and mapped files."""

    def load(self, documents, indexes):
        self.close()
        folder = self.enter_context(TemporaryDirectory(dir=_IN_MEMORY if os.access(_IN_MEMORY, os.W_OK) else None))
        config = edge.EdgeConfig(edge.EdgeVectorParams(1, edge.Distance.Dot), max_search_threads=1, wal_enabled=False)
        shard = edge.EdgeShard.create(folder, config)
        self.callback(shard.close)
        _add_indexes(shard, indexes)
        _upsert(shard, documents)
        return shard


def _add_indexes(shard, indexes):
    for key, schema in indexes.items():
        shard.update(edge.UpdateOperation.create_field_index(key, _index(schema)))


def _index(schema):
    if isinstance(schema, str):
        return _SCHEMAS_BY_NAME[schema]
    assert schema["type"] == "keyword"
    return edge.KeywordIndexParams(**{option: value for option, value in schema.items() if option != "type"})


def _upsert(shard, documents):
    # A million points in one call take over 20 GB.
    for start in range(0, len(documents), _BATCH):
        points = [edge.Point(n, [1.0], d) for n, d in enumerate(documents[start : start + _BATCH], start)]
        shard.update(edge.UpdateOperation.upsert_points(points))


def running():
    return Shards()


def adapter(server, variant):
    def load(dataset):
        return server.load(dataset.documents, _indexes(dataset.columns) if variant == "payload indexes" else {})

    return Adapter(qdrant.compile, load, _query)


def layout_adapter(server, _variant):
    def fetch(shard):
        return [point.payload for point in shard.scroll(edge.ScrollRequest(limit=1000, with_payload=True))[0]]

    return LayoutAdapter(
        lambda layout, stored: server.load(stored, layout.setup()),
        _query,
        fetch,
        _upsert,
        update=lambda shard, position, keys: shard.update(edge.UpdateOperation.set_payload([position], keys)),
        extend=lambda shard, layout: _add_indexes(shard, layout.setup()),
    )


def _indexes(columns):
    """An index of its own kind on every field that Qdrant can name."""
    indexes = {}
    for path, column in columns.items():
        is_point = (*path, "lat") in columns and (*path, "lon") in columns
        if (is_point or column.kind in _SCHEMAS) and not {'"', "\\"} & set("".join(path)):
            holders = [f'"{key}"' + "[]" * columns[path[:end]].many for end, key in enumerate(path[:-1], 1)]
            indexes[".".join([*holders, f'"{path[-1]}"'])] = "geo" if is_point else _SCHEMAS[column.kind]
    return indexes


def _query(shard, compiled):
    points, more = shard.scroll(edge.ScrollRequest(limit=1000, filter=edge_filter(compiled), with_payload=False))
    assert more is None
    return [point.id for point in points]


def edge_filter(d):
    clauses = {name: _conditions(conditions) for name, conditions in d.items() if name != "min_should"}
    if least := d.get("min_should"):
        clauses["min_should"] = edge.MinShould(_conditions(least["conditions"]), least["min_count"])
    return edge.Filter(**clauses)


def _conditions(conditions):
    return list(map(_condition, conditions if isinstance(conditions, list) else [conditions]))


def _condition(d):
    if "key" in d:
        return edge.FieldCondition(**{name: _field_part(name, part) for name, part in d.items()})
    if "is_empty" in d:
        return edge.IsEmptyCondition(**d["is_empty"])
    if "is_null" in d:
        return edge.IsNullCondition(**d["is_null"])
    if "nested" in d:
        return edge.NestedCondition(d["nested"]["key"], edge_filter(d["nested"]["filter"]))
    return edge_filter(d)


def _field_part(name, part):
    if name == "match":
        [(kind, operand)] = part.items()
        return _MATCHES[kind](operand)
    if name == "range":
        return (edge.RangeDateTime if str in map(type, part.values()) else edge.RangeFloat)(**part)
    if name == "geo_radius":
        return edge.GeoRadius(edge.GeoPoint(**part["center"]), part["radius"])
    if name == "geo_bounding_box":
        return edge.GeoBoundingBox(**{corner: edge.GeoPoint(**point) for corner, point in part.items()})
    return edge.ValuesCount(**part) if name == "values_count" else part
