"""LanceDB, in a temporary folder."""

import tempfile
import uuid
from contextlib import contextmanager

import lancedb
import pyarrow as pa
from lancedb.index import BTree, LabelList

from tests.engines import Adapter, LayoutAdapter
from wherein.stores.lancedb import compile
from wherein.tree.instants import read_instant

TYPES = {
    "bool": pa.bool_(),
    "int": pa.int64(),
    "float": pa.float64(),
    "str": pa.string(),
    "instant": pa.timestamp("us", "UTC"),
    # No Arrow type holds several kinds, so the only such elements that are loaded are lists of integers.
    "unknown": pa.list_(pa.int64()),
}


@contextmanager
def running():
    with tempfile.TemporaryDirectory() as folder:
        yield lancedb.connect(folder)


def adapter(database, variant):
    def load(dataset):
        columns = dataset.columns
        row = pa.struct([("position", pa.int64()), *arrow_fields(columns, ())])
        rows = [typed({"position": i, **document}, row) for i, document in enumerate(dataset.documents)]
        table = database.create_table(uuid.uuid4().hex, pa.Table.from_pylist(rows, pa.schema(row)))
        if variant == "indexed":
            add_indexes(table, columns)
        return table

    return Adapter(compile, load, positions)


def layout_adapter(database, variant):
    def load(layout, stored):
        table = database.create_table(uuid.uuid4().hex, schema=_schema(layout))
        table.add(_rows(stored, table.schema))
        _add_indexes_of(layout, table)
        return table

    def overwrite(table, stored):
        table.merge_insert("position").when_matched_update_all().execute(_rows(stored, table.schema))

    def update(table, position, keys):
        if not any(isinstance(value, list) and dict in map(type, value) for value in keys.values()):
            return table.update(f"position = {position}", values=keys)
        # `update` rejects a list of structs.
        row = {"position": position, **keys}
        columns = pa.Table.from_pylist([row], pa.schema([*map(table.schema.field, row)]))
        return table.merge_insert("position").when_matched_update_all().execute(columns)

    def extend(table, layout):
        table.add_columns(pa.schema(_lacking(_schema(layout), table.schema)))
        _add_indexes_of(layout, table)

    def fetch(table):
        return table.to_arrow().sort_by("position").drop_columns("position").to_pylist()

    return LayoutAdapter(load, positions, fetch, overwrite, update=update, extend=extend)


def _lacking(wanted, held):
    """The fields that a schema or a struct lacks, also inside its structs and lists."""
    for field in wanted:
        if field.name not in held.names:
            yield field
        elif pa.types.is_struct(struct := _element(field.type)):
            inner = pa.struct(_lacking(struct, _element(held.field(field.name).type)))
            if inner.num_fields:
                yield field.with_type(inner if struct == field.type else pa.list_(inner))


def _element(arrow_type):
    return getattr(arrow_type, "value_type", arrow_type)


def _schema(layout):
    return pa.Table.from_pylist([{"position": 0, **layout.setup()["sample"]}]).schema


def _add_indexes_of(layout, table):
    for column, index in layout.setup()["indexes"].items():
        table.create_index(column, config=getattr(lancedb.index, index)())


def _rows(stored, schema):
    """With the table's schema, pyarrow fills in the fields of a list's structs that an older version lacks."""
    assert {key for row in stored for key in row} <= set(schema.names), "pyarrow would drop these keys."
    return pa.Table.from_pylist([{"position": position, **row} for position, row in enumerate(stored)], schema)


def positions(table, where):
    return sorted(table.search().where(where).select(["position"]).limit(None).to_arrow()["position"].to_pylist())


def arrow_fields(columns, parent):
    for path, column in columns.items():
        if path[:-1] == parent:
            element = pa.struct(arrow_fields(columns, path)) if column.kind == "object" else TYPES[column.kind]
            yield path[-1], pa.list_(element) if column.many else element


def typed(value, arrow_type):
    if value is None:
        return None
    if pa.types.is_struct(arrow_type):
        return {field.name: typed(value.get(field.name), field.type) for field in arrow_type}
    if pa.types.is_list(arrow_type):
        return [typed(item, arrow_type.value_type) for item in value]
    if pa.types.is_timestamp(arrow_type):
        return read_instant(value) // 1
    return float(value) if pa.types.is_floating(arrow_type) else value


def add_indexes(table, columns):
    for path, column in columns.items():
        inside_list = any(columns[path[:length]].many for length in range(1, len(path)))
        indexable = ("bool", "int", "str") if column.many else TYPES
        if column.kind in indexable and not inside_list:
            name = ".".join("`" + key.replace("`", "``") + "`" for key in path)
            table.create_index(name, config=LabelList() if column.many else BTree())
