"""A limit on repeating a long field name, which keeps a query's size linear in the size of its filter.

Many stores need the name once for each value, so 14,000 characters tested against 1,000 values would be 14 MB.
"""

from wherein.errors import LimitError
from wherein.tree.paths import Path, label

# A name of up to this size may be repeated freely.
_ORDINARY_SIZE = 256
_MOST_REPEATED = 200_000
# Each part of a name costs a query some punctuation too.
_SIZE_OF_A_PART = 8
SHORT_NAME = _ORDINARY_SIZE // (1 + _SIZE_OF_A_PART)
"""A name of at most this many characters is always within `_ORDINARY_SIZE`, so a hot path may skip counting it."""


class NameBudget:
    """For one filter, adds up the characters past `_ORDINARY_SIZE` in each use of a name."""

    __slots__ = ("_left", "_seen")

    def __init__(self) -> None:
        self._left = _MOST_REPEATED
        self._seen: set[str] = set()

    def spend(self, path: Path, uses: int) -> None:
        """Count `uses` of `path`, and raise `LimitError` if that is too many. A name's first use is free."""
        excess = len("".join(path)) + _SIZE_OF_A_PART * len(path) - _ORDINARY_SIZE
        if excess <= 0:
            return
        self._left += sum(len(key) + _SIZE_OF_A_PART for key in path if key not in self._seen) - excess * uses
        self._seen.update(path)
        if self._left < 0:
            raise LimitError(
                f"The field name {label(path)} is too long to be tested against so many values, since a query may "
                "repeat it for each one. Use a shorter name or fewer values."
            )._about(path)
