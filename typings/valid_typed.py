"""Typed filters on which no checker may report an error. The tests also run this file on the other kinds of model."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, assert_type
from uuid import UUID

from models.as_payload import Color, Doc, Source

from wherein import Filter, all_of, fields, is_null

F = fields(Doc)


def use(f: Filter[Doc]) -> None: ...


use((F.meta.age >= 18) & ((F.meta.country == "USA") | ~F.meta.banned))
use(F.meta.age < 17.5)
use(18 <= F.meta.age)
use(F.meta.age.between(1, 2.5))
use(F.meta.age.in_(range(3)))
use(F.meta.age.not_in(n for n in (1, 2)))
use(F.meta.name.in_({"a": 1}.keys()))
use(F.meta.name.startswith("A") | F.meta.name.contains_text("b"))
use(F.meta.banned == False)
use(F.meta.banned & (F.meta.age != 1))
assert_type(F.meta.banned.to_dict(), dict[str, Any])
use(F.meta.country.in_(["USA", "Canada"]))
use(F.meta.rating == None)
use(F.meta.rating == 4)
use(F.meta.rating.in_([4.5, None]))
use(F.meta.price == Decimal("9.99"))
use(F.meta.price <= 10)
use(F.meta.born < datetime(2020, 1, 1))
use(F.meta.seen >= date(2020, 1, 1))
use(F.meta.seen == date(2020, 1, 1))
use(F.meta.color == Color.RED)
use(F.meta.color.in_(list(Color)))
use(F.meta.owner == UUID(int=1))
use(F.meta.tags.contains("a") & F.meta.tags.contains_all(["a", "b"]))
use(F.meta.tags == ["a", "b"])
use(F.meta.codes.contains_any({1, 2}) | F.meta.codes.is_empty())
use(F.meta.reviews.any(lambda r: (r.stars >= 4) & r.text.startswith("A")))
use(F.meta.reviews.is_empty())
use(F.meta.address.city == "Rome")
use(is_null(F.meta.address) | is_null(F.meta.age))
use(F.meta.extra.source["my key"] == 1)
use(F.meta.mixed > 1)
use(all_of(F.meta.anything.deep == 1, F.meta.things.contains(1), F.meta.things.any(lambda e: e.k == 1)))
use(F.meta.name.endswith(".pdf") | F.meta.name.ignore_case().endswith(".pdf"))
use(F.meta.name.ignore_case() == "Ada")
use(F.meta.name.ignore_case().not_in(["Ada"]) & F.meta.name.as_text().between("A", "M"))
use(F.meta.name.as_text() >= "M")
use((F.meta.tags.length() >= 2) & (F.meta.reviews.length() != 1))
use(F.meta.tags.any(lambda tag: tag.ignore_case().startswith("a")))
use(F.meta.tags.all(lambda tag: tag.in_(["a", "b"])))
use(F.meta.codes.any(lambda code: (code > 3) & (code != 7)))
use(F.meta.visits.any(lambda visit: visit.during(date(2024, 1, 1))))
use(F.meta.reviews.all(lambda r: r.stars >= 4))
use(F.meta.seen.during(date(2024, 1, 1), date(2024, 1, 31), zone="Europe/Paris"))
use(F.meta.place.near(lat=48.85, lon=2.35, km=5))
use(F.meta.place.in_box(south=-20, west=170, north=-10, east=-170) & (F.meta.place.lat > 0))
use((F.meta.labels["app.example.io/name"] == "shop") & F.meta.labels.env.in_(["prod", None]))
use(F.meta.labels["team"].startswith("r") | (F.meta.labels["team"] == None))
use((F.meta.scores["bm25"] > 2.5) & (F.meta.scores != None))
use(F.meta.offices["hq"].city == "Rome")
use((F.meta.origin.kind == "pdf") & (F.meta.origin.pages > 3) | F.meta.origin.to.contains("ada"))
use(F.meta.origin.kind.in_(["pdf", "mail"]) & (F.meta.origin.sender == None))
use(F.meta.copies.any(lambda copy: (copy.kind == "mail") & copy.to.any(lambda to: to.endswith(".org"))))

sources: Filter[Source] = (fields(Source).kind == "pdf") | (fields(Source).sender == "ada")


def optional_conditions(youngest: int | None, name: str) -> Filter[Doc]:
    return all_of(F.meta.banned, None if youngest is None else F.meta.age >= youngest, F.meta.name == name)
