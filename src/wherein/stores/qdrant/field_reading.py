"""Reading Qdrant's tests on one field: `match`, `range`, `values_count`, `is_empty`, `is_null` and the geo tests."""

import math
from datetime import date
from typing import Any, NamedTuple

from wherein.errors import FieldError, ParseError, quote
from wherein.formats.coercion import coerced
from wherein.formats.context import Context, is_parameter
from wherein.formats.list_fields import Holds, read_on_values
from wherein.formats.parser_steps import read_condition
from wherein.formats.relative_dates import RelativeDay
from wherein.memory.meaning import identity
from wherein.schema.types import UNTYPED, Type
from wherein.stores.qdrant.dict_checks import At, count, entries, items, no_equivalent, number, only_entry
from wherein.stores.qdrant.numbers import BOUND_NAMES
from wherein.tree.building import all_of, any_element, any_of
from wherein.tree.hints import Hint
from wherein.tree.nodes import NOTHING, Comparison, Filter, trusted_comparison
from wherein.tree.operands import MOST_ELEMENTS
from wherein.tree.operators import NEGATIVES, OPPOSITES, POSITIVES, Operator
from wherein.tree.paths import Path
from wherein.tree.places import EARTH_RADIUS_KM
from wherein.tree.values import Scalar, to_bound

_ORDERINGS = {name: operator for operator, name in BOUND_NAMES.items()}
# `except_` is how the client's `model_dump()` spells `except`.
_MATCHES = ("value", "any", "except", "except_", "prefix", "substring")
_WHOLE_EARTH_METRES = math.ceil(math.pi * EARTH_RADIUS_KM) * 1000


def complement(f: Filter) -> Filter:
    """`~f`, written with `!=` or `not in` where one will do."""
    if isinstance(f, Comparison) and f.operator in (*POSITIVES, *NEGATIVES):
        return trusted_comparison(f.path, OPPOSITES[f.operator], f.value, f.hint)
    return ~f


