"""Writing a function as source, once for each layout, since a call for each key would take most of `encode`'s time.

A user's name enters the source only as the `repr` of a string, and any other value only through `constant`.
"""

import linecache
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import Any


class Source:
    def __init__(self, name: str, *parameters: str) -> None:
        self._name = name
        self._lines = [f"def {name}({', '.join(parameters)}):\n"]
        self._depth = 1
        self._constants: dict[str, Any] = {}
        self._variables = 0

    def constant(self, value: object) -> str:
        """An expression for `value`."""
        if value is None or type(value) in (bool, int, str):
            return repr(value)
        name = f"constant{len(self._constants)}"
        self._constants[name] = value
        return name

    def variable(self, expression: str) -> str:
        """A new variable that holds the expression's value."""
        self._variables += 1
        self.line(f"value{self._variables} = {expression}")
        return f"value{self._variables}"

    def call(self, function: Callable[..., Any], *arguments: str) -> str:
        return f"{self.constant(function)}({', '.join(arguments)})"

    def line(self, text: str) -> None:
        self._lines.append(f"{'    ' * self._depth}{text}\n")

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.line(f"{header}:")
        self._depth += 1
        count = len(self._lines)
        yield
        if len(self._lines) == count:
            self.line("pass")
        self._depth -= 1

    def function(self) -> Callable[..., Any]:
        """The function. Tracebacks show its source, which layouts of the same shape share."""
        text = "".join(self._lines if self._lines[1:] else [*self._lines, "    pass\n"])
        file = f"<wherein {self._name} {sha256(text.encode()).hexdigest()[:12]}>"
        linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
        exec(compile(text, file, "exec"), self._constants)
        function: Callable[..., Any] = self._constants[self._name]
        return function
