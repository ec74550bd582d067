import dataclasses
import json
import math
from collections import Counter
from datetime import date
from functools import cache, partial
from importlib import import_module
from itertools import product
from typing import TypedDict

import pytest
from haystack import Document
from haystack.document_stores.types import FilterPolicy, apply_filter_policy
from haystack.utils.filters import document_matches_filter
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engines import is_full_run
from tests.engines.frameworks import with_bare_names_absent
from tests.engines.haystack import adapter, as_documents, load, query
from wherein import (
    EVERYTHING,
    NOTHING,
    F,
    FieldError,
    FilterError,
    Layout,
    LimitError,
    Limits,
    ParseError,
    UnsupportedError,
    any_of,
    fields,
    from_dict,
    matches,
    predicate,
    split,
    stores,
)
from wherein.integrations import haystack
from wherein.integrations.haystack.document_paths import ATTRIBUTES
from wherein.testing import Dataset
from wherein.testing.dataset import with_hints
from wherein.testing.fixed import fixed_datasets
from wherein.testing.generated import generated, with_negations
from wherein.tree.instants import read_instant
from wherein.tree.operators import ORDERINGS

INTEGRATIONS = ("qdrant", "chroma", "pgvector")
STORES = ("memory", *INTEGRATIONS)
EVERY_STORE = (*STORES, "opensearch", "elasticsearch", "neo4j")


class Meta(TypedDict):
    year: int
    price: float
    genre: str
    tags: list[str]
    sizes: list[int]


class Doc(TypedDict):
    meta: Meta


T = fields(Doc)


def leaf(field, operator, value):
    return {"field": field, "operator": operator, "value": value}


def group(operator, *conditions):
    return {"operator": operator, "conditions": [*conditions]}


def rows_of(f, documents):
    passes = predicate(f)
    return [position for position, document in enumerate(documents) if passes(document)]


@cache
def promised_datasets():
    fixed = [
        dataset
        for dataset in fixed_datasets(quick=not is_full_run())
        if not dataset.name.startswith(("mixed kinds", "sizes"))
    ]
    return [generated(0, 300 if is_full_run() else 40, lambda f: True, quick=not is_full_run()), *fixed]


@pytest.fixture
def opened(engines):
    return lambda store, documents: load(engines.start("haystack"), store, documents)


@pytest.fixture
def assert_same_rows(opened):
    """Checks that a store answers each filter as `matches` does, and so does what `parse` reads back."""

    def check(store, metas, filters, **options):
        documents = as_documents([{"meta": meta} for meta in metas], store)
        loaded = opened(store, documents)
        for f in filters:
            compiled = haystack.compile(f, store, **options)
            assert query(loaded, compiled) == rows_of(f, documents), (f, compiled)
            assert rows_of(haystack.parse(compiled, store), documents) == rows_of(f, documents), (f, compiled)

    return check


def outcome(loaded, write, f, expected):
    try:
        filters = write(f)
    except UnsupportedError:
        return "refused"
    try:
        return "right" if query(loaded, filters) == expected else "silently wrong"
    except Exception:
        return "raised"


@pytest.mark.parametrize("store", INTEGRATIONS)
def test_none_is_silently_wrong_and_more_are_right_than_with_the_plain_dict(opened, store):
    if not is_full_run():
        pytest.skip("this comparison runs with WHEREIN_ENGINES=all")
    plain, compiled = Counter(), Counter()
    for dataset in promised_datasets():
        if dataset.name.startswith(("generated", "awkward", "reported", "large integers", "far operands")):
            loaded = opened(store, as_documents(dataset.documents, store))
            for f in map(with_bare_names_absent, dataset.filters):
                expected = rows_of(f, dataset.documents)
                # Only filters inside the spec count, since `to_dict` has no say on the others.
                if (found := outcome(loaded, lambda f: f.to_dict(), f, expected)) != "refused":
                    plain[found] += 1
                    compiled[outcome(loaded, partial(haystack.compile, store=store), f, expected)] += 1
    print(f"{store}: to_dict {dict(plain)}, compile {dict(compiled)}")
    assert plain["silently wrong"] > 0 == compiled["silently wrong"]
    assert compiled["right"] > plain["right"]


