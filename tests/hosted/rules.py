"""What Qdrant Cloud, Chroma Cloud and Pinecone reject, from their documentation and source. None of them runs here.

Each check reads only what would be sent, and raises `RejectedError` where the service would answer with an error.
"""

import json


class RejectedError(Exception):
    """The service would answer with an error."""


def require(holds, problem):
    if not holds:
        raise RejectedError(problem)


# Qdrant 1.19: lib/collection/src/problems/unindexed_field.rs, and qdrant.tech/documentation/cloud/configure-cluster.
# `substring` came later. The client's description of it says that an index with `prefix` serves it.
_ABILITIES = {
    "keyword": {"str"},
    "integer": {"int", "range"},
    "float": {"range"},
    "bool": {"bool"},
    "geo": {"geo"},
    "datetime": {"dates"},
}


def qdrant_indexes(indexes):
    require(len(indexes) <= 100, "max_payload_index_count is 100")


def qdrant_filter(condition, indexes, above=""):
    if "nested" in condition:
        nested = condition["nested"]
        qdrant_filter(nested["filter"], indexes, f"{above}{nested['key'].removesuffix('[]')}[].")
    elif test := condition.get("is_empty") or condition.get("is_null"):
        require(above + test["key"] in indexes, f"Index required but not found for {above}{test['key']}")
    elif "key" in condition:
        key, needed = above + condition["key"], _needed_by(condition)
        require(key in indexes, f"Index required but not found for {key}")
        index = {"type": indexes[key]} if isinstance(indexes[key], str) else indexes[key]
        abilities = _ABILITIES[index["type"]] | ({"prefix"} if index.get("prefix") else set())
        require(needed is None or needed in abilities, f"Index required but not found for {key}: {needed}")
    else:
        assert condition.keys() <= {"must", "should", "must_not", "has_id"}, condition
        for member in (member for name in ("must", "should", "must_not") for member in condition.get(name, ())):
            qdrant_filter(member, indexes, above)


def _needed_by(condition):
    """`None` if any index will do."""
    [(name, test)] = [item for item in condition.items() if item[0] != "key"]
    if name == "match":
        [(kind, operand)] = test.items()
        if kind in ("prefix", "substring"):
            return "prefix"
        return type(operand if kind == "value" else (operand or [""])[0]).__name__
    if name == "range":
        return "dates" if str in map(type, test.values()) else "range"
    return {"values_count": None, "geo_radius": "geo", "geo_bounding_box": "geo"}[name]


# Chroma Cloud: docs.trychroma.com/cloud/quotas-limits. The code that enforces them is not public, so lists are
# counted as rust/types/src/metadata.rs meters them.
def chroma_record(metadata, most_keys=32):
    require(len(metadata) <= most_keys, "Number of metadata dictionary keys")
    for key, value in metadata.items():
        require(len(key.encode()) <= 36, "Size of metadata dictionary key")
        items = value if isinstance(value, list) else [value]
        sizes = [len(item.encode()) if type(item) is str else 1 if type(item) is bool else 8 for item in items]
        require(sum(sizes) <= 8182, "Size of metadata dictionary value")


def chroma_where(where):
    require(where is None or _predicates(where) <= 8, "Number of where clause predicates")


def _predicates(where):
    [(key, inner)] = where.items()
    if key in ("$and", "$or"):
        return sum(map(_predicates, inner))
    [(name, operand)] = inner.items()
    return len(operand) if name in ("$in", "$nin") else 1


# Pinecone: docs.pinecone.io/reference/api/database-limits/operation-limits.
def pinecone_record(metadata):
    size = len(json.dumps(metadata, ensure_ascii=False, separators=(",", ":")).encode())
    require(size <= 40_960, f"Metadata size is {size} bytes")
