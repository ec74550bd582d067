"""A copy of each string that Meilisearch neither folds, trims nor cuts. This is a stored format.

Each byte of UTF-8 becomes two characters: one of `0-9a-f`, then one of `g-v`. The copies sort as the strings do, and
one holds another only where the strings do. A copy starts with `-` and ends with `.`, so "Oak" is `-4v6h6r.`.

The index keeps 468 bytes of a value. So the copy of a long string holds its head and then a digest of the whole, for
equality. Beside it, a field that is not a list gets overlapping pieces of the rest, for suffixes and substrings.
"""

from hashlib import sha256
from typing import Any

from wherein.compiler.refusals import refusal
from wherein.compiler.storage import ENTRIES, Encoding, StoredField
from wherein.stores.meilisearch.spelling import STORE
from wherein.tree.building import all_of, any_element, comparison
from wherein.tree.hints import Hint
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.operators import Operator

_HEAD = 200
_OVERLAP = 100
_PAIRS = [high + low for high in "0123456789abcdef" for low in "ghijklmnopqrstuv"]
# In the order of their code points: start, end, just past the end, the pairs, the digest, past every copy.
_START, _END, _PAST_THE_END, _DIGEST, _PAST_ALL = "-", ".", "/", "w", "-z"


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


def _spelled(data: bytes) -> str:
    return data.decode("latin-1").translate(_PAIRS)


def _copy(text: str) -> str:
    data = _bytes(text)
    return _START + _spelled(data[:_HEAD]) + (_END if len(data) <= _HEAD else _DIGEST + sha256(data).hexdigest()[:32])


def _copy_and_pieces(text: str) -> list[str]:
    data = _bytes(text)
    starts = range(_HEAD - _OVERLAP, len(data) - _OVERLAP, _HEAD - _OVERLAP)
    return [_copy(text), *[_spelled(data[at : at + _HEAD]) + (_END if at == starts[-1] else "") for at in starts]]


def _part(test: Comparison, field: StoredField, longest: int) -> str:
    text: Any = test.value
    data = _bytes(text)
    if len(data) > longest:
        raise refusal(STORE, f"make this test with more than {longest} bytes of text", _as_written(test, field))
    return _spelled(data)


def _as_written(test: Comparison, field: StoredField) -> Filter:
    return comparison(field.path, test.operator, test.value, None)


def _on_a_copy(test: Comparison, field: StoredField) -> Filter | None:
    """The test on one copy or piece, if it is a test on part of a string or on its order."""

    def element(operator: Operator, text: str) -> Filter:
        return comparison((), operator, text, Hint("str"))

    match test.operator:
        case "starts with" | "ends with" | "contains text" if test.operator == "starts with" or not test.value:
            return element("starts with", _START + _part(test, field, _HEAD))
        case "ends with" | "contains text" if field.many:
            raise refusal(STORE, "look past the start of the strings in a list", _as_written(test, field))
        case "ends with":
            return element("contains text", _part(test, field, _OVERLAP) + _END)
        case "contains text":
            return element("contains text", _part(test, field, _OVERLAP))
        case "text <" | "text <=":
            return element("text <=", _START + _part(test, field, _HEAD) + (_END if test.operator == "text <=" else ""))
        case "text >" | "text >=":
            bound = _START + _part(test, field, _HEAD) + (_END if test.operator == "text >=" else _PAST_THE_END)
            # The pieces sort after every copy.
            return all_of(element("text >=", bound), None if field.many else element("text <=", _PAST_ALL))
    return None


def _copies(values: Any) -> tuple[Any, ...]:
    return tuple(_copy(value) if isinstance(value, str) else value for value in values)


def _rewrite_for_a_string(test: Comparison, field: StoredField) -> Filter | None:
    if test.operator in ("in", "text in"):
        return comparison(test.path, "contains any", _copies(test.value), None)
    if test.operator == "==" and test.value is None:
        return test
    inner = _on_a_copy(test, field)
    return None if inner is None else any_element(test.path, inner, Hint("str", True), of_scalars=True)


def _rewrite_for_a_list(test: Comparison, field: StoredField) -> Filter | None:
    if test.operator == "==" and test.value is None:
        return test
    if test.operator in ("in", "text in", "contains any", "=="):
        return comparison(test.path, "in" if test.operator == "text in" else test.operator, _copies(test.value), None)
    return _on_a_copy(test, field)


def _holds(field: StoredField, many: bool) -> Hint | None:
    return (
        Hint("str", True)
        if field.kind == "str" and field.many == many and field.tag in (None, "fold", ENTRIES)
        else None
    )


OF_A_STRING = Encoding(
    tag="exact",
    holds=lambda field: _holds(field, False),
    write=_copy_and_pieces,
    rewrite=_rewrite_for_a_string,
    supersedes=True,
)
OF_A_LIST = Encoding(
    tag="exact",
    holds=lambda field: _holds(field, True),
    write=_copy,
    rewrite=_rewrite_for_a_list,
    each=True,
    supersedes=True,
)