@pytest.mark.parametrize("store", STORES)
def test_parse_reads_back_the_same_rows(store):
    read = 0
    for dataset in promised_datasets():
        # A dict cannot say that a date is mere text, or that a dot is part of a key.
        if dataset.name in ("nanoseconds", "dates in text", "names: a.b"):
            continue
        lists = [path for path, column in dataset.columns.items() if column.many]
        for f in (*dataset.filters, *[with_hints(f, dataset.columns) for f in dataset.filters]):
            try:
                sent = json.dumps(haystack.compile(with_bare_names_absent(f), store))
            except UnsupportedError:
                continue
            back = haystack.parse(json.loads(sent), store, lists=lists)
            assert rows_of(back, dataset.documents) == rows_of(f, dataset.documents), (dataset.name, f, sent)
            read += 1
    assert read > 700


@pytest.mark.parametrize(
    ("store", "f", "expected"),
    [
        ("memory", ~F.meta.a.in_([1, "x", None]), group("NOT", leaf("meta.a", "in", [1, "x", None]))),
        ("memory", F.meta.d > "2024-01-01T02:00+02:00", leaf("meta.d", ">", "2024-01-01T00:00:00Z")),
        (
            "memory",
            F.meta.a.is_empty(),
            group("AND", group("OR", leaf("meta.a", "==", None), leaf("meta.a", "==", []))),
        ),
        ("qdrant", F.meta.n == 1, group("AND", leaf("meta.n", ">=", 1), leaf("meta.n", "<=", 1))),
        ("qdrant", T.meta.year.not_in([1, 2]), leaf("meta.year", "not in", [1, 2])),
        ("qdrant", T.meta.sizes.contains(1), leaf("meta.sizes", "==", 1)),
        ("qdrant", F.meta["my key"] != "x", leaf('meta."my key"', "!=", "x")),
        ("chroma", ~(F.meta.a | (F.meta.b == 1)), group("AND", leaf("meta.a", "!=", True), leaf("meta.b", "!=", 1))),
        ("chroma", F.meta.tags.contains("x"), leaf("meta.tags", "contains", "x")),
        ("pgvector", F.meta.n == 1, leaf("meta.n", "in", ["1", "1.0"])),
        ("pgvector", T.meta.year >= 2020, leaf("meta.year", ">=", 2020.0)),
        (
            "pgvector",
            F.meta.p >= 9.99,
            group("AND", group("OR", leaf("meta.p", ">", 9.995), leaf("meta.p", "like", "9.99%"))),
        ),
        ("pgvector", F.meta.tags.contains_any(["x", "y"]), leaf("meta.tags", "array_overlaps", ["x", "y"])),
        ("pgvector", F.content.contains_text("5%"), leaf("content", "like", "%5\\%%")),
    ],
)
def test_output(store, f, expected):
    assert json.dumps(haystack.compile(f, store)) == json.dumps(expected)


@pytest.mark.parametrize("store", STORES)
def test_constants_are_those_of_the_spec(store):
    assert haystack.compile(EVERYTHING, store) == {}
    assert haystack.compile(NOTHING, store) == NOTHING.to_dict()


@pytest.mark.parametrize("store", STORES)
def test_a_bare_name_is_in_meta(opened, store):
    metas = [{"tenant": "a", "year": 2020, "content_type": "pdf"}, {"tenant": "b", "year": 1999}, {}]
    loaded = opened(store, as_documents([{"meta": meta} for meta in metas], store))
    for f in with_negations([F.tenant != "b", fields(Meta).year == 2020, F.content_type == "pdf"]):
        assert query(loaded, haystack.compile(f, store)) == rows_of(f, metas), f


def test_a_nested_bare_name_is_in_meta_too():
    assert haystack.compile(F.owner.name != "b") == leaf("meta.owner.name", "!=", "b")
    assert haystack.compile(F.score.total == 1) == leaf("meta.score.total", "==", 1)


@pytest.mark.parametrize("store", STORES)
def test_the_store_itself_stands_for_its_name(opened, store):
    loaded, f = opened(store, as_documents([{"meta": {}}], store)), F.year == 2020
    assert haystack.compile(f, loaded) == haystack.compile(f, store) == haystack.compile(f, f" {store.upper()}")
    assert haystack.parse(leaf("year", "==", "1"), loaded) == haystack.parse(leaf("year", "==", "1"), store)


def test_an_unknown_store_is_refused_with_the_known_ones():
    class AstraDocumentStore:
        def count_documents(self):
            return 0

    with pytest.raises(UnsupportedError, match=r"AstraDocumentStore.*InMemoryDocumentStore.*Neo4jDocumentStore"):
        haystack.compile(EVERYTHING, AstraDocumentStore())


