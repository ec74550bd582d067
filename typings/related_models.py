"""Filters of a base, a subclass and a mixin, as applications build them up and pass them round."""

import asyncio
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from wherein import F, Filter, Layout, all_of, fields, from_dict, from_text, layout_for, split


@dataclass
class Owned:
    tenant: str


@dataclass
class Dated:
    day: date


@dataclass
class Product(Owned, Dated):
    price: float
    hidden: bool


@dataclass
class Order(Owned):
    total: float


OWNED, DATED, PRODUCT, ORDER = fields(Owned), fields(Dated), fields(Product), fields(Order)
products = layout_for(Product, "qdrant")


def starts_from_the_guard(tenant: str) -> None:
    f = OWNED.tenant == tenant
    f &= PRODUCT.price < 10
    f = f & ~PRODUCT.hidden
    f = all_of(f, PRODUCT.price > 1)
    products.compile(f)


def collects_conditions(tenant: str) -> None:
    conditions = [OWNED.tenant == tenant]
    conditions.append(PRODUCT.price < 10)
    products.compile(all_of(*conditions))
    mixed = [PRODUCT.price < 10, OWNED.tenant == tenant]
    products.compile(all_of(*mixed))
    columns = [PRODUCT.tenant, OWNED.tenant]
    products.compile(all_of(*[column == tenant for column in columns]))


def guards_what_a_client_sent(guard: Filter[Owned], text: str) -> None:
    f = all_of(guard, from_text(text, model=Product), None)
    products.compile(f)


def joins_two_mixins(tenant: str) -> None:
    guard = all_of(OWNED.tenant == tenant, DATED.day < date(2030, 1, 1))
    products.compile(guard)


def knows_only_the_base(model: type[Owned]) -> Any:
    return Layout(model, "qdrant").compile(PRODUCT.price < 10)


def migrates_each_collection() -> None:
    for layout in (Layout(Product, "qdrant"), Layout(Order, "qdrant")):
        layout.compile(layout.stale)
        split(F.tenant == "a", layout)


def passes_options_on(store: str, options: dict[str, str]) -> Filter:
    return split(F.tenant == "a", store, **options).pushed


async def passes_a_parser_on(saved: Iterable[dict[str, Any]], text: str) -> Filter:
    filters = list(map(from_dict, saved))
    parsed = await asyncio.to_thread(from_text, text)
    return all_of(*filters, parsed)


def another_model_is_still_caught(layout: Layout[Product], tenant: str) -> None:
    f = OWNED.tenant == tenant
    f &= ORDER.total > 1
    products.compile(f)  # flagged
    layout.compile((PRODUCT.price < 10) & (ORDER.total > 1))  # flagged
    layout_for(Owned, "qdrant").compile(PRODUCT.price < 10)  # flagged
    both = all_of(PRODUCT.price < 10, ORDER.total > 1)
    products.compile(both)  # flagged by mypy, the plugin, pyright and ty
    split(PRODUCT.price < 10, products, require=ORDER.total > 1)  # flagged
    split(PRODUCT.price < 10, "qdrant", require=not PRODUCT.hidden)  # flagged
