"""The start of a string as numbers, which answer `startswith` and the ordering of text under a layout.

The engine's own prefix search silently stops at 200 distinct values, and it has no ranges of text:
https://github.com/RediSearch/RediSearch/blob/v2.10.5/src/query.c#L1114

Each number holds six bytes of UTF-8 and, above them, its place in the string. So a range finds only one place.
"""

from wherein.compiler.conditions import Ordering
from wherein.compiler.storage import Encoding, StoredField
from wherein.stores.redis.syntax import either, equal_to, every, within
from wherein.tree.hints import Hint

_WIDTH = 6
_PLACES = 16
_PLACE = 256**_WIDTH
# No byte of UTF-8 is 255. With one added to each, 0 is free to mean the end of the string.
_PLUS_ONE = bytes([*range(1, 256), 255])

MAX_OPERAND_BYTES = _WIDTH * _PLACES - 1


def numbers_of(text: str, padding: bytes = b"\0") -> list[int]:
    """The numbers of `text`. The last holds at least one byte of padding, unless the text is too long for that.

    >>> [f"{number:014x}" for number in numbers_of("oak tree")]
    ['0070626c217573', '01666600000000']
    """
    data = text[: _WIDTH * _PLACES].encode().translate(_PLUS_ONE)
    count = min(len(data) // _WIDTH + 1, _PLACES)
    data += padding * _WIDTH
    return [place * _PLACE + int.from_bytes(data[place * _WIDTH : (place + 1) * _WIDTH]) for place in range(count)]


def starts_with(name: str, prefix: str) -> str:
    """The attribute `name` holds the numbers of a string with this prefix."""
    *whole, least = numbers_of(prefix)
    most = numbers_of(prefix, b"\xff")[-1]
    parts = [equal_to(name, [number]) for number in whole]
    is_complete = whole and most - least == _PLACE - 1
    return every(parts if is_complete else [*parts, within(name, [(">=", least), ("<=", most)])])


def ordered(name: str, operator: Ordering, bound: str) -> str:
    """The attribute `name` holds the numbers of a string that is ordered so against `bound`."""
    numbers = numbers_of(bound)
    is_above = ">" in operator
    options = []
    for place, number in enumerate(numbers):
        strict: Ordering = ">" if is_above else "<"
        far_end: tuple[Ordering, int] = ("<", (place + 1) * _PLACE) if is_above else (">=", place * _PLACE)
        differs_here = within(name, [(operator if number == numbers[-1] else strict, number), far_end])
        options.append(every([*[equal_to(name, [earlier]) for earlier in numbers[:place]], differs_here]))
    return either(options)


def _holds(field: StoredField) -> Hint | None:
    # In a list, the numbers of different strings would mix.
    is_one_string = field.kind == "str" and not field.many and not field.parent_list
    return Hint("int", True) if is_one_string and field.tag in (None, "fold") else None


TEXT_ORDER = Encoding(tag="ord", holds=_holds, write=numbers_of)
"""`<name>__ord`. Tests stay on the field itself, and the compiler sends them to this key."""
