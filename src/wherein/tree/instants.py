"""Strings that name a point in time."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, timedelta, timezone
from typing import TYPE_CHECKING, TypeAlias

from wherein.tree.memo import Memo

if TYPE_CHECKING:
    from fractions import Fraction

Instant: TypeAlias = "int | Fraction"
"""Microseconds since 1970-01-01 UTC: a `Fraction` only where the text is finer than that."""

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAIVE_EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
_MINUTE = timedelta(minutes=1)

# `fromisoformat` takes more than this (week dates, any separator), and more with each Python version.
TIME_PATTERN = (
    r"(?:[Tt ](?:[01][0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9](?:\.[0-9]{1,6}([0-9]{0,94}))?)?"
    r"(?:[Zz]|[+-](?:[01][0-9]|2[0-3])(?::?[0-5][0-9])?)?)?"
)
INSTANT_PATTERN = r"[0-9]{4}-[0-9]{2}-[0-9]{2}" + TIME_PATTERN
SCHEMA_PATTERN = (
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ](?:[01][0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9](?:\.[0-9]{1,6}([0-9]{0,94}))?)?"
    r"(?:Z|[+-](?:[01][0-9]|2[0-3]):?[0-5][0-9])?)?"
)
"""The usual spellings, which `json_schema` asks of a client: capital letters, and offsets with their minutes."""
_match = re.compile(INSTANT_PATTERN).fullmatch
_from_iso = datetime.fromisoformat


def read_instant(text: str) -> Instant | None:
    """The instant that `text` names, or `None` if it is ordinary text."""
    found = _match(text) if len(text) > 9 and text[4] == "-" else None
    if found is None:
        return None
    try:
        microseconds = microseconds_of(text)
    except ValueError:
        return None
    finer = found[1]
    if finer and int(finer):
        from fractions import Fraction  # Rarely needed, and slow to import.

        return microseconds + Fraction(int(finer), 10 ** len(finer))
    return microseconds


def microseconds_of(text: str) -> int:
    """The whole microseconds since 1970 of text that is known to name an instant."""
    moment = _from_iso(text.upper())  # `fromisoformat` rejects a lowercase `z`.
    return (moment - (_NAIVE_EPOCH if moment.tzinfo is None else EPOCH)) // _MICROSECOND


def write_instant(moment: datetime) -> str:
    """ISO 8601 text that `read_instant` reads as `moment`."""
    if moment.tzinfo is UTC and type(moment) is datetime:
        # The same text as `isoformat`, which is slow to write an offset.
        return f"{moment.date().isoformat()}T{moment.time().isoformat()}+00:00"
    text = moment.isoformat()
    offset = None if moment.tzinfo is None else moment.utcoffset()
    if offset is None or not offset % _MINUTE:
        return text
    # Zones had offsets such as +00:19:32 before about 1940, which the format cannot spell.
    try:
        return moment.astimezone(UTC).isoformat()
    except OverflowError:
        # In UTC it is before year 1 or after 9999. Move the clock and the offset together, away from that edge.
        shift = -offset % _MINUTE if moment.year == 1 else -(offset % _MINUTE)
        return (moment.replace(tzinfo=timezone(offset + shift)) + shift).isoformat()


def _instant_text(written: str | date) -> str | None:
    if isinstance(written, date):
        return written.isoformat()
    return None if read_instant(written) is None else written


INSTANT_TEXT = Memo(_instant_text)
"""For an exact `str` or `date`: its text if it is an instant, else `None`. Cached, as bounds often repeat."""
