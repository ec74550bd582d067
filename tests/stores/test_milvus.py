import pytest
from pymilvus import DataType

from tests.engines.milvus import create, positions
from wherein import EVERYTHING, NOTHING, F, FilterError, UnsupportedError, any_of, as_epoch, matches
from wherein.stores import milvus


@pytest.fixture
def assert_same_rows(engines):
    def check(rows, filters, *, fields=None, dynamic=True, **options):
        client = engines.start("milvus")
        collection = create(client, rows, fields, dynamic)
        for f in [*filters, *(~f for f in filters)]:
            expected = [position for position, row in enumerate(rows) if matches(f, row)]
            assert positions(client, collection, milvus.compile(f, **options)) == expected, f

    return check


@pytest.mark.parametrize(
    ("f", "expression"),
    [
        (EVERYTHING, ""),
        (NOTHING, "1 == 0"),
        ((F.meta.a >= 18.0) & ((F.b == 'x"\n') | F.c), r'meta["a"] >= 18 and (b == "x\"\n" or c == true)'),
        (F.a.in_([1, 2, 0.5]), "a in [1, 2] or a == 0.5 and a is not null"),
        (F.meta.a.in_([1, 2]), 'meta["a"] == 1 or meta["a"] == 2'),
        (F.a.not_in(["x", "y"]), 'a is null or a not in ["x", "y"]'),
        (~(F.a > 1), "a is null or not (a > 1)"),
        (F.tags.contains("x"), 'json_contains(tags, "x")'),
        (F.tags.is_empty(), "tags is null or array_length(tags) == 0"),
        (F.s.startswith("oak"), 's like "oak%"'),
        (F.s.startswith("oak_"), 's >= "oak_" and s < "oak`"'),
        (F.s.contains_text("oak"), 's like "%oak%"'),
        (F.s.as_text() >= "m", 's >= "m"'),
        (F.tags.length() >= 2, "array_length(tags) >= 2"),
        (F.n.between(1, 5) & F.m.in_([1, 2]), "n >= 1 and n <= 5 and m in [1, 2]"),
    ],
)
def test_expression_is_what_one_would_write(f, expression):
    assert milvus.compile(f) == expression


@pytest.mark.parametrize(
    "name", ["Threshold", "text_match_fuzzy", "iso", "match_any", "ST_DWITHIN", "array_length", "$meta", "é"]
)
def test_a_name_that_the_server_would_not_read_as_one_goes_through_meta(name):
    assert milvus.compile(F[name].a == 1) == f'$meta["{name}"]["a"] == 1'


def test_a_key_is_quoted_without_escapes_which_the_server_would_keep():
    assert milvus.compile(F.meta['a"b']["it's"]["\t"] == 1) == """meta['a"b']["it's"]["\t"] == 1"""


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (F.meta["'\""] == 1, "both kinds of quote"),
        (F.meta["a][b"] == 1, "name a key with"),
        (F.s == "\U00020bb7", r"Han character past U\+FFFF"),
        (F.meta["\U00020bb7"] == 1, r"Han character past U\+FFFF"),
        (F.meta.tags.length() > 1, "count the elements of a list inside JSON.*layout_for"),
        (F.s.ignore_case() == "a", "ignore letter case.*layout_for"),
        (F["my tags"].contains("x"), "keyword or not an identifier"),
        (F.d == "2024-01-01", r"compare dates: F\.d == '2024-01-01'.*layout_for.*as_epoch.*dates='text'"),
        (~F.parts.any(lambda e: e.n == 1), r"objects in a JSON list: F\.parts\.any.* use contains"),
    ],
)
def test_refusals_say_why(f, message):
    with pytest.raises(UnsupportedError, match=message):
        milvus.compile(f)


NEVER = "p is null and p is not null"


