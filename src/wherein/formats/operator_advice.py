"""Advice on an unknown operator.

Callers, LLMs above all, follow a suggestion, so the nearest spelling is offered only if it means the same.
"""

import re
from collections import Counter
from collections.abc import Sequence

from wherein.errors import nearest

_MEANT = {
    **dict.fromkeys(("=", "===", "eq", "equal", "equals", "is"), "=="),
    **dict.fromkeys(("<>", "!==", "=!", "ne", "neq", "not equal", "not equals", "is not"), "!="),
    **{"gt": ">", "gte": ">=", "ge": ">=", "=>": ">=", "lt": "<", "lte": "<=", "le": "<=", "=<": "<="},
    **{"nin": "not in", "notin": "not in", "&&": "and", "&": "and", "||": "or", "|": "or", "!": "not"},
    **{"istartswith": "ignore case starts with", "iendswith": "ignore case ends with", "length =": "length =="},
}
_NULL_TESTS = {"is null": "==", "isnull": "==", "is not null": "!=", "not null": "!=", "exists": "!="}
# A letter in front that means "in any case" or "not", as in icontains and nlike.
_PREFIXED = r"[in] ?(?:contain|like|eq|start|end|between|exist)"
_NEGATING = r"!|\b(?:no|nand|doesn't|isn't)"
# These are spelled much like one of ours, and mean something else.
_LOOKALIKES = r"xor|nand|^all$|^min$|nor|regex|contained|within"


def operator_advice(written: object, allowed: Sequence[str]) -> str:
    """A sentence that names the operator meant, or else all that are `allowed`."""
    if isinstance(written, str) and _tidy(written[:100]) in _NULL_TESTS and "==" in allowed:
        return f"Write {_NULL_TESTS[_tidy(written[:100])]!r} with the value null."
    if isinstance(written, str) and written == "$icontains" and "$ilike" in allowed:
        return "Write '$ilike' with the value '%text%'."
    meant = operator_meant(written, allowed)
    return f"Did you mean {meant!r}?" if meant else f"Write one of {', '.join(map(repr, allowed))}."


def operator_meant(written: object, allowed: Sequence[str]) -> str | None:
    """The operator among `allowed` that `written` is another name or a typo for."""
    if not isinstance(written, str):
        return None
    tidy = _tidy(written[:100])
    by_meaning = {_MEANT.get(_tidy(operator), _tidy(operator)): operator for operator in allowed}
    meant = by_meaning.get(_MEANT.get(tidy, tidy))
    if meant is not None or tidy in _MEANT or re.search(_LOOKALIKES, tidy):
        return meant
    near = nearest(written, allowed)
    return near if near is not None and _is_a_typo(tidy, _tidy(near)) else None


def _tidy(operator: str) -> str:
    return " ".join(re.sub(r"[$_-]", " ", operator.lower()).split())


def _is_a_typo(written: str, near: str) -> bool:
    """Whether `written` is a typo for `near`, rather than another operator with a similar name."""
    if re.match(_PREFIXED, written) and not near.startswith(written[:2]):
        return False
    letters, near_letters = (Counter(name.replace(" ", "")) for name in (written, near))
    differences = (letters - near_letters) + (near_letters - letters)
    if not differences:
        return True
    is_small = differences.total() <= 2 and all(character.isalpha() for character in differences)
    return is_small and _is_negated(written) == _is_negated(near)


def _is_negated(tidy: str) -> bool:
    return re.search(_NEGATING, _MEANT.get(tidy, tidy)) is not None
