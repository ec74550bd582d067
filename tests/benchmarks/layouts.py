"""`encode` and `load` against pydantic's own conversions, and `split` against one `compile`."""

from datetime import UTC, date, datetime

from pydantic import BaseModel

from tests.benchmarks.timing import at_most, timed
from wherein import dump, fields, layout_for, split


class Maker(BaseModel):
    name: str
    country: str


class Product(BaseModel):
    id: int
    tenant: str
    title: str
    price: float
    in_stock: bool
    released: date
    updated: datetime
    discount: float | None = None
    tags: list[str]
    maker: Maker


PRODUCT = Product(
    id=4711,
    tenant="acme",
    title="Großer Eichentisch, 橡木桌",
    price=249.5,
    in_stock=True,
    released=date(2031, 3, 1),
    updated=datetime(2031, 3, 5, 9, 30, 15, 250_000, UTC),
    tags=["wood", "küche", "table"],
    maker=Maker(name="Müller & Söhne", country="DE"),
)
F = fields(Product)
ANSWERED = (F.tenant == "acme") & (F.released >= date(2031, 1, 1)) & F.tags.contains("wood") & (F.price < 500)
# PostgreSQL refuses no test.
REFUSED = {"chroma": F.title.contains_text("tisch"), "qdrant": F.title.endswith("tisch")}


def run(*stores):
    dumped = PRODUCT.model_dump(mode="json")
    for store in stores or ("chroma", "qdrant", "postgres"):
        yield from _rows(store, layout_for(Product, store), dumped)


def _rows(store, layout, dumped):
    stored = layout.encode(PRODUCT)
    assert layout.decode(stored) == dump(PRODUCT)
    assert layout.load(stored) == Product.model_validate(dumped) == PRODUCT

    times = timed({"ours": lambda: layout.encode(PRODUCT), "theirs": lambda: PRODUCT.model_dump(mode="json")})
    yield at_most(f'{store}: `encode`: `model_dump(mode="json")`', *times.values(), 4)
    times = timed({"ours": lambda: layout.load(stored), "theirs": lambda: Product.model_validate(dumped)})
    yield at_most(f"{store}: `load`: `model_validate`", *times.values(), 4)

    if store in REFUSED:
        f = ANSWERED & REFUSED[store]
        assert split(f, layout) == (ANSWERED, REFUSED[store])
        times = timed({"ours": lambda: split(f, layout), "theirs": lambda: layout.compile(ANSWERED)})
        yield at_most(f"{store}: `split`, one of five tests refused: `compile` of the other four", *times.values(), 3)
