# pyright: strict
"""Code that does not know its model. To strict pyright, none of its filters may be of an unknown one."""

from typing import Any

from wherein import (
    F,
    Filter,
    Layout,
    all_of,
    fields,
    from_dict,
    from_legacy,
    from_mongo,
    from_text,
    layout_for,
    stores,
    to_text,
)


def parsed(model: type, text: str, d: dict[str, Any]) -> str:
    filters = [from_text(text, model=model), from_dict(d, model=model), from_legacy(d, model=model)]
    return to_text(all_of(*filters) & from_mongo(d, model=model))


def parsed_if_typed(model: type | None, text: str) -> str:
    f = from_text(text, model=model)
    return to_text(f & (F.tenant == "a"))


def compiled(model: type, store: str, f: Filter) -> list[Any]:
    return [Layout(model, store).compile(f), layout_for(model, store).compile(f)]


def as_text(given: Filter | dict[str, Any]) -> str:
    return to_text(given if isinstance(given, Filter) else from_dict(given))


def of_tenant(model: type[Any], tenant: str) -> str:
    return to_text(fields(model)["tenant"] == tenant)


def for_the_configured_store(f: Filter, settings: dict[str, Any]) -> Any:
    return stores.compile(f, settings["store"])
