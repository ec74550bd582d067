import operator
import sys
from bisect import bisect_left

import pytest
from opensearchpy import TransportError

from tests.engines.opensearch import load, search
from wherein import (
    EVERYTHING,
    NOTHING,
    F,
    Field,
    FilterError,
    Layout,
    Payload,
    UnsupportedError,
    all_of,
    any_of,
    matches,
)
from wherein.stores import opensearch

ORDERINGS = [operator.eq, operator.gt, operator.ge, operator.lt, operator.le]
DATES = {"format": "strict_date_optional_time_nanos"}


class Part(Payload):
    size: Field[int]


class Book(Payload):
    pages: Field[int]
    code: Field[str]
    tags: Field[list[str] | None]
    cover: Field[Part | None]
    parts: Field[list[Part]]


@pytest.fixture
def server(engines):
    return engines.start("opensearch")


def assert_same_rows(server, documents, mappings, filters, **options):
    index = load(server, documents, mappings)
    found = {f: search(server, index, opensearch.compile(f, **options)) for f in filters}
    assert found == {f: [position for position, doc in enumerate(documents) if matches(f, doc)] for f in filters}


def typed(**types):
    return {"properties": {name: {"type": kind} for name, kind in types.items()}}


def required(*queries):
    return {"bool": {"filter": list(queries)}}


def excluded(*queries):
    return {"bool": {"must_not": list(queries)}}


def nested(path, query):
    return {"nested": {"path": path, "query": query, "ignore_unmapped": True}}


@pytest.mark.parametrize(
    ("f", "query"),
    [
        (EVERYTHING, required({"match_all": {}})),
        (NOTHING, required({"match_none": {}})),
        (F.meta.a == "x", required({"term": {"meta.a": "x"}})),
        (F.a.not_in([1, 2]), excluded({"terms": {"a": [1, 2]}})),
        (F.a != None, required({"exists": {"field": "a"}})),
        (F.a & ~F.b, {"bool": {"filter": [{"term": {"a": True}}], "must_not": [{"term": {"b": True}}]}}),
        (~(F.a & F.b), excluded(required({"term": {"a": True}}, {"term": {"b": True}}))),
        (~(F.a | F.b), excluded({"term": {"a": True}}, {"term": {"b": True}})),
        (
            F.a | F.b,
            required({"bool": {"should": [{"term": {"a": True}}, {"term": {"b": True}}], "minimum_should_match": 1}}),
        ),
        (F.a.between(1, 2.5), required({"range": {"a": {"gte": 1, "lte": 2.5}}})),
        ((F.a > 2) & (F.a > 1), required({"range": {"a": {"gt": 2}}}, {"range": {"a": {"gt": 1}}})),
        (F.a > "2024-01-01T02:00+02:00", required({"range": {"a": {"gt": "2024-01-01T00:00:00.000Z", **DATES}}})),
        (
            F.a.any(lambda e: e > 5) & F.a.any(lambda e: e < 2),
            required({"range": {"a": {"gt": 5}}}, {"range": {"a": {"lt": 2}}}),
        ),
        (F.a.startswith("x*"), required({"prefix": {"a": "x*"}})),
        (F.a.contains_text("x*"), required({"wildcard": {"a": "*x\\**"}})),
        (F.parts.any(lambda part: part.size == 1), required(nested("parts", {"term": {"parts.size": 1}}))),
        (Book.pages.in_([0, 2**53 + 1]), required({"terms": {"pages": [0, 2**53 + 1]}})),
        (Book.tags.is_empty(), excluded({"exists": {"field": "tags"}})),
        (Book.parts.is_empty(), excluded(nested("parts", {"match_all": {}}))),
    ],
)
def test_output(f, query):
    assert opensearch.compile(f) == query


