"""Imports run one way, and bring in nothing that the user did not ask for."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from wherein.stores import NAMES

SOURCE = Path(__file__).parent.parent / "src" / "wherein"
LAYERS = [
    "errors",
    "tree",
    "schema",
    "dsl",
    "formats",
    "memory",
    "compiler",
    "stores",
    "layouts",
    "backend",
    "integrations",
    "testing",
    "typing",
    "generate",
    "mypy",
]
MODULES = [path.relative_to(SOURCE).with_suffix("").parts for path in sorted(SOURCE.rglob("*.py"))]
STORES = sorted([*NAMES, "haystack"])


def imported_by(parts):
    for node in ast.walk(ast.parse(SOURCE.joinpath(*parts).with_suffix(".py").read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "Imports are absolute, so that this test sees them."
            yield from ([*node.module.split("."), alias.name] for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


@pytest.mark.parametrize("parts", [parts for parts in MODULES if parts != ("__init__",)], ids="/".join)
def test_imports_run_towards_errors(parts):
    allowed_outside = {"attrs", "typing_extensions", *sys.stdlib_module_names, *({"mypy"} & {*parts})}
    for package, *inside in imported_by(parts):
        if package != "wherein":
            assert package in allowed_outside or parts[0] == "integrations"
        elif parts != ("stores", "haystack"):
            assert inside[0] in LAYERS[: LAYERS.index(parts[0]) + 1]
            if inside[0] == "stores" and inside[1] in NAMES and parts[0] != "integrations":
                assert parts[:2] == ("stores", inside[1]), "Only an integration knows a store."


def test_no_modules_import_each_other():
    def module_of(name):
        return next((name[:end] for end in range(len(name), 0, -1) if name[:end] in MODULES), None)

    needs = {
        parts: {module_of(tuple(inside)) for package, *inside in imported_by(parts) if package == "wherein"} - {None}
        for parts in MODULES
    }
    # A struct holds a model, whose fields hold types. Only type checkers import that way round.
    for module in ("base_type", "types"):
        needs["schema", module].remove(("schema", "models"))
    assert needs["layouts", "layout"]
    TopologicalSorter(needs).prepare()


def loaded_by(program):
    program = f"import sys; before = set(sys.modules); {program}; print(*set(sys.modules) - before)"
    return set(subprocess.check_output([sys.executable, "-c", program], text=True).split())


def test_importing_wherein_loads_no_store():
    loaded = loaded_by("import wherein")
    assert "wherein.tree.nodes" in loaded
    assert not {"wherein.stores", "wherein.compiler", "wherein.testing", "wherein.mypy", "wherein.dsl.static"} & loaded


def test_no_client_checker_or_pydantic_is_ever_loaded():
    loaded = loaded_by(
        f"import dataclasses, wherein.testing; from wherein.stores import {', '.join(STORES)}; "
        "Model = dataclasses.make_dataclass('Model', [('a', int)]); "
        "assert wherein.matches(wherein.fields(Model).a == 1, Model(1))"
    )
    packages = {name.partition(".")[0] for name in loaded if not name.startswith("_sysconfigdata")}
    assert packages - sys.stdlib_module_names <= {"wherein", "attr", "attrs", "typing_extensions"}
