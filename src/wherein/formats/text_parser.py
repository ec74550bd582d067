"""`from_text`: reading a filter from text. Nothing in the text is ever evaluated."""

from collections.abc import Iterable
from typing import NamedTuple, overload

from wherein.errors import FilterError, LimitError, ParseError, quote, shorten
from wherein.formats.context import Context
from wherein.formats.option_types import Now, Params
from wherein.formats.parsed_field import ParsedField
from wherein.formats.parser_steps import allowed_root, element_type, placed, read_field, read_path, text_place
from wherein.formats.text_tokens import CONSTANTS, Token
from wherein.formats.text_values import ValueReader, is_relative_word
from wherein.schema.checks import holds_scalars, require_stored_kind
from wherein.schema.types import Type
from wherein.tree.building import any_element, every_element
from wherein.tree.filter import M
from wherein.tree.limits import DEFAULT_LIMITS, MAX_DEPTH, Budget, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import EVERYTHING, NOTHING, And, Filter, Or, as_node, group
from wherein.tree.operators import ORDERINGS, VIEWS, View
from wherein.tree.paths import MAX_KEYS, Path, within_length

_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_AFTER_A_TEST = ("and", "or", ")")
_A_CONDITION = 'Write one such as age >= 18 or country = "USA".'
# What to write, by the word or sign that people put after a field.
_INSTEAD = {
    "between": "Write a.between(1, 5), or 1 <= a <= 5.",
    "contains": 'Write a.contains("x") for a list, or a.contains_text("x") for a string.',
    **dict.fromkeys(("like", "starts", "ends"), 'Write a.startswith("x"), .endswith or .contains_text.'),
    **dict.fromkeys(("ilike", "icontains"), 'Write a.ignore_case().contains_text("x"), .startswith or .endswith.'),
    "-": 'Write a name with a hyphen or a space in brackets: ["my-key"].',
    "/": 'Write a key with a slash in brackets: labels["app.io/name"].',
    ":": 'Write = to compare: country = "USA".',
    "~": 'There are no patterns. Write a.contains_text("x"), or a.ignore_case().contains_text("x").',
    "=>": "Write >=.",
    "=<": "Write <=.",
    "===": "Write == or =.",
    "!==": "Write !=.",
}
_INSTEAD_OF_NOT = {
    "between": "Write not a.between(1, 5).",
    "contains": 'Write not a.contains("x") for a list, or not a.contains_text("x") for a string.',
    **{word: _INSTEAD[word].replace("Write", "Write not") for word in ("like", "starts", "ends", "ilike", "icontains")},
}
# The same, by what people put after a whole condition.
_AFTER_THE_END = {
    ")": "It closes no bracket.",
    ",": "Join conditions with one of them, and write a number without commas.",
}


# In `map(from_text, …)`, checkers would find no `M`.
@overload
def from_text(text: str | None, /) -> Filter: ...
@overload
def from_text(
    text: str | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]: ...
def from_text(
    text: str | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]:
    """Read a filter from Python's spelling without `F.`. `None` and blank text are `EVERYTHING`.

    `model` checks names and values, and `only` names the fields that may be tested. `coerce=True` converts text such
    as `"18"` to the kind that the model declares. `now`, an aware `datetime`, gives `now - 7d` and `today` their
    values, and makes a bare day on a `datetime` field that whole day. `params` holds what each `$name` stands for.

    >>> from_text('age >= 18 AND (country = "USA" or not banned)')
    (F.age >= 18) & ((F.country == 'USA') | ~F.banned)
    >>> from datetime import UTC, datetime
    >>> from_text("owner = $user and at >= now - 7d", params={"user": "ada"}, now=datetime(2031, 1, 8, tzinfo=UTC))
    (F.owner == 'ada') & (F.at >= '2031-01-01T00:00:00+00:00')
    """
    root, context = allowed_root(model, only, coerce), Context(limits, coerce, now, params)
    if text is not None and not isinstance(text, str):
        advice = "Read a filter dict with from_dict." if isinstance(text, dict) else ""
        raise ParseError(f"Filter text is a string, not {quote(text)}.", advice=advice)
    try:
        # The text and the filter that it gives are each held to the limits.
        Budget(limits).spend(0, len(text or ""))
    except LimitError as error:
        raise placed(error, text_place((text or "")[: limits.text + 1], limits.text)) from None
    return _Reader(text or "", context).whole(_Scope(root))


class _Scope(NamedTuple):
    """Where names start."""

    holder: Type | None
    variable: str | None = None
    """The argument of the lambda that the text is in."""


