"""What type checkers are told of each store is what the store takes."""

import inspect
import typing

import pytest

from wherein import layout_for, stores
from wherein.layouts import static
from wherein.stores import static as store_types
from wherein.stores.names import store_of


def options(*functions):
    parameters = [p for function in functions if function for p in inspect.signature(function).parameters.values()]
    return {parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY}


def overload_for(function, name):
    (found,) = [one for one in typing.get_overloads(function) if repr(name) in str(one.__annotations__)]
    return found


SHARED = options(layout_for)


def test_the_shared_options():
    assert static.Options.__annotations__.keys() == SHARED


@pytest.mark.parametrize("name", stores.NAMES)
def test_a_layouts_options(name):
    store, declared = store_of(name), overload_for(layout_for, name)
    layout = eval(declared.__annotations__["return"].removesuffix("[M]"))
    assert options(declared) == options(store.compile_stored, store.setup, store.variant) - SHARED - {"foreign_keys"}
    assert options(declared) <= static.OptionsOfAnyStore.__annotations__.keys()
    assert options(layout.compile) == options(store.compile_stored)
    assert options(layout.setup) == options(store.setup) | {"tenant"}
    assert options(layout.sort_key) == options(store.sort_key)


@pytest.mark.parametrize("name", stores.NAMES)
def test_a_plain_compiles_options_and_result(name):
    real, declared = store_of(name).compile, overload_for(stores.compile, name)
    assert options(declared) == options(real)
    assert options(declared) <= store_types.OptionsOfAnyStore.__annotations__.keys()
    assert eval(declared.__annotations__["return"], vars(typing)) == typing.get_type_hints(real)["return"]
