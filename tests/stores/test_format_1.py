"""What released programs stored, on each engine: it filters as it did, and migrates with nothing lost."""

import pytest

from tests.capabilities.run import check_through_layouts
from tests.capabilities.table import LAYOUTS
from tests.engines import is_full_run
from tests.layouts.released_models import CASES
from tests.layouts.test_stored_format import FILTERS, pinned
from wherein import Layout, dump, layout_for, matches, split
from wherein.stores import NAMES
from wherein.testing.engine import is_same

SAMPLE = ("generated", "awkward", "awkward text", "null elements", "dates in text: as instants", "unused fields")
every_engine = pytest.mark.parametrize(
    "target",
    [
        pytest.param(target, id=target.name)
        for target in LAYOUTS
        if target.store in NAMES and not target.sampled and (target.in_quick_run or is_full_run())
    ],
)


@every_engine
def test_a_sample_of_the_suite_runs_on_format_1(target, engines):
    check_through_layouts(target, engines, 10, format=1, quick=True, only=SAMPLE.__contains__).require_conformance()


@every_engine
def test_the_pinned_documents_migrate(target, engines):
    adapter = engines.layout_adapter(target)
    for row in pinned(target.store):
        case = CASES[row["case"]]
        options, documents = case.options | (adapter.options or {}), [*map(dump, case.documents)]
        first, second = Layout(case.model, target.store, **options), layout_for(case.model, target.store, **options)
        handle = adapter.load(first, row["stored"])
        assert_holds(adapter, handle, first, documents, FILTERS[row["model"]])

        # Format 2 reads an absent field as its default.
        documents = [each | {"maker": {"codes": []}} if each.get("maker") == {} else each for each in documents]
        adapter.extend(handle, second)
        assert found(adapter, handle, second, second.stale) == list(range(len(documents))), row["case"]
        adapter.overwrite(handle, [second.encode(second.decode(stored)) for stored in adapter.fetch(handle)])
        assert_holds(adapter, handle, second, documents, FILTERS[row["model"]])
        assert is_same([dump(second.load(stored)) for stored in adapter.fetch(handle)], documents), row["case"]


def found(adapter, handle, layout, f):
    return sorted(adapter.query(handle, adapter.compile(layout, f) if adapter.compile else layout.compile(f)))


def assert_holds(adapter, handle, layout, documents, tests):
    decoded = [*map(layout.decode, adapter.fetch(handle))]
    assert is_same(decoded, documents), (decoded, documents)
    assert found(adapter, handle, layout, layout.stale) == []
    for f in [either for test in tests for either in (test, ~test)]:
        pushed, rest = split(f, layout)
        rows = [row for row in found(adapter, handle, layout, pushed) if matches(rest, decoded[row])]
        assert rows == [row for row, document in enumerate(documents) if matches(f, document)], f
