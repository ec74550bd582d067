"""How Redis holds documents under a `Layout`."""

from typing import Any

from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64
from wherein.compiler.storage import Encoding, Store, StoredField
from wherein.stores.redis.compiling import compile, compile_stored
from wherein.stores.redis.places import POINT
from wherein.stores.redis.schema import is_one_of_several, setup, sort_key
from wherein.stores.redis.syntax import STORE
from wherein.stores.redis.text_order import TEXT_ORDER
from wherein.tree.building import comparison
from wherein.tree.hints import Hint
from wherein.tree.nodes import Comparison, Filter


def _test_bits(test: Comparison, field: StoredField) -> Filter | None:
    values: Any = test.value
    if test.operator not in ("in", "contains any") or None in values:
        return None
    return comparison(test.path, test.operator, tuple(map(int, values)), None)


# Several bools in one attribute keep their whole document out of the index, so they are indexed as 0 and 1.
# https://github.com/RediSearch/RediSearch/blob/v2.10.5/src/json.c#L452
_BITS = Encoding(
    tag="bit",
    holds=lambda field: Hint("int", field.many) if field.kind == "bool" and is_one_of_several(field) else None,
    write=int,
    rewrite=_test_bits,
    each=True,
)

STORAGE = Store(
    name="redis",
    title=STORE,
    compile=compile,
    compile_stored=compile_stored,
    setup=setup,
    sort_key=sort_key,
    encodings=("presence", "length", "instant", "folded", "suffixes", "digest", _BITS, TEXT_ORDER, POINT),
    # `ismissing` overlooks a JSON null.
    marks_null=lambda field: True,
    integers=range(1 - EXACT_IN_FLOAT, EXACT_IN_FLOAT),
    kept_integers=INT64,
    misreads_floats="in documents",
)
