"""SQLAlchemy 2: a filter as a boolean expression, for SQLite, PostgreSQL and MariaDB."""

from wherein.integrations.shared.extras import needs_extra

with needs_extra("sqlalchemy"):
    from wherein.integrations.sqlalchemy.compiling import compile

__all__ = ["compile"]
