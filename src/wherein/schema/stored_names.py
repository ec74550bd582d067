"""The name that each field is stored under, and `StoredAs`, which sets it."""

import re
from functools import lru_cache

import attrs

from wherein.errors import FieldError, quote
from wherein.schema.annotations import layers, notes
from wherein.schema.classes import Declared, declared_fields, evaluate, is_typed_dict

_STORED_AS_CALL = r"[\w.]*\bStoredAs\(.*?\)(?=\s*[],])"


@attrs.frozen
class StoredAs:
    """The name that a field is stored under, so that its attribute can be renamed and its documents stay as they are.

    >>> from dataclasses import dataclass
    >>> from typing import Annotated
    >>> from wherein import dump, fields
    >>> @dataclass
    ... class Note:
    ...     author: Annotated[str, StoredAs("owner")]
    >>> dump(Note("ada")), fields(Note).author == "ada"
    ({'owner': 'ada'}, F.owner == 'ada')
    """

    name: str

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise FieldError(f"StoredAs takes a string that is not empty, not {quote(self.name)}.")


@lru_cache(maxsize=1024)
def by_stored_name(cls: type) -> dict[str, Declared]:
    """The fields of a model class, by stored name."""
    found: dict[str, Declared] = {}
    for declared in declared_fields(cls):
        stored = str.__str__(_stored_name(declared))  # An alias may be a member of a StrEnum.
        if stored in found:
            raise FieldError(
                f"{cls.__name__}.{found[stored].name} and {cls.__name__}.{declared.name} "
                f"are both stored as {quote(stored)}. Give one of them another stored name."
            )
        found[stored] = declared._replace(stored=stored)
    return found


def _stored_name(declared: Declared) -> str:
    written = [*declared.notes, *notes(declared.annotation, declared.owner)]
    for layer in layers(declared.annotation, declared.owner):
        if isinstance(layer, str) and evaluate(layer, declared.owner, otherwise=None) is None:
            # The stored name is needed at once, even if the type beside it is not defined yet.
            written += [_evaluated(call, declared) for call in re.findall(_STORED_AS_CALL, layer)]
    names = list(dict.fromkeys(note.name for note in written if isinstance(note, StoredAs)))
    field = f"{declared.owner.__name__}.{declared.name}"
    if len(names) > 1:
        raise FieldError(f"{field} is stored as both {quote(names[0])} and {quote(names[1])}. Keep one StoredAs.")
    if names and names[0] != declared.name and is_typed_dict(declared.owner):
        raise FieldError(
            f"{field} cannot be stored as {quote(names[0])}: a TypedDict's instances are plain dicts, "
            "which are stored under their own keys. Name the key so, or use a dataclass."
        )
    return names[0] if names else declared.stored


def _evaluated(call: str, declared: Declared) -> object:
    found = evaluate(call, declared.owner, otherwise=None)
    if found is None:
        raise FieldError(
            f"The {call} of {declared.owner.__name__}.{declared.name} cannot be read. "
            "Import what it names at the top of the module, and not only for type checkers."
        )
    return found
