from attrs import evolve

from tests.capabilities.targets.opensearch import DYNAMIC, OPENSEARCH, is_answered_whole
from tests.engines import Target

_ENGINE = ("elasticsearch", "Elasticsearch 8.19.21")

TARGETS = [
    Target("elasticsearch", "explicit mappings", *_ENGINE, evolve(OPENSEARCH, depth=25)),
    Target("elasticsearch", "dynamic mappings", *_ENGINE, evolve(DYNAMIC, depth=25), sampled=True),
]
LAYOUTS = [Target("elasticsearch", "layout", *_ENGINE, whole=is_answered_whole, largest=False)]
