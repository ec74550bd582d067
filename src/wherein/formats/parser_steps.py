"""The steps that all parsers share: reading a name or a test within the limits and the model, and placing errors."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from wherein.errors import FieldError, FilterError, LimitError, MisuseError, ParseError, quote, shorten
from wherein.formats.coercion import coerced
from wherein.formats.context import Context
from wherein.formats.whole_days import with_whole_days
from wherein.schema.checks import (
    parsed_operand,
    require_bound,
    require_operator,
    require_stored_kind,
    require_whole_days,
)
from wherein.schema.models import root_type
from wherein.schema.only import restricted
from wherein.schema.types import UNTYPED, Type
from wherein.tree.building import comparison
from wherein.tree.instants import read_instant
from wherein.tree.limits import Budget
from wherein.tree.memo import Memo
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.operators import ORDERINGS, Operator, operand
from wherein.tree.paths import MAX_KEYS, Path, label, to_path
from wherein.tree.values import is_collection

_PATHS: Memo[str, Path] = Memo(to_path)
_NUMBERS_AND_BOOLS = (int, float, bool)


def allowed_root(model: Any, only: object = None, coerce: bool = False) -> Type | None:
    """The document's type for a parser's `model=`, restricted by `only=`. Raises on `coerce=` without a model."""
    if coerce and model is None:
        raise MisuseError("Values cannot be converted.", advice="coerce=True goes by the fields' kinds: pass model=.")
    if model is None and only is None:
        return None
    return restricted(UNTYPED if model is None else root_type(model), only)


def read_path(
    name: str | Path, budget: Budget, holder: Type | None, pointed: Callable[[Path], Path] | None = None
) -> Path:
    """The path for a dotted name or a tuple of keys. The key of a mapping in `holder` stays in one piece.

    `pointed` gives the path from `holder` on, for a parser that puts a prefix before names.
    """
    try:
        if type(name) is str:
            budget.spend_text(len(name))
            path = _PATHS[name]
        else:
            budget.spend_text(len(name) if isinstance(name, str) else sum(map(len, name)))
            path = to_path(name)
    except FieldError as error:
        # Only a mapping's key may be empty, or have an empty part.
        if holder is not None and isinstance(name, str):
            keys = tuple(name.split(".", MAX_KEYS))
            with suppress(FieldError):
                return holder.path_of(".".join(keys if pointed is None else pointed(keys)))
        raise error._reworded(cls=ParseError) from None
    if pointed is not None:
        path = pointed(path)
    return path if holder is None else holder.joined(path)


def read_field(path: Path, holder: Type) -> Type:
    """`holder.at(path)`, with the field on its error."""
    try:
        return holder.at(path)
    except FilterError as error:
        raise error._about(path) from None


def read_condition(path: Path, operator: Operator, value: Any, context: Context, holder: Type | None) -> Filter:
    """The filter for one parsed test. A malformed value is a `ParseError`; one of the wrong type, a `FieldError`.

    `value` has been through `context.resolved`. The path `()` is the element itself, inside an `any`.
    """
    budget = context.budget
    field = None
    try:
        if isinstance(value, str):
            budget.spend(1, len(value))
        elif type(value) in _NUMBERS_AND_BOOLS:
            budget.spend(1, 0)
        else:
            _spend_on(value, budget)
        if holder is not None:
            f = _on_declared_field(field := holder.at(path), path, operator, value, context.coerce)
        elif value is None and operator in ORDERINGS:
            f = comparison(path, "in", (), None)
        else:
            try:
                checked = operand(path, operator, value)
            except FieldError as error:
                raise error._reworded(cls=ParseError) from None
            f = comparison(path, operator, checked, None)
        return f if context.now is None else with_whole_days(f, value, field, context.now, budget)
    except FilterError as error:
        raise context.explained(error, value, field, operator)._about(path) from None


def read_stored_condition(path: Path, operator: Operator, value: Any, context: Context, holder: Type | None) -> Filter:
    """As `read_condition`, but it also refuses what makes no sense on a mapping, or on a class stored as text."""
    f = read_condition(path, operator, value, context, holder)
    if holder is not None and isinstance(f, Comparison):
        try:
            require_stored_kind(holder.at(path), path, f.operator, f.value)
        except FilterError as error:
            raise error._about(path) from None
    return f


def _on_declared_field(field: Type, path: Path, operator: Operator, value: object, coerce: bool) -> Filter:
    if coerce:
        value = _coerced(field, path, operator, value)
    if value is None and operator in ORDERINGS:
        return comparison(path, "in", (), None)
    try:
        require_bound(field, path, operator, value, "" if coerce else "To convert text, pass coerce=True.")
        checked = operand(path, operator, value)
    except FieldError as error:
        raise error._reworded(cls=ParseError) from None
    checked = parsed_operand(field, path, operator, checked)
    require_whole_days(field, path, operator, checked)
    return comparison(path, operator, checked, field.hint())


def _coerced(field: Type, path: Path, operator: Operator, value: object) -> object:
    require_operator(field, path, operator)
    try:
        return coerced(field, operator, value)
    except FieldError as error:
        raise error._reworded(f"In '{operator}' on {label(path)}: ") from None


def is_ordered_as_text(bound: object, field: Type | None) -> bool:
    """In the `$` dialects: whether a bound orders text, rather than numbers or instants."""
    if not isinstance(bound, str):
        return False
    if field is None or (field.element or field).untyped:
        return read_instant(bound) is None
    return (field.element or field).kind == "str"


def element_type(path: Path, holder: Type | None) -> Type | None:
    """The type that the filter inside an `any` on `path` is checked against."""
    if holder is None:
        return None
    try:
        field = holder.at(path)
        require_operator(field, path, "any")
    except FilterError as error:
        raise error._about(path) from None
    return field.each


def _spend_on(value: Any, budget: Budget) -> None:
    if type(value) is not list and not is_collection(value):
        budget.spend(1, 0)
        return
    try:
        budget.spend(len(value), 0)
    except TypeError:
        raise ParseError(
            f"A list of values is needed, not {quote(value)}, an iterator whose size cannot be checked.",
            advice="Write list(...).",
        ) from None
    except OverflowError:
        budget.spend(budget.values + 1, 0)
    text = 0
    for item in value:
        if isinstance(item, str):
            text += len(item)
    budget.spend_text(text)


class MisplacedError(Exception):
    """Carries an error up through a parser, which adds each step of its place on the way.

    Nothing is spent on places while the input is valid.
    """

    def __init__(self, error: FilterError, *steps: str | int) -> None:
        self.error = error
        self.steps = list(steps)

    def under(self, *steps: str | int) -> "MisplacedError":
        """This error, with `steps` put in front of its place."""
        self.steps[:0] = steps
        return self

    def placed(self) -> FilterError:
        """The error to raise, led by its place: `conditions[1].operator`."""
        steps = [f"[{step}]" if isinstance(step, int) else f".{shorten(step, 40)}" for step in self.steps]
        shown = "".join(steps if len(steps) <= 12 else [*steps[:4], "..", *steps[-6:]]).removeprefix(".")
        return placed(self.error, "".join(steps).removeprefix("."), shown or "the top of the filter")


@contextmanager
def at(*steps: str | int) -> Iterator[None]:
    """Add `steps` to the place of any error that is raised inside."""
    try:
        yield
    except MisplacedError as error:
        raise error.under(*steps) from None
    except FilterError as error:
        raise MisplacedError(error, *steps) from None


def text_place(text: str, offset: int) -> str:
    """The column of `text[offset]`, after its line if the text has several."""
    if "\n" not in text.rstrip():
        return f"column {offset + 1}"
    line, line_start = text.count("\n", 0, offset) + 1, text.rfind("\n", 0, offset) + 1
    return f"line {line}, column {offset - line_start + 1}"


def placed(error: FilterError, place: str, shown: str | None = None) -> FilterError:
    """`error` as a parser raises it: of a public class, with its `place` set, and led by "At <place>"."""
    cls = next(cls for cls in (ParseError, FieldError, LimitError, type(error)) if isinstance(error, cls))
    found = error._reworded(f"At {shown or place}: ", cls)
    found.place = place
    return found
