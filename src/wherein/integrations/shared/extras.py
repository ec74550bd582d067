"""The error for a package that an integration needs, and that is not installed."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Wrap an integration's imports, so that the error for a missing package names the extra that installs it.

    >>> with needs_extra("langchain"):
    ...     import absent_package
    Traceback (most recent call last):
    ModuleNotFoundError: No module named 'absent_package'. This integration needs: pip install 'wherein[langchain]'
    """
    try:
        yield
    except ModuleNotFoundError as error:
        message = f"{error}. This integration needs: pip install 'wherein[{extra}]'"
        raise ModuleNotFoundError(message, name=error.name) from error
