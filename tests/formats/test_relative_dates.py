"""`now=`: relative dates, and days that are whole."""

import operator
from datetime import UTC, date, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import pytest

from tests.formats.spellings import Event, by_dict, in_every_parser
from wherein import F, FilterError, LimitError, Limits, from_mongo, from_text, matches, to_text
from wherein.stores import meilisearch, qdrant

PARIS, NEW_YORK = ZoneInfo("Europe/Paris"), ZoneInfo("America/New_York")
NOW = datetime(2031, 1, 31, 21, 30, tzinfo=NEW_YORK)  # In UTC it is February already.
OPTIONS = {"model": Event, "now": NOW}


def paris(text, fold=0):
    return datetime.fromisoformat(text).replace(tzinfo=PARIS, fold=fold)


@pytest.mark.parametrize(
    ("now", "written", "instant"),
    [
        (paris("2031-01-08 12:00"), "now", "2031-01-08T12:00:00+01:00"),
        (paris("2031-01-08 12:00"), "NOW-1W+90 min \N{MINUS SIGN} 30s", "2031-01-01T13:29:30+01:00"),
        (paris("2031-01-08 12:00"), "now - 7 days", "2031-01-01T12:00:00+01:00"),
        (paris("2031-01-08 12:00"), "yesterday", "2031-01-07T00:00:00+01:00"),
        (paris("2031-01-08 12:00"), "tomorrow + 9h", "2031-01-09T09:00:00+01:00"),
        # The clocks go forward on 30 March 2031, and back on 26 October.
        (paris("2031-03-30 12:00"), "now - 1d", "2031-03-29T12:00:00+01:00"),
        (paris("2031-03-30 12:00"), "now - 24h", "2031-03-29T11:00:00+01:00"),
        (paris("2031-03-30 12:00"), "today + 12h", "2031-03-30T13:00:00+02:00"),
        (paris("2031-03-29 02:30"), "now + 1d", "2031-03-30T03:30:00+02:00"),
        (paris("2031-10-27 02:30"), "now - 1d", "2031-10-26T02:30:00+02:00"),
        (paris("2031-10-26 02:30", fold=1), "now - 0d", "2031-10-26T02:30:00+01:00"),
        (paris("2031-10-26 02:30", fold=1), "now - 1h", "2031-10-26T02:30:00+02:00"),
        (paris("2031-03-31 12:00"), "now - 1mo", "2031-02-28T12:00:00+01:00"),
        (paris("2032-01-31 12:00"), "today + 1mo", "2032-02-29T00:00:00+01:00"),
        (paris("2032-02-29 12:00"), "today - 1y", "2031-02-28T00:00:00+01:00"),
        (paris("2031-12-31 12:00"), "today + 14mo", "2033-02-28T00:00:00+01:00"),
    ],
)
def test_offsets(now, written, instant):
    for text in (f"at >= {written}", f"at >= '{written}'", f"{written} <= at"):
        assert from_text(text, model=Event, now=now) == from_text(text, now=now) == (F.at >= instant)


@in_every_parser
def test_every_parser_reads_them_where_an_instant_is_expected(parse):
    assert parse("at", ">=", "now - 7d", **OPTIONS) == (F.at >= NOW - timedelta(days=7))
    assert parse("at", ">=", "now - 7d", now=NOW) == (F.at >= NOW - timedelta(days=7))
    assert parse("at", ">=", "7 days ago", coerce=True, **OPTIONS) == (F.at >= NOW - timedelta(days=7))
    assert parse("due", "==", "today", **OPTIONS) == (F.due == date(2031, 1, 31))
    assert parse("due", ">", "now - 1h", **OPTIONS) == (F.due > date(2031, 1, 31))
    assert parse("owner", "==", "today", **OPTIONS) == parse("owner", "==", "today", now=NOW) == (F.owner == "today")
    with pytest.raises(FilterError, match="pass now="):
        parse("at", ">=", "now - 7d", model=Event)
    with pytest.raises(FilterError, match="pass coerce=True"):
        parse("at", ">=", "7 days ago", **OPTIONS)
    with pytest.raises(FilterError, match=r"aware datetime.*not a naive one"):
        parse("seats", "==", 1, now=datetime(2031, 1, 1))
    with pytest.raises(FilterError, match="no field 'at'"):
        parse("at", ">=", "today", only=["due"], **OPTIONS)


