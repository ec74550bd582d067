"""`parse`: what a Meilisearch filter expression means, as a filter."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs

from wherein.errors import FilterError, ParseError, UnknownFieldError, UnsupportedError, quote
from wherein.formats.context import Context
from wherein.formats.list_fields import Attribute, ListFields, Lists, read_on_values
from wherein.formats.option_types import Now, Params
from wherein.formats.parser_steps import allowed_root, read_condition, read_path
from wherein.schema.types import Type
from wherein.stores.meilisearch.geo import GEO, geo_path, to_km
from wherein.stores.meilisearch.spelling import RESERVED, read_number
from wherein.stores.meilisearch.syntax import BOX, RADIUS, Clause, Group, Syntax, Word, read_syntax
from wherein.tree.building import any_of
from wherein.tree.filter import M
from wherein.tree.instants import read_instant
from wherein.tree.kinds import Kind
from wherein.tree.limits import DEFAULT_LIMITS, Budget, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import EVERYTHING, NOTHING, And, Filter, Or, group
from wherein.tree.operators import BY_METHOD, Operator
from wherein.tree.paths import Path, label
from wherein.tree.values import Scalar

_EQUALITY: dict[str, Operator] = {"=": "==", "!=": "!=", "IN": "in", "NOT IN": "not in"}
_TEXT_TESTS: dict[str, Operator] = {"CONTAINS": "contains text", "STARTS WITH": "starts with"}
_OPPOSITES = {"!=": "=", "NOT IN": "IN"}
_STATES = ("EXISTS", "NULL", "EMPTY")
# Pseudo-operators for combinations of those tests, such as `a NOT EXISTS OR a IS NULL`.
_NO_VALUE, _NO_ELEMENTS = "NO VALUE", "NO ELEMENTS"
_BOOLS = {"true": True, "false": False}
_has_leading_zero = re.compile(r"-?0[0-9]").match


def parse(
    expression: str | Sequence[str | Sequence[str]] | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = None,
    geo: str | Path = GEO,
    null_is_missing: bool = False,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]:
    """Read the string or the array syntax. `None` and blank input are `EVERYTHING`.

    The usual options are as in `from_text`. Meilisearch tests a value and a list's elements alike, so
    `model` or `lists` must say which fields are lists; `lists=True` reads each as a value or a list.
    `geo` names the field with `lat` and `lon` that `_geoRadius` and `_geoBoundingBox` test.
    `null_is_missing=True` reads `EXISTS` and `IS NULL` on their own as tests for "null or missing".

    >>> from wherein.stores import meilisearch
    >>> meilisearch.parse("genres = horror AND _geoRadius(45.5, 9.2, 2000)", lists=["genres"], geo="cinema")
    F.genres.contains('horror') & F.cinema.near(lat=45.5, lon=9.2, km=2.0)
    """
    if not isinstance(limits, Limits):
        raise FilterError(f"limits= takes a Limits(...), not {quote(limits)}.")
    if not isinstance(null_is_missing, bool):
        raise FilterError(f"null_is_missing= takes True or False, not {quote(null_is_missing)}.")
    root = allowed_root(model, only, coerce)
    # The text and the filter that it gives are each held to the limits.
    reader = _Reader(root, ListFields(lists), geo_path(geo), null_is_missing, Context(limits, coerce, now, params))
    syntax = read_syntax(expression, Budget(limits))
    return EVERYTHING if syntax is None else reader.read(syntax, 1)


@attrs.define
class _Reader:
    _root: Type | None
    _lists: ListFields
    _geo: Path
    _null_is_missing: bool
    _context: Context
    _readings: dict[str, list[Attribute]] = attrs.Factory(dict)

    def read(self, syntax: Syntax, depth: int) -> Filter:
        with syntax.place:
            self._context.budget.spend_node(depth)
            if isinstance(syntax, Clause):
                return self._clause(syntax)
        members = [self.read(member, depth + 1) for member in self._with_null_tests_joined(syntax)]
        with syntax.place:
            f = group(And if syntax.keyword == "AND" else Or, members)
            return ~f if syntax.negated else f

    def _with_null_tests_joined(self, syntax: Group) -> Iterator[Syntax]:
        """Merge `a NOT EXISTS OR a IS NULL`, or its complement in an AND, into a single null test."""
        in_and = syntax.keyword == "AND"

        def is_part(member: Clause) -> bool:
            return member.operator in _STATES and (member.negated != (member.operator == "EXISTS")) == in_and

        parts = {(part.name, part.operator) for part in syntax.members if isinstance(part, Clause) and is_part(part)}
        for member in syntax.members:
            if isinstance(member, Clause) and is_part(member):
                with member.place:
                    attribute, *others = self._attributes(member.name)
                if {(member.name, "EXISTS"), (member.name, "NULL")} <= parts and not (attribute.through or others):
                    or_empty = attribute.holds == "list" and (member.name, "EMPTY") in parts
                    if member.operator == "EXISTS":
                        yield member._replace(operator=_NO_ELEMENTS if or_empty else _NO_VALUE, negated=in_and)
                    if member.operator != "EMPTY" or or_empty:
                        continue
            yield member

    def _clause(self, clause: Clause) -> Filter:
        operator, negated = clause.operator, clause.negated
        if operator in (RADIUS, BOX):
            f = self._on_geo(clause)
            return ~f if negated else f
        if operator in ("IN", "NOT IN") and not clause.values and clause.name in RESERVED:
            return EVERYTHING if negated != (operator == "NOT IN") else NOTHING
        attributes = self._attributes(clause.name)
        self._context.budget.spend_nodes(len(attributes) - 1)
        if operator in _OPPOSITES and any(attribute.holds != "value" or attribute.through for attribute in attributes):
            # On a list, != is "no element equals", not "some element differs".
            operator, negated = _OPPOSITES[operator], not negated
        if operator == "NULL" and len(attributes) > 1:
            raise UnsupportedError(
                f"No filter finds a null at {quote(clause.name)} without knowing which of its parts are lists.",
                advice="Name them in lists=, or pass model=.",
            )._about((clause.name,))
        try:
            f = any_of(*[one.somewhere(self._test(one, operator, clause.values)) for one in attributes])
        except FilterError as error:
            error.field = clause.name
            raise
        return ~f if negated else f

    def _on_geo(self, clause: Clause) -> Filter:
        numbers: list[Any] = [self._number(word) for word in clause.values]
        try:
            if clause.operator == RADIUS:
                lat, lon, metres = numbers
                return read_condition(self._geo, "near", (lat, lon, to_km(metres)), self._context, self._root)
            north, east, south, west = numbers
            return read_condition(self._geo, "in box", (south, west, north, east), self._context, self._root)
        except UnknownFieldError as error:
            advice = "Pass geo= with the name of the field that holds the point."
            raise UnknownFieldError(error.for_client, advice=advice)._about(self._geo) from None

    def _test(self, attribute: Attribute, operator: str, words: list[Word]) -> Filter:
        def whole(operator: Operator, value: object) -> Filter:
            return read_condition(attribute.path, operator, value, self._context, attribute.holder)

        def some_value(*tests: tuple[Operator, Any]) -> Filter:
            return read_on_values(attribute.path, tests, attribute.holds, self._context, attribute.holder)

        kind = _kind(attribute)
        given = [self._given(word, attribute, "between" if operator == "TO" else operator) for word in words]
        if operator in _EQUALITY:
            values = [_value(one, kind) if isinstance(one, Word) else one for one in given]
            is_listed = operator.endswith("IN") and not (words and words[0].form == "list parameter")
            return some_value((_EQUALITY[operator], values if is_listed else values[0]))
        if operator == _NO_ELEMENTS:
            return whole("is empty", True)
        if operator in ("EXISTS", "NULL", _NO_VALUE):
            if operator != _NO_VALUE and not self._null_is_missing:
                raise UnsupportedError(
                    "No filter tells null from missing, as EXISTS and IS NULL do on their own. "
                    "Write (a NOT EXISTS OR a IS NULL) or its opposite.",
                    advice="To take null and missing alike, pass null_is_missing=True.",
                )
            return whole("!=" if operator == "EXISTS" else "==", None)
        if operator == "EMPTY":
            return group(Or, [whole("==", value) for value in self._empty_values(attribute)])
        if operator in _TEXT_TESTS:
            return some_value((_TEXT_TESTS[operator], _text(given[0])))
        signs = (">=", "<=") if operator == "TO" else (operator,)
        if any(self._context.is_meant_as_date(_text(one), attribute.field) for one in given):
            kind = "instant"
        return any_of(*[some_value(*tests) for tests in _orderings(signs, given, kind)])

    def _empty_values(self, attribute: Attribute) -> list[object]:
        if attribute.holds == "list":
            return [[]]
        if _kind(attribute) == "object":
            raise UnsupportedError(f"No filter finds an empty object. Test the fields inside {label(attribute.path)}.")
        if attribute.field.untyped and not self._lists.are_named:
            return ["", []]
        return [""] if _kind(attribute) in ("str", "unknown") else []

    def _attributes(self, name: str) -> list[Attribute]:
        if name not in self._readings:
            path = read_path(name, self._context.budget, self._root)
            try:
                if path[0] in RESERVED:
                    raise UnsupportedError(
                        f"No filter is equivalent to a test on {path[0]}. Keep it apart, and parse the rest."
                    )
                self._readings[name] = self._lists.attributes(path, self._root, self._context.budget)
            except FilterError as error:
                error.field = name
                raise
        return self._readings[name]

    def _given(self, word: Word, attribute: Attribute, operator: str) -> object:
        """The value of a parameter or a relative date, or else the word itself, which only its field can read."""
        if word.form in ("parameter", "list parameter"):
            return self._context.parameter(word.text)
        if word.form == "relative":
            return self._context.relative(word.text, attribute.field, operator)
        value = self._context.resolved(word.text, attribute.path, attribute.field, operator)
        return word if isinstance(value, str) else value

    def _number(self, word: Word) -> Any:
        if word.form != "parameter":
            return read_number(word.text)
        number = self._context.parameter(word.text)
        if isinstance(number, bool) or not isinstance(number, int | float):
            raise ParseError(f"The parameter {quote(word.text)} must be a number, not {quote(number)}.")
        return number


def _kind(attribute: Attribute) -> Kind:
    """The declared kind of the value, or of each element."""
    field = attribute.field
    return "str" if (field.element or field).stored_kind == "str" else field.hint().kind


def _value(word: Word, kind: Kind) -> Scalar:
    """The value that `word` stands for. Meilisearch itself tries each word both as a number and as text."""
    is_bare = kind == "unknown" and word.form == "bare"
    if (is_bare or kind == "bool") and word.text.lower() in _BOOLS:
        return _BOOLS[word.text.lower()]
    is_number = kind in ("int", "float") or (is_bare and not _has_leading_zero(word.text))
    number = read_number(word.text) if is_number else None
    return word.text if number is None else number


def _text(given: object) -> Any:
    return given.text if isinstance(given, Word) else given


def _orderings(signs: Sequence[str], given: list[Any], kind: Kind) -> Iterator[Sequence[tuple[Operator, Any]]]:
    """The readings of an ordering or a range. A bound such as 08 has two: a number, and text."""
    texts = list(map(_text, given))
    on_text = [(BY_METHOD["as_text", sign].name, text) for sign, text in zip(signs, texts, strict=True)]
    if kind == "str":
        yield on_text
        return
    numbers = [read_number(one.text) if isinstance(one, Word) else None for one in given]
    bounds = [text if number is None else number for number, text in zip(numbers, texts, strict=True)]
    instants = [read_instant(bound) for bound in bounds if isinstance(bound, str)]
    are_alike = not instants or (None not in instants and all(number is None for number in numbers))
    is_ordered = kind != "unknown" or are_alike
    if is_ordered:
        yield [(BY_METHOD[None, sign].name, bound) for sign, bound in zip(signs, bounds, strict=True)]
    if not is_ordered or (kind == "unknown" and None not in numbers and any(map(_has_leading_zero, texts))):
        yield on_text
