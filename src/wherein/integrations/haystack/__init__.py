"""Haystack: writing the filter dict that each document store needs, and parsing one."""

from wherein.integrations.haystack.bound_layout import BoundLayout, layout_for
from wherein.integrations.haystack.compiling import compile
from wherein.integrations.haystack.parsing import parse

__all__ = ["BoundLayout", "compile", "layout_for", "parse"]
