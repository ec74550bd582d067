"""Writing a filter as the dict that one of Haystack's document stores reads rightly."""

from typing import Any, assert_never, overload

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf, Group, levels_of
from wherein.compiler.lowering import Dates
from wherein.compiler.refusals import require_within
from wherein.errors import FilterError
from wherein.integrations.haystack import chroma, in_memory, neo4j, pgvector, qdrant, search_engines
from wherein.integrations.haystack.document_paths import on_a_document
from wherein.integrations.haystack.store_names import IntegrationName, Store, store_name
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.layouts import has_field, on_metadata_of_known_kinds, require_fit, writes_placeholders
from wherein.integrations.shared.qdrant_models import client_filter
from wherein.integrations.shared.translation import require_dates, with_paths
from wherein.layouts.layout import Layout
from wherein.tree.limits import MAX_DEPTH
from wherein.tree.nodes import EVERYTHING, NOTHING, And, Filter, Not, Or, as_node
from wherein.tree.rewrites import map_leaves, rename

QDRANT = Collection("qdrant", root="meta")
_OPERATORS: dict[type, str] = {Or: "OR", Not: "NOT"}
_LAYOUTS = {"memory": None, "pgvector": "postgres"}


@overload
def compile(
    f: Filter, store: Store = "memory", *, dates: Dates | None = "refuse", layout: None = None
) -> dict[str, Any]: ...
@overload
def compile(f: Filter, store: Store = "memory", *, dates: Dates | None = "refuse", layout: Layout[Any]) -> Any: ...
def compile(
    f: Filter, store: Store = "memory", *, dates: Dates | None = "refuse", layout: Layout[Any] | None = None
) -> Any:
    """The `filters=` with which a document store selects the `Document`s that pass `f`.

    `store` is the document store or its name. A name that is no attribute of `Document` is in `meta`.
    A store without instants refuses them, unless `dates="text"` promises that stored dates are spelled as the operands
    are. With `layout=`, each `meta` is a `layout.encode(...)`, and for Qdrant the result is the client's own `Filter`.
    Raises `UnsupportedError` for what that store cannot test exactly.

    >>> from wherein import F
    >>> from wherein.integrations import haystack
    >>> haystack.compile(F.year == 2020, "pgvector")
    {'field': 'meta.year', 'operator': 'in', 'value': ['2020', '2020.0']}
    """
    name = store_name(store)
    require_dates(dates)
    title = f"Haystack's {name} store"
    require_fit(layout, title, _LAYOUTS.get(name, name))
    if name == "memory" and layout is not None and writes_placeholders(layout):
        raise FilterError(f"{layout!r} writes False for null, which {title} takes for 0. Use another store's.")
    written = as_node(f)
    if written == EVERYTHING:
        return EVERYTHING.to_dict()
    if layout is None:
        placed = with_paths(written, on_a_document)
    elif name == "qdrant":
        # The dict has no test for null, length or text, and the store takes this in its place.
        return client_filter(QDRANT.compile(layout, from_meta(written, layout)))
    else:
        placed = rename(on_metadata_of_known_kinds(from_meta(written, layout), layout, title), {"": "meta"})
    if name == "memory":
        exact = map_leaves(placed, lambda test: in_memory.exact_test(test, dates))
        needs_and = exact != NOTHING and _would_break_a_merge(_OPERATORS.get(type(exact)), written)
        return (And([exact]) if needs_and else exact).to_dict()
    clause = _clause(placed, name, dates, trusted_types=layout is not None)
    if clause is ALWAYS and name == "qdrant":
        clause = qdrant.EVERY_DOCUMENT
    if clause is ALWAYS or clause is NEVER:
        return (EVERYTHING if clause is ALWAYS else NOTHING).to_dict()
    if _would_break_a_merge(clause.operator, written):
        clause = chroma.under_and(clause) if name == "chroma" else Group("AND", [clause])
    require_within("Haystack", "levels of nesting once rewritten", levels_of(clause), MAX_DEPTH, "Flatten it.")
    return _dict(clause)


def _clause(f: Filter, name: IntegrationName, dates: Dates | None, *, trusted_types: bool) -> Clause:
    match name:
        case "qdrant":
            return qdrant.clause_for(f, dates)
        case "chroma":
            return chroma.clause_for(f, dates)
        case "pgvector":
            return pgvector.clause_for(f, dates, trusted_types=trusted_types)
        case "opensearch":
            return search_engines.clause_for(f, dates, "Haystack's OpenSearch store", trusted_types=trusted_types)
        case "elasticsearch":
            return search_engines.clause_for(f, dates, "Haystack's Elasticsearch store", trusted_types=trusted_types)
        case "neo4j":
            return neo4j.clause_for(f, dates)
    assert_never(name)


def from_meta(f: Filter, layout: Layout[Any]) -> Filter:
    """A layout's model describes `meta`, so `F.meta.year` and `F.year` name the same field of it."""
    return f if has_field(layout, "meta") else rename(f, {"meta": ""})


def _would_break_a_merge(top: str | None, written: Filter) -> bool:
    """FilterPolicy.MERGE drops a filter, such as a tenant's, when an OR or a NOT is at the top of either.

    So a rewrite puts neither there, unless the caller did.
    https://github.com/deepset-ai/haystack/blob/main/haystack/document_stores/types/filter_policy.py
    """
    return top in ("OR", "NOT") and top != _OPERATORS.get(type(written))


def _dict(clause: Clause) -> dict[str, Any]:
    if isinstance(clause, ClauseLeaf):
        return {"field": clause.field, "operator": clause.operator, "value": clause.value}
    return {"operator": clause.operator, "conditions": [*map(_dict, clause.members)]}
