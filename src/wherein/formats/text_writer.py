"""`to_text`: a filter as one line that `from_text` reads."""

from wherein.errors import FilterError, quote
from wherein.formats.text_tokens import KEYWORDS, METHODS_AS_WORDS, is_plain_name, write_string
from wherein.tree.nodes import And, AnyElement, Comparison, Filter, Not, Or, as_node, require_fields
from wherein.tree.operators import TABLE, Operator
from wherein.tree.paths import Path
from wherein.tree.source import opposite_spelling, spelling
from wherein.tree.values import Scalar, Value

_CUT = "..."
_VALUES_TO_SHOW = (20, 5, 1)


def to_text(f: Filter, *, max_length: int | None = None) -> str:
    """`f` as one line of filter text, which `from_text` reads back.

    With `max_length`, longer text is shortened for a log. `from_text` refuses what has been shortened.

    >>> from wherein import F
    >>> to_text((F.age >= 18) & ((F.country == "USA") | ~F.banned))
    'age >= 18 and (country == "USA" or not banned)'
    >>> to_text(F.id.in_(range(5000)), max_length=40)
    'id in [0, 1, 2, 3, 4, ...4,995 more]'
    """
    if max_length is not None and (type(max_length) is not int or max_length < len(_CUT)):
        raise FilterError(f"max_length= takes a whole number from {len(_CUT)} up, not {quote(max_length)}.")
    node = require_fields(as_node(f))
    for most_values in (None, *_VALUES_TO_SHOW):
        text = _Writer(most_values).filter(node, "")
        if max_length is None or len(text) <= max_length:
            return text
    assert max_length is not None
    return text[: max_length - len(_CUT)] + _CUT


class _Writer:
    def __init__(self, most_values: int | None) -> None:
        self._most_values = most_values

    def filter(self, f: Filter, root: str) -> str:
        """`root` is the name of the lambda's argument, or empty outside `any`."""
        if isinstance(f, Comparison):
            return self._test(f.path, root, f.operator, *spelling(f.operator, f.value))
        if isinstance(f, AnyElement):
            return f"{_field(f.path, root)}.any(lambda e: {self.filter(f.condition, 'e')})"
        if isinstance(f, Not):
            return self._negation(f.condition, root)
        assert isinstance(f, And | Or)
        members = [
            f"({self.filter(member, root)})" if isinstance(member, And | Or) else self.filter(member, root)
            for member in f.conditions
        ]
        return (" and " if isinstance(f, And) else " or ").join(members) or str(isinstance(f, And))

    def _negation(self, f: Filter, root: str) -> str:
        if isinstance(f, Comparison):
            if f.operator == "==" and f.value is True:
                return f"not {_field(f.path, root)}"
            if opposite := opposite_spelling(f.operator, f.value):
                return self._test(f.path, root, f.operator, *opposite)
        is_call = isinstance(f, AnyElement) or (
            isinstance(f, Comparison) and _is_call(spelling(f.operator, f.value)[0])
        )
        return f"not {self.filter(f, root)}" if is_call else f"not ({self.filter(f, root)})"

    def _test(self, path: Path, root: str, operator: Operator, method: str, value: Value) -> str:
        row = TABLE[operator]
        subject = _field(path, root) + (f".{row.view}()" if row.view else "")
        if not isinstance(value, tuple):
            written = "" if operator == "is empty" else _scalar(value)
        elif row.operand.parts:
            written = ", ".join(f"{part}={number!r}" for part, number in zip(row.operand.parts, value, strict=True))
        else:
            shown = list(map(_scalar, value[: self._most_values]))
            more = [f"{_CUT}{len(value) - len(shown):,} more"] if len(shown) < len(value) else []
            written = f"[{', '.join(shown + more)}]"
        if _is_call(method):
            return f"{subject}.{method}({written})"
        return f"{subject} {METHODS_AS_WORDS.get(method, method)} {written}"


def _is_call(method: str) -> bool:
    return method.isidentifier() and method not in METHODS_AS_WORDS


def _scalar(value: Scalar) -> str:
    return write_string(value) if isinstance(value, str) else repr(value)


def _field(path: Path, root: str) -> str:
    text = root
    for key in path:
        if is_plain_name(key) and (text or (key.lower() not in KEYWORDS and key != "F")):
            text += f".{key}" if text else key
        else:
            text += f"[({write_string(key)},)]" if "." in key else f"[{write_string(key)}]"
    return text
