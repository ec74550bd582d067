"""As much of the Language Server Protocol as it takes to ask what an editor shows at the cursor."""

import json
import os
import subprocess
import sys
import threading
from itertools import count


class LanguageServer:
    def __init__(self, command, folder):
        self._folder = folder
        self._numbers = count()
        # As in an activated environment, where a server finds both its own program and the packages.
        path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
        environment = os.environ | {"PATH": path, "VIRTUAL_ENV": sys.prefix}
        self._process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._deadline = threading.Timer(300, self._process.kill)

    def __enter__(self):
        self._deadline.start()
        folders = [{"uri": self._folder.as_uri(), "name": "project"}]
        self._ask("initialize", processId=None, rootUri=folders[0]["uri"], workspaceFolders=folders, capabilities={})
        self._send(method="initialized", params={})
        return self

    def __exit__(self, *_):
        self._deadline.cancel()
        with self._process:
            self._send(id=next(self._numbers), method="shutdown")
            self._send(method="exit")

    def completions(self, before, after=""):
        """The public names that are offered with the cursor between these two texts."""
        answer = self._at_cursor("textDocument/completion", before, after)
        items = answer["items"] if isinstance(answer, dict) else answer
        return {item["label"] for item in items if not item["label"].startswith("_")}

    def hover(self, before, after=""):
        return self._at_cursor("textDocument/hover", before, after)["contents"]["value"]

    def _at_cursor(self, method, before, after):
        uri = (self._folder / f"edited_{next(self._numbers)}.py").as_uri()
        document = {"uri": uri, "languageId": "python", "version": 1, "text": f"{before}{after}\n"}
        self._send(method="textDocument/didOpen", params={"textDocument": document})
        lines = before.split("\n")
        return self._ask(
            method, textDocument={"uri": uri}, position={"line": len(lines) - 1, "character": len(lines[-1])}
        )

    def _ask(self, method, **params):
        number = next(self._numbers)
        self._send(id=number, method=method, params=params)
        while "method" in (message := self._receive()) or message["id"] != number:
            if "method" in message and "id" in message:
                self._send(id=message["id"], result=None)
        return message["result"]

    def _send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self._process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._process.stdin.flush()

    def _receive(self):
        headers = {}
        while line := self._process.stdout.readline().strip():
            name, _, value = line.partition(b":")
            headers[name.lower()] = value
        return json.loads(self._process.stdout.read(int(headers[b"content-length"])))
