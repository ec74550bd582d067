"""Whole days as a range of instants."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo

from wherein.errors import FieldError, quote

_DATE_LENGTH = len("2024-01-31")


def day_range(first: object, last: object, zone: object) -> tuple[date, date | None]:
    """The start of `first` and the start of the day after `last`, which is `None` at the end of the calendar."""
    start, clock = to_day(first), to_zone(zone)
    end = start if last is None else to_day(last)
    if end < start:
        raise FieldError(f"the last day, {end}, is before the first, {start}. Exchange them.")
    return _midnight(start, clock), None if end == date.max else _midnight(end + timedelta(days=1), clock)


def _midnight(day: date, zone: tzinfo) -> date:
    # Where the clocks skip or repeat midnight, Python takes the offset before the change, which is the day's start.
    return day if zone is UTC else datetime.combine(day, time(), zone)


def to_day(day: object) -> date:
    """The day for a `date`, or for text such as "2024-01-31"."""
    if isinstance(day, datetime):
        raise FieldError(f"whole days are needed, not the time {quote(day)}. Write its .date(), or use between.")
    if isinstance(day, date):
        return day
    if isinstance(day, str) and len(day) == _DATE_LENGTH and day[4] == day[7] == "-":
        try:
            return date.fromisoformat(day)
        except ValueError:
            pass
    raise FieldError(f"a day is a date, or text such as '2024-01-31', not {quote(day)}.")


def to_zone(zone: object) -> tzinfo:
    """The time zone for a name or a `tzinfo`, in a form that gives the right offset on any day."""
    if isinstance(zone, str):
        return UTC if zone == "UTC" else _named_zone(zone)
    if not isinstance(zone, tzinfo):
        raise FieldError(f"a zone is a tzinfo, or a name such as 'Europe/Paris', not {quote(zone)}.")
    if hasattr(zone, "localize"):
        # A pytz zone gives its oldest offset unless it is asked through `localize`.
        return _named_zone(name) if (name := getattr(zone, "zone", None)) else zone
    return zone


def _named_zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo  # Slow to import.

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError, TypeError, ImportError, RecursionError):
        raise FieldError(f"no time zone is named {quote(name)}. Write a name such as 'Europe/Paris'.") from None
