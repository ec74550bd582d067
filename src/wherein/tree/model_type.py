"""Annotations that speak of a model, in the forms that each type checker reads rightly.

`ModelType[M]` is a `model=` argument: a class, or a union of classes however it is spelled. Checkers have no common
name for a union as a value. `TypeForm` is meant to be one, but beside `| None` it makes mypy refuse `A | B`, and makes
pyright read a missing model as `None`.
"""

from typing import TYPE_CHECKING, Any, Never, Protocol, TypeAlias, TypeVar

from wherein.tree.filter import Filter, M

MYPY = False  # Only mypy treats a variable named MYPY as true.

if TYPE_CHECKING:
    from typing import _SpecialForm

    from typing_extensions import TypeAliasType

    _T_co = TypeVar("_T_co", covariant=True)

    class _Union(Protocol[_T_co]):
        @property
        def __args__(self) -> tuple[_T_co, ...]: ...

    # ty and pyrefly evaluate `1 == 1`. pyright does not, and uses the last definition.
    if MYPY or 1 == 1:

        class _Annotated(Protocol):
            @property
            def __metadata__(self) -> Any: ...

        AnyClass: TypeAlias = Never
        _PassesForFilter: TypeAlias = Filter
    else:

        class _Annotated(Protocol):
            """To pyright, `Annotated[...]` has only the members of any object."""

            __dict__: dict[str, Any]

        AnyClass: TypeAlias = type
        """Beside `type[M]`, it takes a model that is annotated plain `type`. `M` is then `Any`, not unknown."""
        _PassesForFilter: TypeAlias = Any

    class _FilterOnSubclass(_PassesForFilter, Protocol[_T_co]):  # type: ignore[misc]
        """A filter on this model or a subclass. Its base keeps an override that takes a `Filter` valid."""

        def _model(self) -> _T_co: ...

    ModelType: TypeAlias = type[M] | AnyClass | _Union[M] | _Annotated | _SpecialForm | TypeAliasType
    RelatedFilter: TypeAlias = Filter[M] | _FilterOnSubclass[M]
    """A filter on the model, a base or a subclass. Generic code holds a layout of `User` as a `Layout[BaseModel]`."""
else:
    ModelType, AnyClass, RelatedFilter = type[M], type, Filter
