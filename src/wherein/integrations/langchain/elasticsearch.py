"""For `ElasticsearchStore`, whose search by marginal relevance ignores `filter=`, but calls `custom_query=`.

https://github.com/langchain-ai/langchain-elastic/blob/main/libs/elasticsearch/langchain_elasticsearch/_sync/vectorstores.py
"""

from functools import partial
from typing import Any

from wherein.errors import FilterError
from wherein.integrations.shared.elasticsearch_index import queries_for
from wherein.integrations.shared.vector_stores import Search


def kwargs_for(search: Search) -> dict[str, Any]:
    """The `filter=`, and a `custom_query=` that puts it back where the store left it out."""
    queries = queries_for(search)
    return {"filter": queries, "custom_query": partial(_with_filter, queries)}


def _with_filter(queries: list[dict[str, Any]], body: dict[str, Any], text: str | None) -> dict[str, Any]:
    if _holds(body, queries):
        return body
    if body.keys() == {"knn"}:
        return {"knn": body["knn"] | {"filter": queries}}
    raise FilterError("ElasticsearchStore leaves the filter out of this search. Use search_type='similarity'.")


def _holds(part: Any, queries: list[dict[str, Any]]) -> bool:
    members = part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()
    return bool(part == queries) or any(_holds(member, queries) for member in members)
