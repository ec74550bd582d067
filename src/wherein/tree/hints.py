"""What a model knows about a field, carried on a filter so that a store can write its leanest form."""

from typing import NamedTuple

from wherein.tree.kinds import Kind
from wherein.tree.paths import Path


class Hint(NamedTuple):
    """A field's declared kind. It never changes which rows a filter selects."""

    kind: Kind
    many: bool = False
    """The field is a list, and `kind` describes its elements."""
    scope: tuple[Path, ...] = ()
    """The paths of the enclosing `any` lists. They tell an element's own fields from those outside the lambda."""
    is_entry: bool = False
    """The path ends in a mapping's key, which a filter dict may join with dots: `model=` puts it together again."""


class Int64Hint(Hint):
    """The hint of an "int" that a layout guarantees to fit 64 bits."""

    __slots__ = ()
