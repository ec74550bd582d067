"""Timing wherein's queries at a store, beside hand-written ones on the same data and indexes.

A store joins with a module of its own name in this folder, which has

- `ENGINE`: the module of `tests.engines` that starts it;
- `load(server, documents, layout)`: stores and indexes the documents, and returns a `Loaded`. It is called with
  dumped documents and `None`, and then with encoded documents and their `Layout`. It must not change them;
- `LAYOUT_OPTIONS`, if its `Layout` needs any.
"""

import gc
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import NamedTuple

from tests.benchmarks.stores.workload import IGNORE_CASE, Customer, customers, filter_named
from tests.benchmarks.timing import timed_at_store
from wherein import UnsupportedError, dump, layout_for, predicate, stores

HEADER = "| Store | Layout | Filter | Rows | wherein | By hand | Ratio | Target | Met |\n" + "|---" * 9 + "|"
WITH_LAYOUT = 1.5
SCAN_WITHOUT_LAYOUT = 5


class Loaded(NamedTuple):
    """A store that holds the documents. A query is in the form that the store's `compile` returns."""

    ids: Callable
    """The `id` of every document that a query selects. It checks the rows, and is not timed."""
    count: Callable
    """Runs a query and counts its rows at the store. This is timed."""
    by_hand: dict
    """The best hand-written query for each name in `FILTERS`."""
    stored_bytes: int | None = None
    """What the documents take up, without their indexes."""
    compile: Callable | None = None
    """Replaces the store's `compile`, or the layout's, where it needs options."""
    search: Callable | None = None
    """A vector search under a query. It is timed too, on the filters in `SEARCHED`."""
    indexed: tuple = ()
    """Without a layout, the filters that an index answers by hand. Only the others, which scan, have a target."""


SEARCHED = ("equality", "one hour", "date bound", "tag", "and-or")


class Timing(NamedTuple):
    """One row of the table."""

    label: str
    rows: int
    ours: float
    by_hand: float
    target: float | None

    @property
    def ratio(self):
        return self.ours / self.by_hand

    def cells(self):
        verdict = ["", ""] if self.target is None else [f"{self.target}", "yes" if self.ratio <= self.target else "NO"]
        return [self.label, f"{self.rows:,}", _ms(self.ours), _ms(self.by_hand), f"{self.ratio:.2f}", *verdict]


class Outcome(NamedTuple):
    """What one store did, with or without a layout."""

    timings: list
    documents_a_second: float | None
    stored_bytes: int | None

    def worst(self):
        """The highest ratio among those that have a target."""
        worst = max((t for t in self.timings if t.target), key=lambda timing: timing.ratio, default=None)
        return "" if worst is None else f"{worst.ratio:.2f} ({worst.label})"


class Benchmark:
    """The documents and the right rows of each filter, which all stores share."""

    def __init__(self, rows, names, seconds):
        self._customers = customers(rows)
        self._dumped = list(map(dump, self._customers))
        self._expected = {
            name: [document["id"] for document in filter(predicate(filter_named(name)), self._dumped)] for name in names
        }
        self._seconds = seconds
        # Otherwise each collection would walk these documents, which a user's program does not hold.
        gc.freeze()

    def run(self, store, module, server, *, with_layout):
        """Print the table's rows for one store, and return its `Outcome`."""
        layout, documents, rate = None, self._dumped, None
        if with_layout:
            layout = layout_for(Customer, store, ignore_case=IGNORE_CASE, **getattr(module, "LAYOUT_OPTIONS", {}))
            started = perf_counter()
            documents = list(map(layout.encode, self._customers))
            rate = len(documents) / (perf_counter() - started)
        loaded = module.load(server, documents, layout)
        compile = loaded.compile or (layout.compile if layout else lambda f: stores.compile(f, store))
        show, timings = partial(print_row, store, "yes" if layout else "no"), []
        for name in self._expected:
            if name not in loaded.by_hand:
                show(name, "", "", "none written", "", "", "")
                continue
            try:
                ours = compile(filter_named(name))
            except UnsupportedError:
                show(name, "", "refused", "", "", "", "")
                continue
            for timing in self._timings(name, ours, loaded, with_layout):
                show(*timing.cells())
                timings.append(timing)
        return Outcome(timings, rate, loaded.stored_bytes)

    def _timings(self, name, ours, loaded, with_layout):
        queries, expected = [ours, loaded.by_hand[name]], self._expected[name]
        for side, query in zip(("wherein's", "the hand-written"), queries, strict=True):
            if (found := sorted(loaded.ids(query))) != expected:
                raise AssertionError(f"{name}: {side} query gives other rows: {len(found)}, for {len(expected)}")
        target = WITH_LAYOUT if with_layout else None if name in loaded.indexed else SCAN_WITHOUT_LAYOUT
        yield Timing(name, len(expected), *self._timed(loaded.count, queries), target)
        if loaded.search and name in SEARCHED:
            # It runs on an index, so it has a target only with a layout.
            times = self._timed(loaded.search, queries)
            yield Timing(f"{name}, vector search", len(expected), *times, WITH_LAYOUT if with_layout else None)

    def _timed(self, run, queries):
        return timed_at_store(run, queries, self._seconds, warm_up=0)


def print_row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def _ms(seconds):
    return f"{seconds * 1e3:.{3 if seconds < 1e-3 else 1}f} ms"
