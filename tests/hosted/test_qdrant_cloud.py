"""`hosted=True` on Qdrant, against strict mode's rules as `rules.py` has them. Qdrant Edge has no strict mode."""

from dataclasses import dataclass, field, make_dataclass
from datetime import UTC, datetime
from functools import cache

import pytest
from qdrant_client import models

from tests.engines.qdrant import layout_adapter
from tests.hosted import rules
from tests.hosted.layout_suite import check_hosted, modelled_datasets, queries
from wherein import EVERYTHING, F, FieldError, UnsupportedError, fields, layout_for, split
from wherein.integrations.shared.qdrant_models import client_filter


@dataclass
class Part:
    name: str
    size: float | None = None


@dataclass
class Doc:
    tenant: str
    path: str
    created: datetime
    tags: list[str] = field(default_factory=list)
    marks: list[int | None] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)


D = fields(Doc)
ORDINARY, HOSTED = layout_for(Doc, "qdrant"), layout_for(Doc, "qdrant", hosted=True)


def test_strict_mode_takes_every_query_of_the_layout_suite():
    count = 0
    for data in modelled_datasets():
        layout = layout_for(data.model, "qdrant", hosted=True, **data.options)
        indexes = layout.setup()
        rules.qdrant_indexes(indexes)
        for query in (*queries(data, layout), layout.compile(layout.stale)):
            rules.qdrant_filter(query, indexes)
            count += 1
    assert count > 1000


def test_it_takes_those_of_the_lifelike_models_and_the_engine_gives_the_right_rows(engines):
    def compile(layout, f):
        compiled = layout.compile(f)
        rules.qdrant_filter(compiled, setup(layout))
        return compiled

    setup, edge = cache(lambda layout: layout.setup()), layout_adapter(engines.start("qdrant"), "")
    check_hosted("qdrant", edge._replace(compile=compile))


@pytest.mark.parametrize(
    "f",
    [
        D.path.startswith("a/"),
        D.path.contains_text("a"),
        D.tags.any(lambda tag: tag.startswith("a")),
        D.parts.any(lambda part: part.name.startswith("a") & (part.size == None)),
    ],
)
@pytest.mark.parametrize("root", [None, "metadata"])
def test_text_tests_get_the_index_that_they_need(f, root):
    ordinary, hosted = (layout_for(Doc, "qdrant", root=root, hosted=each) for each in (False, True))
    with pytest.raises(rules.RejectedError):
        rules.qdrant_filter(ordinary.compile(f), ordinary.setup())
    rules.qdrant_filter(hosted.compile(f), hosted.setup())


@pytest.mark.parametrize(
    "f",
    [
        D.tags == ["a", "b"],
        D.marks.contains(None),
        D.labels["env"].startswith("p"),
        D.parts.any(lambda part: part.size > 2.0**53),
    ],
)
def test_a_test_without_an_index_is_left_to_split(f):
    with pytest.raises(rules.RejectedError):
        rules.qdrant_filter(ORDINARY.compile(f), HOSTED.setup())
    with pytest.raises(UnsupportedError, match=r"no index answers|mapping"):
        HOSTED.compile(f)
    pushed, rest = split(f, HOSTED, require=D.labels["env"] == "prod")
    assert rest == f
    rules.qdrant_filter(HOSTED.compile(pushed), HOSTED.setup())


def test_nothing_stored_changes():
    doc = Doc("a", "b", datetime(2025, 1, 1, tzinfo=UTC), labels={"env": "prod"})
    assert HOSTED.encode(doc) == ORDINARY.encode(doc)


def test_a_model_that_needs_over_100_indexes_is_refused():
    def flags(count):
        return make_dataclass("Flags", [("part", Part), *[(f"flag_{n}", bool) for n in range(count)]])

    room = 100 - len(layout_for(flags(0), "qdrant", hosted=True).setup())
    assert len(layout_for(flags(room), "qdrant", hosted=True).setup()) == 100
    with pytest.raises(FieldError, match=r"needs 101\. These fields cost most: 'part' \(3\).*only="):
        layout_for(flags(room + 1), "qdrant", hosted=True)
    assert [*layout_for(flags(200), "qdrant", hosted=True, only=["flag_1"]).setup()] == ["flag_1", "wherein__layout"]


def test_the_client_takes_each_index():
    indexes = HOSTED.setup(tenant="tenant")
    assert indexes["tenant"] == {"type": "keyword", "is_tenant": True, "prefix": True}
    assert indexes["labels__entries"] == indexes["wherein__layout"] == "keyword"
    requests = {key: models.CreateFieldIndex(field_name=key, field_schema=schema) for key, schema in indexes.items()}
    assert requests["tenant"].field_schema == models.KeywordIndexParams(type="keyword", is_tenant=True, prefix=True)


@pytest.mark.parametrize(
    ("lacks", "f", "release"),
    [("MatchPrefix", F.path.startswith("a"), "1.19"), ("MatchSubstring", ~F.path.contains_text("a"), "1.20")],
)
def test_a_client_too_old_for_a_test_is_a_refusal_that_split_answers(monkeypatch, lacks, f, release):
    def compile(f):
        return client_filter(ORDINARY.compile(f))

    assert split(f, compile).rest == EVERYTHING
    monkeypatch.delattr(models, lacks)
    with pytest.raises(UnsupportedError, match=f"qdrant-client {release}"):
        compile(f)
    named_so = (F.tenant == "prefix") & F.tags.contains("substring")
    assert split(named_so & f, compile) == (named_so, f)
