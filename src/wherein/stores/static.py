"""The types of the stores' options, for annotations. Nothing imports this module at run time."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

from typing_extensions import TypedDict

Filterable: TypeAlias = Iterable[str | Mapping[str, Any]] | None
Placeholders: TypeAlias = Literal["%s", "$1"]
ServerLacks: TypeAlias = Iterable[Literal["CONTAINS", "STARTS WITH", "text order", "nested updates"]]
Dates: TypeAlias = Literal["refuse", "text"] | None


class OptionsOfAnyStore(TypedDict, total=False, closed=True):
    """The options of `stores.compile`. Their values are `Any`, so that it takes `**options` of any dict."""

    column: Any
    date_detection: Any
    dates: Any
    filterable: Any
    geo: Any
    instants: Any
    integers: Any
    keyword_suffix: Any
    max_clauses: Any
    node: Any
    parameter_prefix: Any
    placeholders: Any
    prefix: Any
    separator: Any
    server_lacks: Any
    start: Any
    table: Any
    vector_search: Any
