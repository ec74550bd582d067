"""Qdrant's notation for paths: `meta.age`, `meta."my key"`, `parts[].size`, `tags[0]`."""

import re

from wherein.compiler.conditions import Test
from wherein.compiler.refusals import refusal
from wherein.errors import LimitError, ParseError, UnsupportedError, quote
from wherein.tree.memo import Memo
from wherein.tree.paths import MAX_KEYS, Path

# Which letters beyond ASCII may go unquoted depends on the engine's Unicode tables: we quote them all, and read any.
_is_bare = re.compile(r"[A-Za-z0-9_-]+").fullmatch
_step = re.compile(r'(?:([A-Za-z0-9_\x80-\U0010ffff-]+)|"([^"\\]+)")((?>\[[0-9]*\])*+)(\.|\Z)').match


def write_key(test: Test) -> str:
    """The key for the field of `test`."""
    key = _KEYS[test.path]
    if '"' in key and not can_name(test.path):
        raise refusal(
            "Qdrant", "name a key that holds a double quote or a backslash", test, "Store it under another name."
        )
    return key


def can_name(path: Path) -> bool:
    """Whether a key can spell `path`. Its quotes have no escapes."""
    return not any('"' in name or "\\" in name for name in path)


def write_name(name: str) -> str:
    """One name of a key, in quotes where it needs them."""
    return name if _is_bare(name) else f'"{name}"'


_KEYS: Memo[Path, str] = Memo(lambda path: ".".join(map(write_name, path)))


def read_key(key: str) -> list[Path]:
    """The paths between each `[]` of `key`. The last is empty if the key ends in `[]`."""
    paths: list[Path] = [()]
    position = 0
    for _ in range(MAX_KEYS):
        step = _step(key, position)
        if step is None:
            raise ParseError(
                f"{quote(key)} is not a key, from character {position + 1} on. Write names joined by dots, "
                "in double quotes if they hold more than letters, digits, _ and -."
            )
        bare, quoted, brackets, dot = step.groups()
        paths[-1] += (bare or quoted,)
        if brackets == "[]":
            paths.append(())
        elif brackets:
            raise UnsupportedError(
                f"wherein cannot test a position in a list, or a list in a list: {quote(key)}. "
                "Test any element with [], or keep this condition in Qdrant's own form."
            )
        if not dot:
            return paths
        position = step.end()
    raise LimitError(f"The key {quote(key)} is past the limit of {MAX_KEYS} parts. Flatten the documents.")
