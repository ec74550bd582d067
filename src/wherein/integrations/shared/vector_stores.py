"""What LangChain and LlamaIndex share: finding a vector store's entry in a table, and asking it for a search."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from wherein.compiler.lowering import Dates
from wherein.integrations.shared.layouts import on_metadata, on_metadata_of_known_kinds, require_fit
from wherein.integrations.shared.store_classes import recognise
from wherein.integrations.shared.translation import require_dates
from wherein.layouts.layout import Layout
from wherein.tree.nodes import EVERYTHING, Filter, as_node


class Search(NamedTuple):
    """The caller's arguments."""

    filter: Filter
    store: Any
    layout: Layout[Any] | None
    dates: Dates | None

    def on_metadata(self) -> Filter:
        """The filter on the stored metadata, which a layout may have written."""
        return on_metadata(self.filter, self.layout)

    def of_known_kinds(self) -> Filter:
        """The same, for a store that confuses kinds."""
        return on_metadata_of_known_kinds(self.filter, self.layout, type(self.store).__name__)


class KnownStore(NamedTuple):
    kwargs: Callable[[Search], dict[str, Any]]
    layout: str | None
    """The store whose `Layout` fits, or `None` if any does."""


def kwargs_for(search: Search, stores: Mapping[tuple[str, str], KnownStore]) -> dict[str, Any]:
    """The framework's keyword arguments for `search`. `stores` is keyed by package and class name."""
    known = recognise(search.store, stores)
    require_dates(search.dates)
    require_fit(search.layout, type(search.store).__name__, known.layout)
    node = as_node(search.filter)
    return {} if node == EVERYTHING else known.kwargs(search._replace(filter=node))
