"""Haystack: the filter dict that a document store reads rightly, and the way back."""

from wherein.integrations.haystack.bound_layout import BoundLayout, layout_for
from wherein.integrations.haystack.compiling import compile
from wherein.integrations.haystack.parsing import parse

__all__ = ["BoundLayout", "compile", "layout_for", "parse"]
