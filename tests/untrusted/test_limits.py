import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.engines import is_full_run
from tests.untrusted.survival import LONGEST_MESSAGE, PARSERS
from wherein import NOTHING, F, FilterError, LimitError, Limits, from_dict, from_legacy

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("parser", PARSERS)
def test_oversized_input_is_refused_under_a_cap_on_memory_and_time(parser):
    command = [sys.executable, "-m", "tests.untrusted.oversized", parser, *(["--full"] if is_full_run() else [])]
    outcomes = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert len(outcomes) >= 10
    for name, (error, message_length) in outcomes.items():
        assert error in ("LimitError", "ParseError"), name
        assert message_length < LONGEST_MESSAGE, name


@pytest.mark.parametrize(("limit", "enough"), [("depth", 3), ("nodes", 4), ("values", 3), ("text", 7)])
@pytest.mark.parametrize("spelling", ["in", "IN"])
def test_each_limit_is_exact(limit, enough, spelling):
    f = F.a.in_(["xx", "yyy"]) & ~(F.b == 1)
    d = f.to_dict()
    d["conditions"][0]["operator"] = spelling
    assert from_dict(d, limits=Limits(**{limit: enough})) == f
    with pytest.raises(LimitError, match=limit):
        from_dict(d, limits=Limits(**{limit: enough - 1}))


def test_a_group_with_too_many_members_is_refused_before_any_is_read():
    wide = {"operator": "OR", "conditions": ["not a filter"] * 10}
    with pytest.raises(LimitError, match="nodes") as caught:
        from_dict({"operator": "NOT", "conditions": [wide]}, limits=Limits(nodes=10))
    assert caught.value.place == "conditions[0]"
    assert from_dict({"operator": "OR", "conditions": []}, limits=Limits(depth=1, nodes=1)) == NOTHING


def test_a_raised_depth_limit_never_gives_a_recursion_error():
    current, legacy = {"operator": "NOT", "conditions": []}, {}
    current["conditions"].append(current)
    legacy["$not"] = [legacy]
    for parse, cyclic in ((from_dict, current), (from_legacy, legacy)):
        with pytest.raises(LimitError):
            parse(cyclic, limits=Limits(depth=10**6))


def test_limits_are_positive_integers():
    with pytest.raises(FilterError, match="positive integer"):
        Limits(nodes=0)
    with pytest.raises(TypeError, match="takes a Limits"):
        from_dict({}, limits={"nodes": 5})
