"""`hosted=True` on Chroma, against Chroma Cloud's quotas as `rules.py` has them. The embedded engine has none."""

import pickle
from dataclasses import dataclass, field, make_dataclass, replace
from datetime import UTC, datetime
from itertools import permutations
from typing import Literal
from uuid import UUID

import pytest

from tests.engines import chroma
from tests.hosted import rules
from tests.hosted.layout_suite import check_hosted, modelled_datasets, queries
from wherein import EVERYTHING, F, FieldError, UnsupportedError, dump, fields, layout_for, matches, split
from wherein.stores.chroma import cloud

LLAMA_INDEX_KEYS = ("ref_doc_id", "doc_id", "document_id", "_node_content", "_node_type")
NOW = datetime(2025, 1, 1, tzinfo=UTC)


@dataclass
class Chunk:
    id: UUID
    tenant: str
    title: str
    source: str
    page: int
    created: datetime
    status: Literal["draft", "live"]
    groups: list[str]
    score: float | None = None
    author: str | None = None
    tags: list[str] = field(default_factory=list)
    deleted: bool = False


@dataclass
class Page:
    """Nearly every field has a default, and so a marker."""

    tenant: str
    title: str
    url: str
    section: str | None = None
    number: int = 0
    created: datetime | None = None
    updated: datetime | None = None
    language: str = "en"
    groups: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    price: float | None = None
    labels: dict[str, str] = field(default_factory=dict)


@dataclass
class Review:
    number_of_stars_given: int


@dataclass
class Wordy:
    last_reviewed_by_compliance_team_at: datetime | None = None
    last_reviewed_by_compliance_team_on: datetime | None = None
    customer_reviews: list[Review] = field(default_factory=list)
    最後に確認した日時の記録: datetime | None = None


CHUNK = Chunk(UUID(int=1), "acme", "Title", "a.pdf", 1, NOW, "live", ["staff"], 0.5, "Ann", ["x"])
CHUNKS, C = layout_for(Chunk, "chroma", hosted=True), fields(Chunk)


def hosted(model, **options):
    return layout_for(model, "chroma", hosted=True, **options)


