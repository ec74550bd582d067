"""Running the suite on a store through a layout, where every filter must give the right rows."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, Literal

import attrs

from wherein.backend import Store
from wherein.compiler.storage import STAMP
from wherein.errors import quote, shorten
from wherein.layouts.layout import Layout
from wherein.testing.capabilities import Limit, Use
from wherein.testing.dataset import Case
from wherein.testing.dataset_models import Modelled, layout_datasets, modelled
from wherein.testing.engine import Engine, Query, Snapshot, Stored, is_same
from wherein.testing.generated import with_required_fields
from wherein.testing.histories import check_histories
from wherein.testing.limit_matching import Excuses
from wherein.testing.report import LayoutReport, failed_load
from wherein.testing.runner import datasets
from wherein.tree.nodes import Filter

_ORDINARY = {
    *("generated", "required fields", "awkward", "reported", "letter case", "text order", "days", "places"),
    *("microseconds", "times without seconds", "time spellings", "short offsets", "negative zero"),
    "unused fields",
}
"""The datasets on which `whole` is enforced. On the others an engine may need `split` for an extreme name or value."""
_OVERWRITTEN = {"generated", "awkward", "null elements", "places", "days"}
_MANY_FILTERS = 600
"""Of a dataset with more, a third are run again after the overwrite. That still tests each field many times."""


def check_layout(
    store: str | Store,
    load: Callable[[Layout[Any], Stored], Any],
    query: Callable[[Any, Any], Iterable[int]],
    *,
    options: Mapping[str, Any] | None = None,
    compile: Callable[[Layout[Any], Filter], Any] | None = None,
    fetch: Callable[[Any], Iterable[Mapping[str, Any]]] | None = None,
    overwrite: Callable[[Any, Stored], object] | None = None,
    update: Callable[[Any, int, dict[str, Any]], object] | None = None,
    extend: Callable[[Any, Layout[Any]], object] | None = None,
    whole: Callable[[Use], bool] = lambda use: False,
    limits: Sequence[Limit] = (),
    format: Literal[1, 2] = 2,
    seed: int = 0,
    trees: int = 300,
    only: Callable[[str], bool] | None = None,
    quick: bool = False,
    largest: bool = True,
) -> LayoutReport:
    """Run every filter of the suite through `layout_for(model, store, **options)` and `split`, and compare the rows.

    Each dataset gets a model. `load(layout, stored)` prepares the store from `layout.setup()`, writes the encoded
    documents, and returns a handle. `query(handle, compiled)` returns the positions of those that pass.
    `compile(layout, f)` takes the place of `layout.compile(f)`, for a framework. Each further call adds checks:

    | Keyword | Does | Checks |
    |---|---|---|
    | `fetch(handle)` | Reads the stored dicts back in order | `decode` and `load` |
    | `overwrite(handle, stored)` | Upserts these documents over the first ones | Every filter again |
    | `update(handle, position, keys)` | Sets top-level keys of one document | `patch`. It needs `fetch` |
    | `extend(handle, layout)` | Adds what is new in `layout.setup()`, if anything | Two versions of a model in one \
