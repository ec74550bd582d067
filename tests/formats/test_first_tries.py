"""What clients send at first, and what each error tells them."""

from datetime import date, datetime
from enum import StrEnum
from types import SimpleNamespace

import pytest
from pydantic import BaseModel, HttpUrl

from wherein import F, FieldError, FilterError, Layout, explain, from_dict, from_text, matches


class Status(StrEnum):
    ACTIVE = "active"
    DRAFT = "draft"


class Address(BaseModel):
    city: str


class Product(BaseModel):
    tenant_id: str = ""
    name: str = ""
    status: Status = Status.ACTIVE
    price: float = 0
    url: HttpUrl | None = None
    created: datetime | None = None
    ends: date | None = None
    address: Address | None = None
    depots: list[Address] = []
    tags: list[str] = []
    attrs: dict[str, str] = {}


CLIENT = {"model": Product, "only": list(Product.model_fields), "coerce": True}
LAYOUT = Layout(Product, "sqlite")


def comparison(name, operator, value):
    return {"field": name, "operator": operator, "value": value}


@pytest.mark.parametrize(
    "text",
    [
        *["attrs.contains('k')", "attrs.length() > 0", "attrs = 'x'", "attrs.any(lambda e: e = 'k')"],
        *["url.contains('shop')", "url = 5", "url > 5", "attrs.material = 5", "attrs.material > 5"],
    ],
)
def test_the_parsers_and_a_layout_refuse_the_same_tests_on_mappings_and_urls(text):
    f = from_text(text)
    for use in (
        lambda: from_text(text, model=Product),
        lambda: from_dict(f.to_dict(extended=True), model=Product),
        lambda: LAYOUT.compile(f),
    ):
        with pytest.raises(FieldError, match=r"attrs\.k != None|a string"):
            use()


@pytest.mark.parametrize("text", ["attrs = null", "attrs.k != null", "attrs.k in ['a']", "url.endswith('/a')"])
def test_they_take_the_same_tests(text):
    f = from_text(text, model=Product)
    assert from_dict(f.to_dict(extended=True), model=Product) == f
    assert LAYOUT.compile(f)


def test_stored_dicts_that_could_select_rows_still_open():
    for f in (F.attrs.is_empty(), F.attrs.day > "2024-01-01"):
        assert from_dict(f.to_dict(extended=True), model=Product) == f
    with pytest.raises(FieldError, match="mapping"):
        from_text("attrs.is_empty()", model=Product)


def test_a_url_is_text_in_the_spelling_that_is_stored():
    product = Product(url="https://shop.example")
    assert matches(from_text("url = 'https://shop.example'", **CLIENT), product)
    assert matches(from_dict(comparison("url", "contains", "shop"), model=Product), product)


@pytest.mark.parametrize(
    ("value", "days"),
    [
        ("2024-03-31", ["2024-03-31"]),
        (["2024-03-01", "2024-03-31"], ["2024-03-01", "2024-03-31"]),
        ({"first": "2024-03-31", "zone": "Europe/Paris"}, ["2024-03-31", None, "Europe/Paris"]),
    ],
)
def test_a_dict_can_ask_for_whole_days(value, days):
    assert from_dict(comparison("created", "during", value), model=Product) == F.created.during(*days)


@pytest.mark.parametrize(
    ("sent", "advice"),
    [
        ("name.contains('desk')", "Write contains_text(...)."),
        ("tags in ['oak', 'new']", "Write contains_any(...)."),
        ("name > 'M'", "Write as_text() > ..."),
        ("price.startswith('1')", "It takes ==, !=, in, not in, >, >=, <, <=."),
        ("price > '3.000'", "it may be 3000 or 3."),
        ("created > 2024-2-30", "as in '2024-01-31'"),
        ("created>2024-03-31T10:00:00 02:00", "%2B"),
        ("created>'2024-03-31T10:00:00 02:00'", "%2B"),
        ("created > now()", "no functions"),
        ("price < cost", "Two fields cannot be compared"),
        ("name ~ 'desk'", "contains_text"),
        ("depots.city = 'Paris'", "depots.any(lambda e: e.city == ...)"),
        ("address = 'Paris'", "such as address.city"),
        ("city = 'Paris'", "Did you mean 'address.city'"),
        ("price", "as in price != null"),
        ("start_index = 1", "Write one of"),
        (comparison("status", "==", ["active"]), "the list ['active']. For one of several values, use 'in'."),
        (comparison("status", "in", "active,draft"), "as a list"),
        (comparison("ends", "during", {"first": "2024-01-01", "zone": "Asia/Tokyo"}), "Leave the zone out"),
        (comparison("created", "during", {"from": "2024-01-01"}), "'first', 'last' and 'zone'"),
        ({"field": "price", "operator": "is null"}, "Write '==' with the value null"),
        ({"status": "active"}, "{'field': 'status', 'operator': '==', 'value': 'active'}"),
        ({"price": {"$lt": 5}}, "{'field': 'price', 'operator': '<', 'value': 5}"),
        ([comparison("price", "<", 5)], '{"operator": "AND", "conditions": [...]}'),
    ],
    ids=str,
)
def test_the_client_is_told_what_to_write(sent, advice):
    with pytest.raises(FilterError) as caught:
        (from_text if isinstance(sent, str) else from_dict)(sent, **CLIENT)
    assert advice in caught.value.for_client


def test_a_number_with_three_decimals_is_read():
    assert from_text("price > '3.142'", **CLIENT) == (F.price > 3.142)


@pytest.mark.parametrize("document", [{"price": 1}, Product()])
@pytest.mark.parametrize("call", [matches, explain])
def test_exchanged_arguments(call, document):
    with pytest.raises(TypeError, match="the filter goes before it"):
        call(document, F.price > 0)


@pytest.mark.parametrize(
    ("f", "document", "slip"),
    [
        (F.address.city == "Paris", Layout(Product, "chroma").encode(Product(address={"city": "Paris"})), "decode"),
        (F.price > 0, SimpleNamespace(page_content="", metadata={"price": 1}), "pass doc.metadata"),
        (F.name == "Oak Desk", {"name": "oak desk "}, "spaces at an end and the letter case"),
        (F.url == "https://shop.example", {"url": "https://shop.example/"}, "slash"),
    ],
)
def test_explain_names_the_slip(f, document, slip):
    assert slip in explain(f, document).slip
