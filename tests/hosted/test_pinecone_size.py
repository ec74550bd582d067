"""Pinecone's 40 KB, against the rule as `rules.py` has it."""

from dataclasses import dataclass, field

import pytest

from tests.hosted import rules
from tests.hosted.layout_suite import modelled_datasets
from wherein import FieldError, Layout, layout_for


@dataclass
class Page:
    text: str = ""
    links: list[str] = field(default_factory=list)


def test_the_documents_of_the_layout_suite_fit():
    for data in modelled_datasets():
        layout = layout_for(data.model, "pinecone", **data.options)
        # The last two long texts have 40,000 characters.
        for document in data.dataset.documents[: 4 if data.dataset.name == "long text" else None]:
            rules.pinecone_record(layout.encode(document))


def test_the_last_byte_that_fits():
    pages = layout_for(Page, "pinecone")
    with pytest.raises(FieldError, match=r"40,960 bytes.*'text' \(42,002\)") as raised:
        pages.encode(Page("語" * 14_000))
    excess = int(str(raised.value).split("has ")[1].split(".")[0].replace(",", "")) - 40_960
    stored = pages.encode(Page("x" * (42_000 - excess)))
    rules.pinecone_record(stored)
    with pytest.raises(rules.RejectedError):
        rules.pinecone_record(stored | {"text": stored["text"] + "x"})
    with pytest.raises(FieldError, match="has 40,961"):
        pages.encode(Page(stored["text"] + "x"))


def test_helper_keys_count_in_format_2_alone():
    links = [f"https://{n}.example.org/{'a' * 60}" for n in range(20)]
    pages = layout_for(Page, "pinecone", prefixes=["links"])
    for write in (lambda: pages.encode(Page(links=links)), lambda: pages.patch({"links": links})):
        with pytest.raises(FieldError, match=r"largest keys: 'links__starts'.*prefixes="):
            write()
    with pytest.raises(rules.RejectedError):
        rules.pinecone_record(Layout(Page, "pinecone", prefixes=["links"]).encode(Page(links=links)))