collection, and the migration from format 1. It needs `fetch` and `overwrite` |

    A filter on ordinary values must be answered with no `split` if `whole` picks each `Use` in it. `format=1` checks
    what `Layout(...)` writes. The other keywords are those of `check_store`.

    >>> from wherein import matches
    >>> from wherein.testing import check_layout
    >>> def query(stored, f):
    ...     return [row for row, document in enumerate(stored) if matches(f, document)]
    >>> rewrite, days = lambda layout, f: layout.rewrite(f), lambda name: name == "days"
    >>> check_layout("sqlite", lambda layout, stored: stored, query, compile=rewrite, only=days).failures
    []
    """
    calls: dict[str, Any] = {"fetch": fetch, "overwrite": overwrite, "update": update, "extend": extend}
    calls |= {"load": load, "query": query, "compile": compile}
    engine = Engine(store=store, format=format, options=options or {}, whole=whole, limits=limits, **calls)
    further = [with_required_fields(seed, quick), *layout_datasets()]
    for dataset in (*datasets(seed, trees, None, quick=quick, largest=largest), *further):
        if only is None or only(dataset.name):
            run = _Run(modelled(dataset), engine)
            run.check()
            if dataset.name == "unused fields":
                run.check_stale()
    if format == 2:
        check_histories(engine, seed, quick, only)
    report = engine.report
    if only is None and not quick:
        report.failures += [f"Declared, but never met: {limit.what}" for limit in limits if limit not in engine.met]
    if not report.whole:
        report.failures.append("No filter was answered whole.")
    return report


@attrs.frozen(slots=False)
class _Run:
    """One store on one dataset."""

    data: Modelled
    engine: Engine

    @cached_property
    def excuses(self) -> Excuses:
        return Excuses([limit for limit in self.engine.limits if not limit._excuses_any_rows], self.data.dataset)

    @cached_property
    def layout(self) -> Layout[Any]:
        return self.engine.layout(self.data.model, **self.data.options)

    def check(self) -> None:
        dataset, engine = self.data.dataset, self.engine
        if limits := self.excuses.for_not_storing():
            engine.met.update(limits)
            engine.report.skipped += len(dataset.filters)
            return
        order = list(range(len(dataset.documents)))
        try:
            handle = engine.load(self.layout, self._encoded(order))
            snapshot = Snapshot(engine, handle, self._decoded(handle, order, ""))
        except Exception as error:
            engine.report.failures.append(failed_load(dataset.name, error))
            return

        def rows(query: Query) -> list[int]:
            return [order[position] for position in snapshot.positions(query)]

        queries = [(case, query) for case in dataset._cases if (query := self._query(case))]
        for case, query in queries:
            if engine.is_right(case, partial(rows, query), self.excuses, ""):
                engine.count(query)
        if engine.overwrite and dataset.name in _OVERWRITTEN:
            order = [*order[1:], order[0]]
            try:
                engine.overwrite(handle, self._encoded(order))
                snapshot = Snapshot(engine, handle, self._decoded(handle, order, " (overwritten)"))
            except Exception as error:
                engine.report.failures.append(failed_load(f"{dataset.name}: overwritten", error))
                return
            for case, query in queries[:: 1 if len(queries) < _MANY_FILTERS else 3]:
                engine.is_right(case, partial(rows, query), self.excuses, " (overwritten)")

    def check_stale(self) -> None:
        """`stale` finds the documents without a stamp, also where none has one, as before a first migration."""
        rows = list(range(len(self.data.dataset.documents)))
        for unstamped in (rows, rows[1:], []):
            stored = self._encoded(rows)
            for row in unstamped:
                del stored[row][STAMP]
            try:
                handle = self.engine.load(self.layout, stored)
            except Exception as error:
                self.engine.report.failures.append(failed_load("stale", error))
                return
            self.engine.check_stale(self.layout, handle, unstamped, len(rows), "stale")

    def _encoded(self, order: list[int]) -> Stored:
        """What the store should hold. `order` gives the number of the document at each position."""
        return [self.layout.encode(copy.deepcopy(self.data.dataset.documents[number])) for number in order]

    def _decoded(self, handle: Any, order: list[int], remark: str) -> list[Any]:
        dataset = self.data.dataset
        stored = self.engine.fetch(handle) if self.engine.fetch else self._encoded(order)
        decoded = [self.layout.decode(document) for document in stored]
        limits = [limit for limit in self.engine.limits if limit._names(dataset.name)]
        for number, found in zip(order, decoded, strict=True):
            written = dataset.documents[number]
            if is_same(found, written):
                continue
            if limits and is_same(found, written, digits=15):
                self.engine.met.update(limits)
            else:
                problem = f"decode gave {shorten(repr(found), 400)} for {shorten(repr(written), 400)}"
                where = f"[{shorten(dataset.name)}] document {quote(number)}{remark}"
                self.engine.report.failures.append(f"{where}: {problem}")
        return decoded

    def _query(self, case: Case) -> Query | None:
        is_ordinary = self.data.dataset.name.partition(":")[0] in _ORDINARY
        mismatched = any(map(self.data.mismatches, case.uses))
        whole = is_ordinary and not mismatched and all(map(self.engine.whole, case.typed.uses))
        return self.engine.prepare(self.layout, case, must_be_whole=whole, mismatched=mismatched)
