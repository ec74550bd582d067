"""A store as `check_layout` sees it, and the running of filters on one of its collections."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import attrs

from wherein.errors import FieldError, LimitError, UnsupportedError
from wherein.layouts.factory import layout_for
from wherein.layouts.layout import Layout
from wherein.memory.predicates import predicate
from wherein.stores.split import split
from wherein.testing.answers import Answers
from wherein.testing.capabilities import Limit, Use
from wherein.testing.dataset import Case
from wherein.testing.limit_matching import Excuses
from wherein.testing.report import LayoutReport, error_text, failure, wrong_rows
from wherein.tree.instants import read_instant
from wherein.tree.nodes import EVERYTHING, Filter

Stored: TypeAlias = list[dict[str, Any]]


@attrs.frozen
class Query:
    """How one filter is answered: a query, and a test in memory unless the query is all of it."""

    compiled: Any
    rest: Filter | None = None


@attrs.frozen(kw_only=True)
class Engine:
    """The arguments of `check_layout`, and what has come of the run so far."""

    store: Any
    format: Any
    options: Mapping[str, Any]
    load: Callable[[Layout[Any], Stored], Any]
    query: Callable[[Any, Any], Iterable[int]]
    compile: Callable[[Layout[Any], Filter], Any] | None
    fetch: Callable[[Any], Iterable[Mapping[str, Any]]] | None
    overwrite: Callable[[Any, Stored], object] | None
    update: Callable[[Any, int, dict[str, Any]], object] | None
    extend: Callable[[Any, Layout[Any]], object] | None
    whole: Callable[[Use], bool]
    limits: Sequence[Limit]
    report: LayoutReport = attrs.field(factory=LayoutReport)
    met: set[Limit] = attrs.field(factory=set)

    def layout(self, model: Any, **options: Any) -> Layout[Any]:
        layout: Layout[Any] = layout_for(model, self.store, **{"format": self.format, **options, **self.options})
        return layout

    def compiler(self, layout: Layout[Any]) -> Callable[[Filter], Any]:
        return partial(self.compile, layout) if self.compile else layout.compile

    def prepare(self, layout: Layout[Any], case: Case, *, must_be_whole: bool, mismatched: bool) -> Query | None:
        """The query for a filter, or `None` if it cannot be made. A `mismatched` one does not fit the model."""
        compile = self.compiler(layout)
        try:
            try:
                return Query(compile(case.filter))
            except (UnsupportedError, LimitError) as refusal:
                if must_be_whole:
                    self.report.failures.append(failure(case, f"not answered whole: {refusal}"))
            pushed, rest = split(case.filter, compile if self.compile else layout)
            return Query(compile(pushed), None if rest == EVERYTHING else rest)
        except Exception as error:
            if isinstance(error, FieldError) and mismatched:
                self.report.mismatched += 1
            else:
                self.report.failures.append(failure(case, f"compile raised {error_text(error)}"))
            return None

    def is_right(self, case: Case, rows: Callable[[], Iterable[int]], excuses: Excuses, remark: str) -> bool:
        """Whether `rows` gives those of the case. If not, a declared limit is met, or the report gets a failure."""
        try:
            found = sorted(rows())
        except Exception as error:
            if not self._is_limited(excuses.for_error(case, error)):
                self.report.failures.append(failure(case, f"the engine raised {error_text(error)}", remark))
            return False
        if found != case.rows and not self._is_limited(excuses.for_rows(case, found)):
            self.report.wrong += 1
            self.report.failures.append(failure(case, wrong_rows(found, excuses.expected(case)), remark))
        return found == case.rows

    def count(self, query: Query) -> None:
        """Record that a filter gave the right rows."""
        self.report.whole += query.rest is None
        self.report.split += query.rest is not None

    def check_stale(self, layout: Layout[Any], handle: Any, stale: list[int], count: int, name: str) -> None:
        """`layout.stale` must find these positions, and its negation the others."""
        try:
            found = [sorted(self.query(handle, self.compiler(layout)(f))) for f in (layout.stale, ~layout.stale)]
        except Exception as error:
            self.report.failures.append(f"[{name}] the engine raised {error_text(error)}")
            return
        if found != [stale, [position for position in range(count) if position not in stale]]:
            self.report.wrong += 1
            self.report.failures.append(f"[{name}] wrong rows: {stale} are stale, and it gave {found}")

    def _is_limited(self, limits: list[Limit]) -> bool:
        self.met.update(limits)
        self.report.limited += bool(limits)
        return bool(limits)


class Snapshot:
    """A collection between two writes."""

    def __init__(self, engine: Engine, handle: Any, decoded: Sequence[Any]) -> None:
        self._answers = Answers(partial(engine.query, handle))
        self._decoded = decoded

    def positions(self, query: Query) -> list[int]:
        """The positions that the engine finds and whose documents pass the rest."""
        found = self._answers.rows(query.compiled)
        if query.rest is None:
            return found
        passes = predicate(query.rest)
        return [position for position in found if passes(self._decoded[position])]


def is_same(found: Any, written: Any, digits: int = 17) -> bool:
    """Equal as JSON, but null may stand for missing, and an instant may be spelled in another way."""
    if isinstance(found, dict) and isinstance(written, dict):
        return all(is_same(found.get(key), written.get(key), digits) for key in {*found, *written})
    if isinstance(found, list) and isinstance(written, list):
        return len(found) == len(written) and all(is_same(a, b, digits) for a, b in zip(found, written, strict=True))
    if isinstance(found, str) and isinstance(written, str) and read_instant(written) is not None:
        return read_instant(found) == read_instant(written)
    if isinstance(found, float) and isinstance(written, float):
        return found == written or f"{found:.{digits}g}" == f"{written:.{digits}g}"
    return bool(found == written) and isinstance(found, bool) == isinstance(written, bool)
