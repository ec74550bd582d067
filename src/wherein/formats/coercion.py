"""`coerce=True`: reading what forms send, which is mostly text, by the kind of the field."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from wherein.errors import FieldError, quote
from wherein.schema.checks import date_advice
from wherein.schema.types import Scalar, Type
from wherein.tree.folding import fold
from wherein.tree.instants import EPOCH, read_instant
from wherein.tree.operands import BOUND, COUNT, TEXT, TEXTS, TRUE
from wherein.tree.operators import TABLE, Operator
from wherein.tree.values import LARGEST, SMALLEST, is_collection, is_text_class, plain

_LONGEST = 400  # No number or date is longer. This keeps long input away from the patterns below.
_BOOLS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
# These are compiled on first use, which keeps `import wherein` quick.
_PLAIN_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_ONE_COMMA_GROUP = r"[+-]?[1-9][0-9]{0,2},[0-9]{3}"
# "3.000" is three thousand in much of Europe. "3.142" is read as Python would, or no such number could be written.
_ROUND_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}\.[0-9]{2}0"
_GROUPED_NUMBER = r"([+-]?[1-9][0-9]{0,2}([,._' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?"
_DECIMAL_COMMA = r"[+-]?[0-9]+,[0-9]+"
_UNIX_TIME = r"-?[0-9]+(?:\.[0-9]+)?"
# From March 1973 to November 2286, no count of seconds is also a count of milliseconds.
_FIRST_SECOND, _LAST_SECOND = 10**8, 10**10
_PACKED_TIME = r"(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9][0-2][0-9][0-5][0-9]"  # Such as 202401310930.
_DAY_AND_TIME = (
    r"([0-9]+|[a-z]+)(?:st|nd|rd|th)?[-/., ]+([0-9]+|[a-z]+)(?:st|nd|rd|th)?[-/., ]+([0-9]+)"
    r"(?:(?:t|,? )([0-9]{1,2})(:[0-9:.]+) ?(z|utc|[+-][0-9:]+)?)?"
)


def coerced(field: Type, operator: Operator, value: Any) -> object:
    """`value` converted to the field's kind. If it cannot be, it is returned unchanged for later checks to refuse."""
    operand = TABLE[operator].operand
    if operand is BOUND and (value is None or (isinstance(value, str) and not value.strip())):
        raise FieldError(f"the bound is blank ({quote(value)}). Give one, or leave the condition out.")
    if operand.parts and isinstance(value, Mapping) and len(value) == len(operand.parts):
        return {name: _number(part) for name, part in value.items()}
    if operand.parts or operand is COUNT:
        scalar: Type = Scalar("float")
    elif operand is TEXT or operand is TEXTS:
        scalar = Scalar("str")
    else:
        scalar = Scalar("bool") if operand is TRUE else field.element or field
    if is_collection(value):
        return [_scalar(scalar, item) for item in value]
    # A form sends one ticked box as a single value.
    return [_scalar(scalar, value)] if operand.many and value is not None else _scalar(scalar, value)


def _scalar(field: Type, value: object) -> object:
    if isinstance(value, str) and field.choices is not None:
        choice = _choice(field, value)
        if choice is not None:
            return choice
    if field.untyped and isinstance(value, str) and field.python_type and is_text_class(field.python_type):
        return _as_dumped(field.python_type, value)
    if field.stored_kind == "str":
        if type(value) is int and SMALLEST <= value <= LARGEST:
            return str(value)
        return value.strip() if field.written_as is not None and isinstance(value, str) else value
    if field.untyped:
        return value
    if isinstance(value, str) and not value.strip():
        raise FieldError(f"the value is blank ({quote(value)}). Give one, or leave the condition out.")
    if field.kind == "bool":
        if type(value) is int and value in (0, 1):
            return bool(value)
        return _BOOLS.get(value.strip().lower(), value) if isinstance(value, str) else value
    if field.kind == "instant":
        return _unix_time(value) or read_date(value)
    if isinstance(value, str) and may_be_thousands(text := value[:_LONGEST].strip()):
        raise _ambiguous_number(value, text.replace(".", ""), text.rstrip("0").rstrip("."))
    return _number(value)


def may_be_thousands(text: str) -> bool:
    """Whether `text` is a number such as 3.000, whose dot may not be a decimal point."""
    return re.fullmatch(_ROUND_THOUSANDS, text.replace("\N{MINUS SIGN}", "-")) is not None


