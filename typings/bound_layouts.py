"""A framework's `layout_for` keeps the model, so `load` gives it and a filter of another model is rejected."""

from typing import Any, assert_type

from haystack.document_stores.in_memory import InMemoryDocumentStore
from models.as_dataclass import Doc, Mail, Pdf

from wherein import Layout, from_text, split
from wherein.integrations import haystack


def documents(store: InMemoryDocumentStore, stored: dict[str, Any]) -> Layout[Doc]:
    docs = haystack.layout_for(Doc, store, extra="keep")
    pushed, _ = split(from_text("meta.age > 1", model=Doc), docs)
    assert_type([docs.load(found.meta) for found in store.filter_documents(docs.filters(pushed))], list[Doc])
    assert_type(haystack.layout_for(Pdf | Mail, store).load(stored), Pdf | Mail)
    of_a_pdf = from_text("pages > 1", model=Pdf)
    docs.filters(of_a_pdf)  # flagged
    return docs
