"""The datasets of layout mode, each with a model made from its columns."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import cache, cached_property
from typing import Any, NotRequired, TypedDict

import attrs

from wherein.dsl.untyped import F
from wherein.testing.capabilities import Use
from wherein.testing.dataset import Dataset, with_an_empty_document
from wherein.tree.instants import read_instant
from wherein.tree.paths import Path
from wherein.tree.rewrites import leaves, rename

_SCALARS: dict[str, type] = {"bool": bool, "int": int, "float": float, "str": str}
_LIST_TESTS = ("contains any", "is empty", "length", "any", "any scalar")


@attrs.frozen(slots=False, eq=False)
class Modelled:
    """A dataset whose fields are at the top of its documents, as those of a user's model are."""

    dataset: Dataset

    @cached_property
    def model(self) -> type:
        """Nested TypedDicts, which take any key. A field is required wherever the documents allow it."""
        return self._object((), self.dataset.documents)

    @cached_property
    def options(self) -> dict[str, list[Path]]:
        """A layout's options that name text fields. Each names the fields that some filter tests in its way."""
        words = {"ignore_case": "ignore case", "prefixes": "starts with", "suffixes": "ends with"}
        return {option: self._texts_tested_with(word) for option, word in words.items()}

    def _texts_tested_with(self, word: str) -> list[Path]:
        paths = {use.path for case in self.dataset._cases for use in case.uses if word in use.operator}
        return sorted(path for path in paths if self._kind(path) == "str")

    def mismatches(self, use: Use) -> bool:
        """Whether a test does not fit the kind of its field, so that a check against the model may reject it."""
        columns = self.dataset.columns
        for length in range(1, len(use.path)):
            above = use.path[:length]
            if self._kind(above) == "unknown":
                return False
            if self._kind(above) != "object" or (columns[above].many and not use.inside_any):
                return True
        kind = self._kind(use.path)
        if kind == "unknown" or (use.operator, use.kind) == ("==", "null"):
            return False
        if columns[use.path].many != (use.on_element or use.operator in _LIST_TESTS or use.kind == "list"):
            return True
        if use.kind in ("length", "object", "point", "scalar"):
            return use.kind != "length" and (kind == "object") == (use.kind == "scalar")
        return not all(self._fits(value, kind, use) for value in use.values)

    def _fits(self, operand: Any, kind: str, use: Use) -> bool:
        equality = use.operator in ("==", "contains any")
        if operand is None:
            return kind != "object" and None in _elements(self._values(use.path))
        if isinstance(operand, str):
            is_instant = use.kind != "text" and read_instant(operand) is not None
            return (kind == "instant" and is_instant) or (kind == "str" and (equality or not is_instant))
        if isinstance(operand, bool):
            return kind == "bool"
        return kind == "float" or (kind == "int" and (not equality or operand == int(operand)))

    def _kind(self, path: Path) -> str:
        return "unknown" if path in self._finer_than_datetime else self.dataset.columns[path].kind

    @cached_property
    def _finer_than_datetime(self) -> set[Path]:
        return {
            path
            for path, column in self.dataset.columns.items()
            if column.kind == "instant"
            and any(text and not isinstance(read_instant(text), int) for text in _elements(self._values(path)))
        }

    def _values(self, path: Path) -> list[Any]:
        values: list[Any] = self.dataset.documents
        for key in path:
            values = [holder.get(key) for holder in _elements(values) if isinstance(holder, dict)]
        return [value for value in values if value is not None]

    def _object(self, path: Path, holders: list[dict[str, Any]]) -> type:
        annotations = {}
        for key in [inner[-1] for inner in self.dataset.columns if inner[:-1] == path]:
            annotation = self._annotation((*path, key))
            if any(holder.get(key) is None for holder in holders) and annotation is not Any:
                annotation = annotation | None
            annotations[key] = annotation if all(key in holder for holder in holders) else NotRequired[annotation]
        return TypedDict("Document" if not path else "Part", annotations)  # type: ignore[operator, no-any-return]

    def _annotation(self, path: Path) -> Any:
        kind, elements = self._kind(path), _elements(self._values(path))
        present = [element for element in elements if element is not None]
        annotation: Any
        if kind == "unknown":
            return Any
        if kind == "object":
            annotation = self._object(path, present)
        elif kind == "instant":
            annotation = date if present and all(len(text) == len("2024-01-01") for text in present) else datetime
        else:
            annotation = _SCALARS[kind]
        if not self.dataset.columns[path].many:
            return annotation
        return list[annotation | None] if None in elements else list[annotation]


