"""Every parser reads the fields below a mapping and a union as it reads any other."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Literal

import pydantic
import pytest

from tests.formats.spellings import by_dict, by_legacy, by_mongo, by_text, in_every_parser
from wherein import F, FieldError, Filter, ParseError, fields, from_legacy, from_mongo, from_text, matches, to_text
from wherein.integrations.pydantic import FilterFor


@dataclass
class Pdf:
    kind: Literal["pdf"]
    page: int


@dataclass
class Mail:
    kind: Literal["mail"]
    sent: datetime
    copied: list[str]


@dataclass
class Section:
    labels: dict[str, str]


@dataclass
class Chunk:
    labels: dict[str, str]
    scores: dict[str, int]
    seen: dict[str, datetime]
    origin: Pdf | Mail
    sections: list[Section]


NOW = datetime(2031, 1, 31, 9, 30, tzinfo=UTC)
SOURCES = [Pdf | Mail, Annotated[Pdf | Mail, pydantic.Field(discriminator="kind")]]


@in_every_parser
@pytest.mark.parametrize("only", [None, ["labels"], ["labels.app.example.io"]])
def test_a_key_with_dots_is_one_key(parse, only):
    f = parse("labels.app.example.io", "==", "x", model=Chunk, only=only)
    assert f == (F.labels["app.example.io",] == "x")
    assert matches(f, {"labels": {"app.example.io": "x"}})


@pytest.mark.parametrize("key", ["app.example.io/name", "", ".", "a..b", "a.", "a b=c", "2024"])
def test_any_key_comes_back_from_a_dict_and_from_text(key):
    f = fields(Chunk).labels[key] == "x"
    assert from_text(to_text(f), model=Chunk) == from_text(to_text(f)) == f
    assert from_text(f"labels[{key!r}] = 'x'", model=Chunk) == f
    for parse in (by_dict, by_legacy, by_mongo):
        assert parse(f.to_dict()["field"], "==", "x", model=Chunk) == f


def test_a_key_with_dots_inside_a_list_and_under_a_prefix():
    f = F.sections.any(lambda e: e.labels["a.b",] == "x")
    assert from_text("sections.any(lambda e: e.labels.a.b = 'x')", model=Chunk) == f
    assert by_dict("sections", "any", {"field": "labels.a.b", "operator": "==", "value": "x"}, model=Chunk) == f
    assert from_mongo({"sections.labels.a.b": "x"}, model=Chunk) == f
    assert from_mongo({"sections": {"$elemMatch": {"labels.a.b": "x"}}}, model=Chunk) == f
    assert from_legacy({"a..b": "x"}, prefix="labels", model=Chunk) == (F.labels["a..b",] == "x")
    with pytest.raises(ParseError, match="empty part"):
        from_text("a['b..c'] = 1")


@in_every_parser
def test_values_are_checked_and_converted(parse):
    assert parse("origin.page", "==", "3", model=Chunk, coerce=True) == (F.origin.page == 3)
    assert parse("origin.kind", "==", "PDF", model=Chunk, coerce=True) == (F.origin.kind == "pdf")
    assert parse("scores.a.b", ">", "3", model=Chunk, coerce=True) == (F.scores["a.b",] > 3)
    assert matches(parse("origin.sent", "==", "today", model=Chunk, now=NOW), {"origin": {"sent": NOW}})
    assert matches(parse("seen.a.b", "<=", "2031-01-31", model=Chunk, now=NOW), {"seen": {"a.b": NOW}})
    for name, value, cause in [
        ("origin.kind", "pfd", "Did you mean 'pdf'"),
        ("origin.pagse", 1, "Did you mean 'page'"),
        ("scores.x", "abc", "takes an int"),
    ]:
        with pytest.raises(FieldError, match=cause):
            parse(name, "==", value, model=Chunk)


@in_every_parser
def test_only_holds_and_no_suggestion_names_a_hidden_field(parse):
    options = {"model": Chunk, "only": ["labels.env", "origin.kind"]}
    assert parse("origin.kind", "==", "pdf", **options) == (F.origin.kind == "pdf")
    for name in ("labels.team", "labels.env.x", "origin.page", "origin.pagse"):
        with pytest.raises(FieldError, match="no field") as caught:
            parse(name, "==", "x", **options)
        assert "page" in name or "page" not in str(caught.value)


@in_every_parser
@pytest.mark.parametrize("model", SOURCES, ids=["plain", "annotated"])
def test_a_union_as_the_root(parse, model):
    assert parse("page", ">", "3", model=model, coerce=True) == (F.page > 3)
    assert parse("kind", "in", ["pdf", "mail"], model=model, only=["kind"]) == F.kind.in_(["pdf", "mail"])
    with pytest.raises(FieldError, match="Did you mean 'page'"):
        parse("pagse", ">", 3, model=model)
    if parse not in (by_dict, by_text):
        assert parse("copied", "==", "ada", model=model) == F.copied.contains("ada")


@pytest.mark.parametrize("model", SOURCES, ids=["plain", "annotated"])
def test_filter_for_a_union(model):
    adapter = pydantic.TypeAdapter(Annotated[Filter, FilterFor(model)])
    assert adapter.validate_python("page > 3") == (F.page > 3)
    assert "copied" in str(adapter.json_schema())
