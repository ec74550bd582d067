"""How MongoDB holds documents under a `Layout`."""

from collections.abc import Sequence

from wherein.compiler.points import LON_LAT
from wherein.compiler.storage import Fields, Store, StoredField
from wherein.errors import FilterError
from wherein.stores.mongodb.compiling import compile, compile_stored
from wherein.stores.mongodb.keys import key_for
from wherein.stores.mongodb.operands import STORE
from wherein.stores.mongodb.vector_search import filter_fields, is_chosen

# A collection may have 64 indexes, and `_id` has one.
_MAX_INDEXES = 63


def _setup(fields: Fields, indexed: Sequence[StoredField], *, vector_search: bool = False) -> Sequence[object]:
    return filter_fields(fields, indexed) if is_chosen(vector_search) else _indexes(indexed, fields)


def _indexes(indexed: Sequence[StoredField], fields: Fields) -> list[list[tuple[str, int | str]]]:
    indexes: list[list[tuple[str, int | str]]] = []
    for field in filter(_can_be_indexed, indexed):
        key = ".".join(field.path)
        if field.tag == LON_LAT.tag:
            indexes.append([(key, "2dsphere")])
        elif field.path[-1] == "lat" and (point := fields.get(field.path[:-1])) and point.is_point:
            # With the longitude in the same index, `in_box` reads only the documents that it returns.
            indexes.append([(key, 1), (".".join((*point.path, "lon")), 1)])
        else:
            indexes.append([(key, 1)])
    if len(indexes) > _MAX_INDEXES:
        raise FilterError(
            f"{STORE} takes {_MAX_INDEXES} indexes beside that on _id, and these fields need {len(indexes)}. "
            "Name fewer in setup(index=[...])."
        )
    return indexes


def _can_be_indexed(field: StoredField) -> bool:
    if field.kind in ("object", "unknown") or field.path == ("_id",) or key_for(field.path) is None:
        return False
    # Inside a list, the server reads a number as a position, and a geo index rejects a null point.
    is_ambiguous = field.parent_list and (field.tag == LON_LAT.tag or any(key.isdigit() for key in field.path))
    return not is_ambiguous and not any(key.startswith("$") for key in field.path)


STORAGE = Store(
    name="mongodb",
    title=STORE,
    compile=compile,
    compile_stored=compile_stored,
    setup=_setup,
    encodings=("presence", "length", "instant", "folded", LON_LAT),
    holds=lambda field: "\0" not in field.path[-1],
    tests_mappings=True,
    engine_keys=("_id",),
)
