"""`python -m wherein.generate` as a command. test_typings.py runs the checkers on what it writes."""

import ast
import os
import runpy
import subprocess
import sys

import pytest

import wherein
from wherein.generate.command import main

MODELS = """
from dataclasses import dataclass
from typing import TypedDict
from wherein import Limits

@dataclass
class Product:
    price: float
    tags: set[str]

Order = TypedDict("Order", {"total": int, "from": str, "ship-to": str})
Anything = Product | Order
Names = list[str]
RATE = 0.2
"""


@pytest.fixture
def shop(tmp_path, monkeypatch):
    """A package to generate from, in the current folder."""
    package = tmp_path / "shop"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "models.py").write_text(MODELS)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield package
    forget_shop()


def forget_shop():
    for name in [name for name in sys.modules if name.partition(".")[0] == "shop"]:
        del sys.modules[name]


def generate(*arguments):
    forget_shop()
    return main([*arguments, "-o", "shop/fields.py"])


def declared(shop):
    """The attributes of each generated class."""
    classes = [
        node for node in ast.walk(ast.parse((shop / "fields.py").read_text("utf-8"))) if type(node) is ast.ClassDef
    ]
    return {cls.name: [line.target.id for line in cls.body if type(line) is ast.AnnAssign] for cls in classes}


def test_a_module_gives_its_own_models_and_unions(shop):
    assert generate("shop.models") == 0
    assert declared(shop) == {
        "ProductFields": ["price", "tags"],
        "OrderFields": ["total"],
        "ProductOrOrderFields": ["price", "tags", "total"],
    }


def test_a_name_gives_that_model_alone(shop):
    assert generate("shop.models:Product") == 0
    assert list(declared(shop)) == ["ProductFields"]


def test_a_package_gives_the_models_that_it_imports_from_its_modules(shop):
    (shop / "__init__.py").write_text("from shop.models import Limits, Product")
    assert generate("shop") == 0
    assert list(declared(shop)) == ["ProductFields"]


def test_at_run_time_it_is_whereins_fields_and_imports_no_model(shop):
    generate("shop.models")
    (shop / "models.py").unlink()
    forget_shop()
    assert runpy.run_path("shop/fields.py")["fields"] is wherein.fields


def test_check_prints_the_difference_and_writes_nothing(shop, capsys):
    assert generate("shop.models", "--check") == 1
    assert not (shop / "fields.py").exists()
    generate("shop.models")
    old = (shop / "fields.py").read_text()
    capsys.readouterr()
    assert generate("shop.models", "--check") == 0
    assert capsys.readouterr() == ("", "")

    (shop / "models.py").write_text(MODELS.replace("price", "cost"))
    assert generate("shop.models", "--check") == 1
    printed = capsys.readouterr()
    assert "-        price: " in printed.out
    assert "+        cost: " in printed.out
    assert "Run: python -m wherein.generate shop.models -o " in printed.err
    assert (shop / "fields.py").read_text() == old


def test_windows_line_ends_are_no_difference(shop):
    generate("shop.models")
    (shop / "fields.py").write_bytes((shop / "fields.py").read_bytes().replace(b"\n", b"\r\n"))
    assert generate("shop.models", "--check") == 0


def test_the_output_is_the_same_for_any_order_and_hash_seed(shop):
    targets = ["shop.models:Product", "shop.models:Order", "shop.models:Anything"]
    generate(*targets)
    for seed in "12":
        command = [sys.executable, "-B", "-m", "wherein.generate", *targets[::-1], "-o", "shop/fields.py", "--check"]
        assert subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}).returncode == 0


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("shop.modles", "Cannot import shop.modles: ModuleNotFoundError: No module named 'shop.modles'. Write its"),
        ("shop/models.py", "'shop/models.py' is not a module's name. Write it as in an import"),
        ("shop.broken", "Cannot import shop.broken: KeyError: 'DATABASE'."),
        ("shop.models:Prodcut", "shop.models has no 'Prodcut'. Did you mean 'Product'?"),
        ("shop.models:RATE", "shop.models:RATE is not a model."),
        ("shop.models:Names", "shop.models:Names is not a model."),
        ("shop", "shop defines no model."),
    ],
)
def test_an_error_names_its_cause_and_leaves_the_old_file(shop, capsys, target, message):
    (shop / "broken.py").write_text("{}['DATABASE']")
    generate("shop.models")
    old = (shop / "fields.py").read_text()
    assert generate("shop.models", target) == 2
    assert message in capsys.readouterr().err
    assert (shop / "fields.py").read_text() == old


def test_a_file_that_it_did_not_write_is_left_alone(shop, capsys):
    assert main(["shop.models", "-o", "shop/models.py"]) == 2
    assert "was not written by this command" in capsys.readouterr().err
    assert (shop / "models.py").read_text() == MODELS


def test_a_missing_folder_is_named(shop, capsys):
    assert main(["shop.models", "-o", "shpo/fields.py"]) == 2
    assert "There is no folder shpo" in capsys.readouterr().err


def test_an_annotation_that_only_checkers_can_read_is_untyped_with_a_warning(shop, capsys):
    (shop / "models.py").write_text(MODELS.replace("price: float", "price: 'Money'"))
    assert generate("shop.models:Product") == 0
    assert "Product.price is left untyped, since 'Money' is not defined" in capsys.readouterr().err
    assert "price: _wherein.UntypedField[" in (shop / "fields.py").read_text()


def test_a_description_stays_text(shop):
    description = 'Ends the """ string \\ with \x00 é and a quote"'
    annotated = f"price: __import__('typing').Annotated[float, {description!r}]"
    (shop / "models.py").write_text(MODELS.replace("price: float", annotated), "utf-8")
    generate("shop.models:Product")
    tree = ast.parse((shop / "fields.py").read_text("utf-8"))
    assert description in [node.value for node in ast.walk(tree) if type(node) is ast.Constant]
