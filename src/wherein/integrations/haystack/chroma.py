"""For `ChromaDocumentStore`, which passes each comparison on to Chroma and has no NOT.

https://github.com/deepset-ai/haystack-core-integrations/tree/main/integrations/chroma (`filters.py`)
"""

from wherein.compiler.clauses import Clause, ClauseLeaf, Group
from wherein.compiler.conditions import Test
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import USE_A_LAYOUT, refusal
from wherein.integrations.shared.translation import ANOTHER_NAME
from wherein.stores.chroma.exact import RESERVED_PREFIXES, exact_clause, require_size
from wherein.tree.nodes import Filter

_STORE = "Haystack's Chroma store"
_TRUE = Group("OR", (ClauseLeaf("id", "==", ""), ClauseLeaf("id", "!=", "")))


def clause_for(f: Filter, dates: Dates | None) -> Clause:
    """The comparisons that select the rows of `f`."""
    clause = exact_clause(lower(f, _STORE, dates=dates or "refuse"), _STORE, _field)
    if _is_taken_for_an_attribute(clause):
        clause = Group("AND", (_TRUE, clause))
    require_size(clause, _STORE)
    return clause


def under_and(clause: Clause) -> Clause:
    """`clause` as an AND, which in Chroma needs two members."""
    twice = Group("AND", (clause, clause))
    require_size(twice, _STORE)
    return twice


def _field(test: Test) -> str:
    match test.path:
        case ("meta", key) if not key.startswith((*RESERVED_PREFIXES, "meta.")):
            # Of a name that starts with "meta.", the integration keeps only the part after the last dot.
            return key if "." in key else f"meta.{key}"
        case ("meta", _):
            raise refusal(_STORE, "name a key that starts with '$', '#', 'chroma:' or 'meta.'", test, ANOTHER_NAME)
        case ("meta", _, *_):
            raise refusal(_STORE, "hold nested metadata", test, USE_A_LAYOUT)
    # `id` is no exception: `filter_documents` honours a test on it, and the retrievers drop it.
    raise refusal(_STORE, "test anything but the keys of meta", test, "Copy the value into meta.")


def _is_taken_for_an_attribute(clause: Clause) -> bool:
    """The integration drops "meta." and then looks for `id` and `content`, but only at the head of a filter."""
    if isinstance(clause, ClauseLeaf):
        return clause.field in ("meta.id", "meta.content")
    return any(isinstance(first, ClauseLeaf) and first.field == "meta.content" for first in clause.members[:1])
