import pytest
from elasticsearch.dsl import Q

from tests.engines.opensearch import load, search
from wherein import F, UnsupportedError
from wherein.stores import elasticsearch, opensearch

EVERY_QUERY_TYPE = (
    (F.a.in_(["x", "y"]) | F.b.startswith("x") | F.c.contains_text("x"))
    & (F.d > "2024-01-01")
    & (F.e != None)
    & (F.f < 1e30)
    & F.parts.any(lambda part: part.size == 1)
)


@pytest.fixture
def server(engines):
    return engines.start("elasticsearch")


def test_the_query_is_the_one_that_opensearch_gets():
    compiled = elasticsearch.compile(EVERY_QUERY_TYPE, keyword_suffix=".keyword")
    assert compiled == opensearch.compile(EVERY_QUERY_TYPE, keyword_suffix=".keyword")


def test_the_official_client_knows_every_query_type():
    compiled = elasticsearch.compile(EVERY_QUERY_TYPE)
    assert Q(compiled).to_dict() == compiled


def test_a_query_nests_30_deep(server):
    f = F.n == 1
    for level in range(29):
        f = f | (F.n == level + 2) if level % 2 else f & (F.m == level + 1)
    assert search(server, load(server, [{"n": 29, "m": 29}, {}], {}), elasticsearch.compile(f)) == [0]
    with pytest.raises(UnsupportedError, match=r"^Elasticsearch cannot .* 32 levels of nesting, past the limit of 30"):
        elasticsearch.compile(f | F.other)


def test_max_clauses_is_the_limit():
    with pytest.raises(UnsupportedError, match="clauses, past the limit of 2"):
        elasticsearch.compile(F.a & F.b, max_clauses=2)


def test_an_operand_in_the_year_10000(server):
    index = load(server, [{"at": "9999-12-31T23:59:59Z"}, {}], {"properties": {"at": {"type": "date"}}})
    assert search(server, index, elasticsearch.compile(F.at < "9999-12-31T19:00-05:00")) == [0]


@pytest.mark.parametrize("text", ["2024-01", "2024/01/15"])
def test_text_that_dynamic_mapping_takes_for_a_date(server, text):
    with pytest.raises(UnsupportedError, match=r"takes for a date.*date_detection=False"):
        elasticsearch.compile(F.s == text, keyword_suffix=".keyword")
    query = elasticsearch.compile(F.s == text, keyword_suffix=".keyword", date_detection=False)
    assert search(server, load(server, [{"s": text}], {}), query) == []
    assert search(server, load(server, [{"s": text}], {"date_detection": False}), query) == [0]


def test_the_longest_term_runs(server):
    index = load(server, [{"s": "é" * 16_383}], {"properties": {"s": {"type": "keyword"}}})
    assert search(server, index, elasticsearch.compile(F.s == "é" * 16_383)) == [0]


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (F.s.in_(["a", "é" * 16_384]), "32,766 bytes.*layout_for"),
        (F["_id"] == "", "empty _id"),
        *[(F[name] == 1, "its own metadata") for name in ("_doc_count", "_data_stream_timestamp", "_ignored_source")],
    ],
)
def test_what_the_server_would_reject_is_refused(f, message):
    with pytest.raises(UnsupportedError, match=message):
        elasticsearch.compile(f)
