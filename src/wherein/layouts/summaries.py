"""Helper keys that let an engine with only equality and ranges look into a string or a list. A stored format."""

from collections.abc import Callable, Iterable
from typing import Any

from wherein.compiler.refusals import CannotExpress
from wherein.compiler.storage import COLUMN, LONGEST_AFFIX, Encoding, StoredField
from wherein.tree.building import comparison
from wherein.tree.hints import Hint
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.operators import Operator


def _extreme(tag: str, pick: Callable[..., Any], operators: tuple[Operator, ...]) -> Encoding:
    """Some element is above a bound exactly when the greatest is, and below one when the least is."""

    def holds(field: StoredField) -> Hint | None:
        return Hint(field.kind) if field.many and field.kind in ("int", "float") and not field.null_elements else None

    def some(test: Comparison) -> Filter | None:
        return test if test.operator in operators else None

    return Encoding(tag=tag, holds=holds, write=lambda values: pick(values, default=None), some=some)


LEAST = _extreme("min", min, ("<", "<="))
GREATEST = _extreme("max", max, (">", ">="))


def _affixes(tag: str, operator: Operator, entry: Callable[[str, int], str]) -> Encoding:
    """`entry(text, length)` spells the affix of that length. Its star keeps it from being read as a date."""

    def holds(field: StoredField) -> Hint | None:
        is_text = field.kind == "str" and field.tag in (None, COLUMN, "fold") and not field.null_elements
        return Hint("str", True) if is_text and operator in field.origin.affixes else None

    def write(value: str | Iterable[str]) -> list[str]:
        texts = [value] if isinstance(value, str) else value
        entries = (entry(text, length) for text in texts for length in range(min(len(text), LONGEST_AFFIX) + 1))
        return list(dict.fromkeys(entries))

    def some(test: Comparison) -> Filter | None:
        text: Any = test.value
        if test.operator != operator:
            return None
        if len(text) > LONGEST_AFFIX:
            raise CannotExpress(f"look for a prefix or a suffix of more than {LONGEST_AFFIX} characters")
        return comparison(test.path, "contains any", (entry(text, len(text)),), None)

    return Encoding(tag=tag, holds=holds, write=write, rewrite=lambda test, field: some(test), some=some)


PREFIXES = _affixes("starts", "starts with", lambda text, length: f"{text[:length]}*")
SUFFIXES = _affixes("ends", "ends with", lambda text, length: f"*{text[len(text) - length :]}")
