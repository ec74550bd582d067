"""How Meilisearch holds documents under a `Layout`."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from wherein.compiler.lowering import lower
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64
from wherein.compiler.storage import Encoding, Fields, Store, StoredField, own_keys_for
from wherein.memory.meaning import read_point
from wherein.stores.meilisearch import exact_text
from wherein.stores.meilisearch.attributes import Filterable, Setting
from wherein.stores.meilisearch.compiling import compile
from wherein.stores.meilisearch.expressions import as_text, require_shallow
from wherein.stores.meilisearch.geo import GEO
from wherein.stores.meilisearch.servers import Lacking, Server
from wherein.stores.meilisearch.spelling import STORE
from wherein.stores.meilisearch.writer import Writer
from wherein.tree.hints import Hint
from wherein.tree.nodes import Filter


def _as_geo(value: object) -> dict[str, float] | None:
    point = read_point(value)
    return None if point is None else {"lat": point[0], "lng": point[1]}


_GEO_POINT = Encoding(
    tag="geo",
    holds=lambda field: Hint("unknown") if field.is_point else None,
    write=_as_geo,
    place=lambda field: (GEO,),
)


def _compile(
    f: Filter, fields: Fields, *, filterable: Setting | None = None, server_lacks: Iterable[Lacking] = ()
) -> str:
    geo = fields.get((GEO,))
    point = geo.source.path if geo is not None and geo.source is not None else None
    stamp = next(".".join(field.path) for field in fields.values() if field.tag == "layout")
    declared = None if filterable is None else Filterable(filterable)
    writer = Writer(Server(server_lacks), declared, point, encoded=True, always_filterable=stamp)
    expression = writer.condition(lower(f, STORE, dates="text", boxes=True))
    require_shallow(expression)
    return as_text(expression)


def _setup(fields: Fields, indexed: Sequence[StoredField]) -> dict[str, Any]:
    """The settings. The name of an object is left out, as it would make everything inside it filterable."""
    tested = [field for field in indexed if field.tag is not None or field.kind not in ("object", "unknown")]
    own = own_keys_for(indexed, fields)
    searched = [field for field in fields.values() if field.tag is None and field.kind != "object"]
    return {"filterableAttributes": _names([*tested, *own]), "searchableAttributes": _names(searched)}


def _names(fields: list[StoredField]) -> list[str]:
    return list(dict.fromkeys(".".join(field.path) for field in fields))


def _variant(*, format: int, server_lacks: Iterable[Lacking] = ()) -> Store:
    if format == 1:
        return STORAGE
    return attrs.evolve(
        STORAGE,
        # Each key of a mapping would become a field of the index, and an index takes 65,535 of those.
        holds=lambda field: _holds(field) and not field.is_mapping,
        # An old server merges the flattened keys of both documents, so those that the new one lacks stay indexed.
        patches_objects=Server(server_lacks).has("nested updates"),
    )


def _holds(field: StoredField) -> bool:
    """The index would pool a key "a.b" with `b` inside `a`."""
    return not any("." in key for key in field.path)


STORAGE = Store(
    name="meilisearch",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    setup=_setup,
    encodings=("presence", "length", "instant", "folded", exact_text.OF_A_STRING, exact_text.OF_A_LIST, _GEO_POINT),
    variant=_variant,
    holds=_holds,
    marks_null=lambda field: field.kind == "object" or bool(field.parent_list),
    boxes=True,
    integers=range(1 - EXACT_IN_FLOAT, EXACT_IN_FLOAT),
    kept_integers=range(INT64.start, 2**64),
    misreads_floats="in documents",
)
