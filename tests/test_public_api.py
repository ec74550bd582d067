"""The public names. A released program relies on each line of released_api.txt, and the reference lists today's."""

import inspect
import pkgutil
from pathlib import Path
from typing import get_args

import pytest

from tests import api_reference
from tests.api_reference import SECTIONS, VALUES, parameters, public_names
from wherein import backend
from wherein.dsl.operations import METHODS

RELEASED = Path(__file__).with_name("released_api.txt").read_text().splitlines()
PUBLIC = public_names([module for modules in SECTIONS.values() for module in modules])


def takes_every_call_of(old, new):
    by_name = {parameter.name: parameter for parameter in new}
    positional = [parameter for parameter in old if parameter.kind < parameter.KEYWORD_ONLY]
    added = [parameter for parameter in new if parameter.name not in {known.name for known in old}]
    return (
        new[: len(positional)] == positional
        and all(by_name.get(parameter.name) == parameter for parameter in old)
        and all(parameter.default is not parameter.empty for parameter in added)
    )


@pytest.mark.parametrize("line", RELEASED)
def test_every_released_call_still_works(line):
    name, _, arguments = line.removesuffix(")").partition("(")
    name, _, base = name.partition(": ")
    owner, _, last = name.rpartition(".")
    value = METHODS[last].function if owner == "wherein.F.name" else pkgutil.resolve_name(name)
    if base:
        assert base in [cls.__name__ for cls in value.__mro__]
    elif "(" in line:
        is_method = owner == "wherein.F.name" or isinstance(pkgutil.resolve_name(owner), type)
        assert takes_every_call_of(parameters(eval(f"lambda {arguments}: None")), parameters(value)[is_method:])


def test_a_changed_signature_is_noticed():
    released = parameters(lambda f, *, dates=None: None)
    assert takes_every_call_of(released, parameters(lambda f, *, lists=(), dates=None: None))
    for changed in (lambda g, *, dates=None: 0, lambda f, *, dates="text": 0, lambda f, *, dates=None, model: 0):
        assert not takes_every_call_of(released, parameters(changed))


@pytest.mark.parametrize("name", [name for name in PUBLIC if name not in VALUES])
def test_each_public_function_and_class_has_an_example(name):
    # Only `lower` makes conditions, and its example shows how to take one apart.
    shown_by = backend.lower if PUBLIC[name] in get_args(backend.Condition) else PUBLIC[name]
    assert ">>> " in inspect.cleandoc(shown_by.__doc__)


def test_the_reference_is_current():
    assert api_reference.PAGE.read_text("utf-8") == api_reference.page(), "Run: python -m tests.api_reference"
