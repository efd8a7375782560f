"""The real server with no client library between: for messages that a library would refuse to send."""

import itertools
import json
import queue
import subprocess
import sys
import tempfile
import threading

from tests.support.lsp import PATIENCE


class Wire:
    def __init__(self, folder, capabilities=None, **params):
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self._log}
        self.process = subprocess.Popen([sys.executable, "-m", "mef_lsp", "--stdio"], **pipes)
        self.seen = []
        self._ids = itertools.count(1)
        self._incoming = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()
        params = {"rootUri": folder.as_uri(), "capabilities": capabilities or {}, **params}
        self.capabilities = self.ask("initialize", params)["result"]["capabilities"]
        self.send(notification("initialized", {}))

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()

    def _read(self):
        while header := self.process.stdout.readline():
            while self.process.stdout.readline().strip():
                pass
            self._incoming.put(json.loads(self.process.stdout.read(int(header.split(b":")[1]))))

    def log(self):
        self._log.seek(0)
        return self._log.read().decode()

    def send(self, *messages):
        """In one write, so that they arrive together."""
        bodies = [each if isinstance(each, bytes) else json.dumps(each).encode() for each in messages]
        self.process.stdin.write(
            b"".join(b"Content-Length: %d\r\n\r\n%s" % (len(body), body) for body in bodies)
        )
        self.process.stdin.flush()

    def request(self, method, params):
        return {**notification(method, params), "id": next(self._ids)}

    def ask(self, method, params):
        request = self.request(method, params)
        self.send(request)
        return self.answer(request)

    def answer(self, request):
        return self.wait(lambda message: message.get("id") == request["id"] and "method" not in message)

    def diagnostics(self, uri, version):
        def is_wanted(message):
            params = message.get("params") or {}
            return "diagnostics" in params and (params["uri"], params.get("version")) == (uri, version)

        return self.wait(is_wanted)["params"]["diagnostics"]

    def wait(self, is_wanted):
        found = next(filter(is_wanted, reversed(self.seen)), None)
        while found is None:
            self.seen.append(message := self._incoming.get(timeout=PATIENCE))
            found = message if is_wanted(message) else None
        return found


def notification(method, params):
    return {"jsonrpc": "2.0", "method": method, "params": params}


def did_open(uri, text):
    return notification(
        "textDocument/didOpen",
        {"textDocument": {"uri": uri, "languageId": "xml", "version": 1, "text": text}},
    )


def did_change(uri, version, *changes):
    """Each change is (start, end, text), with positions as (line, character)."""
    listed = [{"range": span(start, end), "text": text} for start, end, text in changes]
    return notification(
        "textDocument/didChange", {"textDocument": {"uri": uri, "version": version}, "contentChanges": listed}
    )


def point(place):
    return {"line": place[0], "character": place[1]}


def span(start, end):
    return {"start": point(start), "end": point(end)}
