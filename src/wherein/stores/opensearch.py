"""OpenSearch: a filter as a Query DSL dict."""

from typing import Any

from wherein.compiler.lowering import Dates
from wherein.stores.query_dsl.compiling import MAX_CLAUSES, Dialect, compile_query
from wherein.stores.query_dsl.storage import storage_for
from wherein.tree.nodes import Filter

__all__ = ["compile"]

_DIALECT = Dialect("OpenSearch", max_depth=None)


def compile(
    f: Filter,
    *,
    keyword_suffix: str = "",
    max_clauses: int = MAX_CLAUSES,
    dates: Dates | None = None,
    date_detection: bool = True,
) -> dict[str, Any]:
    """The query for the documents that pass `f`. It runs in filter context, so it ranks nothing.

    `keyword_suffix` names the subfield that holds exact text: ".keyword" under dynamic mappings. There, text such as
    "2024-01" is refused, since it makes a date field with no such subfield, unless you pass `date_detection=False`.
    `max_clauses` is the most clauses that the cluster takes in one query.
    Instants are compared with date fields. With `dates="text"` they are compared with keywords instead, and you promise
    that stored dates are spelled as the operands are. `dates="refuse"` refuses them.

    >>> from wherein import F
    >>> from wherein.stores import opensearch
    >>> opensearch.compile((F.year >= 2020) & (F.genre != "crime"))
    {'bool': {'filter': [{'range': {'year': {'gte': 2020}}}], 'must_not': [{'term': {'genre': 'crime'}}]}}
    """
    return compile_query(f, _DIALECT, keyword_suffix, max_clauses, dates, date_detection)


STORAGE = storage_for(_DIALECT, compile)