def test_the_old_module_is_an_alias():
    alias = import_module(f"{stores.__name__}.haystack")
    assert (alias.compile, alias.parse) == (haystack.compile, haystack.parse)


def test_a_layout_must_fit_the_store():
    with pytest.raises(FilterError, match=r"'chroma' does not fit Haystack's pgvector store.*'postgres'"):
        haystack.compile(EVERYTHING, "pgvector", layout=Layout(Meta, "chroma"))
    with pytest.raises(FilterError, match="writes False for null"):
        haystack.compile(EVERYTHING, "memory", layout=Layout(Meta, "chroma"))


def test_a_filter_passed_as_it_is_mentions_compile(opened):
    with pytest.raises(TypeError, match=r"haystack\.compile\(f, store\)"):
        opened("memory", []).filter_documents(filters=F.meta.a == 1)


def test_under_a_layout_meta_may_be_left_out():
    compile = partial(haystack.compile, store="chroma", layout=Layout(Meta, "chroma"))
    assert compile(F.meta.tags.length() > 1) == compile(F.tags.length() > 1) == leaf("meta.tags__len", ">=", 2)


class Notice(TypedDict):
    expires: date
    tags: list[str]


def test_everything_deletes_the_same_on_qdrant_with_and_without_a_layout(opened):
    metas = [{"year": 2020, "expires": "2040-01-01", "tags": []}]
    for with_a_layout in (False, True):
        store = opened("qdrant", [])
        layout = haystack.layout_for(Notice, store, extra="keep")
        store.write_documents(as_documents([{"meta": layout.encode(meta)} for meta in metas], "qdrant"))
        compile = layout.filters if with_a_layout else partial(haystack.compile, store=store)
        assert store.delete_by_filter(compile(EVERYTHING)) == 0
        # Any other filter that all documents pass selects them all.
        always = F.expires != None if with_a_layout else F.expires != "2040-01-01T00:00:00.0000001"
        assert store.delete_by_filter(compile(always)) == 1


@pytest.mark.parametrize("name", STORES)
def test_a_date_is_updated_by_a_filter(opened, name):
    store = opened(name, [])
    notices, is_current = haystack.layout_for(Notice, store), F.expires > date(2030, 1, 1)
    metas = [notices.encode({"expires": date(2040, 1, day), "tags": ["a"]}) for day in (1, 2)]
    store.write_documents(as_documents([{"meta": meta} for meta in metas], name))
    store.update_by_filter(notices.filters(F.expires == date(2040, 1, 1)), notices.patch({"expires": "2020-01-01"}))
    [current], [expired] = (store.filter_documents(notices.filters(f)) for f in (is_current, ~is_current))
    assert notices.load(current.meta) == {"expires": date(2040, 1, 2), "tags": ["a"]}
    assert notices.load(expired.meta) == {"expires": date(2020, 1, 1), "tags": ["a"]}


def test_the_store_in_memory_tests_a_label(opened):
    store, metas = opened("memory", []), [{"labels": {"env": "prod"}}, {"labels": {"env": "test"}}, {"labels": {}}]
    layout = haystack.layout_for(TypedDict("Labelled", {"labels": dict[str, str]}), store)
    store.write_documents(as_documents([{"meta": layout.encode(meta)} for meta in metas], "memory"))
    for f in with_negations([F.labels["env"] == "prod", F.labels["env"] == None]):
        assert query(store, layout.filters(f)) == rows_of(f, metas), f


def test_a_patch_that_chromas_store_would_cut_is_refused(opened):
    with pytest.raises(UnsupportedError, match=r"would drop the list 'tags'.*OVERWRITE"):
        haystack.layout_for(Notice, opened("chroma", [])).patch({"tags": ["hr"]})


def test_a_bound_layout_takes_what_parse_gives_and_splits_only_on_its_fields(opened):
    notices = haystack.layout_for(Notice, opened("pgvector", []))
    f = haystack.parse(leaf("expires", ">", "2030-01-01"), model=Notice)
    assert notices.filters(f) == notices.filters(F.expires > "2030-01-01")
    # PostgreSQL answers this, and the store does not.
    assert split(~F.tags.contains("a"), notices).rest == ~F.tags.contains("a")
    assert split(~F.meta.tags.contains("a"), notices).rest == ~F.tags.contains("a")
    with pytest.raises(FilterError, match="the document store itself"):
        haystack.layout_for(Notice, "pgvector")


