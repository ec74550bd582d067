"""An evaluator of Pinecone's filters, written from its docs. Pinecone itself runs only as a service.

- https://docs.pinecone.io/guides/search/filter-by-metadata: the operators;
- https://docs.pinecone.io/guides/data/understanding-metadata: what metadata may hold;
- https://docs.pinecone.io/guides/manage-data/update-data: an upsert replaces a record, and an update only sets keys.

Where the docs are silent the answer is `None`. A filter fails if a record's outcome depends on such an answer.
"""

import json
import operator
from contextlib import nullcontext

from tests.engines import Adapter, LayoutAdapter, no_schema
from wherein.stores import pinecone

_ORDERINGS = {"$gt": operator.gt, "$gte": operator.ge, "$lt": operator.lt, "$lte": operator.le}


def flat(document, separator, prefix=""):
    """The document as a user would store it: flat, with no null, and with no list but of strings."""
    found = {}
    for key, value in document.items():
        if isinstance(value, dict):
            found |= flat(value, separator, prefix + key + separator)
        elif isinstance(value, list):
            found[prefix + key] = [item for item in value if isinstance(item, str)]
        elif value is not None:
            found[prefix + key] = value
    return {key: value for key, value in found.items() if value != []}


def plain_records(dataset):
    return [{k: v for k, v in flat(document, ".").items() if not k.startswith("$")} for document in dataset.documents]


def upserted(records):
    for key, value in (item for record in records for item in record.items()):
        is_list = isinstance(value, list) and value and all(isinstance(item, str) for item in value)
        if key.startswith("$") or not (is_list or isinstance(value, str | int | float)):
            raise ValueError(f"Metadata cannot hold {key!r}: {value!r}")
    return json.loads(json.dumps(records), parse_int=float)


def positions(records, written):
    written = json.loads(json.dumps(written), parse_int=float)
    outcomes = [written is None or _passes(written, record) for record in records]
    if None in outcomes:
        raise LookupError(f"The docs do not say whether this passes: {records[outcomes.index(None)]}")
    return [position for position, passes in enumerate(outcomes) if passes]


def _passes(written, record):
    [(key, inner)] = written.items()
    if key not in ("$and", "$or"):
        return _holds(inner, record.get(key))
    outcomes, decisive = [_passes(member, record) for member in inner], key == "$or"
    assert outcomes
    return decisive if decisive in outcomes else None if None in outcomes else not decisive


def _holds(test, stored):
    [(name, operand)] = test.items()
    if name == "$not":
        return None if (inner := _holds(operand, stored)) is None else not inner
    if name == "$exists":
        return stored is not None if operand is True else None
    if name in _ORDERINGS:
        assert type(operand) is float
        return type(stored) is float and _ORDERINGS[name](stored, operand)
    if name in ("$in", "$nin"):
        assert 0 < len(operand) <= 10_000
        assert set(map(type, operand)) in ({str}, {float})
    else:
        assert name in ("$eq", "$ne")
        assert isinstance(operand, str | float | bool)
        operand = [operand]
    values = stored if isinstance(stored, list) else [stored]
    found = any(type(value) is type(operand[0]) and value in operand for value in values)
    return found if name in ("$eq", "$in") else None if stored is None else not found


def running():
    return nullcontext()


def adapter(_server, _variant):
    return Adapter(pinecone.compile, lambda dataset: upserted(plain_records(dataset)), positions)


def layout_adapter(_server, _variant):
    def overwrite(records, stored):
        records[: len(stored)] = upserted(stored)

    def update(records, position, keys):
        records[position] |= upserted([keys])[0]

    return LayoutAdapter(
        lambda _layout, stored: upserted(stored), positions, list, overwrite, update=update, extend=no_schema
    )
