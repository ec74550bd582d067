"""Qdrant's own filter as the client's class, which every framework's Qdrant store lets through."""

from typing import Any


def client_filter(compiled: dict[str, Any]) -> Any:
    """The `models.Filter` for a compiled dict."""
    # The store that the caller holds has imported the client already.
    from qdrant_client.models import Filter

    return Filter(**compiled)
