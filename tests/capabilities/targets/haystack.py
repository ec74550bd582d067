import re
from functools import partial

from attrs import evolve

from tests.capabilities import framework_terms as shared
from tests.capabilities import terms
from tests.capabilities.common import (
    ANY,
    ANY_SCALAR,
    DOTS,
    ELEMENTS_MATCH,
    EVERY_INSTANT,
    IGNORE_CASE,
    LAST_DIGIT,
    LENGTH,
    MICROSECONDS,
    MIXED,
    NEAR,
    NO_SECONDS,
    ONE_KIND,
    QDRANT_KEYS,
    TEXT_ORDER,
    TEXT_TESTS,
    WHOLE_LISTS,
    plus,
)
from tests.capabilities.targets.chroma import CHROMA
from tests.capabilities.targets.postgres import PRINTED_DIGITS
from tests.capabilities.terms import is_, key_holds
from wherein.testing import Capabilities, Limit, Refusal

FURTHER = (ANY, ANY_SCALAR, IGNORE_CASE, LENGTH, NEAR)
DATE_AS_TEXT = Refusal(
    "`as_text()` with a date",
    lambda use: is_("==", "text")(use) and any(terms.kind_of(text) == "instant" for text in use.values),
)
MEMORY = Capabilities(
    refusals=(
        *FURTHER,
        DOTS,
        TEXT_ORDER,
        TEXT_TESTS,
        DATE_AS_TEXT,
        Refusal("`contains`", is_("contains any")),
        Refusal("`==` with a list of instants", lambda use: use.kind == "list" and terms.holds_an_instant(use)),
    ),
    limits=(
        MICROSECONDS,
        MIXED("`True` equals 1, and `False` 0", when=is_("=="), unsure=lambda use, value: value in (0, 1, [1], [True])),
        MIXED(
            "ordering a value of another kind guesses or raises",
            when=terms.orders,
            unsure=terms.is_of_another_kind,
            raises="TypeError|FilterError",
        ),
    ),
)
QDRANT = Capabilities(
    refusals=(
        *FURTHER,
        QDRANT_KEYS,
        TEXT_ORDER,
        TEXT_TESTS,
        WHOLE_LISTS,
        Refusal(
            "null tests, but on a model's bool, number or instant",
            lambda use: terms.uses_null_beyond(use, ("bool", "int", "float", "instant")),
        ),
        Refusal("`contains` with an instant", is_("contains any", "instant")),
        Refusal(
            "`contains` with a number, but on a model's ints",
            lambda use: is_("contains any")(use) and terms.needs_a_qdrant_range(use),
        ),
    ),
    limits=(MICROSECONDS, NO_SECONDS, LAST_DIGIT, ELEMENTS_MATCH),
    depth=97,
)
HAYSTACK_CHROMA = plus(
    evolve(CHROMA, refusals=tuple(refusal for refusal in CHROMA.refusals if refusal is not DOTS), values=8_000),
    refusals=(shared.NESTED, shared.CHROMA_KEYS),
)
PAST_REAL = Limit(
    "ordering raises on a stored number too large or small for 32 bits",
    ("large floats", "far floats"),
    terms.orders_numbers,
    raises="out of range for type real",
)
PGVECTOR = Capabilities(
    refusals=(
        *FURTHER,
        EVERY_INSTANT,
        TEXT_ORDER,
        shared.NESTED,
        Refusal(
            "ordering by a bound of over six digits, unless it is a 32-bit integer",
            lambda use: terms.orders_numbers(use) and terms.pgvector_cast(use) is None,
        ),
        Refusal("a negated `contains`", lambda use: use.negated and is_("contains any")(use)),
    ),
    limits=(
        Limit(
            "ordering by an integer of over six digits raises on a stored float",
            ("generated",),
            lambda use: terms.orders_numbers(use) and terms.pgvector_cast(use) == "integer" and use.path[-1] == "x",
            raises="invalid input syntax for type integer",
        ),
        PAST_REAL,
        PRINTED_DIGITS,
        shared.AS_TEXT,
    ),
    depth=97,
)
SEARCH_ENGINE = Capabilities(
    refusals=(
        *FURTHER,
        DOTS,
        TEXT_ORDER,
        TEXT_TESTS,
        DATE_AS_TEXT,
        shared.PAST_FLOATS_BUT_INTS,
        Refusal("`==` with a list", is_("==", "list")),
        Refusal("`contains(None)`", is_("contains any", "null")),
        Refusal("an instant against a model's `str`", lambda use: use.kind == "instant" and use.declared == "str"),
        Refusal("a null test on a name that holds `*`", lambda use: use.kind == "null" and key_holds("*")(use)),
        Refusal("a null test on a model's list or object", terms.tests_a_declared_container_for_null),
        Refusal("`is_empty` on a model's objects", lambda use: is_("is empty")(use) and use.declared == "object"),
    ),
    limits=(
        Limit(
            "a list or object with no values is null and empty",
            ("generated", "null elements"),
            lambda use: terms.tests_for_null(use) or is_("is empty")(use),
            unsure=lambda use, value: shared.holds_no_values(value),
        ),
        ONE_KIND,
        Limit("a list of lists is one flat list", ("lists of lists",), unstorable=True),
    ),
    depth=20,
    conditions=100,
    values=65_000,
)
NEO4J = Capabilities(
    refusals=(
        *FURTHER,
        EVERY_INSTANT,
        TEXT_TESTS,
        shared.NESTED,
        shared.PAST_FLOATS_BUT_INTS,
        shared.NOT_AN_IDENTIFIER,
        Refusal(
            "null inside a list",
            lambda use: (use.kind == "list" and None in use.values) or is_("contains any", "null")(use),
        ),
        Refusal("a null test or `is_empty` on a model's objects", shared.asks_whether_objects_are_there),
        Refusal(
            "ordering text by a bound with characters from U+E000 on, such as emoji",
            lambda use: terms.orders_text(use) and re.search("[\ue000-\U0010ffff]", use.values[0]),
        ),
    ),
    limits=(
        Limit(
            "the store drops a list of objects or lists, and keeps only the fields of an object",
            ("generated", "awkward", "lists of lists", "places", "mixed kinds"),
            unsure=lambda use, value: shared.is_nested(value),
        ),
        Limit("a list that holds null cannot be stored", ("null elements",), unstorable=True),
        MIXED(
            "a negated ordering drops a value of another kind", when=shared.orders_any, unsure=terms.is_of_another_kind
        ),
        ELEMENTS_MATCH,
    ),
    depth=10,
    conditions=100,
)


