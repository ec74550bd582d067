from dataclasses import dataclass

import pytest

from wherein import EVERYTHING, NOTHING, F, FieldError, FilterError, ParseError, from_legacy, matches

m = F.meta


@pytest.mark.parametrize(
    ("d", "expected"),
    [
        (None, EVERYTHING),
        ({}, EVERYTHING),
        ({"a": 1, "b": None}, (m.a == 1) & (m.b == None)),
        ({"a": [1, 2]}, m.a.in_([1, 2])),
        ({"a": []}, NOTHING),
        ({"a": {"$eq": [1]}}, m.a == [1]),
        ({"a": {"$ne": 1, "$nin": [2], " $IN ": [3]}}, (m.a != 1) & m.a.not_in([2]) & m.a.in_([3])),
        ({"a": {"$gt": 1, "$gte": 2, "$lt": 3, "$lte": 4}}, (m.a > 1) & (m.a >= 2) & (m.a < 3) & (m.a <= 4)),
        ({"$or": {"a": {"$gte": 1, "$lt": 5}, "b": 2}}, ((m.a >= 1) & (m.a < 5)) | (m.b == 2)),
        ({"$or": [{"a": 1, "b": 2}, {"c": 3}]}, ((m.a == 1) & (m.b == 2)) | (m.c == 3)),
        ({"$and": [{"a": 1}, {"$not": {"b": 2}}]}, (m.a == 1) & ~(m.b == 2)),
        ({"$not": {"a": {"$gt": 1, "$lt": 5}}}, ~((m.a > 1) & (m.a < 5))),
        ({"a": {"$not": 7}, "b": {"$not": None}, "c": {"$not": [1]}}, (m.a != 7) & (m.b != None) & m.c.not_in([1])),
        ({"a": {"$gte": "1999", "$lt": "2024-01-01"}}, (m.a.as_text() >= "1999") & (m.a < "2024-01-01")),
        ({"a": {"$or": {"$lt": 1, "$gt": 5}}}, (m.a < 1) | (m.a > 5)),
        ({"a": {"$or": [{"$lt": 1}, {"$gt": 5, "$lt": 9}]}}, (m.a < 1) | ((m.a > 5) & (m.a < 9))),
        ({"a": {"$not": {"$in": [1]}}}, ~m.a.in_([1])),
        ({"$or": []}, NOTHING),
        ({"$and": {}}, EVERYTHING),
        ({"meta.a": 1, "metal": 2, "p.q": 3}, (m.a == 1) & (m.metal == 2) & (m.p.q == 3)),
    ],
)
def test_reading(d, expected):
    assert from_legacy(d) == expected


@pytest.mark.parametrize("conditions", [{"a": 1, "b": 2}, [{"a": 1}, {"b": 2}], [{"a": 1, "b": 2}]])
def test_not_of_several_warns_until_an_option_settles_it(conditions):
    d = {"$not": conditions}
    with pytest.warns(UserWarning, match="ambiguous") as caught:
        assert from_legacy(d) == ~((m.a == 1) & (m.b == 2))
    assert [warning.filename for warning in caught] == [__file__]
    assert from_legacy(d, not_means="not all") == ~((m.a == 1) & (m.b == 2))
    assert from_legacy(d, not_means="neither") == ~((m.a == 1) | (m.b == 2))
    with pytest.raises(FilterError, match="not_means"):
        from_legacy(d, not_means="none")


@dataclass
class Meta:
    tags: list[str]
    sizes: list[int]
    year: str
    pages: int


@dataclass
class Doc:
    meta: Meta


LISTS = [{"tags": ["a", "b"], "sizes": [1, 9]}, {"tags": ["b"], "sizes": [4]}, {"tags": [], "sizes": []}]
SCALARS = [{"tags": "a", "sizes": 9}, {"tags": "b", "sizes": 4}]


