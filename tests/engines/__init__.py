"""Starting and loading the real stores. Each engine is one module here, which has

- `running()`: a context manager that starts the engine and stops it, and yields whatever the others need;
- `adapter(server, variant)`: the `Adapter` that the conformance suite runs on;
- `layout_adapter(server, variant)`: the `LayoutAdapter` for the suite's layout mode;
- `environment(server)`, if it is a server: the variables through which examples in the docs find it.
"""

import os
import socket
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from typing import NamedTuple

import pytest

from tests.capabilities.terms import is_everyday
from wherein.testing import Capabilities


class Adapter(NamedTuple):
    compile: Callable
    load: Callable
    query: Callable


class LayoutAdapter(NamedTuple):
    """The arguments of `check_layout`."""

    load: Callable
    query: Callable
    fetch: Callable | None = None
    overwrite: Callable | None = None
    options: dict | None = None
    compile: Callable | None = None
    store: str | None = None
    """The store that the layout is for, where the target is a framework."""
    update: Callable | None = None
    extend: Callable | None = None


def no_schema(handle, layout):
    """The `extend` of an engine that takes any new key as it comes."""


class Target(NamedTuple):
    """One row of the capability table: a store's compiler on one engine, set up in one way."""

    store: str
    variant: str
    engine: str
    """The module of this package that runs it."""
    checked_on: str
    capabilities: Capabilities = Capabilities()
    """Under a layout nothing is refused, so only its limits count."""
    whole: Callable = is_everyday
    """Under a layout, picks each `Use` that the store must answer with no `split`."""
    in_quick_run: bool = True
    """False for a target that is slow, or much like another. Only the full run checks it."""
    sampled: bool = False
    """True for a target so slow that even the full run gives it only the quick run's sample of filters."""
    unpatchable: frozenset = frozenset()
    """The fields of the suite's models that `patch` refuses."""
    largest: bool = True
    """False where another target sends the largest filters through the same compiler."""

    @property
    def name(self):
        return f"{self.store} {self.variant}".strip()


class Engines(ExitStack):
    """Starts each engine when it is first asked for, and stops them all at the end."""

    def __init__(self):
        super().__init__()
        self._servers = {}

    def start(self, name):
        if name not in self._servers:
            self._servers[name] = self.enter_context(_module(name).running())
        return self._servers[name]

    def adapter(self, target):
        return _module(target.engine).adapter(self.start(target.engine), target.variant)

    def layout_adapter(self, target):
        return _module(target.engine).layout_adapter(self.start(target.engine), target.variant)

    def environment(self, name):
        return _module(name).environment(self.start(name))


def _module(name):
    return import_module(f"{__name__}.{name}")


def is_full_run():
    return os.environ.get("WHEREIN_ENGINES") == "all"


def require_all_engines(name):
    if not is_full_run():
        pytest.skip(f"Only the full run starts {name}: set WHEREIN_ENGINES=all")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
