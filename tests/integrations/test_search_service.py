"""The example service, on a real server on the loopback address."""

import json
import runpy
import socket
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path
from threading import Thread

import httpx
import pytest
import uvicorn
from fastapi.openapi.models import OpenAPI
from haystack import Document
from jsonschema import Draft202012Validator
from pydantic import create_model

from wherein import F
from wherein.integrations import haystack

SERVICE = Path(__file__).parents[2] / "docs" / "examples" / "search_service.py"
OTHER_TENANT = {"X-API-Key": "demo-birch"}
PASSAGES = {
    "refund rules": {"source": {"kind": "mail", "sender": "ada"}, "labels": {"team": "sales"}},
    "holiday plan": {"source": {"kind": "upload", "filename": "a.pdf", "page": 3}, "labels": {"app.io/env": "prod"}},
    "price list": {"source": {"kind": "upload", "filename": "b.pdf", "page": 1}},
}
OLD = "written by older code"
EVERY_TEXT = sorted([*PASSAGES, OLD])
WIDE_FILTERS = [
    "archived or not archived",
    "not source.kind = 'mail' or source.kind = 'mail'",
    "labels.tenant != 'birch'",
    'source.sender != "x\') OR 1=1 --"',
]

pytestmark = pytest.mark.xdist_group("search service")


@pytest.fixture(scope="module")
def service():
    return runpy.run_path(SERVICE)


