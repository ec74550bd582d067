import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from tests import weaviate_run
from tests.engines import Engines
from tests.selection import engine_of, is_light

os.environ["HAYSTACK_TELEMETRY_ENABLED"] = "False"
os.environ["ANONYMIZED_TELEMETRY"] = "False"

# The clients make millions of lasting objects, which the garbage collector would otherwise walk again and again.
gc.set_threshold(50_000)

# They need an environment of their own. Naming the folder on the command line collects them.
collect_ignore = ["frameworks"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def engines():
    with Engines() as started:
        yield started


def pytest_addoption(parser):
    parser.addoption("--no-engines", action="store_true", help="run only the tests that need no engine and no client")


def pytest_configure(config):
    config.addinivalue_line("markers", "engine(name): the test needs that engine or its client")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("--no-engines") and collection_path.match("test_*.py") and not is_light(collection_path):
        return True
    return None


# First, because pytest-xdist reads the groups in this same hook.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("--no-engines"):
        heavy = {item for item in items if "engines" in item.fixturenames or item.get_closest_marker("engine")}
        config.hook.pytest_deselected(items=list(heavy))
        items[:] = [item for item in items if item not in heavy]
    if config.pluginmanager.hasplugin("xdist"):
        # Under `--dist loadgroup` a group runs in one worker, so each engine starts once.
        for item in items:
            if engine := engine_of(item):
                item.add_marker(pytest.mark.xdist_group(engine))


def pytest_collection_finish():
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    if not weaviate_run.needs_own_network(pyfuncitem):
        return None
    weaviate_run.take_outcome(pyfuncitem)
    return True


def pytest_runtest_logreport(report):
    weaviate_run.record(report)


def pytest_terminal_summary(terminalreporter):
    reports = (*terminalreporter.getreports("passed"), *terminalreporter.getreports("failed"))
    for counts in sorted(str(counts) for report in reports for _, counts in getattr(report, "user_properties", ())):
        terminalreporter.write_line(counts)
