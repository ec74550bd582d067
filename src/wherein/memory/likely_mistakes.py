"""The words of an explanation: what a test found, and the mistake that most likely kept it from matching."""

import math
import unicodedata
from typing import Any

from wherein.errors import nearest, quote, shorten
from wherein.memory.documents import as_json, child, descend, is_object, names_in
from wherein.memory.meaning import identity, read_point, value_test
from wherein.tree.folding import fold
from wherein.tree.instants import read_instant
from wherein.tree.nodes import AnyElement, Comparison
from wherein.tree.operators import ORDERINGS, POSITIVES, TABLE, Operator
from wherein.tree.paths import Path
from wherein.tree.places import distance_km
from wherein.tree.source import field_source

_KINDS = {bool: "a bool", int: "a number", float: "a number", str: "text", list: "a list", tuple: "a list"}
_LAYOUT_STAMP = "wherein__layout"
_DATE_LENGTH = len("2024-01-31")
_FLOAT32_PRECISION = 2**-23


def describe_found(holder: object, path: Path) -> str:
    """What `path` leads to, in a few words."""
    value = descend(holder, path)
    found = as_json(value)
    if found is not None:
        return f"found {quote(found)}"
    if value is not None:
        return "found NaN or another missing value, which is null"
    return "found null" if not path or path[-1] in names_in(descend(holder, path[:-1])) else "missing"


def name_mistake(holder: object, path: Path, root: str) -> str | None:
    """Why nothing is at `path`, if the name looks mistaken."""
    for depth, key in enumerate(path):
        if not is_object(holder):
            return _no_fields(as_json(holder), _source(path[:depth], root) if depth else "The document")
        names = names_in(holder)
        if key not in names and child(holder, key) is None:
            meant = _meant(holder, names, path[depth:])
            if meant is not None and _LAYOUT_STAMP in names and meant == (".".join(path[depth:]),):
                return "A layout wrote this document: pass what its load or decode gives."
            if meant == ("metadata", *path) and not isinstance(holder, dict):
                return "It is in the document's metadata: pass doc.metadata."
            return None if meant is None else f"Did you mean {_source(path[:depth] + meant, root)}?"
        holder = child(holder, key)
    return None


def _source(path: Path, root: str) -> str:
    return shorten(field_source(path, root))


def _no_fields(found: object, name: str) -> str | None:
    if found is None:
        return f"{name} is null."
    if type(found) is list and any(map(is_object, found)):
        return f"{name} is a list: test its objects with any(...)."
    return f"{name} is {_kind(found)}, which has no fields."


def _meant(holder: object, names: list[str], path: Path) -> Path | None:
    """The path that `holder` has in place of `path`: a flat key, a level more or less, or a near name."""
    candidates = [(".".join(path),), *[(name, *path) for name in names], path[1:]]
    found = next((other for other in candidates if other and descend(holder, other) is not None), None)
    if found is None and (name := nearest(path[0], names)) is not None:
        return (name, *path[1:])
    return found


def list_mistake(f: AnyElement, found: object) -> str | None:
    """Why an `any` or an `all` had no element to try."""
    if type(found) is not list:
        return f"It is {_kind(found)}, and the test needs a list."
    if not found:
        return None
    return (
        f"The condition is about {'strings, numbers or bools' if f.of_scalars else 'objects'}, and the list has none."
    )


def value_mistake(f: Comparison, value: object) -> str | None:
    """Why `value`, which is not null, does not match the operand of `f`, if that is more than a plain difference."""
    operator, found = POSITIVES.get(f.operator, f.operator), as_json(value)
    row = TABLE[operator]
    operand: Any = f.value
    if row.operand.parts:
        point = read_point(value)
        if point is None:
            return "A point is an object with the numbers lat, from -90 to 90, and lon, from -180 to 180."
        return f"It is {distance_km(operand[0], operand[1], *point):,.3f} km away." if operator == "near" else None
    if not row.tests_scalars or (operator == "==" and isinstance(operand, tuple)):
        return _list_test_mistake(operator, operand, found)
    if type(found) is list and operand is not None:
        method = {"==": "contains(...)", "in": "contains_any(...)"}.get(operator, "any(lambda e: ...)")
        return f"It is a list: test its elements with {method}."
    return _scalar_mistake(operator, operand, found)


