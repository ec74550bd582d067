"""How a node holds a document under a `Layout`, and the indexes for it."""

from collections.abc import Sequence
from typing import Any, LiteralString

import attrs

from wherein.compiler.storage import Encoding, Fields, Store, StoredField
from wherein.errors import FilterError, UnsupportedError, quote
from wherein.stores.neo4j.compiling import compile, require_node, require_separator
from wherein.stores.neo4j.cypher import STORE, can_quote, quoted
from wherein.tree.hints import Hint
from wherein.tree.nodes import Comparison, Filter

# An index rejects the write of a string past 8 kB, so it is made on a copy of the string's start.
# https://neo4j.com/developer/kb/index-limitations-and-workaround
_HEAD = 256
_DECIDED_BY_THE_HEAD = ("in", "text in", "starts with", "text <", "text <=", "text >", "text >=")


def _compile(
    f: Filter, fields: Fields, *, node: str = "doc", parameter_prefix: str = "p"
) -> tuple[LiteralString, dict[str, Any]]:
    return compile(f, node=node, separator=".", parameter_prefix=parameter_prefix, dates="text")


def _setup(fields: Fields, indexed: Sequence[StoredField], *, label: str | None = None) -> list[str]:
    if not (isinstance(label, str) and label and can_quote(label)):
        raise FilterError(f"label= takes the label of the nodes to index, such as 'Product', not {quote(label)}.")
    # An index on a list serves only equality with the whole list.
    scalars = [field for field in indexed if not (field.many or field.kind == "object" or _has_a_head(field))]
    return [
        f"CREATE INDEX IF NOT EXISTS FOR (doc:{quoted(label)}) ON (doc.{quoted(name)})"
        for name in (".".join(field.path) for field in scalars)
        if can_quote(name)
    ]


def _sort_key(fields: Fields, field: StoredField, *, node: str = "doc") -> str:
    require_node(node)
    name = ".".join(field.path)
    if not can_quote(name):
        raise UnsupportedError(
            f"{STORE} cannot name the property {quote(name)} in ORDER BY.", advice="Rename the field."
        )
    return f"{quoted(node)}.{quoted(name)}"


def _variant(*, separator: str = ".") -> Store:
    require_separator(separator)
    return attrs.evolve(STORAGE, flat_key=separator.join)


def _has_a_head(field: StoredField) -> bool:
    return field.kind == "str" and not field.many and field.choices is None and field.tag in (None, "fold")


def _test_head(test: Comparison, field: StoredField) -> Filter | None:
    """Against text shorter than the head, a head passes exactly when its whole string does."""
    texts: Any = test.value if isinstance(test.value, tuple) else (test.value,)
    return test if test.operator in _DECIDED_BY_THE_HEAD and all(len(text) < _HEAD for text in texts) else None


def _holds(field: StoredField) -> bool:
    # A property is a scalar or a list of scalars of one type. A flat store is never asked to hold an object.
    # https://neo4j.com/docs/cypher-manual/3.5/syntax/values
    return not field.null_elements


_HEADS = Encoding(
    tag="head",
    holds=lambda field: Hint("str") if _has_a_head(field) else None,
    write=lambda text: text[:_HEAD],
    rewrite=_test_head,
)
STORAGE = Store(
    name="neo4j",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    setup=_setup,
    sort_key=_sort_key,
    encodings=("presence", "length", "columns", "instant", "folded", _HEADS),
    flat_key=".".join,
    holds=_holds,
    variant=_variant,
)
