"""The text of a clause: names, bound values, and joining the parts."""

import re
from collections.abc import Callable, Iterable
from typing import Any, Self, TypeAlias

from wherein.errors import FilterError, quote

Table: TypeAlias = str | tuple[str, ...] | None


class Bracketed(str):
    """SQL that is one bracketed whole."""

    __slots__ = ()


class Equality(str):
    """`left = right`, which remembers its sides, so that its complement can be written plainly."""

    left: str
    right: str

    @classmethod
    def of(cls, left: str, right: str) -> Self:
        equality = cls(f"{left} = {right}")
        equality.left, equality.right = left, right
        return equality


class _Conjunction(Bracketed):
    """An AND that remembers its parts, so that an enclosing AND can take them over."""

    parts: list[str]


# SQLite reads the words TRUE and FALSE as column names, if the table has columns with those names.
TRUE = Bracketed("(1 = 1)")
FALSE = Bracketed("(1 = 0)")

PLAIN_KEY = re.compile(r"[A-Za-z0-9_ -]+").fullmatch
"""Keys that need no escape in SQL or in JSON. They are written out, so that indexes on expressions apply."""

_GROUP = 8


class Statement:
    """The values that one clause binds.

    Until `render`, a value stands in the text as its number between two NULs, which no name can hold.
    A piece of SQL may therefore be repeated, moved or dropped.
    """

    def __init__(self, table: tuple[str, ...]) -> None:
        self._values: list[object] = []
        self._aliases = 0
        # An alias with the table's name would capture `table.column`.
        self._alias_prefix = "_f" if any(name.lower().startswith("_e") for name in table[-1:]) else "_e"

    def bind(self, value: object) -> str:
        self._values.append(value)
        return f"\0{len(self._values) - 1}\0"

    def alias(self) -> str:
        self._aliases += 1
        return f"{self._alias_prefix}{self._aliases}"

    def pieces(self, sql: str) -> tuple[tuple[str | int, ...], list[Any]]:
        """`sql` as text and as places in a list of the values that it uses, for a caller that binds them itself."""
        parts = sql.split("\0")
        places = {mark: place for place, mark in enumerate(dict.fromkeys(parts[1::2]))}
        pieces = tuple(places[part] if at % 2 else part for at, part in enumerate(parts))
        return pieces, [self._values[int(mark)] for mark in places]

    def inline(self, sql: str, literal: Callable[[Any], str]) -> str:
        """`sql` with each value written out by `literal`, for a statement that takes no parameters."""
        pieces, values = self.pieces(sql)
        return _spelled(pieces, [literal(value) for value in values])

    def render_named(self, sql: str, prefix: str) -> tuple[str, dict[str, Any]]:
        """The finished clause and its parameters, each named by `prefix` and a number."""
        pieces, values = self.pieces(sql)
        named = {f"{prefix}{number}": value for number, value in enumerate(values, 1)}
        return _spelled(pieces, list(named)), named

    def render(self, sql: str, placeholder: str, start: int = 1) -> tuple[str, list[Any]]:
        """The finished clause and its parameters. `placeholder` is "?", "%s" or "$1"."""
        pieces, values = self.pieces(sql.replace("%", "%%") if placeholder == "%s" else sql)
        if placeholder == "$1":
            return _spelled(pieces, [f"${start + place}" for place in range(len(values))]), values
        return _spelled(pieces, [placeholder] * len(values)), [values[p] for p in pieces if isinstance(p, int)]


def _spelled(pieces: Iterable[str | int], placeholders: list[str]) -> str:
    return "".join([placeholders[piece] if isinstance(piece, int) else piece for piece in pieces])


def both(*parts: str) -> str:
    """The AND of `parts`. A guard that several of them have is written once, in its last place."""
    if FALSE in parts:
        return FALSE
    flat = [inner for part in parts for inner in (part.parts if isinstance(part, _Conjunction) else [part])]
    distinct = [part for part in dict.fromkeys(reversed(flat)) if part != TRUE][::-1]
    if len(distinct) < 2:
        return distinct[0] if distinct else TRUE
    conjunction = _Conjunction(_joined(" AND ", distinct, TRUE))
    conjunction.parts = distinct
    return conjunction


def either(*parts: str) -> str:
    """The OR of `parts`."""
    return TRUE if TRUE in parts else _joined(" OR ", (part for part in parts if part != FALSE), FALSE)


def bracketed(sql: str) -> str:
    """`sql` in brackets, unless it is in brackets already."""
    return sql if isinstance(sql, Bracketed) else Bracketed(f"({sql})")


def _joined(word: str, members: Iterable[str], empty: str) -> str:
    parts = list(members)
    # Parsers make a chain as deep as it is long, so a long one is written as a tree.
    while len(parts) > _GROUP:
        parts = [_joined(word, parts[at : at + _GROUP], empty) for at in range(0, len(parts), _GROUP)]
    return Bracketed(f"({word.join(parts)})") if len(parts) > 1 else parts[0] if parts else empty


def quoted(text: str, mark: str) -> str:
    """A name or a string between two of `mark`."""
    return mark + text.replace(mark, mark * 2) + mark


def table_names(column: object, table: object) -> tuple[str, ...]:
    """The parts of the option `table`, once it and `column` are checked."""
    if column is not None and not _is_name(column):
        raise FilterError(f"column= takes the name of a JSON column, or None for ordinary ones, not {quote(column)}.")
    names = () if table is None else table if isinstance(table, tuple) else (table,)
    if not all(map(_is_name, names)):
        raise FilterError(f"table= takes a name, or a tuple such as ('public', 'docs'), not {quote(table)}.")
    return names


def _is_name(name: object) -> bool:
    return isinstance(name, str) and re.fullmatch("[^\0\ud800-\udfff]+", name) is not None
