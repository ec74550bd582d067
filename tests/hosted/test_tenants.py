"""`setup(tenant=)`, and `hosted=True` where there is no service with limits."""

from dataclasses import dataclass
from datetime import datetime

import pytest

from wherein import F, FieldError, fields, layout_for, stores


@dataclass
class Owner:
    org: str
    number: int


@dataclass
class Doc:
    tenant: str
    year: int
    created: datetime
    owner: Owner
    editors: list[Owner]
    groups: list[str]
    labels: dict[str, str]


def setup(store, *index, **options):
    named = {"table": "docs"} if store in ("clickhouse", "duckdb", "postgres", "sqlite") else {}
    named |= {"label": "Doc"} if store == "neo4j" else {}
    return layout_for(Doc, store).setup(*index, **named, **options)


@pytest.mark.parametrize("store", sorted(set(stores.NAMES) - {"postgres", "qdrant"}))
def test_a_store_without_such_a_mark_just_indexes_the_tenant(store):
    assert setup(store, tenant="tenant") == setup(store)
    assert setup(store, ["year"], tenant="tenant") == setup(store, ["year", "tenant"])


@pytest.mark.parametrize(("tenant", "key"), [("tenant", "tenant"), (fields(Doc).owner.org, "owner.org")])
def test_qdrant_marks_that_one_index(tenant, key):
    mark = {"type": "keyword", "is_tenant": True}
    assert setup("qdrant", tenant=tenant) == setup("qdrant") | {key: mark}
    assert layout_for(Doc, "qdrant", root="metadata").setup(["year"], tenant=tenant)[f"metadata.{key}"] == mark


def test_qdrant_has_no_mark_for_an_integer():
    assert setup("qdrant", [], tenant="owner.number")["owner.number"] == "integer"


@pytest.mark.parametrize("store", ["qdrant", "chroma", "postgres"])
@pytest.mark.parametrize("name", ["groups", "owner", "created", "editors.org", "labels.org"])
def test_a_tenant_is_one_text_or_integer(store, name):
    with pytest.raises(FieldError, match=r"tenant= names .* one text or integer"):
        setup(store, tenant=name)


def test_a_tenant_is_a_field_that_filters_may_use():
    with pytest.raises(FieldError, match=r"tenant= names 'tennant'.*'tenant'"):
        setup("qdrant", tenant="tennant")
    with pytest.raises(FieldError, match=r"tenant= names .*only="):
        layout_for(Doc, "qdrant", only=["year"]).setup(tenant="tenant")


@pytest.mark.parametrize("store", sorted(set(stores.NAMES) - {"qdrant", "chroma"}))
def test_other_stores_ignore_hosted(store):
    ordinary, hosted, f = layout_for(Doc, store), layout_for(Doc, store, hosted=True), F.year.in_(range(20))
    assert (hosted.manifest, hosted.compile(f)) == (ordinary.manifest, ordinary.compile(f))