def _is_whole_in_memory(use):
    return shared.is_everyday(use) and use.operator != "contains any" and not shared.is_odd_in_a_mapping(use)


def _is_whole_on_pgvector(use):
    is_a_long_fraction = terms.orders_numbers(use) and use.declared == "float" and terms.pgvector_cast(use) is None
    return shared.is_everyday_at_the_top(use) and not is_a_long_fraction


_targets = partial(shared.targets, "haystack")
_ROWS = [
    _targets("memory", "haystack-ai 3.4", MEMORY, _is_whole_in_memory),
    _targets("qdrant", "qdrant-haystack 13.1, on Qdrant Edge 0.9", QDRANT, limits=shared.QDRANT_LAYOUT_LIMITS),
    _targets("chroma", "chroma-haystack 5.0, on chromadb 1.5", HAYSTACK_CHROMA, limits=shared.CHROMA_LAYOUT_LIMITS),
    _targets("pgvector", "pgvector-haystack 8.1, on PostgreSQL 18", PGVECTOR, _is_whole_on_pgvector, (PAST_REAL,)),
    _targets("opensearch", "opensearch-haystack 9.0, on OpenSearch 2.19.6", SEARCH_ENGINE),
    _targets("elasticsearch", "elasticsearch-haystack 7.1, on Elasticsearch 8.19.21", SEARCH_ENGINE),
    _targets("neo4j", "neo4j-haystack 2.2, on Neo4j 5.26.30", NEO4J),
]
_PLAIN, FRAMEWORK_LAYOUTS = map(list, zip(*_ROWS, strict=True))
# The packages of the first four stores are in the main environment too.
TARGETS = [target._replace(in_quick_run=target.variant == "memory") for target in _PLAIN[:4]]
FRAMEWORKS = _PLAIN[4:]
