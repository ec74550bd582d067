"""Writing a clause as the `$eq`-style dict that both of `langchain-postgres`'s stores take."""

from typing import Any

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf
from wherein.integrations.shared.translation import require_size

ORDERINGS = {">": "$gt", ">=": "$gte", "<": "$lt", "<=": "$lte"}

# SQLAlchemy recurses once for each level, and asyncpg takes 32,767 parameters.
_MOST_LEVELS = 50
_MOST_COMPARISONS = 5_000
_MOST_VALUES = 25_000


def dollar_dict(clause: Clause, store: str, any_field: str) -> dict[str, Any] | None:
    """The dict for `clause`, or `None` if every document passes. `any_field` is a name that the store can test."""
    if clause is ALWAYS:
        return None
    if clause is NEVER:
        return {"$and": [{any_field: {"$exists": True}}, {any_field: {"$exists": False}}]}
    require_size(clause, store, levels=_MOST_LEVELS, comparisons=_MOST_COMPARISONS, values=_MOST_VALUES)
    return _dict(clause)


def _dict(clause: Clause) -> dict[str, Any]:
    if isinstance(clause, ClauseLeaf):
        return {clause.field: {clause.operator: clause.value}}
    members = [*map(_dict, clause.members)]
    return {"$not": members[0]} if clause.operator == "NOT" else {f"${clause.operator.lower()}": members}
