"""Mistakes that must each be flagged on their own line. The tests also run this file on the other kinds of model.

`# flagged` marks one that every set-up catches, and `# flagged by …` one that only those named do.
"""

from datetime import date

from models.as_payload import Doc

from wherein import Filter, fields

F = fields(Doc)


def use(f: Filter) -> None: ...


def the_eighteen() -> None:
    use(F.mtea.age == 1)  # flagged
    use(F.meta.agee == 1)  # flagged
    use(F.meta.age == "18")  # flagged
    use(F.meta.age >= "18")  # flagged
    use(F.meta.age.in_(["18"]))  # flagged
    use(F.meta.country == "Mexico")  # flagged
    use(F.meta.banned > False)  # flagged
    use(~F.meta.age)  # flagged
    use(F.meta.age.startswith("1"))  # flagged
    use(F.meta.tags.contains(1))  # flagged
    use(F.meta.age == None)  # flagged
    use((F.meta.age == 1) and (F.meta.name == "a"))  # flagged by the plugin, ty and pyrefly
    use((F.meta.age == 1) or (F.meta.name == "a"))  # flagged by the plugin, ty and pyrefly
    use(not (F.meta.age == 1))  # flagged
    use(F.meta.age == 1 & F.meta.age == 2)  # flagged
    use(F.meta.age >= 18 & (F.meta.name == "a"))  # flagged
    use(1 < F.meta.age < 5)  # flagged by the plugin and ty
    use(F.meta.age in [1, 2])  # flagged


def further() -> None:
    use(F.meta.name.in_("USA"))  # flagged
    use(F.meta.age)  # flagged
    use(F.meta.age != "18")  # flagged
    use(F.meta.name > "a")  # flagged
    use(F.meta.born >= "2020-01-01")  # flagged
    use(F.meta.age > date(2020, 1, 1))  # flagged
    use(F.meta.color == "red")  # flagged
    use(F.meta.owner == "7b0c8c5e")  # flagged
    use(F.meta.tags == "a")  # flagged
    use(F.meta.reviews.contains(1))  # flagged
    use(F.meta.reviews.any(lambda r: r.star > 1))  # flagged
    use(F.meta.reviews.any(lambda r: r.stars == "1"))  # flagged
    use(F.meta.address.town == "Rome")  # flagged
    use((F.meta.age == 1) & F.meta.name == "a")  # flagged
    use(F.meta.banned and (F.meta.age == 1))  # flagged by the plugin, ty and pyrefly
    use(F.meta.tags.contains("a") or F.meta.banned)  # flagged by the plugin, ty and pyrefly
    use(~F.meta.banned and F.meta.banned)  # flagged by the plugin, ty and pyrefly


def views_elements_days_and_places() -> None:
    use(F.meta.age.endswith("1"))  # flagged
    use(F.meta.age.ignore_case() == "a")  # flagged
    use(F.meta.name.ignore_case() == 1)  # flagged
    use(F.meta.name.ignore_case() > "a")  # flagged
    use(F.meta.name.ignore_case().in_("abc"))  # flagged
    use(F.meta.name.ignore_case())  # flagged
    use(F.meta.name.as_text() >= 1)  # flagged
    use(F.meta.name.length() > 1)  # flagged
    use(F.meta.tags.length >= 2)  # flagged
    use(F.meta.tags.length() == "2")  # flagged
    use(F.meta.tags.any(lambda tag: tag > 1))  # flagged (by ty if generated)
    use(F.meta.codes.all(lambda code: code.startswith("1")))  # flagged (by ty if generated)
    use(F.meta.reviews.all(lambda r: r.star > 1))  # flagged
    use(F.meta.age.during(date(2024, 1, 1)))  # flagged
    use(F.meta.address.near(lat=1, lon=2, km=3))  # flagged
    use(F.meta.place.near(1, 2, 3))  # flagged
    use(F.meta.place.in_box(south=1, west=2, north=3))  # flagged
    use((F.meta.tags.length() > 1) and F.meta.banned)  # flagged by the plugin, ty and pyrefly
    use(1 < F.meta.tags.length() < 5)  # flagged by the plugin and ty
