"""Cutting filter text into names, values and signs, and writing names and strings back."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Literal, NamedTuple

from wherein.errors import FilterError, ParseError, quote, shorten
from wherein.formats.parser_steps import placed, text_place
from wherein.formats.relative_dates import RELATIVE_WORD
from wherein.tree.values import Scalar

CONSTANTS: dict[str, Scalar] = {"true": True, "false": False, "null": None, "none": None}
KEYWORDS = frozenset({"and", "or", "not", "in", "is", "lambda", *CONSTANTS})
METHODS_AS_WORDS = {"in_": "in", "not_in": "not in"}

_LONGEST_NUMBER = 400  # The largest float has 309 digits.
_SIGNS = {
    **{"=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="},
    **{"&": "and", "&&": "and", "|": "or", "||": "or", "~": "not", "!": "not"},
}
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\", "'": "'", '"': '"'}
_RAW_EXAMPLE = r'r"C:\temp\new"'
_QUOTES = "\"'\u201c\u201d\u201e\u2018\u2019\u00ab"
# `\w` leaves out accents and the vowel signs of Indic scripts and Thai, which names may have.
_NAME = r"[^\W\d][\w\u0300-\u036f\u0900-\u0e7f]*+"
# Every repetition is possessive, so that no text is read twice. A repeated group is atomic too: before
# Python 3.11.5, one that fails halfway keeps what it has read. https://github.com/python/cpython/issues/106052
_TOKEN = r"""(?xs) [\s\u200b\u2060\ufeff]*+ (?:
    (?P<string>
        " (?>[^"\\]++|\\.)*+ "
      | ' (?>[^'\\]++|\\.)*+ '
      | [\u201c\u201d\u201e] (?>[^"\u201c\u201d\\]++|\\.)*+ ["\u201c\u201d]
      | [\u2018\u2019] (?>[^'\u2018\u2019\\]++|\\.|(?<=\w)['\u2019](?=\w))*+ ['\u2018\u2019]
      | \u00ab (?>[^\u00bb\\]++|\\.)*+ \u00bb )
  | (?P<raw> [rR] (?: "[^"]*+" | '[^']*+' | [\u201c\u201d\u201e][^"\u201c\u201d]*+["\u201c\u201d]
        | [\u2018\u2019][^'\u2018\u2019]*+['\u2018\u2019] ) )
  | (?P<date> (?: [0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2} | [0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2,4} )
        (?>(?:[Tt]|[ ](?=[0-9]{1,2}:))[0-9:.]++(?>[Zz]|[-+ ][0-9][0-9:]*+)?+)?+ (?![\w.]) )
  | (?P<relative> RELATIVE (?> (?: \s*+[-+\u2212]\s*+ | [ ] ) [0-9][\w.]*+
        (?>(?<=[0-9])[ ](?!(?i:and|or)\b)[A-Za-z]++)?+ )++ )
  | (?P<parameter> \$ NAME )
  | (?P<number> [-+\u2212]?+ \.?+ [0-9] (?>[eE][-+]|[\w.])*+ )
  | (?P<name> NAME )
  | (?P<sign> [=!]==|[<>=!]=|=[<>]|<>|&&|\|\||. )
  | (?P<end> \Z )
)""".replace("NAME", _NAME).replace("RELATIVE", RELATIVE_WORD)
_NUMBER = r"[-+]?(?:(?:0|[1-9](?:_?[0-9])*)(\.[0-9]*)?|(\.[0-9]+))([eE][-+]?[0-9]+)?"
_SURROGATE_PAIR = r"u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}"
_ESCAPE = (
    rf"(?s)\\(?:(?P<pair>{_SURROGATE_PAIR})|"
    r"x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}|.)"
)
# What follows a string that a quote inside it has ended early, as in 'O'Brien', 'it''s' or 'the dogs' bowl'.
_REST_OF_A_STRING = r"""(?<=')'|(?<=")"|(?: (?=[\w ]++['"]))?(?!(?i:and|or|in|not)\b)\w"""


class Token(NamedTuple):
    """One piece of the text. A date's value is its text, which only its field can say how to read."""

    kind: Literal["string", "number", "date", "relative", "parameter", "name", "sign", "end"]
    written: str
    meaning: str
    """A sign or a keyword in its one spelling; empty for anything else. A keyword is of the kind "name"."""
    value: Scalar
    text: str
    """The whole text."""
    start: int

    @property
    def is_value(self) -> bool:
        """Whether it can only be a value. `today` by itself may also name a field."""
        return self.kind not in ("name", "sign", "end") or self.meaning in CONSTANTS

    @property
    def place(self) -> str:
        """Its column, and its line if the text has several."""
        return text_place(self.text, self.start)

    def at(self, error: FilterError) -> FilterError:
        """`error`, placed at this token unless it has a place."""
        return error if error.place else placed(error, self.place)

    def unexpected(self, needed: str, advice: str = "") -> FilterError:
        """The error for finding this token where something else is `needed`."""
        found = "but the text ends" if self.kind == "end" else f"not {quote(self.written)}"
        return self.at(ParseError(f"{needed} is needed, {found}. {advice}".rstrip()))


class TokenStream:
    """The tokens of one text, for a parser to take in turn."""

    def __init__(self, text: str) -> None:
        self._tokens = _tokens(text)
        self._read_ahead: list[Token] = []
        self.next = next(self._tokens)

    def take(self) -> Token:
        """The next token. The "end" is never used up."""
        token = self.next
        if token.kind != "end":
            self.next = self._read_ahead.pop(0) if self._read_ahead else next(self._tokens)
        return token

    def ahead(self, distance: int) -> Token:
        """The token that far past the next one."""
        self._read_ahead += islice(self._tokens, max(distance - len(self._read_ahead), 0))
        return [self.next, *self._read_ahead[:distance]][-1]

    def accept(self, meaning: str) -> bool:
        """Take the next token if it is this sign or keyword."""
        found = self.next.meaning == meaning
        if found:
            self.take()
        return found

    def expect(self, meaning: str, advice: str = "") -> None:
        """Take the next token, which must be this sign or keyword."""
        if not self.accept(meaning):
            raise self.next.unexpected(repr(meaning), advice)


def _tokens(text: str) -> Iterator[Token]:
    """The tokens of `text`, one at a time, so that an error or a limit ends the work. The last is the "end"."""
    for found in _pattern(_TOKEN).finditer(text):
        kind = found.lastgroup
        assert kind is not None
        try:
            token = _token(kind, found[kind], text, found.start(kind))
        except ParseError as error:
            raise placed(error, text_place(text, found.start(kind))) from None
        yield token


@cache
def _pattern(source: str) -> re.Pattern[str]:
    return re.compile(source)


def _token(kind: str, written: str, text: str, start: int) -> Token:
    match kind:
        case "name":
            word = written.lower()
            return Token("name", written, word if word in KEYWORDS else "", CONSTANTS.get(word), text, start)
        case "sign":
            if written in _QUOTES:
                raise _never_closed(written, text[start + 1 :])
            return Token("sign", written, _SIGNS.get(written, written), None, text, start)
        case "number":
            return Token("number", written, "", _number(written, text[max(start - 2, 0) : start]), text, start)
        case "string" | "raw":
            if _pattern(_REST_OF_A_STRING).match(text, start + len(written)):
                raise _ended_early(written)
            return Token("string", written, "", written[2:-1] if kind == "raw" else _string(written), text, start)
        case "date" | "relative" | "parameter":
            return Token(kind, written, "", written, text, start)
    return Token("end", "", "", None, text, start)


def _never_closed(opening: str, rest: str) -> ParseError:
    advice = "End the text with the same kind of quote."
    if f"\\{opening}" in rest:
        advice = f"A backslash hides the quote after it. To keep backslashes, write a raw string: {_RAW_EXAMPLE}."
    return ParseError(f"The quote {opening} is never closed. {advice}")


def _ended_early(written: str) -> ParseError:
    advice = 'put it in double quotes, as in "O\'Brien"' if written[-1] == "'" else "put it in single quotes"
    return ParseError(
        f"The text {shorten(written)} ends at its second quote, and more follows. If that quote or apostrophe is "
        f"part of the text, {advice}, or write a backslash before the quote. Otherwise 'and' or 'or' is needed."
    )


def _number(written: str, before: str) -> int | float:
    text = written.replace("\N{MINUS SIGN}", "-")
    found = re.fullmatch(_NUMBER, text) if len(text) <= _LONGEST_NUMBER else None
    if found is None and re.fullmatch("[0-9],", before) and re.fullmatch(r"0[0-9]{2}(?:\.[0-9]+)?", written):
        raise ParseError(f"{quote(written)} is not a number. Write a number without commas, such as 1000.")
    if found is None:
        raise ParseError(f"{quote(written)} is not a number. If it is text, such as a code, put it in quotes.")
    return float(text) if found.lastindex else int(text)


def _string(written: str) -> str:
    # French sets a space inside each of its quotes.
    inside = written[1:-1].strip() if written[0] == "\u00ab" else written[1:-1]
    return re.sub(_ESCAPE, _unescaped, inside) if "\\" in inside else inside


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[0][1:]
    if escape["pair"]:  # JSON writes a character past U+FFFF as two escapes.
        return bytes.fromhex(code[1:5] + code[7:]).decode("utf-16-be")
    if len(code) > 1:
        return chr(int(code[1:], 16))
    if code not in _ESCAPES:
        raise ParseError(
            f"A backslash before {quote(code)} means nothing. "
            f"Write two for a backslash itself, or write a raw string: {_RAW_EXAMPLE}."
        )
    return _ESCAPES[code]


def write_string(text: str) -> str:
    """`text` in double quotes, on one line."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    if not escaped.isprintable():
        # Two lone surrogates in a row must not read back as one character.
        escaped = re.sub("(?<=[\ud800-\udbff])[\udc00-\udfff]", lambda low: f"\\U{ord(low[0]):08x}", escaped)
        escaped = "".join(map(_printable, escaped))
    return f'"{escaped}"'


def _printable(character: str) -> str:
    return character if character.isprintable() else ascii(character)[1:-1]


def is_plain_name(key: str) -> bool:
    """Whether `key` is one token, and so needs no brackets."""
    return key.isprintable() and re.fullmatch(_NAME, key) is not None
