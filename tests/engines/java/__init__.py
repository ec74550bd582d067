"""Running an engine from its Maven artifacts. Each folder here has a pom.xml and a Launcher.java."""

import fcntl
import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.engines import free_port
from tests.engines.conda import FOLDER

_LEAN = ["-XX:+UseSerialGC", "-XX:-UsePerfData", "-XX:+UseTransparentHugePages"]
_LEAN += ["-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote"]
# The optimising compiler costs a short run more than it saves. Without it, the default code cache is too small.
QUICK_TO_START = [*_LEAN, "-XX:TieredStopAtLevel=1", "-XX:ReservedCodeCacheSize=200m"]
# For a long run, it is kept to the hottest methods.
_LONG_RUN = [*_LEAN, "-XX:Tier4InvocationThreshold=60000", "-XX:Tier4CompileThreshold=150000"]
_LONG_RUN += ["-XX:Tier4BackEdgeThreshold=400000", "-XX:MaxInlineLevel=6", "-XX:FreqInlineSize=100"]
_SECONDS_TO_START = 600


@contextmanager
def launched(name, module_jars=(), *, runs_long=False):
    """Starts the engine in a temporary folder, and yields its port on 127.0.0.1.

    Jars whose names start with one of `module_jars` stay off the class path. The launcher gets them as arguments.
    """
    missing = [tool for tool in ("java", "mvn") if shutil.which(tool) is None]
    if missing:
        raise RuntimeError(f"{name} needs a JDK (17 or later) and Maven. Not on PATH: {', '.join(missing)}.")
    with TemporaryDirectory(prefix=f"wherein-{name}-") as temporary:
        folder = Path(shutil.copytree(Path(__file__).parent / name, Path(temporary) / name))
        jars, port, log = _jars(folder), free_port(), folder / "output.log"
        modules = [jar for jar in jars if Path(jar).name.startswith(module_jars)]
        class_path = os.pathsep.join(jar for jar in jars if jar not in modules)
        command = ["java", "-Xms1g", "-Xmx1g", *(_LONG_RUN if runs_long else QUICK_TO_START)]
        command += [f"-Djava.io.tmpdir={temporary}", "-cp", class_path]
        command += ["Launcher.java", folder / "home", str(port), *modules]
        with log.open("w") as output:
            # The launcher ends when its input closes, so it cannot outlive a test run that is killed.
            process = subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=output, stderr=output)
        with process:
            try:
                _wait_until_ready(name, process, log)
                yield port
            finally:
                process.kill()


def _jars(folder):
    """The jars that the pom needs. Maven is asked once for each pom, unless a jar has gone since."""
    listed = FOLDER / f"{folder.name}-{sha256((folder / 'pom.xml').read_bytes()).hexdigest()[:12]}.classpath"
    FOLDER.mkdir(parents=True, exist_ok=True)
    # Two Mavens that download the same jar can spoil it. Any file of the checkout serves as the lock.
    with open(__file__) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not listed.exists() or not all(map(os.path.exists, listed.read_text().split(os.pathsep))):
            listed.write_text(_resolved(folder))
        return listed.read_text().split(os.pathsep)


def _resolved(folder):
    command = ["mvn", "--batch-mode", "--quiet", "dependency:build-classpath", "-Dmdep.outputFile=classpath.txt"]
    options = os.environ.get("MAVEN_OPTS", " ".join(QUICK_TO_START))
    environment = os.environ | {"MAVEN_OPTS": options}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=1800)
    if done.returncode:
        raise RuntimeError(f"Maven could not resolve {folder.name}:\n{done.stdout}{done.stderr}")
    return (folder / "classpath.txt").read_text()


def _wait_until_ready(name, process, log):
    deadline = time.monotonic() + _SECONDS_TO_START
    while "ready" not in log.read_text(errors="replace").splitlines():
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"{name} did not start:\n{log.read_text(errors='replace')}")
        time.sleep(0.1)
