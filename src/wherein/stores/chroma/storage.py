"""Chroma under a layout: flat keys that each hold one type, so every test is one comparison."""

from collections.abc import Sequence
from typing import Any

from wherein.compiler.clauses import Clause, ClauseLeaf, among, either, every, opposite
from wherein.compiler.conditions import All, Condition, Contains, Either, Negated, OneOf, Ordered, Test
from wherein.compiler.lowering import lower
from wherein.compiler.storage import Fields, Storage, StoredField
from wherein.stores.chroma.compiling import STORE, key_of, where_of
from wherein.stores.chroma.exact import RESERVED_PREFIXES, narrowed, refusal_of
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path


def _compile(f: Filter, fields: Fields) -> dict[Any, Any] | None:
    return where_of(narrowed(_clause(lower(f, STORE, dates="text"))))


def _clause(condition: Condition) -> Clause:
    match condition:
        case All(members):
            return every(map(_clause, members))
        case Either(members):
            return either(map(_clause, members))
        case OneOf(_, _, values):
            return among(key_of(condition), values)
        case Contains(_, kind, values) if kind != "null":
            return either(ClauseLeaf(key_of(condition), "contains", value) for value in values)
        case Ordered(_, "number", operator, bound):
            return ClauseLeaf(key_of(condition), operator, bound)
        case Negated(OneOf() | Contains() as test):
            return opposite(_clause(test))
        case Negated(test):
            assert isinstance(test, Test)
            raise refusal_of(STORE, test, condition)
        case _:
            raise refusal_of(STORE, condition, condition)


def _setup(fields: Fields, indexed: Sequence[StoredField]) -> None:
    """Chroma indexes every key by itself."""


def _placeholder(field: StoredField) -> bool | str:
    """`add` rejects `None`, and `upsert` keeps a key that is left out. A value of another type passes no test."""
    return "" if field.kind == "bool" and not field.many else False


def _flat_key(path: Path) -> str:
    key = ".".join(path)
    return f"_{key}" if not key or key.startswith(RESERVED_PREFIXES) else key


STORAGE = Storage(
    title=STORE,
    compile=_compile,
    setup=_setup,
    encodings=("presence", "length", "columns", "instant", "extremes", "folded", "prefixes", "suffixes"),
    flat_key=_flat_key,
    holds=lambda field: not field.null_elements,
    takes_null=False,
    null_as=_placeholder,
    takes_empty_lists=False,
    negates_orderings=False,
    misreads_floats="in documents and filters",
)
