"""The conformance suite, through each framework's own write and search calls.

There are many targets, so each runs the quick sample of filters. The largest filters run only where wherein writes the
framework's own filter language. Elsewhere the filter is a predicate or the store's native one, which the main run takes
to its limits, and a `sampled` store runs only a few datasets.
For every case on one store: `python -m tests.capabilities.run "langchain Chroma" --full`.
"""

import pytest

from tests.capabilities.run import check, check_through_layouts
from tests.capabilities.table import FRAMEWORK_LAYOUTS, FRAMEWORKS

TRANSLATED = [target for target in FRAMEWORKS if target.store == "haystack" or "PostgreSQL" in target.checked_on]
TREES = 20
# A layout turns these into the same tests as other datasets, before a framework sees them.
SETTLED_BY_THE_LAYOUT = (
    *("required fields", "reported", "mixed kinds: reported", "far operands"),
    *("nanoseconds", "time spellings", "times without seconds", "short offsets"),
)
SAMPLE = ("awkward", "null elements", "unused fields", "lifelike")


def is_in_the_sample(dataset):
    return dataset.startswith(SAMPLE)


def name(target):
    return target.name


@pytest.mark.parametrize("target", FRAMEWORKS, ids=name)
def test_the_same_rows_or_a_declared_refusal(target, engines, record_property):
    report = check(target, engines, TREES, quick=True, only=is_in_the_sample if target.sampled else None)
    record_property("conformance", f"{target.name}: {report}")
    report.require_conformance()


@pytest.mark.parametrize("target", FRAMEWORK_LAYOUTS, ids=name)
def test_the_same_rows_through_a_layout(target, engines, record_property):
    def is_run(dataset):
        return is_in_the_sample(dataset) if target.sampled else not dataset.startswith(SETTLED_BY_THE_LAYOUT)

    report = check_through_layouts(target, engines, TREES, quick=True, only=is_run)
    record_property("conformance", f"{target.name}: {report}")
    report.require_conformance()


@pytest.mark.parametrize("target", TRANSLATED, ids=name)
def test_the_largest_filters(target, engines):
    check(target, engines, only=lambda dataset: dataset == "sizes").require_conformance()
