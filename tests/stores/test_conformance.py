import re

import pytest

from tests.capabilities import support
from tests.capabilities.run import check, check_through_layouts
from tests.capabilities.table import FRAMEWORK_LAYOUTS, FRAMEWORKS, LAYOUTS, NAMED_LAYOUTS, NAMED_SERVERS, TABLE
from tests.engines import is_full_run
from wherein.stores import NAMES
from wherein.testing.dataset_models import layout_datasets
from wherein.testing.limit_matching import Excuses
from wherein.testing.runner import datasets

EVERY_TARGET = TABLE + NAMED_SERVERS + LAYOUTS + FRAMEWORKS + FRAMEWORK_LAYOUTS


def of_this_run(targets):
    return [pytest.param(target, id=target.name) for target in targets if target.in_quick_run or is_full_run()]


@pytest.mark.parametrize("target", of_this_run(TABLE + NAMED_SERVERS))
def test_the_same_rows_or_a_declared_refusal(target, engines, record_property):
    report = check(target, engines, quick=target.sampled or not is_full_run())
    record_property("conformance", f"{target.name}: {report}")
    report.require_conformance()


@pytest.mark.parametrize("target", of_this_run(LAYOUTS + NAMED_LAYOUTS))
def test_the_same_rows_through_a_layout(target, engines, record_property):
    report = check_through_layouts(target, engines, quick=target.sampled or not is_full_run())
    record_property("conformance", f"{target.name}: {report}")
    report.require_conformance()
    if target.store in NAMES and target not in NAMED_LAYOUTS:
        # Marqo has no partial update.
        assert target.store == "marqo" or (report.patched > 100 and report.unpatchable == target.unpatchable)


@pytest.mark.parametrize(
    "limit",
    list(dict.fromkeys(limit for t in EVERY_TARGET for limit in t.capabilities.limits)),
    ids=lambda limit: limit.what,
)
def test_no_limit_is_a_blanket_excuse(limit):
    named = [
        dataset for dataset in (*datasets(0, 0, None, quick=False), *layout_datasets()) if limit._names(dataset.name)
    ]
    assert named
    assert not limit._excuses_any_rows, "Say what the engine does: stored=, asked=, unsure=, raises= or unstorable=."
    assert not (limit.raises and re.search(limit.raises, "RuntimeError: the server has gone"))
    assert not (limit.unstorable and {"generated", "awkward", "awkward text", "sizes"} & set(limit.datasets))
    if limit.unsure:
        for dataset in named:
            excuses, every_row = Excuses((limit,), dataset), set(range(len(dataset.documents)))
            # A store that gets every row wrong must fail on most filters.
            passed = [case for case in dataset._cases if excuses.for_rows(case, sorted(every_row - set(case.rows)))]
            assert len(passed) <= len(dataset.filters) / 2 or len(every_row) < 4, dataset.name


def test_every_store_is_in_the_table_and_has_a_page():
    assert set(NAMES) <= {target.store for target in TABLE}
    assert set(NAMES) <= {target.store for target in LAYOUTS}
    assert [name for name in NAMES if not support.page_of(name)] == []


def test_the_generated_pages_are_current():
    outdated = [path.name for path, text in support.pages().items() if path.read_text("utf-8") != text]
    assert outdated == [], "Run: python -m tests.capabilities.support"