def test_the_keyword_suffix_goes_on_tests_of_text_only():
    f = (F.a == "x") & F.b.startswith("x") & (F.c == 1) & (F.d != None) & (F["_id"] == "x")
    assert opensearch.compile(f, keyword_suffix=".raw") == required(
        {"term": {"a.raw": "x"}},
        {"prefix": {"b.raw": "x"}},
        {"term": {"c": 1}},
        {"exists": {"field": "d"}},
        {"term": {"_id": "x"}},
    )


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *[("keyword_suffix", value) for value in ("keyword", ".", ".*", None)],
        *[("max_clauses", value) for value in (0, "9", True)],
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(FilterError, match=f"^{option}= takes"):
        opensearch.compile(F.a == 1, **{option: value})


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (F.tags == ["a"], "compare whole lists.*contains_all"),
        (Book.tags == None, r"tell a null list from an empty one.*is_empty\(\)"),
        (Book.cover != None, "tell a null object.*a field inside it"),
        (Book.code == "2024-01-01", "compare a text field with a date.*layout_for"),
        (F["_index"] == "books", "test its own metadata"),
        (F["_id"].startswith("a"), "test its own metadata"),
        (F["a*"] > 1e30, r"make this test on a name that holds '\*'"),
        (F["a*"].is_empty(), r"make this test on a name that holds '\*'"),
    ],
)
def test_refusals_say_why(f, message):
    with pytest.raises(UnsupportedError, match=f"^OpenSearch cannot {message}"):
        opensearch.compile(f)


def test_a_filter_adds_nothing_to_the_score(server):
    index = load(server, [{"a": "x"}], typed(a="keyword"))
    for f in (F.a == "x", F.a != "y", (F.a == "x") | (F.b == 1), EVERYTHING):
        hits = server.client.search(index=index, body={"query": opensearch.compile(f)})["hits"]["hits"]
        assert [hit["_score"] for hit in hits] == [0]


def test_an_index_with_no_mappings_at_all(server):
    documents = [{"s": "Port Elm", "n": 1, "d": "2024-01-01T10:00:00Z"}, {"s": "elm", "d": "2024-01-01"}, {"s": ""}, {}]
    filters = [F.s == "elm", F.s == None, F.s.startswith("Port E"), F.n < 1.5, F.d == "2024-01-01", F.d > "2024-01-01"]
    filters += [F.unmapped == None, F.unmapped > 1e30, F.unmapped.is_empty(), ~F.unmapped.any(lambda e: e.k != 1)]
    assert_same_rows(server, documents, {}, filters, keyword_suffix=".keyword")


def test_a_keyword_subfield_holds_256_utf16_units(server):
    longest = "😀" * 128
    assert_same_rows(server, [{"s": longest}], {}, [F.s == longest], keyword_suffix=".keyword")
    assert search(server, load(server, [{"s": longest + "a"}], {}), {"prefix": {"s.keyword": ""}}) == []
    with pytest.raises(UnsupportedError, match="limit of 256 characters"):
        opensearch.compile(F.s == longest + "a", keyword_suffix=".keyword")


def test_a_float_mapping_rounds_as_the_docs_warn(server):
    index = load(server, [{"x": 0.3}, {"x": 0.30000000000000004}], {})
    assert search(server, index, opensearch.compile(F.x == 0.3)) == [0, 1]


@pytest.mark.parametrize(
    ("mapping", "stored"),
    [
        ("long", [-(2**63), -(2**63) + 1, -1, 0, 1, 2**53, 2**53 + 1, 2**53 + 3, 2**63 - 512, 2**63 - 2, 2**63 - 1]),
        (
            "double",
            [-1e30, -(2.0**63), -5e-324, -0.0, 0.0, 5e-324, 2.0**53, 2.0**53 + 4, 2.0**63 - 1024, 2.0**63, 1e30],
        ),
    ],
)
def test_one_query_is_exact_on_long_and_on_double(server, mapping, stored):
    operands = [0, -0.5, 0.5, 2**53 + 1, 2**53 + 3, -(2**63), -(2**63) + 1, -(2**63) - 1, 2**63 - 513, 2**63 - 512]
    operands += [2**63 - 2, 2**63 - 1, 2**63, 1e30, -1e30, 10**30, sys.float_info.max]
    filters = [compare(F.v, operand) for operand in operands for compare in ORDERINGS]
    filters += [F.v.in_(operands), F.v.in_([2**53, 2**53 + 1]), F.v.not_in(operands)]
    assert_same_rows(server, [*({"v": value} for value in stored), {}], typed(v=mapping), filters)


@pytest.mark.parametrize(
    ("mapping", "second", "fractions"),
    [
        ("date", "2024-01-01T00:00:00", ["", ".001", ".002", ".999"]),
        ("date", "1969-12-31T23:59:59", ["", ".001", ".002", ".999"]),
        ("date_nanos", "2024-01-01T00:00:00", ["", ".000000001", ".001", ".0010005", ".001000501", ".002"]),
    ],
)
def test_one_query_is_exact_on_date_and_on_date_nanos(server, mapping, second, fractions):
    operands = [second + fraction for fraction in ("", ".001", ".0010005", ".0010000000001", ".0019999999999")]
    filters = [compare(F.d, operand) for operand in operands for compare in ORDERINGS]
    assert_same_rows(server, [{"d": f"{second}{fraction}Z"} for fraction in fractions], typed(d=mapping), filters)


