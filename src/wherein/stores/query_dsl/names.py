"""Field names that the engines treat specially."""

from wherein.compiler.conditions import Test
from wherein.compiler.refusals import refusal

METADATA = frozenset(
    {
        *("_id", "_index", "_source", "_routing", "_type", "_version", "_seq_no", "_primary_term", "_field_names"),
        *("_ignored", "_nested_path", "_doc_count", "_data_stream_timestamp", "_ignored_source", "_tier", "_tsid"),
        *("_index_mode", "_ts_routing_hash", "_inference_fields", "_feature"),
    }
)
"""The top-level names that either engine reserves."""


def without_wildcard(store: str, test: Test, name: str) -> str:
    """`name`, for a query that expands `*` in names and has no escape for it."""
    if "*" in name:
        raise refusal(store, "make this test on a name that holds '*'", test, "Rename the field.")
    return name
