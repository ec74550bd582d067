"""Qdrant's own filter as the client's class, which every framework's Qdrant store lets through."""

from typing import Any

from wherein.compiler.lowering import Dates
from wherein.errors import UnsupportedError, quote
from wherein.layouts.layout import Layout
from wherein.stores import qdrant
from wherein.tree.nodes import Filter


def native_filter(f: Filter, root: str | None, layout: Layout[Any] | None, dates: Dates | None) -> Any:
    """The `models.Filter` for metadata that lies under the payload's key `root`, or else at its top."""
    # The store that the caller holds has imported the client already.
    from qdrant_client.models import Filter as QdrantFilter

    compiled = qdrant.compile(f, dates=dates) if layout is None else layout.compile(f)
    return QdrantFilter(**(compiled if root is None else _under(_step(root), compiled)))


def _step(root: str) -> str:
    if '"' in root or "\\" in root:
        raise UnsupportedError(f"Qdrant cannot name the payload key {quote(root)}. Keep the metadata under another.")
    return root if root.isascii() and root.isidentifier() else f'"{root}"'


def _under(root: str, part: Any) -> Any:
    if isinstance(part, list):
        return [_under(root, member) for member in part]
    if not isinstance(part, dict):
        return part
    if "key" in part:
        # The filter of a `nested` condition names keys of the elements, so it stays as it is.
        return {**part, "key": f"{root}.{part['key']}"}
    return {name: _under(root, member) for name, member in part.items()}
