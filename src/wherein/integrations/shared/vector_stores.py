"""What LangChain and LlamaIndex share: finding a vector store's entry in a table, and asking it for a search."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from wherein.compiler.lowering import Dates
from wherein.compiler.refusals import refusal
from wherein.errors import FieldError, UnsupportedError
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.layouts import has_field, on_metadata, on_metadata_of_known_kinds, require_fit
from wherein.integrations.shared.store_classes import recognise
from wherein.integrations.shared.translation import ANOTHER_NAME, require_dates, with_paths
from wherein.layouts.layout import Layout
from wherein.stores import by_name
from wherein.tree.nodes import EVERYTHING, Filter, as_node
from wherein.tree.rewrites import leaves


class Search(NamedTuple):
    """The caller's arguments, and the collection behind the store."""

    filter: Filter
    store: Any
    layout: Layout[Any] | None
    dates: Dates | None
    collection: Collection

    @property
    def title(self) -> str:
        return type(self.store).__name__

    def on_metadata(self) -> Filter:
        """The filter on the stored metadata, which a layout may have written."""
        return on_metadata(self.filter, self.layout, self.collection.id_key)

    def of_known_kinds(self) -> Filter:
        """The same, for a store that confuses kinds."""
        return on_metadata_of_known_kinds(self.filter, self.layout, self.title, self.collection.id_key)

    def native(self, **options: Any) -> Any:
        """The filter in the engine's own language, on the whole record. `options` go to its compiler."""
        f, _, layout, dates, collection = self
        if layout is not None:
            return collection.compile(layout, f, **options)
        assert collection.store is not None, "A store in memory has no language."
        if (root := collection.root) is not None:
            f = with_paths(f, lambda path: (root, *path))
        return by_name.compile(f, collection.store, dates=dates, **options)


class KnownStore(NamedTuple):
    kwargs: Callable[[Search], dict[str, Any]]
    collection: Callable[[Any], Collection]


KnownStores = Mapping[tuple[str, str], KnownStore]
"""Keyed by package and class name."""


def kwargs_for(
    f: Filter, store: Any, layout: Layout[Any] | None, dates: Dates | None, known_stores: KnownStores
) -> dict[str, Any]:
    """The framework's keyword arguments for a search of `store`."""
    known = recognise(store, known_stores)
    search = Search(as_node(f), store, layout, dates, known.collection(store))
    require_dates(dates)
    require_fit(layout, search.title, search.collection.store)
    _refuse_own_keys(search)
    try:
        return {} if search.filter == EVERYTHING else known.kwargs(search)
    except UnsupportedError as error:
        if layout is not None and _tests_only_the_id(search):
            # `split` would leave the test for decoded documents, which have no id.
            raise FieldError(error.for_client) from None
        raise


def _refuse_own_keys(search: Search) -> None:
    """A hit shows another value under such a key than the filter would read."""
    own_keys, id_key, layout = search.collection.own_keys, search.collection.id_key, search.layout
    for test in leaves(search.filter):
        key = test.path[0]
        if key not in own_keys or (key == id_key and (layout is None or not has_field(layout, key))):
            continue
        if layout is not None:
            # A name that the model lacks is a mistake, and no test for `split` to leave.
            layout.rewrite(test)
        way_out = ANOTHER_NAME if id_key in (None, key) else f"Store it under another name, or test F.{id_key}."
        raise refusal(search.title, "test a key of the metadata that it overwrites", test, way_out)


def _tests_only_the_id(search: Search) -> bool:
    return {test.path[0] for test in leaves(search.filter)} == {search.collection.id_key}
