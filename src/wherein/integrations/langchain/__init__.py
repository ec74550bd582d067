"""LangChain: writing a vector store's search arguments for a filter, and parsing LangChain's filters."""

from wherein.integrations.langchain.bound_layout import BoundLayout, layout_for
from wherein.integrations.langchain.parsing import parse
from wherein.integrations.langchain.searching import search_kwargs

__all__ = ["BoundLayout", "layout_for", "parse", "search_kwargs"]
