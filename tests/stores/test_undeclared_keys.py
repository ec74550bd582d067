"""A model that allows extras lets a document's writer name keys. None of them may answer for a declared field."""

from functools import partial

import pydantic
import pytest

from tests.capabilities.table import LAYOUTS
from tests.stores.test_conformance import of_this_run
from wherein import F, Layout, dump, matches, split
from wherein.stores import NAMES


class Owner(pydantic.BaseModel):
    tenant: str
    level: int


class Point(pydantic.BaseModel):
    lat: float
    lon: float


class Folder(pydantic.BaseModel, extra="allow"):
    owner: Owner


class Upload(pydantic.BaseModel, extra="allow"):
    folder: Folder
    place: Point


PLAIN = {"folder": {"owner": {"tenant": "a", "level": 1}}, "place": {"lat": 10.0, "lon": 10.0}}
OTHER = {"folder": {"owner": {"tenant": "b", "level": 9}}, "place": {"lat": 50.0, "lon": 50.0}}
POSING = [
    PLAIN | {"folder.owner.tenant": "b", "folder.owner.level": 9},
    PLAIN | {"folder.owner": OTHER["folder"]["owner"]},
    PLAIN | {"folder": PLAIN["folder"] | {"owner.tenant": "b", "owner.level": 9}},
    PLAIN | {"_geo": {"lat": 50, "lng": 50}, "place.lat": 50},
    PLAIN | {"": 1, "_source": 1, "hash": 2**64 - 1},
]
ONLY_THE_OTHER = [
    F.folder.owner.tenant == "b",
    F.folder.owner.level > 5,
    F.place.lat > 40,
    F.place.near(lat=50, lon=50, km=10),
]


@pytest.mark.parametrize("target", of_this_run([target for target in LAYOUTS if target.store in NAMES]))
def test_an_undeclared_key_is_kept_and_never_answers_for_a_field(target, engines):
    adapter = engines.layout_adapter(target)
    layout = Layout(Upload, target.store, **adapter.options or {})
    compile = partial(adapter.compile, layout) if adapter.compile else layout.compile
    uploads = [*map(Upload.model_validate, [OTHER, *POSING])]
    handle = adapter.load(layout, [*map(layout.encode, uploads)])
    decoded = [*map(layout.decode, adapter.fetch(handle))]
    for f in ONLY_THE_OTHER:
        pushed, rest = split(f, compile)
        assert [row for row in adapter.query(handle, compile(pushed)) if matches(rest, decoded[row])] == [0], f
    assert decoded == [*map(dump, uploads)]
