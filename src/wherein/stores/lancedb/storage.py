"""LanceDB under a layout: a column for each key, with structs and lists as the model has them."""

from collections.abc import Sequence
from typing import Any

import attrs

from wherein.compiler.storage import Fields, Store, StoredField
from wherein.stores.lancedb.compiling import STORE, column_name, compile
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path

_SAMPLES = {"bool": False, "int": 0, "float": 0.0, "str": "", "instant": ""}
_CONSTANTS = {"true", "false", "null"}
_KEYWORDS = {"exists", "interval", "trim", "localtime", "localtimestamp"}
_KEYWORDS |= {f"current_{what}" for what in ("catalog", "date", "time", "timestamp")}


def _compile(f: Filter, fields: Fields) -> str:
    return compile(f, dates="text")


def _setup(fields: Fields, indexed: Sequence[StoredField]) -> dict[str, Any]:
    """A `sample` row, from which pyarrow infers the schema, and the class in `lancedb.index` for each column."""
    sample: dict[str, Any] = {}
    objects: dict[Path, dict[str, Any]] = {(): sample}
    for path, field in fields.items():
        value = objects.setdefault(path, {}) if field.kind == "object" else _SAMPLES[field.kind]
        objects[path[:-1]][path[-1]] = [value] if field.many else value
    indexes = {column_name(field.path): index for field in indexed if (index := _index(field))}
    return {"sample": sample, "indexes": indexes}


def _index(field: StoredField) -> str | None:
    if field.parent_list or field.kind == "object" or _is_misread(field.path):
        return None
    if field.many:
        return None if field.kind == "float" else "LabelList"
    return "Bitmap" if field.kind == "bool" or field.choices else "BTree"


def _is_misread(path: Path) -> bool:
    """To index a field of a struct, the engine parses its path as SQL without the quotes."""
    keys = [key.lower() for key in path]
    return len(keys) > 1 and (keys[0] in _KEYWORDS or any(key[:1].isdigit() or key in _CONSTANTS for key in keys))


def _holds(field: StoredField) -> bool:
    """A name that starts a path cannot hold a dot, and the engine cannot find a column whose name holds a backtick."""
    *above, name = field.path
    is_unnameable = ("." in name and (*above,) == field.parent_list) or ("`" in name and not above)
    return field.kind != "unknown" and not is_unnameable


def _variant(*, format: int) -> Store:
    return STORAGE if format == 1 else attrs.evolve(STORAGE, engine_keys=(*STORAGE.engine_keys, "vector"))


STORAGE = Store(
    name="lancedb",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    setup=_setup,
    encodings=("instant", "folded"),
    holds=_holds,
    engine_keys=("_distance", "_score", "_relevance_score", "_rowid"),
    variant=_variant,
    fixed_schema=True,
    sort_key=lambda fields, field: column_name(field.path),
)
