"""How Qdrant holds documents under a `Layout`."""

from collections.abc import Sequence
from typing import Any

import attrs

from wherein.compiler.storage import Fields, Store, StoredField, own_keys_for
from wherein.stores.qdrant import strict_mode
from wherein.stores.qdrant.compiling import STORE, compile
from wherein.stores.qdrant.keys import can_name, write_name
from wherein.tree.kinds import Kind
from wherein.tree.nodes import Filter

# Plain names where they will do, since the client takes no dict of parameters over gRPC.
_SCHEMAS: dict[Kind, str] = {"bool": "bool", "int": "integer", "float": "float", "str": "keyword"}


def _compile(f: Filter, fields: Fields) -> dict[str, Any]:
    return compile(f, dates="text")


def _compile_hosted(f: Filter, fields: Fields) -> dict[str, Any]:
    compiled = _compile(f, fields)
    strict_mode.require_indexed(f, fields)
    return compiled


def _setup(fields: Fields, indexed: Sequence[StoredField]) -> dict[str, Any]:
    """The payload indexes."""
    return {_key(fields, field): _schema(field) for field in _with_an_index(fields, indexed)}


def _setup_hosted(fields: Fields, indexed: Sequence[StoredField]) -> dict[str, Any]:
    chosen = _with_an_index(fields, indexed)
    return {_key(fields, field): _schema(field, prefix=strict_mode.needs_prefix_index(field)) for field in chosen}


def _with_an_index(fields: Fields, indexed: Sequence[StoredField]) -> list[StoredField]:
    # In strict mode Qdrant rejects a test on a key without an index, and tests can reach the layout's own keys.
    reached = [*indexed, *own_keys_for(indexed, fields)]
    return [field for field in reached if (field.is_point or field.kind in _SCHEMAS) and can_name(field.path)]


def _schema(field: StoredField, *, prefix: bool = False) -> str | dict[str, Any]:
    name = "geo" if field.is_point else _SCHEMAS[field.kind]
    # An integer index has no `is_tenant`.
    asked = {"is_tenant": field.is_tenant and name == "keyword", "prefix": prefix}
    options = {option: True for option, is_asked in asked.items() if is_asked}
    return {"type": name, **options} if options else name


def _check_fields_hosted(fields: Fields) -> None:
    usable = [field for field in fields.values() if field.filterable and not field.superseded]
    tested = [field for field in usable if field.tag not in ("rare", "layout", "foreign")]
    strict_mode.require_few_indexes(_with_an_index(fields, tested))


def _key(fields: Fields, field: StoredField) -> str:
    """A list of objects on the way to a key is marked with `[]`."""
    above = [write_name(key) + "[]" * fields[field.path[:end]].many for end, key in enumerate(field.path[:-1], 1)]
    return ".".join([*above, write_name(field.path[-1])])


def _variant(*, format: int, hosted: bool) -> Store:
    # LangChain adds these to the metadata of each hit.
    store = STORAGE if format == 1 else attrs.evolve(STORAGE, engine_keys=("_id", "_collection_name"))
    if not hosted:
        return store
    return attrs.evolve(
        store,
        compile_stored=_compile_hosted,
        setup=_setup_hosted,
        check_fields=_check_fields_hosted,
        # Neither a mapping's keys nor a list of instants has an index of its own.
        tests_mappings=False,
        tests_empty_lists=False,
    )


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
