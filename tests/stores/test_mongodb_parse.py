"""`from_mongo` selects the documents that a MongoDB server finds for the same dict."""

from random import Random

import pytest

from tests.engines.mongodb import load, positions
from wherein import UnsupportedError, from_mongo, matches

VALUES = [0, 1, 2.5, "a", "b", "", True]
LISTS = ["tags", "parts", "parts.tags"]


def draw_object(random, levels):
    fields = {
        "n": lambda: random.choice([*VALUES, None]),
        "tags": lambda: random.sample([*VALUES, None], random.randrange(4)) if random.random() < 0.9 else None,
        "parts": lambda: [draw_object(random, levels - 1) for _ in range(random.randrange(3))],
    }
    return {name: draw() for name, draw in fields.items() if random.random() < 0.8 and (levels or name != "parts")}


def draw_operator(random, name):
    equal = [*VALUES, None]
    operators = {
        **{operator: lambda: random.choice(equal) for operator in ("$eq", "$ne")},
        **{operator: lambda: random.choice(VALUES[:-1]) for operator in ("$gt", "$gte", "$lt", "$lte")},
        **{operator: lambda: random.sample(equal, random.randrange(3)) for operator in ("$in", "$nin")},
    }
    if name:
        operators["$not"] = lambda: draw_operator(random, name)
    if name.endswith("tags"):
        operators["$all"] = lambda: random.sample(equal, random.randrange(3))
        operators["$size"] = lambda: random.randrange(3)
        operators["$elemMatch"] = lambda: draw_operator(random, "") | draw_operator(random, "")
    operator = random.choice(list(operators))
    return {operator: operators[operator]()}


def draw_filter(random, levels, names=("n", "tags", "parts", "parts.n", "parts.tags")):
    if levels and random.random() < 0.4:
        members = [draw_filter(random, levels - 1, names) for _ in range(random.randint(1, 2))]
        return {random.choice(["$and", "$or", "$nor"]): members}
    name = random.choice(names)
    if name == "parts":
        return {name: {"$elemMatch": draw_filter(random, 1, ("n", "tags")) if random.random() < 0.9 else {}}}
    if random.random() < 0.2:
        return {name: random.choice([*VALUES, None, [], ["a"]])}
    return {name: draw_operator(random, name) | draw_operator(random, name)}


@pytest.mark.parametrize("lists", [LISTS, True], ids=["named lists", "any may be a list"])
def test_the_same_documents_as_the_server(engines, lists):
    random = Random(0)
    documents = [draw_object(random, 1) for _ in range(60)]
    collection = load(engines.start("mongodb").database, documents)
    compared = 0
    for d in (draw_filter(random, 2) for _ in range(400)):
        try:
            f = from_mongo(d, lists=lists)
        except UnsupportedError as error:
            assert "null through a list" in str(error)  # noqa: PT017
            continue
        selected = [position for position, document in enumerate(documents) if matches(f, document)]
        assert selected == positions(collection, d), d
        compared += 1
    assert compared > 300
