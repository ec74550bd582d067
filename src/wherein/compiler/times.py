"""Rounding instants to an engine's precision, and writing them in UTC. A tick is that precision, in microseconds."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache

from wherein.compiler.conditions import Moment, Ordering
from wherein.tree.instants import EPOCH

MILLISECOND = 1000
CALENDAR = range(-62_135_596_800_000_000, 253_402_300_800_000_000)
"""The microseconds of the years 1 to 9999 in UTC. A zone can put an operand up to a day outside them."""


def exact_tick(moment: Moment, tick: int = 1) -> int | None:
    """`moment` in microseconds, or `None` if it is finer than the engine stores, so that nothing equals it."""
    return None if moment.microseconds % tick else int(moment.microseconds)


def tick_bound(operator: Ordering, moment: Moment, tick: int = 1) -> int:
    """Round the bound to the store's precision without changing which rows match."""
    if operator in (">", "<="):
        return moment.microseconds // tick * tick
    return -(-moment.microseconds // tick) * tick


def calendar_ticks(moments: Iterable[Moment], tick: int = 1) -> list[int]:
    """`moments` in microseconds, without those finer than a tick or outside the years 1 to 9999."""
    ticks = (exact_tick(moment, tick) for moment in moments)
    return [found for found in ticks if found is not None and found in CALENDAR]


def calendar_bound(operator: Ordering, moment: Moment, tick: int = 1) -> tuple[Ordering, int]:
    """As `tick_bound`, but also move a bound outside the years 1 to 9999 to the nearest end of them."""
    microseconds = tick_bound(operator, moment, tick)
    above = operator in (">", ">=")
    if microseconds < CALENDAR.start:
        return ">=" if above else "<", CALENDAR.start
    if microseconds >= CALENDAR.stop:
        return ">" if above else "<=", CALENDAR.stop - tick
    return operator, microseconds


def utc_datetime(microseconds: int) -> datetime:
    """The aware datetime for microseconds inside `CALENDAR`."""
    return EPOCH + timedelta(microseconds=microseconds)


@lru_cache(maxsize=1024)  # Cached, as bounds often repeat.
def utc_text(microseconds: int) -> str:
    """RFC 3339 text, ending in Z, for microseconds inside `CALENDAR`."""
    return utc_datetime(microseconds).isoformat()[:-6] + "Z"
