"""Chroma under a layout: flat keys that each hold one type, so every test is one comparison."""

from functools import partial
from typing import Any

import attrs

from wherein.compiler.clauses import Clause, ClauseLeaf, among, either, every, opposite
from wherein.compiler.conditions import All, Condition, Contains, Either, Negated, OneOf, Ordered, Test
from wherein.compiler.lowering import lower
from wherein.compiler.storage import Fields, Store, StoredField, of_another_kind
from wherein.stores.chroma import cloud
from wherein.stores.chroma.compiling import STORE, compile, key_of, where_of
from wherein.stores.chroma.exact import RESERVED_PREFIXES, narrowed, refusal_of
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path


def _compile(f: Filter, fields: Fields) -> dict[Any, Any] | None:
    return where_of(narrowed(_clause(lower(f, STORE, dates="text"))))


def _compile_hosted(f: Filter, fields: Fields) -> dict[Any, Any] | None:
    clause = _clause(lower(f, STORE, dates="text"))
    cloud.require_few_predicates(clause)
    return where_of(clause)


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


def _flat_key(path: Path) -> str:
    key = ".".join(path)
    return f"_{key}" if not key or key.startswith(RESERVED_PREFIXES) else key


def _variant(*, format: int, hosted: bool, foreign_keys: tuple[str, ...]) -> Store:
    if not hosted:
        return STORAGE
    store = attrs.evolve(
        STORAGE,
        compile_stored=_compile_hosted,
        check_fields=cloud.check_fields,
        check_document=partial(cloud.check_document, foreign_keys=foreign_keys),
    )
    # Format 1's stamp does not cover the spelling of keys, so it keeps them as they are.
    return store if format == 1 else attrs.evolve(store, flat_key=_short_key, holds=_holds_hosted)


def _short_key(path: Path) -> str:
    return cloud.shortened(_flat_key(path))


def _holds_hosted(field: StoredField) -> bool:
    """A long name that filters use is refused. Any other is kept as JSON text, under a key that fits."""
    return STORAGE.holds(field) and (field.filterable or cloud.fits(_short_key(field.path)))


STORAGE = Store(
    name="chroma",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    variant=_variant,
    encodings=("presence", "length", "columns", "instant", "extremes", "folded", "prefixes", "suffixes"),
    flat_key=_flat_key,
    holds=lambda field: not field.null_elements,
    takes_null=False,
    # `add` rejects `None`, and `upsert` keeps a key that is left out.
    null_as=of_another_kind,
    takes_empty_lists=False,
    negates_orderings=False,
    misreads_floats="in documents and filters",
)