@in_every_parser
def test_one_that_is_not_read_is_never_ordered_as_text(parse):
    for value in ("7 days ago", {"param": "since"}):
        with pytest.raises(FilterError, match="relative date"):
            parse("at", ">=", value, now=NOW, params={"since": "today"})


def test_a_forgotten_now_is_an_error():
    for parse, given in [
        (from_mongo, {"at": {"$gt": "today"}}),
        (meilisearch.parse, "at > now + 1d"),
        (from_text, "at > now"),
    ]:
        with pytest.raises(FilterError, match="pass now="):
            parse(given)


ON_DAYS = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"in": operator.eq, "not in": operator.ne},
}


@in_every_parser
@pytest.mark.parametrize(
    ("zone", "day"),
    [
        (UTC, date(2031, 1, 31)),
        (PARIS, date(2031, 3, 30)),
        (NEW_YORK, date(2031, 11, 2)),
        (ZoneInfo("America/Sao_Paulo"), date(2018, 11, 4)),  # This day had no midnight.
    ],
    ids=str,
)
def test_a_bare_day_is_the_whole_day_in_the_zone_of_now(parse, zone, day):
    noon = datetime(day.year, day.month, day.day, 12, tzinfo=zone)
    hours = [noon.astimezone(UTC) + timedelta(hours=count) for count in (*range(-14, -9), *range(10, 15))]
    moments = [hour - timedelta(microseconds=before) for hour in hours for before in (0, 1)]
    for sign, compare in ON_DAYS.items():
        for written in (day.isoformat(), "today"):
            f = parse("at", sign, [written] if "in" in sign else written, model=Event, now=noon)
            selected = [matches(f, {"at": moment}) for moment in moments]
            assert selected == [compare(moment.astimezone(zone).date(), day) for moment in moments], sign
            assert matches(f, {}) == (compare is operator.ne)
            assert from_text(to_text(f), **OPTIONS) == f


@in_every_parser
def test_without_now_or_a_datetime_field_a_written_day_is_as_it_was(parse):
    expected = F.at <= "2031-01-31"
    assert parse("at", "<=", "2031-01-31", model=Event) == parse("at", "<=", "2031-01-31", now=NOW) == expected
    assert parse("due", "<=", "2031-01-31", **OPTIONS) == (F.due <= "2031-01-31")


def on_the_day(field, day="2031-01-31", after="2031-02-01"):
    return (field >= f"{day}T00:00:00-05:00") & (field < f"{after}T00:00:00-05:00")


TODAY, YESTERDAY = on_the_day, lambda field: on_the_day(field, "2031-01-30", "2031-01-31")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("at in [today, now, null]", TODAY(F.at) | F.at.in_([NOW, None])),
        ("at = 31.01.2031", TODAY(F.at)),
        ("at.between(yesterday, today)", on_the_day(F.at, "2031-01-30")),
        ("yesterday <= at < today + 1d", on_the_day(F.at, "2031-01-30")),
        ("at.during(now - 1d, last=today)", on_the_day(F.at, "2031-01-30")),
        ("at.during('2031-01-31')", TODAY(F.at)),
        ("at.during(today, zone='UTC')", F.at.during("2031-01-31", zone=ZoneInfo("Etc/UTC"))),
        ("due.during(today, zone='UTC')", F.due.during("2031-01-31")),
        ("reminders.contains(today)", F.reminders.any(TODAY)),
        ("reminders.contains_all([today, yesterday])", F.reminders.any(TODAY) & F.reminders.any(YESTERDAY)),
        ("visits.any(lambda now: now.at = today)", F.visits.any(lambda e: TODAY(e.at))),
        ("at <= 9999-12-31", F.at <= "9999-12-31T23:59:59.999999-05:00"),
    ],
)
def test_days_in_every_kind_of_test(text, expected):
    assert from_text(text, coerce=True, **OPTIONS) == expected


