"""Tests of text on a `keyword` field."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from wherein.compiler.conditions import IgnoringCase, Ordering, Test
from wherein.compiler.refusals import USE_A_LAYOUT, refusal
from wherein.stores.query_dsl import long_text
from wherein.stores.query_dsl.long_text import HEAD, MAX_PREFIX_BYTES, MAX_SUBSTRING, TAIL, WINDOW
from wherein.stores.query_dsl.queries import BOUNDS, Query, either, terms
from wherein.tree.folding import cases_of

_MAX_TERM_BYTES = 32_766
_DYNAMIC_KEYWORD_LENGTH = 256
# `index.max_regex_length` is 1,000, and a letter's class takes up to six characters of that.
_MAX_LETTERS_IN_ANY_CASE = 160
_FORMS = {"in": "({})", "starts with": "{}.*", "ends with": ".*{}", "contains text": ".*{}.*"}
_PIECES = {"starts with": HEAD, "ends with": TAIL, "contains text": WINDOW}
# https://elastic.co/docs/manage-data/data-store/mapping/dynamic-field-mapping
_is_detected_as_a_date = re.compile(
    r"\d{4}-(0[1-9]|1[0-2])(-\d\d(T.*)?)?|\d{4}/(0[1-9]|1[0-2])/\d\d( \d\d:\d\d:\d\d)?", re.ASCII
).fullmatch


class Text(NamedTuple):
    """The keyword field `name`, as `test` reads it."""

    store: str
    test: Test
    name: str
    pieces: str | None = None
    """Under a layout, the field that indexes what is too long for this one."""
    is_dynamic: bool = False
    """It is the `.keyword` subfield that dynamic mapping makes."""
    detects_dates: bool = False

    def among(self, texts: Sequence[str]) -> Query:
        if self.pieces is not None:
            digests = [long_text.whole(text) for text in texts if long_text.is_long(text)]
            short = [text for text in texts if not long_text.is_long(text)]
            return either([terms(name, found) for name, found in ((self.name, short), (self.pieces, digests)) if found])
        self._require_findable(texts)
        self._require_short(max(len(text.encode()) for text in texts), _MAX_TERM_BYTES, "bytes", USE_A_LAYOUT)
        return terms(self.name, texts)

    def starts_with(self, text: str) -> Query:
        self._require_short_head(text)
        return either([{"prefix": {name: mark + text}} for name, mark in self._keys(HEAD)])

    def has_part(self, text: str, *, at_end: bool) -> Query:
        if not text:
            return self.starts_with("")
        self._require_findable([text])
        self._require_short(len(text), MAX_SUBSTRING, "characters")
        pattern = "*" + re.sub(r"[\\*?]", r"\\\g<0>", text) + ("" if at_end else "*")
        return either([{"wildcard": {name: mark + pattern}} for name, mark in self._keys(TAIL if at_end else WINDOW)])

    def within(self, ends: Sequence[tuple[Ordering, str]]) -> Query:
        """Lucene orders terms as UTF-8 bytes, which is the order of code points."""
        for _, text in ends:
            self._require_short_head(text)
        bounds = {BOUNDS[operator]: text for operator, text in ends}
        found: list[Query] = [{"range": {self.name: bounds}}]
        if self.pieces is not None:
            heads = {key: HEAD + text for key, text in bounds.items()}
            sides = {key[:2] for key in bounds}
            heads |= {key: text for key, text in (("gt", HEAD), ("lt", long_text.AFTER_HEADS)) if key not in sides}
            found.append({"range": {self.pieces: heads}})
        return either(found)

    def other_than(self, texts: Sequence[str]) -> Query:
        """A value that is none of `texts`. It lies in a gap between them, which holds for a list's elements too."""
        ordered = sorted(texts)
        between = [self.within([(">", low), ("<", high)]) for low, high in pairwise(ordered)]
        return either([self.within([("<", ordered[0])]), *between, self.within([(">", ordered[-1])])])

    def ignoring_case(self, test: IgnoringCase) -> Query:
        """The engines' `case_insensitive` folds only ASCII, so each letter becomes a class."""
        self._require_findable([text.upper() for text in test.texts if self.detects_dates])
        way_out = "Name the field in layout_for's ignore_case=."
        self._require_short(max(map(len, test.texts)), _MAX_LETTERS_IN_ANY_CASE, "characters in any case", way_out)
        # No long text equals an operand that is this short.
        keys = self._keys(_PIECES[test.match]) if test.match != "in" else [(self.name, "")]
        patterns = [_FORMS[test.match].format("|".join(map(_in_any_case, texts))) for texts in _batches(test.texts)]
        return either([{"regexp": {name: _in_any_case(mark) + pattern}} for name, mark in keys for pattern in patterns])

    def _keys(self, mark: str) -> list[tuple[str, str]]:
        """Each field to ask, and what its terms start with."""
        return [(self.name, "")] if self.pieces is None else [(self.name, ""), (self.pieces, mark)]

    def _require_short_head(self, text: str) -> None:
        self._require_findable([text])
        self._require_short(len(text.encode()), MAX_PREFIX_BYTES - (self.pieces is not None), "bytes")

    def _require_short(self, length: int, limit: int, unit: str, way_out: str = "Shorten it.") -> None:
        if length > limit:
            raise refusal(self.store, f"search for text past the limit of {limit:,} {unit}", self.test, way_out)

    def _require_findable(self, texts: Sequence[str]) -> None:
        if self.is_dynamic and any(long_text.utf16_length(text) > _DYNAMIC_KEYWORD_LENGTH for text in texts):
            cannot = f"find text past the limit of {_DYNAMIC_KEYWORD_LENGTH} characters in a .keyword subfield"
            raise refusal(self.store, cannot, self.test, "Map the field as keyword, and pass no keyword_suffix.")
        if self.detects_dates and any(map(_is_detected_as_a_date, texts)):
            cannot = "find text that dynamic mapping takes for a date, since such a field has no .keyword subfield"
            way_out = "Use layout_for, or pass date_detection=False if the field is mapped as text."
            raise refusal(self.store, cannot, self.test, way_out)


def _in_any_case(text: str) -> str:
    # A backslash before a letter or a digit can be a class, such as `\d`. Before anything else it is an escape.
    classes = (f"[{c}]" if len(c) > 1 else c if c.isalnum() else "\\" + c for c in map(cases_of, text))
    return "".join(classes)


def _batches(texts: Sequence[str]) -> Iterator[list[str]]:
    """The texts, as many at a time as fit in one pattern. The empty text cannot be one of several choices."""
    batch: list[str] = []
    size = 0
    for text in texts:
        length = len(text) or _MAX_LETTERS_IN_ANY_CASE
        if batch and size + length > _MAX_LETTERS_IN_ANY_CASE:
            yield batch
            batch, size = [], 0
        batch.append(text)
        size += length + 1
    yield batch
