"""Running the suite on a store through a `Layout`, where every filter must give the right rows."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

from wherein.compiler.storage import STAMP
from wherein.errors import FieldError, quote, shorten
from wherein.layouts.layout import Layout
from wherein.memory.predicates import predicate
from wherein.stores.split import split
from wherein.testing.capabilities import Limit, Use
from wherein.testing.dataset import Case
from wherein.testing.dataset_models import Modelled, layout_datasets, modelled
from wherein.testing.generated import with_required_fields
from wherein.testing.limit_matching import Excuses
from wherein.testing.report import LayoutReport, error_text, failed_load, failure, wrong_rows
from wherein.testing.runner import datasets
from wherein.tree.instants import read_instant
from wherein.tree.nodes import EVERYTHING, Filter

Stored = list[dict[str, Any]]

_ORDINARY = {
    *("generated", "required fields", "awkward", "reported", "letter case", "text order", "days", "places"),
    *("microseconds", "times without seconds", "time spellings", "short offsets", "negative zero"),
    "unused fields",
}
"""The datasets on which `whole` is enforced. On the others an engine may need `split` for an extreme name or value."""
_OVERWRITTEN = {"generated", "awkward", "null elements", "places", "days"}


def check_layout(
    store: str,
    load: Callable[[Layout[Any], Stored], Any],
    query: Callable[[Any, Any], Iterable[int]],
    *,
    options: Mapping[str, Any] | None = None,
    compile: Callable[[Layout[Any], Filter], Any] | None = None,
    fetch: Callable[[Any], Iterable[Mapping[str, Any]]] | None = None,
    overwrite: Callable[[Any, Stored], object] | None = None,
    whole: Callable[[Use], bool] = lambda use: False,
    limits: Sequence[Limit] = (),
    seed: int = 0,
    trees: int = 300,
    only: Callable[[str], bool] | None = None,
    quick: bool = False,
    largest: bool = True,
) -> LayoutReport:
    """Run every filter of the suite through `Layout(model, store, **options)` and `split`, and compare the rows.

    Each dataset gets a model. `load(layout, stored)` prepares the store from `layout.setup()`, writes the encoded
    documents, and returns a handle. `query(handle, compiled)` returns the positions of those that pass.
    `compile(layout, f)` takes the place of `layout.compile(f)`, for a framework.

    `fetch(handle)` reads the stored dicts back in order, to check `decode`. `overwrite(handle, stored)` writes other
    documents over them with the store's upsert, and the filters then run again. A filter on ordinary values must be
    answered with no `split` if `whole` picks each `Use` in it. The other keywords are those of `check_store`.

    >>> from wherein import matches
    >>> from wherein.testing import check_layout
    >>> def query(stored, f):
    ...     return [row for row, document in enumerate(stored) if matches(f, document)]
    >>> rewrite, days = lambda layout, f: layout.rewrite(f), lambda name: name == "days"
    >>> check_layout("sqlite", lambda layout, stored: stored, query, compile=rewrite, only=days).failures
    []
    """
    engine = _Engine(store, options or {}, load, query, compile, fetch, overwrite, whole, limits)
    report = LayoutReport()
    met: set[Limit] = set()
    further = [with_required_fields(seed, quick), *layout_datasets()]
    for dataset in (*datasets(seed, trees, None, quick=quick, largest=largest), *further):
        if only is None or only(dataset.name):
            run = _Run(modelled(dataset), engine, report, met)
            run.check()
            if dataset.name == "unused fields":
                run.check_stale()
    if only is None and not quick:
        report.failures += [f"Declared, but never met: {limit.what}" for limit in limits if limit not in met]
    if not report.whole:
        report.failures.append("No filter was answered whole.")
    return report


@attrs.frozen
class _Engine:
    store: str
    options: Mapping[str, Any]
    load: Callable[[Layout[Any], Stored], Any]
    query: Callable[[Any, Any], Iterable[int]]
    compile: Callable[[Layout[Any], Filter], Any] | None
    fetch: Callable[[Any], Iterable[Mapping[str, Any]]] | None
    overwrite: Callable[[Any, Stored], object] | None
    whole: Callable[[Use], bool]
    limits: Sequence[Limit]


@attrs.frozen
class _Plan:
    """How one filter is answered: a query, and a test in memory unless the query is all of it."""

    case: Case
    compiled: Any
    rest: Filter | None


@attrs.frozen(slots=False)
class _Run:
    """One store on one dataset."""

    data: Modelled
    engine: _Engine
    report: LayoutReport
    met: set[Limit]

    @cached_property
    def excuses(self) -> Excuses:
        return Excuses([limit for limit in self.engine.limits if not limit._excuses_any_rows], self.data.dataset)

    @cached_property
    def layout(self) -> Layout[Any]:
        return Layout(self.data.model, self.engine.store, **self.data.options, **self.engine.options)

    def compile(self, f: Filter) -> Any:
        return self.engine.compile(self.layout, f) if self.engine.compile else self.layout.compile(f)

    def check(self) -> None:
        dataset = self.data.dataset
        if limits := self.excuses.for_not_storing():
            self.met.update(limits)
            self.report.skipped += len(dataset.filters)
            return
        order = list(range(len(dataset.documents)))
        try:
            handle = self.engine.load(self.layout, self._encoded(order))
            decoded = self._decoded(handle, order, "")
        except Exception as error:
            self.report.failures.append(failed_load(dataset.name, error))
            return
        plans = [plan for case in dataset._cases if (plan := self._plan(case))]
        for plan in plans:
            if self._is_right(plan, handle, decoded, order, ""):
                self.report.whole += plan.rest is None
                self.report.split += plan.rest is not None
        if self.engine.overwrite and dataset.name in _OVERWRITTEN:
            order = [*order[1:], order[0]]
            try:
                self.engine.overwrite(handle, self._encoded(order))
                decoded = self._decoded(handle, order, " (overwritten)")
            except Exception as error:
                self.report.failures.append(failed_load(f"{dataset.name}: overwritten", error))
                return
            for plan in plans:
                self._is_right(plan, handle, decoded, order, " (overwritten)")

    def check_stale(self) -> None:
        """`stale` finds the documents without a stamp, also where none has one, as before a first migration."""
        stale, rows = self.layout.stale, list(range(len(self.data.dataset.documents)))
        for unstamped in (rows, rows[1:], []):
            stored = self._encoded(rows)
            for row in unstamped:
                del stored[row][STAMP]
            try:
                handle = self.engine.load(self.layout, stored)
                found = [sorted(self.engine.query(handle, self.compile(f))) for f in (stale, ~stale)]
            except Exception as error:
                self.report.failures.append(f"[stale] the engine raised {error_text(error)}")
                return
            if found != [unstamped, [row for row in rows if row not in unstamped]]:
                self.report.wrong += 1
                self.report.failures.append(f"[stale] wrong rows: {unstamped} have no stamp, and it gave {found}")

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
            if _is_same(found, written, digits=17):
                continue
            if limits and _is_same(found, written, digits=15):
                self.met.update(limits)
            else:
                problem = f"decode gave {shorten(repr(found), 400)} for {shorten(repr(written), 400)}"
                self.report.failures.append(f"[{shorten(dataset.name)}] document {quote(number)}{remark}: {problem}")
        return decoded

    def _plan(self, case: Case) -> _Plan | None:
        try:
            pushed, rest = split(case.filter, self.compile)
            plan = _Plan(case, self.compile(pushed), None if rest == EVERYTHING else rest)
        except Exception as error:
            if isinstance(error, FieldError) and any(map(self.data.mismatches, case.uses)):
                self.report.mismatched += 1
            else:
                self.report.failures.append(failure(case, f"compile raised {error_text(error)}"))
            return None
        if plan.rest is not None and self._must_be_whole(case):
            self.report.failures.append(failure(case, f"not answered whole: {_refusal(self.compile, case.filter)}"))
        return plan

    def _must_be_whole(self, case: Case) -> bool:
        is_ordinary = self.data.dataset.name.partition(":")[0] in _ORDINARY
        return is_ordinary and all(self.engine.whole(use) and not self.data.mismatches(use) for use in case.typed.uses)

    def _is_right(self, plan: _Plan, handle: Any, decoded: list[Any], order: list[int], remark: str) -> bool:
        case = plan.case
        try:
            positions = list(self.engine.query(handle, plan.compiled))
            if plan.rest is not None:
                passes = predicate(plan.rest)
                positions = [position for position in positions if passes(decoded[position])]
            rows = sorted(order[position] for position in positions)
        except Exception as error:
            if not self._is_limited(self.excuses.for_error(case, error)):
                self.report.failures.append(failure(case, f"the engine raised {error_text(error)}", remark))
            return False
        if rows != case.rows and not self._is_limited(self.excuses.for_rows(case, rows)):
            self.report.wrong += 1
            self.report.failures.append(failure(case, wrong_rows(rows, self.excuses.expected(case)), remark))
        return rows == case.rows

    def _is_limited(self, limits: list[Limit]) -> bool:
        self.met.update(limits)
        self.report.limited += bool(limits)
        return bool(limits)


def _refusal(compile: Callable[[Filter], Any], f: Filter) -> str:
    try:
        compile(f)
    except Exception as error:
        return str(error)
    return "it compiles, and yet split left a rest"


def _is_same(found: Any, written: Any, digits: int) -> bool:
    """Equal as JSON, but null may stand for missing, and an instant may be spelled in another way."""
    if isinstance(found, dict) and isinstance(written, dict):
        return all(_is_same(found.get(key), written.get(key), digits) for key in {*found, *written})
    if isinstance(found, list) and isinstance(written, list):
        return len(found) == len(written) and all(_is_same(a, b, digits) for a, b in zip(found, written, strict=True))
    if isinstance(found, str) and isinstance(written, str) and read_instant(written) is not None:
        return read_instant(found) == read_instant(written)
    if isinstance(found, float) and isinstance(written, float):
        return found == written or f"{found:.{digits}g}" == f"{written:.{digits}g}"
    return bool(found == written) and isinstance(found, bool) == isinstance(written, bool)
