"""The layout suite's models, documents and filters, for the checks of hosted services."""

from functools import cache

from tests.engines import is_full_run
from wherein import FieldError, split
from wherein.testing import check_layout
from wherein.testing.dataset_models import layout_datasets, modelled
from wherein.testing.runner import datasets


@cache
def modelled_datasets():
    return [
        modelled(each) for each in (*datasets(0, 60, None, quick=not is_full_run(), largest=False), *layout_datasets())
    ]


def queries(data, layout):
    """What the store would be sent for each filter that fits the model."""
    for f in data.dataset.filters:
        try:
            pushed, _ = split(f, layout)
        except FieldError:
            continue
        yield layout.compile(pushed)


def check_hosted(store, adapter):
    """Run the rest of the suite, whose collections have a history, on an engine."""
    calls = adapter._replace(options={"hosted": True})._asdict()
    del calls["store"]
    histories = ("lifelike", "two versions")
    check_layout(store, **calls, only=lambda name: name.startswith(histories), quick=True).require_conformance()
