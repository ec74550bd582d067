"""Mistakes that need the generated module or the plugin. The tests run this file on every kind of model."""

from models.as_payload import Address, Doc, Source

from wherein import Filter, fields

F = fields(Doc)


def use(f: Filter[Doc]) -> None: ...


def mappings() -> None:
    use(F.meta.labels["team"] == 1)  # flagged
    use(F.meta.labels.team > "a")  # flagged
    use(F.meta.scores["bm25"] == "high")  # flagged
    use(F.meta.labels == "red")  # flagged
    use(F.meta.offices["hq"].town == "Rome")  # flagged


def unions() -> None:
    use(F.meta.origin.pagse > 1)  # flagged
    use(F.meta.origin.kind == "pfd")  # flagged
    use(F.meta.origin.pages == "3")  # flagged
    use(F.meta.origin.kind == None)  # flagged
    use(F.meta.copies.any(lambda copy: copy.sendr == "ada"))  # flagged
    fields(Source).pagse  # flagged


def other_models() -> None:
    use(fields(Address).city == "Rome")  # flagged
    use(~(fields(Address).city == "Rome"))  # flagged
    use((F.meta.age > 1) & (fields(Address).city == "Rome"))  # flagged
    use(F.meta.reviews.any(lambda review: F.meta.age > 1))  # flagged
    use(F.meta.reviews.any(lambda review: (review.stars > 1) & F.meta.banned))  # flagged
    use(F.meta.tags.all(lambda tag: F.meta.name == "a"))  # flagged
    use(F.meta.copies.any(lambda copy: copy.to.any(lambda to: copy.sender == "ada")))  # flagged
