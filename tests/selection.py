"""Which engine a test starts, and which test files need nothing but light packages."""

import ast
import re
import sys
from functools import cache
from pathlib import Path

from tests.engines import Target

ROOT = Path(__file__).parent.parent
LIGHT_PACKAGES = {
    "attr",
    "attrs",
    "hypothesis",
    "jsonschema",
    "msgspec",
    "numpy",
    "pydantic",
    "pytest",
    "typing_extensions",
    "yaml",
}
# These run other tools, or import every integration by its name.
_HEAVY_FILES = {"test_packaging.py", "test_public_api.py", "test_typings.py"}
_SHARED_ENGINES = {"sql": "postgres"}


def engine_of(item):
    """The engine that a test starts: that of its mark, of its target or page, or else the one in its file's name."""
    if mark := item.get_closest_marker("engine"):
        name = mark.args[0]
    elif "engines" in item.fixturenames:
        parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
        name = next(filter(None, map(_engine_in, parameters)), None) or _engine_in_name(item.path)
    else:
        name = None
    return _SHARED_ENGINES.get(name, name)


def engines_of_page(page):
    return re.findall(r"<!-- engine: (\w+) -->", page.read_text("utf-8"))


def _engine_in(parameter):
    if isinstance(parameter, Path) and parameter.suffix == ".md":
        return next(iter(engines_of_page(parameter)), None)
    return parameter.engine if isinstance(parameter, Target) else None


def _engine_in_name(path):
    names = {*_SHARED_ENGINES, *(file.stem for file in (ROOT / "tests" / "engines").glob("*.py"))}
    return max((name for name in names if f"{path.stem}_".startswith(f"test_{name}_")), key=len, default=None)


def is_light(path):
    """Whether a file, with the project's modules that it imports, needs only `LIGHT_PACKAGES`."""
    seen, waiting = set(), [path]
    while waiting:
        for module in _imports(waiting.pop()) - seen:
            seen.add(module)
            waiting += _files_of(module)
    packages = {module.partition(".")[0] for module in seen} - {"tests", "wherein", *sys.stdlib_module_names}
    return path.name not in _HEAVY_FILES and packages <= LIGHT_PACKAGES


@cache
def _imports(path):
    tree = ast.parse(path.read_text("utf-8"))
    found = set()
    # The library imports a framework inside a function only when it is handed one of that framework's objects.
    for node in tree.body if path.is_relative_to(ROOT / "src") else ast.walk(tree):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            found.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
    return found


def _files_of(module):
    base = (ROOT if module.startswith("tests") else ROOT / "src").joinpath(*module.split("."))
    return [file for file in (base.with_suffix(".py"), base / "__init__.py") if file.is_file()]
