import re
from functools import partial

from tests.capabilities import framework_terms as shared
from tests.capabilities.common import ANY, ANY_SCALAR, EVERY_INSTANT, IGNORE_CASE, LENGTH, NEAR, TEXT_ORDER, plus
from tests.capabilities.terms import is_
from wherein import And, Not, Or, paths
from wherein.testing import Capabilities, Refusal


def _levels_over_several_keys(f, negated=False, above=None):
    """How often AND and OR alternate above the groups that test one key of the metadata."""
    if isinstance(f, Not):
        return _levels_over_several_keys(f.condition, not negated, above)
    if not isinstance(f, And | Or) or len({path.split(".")[1] for path in paths(f)}) < 2:
        return 0
    is_and = isinstance(f, And) != negated
    return (is_and != above) + max(_levels_over_several_keys(member, negated, is_and) for member in f.conditions)


def _needs_escaping(use):
    texts = [*use.path, *(value for value in use.values if isinstance(value, str))]
    return any(re.search(r"['\\\0]|(^|[^:\w]):[\w$]|%\(", text) for text in texts)


SIMPLE = Capabilities(
    refusals=(
        Refusal(
            "a group of tests on several keys inside another, as in `a & (b | c)`",
            whole=lambda f: _levels_over_several_keys(f) > 1,
        ),
    )
)
CHROMA = plus(shared.CHROMA, refusals=(Refusal('`== ""`', lambda use: is_("==", "text")(use) and "" in use.values),))
POSTGRES = Capabilities(
    refusals=(
        ANY,
        ANY_SCALAR,
        EVERY_INSTANT,
        IGNORE_CASE,
        LENGTH,
        NEAR,
        TEXT_ORDER,
        shared.NESTED,
        shared.PAST_FLOATS,
        Refusal("text that would need escaping in SQL, such as `'` or `\\`", _needs_escaping),
        Refusal("`startswith` and `endswith`", lambda use: use.operator in ("starts with", "ends with")),
        Refusal("`contains`, but with text", lambda use: is_("contains any")(use) and use.kind != "text"),
        Refusal(
            "a negated `contains` or `contains_text`",
            lambda use: use.negated and use.operator in ("contains any", "contains text"),
        ),
        Refusal("`==` with a list, other than `[]`", lambda use: is_("==", "list")(use) and use.values),
    ),
    limits=(shared.AS_TEXT,),
    depth=45,
    conditions=1_000,
)


def _is_whole_on_postgres(use):
    return shared.is_everyday_at_the_top(use) and not _needs_escaping(use)


_targets = partial(shared.targets, "llama_index")
_ROWS = [
    # Which trees it takes whole depends on how they are joined, so no single test is promised.
    _targets("SimpleVectorStore", "llama-index-core 0.14", SIMPLE, lambda use: False),
    _targets(
        "Qdrant",
        "its integration 0.10, on Qdrant Edge 0.9",
        shared.QDRANT,
        limits=shared.QDRANT_LAYOUT_LIMITS,
        sampled=True,
    ),
    _targets(
        "Chroma", "its integration 0.6, on chromadb 1.5", CHROMA, limits=shared.CHROMA_LAYOUT_LIMITS, sampled=True
    ),
    _targets("PostgreSQL", "its integration 0.9, on PostgreSQL 18", POSTGRES, _is_whole_on_postgres),
    shared.passed_through("llama_index", "Elasticsearch", "its integration 0.7", shared.ELASTICSEARCH),
    shared.passed_through("llama_index", "Milvus", "its integration 1.2", shared.MILVUS),
    shared.passed_through("llama_index", "Pinecone", "its integration 0.9", shared.PINECONE, shared.RECORD_SIZE),
]
FRAMEWORKS, FRAMEWORK_LAYOUTS = map(list, zip(*_ROWS, strict=True))
