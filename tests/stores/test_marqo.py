import re
from dataclasses import dataclass

import pytest

from tests.engines.marqo_stand_in import added, positions
from wherein import EVERYTHING, F, FilterError, Layout, UnsupportedError, fields
from wherein.stores import marqo


@dataclass
class Product:
    code: str
    stock: int
    groups: list[int]


PRODUCT, PRODUCTS = fields(Product), Layout(Product, "marqo")


@pytest.mark.parametrize(
    ("f", "written"),
    [
        (EVERYTHING, None),
        (F.a == "(x) OR b:[1\\", "a:\\(x\\)\\ OR\\ b\\:\\[1\\\\"),
        (F.a >= 1.5, "a:[1.5 TO *]"),
        ((F.a & ~F.b) | F.c, "(a:true AND NOT b:true) OR c:true"),
    ],
    ids=repr,
)
def test_the_documented_forms_of_escapes_ranges_and_logic(f, written):
    assert marqo.compile(f) == written


@pytest.mark.parametrize(
    ("f", "said"),
    [
        (F["a:1 OR b"] == 1, "hold a field named"),
        (F["_score"] > 1, "hold a field named"),
        (F.a == "x" * 51, "longer than 50"),
        (F.a == "NaN", "spells NaN"),
        (F.a == None, "null or missing"),
    ],
)
def test_refusals_say_why_and_name_a_layout(f, said):
    with pytest.raises(UnsupportedError, match=f"^Marqo cannot .*{re.escape(said)}.*layout_for"):
        marqo.compile(f)


def test_the_separator_joins_a_path():
    assert marqo.compile(F.a.b == 1, separator="__") == "a__b:1"
    with pytest.raises(FilterError, match=r"^separator= takes"):
        marqo.compile(F.a == 1, separator=".")


def test_a_layout_finds_exact_long_and_empty_text_and_a_number_in_a_list():
    codes = ["Oak", "oak", "", "x" * 51]
    documents = added([PRODUCTS.encode(Product(code, 0, [n])) for n, code in enumerate(codes)])
    for n, code in enumerate(codes):
        assert positions(documents, PRODUCTS.compile(PRODUCT.code == code)) == {n}
        assert positions(documents, PRODUCTS.compile(PRODUCT.groups.contains(n))) == {n}
