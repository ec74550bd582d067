"""The errors, and the helpers that keep their messages short and useful."""

from collections.abc import Iterable
from itertools import islice
from typing import Self

_QUOTE_LENGTH = 60
_QUOTED_ITEMS = 4


class FilterError(ValueError):
    """The base of every error that wherein raises about a filter.

    >>> from wherein import Limits, from_dict
    >>> try:
    ...     from_dict({"field": "id", "operator": "in", "value": [1, 2, 3]}, limits=Limits(values=2))
    ... except FilterError as error:
    ...     error.place, error.field, error.for_client
    ('value', 'id', 'At value: The filter has more than the limit of 2 values. Send a smaller one.')
    """

    place: str | None = None
    """Where in a parser's input, such as `conditions[1].value` or `column 7`. It is `""` for the whole of a dict."""
    field: str | None = None
    """The dotted name of the field that the error is about."""
    _advice = ""

    def __init__(self, *args: object, advice: str = "") -> None:
        """`advice` is for the programmer. It follows the message, and `for_client` leaves it out."""
        super().__init__(*((f"{args[0]} {advice}", *args[1:]) if advice else args))
        self._advice = advice

    @property
    def for_client(self) -> str:
        """The message for whoever sent the filter, without advice on Python calls."""
        return str(self).removesuffix(f" {self._advice}") if self._advice else str(self)

    def _reworded(self, prefix: str = "", cls: "type[FilterError] | None" = None) -> "FilterError":
        """A copy with `prefix` before its message, or of another class."""
        error = (cls or type(self))(prefix + self.for_client, advice=self._advice)
        error.place, error.field = self.place, self.field
        return error

    def _about(self, path: tuple[str, ...]) -> Self:
        """This error, with `field` set to `path` unless it is known already."""
        if self.field is None and path:
            self.field = ".".join(path)
        return self

    def _inside(self, path: tuple[str, ...]) -> Self:
        """This error, with the list's `path` put in front of its `field`."""
        self.field = ".".join(path if self.field is None else (*path, self.field))
        return self


class ParseError(FilterError):
    """The input to a parser is not a filter.

    >>> from wherein import from_dict
    >>> from_dict({"field": "age", "operator": "=>", "value": 18})
    Traceback (most recent call last):
    wherein.errors.ParseError: At operator: Unknown operator '=>'. Did you mean '>='?
    """


class FieldError(FilterError):
    """A field name or a value does not fit where it is used.

    >>> from wherein import F
    >>> F.country.in_("USA")
    Traceback (most recent call last):
    wherein.errors.FieldError: In 'in' on country: a list of values is needed, not 'USA'. Write ['USA'].
    """


class UnsupportedError(FilterError):
    """The filter is valid, but the target has no exact form for it.

    >>> from wherein import F
    >>> F.tags.is_empty().to_dict()
    Traceback (most recent call last):
    wherein.errors.UnsupportedError: Haystack's filter spec has no 'is empty' operator: F.tags.is_empty(). ...
    """

    _cannot: str | None = None
    """What the target cannot do, where one condition is refused."""


class LimitError(FilterError):
    """A filter is deeper or larger than allowed.

    >>> from wherein import F
    >>> F["a." * 100 + "b"]
    Traceback (most recent call last):
    wherein.errors.LimitError: The field name a.a.a... is past the limit of 100 parts. Flatten the documents.
    """


class UnknownFieldError(FieldError, AttributeError):
    """A model has no such field. Being an `AttributeError` too keeps `hasattr` working."""


class MisuseError(FieldError, TypeError):
    """A field or a model is used in a way that its type does not allow."""


def shorten(text: str, length: int = _QUOTE_LENGTH) -> str:
    """Cut `text` to `length` characters that any log can print."""
    cut = text if len(text) <= length else text[: length - 3] + "..."
    return cut if cut.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in cut)


def quote(value: object, levels: int = 2) -> str:
    """A short `repr`, at a small cost however large, deep or cyclic the value is."""
    if isinstance(value, str):
        return shorten(repr(value[:_QUOTE_LENGTH]))
    if isinstance(value, int) and value.bit_length() > 128:
        return f"an integer of {value.bit_length()} bits"
    if value is None or isinstance(value, int | float):
        return repr(value)
    if isinstance(value, dict | list | tuple | set | frozenset):
        if not levels:
            items = ["..."] if value else []
        elif isinstance(value, dict):
            items = [f"{quote(k, 0)}: {quote(v, levels - 1)}" for k, v in islice(value.items(), _QUOTED_ITEMS)]
        else:
            items = [quote(item, levels - 1) for item in islice(value, _QUOTED_ITEMS)]
        inside = ", ".join(items) + (", ..." if levels and len(value) > _QUOTED_ITEMS else "")
        return shorten(
            ("[{}]" if isinstance(value, list) else "({})" if isinstance(value, tuple) else "{{{}}}").format(inside)
        )
    if type(value).__module__ in ("datetime", "uuid", "decimal") or hasattr(type(value), "__members__"):
        return shorten(repr(value))
    return f"an object of type {shorten(type(value).__name__)}"


def nearest(word: object, choices: Iterable[str]) -> str | None:
    """The choice that `word` most likely misspells."""
    from difflib import get_close_matches  # Only errors need it, and `import wherein` stays quick.

    if not isinstance(word, str):
        return None
    by_lower_case = {choice.lower(): choice for choice in choices}
    written = word[:_QUOTE_LENGTH].strip().lower()
    found = get_close_matches(written, by_lower_case, n=1, cutoff=0.66)
    return by_lower_case[found[0]] if found and not _are_opposites(written, found[0]) else None


def _are_opposites(first: str, second: str) -> bool:
    """Whether one is the other with a negation in it, as "unpaid" and "paid" or "is_not_empty" and "is_empty" are."""
    shorter, longer = sorted(("".join(filter(str.isalnum, word)) for word in (first, second)), key=len)
    return any(negation in longer and longer.replace(negation, "", 1) == shorter for negation in ("not", "non")) or any(
        longer == prefix + shorter for prefix in ("un", "in", "im", "dis", "de", "no")
    )


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence naming the nearest choice, or else the choices."""
    known = list(choices)
    best = nearest(word, known)
    if best is not None:
        return f"Did you mean {best!r}?"
    return f"Write one of {shorten(', '.join(map(repr, known)), 240)}." if known else "There are none to choose from."
