"""How Qdrant holds documents under a `Layout`."""

from collections.abc import Sequence
from typing import Any

import attrs

from wherein.compiler.storage import Fields, Store, StoredField, own_keys_for
from wherein.stores.qdrant.compiling import STORE, compile
from wherein.stores.qdrant.keys import can_name, write_name
from wherein.tree.hints import Stored
from wherein.tree.nodes import Filter

# Plain names, since the client takes no dict of parameters over gRPC.
_SCHEMAS: dict[Stored, str] = {"bool": "bool", "int": "integer", "float": "float", "str": "keyword"}


def _compile(f: Filter, fields: Fields) -> dict[str, Any]:
    return compile(f, dates="text")


def _setup(fields: Fields, indexed: Sequence[StoredField]) -> dict[str, str]:
    """The payload indexes."""
    schemas = {}
    # In strict mode Qdrant rejects a test on a key without an index, and tests can reach the layout's own keys.
    for field in [*indexed, *own_keys_for(indexed, fields)]:
        schema = "geo" if field.is_point else _SCHEMAS.get(field.kind)
        if schema is not None and can_name(field.path):
            schemas[_key(fields, field)] = schema
    return schemas


def _key(fields: Fields, field: StoredField) -> str:
    """A list of objects on the way to a key is marked with `[]`."""
    above = [write_name(key) + "[]" * fields[field.path[:end]].many for end, key in enumerate(field.path[:-1], 1)]
    return ".".join([*above, write_name(field.path[-1])])


def _variant(*, format: int) -> Store:
    # LangChain adds these to the metadata of each hit.
    return STORAGE if format == 1 else attrs.evolve(STORAGE, engine_keys=("_id", "_collection_name"))


STORAGE = Store(
    name="qdrant",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    setup=_setup,
    sort_key=_key,
    variant=_variant,
    encodings=("presence", "length", "instant", "folded", "suffixes"),
    # `is_empty` takes `[]` for null, and no index answers it for an object.
    marks_null=lambda field: field.many or field.kind == "object",
    tests_empty_lists=True,
    tests_mappings=True,
    boxes=True,
    # An operand is misread alike only if it too travels as JSON, which is up to the client.
    misreads_floats="in documents",
)
