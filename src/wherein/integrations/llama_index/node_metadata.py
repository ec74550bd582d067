"""Writing a node through a layout, with the layout's own keys kept out of the node's text."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from wherein.integrations.llama_index.framework import BaseNode
from wherein.layouts.layout import Layout

_Document = TypeVar("_Document")


def node_kwargs(
    doc: _Document | Mapping[str, Any] | BaseNode,
    layout: Layout[_Document],
    *,
    excluded_embed_metadata_keys: Iterable[str] = (),
    excluded_llm_metadata_keys: Iterable[str] = (),
) -> dict[str, Any]:
    """The arguments of a `TextNode` or a `Document` whose metadata is `layout.encode(doc)`.

    LlamaIndex puts metadata into the text that it embeds and shows to an LLM. These arguments leave out what the layout
    added, and the keys that you name. Only whole keys can be left out, so an object with a helper key in it is too.
    For a node that a reader made, pass the node: its metadata is encoded, and its excluded keys are kept.

    >>> from dataclasses import dataclass
    >>> from datetime import date
    >>> from llama_index.core.schema import MetadataMode, TextNode
    >>> from wherein import Layout
    >>> from wherein.integrations import llama_index
    >>> @dataclass
    ... class Film:
    ...     released: date
    >>> node = TextNode(text="Alien", **llama_index.node_kwargs(Film(date(1979, 5, 25)), Layout(Film, "qdrant")))
    >>> node.get_metadata_str(MetadataMode.EMBED)
    'released: 1979-05-25'
    """
    from_embedding, from_llm = _keys(excluded_embed_metadata_keys), _keys(excluded_llm_metadata_keys)
    if isinstance(doc, BaseNode):
        from_embedding += doc.excluded_embed_metadata_keys
        from_llm += doc.excluded_llm_metadata_keys
        doc = doc.metadata
    return kwargs_for_stored(layout.encode(doc), layout, from_embedding, from_llm)


def kwargs_for_stored(
    stored: dict[str, Any], layout: Layout[Any], from_embedding: list[str], from_llm: list[str]
) -> dict[str, Any]:
    """`node_kwargs` for metadata that is encoded already, with the keys that the user excludes."""
    if layout._store.check_document is not None:
        # The store adds a copy of the metadata, which counts towards a service's limits.
        layout._store.check_document(stored | {"_node_content": json.dumps(stored, ensure_ascii=False)})
    written, helpers = layout.decode(stored), set(layout.helper_keys)
    added = [key for key, value in stored.items() if key in helpers or _adds_to(_at(written, key), value)]

    def excluded(keys: list[str]) -> list[str]:
        # A flat store spreads the field "owner" over keys such as "owner.email".
        parts = [part for part in stored if part.startswith(tuple(f"{key}." for key in keys))]
        return [*dict.fromkeys([*keys, *parts, *added])]

    return {
        "metadata": stored,
        "excluded_embed_metadata_keys": excluded(from_embedding),
        "excluded_llm_metadata_keys": excluded(from_llm),
    }


def _keys(keys: Iterable[str]) -> list[str]:
    return [keys] if isinstance(keys, str) else [*keys]


def _at(document: Any, key: str) -> Any:
    """The value for a key, or for a flat key such as "address.city"."""
    for step in [key] if key in document else key.split("."):
        document = document.get(step) if isinstance(document, dict) else None
    return document


def _adds_to(written: Any, stored: Any) -> bool:
    """Whether `stored` has a helper key or a placeholder that `written` lacks."""
    if isinstance(written, dict) and isinstance(stored, dict):
        return any(
            _adds_to(written[key], value) if key in written else value is not None or "__" in key
            for key, value in stored.items()
        )
    if isinstance(written, list) and isinstance(stored, list) and len(written) == len(stored):
        return any(map(_adds_to, written, stored))
    return bool(written != stored)
