"""Using a `Layout` behind a framework, which stores `layout.encode(doc)` as a document's metadata."""

from typing import Any

from wherein.compiler.refusals import refusal
from wherein.errors import FilterError, quote
from wherein.integrations.shared.translation import with_paths
from wherein.layouts.layout import Layout
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.rewrites import leaves


def require_fit(layout: Layout[Any] | None, title: str, store: str | None) -> None:
    """Reject a layout for another store than the one under the framework. A `store` of `None` takes any layout."""
    if layout is None:
        return
    if not isinstance(layout, Layout):
        raise FilterError(f"layout= takes a Layout, not {quote(layout)}.")
    if store is not None and layout.store != store:
        raise FilterError(f"A layout for {layout.store!r} does not fit {title}. Use Layout(Model, {store!r}).")


def writes_placeholders(layout: Layout[Any]) -> bool:
    """Whether the layout stores a value of another kind, such as `False`, in place of a null."""
    return layout._store.null_as is not None


def on_metadata(f: Filter, layout: Layout[Any] | None) -> Filter:
    """`f` as a filter on the stored metadata. A flat key such as "address.city" is one key of its path."""
    if layout is None:
        return f
    rewritten = layout.rewrite(f)
    if layout._store.flat_key is None:
        return rewritten
    for test in leaves(rewritten):
        if isinstance(test, Comparison) and test.operator in ("near", "in box"):
            raise refusal(repr(layout), "make this test on a point, which it stores as two flat keys", test)
    return with_paths(rewritten, lambda path: (".".join(path),))


def on_metadata_of_known_kinds(f: Filter, layout: Layout[Any] | None, store: str) -> Filter:
    """`on_metadata`, for a store that confuses kinds. A layout promises exact rows on a field of any JSON too."""
    rewritten = on_metadata(f, layout)
    for test in leaves(rewritten) if layout is not None else ():
        if test.hint is None or test.hint.kind == "unknown":
            raise refusal(store, "test a field exactly unless the model gives it one kind", test)
    return rewritten
