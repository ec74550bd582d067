"""Reading the values in filter text: one, a list, or a method's arguments."""

import re
from itertools import pairwise

from wherein.errors import FieldError, FilterError, ParseError, quote, shorten
from wherein.formats.coercion import may_be_thousands
from wherein.formats.context import Context
from wherein.formats.parsed_field import ParsedField
from wherein.formats.relative_dates import RELATIVE_WORDS
from wherein.formats.text_tokens import Token, TokenStream, write_string
from wherein.schema.checks import date_advice
from wherein.schema.types import Type
from wherein.tree.instants import read_instant

_MOST_ARGUMENTS = 4
_THOUSANDS = r"[-+]?[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?"
_DECIMAL_COMMA = r"[-+]?[0-9]+,[0-9]+"


class ValueReader(TokenStream):
    """Each value is read for a field, and for the sign or method that tests it."""

    def __init__(self, text: str, context: Context) -> None:
        super().__init__(text)
        self.context = context

    def value(self, field: ParsedField, method: str) -> object:
        """One value, or a list of them."""
        if self.next.meaning == "{":
            raise self.next.unexpected("A value", "Write several values in square brackets: [1, 2].")
        if self.next.meaning not in ("[", "("):
            return self.value_of(self._value_token(), field, method)
        closing = "]" if self.take().meaning == "[" else ")"
        written: list[Token] = []
        while not self.accept(closing):
            written.append(self._value_token())
            if len(written) > self.context.budget.values:
                self.context.budget.spend(len(written), 0)
            if self.next.meaning != closing:
                self.expect(",", f"Separate values with commas, and end the list with {closing}.")
        if self.context.coerce:
            _require_clear_commas(written, field)
        return [self.value_of(token, field, method) for token in written]

    def arguments(self, field: ParsedField, method: str) -> tuple[list[object], dict[str, object]]:
        """What stands between a method's brackets, of which the first is open."""
        arguments: list[object] = []
        keywords: dict[str, object] = {}
        while not self.accept(")"):
            token = self.next
            if len(arguments) + len(keywords) > _MOST_ARGUMENTS:
                raise token.unexpected("')'", "Put several values in one list: [1, 2].")
            if token.kind == "name" and not token.meaning and self.ahead(1).meaning == "==":
                self.take()
                self.take()
                if token.written in keywords:
                    raise token.at(ParseError(f"{quote(token.written)} is given twice. Keep one."))
                keywords[token.written] = self.value(field, method)
            else:
                arguments.append(self.value(field, method))
            if self.next.meaning != ")":
                self.expect(",", "Separate arguments with commas, and end them with ).")
        return arguments, keywords

    def _value_token(self) -> Token:
        token = self.take()
        if token.is_value:
            return token
        if token.kind == "name" and self.next.meaning == "(":
            instead = "now, without brackets" if is_relative_word(token) and self.context.now else "2024-01-31"
            raise token.unexpected("A value", f"There are no functions. Write the value, such as {instead}.")
        if is_relative_word(token):
            if self.next.meaning in ("+", "-"):
                raise self.next.at(ParseError("An offset is a whole number and a unit, as in now - 7d."))
            return token
        is_word = token.kind == "name" and not token.meaning
        in_quotes = f"Put text in quotes: {write_string(shorten(token.written))}. Two fields cannot be compared."
        raise token.unexpected("A value", in_quotes if is_word else 'Write 18, "USA" or True.')

    def value_of(self, token: Token, field: ParsedField, method: str) -> object:
        """The value that `token` stands for."""
        try:
            return self._read(token, field, "" if field._view else method)
        except FilterError as error:
            raise token.at(error._about(field._path)) from None

    def _read(self, token: Token, field: ParsedField, method: str) -> object:
        context, declared, written = self.context, field.declared, token.written
        held = declared and (declared.element or declared)
        match token.kind:
            case "string":
                return context.resolved(token.value, field._path, declared, method)
            case "number" if held and held.kind == "instant" and self._is_followed_by_a_word(token):
                raise ParseError('Put a date that holds spaces in quotes, as in "21 March 2024".')
            case "number" if context.coerce and held is not None and _loses_its_spelling(written, held):
                return written
            case "parameter":
                return context.parameter(written[1:])
            case "date" if read_instant(written) is None and not (held and held.kind == "instant"):
                advice = f"{date_advice(written)} If it is text, put it in quotes."
                raise ParseError(f"{quote(written)} is not a date. {advice}")
            case "relative" | "name" if not token.meaning:
                return context.relative(written, declared, method)
        return token.value

    def _is_followed_by_a_word(self, token: Token) -> bool:
        after = self.next
        return after.kind == "name" and not after.meaning and after.start == token.start + len(token.written) + 1


def is_relative_word(token: Token) -> bool:
    """Whether `token` is `now`, `today` or the like, without offsets."""
    return token.kind == "name" and token.written.lower() in RELATIVE_WORDS


def _loses_its_spelling(number: str, field: Type) -> bool:
    """Whether `coerce=` must see a number as it was typed: a phone number's +, or a dot that may mark thousands."""
    if field.stored_kind == "str":
        return number.startswith("+")
    return field.kind in ("int", "float") and may_be_thousands(number)


def _require_clear_commas(values: list[Token], field: ParsedField) -> None:
    """In `[1,500, 2,500]`, the commas without a space may be part of the numbers. In `[80,443]` they all separate."""
    declared = field.declared
    takes_fractions = declared is not None and (declared.element or declared).kind == "float"
    pattern = _DECIMAL_COMMA + r"(?:\.[0-9]+)?" if takes_fractions else _THOUSANDS
    has_spaces, doubtful = False, None
    for left, right in pairwise(values):
        if right.start > left.start + len(left.written) + 1:
            has_spaces = True
        elif doubtful is None and re.fullmatch(pattern, f"{left.written},{right.written}"):
            doubtful = left, right
    if has_spaces and doubtful:
        first, second = (token.written for token in doubtful)
        joined = first + second if re.fullmatch(_THOUSANDS, f"{first},{second}") else f"{first}.{second}"
        problem = FieldError(
            f"{quote(f'{first},{second}')} is ambiguous: it may be the one number {shorten(joined)}, or the two values "
            f"{shorten(first)} and {shorten(second)}. Write numbers without commas, and a space after each comma."
        )
        raise doubtful[0].at(problem._about(field._path))
