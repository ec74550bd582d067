"""Pinecone's 40 KB of metadata for a record: https://docs.pinecone.io/reference/api/database-limits/operation-limits"""

import json
from collections.abc import Mapping
from typing import Any

from wherein.compiler.quotas import costliest
from wherein.errors import FieldError

_MAX_BYTES = 40 * 1024
_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def check_document(stored: Mapping[str, Any]) -> None:
    if (size := _size(stored)) > _MAX_BYTES:
        sizes = {key: _size(value) for key, value in stored.items()}
        raise FieldError(
            f"Pinecone allows {_MAX_BYTES:,} bytes of metadata in a record, and this document has {size:,}. "
            f"Its largest keys: {costliest(sizes)}.",
            advice="Keep long values elsewhere, and leave their fields out of ignore_case=, prefixes= and suffixes=.",
        )


def _size(value: object) -> int:
    """Pinecone does not say how it counts, so this is the size as JSON."""
    return len(_to_json(value).encode(errors="surrogatepass"))
