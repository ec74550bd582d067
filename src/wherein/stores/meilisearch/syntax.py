"""Meilisearch's filter grammar: from the string or the array syntax to a tree of clauses."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

from wherein.errors import FilterError, ParseError, UnsupportedError, quote
from wherein.formats.parser_steps import placed, text_place
from wherein.stores.meilisearch.geo import GEO
from wherein.stores.meilisearch.spelling import KEYWORDS, read_number, read_quoted
from wherein.stores.meilisearch.tokens import Token, tokens
from wherein.tree.limits import Budget

_COMPARISONS = ("=", "!=", ">", ">=", "<", "<=")
RADIUS, BOX = "_geoRadius", "_geoBoundingBox"
_NO_EQUIVALENT = ("_geoPolygon", "_foreign")
_INSTEAD = {
    ":": "For the old field:value, write field = value. Quote text that holds a colon.",
    "==": "Write =.",
    "<>": "Write !=.",
    "&&": "Write AND.",
    "||": "Write OR.",
    "!": "Write NOT.",
    '"': "This quote is never closed.",
    "'": "This quote is never closed.",
}


class Place(NamedTuple):
    """Where something stands in the input. An error raised inside `with place:` is led by it."""

    item: str
    """Its position in the array syntax, such as "[1][0]"."""
    text: str = ""
    column: int | None = None
    """Counted from the start of `text`, whatever its lines."""

    def error(self, error: FilterError) -> FilterError:
        """`error`, led by this place."""
        where = ", ".join(filter(None, (self.item, text_place(self.text, self.column - 1) if self.column else "")))
        return placed(error, where, where or "the top of the filter")

    def __enter__(self) -> None:
        pass

    def __exit__(self, _cls: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, FilterError):
            raise self.error(error) from None


class Word(NamedTuple):
    """A name or a value, with its escapes read."""

    text: str
    form: Literal["bare", "quoted", "relative", "parameter", "list parameter"]
    """A parameter's `text` is its name. The "list parameter" is that of `IN $name`."""


class Clause(NamedTuple):
    """One test.

    `operator` is a comparison, IN, NOT IN, TO, EXISTS, NULL, EMPTY, CONTAINS, STARTS WITH, `RADIUS` or `BOX`.
    """

    place: Place
    name: str
    operator: str
    values: list[Word]
    negated: bool = False


class Group(NamedTuple):
    """Members joined by one keyword. Unless negated, none is a group with the same keyword."""

    place: Place
    keyword: Literal["AND", "OR"]
    members: list[Syntax]
    negated: bool = False


Syntax: TypeAlias = "Clause | Group"


def read_syntax(source: object, budget: Budget) -> Syntax | None:
    """The tree for a string or an array. What is blank gives `None`, and is skipped inside an array."""
    return None if source is None else _item(source, "", 1, budget)


def _item(source: object, item: str, level: int, budget: Budget) -> Syntax | None:
    place = Place(item)
    with place:
        if isinstance(source, str):
            budget.spend(0, len(source))
        elif level > 2:
            raise ParseError(f"An inner list holds strings, not {quote(source)}. Nest deeper with ( and ) in a string.")
        elif not isinstance(source, list | tuple):
            raise ParseError(f"A filter is a string or a list, not {quote(source)}.")
        else:
            budget.spend_node(level)
    if isinstance(source, str):
        return _Expression(source, item, budget).read(level)
    members = []
    for position, member in enumerate(source):
        if (syntax := _item(member, f"{item}[{position}]", level + 1, budget)) is not None:
            members.append(syntax)
    return _joined(place, "AND" if level == 1 else "OR", members) if members else None


def _joined(place: Place, keyword: Literal["AND", "OR"], parts: list[Syntax]) -> Syntax:
    if len(parts) == 1:
        return parts[0]
    members: list[Syntax] = []
    for part in parts:
        if isinstance(part, Group) and part.keyword == keyword and not part.negated:
            members += part.members
        else:
            members.append(part)
    return Group(place, keyword, members)


