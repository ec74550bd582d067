"""As valid_clients.py, for the clients that only the extra `full` installs."""

import redis
from chdb.session import Session
from redis.commands.search.query import Query
from valid_clients import CHANGES, Film

from wherein import Filter, layout_for


def on_clickhouse(session: Session, f: Filter[Film]) -> None:
    films = layout_for(Film, "clickhouse")
    for statement in films.setup(table="films"):
        session.query(statement)
    sql, params = films.compile(f)
    session.query(f"SELECT payload FROM films WHERE {sql}", params=params)


def on_redis(client: redis.Redis, film: Film, f: Filter[Film]) -> None:
    films = layout_for(Film, "redis")
    client.execute_command("FT.CREATE", "films", *films.setup(prefix="film:"))
    client.json().set("film:1", "$", films.encode(film))
    for key, value in films.patch(CHANGES).items():
        client.json().set("film:1", f"$.{key}", value)
    query, parameters = films.compile(f)
    client.ft("films").search(Query(query), parameters)
