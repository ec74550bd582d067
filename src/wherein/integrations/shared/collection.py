"""Where a framework's store keeps each document's metadata."""

from collections.abc import Mapping
from typing import Any

import attrs


@attrs.frozen
class Collection:
    """One table, index or collection, as a framework fills it."""

    store: str | None
    """The store whose layout fits, or `None` for a store in memory, which any layout fits."""
    root: str | None = None
    """The key of the record that holds the metadata, unless that lies at the top."""
    own_keys: tuple[str, ...] = ()
    """The keys of the metadata that the framework writes over, or adds to a hit."""
    id_key: str | None = None
    """One of `own_keys` that is stored as text, so a filter may test it."""
    options: Mapping[str, Any] = attrs.Factory(dict)
    """The store's own options for a layout, such as `column`."""
