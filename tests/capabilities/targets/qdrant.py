from attrs import evolve

from tests.capabilities import terms
from tests.capabilities.common import (
    ELEMENTS_MATCH,
    EMPTY_LIST,
    IGNORE_CASE,
    LAST_DIGIT,
    MICROSECONDS,
    NO_SECONDS,
    QDRANT_KEYS,
    TEXT_ORDER,
    plus,
)
from tests.engines import Target
from wherein.compiler.conditions import Either, SomeScalar, Test
from wherein.compiler.lowering import lower
from wherein.compiler.walking import each_test
from wherein.testing import Capabilities, Limit, Refusal


def joined_or_negated_on_elements(f):
    """For each AND or NOT directly inside an `any` on scalars: the declared kind, and `(kind, test, negated)`s."""
    for outer, _, _ in each_test(lower(f, "", lone_surrogates=True)):
        if isinstance(outer, SomeScalar):
            for option in outer.condition.members if isinstance(outer.condition, Either) else [outer.condition]:
                if not isinstance(option, Test):
                    tests = [(getattr(test, "kind", "part"), negated) for test, _, negated in each_test(option)]
                    yield outer.declared, tests


def _needs_two_tests_on_one_string(f):
    return any(
        any(kind == "part" for kind, _ in tests)
        or (declared != "instant" and tests and all(test == ("instant", True) for test in tests))
        for declared, tests in joined_or_negated_on_elements(f)
    )


def _is_off_the_globe(_use, value):
    point = {"lat": 0, "lon": 0} | {name: number for name, number in (value or {}).items() if number is not None}
    return abs(point["lat"]) > 90 or abs(point["lon"]) > 180


def is_answered_whole(use):
    is_on_a_string_of_a_list = use.on_element and use.kind == "text"
    return not (
        QDRANT_KEYS.when(use)
        or terms.orders_text(use)
        or use.operator.endswith("ends with")
        or is_on_a_string_of_a_list
    )


QDRANT = Capabilities(
    refusals=(
        QDRANT_KEYS,
        EMPTY_LIST,
        IGNORE_CASE,
        TEXT_ORDER,
        Refusal("`endswith`", lambda use: use.operator == "ends with" and use.values != ("",)),
        Refusal("a null test on a model's list", terms.tests_a_list_for_null),
        Refusal(
            "inside `any` on strings, a prefix or substring under AND or NOT; without a model, a negated instant",
            whole=_needs_two_tests_on_one_string,
        ),
    ),
    limits=(
        Limit(
            "without a model, a null test takes `[]` for null",
            ("generated", "null elements", "lists of lists"),
            terms.tests_a_list_for_null,
            unsure=lambda _use, value: value == [],
        ),
        MICROSECONDS,
        NO_SECONDS,
        evolve(ELEMENTS_MATCH, datasets=("mixed kinds", "lists of lists")),
    ),
    depth=45,
)
OFF_THE_GLOBE = Limit(
    "without a `geo` index, a point past 90° or 180° can be found",
    ("broken points",),
    terms.is_("near"),
    unsure=_is_off_the_globe,
)
EDGE = "Qdrant Edge 0.9"

TARGETS = [
    Target(
        "qdrant",
        "no indexes",
        "qdrant",
        EDGE,
        plus(QDRANT, limits=(LAST_DIGIT, OFF_THE_GLOBE)),
        in_quick_run=False,
        largest=False,
    ),
    Target("qdrant", "payload indexes", "qdrant", EDGE, QDRANT),
]
LAYOUTS = [Target("qdrant", "layout", "qdrant", EDGE, Capabilities(limits=(LAST_DIGIT,)), is_answered_whole)]
