"""`unflatten`: flat keys as the nested dict that they stand for."""

from collections.abc import Mapping
from typing import Any

from wherein.errors import FieldError, MisuseError, quote


def unflatten(stored: Mapping[str, Any] | None, separator: str = ".") -> dict[str, Any]:
    """The nested dict for flat keys, so that `select` can read what a plain `compile` queried.

    >>> from wherein import unflatten
    >>> unflatten({"year": 2024, "studio.city": "Rome"})
    {'year': 2024, 'studio': {'city': 'Rome'}}
    """
    if not isinstance(stored, Mapping | None) or not all(isinstance(key, str) for key in stored or ()):
        raise MisuseError(f"unflatten takes one dict whose keys are strings, not {quote(stored)}.")
    if not isinstance(separator, str) or not separator:
        raise MisuseError(f"separator= takes the text that joins keys, such as '.' or '_', not {quote(separator)}.")
    objects: dict[tuple[str, ...], dict[str, Any]] = {(): {}}
    for key, value in (stored or {}).items():  # Chroma gives None for a document without metadata.
        path = tuple(key.split(separator))
        for end, name in enumerate(path, 1):
            holder, is_last = objects[path[: end - 1]], end == len(path)
            if name in holder and (is_last or path[:end] not in objects):
                both = quote(separator.join(path[:end]))
                raise FieldError(f"Cannot unflatten: there is both a value under {both} and keys below it.")
            holder[name] = value if is_last else objects.setdefault(path[:end], {})
    return objects[()]
