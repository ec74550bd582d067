"""Cutting filter text into names, values and signs, and writing names and strings back."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple

from wherein.errors import FilterError, ParseError, quote
from wherein.formats.parser_steps import placed
from wherein.schema.checks import date_advice
from wherein.tree.instants import read_instant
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
_QUOTES = "\"'\u201c\u201d\u201e\u2018\u2019\u00ab"
# `\w` leaves out accents and the vowel signs of Indic scripts and Thai, which names may have.
_NAME = r"[^\W\d][\w\u0300-\u036f\u0900-\u0e7f]*+"
# Every repetition is possessive, so that no text is read twice.
_TOKEN = r"""(?xs) [\s\u200b\u2060\ufeff]*+ (?:
    (?P<string>
        " (?:[^"\\]++|\\.)*+ "
      | ' (?:[^'\\]++|\\.)*+ '
      | [\u201c\u201d\u201e] (?:[^"\u201c\u201d\\]++|\\.)*+ ["\u201c\u201d]
      | [\u2018\u2019] (?:[^'\u2018\u2019\\]++|\\.|(?<=\w)['\u2019](?=\w))*+ ['\u2018\u2019]
      | \u00ab (?:[^\u00bb\\]++|\\.)*+ \u00bb )
  | (?P<date> [0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}
        (?:(?:[Tt]|[ ](?=[0-9]{2}:))[0-9:.]++(?:[Zz]|[-+ ][0-9][0-9:]*+)?+)?+ (?!\w) )
  | (?P<number> [-+\u2212]?+ \.?+ [0-9] (?:[eE][-+]|[\w.])*+ )
  | (?P<name> NAME )
  | (?P<sign> [<>=!]=|=[<>]|<>|&&|\|\||. )
  | (?P<end> \Z )
)""".replace("NAME", _NAME)
_NUMBER = r"[-+]?(?:(?:0|[1-9](?:_?[0-9])*)(\.[0-9]*)?|(\.[0-9]+))([eE][-+]?[0-9]+)?"
_ESCAPE = r"(?s)\\(?:x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}|.)"


class Token(NamedTuple):
    """One piece of the text."""

    kind: Literal["value", "name", "sign", "end"]
    written: str
    meaning: str
    """A sign or a keyword in its one spelling; empty for anything else. A keyword is of the kind "name"."""
    value: Scalar
    column: int

    def at(self, error: FilterError) -> FilterError:
        """`error`, placed at this token unless it has a place."""
        return error if error.place else placed(error, f"column {self.column}")

    def unexpected(self, needed: str, advice: str = "") -> FilterError:
        """The error for finding this token where something else is `needed`."""
        found = "but the text ends" if self.kind == "end" else f"not {quote(self.written)}"
        return self.at(ParseError(f"{needed} is needed, {found}. {advice}".rstrip()))


def tokens(text: str) -> Iterator[Token]:
    """The tokens of `text`, one at a time, so that an error or a limit ends the work. The last is the "end"."""
    for found in _token_pattern().finditer(text):
        kind = found.lastgroup
        assert kind is not None
        written, column = found[kind], found.start(kind) + 1
        try:
            token = _token(kind, written, column)
        except ParseError as error:
            raise placed(error, f"column {column}") from None
        yield token


@cache
def _token_pattern() -> re.Pattern[str]:
    return re.compile(_TOKEN)


def _token(kind: str, written: str, column: int) -> Token:
    if kind == "name":
        word = written.lower()
        return Token("name", written, word if word in KEYWORDS else "", CONSTANTS.get(word), column)
    if kind == "sign":
        if written in _QUOTES:
            raise ParseError(f"The quote {written} is never closed. End the text with the same kind of quote.")
        return Token("sign", written, _SIGNS.get(written, written), None, column)
    if kind == "end":
        return Token("end", "", "", None, column)
    if kind == "date" and read_instant(written) is None:
        raise ParseError(f"{quote(written)} is not a date. {date_advice(written)} If it is text, put it in quotes.")
    value = _number(written) if kind == "number" else written if kind == "date" else _string(written[1:-1])
    return Token("value", written, "", value, column)


def _number(written: str) -> int | float:
    text = written.replace("\N{MINUS SIGN}", "-")
    found = re.fullmatch(_NUMBER, text) if len(text) <= _LONGEST_NUMBER else None
    if found is None:
        raise ParseError(f"{quote(written)} is not a number. If it is text, such as a code, put it in quotes.")
    return float(text) if found.lastindex else int(text)


def _string(inside: str) -> str:
    return re.sub(_ESCAPE, _unescaped, inside) if "\\" in inside else inside


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[0][1:]
    if len(code) > 1:
        return chr(int(code[1:], 16))
    if code not in _ESCAPES:
        raise ParseError(f"A backslash before {quote(code)} means nothing. Write two for a backslash itself.")
    return _ESCAPES[code]


def write_string(text: str) -> str:
    """`text` in double quotes, on one line."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    if not escaped.isprintable():
        escaped = "".join(map(_printable, escaped))
    return f'"{escaped}"'


def _printable(character: str) -> str:
    return character if character.isprintable() else ascii(character)[1:-1]


def is_plain_name(key: str) -> bool:
    """Whether `key` is one token, and so needs no brackets."""
    return key.isprintable() and re.fullmatch(_NAME, key) is not None
