"""Qdrant's own filter as the client's class, which every framework's Qdrant store lets through."""

from typing import Any

from wherein.errors import UnsupportedError

# For each kind of `match` that older clients lack: its class, the first release that has it, and what it tests.
_NEWER_MATCHES = {
    "prefix": ("MatchPrefix", "1.19", "the start of a text"),
    "substring": ("MatchSubstring", "1.20", "a part of a text"),
}


def client_filter(compiled: dict[str, Any]) -> Any:
    """The `models.Filter` for a compiled dict."""
    # The store that the caller holds has imported the client already.
    from qdrant_client import models

    for match, (class_name, release, what) in _NEWER_MATCHES.items():
        if not hasattr(models, class_name) and _has_match(compiled, match):
            raise UnsupportedError(
                f"This client of Qdrant cannot test {what}.",
                advice=f"Install qdrant-client {release} or later. "
                "Otherwise, split(f, target) leaves this test to be made in memory.",
            )
    return models.Filter(**compiled)


def _has_match(part: object, match: str) -> bool:
    if isinstance(part, dict):
        return match in part.get("match", ()) or any(_has_match(inner, match) for inner in part.values())
    return isinstance(part, list) and any(_has_match(inner, match) for inner in part)
