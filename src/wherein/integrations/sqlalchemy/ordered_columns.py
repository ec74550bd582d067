"""The SQL for a test on a column of numbers or of instants."""

import math
from abc import abstractmethod
from datetime import timedelta
from decimal import Decimal
from typing import Any, ClassVar

import attrs
import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from wherein.compiler import conditions as c
from wherein.compiler.refusals import refusal
from wherein.compiler.sql.sort_keys import DAY, SECOND
from wherein.compiler.sql.statement import FALSE, TRUE, both, either
from wherein.compiler.times import CALENDAR, calendar_bound, calendar_ticks, utc_datetime
from wherein.integrations.sqlalchemy.columns import ON_PARTS_OF_TEXT, Place, Scalar, negated
from wherein.integrations.sqlalchemy.databases import MARIADB
from wherein.integrations.sqlalchemy.readings import FloatReading, decimal_span, float_span
from wherein.tree.instants import EPOCH, read_instant
from wherein.tree.kinds import OperandKind

# How SQLAlchemy writes a time on SQLite, and how CURRENT_TIMESTAMP does.
_USUAL_SPELLINGS = ("????-??-?? ??:??:??." + "[0-9]" * 6, "????-??-?? ??:??:??")


@attrs.frozen
class _Ordered(Scalar):
    """Numbers or instants. Each operand is moved to values that the column can hold, so that its index applies."""

    KIND: ClassVar[OperandKind] = "number"

    @abstractmethod
    def span(self, operand: Any) -> tuple[Any, Any]:
        """The least stored value that reads as `operand` or more, and the greatest that reads as it or less."""

    @abstractmethod
    def bound_as(self) -> TypeEngine[Any]:
        """The type of a parameter. The column's own could round it."""

    def limits(self) -> tuple[Any, Any]:
        """The least and the greatest value that a parameter can have."""
        return -math.inf, math.inf

    def parameter(self, stored: Any) -> Any:
        return stored

    def can_equal(self, stored: Any, place: Place) -> bool:
        """Whether `=` is exact for this value. If not, a closed range stands for it."""
        return True

    def passes(self, test: c.Test, place: Place) -> str:
        if self.KIND == "instant":
            _require_no_text(test)
        if isinstance(test, c.Ordered) and test.kind == self.KIND:
            least, most = self.span(test.bound)
            return self._ordered(place, test.operator, least if test.operator in (">=", "<") else most)
        if not isinstance(test, c.OneOf) or test.kind != self.KIND:
            return FALSE
        spans = self._spans(test)
        single = [least for least, most in spans if least == most and self.can_equal(least, place)]
        wide = [(least, most) for least, most in spans if least < most or not self.can_equal(least, place)]
        ranges = [both(self._ordered(place, ">=", least), self._ordered(place, "<=", most)) for least, most in wide]
        return either(place.among(list(map(self.parameter, single)), self.bound_as()), *ranges)

    def _spans(self, test: c.OneOf) -> list[tuple[Any, Any]]:
        low, high = self.limits()
        return [(least, most) for least, most in map(self.span, test.values) if low <= least <= most <= high]

    def _ordered(self, place: Place, operator: c.Ordering, bound: Any) -> str:
        low, high = self.limits()
        if low <= bound <= high:
            return place.relate(operator, self.parameter(bound), self.bound_as())
        return TRUE if (bound < low) == (">" in operator) else FALSE


def _require_no_text(test: c.Test) -> None:
    texts = test.values if isinstance(test, c.OneOf) and test.kind == "text" else ()
    if isinstance(test, ON_PARTS_OF_TEXT) or any(read_instant(text) is not None for text in texts):
        raise refusal("SQLAlchemy", "test a column of dates as text", test, "Compare it with dates, or use during().")


@attrs.frozen
class Integers(_Ordered):
    held: range

    def span(self, operand: float) -> tuple[int, int]:
        return math.ceil(operand), math.floor(operand)

    def bound_as(self) -> TypeEngine[Any]:
        return sa.BigInteger()

    def limits(self) -> tuple[int, int]:
        return self.held[0], self.held[-1]

    def equal_values(self, test: c.OneOf) -> list[Any]:
        return [least for least, _ in self._spans(test)] if test.kind == "number" else []