@pytest.mark.parametrize(
    ("d", "list_rows", "scalar_rows"),
    [
        ({"tags": ["a", "z"]}, [0], [0]),
        ({"tags": "a"}, [0], [0]),
        ({"tags": {"$ne": "a"}}, [1, 2], [1]),
        ({"tags": {"$not": "a"}}, [1, 2], [1]),
        ({"tags": {"$nin": ["b"]}}, [2], [0]),
        ({"tags": {"$eq": ["b"]}}, [1], []),
        ({"tags": {"$ne": None}}, [0, 1, 2], [0, 1]),
        ({"tags": {"$lt": "b"}}, [0], [0]),
        ({"sizes": {"$gt": 5}}, [0], [0]),
        ({"sizes": {"$gt": 3, "$lt": 5}}, [0, 1], [1]),
    ],
)
def test_a_test_on_a_list_is_about_its_elements(d, list_rows, scalar_rows):
    def rows(metas, **options):
        return [row for row, meta in enumerate(metas) if matches(from_legacy(d, **options), {"meta": meta})]

    for options in ({"model": Doc}, {"lists": ["tags", "meta.sizes"]}, {"lists": True}, {"model": Doc, "lists": True}):
        assert rows(LISTS, **options) == list_rows
    assert rows(SCALARS, lists=True) == rows(SCALARS) == rows(SCALARS, lists=()) == scalar_rows


def test_the_model_says_what_is_ordered_as_text_and_what_is_no_list():
    assert from_legacy({"year": {"$gt": "2024-01-01"}}, model=Doc, lists=True) == (m.year.as_text() > "2024-01-01")
    with pytest.raises(FieldError, match="pages"):
        from_legacy({"pages": {"$gt": "2024-01-01"}}, model=Doc)
    with pytest.raises(FilterError, match="lists= takes"):
        from_legacy({}, lists=3)


def test_only_and_coerce():
    f = from_legacy({"pages": "7", "sizes": {"$gt": "2"}}, model=Doc, only=["pages", "meta.sizes"], coerce=True)
    assert f == (m.pages == 7) & m.sizes.any(lambda size: size > 2)
    assert from_legacy({"a": 1}, only=["meta"]) == (m.a == 1)
    with pytest.raises(FieldError) as caught:
        from_legacy({"$or": [{"year": "2020"}]}, model=Doc, only=["pages"])
    assert (caught.value.place, caught.value.field) == ("$or[0].year", "meta.year")


def test_a_model_of_the_metadata_alone_needs_no_prefix():
    assert from_legacy({"tags": ["a"]}, model=Meta, prefix=None) == F.tags.contains("a")
    for only in (None, ["tags"]):
        with pytest.raises(FieldError, match="prefix=None"):
            from_legacy({"tags": ["a"]}, model=Meta, only=only)


def test_prefix():
    assert from_legacy({"a": 1}, prefix=None) == (F.a == 1)
    assert from_legacy({"a": 1, "x.y.b": 2}, prefix="x.y") == (F.x.y.a == 1) & (F.x.y.b == 2)


@pytest.mark.parametrize(
    ("d", "message"),
    [
        ({"$or": [{"a": 1}, {"b": {"$gtt": 1}}]}, r"At \$or\[1\].b.\$gtt: Unknown operator .* Did you mean '\$gt'"),
        ({"a": {"gte": 1}}, r"Did you mean '\$gte'"),
        ({"a": {"b": 1}}, "nested field with dots"),
        ({"$eq": 1}, "no field"),
        ({"a": {}}, "At a: A dict of conditions"),
        ({"$or": [{}]}, r"At \$or\[0\]"),
        ({"$or": 1}, "dict or a list"),
        ([], "A dict"),
        ({"a": {"$in": "x"}}, r"Write \['x'\]"),
        ({1: 1}, "A key is"),
        ({"field": "a", "operator": "==", "value": 1}, "from_dict"),
    ],
)
def test_errors(d, message):
    with pytest.raises(ParseError, match=message):
        from_legacy(d)