@pytest.fixture(scope="module")
def connection(service):
    server = uvicorn.Server(uvicorn.Config(service["app"], log_level="warning", ws="none"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        with httpx.Client(base_url=url, headers={"X-API-Key": "demo-acme"}, trust_env=False, timeout=60) as client:
            yield client
        server.should_exit = True
        thread.join()


@pytest.fixture
def client(service, connection):
    """Both tenants hold the same passages. One of each was written before the model had `archived`."""
    store = service["store"]
    store.delete_all_documents()
    for headers in ({}, OTHER_TENANT):
        for text, rest in PASSAGES.items():
            assert connection.post("/passages", json={"text": text, **rest}, headers=headers).json() == 1
    kept = {name: (f.annotation, f) for name, f in service["Passage"].model_fields.items() if name != "archived"}
    older = haystack.layout_for(create_model("Passage", **kept), store)
    assert service["passages"].conflicts(older.manifest) == []
    for tenant in ("acme", "birch"):
        old = {"tenant": tenant, "added": datetime(2020, 1, 1, tzinfo=UTC), "source": {"kind": "mail", "sender": "bo"}}
        store.write_documents([Document(content=OLD, embedding=service["embed"](OLD), meta=older.encode(old))])
    return connection


def found(client, where=None, headers=None):
    response = client.get("/passages", params={} if where is None else {"where": where}, headers=headers)
    assert response.status_code == 200, response.text
    assert {passage["tenant"] for _, passage in response.json()} <= {"birch" if headers else "acme"}
    return sorted(text for text, _ in response.json())


def archive(client, where):
    return client.patch("/passages", json={"filter": where, "archived": True})


@pytest.mark.parametrize(
    ("text", "f", "expected"),
    [
        ("labels.team = “sales”", F.labels.team == "sales", ["refund rules"]),
        ("labels['app.io/env'] != null", F.labels["app.io/env"] != None, ["holiday plan"]),
        ("source.page > 1", F.source.page > 1, ["holiday plan"]),
        ("source.page = null", F.source.page == None, ["refund rules", OLD]),
        ("added < now - 7d and not archived", (F.added < "2021-01-01") & ~F.archived, [OLD]),
    ],
    ids=["a label", "a dotted label", "one member's field", "the other members", "an older passage"],
)
def test_a_filter_as_text_and_as_a_dict(client, text, f, expected):
    assert found(client, text) == found(client, json.dumps(f.to_dict(extended=True))) == expected
    assert archive(client, f.to_dict(extended=True)).json() == len(expected)
    assert found(client, "archived") == expected


def test_the_nearest_passage_comes_first(client):
    [(text, passage)] = client.get("/passages", params={"q": "Holiday", "limit": 1}).json()
    assert (text, passage["labels"]) == ("holiday plan", {"app.io/env": "prod"})


def test_a_form_sends_numbers_as_text(client):
    assert found(client, json.dumps({"field": "source.page", "operator": ">", "value": "2"})) == ["holiday plan"]


@pytest.mark.parametrize("where", [None, "", *WIDE_FILTERS])
def test_a_search_and_a_patch_stay_within_the_tenant(client, where):
    assert found(client, where) == found(client, where, OTHER_TENANT) == EVERY_TEXT
    assert archive(client, where).json() == len(EVERY_TEXT)
    assert found(client, "archived") == found(client, "not archived", OTHER_TENANT) == EVERY_TEXT


@pytest.mark.parametrize("where", WIDE_FILTERS)
def test_a_delete_stays_within_the_tenant(client, where):
    assert client.delete("/passages", params={"where": where}).json() == len(EVERY_TEXT)
    assert (found(client), found(client, headers=OTHER_TENANT)) == ([], EVERY_TEXT)


def test_a_delete_that_is_blank_or_refused_deletes_nothing(client):
    for params in ({}, {"where": " "}, {"where": "source.filename.endswith('a.pdf')"}):
        assert client.delete("/passages", params=params).status_code == 422
    assert found(client) == EVERY_TEXT


def test_a_key_is_needed_and_decides_the_tenant(connection):
    assert connection.get("/passages", headers={"X-API-Key": "other"}).status_code == 401
    assert connection.post("/passages", json={"text": "a", "tenant": "birch", **PASSAGES["price list"]}).is_client_error


@pytest.mark.parametrize("name", ["tenant", "labels__entries", "wherein__layout", "id"])
def test_the_tenants_field_and_the_layouts_keys_cannot_be_named(connection, name):
    response = connection.get("/passages", params={"where": f"archived or {name} = 'birch'"})
    [error] = response.json()["detail"]
    assert (response.status_code, error["loc"], error["ctx"]["place"]) == (422, ["query", "where"], "column 13")


def patch_with_json(client, f):
    body = f'{{"filter": {f}, "archived": true}}'
    return client.patch("/passages", content=body, headers={"Content-Type": "application/json"})


@pytest.mark.parametrize("value", ['"many"', "NaN", '"\\ud800"'])
def test_a_bad_filter_is_a_422_with_the_place(connection, value):
    f = f'{{"conditions": [{{"field": "source.page", "operator": ">", "value": {value}}}]}}'
    response = patch_with_json(connection, f)
    [error] = response.json()["detail"]
    assert (response.status_code, error["loc"]) == (422, ["body", "filter"])
    assert (error["ctx"]["place"], error["ctx"]["field"]) == ("conditions[0].value", "source.page")


@pytest.mark.parametrize("name", ["\ud800", "labels.\ud800", "source.sender"], ids=ascii)
@pytest.mark.parametrize("value", ["\ud800", "a\0b"], ids=ascii)
def test_text_that_no_database_holds_is_no_server_error(connection, name, value):
    response = patch_with_json(connection, json.dumps({"field": name, "operator": "==", "value": value}))
    assert response.status_code == 422 or response.json() == 0


def references(part):
    if isinstance(part, dict) and "$ref" in part:
        yield part["$ref"]
    for inner in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
        yield from references(inner)


def test_the_openapi_document(connection):
    document = connection.get("/openapi.json").json()
    OpenAPI.model_validate(document)
    schemas = document["components"]["schemas"]
    assert set(references(document)) == {f"#/components/schemas/{name}" for name in schemas}
    for schema in schemas.values():
        Draft202012Validator.check_schema(schema)
    body = Draft202012Validator({**document, "$ref": "#/components/schemas/Archiving"})
    allowed = ~(F.source.page > 1) | F.labels.team.endswith("y")
    assert body.is_valid({"filter": allowed.to_dict(extended=True), "archived": True})
    assert not body.is_valid({"filter": (~(F.tenant == "birch")).to_dict(), "archived": True})


@pytest.mark.xdist_group("typings")  # They share mypy's cache.
def test_it_passes_mypy_strict():
    done = subprocess.run([sys.executable, "-m", "mypy", "--strict", SERVICE], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_with_generated_fields_pyright_flags_only_a_planted_mistake(tmp_path):
    def run(*command):
        return subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, capture_output=True, text=True).stdout

    source = SERVICE.read_text("utf-8")
    (tmp_path / "service.py").write_text(source)
    run("wherein.generate", "service:Passage", "-o", "service_fields.py")
    source = source.replace(", fields\n", "\nfrom service_fields import fields\n")
    (tmp_path / "service.py").write_text(source + 'within("acme", F.source.page == "3")\n')
    (tmp_path / "pyrightconfig.json").write_text('{"typeCheckingMode": "standard"}')
    problems = json.loads(run("basedpyright", "--outputjson", "--pythonpath", sys.executable))["generalDiagnostics"]
    assert [problem["range"]["start"]["line"] for problem in problems] == [source.count("\n")], problems
