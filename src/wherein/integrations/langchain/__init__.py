"""LangChain: the search arguments with which a vector store filters rightly, and the way back."""

from wherein.integrations.langchain.bound_layout import BoundLayout, layout_for
from wherein.integrations.langchain.parsing import parse
from wherein.integrations.langchain.searching import search_kwargs

__all__ = ["BoundLayout", "layout_for", "parse", "search_kwargs"]