def test_dates_do_not_depend_on_the_format_of_the_mapping(server):
    mappings = {"properties": {"d": {"type": "date", "format": "uuuu-MM-dd"}}}
    assert_same_rows(server, [{"d": "2024-01-01"}, {"d": "2024-01-02"}], mappings, [F.d == "2024-01-01T00:00Z"])


def test_the_longest_text_tests_run_and_longer_ones_are_refused(server):
    filters = [F.s.startswith("é" * 500), F.s.contains_text("é" * 300), F.s.contains_text("😀" * 300)]
    assert_same_rows(server, [{"s": "é" * 600}, {"s": "😀" * 300}], typed(s="keyword"), filters)
    for f in (F.s.startswith("é" * 500 + "a"), F.s.contains_text("a" * 301)):
        with pytest.raises(UnsupportedError, match="past the limit"):
            opensearch.compile(f)


@pytest.mark.parametrize(
    "test",
    [
        lambda k: F.s == f"k{k}",
        lambda k: F.s.in_([f"k{k}", f"j{k}"]),
        lambda k: F.s.startswith(f"k{k}"),
        lambda k: F.s.contains_text(f"k{k}"),
        lambda k: F.n != k + 1,
        lambda k: F.x.in_([k, k + 0.5]),
        lambda k: F.x > (k + 1) * 1e30,
        lambda k: F.d == f"{1000 + k}-01-01",
        lambda k: (F.b == True) & (F.s != f"k{k}"),
        lambda k: F.parts.any(lambda part: part.size == k + 1),
    ],
)
def test_the_widest_filter_that_compiles_runs(server, test):
    def is_refused(width):
        try:
            opensearch.compile(any_of(*map(test, range(width))))
        except UnsupportedError:
            return True
        return False

    widest = bisect_left(range(2000), True, key=is_refused) - 1
    document = {"s": "k1", "n": 1, "x": 1.5, "d": "1001-01-01", "b": True, "parts": [{"size": 1}]}
    mappings = typed(s="keyword", x="double", parts="nested")
    assert widest > 300
    assert_same_rows(server, [document, {}], mappings, [any_of(*map(test, range(widest)))])


def test_max_clauses_lets_through_what_a_default_cluster_rejects(server):
    f = all_of(*[F.n != k for k in range(1, 600)])
    with pytest.raises(UnsupportedError, match=r"1,200 clauses, past the limit of 1,024.*max_clauses="):
        opensearch.compile(f)
    with pytest.raises(TransportError, match="maxClauseCount"):
        search(server, load(server, [{"n": 1}], {}), opensearch.compile(f, max_clauses=1200))


def test_the_deepest_any_runs(server):
    f = F.k == 1
    for _ in range(99):
        f = F.o.any(lambda _, inner=f: inner)
    assert_same_rows(server, [{"o": [{"k": 1}]}], typed(o="nested"), [f])


def test_a_layout_finds_text_that_is_too_long_for_a_keyword(server):
    books = Layout(Book, "opensearch", ignore_case=["code"])
    texts = ["é" * 3690 + "across two windows" + "😀" * 9000 + "End", "é" * 8191, "é" * 8192, "short"]
    documents = [{"pages": 1, "code": text, "parts": []} for text in texts]
    index = load(server, [*map(books.encode, documents)], **books.setup())
    code = Book.code
    filters = [code == text for text in texts] + [code.startswith("éé"), code.endswith("😀End"), code.as_text() > "z"]
    filters += [code.contains_text("across two windows"), code.ignore_case().endswith("END"), code.endswith("é")]
    for f in filters:
        expected = [position for position, document in enumerate(documents) if matches(f, document)]
        assert expected
        assert search(server, index, books.compile(f)) == expected


def test_setup_maps_only_what_filters_can_reach():
    assert Layout(Book, "opensearch", only=["pages"]).setup()["mappings"] == {
        "dynamic": False,
        "properties": {
            "pages": {"type": "long"},
            **{name: {"type": "keyword", "ignore_above": 8191} for name in ("wherein__rare", "wherein__layout")},
        },
    }