def _elements(values: list[Any]) -> list[Any]:
    return [element for value in values for element in (value if isinstance(value, list) else [value])]


@cache
def modelled(dataset: Dataset) -> Modelled:
    """`dataset` without the `meta` around its fields, and without the few filters on fields outside that."""
    inside = [f for f in dataset.filters if all(len(leaf.path) > 1 and leaf.path[0] == "meta" for leaf in leaves(f))]
    documents = [document.get("meta") or {} for document in dataset.documents]
    unwrapped = Dataset(dataset.name, documents, [rename(f, {"meta": ""}) for f in inside])
    columns = {path[1:]: column for path, column in dataset.columns.items() if path[0] == "meta" and path[1:]}
    vars(unwrapped).update(columns=columns)
    return Modelled(unwrapped)


@cache
def layout_datasets() -> tuple[Dataset, ...]:
    """What only a layout promises to hold and to answer."""
    return tuple(_each_layout_dataset())


def _each_layout_dataset() -> Iterator[Dataset]:
    s, tags = F.meta.s, F.meta.tags
    # Past the lengths at which engines cut a value, leave it out of an index, or reject it.
    texts = ["oak " * words + end for words in (70, 150, 10_000) for end in ("a", "B")]
    filters = [f for text in texts[::2] for f in (s == text, s.ignore_case() == text.upper(), tags.contains(text))]
    filters += [s.startswith("oak"), s.endswith("B"), s.contains_text("k a"), s.as_text() > texts[3], s == None]
    yield with_an_empty_document("long text", [{"s": text, "tags": [text]} for text in texts], filters)

    texts = ["Notes", "2024-01-31", "2024-01-31T00:00:00Z", "2024-01-31T01:00:00Z"]
    filters = [s == "2024-01-31", s.in_(["2024-01-31T02:00:00+01:00", "Notes"]), tags.contains("2024-01-31")]
    yield with_an_empty_document("dates in text: as instants", [{"s": text, "tags": [text]} for text in texts], filters)

    integers = [5, 2**63 - 1, 2**63, 2**64 - 1, 2**64, 2**64 + 1, 2**127 + 3, -(2**63), -(2**63) - 1]
    n, ns = F.meta.n, F.meta.ns
    filters = [f for bound in integers for f in (n == bound, n > bound, ns.contains(bound))]
    metas = [{"n": integer, "ns": [integer, 1]} for integer in integers]
    yield with_an_empty_document("integers past 64 bits", metas, [*filters, ns == [2**64 + 1, 1]])

    # The text makes `n` a field of any JSON. One such integer can spoil an engine's reading of `s` beside it too.
    numbers = [*integers, 2**60, 2.0**60, 10**23, 1e23]
    filters = [f for bound in numbers for f in (n == bound, n > bound)]
    filters += [s == "oak", n.id == 2**64, n.id > 5, n.contains(2**64), n.any(lambda e: e > 2**64), n == [2**64]]
    metas = [{"n": value, "s": "oak"} for value in (*numbers, "text", {"id": 2**64 + 1}, [2**64 + 1])]
    yield with_an_empty_document("large numbers in any JSON", metas, filters)

    # Few digits, and yet a careless reader is one step off, since no float holds so far a power of ten.
    floats = [0.5, 1e-45, 6.626e-34, 9.109e-31, 1.661e-27, 5.972e27, 1.989e33, 3e45]
    filters = [f for bound in floats for f in (n == bound, n > bound, ns.contains(bound), F.meta.extra == bound)]
    metas = [{"n": real, "ns": [real, 1.5], "extra": real} for real in floats]
    yield with_an_empty_document("far floats", [*metas, {"extra": "text"}], [*filters, n > 0, n < 1e-9])
