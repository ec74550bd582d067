"""One parse's options, and the values that they stand in for: parameters and relative dates."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any, TypeGuard

from wherein.errors import FieldError, FilterError, LimitError, MisuseError, ParseError, quote, suggest
from wherein.formats.option_types import Now, Params
from wherein.formats.relative_dates import RelativeDay, checked_now, is_relative, is_time_ago, read_relative
from wherein.schema.types import Type
from wherein.tree.limits import Budget, Limits
from wherein.tree.operators import ORDERINGS
from wherein.tree.paths import Path

_ON_INSTANTS = frozenset({*ORDERINGS, "between", "during"})
_MOST_PARTS = 4
_IN_WORDS = r"(?i)(?:last|past|previous|this|next|in) "


class Context:
    """The options of one parse, and what is left of its limits."""

    __slots__ = ("budget", "coerce", "now", "params", "resolves")

    def __init__(
        self, limits: Limits, coerce: bool = False, now: Now | None = None, params: Params | None = None
    ) -> None:
        self.budget = Budget(limits)
        self.coerce = coerce
        self.now = None if now is None else checked_now(now)
        self.params = None if params is None else _checked_params(params)
        self.resolves = now is not None or params is not None
        """If false, `resolved` changes no value, and only reports a missing parameter."""

    def resolved(self, written: Any, path: Path, field: Type | None, operator: str) -> Any:
        """An operand from a dict, with each parameter and relative date in it replaced by its value.

        Call it once, on what the sender wrote: a parameter's value must never be resolved in turn.
        """
        if not self.resolves and type(written) is not dict:
            return written
        try:
            return self._operand(written, field, operator)
        except FilterError as error:
            raise error._about(path) from None

    def _operand(self, written: Any, field: Type | None, operator: str) -> Any:
        if isinstance(written, list | tuple):
            if len(written) > self.budget.values:
                return written
            return [self._item(item, field, operator) for item in written]
        if isinstance(written, Mapping) and len(written) <= _MOST_PARTS and not is_parameter(written):
            return {part: self._item(item, field, operator) for part, item in written.items()}
        return self._item(written, field, operator)

    def _item(self, written: object, field: Type | None, operator: str) -> object:
        if not isinstance(written, str):
            return self.parameter(written["param"]) if is_parameter(written) else written
        if self.now is None or not looks_relative(written, field, operator):
            return written
        return written if is_time_ago(written) and not self.coerce else self.relative(written, field, operator)

    def parameter(self, name: object) -> Any:
        """The value in `params=`."""
        if not isinstance(name, str):
            raise ParseError(f"A parameter is named by a string, as in {{'param': 'user'}}, not by {quote(name)}.")
        self.budget.spend_text(len(name))
        if self.params is None or name not in self.params:
            raise self._missing(name)
        return self.params[name]

    def _missing(self, name: object) -> ParseError:
        known = [known for known in self.params or () if isinstance(known, str)]
        advice = f"It is not in params=. {suggest(name, known)}" if known else "Pass it in params=."
        return ParseError(f"The parameter {quote(name)} has no value.", advice=advice)

    def relative(self, text: str, field: Type | None, operator: str) -> date:
        """The value of a relative date. Where only days count, a time is the day that it falls on."""
        if self.now is None:
            raise ParseError(
                f"{quote(text)} cannot be read here. Write a date such as 2024-01-31, or put text in quotes.",
                advice="To read relative dates, pass now=.",
            )
        moment = read_relative(text, self.now)
        if not _expects_an_instant(field, "during"):
            raise FieldError(f"{quote(text)} is a date, and the field holds none. If it is text, put it in quotes.")
        if operator == "during" or (field is not None and (field.element or field).days_only):
            return RelativeDay(moment.year, moment.month, moment.day)
        return moment

    def is_meant_as_date(self, bound: object, field: Type | None) -> bool:
        """Whether a resolved bound is a relative date that was left unread, and so must not pass for text."""
        return self.now is not None and looks_relative(bound, field, ">")

    def explained(self, error: FilterError, value: object, field: Type | None, operator: str) -> FilterError:
        """`error` about `value`, or a better one if `value` is meant as a parameter or a relative date."""
        if self.params is None and not isinstance(error, LimitError):
            for item in filter(is_parameter, _with_its_parts(value)):
                return self._missing(item["param"])
        if not isinstance(value, str) or not _expects_an_instant(field, operator):
            return error
        if not is_relative(value):
            is_in_words = self.now is not None and re.match(_IN_WORDS, value) is not None
            return (
                type(error)(f"{error.for_client} Or write 'today', 'now - 7d' or the like.") if is_in_words else error
            )
        if self.now is None:
            advice = "To read relative dates, pass now=."
        elif is_time_ago(value) and not self.coerce:
            advice = "To read it as a relative date, pass coerce=True, with a model."
        else:
            advice = "A value in params= is never read as a relative date. Pass a date or a datetime."
        return type(error)(error.for_client, advice=advice)


def _with_its_parts(value: object) -> list[object]:
    parts = value.values() if isinstance(value, Mapping) else value if isinstance(value, list | tuple) else ()
    return [value, *parts]


def _checked_params(params: object) -> Mapping[str, Any]:
    if not isinstance(params, Mapping):
        advice = f"params= takes a mapping of names to values, not a {type(params).__name__}."
        raise MisuseError("The parameters are set up wrongly.", advice=advice)
    return params


def is_parameter(written: object) -> TypeGuard[Mapping[str, Any]]:
    """Whether `written` is `{"param": name}`."""
    return isinstance(written, Mapping) and len(written) == 1 and "param" in written


def looks_relative(value: object, field: Type | None, operator: str) -> bool:
    """Whether `value` is the text of a relative date, in a place where an instant is expected."""
    return isinstance(value, str) and _expects_an_instant(field, operator) and is_relative(value)


def _expects_an_instant(field: Type | None, operator: str) -> bool:
    """Whether the field is declared to hold instants or, where its kind is unknown, the test only takes them."""
    held = None if field is None else field.element or field
    if held is None or (held.untyped and held.stored_kind == "unknown"):
        return operator in _ON_INSTANTS
    return held.kind == "instant"
