"""Where a framework's store keeps each document's metadata."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from wherein.errors import UnsupportedError
from wherein.integrations.shared.layouts import beside_the_id, without_id
from wherein.layouts.layout import Layout
from wherein.tree.nodes import Filter


@attrs.frozen
class Collection:
    """One table, index or collection, as a framework fills it. A subclass holds what is peculiar to one store."""

    store: str | None
    """The store whose layout fits, or `None` for a store in memory, which any layout fits."""
    root: str | None = None
    """The key of the record that holds the metadata, unless that lies at the top."""
    own_keys: tuple[str, ...] = ()
    """The keys of the metadata that the framework writes over, or adds to a hit."""
    id_key: str | None = None
    """One of `own_keys` that is always stored as text, so a filter may test it."""
    options: Mapping[str, Any] = attrs.Factory(dict)
    """The store's own options for a layout, such as `column`."""

    def compile(self, layout: Layout[Any], f: Filter, **options: Any) -> Any:
        """`f` for the engine's own client, whether or not `layout` knows the root."""
        root, text_keys = (() if key is None else (key,) for key in (self.root, self.id_key))
        try:
            return layout._compile_rewritten(beside_the_id(f, self.id_key, layout.rewrite), root, text_keys, **options)
        except UnsupportedError:
            # This words the refusal about the condition as it was written.
            Layout.compile(layout, without_id(f, self.id_key), **options)
            raise

    def setup(self, for_the_layout: Any) -> Any:
        """What prepares the collection, given what the layout alone needs."""
        return for_the_layout

    def require_room_for_a_layout(self) -> None:
        """Reject a store that would drop some of a layout's keys."""

    def require_patchable(self, patch: Mapping[str, Any]) -> None:
        """Refuse a patch that the usual update would store wrongly."""

    def require_sortable(self, key: str) -> None:
        """Refuse a field that does not lie where the layout would sort by it."""


@attrs.frozen(kw_only=True)
class SearchIndex(Collection):
    """An index of OpenSearch or Elasticsearch. One request makes it, so that must map the framework's fields too."""

    own_body: Callable[[], Mapping[str, Any]]

    def setup(self, for_the_layout: Any) -> Any:
        return _merged(self.own_body(), for_the_layout)


def _merged(own: Mapping[str, Any], winning: Mapping[str, Any]) -> dict[str, Any]:
    """Where both map one field, only the mapping of `winning` is kept."""
    both = {**own, **winning}
    for key in own.keys() & winning.keys():
        are_dicts = isinstance(own[key], dict) and isinstance(winning[key], dict)
        if are_dicts and (winning[key].get("type") == "object" or not isinstance(winning[key].get("type"), str)):
            both[key] = _merged(own[key], winning[key])
    return both
