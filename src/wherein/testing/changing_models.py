"""Two versions of one model. Every change from the first to the second is one that needs no migration."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from typing import Any, Literal

import attrs

from wherein.dsl.untyped import F
from wherein.testing.samples import Version


@attrs.frozen
class Owner:
    name: str


@attrs.frozen
class NewOwner:
    name: str
    level: int = 1
    desk: str | None = "front"
    teams: list[str] = attrs.field(factory=list)


@attrs.frozen
class Reply:
    votes: int


@attrs.frozen
class NewReply:
    votes: int
    public: bool = True
    mood: str | None = "calm"
    edits: int | None = None


@attrs.frozen
class Form:
    step: int
    kind: Literal["form"] = "form"


@attrs.frozen
class NewForm:
    step: int
    signed: bool = False
    tries: int | None = 1
    kind: Literal["form"] = "form"


@attrs.frozen
class Call:
    number: str
    kind: Literal["call"] = "call"


@attrs.frozen
class Chat:
    room: str
    kind: Literal["chat"] = "chat"


@attrs.frozen
class Quota:
    hours: int
    unit: str | None = None


@attrs.frozen
class Ticket:
    tenant: str
    status: Literal["open", "closed"]
    origin: Form | Call
    groups: list[str]
    labels: dict[str, str]
    replies: list[Reply]
    owner: Owner | None = None
    due: date | None = None
    legacy: int = 7


@attrs.frozen
class NewTicket:
    tenant: str
    status: Literal["open", "closed", "merged"]
    origin: NewForm | Call | Chat
    groups: list[str]
    labels: dict[str, str]
    replies: list[NewReply]
    owner: NewOwner | None = None
    due: date | None = None

    deleted: bool = False
    urgent: bool | None = True
    rank: int = 3
    weight: float | None = 0.5
    cost: float | None = None
    note: str | None = None
    summary: str = ""
    queue: str | None = "Inbox"
    tier: Literal["free", "paid"] = "free"
    deleted_at: datetime | None = None
    since: date = date(2020, 1, 1)
    tags: list[str] = attrs.field(factory=list)
    watchers: list[int] | None = None
    languages: list[str] | None = attrs.field(default=["en"])
    drafts: list[Quota] = attrs.field(factory=list)
    budget: Quota | None = None
    quota: Quota | None = Quota(8, "day")
    counts: dict[str, int] = attrs.field(factory=dict)
    settings: dict[str, str] | None = attrs.field(default={"theme": "dark"})


_COMMON: dict[str, list[Any]] = {
    "tenant": ["acme", "globex"],
    "groups": [[], ["hr"], ["hr", "legal"]],
    "labels": [{}, {"env": "prod"}, {"env": "test", "team": "red"}],
    "due": [None, date(2031, 1, 31), date(2020, 1, 1)],
    "name": ["Ann", "Bo"],
    "votes": [0, 5],
    "step": [1, 2],
    "number": ["555 0100"],
}
OLD_TICKETS = Version(
    model=Ticket,
    values={
        **_COMMON,
        "status": ["open", "closed"],
        "origin": [Form, Form, Call],
        "replies": [[], [Reply], [Reply, Reply]],
        "owner": [None, Owner, Owner],
        "legacy": [7, 0],
    },
)
NEW_TICKETS = Version(
    model=NewTicket,
    values={
        **_COMMON,
        "status": [*["open", "closed"] * 3, "merged"],
        "origin": [*[NewForm] * 4, Call, Call, Chat],
        "replies": [[], [NewReply], [NewReply, NewReply]],
        "owner": [None, NewOwner, NewOwner],
        "level": [1, 2],
        "desk": ["front", "back", None],
        "teams": [[], ["red"]],
        "public": [True, False],
        "mood": ["calm", "cross", None],
        "edits": [None, 2],
        "signed": [False, True],
        "tries": [1, 4, None],
        "room": ["lobby"],
        "deleted": [False, True],
        "urgent": [True, False, None],
        "rank": [3, 0, 9],
        "weight": [0.5, 2.0, None],
        "cost": [None, 0.0, 9.5],
        "note": [None, "", "Call back"],
        "summary": ["", "Printer"],
        "queue": ["Inbox", "inbox", None],
        "tier": ["free", "paid"],
        "deleted_at": [None, datetime(2031, 1, 31, 9, 30, tzinfo=UTC)],
        "since": [date(2020, 1, 1), date(1969, 12, 31), date(2031, 1, 31)],
        "tags": [[], ["bug"], ["bug", "ui"]],
        "watchers": [None, [], [1, 2]],
        "languages": [["en"], ["de", "fr"], [], None],
        "drafts": [[], [Quota]],
        "budget": [None, Quota],
        "quota": [Quota, Quota, None],
        "hours": [8, 40],
        "unit": ["day", None],
        "counts": [{}, {"views": 1}],
        "settings": [{"theme": "dark"}, {"theme": "light", "zone": "UTC"}, {}, None],
    },
    options={"ignore_case": ["queue"], "prefixes": ["queue"]},
    filters=[
        F.queue.ignore_case() == "INBOX",
        F.queue.startswith("In"),
        F.since.during("2020-01-01"),
        F.watchers.any(lambda watcher: watcher > 1),
        (F.tenant == "acme") & (F.deleted == False) & (F.deleted_at == None) & F.tags.is_empty(),
    ],
)
ONE_SIDED = {
    name
    for old, new in ((Ticket, NewTicket), (Owner, NewOwner), (Reply, NewReply), (Form, NewForm))
    for name in attrs.fields_dict(old).keys() ^ attrs.fields_dict(new).keys()
}
"""The names of the fields that only one of the two versions has, at any depth."""


def needs_new_readers(document: dict[str, Any]) -> bool:
    """Whether a ticket holds the value or the union's member that the old version lacks."""
    return bool(document["status"] == "merged" or document["origin"]["kind"] == "chat")


def without_one_sided(value: Any) -> Any:
    """What both versions know of a JSON value."""
    if isinstance(value, dict):
        return {key: without_one_sided(item) for key, item in value.items() if key not in ONE_SIDED}
    return [without_one_sided(item) for item in value] if isinstance(value, list) else value


def changed_defaults(holder: Any, only: str | None = None) -> Iterator[str]:
    """The one-sided fields that do not hold their defaults, in an instance or under `only` one of its fields."""
    for field in attrs.fields(type(holder)):
        if only in (None, field.name):
            value = getattr(holder, field.name)
            if field.name in ONE_SIDED:
                if value != (field.default.factory() if hasattr(field.default, "factory") else field.default):
                    yield field.name
                continue
            for inner in value if isinstance(value, list) else [value]:
                if attrs.has(type(inner)):
                    yield from changed_defaults(inner)
