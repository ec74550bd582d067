"""What `dump` writes, and that `matches` reads an instance the same way."""

import random
from datetime import time, timedelta
from decimal import Decimal
from ipaddress import ip_address, ip_interface, ip_network
from pathlib import Path

import pydantic
import pytest

from wherein import F, FieldError, LimitError, dump, matches
from wherein.schema.dump import json_value


def test_text_classes_are_written_as_pydantic_writes_them():
    rng = random.Random(0)
    spans = [timedelta(microseconds=rng.randint(-(10**n), 10**n)) for n in range(18) for _ in range(5)]
    spans += [timedelta(0), timedelta(days=365), timedelta(hours=-1), timedelta(seconds=10), timedelta.max]
    addresses = [ip_address("::1"), ip_network("10.0.0.0/8"), ip_interface("10.0.0.1/8")]
    urls = [pydantic.HttpUrl("https://example.org"), pydantic.PostgresDsn("postgres://a,b/db")]
    for value in [Path("a/b.pdf"), time(9, 30), time(9, 30, 1, 500), *addresses, *urls, *spans]:
        text = pydantic.TypeAdapter(type(value)).dump_python(value, mode="json")
        assert dump({"a": value}) == {"a": text}
        assert matches(F.a == text, {"a": value})


@pytest.mark.parametrize("text", ["0.1", "19.990", "1E+30", "123456789012345678901234567890", "-0.000000000000001"])
def test_a_decimal_that_a_number_keeps_is_lossless(text):
    assert Decimal(repr(json_value(Decimal(text), ("price",), lossless=True))) == Decimal(text)


@pytest.mark.parametrize("text", ["0.1234567890123456789", "1E-400"])
def test_a_decimal_that_a_float_cannot_keep_is_refused_by_name(text):
    value = {"prices": [Decimal(text)]}
    assert json_value(value, ("item",)) == {"prices": [float(text)]}
    with pytest.raises(FieldError, match=r"item\.prices\.0 without loss"):
        json_value(value, ("item",), lossless=True)


def test_a_payload_that_holds_itself():
    items = []
    items.append(items)
    with pytest.raises(LimitError, match="hold itself"):
        dump({"a": items})
