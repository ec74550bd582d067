from tests.capabilities import terms
from tests.capabilities.common import MICROSECONDS, ONE_KIND, plus
from tests.engines import Target
from wherein.testing import Capabilities, Limit

CLICKHOUSE = Capabilities(conditions=100)
ENGINE = "ClickHouse 26.11, through chdb"
REPRINTED = Limit(
    "inside a list, a float past 2^53 and the integer that its printed digits spell can be taken for each other",
    ("large floats",),
    lambda use: use.kind == "number" and (use.inside_any or use.operator == "contains any"),
    unsure=lambda use, value: any(abs(number) > 2**53 for number in use.values),
)
NO_NULL_ARRAY = Limit(
    "an array column cannot be null, so a null list is stored as `[]`",
    ("generated", "awkward", "null elements"),
    lambda use: use.many and (terms.tests_for_null(use) or (use.operator, use.values) == ("==", ())),
    unsure=lambda use, value: value is None,
)
FLAT_ARRAYS = Limit("a column cannot hold a list of both lists and other values", ("lists of lists",), unstorable=True)
RESERVED = Limit("an element of a tuple cannot be named `null`", ("names: null",), unstorable=True)

TARGETS = [
    Target("clickhouse", "json", "clickhouse", ENGINE, plus(CLICKHOUSE, limits=(REPRINTED,))),
    Target(
        "clickhouse",
        "columns",
        "clickhouse",
        ENGINE,
        plus(CLICKHOUSE, limits=(MICROSECONDS, ONE_KIND, NO_NULL_ARRAY, FLAT_ARRAYS, RESERVED)),
    ),
]
LAYOUTS = [Target("clickhouse", "layout", "clickhouse", ENGINE, CLICKHOUSE, whole=lambda use: True, largest=False)]
