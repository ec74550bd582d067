"""What came of a run of the suite."""

import attrs

from wherein.errors import shorten
from wherein.testing.dataset import Case
from wherein.tree.source import describe

_SHOWN_FAILURES = 20


@attrs.define
class Report:
    """How many filters gave the `same` rows, were `refused`, gave `wrong` rows, or met a declared limit.

    >>> from wherein.testing import Report
    >>> Report(same=9, wrong=1, failures=["[awkward] F.meta.b == 1: wrong rows"]).require_conformance()
    Traceback (most recent call last):
    AssertionError: 1 failures in Report(same=9, refused=0, wrong=1, limited=0, skipped=0):
    [awkward] F.meta.b == 1: wrong rows
    """

    same: int = 0
    refused: int = 0
    wrong: int = 0
    limited: int = 0
    failures: list[str] = attrs.field(factory=list, repr=False)
    """Wrong rows, engine errors, and refusals or limits that are not as declared."""
    skipped: int = attrs.field(default=0, kw_only=True)
    """The filters of datasets that the engine is declared unable to store."""

    def require_conformance(self) -> None:
        """Raise `AssertionError`, listing the failures, if there are any."""
        _require_none(self.failures, self)


@attrs.define(kw_only=True)
class LayoutReport:
    """How many filters gave the right rows, answered `whole` by the store or with `split`, and how many did not.

    >>> from wherein.testing import LayoutReport
    >>> LayoutReport(whole=9, split=1).require_conformance()
    """

    whole: int = 0
    split: int = 0
    wrong: int = 0
    limited: int = 0
    mismatched: int = 0
    """Filters that do not fit their field's kind, and that the check against the model rejected."""
    skipped: int = 0
    """The filters of datasets that the engine is declared unable to store."""
    patched: int = 0
    """The patches that were applied through `update`."""
    unpatchable: set[str] = attrs.field(factory=set, repr=False)
    """The names of the fields that `patch` refused."""
    failures: list[str] = attrs.field(factory=list, repr=False)
    """Wrong rows, errors, documents that do not decode, and filters that were split against the declaration."""

    def require_conformance(self) -> None:
        """Raise `AssertionError`, listing the failures, if there are any."""
        _require_none(self.failures, self)


def _require_none(failures: list[str], report: object) -> None:
    if failures:
        raise AssertionError("\n".join([f"{len(failures)} failures in {report}:", *failures[:_SHOWN_FAILURES]]))


def failure(case: Case, problem: str, remark: str = "") -> str:
    """One line of `failures`."""
    return f"[{shorten(case.dataset.name)}] {describe(case.filter)}{remark}: {shorten(problem, 400)}"


def failed_load(name: str, error: Exception) -> str:
    return f"[{shorten(name)}] loading failed: {shorten(error_text(error), 400)}"


def error_text(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def wrong_rows(rows: list[int], expected: list[int]) -> str:
    extra, missing = sorted(set(rows) - set(expected)), sorted(set(expected) - set(rows))
    return f"wrong rows: of the {len(rows)} returned, {extra} are extra and {missing} are missing"