def test_days_in_the_dialects_own_operators():
    both = F.reminders.any(TODAY) & F.reminders.any(YESTERDAY)
    assert by_dict("reminders", "contains all", ["today", "yesterday"], **OPTIONS) == both
    assert from_mongo({"reminders": {"$all": ["today", "yesterday"]}}, **OPTIONS) == both
    assert by_dict("at", "during", {"first": "today"}, **OPTIONS) == TODAY(F.at)
    assert by_dict("at", "between", ["today", "today"], **OPTIONS) == TODAY(F.at)
    assert meilisearch.parse("at today-1d TO yesterday + 1d", **OPTIONS) == on_the_day(F.at, "2031-01-30")
    closed = {"gte": "2031-01-31T00:00:00Z", "lte": "2031-01-31"}
    assert matches(qdrant.parse({"must": {"key": "at", "range": closed}}, **OPTIONS), {"at": NOW})


def test_without_a_model_today_is_right_for_dates_and_for_times_or_refused():
    f = from_text("at = today", now=paris("2031-01-31 00:30"))
    stored = ["2031-01-30", "2031-01-31", "2031-02-01", "2031-01-30T23:30Z", "2031-01-31T23:30Z"]
    assert [value for value in stored if matches(f, {"at": value})] == ["2031-01-31", "2031-01-30T23:30Z"]
    for text in ("at = today", "at.during(2031-01-01, today)"):
        with pytest.raises(FilterError, match=r"holds dates and another if it holds times.*Pass model="):
            from_text(text, now=NOW)


def test_a_field_may_be_named_like_a_relative_date():
    expected = (F.today > 5) & F.now & (F.yesterday == [1]) & (F.now < NOW)
    assert from_text("today > 5 and now and yesterday = [1] and now < now", now=NOW) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("at > now - 5m", "Write min for minutes, or mo for months"),
        ("at > 'now-1M'", "Write min for minutes, or mo for months"),
        ("at > now - 5q", "unknown unit 'q'"),
        ("at > now - 7", "offsets such as now - 7d"),
        ("at > now - 1.5h", "offsets such as now - 7d"),
        ("at > now - d", "a whole number and a unit"),
        ("at > 'now-7d/d'", "not a relative date"),
        ("at > now 1d", "%2B"),
        ("at > now - 7 and seats = 1", "'now - 7' is not"),
        ("at > 'last week'", "'now - 7d'"),
        ("at > 7 days ago", "in quotes"),
        ("at > now()", "without brackets"),
        ("at > now + 8000y", "past the calendar's end"),
        ("at > today - 99999999999999999999d", "past the calendar's end"),
        ("at > now - 99999999999999999999mo", "past the calendar's end"),
        ("owner = today", "put it in quotes"),
        ("reminders = [today]", "contains_all"),
    ],
)
def test_errors_name_the_cause(text, cause):
    with pytest.raises(FilterError) as caught:
        from_text(text, **OPTIONS)
    assert cause in caught.value.for_client


def test_the_ranges_of_whole_days_count_against_the_limits():
    with pytest.raises(LimitError, match="comparisons"):
        by_dict("at", "in", [f"today+{count}d" for count in range(20)], limits=Limits(nodes=30), **OPTIONS)


def test_a_pytz_zone_follows_its_clock_changes():
    class FixedAtSummerTime(tzinfo):
        """A stand-in for what pytz's `localize` gives."""

        zone, localize = "Europe/Paris", None

        def utcoffset(self, _):
            return timedelta(hours=2)

    now = datetime(2031, 3, 30, 12, tzinfo=FixedAtSummerTime())
    assert from_text("at > now - 1d", now=now) == (F.at > "2031-03-29T12:00:00+01:00")