def _list_test_mistake(operator: Operator, operand: Any, found: object) -> str | None:
    if type(found) is not list:
        advice = " For a substring, write contains_text." if operator == "contains any" and type(found) is str else ""
        return f"It is {_kind(found)}, and the test needs a list.{advice}"
    if operator == "contains any":
        elements = [element for element in map(as_json, found) if element is not None]
        if {_kind(element) for element in elements} & set(map(_kind, operand)):
            texts = [element for element in elements if type(element) is str]
            return _text_mistake("in", operand, texts, "any(lambda e: e.ignore_case() == ...)")
        if not elements or not operand:
            return None
        return f"It holds {_kind(elements[0])}, and the filter has {_kind(operand[0])}."
    if operator == "==":
        has_each = len(found) == len(operand) and set(map(identity, operand)) <= set(map(identity, found))
        return "Equal lists have the same order. For any order, write contains_all." if has_each else None
    return f"Its length is {len(found)}."


def _scalar_mistake(operator: Operator, operand: Any, found: object) -> str | None:
    row = TABLE[operator]
    wanted = [item for item in (operand if row.operand.many else (operand,)) if item is not None]
    if not wanted:
        return "Blank text is not null." if type(found) is str and not found.strip() else None
    is_about_instants = row.operand.of_field and all(_is_instant(item) for item in wanted)
    if _kind(found) not in map(_kind, wanted):
        return f"It is {_kind(found)}, and the filter has {'an instant' if is_about_instants else _kind(wanted[0])}."
    if type(found) is float:
        return _rounding_mistake(wanted, found)
    if type(found) is not str:
        return None
    if is_about_instants:
        return _instant_mistake(operator, wanted, found)
    return None if row.method in ORDERINGS else _text_mistake(operator, operand, [found], "ignore_case()")


def _rounding_mistake(wanted: list[Any], found: float) -> str | None:
    numbers = [item for item in wanted if type(item) in (int, float) and item != found]
    # Whole numbers this close are as likely to be neighbours, such as two Unix times.
    if not found.is_integer() and any(math.isclose(found, number, rel_tol=_FLOAT32_PRECISION) for number in numbers):
        return "It differs only past the seventh digit: it may have been rounded."
    return None


def _instant_mistake(operator: Operator, wanted: list[str], found: str) -> str | None:
    if not _is_instant(found):
        return "It is no instant: write it in ISO 8601, as in '2024-01-31T09:30:00Z'."
    if operator in ("==", "in", "<=") and found[:_DATE_LENGTH] in wanted:
        return "A date stands for its midnight, in UTC. For the whole day, write during(...)."
    return None


def _text_mistake(operator: Operator, operand: Any, texts: list[str], any_case: str) -> str | None:
    for change, mistake in (
        (fold, f"Only the letter case differs: write {any_case}."),
        (str.strip, "Only the spaces at an end differ."),
        (lambda text: fold(text.strip()), f"Only the spaces at an end and the letter case differ. See {any_case}."),
        (lambda text: text.removesuffix("/"), "Only a slash at the end differs."),
        (_composed, "Only the Unicode normal form differs."),
    ):
        if isinstance(operand, tuple):
            changed: Any = tuple(change(item) if type(item) is str else item for item in operand)
        else:
            changed = change(operand)
        if any(map(value_test(operator, changed), map(change, texts))):
            return mistake
    return None


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _is_instant(value: object) -> bool:
    return type(value) is str and read_instant(value) is not None


def _kind(found: object) -> str:
    return _KINDS.get(type(found)) or ("an object" if is_object(found) else "no JSON value")
