"""`vector_search=True`, against mongot's rules as `atlas.py` has them. No search index runs here."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

import pytest

from tests.capabilities.terms import is_everyday
from tests.engines import is_full_run
from tests.engines.mongodb import documents_of
from tests.hosted import atlas
from tests.hosted.rules import RejectedError
from wherein import EVERYTHING, NOTHING, F, FilterError, UnsupportedError, fields, layout_for, split
from wherein.stores import mongodb
from wherein.testing import check_layout
from wherein.testing.runner import datasets


@dataclass
class Author:
    name: str
    born: int | None = None


@dataclass
class Chunk:
    tenant: str
    created: datetime
    groups: list[str] = field(default_factory=list)
    score: float | None = None
    author: Author | None = None
    editors: list[Author] = field(default_factory=list)
    marks: list[int | None] | None = None
    labels: dict[str, str] = field(default_factory=dict)


CHUNKS = layout_for(Chunk, "mongodb", vector_search=True)
C = fields(Chunk)
NOW = datetime(2025, 1, 1, tzinfo=UTC)


def plain(f):
    return mongodb.compile(f, vector_search=True)


class Collection:
    def __init__(self, layout, stored):
        self.documents, self.paths = list(stored), set()
        self.extend(layout)

    def extend(self, layout):
        self.paths |= {entry["path"] for entry in layout.setup()}
        self.overwrite(self.documents)

    def overwrite(self, stored):
        self.documents[: len(stored)] = stored
        self.index = [atlas.indexed(document, self.paths) for document in self.documents]

    def update(self, position, keys):
        self.overwrite([*self.documents[:position], self.documents[position] | keys])


def test_the_layout_suite_on_the_indexes_of_setup():
    check_layout(
        "mongodb",
        Collection,
        lambda collection, query: atlas.positions(query, collection.index, collection.paths),
        fetch=lambda collection: collection.documents,
        overwrite=Collection.overwrite,
        update=Collection.update,
        extend=Collection.extend,
        options={"vector_search": True},
        whole=is_everyday,
        trees=60,
        quick=not is_full_run(),
        largest=False,
    ).require_conformance()


@pytest.mark.parametrize("name", ["generated", "awkward", "text order"])
def test_without_a_layout_the_same_rows_or_a_refusal(name):
    [dataset] = [each for each in datasets(0, 60, None, quick=True) if each.name == name]
    index, answered = [*map(atlas.indexed, documents_of(dataset))], 0
    for case in dataset._cases:
        try:
            query = plain(case.typed.filter)
        except UnsupportedError:
            continue
        answered += 1
        assert atlas.positions(query, index) == case.rows, case.filter
    assert answered


@pytest.mark.parametrize("f", [NOTHING, F.a.startswith("x"), F.a.is_empty(), F.a == [1], F.a == None])
def test_the_check_rejects_what_is_written_for_find(f):
    with pytest.raises(RejectedError):
        atlas.passes(mongodb.compile(f), {"a": 1})


def test_a_null_test_takes_a_missing_field_and_needs_its_index():
    documents = [{}, {"a": None}, {"a": 0}]
    assert [atlas.passes({"a": None}, each) for each in documents] == [False, True, False]
    assert [atlas.passes(plain(F.a == None), each) for each in documents] == [True, True, False]
    assert [atlas.passes(plain(F.a != None), each) for each in documents] == [False, False, True]
    for f in (F.a == None, F.a != None):
        with pytest.raises(RejectedError, match="needs to be indexed"):
            atlas.passes(plain(f), {"a": 0}, paths={"b"})


def test_an_empty_access_list_selects_nothing_on_any_index():
    stored = {"_id": 1, **CHUNKS.encode(Chunk("a", NOW, ["staff"]))}
    assert not atlas.passes(CHUNKS.compile(C.groups.contains_any([])), stored, paths={"groups"})
    assert atlas.passes(CHUNKS.compile(EVERYTHING), stored, paths={"groups"})


def test_a_fraction_does_not_find_the_integer_below_it():
    assert atlas.passes({"a": {"$in": [1.5, 2.5]}}, {"a": 1})
    assert [atlas.passes(plain(F.a.in_([1.5, 2.5, 3, 4])), {"a": a}) for a in (1, 1.5, 3.0)] == [False, True, True]


@pytest.mark.parametrize(
    ("f", "reason"),
    [
        (C.tenant.contains_text("a"), r"inside a string in \$vectorSearch"),
        (C.tenant == "x" * 8191, "8,189 characters"),
        (C.score == 2.0**53, "so large"),
        (C.marks == None, "null in a list"),
        (C.editors.any(lambda e: (e.name == "a") & (e.born == 1)), "one element"),
        (C.labels["env"].startswith("p"), "mapping"),
        (C.score.in_([n + 0.5 for n in range(257)]), "1,024"),
    ],
)
def test_what_the_index_cannot_answer_is_left_to_split(f, reason):
    with pytest.raises(UnsupportedError, match=reason):
        CHUNKS.compile(f)
    pushed, rest = split(f, CHUNKS, require=C.created >= NOW)
    assert rest == f
    assert atlas.passes(CHUNKS.compile(pushed), {}) is False


def test_it_is_an_option_of_each_call_and_changes_nothing_stored():
    ordinary, f = layout_for(Chunk, "mongodb"), (C.score == None) & (C.labels["env"] == "prod")
    assert ordinary.manifest == CHUNKS.manifest
    assert ordinary.compile(f, vector_search=True) == CHUNKS.compile(f)
    assert CHUNKS.compile(f, vector_search=False) == ordinary.compile(f) != CHUNKS.compile(f)
    assert ordinary.setup(vector_search=True) == CHUNKS.setup()
    assert CHUNKS.setup(vector_search=False) == ordinary.setup()


def test_setup_names_the_paths_below_the_root():
    entries = layout_for(Chunk, "mongodb", root="meta", vector_search=True).setup(index=["created"])
    assert entries == [
        {"type": "filter", "path": "meta.created__us"},
        {"type": "filter", "path": "meta.wherein__layout"},
    ]


def test_the_option_is_a_bool():
    with pytest.raises(FilterError, match="vector_search= takes True or False"):
        mongodb.compile(F.a == 1, vector_search="no")
