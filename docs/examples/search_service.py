"""A search service for many tenants, on Haystack and Qdrant. Needs: pip install fastapi uvicorn qdrant-haystack

    uvicorn search_service:app
    curl localhost:8000/passages -H 'X-API-Key: demo-acme' \
        --json '{"text": "Refund rules", "source": {"kind": "mail", "sender": "ada"}, "labels": {"team": "sales"}}'
    curl -G localhost:8000/passages -H 'X-API-Key: demo-acme' -d q=refund \
        --data-urlencode 'where=labels.team = "sales" and added >= now - 7d'
"""

from datetime import UTC, datetime
from typing import Annotated, Literal
from zlib import crc32

from fastapi import Depends, FastAPI, HTTPException, Query, Request
from fastapi.responses import JSONResponse
from fastapi.security import APIKeyHeader
from haystack import Document
from haystack_integrations.components.retrievers.qdrant import QdrantEmbeddingRetriever
from haystack_integrations.document_stores.qdrant import QdrantDocumentStore
from pydantic import BaseModel, Field

from wherein import EVERYTHING, Filter, FilterError, Limits, all_of, fields
from wherein.integrations import haystack
from wherein.integrations.pydantic import FilterFor


class Upload(BaseModel):
    kind: Literal["upload"]
    filename: str
    page: int


class Mail(BaseModel):
    kind: Literal["mail"]
    sender: str


Source = Annotated[Upload | Mail, Field(discriminator="kind")]


class Passage(BaseModel):
    tenant: str
    added: datetime
    source: Source
    labels: dict[str, str] = {}
    archived: bool = False  # Added later. Passages that older code writes read as False, with no migration.


ClientFilter = Annotated[
    Filter[Passage] | None,
    FilterFor(
        Passage,
        only=["added", "source", "labels", "archived"],
        coerce=True,
        now=lambda: datetime.now(UTC),
        limits=Limits(depth=10, nodes=100, values=1000, text=20_000),
    ),
]
TENANT_OF_KEY = {"demo-acme": "acme", "demo-birch": "birch"}

# Qdrant's local mode is not thread-safe, so the handlers are async and run one at a time.
store = QdrantDocumentStore(":memory:", embedding_dim=64, progress_bar=False)
F, passages = fields(Passage), haystack.layout_for(Passage, store)
app = FastAPI(title="Passage search")


def embed(text: str) -> list[float]:
    """A stand-in for your embedding model: it counts hashed words."""
    places = [crc32(ascii(word).encode()) % 64 for word in text.lower().split()]
    return [places.count(place) + 0.01 for place in range(64)]


def tenant_of(key: Annotated[str, Depends(APIKeyHeader(name="X-API-Key"))]) -> str:
    if key not in TENANT_OF_KEY:
        raise HTTPException(401, "Unknown API key.")
    return TENANT_OF_KEY[key]


Tenant = Annotated[str, Depends(tenant_of)]


def within(tenant: str, asked: Filter[Passage] | None) -> Filter[Passage]:
    """Whatever the client asks, an AND can only narrow the tenant's rows."""
    return all_of(F.tenant == tenant, asked)


class NewPassage(BaseModel, extra="forbid"):
    text: str
    source: Source
    labels: dict[str, str] = {}


class Archiving(BaseModel, extra="forbid"):
    filter: ClientFilter
    archived: bool


@app.post("/passages")
async def add(tenant: Tenant, new: NewPassage) -> int:
    passage = Passage(tenant=tenant, added=datetime.now(UTC), source=new.source, labels=new.labels)
    return store.write_documents([Document(content=new.text, embedding=embed(new.text), meta=passages.encode(passage))])


@app.get("/passages")
async def search(
    tenant: Tenant, q: str = "", where: ClientFilter = None, limit: Annotated[int, Query(ge=1, le=100)] = 10
) -> list[tuple[str | None, Passage]]:
    hits = QdrantEmbeddingRetriever(store).run(embed(q), passages.filters(within(tenant, where)), limit)
    return [(hit.content, passages.load(hit.meta)) for hit in hits["documents"]]


@app.patch("/passages")
async def archive(tenant: Tenant, change: Archiving) -> int:
    keys = passages.patch({"archived": change.archived})
    return store.update_by_filter(passages.filters(within(tenant, change.filter)), keys)


@app.delete("/passages")
async def delete(tenant: Tenant, where: ClientFilter = None) -> int:
    if where in (None, EVERYTHING):
        raise HTTPException(422, "Say which passages to delete.")
    return store.delete_by_filter(passages.filters(within(tenant, where)))


@app.exception_handler(FilterError)
def refuse(request: Request, error: FilterError) -> JSONResponse:
    """A valid filter that Qdrant cannot answer, or a value that it cannot store."""
    return JSONResponse({"detail": error.for_client}, status_code=422)
