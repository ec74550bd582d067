"""Format 1 as it was released. The files in `format_1` pin it, and never change."""

import base64
import json
import pickle
from pathlib import Path

import pytest

from tests.layouts.released_models import CASES
from tests.layouts.test_laws import nested, without_nulls
from wherein import F, Layout, dump, matches, split
from wherein.stores import NAMES

FOLDER = Path(__file__).parent / "format_1"
FILTERS = {
    "Item": [F.n == 2**64 - 1, F.note == "2024-01-01T00:00:00Z", F.sizes == None, F.parts.any(lambda p: p.size == 1)],
    "Chunk": [F.tenant == "a", F.labels.env == "prod", F.owner.teams.is_empty(), F.owner.teams.contains("hr")],
    "Folder": [F.size == "l", F.days.is_empty(), F.parent.name == "a", F.parent == None],
    "Note": [F.rank == None, F.flags.contains(True), F.title == "2024-01-31T00:00:00Z"],
}


def lines_of(file):
    return [json.loads(line) for line in file.read_text("utf-8").splitlines()]


def pinned(store):
    """For each case: the model's name, the options, the stamp, the pickled layout and the stored documents."""
    return lines_of(FOLDER / "cases" / f"{store}.jsonl")


every_case = pytest.mark.parametrize(
    ("store", "row"), [pytest.param(name, row, id=f"{name} {row['case']}") for name in NAMES for row in pinned(name)]
)


@every_case
def test_layout_writes_format_1(store, row):
    case = CASES[row["case"]]
    assert (case.model.__name__, case.options) == (row["model"], row["options"])
    for layout in (Layout(case.model, store, **case.options), pickle.loads(base64.b64decode(row["pickle"]))):
        # As text, since 1 and 1.0 and True are equal in Python and differ in a store.
        assert json.dumps([*map(layout.encode, case.documents)]) == json.dumps(row["stored"])
        assert layout.stale.value == row["stamp"]


@every_case
def test_layout_reads_and_filters_format_1(store, row):
    case = CASES[row["case"]]
    layout, documents = Layout(case.model, store, **case.options), [*map(dump, case.documents)]
    assert without_nulls([*map(layout.decode, row["stored"])]) == without_nulls(documents)
    assert not any(matches(layout.rewrite(layout.stale), stored) for stored in row["stored"])
    for f in [either for test in FILTERS[row["model"]] for either in (test, ~test)]:
        pushed, rest = split(f, layout)
        found = [matches(layout.rewrite(pushed), nested(s)) and matches(rest, layout.decode(s)) for s in row["stored"]]
        assert found == [matches(f, document) for document in documents], f


@pytest.mark.parametrize("store", NAMES)
def test_the_cases_hold_the_documents_that_were_pinned_alone(store):
    assert lines_of(FOLDER / f"{store}.jsonl") == pinned(store)[0]["stored"]
