from functools import partial

from tests.capabilities import framework_terms as shared
from tests.capabilities import terms
from tests.capabilities.common import (
    ANY,
    ANY_SCALAR,
    ELEMENTS_MATCH,
    EVERY_INSTANT,
    IGNORE_CASE,
    LENGTH,
    NEAR,
    TEXT_ORDER,
)
from tests.capabilities.terms import is_
from tests.engines import Target
from wherein.testing import Capabilities, Limit, Refusal

NULLS = Limit(
    "a list of nulls is null",
    ("null elements",),
    unsure=lambda use, value: isinstance(value, list) and set(map(type, value)) == {type(None)},
)
ON_POSTGRES = (ANY, ANY_SCALAR, EVERY_INSTANT, IGNORE_CASE, LENGTH, NEAR, shared.NOT_AN_IDENTIFIER)
PGVECTOR = Capabilities(
    refusals=(
        *ON_POSTGRES,
        shared.NESTED,
        Refusal(
            "numbers from 2^53 on, but for a model's 64-bit ints",
            lambda use: use.kind == "number" and shared.is_past_floats_but_for_ints(use),
        ),
        Refusal("`contains(None)`", is_("contains any", "null")),
    ),
    limits=(
        NULLS,
        Limit(
            "a value of another kind can be dropped by a negation, and its text is read by text tests",
            ("mixed kinds", "lists of lists"),
            unsure=terms.is_of_another_kind,
        ),
        ELEMENTS_MATCH,
    ),
    depth=45,
    conditions=1_000,
    values=5_000,
)
PGVECTOR_STORE = Capabilities(
    refusals=(
        *ON_POSTGRES,
        TEXT_ORDER,
        shared.PAST_FLOATS,
        Refusal(
            "`contains`, but on a model's list of strings",
            lambda use: is_("contains any")(use) and (use.kind, use.declared) != ("text", "str"),
        ),
        Refusal("`==` with a list, other than `[]`", lambda use: is_("==", "list")(use) and use.values),
    ),
    limits=(shared.AS_TEXT,),
    depth=45,
    conditions=1_000,
    values=20_000,
)


def _is_whole_on_pgvector_store(use):
    return shared.is_everyday(use) and not shared.is_odd_in_a_mapping(use)


_POSTGRES = "langchain-postgres 0.0.19, on PostgreSQL 18"
_targets = partial(shared.targets, "langchain")
_ROWS = [
    _targets("InMemoryVectorStore", "langchain-core 1.9", Capabilities()),
    _targets("FAISS", "langchain-community 0.4, on faiss-cpu 1.16", Capabilities()),
    _targets(
        "Chroma",
        "langchain-chroma 1.1, on chromadb 1.5",
        shared.CHROMA,
        limits=shared.CHROMA_LAYOUT_LIMITS,
        sampled=True,
    ),
    _targets(
        "Qdrant",
        "langchain-qdrant 1.1, on Qdrant Edge 0.9",
        shared.QDRANT,
        limits=shared.QDRANT_LAYOUT_LIMITS,
        sampled=True,
    ),
    _targets("PGVector", _POSTGRES, PGVECTOR, lambda use: shared.is_everyday(use) and len(use.path) == 1, (NULLS,)),
    _targets("PGVectorStore", _POSTGRES, PGVECTOR_STORE, _is_whole_on_pgvector_store),
    shared.passed_through("langchain", "Elasticsearch", "langchain-elasticsearch 1.0", shared.ELASTICSEARCH),
    shared.passed_through("langchain", "Milvus", "langchain-milvus 0.3", shared.MILVUS),
    shared.passed_through("langchain", "Pinecone", "langchain-pinecone 0.2", shared.PINECONE, shared.RECORD_SIZE),
]
FRAMEWORKS, FRAMEWORK_LAYOUTS = map(list, zip(*_ROWS, strict=True))
_ATLAS = "langchain-mongodb 0.12, on MongoDB 8.0.23 with a stand-in for the search index, **never on Atlas**"
FRAMEWORK_LAYOUTS.append(Target("langchain", "MongoDB Atlas, layout", "langchain", _ATLAS, sampled=True))
