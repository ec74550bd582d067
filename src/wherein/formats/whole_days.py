"""With `now=`, a day that is compared with a time stands for all of that day in `now`'s zone."""

from datetime import date, datetime, time, timedelta, tzinfo

from wherein.errors import FieldError, quote
from wherein.formats.relative_dates import RelativeDay
from wherein.schema.types import Type
from wherein.tree.building import any_element, any_of, comparison
from wherein.tree.hints import Hint
from wherein.tree.instants import write_instant
from wherein.tree.limits import Budget
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.operators import ORDERINGS, POSITIVES, TABLE
from wherein.tree.paths import Path, label

_DAY_LENGTH = len("2024-01-31")


def with_whole_days(f: Filter, written: object, field: Type | None, now: datetime, budget: Budget) -> Filter:
    """The checked test `f`, with each day in it widened. `written` is its operand before the check."""
    held = field and (field.element or field)
    if not isinstance(f, Comparison) or not TABLE[f.operator].operand.of_field or (held and held.days_only):
        return f
    if held and held.kind == "instant":
        values = f.value if isinstance(f.value, tuple) else (f.value,)
        days = dict.fromkeys(value for value in values if isinstance(value, str) and len(value) == _DAY_LENGTH)
    else:
        # On an untyped field, a date in the input may be meant as plain text.
        given = written if isinstance(written, list) else (written,)
        days = dict.fromkeys(value.isoformat() for value in given if isinstance(value, RelativeDay))
    if not days:
        return f
    assert now.tzinfo is not None
    if f.operator not in ORDERINGS:
        budget.spend_nodes(2 * len(days))
    if not (held and held.kind == "instant" and held.python_type):
        for day in days:
            _require_one_reading(f.path, date.fromisoformat(day), now.tzinfo)
    return _widened(f, days, now.tzinfo)


def _require_one_reading(path: Path, day: date, zone: tzinfo) -> None:
    """A stored date is midnight in UTC. That lies within the same day in every zone but those west of UTC."""
    if (datetime.combine(day, time(), zone).utcoffset() or timedelta()) < timedelta():
        raise FieldError(
            f"In this time zone, the day {day} means one thing if {label(path)} holds dates and another if it holds "
            "times, and nothing says which. Write the date, or a time such as now - 24h.",
            advice="Pass model= to declare the field a date or a datetime.",
        )


def _widened(test: Comparison, days: dict[str, None], zone: tzinfo) -> Filter:
    path, operator, value, hint = test.path, test.operator, test.value, test.hint
    if operator in ORDERINGS:
        day = date.fromisoformat(str(value))
        if operator in (">=", "<"):
            return comparison(path, operator, _start(day, zone), hint)
        if day == date.max:
            return comparison(path, operator, _last_moment(zone), hint)
        return comparison(path, ">=" if operator == ">" else "<", _start(day + timedelta(days=1), zone), hint)
    if operator in ("==", "!=") and isinstance(value, tuple):
        raise FieldError(
            f"A whole day such as {quote(next(iter(days)))} is a time range, so {label(path)} never equals a list of "
            "them. To look for a time on each day, write contains_all ('contains all')."
        )
    others = tuple(item for item in value if item not in days) if isinstance(value, tuple) else ()
    if operator == "contains any":
        element_hint = hint and Hint(hint.kind)
        on_a_day = any_of(*[_during((), day, zone, element_hint) for day in days])
        return any_element(path, on_a_day, hint, of_scalars=True) | comparison(path, operator, others, hint)
    on_a_day = any_of(*[_during(path, day, zone, hint) for day in days])
    found = on_a_day | comparison(path, "in", others, hint) if others else on_a_day
    return ~found if operator in POSITIVES else found


def _during(path: Path, written: str, zone: tzinfo, hint: Hint | None) -> Filter:
    day = date.fromisoformat(written)
    started = comparison(path, ">=", _start(day, zone), hint)
    if day == date.max:
        return started & comparison(path, "<=", _last_moment(zone), hint)
    return started & comparison(path, "<", _start(day + timedelta(days=1), zone), hint)


def _start(day: date, zone: tzinfo) -> str:
    # It has its time and offset even in UTC, so that parsing the result again changes nothing.
    return write_instant(datetime.combine(day, time(), zone))


def _last_moment(zone: tzinfo) -> str:
    """Stands in for the start of the day after the calendar's last."""
    return write_instant(datetime.max.replace(tzinfo=zone))
