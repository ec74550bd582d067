"""The loopback address of a Milvus Lite, for a framework that makes its own client."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

from milvus_lite.server_manager import server_manager_instance


@contextmanager
def running():
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "milvus.db"))
        try:
            yield server_manager_instance.start_and_get_uri(path)
        finally:
            server_manager_instance.release_server(path)
