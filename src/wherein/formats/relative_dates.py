"""`now=`: reading `now - 7d`, `today` and "3 days ago"."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from wherein.errors import FieldError, MisuseError, ParseError, quote
from wherein.tree.days import to_zone

_DAYS_FROM_TODAY = {"today": 0, "yesterday": -1, "tomorrow": 1}
RELATIVE_WORDS = ("now", *_DAYS_FROM_TODAY)
RELATIVE_WORD = f"(?ai:{'|'.join(RELATIVE_WORDS)})"

_SECONDS = {"s": 1, "min": 60, "h": 3600}
_DAYS = {"d": 1, "w": 7}
_MONTHS = {"mo": 1, "y": 12}
_NAMES = {"second": "s", "sec": "s", "minute": "min", "hour": "h", "day": "d", "week": "w", "month": "mo", "year": "y"}
_UNITS = {
    **{unit: unit for unit in _NAMES.values()},
    **{name + plural: unit for name, unit in {**_NAMES, "min": "min"}.items() for plural in ("", "s")},
}
_LONGEST = 200
_START = rf"({RELATIVE_WORD})($| ?[-+/(].*| [0-9].*)"
_OFFSET = r" ?([-+]) ?([0-9]+) ?([a-z]+)"
_AGO = r"(?:([0-9]+) ?|an? )([a-z]+) ago"
_EXAMPLE = "Write now, today or yesterday, with offsets such as now - 7d. The units are s, min, h, d, w, mo and y."


class RelativeDay(date):
    """A day such as `today`. Unlike a written date, it belongs to `now`'s zone on any field."""

    __slots__ = ()


def checked_now(now: object) -> datetime:
    """A parser's `now=` as a plain `datetime`, in a zone that knows its other offsets."""
    offset = now.utcoffset() if isinstance(now, datetime) and now.tzinfo is not None else None
    if not isinstance(now, datetime) or offset is None:
        found = "a naive one" if isinstance(now, datetime) else quote(now)
        raise _wrong_now(f"now= takes an aware datetime, with its time zone, such as datetime.now(UTC), not {found}.")
    try:
        return datetime.combine(now.date(), now.time(), timezone(offset)).astimezone(to_zone(now.tzinfo))
    except OverflowError:
        raise _wrong_now(f"now= is {now.isoformat()}, which in UTC is past the calendar's end.") from None


def _wrong_now(advice: str) -> MisuseError:
    return MisuseError("The current time is set up wrongly.", advice=advice)


def is_relative(text: str) -> bool:
    """Whether `text` is meant as a relative date, well formed or not."""
    tidy = _tidy(text)
    return bool(re.fullmatch(_START, tidy)) or is_time_ago(tidy)


def is_time_ago(text: str) -> bool:
    """Whether `text` is of the form "7 days ago"."""
    return re.fullmatch(_AGO, _tidy(text)) is not None


def read_relative(text: str, now: datetime) -> date:
    """The day or the instant that `text` names. `today` stays a day until hours, minutes or seconds are added."""
    tidy = _tidy(text)
    if ago := re.fullmatch(_AGO, tidy):
        tidy = f"now-{ago[1] or 1}{ago[2]}"
    start = re.fullmatch(_START, tidy)
    if start is None or not re.fullmatch(f"(?:{_OFFSET})*", start[2]):
        lost_plus = start is not None and re.match(r" [0-9]", start[2])
        advice = "Its + may have become a space: in a URL, write + as %2B." if lost_plus else _EXAMPLE
        raise ParseError(f"{quote(text)} is not a relative date. {advice}")
    offsets = [(int(sign + count), _unit(unit, text)) for sign, count, unit in re.findall(_OFFSET, start[2])]
    try:
        moment = now if start[1] == "now" else now.date() + timedelta(days=_DAYS_FROM_TODAY[start[1]])
        for count, unit in offsets:
            moment = _moved(moment, count, unit, now)
    except (OverflowError, ValueError):
        raise FieldError(f"{quote(text)} is past the calendar's end. Its years run from 1 to 9999.") from None
    return moment if isinstance(moment, datetime) else RelativeDay(moment.year, moment.month, moment.day)


def _tidy(text: str) -> str:
    return " ".join(text.lower().replace("\N{MINUS SIGN}", "-").split()) if len(text) <= _LONGEST else ""


def _unit(written: str, text: str) -> str:
    if written == "m":
        raise ParseError(f"The unit m in {quote(text)} is ambiguous. Write min for minutes, or mo for months.")
    if written not in _UNITS:
        raise ParseError(f"{quote(text)} has the unknown unit {quote(written)}. Write s, min, h, d, w, mo or y.")
    return _UNITS[written]


def _moved(moment: date, count: int, unit: str, now: datetime) -> date:
    if unit in _SECONDS:
        start = moment if isinstance(moment, datetime) else datetime.combine(moment, time(), now.tzinfo)
        return (start.astimezone(UTC) + timedelta(seconds=count * _SECONDS[unit])).astimezone(now.tzinfo)
    if not count:
        return moment
    moved = moment + timedelta(days=count * _DAYS[unit]) if unit in _DAYS else _months_on(moment, count * _MONTHS[unit])
    if not isinstance(moved, datetime):
        return moved
    # A time that the clocks repeat is its first occurrence, and one that they skip moves on by the gap.
    return moved.replace(fold=0).astimezone(UTC).astimezone(now.tzinfo)


def _months_on(moment: date, months: int) -> date:
    from calendar import monthrange  # Slow to import.

    year, months_into_year = divmod(moment.year * 12 + moment.month - 1 + months, 12)
    month = months_into_year + 1
    return moment.replace(year, month, min(moment.day, monthrange(year, month)[1]))
