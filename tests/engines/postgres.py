"""PostgreSQL with pgvector, from conda-forge."""

import asyncio
import os
import pwd
import secrets
import subprocess
import tempfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import asyncpg
import psycopg
import psycopg2
from psycopg.types.json import Jsonb

from tests.engines import Adapter, LayoutAdapter, conda, free_port
from tests.engines.tables import aware, compiler, quoted, table_columns, value_at
from wherein.stores import postgres

PACKAGES = ("postgresql=18", "pgvector=0.8")
TYPES = {"bool": "boolean", "int": "bigint", "float": "double precision", "str": "text", "instant": "timestamptz"}

# The zone is far from UTC and has summer time, so that an answer that depends on it is a wrong one.
SETTINGS = """
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
timezone = 'America/St_Johns'
fsync = off
jit = off
"""


@contextmanager
def running():
    """Yields the URL of a new server."""
    with tempfile.TemporaryDirectory(prefix="wherein-postgres-") as name:
        folder, port, password = Path(name), free_port(), secrets.token_hex(16)
        run = _runner(folder)
        (folder / "password").write_text(password)
        (folder / "password").chmod(0o644)
        run("initdb", "-U", "postgres", "--pwfile=password", "--auth=scram-sha-256", "-E", "UTF8", "--locale=C", "-N")
        with (folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"{SETTINGS}port = {port}\n")
        run("pg_ctl", "start", "--wait", "--log=log")
        try:
            yield f"postgresql://postgres:{password}@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "--wait", "--mode=immediate")


def environment(url):
    return {"POSTGRES_URL": url}


class Psycopg:
    """A driver, which runs a query and returns its first column. A connection ends with the server, if not before."""

    placeholders = "%s"

    def __init__(self, url):
        self._connection = psycopg.connect(url, autocommit=True, prepare_threshold=None)

    def column(self, sql, params):
        with self._connection.cursor() as cursor:
            cursor.execute(sql, params)
            return [row[0] for row in cursor.fetchall()]


class Psycopg2(Psycopg):
    def __init__(self, url):
        self._connection = psycopg2.connect(url)
        self._connection.autocommit = True


class Asyncpg:
    placeholders = "$1"

    def __init__(self, url):
        self._loop = asyncio.new_event_loop()
        self._connection = self._loop.run_until_complete(asyncpg.connect(url, statement_cache_size=0))

    def column(self, sql, params):
        return [row[0] for row in self._loop.run_until_complete(self._connection.fetch(sql, *params))]

    def close(self):
        self._loop.run_until_complete(self._connection.close())
        self._loop.close()


def adapter(url, variant, driver=Psycopg, json="jsonb"):
    # The table has a schema of its own, so that no other test sees it.
    connection, reader = psycopg.connect(url, autocommit=True, prepare_threshold=None), driver(url)
    connection.execute("CREATE SCHEMA IF NOT EXISTS conformance")

    def load(dataset):
        columns, rows = _as_json(dataset, json) if variant == "json" else _as_columns(dataset)
        connection.execute("DROP TABLE IF EXISTS conformance.suite")
        connection.execute(f"CREATE TABLE conformance.suite (position integer, {', '.join(columns)})")
        insert = f"INSERT INTO conformance.suite VALUES (%s{', %s' * len(columns)})"
        connection.cursor().executemany(insert, [(position, *row) for position, row in enumerate(rows)])

    def query(_, compiled):
        sql, params = compiled
        return reader.column(f"SELECT position FROM conformance.suite WHERE {sql}", params)

    return Adapter(partial(compiler(postgres, variant), placeholders=driver.placeholders), load, query)


def layout_adapter(url, variant, driver=Psycopg, json="jsonb"):
    connection, reader = psycopg.connect(url, autocommit=True, prepare_threshold=None), driver(url)
    connection.execute("CREATE SCHEMA IF NOT EXISTS conformance; SET search_path = conformance")
    # On a few rows the planner would scan, and so never show a wrong index.
    reader.column("SELECT set_config('enable_seqscan', 'off', false)", [])

    def load(layout, stored):
        connection.execute("DROP TABLE IF EXISTS suite")
        connection.execute(f"CREATE TABLE suite (position integer, payload {json})")
        extend(None, layout)
        connection.cursor().executemany("INSERT INTO suite VALUES (%s, %s)", list(enumerate(map(Jsonb, stored))))

    def query(_, compiled):
        sql, params = compiled
        return reader.column(f"SELECT position FROM conformance.suite WHERE {sql}", params)

    def fetch(_):
        return [payload for (payload,) in connection.execute("SELECT payload FROM suite ORDER BY position")]

    def overwrite(_, stored):
        rows = [(Jsonb(document), position) for position, document in enumerate(stored)]
        connection.cursor().executemany("UPDATE suite SET payload = %s WHERE position = %s", rows)

    def update(_, position, keys):
        connection.execute(
            "UPDATE suite SET payload = payload::jsonb || %s WHERE position = %s", [Jsonb(keys), position]
        )

    def extend(_, layout):
        for statement in layout.setup(table="suite"):
            connection.execute(statement)

    options = {"placeholders": driver.placeholders}
    return LayoutAdapter(load, query, fetch, overwrite, options, update=update, extend=extend)


def _as_json(dataset, json):
    return [f"payload {json}"], [[Jsonb(document)] for document in dataset.documents]


def _as_columns(dataset):
    paths = table_columns(dataset)
    columns = [f"{quoted(name)} {_type(dataset.columns[path])}" for name, path in paths.items()]
    rows = [
        [_stored(dataset.columns[path], value_at(document, path)) for path in paths.values()]
        for document in dataset.documents
    ]
    return columns, rows


def _type(column):
    return "jsonb" if column.kind not in TYPES else TYPES[column.kind] + "[]" * column.many


def _stored(column, value):
    if value is None:
        return None
    if column.kind not in TYPES:
        return Jsonb(value)
    if isinstance(value, list):
        return [_stored(column, element) for element in value]
    return aware(value) if column.kind == "instant" else float(value) if column.kind == "float" else value


def _runner(folder):
    """A function that runs one of PostgreSQL's programs on the data in `folder`."""
    programs, account = conda.programs(*PACKAGES), {}
    if os.geteuid() == 0:
        # PostgreSQL will not run as root.
        nobody = pwd.getpwnam("nobody")
        account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        if subprocess.run(["test", "-x", programs / "postgres"], cwd="/", **account).returncode:
            # The checkout is closed to other users. A copy would not do, since the programs hold their own path.
            programs = conda.programs(*PACKAGES, folder=folder)
        for directory, _, _ in os.walk(folder):
            os.chown(directory, nobody.pw_uid, nobody.pw_gid)

    def run(program, *arguments):
        command = [programs / program, "-D", "data", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120, **account)
        if done.returncode:
            log = (folder / "log").read_text() if (folder / "log").exists() else ""
            raise RuntimeError(f"{program} failed:\n{done.stdout}{done.stderr}{log[-2000:]}")

    return run
