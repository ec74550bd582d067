"""What all the slots of one layout share."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal, TypeAlias

import attrs

from wherein.compiler.storage import COLUMN, ENTRIES, Encoding, Store, StoredField
from wherein.layouts.encodings import digest, encodings_of
from wherein.layouts.slots.declaration import Declaration, declaration_of
from wherein.schema.models import ModelField
from wherein.schema.only import restricted
from wherein.schema.types import UNTYPED, Type
from wherein.tree.operators import Operator
from wherein.tree.paths import Path

Extra: TypeAlias = Literal["keep", "drop", "refuse"]
Holder: TypeAlias = Mapping[str, Any]
"""The stored dict that has a slot's keys: the document, or an object inside it."""
Step: TypeAlias = Callable[[Any, dict[Any, Any]], None]
"""`step(value, holder)` writes the keys for a checked value. Steps are built once, and `encode` only runs them."""

ABSENT: Any = object()
"""What a slot reads where the document lacks its field."""
AFFIX_OPTIONS: dict[Operator, str] = {"starts with": "prefixes", "ends with": "suffixes"}
"""For each of these tests, the option that names its fields. The encoding that answers it has the same name."""

_STANDALONE_TAGS = ("set", "len", COLUMN, "gap", "json", "has", ENTRIES)
"""The helper keys that a document may have without the key of their field."""
_RESERVED_IN_FORMAT_1 = ("set", "len", COLUMN, "gap", "us", "fold", "key")


class Writer:
    """What wrote a stored document, by its stamp. It is no `Enum`, whose members Python 3.11 looks up slowly."""

    THIS_LAYOUT: ClassVar[Writer]
    """This layout, or one that `previous=` names."""
    OTHER_LAYOUT: ClassVar[Writer]
    """Another layout of this format."""
    NO_LAYOUT: ClassVar[Writer]


Writer.THIS_LAYOUT, Writer.OTHER_LAYOUT, Writer.NO_LAYOUT = Writer(), Writer(), Writer()


@attrs.frozen(kw_only=True)
class Options:
    """The options of a layout that decide which keys it stores."""

    format: int
    only: list[Path] | None
    texts: Mapping[str, list[Path]]
    """The fields that `ignore_case=`, `prefixes=` and `suffixes=` each name."""
    extra: Extra | None
    foreign_keys: tuple[str, ...] = ()
    """A framework's own keys, which lie beside the model's."""
    unresolved: tuple[tuple[str, str], ...] = ()
    """By class and stored name, the fields whose annotations named nothing yet when the layout was first made."""
    only_reads: bool = False
    """These slots read another format's documents, so no name is refused."""

    def keeps_extras(self, model_allows: bool) -> bool:
        return model_allows if self.extra is None else self.extra == "keep"


class Context:
    def __init__(self, type: Type, store: Store, options: Options) -> None:
        self.store = store
        self.options = options
        self.format = options.format
        self.allowed = restricted(type, options.only)
        """The model, cut down to the fields that filters may use."""
        self.encodings: list[Encoding] = encodings_of(store, options.format)
        self.slots: dict[Path, Any] = {}
        """Every slot, by the model's own path. No two may have the same."""
        tags = [encoding.tag for encoding in self.encodings]
        self._helper_name = _ending_in(*_STANDALONE_TAGS, "rare", *tags)
        self.is_reserved = _ending_in(*_RESERVED_IN_FORMAT_1, *tags) if self.format == 1 else self._helper_name
        """Whether a field of this name could collide with a helper key."""

    def is_helper_key(self, key: str, holder: Holder) -> bool:
        """Whether some layout wrote this key of a stamped document. A user's own `api__key` has no `api` beside it."""
        base, _, tag = key.rpartition("__")
        has_its_field = base in holder or f"{base}__json" in holder or f"{base}__set" in holder or "__" in base
        is_layouts = has_its_field or tag in _STANDALONE_TAGS or key.startswith("wherein__")
        return is_layouts and self._helper_name(key) is not None

    def declaration(self, field: ModelField) -> Declaration:
        if (field.declared.owner.__name__, field.stored) in self.options.unresolved:
            return Declaration(UNTYPED, nullable=True, optional=True)
        return declaration_of(field, self.format)

    def holds(self, field: StoredField) -> bool:
        """Whether the store has a key for this field. A flat store has none for an object, only for what is in it."""
        if self.store.flat_key and (field.kind in ("object", "unknown") or any("." in key for key in field.path)):
            return False
        return self.store.holds(field)

    def key(self, path: Path) -> str:
        """The key of the field at `path`, in the dict that holds it."""
        return self.store.flat_key(path) if self.store.flat_key else path[-1]

    def stored_path(self, path: Path) -> Path:
        """The path that filters on the stored document use."""
        return tuple(self.store.flat_key(path).split(".")) if self.store.flat_key else path

    def digest(self, text: str) -> str:
        return digest(text, self.format)

    def null_entry(self, field: StoredField) -> dict[str, Any]:
        """What the store takes for a null in this field: its key with `None` or a stand-in, or no key."""
        if self.store.null_as is not None:
            return {self.key(field.path): self.store.null_as(field)}
        return {self.key(field.path): None} if self.store.takes_null else {}


def _ending_in(*tags: str) -> Callable[[str], re.Match[str] | None]:
    return re.compile(f"^wherein__|__(?:{'|'.join(map(re.escape, tags))})\\Z").search
