"""Deciding whether declared limits account for what an engine did."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import attrs

from wherein.testing.capabilities import Limit, Use
from wherein.testing.dataset import Case, Dataset, passing
from wherein.testing.report import error_text
from wherein.tree.paths import Path


class Excuses:
    """The limits that name one dataset. Each method returns those that account for an outcome, or none."""

    def __init__(self, limits: Sequence[Limit], dataset: Dataset) -> None:
        self._limits = [limit for limit in limits if limit._names(dataset.name)]
        self._dataset = dataset
        self._changed: dict[tuple[Limit, ...], list[dict[str, Any]]] = {}

    def for_not_storing(self) -> list[Limit]:
        return [limit for limit in self._limits if limit.unstorable]

    def for_error(self, case: Case, error: Exception) -> list[Limit]:
        return [limit for limit in self._picked(case) if limit.raises and re.search(limit.raises, error_text(error))]

    def for_rows(self, case: Case, rows: list[int]) -> list[Limit]:
        picked = self._picked(case)
        if blanket := [limit for limit in picked if limit._excuses_any_rows]:
            return blanket
        if len(set(rows)) < len(rows) or not set(rows) <= set(range(len(self._dataset.documents))):
            return []
        changes = [limit for limit in picked if limit.stored or limit.asked]
        expected = self._rows_under(changes, case)
        needed = [
            limit
            for limit in changes
            if self._rows_under([limit], case) != case.rows
            or self._rows_under([other for other in changes if other is not limit], case) != expected
        ]
        for row in set(rows) ^ set(expected):
            unsure = [limit for limit in picked if self._is_unsure(limit, case, self._dataset.documents[row])]
            if not unsure:
                return []
            needed += unsure
        return needed

    def expected(self, case: Case) -> list[int]:
        """The rows that the engine should give, if it changes documents and filters as declared."""
        return self._rows_under([limit for limit in self._picked(case) if limit.stored or limit.asked], case)

    def _picked(self, case: Case) -> list[Limit]:
        return [limit for limit in self._limits if limit.when is None or self._uses(limit, case)]

    def _uses(self, limit: Limit, case: Case) -> list[Use]:
        used = [attrs.evolve(use, many=self._dataset.columns[use.path].many) for use in case.uses]
        return [use for use in used if limit.when is None or limit.when(use)]

    def _is_unsure(self, limit: Limit, case: Case, document: dict[str, Any]) -> bool:
        unsure = limit.unsure
        return unsure is not None and any(unsure(use, _value_at(document, use.path)) for use in self._uses(limit, case))

    def _rows_under(self, changes: list[Limit], case: Case) -> list[int]:
        if not changes:
            return case.rows
        f = case.filter
        for limit in changes:
            f = limit.asked(f) if limit.asked else f
        return passing(f, self._documents_under(tuple(changes)))

    def _documents_under(self, changes: tuple[Limit, ...]) -> list[dict[str, Any]]:
        if changes not in self._changed:
            documents = self._dataset.documents
            for limit in changes:
                if limit.stored:
                    documents = [_changed(document, limit.stored) for document in documents]
            self._changed[changes] = documents
        return self._changed[changes]


def _changed(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, dict):
        return change({key: _changed(inner, change) for key, inner in value.items()})
    return change([_changed(inner, change) for inner in value] if isinstance(value, list) else value)


def _value_at(value: Any, path: Path) -> Any:
    for key in path:
        if isinstance(value, list):
            break
        value = value.get(key) if isinstance(value, dict) else None
    return value
