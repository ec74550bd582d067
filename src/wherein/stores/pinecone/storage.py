"""Pinecone under a layout: flat keys, with a marker beside each key that a record may lack.

Metadata is flat, holds no null and no list but of strings, and its numbers are 64-bit floats:
https://docs.pinecone.io/guides/data/understanding-metadata
"""

from typing import Any

import attrs

from wherein.compiler.clauses import NEVER, Clause, ClauseLeaf
from wherein.compiler.conditions import Test
from wherein.compiler.lists_as_text import LIST_AS_TEXT, holds_only_text_lists
from wherein.compiler.lowering import lower
from wherein.compiler.numbers import EXACT_IN_FLOAT
from wherein.compiler.storage import Fields, Store, StoredField, of_another_kind
from wherein.stores.pinecone.compiling import STORE, compile, write
from wherein.stores.pinecone.record_size import check_document
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path


def _compile(f: Filter, fields: Fields) -> dict[str, Any] | None:
    # A record that an older model wrote lacks the marker too, and only `$not` finds it.
    def absence(test: Test) -> Clause | None:
        return None if fields[test.path].optional else _absence(test.path, fields)

    return write(lower(f, STORE, dates="text"), absence)


def _compile_format_1(f: Filter, fields: Fields) -> dict[str, Any] | None:
    return write(lower(f, STORE, dates="text"), lambda test: _absence(test.path, fields))


def _absence(path: Path, fields: Fields) -> Clause | None:
    """The records without this key, by a marker that every record has. The layout's own keys have none."""
    field: StoredField | None = fields[path]
    key = ".".join(path)
    while field is not None:
        if not (field.nullable or field.many):
            return NEVER
        marker, absent = (f"{key}__len", 0) if field.many else (f"{key}__set", False)
        if tuple(marker.split(".")) in fields:
            return ClauseLeaf(marker, "==", absent)
        # A helper key is missing exactly when its field is.
        key, field = key.removesuffix(f"__{field.tag}"), field.source
    return None


def _variant(*, format: int) -> Store:
    if format == 1:
        return attrs.evolve(STORAGE, compile_stored=_compile_format_1)
    # An update cannot remove a key, so a patch needs a value that stands for null.
    return attrs.evolve(STORAGE, null_as=of_another_kind, check_document=check_document)


def _flat_key(path: Path) -> str:
    key = ".".join(path)
    # A document index rejects both: https://docs.pinecone.io/.mintlify/skills/pinecone-full-text-search/references/ingestion
    return f"f{key}" if not key or key.startswith(("$", "_")) else key


STORAGE = Store(
    name="pinecone",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    encodings=("presence", "length", "columns", "instant", "extremes", "folded", "prefixes", "suffixes", LIST_AS_TEXT),
    variant=_variant,
    flat_key=_flat_key,
    holds=holds_only_text_lists,
    marks_null=lambda field: True,
    takes_null=False,
    takes_empty_lists=False,
    negates_orderings=False,
    integers=range(1 - EXACT_IN_FLOAT, EXACT_IN_FLOAT),
)
