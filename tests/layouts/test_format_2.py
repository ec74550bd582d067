"""Format 2 and its manifests are stored formats. The files in `format_2` pin them: add a line, never change one.

`python -m tests.layouts.test_format_2` adds the lines that are missing.
"""

import base64
import json
import pickle
from pathlib import Path

import pytest

from tests.layouts.released_models import CASES, Case, Mail, Pdf
from tests.layouts.test_laws import without_nulls
from tests.layouts.test_stored_format import lines_of
from wherein import dump, layout_for
from wherein.stores import NAMES

FOLDER = Path(__file__).parent / "format_2"
EVERY_CASE = CASES | {"union": Case(Pdf | Mail, {"extra": "keep"}, [Pdf(page=1), Mail(sender="2024-01-31")])}


def cases_of(store):
    return {name: case for name, case in EVERY_CASE.items() if store in (case.stores or NAMES)}


@pytest.mark.parametrize("store", NAMES)
def test_layout_for_writes_and_reads_format_2(store):
    rows = lines_of(FOLDER / f"{store}.jsonl")
    assert [row["case"] for row in rows] == list(cases_of(store))
    for row, case in zip(rows, cases_of(store).values(), strict=True):
        for layout in (layout_for(case.model, store, **case.options), pickle.loads(base64.b64decode(row["pickle"]))):
            # As text, since 1 and 1.0 and True are equal in Python and differ in a store.
            assert json.dumps([*map(layout.encode, case.documents)]) == json.dumps(row["stored"])
            if "manifest" in row:
                assert layout.manifest == row["manifest"]
                assert layout.conflicts(row["manifest"]) == []
            documents = [*map(dump, case.documents)]
            if row["case"] == "item":
                documents = [document | {"maker": {"codes": []} | document["maker"]} for document in documents]
            assert without_nulls([*map(layout.decode, row["stored"])]) == without_nulls(documents)


def pinned_line(store, name, case):
    layout = layout_for(case.model, store, **case.options)
    row = {"case": name, "pickle": base64.b64encode(pickle.dumps(layout)).decode()}
    # The stamp is a digest of the manifest, so one whole manifest a store will do.
    row |= {"manifest": layout.manifest} if name == "chunk" else {}
    return json.dumps(row | {"stored": [*map(layout.encode, case.documents)]}, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for store_name in NAMES:
        file = FOLDER / f"{store_name}.jsonl"
        known = [row["case"] for row in lines_of(file)] if file.exists() else []
        with file.open("a", encoding="utf-8") as out:
            out.writelines(pinned_line(store_name, *one) for one in cases_of(store_name).items() if one[0] not in known)
