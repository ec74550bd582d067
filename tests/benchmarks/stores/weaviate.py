from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, time, timedelta
from functools import partial
from time import sleep
from uuid import UUID

from weaviate.classes.data import DataObject
from weaviate.classes.query import Filter

from tests.benchmarks.stores.by_hand import instants
from tests.benchmarks.stores.harness import Loaded
from tests.benchmarks.stores.workload import BOX, CODES, DAYS, FILTERS, HALFWAY, HOUR
from tests.engines.weaviate import fresh_name, plain_schema
from wherein.integrations import weaviate

ENGINE = "weaviate"
TYPES = dict.fromkeys(("tenant", "code", "country"), "text") | {
    **{"age": "int", "banned": "boolean", "balance": "number", "discount": "number", "created": "date"},
    **{"tags": "text[]", "scores": "int[]"},
}
"""Without a layout, the properties that Weaviate can filter on as they are."""
# An index on each property is what makes loading slow, and `any` of two tests is refused.
LAYOUT_OPTIONS = {"only": [*TYPES, "email", "file", "place"]}

at = Filter.by_property


def load(server, documents, layout):
    schema = layout.setup() if layout else plain_schema(TYPES)
    collection = server.client.collections.create_from_dict({"class": fresh_name(server), **schema})
    rows = documents if layout else [{name: document[name] for name in TYPES} for document in documents]
    objects = [DataObject(row, UUID(int=position + 1)) for position, row in enumerate(rows)]
    batches = [objects[start : start + 1000] for start in range(0, len(objects), 1000)]
    with ThreadPoolExecutor(2) as pool:
        assert not any(result.errors for result in pool.map(collection.data.insert_many, batches))
    # Until new keys are flushed, a minute on, a range of text takes 40 times as long.
    sleep(75)

    def ids(filters):
        found = collection.query.fetch_objects(filters=filters, limit=len(objects), return_properties=[])
        return [each.uuid.int - 1 for each in found.objects]

    options = {"layout": layout} if layout else {"integers": ["age", "scores"]}
    return Loaded(
        ids=ids,
        count=lambda filters: collection.aggregate.over_all(filters=filters).total_count,
        by_hand=for_any_schema(layout) | (for_a_layout() if layout else {}),
        compile=partial(weaviate.compile, **options),
        indexed=tuple(FILTERS),
    )


def for_any_schema(layout):
    def text(name):
        return at(f"{name}__text" if layout else name)

    def spelled(value):
        return f"\x01{value}\x01" if layout else value

    def within(start, end):
        return at(key).greater_or_equal(start) & at(key).less_than(end)

    key, bounds = instants(layout)
    if not layout:
        during = [datetime.combine(day, time(), UTC) for day in (DAYS[0], DAYS[1] + timedelta(days=1))]
        bounds = {"one hour": HOUR, "date bound": [HALFWAY], "during": during}
    is_american = text("country").equal(spelled("USA"))
    return {
        "equality": text("tenant").equal(spelled("t7")),
        "number range": at("balance").greater_or_equal(100.0) & at("balance").less_or_equal(110.0),
        "one hour": within(*bounds["one hour"]),
        "date bound": at(key).greater_or_equal(*bounds["date bound"]),
        "tag": text("tags").equal(spelled("tag7")),
        "in_ of 900": text("code").contains_any([*map(spelled, CODES)]),
        "negation": text("country").not_equal(spelled("USA")),
        "prefix": text("code").like("\x01c00012*" if layout else "c00012*"),
        "and-or": at("age").greater_or_equal(18) & (is_american | at("banned").equal(False)),
        "null": at("discount").is_none(False),
        "text order": text("code").less_than(spelled("c0000500")),
        "length": (at("tags__len") if layout else at("tags", length=True)).greater_or_equal(4),
        "any scalar": at("scores").greater_than(98),
        "during": within(*bounds["during"]),
    }


def for_a_layout():
    def between(name, least, most):
        return at(name).greater_or_equal(least) & at(name).less_or_equal(most)

    return {
        "suffix": at("file__text").like("*.pdf\x01"),
        "ignore case": at("email__fold__text").equal("\x01user77@example.com\x01"),
        "in_box": between("place__lat", BOX["south"], BOX["north"]) & between("place__lon", BOX["west"], BOX["east"]),
    }
