"""`decode`: a stored dict as the document that it was made from, whichever layout wrote it, or none."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import Any

from wherein.compiler.storage import Store
from wherein.errors import FieldError, MisuseError, quote
from wherein.layouts.completion import Complete, Completions
from wherein.layouts.documents import DocumentSlots
from wherein.layouts.other_options import OtherOptions
from wherein.layouts.slots.context import Writer


class Decoder:
    def __init__(
        self,
        slots: DocumentSlots,
        stamps: Collection[str],
        in_format_1: Callable[[], DocumentSlots],
        variant: Callable[..., Store],
    ) -> None:
        """`stamps` are those of documents that need no migration.

        `in_format_1()` makes the same model's older slots, and `variant(hosted=…)` the store with that option.
        """
        self._slots, self._stamps, self._in_format_1, self._variant = slots, tuple(stamps), in_format_1, variant
        self._format = slots.options.format

    @cached_property
    def _format_1(self) -> DocumentSlots:
        return self._slots if self._format == 1 else self._in_format_1()

    @cached_property
    def _other_options(self) -> OtherOptions:
        return OtherOptions(self._slots, self._variant)

    @cached_property
    def _complete(self) -> Complete:
        return self._completion(missing_is_null=False)

    @cached_property
    def _complete_whole(self) -> Complete:
        return self._completion(missing_is_null=True)

    def _completion(self, *, missing_is_null: bool) -> Complete:
        complete = Completions(fills_defaults=self._format == 2, missing_is_null=missing_is_null).of(self._slots.type)
        assert complete is not None
        return complete

    def decode(self, stored: object) -> Any:
        values = stored if type(stored) is dict else _as_mapping(stored)
        stamp = self._slots.stamp_in(values)
        if stamp is None:
            return self._complete(self._format_1.read(values, Writer.NO_LAYOUT))
        if self._format == 2 and stamp in self._stamps:
            return self._complete(self._slots.read(values, Writer.THIS_LAYOUT))
        if self._format == 2 and str(stamp).startswith("v2x"):
            moved = self._other_options.moved(values) if self._slots.store.flat_key else values
            return self._complete(self._slots.read(moved, Writer.OTHER_LAYOUT))
        if not str(stamp).startswith("v1x"):
            way_out = "Read it through layout_for" if str(stamp).startswith("v2x") else "Upgrade to read it"
            raise FieldError(f"This document has the stamp {quote(stamp)}, of a later release's format. {way_out}.")
        if stamp == self._format_1.stamp or stamp in self._stamps:
            return self._complete_whole(self._format_1.read(values, Writer.THIS_LAYOUT))
        return self._complete(self._format_1.read(values, Writer.OTHER_LAYOUT))


def _as_mapping(stored: object) -> Mapping[str, Any]:
    if stored is None:  # Chroma's answer for a document without metadata.
        return {}
    try:
        found = json.loads(stored) if isinstance(stored, str | bytes) else stored
    except ValueError:
        found = None
    if not isinstance(found, Mapping):
        raise MisuseError(f"decode takes one stored document, as a dict or as JSON text, not {quote(stored)}.")
    return found
