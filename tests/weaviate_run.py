"""The tests that start Weaviate run together in a second pytest, inside the server's network namespace."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.engines import is_full_run
from tests.engines.weaviate_server import has_own_network, in_own_network
from tests.selection import engine_of

_REPORTS = "WHEREIN_WEAVIATE_REPORTS"


def needs_own_network(item):
    return "engines" in item.fixturenames and engine_of(item) == "weaviate" and is_full_run() and not has_own_network()


def take_outcome(item):
    """Pass or fail as `item` did in the second pytest."""
    reports, output = _run_all(item.session)
    own = [report for report in reports if report["test"] == _name(item)]
    item.user_properties += [tuple(pair) for report in own[-1:] for pair in report["properties"]]
    # One report each for the setup, the call and the teardown.
    if [report["outcome"] for report in own] != ["passed"] * 3:
        pytest.fail("".join(report["failure"] for report in own) or output, pytrace=False)


def record(report):
    """In the second pytest, keep a report for the first."""
    if _REPORTS in os.environ:
        kept = {
            "test": report.nodeid,
            "outcome": report.outcome,
            "failure": report.longreprtext,
            "properties": [(name, str(value)) for name, value in report.user_properties],
        }
        with open(os.environ[_REPORTS], "a") as file:
            print(json.dumps(kept), file=file)


@cache
def _run_all(session):
    tests = [_name(item) for item in session.items if needs_own_network(item)]
    command = in_own_network([sys.executable, "-m", "pytest", "--quiet", "-p", "no:cacheprovider", *tests])
    with TemporaryDirectory() as folder:
        reports = Path(folder, "reports.jsonl")
        reports.touch()
        environment = os.environ | {_REPORTS: str(reports)}
        done = subprocess.run(command, cwd=session.config.rootpath, env=environment, capture_output=True, text=True)
        return [json.loads(line) for line in reports.read_text().splitlines()], done.stdout + done.stderr


def _name(item):
    """The test's id, without the group that pytest-xdist appends."""
    return item.nodeid.removesuffix("@weaviate")