def test_pgvector_orders_a_layouts_long_integers(opened):
    bounds = [2**24, 99_999_999, 10**8, 1_700_006_400_000_000, 1_700_000_123_456_789, 10**15 - 1, 2**63 - 2]
    bounds += [-bound for bound in bounds]
    offsets = [lambda n: n, lambda n: n + 1, lambda n: n - 1, lambda n: n - n // 10**5, lambda n: n - n // 10**6]
    metas = [{"year": moved(n)} for n in [0, *bounds] for moved in offsets]
    metas += [{"year": n + n // 10**digits} for n in bounds if abs(n) < 2**62 for digits in (4, 5, 6, 7)]
    layout = Layout(TypedDict("Year", {"year": int}), "postgres")
    loaded = opened("pgvector", as_documents([{"meta": layout.encode(meta)} for meta in metas], "pgvector"))
    for f in [f for n in bounds for f in (F.year > n, F.year >= n, F.year < n, F.year <= n)]:
        assert query(loaded, haystack.compile(f, loaded, layout=layout)) == rows_of(f, metas), f


def test_split_takes_compile_as_its_target():
    tenant, title = F.tenant == "a", F.title.endswith(".pdf")
    assert split(tenant & title, partial(haystack.compile, store="chroma")) == (tenant, title)


@pytest.mark.parametrize("store", ["memory", "qdrant", "opensearch"])
def test_every_spelling_of_an_instant_compiles_alike(store):
    spellings = ["2031-03-04T10:00:00Z", "2031-03-04 10:00:00+00", "2031-03-04t10:00:00z", "2031-03-04 05:00-05"]
    for test in (F.at.__eq__, F.at.__gt__):
        assert len({json.dumps(haystack.compile(test(text), store)) for text in spellings}) == 1


def test_the_attributes_are_those_of_a_document():
    assert {field.name for field in dataclasses.fields(Document)} == ATTRIBUTES


@pytest.mark.parametrize("store", ["memory", "qdrant", "pgvector"])
def test_id_and_content(assert_same_rows, store):
    filters = [F.id == "1", F.id.in_(["0", "1.5"]), F.content == "text", F.content == "other"]
    assert_same_rows(store, [{"id": "1", "content": "other"}, {}], with_negations(filters))


@pytest.mark.parametrize("store", STORES)
def test_keys_of_meta_named_like_attributes(assert_same_rows, store):
    by_id, by_content = F.meta.id == "1", F.meta.content == "x"
    filters = [by_id, by_content, by_content & by_id, by_content | by_id, by_id & by_content]
    metas = [{"id": "1", "content": "x"}, {"id": "0", "content": "x"}, {"id": "1"}, {}]
    assert_same_rows(store, metas, with_negations(filters))


@pytest.mark.parametrize("store", ["memory", "qdrant"])
def test_instants_at_the_ends_of_the_calendar(assert_same_rows, store):
    early = ["0001-01-01T00:00:00+14:00", "0001-01-01T00:00:00+01:00", "0001-01-01T09:59:00", "0001-01-01T00:00:00"]
    late = ["9999-12-31T23:00:00-14:00", "9999-12-31T23:59:59.999999-23:59", "9999-12-31T13:01:00"]
    d, operands = F.meta.d, [*early, *late, "9999-12-31T23:59:59.9999999-23:59"]
    filters = [f for x in operands for f in (d == x, d > x, d >= x, d < x, d <= x, d.in_([x, early[2]]))]
    assert_same_rows(store, [{}, *[{"d": stored} for stored in (*early, *late)]], with_negations(filters))


@given(st.sampled_from("Tt _"), st.text("0124:.,+-Zz x", max_size=9))
def test_memory_refuses_any_text_that_haystack_takes_for_a_date(separator, time):
    text = f"2024-01-01{separator}{time}"
    respelled = Document(meta={"s": text[:10] + ("t" if separator != "t" else "T") + time})
    try:
        compiled = haystack.compile(F.meta.s == text)
    except UnsupportedError:
        return
    assert read_instant(text) is not None or not document_matches_filter(compiled, respelled)


@pytest.mark.parametrize("text", ["2024-01-01 meeting notes", "2024-02-30T10", "2024-01-01_10"])
def test_memory_compares_other_text_that_starts_with_a_date(text):
    assert haystack.compile(F.meta.s == text) == leaf("meta.s", "==", text)


def test_pgvector_orders_numbers_that_real_cannot_tell_apart(assert_same_rows):
    bounds = [0, 1, 10, 18, 0.1, 0.5, 9.99, 1e-07, 99999.9, 4.194303, 4194303]
    bounds += [-bound for bound in bounds]
    near = [math.nextafter(bound, end) for bound in bounds if bound for end in (-math.inf, math.inf)]
    stored = [*bounds, *map(float, bounds), *near, *[b * k for b in bounds for k in (0.999, 1.001, 1.04, 10)], 2**62]
    x = F.meta.x
    filters = [f for bound in bounds for f in (x == bound, x > bound, x >= bound, x < bound, x <= bound)]
    assert_same_rows("pgvector", [{}, *[{"x": number} for number in stored]], with_negations(filters))


def test_qdrant_orders_integers_that_floats_cannot_tell_apart(engines):
    stored = [2**53 + 1, 2.0**53, 2**60 - 1, 2**60, 2**60 + 1, 2.0**60, 2**63 - 1, 2.0**63, -(2**63), 1 - 2**63, 1e19]
    v = F.meta.v
    filters = [f for x in stored for f in (v == x, v > x, v >= x, v < x, v <= x)]
    dataset = Dataset("large numbers", [{"meta": {"v": x}} for x in stored], filters)
    engine = adapter(engines.start("haystack"), "qdrant")
    loaded = engine.load(dataset)
    for f in filters:
        assert sorted(engine.query(loaded, engine.compile(f))) == rows_of(f, dataset.documents), f


def test_pgvector_takes_the_most_comparisons_that_compile_writes(opened):
    if not is_full_run():
        pytest.skip("the largest inputs run with WHEREIN_ENGINES=all")

    def wide(count):
        return haystack.compile(any_of(*[F.id == str(n) for n in range(1, count + 1)]), "pgvector")

    assert query(opened("pgvector", as_documents([{"meta": {}}] * 2, "pgvector")), wide(65_500)) == [1]
    with pytest.raises(UnsupportedError, match="65,501 comparisons, past the limit of 65,500"):
        wide(65_501)


@pytest.mark.parametrize(
    ("store", "f"),
    [
        ("memory", F.meta.days == ["2024-01-02"]),
        ("qdrant", F.meta.days.contains("2024-01-02")),
        ("chroma", F.meta.day == "2024-01-02"),
        ("pgvector", F.meta.day >= "2024-01-02"),
    ],
)
def test_dates_as_text(opened, store, f):
    with pytest.raises(UnsupportedError, match="dates='text'"):
        haystack.compile(f, store)
    documents = [{"meta": {"day": day, "days": [day]}} for day in ("2024-01-01", "2024-01-02")]
    assert query(opened(store, as_documents(documents, store)), haystack.compile(f, store, dates="text")) == [1]


@pytest.mark.parametrize(
    ("store", "f", "message"),
    [
        ("memory", F.meta.s == "2024-01-01T24:00", "takes it for a date"),
        ("memory", F.blob.mime_type == "a", "read this part of a Document"),
        ("memory", F.s.as_text() == "2024-01-01", "takes it for a date"),
        ("opensearch", F.content == "a", "anything but id and the keys of meta"),
        ("elasticsearch", F["_index"] == "a", "named like a field of its own"),
        ("neo4j", F["a) OR true //"] == 1, "safely name a key"),
        ("neo4j", F.meta.score == 1, "named like an attribute"),
        ("qdrant", F.meta.a == None, r"Qdrant store cannot test for null.*F\.meta\.a == None.*qdrant\.compile"),
        ("qdrant", F.embedding == 1, "read this part of a Document"),
        ("qdrant", F.meta.a.in_([2**60 + 256 * k for k in range(501)]), r"501 numbers from 2\^53 on"),
        ("chroma", F.id == "a", "anything but the keys of meta"),
        ("chroma", F.meta["chroma:document"] == "a", "starts with"),
        ("pgvector", F.id == 1, "id and content as text"),
        ("pgvector", F.meta["a\0"] == 1, "key with NUL"),
        ("pgvector", F.meta.a == list(range(7)), "7 whole numbers in one list"),
    ],
)
def test_refusals(store, f, message):
    with pytest.raises(UnsupportedError, match=message):
        haystack.compile(f, store)


def test_bad_options():
    with pytest.raises(FilterError, match="Did you mean 'pgvector'"):
        haystack.compile(EVERYTHING, "pg_vector")
    with pytest.raises(FilterError, match="store= takes"):
        haystack.parse({}, ["memory"])
    with pytest.raises(FilterError, match="dates= takes"):
        haystack.compile(EVERYTHING, dates="iso")


def test_parse_puts_a_bare_name_in_meta_as_haystack_does():
    document = Document(id="a", content="text", meta={"age": 1, "id": "b", "p": {"age": 1}})
    for name, value in (("age", 1), ("meta.age", 1), ("id", "a"), ("id", "b"), ("content", "text"), ("p.age", 1)):
        d = leaf(name, "==", value)
        assert matches(haystack.parse(d), document) == document_matches_filter(d, document), d


@pytest.mark.parametrize("store", STORES)
def test_parse_reads_what_from_dict_does(store):
    inner = leaf("parts", "any", leaf("size", "==", 1))
    assert haystack.parse(inner, store) == F.meta.parts.any(lambda e: e.size == 1)
    assert haystack.parse(leaf("genre", " IN", ("a", "b")), store) == F.meta.genre.in_(["a", "b"])
    assert haystack.parse(None, store) == EVERYTHING
    assert haystack.parse(leaf("year", ">", 1), store, model=Doc).hint.kind == "int"


@pytest.mark.parametrize("store", STORES)
@pytest.mark.parametrize(
    ("d", "options", "error"),
    [
        (leaf("meta.a", "=", 1), {}, ParseError),
        (leaf("meta.a", "in", 1), {}, ParseError),
        (leaf("meta.a", "in", (1,)), {"strict": True}, ParseError),
        ({"field": "meta.a", "operator": "=="}, {}, ParseError),
        (leaf("meta.yeer", "==", 1), {"model": Doc}, FieldError),
        (leaf("meta.year", "==", "x"), {"model": Doc}, FieldError),
        (leaf("meta.a", "in", [1, 2, 3]), {"limits": Limits(values=2)}, LimitError),
        (leaf("meta." + "a" * 99, "==", 1), {"limits": Limits(text=50)}, LimitError),
        (leaf("meta.a", "==", 1), {"limits": Limits(nodes=1)}, LimitError),
    ],
)
def test_parse_rejects_what_from_dict_does_in_the_same_words(store, d, options, error):
    with pytest.raises(error) as expected:
        from_dict(group("AND", d), **options)
    with pytest.raises(error) as found:
        haystack.parse(group("AND", d), store, **options)
    assert str(found.value) == str(expected.value)


@pytest.mark.parametrize(
    ("store", "f"),
    [
        ("qdrant", T.meta.tags.contains("x") & ~T.meta.sizes.contains_any([1, 2])),
        ("pgvector", T.meta.year.in_([1, 2]) & (T.meta.genre == "1.5") & (T.meta.sizes == [1, 2])),
        ("pgvector", T.meta.genre.startswith("1.5")),
    ],
)
def test_a_model_settles_what_a_comparison_means(store, f):
    assert haystack.parse(haystack.compile(f, store), store, model=Doc) == f


def test_parse_reads_the_operators_that_pgvector_adds():
    assert haystack.parse(leaf("meta.a", "array_contains", [1, 2]), "pgvector") == F.meta.a.contains_all([1, 2])
    assert haystack.parse(leaf("meta.a", "like", "a\\_"), "pgvector") == (F.meta.a == "a_")
    assert haystack.parse(leaf("meta.a", "like", "%a"), "pgvector") == F.meta.a.endswith("a")
    for pattern in ("a_", "a%b", "a\\"):
        with pytest.raises(FilterError, match=r"At value: .* LIKE pattern"):
            haystack.parse(leaf("meta.a", "like", pattern), "pgvector")


_ODD_TEXT = st.text('a1.0-%_\\"[], \0\ud800', max_size=6) | st.sampled_from(
    ["[" * 5000, "9" * 5000, "[NaN]", "[1e999]"]
)
_ODD_SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | _ODD_TEXT
_ODD_LEAVES = st.builds(
    leaf,
    st.sampled_from(["meta.a", "meta.year", "meta.tags", "id", "meta"]) | _ODD_TEXT.map("meta.{}".format),
    st.sampled_from(
        [
            *ORDERINGS,
            "starts with",
            "ends with",
            "contains text",
            "==",
            "not in",
            "contains",
            "contains any",
            "like",
            "not like",
            "array_contains",
        ]
    ),
    _ODD_SCALARS | st.lists(_ODD_SCALARS, max_size=3),
)


@settings(max_examples=60 if is_full_run() else 15)
@given(st.lists(_ODD_LEAVES, min_size=5, max_size=5), st.sampled_from([None, Doc]))
def test_odd_input_raises_nothing_but_a_filter_error(leaves, model):
    for d, reader, writer in product(leaves, EVERY_STORE, EVERY_STORE):
        try:
            compiled = haystack.compile(haystack.parse(d, reader, model=model), writer)
        except FilterError:
            continue
        haystack.parse(compiled, writer)


@pytest.mark.parametrize("store", STORES)
@pytest.mark.parametrize(
    "f",
    [F.meta.year != 1999, F.meta.year.in_([2020, 2021, "n/a"]), F.meta.year >= 2020, F.meta.tenant.is_empty()],
    ids=repr,
)
def test_a_rewrite_never_makes_a_merge_drop_the_other_filter(opened, store, f):
    documents = as_documents([{"meta": {"org": org, "year": year}} for org in "ab" for year in (1999, 2020)], store)
    tenant = F.meta.org.in_(["a", 1])
    try:
        compiled = [haystack.compile(part, store) for part in (tenant, f)]
    except UnsupportedError:
        assert f == F.meta.tenant.is_empty()
        return
    for init, runtime in (compiled, compiled[::-1]):
        merged = apply_filter_policy(FilterPolicy.MERGE, init, runtime)
        assert query(opened(store, documents), merged) == rows_of(tenant & f, documents)


@pytest.mark.parametrize("store", EVERY_STORE)
@pytest.mark.parametrize("model", [Doc, Meta])
def test_parse_takes_only_and_coerce(store, model):
    options = {"model": model, "only": ["year", "meta.price"], "coerce": True}
    d = group("AND", leaf("year", ">=", "2020"), leaf("meta.price", "<", "9.5"))
    assert haystack.parse(d, store, **options) == (F.meta.year >= 2020) & (F.meta.price < 9.5)
    with pytest.raises(FieldError, match="no field 'genre'") as error:
        haystack.parse(leaf("genre", "==", "noir"), store, **options)
    assert (error.value.place, error.value.field) == ("field", "meta.genre")
    assert "tags" not in str(error.value)


@pytest.mark.parametrize(
    ("store", "d", "options", "expected"),
    [
        ("qdrant", leaf("meta.a", ">", 1), {"lists": "a"}, F.meta.a.any(lambda e: e > 1)),
        ("qdrant", leaf("meta.a", "==", 1), {"lists": True}, (F.meta.a == 1) | F.meta.a.contains(1)),
        ("opensearch", leaf("p.city", "==", "x"), {}, F.meta.p.city == "x"),
        ("opensearch", leaf("meta.id", "==", "x"), {}, F.id == "x"),
        ("opensearch", leaf("meta.meta.id", "==", "x"), {}, F.meta.id == "x"),
        ("elasticsearch", leaf("a", "!=", ["x"]), {"lists": ["a"]}, ~F.meta.a.contains("x")),
        ("elasticsearch", leaf("a", "==", None), {"lists": ["a"]}, F.meta.a.is_empty()),
        ("neo4j", leaf("a", "exists", False), {}, F.meta.a == None),
        ("neo4j", leaf("tags", "in", ["x"]), {"model": Meta}, F.meta.tags.contains("x")),
    ],
)
def test_parse_reads_lists_and_names_as_the_store_does(store, d, options, expected):
    assert haystack.parse(d, store, **options) == expected


def test_parse_reads_a_stores_own_meaning():
    several = group("NOT", leaf("meta.a", "==", "x"), leaf("meta.b", "==", "y"))
    assert haystack.parse(several, "qdrant") == ~((F.meta.a == "x") | (F.meta.b == "y"))
    assert haystack.parse(several) == ~((F.meta.a == "x") & (F.meta.b == "y"))
    assert haystack.parse(leaf("content", "not contains", "ell"), "chroma") == ~F.content.contains_text("ell")
