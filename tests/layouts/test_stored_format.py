"""What `encode` writes is a stored format. The files in `format_1` pin it: add a store's file, never change one.

`python -m tests.layouts.test_stored_format` writes the files that are missing.
"""

import json
from pathlib import Path

import pytest

from tests.layouts.catalogue import OPTIONS, Item
from tests.layouts.test_laws import without_nulls
from wherein import Layout, matches
from wherein.stores import NAMES

FOLDER = Path(__file__).parent / "format_1"
DOCUMENTS = [
    {
        "n": 2**64 - 1,
        "stock": 7,
        "price": 19.99,
        "sold": False,
        "title": "Éclair ΟΔΟΣ 😀",
        "note": "2024-01-01",
        "created": "2024-01-01T02:00:00.000001+02:00",
        "ends": "9999-12-31T23:59:59.999999",
        "tags": ["Oak", " a b"],
        "sizes": [1, 2],
        "days": ["1969-12-31"],
        "gaps": ["a", None],
        "roles": ["admin"],
        "maker": {"name": "Birch", "founded": "1900-01-01", "codes": []},
        "place": {"lat": 52.5, "lon": 13.4},
        "parts": [{"size": 1, "name": "Leg", "checked": "2024-01-01", "labels": ["x"], "screws": [{"size": 2}]}],
        "extra": {"colour": "red"},
    },
    {"n": 0, "title": "", "created": "1970-01-01", "tags": [], "days": [], "gaps": [], "roles": [], "maker": {}},
]
DOCUMENTS += [DOCUMENTS[1] | {"n": 2**64 + 1, "price": 1e30, "extra": {"hash": 2**64 - 1, "far": [1e-45, 1e23]}}]


def layout_for(store):
    return Layout(Item, store, **OPTIONS)


@pytest.mark.parametrize("store", NAMES)
def test_encode_writes_format_1_and_decode_reads_it(store):
    layout = layout_for(store)
    pinned = [json.loads(line) for line in (FOLDER / f"{store}.jsonl").read_text("utf-8").splitlines()]
    # As text, since 1 and 1.0 and True are equal in Python and differ in a store.
    assert json.dumps([*map(layout.encode, DOCUMENTS)], sort_keys=True) == json.dumps(pinned, sort_keys=True)
    assert without_nulls([*map(layout.decode, pinned)]) == without_nulls(DOCUMENTS)
    assert not any(matches(layout.rewrite(layout.stale), stored) for stored in pinned)


if __name__ == "__main__":
    for name in NAMES:
        if not (file := FOLDER / f"{name}.jsonl").exists():
            lines = [json.dumps(layout_for(name).encode(document), ensure_ascii=False) for document in DOCUMENTS]
            file.write_text("\n".join(lines) + "\n", "utf-8")
