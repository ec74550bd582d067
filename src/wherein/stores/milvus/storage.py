"""Milvus under a layout: dynamic fields, with helper keys for what the server and Lite cannot both test."""

from wherein.compiler.storage import Fields, Store
from wherein.stores.milvus.compiling import compile
from wherein.stores.milvus.spelling import STORE
from wherein.tree.nodes import Filter


def _compile(f: Filter, fields: Fields) -> str:
    return compile(f, dates="text")


STORAGE = Store(
    name="milvus",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    encodings=("presence", "length", "columns", "instant", "extremes", "folded"),
    # Nothing tests the objects in a JSON list, so their fields are gathered into lists of scalars.
    holds=lambda field: not (field.many and field.kind == "object"),
    tests_mappings=True,
    # The server takes [], {} and {"a": null} for null.
    marks_null=lambda field: field.many or field.kind in ("object", "unknown"),
)