def _unix_time(value: object) -> str | None:
    """ISO 8601 text for seconds or milliseconds since 1970, or `None` if `value` is no number."""
    is_digits = isinstance(value, str) and len(value) <= _LONGEST and re.fullmatch(_UNIX_TIME, value.strip())
    number = float(str(value)) if is_digits else value
    if isinstance(number, bool) or not isinstance(number, int | float) or not SMALLEST <= number <= LARGEST:
        return None
    if not number or _FIRST_SECOND <= number < _LAST_SECOND:
        return (EPOCH + timedelta(seconds=number)).isoformat()
    if _FIRST_SECOND * 1000 <= number < _LAST_SECOND * 1000 and not re.fullmatch(_PACKED_TIME, str(int(number))):
        return (EPOCH + timedelta(milliseconds=number)).isoformat()
    raise FieldError(
        f"{quote(value)} is ambiguous: it may be Unix time in seconds or in milliseconds, or the digits of a date. "
        f"Unix time is read from 1973 to 2286. {date_advice('')}"
    )


def _as_dumped(cls: type, text: str) -> object:
    """`text` as `dump` would write it. pydantic, for one, puts a slash after a URL's bare host."""
    try:
        return plain(cls(text)) if len(text) <= _LONGEST else text
    except (TypeError, ValueError):
        return text


def _choice(field: Type, text: str) -> str | None:
    choices = [choice for choice in field.choices or () if isinstance(choice, str)]
    if text in choices:
        return text
    folded = fold(text.strip())
    alike = [choice for choice in choices if fold(choice) == folded]
    if len(alike) > 1 and text.strip() not in alike:
        raise FieldError(f"{quote(text)} is ambiguous: it may be {quote(alike[0])} or {quote(alike[1])}.")
    return text.strip() if len(alike) > 1 else next(iter(alike), None)


def _number(value: object) -> object:
    if not isinstance(value, str) or len(value) > _LONGEST:
        return value
    text = " ".join(value.split()).replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(_ONE_COMMA_GROUP, text):
        raise _ambiguous_number(value, text.replace(",", ""), text.replace(",", ".").rstrip("0").rstrip("."))
    if not re.fullmatch(_PLAIN_NUMBER, text):
        if grouped := re.fullmatch(_GROUPED_NUMBER, text):
            text = grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")
        elif re.fullmatch(_DECIMAL_COMMA, text):
            text = text.replace(",", ".")
        else:
            return value
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def _ambiguous_number(written: str, whole: str, fraction: str) -> FieldError:
    return FieldError(f"{quote(written)} is ambiguous: it may be {whole} or {fraction}. Write one of those.")


def read_date(value: object) -> object:
    """ISO 8601 text for a date as people write it, with an optional 24-hour time; otherwise `value` itself."""
    if not isinstance(value, str) or len(value) > _LONGEST:
        return value
    text = " ".join(value.split())
    if read_instant(text) is not None:
        return text
    found = re.fullmatch(_DAY_AND_TIME, text.lower())
    day = found and _day(value, *found.groups()[:3])
    if not found or not day:
        return value
    hour, rest, zone = found.groups("")[3:]
    written = f"{day}T{hour:0>2}{rest}{'Z' if zone in ('z', 'utc') else zone}" if hour else str(day)
    return value if read_instant(written) is None else written


def _day(written: str, first: str, second: str, third: str) -> date | None:
    if len(first) == 4 and first.isdigit():
        readings = [(first, second, third)]
    elif len(third) == 4:
        readings = [(third, second, first), (third, first, second)]
    else:
        raise FieldError(f"{quote(written)} is ambiguous: it has no year of four digits. Write it as 2015-03-21.")
    days = sorted({day for reading in readings if (day := _calendar_day(*reading))})
    if len(days) > 1:
        raise FieldError(f"{quote(written)} is ambiguous: it may be {days[0]} or {days[1]}. Write one of those.")
    return days[0] if days else None


def _calendar_day(year: str, month: str, day: str) -> date | None:
    named = [number for number, name in enumerate(_MONTHS, 1) if len(month) >= 3 and name.startswith(month)]
    try:
        return date(int(year), named[0] if named else int(month), int(day))
    except (ValueError, OverflowError):
        return None
