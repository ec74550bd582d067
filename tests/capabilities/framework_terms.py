"""The refusals, limits and terms that several frameworks' stores have."""

from tests.capabilities import terms
from tests.capabilities.common import LAST_DIGIT, MIXED, plus
from tests.capabilities.targets import chroma, elasticsearch, milvus, pinecone, qdrant
from tests.capabilities.terms import is_
from tests.engines import Target
from wherein.testing import Capabilities, Refusal
from wherein.testing.histories import _TYPED_MAPPINGS


def is_past_floats(use):
    return use.kind in ("number", "list") and any(type(v) in (int, float) and abs(v) >= 2**53 for v in use.values)


def is_past_floats_but_for_ints(use):
    return is_past_floats(use) and not (use.declared == "int" and all(-(2**63) <= v < 2**63 for v in use.values))


def is_everyday(use):
    """Under a layout, an everyday test on a plain name, with operands that a float holds."""
    return terms.is_everyday(use) and all(map(str.isidentifier, use.path)) and not is_past_floats(use)


def is_odd_in_a_mapping(use):
    """There a date has no helper key on PostgreSQL. The suite gives the empty key the name "empty"."""
    return len(use.path) > 1 and use.path[0] in _TYPED_MAPPINGS and (use.kind == "instant" or use.path[-1] == "empty")


def is_everyday_at_the_top(use):
    return is_everyday(use) and len(use.path) == 1 and not (use.negated and use.operator == "contains any")


def targets(framework, store, checked_on, capabilities, whole=is_everyday, limits=(), sampled=False):
    """A store's target without a layout, and the one with a layout, where only `limits` remain."""
    return (
        Target(framework, store, framework, checked_on, capabilities, sampled=sampled),
        Target(
            framework, f"{store}, layout", framework, checked_on, Capabilities(limits=limits), whole, sampled=sampled
        ),
    )


def passed_through(framework, store, package, engine, limits=()):
    """The two targets of a store that takes the engine's own filter. `engine` is that engine's target."""
    checked_on = f"{package}, on {engine.checked_on}"
    return targets(framework, store, checked_on, engine.capabilities, limits=limits, sampled=True)


def orders_any(use):
    return terms.orders(use) or terms.orders_text(use)


def asks_whether_objects_are_there(use):
    return (terms.tests_for_null(use) or is_("is empty")(use)) and use.declared == "object"


def holds_no_values(value):
    members = value.values() if isinstance(value, dict) else value
    return isinstance(value, dict | list) and all(member is None or holds_no_values(member) for member in members)


def is_nested(value):
    return isinstance(value, dict) or (isinstance(value, list) and any(isinstance(v, dict | list) for v in value))


NESTED = Refusal("nested metadata", lambda use: len(use.path) > 2)
CHROMA_KEYS = Refusal("a key that starts with `$` or `#`", lambda use: ".".join(use.path[1:]).startswith(("$", "#")))
NOT_AN_IDENTIFIER = Refusal("a key that is not an identifier", lambda use: not all(map(str.isidentifier, use.path)))
PAST_FLOATS = Refusal("numbers from 2^53 on", is_past_floats)
PAST_FLOATS_BUT_INTS = Refusal("numbers from 2^53 on, but for a model's 64-bit ints", is_past_floats_but_for_ints)
AS_TEXT = MIXED(
    "a value of another kind is compared as text, or its cast raises",
    unsure=terms.is_of_another_kind,
    raises="invalid input syntax for type",
)
CHROMA = plus(chroma.CHROMA, refusals=(CHROMA_KEYS,))
CHROMA_LAYOUT_LIMITS = chroma.LAYOUTS[0].capabilities.limits
# The frameworks make no payload indexes.
QDRANT = qdrant.TARGETS[0].capabilities
QDRANT_LAYOUT_LIMITS = (LAST_DIGIT, qdrant.OFF_THE_GLOBE)
ELASTICSEARCH = elasticsearch.TARGETS[1]
MILVUS = milvus.TARGETS[0]
DOLLAR_KEYS = Refusal("a key that starts with `$`", lambda use: ".".join(use.path[1:]).startswith("$"))
RECORD_SIZE = pinecone.RECORD_SIZE.limits
PINECONE = pinecone.TARGETS[0]._replace(
    checked_on="a stand-in, **never on Pinecone**", capabilities=plus(pinecone.PINECONE, refusals=(DOLLAR_KEYS,))
)
