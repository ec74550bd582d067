"""Comparing JSON values by their text, for the stores that read a key of the metadata with PostgreSQL's `->>`.

The spellings are those that `jsonb` prints for a value that Python's `json` wrote.
"""

import json
import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import product
from typing import Any

from wherein.compiler.conditions import EndsWith, EqualsList, HasText, StartsWith
from wherein.compiler.numbers import EXACT_IN_FLOAT, exact_float, exact_int
from wherein.compiler.refusals import require_within
from wherein.tree.values import LARGEST, Scalar

# Each whole number has two spellings, so it doubles the spellings of its list.
MOST_WHOLE_NUMBERS = 6
_LIKE_ESCAPES = str.maketrans({"\\": "\\\\", "%": "\\%", "_": "\\_"})

_is_number = re.compile(r"-?[0-9]{1,309}(\.[0-9]{1,400})?").fullmatch
_leading_digits = re.compile(r"(-?)(0|[1-9][0-9]{0,6})\.([0-9]{0,30})").fullmatch


def is_storable(value: object) -> bool:
    """PostgreSQL's text cannot hold NUL, so an operand with one equals nothing."""
    return not isinstance(value, str) or "\0" not in value


def like_escaped(text: str) -> str:
    """`text` as a part of a LIKE pattern, in which it has no wildcards."""
    return text.translate(_LIKE_ESCAPES)


def like_pattern(test: StartsWith | EndsWith | HasText) -> str:
    """The LIKE pattern for a prefix, a suffix or a substring."""
    before, after = "" if isinstance(test, StartsWith) else "%", "" if isinstance(test, EndsWith) else "%"
    return before + like_escaped(test.text) + after


def whole_list_spellings(test: EqualsList, store: str) -> list[str]:
    """The texts of the stored lists that pass `test`."""
    items = [value for _, value in test.elements]
    way_out = "Write contains_all if order does not matter."
    require_within(store, "whole numbers in one list", count_whole_numbers(items), MOST_WHOLE_NUMBERS, way_out)
    return list_spellings(items)


def as_each_type(values: Iterable[Any]) -> list[Any]:
    """The storable `values`, with each large number as an int and as a float. `jsonb` holds those two apart."""
    found: list[Any] = []
    for value in filter(is_storable, values):
        if type(value) in (int, float) and abs(value) >= EXACT_IN_FLOAT:
            found += [number for number in (int(value), exact_float(value)) if number is not None]
        else:
            found.append(value)
    return found


def scalar_spellings(value: Scalar) -> list[str]:
    """Each way in which a stored value equal to `value` is printed inside a list. A number is the same outside one."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return [json.dumps(value, ensure_ascii=False)]
    whole, real = exact_int(value), exact_float(value)
    found = [] if whole is None else [str(whole)]
    # Adding zero takes the sign off -0.0, as PostgreSQL does.
    if real is not None and (text := format(Decimal(repr(real + 0.0)), "f")) not in found:
        found.append(text)
    return found


def list_spellings(elements: list[Scalar]) -> list[str]:
    """Each way in which a stored list equal to `elements` is printed."""
    return [f"[{', '.join(parts)}]" for parts in product(*map(scalar_spellings, elements))]


def count_whole_numbers(elements: list[Any]) -> int:
    """How many of `elements` an integer could equal."""
    return sum(type(element) in (int, float) and exact_int(element) is not None for element in elements)


def spelled_in_full(texts: list[str]) -> tuple[list[float], list[list[Scalar]], list[str]]:
    """The numbers and the lists that have all their spellings among `texts`, and the texts that spell none of them."""
    present, used = set(texts), set()
    numbers: list[float] = []
    lists: list[list[Scalar]] = []
    for text in texts:
        value = None if text in used else _decoded(text)
        if value is not None:
            spellings = list_spellings(value) if isinstance(value, list) else scalar_spellings(value)
            if text in spellings and present.issuperset(spellings):
                used.update(spellings)
                (lists if isinstance(value, list) else numbers).append(value)
    return numbers, lists, [text for text in texts if text not in used]


def starting_with(text: str) -> tuple[float, float] | None:
    """The range of the numbers whose text starts with `text`: "9.99" gives (9.99, 10.0), and "-1." (-1.0, -2.0)."""
    found = _leading_digits(text)
    if found is None:
        return None
    sign, whole, fraction = found.groups()
    return float(text), float(f"{sign}{int(whole + fraction) + 1}e-{len(fraction)}")


def _decoded(text: str) -> Any:
    if not (_is_number(text) or text.startswith("[")):
        return None
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    elements = value if isinstance(value, list) else [value]
    is_flat = all(e is None or type(e) is str or (isinstance(e, int | float) and abs(e) <= LARGEST) for e in elements)
    return value if is_flat and count_whole_numbers(elements) <= MOST_WHOLE_NUMBERS else None
