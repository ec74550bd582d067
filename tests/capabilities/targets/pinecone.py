from attrs import evolve

from tests.capabilities import terms
from tests.capabilities.common import (
    ANY,
    ANY_SCALAR,
    DOTS,
    ELEMENTS_MATCH,
    IGNORE_CASE,
    INSTANTS,
    LENGTH,
    NEAR,
    TEXT_ORDER,
    TEXT_TESTS,
    WHOLE_LISTS,
)
from tests.engines import Target
from wherein.testing import Capabilities, Limit, Refusal

ONLY_FLAT_VALUES = (ANY, ANY_SCALAR, IGNORE_CASE, INSTANTS, LENGTH, NEAR, TEXT_ORDER, TEXT_TESTS, WHOLE_LISTS)
ONLY_TEXT_IN_LISTS = Refusal(
    "`contains` of anything but a string", lambda use: use.operator == "contains any" and use.kind != "text"
)


def _is_stored_as_missing(_use, value):
    return isinstance(value, dict) or (isinstance(value, list) and not any(isinstance(item, str) for item in value))


PINECONE = Capabilities(
    refusals=(
        *ONLY_FLAT_VALUES,
        ONLY_TEXT_IN_LISTS,
        DOTS,
        Refusal("integers from 2^53 on", terms.is_past_exact_floats),
        Refusal("a null test on a model's list or object", terms.tests_a_declared_container_for_null),
    ),
    limits=(
        Limit(
            "without a model, a null test passes an object, and a list without strings, since neither has a key",
            ("generated", "awkward", "null elements", "lists of lists", "mixed kinds", "reported", "places"),
            terms.tests_for_null,
            unsure=_is_stored_as_missing,
        ),
        evolve(ELEMENTS_MATCH, datasets=("mixed kinds", "lists of lists")),
    ),
)
RECORD_SIZE = Capabilities(
    limits=(Limit("`encode` refuses a document past 40 KB", ("long text",), unstorable=True),),
)
NEVER_RUN = "**never run on Pinecone**: only an evaluator written from its docs"

TARGETS = [Target("pinecone", "stand-in", "pinecone_stand_in", NEVER_RUN, PINECONE)]
LAYOUTS = [Target("pinecone", "layout, stand-in", "pinecone_stand_in", NEVER_RUN, RECORD_SIZE)]
SERVERS = [Target("pinecone", "your service", "pinecone_named", "PINECONE_HOST", PINECONE)]
SERVER_LAYOUTS = [Target("pinecone", "layout, your service", "pinecone_named", "PINECONE_HOST", RECORD_SIZE)]