@attrs.frozen
class _Fractions(_Ordered):
    """PostgreSQL's can be NaN, which it sorts above every number. To a filter, NaN is null."""

    def is_null(self, place: Place) -> str:
        return either(super().is_null(place), f"{place.sql} = 'NaN'" if place.database.has_nan else FALSE)

    def passes(self, test: c.Test, place: Place) -> str:
        is_open_above = place.database.has_nan and isinstance(test, c.Ordered) and ">" in test.operator
        return both(super().passes(test, place), f"{place.sql} <> 'NaN'" if is_open_above else TRUE)


@attrs.frozen
class Floats(_Fractions):
    reading: FloatReading

    def span(self, operand: float) -> tuple[float, float]:
        return float_span(self.reading, operand)

    def bound_as(self) -> TypeEngine[Any]:
        return sa.Double()


@attrs.frozen
class Decimals(_Fractions):
    scale: int | None
    digits: int | None = None
    """The most digits that a number can have in this database."""

    def span(self, operand: float) -> tuple[Decimal, Decimal]:
        return decimal_span(operand, self.scale)

    def bound_as(self) -> TypeEngine[Any]:
        return sa.Numeric()

    def limits(self) -> tuple[Any, Any]:
        most = Decimal("Infinity" if self.digits is None else f"1e{self.digits}")
        return -most, most


@attrs.frozen
class Days(_Ordered):
    KIND: ClassVar[OperandKind] = "instant"

    def span(self, operand: c.Moment) -> tuple[int, int]:
        return -(-operand.microseconds // DAY), operand.microseconds // DAY

    def bound_as(self) -> TypeEngine[Any]:
        return sa.Date()

    def limits(self) -> tuple[int, int]:
        return CALENDAR[0] // DAY, CALENDAR[-1] // DAY

    def parameter(self, stored: int) -> Any:
        return EPOCH.date() + timedelta(days=stored)


@attrs.frozen
class Times(_Ordered):
    KIND: ClassVar[OperandKind] = "instant"
    has_zone: bool
    """If not, its times are read as UTC."""

    def span(self, operand: c.Moment) -> tuple[int, int]:
        return math.ceil(operand.microseconds), math.floor(operand.microseconds)

    def bound_as(self) -> TypeEngine[Any]:
        return sa.DateTime(self.has_zone)

    def limits(self) -> tuple[int, int]:
        return CALENDAR[0], CALENDAR[-1]

    def parameter(self, stored: int) -> Any:
        moment = utc_datetime(stored)
        return moment if self.has_zone else moment.replace(tzinfo=None)

    def can_equal(self, stored: int, place: Place) -> bool:
        # To look a time up in an index, MariaDB cuts it to the column's precision, and then does not check the row.
        return place.database is not MARIADB or stored % SECOND == 0


@attrs.frozen
class SqliteIntegers(Scalar):
    """SQLite keeps 7.5 in such a column, so an operand cannot be rounded."""

    def passes(self, test: c.Test, place: Place) -> str:
        if isinstance(test, c.OneOf | c.Ordered) and test.kind == "number":
            return place.generated(test, place.database.column(place.statement, place.sql))
        return FALSE


@attrs.frozen
class SqliteTimes(Scalar):
    """Text in the spelling of whatever wrote it. The usual spellings compare as text, and any other is parsed."""

    def passes(self, test: c.Test, place: Place) -> str:
        _require_no_text(test)
        if not isinstance(test, c.OneOf | c.Ordered) or test.kind != "instant":
            return FALSE
        value = place.database.column(place.statement, place.sql)
        days_inside: str = FALSE
        if isinstance(test, c.OneOf):
            days = value.within_days([("=", test.values)])
            texts = {text: None for tick in calendar_ticks(test.values) for text in _spellings(tick)}
            as_text = value.relate(place.sql, "=", list(texts))
        else:
            days = value.within_days([(test.operator, (test.bound,))])
            operator, tick = calendar_bound(test.operator, test.bound)
            shortest, longest = _spellings(tick)
            as_text = value.relate(place.sql, operator, (shortest if operator in (">=", "<") else longest,))
            # Days away from the bound, the spelling does not matter.
            days_inside = negated(both(*value.coarsely("<" if ">" in operator else ">=", tick)))
        is_usual = either(*[f"{place.sql} GLOB '{pattern}'" for pattern in _USUAL_SPELLINGS])
        exact = f"CASE WHEN {is_usual} THEN {as_text} ELSE {place.generated(test, value)} END"
        return both(days, either(days_inside, exact))


def _spellings(microseconds: int) -> tuple[str, str]:
    """The shortest and the longest of the usual spellings."""
    moment = utc_datetime(microseconds).replace(tzinfo=None)
    return moment.isoformat(" "), moment.isoformat(" ", "microseconds")
