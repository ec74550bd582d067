"""Paths: the keys that lead from a document to one of its values."""

from typing import TypeAlias

from wherein.errors import FieldError, LimitError, UnsupportedError, quote, shorten
from wherein.tree.memo import Memo

Path: TypeAlias = tuple[str, ...]

MAX_KEYS = 100


def to_path(name: object) -> Path:
    """The path for dotted text, for a tuple of literal keys, or for a field."""
    if isinstance(name, str):
        path = tuple(name.split(".", MAX_KEYS))
    elif isinstance(name, tuple | list) and all(isinstance(key, str) for key in name):
        path = tuple(map(str.__str__, name))
    elif hasattr(type(name), "_path"):
        path = name._path  # type: ignore[attr-defined]
    else:
        raise FieldError(f"A field is named by a string such as 'meta.age' or a tuple of keys, not by {quote(name)}.")
    # A mapping's key may be empty. In dotted text that is more likely a typo.
    if not path or "" in (path if isinstance(name, str) else path[:1]):
        raise FieldError(
            f"The field name {quote(name)} is empty or has an empty part. Write a name such as 'meta.age'."
        )
    return within_length(path)


def to_paths(names: object) -> list[Path]:
    """The paths for one field name or a collection of them."""
    if isinstance(names, str) or getattr(names, "__iter__", None) is None:
        return [to_path(names)]
    return [to_path(name) for name in names]  # type: ignore[attr-defined]


def within_length(path: Path) -> Path:
    """Return `path`. Raises if it has more than `MAX_KEYS` keys."""
    if len(path) > MAX_KEYS:
        raise LimitError(f"The field name {label(path)} is past the limit of {MAX_KEYS} parts. Flatten the documents.")
    return path


def dotted(path: Path) -> str | None:
    """The keys joined by dots, or `None` if a key holds one or is empty, since the name would not read as this path."""
    name = ".".join(path)
    return name if name.count(".") < len(path) and "" not in path else None


DOTTED = Memo(dotted)


def dict_name(path: Path, *, is_entry: bool) -> str:
    """The `field` in a filter dict. With `is_entry` the last key is a mapping's, which may be empty or hold dots."""
    checked = path[:-1] if is_entry else path
    if checked and dotted(checked) is None:
        raise UnsupportedError(
            f"The dict spec cannot name a key that is empty or holds a dot: {quote(checked)}.",
            advice="Store it under another name, or compile the filter with one of wherein.stores.",
        )
    return ".".join(path)


def label(path: Path) -> str:
    """A path as an error message shows it."""
    return shorten(".".join(key[:100] for key in path)) if path else "the element"
