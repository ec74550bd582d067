"""`from_text`: reading a filter from one line of text. Nothing in the text is ever evaluated."""

from collections.abc import Iterable
from typing import NamedTuple

from wherein.errors import FilterError, LimitError, ParseError, quote, shorten
from wherein.formats.parsed_field import ParsedField
from wherein.formats.parser_steps import element_shape, placed, read_field, read_path, root_shape
from wherein.formats.text_tokens import CONSTANTS, Token, tokens, write_string
from wherein.schema.checks import holds_scalars, require_stored_kind
from wherein.schema.types import Type
from wherein.tree.building import any_element, every_element
from wherein.tree.limits import DEFAULT_LIMITS, MAX_DEPTH, Budget, Limits
from wherein.tree.nodes import EVERYTHING, NOTHING, And, Filter, Or, as_node, group
from wherein.tree.operators import VIEWS, View
from wherein.tree.paths import MAX_KEYS, Path, within_length

_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_MOST_ARGUMENTS = 4
_AFTER_A_TEST = ("and", "or", ")")
_A_CONDITION = 'Write one such as age >= 18 or country = "USA".'
# What to write, by the word or sign that people put after a field.
_INSTEAD = {
    "between": "Write a.between(1, 5), or 1 <= a <= 5.",
    "contains": 'Write a.contains("x") for a list, or a.contains_text("x") for a string.',
    **dict.fromkeys(("like", "ilike", "starts", "ends"), 'Write a.startswith("x"), .endswith or .contains_text.'),
    "-": 'Write a name with a hyphen or a space in brackets: ["my-key"].',
    ":": 'Write = to compare: country = "USA".',
    "~": 'There are no patterns. Write a.contains_text("x"), or a.ignore_case().contains_text("x").',
    "=>": "Write >=.",
    "=<": "Write <=.",
}
# The same, by what people put after a whole condition.
_AFTER_THE_END = {
    ")": "It closes no bracket.",
    ",": "Join conditions with one of them, and write a number without commas.",
}


