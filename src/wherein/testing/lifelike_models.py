"""Models that a search application would have: with labels, unions and a loader's own keys."""

from datetime import UTC, date, datetime
from typing import Any, Literal

import attrs

from wherein.dsl.untyped import F
from wherein.testing.samples import Version


@attrs.frozen
class Pdf:
    page: int
    title: str | None = None
    kind: Literal["pdf"] = "pdf"


@attrs.frozen
class Mail:
    sender: str
    sent: datetime
    copies: list[str]
    kind: Literal["mail"] = "mail"


@attrs.frozen
class Web:
    title: str
    secure: bool = True
    kind: Literal["web"] = "web"


@attrs.frozen
class Chunk:
    """A passage for retrieval."""

    tenant: str
    groups: list[str]
    origin: Pdf | Mail | Web
    labels: dict[str, str] = attrs.field(factory=dict)
    quoted: Pdf | Mail | None = None
    expires: date | None = None


@attrs.frozen
class Usage:
    """Mappings of each kind of value."""

    counts: dict[str, int]
    switches: dict[str, bool]
    deadlines: dict[str, date]
    scores: dict[str, float] | None = None
    raw: dict[str, Any] = attrs.field(factory=dict)


@attrs.frozen
class Page:
    """What an application declares of the metadata that a loader gives it."""

    tenant: str
    page: int
    groups: list[str] = attrs.field(factory=list)


_SOURCES: dict[str, list[Any]] = {
    "page": [0, 3, 12],
    "title": ["Terms", "terms", ""],
    "sender": ["ann@example.com", "Ann@example.com"],
    "sent": [datetime(2031, 1, 31, 9, 30, tzinfo=UTC), datetime(1969, 7, 20, 20, 17, 40, 250, tzinfo=UTC)],
    "copies": [[], ["bo@example.com"], ["bo@example.com", "cy@example.com"]],
    "secure": [True, False],
}
_ACCESS: dict[str, list[Any]] = {"tenant": ["acme", "Acme", "globex"], "groups": [[], ["hr"], ["hr", "legal"]]}
# Each pair would be taken for another by a careless `key=value` entry, or by an engine that folds or trims text.
_LABELS = [
    {},
    {"env": "prod", "team": "red"},
    {"env": "Prod", "Env": "prod"},
    {"env": "prod ", "cost centre": "R & D"},
    {"a": "b=c", "env": ""},
    {"a=b": "c", "": "env"},
    {"app.example.io/name": "shop.web", "a": "b"},
    {"due": "2031-01-31", "2031-01-31": "due"},
    {"due": "2031-01-31T00:00:00Z", "größe": "12597"},
    {"due": "soon", "a\\": "=b", "team": 'the "red" one'},
]

CHUNKS = Version(
    model=Chunk,
    values={
        **_SOURCES,
        **_ACCESS,
        "origin": [Pdf, Mail, Web],
        "labels": _LABELS,
        "quoted": [None, Pdf, Mail],
        "expires": [None, date(2031, 1, 31), date(2030, 6, 1)],
    },
    options={"ignore_case": ["origin.title"], "prefixes": ["origin.sender"]},
    filters=[
        (F.tenant == "acme") & F.groups.contains_any(["hr", "sales"]) & (F.labels.env == "prod"),
        (F.tenant == "acme") & (F.origin.kind == "pdf") & (F.origin.page > 0),
        F.labels.due == "2031-01-31T01:00:00+01:00",
        F.labels.env.not_in(["prod", "test"]),
        F.labels.env.startswith("pro"),
        F.labels.unused == None,
        F.labels.unused == "prod",
        F.origin.title.ignore_case() == "TERMS",
        F.origin.sender.startswith("ann@"),
        F.origin.sent.during("2031-01-31"),
    ],
)
SOURCES = Version(model=Pdf | Mail | Web, values=_SOURCES, filters=[(F.kind == "web") & (F.title != "Terms")])
USAGES = Version(
    model=Usage,
    values={
        "counts": [{}, {"views": 1, "a=1": 0}, {"views": 10, "Views": -1}, {"views": 0, "a": 1}],
        "switches": [{}, {"beta": True}, {"beta": False, "dark mode": True}],
        "deadlines": [{}, {"draft": date(2031, 1, 31)}, {"draft": date(1969, 12, 31), "v1.0": date(2031, 1, 31)}],
        "scores": [None, {}, {"bm25": 2.0, "cosine": 0.1}, {"bm25": 0.0, "cosine": -1e-07}],
        "raw": [{}, {"n": 1, "s": "1", "on": True}, {"n": 2.5, "s": "größe", "deep": {"list": [1, 2], "none": None}}],
    },
    filters=[
        F.counts.views == 1.0,
        F.scores.bm25 == 2,
        F.scores.bm25 == -0.0,
        F.deadlines.draft == "2031-01-31T00:00:00Z",
        F.raw.n == "1",
        F.raw.on == 1,
    ],
)
LOADED_PAGES = Version(
    model=Page,
    values={**_ACCESS, "page": _SOURCES["page"]},
    options={"extra": "keep"},
    extras=[
        {},
        {"source": "terms.pdf", "total_pages": 12, "creationdate": "2031-01-31T09:30:00+00:00", "Producer": "Größe"},
        {"source": "notes.md", "doc_id": "d-1", "start_index": 0, "languages": ["en"], "is_scanned": False},
        {"coordinates": {"points": [[0.5, 1.5]], "system": None}, "ptex.fullbanner": "", "Header 1": "A", "links": []},
    ],
)