def test_the_layout_suite_keeps_to_the_quotas(monkeypatch):
    """Its widest models need over 32 keys. They must be refused, and then run as if that quota had been raised."""
    counts = {"too wide": 0, "documents": 0, "queries": 0}
    for data in modelled_datasets():
        ordinary, most_keys = layout_for(data.model, "chroma", **data.options), 32
        stored = [ordinary.encode(document) for document in data.dataset.documents]
        if min(map(len, stored)) > most_keys:
            with pytest.raises(FieldError, match="32 keys"):
                hosted(data.model, **data.options)
            counts["too wide"] += 1
            most_keys = 1000
        with monkeypatch.context() as patched:
            patched.setattr(cloud, "MAX_KEYS", most_keys)
            layout = hosted(data.model, **data.options)
            for document, usual in zip(data.dataset.documents, stored, strict=True):
                try:
                    record = layout.encode(document)
                except FieldError:
                    with pytest.raises(rules.RejectedError, match=r"value|keys"):
                        rules.chroma_record({str(n): value for n, value in enumerate(usual.values())}, most_keys)
                    continue
                rules.chroma_record(record, most_keys)
                assert layout.decode(record) == ordinary.decode(usual)
                counts["documents"] += 1
        for where in queries(data, layout):
            rules.chroma_where(where)
            counts["queries"] += 1
    assert min(counts["too wide"], counts["documents"] // 100, counts["queries"] // 1000) > 0, counts


def test_so_do_the_lifelike_models_and_the_engine_gives_the_right_rows(engines, monkeypatch):
    def load(layout, stored):
        for record in stored:
            rules.chroma_record(record, most_keys=1000)
        return embedded.load(layout, stored)

    def query(collection, where):
        rules.chroma_where(where)
        return embedded.query(collection, where)

    monkeypatch.setattr(cloud, "MAX_KEYS", 1000)
    embedded = chroma.layout_adapter(engines.start("chroma"), "")
    check_hosted("chroma", embedded._replace(load=load, query=query))


@pytest.mark.parametrize("doc", [CHUNK, Page("acme", "Title", "a.org", "1", 2, NOW, NOW, labels={"env": "prod"})])
def test_a_model_of_12_fields_fits_and_is_stored_as_without_the_option(doc):
    stored = hosted(type(doc)).encode(doc)
    rules.chroma_record(stored)
    assert stored == layout_for(type(doc), "chroma").encode(doc)


def test_a_frameworks_keys_count():
    stored = hosted(Chunk, foreign_keys=LLAMA_INDEX_KEYS).encode(CHUNK)
    rules.chroma_record(stored | dict.fromkeys(LLAMA_INDEX_KEYS, "x"))
    with pytest.raises(FieldError, match="needs 34, 5 of them the framework's"):
        hosted(Page, foreign_keys=LLAMA_INDEX_KEYS)
    but_two = [name for name in Page.__annotations__ if name not in ("title", "url")]
    full = hosted(Page, foreign_keys=LLAMA_INDEX_KEYS, only=but_two)
    assert len(full.encode(Page("acme", "Title", "a.org"))) == 27
    with pytest.raises(FieldError, match=r"this document needs 33.*spells a date"):
        full.encode(Page("acme", "Title", "a.org", section="2025-01-01"))


def test_a_wide_model_is_refused_with_its_costliest_fields_and_fits_with_only():
    wide = make_dataclass("Wide", [("tenant", str), ("page", Page), ("chunk", Chunk)])
    with pytest.raises(FieldError, match=r"needs 53\. These fields cost most: 'page' \(28\), 'chunk' \(22\).*only="):
        hosted(wide)
    layout, doc = hosted(wide, only=["tenant"]), wide("acme", Page("a", "b", "c"), CHUNK)
    assert [*layout.encode(doc)] == ["tenant", "tenant__rare", "page__json", "chunk__json", "wherein__layout"]
    assert layout.load(layout.encode(doc)) == doc


def test_long_helper_keys_are_shortened_and_answer_on_the_engine(engines):
    layout, later = hosted(Wordy), NOW.replace(year=2026)
    docs = [Wordy(), Wordy(NOW, later, [Review(2)], NOW), Wordy(later, None, [Review(5), Review(1)])]
    stored = [layout.encode(doc) for doc in docs]
    with pytest.raises(rules.RejectedError, match="dictionary key"):
        rules.chroma_record(layout_for(Wordy, "chroma").encode(docs[1]))
    for record in stored:
        rules.chroma_record(record)
    collection = chroma.create(engines.start("chroma"), stored)
    collection.update(["0"], metadatas=[layout.patch({"last_reviewed_by_compliance_team_on": NOW})])
    docs[0] = Wordy(None, NOW)
    assert [*map(layout.load, chroma.fetch(collection))] == docs
    tests = [
        F.last_reviewed_by_compliance_team_at > NOW,
        F.last_reviewed_by_compliance_team_on > NOW,
        F.last_reviewed_by_compliance_team_on == None,
        F.customer_reviews.any(lambda review: review.number_of_stars_given > 3),
        F["最後に確認した日時の記録"] == NOW,
    ]
    for f in (*tests, *[~test for test in tests]):
        assert chroma.query(collection, layout.compile(f)) == [n for n, doc in enumerate(docs) if matches(f, doc)], f


def test_shortened_keys_are_a_stored_format_that_the_stamp_covers():
    layout, ordinary = hosted(Wordy), layout_for(Wordy, "chroma")
    assert layout.sort_key("last_reviewed_by_compliance_team_at") == "last_reviewed_by_compl__02d3b53f__us"
    assert layout.conflicts(ordinary.manifest)
    doc = Wordy(NOW, None, [Review(2)])
    assert layout.decode(ordinary.encode(doc)) == ordinary.decode(layout.encode(doc)) == dump(doc)
    assert pickle.loads(pickle.dumps(layout)).encode(doc) == layout.encode(doc)
    with pytest.raises(FieldError, match="36 bytes in a key"):
        hosted(Wordy, format=1)


@dataclass
class Subscriber:
    preferred_notification_channel_names: list[str]
    preferred_notification_channel_rules: dict
    preferred_notification_gateway_id: int
    has_confirmed_their_email_address: bool | None
    preferred_greeting_in_a_newsletter: str | None = "Hello"


@pytest.mark.parametrize("doc", [Subscriber([], {"a": [1]}, 2**70, None, None), Subscriber(["sms"], {}, 1, False, "")])
@pytest.mark.parametrize("only", [None, ["preferred_notification_gateway_id"]])
def test_documents_with_shortened_keys_migrate_to_the_cloud_and_from_it(doc, only):
    layouts = [layout_for(Subscriber, "chroma", hosted=is_hosted, only=only) for is_hosted in (True, False)]
    for old, new in permutations([*layouts, layout_for(Subscriber, "chroma", hosted=True, only=[])], 2):
        assert new.decode(old.encode(doc)) == dump(doc)


def test_a_migration_to_a_narrower_only_frees_the_old_keys(engines):
    doc = Wordy(NOW, None, [Review(2)])
    old, new = layout_for(Wordy, "chroma"), hosted(Wordy, only=[])
    collection = chroma.create(engines.start("chroma"), [old.encode(doc)])
    [stored] = chroma.fetch(collection)
    collection.update(["0"], metadatas=[dict.fromkeys(stored) | new.encode(new.decode(stored))])
    assert chroma.fetch(collection) == [new.encode(doc)]


def test_a_long_name_is_refused_only_if_filters_use_it():
    name = "x" * 37
    model = make_dataclass("Long", [("a", int), (name, str)])
    with pytest.raises(FieldError, match=r"36 bytes in a key.*has 37.*StoredAs"):
        hosted(model)
    layout, doc = hosted(model, only=["a"], extra="keep"), {"a": 1, name: "b", "y" * 37: "c"}
    rules.chroma_record(layout.encode(doc))
    assert layout.decode(layout.encode(doc)) == doc


def test_a_long_value_is_refused_by_encode_and_patch():
    rules.chroma_record(CHUNKS.encode(replace(CHUNK, title="é" * 4091)))
    with pytest.raises(FieldError, match="8,182 bytes in a value, and 'title' has 8,184"):
        CHUNKS.encode(replace(CHUNK, title="é" * 4092))
    with pytest.raises(FieldError, match="'tags' has 9,000"):
        CHUNKS.patch({"tags": [f"{n:09}" for n in range(1000)]})
    with pytest.raises(FieldError, match=r"'tags__starts'.*prefixes="):
        hosted(Chunk, prefixes=["tags"]).patch({"tags": [str(n) * 64 for n in range(5)]})


def test_a_tenant_and_eight_groups_are_one_predicate_too_many():
    tenant, groups = C.tenant == "acme", [f"g{n}" for n in range(8)]
    seven, eight = C.groups.contains_any(groups[:7]), C.groups.contains_any(groups)
    assert split(tenant & seven, CHUNKS).rest == EVERYTHING
    with pytest.raises(rules.RejectedError):
        rules.chroma_where(layout_for(Chunk, "chroma").compile(tenant & eight))
    with pytest.raises(UnsupportedError, match="9 predicates, past the limit of 8"):
        CHUNKS.compile(tenant & eight)
    assert split(eight & tenant, CHUNKS) == split(eight, CHUNKS, require=tenant) == (tenant, eight)
    assert split(C.page > 1, CHUNKS, require=tenant & seven) == (tenant & seven, C.page > 1)
    with pytest.raises(UnsupportedError, match=r"9 predicates.*never leaves a part of require="):
        split(C.page > 1, CHUNKS, require=tenant & eight)


def test_each_value_of_in_is_a_predicate():
    rules.chroma_where(CHUNKS.compile(C.page.not_in(range(8))))
    with pytest.raises(UnsupportedError, match="9 predicates"):
        CHUNKS.compile(C.page.not_in(range(9)))
