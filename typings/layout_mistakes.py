"""Layouts, parsers and `stores.compile`: what they give, and mistakes in their use. Run on every kind of model."""

from typing import Any, LiteralString, assert_type

from models.as_payload import Address, Doc, Mail, Pdf, Source

from wherein import EVERYTHING, Filter, Layout, all_of, fields, from_dict, from_text, layout_for, split, stores

F, other = fields(Doc), fields(Address).city == "Rome"
adults = F.meta.age >= 18
postgres = layout_for(Doc, "postgres", column="metadata", only=[F.meta.age, "meta.name"], extra="keep")
chroma = layout_for(Doc, "chroma")


def valid(name: str, options: dict[str, Any], model: type, stored: dict[str, Any]) -> list[Layout[Doc]]:
    assert_type(postgres.compile(adults, placeholders="$1"), tuple[LiteralString, list[Any]])
    assert_type(postgres.setup(["meta.age"], table="docs"), list[LiteralString])
    assert_type(postgres.load(stored), Doc)
    assert_type(layout_for(Source, "qdrant").load(stored), Pdf | Mail)
    assert_type(layout_for(Doc, name, column="metadata").compile(adults), Any)
    assert_type(Layout(Doc, "postgres").compile(adults), Any)
    assert_type(stores.compile(adults, "milvus", dates="text"), str)
    assert_type(stores.compile(adults, name, column=None), Any)
    assert_type(from_text("meta.age > 1", model=Doc), Filter[Doc])
    assert_type(from_dict({}), Filter)
    chroma.compile(all_of(adults, EVERYTHING, None) & from_dict({}) & ~chroma.stale)
    chroma.compile(split(from_text("meta.age > 1", model=Doc), chroma, require=adults).pushed)
    layout_for(Pdf | Mail, "qdrant").compile(from_text("pages > 1", model=Pdf | Mail) & from_dict({}, model=Source))
    layout_for(model, "qdrant").compile(adults)
    for sql_store in ("sqlite", "duckdb"):
        layout_for(Doc, sql_store, column="metadata").compile(adults)
    return [postgres, chroma, layout_for(Doc, "Qdrant"), layout_for(Doc, "postgres", **options)]


def other_models() -> None:
    chroma.compile(other)  # flagged
    chroma.compile(adults | other)  # flagged
    parsed = from_text("city = 'Rome'", model=Address)
    chroma.compile(parsed)  # flagged
    Layout(Doc, "chroma").compile(other)  # flagged
    split(other, chroma)  # flagged by mypy, the plugin, pyright and ty


def wrong_options() -> None:
    layout_for(Doc, "postgres", colum="metadata")  # flagged
    layout_for(Doc, "postgres", placeholders="?")  # flagged
    layout_for(Doc, "qdrant", extra="allow")  # flagged
    layout_for(Doc, "qdrant", column="metadata").compile(adults)  # flagged
    chroma.compile(adults, column="metadata")  # flagged
    postgres.setup(label="Doc")  # flagged
    stores.compile(adults, "postgres", colum="metadata")  # flagged


def misused_results(stored: dict[str, Any]) -> None:
    "WHERE " + postgres.compile(adults)  # flagged
    postgres.setup(table="docs").items()  # flagged
    chroma.compile(adults).keys()  # flagged
    stores.compile(adults, "lancedb").items()  # flagged
    postgres.load(stored).mtea  # flagged
