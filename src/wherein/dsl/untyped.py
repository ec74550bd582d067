"""`F`: fields that take any name and any value."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from functools import partial
from operator import attrgetter
from types import MethodType
from typing import TYPE_CHECKING, Any, NoReturn

from wherein.dsl.operations import METHODS, method_advice
from wherein.dsl.reference import NO_MODEL, Reference
from wherein.errors import FieldError
from wherein.tree.hints import Hint
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path, to_path, within_length
from wherein.tree.source import field_source

if TYPE_CHECKING:
    from wherein.dsl.static import UntypedField


class Untyped(Reference, Filter):
    """A field with no declared type. If it is named like a method, calling it calls that method."""

    __slots__ = ("_method",)

    def __init__(self, path: Path, hint: Hint | None = None, method: Callable[..., object] | None = None) -> None:
        is_field = bool(path) or (hint is not None and bool(hint.scope))
        self._place(path, hint, (str, int, bool) if is_field else (), (int, str, float, date) if is_field else ())
        self._fill(_method=method or partial(_not_a_method, path))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(f"A field whose name starts with '_' is written [{name!r}], not .{name}")
        method = MethodType(METHODS[name].function, self) if name in METHODS else None
        return self._remember(name, Untyped(within_length((*self._path, *to_path((name,)))), self._hint, method))

    def __getitem__(self, name: str | tuple[str, ...]) -> Untyped:
        is_empty_key = self._path and type(name) is str and not name
        return Untyped(within_length(self._path + (("",) if is_empty_key else to_path(name))), self._hint)

    # `F.a.in_` is both the field `a.in_` and a method of `F.a`. Calling it calls the method.
    __call__ = property(attrgetter("_method"))

    @property
    def to_dict(self) -> Untyped:
        return Untyped((*self._path, "to_dict"), self._hint, partial(Filter.to_dict, self))

    _node = Reference._is_true
    __invert__ = Reference._is_not_true

    def _element(self) -> Reference:
        if self._named() == ():
            raise FieldError("A list directly inside a list cannot be tested. Store the inner lists in objects.")
        element: Reference | None = self.__dict__.get("_each")
        if element is None:
            scope = (NO_MODEL,) if self._hint is None else self._hint.scope
            element = self._remember("_each", Untyped((), Hint("unknown", scope=(*scope, self._named()))))
        return element

    def __reduce__(self) -> tuple[Any, ...]:
        return Untyped, (self._path, self._hint)


def _not_a_method(path: Path, *_arguments: object, **_keywords: object) -> NoReturn:
    advice = method_advice(path[-1], METHODS) if path else "Write F.name or F[name]."
    raise TypeError(f"{field_source(path)} is a field, not a method. {advice}")


_ROOT: Any = Untyped(())
F: UntypedField = _ROOT
"""The document. `F.meta.age` is one of its fields; `F["my key"]` reaches any other name."""
