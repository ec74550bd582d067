"""Checks on the dicts and lists that a Qdrant filter is made of."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from wherein.errors import FilterError, ParseError, UnsupportedError, quote
from wherein.formats.operator_advice import operator_advice
from wherein.formats.parser_steps import MisplacedError
from wherein.tree.paths import Path

_NO_EQUIVALENT = {
    "geo_polygon": "a polygon",
    **dict.fromkeys(("text", "text_any", "phrase"), "a full-text match"),
    **dict.fromkeys(("has_id", "slice"), "a condition on point ids"),
    "has_vector": "a condition on vectors",
}


def no_equivalent(
    what: str, way_out: str = "Keep this condition in Qdrant's own form.", advice: str = ""
) -> UnsupportedError:
    """The error for valid Qdrant that no filter can say."""
    return UnsupportedError(f"wherein has no equivalent of {what}. {way_out}", advice=advice)


def entries(d: object, known: Collection[str], *, foreign: Collection[str] = (), needed: Collection[str] = ()) -> Any:
    """The entries of `d` that are not null, which Qdrant takes for absent. `foreign` ones are valid, but refused."""
    if not isinstance(d, Mapping):
        advice = ""
        if isinstance(d, str | bytes):
            advice = "Decode JSON text with json.loads first."
        elif hasattr(type(d), "model_dump"):
            advice = "Pass its model_dump()."
        raise ParseError(f"A dict is needed, not {quote(d)}.", advice=advice)
    found = {}
    for name, value in d.items():
        if name not in known and name not in foreign:
            error = ParseError(f"Unknown key {quote(name)}. {operator_advice(name, list(known))}")
            raise MisplacedError(error, *([name] if isinstance(name, str) else []))
        if value is not None:
            if name in foreign:
                raise MisplacedError(no_equivalent(_NO_EQUIVALENT[name]), name)
            found[name] = value
    for name in needed:
        if name not in found:
            raise MisplacedError(ParseError(f"The key {name!r} is missing."), name)
    return found


def only_entry(found: dict[str, Any], choices: Collection[str]) -> tuple[str, Any]:
    """The one entry of `found`."""
    if len(found) != 1:
        raise ParseError(f"Exactly one of {', '.join(map(repr, choices))} is needed, not {len(found)}.")
    return next(iter(found.items()))


def items(value: object) -> Sequence[Any]:
    """`value`, which has to be a list."""
    if not isinstance(value, list | tuple):
        raise ParseError(f"A list is needed, not {quote(value)}.")
    return value


def count(value: object, least: int) -> int:
    """`value`, which has to be a whole number."""
    if type(value) is not int or value < least:
        raise ParseError(f"A whole number from {least} up is needed, not {quote(value)}.")
    return value


def number(value: object, least: float, most: float) -> float:
    """`value`, which has to be a number in this range."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        span = f"from {least} up" if most == float("inf") else f"from {least} to {most}"
        raise ParseError(f"A number {span} is needed, not {quote(value)}.")
    return value


class At:
    """Adds steps to the place of any error raised inside the `with` block, and names the field that it is about."""

    __slots__ = ("_field", "_steps")

    def __init__(self, *steps: str | int, field: Path = ()) -> None:
        self._steps = steps
        self._field = field

    def __enter__(self) -> None:
        pass

    def __exit__(self, cls: object, error: BaseException | None, traceback: object) -> None:
        if not isinstance(error, FilterError | MisplacedError):
            return
        misplaced = error if isinstance(error, MisplacedError) else MisplacedError(error)
        if self._field:
            misplaced.error.field = ".".join(self._field)
        raise misplaced.under(*self._steps) from None
