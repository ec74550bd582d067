"""Cutting a filter expression into words, quoted text and signs."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from wherein.formats.relative_dates import RELATIVE_WORD
from wherein.stores.meilisearch.spelling import KEYWORDS, WHITE_SPACE

_TOKEN = re.compile(
    rf"""[{WHITE_SPACE}]*(?:
        (?P<relative>{RELATIVE_WORD}(?>[ ]*+[-+][ ]*+[0-9]++[A-Za-z]++)++(?![\w.-]))
      | (?P<parameter>\$[^\W\d]\w*+)
      | (?P<word>[^\x00-,/:-@\[-^`{{-\x7f{WHITE_SPACE}]+)
      | (?P<quoted>"[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*')
      | (?P<sign>[<>!=]=|<>|&&|\|\||.)
      | (?P<end>\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    """One piece of an expression, as it was written."""

    kind: Literal["word", "quoted", "parameter", "relative", "sign", "end"]
    """Keywords count as signs, and so does whatever is neither a name nor a value."""
    text: str
    column: int


def tokens(text: str) -> Iterator[Token]:
    """The tokens of `text`, one at a time, so that an error or a limit ends the work. The last is the "end"."""
    for found in _TOKEN.finditer(text):
        kind = found.lastgroup
        assert kind is not None
        written, column = found[kind], found.start(kind) + 1
        is_sign = kind == "word" and (written in KEYWORDS or not (written.isascii() or all(map(_in_word, written))))
        # To Meilisearch `now-7d` is a word, which may be text. `now + 1d` can only be a date.
        is_word = kind == "relative" and " " not in written and "+" not in written
        kind = "word" if is_word else "sign" if is_sign else kind
        yield Token(kind, written, column)  # type: ignore[arg-type]


def _in_word(character: str) -> bool:
    # Rust's letters include vowel signs and circled letters, which `isalnum` leaves out.
    return (
        character.isalnum()
        or character in "_-."
        or character.isupper()
        or character.islower()
        or unicodedata.category(character)[0] == "M"
    )