@pytest.mark.parametrize(
    ("f", "expression"),
    [
        ((F.p == 1) | (F.p == 2) | (F.p == 2.5), "p == 1 or p == 2 or p == 2.5 and p is not null"),
        (F.p.not_in([1, 2, 2.5]), "(p is null or p not in [1, 2]) and (p is null or p != 2.5)"),
        (F.p.in_([1, 2, 3]) & (F.p > 1), f"p in [1, 2, 3] and (p > 1 or {NEVER})"),
        (((F.p == 1) | (F.p == 2)) & (F.p < 2), f"(p == 1 or p == 2) and (p < 2 or {NEVER})"),
        (
            ((F.p > 1) & (F.p < 3)) | ((F.p >= 1) & (F.p < 2)),
            f"(p > 1 or {NEVER}) and (p < 3 or {NEVER}) or (p >= 1 or {NEVER}) and (p < 2 or {NEVER})",
        ),
    ],
)
def test_what_the_server_would_merge_wrongly_stands_in_a_group_of_its_own(assert_same_rows, f, expression):
    """Lite has no rewriter, so it shows only that the rows stay the same. The text shows the grouping."""
    assert milvus.compile(f) == expression
    assert_same_rows([{"p": p} for p in (1, 2, 2.5, 3, None)], [f])


def test_no_element_of_a_top_level_list_is_tested_for_null():
    """The server rejects that on an ARRAY field."""
    assert milvus.compile(F.tags != ["a"]) == (
        'tags is null or not json_contains(tags, "a") or not (tags[0] == "a" and array_length(tags) == 1)'
    )


def test_a_suffix_is_not_found_before_a_line_break(assert_same_rows):
    rows = [{"s": text, "o": {"s": text}} for text in ("a", "a\n", "a\n\n", "\na")]
    assert_same_rows(rows, [field.endswith(text) for field in (F.s, F.o.s) for text in ("a", "a\n")])


def test_both_ways_out_for_dates(assert_same_rows):
    days = ["2023-12-31", "2024-01-01", "2024-01-02"]
    filters = [F.d == days[1], F.d > days[1], F.d.in_(days[::2]), F.ds.contains(days[0])]
    assert_same_rows([{"d": day, "ds": [day]} for day in days] + [{}], filters, dates="text")
    assert milvus.compile(as_epoch(F.d >= "1970-01-02")) == "d >= 86400"


def test_a_bad_dates_option():
    with pytest.raises(FilterError, match="dates= takes 'refuse' or 'text'"):
        milvus.compile(F.a == 1, dates="iso")
    with pytest.raises(UnsupportedError, match="compare dates"):
        milvus.compile(F.d > "2024-01-01", dates=None)


def test_a_prefix_as_a_range_at_the_edges_of_unicode(assert_same_rows):
    texts = ["_", "_\ud7ff", "_\ud7ffa", "_\ue000", "_\uffff", "_\U00010000", "_\U0010ffff", "_\U0010ffffa", "`"]
    assert_same_rows([{"s": text} for text in texts], [F.s.startswith(text) for text in texts])


def test_equality_with_a_list_among_nulls(assert_same_rows):
    lists = [["a"], [None], ["a", "b"], [None, "a"], [], None]
    assert_same_rows(
        [{"v": v, "o": {"v": v}} for v in lists], [F.v == ["a"], F.o.v == ["a"], F.v == ["a", "b"], F.v == ["b", "a"]]
    )


def test_fields_of_the_schema(assert_same_rows):
    fields = {
        "n": {"datatype": DataType.INT64, "nullable": True},
        "s": {"datatype": DataType.VARCHAR, "max_length": 9, "nullable": True},
        "tags": {"datatype": DataType.ARRAY, "element_type": DataType.INT64, "max_capacity": 9, "nullable": True},
    }
    rows = [{"n": 1, "s": "a_b", "tags": [1]}, {"n": 2**60 + 1, "s": "axb", "tags": []}, dict.fromkeys(fields)]
    filters = [NOTHING, F.n == None, F.n > 1.0, F.n.in_([2**60, 1]), F.s.startswith("a_"), F.s.contains_text("x")]
    assert_same_rows(
        rows, [*filters, F.tags.contains(1), F.tags.is_empty(), F.tags == [1]], fields=fields, dynamic=False
    )


def test_a_very_wide_filter_stays_shallow():
    expression = milvus.compile(any_of(*[F.n > k for k in range(100_000)]))
    assert expression.startswith("(((n > 0 or n > 1 or ")
    assert expression.count("n > ") == 100_000