class _Expression:
    """Parses one string. An error is placed at the next unread token."""

    __slots__ = ("_budget", "_item", "_next", "_text", "_tokens")

    def __init__(self, text: str, item: str, budget: Budget) -> None:
        self._text = text
        self._item = item
        self._budget = budget
        self._tokens = tokens(text)
        self._next: Token = next(self._tokens)

    def read(self, depth: int) -> Syntax | None:
        try:
            if self._next.kind == "end":
                self._budget.spend_node(1)
                return None
            syntax = self._or(depth)
            if self._next.text:
                raise self._expected("AND, OR or the end", "Quote a value that is more than one word.")
        except FilterError as error:
            raise self._place().error(error) from None
        return syntax

    def _or(self, depth: int) -> Syntax:
        place = self._place()
        options = []
        while True:
            required = [self._primary(depth)]
            while self._take("AND"):
                required.append(self._primary(depth))
            options.append(_joined(required[0].place, "AND", required))
            if not self._take("OR"):
                return _joined(place, "OR", options)

    def _primary(self, depth: int) -> Syntax:
        self._budget.spend_node(depth)
        if self._take("NOT"):
            inner = self._primary(depth + 1)
            return inner._replace(negated=not inner.negated)
        opening = self._next.column
        if not self._take("("):
            return self._clause()
        inner = self._or(depth + 1)
        if not self._take(")"):
            raise self._expected(f"AND, OR or a ) for the ( at {text_place(self._text, opening - 1)}")
        return inner

    def _clause(self) -> Clause:
        place = self._place()
        name = self._word("an attribute's name").text
        operator = self._next.text
        if operator == "(" and name in (RADIUS, BOX):
            return Clause(place, GEO, name, self._radius() if name == RADIUS else self._box())
        if operator == "(" and name in _NO_EQUIVALENT:
            raise UnsupportedError(f"No filter is equivalent to {name}. Keep it apart, and parse the rest.")
        if operator in _COMPARISONS:
            self._take(operator)
            return Clause(place, name, operator, [self._value()])
        if self._take("IS"):
            negated = self._take("NOT")
            state = "NULL" if self._take("NULL") else self._require("EMPTY", "NULL or EMPTY")
            return Clause(place, name, state, [], negated)
        negated = self._take("NOT")
        if self._take("IN"):
            return Clause(place, name, "NOT IN" if negated else "IN", self._list())
        if self._take("EXISTS"):
            return Clause(place, name, "EXISTS", [], negated)
        if self._take("CONTAINS"):
            return Clause(place, name, "CONTAINS", [self._value()], negated)
        if self._take("STARTS"):
            self._require("WITH", "WITH")
            return Clause(place, name, "STARTS WITH", [self._value()], negated)
        if negated:
            raise self._expected("IN, EXISTS, CONTAINS or STARTS WITH")
        return Clause(place, name, "TO", self._range())

    def _range(self) -> list[Word]:
        first = self._next
        if first.kind in ("word", "quoted", "parameter", "relative"):
            low = self._value()
            if self._take("TO"):
                return [low, self._value()]
            if self._next.text.upper() != "TO":
                self._next = first
        raise self._expected("an operator", "Write =, !=, >, >=, <, <=, IN, TO, EXISTS, IS, CONTAINS or STARTS WITH.")

    def _list(self) -> list[Word]:
        if self._next.kind == "parameter":
            return [self._value()._replace(form="list parameter")]
        self._require("[", "a list in [ and ]")
        values = []
        while not self._take("]"):
            values.append(self._value())
            if self._next.text != "]":
                self._require(",", "a comma or ]")
        return values

    def _radius(self) -> list[Word]:
        """Latitude, longitude and metres. A fourth number only tunes the search of `_geojson` shapes."""
        self._require("(", "(")
        numbers = [self._number(), self._number(","), self._number(",")]
        if self._next.text == ",":
            self._number(",")
        self._require(")", "a )")
        return numbers

    def _box(self) -> list[Word]:
        """North, east, south and west."""
        numbers = []
        for opening in "(,":
            self._require(opening, f"a {opening}")
            numbers += [self._number("["), self._number(",")]
            self._require("]", "a ]")
        self._require(")", "a )")
        return numbers

    def _number(self, after: str = "") -> Word:
        if after:
            self._require(after, f"a {after} and a number")
        self._take("+")
        if self._next.kind != "parameter" and (self._next.kind != "word" or read_number(self._next.text) is None):
            raise self._expected("a number")
        return self._value()

    def _value(self) -> Word:
        self._budget.spend(1, 0)
        kind, text, _ = self._next
        if kind not in ("parameter", "relative"):
            return self._word("a value")
        self._next = next(self._tokens)
        return Word(text[1:], "parameter") if kind == "parameter" else Word(text, "relative")

    def _word(self, wanted: str) -> Word:
        kind, text, _ = self._next
        if kind not in ("word", "quoted"):
            advice = "To test for null, write IS NULL." if text == "NULL" else "If it is meant as text, quote it."
            raise self._expected(wanted, advice)
        word = Word(read_quoted(text), "quoted") if kind == "quoted" else Word(text, "bare")
        self._next = next(self._tokens)
        return word

    def _take(self, sign: str) -> bool:
        if self._next.text != sign:
            return False
        self._next = next(self._tokens)
        return True

    def _require(self, sign: str, wanted: str) -> str:
        if not self._take(sign):
            raise self._expected(wanted)
        return sign

    def _place(self) -> Place:
        return Place(self._item, self._text, self._next.column)

    def _expected(self, wanted: str, advice: str = "") -> ParseError:
        kind, text, _ = self._next
        if kind == "end":
            return ParseError(f"Expected {wanted}, but the filter ends.")
        if kind == "word" and text.upper() in KEYWORDS:
            advice = f"Keywords are upper case: write {text.upper()}."
        return ParseError(f"Expected {wanted}, not {quote(text)}. {_INSTEAD.get(text, advice)}".rstrip())
