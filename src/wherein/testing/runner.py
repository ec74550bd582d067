"""Running the suite on a store's compiler."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from typing import Any

import attrs

from wherein.errors import UnsupportedError
from wherein.testing.answers import Answers, is_same_query
from wherein.testing.capabilities import Capabilities, Limit, Refusal
from wherein.testing.dataset import Case, Dataset
from wherein.testing.fixed import fixed_datasets
from wherein.testing.generated import generated
from wherein.testing.limit_matching import Excuses
from wherein.testing.report import Report, error_text, failed_load, failure, wrong_rows
from wherein.tree.nodes import AnyElement, Filter, as_node
from wherein.tree.rewrites import leaves

_EVERY_FILTER = Capabilities()
_QUICK_TREES = 40
_FIRST_OPERATORS = {"==", "!=", ">", ">=", "<", "<=", "in", "not in", "contains any", "is empty"}
_FIRST_OPERATORS |= {"starts with", "contains text"}
"""What version 0.1 had. A declaration written for it cannot name the other tests."""


def check_store(
    load: Callable[[Dataset], Any],
    query: Callable[[Any, Any], Iterable[int]],
    *,
    compile: Callable[[Filter], Any] | None = None,
    capabilities: Capabilities = _EVERY_FILTER,
    seed: int = 0,
    trees: int = 300,
    only: Callable[[str], bool] | None = None,
    quick: bool = False,
    strict: bool = False,
    largest: bool = True,
) -> Report:
    """Run every filter of the suite on a store, and compare its rows with `select`'s.

    `load(dataset)` stores the documents, once a dataset, and returns a handle. `query(handle, compiled)` returns the
    positions of the documents that pass. Without `compile`, `query` gets the filter itself, and may refuse it.
    `trees` random filters are drawn from `seed`. `only` picks datasets by name while you work on one.
    `quick` runs about a third of the filters, and none of the largest. `largest=False` leaves out only those, which
    have hundreds of tests or thousands of values.

    With `strict`, a `Limit` must say what the engine does, and every refusal must be declared. Otherwise a store may
    refuse the tests that version 0.1 did not have without declaring it.

    >>> from wherein import matches
    >>> from wherein.testing import check_store
    >>> def query(documents, f):
    ...     return [row for row, document in enumerate(documents) if matches(f, document)]
    >>> check_store(lambda dataset: dataset.documents, query, only=lambda name: name == "awkward").failures
    []
    """
    report = Report()
    met: set[Refusal | Limit] = set()
    for dataset in datasets(
        seed, trees, lambda f: not capabilities.refusals_for(f), quick=quick, only=only, largest=largest
    ):
        _Run(dataset, load, query, compile, capabilities, strict, report, met).check()
    if only is None and not quick:
        declared: list[Refusal | Limit] = [*capabilities.refusals, *capabilities.limits]
        report.failures += [f"Declared, but never met: {item.what}" for item in declared if item not in met]
    if not report.same:
        report.failures.append("No filter was answered.")
    return report


def datasets(
    seed: int,
    trees: int,
    is_answered: Callable[[Filter], bool] | None,
    *,
    quick: bool,
    only: Callable[[str], bool] | None = None,
    largest: bool = True,
) -> Iterator[Dataset]:
    """The datasets of one run."""
    if only is None or only("generated"):
        yield generated(seed, min(trees, _QUICK_TREES) if quick else trees, is_answered, quick)
    yield from (dataset for dataset in fixed_datasets(quick, largest) if only is None or only(dataset.name))


class _LoadError(Exception):
    """Ends the run of one dataset."""


@attrs.frozen(slots=False)
class _Run:
    """One store on one dataset."""

    dataset: Dataset
    load: Callable[[Dataset], Any]
    query: Callable[[Any, Any], Iterable[int]]
    compile: Callable[[Filter], Any] | None
    capabilities: Capabilities
    strict: bool
    report: Report
    met: set[Refusal | Limit]

    @cached_property
    def excuses(self) -> Excuses:
        limits = [limit for limit in self.capabilities.limits if not (self.strict and limit._excuses_any_rows)]
        return Excuses(limits, self.dataset)

    @cached_property
    def answers(self) -> Answers:
        """Loaded on first use: a store that refuses every filter on a dataset need not hold it."""
        try:
            return Answers(partial(self.query, self.load(self.dataset._copy())))
        except Exception as error:
            raise _LoadError(failed_load(self.dataset.name, error)) from error

    def check(self) -> None:
        if limits := self.excuses.for_not_storing():
            self.met.update(limits)
            self.report.skipped += len(self.dataset.filters)
            return
        try:
            for case in self.dataset._cases:
                plain, typed = self._compiled(case.filter), self._compiled(case.typed.filter)
                self._judge(case, plain, "")
                # A model's hints may change what is compiled, and never the rows.
                if not is_same_query(plain, typed):
                    self._judge(case.typed, typed, " (typed)")
        except _LoadError as error:
            self.report.failures.append(str(error))

    def _compiled(self, f: Filter) -> Any:
        try:
            return f if self.compile is None else self.compile(f)
        except Exception as error:
            return error

    def _rows(self, compiled: Any) -> list[int] | Exception:
        if isinstance(compiled, Exception):
            return compiled
        answers = self.answers
        try:
            return answers.rows(compiled)
        except Exception as error:
            return error

    def _judge(self, case: Case, compiled: Any, remark: str) -> None:
        rows = self._rows(compiled)
        declared = self.capabilities._refusals_among(case.filter, case.uses)
        if isinstance(rows, UnsupportedError):
            self.report.refused += 1
            self.met.update(declared)
            problem = None if declared or self._may_refuse(case, rows) else f"refused, but not declared: {rows}"
        elif isinstance(compiled, Exception):
            problem = f"compile raised {error_text(compiled)}"
        elif declared:
            problem = f"declared as refused ({declared[0].what}), but was not"
        else:
            problem = self._difference(case, rows)
        if problem:
            self.report.failures.append(failure(case, problem, remark))

    def _may_refuse(self, case: Case, refusal: UnsupportedError) -> bool:
        sizes = (
            (as_node(case.filter)._depth, self.capabilities.depth),
            (len(case.uses), self.capabilities.conditions),
            (sum(len(use.values) for use in case.uses), self.capabilities.values),
        )
        too_large = "limit" in str(refusal) and any(most is not None and size > most for size, most in sizes)
        unsendable = any("\ud800" in use.values for use in case.uses)
        unknown = not self.strict and _has_a_later_test(case.filter)
        return too_large or unsendable or unknown

    def _difference(self, case: Case, rows: list[int] | Exception) -> str | None:
        if rows == case.rows:
            self.report.same += 1
            return None
        limits = (
            self.excuses.for_error(case, rows) if isinstance(rows, Exception) else self.excuses.for_rows(case, rows)
        )
        if limits:
            self.met.update(limits)
            self.report.limited += 1
            return None
        if isinstance(rows, Exception):
            return f"the engine raised {error_text(rows)}"
        self.report.wrong += 1
        expected = self.excuses.expected(case)
        return wrong_rows(rows, expected) + ("" if expected == case.rows else ", under the declared limits")


def _has_a_later_test(f: Filter) -> bool:
    return any(
        _has_a_later_test(leaf.condition)
        if isinstance(leaf, AnyElement)
        else not leaf.path or leaf.operator not in _FIRST_OPERATORS
        for leaf in leaves(f)
    )
