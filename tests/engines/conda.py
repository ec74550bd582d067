"""Servers from conda-forge. Each is installed once with micromamba, into `.engines` at the top of the checkout."""

import fcntl
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.engines import is_full_run

FOLDER = Path(os.environ.get("WHEREIN_ENGINES_FOLDER") or Path(__file__).parents[2] / ".engines")


def can_install():
    return shutil.which("micromamba") is not None


def programs(*packages, folder=FOLDER):
    """The `bin` folder of an environment that holds these packages, such as `"mongodb=8.0"`."""
    environment = folder / "-".join(packages).replace("=", "-")
    finished = environment / "installed"
    folder.mkdir(parents=True, exist_ok=True)
    # Several test workers may ask at once.
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not finished.exists():
            _install(environment, packages)
            finished.touch()
    return environment / "bin"


def _install(environment, packages):
    if not can_install():
        stop = pytest.fail if is_full_run() else pytest.skip
        stop(f"micromamba is needed to install {' and '.join(packages)} from conda-forge")
    shutil.rmtree(environment, ignore_errors=True)
    command = ["micromamba", "create", "--yes", "--quiet", "--prefix", environment, "--channel", "conda-forge"]
    subprocess.run([*command, *packages], check=True, stdout=subprocess.DEVNULL)
