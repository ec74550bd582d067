from tests.capabilities import terms
from tests.capabilities.common import ANY, MIXED, plus
from tests.engines import Target
from wherein.testing import Capabilities, Limit, Refusal


def orders_by_late_characters(use):
    return terms.orders_text(use) and max(use.values[0], default="") >= "\ue000"


def is_answered_under_a_layout(use):
    is_in_an_object = use.operator == "any" or (use.inside_any and not (use.on_element and len(use.path) == 1))
    return not (is_in_an_object or orders_by_late_characters(use))


NEO4J = Capabilities(
    refusals=(
        ANY,
        Refusal("ordering text by a bound with characters from U+E000 on, such as emoji", orders_by_late_characters),
    ),
    limits=(
        Limit(
            "a list that holds null or a list cannot be stored", ("null elements", "lists of lists"), unstorable=True
        ),
        MIXED(
            "an object, or a list inside a list, is stored as text",
            unsure=lambda use, value: (
                isinstance(value, dict)
                or (isinstance(value, list) and any(isinstance(element, dict | list) for element in value))
            ),
        ),
    ),
    depth=49,
    conditions=500,
)
NOT_TEXT = MIXED(
    "a temporal value is not text",
    unsure=lambda use, value: use.kind == "text" and terms.kind_of(value) == "instant",
)

TARGETS = [
    Target("neo4j", "ISO strings", "neo4j", "Neo4j 5.26.30", NEO4J, sampled=True),
    Target("neo4j", "temporal values, indexed", "neo4j", "Neo4j 5.26.30", plus(NEO4J, limits=(NOT_TEXT,))),
]
LAYOUTS = [Target("neo4j", "layout", "neo4j", "Neo4j 5.26.30", whole=is_answered_under_a_layout, largest=False)]
