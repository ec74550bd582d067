"""What the SQL stores' `setup` functions share."""

import re
from zlib import crc32

from wherein.compiler.sql.statement import PLAIN_KEY, Table, table_names
from wherein.errors import FilterError, UnsupportedError, quote
from wherein.tree.paths import Path

# With the checksum, this fits the 63 bytes of a name in PostgreSQL.
_READABLE_CHARACTERS = 50


def table_to_index(column: str, table: Table) -> tuple[str, ...]:
    """The parts of the option `table`, which `setup` cannot do without."""
    names = table_names(json_column(column), table)
    if not names:
        raise FilterError("setup() needs the table that holds the documents. Write setup(table='docs').")
    return names


def json_column(column: str | None) -> str:
    """The option `column` of a layout, which has no form for ordinary columns."""
    if column is None:
        raise FilterError("A layout keeps each document in one JSON column, so column= takes its name, not None.")
    return column


def index_name(table: str, path: Path, definition: str) -> str:
    """A readable name that changes with the definition, so that IF NOT EXISTS never keeps another index."""
    readable = re.sub("[^a-z0-9]+", "_", "_".join((table, *path)).lower())[:_READABLE_CHARACTERS]
    return f"{readable}_{crc32(f'{table} {definition}'.encode()):08x}"


def plain_path(path: Path, store: str) -> Path:
    """`path`, for an expression that can take no parameters."""
    if not all(map(PLAIN_KEY, path)):
        raise UnsupportedError(
            f"{store} needs a parameter to name {quote('.'.join(path))}. Store it under a plain name."
        )
    return path
