"""The layout suite's models, documents and filters, for checks that need no engine."""

from functools import cache

from tests.engines import is_full_run
from wherein import FieldError, split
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
