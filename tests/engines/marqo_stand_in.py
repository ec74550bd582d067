"""An evaluator of Marqo's filter strings on an unstructured index, written from the source of Marqo 2.13.

`wherein.stores.marqo` links the files. The evaluator rejects whatever is outside the forms that they settle, such as
AND and OR side by side without brackets.
"""

import math
import re
from contextlib import nullcontext
from functools import cached_property

from tests.engines import Adapter, LayoutAdapter, no_schema
from tests.engines.pinecone_stand_in import flat
from wherein.stores import marqo

_NAME = re.compile(r"(?!marqo__|_id\Z|_score\Z|_found\Z|_highlights\Z|_tensor_facets\Z)[a-zA-Z_]\w*", re.ASCII)
_TERM = re.compile(r"(NOT )?(\w+):(?:\[(\S+) TO (\S+)\]|((?:\\.|[^ ()\[\\])+))", re.DOTALL)
_KEYWORD = re.compile(" (AND|OR) ")
_LONGEST_TEXT = 50


class _Document(dict):
    @cached_property
    def by_name_in_any_case(self):
        values = {}
        for name, value in self.items():
            values.setdefault(name.lower(), []).append(value)
        return values


def _is_storable(value):
    if isinstance(value, list):
        return all(isinstance(item, str) for item in value)
    return isinstance(value, str | float) or (isinstance(value, int) and -(2**63) <= value < 2**63)


def plain_documents(dataset):
    flattened = [flat(document, "_") for document in dataset.documents]
    return [{name: value for name, value in document.items() if _NAME.fullmatch(name)} for document in flattened]


def added(documents):
    for name, value in (item for document in documents for item in document.items()):
        if not (_NAME.fullmatch(name) and _is_storable(value)):
            raise ValueError(f"A document cannot hold {name!r}: {value!r}")
    return [_Document({k: v for k, v in one.items() if v != []}, _id=str(n)) for n, one in enumerate(documents)]


def positions(documents, text):
    if text is None:
        return range(len(documents))
    found, end = _group(text, 0, documents)
    assert end == len(text), text[end:]
    return found


def _group(text, at, documents):
    members, keywords = [], set()
    while True:
        if text[at] == "(":
            found, at = _group(text, at + 1, documents)
            assert text[at] == ")"
            at += 1
        else:
            term = _TERM.match(text, at)
            found, at = {n for n, one in enumerate(documents) if _passes(term, one) != bool(term[1])}, term.end()
        members.append(found)
        if not (keyword := _KEYWORD.match(text, at)):
            assert len(keywords) < 2
            return (set.union if "OR" in keywords else set.intersection)(*members), at
        keywords.add(keyword[1])
        at = keyword.end()


def _number(word):
    for kind in (int, float):
        try:
            number = kind(word)
        except ValueError:
            continue
        assert math.isfinite(number) if kind is float else -(2**63) <= number < 2**63, "Vespa cannot read it."
        return number
    return None


def _passes(term, document):
    _, name, low, high, escaped = term.groups()
    values = document.by_name_in_any_case.get(name.lower(), ())
    if escaped is None:
        return any(_is_within(value, _number(low), _number(high)) for value in values)
    return any(_equals(value, re.sub(r"\\(.)", r"\1", escaped, flags=re.DOTALL)) for value in values)


def _is_within(value, low, high):
    if type(value) is float:
        low, high = (end if end is None else float(end) for end in (low, high))
    elif low == high:
        low = high = round(low)
    return type(value) in (int, float) and (low is None or low <= value) and (high is None or value <= high)


def _equals(value, word):
    number = _number(word)
    if isinstance(value, list):
        return word.lower() in map(str.lower, value)
    if isinstance(value, bool | str):
        return len(str(value)) <= _LONGEST_TEXT and str(value).lower() == word.lower()
    return (
        value == number and type(number) is int if type(value) is int else number is not None and value == float(number)
    )


def running():
    return nullcontext()


def adapter(_server, _variant):
    return Adapter(marqo.compile, lambda dataset: added(plain_documents(dataset)), positions)


def layout_adapter(_server, _variant):
    def overwrite(documents, stored):
        documents[: len(stored)] = added(stored)

    def update(_documents, _position, _keys):
        raise NotImplementedError("Marqo 2.13 updates no part of a document in an unstructured index.")

    return LayoutAdapter(
        lambda _layout, stored: added(stored), positions, list, overwrite, update=update, extend=no_schema
    )