class Field(NamedTuple):
    """What a key names, and the filter for each of Qdrant's tests on it."""

    path: Path
    holder: Type | None
    """The type of the object that `path` starts at."""
    context: Context
    holds: Holds = "value"
    each: bool = False
    """The key ends in `[]`."""
    through: tuple[tuple[Path, Hint | None], ...] = ()
    """The lists of objects that the key passes with `[]`."""
    whole_path: Path = ()
    """From the top of the payload."""

    @property
    def shape(self) -> Type:
        """What a model says that the field holds."""
        return UNTYPED if self.holder is None else self.holder.at(self.path)

    def test(self, operator: Operator, value: object) -> Filter:
        """One checked comparison, seen from the object that holds the field."""
        return read_condition(self.path, operator, value, self.context, self.holder)

    def resolved(self, written: object, operator: str = "==") -> Any:
        """An operand, with its parameters and relative dates replaced by their values."""
        return self.context.resolved(written, self.whole_path, self.shape, operator)

    def somewhere(self, test: Filter) -> Filter:
        """True when one of the objects that the key passes through meets `test`."""
        for path, hint in reversed(self.through):
            test = any_element(path, test, hint)
        return test

    def match(self, d: object) -> Filter:
        """The filter for `match`."""
        name, operand = only_entry(entries(d, _MATCHES, foreign=("text", "text_any", "phrase")), _MATCHES[:3])
        with At(name):
            if name == "value":
                if not isinstance(operand, str | int) and not is_parameter(operand):
                    advice = "Write 'any' for several values, and a range for a float."
                    raise ParseError(f"A string, an integer or a bool is needed, not {quote(operand)}. {advice}")
                return self._some_value(("==", self.resolved(operand)))
            if name == "any":
                return self._some_value(("in", self._keywords(operand)))
            if name in ("prefix", "substring"):
                return self._some_value(
                    ("starts with" if name == "prefix" else "contains text", self.resolved(operand))
                )
            return self._except(self._keywords(operand))

    def range(self, d: object) -> Filter:
        """The filter for `range`."""
        bounds: dict[str, Scalar | date] = {}
        for name, written in entries(d, _ORDERINGS).items():
            with At(name):
                bounds[name] = self._bound(_ORDERINGS[name], written)
        checked = {name: to_bound(bound) for name, bound in bounds.items()}
        if not bounds:
            raise no_equivalent("a range without bounds", "Give it one of 'gt', 'gte', 'lt' and 'lte'.")
        if len({type(bound) is str for bound in checked.values()}) > 1:
            raise ParseError("The bounds of a range are all numbers or all dates. Write one range for each kind.")
        is_one_value = bounds.keys() == {"gte", "lte"} and identity(checked["gte"]) == identity(checked["lte"])
        # With now=, a day and its midnight are different bounds.
        if is_one_value and (self.context.now is None or bounds["gte"] == bounds["lte"]):
            value = bounds["gte"]
            return self._some_value(("==", value if isinstance(value, date) else self.as_declared(value)))
        return self._some_value(*[(_ORDERINGS[name], bound) for name, bound in bounds.items()])

    def values_count(self, d: object) -> Filter:
        """The filter for `values_count`. Null and missing count 0, and any other value that is no list counts 1."""
        least, most = _counts(d, self)
        if most is not None and most < least:
            return NOTHING
        if most == 0:
            return self.empty()
        if self.holds == "value" and not self.shape.untyped:
            return NOTHING if least > 1 else all_of(~self.empty() if least else None)
        if least > 1 or self.holds == "list":
            if least == most:
                return self.test("length ==", least)
            enough = self.test("length >=", least) if least > 1 else ~self.empty() if least else None
            return all_of(enough, None if most is None else self.test("length <=", most))
        # A single value has no length, so it passes only the negations.
        return all_of(~self.empty() if least else None, None if most is None else ~self.test("length >", most))

    def geo_radius(self, d: object) -> Filter:
        """The filter for `geo_radius`."""
        found = entries(d, ("center", "radius"), needed=("center", "radius"))
        lat, lon = self._point(found, "center")
        with At("radius"):
            metres = number(self.resolved(found["radius"]), 0, math.inf)
        return self._on_the_point("near", (lat, lon, min(metres, _WHOLE_EARTH_METRES) / 1000))

    def geo_bounding_box(self, d: object) -> Filter:
        """The filter for `geo_bounding_box`."""
        corners = entries(d, ("top_left", "bottom_right"), needed=("top_left", "bottom_right"))
        (north, west), (south, east) = self._point(corners, "top_left"), self._point(corners, "bottom_right")
        return self._on_the_point("in box", (south, west, north, east))

    def empty(self) -> Filter:
        """The filter for `is_empty`, which holds when every value that the key leads to is empty."""
        if self.each:
            raise no_equivalent("a test for emptiness on each element of a list", "Drop the [] that ends the key.")
        shape = self.shape
        test = self.test("is empty", True) if shape.untyped or shape.element else self.test("==", None)
        return ~self.somewhere(complement(test)) if self.through else test

    def null(self, null_is_missing: bool) -> Filter:
        """The filter for `is_null`, which holds for null and for a list with a null in it."""
        if self.each:
            return self._some_value(("==", None))
        if not null_is_missing:
            raise no_equivalent(
                "'is_null', which tells null from missing",
                "Write 'is_empty'.",
                "To take null and missing alike, pass null_is_missing=True.",
            )
        test, element = self.test("==", None), self.shape.element or UNTYPED
        if self.holds != "value" and element.optional and element.kind not in ("object", "list"):
            test |= self.test("contains any", [None])
        return self.somewhere(test)

    def as_declared(self, value: Scalar) -> Scalar:
        """`value` as a `Literal` or an `Enum` spells it: "2024-01-01" comes back from a range with a time."""
        shape, wanted = self.shape, identity(value)
        return next((choice for choice in (shape.element or shape).choices or () if identity(choice) == wanted), value)

    def _bound(self, operator: Operator, written: object) -> Scalar | date:
        """One checked bound of a range. `today` stays a day, which means more than its text."""
        bound = self.resolved(written, operator)
        if isinstance(bound, RelativeDay):
            return bound
        try:
            return to_bound(coerced(self.shape, operator, bound) if self.context.coerce else bound)
        except FieldError as error:
            problem = error._reworded("In a range, ", ParseError)
            raise self.context.explained(problem, bound, self.shape, operator) from None

    def _some_value(self, *tests: tuple[Operator, Any]) -> Filter:
        return self.somewhere(read_on_values(self.path, tests, self.holds, self.context, self.holder))

    def _except(self, values: Any) -> Filter:
        """The value, or an element, is neither null nor one of `values`."""
        if self.holds == "value":
            return self.somewhere(self.test("not in", [*values, None]))
        on_elements = self._replace(holds="list")._some_value(("not in", values))
        if self.holds == "list":
            return on_elements
        is_single_value = ~self.test("length >=", 0)
        return any_of(self.somewhere(self.test("not in", values) & is_single_value), on_elements)

    def _on_the_point(self, operator: Operator, numbers: tuple[float, ...]) -> Filter:
        if self.holds == "list":
            raise no_equivalent("a geo condition on a list of points")
        return self.somewhere(self.test(operator, numbers))

    def _keywords(self, operand: object) -> Any:
        given = self.resolved(operand) if is_parameter(operand) else operand
        values = given if isinstance(given, set | frozenset) and given is not operand else items(given)
        if len(values) > self.context.budget.values:
            self.context.budget.spend(len(values), 0)
        if given is not operand:
            return values
        written = [value for value in values if not is_parameter(value)]
        if not all(isinstance(value, str) for value in written) and not all(
            isinstance(value, int) and not isinstance(value, bool) for value in written
        ):
            raise ParseError(f"A list of strings or a list of integers is needed, not {quote(values)}.")
        return self.resolved(values)

    def _point(self, holder: dict[str, Any], name: str) -> tuple[float, float]:
        with At(name):
            point = entries(self.resolved(holder[name]), ("lat", "lon"), needed=("lat", "lon"))
            with At("lat"):
                lat = number(point["lat"], -90, 90)
            with At("lon"):
                return lat, number(point["lon"], -180, 180)


def _counts(d: object, field: Field) -> tuple[int, int | None]:
    """The fewest and the most values that a `values_count` lets through."""
    lows, highs = [0], []
    for name, written in entries(d, _ORDERINGS).items():
        with At(name):
            bound = count(field.resolved(written), 0)
        if name in ("gt", "gte"):
            lows.append(bound + (name == "gt"))
        else:
            highs.append(bound - (name == "lt"))
    return min(max(lows), MOST_ELEMENTS), min([high for high in highs if high < MOST_ELEMENTS], default=None)
