from tests.capabilities import terms
from tests.capabilities.common import (
    ANY,
    ANY_SCALAR,
    EMPTY_LIST,
    EVERY_INSTANT,
    IGNORE_CASE,
    LENGTH,
    MIXED,
    NEAR,
    NULL_CONTAINER,
    plus,
)
from tests.capabilities.terms import is_, key_holds
from tests.engines import Target
from wherein.testing import Capabilities, Limit, Refusal

STAND_IN = "a stand-in: Milvus Lite 3.2"


def is_a_dynamic_field(use):
    return len(use.path) == 2 and use.path[0] == "meta"


def repeats_an_element(use):
    return is_("==", "list")(use) and len(set(use.values)) < len(use.values)


MILVUS = Capabilities(
    refusals=(
        ANY,
        ANY_SCALAR,
        EVERY_INSTANT,
        EMPTY_LIST,
        IGNORE_CASE,
        NEAR,
        NULL_CONTAINER,
        Refusal(
            "`contains_text` and `endswith` with `%`, `_` or a backslash",
            lambda use: use.operator in ("contains text", "ends with") and bool(set(use.values[0]) & set("%_\\")),
        ),
        Refusal(
            "a suffix that is only line breaks", lambda use: is_("ends with")(use) and set(use.values[0]) == {"\n"}
        ),
        Refusal(
            "null as an element", lambda use: None in use.values and (is_("contains any")(use) or use.kind == "list")
        ),
        Refusal("a key that holds a backslash or a line break", key_holds("\\\n\r")),
    ),
    limits=(MIXED("a field of several kinds is compared loosely", unsure=terms.is_of_another_kind),),
)
DYNAMIC_FIELDS = plus(
    MILVUS,
    refusals=(
        Refusal("`length()` of a nested list", lambda use: is_("length")(use) and not is_a_dynamic_field(use)),
        Refusal(
            "`!=` a top-level list that repeats an element",
            lambda use: use.negated and repeats_an_element(use) and is_a_dynamic_field(use),
        ),
    ),
    limits=(
        MIXED(
            "Lite looks for nested keys inside a top-level string that spells JSON",
            when=lambda use: not is_a_dynamic_field(use),
            unsure=lambda use, value: value is None,
        ),
    ),
)
NULL_FIRST = Limit(
    "a nested list that starts with null passes for empty",
    ("null elements",),
    is_("is empty"),
    unsure=lambda use, value: bool(value) and value[0] is None,
)

TARGETS = [
    Target("milvus", "dynamic fields", "milvus", STAND_IN, DYNAMIC_FIELDS),
    Target(
        "milvus",
        "JSON field",
        "milvus",
        STAND_IN,
        plus(MILVUS, refusals=(LENGTH,), limits=(NULL_FIRST,)),
        in_quick_run=False,
        sampled=True,
    ),
]
LAYOUTS = [Target("milvus", "layout", "milvus", STAND_IN, largest=False)]
