"""Marqo under a layout: flat keys, a marker for null, and a digest of each string.

Marqo leaves Vespa's matching at its default, which ignores letter case in values and in names:
https://github.com/vespa-engine/vespa/blob/254e9ba2273966ad0ff961aae3f52189f857db30/config-model/src/main/java/com/yahoo/schema/document/Matching.java
"""

import re
from collections import Counter

from wherein.compiler.lists_as_text import LIST_AS_TEXT, holds_only_text_lists
from wherein.compiler.lowering import lower
from wherein.compiler.refusals import refusal
from wherein.compiler.storage import Fields, Store
from wherein.compiler.walking import each_test
from wherein.stores.marqo.compiling import STORE, compile, is_field_name, write
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path


def _compile(f: Filter, fields: Fields) -> str | None:
    condition = lower(f, STORE, dates="text")
    spellings = Counter(path[0].lower() for path in fields)
    for test, _, _ in each_test(condition):
        if test.path and spellings[test.path[0].lower()] > 1:
            raise refusal(STORE, "tell names apart that differ only in letter case", test, "Rename one of them.")
    return write(condition, "_")


def _flat_key(path: Path) -> str:
    key = re.sub(r"[^A-Za-z0-9_]", lambda odd: f"x{ord(odd[0]):x}", "_".join(path))
    return key if is_field_name(key) else f"f_{key}"


STORAGE = Store(
    name="marqo",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    encodings=(
        "presence",
        "length",
        "columns",
        "instant",
        "extremes",
        "folded",
        "prefixes",
        "suffixes",
        "digest",
        LIST_AS_TEXT,
    ),
    flat_key=_flat_key,
    holds=holds_only_text_lists,
    marks_null=lambda field: True,
    takes_null=False,
    takes_empty_lists=False,
    names_ignore_case=True,
    flat_points=False,
    cannot_patch="has no partial update on an unstructured index",
    engine_keys=("_id", "_score", "_highlights", "_found"),
)