def from_text(
    text: str | None,
    *,
    model: type | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter:
    """Read a filter from Python's spelling without `F.`. `None` and blank text are `EVERYTHING`.

    `model` checks names and values, and `only` names the fields that may be tested. `coerce=True` converts text such
    as `"18"` to the kind that the model declares.

    >>> from_text('age >= 18 AND (country = "USA" or not banned)')
    (F.age >= 18) & ((F.country == 'USA') | ~F.banned)
    """
    shape, budget = root_shape(model, only, coerce), Budget(limits)
    if text is not None and not isinstance(text, str):
        advice = "Read a filter dict with from_dict." if isinstance(text, dict) else ""
        raise ParseError(f"Filter text is a string, not {quote(text)}.", advice=advice)
    try:
        # The text and the filter that it gives are each held to the limits.
        Budget(limits).spend(0, len(text or ""))
    except LimitError as error:
        raise placed(error, f"column {limits.text + 1}") from None
    return _Reader(text or "", budget, coerce).whole(_Scope(shape))


class _Scope(NamedTuple):
    """Where names start."""

    shape: Type | None
    variable: str | None = None
    """The argument of the lambda that the text is in."""


class _Reader:
    def __init__(self, text: str, budget: Budget, coerce: bool) -> None:
        self._tokens = tokens(text)
        self._next = next(self._tokens)
        self._budget = budget
        self._coerce = coerce
        self._saw_element = False  # Whether the `any` being read tests the element itself.

    def whole(self, scope: _Scope) -> Filter:
        first = self._next
        if first.kind == "end":
            return EVERYTHING
        try:
            f = self._expression(scope, 1)
            self._budget.require_depth(as_node(f)._depth)
        except FilterError as error:
            raise first.at(error) from None
        if self._next.kind != "end":
            advice = _AFTER_THE_END.get(self._next.meaning, "Join conditions with one of them.")
            raise self._next.unexpected("'and' or 'or'", advice)
        return f

    def _take(self) -> Token:
        token = self._next
        if token.kind != "end":
            self._next = next(self._tokens)
        return token

    def _accept(self, meaning: str) -> bool:
        found = self._next.meaning == meaning
        if found:
            self._take()
        return found

    def _expect(self, meaning: str, advice: str = "") -> None:
        if not self._accept(meaning):
            raise self._next.unexpected(repr(meaning), advice)

    def _expression(self, scope: _Scope, depth: int) -> Filter:
        alternatives = [[self._term(scope, depth)]]
        while self._next.meaning in ("and", "or"):
            if self._take().meaning == "or":
                alternatives.append([])
            alternatives[-1].append(self._term(scope, depth))
        self._budget.spend_nodes((len(alternatives) > 1) + sum(len(members) > 1 for members in alternatives))
        return group(Or, [members[0] if len(members) == 1 else group(And, members) for members in alternatives])

    def _term(self, scope: _Scope, depth: int) -> Filter:
        first = self._next
        try:
            # `not (a == 1)` is written one level deeper than the filter that it gives.
            self._budget.require_depth(depth - 1, MAX_DEPTH)
            if self._accept("not"):
                self._budget.spend_nodes(1)
                is_bracketed = self._next.meaning == "("
                return ~self._term(scope, depth if is_bracketed else depth + 1)
            if self._accept("("):
                inner = self._expression(scope, depth + 1)
                self._expect(")", f"Close the bracket from column {first.column}, or join conditions with and, or.")
                return inner
            if first.kind == "value" or first.meaning in CONSTANTS:
                return self._from_value(scope)
            return self._from_field(scope, depth)
        except FilterError as error:
            raise first.at(error) from None

    def _from_value(self, scope: _Scope) -> Filter:
        """`1 < a`, `1 < a < 5`, or a constant."""
        first = self._take()
        if self._next.meaning not in _MIRRORED:
            if isinstance(first.value, bool) and (self._next.kind == "end" or self._next.meaning in _AFTER_A_TEST):
                self._budget.spend_nodes(1)
                return EVERYTHING if first.value else NOTHING
            is_membership = self._next.meaning in ("in", "not")
            raise first.unexpected("A field", _INSTEAD["contains"] if is_membership else _A_CONDITION)
        sign = self._take()
        if self._next.kind == "value" or self._next.meaning in CONSTANTS:
            raise first.unexpected("A field", 'Write a name without quotes, or in brackets: ["my key"].')
        field, method = self._field(scope)
        if method is not None:
            raise method.unexpected("A comparison", "A method's test cannot be compared with a value.")
        f = self._compared(field, _MIRRORED[sign.meaning], first.value, first)
        return f & self._comparison(field) if self._next.meaning in _MIRRORED else f

    def _from_field(self, scope: _Scope, depth: int) -> Filter:
        field, method = self._field(scope)
        if method is None:
            return self._comparison(field)
        name = method.written.lower()
        if name in ("any", "all") and field._view is None:
            return self._quantified(field._path, name, scope, depth + 1)
        arguments, keywords = self._arguments()
        try:
            return field.call(name, arguments, keywords)
        except FilterError as error:
            raise method.at(error._about(field._path)) from None

    def _field(self, scope: _Scope) -> tuple[ParsedField, Token | None]:
        """A name and its view, and the method after them if there is one, whose bracket is then open."""
        first = self._next
        keys, method = self._name(scope)
        view: View | None = next((view for view in VIEWS if method and method.written.lower() == view), None)
        if view is not None:
            self._expect(")", f"{view}() takes no arguments.")
            method = None
            if self._accept("."):
                method = self._take()
                self._expect("(", f"After {view}() comes a comparison or a method.")
        try:
            path = read_path(within_length(keys), self._budget) if keys else ()
            if scope.shape is not None:
                read_field(path, scope.shape)
        except FilterError as error:
            if len(keys) > 1 and keys[-1] in VIEWS:
                error = error._reworded(f"For the method, write {keys[-1]}() with its brackets. ")
            raise first.at(error) from None
        self._saw_element |= not path
        return ParsedField(path, view, scope.shape, self._budget, self._coerce), method

    def _name(self, scope: _Scope) -> tuple[Path, Token | None]:
        first = self._next
        keys: list[str] = []
        if scope.variable is not None:
            if first.written != scope.variable:
                start = shorten(scope.variable, 20)
                raise first.unexpected(f"A name that starts with {start}", f"Write {start} or {start}.size here.")
            self._take()
        elif first.kind == "name" and not first.meaning:
            keys.append(self._take().written)
            if first.written == "F" and self._next.meaning in (".", "["):
                raise ParseError('Filter text has no F. Write age, not F.age; a field named F is ["F"].')
            if self._next.meaning == "(":
                raise ParseError(f"{quote(first.written)} is not a function. Write a method, as in tags.length() > 1.")
        elif first.meaning != "[":
            raise first.unexpected("A condition", _A_CONDITION)
        while self._next.meaning in (".", "[") and len(keys) <= MAX_KEYS:
            if self._take().meaning == "[":
                keys += self._keys_in_brackets()
                continue
            name = self._take()
            if name.kind != "name":
                raise name.unexpected("A name", 'Write any other key in brackets: a["my key"].')
            if self._accept("("):
                return tuple(keys), name
            keys.append(name.written)
        return tuple(keys), None

    def _keys_in_brackets(self) -> list[str]:
        """`["a.b"]` is a dotted name, as on `F`; `[("a.b",)]` is one key."""
        is_one_key = self._accept("(")
        name = self._take()
        if not isinstance(name.value, str):
            raise name.unexpected("A name in quotes", "To test a list's elements, write a.any(lambda e: e > 1).")
        if is_one_key:
            self._expect(",", 'Write a key that holds a dot as [("a.b",)].')
            self._expect(")")
        self._expect("]")
        return [name.value] if is_one_key else name.value.split(".", MAX_KEYS)

    def _comparison(self, field: ParsedField) -> Filter:
        sign = self._next
        if field._view is None and (sign.kind == "end" or sign.meaning in _AFTER_A_TEST):
            return field.is_true()
        if self._accept("is"):
            method = "!=" if self._accept("not") else "=="
            if self._next.meaning not in CONSTANTS:
                raise self._next.unexpected("None, True or False", "Write = for any other value, or a.is_empty().")
        elif sign.kind == "name" and self._accept("not"):
            self._expect("in", _INSTEAD.get(self._next.written.lower(), "Write a not in [1, 2], or not (a = 1)."))
            method = "not_in"
        elif sign.meaning in _MIRRORED or sign.meaning == "in":
            method = "in_" if self._take().meaning == "in" else sign.meaning
        else:
            advice = _INSTEAD.get(sign.written.lower(), "Write =, !=, <, <=, >, >=, in, not in, or a method.")
            raise sign.unexpected("A comparison", advice)
        start = self._next
        return self._compared(field, method, self._value(), start)

    def _compared(self, field: ParsedField, method: str, value: object, place: Token) -> Filter:
        try:
            return field.compare(method, value)
        except FilterError as error:
            raise place.at(error._about(field._path)) from None

    def _value(self) -> object:
        if self._next.meaning not in ("[", "("):
            return self._scalar()
        opening = self._take().meaning
        closing = "]" if opening == "[" else ")"
        values = []
        while not self._accept(closing):
            values.append(self._scalar())
            if len(values) > self._budget.values:
                self._budget.spend(len(values), 0)
            if self._next.meaning != closing:
                self._expect(",", f"Separate values with commas, and end the list with {closing}.")
        return values

    def _scalar(self) -> object:
        token = self._take()
        if token.kind != "value" and token.meaning not in CONSTANTS:
            if token.kind == "name" and self._next.meaning == "(":
                raise token.unexpected("A value", "There are no functions. Write the value, such as 2024-01-31.")
            raise _not_a_value(token)
        return token.value

    def _arguments(self) -> tuple[list[object], dict[str, object]]:
        arguments: list[object] = []
        keywords: dict[str, object] = {}
        while not self._accept(")"):
            token = self._next
            if len(arguments) + len(keywords) > _MOST_ARGUMENTS:
                raise token.unexpected("')'", "Put several values in one list: [1, 2].")
            if token.kind == "name" and not token.meaning:
                self._take()
                if not self._accept("=="):
                    raise _not_a_value(token)
                if token.written in keywords:
                    raise token.at(ParseError(f"{quote(token.written)} is given twice. Keep one."))
                keywords[token.written] = self._value()
            else:
                arguments.append(self._value())
            if self._next.meaning != ")":
                self._expect(",", "Separate arguments with commas, and end them with ).")
        return arguments, keywords

    def _quantified(self, path: Path, method: str, scope: _Scope, depth: int) -> Filter:
        if not path:
            raise ParseError("A list directly inside a list cannot be tested.")
        element = element_shape(path, scope.shape)
        field = None if scope.shape is None else scope.shape.at(path)
        if field is not None:
            require_stored_kind(field, path, "any")
        advice = f"Write {method}(lambda e: e > 1), or {method}(lambda e: e.size > 1) for objects."
        self._expect("lambda", advice)
        variable = self._take()
        if variable.kind != "name" or variable.meaning:
            raise variable.unexpected("A name for the element", advice)
        self._expect(":", advice)
        self._budget.spend_nodes(1)
        outside, self._saw_element = self._saw_element, False
        try:
            inner = self._expression(_Scope(element, variable.written), depth)
        except FilterError as error:
            raise error._inside(path) from None
        self._expect(")", f"Close {method}(, or join conditions with and, or.")
        scalars = True if self._saw_element else None if field is None else holds_scalars(field)
        self._saw_element = outside
        hint = None if field is None else field.hint()
        if method == "all":
            return every_element(path, inner, hint, of_scalars=scalars)
        return any_element(path, inner, hint, of_scalars=bool(scalars))


def _not_a_value(token: Token) -> FilterError:
    is_word = token.kind == "name" and not token.meaning
    in_quotes = f"Put text in quotes: {write_string(shorten(token.written))}. Two fields cannot be compared."
    advice = in_quotes if is_word else 'Write 18, "USA" or True.'
    return token.unexpected("A value", advice)
