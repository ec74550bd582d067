"""As valid_clients.py, for the clients that only the extra `full` installs."""

import redis
from redis.commands.search.query import Query
from valid_clients import CHANGES, Film

from wherein import Filter, layout_for


def on_clickhouse(f: Filter[Film]) -> tuple[list[str], str, dict[str, object]]:
    """chdb's `query` is not typed, so this checks the results alone."""
    films = layout_for(Film, "clickhouse")
    sql, params = films.compile(f)
    return films.setup(table="films"), sql, params


def on_redis(client: redis.Redis, film: Film, f: Filter[Film]) -> None:
    films = layout_for(Film, "redis")
    client.echo(" ".join(films.setup(prefix="film:")))  # `execute_command`, which takes these, is not typed.
    client.json().set("film:1", "$", films.encode(film))
    for key, value in films.patch(CHANGES).items():
        client.json().set("film:1", f"$.{key}", value)
    query, parameters = films.compile(f)
    client.ft("films").search(Query(query), parameters)