class _Reader(ValueReader):
    def __init__(self, text: str, context: Context) -> None:
        super().__init__(text, context)
        self._budget = context.budget
        self._saw_element = False  # Whether the `any` being read tests the element itself.

    def whole(self, scope: _Scope) -> Filter:
        first = self.next
        if first.kind == "end":
            return EVERYTHING
        try:
            f = self._expression(scope, 1)
            self._budget.require_depth(as_node(f)._depth)
        except FilterError as error:
            raise first.at(error) from None
        if self.next.kind != "end":
            advice = _AFTER_THE_END.get(self.next.meaning, "Join conditions with one of them.")
            raise self.next.unexpected("'and' or 'or'", advice)
        return f

    def _expression(self, scope: _Scope, depth: int) -> Filter:
        alternatives = [[self._term(scope, depth)]]
        while self.next.meaning in ("and", "or"):
            if self.take().meaning == "or":
                alternatives.append([])
            alternatives[-1].append(self._term(scope, depth))
        self._budget.spend_nodes((len(alternatives) > 1) + sum(len(members) > 1 for members in alternatives))
        return group(Or, [members[0] if len(members) == 1 else group(And, members) for members in alternatives])

    def _term(self, scope: _Scope, depth: int) -> Filter:
        first = self.next
        try:
            # `not (a == 1)` is written one level deeper than the filter that it gives.
            self._budget.require_depth(depth - 1, MAX_DEPTH)
            if self.accept("not"):
                self._budget.spend_nodes(1)
                is_bracketed = self.next.meaning == "("
                return ~self._term(scope, depth if is_bracketed else depth + 1)
            if self.accept("("):
                inner = self._expression(scope, depth + 1)
                if not self.accept(")"):
                    advice = f"Close the bracket from {first.place}, or join conditions with and, or."
                    raise self.next.unexpected("')'", advice)
                return inner
            if first.is_value or self._starts_with_a_date(scope):
                return self._from_value(scope)
            return self._from_field(scope, depth)
        except FilterError as error:
            raise first.at(error) from None

    def _starts_with_a_date(self, scope: _Scope) -> bool:
        """In `today <= due` the first word is a value, and in `today <= 5` it names a field."""
        if not is_relative_word(self.next) or self.next.written == scope.variable:
            return False
        sign = self.ahead(1)
        if sign.meaning not in _MIRRORED:
            return False
        other = self.ahead(2)
        if other.meaning == "[":
            return sign.meaning in ORDERINGS
        return other.kind == "name" and not other.meaning and not is_relative_word(other)

    def _from_value(self, scope: _Scope) -> Filter:
        """`1 < a`, `1 < a < 5`, or a constant."""
        first = self.take()
        if self.next.meaning not in _MIRRORED:
            if isinstance(first.value, bool) and (self.next.kind == "end" or self.next.meaning in _AFTER_A_TEST):
                self._budget.spend_nodes(1)
                return EVERYTHING if first.value else NOTHING
            advice = {"in": _INSTEAD["contains"], "not": _INSTEAD_OF_NOT["contains"]}
            raise first.unexpected("A field", advice.get(self.next.meaning, _A_CONDITION))
        sign = self.take()
        if self.next.is_value:
            raise first.unexpected("A field", 'Write a name without quotes, or in brackets: ["my key"].')
        field, method = self._field(scope)
        if method is not None:
            raise method.unexpected("A comparison", "A method's test cannot be compared with a value.")
        mirrored = _MIRRORED[sign.meaning]
        f = self._compared(field, mirrored, self.value_of(first, field, mirrored), first)
        return f & self._comparison(field) if self.next.meaning in _MIRRORED else f

    def _from_field(self, scope: _Scope, depth: int) -> Filter:
        field, method = self._field(scope)
        if method is None:
            return self._comparison(field)
        name = method.written.lower()
        if name in ("any", "all") and field._view is None:
            return self._quantified(field._path, name, scope, depth + 1)
        arguments, keywords = self.arguments(field, name)
        try:
            return field.call(name, arguments, keywords)
        except FilterError as error:
            raise method.at(error._about(field._path)) from None

    def _field(self, scope: _Scope) -> tuple[ParsedField, Token | None]:
        """A name and its view, and the method after them if there is one, whose bracket is then open."""
        first = self.next
        keys, method = self._name(scope)
        view: View | None = next((view for view in VIEWS if method and method.written.lower() == view), None)
        if view is not None:
            self.expect(")", f"{view}() takes no arguments.")
            method = None
            if self.accept("."):
                method = self.take()
                self.expect("(", f"After {view}() comes a comparison or a method.")
        try:
            path = read_path(within_length(keys), self._budget, scope.holder) if keys else ()
            if scope.holder is not None:
                read_field(path, scope.holder)
        except FilterError as error:
            if len(keys) > 1 and keys[-1] in VIEWS:
                error = error._reworded(f"For the method, write {keys[-1]}() with its brackets. ")
            raise first.at(error) from None
        self._saw_element |= not path
        return ParsedField(path, view, scope.holder, self.context), method

    def _name(self, scope: _Scope) -> tuple[Path, Token | None]:
        first = self.next
        keys: list[str] = []
        if scope.variable is not None:
            if first.written != scope.variable:
                start = shorten(scope.variable, 20)
                raise first.unexpected(f"A name that starts with {start}", f"Write {start} or {start}.size here.")
            self.take()
        elif first.kind == "name" and not first.meaning:
            keys.append(self.take().written)
            if first.written == "F" and self.next.meaning in (".", "["):
                raise ParseError('Filter text has no F. Write age, not F.age; a field named F is ["F"].')
            if self.next.meaning == "(":
                raise ParseError(f"{quote(first.written)} is not a function. Write a method, as in tags.length() > 1.")
        elif first.meaning != "[":
            raise first.unexpected("A condition", _A_CONDITION)
        while self.next.meaning in (".", "[") and len(keys) <= MAX_KEYS:
            if self.take().meaning == "[":
                keys += self._keys_in_brackets(keys, scope.holder)
                continue
            name = self.take()
            if name.kind != "name":
                raise name.unexpected("A name", 'Write any other key in brackets: a["my key"].')
            if self.accept("("):
                return tuple(keys), name
            keys.append(name.written)
        return tuple(keys), None

    def _keys_in_brackets(self, before: list[str], holder: Type | None) -> list[str]:
        """`["a.b"]` is a dotted name, as on `F`; `[("a.b",)]` is one key."""
        is_one_key = self.accept("(")
        name = self.take()
        if name.kind not in ("string", "date") or not isinstance(name.value, str):
            raise name.unexpected("A name in quotes", "To test a list's elements, write a.any(lambda e: e > 1).")
        if is_one_key:
            self.expect(",", 'Write a key that holds a dot as [("a.b",)].')
            self.expect(")")
        self.expect("]")
        keys = [name.value] if is_one_key else name.value.split(".", MAX_KEYS)
        if len(keys) > 1 and "" in keys:
            # This is an error, except within a mapping's key.
            read_path(".".join((*before, name.value)), self._budget, holder)
        return keys

    def _comparison(self, field: ParsedField) -> Filter:
        sign = self.next
        if field._view is None and (sign.kind == "end" or sign.meaning in _AFTER_A_TEST):
            return field.is_true()
        if self.accept("is"):
            method = "!=" if self.accept("not") else "=="
            if self.next.meaning not in CONSTANTS:
                raise self.next.unexpected("None, True or False", "Write = for any other value, or a.is_empty().")
        elif sign.kind == "name" and self.accept("not"):
            self.expect("in", _INSTEAD_OF_NOT.get(self.next.written.lower(), "Write a not in [1, 2], or not (a = 1)."))
            method = "not_in"
        elif sign.meaning in _MIRRORED or sign.meaning == "in":
            method = "in_" if self.take().meaning == "in" else sign.meaning
        else:
            advice = _INSTEAD.get(sign.written.lower(), "Write =, !=, <, <=, >, >=, in, not in, or a method.")
            raise sign.unexpected("A comparison", advice)
        start = self.next
        return self._compared(field, method, self.value(field, method), start)

    def _compared(self, field: ParsedField, method: str, value: object, place: Token) -> Filter:
        try:
            return field.compare(method, value)
        except FilterError as error:
            raise place.at(error._about(field._path)) from None

    def _quantified(self, path: Path, method: str, scope: _Scope, depth: int) -> Filter:
        if not path:
            raise ParseError("A list directly inside a list cannot be tested.")
        element = element_type(path, scope.holder)
        field = None if scope.holder is None else scope.holder.at(path)
        if field is not None:
            require_stored_kind(field, path, "any")
        advice = f"Write {method}(lambda e: e > 1), or {method}(lambda e: e.size > 1) for objects."
        self.expect("lambda", advice)
        variable = self.take()
        if variable.kind != "name" or variable.meaning:
            raise variable.unexpected("A name for the element", advice)
        self.expect(":", advice)
        self._budget.spend_nodes(1)
        outside, self._saw_element = self._saw_element, False
        try:
            inner = self._expression(_Scope(element, variable.written), depth)
        except FilterError as error:
            raise error._inside(path) from None
        self.expect(")", f"Close {method}(, or join conditions with and, or.")
        scalars = True if self._saw_element else None if field is None else holds_scalars(field)
        self._saw_element = outside
        hint = None if field is None else field.hint()
        if method == "all":
            return every_element(path, inner, hint, of_scalars=scalars)
        return any_element(path, inner, hint, of_scalars=bool(scalars))
