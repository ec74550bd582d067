"""Builds Weaviate from its Go module, and runs a command in a network namespace where the server may start.

python -m tests.engines.weaviate_server                   builds it, once
python -m tests.engines.weaviate_server COMMAND ...       builds it, and runs the command

The server's gRPC and cluster ports bind every interface. So the server and its clients get a network of their own,
which has nothing but a loopback device. This file needs only Python's own library.
"""

import fcntl
import os
import shutil
import socket
import struct
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory

VERSION = "1.35.2"
HTTP_PORT, GRPC_PORT = 8080, 50051

_FOLDER = Path(os.environ.get("WHEREIN_ENGINES_FOLDER") or Path(__file__).parents[2] / ".engines").absolute()
_PACKAGE = "github.com/weaviate/weaviate/cmd/weaviate-server"
# The server runs for less time than it takes to build, so only Go's own library is optimised.
_BUILD_FLAGS = ["-gcflags=all=-N -l -dwarf=false", "-gcflags=std=-dwarf=false", "-ldflags=-s -w", "-buildvcs=false"]
_SECONDS_TO_START = 300
_SETTINGS = {
    "DISABLE_TELEMETRY": "true",
    "GO_PROFILING_DISABLE": "true",
    "API_BASED_MODULES_DISABLED": "true",
    "DEFAULT_VECTORIZER_MODULE": "none",
    "AUTHENTICATION_ANONYMOUS_ACCESS_ENABLED": "true",
    "AUTOSCHEMA_ENABLED": "true",
    "CLUSTER_HOSTNAME": "test",
    "CLUSTER_ADVERTISE_ADDR": "127.0.0.1",
    "GRPC_PORT": str(GRPC_PORT),
    "QUERY_MAXIMUM_RESULTS": "1000000",
    "GOGC": "400",
    "LOG_LEVEL": "warning",
}
_OWN_NETWORK = "WHEREIN_OWN_NETWORK"
_SET_INTERFACE_FLAGS, _UP = 0x8914, 1  # SIOCSIFFLAGS and IFF_UP in netdevice(7)


def built():
    """The server's program. A second caller waits for the first to build it."""
    program = _FOLDER / f"weaviate-{VERSION}"
    _FOLDER.mkdir(parents=True, exist_ok=True)
    with (_FOLDER / "weaviate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not program.exists():
            with TemporaryDirectory(dir=_FOLDER) as module:
                _go(module, "mod", "init", "build")
                _go(module, "get", f"{_PACKAGE}@v{VERSION}")
                _go(module, "build", *_BUILD_FLAGS, "-o", "weaviate", _PACKAGE)
                Path(module, "weaviate").rename(program)
    return program


def in_own_network(command):
    """`command`, changed to run in a new network namespace. The server is built first, while modules can be fetched."""
    built()
    as_root = ["--map-root-user"] if os.geteuid() else []
    return [_tool("unshare"), "--net", *as_root, sys.executable, "-P", __file__, "--inside", *command]


def has_own_network():
    """Whether this process was started through `in_own_network`."""
    return _OWN_NETWORK in os.environ and os.environ[_OWN_NETWORK] == os.readlink("/proc/self/ns/net")


@contextmanager
def launched():
    """Runs the server in a temporary folder."""
    if not has_own_network():
        raise RuntimeError(f"Weaviate starts only in a network of its own. Put `python -m {__name__}` before this.")
    # It ends with this process, even if that is killed.
    tied = [_tool("setpriv"), "--pdeathsig", "KILL"]
    command = [*tied, built(), "--scheme", "http", "--host", "127.0.0.1", "--port", str(HTTP_PORT)]
    with TemporaryDirectory(prefix="wherein-weaviate-") as folder, Path(folder, "output.log").open("w+") as log:
        settings = {"PERSISTENCE_DATA_PATH": f"{folder}/data", **_SETTINGS}
        with subprocess.Popen(command, cwd=folder, env=settings, stdout=log, stderr=log) as server:
            try:
                _wait_until_ready(server, Path(log.name))
                yield
            finally:
                server.kill()


def _tool(name):
    if (found := shutil.which(name)) is None:
        raise RuntimeError(f"Weaviate's tests need Linux, Go and util-linux. `{name}` is not on PATH.")
    return found


def _go(module, *arguments):
    environment = os.environ | {"CGO_ENABLED": "0"}
    done = subprocess.run([_tool("go"), *arguments], cwd=module, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"`go {arguments[0]}` failed for Weaviate:\n{done.stderr[-4000:]}")


def _wait_until_ready(server, log):
    deadline = time.monotonic() + _SECONDS_TO_START
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), closing(HTTPConnection("127.0.0.1", HTTP_PORT)) as connection:
            connection.request("GET", "/v1/.well-known/ready")
            if connection.getresponse().status == 200:
                return
        time.sleep(0.1)
    raise RuntimeError(f"Weaviate did not start:\n{log.read_text(errors='replace')}")


def _run_inside(command):
    with socket.socket() as control:
        fcntl.ioctl(control, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP))
    # No proxy can be reached from here.
    environment = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    os.execvpe(command[0], command, environment | {_OWN_NETWORK: os.readlink("/proc/self/ns/net")})


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            print(built())
        case ["--inside", *command]:
            _run_inside(command)
        case command:
            sys.exit(subprocess.call(in_own_network(command)))
