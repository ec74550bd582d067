"""`compile` and `compile_array`: a filter as a Meilisearch filter expression."""

from collections.abc import Iterable

from wherein.compiler.lowering import Dates, lower
from wherein.stores.meilisearch.attributes import Filterable, Setting
from wherein.stores.meilisearch.expressions import Expression, as_text, members_of
from wherein.stores.meilisearch.geo import GEO, geo_path
from wherein.stores.meilisearch.servers import Lacking, Server
from wherein.stores.meilisearch.spelling import STORE
from wherein.stores.meilisearch.writer import Writer
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path


def compile(
    f: Filter,
    *,
    filterable: Setting | None = None,
    dates: Dates | None = "refuse",
    geo: str | Path = GEO,
    server_lacks: Iterable[Lacking] = (),
) -> str:
    """The string for a search's `filter`. `EVERYTHING` is the empty string.

    `filterable` is the index's `filterableAttributes`; a test that it does not allow is refused.
    `dates="text"` promises that stored dates are spelled as the operands are.
    `geo` names the field whose point each document also holds as `_geo`.
    `server_lacks` lists what your server rejects, so that it is refused: "CONTAINS", "STARTS WITH", "text order".

    >>> from wherein import F
    >>> from wherein.stores import meilisearch
    >>> meilisearch.compile(F.year.between(1970, 1999) & (F.genres.contains("horror") | (F.rating > 8)))
    'year 1970 TO 1999 AND (genres = "horror" OR rating > 8)'
    """
    return as_text(_expression(f, filterable, dates, geo, server_lacks))


def compile_array(
    f: Filter,
    *,
    filterable: Setting | None = None,
    dates: Dates | None = "refuse",
    geo: str | Path = GEO,
    server_lacks: Iterable[Lacking] = (),
) -> list[str | list[str]]:
    """`compile` in the array syntax: the outer list is an AND, and each inner list an OR.

    >>> from wherein import F
    >>> from wherein.stores import meilisearch
    >>> meilisearch.compile_array((F.year > 1970) & (F.genres.contains("horror") | (F.rating > 8)))
    ['year > 1970', ['genres = "horror"', 'rating > 8']]
    """
    return [
        part if isinstance(part, str) else [as_text(member) for member in part.members]
        for part in members_of("AND", _expression(f, filterable, dates, geo, server_lacks))
    ]


def _expression(
    f: Filter, filterable: Setting | None, dates: Dates | None, geo: str | Path, server_lacks: Iterable[Lacking]
) -> Expression:
    writer = Writer(Server(server_lacks), None if filterable is None else Filterable(filterable), geo_path(geo))
    return writer.condition(lower(f, STORE, dates="refuse" if dates is None else dates, boxes=True))
