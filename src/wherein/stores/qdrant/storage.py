"""How Qdrant holds documents under a `Layout`."""

from collections.abc import Sequence
from typing import Any

from wherein.compiler.storage import Fields, Storage, StoredField
from wherein.stores.qdrant.compiling import STORE, compile
from wherein.stores.qdrant.keys import can_name, write_name
from wherein.tree.hints import Stored
from wherein.tree.nodes import Filter

# Plain names, since the client takes no dict of parameters over gRPC.
_SCHEMAS: dict[Stored, str] = {"bool": "bool", "int": "integer", "float": "float", "str": "keyword"}


def _compile(f: Filter, fields: Fields) -> dict[str, Any]:
    return compile(f, dates="text")


def _setup(fields: Fields, indexed: Sequence[StoredField]) -> dict[str, str]:
    """The payload indexes. A list of objects on the way to a key is marked with `[]`."""
    schemas = {}
    # In strict mode Qdrant rejects a test on a key without an index, and tests can reach the layout's own keys.
    for field in [*indexed, *[field for field in fields.values() if field.tag in ("layout", "rare")]]:
        schema = "geo" if field.is_point else _SCHEMAS.get(field.kind)
        if schema is not None and can_name(field.path):
            above = [
                write_name(key) + "[]" * fields[field.path[:end]].many for end, key in enumerate(field.path[:-1], 1)
            ]
            schemas[".".join([*above, write_name(field.path[-1])])] = schema
    return schemas


STORAGE = Storage(
    title=STORE,
    compile=_compile,
    setup=_setup,
    encodings=("presence", "length", "instant", "folded", "suffixes"),
    # `is_empty` takes `[]` for null, and no index answers it for an object.
    marks_null=lambda field: field.many or field.kind == "object",
    boxes=True,
    # An operand is misread alike only if it too travels as JSON, which is up to the client.
    misreads_floats="in documents",
)
