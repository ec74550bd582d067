"""Gives one parser inputs past each limit, under a cap on memory and CPU time, and prints what it raised."""

import json
import resource
import sys
from functools import reduce

from tests.untrusted.survival import PARSERS
from wherein import FilterError, Limits

HUGE = "x" * 5_000_000

# For each parser: a test of a name against a list of values, and a group of such tests.
DICT_SPEC = (
    lambda name, values: {"field": name, "operator": "in", "value": values},
    lambda parts: {"operator": "OR", "conditions": parts},
)
DOLLARS = (lambda name, values: {name: {"$in": values}}, lambda parts: {"$or": parts})
SYNTAX = {
    "from_dict": DICT_SPEC,
    "haystack": DICT_SPEC,
    "from_legacy": DOLLARS,
    "from_mongo": DOLLARS,
    "qdrant": (
        lambda name, values: {"must": [{"key": name, "match": {"any": values}}]},
        lambda parts: {"should": parts},
    ),
}


def dict_inputs(test, group):
    leaf, members = test("a", ["x"]), []
    members.append(cycle := group(members))
    values = []
    values.append(values)
    return {
        "deep": reduce(lambda inner, _: group([inner]), range(50_000), leaf),
        "cyclic": cycle,
        "cyclic value": group([test("a", values)]),
        "shared": reduce(lambda inner, _: group([inner, inner]), range(45), leaf),
        "wide": group([leaf] * 2_000_000),
        "many values": group([test("a", ["x"] * 1_000_001)]),
        "shared values": group([test("a", [1] * 100_000)] * 10_000),
        "long value": group([test("a", [HUGE])]),
        "shared text": group([test("a", [HUGE[:100_000]])] * 10_000),
        "long name": group([test(HUGE, ["x"])]),
        "many dots": group([test("a." * 1_000_000 + "a", ["x"])]),
        "huge number": group([test("a", [1 << 50_000_000])]),
        "long key": {HUGE: 1},
    }


def text_inputs():
    cycle = []
    cycle.append(cycle)
    return {
        "deep": "(" * 500_000 + "a = 1" + ")" * 500_000,
        "long NOT chain": "NOT " * 500_000 + "a = 1",
        "cyclic": cycle,
        "shared": [["a = 1"] * 10_000] * 10_000,
        "wide": " OR ".join(["a=1"] * 500_000),
        "many values": "a IN [" + "1," * 1_000_001 + "]",
        "long value": f"a = '{HUGE}'",
        "unclosed quote": f"a = '{HUGE[:3_000_000]}",
        "many dots": "a." * 1_000_000 + "a = 1",
        "huge number": "a > " + "9" * 3_000_000,
        "many spaces": "a" + " " * 3_000_000 + "b",
        "many offsets": "a = 1 now" + " - 1d" * 500_000,
        "many raw strings": "a IN [" + "r'\\'," * 500_000,
        "many lines": "(a = 1) OR\n" * 300_000,
        "many apostrophes": "a = \u2018" + "x'" * 1_000_000 + "x",
    }


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    parser, outcomes = sys.argv[1], {}
    # Reading up to the default limits takes seconds, which only the full run spends.
    limits = Limits() if "--full" in sys.argv else Limits(nodes=2000, values=20_000)
    for name, given in (dict_inputs(*SYNTAX[parser]) if parser in SYNTAX else text_inputs()).items():
        try:
            PARSERS[parser](given, limits=limits)
        except FilterError as error:
            outcomes[name] = [type(error).__name__, len(str(error))]
        else:
            outcomes[name] = ["accepted", 0]
    print(json.dumps(outcomes))
